//! Arithmetic on small integers. Any other value, and any error, is the one-path machine's work.

use super::{Bundle, Stop, is_atomic};
use crate::arithmetic::{Binary, Comparison, Evaluable, Unary, small_binary};
use crate::bundle::Obstacle;
use crate::bundle::lanes::kernels::{self, Operand};
use crate::bundle::lanes::{Array, Bounds, Buffer, Size, Values};
use crate::term::{Cell, Heap, Terms};

/// Expressions are walked by recursion, to this depth.
const DEEPEST: usize = 200;
/// The most operations in an expression, which may be a shared term of exponential size.
const LARGEST: usize = 1 << 12;
/// The rounded quotient of two cells of smaller integers is that of their floats.
const EXACT_IN_FLOATS: i64 = 1 << 47;

/// An expression of a clause, with its functors looked up.
pub enum Expression {
    /// A term of the clause that is evaluated as it stands.
    Term(Cell),
    Unary(Unary, Box<Expression>),
    Binary(Binary, Box<[Expression; 2]>),
}

impl Expression {
    pub fn new(clause: &Heap, term: Cell) -> Expression {
        Expression::within(clause, term, &mut { DEEPEST })
    }

    fn within(clause: &Heap, term: Cell, room: &mut usize) -> Expression {
        let Some((functor, arguments)) = clause.callable(term).filter(|_| *room > 0) else {
            return Expression::Term(term);
        };
        *room -= 1;
        let mut operand = |position: usize| Expression::within(clause, arguments[position], room);
        match Evaluable::lookup(functor) {
            Some(Evaluable::Unary(operation)) => Expression::Unary(operation, Box::new(operand(0))),
            Some(Evaluable::Binary(operation)) => {
                Expression::Binary(operation, Box::new([operand(0), operand(1)]))
            }
            _ => Expression::Term(term),
        }
    }
}

/// An integer in each active lane, as the bits of its cell.
#[derive(Clone)]
pub struct Integers {
    values: Values,
    /// Still to be added to each value. The next kernel does that on its way.
    offset: i64,
    pub bounds: Bounds,
}

impl Integers {
    #[inline]
    pub(super) fn constant(value: i64) -> Integers {
        Integers { values: Cell::int(value).into(), offset: 0, bounds: Bounds::exactly(value) }
    }

    #[inline]
    pub fn at(&self, lane: usize) -> i64 {
        untagged(self.values.at(lane).wrapping_add(self.offset))
    }

    #[inline]
    fn operand(&self) -> Operand<'_> {
        Operand { values: &self.values, offset: self.offset }
    }

    fn settled(self) -> Values {
        match (self.values, self.offset, self.bounds.size()) {
            (Values::Each(array), 0, size) if size < array.size() => Values::Each(array.resized(size)),
            (values, 0, _) => values,
            (values, offset, size) => {
                kernels::combine(size, [Operand { values: &values, offset }; 2], |value, _| value)
            }
        }
    }
}

#[inline(always)]
fn untagged(bits: i64) -> i64 {
    bits >> Cell::UNIT.ilog2()
}

impl Bundle {
    pub fn evaluate(
        &mut self,
        clause: &Heap,
        frame: usize,
        expression: &Expression,
    ) -> Result<Integers, Stop> {
        match expression {
            Expression::Term(term) => {
                let term = self.build(clause, frame, *term)?;
                self.evaluate_term(term)
            }
            Expression::Unary(operation, operand) => {
                let operand = self.evaluate(clause, frame, operand)?;
                self.unary(*operation, operand)
            }
            Expression::Binary(operation, operands) => {
                let left = self.evaluate(clause, frame, &operands[0])?;
                let right = self.evaluate(clause, frame, &operands[1])?;
                self.binary(*operation, &left, &right)
            }
        }
    }

