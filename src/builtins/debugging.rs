//! What the tracer of `library/trace.pl` needs from the system.

use std::sync::Arc;

use super::builtins;
use crate::database::{PredicateId, Space};
use crate::load::tracing;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Fault, Terms, abandonable};

builtins! {
    "abort", Impure, Det, |_, []| Err(Fault::Interrupt.into()), "Ends the query, as Ctrl-C does.";
    "$program_predicate(@Goal)", Impure, Semidet, |machine, [goal]| Ok(program_predicate(machine, goal).is_some()),
        "The program defines the predicate of Goal.";
    "$program_clause(+Head, -Body, -Number)", Impure, Nondet, program_clause,
        "As clause/2, even where code is private, and while a tree is drawn, with the number of the clause.";
    "$leads_to_trace(@Goal)", Impure, Semidet, leads_to_trace, "Goal may reach a clause that calls trace/0.";
}

fn program_predicate(machine: &Machine, goal: Cell) -> Option<PredicateId> {
    let predicate = machine.database.defined(Space::User, machine.heap.callable(goal)?.0);
    predicate.filter(|&predicate| !machine.database[predicate].is_source)
}

fn leads_to_trace(machine: &mut Machine, [goal]: [Cell; 1]) -> Outcome {
    let name = machine.heap.callable(goal).map(|(functor, _)| functor.name());
    Ok(name.is_some_and(|name| tracing::leads_to_trace(machine, name)))
}

fn program_clause(machine: &mut Machine, [head, body, number]: [Cell; 3]) -> Outcome {
    let Some(predicate) = program_predicate(machine, head) else { return Ok(false) };
    let Machine { database, heap, .. } = machine;
    let clauses = abandonable(|| database.candidates(predicate, heap, heap.arguments(head)))?;
    machine.alternatives([head, body, number], clauses, move |machine, [head, body, number], clause| {
        // Counting takes a walk over the predicate, so it is done only for a caller that draws.
        if machine.bundle_log.is_some() {
            let earlier =
                machine.database.clauses(predicate).take_while(|other| !Arc::ptr_eq(other, &clause));
            machine.unify_count(number, earlier.count() + 1);
        }
        let term = machine.heap.load(&clause.term);
        let [own_head, own_body] =
            machine.heap.matching(term, Atom::NECK).unwrap_or([term, Atom::TRUE.into()]);
        Ok(machine.unify(head, own_head) && machine.unify(body, own_body))
    })
}
