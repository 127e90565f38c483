//! The program's types as clauses, for `library/typed_calls.pl`, which checks typed calls in bundles.
//!
//! A clause that is missing or fails only sends the search back to one path, where the real check is made.

use super::checks::{atomic_tests, chain, conjunction, first_of};
use super::entry::ParameterUse;
use super::signature::{Signature, Signatures};
use super::{Type, Universe};
use crate::term::{Atom, Cell, Functor, Heap, Record, atom, term_variables};

/// Each predicate with its clauses.
pub(super) fn predicates(
    universe: &mut Universe,
    signatures: &Signatures,
    usage: ParameterUse,
) -> Vec<(Functor, Vec<Record>)> {
    if signatures.is_empty() {
        return Vec::new();
    }
    let fixed = signatures.iter().filter(|(_, signature)| !usage.binds || signature.parameters == 0);
    let calls =
        fixed.filter_map(|(predicate, signature)| call_fact(universe, predicate, signature)).collect();
    let definitions = 0..universe.definitions.len();
    let (names, values) = definitions.filter_map(|number| definition_clauses(universe, number)).unzip();
    vec![
        (Functor::new(atom!("$typed_call"), 3), calls),
        (Functor::new(atom!("$type_name"), 2), names),
        (Functor::new(atom!("$type_value"), 4), values),
    ]
}

/// `'$typed_call'(p(A, B), [T], [A-TypeOfA, B-TypeOfB])`.
fn call_fact(universe: &Universe, predicate: Functor, signature: &Signature) -> Option<Record> {
    let mut heap = Heap::default();
    let variables: Vec<Cell> = (0..predicate.arity()).map(|_| heap.variable()).collect();
    let (parameters, arguments) = variables.split_at(signature.parameters);
    let pair = |(&argument, &of): (&Cell, &Type)| {
        let of = exact_term(universe, &mut heap, of, parameters)?;
        Some(heap.compound(Atom::MINUS, &[argument, of]))
    };
    let pairs: Vec<Cell> = arguments.iter().zip(&*signature.arguments).map(pair).collect::<Option<_>>()?;
    let parts = [heap.compound(predicate.name(), arguments), heap.list(parameters), heap.list(&pairs)];
    let fact = heap.compound(atom!("$typed_call"), &parts);
    Some(Record::new(&heap, fact))
}

/// `'$type_name'(tree(T), [T])`, and a clause of `'$type_value'(tree(T), Value, Mode, Depth)` for a bound value.
fn definition_clauses(universe: &mut Universe, number: usize) -> Option<(Record, Record)> {
    let (generic, mut heap) = (universe.generic(number), Heap::default());
    let shape = universe.shape(generic);
    let parameters: Vec<Cell> =
        (0..universe.definitions[number].name.arity()).map(|_| heap.variable()).collect();
    let [value, mode, depth, name, arity] = [(); 5].map(|()| heap.variable());
    let part_check =
        |heap: &mut Heap, of, part| heap.compound(atom!("$typed_value"), &[of, part, mode, depth]);

    let mut cases = Vec::new();
    for (functor, types) in &shape.constructors {
        let parts: Vec<Cell> = types.iter().map(|_| heap.variable()).collect();
        let pattern = heap.compound(functor.name(), &parts);
        let mut goals = vec![heap.compound(Atom::EQUALS, &[value, pattern])];
        for (&part, &of) in parts.iter().zip(types) {
            let of = exact_term(universe, &mut heap, of, &parameters)?;
            goals.push(part_check(&mut heap, of, part));
        }
        let tests = [[name, functor.name().into()], [arity, Cell::int(functor.arity() as i64)]]
            .map(|pair| heap.compound(atom!("=="), &pair));
        let case = [conjunction(&mut heap, &tests), conjunction(&mut heap, &goals)];
        cases.push(heap.compound(Atom::ARROW, &case));
    }
    let is_any = shape.is_any().then(|| heap.variable());
    let rest = is_any.or(shape.parameters.first().map(|&index| parameters[index]));
    cases.extend(rest.map(|of| part_check(&mut heap, of, value)));
    let others = [
        heap.compound(atom!("functor"), &[value, name, arity]),
        chain(&mut heap, Atom::SEMICOLON, &cases, Atom::FAIL),
    ];
    let (tests, others) = (atomic_tests(&shape, &mut heap, value), conjunction(&mut heap, &others));
    let body = first_of(&mut heap, &tests, others);

    let own = [universe.term(&mut heap, generic, &parameters), heap.list(&parameters)];
    let head = heap.compound(atom!("$type_value"), &[own[0], value, mode, depth]);
    let clauses = [heap.compound(atom!("$type_name"), &own), heap.compound(Atom::NECK, &[head, body])];
    Some(clauses.map(|clause| Record::new(&heap, clause)).into())
}

/// A type that has no notation would be written as a variable, which every value fits.
fn exact_term(universe: &Universe, heap: &mut Heap, of: Type, parameters: &[Cell]) -> Option<Cell> {
    let term = universe.term(heap, of, parameters);
    term_variables(heap, term).iter().all(|variable| parameters.contains(variable)).then_some(term)
}
