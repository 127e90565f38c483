//! The functions that are not linear. Each constraint says that `x`, function, `y` gives `z`.

use std::sync::LazyLock;

use dashu_int::ops::UnsignedAbs;

use super::Value::{self, Inf, Small, Sup};
use super::constraint::Status;
use super::domain::Interval;
use super::store::Store;
use super::{Domain, Linear, Relation, Stop, Variable};
use crate::term::{Atom, Functor};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Function {
    Times,
    Quotient,
    FlooredQuotient,
    Remainder,
    Modulo,
    Power,
    Min,
    Max,
    Abs,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    HighestBit,
    LowestBit,
    BitCount,
}

use Function::*;

static FUNCTORS: LazyLock<[(Function, Functor); 17]> = LazyLock::new(|| {
    [
        (Times, "*", 2),
        (Quotient, "//", 2),
        (FlooredQuotient, "div", 2),
        (Remainder, "rem", 2),
        (Modulo, "mod", 2),
        (Power, "^", 2),
        (Min, "min", 2),
        (Max, "max", 2),
        (Abs, "abs", 1),
        (BitAnd, "/\\", 2),
        (BitOr, "\\/", 2),
        (BitXor, "xor", 2),
        (ShiftLeft, "<<", 2),
        (ShiftRight, ">>", 2),
        (HighestBit, "msb", 1),
        (LowestBit, "lsb", 1),
        (BitCount, "popcount", 1),
    ]
    .map(|(function, name, arity)| (function, Functor::new(Atom::new(name), arity)))
});

impl Function {
    pub fn named(functor: Functor) -> Option<Function> {
        FUNCTORS.iter().find(|(_, own)| *own == functor).map(|&(function, _)| function)
    }

    pub fn functor(self) -> Functor {
        FUNCTORS.iter().find(|(own, _)| *own == self).expect("every function has a name").1
    }

    /// Fails where the function is undefined.
    pub fn apply(self, x: &Value, y: &Value) -> Result<Value, Stop> {
        let magnitude = || x.to_big().unwrap_or_default().unsigned_abs();
        Ok(match self {
            Quotient | FlooredQuotient | Remainder | Modulo if y.sign() == 0 => return Err(Stop::Failed),
            Power if y.sign() < 0 && !x.is_unit() => return Err(Stop::Failed),
            HighestBit | LowestBit | BitCount if x.sign() < i64::from(self != BitCount) => {
                return Err(Stop::Failed);
            }
            Times => x.checked_mul(y).ok_or(Stop::TooLarge)?,
            Quotient => x.divide(y).0,
            FlooredQuotient => x.divide_down(y),
            Remainder => x.divide(y).1,
            Modulo => x.modulo(y),
            Power => x.checked_power(&y.abs()).ok_or(Stop::TooLarge)?,
            Min => x.min(y).clone(),
            Max => x.max(y).clone(),
            Abs => x.abs(),
            BitAnd => x.on_big(y, |x, y| x & y),
            BitOr => x.on_big(y, |x, y| x | y),
            BitXor => x.on_big(y, |x, y| x ^ y),
            ShiftLeft | ShiftRight if (self == ShiftLeft) == (y.sign() > 0) => {
                Times.apply(x, &Power.apply(&Small(2), &y.abs())?)?
            }
            ShiftLeft | ShiftRight => x.divide_down(&Small(2).checked_power(&y.abs()).unwrap_or(Sup)),
            HighestBit => x.logarithm(&Small(2)),
            LowestBit => magnitude().trailing_zeros().unwrap_or(0).into(),
            BitCount => magnitude().count_ones().into(),
        })
    }

    pub(super) fn propagate(self, store: &mut Store, variables: [Variable; 3]) -> Result<Status, Stop> {
        let [x, y, z] = variables;
        if let (Some(left), Some(right)) = (store.value(x), store.value(y)) {
            store.fix(z, &self.apply(&left, &right)?)?;
            return Ok(Status::Entailed);
        }
        match self {
            Times if x == y => fixed_power(store, x, &Small(2), z)?,
            Times => return times(store, variables),
            Quotient | FlooredQuotient => self.quotient(store, variables)?,
            Remainder | Modulo => self.remainder(store, variables)?,
            Power => power(store, variables)?,
            Min | Max => return self.extreme(store, variables),
            Abs => {
                store.intersect(z, &mirrored(&store[x]).within(&Value::ZERO, &Sup))?;
                store.intersect(x, &mirrored(&store[z]))?;
            }
            _ => {}
        }
        Ok(Status::Active)
    }

