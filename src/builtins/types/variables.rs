//! Unbound variables that keep their types.
//!
//! The attribute `type` of such a variable is a list of `Term : Type`, each checked again when it is
//! bound. `Term` is the variable itself, or a compound around it whose subtype is not yet decided.

use super::read_type;
use crate::builtins::attributes::attribute;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Terms, atom, term_variables};
use crate::types::{Node, Scope, Stage, Type, Typed};

pub(super) fn has_type(machine: &mut Machine, [term, of]: [Cell; 2]) -> Outcome {
    let mut scope = Scope::global();
    let of = read_type(machine, of, &mut scope)?;
    let mut open = Vec::new();
    let fits = machine.types.universe.fit(machine.heap.cells(), (term, of), Stage::Run, &mut open).is_ok();
    Ok(fits && keep(machine, &open, &scope.variables)?)
}

pub(super) fn recheck(machine: &mut Machine, [constraints, _]: [Cell; 2]) -> Outcome {
    for constraint in pairs(machine, constraints) {
        if !has_type(machine, constraint)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A compound's constraint is shown once, by its first variable.
pub(super) fn residue(machine: &mut Machine, [variable, goals, tail]: [Cell; 3]) -> Outcome {
    let mut own = constraints_of(machine, variable);
    own.retain(|&[term, _]| term_variables(&machine.heap, term).first() == Some(&variable));
    let list = list_of(machine, &own, tail);
    Ok(machine.unify(goals, list))
}

/// Gives the open parts of a term their types for good. `unbound` has the variable of each parameter.
pub(super) fn keep(machine: &mut Machine, open: &[Typed], unbound: &[Cell]) -> Outcome {
    for &(term, of) in open {
        if matches!(machine.types.universe.node(of), Node::Parameter(_)) {
            continue;
        }
        for variable in term_variables(&machine.heap, term) {
            if !constrain(machine, variable, (machine.heap.deref(term), of), unbound)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// The least type of some terms, of which those that are variables count with the types that they keep.
pub(super) fn least_type(machine: &mut Machine, terms: &[Cell]) -> Type {
    let mut types = vec![machine.types.universe.least_type(machine.heap.cells(), terms)];
    for &variable in terms.iter().filter(|term| term.is_var()) {
        for [term, of] in constraints_of(machine, variable) {
            let mut scope = Scope::global();
            if let (true, Ok(of)) = (term == variable, read_type(machine, of, &mut scope)) {
                types
                    .push(machine.types.universe.substitute(of, &vec![Type::NOTHING; scope.variables.len()]));
            }
        }
    }
    if let [only] = types[..] { only } else { machine.types.universe.least_upper_bound(&types) }
}

fn constrain(machine: &mut Machine, variable: Cell, (term, mut of): Typed, unbound: &[Cell]) -> Outcome {
    let mut scope = Scope { variables: unbound.to_vec(), ..Scope::global() };
    let mut constraints = constraints_of(machine, variable);
    if let Some(at) = constraints.iter().position(|&[other, _]| other == term) {
        let known = read_type(machine, constraints.remove(at)[1], &mut scope)?;
        of = machine.types.universe.narrowed(known, of);
        if of == known {
            return Ok(true);
        }
    }
    let universe = &mut machine.types.universe;
    if matches!(universe.node(of), Node::Meet(_)) {
        let widest = universe.substitute(of, &vec![Type::ANY; scope.variables.len()]);
        if universe.includes(Type::NOTHING, widest) {
            return Ok(false);
        }
    }
    constraints.push([term, machine.types.universe.term(&mut machine.heap, of, &scope.variables)]);
    let constraints = list_of(machine, &constraints, Cell::NIL);
    machine.put_attribute(variable, atom!("type"), constraints);
    Ok(true)
}

fn constraints_of(machine: &Machine, variable: Cell) -> Vec<[Cell; 2]> {
    attribute(&machine.heap, variable, atom!("type")).map_or_else(Vec::new, |list| pairs(machine, list))
}

fn pairs(machine: &Machine, list: Cell) -> Vec<[Cell; 2]> {
    let (elements, _) = machine.heap.list_parts(list);
    elements.into_iter().filter_map(|element| machine.heap.matching(element, Atom::COLON)).collect()
}

fn list_of(machine: &mut Machine, constraints: &[[Cell; 2]], tail: Cell) -> Cell {
    let terms: Vec<Cell> = constraints.iter().map(|pair| machine.heap.compound(Atom::COLON, pair)).collect();
    machine.heap.partial_list(terms, tail)
}
