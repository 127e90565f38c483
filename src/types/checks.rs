//! The goals that check a type at run time.
//!
//! A type of a few atomic values, or a list of such, is tested by ordinary Prolog, which the analysis can
//! prove and which runs in bundles. The rest goes to `'$has_type'/2` and `'$fits_type'/2`.

use super::shape::{Kinds, Shape};
use super::statement::write;
use super::{Type, Universe};
use crate::syntax::WriteOptions;
use crate::term::{Atom, Cell, Functor, Heap, Record, Terms, atom};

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
        if let Some(tests) = tests(universe, heap, term, of) {
            let is_unbound = heap.compound(atom!("var"), &[term]);
            let unbound = heap.compound(
                Atom::ARROW,
                &[is_unbound, if self == Check::Fits { Atom::TRUE.into() } else { general }],
            );
            return first_of(heap, &tests, unbound);
        }
        let Some(element) = universe.element_type(of).filter(|&it| tests(universe, heap, term, it).is_some())
        else {
            return general;
        };
        universe.recognised.insert(element);
        let goals =
            [atom!("is_list"), recogniser_name(universe, element)].map(|name| heap.compound(name, &[term]));
        let test = conjunction(heap, &goals);
        first_of(heap, &[test], general)
    }
}

/// The predicates that the checks written since the last time call, and the clauses of each. One succeeds for a
/// proper list if all of its elements are values of an atomic type.
pub(super) fn recognisers(universe: &mut Universe) -> Vec<(Functor, [Record; 2])> {
    let elements = std::mem::take(&mut universe.recognised);
    let recogniser = |element: Type| {
        let (name, mut heap) = (recogniser_name(universe, element), Heap::default());
        let [first, rest] = [(); 2].map(|()| heap.variable());
        let list = heap.partial_list([first], rest);
        let [fact, head, recursion] =
            [Cell::NIL, list, rest].map(|argument| heap.compound(name, &[argument]));
        let tests = tests(universe, &mut heap, first, element).unwrap_or_default();
        let test = first_of(&mut heap, &tests, Atom::FAIL.into());
        let body = conjunction(&mut heap, &[test, recursion]);
        let rule = heap.compound(Atom::NECK, &[head, body]);
        (Functor::new(name, 1), [fact, rule].map(|clause| Record::new(&heap, clause)))
    };
    elements.into_iter().map(recogniser).collect()
}

fn recogniser_name(universe: &Universe, element: Type) -> Atom {
    let mut heap = Heap::default();
    let term = universe.term(&mut heap, element, &[]);
    Atom::new(&format!("$all {}", write(heap.cells(), term, &WriteOptions::QUOTED)))
}

/// Succeeds once if one of the tests does, and else runs `otherwise`.
pub(super) fn first_of(heap: &mut Heap, tests: &[Cell], otherwise: Cell) -> Cell {
    let mut branches: Vec<Cell> =
        tests.iter().map(|&test| heap.compound(Atom::ARROW, &[test, Atom::TRUE.into()])).collect();
    branches.push(otherwise);
    chain(heap, Atom::SEMICOLON, &branches, Atom::FAIL)
}

/// Goals of which one succeeds exactly if `term` is a value of the type.
fn tests(universe: &mut Universe, heap: &mut Heap, term: Cell, of: Type) -> Option<Vec<Cell>> {
    let shape = universe.shape(of);
    let is_atomic = shape.constructors.is_empty() && shape.parameters.is_empty() && !shape.is_any();
    if !is_atomic || shape.atoms.len() + shape.ranges.len() > MOST_TESTS {
        return None;
    }
    Some(atomic_tests(&shape, heap, term))
}

/// Goals of which one succeeds exactly if `term` is an atomic value of the shape.
pub(super) fn atomic_tests(shape: &Shape, heap: &mut Heap, term: Cell) -> Vec<Cell> {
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
    tests
}

pub(super) fn conjunction(heap: &mut Heap, goals: &[Cell]) -> Cell {
    chain(heap, Atom::COMMA, goals, Atom::TRUE)
}

/// The terms joined by an operator that groups to the right, or `empty` if there are none.
pub(super) fn chain(heap: &mut Heap, operator: Atom, terms: &[Cell], empty: Atom) -> Cell {
    let joined = terms.iter().copied().rev().reduce(|right, left| heap.compound(operator, &[left, right]));
    joined.unwrap_or(empty.into())
}