    fn quotient(self, store: &mut Store, [x, y, z]: [Variable; 3]) -> Result<(), Stop> {
        store.remove(y, &Value::ZERO)?;
        let quotient = |x: &Value, y: &Value| if self == Quotient { x.divide(y).0 } else { x.divide_down(y) };
        let quotients =
            signed_parts(&store[y]).map(|divisors| corners(&store[x].bounds(), &divisors, quotient));
        store.intersect(z, &Domain::of_intervals(quotients))?;
        let (low, high) = products(&store[z], &store[y])?;
        let (least, greatest) = self.remainders(&store[x], &store[y]);
        store.confine(x, &(&low + &least), &(&high + &greatest))
    }

    fn remainder(self, store: &mut Store, [x, y, z]: [Variable; 3]) -> Result<(), Stop> {
        store.remove(y, &Value::ZERO)?;
        let (least, greatest) = self.remainders(&store[x], &store[y]);
        store.confine(z, &least, &greatest)?;
        let signed = if self == Modulo { y } else { x };
        let margin = Small((self == Modulo).into());
        match store[z].bounds() {
            (low, _) if low.sign() > 0 => store.confine(signed, &(&low + &margin), &Sup)?,
            (_, high) if high.sign() < 0 => store.confine(signed, &Inf, &(&high - &margin))?,
            _ => {}
        }
        let (Some(divisor), Some(remainder)) = (store.value(y), store.value(z)) else { return Ok(()) };
        let (period, (low, high)) = (divisor.abs(), store[x].bounds());
        let (up, down) = ((&remainder - &low).modulo(&period), (&high - &remainder).modulo(&period));
        store.confine(x, &(&low + &up), &(&high - &down))
    }

    /// Bounds on what this kind of division leaves over.
    fn remainders(self, dividends: &Domain, divisors: &Domain) -> Interval {
        let ((x_low, x_high), (y_low, y_high)) = (dividends.bounds(), divisors.bounds());
        let signs_agree = x_low.sign() >= 0 && y_low.sign() > 0 || x_high.sign() <= 0 && y_high.sign() < 0;
        let (low, high) = if matches!(self, Quotient | Remainder) || signs_agree {
            let reach = &magnitude(divisors) - &Value::ONE;
            (x_low.max(-&reach), x_high.min(reach))
        } else {
            (&y_low + &Value::ONE, &y_high - &Value::ONE)
        };
        (low.min(Value::ZERO), high.max(Value::ZERO))
    }

    fn extreme(self, store: &mut Store, [x, y, z]: [Variable; 3]) -> Result<Status, Stop> {
        let ((x_low, x_high), (y_low, y_high)) = (store[x].bounds(), store[y].bounds());
        store.confine(z, &self.apply(&x_low, &y_low)?, &self.apply(&x_high, &y_high)?)?;
        let (z_low, z_high) = store[z].bounds();
        let (low, high) = if self == Max { (&Inf, &z_high) } else { (&z_low, &Sup) };
        store.confine(x, low, high)?;
        store.confine(y, low, high)?;
        let is_passed_over = |operand: Variable| match self {
            Max => store[operand].max() < z_low,
            _ => store[operand].min() > z_high,
        };
        Ok(match (is_passed_over(x), is_passed_over(y)) {
            (true, _) => Status::equal(y, z),
            (_, true) => Status::equal(x, z),
            _ => Status::Active,
        })
    }
}

fn times(store: &mut Store, [x, y, z]: [Variable; 3]) -> Result<Status, Stop> {
    let (low, high) = products(&store[x], &store[y])?;
    store.confine(z, &low, &high)?;
    for (factor, other) in [(x, y), (y, x)] {
        if let Some(weight) = store.value(other) {
            let scaling = Linear::new([weight, Value::MINUS_ONE], Relation::Equal, Value::ZERO);
            return Ok(Status::replaced(scaling, [factor, z]));
        }
        if !store[z].contains(&Value::ZERO) {
            store.remove(other, &Value::ZERO)?;
        }
        if !store[other].contains(&Value::ZERO) {
            let product = store[z].bounds();
            let quotients = signed_parts(&store[other]).map(|divisors| {
                (
                    corners(&product, &divisors, Value::divide_up).0,
                    corners(&product, &divisors, Value::divide_down).1,
                )
            });
            store.intersect(factor, &Domain::of_intervals(quotients))?;
        }
    }
    Ok(Status::Active)
}