    /// The value of a term that must be an integer already.
    pub fn integers(&mut self, term: Cell) -> Result<Integers, Stop> {
        let term = self.resolve(term)?;
        if !is_atomic(term) {
            return Err(Obstacle::Arithmetic.into());
        }
        let values = self.values(term);
        let bounds = match values {
            Values::Same(_) => values.cell_at(0).as_int().map(Bounds::exactly),
            Values::Each(_) => self
                .columns
                .bounds(term)
                .or_else(|| Bounds::of(self.active.iter().map(|lane| values.cell_at(lane)))),
        };
        Ok(Integers { values, offset: 0, bounds: bounds.ok_or(Obstacle::Arithmetic)? })
    }

    /// The term that has these values.
    #[inline]
    pub fn integer_term(&mut self, mut integers: Integers) -> Cell {
        if let (Values::Each(_), Size::Long) = (&integers.values, integers.bounds.size()) {
            // Bounds only grow from one operation to the next, and would soon allow no kernel.
            integers.bounds = kernels::bounds(integers.operand(), &self.active);
        }
        let bounds = integers.bounds;
        self.columns.computed(self.generation, integers.settled(), Some(bounds))
    }

    /// Keeps the lanes that pass.
    pub fn compare(&mut self, comparison: Comparison, left: &Integers, right: &Integers) {
        let is_mirrored = matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual);
        let (left, right) = if is_mirrored { (right, left) } else { (left, right) };
        let (lanes, operands) = (&mut self.active, [left.operand(), right.operand()]);
        let size = left.bounds.including(right.bounds).size();
        match comparison {
            Comparison::Equal => kernels::filter(lanes, size, operands, |left, right| left == right),
            Comparison::NotEqual => kernels::filter(lanes, size, operands, |left, right| left != right),
            Comparison::Less | Comparison::Greater => {
                kernels::filter(lanes, size, operands, |left, right| left < right)
            }
            Comparison::LessOrEqual | Comparison::GreaterOrEqual => {
                kernels::filter(lanes, size, operands, |left, right| left <= right)
            }
        }
    }

    #[inline]
    pub(super) fn evaluate_term(&mut self, term: Cell) -> Result<Integers, Stop> {
        match term.as_int() {
            Some(value) => Ok(Integers::constant(value)),
            None => self.evaluate_within(term, 0, &mut { LARGEST }),
        }
    }

    fn evaluate_within(&mut self, term: Cell, depth: usize, room: &mut usize) -> Result<Integers, Stop> {
        let term = self.resolve(term)?;
        let Some((functor, arguments)) = self.heap.callable(term).filter(|_| term.is_compound()) else {
            return self.integers(term);
        };
        *room = room.checked_sub(1).filter(|_| depth < DEEPEST).ok_or(Obstacle::Size)?;
        match (Evaluable::lookup(functor), arguments) {
            (Some(Evaluable::Unary(operation)), &[operand]) => {
                let operand = self.evaluate_within(operand, depth + 1, room)?;
                self.unary(operation, operand)
            }
            (Some(Evaluable::Binary(operation)), &[left, right]) => {
                let left = self.evaluate_within(left, depth + 1, room)?;
                let right = self.evaluate_within(right, depth + 1, room)?;
                self.binary(operation, &left, &right)
            }
            _ => Err(Obstacle::Arithmetic.into()),
        }
    }

    fn unary(&mut self, operation: Unary, operand: Integers) -> Result<Integers, Stop> {
        let [minus_one, zero, one] = [-1, 0, 1].map(Integers::constant);
        match operation {
            Unary::Plus | Unary::Integer | Unary::Round | Unary::Truncate | Unary::Floor | Unary::Ceiling => {
                Ok(operand)
            }
            Unary::Negate => self.binary(Binary::Subtract, &zero, &operand),
            Unary::Not => self.binary(Binary::Subtract, &minus_one, &operand),
            Unary::Successor => self.binary(Binary::Add, &operand, &one),
            Unary::Abs => {
                let negated = self.binary(Binary::Subtract, &zero, &operand)?;
                self.binary(Binary::Max, &operand, &negated)
            }
            Unary::Sign => {
                let capped = self.binary(Binary::Min, &operand, &one)?;
                self.binary(Binary::Max, &capped, &minus_one)
            }
            _ => Err(Obstacle::Arithmetic.into()),
        }
    }

    #[inline]
    pub(super) fn binary(
        &mut self,
        operation: Binary,
        left: &Integers,
        right: &Integers,
    ) -> Result<Integers, Stop> {
        if let (Values::Same(_), Values::Same(_)) = (&left.values, &right.values) {
            return Ok(Integers::constant(checked(operation, left.at(0), right.at(0))?));
        }
        match unchecked(operation, left, right) {
            Some(result) => Ok(result),
            None => Ok(self.lane_by_lane(operation, left, right)?),
        }
    }

    fn lane_by_lane(
        &self,
        operation: Binary,
        left: &Integers,
        right: &Integers,
    ) -> Result<Integers, Obstacle> {
        let mut outcome = Ok(Bounds::NO_VALUES);
        let values = Buffer::build(self.width(), |results| {
            outcome = self.active.iter().try_fold(Bounds::NO_VALUES, |bounds, lane| {
                let value = checked(operation, left.at(lane), right.at(lane))?;
                results[lane] = Cell::int(value).bits() as i64;
                Ok(bounds.including(Bounds::exactly(value)))
            });
        });
        Ok(Integers { values: Values::Each(Array::Long(values)), offset: 0, bounds: outcome? })
    }
}

