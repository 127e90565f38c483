//! Making a clause of a term, as the standard prescribes for both loading and asserting.

use super::{BadBody, Clause, Database, Form, Place, Space};
use crate::term::{Atom, Cell, Fault, Heap, Record, Terms, abandonable};

impl Clause {
    /// A copy of `term`, once its body is known to be one. The caller checks the head.
    pub fn checked(
        heap: &mut Heap,
        term: Cell,
        place: Option<Place>,
        database: &Database,
    ) -> Result<Clause, Fault> {
        let mut clause = Clause { term: Record::interruptible(heap, term).map_err(|error| *error.0)?, place };
        let Some([head, body]) = heap.matching(term, Atom::NECK).filter(|_| !clause.is_fact()) else {
            return Ok(clause);
        };
        abandonable(|| Form::new(&clause, Space::User, database)).map_err(|error| *error.0)?.map_err(
            |reason| match reason {
                BadBody::NotCallable => Fault::Type("callable", body),
                BadBody::TooDeep => Fault::Representation("max_body_nesting"),
            },
        )?;
        if let Some(body) = with_variables_called(heap, body) {
            let term = heap.compound(Atom::NECK, &[head, body]);
            clause.term = Record::new(heap, term);
        }
        Ok(clause)
    }
}

/// The body with `call(V)` for each variable `V` that is a goal, if there is any. It must not be cyclic.
fn with_variables_called(heap: &mut Heap, body: Cell) -> Option<Cell> {
    let root = heap.top();
    heap.push(body);
    let (mut holes, mut is_changed) = (vec![root], false);
    while let Some(hole) = holes.pop() {
        let goal = heap.deref(heap[hole]);
        if goal.is_var() {
            (heap[hole], is_changed) = (heap.compound(Atom::CALL, &[goal]), true);
        } else if let Some((functor, &[left, right])) = heap.callable(goal)
            && matches!(
                functor.name(),
                Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW
            )
        {
            heap[hole] = heap.compound(functor.name(), &[left, right]);
            holes.extend([heap.top() - 2, heap.top() - 1]);
        }
    }
    is_changed.then(|| heap[root])
}
