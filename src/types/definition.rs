//! Type definitions, and the six rules that they must obey.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::notation::{BadType, Scope};
use super::statement::{Rejection, Statement, type_name};
use super::universe::LIST;
use super::{Node, Type, Universe};
use crate::syntax::push_full_stop;
use crate::term::{Atom, Cell, Functor, Term, Terms, atom, is_acyclic, term_variables};

const UNIQUE: &str = "definition rule 1: a type has exactly one definition";
const TRANSPARENT: &str = "definition rule 2: both sides have the same type variables";
const DISTINCT_VARIABLES: &str = "definition rule 3: the left side has distinct type variables as arguments";
const RANKED: &str =
    "definition rule 4: a well-formed ranking exists, so a type recurs on type variables only";
const DISTINCT_FUNCTORS: &str = "definition rule 5: the alternatives have distinct functors";
const STRICT: &str = "definition rule 6: no type is its own supertype";

/// The types that `statements` define. Notes in each whether it was rejected.
pub(super) fn define_all(statements: &mut [Statement]) -> Universe {
    let mut seen = FxHashSet::default();
    let built_in = Universe::default();
    for statement in statements.iter_mut() {
        statement.rejection = check_alone(statement, &built_in, &mut seen).err();
    }
    // What relies on a rejected definition falls in the next round.
    loop {
        let mut standing: Vec<&mut Statement> = statements.iter_mut().filter(|it| it.is_accepted()).collect();
        let mut universe = Universe::default();
        let rejections = check_together(&standing, &mut universe);
        if rejections.iter().all(Option::is_none) {
            return universe;
        }
        standing
            .iter_mut()
            .zip(rejections)
            .for_each(|(statement, rejection)| statement.rejection = rejection);
    }
}

/// A definition as source text.
pub(super) fn text(statement: &Statement) -> String {
    let words = statement.words();
    let alternatives: Vec<String> =
        alternatives(statement).into_iter().map(|it| words.whole_term(it)).collect();
    let mut text = format!("{} ::= {}", words.whole_term(sides(statement)[0]), alternatives.join("; "));
    push_full_stop(&mut text);
    text + "\n"
}

fn defined_name(statement: &Statement) -> Option<Functor> {
    statement.subject().map(Functor::plain)
}

fn sides(statement: &Statement) -> [Cell; 2] {
    let term = &statement.clause.term;
    std::array::from_fn(|side| term.arguments(term.root())[side])
}

fn alternatives(statement: &Statement) -> Vec<Cell> {
    let mut found = Vec::new();
    let mut pending = vec![sides(statement)[1]];
    while let Some(term) = pending.pop() {
        match statement.clause.term.view(term) {
            Term::Compound(Atom::SEMICOLON | Atom::BAR, &[left, right]) => pending.extend([right, left]),
            _ => found.push(term),
        }
    }
    found
}

fn check_alone(
    statement: &Statement,
    built_in: &Universe,
    seen: &mut FxHashSet<(Atom, Functor)>,
) -> Result<(), Rejection> {
    let (term, words, [left, right]) = (&statement.clause.term, statement.words(), sides(statement));
    let Some(name) = defined_name(statement).filter(|&name| name != Functor::LIST && is_acyclic(term, right))
    else {
        return Err(Rejection::new(format!("{} cannot be defined as a type", words.term(left))));
    };
    let shown = words.term(left);
    if built_in.find(name, statement.module).is_some() {
        return Err(Rejection::new(format!("the type {shown} is built in"))
            .breaking(UNIQUE)
            .helping("choose another name"));
    }
    if seen.contains(&(statement.module, name)) {
        return Err(Rejection::new(format!("the type {shown} is already defined"))
            .breaking(UNIQUE)
            .helping("list all its alternatives in one definition, with `;` between them"));
    }
    let parameters = term.arguments(left);
    if parameters != term_variables(term, left) {
        return Err(Rejection::new(format!("the arguments of {shown} are not distinct variables"))
            .breaking(DISTINCT_VARIABLES));
    }
    let used = term_variables(term, right);
    for (these, those, side) in [(&used[..], parameters, "left"), (parameters, &used[..], "right")] {
        if let Some(&missing) = these.iter().find(|variable| !those.contains(variable)) {
            let variable = words.term(missing);
            let cause = format!("the type variable {variable} is missing from the {side} side of {shown}");
            return Err(Rejection::new(cause).breaking(TRANSPARENT).at(variable));
        }
    }
    let mut functors = FxHashMap::default();
    for alternative in alternatives(statement) {
        let is_subtype = subtype(statement, alternative).is_some();
        if let Some(key) = term.key(alternative).filter(|_| !is_subtype)
            && let Some(first) = functors.insert(key, alternative)
        {
            let (first, second) = (words.term(first), words.term(alternative));
            let cause = format!("the alternatives {first} and {second} of {shown} have the same functor");
            return Err(Rejection::new(cause).breaking(DISTINCT_FUNCTORS).helping("rename one of them"));
        }
    }
    seen.insert((statement.module, name));
    Ok(())
}

/// The type expression, if an alternative is `sub(Type)` or a range.
fn subtype(statement: &Statement, alternative: Cell) -> Option<Cell> {
    match statement.clause.term.view(alternative) {
        Term::Compound(name, &[inner]) if name.plain() == atom!("sub") => Some(inner),
        Term::Compound(name, [_, _]) if name == atom!("..") => Some(alternative),
        _ => None,
    }
}