#[inline]
fn checked(operation: Binary, left: i64, right: i64) -> Result<i64, Obstacle> {
    small_binary(operation, left, right)
        .filter(|&value| Cell::try_int(value).is_some())
        .ok_or(Obstacle::Arithmetic)
}

/// The operation as one kernel, if there is one and the bounds prove that it cannot overflow.
fn unchecked(operation: Binary, left: &Integers, right: &Integers) -> Option<Integers> {
    if let Bounds { least: constant @ 1.., most } = right.bounds
        && most == constant
        && constant.count_ones() == 1
    {
        let places = Integers::constant(constant.ilog2().into());
        match operation {
            Binary::Caret if constant == 2 => return unchecked(Binary::Multiply, left, left),
            Binary::Mod => return unchecked(Binary::And, left, &Integers::constant(constant - 1)),
            Binary::FloorDivide => return unchecked(Binary::ShiftRight, left, &places),
            Binary::IntegerDivide if left.bounds.least >= 0 => {
                return unchecked(Binary::ShiftRight, left, &places);
            }
            _ => {}
        }
    }
    let bounds = bounds_of(operation, left.bounds, right.bounds)?;
    let shifted = |column: &Integers, by: i64| {
        Some(Integers { values: column.values.clone(), offset: column.offset.wrapping_add(by), bounds })
    };
    match (operation, &left.values, &right.values) {
        (Binary::Add, _, &Values::Same(constant)) => return shifted(left, constant),
        (Binary::Add, &Values::Same(constant), _) => return shifted(right, constant),
        (Binary::Subtract, _, &Values::Same(constant)) => return shifted(left, constant.wrapping_neg()),
        _ => {}
    }
    let (operand_size, operands) =
        (left.bounds.including(right.bounds).size(), [left.operand(), right.operand()]);
    let size = operand_size.max(bounds.size());
    macro_rules! kernel {
        ($operation:expr) => {
            kernels::combine(size, operands, $operation)
        };
    }
    let values = match operation {
        Binary::Add => kernel!(i64::wrapping_add),
        Binary::Subtract => kernel!(i64::wrapping_sub),
        Binary::Min => kernel!(i64::min),
        Binary::Max => kernel!(i64::max),
        // AVX2 multiplies 32 bits by 32 in one instruction, and 64 by 64 in seven.
        Binary::Multiply if size == Size::Long && operand_size < size => {
            kernel!(|left, right| narrow((left as u64 / Cell::UNIT as u64) as i64) * narrow(right))
        }
        Binary::Multiply => kernel!(|left, right| untagged(left).wrapping_mul(right)),
        Binary::And => kernel!(|left, right| left & right),
        Binary::Or => kernel!(|left, right| left | right),
        Binary::Xor => kernel!(|left, right| left ^ right),
        Binary::ShiftLeft => kernel!(|left, right| left << places(right)),
        Binary::ShiftRight => kernel!(|left, right| left >> places(right) & -Cell::UNIT),
        Binary::IntegerDivide => {
            kernel!(|left, right| quotient(left, right, f64::trunc).wrapping_mul(Cell::UNIT))
        }
        Binary::FloorDivide => {
            kernel!(|left, right| quotient(left, right, f64::floor).wrapping_mul(Cell::UNIT))
        }
        Binary::Rem => {
            kernel!(|left, right| left.wrapping_sub(quotient(left, right, f64::trunc).wrapping_mul(right)))
        }
        Binary::Mod => {
            kernel!(|left, right| left.wrapping_sub(quotient(left, right, f64::floor).wrapping_mul(right)))
        }
        _ => return None,
    };
    Some(Integers { values, offset: 0, bounds })
}

