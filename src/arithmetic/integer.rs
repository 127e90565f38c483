//! Operations on integers of any size.

use dashu_int::fast_div::ConstDivisor;
use dashu_int::ops::{Abs, BitTest, DivRem, EstimatedLog2, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Binary, Number, Unary, float};
use crate::term::{Error, Fault, LONG_INTEGER_BITS, aside, checkpoint};

/// The largest result of a product, power or shift: about 80 million digits. One operation must not run
/// out of memory, so a larger one is refused before it starts.
const MAX_BITS: usize = 1 << 28;

/// The result, if it is a machine integer and no special case applies.
#[inline]
pub fn small_binary(operation: Binary, left: i64, right: i64) -> Option<i64> {
    let rounds_down = |remainder: i64| remainder != 0 && (remainder < 0) != (right < 0);
    match operation {
        Binary::Add => left.checked_add(right),
        Binary::Subtract => left.checked_sub(right),
        Binary::Multiply => left.checked_mul(right),
        Binary::IntegerDivide => left.checked_div(right),
        Binary::FloorDivide => Some(left.checked_div(right)? - i64::from(rounds_down(left % right))),
        Binary::Rem => left.checked_rem(right),
        Binary::Mod => {
            left.checked_rem(right).map(|rest| if rounds_down(rest) { rest + right } else { rest })
        }
        Binary::Min => Some(left.min(right)),
        Binary::Max => Some(left.max(right)),
        Binary::ShiftLeft if (0..63).contains(&right) => left.checked_mul(1 << right),
        Binary::ShiftRight if right >= 0 => Some(left >> right.min(63)),
        Binary::And => Some(left & right),
        Binary::Or => Some(left | right),
        Binary::Xor => Some(left ^ right),
        Binary::Gcd => num_integer::gcd(left.unsigned_abs(), right.unsigned_abs()).try_into().ok(),
        Binary::Caret => left.checked_pow(right.try_into().ok()?),
        _ => None,
    }
}

pub fn unary(operation: Unary, operand: Number) -> Result<Number, Error> {
    let value = operand.into_integer()?;
    Ok(Number::from(match operation {
        Unary::Integer
        | Unary::Round
        | Unary::Truncate
        | Unary::Floor
        | Unary::Ceiling
        | Unary::IntegerPart => value,
        Unary::FractionalPart => IBig::ZERO,
        Unary::Negate => -value,
        Unary::Abs => value.abs(),
        Unary::Sign => value.signum(),
        Unary::Not => !value,
        Unary::Successor => value + 1,
        Unary::MostSignificantBit => (positive(value)?.bit_len() - 1).into(),
        Unary::LeastSignificantBit => positive(value)?.trailing_zeros().unwrap_or(0).into(),
        Unary::PopulationCount => natural(value)?.count_ones().into(),
        Unary::Log | Unary::Log2 | Unary::Log10 if value > IBig::ZERO && excess_bits(&value) > 0 => {
            let excess = excess_bits(&value);
            let logarithm = |value: f64| float::unary(operation, value)?.to_float();
            let leading = logarithm((value >> excess).to_f64().value())?;
            return Ok(Number::Float(leading + excess as f64 * logarithm(2.0)?));
        }
        _ => return float::unary(operation, Number::from(value).to_float()?),
    }))
}

/// Whether an operation is worse than linear in integers that are long.
pub fn takes_long(operation: Binary, left: &IBig, right: &IBig) -> bool {
    use Binary::{Add, And, Caret, Or, Power, Subtract, Xor};
    let (left_bits, right_bits) = (left.bit_len(), right.bit_len());
    match operation {
        Add | Subtract | And | Or | Xor => false,
        Power | Caret => {
            usize::try_from(right).is_ok_and(|times| left_bits.saturating_mul(times) > LONG_INTEGER_BITS)
        }
        _ => left_bits.saturating_mul(right_bits) > LONG_INTEGER_BITS.saturating_pow(2),
    }
}

pub fn binary(operation: Binary, left: IBig, right: IBig, iso: bool) -> Result<Number, Error> {
    use Binary::{Divide, FloorDivide, IntegerDivide, Mod, Rem};
    let (natural_exponent, unit_base) = (right >= IBig::ZERO, left.is_one() || left == IBig::NEG_ONE);
    Ok(Number::from(match operation {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => multiply(left, right)?,
        Divide | IntegerDivide | FloorDivide | Mod | Rem if right.is_zero() => {
            return Err(float::zero_divisor(operation));
        }
        Divide if !iso && (&left % &right).is_zero() => left / right,
        Divide => return float_quotient(left, right),
        IntegerDivide => left / right,
        Rem => left % right,
        FloorDivide => floor_divide(left, &right).0,
        Mod => floor_divide(left, &right).1,
        Binary::ShiftLeft => shift_left(left, right)?,
        Binary::ShiftRight => shift_left(left, -right)?,
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::GetBit => {
            let value = natural(left)?;
            usize::try_from(natural(right)?).is_ok_and(|place| value.bit(place)).into()
        }
        Binary::Gcd | Binary::Lcm if left.is_zero() && right.is_zero() => IBig::ZERO,
        Binary::Gcd => left.gcd(right).into(),
        Binary::Lcm => multiply(&left / IBig::from((&left).gcd(&right)), right)?.abs(),
        Binary::Caret if natural_exponent || unit_base => power(left, right)?,
        Binary::Caret if iso && !left.is_zero() => return Err(Number::from(left).type_error("float")),
        Binary::Power if !iso && (natural_exponent || unit_base) => power(left, right)?,
        _ => {
            return float::binary(
                operation,
                Number::from(left).to_float()?,
                Number::from(right).to_float()?,
                iso,
            );
        }
    }))
}

