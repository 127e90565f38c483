//! Writing a constraint as the goal that would post it.

use super::{Constraint, Kind, Linear, Relation, Value};
use crate::term::{Atom, Cell, Heap, atom};

/// `terms` are the Prolog variables or integers that stand for the constraint's variables.
pub fn constraint_goal(heap: &mut Heap, constraint: &Constraint, terms: &[Cell]) -> Cell {
    let last = || terms[terms.len() - 1];
    let on_list = |heap: &mut Heap, name: Atom, elements: &[Cell]| {
        let list = heap.list(elements);
        heap.compound(name, &[list])
    };
    match &constraint.kind {
        Kind::Linear(linear) => comparison(heap, linear, terms),
        Kind::Reified(linear) => {
            let goal = comparison(heap, linear, terms);
            with_truth(heap, goal, last())
        }
        Kind::Member(domain) => {
            let domain = domain.to_term(heap);
            let goal = heap.compound(atom!("in"), &[terms[0], domain]);
            with_truth(heap, goal, last())
        }
        Kind::Connective(connective) => {
            let goal = heap.compound(connective.name(), &terms[..2]);
            with_truth(heap, goal, last())
        }
        Kind::Function(function) => {
            let expression = heap.compound(function.functor().name(), &terms[..function.functor().arity()]);
            heap.compound(atom!("#="), &[expression, last()])
        }
        Kind::Different => on_list(heap, atom!("all_different"), terms),
        Kind::Distinct => on_list(heap, atom!("all_distinct"), terms),
        Kind::Circuit => on_list(heap, atom!("circuit"), terms),
        Kind::Cardinality(keys) => {
            let (values, counts) = terms.split_at(terms.len() - keys.len());
            let keys = integers(heap, keys);
            let pairs: Vec<Cell> = keys
                .iter()
                .zip(counts)
                .map(|(&key, &count)| heap.compound(Atom::MINUS, &[key, count]))
                .collect();
            let lists = [heap.list(values), heap.list(&pairs)];
            heap.compound(atom!("global_cardinality"), &lists)
        }
        Kind::Element => {
            let list = heap.list(&terms[2..]);
            heap.compound(atom!("element"), &[terms[0], list, terms[1]])
        }
        Kind::Table(rows) => {
            let rows: Vec<Vec<Cell>> = rows.iter().map(|row| integers(heap, row)).collect();
            let rows: Vec<Cell> = rows.iter().map(|row| heap.list(row)).collect();
            let tuple = heap.list(terms);
            let lists = [heap.list(&[tuple]), heap.list(&rows)];
            heap.compound(atom!("tuples_in"), &lists)
        }
        Kind::Lexicographic => {
            let (earlier, later) = terms.split_at(terms.len() / 2);
            let lists = [heap.list(earlier), heap.list(later)];
            on_list(heap, atom!("lex_chain"), &lists)
        }
    }
}

fn with_truth(heap: &mut Heap, goal: Cell, truth: Cell) -> Cell {
    if truth == Cell::int(1) { goal } else { heap.compound(atom!("#<==>"), &[goal, truth]) }
}

/// Puts each term on the side where its coefficient is positive.
fn comparison(heap: &mut Heap, linear: &Linear, terms: &[Cell]) -> Cell {
    let (mut sides, mut constant) = ([None, None], linear.constant.clone());
    for (coefficient, &term) in linear.coefficients.iter().zip(terms) {
        if let Some(value) = Value::of_term(heap, term) {
            constant = &constant - &(coefficient * &value);
            continue;
        }
        let factor = coefficient.abs().to_term(heap);
        let product = if coefficient.is_unit() { term } else { heap.compound(Atom::STAR, &[factor, term]) };
        add(heap, &mut sides[usize::from(coefficient.sign() < 0)], product);
    }
    let is_strict = linear.relation == Relation::AtMost && constant == Value::MINUS_ONE && sides[1].is_some();
    if !is_strict && constant != Value::ZERO {
        let goes_left = sides[0].is_none() || sides[1].is_some() && constant.sign() < 0;
        let constant = if goes_left { -&constant } else { constant }.to_term(heap);
        add(heap, &mut sides[usize::from(!goes_left)], constant);
    }
    let name = match linear.relation {
        Relation::Equal => atom!("#="),
        Relation::NotEqual => atom!("#\\="),
        Relation::AtMost if is_strict => atom!("#<"),
        Relation::AtMost => atom!("#=<"),
    };
    heap.compound(name, &sides.map(|side| side.unwrap_or(Cell::int(0))))
}

fn add(heap: &mut Heap, side: &mut Option<Cell>, term: Cell) {
    *side = Some(side.map_or(term, |sum| heap.compound(Atom::PLUS, &[sum, term])));
}

fn integers(heap: &mut Heap, values: &[Value]) -> Vec<Cell> {
    values.iter().map(|value| value.to_term(heap)).collect()
}
