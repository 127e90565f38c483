//! The goals that check a type at run time.
//!
//! A type of a few atomic values is tested by ordinary built-ins, which the analysis can prove and which
//! run in bundles. The rest goes to `'$has_type'/2` and `'$fits_type'/2`.

use super::shape::Kinds;
use super::{Type, Universe};
use crate::term::{Atom, Cell, Heap, atom};

/// With more alternatives than this, one look in the type's table is quicker than trying each.
const MOST_TESTS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Check {
    /// What is bound so far has the type.
    Fits,
    /// Besides, what is still unbound keeps the type.
    Has,
}

impl Check {
    /// `type_variables` has the variable of each parameter.
    pub fn goal(
        self,
        universe: &mut Universe,
        heap: &mut Heap,
        term: Cell,
        of: Type,
        type_variables: &[Cell],
    ) -> Cell {
        let name = if self == Check::Fits { atom!("$fits_type") } else { atom!("$has_type") };
        let type_term = universe.term(heap, of, type_variables);
        let general = heap.compound(name, &[term, type_term]);
        let Some(tests) = tests(universe, heap, term, of) else { return general };
        let is_unbound = heap.compound(atom!("var"), &[term]);
        let mut cases: Vec<_> = tests.into_iter().map(|test| (test, Cell::atom(Atom::TRUE))).collect();
        cases.push((is_unbound, if self == Check::Fits { Atom::TRUE.into() } else { general }));
        let branches: Vec<Cell> =
            cases.into_iter().map(|(test, then)| heap.compound(Atom::ARROW, &[test, then])).collect();
        chain(heap, Atom::SEMICOLON, &branches, Atom::FAIL)
    }
}

/// Goals of which one succeeds exactly if `term` is a value of the type.
fn tests(universe: &mut Universe, heap: &mut Heap, term: Cell, of: Type) -> Option<Vec<Cell>> {
    let shape = universe.shape(of);
    let is_atomic = shape.constructors.is_empty() && shape.parameters.is_empty() && !shape.is_any();
    if !is_atomic || shape.atoms.len() + shape.ranges.len() > MOST_TESTS {
        return None;
    }
    let mut tests = Vec::new();
    for (kinds, name) in [
        (Kinds::INTEGER, "integer"),
        (Kinds::FLOAT, "float"),
        (Kinds::STRING, "string"),
        (Kinds::ATOM, "atom"),
    ] {
        if shape.kinds.contains(kinds) {
            tests.push(heap.compound(Atom::new(name), &[term]));
        }
    }
    if shape.kinds.contains(Kinds::CHAR) && !shape.kinds.contains(Kinds::ATOM) {
        let goals = [
            heap.compound(atom!("atom"), &[term]),
            heap.compound(atom!("atom_length"), &[term, Cell::int(1)]),
        ];
        tests.push(conjunction(heap, &goals));
    }
    for &(low, high) in &shape.ranges {
        let goals = [
            heap.compound(atom!("integer"), &[term]),
            heap.compound(atom!(">="), &[term, Cell::int(low)]),
            heap.compound(atom!("=<"), &[term, Cell::int(high)]),
        ];
        tests.push(conjunction(heap, &goals));
    }
    let mut atoms: Vec<Atom> = shape.atoms.iter().copied().collect();
    atoms.sort_by_key(|atom| atom.text());
    tests.extend(atoms.into_iter().map(|atom| heap.compound(atom!("=="), &[term, atom.into()])));
    Some(tests)
}

pub(super) fn conjunction(heap: &mut Heap, goals: &[Cell]) -> Cell {
    chain(heap, Atom::COMMA, goals, Atom::TRUE)
}

/// The terms joined by an operator that groups to the right, or `empty` if there are none.
pub(super) fn chain(heap: &mut Heap, operator: Atom, terms: &[Cell], empty: Atom) -> Cell {
    let joined = terms.iter().copied().rev().reduce(|right, left| heap.compound(operator, &[left, right]));
    joined.unwrap_or(empty.into())
}
