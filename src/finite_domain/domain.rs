//! Sets of integers.

use smallvec::{SmallVec, smallvec};

use super::Value::{self, Inf, Small, Sup};
use crate::term::{Atom, Cell, Error, Fault, Heap, Term, Terms, atom};

/// The least and the greatest of some consecutive integers.
pub type Interval = (Value, Value);

type Intervals = SmallVec<[Interval; 1]>;

const WIDTH: i64 = u128::BITS as i64;
/// A narrow domain starts within this distance of zero, so that arithmetic on its values cannot overflow.
const REACH: i64 = 1 << 60;

/// Each set has one representation, so equal sets are equal domains.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Domain {
    /// Bit `n` stands for `least + n`. Bit 0 is set, unless the domain is empty.
    Narrow { least: i64, bits: u128 },
    /// In ascending order, with a gap between any two.
    Wide(Intervals),
}

use Domain::{Narrow, Wide};

impl Domain {
    pub const EMPTY: Domain = Narrow { least: 0, bits: 0 };

    pub fn all() -> Domain {
        Domain::range(Inf, Sup)
    }

    pub fn range(low: Value, high: Value) -> Domain {
        Domain::of_sorted([(low, high)])
    }

    pub fn of_intervals(intervals: impl IntoIterator<Item = Interval>) -> Domain {
        let mut intervals: Vec<Interval> = intervals.into_iter().collect();
        intervals.sort_unstable();
        Domain::of_sorted(intervals)
    }

    pub fn of_values(values: impl IntoIterator<Item = Value>) -> Domain {
        Domain::of_intervals(values.into_iter().map(|value| (value.clone(), value)))
    }

    /// Reads a union of integers and of ranges, such as `1..3 \/ 7 \/ 9..sup`.
    pub fn of_term(heap: &Heap, term: Cell) -> Result<Domain, Error> {
        let malformed = |part: Cell| match heap.deref(part).is_var() {
            true => Fault::Instantiation,
            false => Fault::Domain("clpfd_domain", term),
        };
        let bound = |part: Cell| match heap.view(part) {
            Term::Atom(name) if name == atom!("inf") => Ok(Inf),
            Term::Atom(name) if name == atom!("sup") => Ok(Sup),
            _ => Value::of_term(heap, part).ok_or_else(|| malformed(part)),
        };
        let mut intervals = Vec::new();
        let mut unions = rustc_hash::FxHashSet::default();
        let mut pending = vec![heap.deref(term)];
        while let Some(part) = pending.pop() {
            if let Some(sides) = heap.matching::<2>(part, atom!("\\/")) {
                pending.extend(sides.into_iter().filter(|&side| unions.insert(side)));
            } else if let Some([low, high]) = heap.matching(part, atom!("..")) {
                intervals.push((bound(low)?, bound(high)?));
            } else {
                let value = Value::of_term(heap, part).ok_or_else(|| malformed(part))?;
                intervals.push((value.clone(), value));
            }
        }
        Ok(Domain::of_intervals(intervals))
    }

    pub fn to_term(&self, heap: &mut Heap) -> Cell {
        let pair = |heap: &mut Heap, name: Atom, low: &Value, high: &Value| {
            let bounds = [low.to_term(heap), high.to_term(heap)];
            heap.compound(name, &bounds)
        };
        let intervals = self.intervals();
        let mut union = None;
        for (low, high) in &intervals {
            let is_alone = low == high && intervals.len() > 1;
            let part = if is_alone { low.to_term(heap) } else { pair(heap, atom!(".."), low, high) };
            union = Some(union.map_or(part, |union| heap.compound(atom!("\\/"), &[union, part])));
        }
        union.unwrap_or_else(|| pair(heap, atom!(".."), &Value::ONE, &Value::ZERO))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        matches!(self, Narrow { bits: 0, .. })
    }

    /// How many of its two bounds are infinite.
    #[inline(always)]
    pub fn open_ends(&self) -> u8 {
        match self {
            Narrow { .. } => 0,
            Wide(_) => u8::from(!self.min().is_finite()) + u8::from(!self.max().is_finite()),
        }
    }

    #[inline(always)]
    pub fn min(&self) -> Value {
        match self {
            Narrow { least, .. } => Small(*least),
            Wide(intervals) => intervals[0].0.clone(),
        }
    }

    #[inline(always)]
    pub fn max(&self) -> Value {
        match self {
            Narrow { least, bits } => Small(least + WIDTH - 1 - i64::from(bits.leading_zeros())),
            Wide(intervals) => intervals[intervals.len() - 1].1.clone(),
        }
    }

    #[inline(always)]
    pub fn bounds(&self) -> Interval {
        (self.min(), self.max())
    }

