//! Tabling a typed predicate. `:- table` takes the plain name, and leaves under it a clause that looks a
//! call up (see `tabling/evaluation.rs`). A copy of that goes to the unchecked predicate, so typed callers
//! share the tables, and the translated clauses go to its worker.

use super::unchecked;
use crate::database::{Clause, Database, Space, worker_of};
use crate::term::{Atom, Cell, Functor, Heap, Record, Terms, atom};

/// The clause for the unchecked predicate, if the plain name is tabled and has no clauses of its own.
pub(super) fn look_up_clause(database: &Database, predicate: Functor) -> Option<Clause> {
    let (plain, parameters) = predicate.untyped()?;
    let worker = database.defined(Space::User, worker_of(plain))?;
    let original = database.clauses(database.defined(Space::User, plain)?).next()?;
    if database.clauses(worker).next().is_some() {
        return None;
    }
    let mut heap = Heap::default();
    let clause = heap.load(&original.term);
    let types: Vec<Cell> = (0..parameters).map(|_| heap.variable()).collect();
    let extended = |heap: &mut Heap, name: Atom, term: Cell| {
        let arguments = [heap.arguments(term), &types].concat();
        heap.compound(name, &arguments)
    };
    let [head, body] = heap.matching(clause, Atom::NECK)?;
    let [look_up, branches] = heap.matching(body, Atom::COMMA)?;
    let [call, values, table, answer] = heap.matching(look_up, atom!("$table_call"))?;
    let [done, work] = heap.matching(branches, Atom::SEMICOLON)?;
    let [worker, store] = heap.matching(work, Atom::COMMA)?;

    let call = extended(&mut heap, Atom::CALL, call);
    let look_up = heap.compound(atom!("$table_call"), &[call, values, table, answer]);
    let worker = extended(&mut heap, worker_of(unchecked(predicate)).name(), worker);
    let work = heap.compound(Atom::COMMA, &[worker, store]);
    let branches = heap.compound(Atom::SEMICOLON, &[done, work]);
    let parts = [
        extended(&mut heap, unchecked(predicate).name(), head),
        heap.compound(Atom::COMMA, &[look_up, branches]),
    ];
    let clause = heap.compound(Atom::NECK, &parts);
    Some(Clause { term: Record::new(&heap, clause), place: original.place })
}
