//! Deciding which goals run under the tracer of `library/trace.pl`.
//!
//! Compiled code cannot be traced. So for `trace` in a clause to take effect at once, the tracer must
//! already be interpreting that clause and all its callers. It leaves every other goal to the machine.

use rustc_hash::FxHashSet;

use super::modules::{names_in, whole_cells};
use super::prove;
use crate::database::{Clause, Space};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Error, Functor, Record, Terms, atom};

#[derive(Clone, Copy)]
pub enum Origin {
    Query,
    Directive,
}

#[derive(Default)]
struct Breakpoints {
    /// Whether any rule with `trace` in it has been added.
    may_exist: bool,
    /// The names of the predicates that can lead to such a rule, as of the latest query.
    callers: FxHashSet<Atom>,
}

/// `goal` itself, or a goal that traces it.
pub fn traced(machine: &mut Machine, goal: Cell, origin: Origin) -> Result<Cell, Error> {
    let is_wanted = can_reach_trace(machine, goal)
        || machine.database.libraries.contains(&"trace") && {
            let origin = match origin {
                Origin::Query => atom!("query"),
                Origin::Directive => atom!("directive"),
            };
            let question = machine.heap.compound(atom!("$wants_tracer"), &[origin.into(), goal]);
            prove(machine, question)?
        };
    Ok(if is_wanted { machine.heap.compound(atom!("$trace_query"), &[goal]) } else { goal })
}

/// Whether a predicate of this name can lead to a clause that calls `trace`.
pub fn leads_to_trace(machine: &mut Machine, name: Atom) -> bool {
    machine.state::<Breakpoints>().callers.contains(&name.plain())
}

pub fn note_rule(machine: &mut Machine, rule: &Clause) {
    if calls_trace(&rule.term) {
        machine.state::<Breakpoints>().may_exist = true;
    }
}

fn can_reach_trace(machine: &mut Machine, goal: Cell) -> bool {
    if machine.database.defined(Space::User, Functor::new(atom!("trace"), 0)).is_some() {
        return false;
    }
    let callers =
        if machine.state::<Breakpoints>().may_exist { callers(machine) } else { FxHashSet::default() };
    let goal = Record::new(&machine.heap, goal);
    let can_reach = calls_trace(&goal) || mentions(&goal, &callers);
    machine.state::<Breakpoints>().callers = callers;
    can_reach
}

/// Goes by names alone, since a closure lacks some of its predicate's arguments.
fn callers(machine: &Machine) -> FxHashSet<Atom> {
    let (database, mut callers) = (&machine.database, FxHashSet::default());
    let mut others: Vec<_> = (database.predicates())
        .filter(|(_, predicate)| {
            predicate.space == Space::User && !database[predicate.store].has_only_facts()
        })
        .collect();
    loop {
        let before = others.len();
        others.retain(|&(id, predicate)| {
            let mut rules = database.clauses(id).filter(|clause| !clause.is_fact());
            let is_caller = rules.any(|rule| calls_trace(&rule.term) || mentions(&rule.term, &callers));
            callers.extend(is_caller.then(|| predicate.functor.name().plain()));
            !is_caller
        });
        if others.len() == before {
            return callers;
        }
    }
}

fn mentions(term: &Record, names: &FxHashSet<Atom>) -> bool {
    !names.is_empty() && names_in(term.cells()).any(|functor| names.contains(&functor.name().plain()))
}

/// Whether `trace` stands in a control construct, and so is a goal rather than data.
fn calls_trace(term: &Record) -> bool {
    whole_cells(term.cells()).filter(|cell| cell.is_compound()).any(|cell| {
        term.callable(cell).is_some_and(|(functor, goals)| {
            matches!(
                functor.name(),
                Atom::NECK | Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW
            ) && goals.iter().any(|goal| goal.as_atom().map(Atom::plain) == Some(atom!("trace")))
        })
    })
}
