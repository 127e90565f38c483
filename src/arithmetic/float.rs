//! Operations on floats. An infinity or not-a-number is an error unless an operand already was one.

use dashu_int::IBig;

use super::{Binary, Evaluable, Number, Unary};
use crate::term::{Atom, Cell, Error, Fault, Heap, Record, atom};

pub fn unary(operation: Unary, value: f64) -> Result<Number, Error> {
    let result = match operation {
        Unary::Integer | Unary::Round => return to_integer(value.round()),
        Unary::Truncate => return to_integer(value.trunc()),
        Unary::Floor => return to_integer(value.floor()),
        Unary::Ceiling => return to_integer(value.ceil()),
        Unary::Not
        | Unary::Successor
        | Unary::MostSignificantBit
        | Unary::LeastSignificantBit
        | Unary::PopulationCount
        | Unary::Random => return Err(Number::Float(value).type_error("integer")),
        Unary::Log | Unary::Log2 | Unary::Log10 | Unary::Cot if value == 0.0 => return Err(undefined()),
        Unary::Plus | Unary::Float => value,
        Unary::Negate => -value,
        Unary::Abs => value.abs(),
        Unary::Sign if value == 0.0 => value,
        Unary::Sign => value.signum(),
        Unary::IntegerPart => value.trunc(),
        Unary::FractionalPart => value.fract(),
        Unary::Sqrt => value.sqrt(),
        Unary::Exp => value.exp(),
        Unary::Log => value.ln(),
        Unary::Log2 => value.log2(),
        Unary::Log10 => value.log10(),
        Unary::Sin => value.sin(),
        Unary::Cos => value.cos(),
        Unary::Tan => value.tan(),
        Unary::Cot => value.tan().recip(),
        Unary::Asin => value.asin(),
        Unary::Acos => value.acos(),
        Unary::Atan => value.atan(),
        Unary::Acot => value.recip().atan(),
        Unary::Sinh => value.sinh(),
        Unary::Cosh => value.cosh(),
        Unary::Tanh => value.tanh(),
        Unary::Asinh => libm::asinh(value),
        Unary::Acosh => libm::acosh(value),
        Unary::Atanh => libm::atanh(value),
        Unary::Erf => libm::erf(value),
        Unary::Erfc => libm::erfc(value),
        Unary::LogGamma => libm::lgamma(value),
    };
    checked(result, [value; 2])
}

/// Whether an operation takes floats at all.
pub fn is_defined(operation: Binary) -> bool {
    use Binary::{
        And, FloorDivide, Gcd, GetBit, IntegerDivide, Lcm, Mod, Or, Rem, ShiftLeft, ShiftRight, Xor,
    };
    !matches!(
        operation,
        IntegerDivide
            | FloorDivide
            | Mod
            | Rem
            | ShiftLeft
            | ShiftRight
            | And
            | Or
            | Xor
            | GetBit
            | Gcd
            | Lcm
    )
}

#[inline]
pub fn binary(operation: Binary, left: f64, right: f64, iso: bool) -> Result<Number, Error> {
    let result = match operation {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide if right == 0.0 && left != 0.0 => return Err(zero_divisor(operation)),
        Binary::Divide => left / right,
        Binary::Power | Binary::Caret if left == 0.0 && right < 0.0 => {
            return Err(if iso { undefined() } else { zero_divisor(operation) });
        }
        Binary::Power | Binary::Caret => left.powf(right),
        Binary::Atan2 if iso && left == 0.0 && right == 0.0 => return Err(undefined()),
        Binary::Atan2 => left.atan2(right),
        Binary::Log if left <= 0.0 || right <= 0.0 || left == 1.0 => return Err(undefined()),
        Binary::Log => right.ln() / left.ln(),
        Binary::CopySign => left.copysign(right),
        Binary::NextToward => libm::nextafter(left, right),
        _ => return Err(Number::Float(left).type_error("integer")),
    };
    checked(result, [left, right])
}

#[inline]
pub fn checked(result: f64, operands: [f64; 2]) -> Result<Number, Error> {
    if result.is_finite() {
        Ok(Number::Float(result))
    } else if result.is_nan() {
        // One bit pattern for all, since boxes are compared bit by bit.
        operands
            .iter()
            .any(|operand| operand.is_nan())
            .then_some(Number::Float(f64::NAN))
            .ok_or_else(undefined)
    } else if operands.iter().any(|operand| operand.is_infinite()) {
        Ok(Number::Float(result))
    } else {
        Err(Fault::Evaluation("float_overflow").into())
    }
}

/// Its context is the operation rather than the goal, as in SWI-Prolog.
#[cold]
pub fn zero_divisor(operation: Binary) -> Error {
    let mut heap = Heap::default();
    let functor =
        Evaluable::functors().find(|&it| Evaluable::lookup(it) == Some(Evaluable::Binary(operation)));
    let parts = [functor.map_or(Cell::NIL, |functor| heap.indicator(functor)), heap.variable()];
    let formal = heap.compound(atom!("evaluation_error"), &[atom!("zero_divisor").into()]);
    let context = heap.compound(atom!("context"), &parts);
    let ball = heap.compound(Atom::ERROR, &[formal, context]);
    Fault::Ball(Record::new(&heap, ball)).into()
}

fn undefined() -> Error {
    Fault::Evaluation("undefined").into()
}

fn to_integer(whole: f64) -> Result<Number, Error> {
    if whole.abs() < i64::MAX as f64 {
        return Ok(Number::Int(whole as i64));
    }
    IBig::try_from(whole).map(Number::from).map_err(|_| undefined())
}
