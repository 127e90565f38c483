//! The loops over lanes. They are plain Rust, shaped so that the compiler vectorises them.
//!
//! A kernel also computes the lanes of failed paths, which hold arbitrary values. So no operation
//! given to one may trap, and indexes are clamped instead of checked.

use super::buffer::Element;
use super::processor::InstructionSet;
use super::{Buffer, Map, Mask, Values};
use crate::term::Cell;

macro_rules! vectorised {
    ($($body:tt)*) => {
        InstructionSet::best().run(#[inline(always)] || { $($body)* })
    };
}

/// `operation` of each lane's two values.
#[inline]
pub fn combine(left: &Values, right: &Values, operation: impl Fn(i64, i64) -> i64) -> Values {
    match (left, right) {
        (&Values::Same(left), &Values::Same(right)) => Values::Same(operation(left, right)),
        (Values::Each(left), &Values::Same(right)) => Values::Each(map(left, |left| operation(left, right))),
        (&Values::Same(left), Values::Each(right)) => {
            Values::Each(map(right, |right| operation(left, right)))
        }
        (Values::Each(left), Values::Each(right)) => Values::Each(Buffer::build(left.len(), |results| {
            vectorised! {
                for ((result, &left), &right) in results.iter_mut().zip(left.iter()).zip(right.iter()) {
                    *result = operation(left, right);
                }
            }
        })),
    }
}

#[inline]
pub fn map<A: Copy, B: Element>(values: &[A], operation: impl Fn(A) -> B) -> Buffer<B> {
    Buffer::build(values.len(), |results| {
        vectorised! {
            for (result, &value) in results.iter_mut().zip(values) {
                *result = operation(value);
            }
        }
    })
}

/// Keeps the lanes whose two values pass.
#[inline]
pub fn filter(lanes: &mut Mask, left: &Values, right: &Values, passes: impl Fn(i64, i64) -> bool) {
    match (left, right) {
        (&Values::Same(left), &Values::Same(right)) => {
            if !passes(left, right) {
                lanes.clear();
            }
        }
        (Values::Each(left), &Values::Same(right)) => {
            filter_pairs(lanes, left, left, |left, _| passes(left, right))
        }
        (&Values::Same(left), Values::Each(right)) => {
            filter_pairs(lanes, right, right, |right, _| passes(left, right));
        }
        (Values::Each(left), Values::Each(right)) => filter_pairs(lanes, left, right, passes),
    }
}

#[inline]
fn filter_pairs(
    lanes: &mut Mask,
    left: &Buffer<i64>,
    right: &Buffer<i64>,
    passes: impl Fn(i64, i64) -> bool,
) {
    let (left, right) = (left.padded().as_chunks::<64>().0, right.padded().as_chunks::<64>().0);
    let words = &mut lanes.words[..];
    vectorised! {
        for ((word, left), right) in words.iter_mut().zip(left).zip(right) {
            if *word != 0 {
                let mut passed = 0;
                for bit in 0..64 {
                    passed |= u64::from(passes(left[bit], right[bit])) << bit;
                }
                *word &= passed;
            }
        }
    }
}

/// `values[position]` for each position.
pub fn gather<T: Element>(values: &Buffer<T>, positions: &[u32]) -> Buffer<T> {
    let values = values.padded();
    let last = values.len().checked_sub(1).expect("storage is never empty");
    Buffer::collect(positions.iter().map(|&position| values[position as usize & last]))
}

/// The inverse of [`gather`], for `width` lanes of which those not named hold anything.
pub fn scatter<T: Element>(values: &[T], positions: &[u32], width: usize) -> Buffer<T> {
    Buffer::build(width, |results| {
        positions.iter().zip(values).for_each(|(&at, &value)| results[at as usize] = value)
    })
}

/// `second` where `selector` is not zero, `first` elsewhere.
pub fn blend(selector: &[i64], first: &Values, second: &Values) -> Buffer<i64> {
    let spread = |values: &Values| match values {
        Values::Each(buffer) => buffer.clone(),
        &Values::Same(value) => map(selector, |_| value),
    };
    let (first, second) = (spread(first), spread(second));
    Buffer::build(selector.len(), |results| {
        vectorised! {
            for (((result, &selector), &first), &second) in
                results.iter_mut().zip(selector).zip(first.iter()).zip(second.iter())
            {
                *result = if selector == 0 { first } else { second };
            }
        }
    })
}

/// `set` in the lanes of the mask, zero in the others.
pub fn spread_mask(lanes: &Mask, width: usize, set: i64) -> Buffer<i64> {
    let words = &lanes.words[..];
    Buffer::build(width, |results| {
        vectorised! {
            for (results, &word) in results.chunks_mut(64).zip(words) {
                for (bit, result) in results.iter_mut().enumerate() {
                    *result = if word >> bit & 1 == 1 { set } else { 0 };
                }
            }
        }
    })
}

/// The row, and the column as a cell, of consecutive places in a grid, from column `start` of row 0.
pub fn grid(places: usize, start: usize, columns: usize) -> (Map, Buffer<i64>) {
    // Exact, since places and columns are both far below 2^20.
    let reciprocal = (1u64 << 40).div_ceil(columns as u64);
    let places = Map::collect(start as u32..(start + places) as u32);
    let rows = map(&places, |place| ((u64::from(place) * reciprocal) >> 40) as u32);
    let cells = Buffer::build(places.len(), |cells| {
        vectorised! {
            for ((cell, &place), &row) in cells.iter_mut().zip(places.iter()).zip(rows.iter()) {
                *cell = i64::from(place.wrapping_sub(row.wrapping_mul(columns as u32))) * Cell::int(1).bits() as i64;
            }
        }
    });
    (rows, cells)
}

pub fn is_strictly_increasing(map: &[u32]) -> bool {
    vectorised! { map.iter().zip(&map[1..]).fold(true, |all, (earlier, later)| all & (earlier < later)) }
}

pub(super) fn count(words: &[u64]) -> usize {
    vectorised! { words.iter().fold(0, |sum, word| sum + word.count_ones() as usize) }
}

/// Writes the numbers of the set bits, of which there are `lanes.len()`.
pub(super) fn positions(words: &[u64], mut lanes: &mut [u32]) {
    vectorised! {
        for (base, &(mut word)) in (0..).step_by(64).zip(words) {
            let own;
            (own, lanes) = std::mem::take(&mut lanes).split_at_mut(word.count_ones() as usize);
            for lane in own {
                *lane = base + word.trailing_zeros();
                word &= word - 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::processor::UNDER_TEST;
    use super::*;

    #[test]
    fn every_instruction_set_agrees_with_a_plain_loop() {
        let mut random = fastrand::Rng::with_seed(1996);
        for (set, width) in InstructionSet::available()
            .into_iter()
            .flat_map(|set| [1, 5, 64, 65, 1000].map(|width| (set, width)))
        {
            UNDER_TEST.set(Some(set));
            let mut column = || Buffer::collect((0..width).map(|_| random.i64(-3..=3)));
            let (left, right) = (column(), column());
            let operands = [Values::Each(left.clone()), Values::Each(right), Values::Same(1)];
            for (first, second) in
                operands.iter().flat_map(|first| operands.iter().map(move |second| (first, second)))
            {
                let products = combine(first, second, i64::wrapping_mul);
                let blended = blend(&left, first, second);
                let mut less = Mask::full(width);
                filter(&mut less, first, second, |first, second| first < second);
                let flags = spread_mask(&less, width, 8);
                let mut expected = Vec::new();
                for lane in 0..width {
                    let (first, second) = (first.at(lane), second.at(lane));
                    assert_eq!(products.at(lane), first * second, "{set:?}");
                    assert_eq!(blended[lane], if left[lane] == 0 { first } else { second }, "{set:?}");
                    assert_eq!(flags[lane], 8 * i64::from(first < second), "{set:?}");
                    expected.extend((first < second).then_some(lane as u32));
                }
                assert_eq!(less.to_map()[..], expected, "{set:?}");
            }
        }
    }
}