#[inline(always)]
fn narrow(bits: i64) -> i64 {
    i64::from(bits as i32)
}

#[inline(always)]
fn places(bits: i64) -> i64 {
    untagged(bits) & 63
}

/// Processors divide vectors of floats but not of integers. Below [`EXACT_IN_FLOATS`] that is exact.
#[inline(always)]
fn quotient(dividend: i64, divisor: i64, round: impl Fn(f64) -> f64) -> i64 {
    // Adding this leaves an integer in the low bits, which is faster than a conversion.
    const ALIGNER: f64 = (3u64 << 51) as f64;
    (round(dividend as f64 / divisor as f64) + ALIGNER).to_bits().wrapping_sub(ALIGNER.to_bits()) as i64
}

/// The bounds of the results, if no pair of operands is a special case for the operation's kernel.
fn bounds_of(operation: Binary, left: Bounds, right: Bounds) -> Option<Bounds> {
    // Most operations take their extremes at the corners.
    let corners = || {
        let pairs = [left.least, left.most].map(|left| [(left, right.least), (left, right.most)]);
        pairs.as_flattened().iter().try_fold(Bounds::NO_VALUES, |bounds, &(left, right)| {
            Some(bounds.including(Bounds::exactly(checked(operation, left, right).ok()?)))
        })
    };
    let both = left.including(right);
    let magnitude = both.most.max(!both.least).max(0);
    let divides = right.least > 0 && magnitude < EXACT_IN_FLOATS;
    match operation {
        Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Min | Binary::Max => corners(),
        Binary::ShiftLeft | Binary::ShiftRight if right.least >= 0 && right.most < 63 => corners(),
        Binary::IntegerDivide | Binary::FloorDivide if divides => corners(),
        Binary::Rem if divides && left.least < 0 => {
            Some(Bounds { least: 1 - right.most, most: right.most - 1 })
        }
        Binary::Rem | Binary::Mod if divides => Some(Bounds { least: 0, most: right.most - 1 }),
        Binary::And
            if let Some(natural) =
                [left, right].iter().filter(|side| side.least >= 0).min_by_key(|side| side.most) =>
        {
            Some(Bounds { least: 0, most: natural.most })
        }
        Binary::And | Binary::Or | Binary::Xor => {
            let most = ((magnitude as u64 + 1).next_power_of_two() - 1) as i64;
            Some(Bounds { least: if both.least < 0 { !most } else { 0 }, most })
        }
        _ => None,
    }
}