/// `powm/3`.
pub fn modular_power(base: Number, exponent: Number, modulus: Number) -> Result<Number, Error> {
    let (base, exponent) = (natural(base.into_integer()?)?, natural(exponent.into_integer()?)?);
    let modulus = positive(modulus.into_integer()?)?;
    if modulus.is_one() {
        return Ok(Number::Int(0));
    }
    // It takes a multiplication for each bit of the exponent.
    let is_long =
        modulus.bit_len().saturating_mul(exponent.bit_len().isqrt()).max(base.bit_len()) > LONG_INTEGER_BITS;
    checkpoint();
    Ok(aside(is_long, move || IBig::from(ConstDivisor::new(modulus).reduce(base).pow(&exponent).residue()))
        .into())
}

/// An integer in `0..limit`, each equally likely.
pub fn random_below(limit: Number, random: &mut fastrand::Rng) -> Result<Number, Error> {
    if let Number::Int(limit @ 1..) = limit {
        return Ok(Number::Int(random.i64(0..limit)));
    }
    let limit = positive(limit.into_integer()?)?;
    let mut bytes = vec![0; limit.bit_len().div_ceil(8)];
    loop {
        random.fill(&mut bytes);
        let mut candidate = UBig::from_le_bytes(&bytes);
        candidate.clear_high_bits(limit.bit_len());
        if candidate < limit {
            return Ok(IBig::from(candidate).into());
        }
    }
}

fn multiply(left: IBig, right: IBig) -> Result<IBig, Error> {
    if left.bit_len() + right.bit_len() > MAX_BITS { Err(too_large()) } else { Ok(left * right) }
}

/// The exponent is negative only if the base is 1 or -1.
fn power(base: IBig, exponent: IBig) -> Result<IBig, Error> {
    let (magnitude, exponent) = ((&base).unsigned_abs(), exponent.unsigned_abs());
    if exponent.is_zero() {
        return Ok(IBig::ONE);
    }
    if magnitude <= UBig::ONE {
        return Ok(if exponent.bit(0) { base } else { base.abs() });
    }
    match usize::try_from(exponent) {
        Ok(exponent) if magnitude.log2_est() * exponent as f32 <= MAX_BITS as f32 => Ok(base.pow(exponent)),
        _ => Err(too_large()),
    }
}

/// A negative count shifts right, rounding down.
fn shift_left(value: IBig, count: IBig) -> Result<IBig, Error> {
    let places = usize::try_from((&count).unsigned_abs()).unwrap_or(usize::MAX);
    if count < IBig::ZERO || value.is_zero() {
        Ok(&value >> places.min(value.bit_len() + 1))
    } else if places.saturating_add(value.bit_len()) > MAX_BITS {
        Err(too_large())
    } else {
        Ok(value << places)
    }
}

fn floor_divide(left: IBig, right: &IBig) -> (IBig, IBig) {
    let (quotient, remainder) = left.div_rem(right);
    if remainder.is_zero() || remainder.sign() == right.sign() {
        (quotient, remainder)
    } else {
        (quotient - 1, remainder + right)
    }
}

/// The float nearest to a quotient, whose operands may themselves be too large for floats.
fn float_quotient(left: IBig, right: IBig) -> Result<Number, Error> {
    if left.bit_len().max(right.bit_len()) <= f64::MANTISSA_DIGITS as usize || left.is_zero() {
        return Ok(Number::Float(left.to_f64().value() / right.to_f64().value()));
    }
    let sign = left.sign() * right.sign();
    // Scale to a quotient of some 64 bits, whose last bit tells whether anything was left over.
    let scale = 64 + right.bit_len() as i32 - left.bit_len() as i32;
    let (quotient, remainder) = (left.unsigned_abs() << scale.max(0) as usize)
        .div_rem(right.unsigned_abs() << (-scale).max(0) as usize);
    let scaled = IBig::from_parts(sign, quotient | UBig::from(!remainder.is_zero()));
    float::checked(libm::scalbn(scaled.to_f64().value(), -scale), [0.0; 2])
}

/// How many low bits an integer must lose to be safely within the range of floats.
fn excess_bits(value: &IBig) -> usize {
    value.bit_len().saturating_sub(f64::MAX_EXP as usize - 1)
}

fn positive(value: IBig) -> Result<UBig, Error> {
    if value > IBig::ZERO {
        natural(value)
    } else {
        Err(Number::from(value).domain_error("not_less_than_one"))
    }
}

fn natural(value: IBig) -> Result<UBig, Error> {
    if value < IBig::ZERO {
        return Err(Number::from(value).domain_error("not_less_than_zero"));
    }
    Ok(value.unsigned_abs())
}

fn too_large() -> Error {
    Fault::Resource("integer_size").into()
}
