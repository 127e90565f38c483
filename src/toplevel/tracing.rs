//! Deciding whether a query runs under the tracer of `library/trace.pl`.

use crate::database::Space;
use crate::load;
use crate::machine::Machine;
use crate::term::{Atom, Cell, Error, Functor, Terms, atom};

/// `goal` itself, or a goal that traces it.
pub fn traced(machine: &mut Machine, goal: Cell) -> Result<Cell, Error> {
    let is_wanted = starts_tracer(machine, goal)
        || machine.database.libraries.contains(&"trace") && {
            let question = machine.heap.compound(atom!("$wants_tracer"), &[goal]);
            load::prove(machine, question)?
        };
    Ok(if is_wanted { machine.heap.compound(atom!("$trace_query"), &[goal]) } else { goal })
}

/// Whether the query is a conjunction in which goals follow `trace`.
fn starts_tracer(machine: &Machine, query: Cell) -> bool {
    let conjunction = |term| machine.heap.matching::<2>(term, Atom::COMMA);
    let mut links = std::iter::successors(conjunction(query), |&[_, rest]| conjunction(rest));
    links.any(|[goal, _]| goal == atom!("trace").into())
        && machine.database.defined(Space::User, Functor::new(atom!("trace"), 0)).is_none()
}
