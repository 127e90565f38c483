//! Typed statements on their way through the loader.
//!
//! They are gathered as they are read, and checked together before the next goal runs. So a type or a
//! declaration may stand after its first use.

use std::sync::Arc;

use super::{Loader, pipeline, program};
use crate::database::{Clause, Place};
use crate::machine::Machine;
use crate::message::{self, Message};
use crate::syntax::Variable;
use crate::term::{Atom, Cell, Error, Heap, Record, Terms, abandonable, atom};
use crate::types::{Rejection, Statement};

/// Directives that cannot call a typed predicate, and so need not have the program checked first.
const DECLARATIONS: &str = "dynamic discontiguous multifile op module meta_predicate table set_prolog_flag";

/// Whether a term is a type definition or a declaration of types.
pub fn is_type_statement(machine: &Machine, term: Cell) -> bool {
    machine.heap.callable(term).is_some_and(|(head, _)| Statement::is_about_types(head))
}

/// Those of a clause's head. They must be written, so they are no mistake if they occur once.
pub(super) fn type_parameters(heap: &Heap, clause: Cell) -> Vec<Cell> {
    let head = heap.matching(clause, Atom::NECK).map_or(clause, |[head, _]| head);
    let count = heap.callable(head).and_then(|(functor, _)| functor.untyped()).map_or(0, |(_, count)| count);
    heap.arguments(head)[..count].to_vec()
}

/// What is typed at the prompt takes the place of an earlier namesake.
pub(super) fn add_statement(
    machine: &mut Machine,
    term: Cell,
    variables: &[Variable],
    owner: Atom,
    place: Place,
) {
    let clause = Arc::new(Clause { term: Record::new(&machine.heap, term), place: Some(place) });
    let statement = statement(machine, clause, term, variables, owner);
    if owner != program::prompt() {
        machine.types.add(statement);
    } else if let Err(rejection) = machine.types.amend(&mut machine.database, statement) {
        report(machine, Some(place), rejection);
    }
}

/// Notes a clause that was just added, if it is typed.
pub(super) fn note_clause(
    machine: &mut Machine,
    clause: Arc<Clause>,
    term: Cell,
    variables: &[Variable],
    owner: Atom,
) {
    let head = clause.term.callable(clause.parts().0);
    if head.is_some_and(|(functor, _)| functor.untyped().is_some()) {
        let statement = statement(machine, clause, term, variables, owner);
        machine.types.add(statement);
    }
}

pub(super) fn before_directive(machine: &mut Machine, goal: Cell) -> Result<(), Error> {
    let is_declaration = |name: Atom| DECLARATIONS.split(' ').any(|word| *name.text() == *word);
    let waits = machine.heap.matching::<1>(goal, atom!("initialization")).is_some();
    if !waits && !machine.heap.callable(goal).is_some_and(|(functor, _)| is_declaration(functor.name())) {
        settle_types(machine)?;
    }
    Ok(())
}

/// Checks and translates what has changed, and reports the rejections that no more text can mend.
pub fn settle_types(machine: &mut Machine) -> Result<(), Error> {
    abandonable(|| machine.types.update(&mut machine.database))?;
    let unfinished: Vec<Atom> = machine.state::<Loader>().active.iter().map(|active| active.owner).collect();
    let rejections = machine.types.take_rejections(|statement, rejection| {
        !(rejection.awaits_text && statement.owner.is_some_and(|owner| unfinished.contains(&owner)))
    });
    rejections.into_iter().for_each(|(place, rejection)| report(machine, place, rejection));
    Ok(())
}

fn report(machine: &mut Machine, place: Option<Place>, rejection: Rejection) {
    let message = rejection.notes.into_iter().fold(Message::error(rejection.cause), Message::note);
    let message = message.help(rejection.help);
    match place {
        Some(place) => pipeline::report(machine, message, place, rejection.word.as_deref()),
        None => message::report(machine, message),
    }
}

fn statement(
    machine: &Machine,
    clause: Arc<Clause>,
    term: Cell,
    variables: &[Variable],
    owner: Atom,
) -> Statement {
    let names: Vec<(Cell, Atom)> = variables.iter().map(|variable| (variable.cell, variable.name)).collect();
    let mut statement = Statement::new(clause, &machine.heap, term, &names);
    statement.owner = Some(owner);
    statement
}