/// Defines the types in `universe`, and gives what is wrong with each.
fn check_together(statements: &[&mut Statement], universe: &mut Universe) -> Vec<Option<Rejection>> {
    for statement in statements {
        let name = defined_name(statement).expect("checked alone");
        universe.define(name, statement.module, Type::NOTHING);
    }
    let numbered = || (LIST + 1..).zip(statements);
    let unreadable: Vec<_> =
        numbered().map(|(number, statement)| read_body(universe, number, statement)).collect();
    let uses: Vec<_> =
        universe.definitions.iter().map(|definition| uses(universe, definition.body)).collect();
    let unranked: Vec<_> =
        numbered().map(|(number, it)| check_ranking(universe, number, it, &uses)).collect();
    // Without a ranking, the search for a cycle of subtypes might not end.
    if unranked.iter().any(Option::is_some) {
        return unranked;
    }
    numbered()
        .zip(unreadable)
        .map(|((number, _), fault)| check_subtypes(universe, number).or(fault))
        .collect()
}

/// A part that cannot be read is left empty, so that the other rules can still be checked.
fn read_body(universe: &mut Universe, number: usize, statement: &Statement) -> Option<Rejection> {
    let term = &statement.clause.term;
    let mut scope =
        Scope { module: statement.module, variables: term.arguments(sides(statement)[0]).to_vec() };
    let mut fault: Option<BadType> = None;
    let mut read = |universe: &mut Universe, part: Cell| {
        universe.read(term.cells(), part, &mut scope).unwrap_or_else(|bad| {
            fault.get_or_insert(bad);
            Type::NOTHING
        })
    };
    let mut members = Vec::new();
    for alternative in alternatives(statement) {
        if let Some(inner) = subtype(statement, alternative) {
            members.push(read(universe, inner));
            continue;
        }
        let node = match term.view(alternative) {
            Term::Int(value) => Node::Range(value, value),
            Term::Atom(atom) => Node::Constant(atom),
            Term::Compound(name, parts) => Node::Compound(
                Functor::new(name, parts.len()),
                parts.iter().map(|&it| read(universe, it)).collect(),
            ),
            _ => {
                let cause =
                    format!("{} cannot be an alternative of a type", statement.words().term(alternative));
                let help = "write an atom, an integer, a range, a compound of types, or sub(Type)";
                return Some(Rejection::new(cause).helping(help));
            }
        };
        members.push(universe.intern(node));
    }
    universe.definitions[number].body = universe.join(members);
    fault.map(|fault| statement.words().bad_type(fault))
}

/// Each defined type in a type expression, and the instance of it.
fn uses(universe: &Universe, within: Type) -> Vec<(usize, Type)> {
    let mut found = Vec::new();
    let mut pending = vec![within];
    while let Some(part) = pending.pop() {
        match universe.node(part) {
            Node::Named(number, parts) => {
                found.push((*number, part));
                pending.extend(parts);
            }
            Node::Compound(_, parts) | Node::Meet(parts) | Node::Join(parts) => pending.extend(parts),
            _ => {}
        }
    }
    found
}

/// A type applied to more than variables must rank below its user, so it may not lead back there.
fn check_ranking(
    universe: &Universe,
    number: usize,
    statement: &Statement,
    uses: &[Vec<(usize, Type)>],
) -> Option<Rejection> {
    let is_variable = |&part: &Type| matches!(universe.node(part), Node::Parameter(_));
    let is_flat =
        |instance| matches!(universe.node(instance), Node::Named(_, parts) if parts.iter().all(is_variable));
    let used_by = |&user: &usize| uses[user].iter().map(|&(used, _)| used).collect();
    let leads_back = |used| used == number || path(used, used_by, |&reached| reached == number).is_some();
    let &(_, instance) =
        uses[number].iter().find(|&&(used, instance)| !is_flat(instance) && leads_back(used))?;
    let (words, left) = (statement.words(), sides(statement)[0]);
    let instance = words.of_type(universe, instance, statement.clause.term.arguments(left));
    Some(
        Rejection::new(format!("{} recurs through {instance}, so it has no ranking", words.term(left)))
            .breaking(RANKED),
    )
}

fn check_subtypes(universe: &mut Universe, number: usize) -> Option<Rejection> {
    let definition_of = |universe: &Universe, of| match universe.node(of) {
        Node::Named(number, _) => Some(*number),
        _ => None,
    };
    let start = (universe.generic(number), Some(number));
    let subtypes = |&(of, _): &(Type, Option<usize>)| {
        universe.unfold(of).into_iter().map(|part| (part, definition_of(universe, part))).collect()
    };
    let cycle = path(start, subtypes, |&(_, definition)| definition == Some(number))?;
    let names: Vec<String> =
        cycle.iter().filter_map(|&(_, it)| Some(type_name(universe.definitions[it?].name))).collect();
    let cause = format!(
        "{} is its own supertype: {} has the subtype {}",
        names[0],
        names[0],
        names[1..].join(", which has the subtype ")
    );
    Some(Rejection::new(cause).breaking(STRICT))
}

/// A shortest path of one step or more from `start` to a goal, with both of its ends.
fn path<T: Copy + Eq + Hash>(
    start: T,
    mut next: impl FnMut(&T) -> Vec<T>,
    is_goal: impl Fn(&T) -> bool,
) -> Option<Vec<T>> {
    let mut parents = FxHashMap::from_iter([(start, None)]);
    let mut queue = VecDeque::from([start]);
    while let Some(from) = queue.pop_front() {
        for to in next(&from) {
            if is_goal(&to) {
                let mut steps = vec![to];
                steps.extend(std::iter::successors(Some(from), |step| parents[step]));
                steps.reverse();
                return Some(steps);
            }
            parents.entry(to).or_insert_with(|| {
                queue.push_back(to);
                Some(from)
            });
        }
    }
    None
}
