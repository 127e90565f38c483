//! References to single clauses.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::arguments::expected;
use super::builtins;
use super::clauses::{add_clause, readable};
use crate::database::{Clause, Definition, End, PredicateId};
use crate::load::modules::{Use, as_stored};
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Terms, abandonable, atom, paced};

builtins! {
    "assertz(+Clause, -Reference)", Impure, Semidet, |machine, arguments| add(machine, arguments, End::Back),
        "Like assertz/1, with a reference to the new clause.";
    "asserta(+Clause, -Reference)", Impure, Semidet, |machine, arguments| add(machine, arguments, End::Front),
        "Like asserta/1, with a reference to the new clause.";
    "clause(?Head, ?Body, ?Reference)", Impure, Nondet, clause,
        "Like clause/2, with a reference to the clause. Head or Reference must be given.";
    "instance(+Reference, -Clause)", Impure, Semidet, instance, "The clause, as `Head :- Body`.";
    "erase(+Reference)", Impure, Det, erase, "Removes a dynamic clause or a recorded value.";
}

/// The clauses that have been given a number.
#[derive(Default)]
struct References {
    clauses: FxHashMap<i64, (PredicateId, Weak<Clause>)>,
    /// By address, which the weak pointer above keeps from being reused.
    numbers: FxHashMap<*const Clause, i64>,
    last: i64,
}

fn add(machine: &mut Machine, [term, reference]: [Cell; 2], end: End) -> Outcome {
    if !reference.is_var() {
        return Err(Fault::Uninstantiation(reference).into());
    }
    let (predicate, clause) = add_clause(machine, term, end)?;
    Ok(unify_reference(machine, reference, predicate, &clause))
}

fn clause(machine: &mut Machine, [head, body, reference]: [Cell; 3]) -> Outcome {
    if !reference.is_var() {
        return Ok(
            find(machine, reference)?.is_some_and(|(_, clause)| unify_parts(machine, &clause, head, body))
        );
    }
    let head = as_stored(machine, head, Use::Read)?;
    let Some(predicate) = readable(machine, head, body)? else { return Ok(false) };
    let clauses: Vec<Weak<Clause>> = abandonable(|| {
        let clauses = machine.database.candidates(predicate, &machine.heap, machine.heap.arguments(head));
        paced(clauses).map(|clause| Arc::downgrade(&clause)).collect()
    })?;
    machine.alternatives([head, body, reference], clauses, move |machine, [head, body, reference], clause| {
        Ok(clause.upgrade().is_some_and(|clause| {
            unify_parts(machine, &clause, head, body)
                && unify_reference(machine, reference, predicate, &clause)
        }))
    })
}

fn instance(machine: &mut Machine, [reference, term]: [Cell; 2]) -> Outcome {
    let Some((_, clause)) = find(machine, reference)? else { return Ok(false) };
    let [head, body] = [machine.heap.variable(), machine.heap.variable()];
    let rule = machine.heap.compound(Atom::NECK, &[head, body]);
    Ok(unify_parts(machine, &clause, head, body) && machine.unify(term, rule))
}

fn erase(machine: &mut Machine, [reference]: [Cell; 1]) -> Outcome {
    let (predicate, clause) = find(machine, reference)?.ok_or(Fault::Existence("db_reference", reference))?;
    if machine.database[predicate].definition != Definition::Dynamic {
        let indicator = machine.heap.indicator(machine.database[predicate].functor);
        return Err(Fault::Permission("modify", "static_procedure", indicator).into());
    }
    if let Some(slot) = machine.database.slot_of(predicate, &clause) {
        machine.database.erase_clause(predicate, slot);
        machine.tidy_store(predicate);
    }
    Ok(true)
}

/// The clause that a reference names, unless it has been erased.
fn find(machine: &mut Machine, reference: Cell) -> Result<Option<(PredicateId, Arc<Clause>)>, Error> {
    let number = machine.heap.matching(reference, atom!("$clause")).and_then(|[number]| number.as_int());
    let number = number.ok_or_else(|| expected("db_reference", reference))?;
    let known = machine.state::<References>().clauses.get(&number);
    let found = known.and_then(|(predicate, clause)| Some((*predicate, clause.upgrade()?)));
    abandonable(|| found.filter(|(predicate, clause)| machine.database.slot_of(*predicate, clause).is_some()))
}

fn unify_parts(machine: &mut Machine, clause: &Clause, head: Cell, body: Cell) -> bool {
    let (offset, (own_head, own_body)) = (machine.heap.append(clause.term.cells()), clause.parts());
    machine.unify(head, own_head.shifted(offset)) && machine.unify(body, own_body.shifted(offset))
}

fn unify_reference(
    machine: &mut Machine,
    reference: Cell,
    predicate: PredicateId,
    clause: &Arc<Clause>,
) -> bool {
    let References { clauses, numbers, last } = machine.state();
    if clauses.len() == clauses.capacity() {
        clauses
            .retain(|_, (_, clause)| clause.strong_count() > 0 || numbers.remove(&clause.as_ptr()).is_none());
        clauses.reserve(clauses.len());
    }
    let number = *numbers.entry(Arc::as_ptr(clause)).or_insert_with(|| {
        *last += 1;
        clauses.insert(*last, (predicate, Arc::downgrade(clause)));
        *last
    });
    let own = machine.heap.compound(atom!("$clause"), &[Cell::int(number)]);
    machine.unify(reference, own)
}
