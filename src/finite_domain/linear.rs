//! Comparisons of a weighted sum with a constant.

use smallvec::SmallVec;

use super::constraint::Status;
use super::domain::Interval;
use super::store::{Store, require};
use super::{Domain, Stop, Value, Variable};
use crate::term::{Pace, paced};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    Equal,
    NotEqual,
    AtMost,
}

/// The sum of each coefficient times its variable stands in `relation` to `constant`.
#[derive(Clone, Debug)]
pub struct Linear {
    pub coefficients: SmallVec<[Value; 2]>,
    pub relation: Relation,
    pub constant: Value,
}

/// What is left of a sum that has at most two variables with several values.
enum Rest<'a> {
    None,
    One(&'a Value, Variable),
    Two([&'a Value; 2], [Variable; 2]),
}

impl Linear {
    pub fn new(coefficients: impl IntoIterator<Item = Value>, relation: Relation, constant: Value) -> Linear {
        Linear { coefficients: coefficients.into_iter().collect(), relation, constant }
    }

    pub fn negated(&self) -> Linear {
        match self.relation {
            Relation::Equal => Linear { relation: Relation::NotEqual, ..self.clone() },
            Relation::NotEqual => Linear { relation: Relation::Equal, ..self.clone() },
            Relation::AtMost => {
                let coefficients = self.coefficients.iter().map(|coefficient| -coefficient);
                Linear::new(coefficients, Relation::AtMost, &Value::MINUS_ONE - &self.constant)
            }
        }
    }

    /// Whether it says `X = Y + C` or `X = C - Y`, so that even the gaps of one domain are the other's.
    #[inline]
    pub fn is_translation(&self) -> bool {
        self.relation == Relation::Equal
            && matches!(&self.coefficients[..], [a, b] if a.is_unit() && b.is_unit())
    }

    /// Gives each variable one coefficient, and divides the coefficients by their common divisor.
    pub(super) fn normalise(&mut self, variables: &mut SmallVec<[Variable; 4]>) {
        let weighted = variables.drain(..self.coefficients.len());
        let mut terms = paced(self.coefficients.drain(..).zip(weighted)).collect();
        collect_like_terms(&mut terms, |variable| variable.0.into());
        let has_unit = terms.iter().any(|(coefficient, _)| coefficient.is_unit());
        if !has_unit && !terms.is_empty() {
            let divisor =
                terms.iter().fold(Value::ZERO, |divisor, (coefficient, _)| divisor.gcd(coefficient));
            if self.relation == Relation::AtMost || self.constant.divide_exactly(&divisor).is_some() {
                terms
                    .iter_mut()
                    .for_each(|(coefficient, _)| *coefficient = coefficient.divide_down(&divisor));
                self.constant = self.constant.divide_down(&divisor);
            } else {
                // No values reach the constant, just as the empty sum does not.
                terms.clear();
            }
        }
        variables.insert_many(0, terms.iter().map(|&(_, variable)| variable));
        self.coefficients.extend(terms.into_iter().map(|(coefficient, _)| coefficient));
    }

    #[inline]
    pub(super) fn propagate(&self, store: &mut Store, variables: &[Variable]) -> Result<Status, Stop> {
        if self.relation == Relation::AtMost {
            return self.limit(store, variables, false);
        }
        let is_equation = self.relation == Relation::Equal;
        match self.rest(store, variables) {
            Some((Rest::None, target)) => require((target == Value::ZERO) == is_equation)?,
            Some((Rest::One(coefficient, variable), target)) => match target.divide_exactly(coefficient) {
                Some(value) if is_equation => store.fix(variable, &value)?,
                Some(value) => store.remove(variable, &value)?,
                None => require(!is_equation)?,
            },
            _ if !is_equation => return Ok(Status::Active),
            Some((Rest::Two([a, b], [x, y]), target)) if a.is_unit() && b.is_unit() => {
                if variables.len() > 2 {
                    let pair = Linear::new([a.clone(), b.clone()], Relation::Equal, target);
                    return Ok(Status::replaced(pair, [x, y]));
                }
                store.intersect(x, &solutions(a, b, &store[y], &target))?;
                store.intersect(y, &solutions(b, a, &store[x], &target))?;
                return Ok(Status::Active);
            }
            _ => {
                self.limit(store, variables, false)?;
                self.limit(store, variables, true)?;
                return Ok(Status::Active);
            }
        }
        Ok(Status::Entailed)
    }

    /// Whether it holds for all remaining values or for none, if that is easy to see.
    pub(super) fn truth(&self, store: &Store, variables: &[Variable]) -> Option<bool> {
        let (mut low, mut high) = (Value::ZERO, Value::ZERO);
        for (coefficient, &variable) in paced(self.coefficients.iter().zip(variables)) {
            let (least, greatest) = term_bounds(coefficient, &store[variable]);
            (low, high) = (&low + &least, &high + &greatest);
        }
        if self.relation == Relation::AtMost {
            return (high <= self.constant || low > self.constant).then_some(high <= self.constant);
        }
        let can_be_equal = low <= self.constant
            && self.constant <= high
            && match self.rest(store, variables) {
                Some((Rest::One(coefficient, variable), target)) => {
                    target.divide_exactly(coefficient).is_some_and(|value| store[variable].contains(&value))
                }
                Some((Rest::Two([a, b], [x, y]), target)) if a.is_unit() && b.is_unit() => {
                    !store[x].intersection(&solutions(a, b, &store[y], &target)).is_empty()
                }
                _ => true,
            };
        (!can_be_equal || low == high).then_some(can_be_equal == (self.relation == Relation::Equal))
    }

    /// The terms that are not fixed, if they are few, and what they are compared with.
    #[inline]
    fn rest(&self, store: &Store, variables: &[Variable]) -> Option<(Rest<'_>, Value)> {
        let (mut rest, mut target) = (Rest::None, self.constant.clone());
        for (coefficient, &variable) in self.coefficients.iter().zip(variables) {
            match (store.value(variable), &rest) {
                (Some(value), _) => target = &target - &(coefficient * &value),
                (None, Rest::None) => rest = Rest::One(coefficient, variable),
                (None, &Rest::One(first, other)) => rest = Rest::Two([first, coefficient], [other, variable]),
                (None, Rest::Two(..)) => return None,
            }
        }
        Some((rest, target))
    }

    /// Narrows bounds so that the sum is at most the constant, or at least that if `mirrored`.
    #[inline]
    fn limit(&self, store: &mut Store, variables: &[Variable], mirrored: bool) -> Result<Status, Stop> {
        let oriented = |value: &Value| if mirrored { -value } else { value.clone() };
        let terms = || self.coefficients.iter().map(oriented).zip(variables.iter().copied());
        let mut pace = Pace::default();
        // The slack is what remains of the constant when every term that has a least value takes it.
        let (mut slack, mut bottomless) = (oriented(&self.constant), 0);
        let (mut widest, mut total_width) = (Value::ZERO, Value::ZERO);
        for (coefficient, variable) in terms() {
            pace.step();
            let (least, greatest) = term_bounds(&coefficient, &store[variable]);
            let width = &greatest - &least;
            total_width = &total_width + &width;
            widest = widest.max(width);
            match least.is_finite() {
                true => slack = &slack - &least,
                false => bottomless += 1,
            }
        }
        require(bottomless > 0 || slack.sign() >= 0)?;
        if bottomless > 1 || widest <= slack {
            return Ok(Status::entailed_if(total_width <= slack));
        }
        for (coefficient, variable) in terms() {
            pace.step();
            let (least, greatest) = term_bounds(&coefficient, &store[variable]);
            let most = match least.is_finite() {
                true if bottomless > 0 => continue,
                true => &slack + &least,
                false => slack.clone(),
            };
            if greatest <= most {
                continue;
            }
            match coefficient.sign() {
                1 => store.confine(variable, &Value::Inf, &most.divide_down(&coefficient))?,
                _ => store.confine(variable, &most.divide_up(&coefficient), &Value::Sup)?,
            }
        }
        let is_entailed = self.relation == Relation::AtMost && self.truth(store, variables) == Some(true);
        Ok(Status::entailed_if(is_entailed))
    }
}

/// Adds up the coefficients of equal unknowns, and drops the terms that cancel.
pub fn collect_like_terms<T>(terms: &mut SmallVec<[(Value, T); 2]>, key: impl Fn(&T) -> u64) {
    let mut pace = Pace::default();
    terms.sort_unstable_by(|(_, one), (_, other)| {
        pace.step();
        key(one).cmp(&key(other))
    });
    terms.dedup_by(|(coefficient, unknown), (total, kept)| {
        let is_like = key(unknown) == key(kept);
        if is_like {
            *total = &*total + coefficient;
        }
        is_like
    });
    terms.retain(|(coefficient, _)| *coefficient != Value::ZERO);
}

#[inline(always)]
fn term_bounds(coefficient: &Value, domain: &Domain) -> Interval {
    let (low, high) = (coefficient * &domain.min(), coefficient * &domain.max());
    if coefficient.sign() > 0 { (low, high) } else { (high, low) }
}

/// The values of `X` in `own * X + other * Y = target`, where both coefficients are 1 or -1.
fn solutions(own: &Value, other: &Value, others: &Domain, target: &Value) -> Domain {
    let offset = own * target;
    if own == other { others.negated().shifted(&offset) } else { others.shifted(&offset) }
}
