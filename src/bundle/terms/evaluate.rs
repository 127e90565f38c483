//! Arithmetic on small integers. Any other value, and any error, is the one-path machine's work.

use super::{Bundle, Stop, is_atomic};
use crate::arithmetic::{Binary, Comparison, Evaluable, Unary, small_binary};
use crate::bundle::Obstacle;
use crate::bundle::lanes::{Bounds, Buffer, Mask, Values, kernels};
use crate::term::{Cell, Heap, Terms};

/// Expressions are walked by recursion, to this depth.
const DEEPEST: usize = 200;
/// The most operations in an expression, which may be a shared term of exponential size.
const LARGEST: usize = 1 << 12;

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
    /// Still to be added to each value. A comparison does that on the way, which saves a pass.
    offset: i64,
    pub bounds: Bounds,
}

impl Integers {
    #[inline]
    fn constant(value: i64) -> Integers {
        Integers { values: Cell::int(value).into(), offset: 0, bounds: Bounds::exactly(value) }
    }

    #[inline]
    pub fn at(&self, lane: usize) -> i64 {
        untagged(self.values.at(lane).wrapping_add(self.offset))
    }

    fn settled(&self) -> Values {
        match self.offset {
            0 => self.values.clone(),
            offset => kernels::combine(&self.values, &Values::Same(offset), i64::wrapping_add),
        }
    }
}

#[inline(always)]
fn untagged(bits: i64) -> i64 {
    bits >> Cell::int(1).bits().trailing_zeros()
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
    pub fn integer_term(&mut self, integers: Integers) -> Cell {
        self.columns.computed(self.generation, integers.settled(), Some(integers.bounds))
    }

    /// Keeps the lanes that pass.
    pub fn compare(&mut self, comparison: Comparison, left: &Integers, right: &Integers) {
        let is_mirrored = matches!(comparison, Comparison::Greater | Comparison::GreaterOrEqual);
        let (left, right) = if is_mirrored { (right, left) } else { (left, right) };
        let (lanes, values, offsets) =
            (&mut self.active, [&left.values, &right.values], [left.offset, right.offset]);
        #[inline(always)]
        fn filter(
            lanes: &mut Mask,
            values: [&Values; 2],
            offsets: [i64; 2],
            passes: impl Fn(i64, i64) -> bool,
        ) {
            kernels::filter(lanes, values[0], values[1], |left, right| {
                passes(left.wrapping_add(offsets[0]), right.wrapping_add(offsets[1]))
            });
        }
        match comparison {
            Comparison::Equal => filter(lanes, values, offsets, |left, right| left == right),
            Comparison::NotEqual => filter(lanes, values, offsets, |left, right| left != right),
            Comparison::Less | Comparison::Greater => {
                filter(lanes, values, offsets, |left, right| left < right)
            }
            Comparison::LessOrEqual | Comparison::GreaterOrEqual => {
                filter(lanes, values, offsets, |left, right| left <= right)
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
        Ok(Integers { values: Values::Each(values), offset: 0, bounds: outcome? })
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
    // Each of these operations takes its extremes at the corners.
    let corners = || {
        let pairs = [left.bounds.least, left.bounds.most]
            .map(|left| [(left, right.bounds.least), (left, right.bounds.most)]);
        pairs.as_flattened().iter().try_fold(Bounds::NO_VALUES, |bounds, &(left, right)| {
            Some(bounds.including(Bounds::exactly(checked(operation, left, right).ok()?)))
        })
    };
    let are_within = |least: i64, most: i64| {
        [left, right].iter().all(|side| least <= side.bounds.least && side.bounds.most <= most)
    };
    let shifted = |column: &Integers, by: i64| {
        Some(Integers {
            values: column.values.clone(),
            offset: column.offset.wrapping_add(by),
            bounds: corners()?,
        })
    };
    match (operation, &left.values, &right.values) {
        (Binary::Add, _, &Values::Same(constant)) => return shifted(left, constant),
        (Binary::Add, &Values::Same(constant), _) => return shifted(right, constant),
        (Binary::Subtract, _, &Values::Same(constant)) => return shifted(left, constant.wrapping_neg()),
        _ => {}
    }
    let (first, second) = (&left.settled(), &right.settled());
    let (bounds, values) = match operation {
        Binary::Add => (corners()?, kernels::combine(first, second, i64::wrapping_add)),
        Binary::Subtract => (corners()?, kernels::combine(first, second, i64::wrapping_sub)),
        Binary::Min => (corners()?, kernels::combine(first, second, i64::min)),
        Binary::Max => (corners()?, kernels::combine(first, second, i64::max)),
        // AVX2 multiplies 32 bits by 32 in one instruction, and 64 by 64 in seven.
        Binary::Multiply if are_within(-(1 << 27), 1 << 27) => {
            let narrow = |bits: i64| i64::from(bits as i32);
            (
                corners()?,
                kernels::combine(first, second, |left, right| {
                    narrow((left as u64 >> 3) as i64) * narrow(right)
                }),
            )
        }
        Binary::Multiply => {
            (corners()?, kernels::combine(first, second, |left, right| untagged(left).wrapping_mul(right)))
        }
        Binary::And | Binary::Or | Binary::Xor if are_within(0, Cell::MAX_INT) => {
            let most = ((left.bounds.most.max(right.bounds.most) as u64 + 1).next_power_of_two() - 1) as i64;
            let values = match operation {
                Binary::And => kernels::combine(first, second, |left, right| left & right),
                Binary::Or => kernels::combine(first, second, |left, right| left | right),
                _ => kernels::combine(first, second, |left, right| left ^ right),
            };
            (Bounds { least: 0, most }, values)
        }
        _ => return None,
    };
    Some(Integers { values, offset: 0, bounds })
}