    /// The value, if there is exactly one.
    #[inline(always)]
    pub fn single(&self) -> Option<Value> {
        self.is_single().then(|| self.min())
    }

    #[inline(always)]
    pub fn is_single(&self) -> bool {
        match self {
            Narrow { bits, .. } => *bits == 1,
            Wide(intervals) => matches!(&intervals[..], [(low, high)] if low == high),
        }
    }

    #[inline(always)]
    pub fn has_bounds_of(&self, other: &Domain) -> bool {
        match (self, other) {
            (Narrow { least, bits }, Narrow { least: other_least, bits: other_bits }) => {
                least == other_least && bits.leading_zeros() == other_bits.leading_zeros()
            }
            _ => self.bounds() == other.bounds(),
        }
    }

    #[inline]
    pub fn size(&self) -> Value {
        match self {
            Narrow { bits, .. } => Small(bits.count_ones().into()),
            Wide(intervals) => {
                intervals.iter().fold(intervals.len().into(), |size, (low, high)| &size + &(high - low))
            }
        }
    }

    #[inline(always)]
    pub fn contains(&self, value: &Value) -> bool {
        match self {
            Narrow { least, bits } => bits & bit_of(value, *least) != 0,
            Wide(intervals) => {
                let at = intervals.partition_point(|(_, high)| high < value);
                intervals.get(at).is_some_and(|(low, _)| low <= value)
            }
        }
    }

    /// The values of a finite domain, in ascending order.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        let (least, mut bits, intervals) = match self {
            Narrow { least, bits } => (*least, *bits, &[][..]),
            Wide(intervals) => (0, 0, &intervals[..]),
        };
        let narrow = std::iter::from_fn(move || {
            let lowest = (bits != 0).then(|| Small(least + i64::from(bits.trailing_zeros())))?;
            bits &= bits - 1;
            Some(lowest)
        });
        narrow.chain(intervals.iter().flat_map(|(low, high)| {
            std::iter::successors(Some(low.clone()), move |value| (value < high).then(|| value + &Value::ONE))
        }))
    }

    pub fn intervals(&self) -> Intervals {
        let (least, mut bits) = match self {
            Narrow { least, bits } => (*least, *bits),
            Wide(intervals) => return intervals.clone(),
        };
        let mut intervals = Intervals::new();
        while bits != 0 {
            let start = i64::from(bits.trailing_zeros());
            let end = start + i64::from((bits >> start).trailing_ones());
            intervals.push((Small(least + start), Small(least + end - 1)));
            bits &= bits_from(end);
        }
        intervals
    }

    #[inline(always)]
    pub fn without(&self, value: &Value) -> Domain {
        match self {
            Narrow { least, bits } => Domain::narrow(*least, bits & !bit_of(value, *least)),
            Wide(_) => {
                self.intersection(&Wide(smallvec![(Inf, value - &Value::ONE), (value + &Value::ONE, Sup)]))
            }
        }
    }

    #[inline(always)]
    pub fn within(&self, low: &Value, high: &Value) -> Domain {
        match self {
            Narrow { least, bits } => Domain::narrow(*least, bits & bits_between(low, high, *least)),
            Wide(intervals) => Domain::of_sorted(
                intervals.iter().map(|(from, to)| (from.max(low).clone(), to.min(high).clone())),
            ),
        }
    }

    pub fn intersection(&self, other: &Domain) -> Domain {
        match (self, other) {
            (Narrow { least, bits }, Narrow { least: other_least, bits: other_bits }) => {
                let aligned = match other_least - least {
                    distance if distance.abs() >= WIDTH => 0,
                    distance @ 0.. => other_bits << distance,
                    distance => other_bits >> -distance,
                };
                Domain::narrow(*least, bits & aligned)
            }
            (Narrow { least, bits }, Wide(intervals)) | (Wide(intervals), Narrow { least, bits }) => {
                Domain::narrow(*least, bits & bits_of(intervals, *least))
            }
            (Wide(left), Wide(right)) => {
                let (mut left, mut right) = (left.iter().peekable(), right.iter().peekable());
                Domain::of_sorted(std::iter::from_fn(|| {
                    let (&(low, high), &(other_low, other_high)) = (left.peek()?, right.peek()?);
                    if high < other_high { &mut left } else { &mut right }.next();
                    Some((low.max(other_low).clone(), high.min(other_high).clone()))
                }))
            }
        }
    }

    pub fn union(&self, other: &Domain) -> Domain {
        Domain::of_intervals(self.intervals().into_iter().chain(other.intervals()))
    }

    pub fn complement(&self) -> Domain {
        let intervals = self.intervals();
        let starts = [Inf].into_iter().chain(intervals.iter().map(|(_, high)| high + &Value::ONE));
        let ends = intervals.iter().map(|(low, _)| low - &Value::ONE).chain([Sup]);
        Domain::of_sorted(starts.zip(ends))
    }

    pub fn negated(&self) -> Domain {
        match (self, self.max()) {
            (Narrow { bits, .. }, Small(greatest)) if *bits != 0 => {
                Domain::narrow(-greatest, bits.reverse_bits() >> bits.leading_zeros())
            }
            _ => Domain::of_sorted(self.intervals().iter().rev().map(|(low, high)| (-high, -low))),
        }
    }

    /// The sums of each value and an integer.
    pub fn shifted(&self, offset: &Value) -> Domain {
        match (self, offset) {
            (Narrow { least, bits }, &Small(offset @ ..REACH)) if offset > -REACH => {
                Domain::narrow(least + offset, *bits)
            }
            _ => Domain::of_sorted(self.intervals().iter().map(|(low, high)| (low + offset, high + offset))),
        }
    }

    #[inline]
    fn narrow(origin: i64, bits: u128) -> Domain {
        if bits == 0 {
            return Domain::EMPTY;
        }
        let least = origin + i64::from(bits.trailing_zeros());
        let domain = Narrow { least, bits: bits >> bits.trailing_zeros() };
        if least.abs() < REACH { domain } else { Wide(domain.intervals()) }
    }

    /// Takes intervals that are sorted by their least values. They may be empty, touch or overlap.
    fn of_sorted(sorted: impl IntoIterator<Item = Interval>) -> Domain {
        let mut intervals = Intervals::new();
        for (low, high) in sorted {
            match intervals.last_mut() {
                _ if low > high || low == Sup || high == Inf => {}
                Some((_, end)) if low <= &*end + &Value::ONE => *end = high.max(end.clone()),
                _ => intervals.push((low, high)),
            }
        }
        match (intervals.first(), intervals.last()) {
            (None, _) => Domain::EMPTY,
            (Some(&(Small(least), _)), Some(&(_, Small(greatest))))
                if least.unsigned_abs() < REACH as u64 && greatest < least + WIDTH =>
            {
                Narrow { least, bits: bits_of(&intervals, least) }
            }
            _ => Wide(intervals),
        }
    }
}

