//! Global variables, and changing terms in place.

use super::arguments::expected;
use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Record, Tag, Terms, abandonable, atom};

builtins! {
    "b_setval(+Name, @Value)", Impure, Det, |machine, arguments| set_global(machine, arguments, Lasting::No),
        "Sets a global variable until backtracking.";
    "nb_setval(+Name, @Value)", Impure, Det, |machine, arguments| set_global(machine, arguments, Lasting::Copy),
        "Sets a global variable to a copy of Value, for good.";
    "nb_linkval(+Name, @Value)", Impure, Det, |machine, arguments| set_global(machine, arguments, Lasting::Link),
        "Like nb_setval/2 without the copy, so backtracking can undo bindings in Value.";
    "b_getval(+Name, ?Value)", Impure, Semidet, get_global, "The value of a global variable.";
    "nb_getval(+Name, ?Value)", Impure, Semidet, get_global, "The value of a global variable.";
    "nb_current(?Name:atom, ?Value)", Impure, Nondet, current_global, "Name is a global variable that has Value.";
    "nb_delete(+Name)", Impure, Det, delete_global, "Removes a global variable.";
    "setarg(+Position, +Term, ?Value)", Unbounded, Semidet,
        |machine, arguments| set_argument(machine, arguments, Lasting::No),
        "Replaces an argument of Term until backtracking.";
    "nb_setarg(+Position, +Term, ?Value)", Unbounded, Semidet,
        |machine, arguments| set_argument(machine, arguments, Lasting::Copy),
        "Replaces an argument of Term by a copy of Value, for good.";
    "nb_linkarg(+Position, +Term, ?Value)", Unbounded, Semidet,
        |machine, arguments| set_argument(machine, arguments, Lasting::Link),
        "Like nb_setarg/3 without the copy, so backtracking can undo bindings in Value.";
}

/// Whether an assignment outlives backtracking, and how.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lasting {
    No,
    Copy,
    Link,
}

fn set_global(machine: &mut Machine, [name, value]: [Cell; 2], lasting: Lasting) -> Outcome {
    let name = machine.atom_argument(name)?;
    let mut value = value;
    // Constraints last only until backtracking, so whoever reads the value next puts them back.
    if lasting == Lasting::Copy && machine.has_attributed(value) {
        let parts = [machine.detached(value)?, machine.heap.variable()];
        value = machine.heap.compound(atom!("$constrained"), &parts);
    }
    let index = machine.global_cell(name);
    assign(machine, index, value, lasting)
}

fn get_global(machine: &mut Machine, [name, value]: [Cell; 2]) -> Outcome {
    let found = machine.global(machine.atom_argument(name)?).ok_or(Fault::Existence("variable", name))?;
    unify_with_global(machine, value, found)
}

fn unify_with_global(machine: &mut Machine, value: Cell, found: Cell) -> Outcome {
    let Some([pair, is_attached]) = machine.heap.matching(found, atom!("$constrained")) else {
        return Ok(machine.unify(value, found));
    };
    let Some([copy, goals]) = machine.heap.matching(pair, Atom::MINUS) else { return Ok(false) };
    if is_attached.is_var() {
        machine.bind(is_attached, Atom::TRUE.into());
        let lists = machine.heap.list(&[goals]);
        let attach = machine.heap.compound(atom!("$attach"), &[lists]);
        machine.solve_once(attach)?;
    }
    Ok(machine.unify(value, copy))
}

fn current_global(machine: &mut Machine, [name, value]: [Cell; 2]) -> Outcome {
    let names = name.as_atom().map_or_else(|| machine.global_names(), |name| vec![name]);
    machine.alternatives([name, value], names, |machine, [name, value], own| match machine.global(own) {
        Some(found) if machine.unify(name, own.into()) => unify_with_global(machine, value, found),
        _ => Ok(false),
    })
}

fn delete_global(machine: &mut Machine, [name]: [Cell; 1]) -> Outcome {
    machine.delete_global(machine.atom_argument(name)?);
    Ok(true)
}

fn set_argument(machine: &mut Machine, [position, term, value]: [Cell; 3], lasting: Lasting) -> Outcome {
    let Some(index) = argument_index(machine, position, term)? else { return Ok(false) };
    // The analysis takes it that lists stay lists and that ground terms stay ground. It also takes it
    // that a variable keeps its kind, and one may live in the argument that is replaced.
    let old = machine.heap.deref(machine.heap[index]);
    let keeps_kind = old.is_var() || old.tag() == Tag::Int && value.tag() == Tag::Int;
    if term.tag() == Tag::List || !keeps_kind || !is_plainly_ground(machine, value) {
        machine.drop_claims();
    }
    if lasting != Lasting::No {
        machine.note_lasting_assignment();
    }
    assign(machine, index, value, lasting)
}

/// Large values are not walked, or a loop that grows one would be quadratic.
fn is_plainly_ground(machine: &Machine, value: Cell) -> bool {
    value.is_atomic()
        || value.is_compound() && machine.heap.arguments(value).iter().all(|cell| cell.is_atomic())
}

fn argument_index(machine: &Machine, position: Cell, term: Cell) -> Result<Option<usize>, Error> {
    let position = machine.count_argument(position)?;
    if !term.is_compound() {
        return Err(expected("compound", term));
    }
    let first = term.index() + usize::from(term.tag() == Tag::Struct);
    Ok((1..=machine.heap.arguments(term).len()).contains(&position).then(|| first + position - 1))
}

fn assign(machine: &mut Machine, index: usize, value: Cell, lasting: Lasting) -> Outcome {
    match lasting {
        Lasting::No => machine.assign(index, value),
        Lasting::Copy if machine.has_attributed(value) => {
            let copy = machine.copy_with_own_attributes(value);
            machine.assign_lastingly(index, copy);
        }
        Lasting::Copy if value.is_pointer() => {
            let copy = abandonable(|| machine.heap.load(&Record::new(&machine.heap, value)))?;
            machine.assign_lastingly(index, copy);
        }
        _ => machine.assign_lastingly(index, value),
    }
    Ok(true)
}
