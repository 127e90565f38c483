//! Applying one evaluable: the choice between integer and float arithmetic.

use std::cmp::Ordering;
use std::time::{SystemTime, UNIX_EPOCH};

use super::{Binary, Constant, Evaluator, Number, Unary, float, integer};
use crate::term::{Cell, Error, Fault, aside, checkpoint};

impl Evaluator {
    pub fn constant(&mut self, constant: Constant) -> Result<Number, Error> {
        Ok(match constant {
            Constant::Pi => Number::Float(std::f64::consts::PI),
            Constant::E => Number::Float(std::f64::consts::E),
            Constant::Infinity => Number::Float(f64::INFINITY),
            Constant::NotANumber => Number::Float(f64::NAN),
            Constant::Epsilon => Number::Float(f64::EPSILON),
            Constant::MaxInteger => Number::Int(i64::MAX),
            Constant::MinInteger => Number::Int(i64::MIN),
            Constant::MaxTaggedInteger => Number::Int(Cell::MAX_INT),
            Constant::MinTaggedInteger => Number::Int(Cell::MIN_INT),
            Constant::RandomFloat => Number::Float(self.random.f64().max(f64::MIN_POSITIVE)),
            Constant::CpuTime => {
                let used = cpu_time::ProcessTime::try_now().map_err(|_| Fault::Resource("clock"))?;
                Number::Float(used.as_duration().as_secs_f64())
            }
            Constant::RealTime => {
                Number::Int(SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() as i64)
            }
        })
    }

    pub fn unary(&mut self, operation: Unary, operand: Number) -> Result<Number, Error> {
        match (operation, operand) {
            (Unary::Plus, operand) => Ok(operand),
            (Unary::Random, limit) => integer::random_below(limit, &mut self.random),
            // The standard rounds a half upwards, where the usual rule is away from zero.
            (Unary::Round, Number::Float(value)) if self.iso && value.fract() == -0.5 => {
                float::unary(Unary::Ceiling, value)
            }
            (_, Number::Float(value)) => float::unary(operation, value),
            (_, operand) => integer::unary(operation, operand),
        }
    }

    #[inline]
    pub fn binary(&mut self, operation: Binary, left: Number, right: Number) -> Result<Number, Error> {
        match (&left, &right) {
            (&Number::Int(left), &Number::Int(right)) => {
                if let Some(value) = integer::small_binary(operation, left, right) {
                    return Ok(Number::Int(value));
                }
            }
            (&Number::Float(left), &Number::Float(right))
                if !matches!(operation, Binary::Min | Binary::Max) =>
            {
                return float::binary(operation, left, right, self.iso);
            }
            _ => {}
        }
        self.general_binary(operation, left, right)
    }

    fn general_binary(&self, operation: Binary, left: Number, right: Number) -> Result<Number, Error> {
        match operation {
            Binary::Min => Ok(extreme(left, right, Ordering::Less)),
            Binary::Max => Ok(extreme(left, right, Ordering::Greater)),
            _ if !left.is_float() && !right.is_float() => {
                let (left, right, iso) = (left.into_integer()?, right.into_integer()?, self.iso);
                let is_long = integer::takes_long(operation, &left, &right);
                checkpoint();
                aside(is_long, move || integer::binary(operation, left, right, iso))
            }
            _ if float::is_defined(operation) => {
                float::binary(operation, left.to_float()?, right.to_float()?, self.iso)
            }
            _ => Err(if left.is_float() { left } else { right }.type_error("integer")),
        }
    }
}

/// The operand that lies further towards `side`. A tie goes to a float, and not-a-number always wins.
fn extreme(left: Number, right: Number, side: Ordering) -> Number {
    match left.compare(&right) {
        None => Number::Float(f64::NAN),
        Some(Ordering::Equal) if left.is_float() => left,
        Some(ordering) if ordering == side => left,
        Some(_) => right,
    }
}