/// How far `value` lies above `least`, cut off a little outside the range of bits.
#[inline]
fn position(value: &Value, least: i64) -> i64 {
    match value {
        Small(value) => value.saturating_sub(least).clamp(-1, WIDTH),
        _ if value.sign() < 0 => -1,
        _ => WIDTH,
    }
}

#[inline]
fn bit_of(value: &Value, least: i64) -> u128 {
    1u128.unbounded_shl(position(value, least) as u32)
}

#[inline]
fn bits_from(position: i64) -> u128 {
    u128::MAX.unbounded_shl(position.max(0) as u32)
}

#[inline]
fn bits_between(low: &Value, high: &Value, least: i64) -> u128 {
    bits_from(position(low, least)) & !bits_from(position(high, least) + 1)
}

fn bits_of(intervals: &[Interval], least: i64) -> u128 {
    intervals.iter().fold(0, |bits, (low, high)| bits | bits_between(low, high, least))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn operations_agree_with_sets_in_every_representation() {
        let mut random = fastrand::Rng::with_seed(9);
        for _ in 0..300 {
            let origin = [0, REACH - 70, -REACH - 70, i64::MAX - 70][random.usize(..4)];
            let spread = [10, 128, 300][random.usize(..3)];
            let mut value = || &Small(origin) + &Small(random.i64(0..spread));
            let [left, right]: [BTreeSet<Value>; 2] =
                [8, 150].map(|size| (0..size).map(|_| value()).collect());
            let (low, high) = (value(), value());
            let [domain, other] = [&left, &right].map(|set| Domain::of_values(set.iter().cloned()));
            let same = |result: Domain, values: &mut dyn Iterator<Item = Value>| {
                assert_eq!(result, Domain::of_values(values));
            };
            assert!(other.values().eq(right.iter().cloned()));
            assert_eq!(other.size(), right.len().into());
            assert_eq!(other.contains(&low), right.contains(&low));
            same(domain.intersection(&other), &mut left.intersection(&right).cloned());
            same(domain.intersection(&other.complement()), &mut left.difference(&right).cloned());
            same(domain.union(&other), &mut left.union(&right).cloned());
            same(other.without(&low), &mut other.values().filter(|value| *value != low));
            same(
                other.within(&low, &high),
                &mut other.values().filter(|value| (&low..=&high).contains(&value)),
            );
            same(other.negated(), &mut right.iter().map(|value| -value));
            same(other.shifted(&-&low), &mut right.iter().map(|value| value - &low));
        }
    }
}
