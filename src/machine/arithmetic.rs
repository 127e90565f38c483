//! Arithmetic instructions: small integers in line, anything else through the evaluator.

use crate::arithmetic::{Binary, Evaluator, Unary, small_binary};
use crate::compile::Orderings;
use crate::term::{Cell, Error, Heap, Tag, Terms};

#[inline(always)]
pub fn binary(
    heap: &mut Heap,
    evaluator: &mut Evaluator,
    operation: Binary,
    left: Cell,
    right: Cell,
) -> Result<Cell, Error> {
    if let Some((left, right)) = small_integers(heap, left, right) {
        // With a tag of zero, these work on the cells themselves, and overflow just when the result does.
        let (left_bits, right_bits) = (left.bits() as i64, right.bits() as i64);
        let tagged = |bits: i64| Cell::from_bits(bits as u64);
        let small = match (operation, left.as_int(), right.as_int()) {
            (Binary::Add, ..) => left_bits.checked_add(right_bits).map(tagged),
            (Binary::Subtract, ..) => left_bits.checked_sub(right_bits).map(tagged),
            (Binary::Multiply, Some(left), _) => left.checked_mul(right_bits).map(tagged),
            (_, Some(left), Some(right)) => small_binary(operation, left, right).and_then(Cell::try_int),
            _ => None,
        };
        if let Some(result) = small {
            return Ok(result);
        }
    }
    general_binary(heap, evaluator, operation, (left, right))
}

#[inline(always)]
pub fn compare(
    heap: &Heap,
    evaluator: &mut Evaluator,
    test: Orderings,
    left: Cell,
    right: Cell,
) -> Result<bool, Error> {
    match small_integers(heap, left, right) {
        Some((left, right)) => Ok(test.hold(left, right)),
        None => general_compare(heap, evaluator, test, left, right),
    }
}

#[inline(never)]
pub fn unary(
    heap: &mut Heap,
    evaluator: &mut Evaluator,
    operation: Unary,
    operand: Cell,
) -> Result<Cell, Error> {
    let operand = evaluator.evaluate(heap, operand)?;
    Ok(evaluator.unary(operation, operand)?.to_cell(heap))
}

#[inline(never)]
pub fn evaluate(heap: &mut Heap, evaluator: &mut Evaluator, expression: Cell) -> Result<Cell, Error> {
    Ok(evaluator.evaluate(heap, expression)?.to_cell(heap))
}

#[inline(always)]
fn small_integers(heap: &Heap, left: Cell, right: Cell) -> Option<(Cell, Cell)> {
    let both = |left: Cell, right: Cell| {
        (Cell::from_bits(left.bits() | right.bits()).tag() == Tag::Int).then_some((left, right))
    };
    both(left, right).or_else(|| both(heap.deref(left), heap.deref(right)))
}

#[inline(never)]
fn general_binary(
    heap: &mut Heap,
    evaluator: &mut Evaluator,
    operation: Binary,
    (left, right): (Cell, Cell),
) -> Result<Cell, Error> {
    let (left, right) = (evaluator.evaluate(heap, left)?, evaluator.evaluate(heap, right)?);
    Ok(evaluator.binary(operation, left, right)?.to_cell(heap))
}

#[inline(never)]
fn general_compare(
    heap: &Heap,
    evaluator: &mut Evaluator,
    test: Orderings,
    left: Cell,
    right: Cell,
) -> Result<bool, Error> {
    let (left, right) = (evaluator.evaluate(heap, left)?, evaluator.evaluate(heap, right)?);
    Ok(test.comparison.holds(left.compare(&right)))
}
