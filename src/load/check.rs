//! Warnings that need the whole program.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Loader, attributes, modules, pipeline};
use crate::analysis::{calls, futile_goals};
use crate::database::{Clause, Database, Form, Place, PredicateId, Space};
use crate::machine::Machine;
use crate::message::{Message, indicator_text, is_known, near_predicates};
use crate::term::{Cell, Functor, Tag, Terms, dispensable, heedful};

/// Analysing every predicate adds half to the time of a load, so past this size only `--check` does it.
const MOST_RULES_ANALYSED: usize = 2000;

/// Checks the clauses of the files just loaded.
pub(super) fn check(machine: &mut Machine) {
    let loader = machine.state::<Loader>();
    let mut predicates: Vec<PredicateId> =
        loader.sources.keys().flat_map(|&file| loader.program.predicates_of(file)).collect();
    predicates.sort();
    predicates.dedup();
    let Some(undefined) = dispensable(|| undefined_calls(&machine.database, &predicates)) else { return };
    for (functor, place) in undefined {
        if modules::parametrised::mentions(machine, functor) {
            continue;
        }
        let message = Message::warning(format!("{} is called but not defined", indicator_text(functor)))
            .help(near_predicates(&machine.database, functor));
        pipeline::report(machine, message, place, Some(&functor.name().text()));
    }
    let all = predicates.iter().flat_map(|&id| rules(&machine.database, id));
    if all.take(MOST_RULES_ANALYSED + 1).count() <= MOST_RULES_ANALYSED
        || machine.state::<Loader>().checks_only
    {
        warn_of_futile_goals(machine, &predicates);
    }
    attributes::check(machine);
}

fn warn_of_futile_goals(machine: &mut Machine, predicates: &[PredicateId]) {
    for goal in dispensable(|| futile_goals(&mut machine.database, predicates)).unwrap_or_default() {
        let clause = machine.database.clauses(goal.predicate).nth(goal.clause - 1);
        let Some(place) = clause.and_then(|clause| clause.place) else { continue };
        let message =
            Message::warning(format!("this call of {} can never succeed", indicator_text(goal.callee)))
                .help(["no arguments that it can get here satisfy it".to_owned()]);
        pipeline::report(machine, message, place, Some(&goal.callee.name().text()));
    }
}

/// Each predicate that is called but neither defined nor asserted anywhere, with its first caller.
fn undefined_calls(database: &Database, predicates: &[PredicateId]) -> IndexMap<Functor, Place> {
    let mut called = IndexMap::new();
    for clause in predicates.iter().flat_map(|&predicate| rules(database, predicate)) {
        let (Ok(form), Some(place)) = (Form::new(clause, Space::User, database), clause.place) else {
            continue;
        };
        for call in calls(&form) {
            called.entry(call.functor).or_insert(place);
        }
    }
    called.retain(|&functor, _| !is_known(database, functor));
    if !called.is_empty() {
        let own = database.predicates().filter(|(_, predicate)| predicate.space == Space::User);
        let asserted: FxHashSet<Functor> =
            own.flat_map(|(id, _)| rules(database, id)).flat_map(|clause| asserted_by(clause)).collect();
        called.retain(|functor, _| !asserted.contains(functor));
    }
    called
}

fn rules(database: &Database, predicate: PredicateId) -> impl Iterator<Item = &Arc<Clause>> {
    let has_rules = !database[database[predicate].store].has_only_facts();
    has_rules
        .then(|| heedful(database.clauses(predicate)))
        .into_iter()
        .flatten()
        .filter(|clause| !clause.is_fact())
}

/// The predicates that a clause would bring about by running, however deep the goal that does it.
fn asserted_by(clause: &Clause) -> Vec<Functor> {
    let term = &clause.term;
    let mut functors = Vec::new();
    let mut at = 0;
    while let Some(&cell) = term.cells().get(at) {
        at += 1 + cell.raw_words();
        let Some((goal, &[argument])) = (cell.tag() == Tag::Struct).then(|| term.callable(cell)).flatten()
        else {
            continue;
        };
        match &*goal.name().text() {
            "assert" | "asserta" | "assertz" | "retractall" => {
                let head: Cell = term.clause_head(argument);
                functors.extend(term.callable(head).map(|(functor, _)| functor));
            }
            "dynamic" => functors.extend(crate::library::indicators(term, argument).unwrap_or_default()),
            _ => {}
        }
    }
    functors
}
