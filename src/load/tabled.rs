//! A tabled predicate has one clause, which looks its call up. The clauses that the program gives for
//! it go to a worker with another name.

use std::sync::Arc;

use super::Loader;
use super::program::{self, Declared};
use crate::database::{Clause, Definition, End, Place, Space, worker_of};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Terms};

/// Makes `wrapper` the clause of a predicate. Clauses that it has already go to its worker.
pub fn define(machine: &mut Machine, functor: Functor, wrapper: Cell) -> Result<(), Error> {
    let predicate = machine.database.intern(Space::User, functor);
    if machine.database[predicate].definition == Definition::Dynamic {
        return Err(Fault::Permission("table", "dynamic_procedure", machine.heap.indicator(functor)).into());
    }
    let was_tabled = is_tabled(machine, functor);
    let earlier: Vec<Arc<Clause>> =
        machine.database.clauses(predicate).filter(|_| !was_tabled).cloned().collect();
    program::declare(machine, functor, Declared::Tabled)?;
    program::declare(machine, worker_of(functor), Declared::Discontiguous)?;
    machine.types.invalidate();

    let typed = (program::prompt(), Place { file: program::prompt(), line: 1, column: 1 });
    let (owner, place) = machine.state::<Loader>().position().unwrap_or(typed);
    machine.database.erase_where(predicate, |_| true);
    let wrapper = Clause { term: Record::new(&machine.heap, wrapper), place: Some(place) };
    machine.database.add_clause(predicate, Arc::new(wrapper), End::Back);
    earlier.iter().try_for_each(|clause| {
        let term = machine.heap.load(&clause.term);
        program::add_clause(machine, term, owner, clause.place.unwrap_or(place)).map(drop)
    })
}

pub(super) fn is_tabled(machine: &mut Machine, functor: Functor) -> bool {
    let predicate = machine.database.find(Space::User, functor);
    predicate
        .is_some_and(|predicate| machine.state::<Loader>().program.is_declared(predicate, Declared::Tabled))
}

pub(super) fn worker_clause(heap: &mut Heap, head: Cell, body: Cell) -> Cell {
    let Some((functor, arguments)) = heap.callable(head) else { return head };
    let arguments = arguments.to_vec();
    let head = heap.compound(worker_of(functor).name(), &arguments);
    if body == Atom::TRUE.into() { head } else { heap.compound(Atom::NECK, &[head, body]) }
}
