//! The integers, with an infinity at each end.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};

use crate::term::{Cell, Heap, Term, Terms, atom};

/// No product or power is computed that would have more bits than this.
const MOST_BITS: usize = 1 << 26;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Value {
    Inf,
    Small(i64),
    /// Never fits `Small`.
    Big(Rc<IBig>),
    Sup,
}

use Value::{Big, Inf, Small, Sup};

impl Value {
    pub const ZERO: Value = Small(0);
    pub const ONE: Value = Small(1);
    pub const MINUS_ONE: Value = Small(-1);

    /// The value of a term that is an integer.
    #[inline]
    pub fn of_term(heap: &Heap, term: Cell) -> Option<Value> {
        match heap.view(term) {
            Term::Int(value) => Some(Small(value)),
            Term::BigInt(value) => Some(value.into()),
            _ => None,
        }
    }

    pub fn to_term(&self, heap: &mut Heap) -> Cell {
        match self {
            Inf => atom!("inf").into(),
            Small(value) => heap.integer(*value),
            Big(value) => heap.big_integer(value),
            Sup => atom!("sup").into(),
        }
    }

    #[inline]
    pub fn is_finite(&self) -> bool {
        !matches!(self, Inf | Sup)
    }

    #[inline]
    pub fn is_unit(&self) -> bool {
        matches!(self, Small(1 | -1))
    }

    /// -1, 0 or 1.
    #[inline]
    pub fn sign(&self) -> i64 {
        self.cmp(&Value::ZERO) as i64
    }

    pub fn to_usize(&self) -> Option<usize> {
        if let Small(value) = *self { value.try_into().ok() } else { None }
    }

    pub fn to_big(&self) -> Option<IBig> {
        match self {
            Small(value) => Some((*value).into()),
            Big(value) => Some(IBig::clone(value)),
            Inf | Sup => None,
        }
    }

    pub fn abs(&self) -> Value {
        if self.sign() < 0 { -self } else { self.clone() }
    }

    /// The quotient rounded toward zero, and the remainder. Dividing by an infinity gives the limit.
    #[inline]
    pub fn divide(&self, divisor: &Value) -> (Value, Value) {
        if let (Small(left), Small(right)) = (self, divisor)
            && let Some(quotient) = left.checked_div(*right)
        {
            return (Small(quotient), Small(left % right));
        }
        match (self.to_big(), divisor.to_big()) {
            (Some(left), Some(right)) => ((&left / &right).into(), (left % right).into()),
            (_, None) => (Value::ZERO, self.clone()),
            (None, _) => (self * divisor, Value::ZERO),
        }
    }

    #[inline]
    pub fn divide_down(&self, divisor: &Value) -> Value {
        let (quotient, remainder) = self.divide(divisor);
        if remainder.sign() == -divisor.sign() { &quotient - &Value::ONE } else { quotient }
    }

    #[inline]
    pub fn divide_up(&self, divisor: &Value) -> Value {
        let (quotient, remainder) = self.divide(divisor);
        if remainder.sign() == divisor.sign() { &quotient + &Value::ONE } else { quotient }
    }

    /// The quotient, if there is no remainder.
    pub fn divide_exactly(&self, divisor: &Value) -> Option<Value> {
        if divisor.is_unit() {
            return Some(self * divisor);
        }
        let (quotient, remainder) = self.divide(divisor);
        (remainder == Value::ZERO).then_some(quotient)
    }

    /// The remainder with the sign of the divisor.
    pub fn modulo(&self, divisor: &Value) -> Value {
        let (_, remainder) = self.divide(divisor);
        if remainder.sign() == -divisor.sign() { &remainder + divisor } else { remainder }
    }

    /// The greatest common divisor of two integers, not both zero.
    pub fn gcd(&self, other: &Value) -> Value {
        self.on_big(other, |left, right| left.gcd(right).into())
    }

    /// The product, unless it is too large to compute.
    pub fn checked_mul(&self, other: &Value) -> Option<Value> {
        (self.bits() + other.bits() <= MOST_BITS).then(|| self * other)
    }

