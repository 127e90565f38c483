//! The manual of predicates, made from the declarations of built-ins and from PlDoc headers.

use crate::database::{Database, Definition, Determinism};
use crate::term::{Atom, Functor};

pub struct Entry {
    pub functor: Functor,
    /// `append(?Front, ?Back, ?Whole) is nondet`
    pub synopsis: String,
    pub text: String,
    /// `None` for a built-in or a predicate of the prelude.
    pub library: Option<&'static str>,
}

/// Every documented predicate: built-ins and the prelude by name, then each library in its own order.
pub fn entries(database: &Database) -> Vec<Entry> {
    let mut entries: Vec<Entry> = builtins(database).chain(prelude()).collect();
    entries.retain(|entry| !entry.synopsis.starts_with(['$']) && !entry.synopsis.starts_with("'$"));
    entries.sort_by_cached_key(|entry| (entry.functor.name().text(), entry.functor.arity()));
    for library in super::all() {
        let exported = |entry: &Entry| library.exports().predicates.contains(&entry.functor);
        entries.extend(headers(library.text, Some(library.name)).into_iter().filter(exported));
    }
    entries
}

pub fn prelude() -> impl Iterator<Item = Entry> {
    headers(super::PRELUDE, None).into_iter()
}

fn builtins(database: &Database) -> impl Iterator<Item = Entry> {
    database.predicates().filter_map(|(_, predicate)| {
        let Definition::Builtin(id) = predicate.definition else { return None };
        let declaration = database[id];
        let determinism = match declaration.determinism {
            Determinism::Det => "det",
            Determinism::Semidet => "semidet",
            Determinism::Nondet => "nondet",
        };
        let synopsis = format!("{} is {determinism}", declaration.signature);
        Some(Entry { functor: predicate.functor, synopsis, text: declaration.help.to_owned(), library: None })
    })
}

/// One or more lines that start with `%!` share the comment that follows them.
fn headers(source: &str, library: Option<&'static str>) -> Vec<Entry> {
    let mut entries = Vec::new();
    let mut lines = source.lines().peekable();
    while lines.peek().is_some() {
        let synopses: Vec<&str> =
            std::iter::from_fn(|| lines.next_if(|line| line.starts_with("%!"))).collect();
        if synopses.is_empty() {
            lines.next();
            continue;
        }
        let comment =
            std::iter::from_fn(|| lines.next_if(|line| line.starts_with('%') && !line.starts_with("%!")));
        let text = comment.flat_map(|line| line[1..].split_whitespace()).collect::<Vec<_>>().join(" ");
        for line in synopses {
            let synopsis = line[2..].trim().trim_end_matches('.');
            let functor = synopsis_functor(synopsis);
            entries.push(Entry { functor, synopsis: synopsis.to_owned(), text: text.clone(), library });
        }
    }
    entries
}

/// Reads `name(+A, -B) is det`, `name(-A)// is det`, `+A name -B is det` and `name +A is det`.
fn synopsis_functor(synopsis: &str) -> Functor {
    let head = synopsis.rsplit_once(" is ").map_or(synopsis, |(head, _)| head);
    let (head, extra) = head.strip_suffix("//").map_or((head, 0), |head| (head, 2));
    let words: Vec<&str> = head.split_whitespace().collect();
    let (name, arity) = match (head.split_once('('), &words[..]) {
        (Some((name, arguments)), _) if !name.is_empty() && !name.contains(' ') => (name, count(arguments)),
        (_, [_, name, _]) => (*name, 2),
        (_, [name, _]) => (*name, 1),
        _ => (head, 0),
    };
    Functor::new(Atom::new(name.trim_matches('\'')), arity + extra)
}

fn count(arguments: &str) -> usize {
    let mut depth = 0;
    let separates = |&character: &char| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        character == ',' && depth == 0
    };
    1 + arguments.chars().filter(separates).count()
}

#[cfg(test)]
mod tests {
    use std::{env, fs};

    use super::*;

    const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/predicates.md");
    const INTRODUCTION: &str = "\
# Predicates

Made from the source by `UPDATE_REFERENCE=1 cargo test --lib reference`. `help/1` shows the same text.

`+` marks an argument that must be bound, `-` a result, `?` either, and `@` one that stays as it is. `:` or a
digit marks a goal. `det` is one solution, `semidet` at most one, and `multi` or `nondet` maybe more.
";

    fn reference() -> String {
        let mut page = INTRODUCTION.to_owned();
        let entries = entries(&crate::engine::new_machine().database);
        for section in entries.chunk_by(|left, right| left.library == right.library) {
            let title = section[0].library.map_or("Built in".to_owned(), |name| format!("library({name})"));
            page += &format!("\n## {title}\n\n| Predicate | Meaning |\n| --- | --- |\n");
            for Entry { synopsis, text, .. } in section {
                page += &format!("| `{}` | {} |\n", synopsis.replace('|', "\\|"), text.replace('|', "\\|"));
            }
        }
        page
    }

    #[test]
    fn the_reference_is_up_to_date() {
        if env::var_os("UPDATE_REFERENCE").is_some() {
            fs::write(PAGE, reference()).unwrap();
        }
        let is_current = fs::read_to_string(PAGE).unwrap() == reference();
        assert!(is_current, "run `UPDATE_REFERENCE=1 cargo test --lib reference`");
    }

    #[test]
    fn every_export_has_a_header() {
        let mut missing = Vec::new();
        for library in crate::library::all() {
            let documented: Vec<Functor> =
                headers(library.text, None).iter().map(|entry| entry.functor).collect();
            let public = library.exports().predicates.iter().filter(|it| !it.name().text().starts_with('$'));
            missing.extend(
                public.filter(|it| !documented.contains(it)).map(|it| format!("{}: {it}", library.name)),
            );
        }
        assert!(missing.is_empty(), "{missing:#?}");
    }
}