fn power(store: &mut Store, [x, y, z]: [Variable; 3]) -> Result<(), Stop> {
    if !store[x].contains(&Value::ONE) && !store[x].contains(&Value::MINUS_ONE) {
        store.confine(y, &Value::ZERO, &Sup)?;
    }
    if store[y].max().sign() < 0 {
        store.intersect(x, &Domain::of_values([Value::MINUS_ONE, Value::ONE]))?;
    }
    if let Some(exponent) = store.value(y) {
        return fixed_power(store, x, &exponent.abs(), z);
    }
    let ((x_low, x_high), (y_low, y_high)) = (store[x].bounds(), store[y].bounds());
    let reach = magnitude(&store[x]).max(Value::ONE).checked_power(&y_high.abs()).unwrap_or(Sup);
    let least = match x_low.sign() {
        1 => x_low.checked_power(&y_low.clone().max(Value::ZERO)).unwrap_or(Value::ONE),
        0 => Value::ZERO,
        _ => -&reach,
    };
    store.confine(z, &least, &reach)?;
    if x_low > Value::ONE {
        store.confine(y, &store[z].min().logarithm(&x_high), &store[z].max().logarithm(&x_low))?;
    }
    if y_low.sign() > 0 {
        let reach = magnitude(&store[z]).root(&y_low);
        store.confine(x, &-&reach, &reach)?;
    }
    Ok(())
}

/// `x` to an exponent that is not negative is `z`.
fn fixed_power(store: &mut Store, x: Variable, exponent: &Value, z: Variable) -> Result<(), Stop> {
    if *exponent == Value::ZERO {
        return store.fix(z, &Value::ONE);
    }
    let is_even = exponent.modulo(&Small(2)) == Value::ZERO;
    let bases = if is_even { mirrored(&store[x]).within(&Value::ZERO, &Sup) } else { store[x].clone() };
    let low = bases.min().checked_power(exponent).unwrap_or(if is_even { Value::ZERO } else { Inf });
    store.confine(z, &low, &bases.max().checked_power(exponent).unwrap_or(Sup))?;
    let root_down = |value: &Value| match value.sign() {
        -1 => &Value::MINUS_ONE - &(&Value::MINUS_ONE - value).root(exponent),
        _ => value.root(exponent),
    };
    let roots = Domain::range(-&root_down(&-&store[z].min()), root_down(&store[z].max()));
    store.intersect(x, &if is_even { mirrored(&roots) } else { roots })
}

fn products(left: &Domain, right: &Domain) -> Result<Interval, Stop> {
    let ((left_low, left_high), (right_low, right_high)) = (left.bounds(), right.bounds());
    let (mut low, mut high) = (Sup, Inf);
    for left in [&left_low, &left_high] {
        for right in [&right_low, &right_high] {
            let product = Times.apply(left, right)?;
            (low, high) = (low.min(product.clone()), high.max(product));
        }
    }
    Ok((low, high))
}

/// The range of a function that is monotonic in each operand.
fn corners(left: &Interval, right: &Interval, function: impl Fn(&Value, &Value) -> Value) -> Interval {
    let mut results = [(&left.0, &right.0), (&left.0, &right.1), (&left.1, &right.0), (&left.1, &right.1)]
        .map(|(left, right)| function(left, right));
    results.sort_unstable();
    let [low, _, _, high] = results;
    (low, high)
}

/// The bounds of the negative values and those of the positive ones, where there are any.
fn signed_parts(domain: &Domain) -> impl Iterator<Item = Interval> + use<> {
    let parts = [domain.within(&Inf, &Value::MINUS_ONE), domain.within(&Value::ONE, &Sup)];
    parts.into_iter().filter(|part| !part.is_empty()).map(|part| part.bounds())
}

fn magnitude(domain: &Domain) -> Value {
    domain.min().abs().max(domain.max().abs())
}

/// The values and their negations.
fn mirrored(domain: &Domain) -> Domain {
    domain.union(&domain.negated())
}
