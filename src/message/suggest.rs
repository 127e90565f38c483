//! What the user may have meant by a predicate that does not exist.

use indexmap::IndexSet;

use super::indicator_text;
use crate::database::{Database, Definition, Space};
use crate::library;
use crate::term::{Atom, Functor};

const MOST_SUGGESTIONS: usize = 4;

/// The other arities of the name, or else the names that a slip of the hand would turn into it.
pub fn near_predicates(database: &Database, wanted: Functor) -> Option<String> {
    let name = wanted.name().text().to_lowercase();
    let tolerance = (name.chars().count() + 1).div_euclid(4).min(2);
    let mut near: Vec<(usize, bool, Functor)> = known_predicates(database)
        .into_iter()
        .filter(|&known| known != wanted)
        .filter_map(|known| {
            let text = known.name().text().to_lowercase();
            let distance = (text.len().abs_diff(name.len()) <= 4 * tolerance)
                .then(|| strsim::osa_distance(&text, &name))
                .filter(|&distance| distance <= tolerance)?;
            Some((distance, known.arity() != wanted.arity(), known))
        })
        .collect();
    near.sort_by_key(|&(distance, other_arity, _)| (distance, other_arity));
    let least = near.first()?.0;
    let best = near.iter().take(MOST_SUGGESTIONS).filter(|&&(distance, ..)| distance == least);
    let names: Vec<String> = best.map(|&(.., functor)| indicator_text(functor)).collect();
    Some(format!("did you mean {}?", names.join(" or ")))
}

/// Whether a goal of the program would find this predicate. Loads no library.
pub fn is_known(database: &Database, functor: Functor) -> bool {
    let (space, functor) = database.meaning(functor);
    [space, Space::System].iter().any(|&space| database.defined(space, functor).is_some())
        || library::exporting(functor).is_some()
}

/// What a program can call: its own predicates first, then the built-ins, the prelude and the libraries.
pub fn known_predicates(database: &Database) -> IndexSet<Functor> {
    let defined = |space| {
        database
            .predicates()
            .filter(move |(_, it)| it.space == space && it.definition != Definition::Undefined)
    };
    let built_in = defined(Space::System).filter(|(_, it)| matches!(it.definition, Definition::Builtin(_)));
    let exported = library::all().iter().flat_map(|library| library.exports().predicates.iter().copied());
    let documented = library::documentation::prelude().map(|entry| entry.functor);
    let all =
        defined(Space::User).chain(built_in).map(|(_, it)| it.functor).chain(documented).chain(exported);
    // The scopes that modules make for themselves have qualified names, which no goal can give.
    let is_nameable =
        |name: Atom| name.module().and_then(Atom::module).is_none() && !name.text().starts_with('$');
    all.filter(|functor| is_nameable(functor.name())).collect()
}