    /// The power to an exponent that is not negative, unless it is too large to compute.
    pub fn checked_power(&self, exponent: &Value) -> Option<Value> {
        let is_even = || exponent.modulo(&Small(2)) == Value::ZERO;
        match self {
            _ if *exponent == Value::ZERO => Some(Value::ONE),
            Small(-1) | Inf if is_even() => Some(-self),
            Small(-1..=1) | Inf | Sup => Some(self.clone()),
            _ => {
                let exponent = exponent.to_usize().filter(|&times| times <= MOST_BITS / self.bits())?;
                Some(self.to_big()?.pow(exponent).into())
            }
        }
    }

    /// The greatest integer whose power to `degree` is not above this value, which is not negative.
    pub fn root(&self, degree: &Value) -> Value {
        match (self.to_big(), degree.to_usize()) {
            (None, _) => Sup,
            (Some(value), Some(degree)) if degree < self.bits() => value.nth_root(degree).into(),
            _ => Small(self.sign()),
        }
    }

    /// The greatest exponent to which `base`, at least 2, is not above this positive value.
    pub fn logarithm(&self, base: &Value) -> Value {
        match (self.to_big(), base.to_big()) {
            (None, _) => Sup,
            (_, None) => Value::ZERO,
            (Some(value), Some(base)) => value.ilog(&base.unsigned_abs()).into(),
        }
    }

    /// Applies an operation on integers. If either value is infinite, so is the result.
    #[cold]
    pub fn on_big(&self, other: &Value, operation: fn(IBig, IBig) -> IBig) -> Value {
        match (self.to_big(), other.to_big()) {
            (Some(left), Some(right)) => operation(left, right).into(),
            (None, _) => self.clone(),
            (_, None) => other.clone(),
        }
    }

    /// The size of the magnitude; nothing for an infinity.
    fn bits(&self) -> usize {
        match self {
            Small(value) => value.unsigned_abs().bit_len(),
            Big(value) => value.bit_len(),
            Inf | Sup => 0,
        }
    }

    #[cold]
    fn compare_large(&self, other: &Value) -> Ordering {
        let rank = |value: &Value| match value {
            Inf => -2,
            Small(_) => 0,
            Big(value) => (**value).cmp(&IBig::ZERO) as i8,
            Sup => 2,
        };
        match (self, other) {
            (Big(left), Big(right)) => left.cmp(right),
            _ => rank(self).cmp(&rank(other)),
        }
    }

    #[cold]
    fn multiply_large(&self, other: &Value) -> Value {
        match self.sign() * other.sign() {
            0 => Value::ZERO,
            _ if self.is_finite() && other.is_finite() => self.on_big(other, IBig::mul),
            1 => Sup,
            _ => Inf,
        }
    }
}

impl From<IBig> for Value {
    fn from(value: IBig) -> Value {
        i64::try_from(&value).map_or_else(|_| Big(Rc::new(value)), Small)
    }
}

impl From<usize> for Value {
    fn from(count: usize) -> Value {
        Small(count as i64)
    }
}

impl Ord for Value {
    #[inline(always)]
    fn cmp(&self, other: &Value) -> Ordering {
        if let (Small(left), Small(right)) = (self, other) {
            left.cmp(right)
        } else {
            self.compare_large(other)
        }
    }
}

impl PartialOrd for Value {
    #[inline]
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Implements an operator whose usual case is one machine instruction.
macro_rules! operator {
    ($trait:ident, $method:ident, $checked:ident, $otherwise:expr) => {
        impl $trait for &Value {
            type Output = Value;

            #[inline(always)]
            fn $method(self, other: &Value) -> Value {
                if let (Small(left), Small(right)) = (self, other)
                    && let Some(result) = left.$checked(*right)
                {
                    return Small(result);
                }
                $otherwise(self, other)
            }
        }
    };
}

operator!(Add, add, checked_add, |left: &Value, right| left.on_big(right, IBig::add));
operator!(Sub, sub, checked_sub, |left: &Value, right: &Value| left.on_big(&-right, IBig::add));
operator!(Mul, mul, checked_mul, Value::multiply_large);

impl Neg for &Value {
    type Output = Value;

    #[inline(always)]
    fn neg(self) -> Value {
        self * &Value::MINUS_ONE
    }
}
