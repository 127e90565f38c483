//! The loops over lanes. They are plain Rust, shaped so that the compiler vectorises them.
//!
//! A kernel also computes the lanes of failed paths, which hold arbitrary values. So no operation
//! given to one may trap, and indexes wrap round instead of being checked.

use bytemuck::Pod;

use super::processor::InstructionSet;
use super::{Array, BLOCK, Bounds, Buffer, Lane, Map, Mask, Size, Values, Word, with_word};
use crate::term::Cell;

/// Kernels and their operations must own what they capture: the compiler does not vectorise a loop
/// that might write to it.
macro_rules! vectorised {
    (|$set:ident| $($body:tt)*) => {
        InstructionSet::best().run(#[inline(always)] move |$set| { $($body)* })
    };
    ($($body:tt)*) => { vectorised!(|_set| $($body)*) };
}

/// Values, and a number that a kernel adds to each on the way, which saves a pass.
#[derive(Clone, Copy)]
pub struct Operand<'a> {
    pub values: &'a Values,
    pub offset: i64,
}

impl<'a> From<&'a Values> for Operand<'a> {
    #[inline]
    fn from(values: &'a Values) -> Operand<'a> {
        Operand { values, offset: 0 }
    }
}

/// `operation` of each lane's two operands. They and the results must fit `size`.
#[inline]
pub fn combine(size: Size, operands: [Operand<'_>; 2], operation: impl Fn(i64, i64) -> i64) -> Values {
    match operands.map(|operand| operand.values) {
        [Values::Each(array), _] | [_, Values::Each(array)] => {
            Values::Each(with_word!(size, W => combine_words::<W>(array.width(), operands, operation).into()))
        }
        _ => Values::Same(on_constants(operands, operation)),
    }
}

/// Keeps the lanes whose two operands, which must fit `size`, pass.
#[inline]
pub fn filter(lanes: &mut Mask, size: Size, operands: [Operand<'_>; 2], passes: impl Fn(i64, i64) -> bool) {
    match operands.map(|operand| operand.values) {
        [Values::Same(_), Values::Same(_)] if on_constants(operands, &passes) => {}
        [Values::Same(_), Values::Same(_)] => lanes.clear(),
        _ => with_word!(size, W => filter_words::<W>(lanes, operands, passes)),
    }
}

pub fn keep_equal(lanes: &mut Mask, left: &Values, right: &Values) {
    filter(lanes, left.size().max(right.size()), [left.into(), right.into()], |left, right| left == right);
}

#[inline]
pub fn map<A: Copy, B: Pod>(values: &[A], operation: impl Fn(A) -> B) -> Buffer<B> {
    Buffer::build(values.len(), |results| {
        vectorised! {
            for (result, &value) in results.iter_mut().zip(values) {
                *result = operation(value);
            }
        }
    })
}

/// `values[position]` for each position.
#[inline]
pub fn gather<T: Pod>(values: &Buffer<T>, positions: &Map) -> Buffer<T> {
    let shorts = bytemuck::try_cast_slice(values.padded()).ok().filter(|_| size_of::<T>() == 2);
    let Some((shorts, shuffle)) = shorts.zip(InstructionSet::best().shuffle(values.len(), positions)) else {
        return gather_one_by_one(values, positions);
    };
    Buffer::build_blocks(positions.len(), |results| {
        shuffle.gather(shorts, positions.padded(), bytemuck::cast_slice_mut(results.as_flattened_mut()))
    })
}

pub fn gather_one_by_one<T: Pod, P: Pod + Into<u32>>(values: &Buffer<T>, positions: &Buffer<P>) -> Buffer<T> {
    let values = values.padded();
    Buffer::build_blocks(positions.len(), |results| {
        let results = &mut results.as_flattened_mut().as_chunks_mut::<8>().0[..positions.len().div_ceil(8)];
        for (results, positions) in results.iter_mut().zip(positions.padded().as_chunks::<8>().0) {
            for (result, &position) in results.iter_mut().zip(positions) {
                *result = *wrapping(values, position.into() as usize);
            }
        }
    })
}

/// The inverse of [`gather`], for `width` lanes of which those not named hold anything.
pub fn scatter<T: Pod>(values: &[T], positions: &[Lane], width: usize) -> Buffer<T> {
    Buffer::build(width, |results| {
        positions.iter().zip(values).for_each(|(&at, &value)| results[usize::from(at)] = value)
    })
}

/// `second` where `selector` is not zero, `first` elsewhere.
pub fn blend(selector: &Array, first: &Values, second: &Values) -> Array {
    with_word!(first.size().max(second.size()), W => {
        let words = [selector.words::<W>(), first.words(), second.words()];
        let [selectors, first, second] = words.each_ref().map(|words| words.blocks());
        let blended = Buffer::build_blocks(selector.width(), |results| vectorised! {
            for (at, (results, selectors)) in results.iter_mut().zip(selectors).enumerate() {
                let (first, second) = (wrapping(first, at), wrapping(second, at));
                for lane in 0..BLOCK {
                    results[lane] = first[lane] ^ (first[lane] ^ second[lane]) & -W::from(selectors[lane] != 0);
                }
            }
        });
        blended.into()
    })
}

/// The cell of 1 in the lanes of the mask, and of 0 in the others.
pub fn spread_mask(lanes: &Mask, width: usize) -> Buffer<i16> {
    Buffer::build_blocks(width, |results| {
        let (results, parts) = (results.as_flattened_mut().as_chunks_mut::<16>().0, lanes.words());
        vectorised! {
            for (results, &word) in results.as_chunks_mut::<4>().0.iter_mut().zip(parts) {
                for (quarter, results) in results.iter_mut().enumerate() {
                    let bits = (word >> (16 * quarter)) as u16;
                    let one = Cell::UNIT as i16;
                    *results = std::array::from_fn(|bit| if bits & 1 << bit == 0 { 0 } else { one });
                }
            }
        }
    })
}

/// The rows and the columns of consecutive places in a grid.
pub fn grid(places: std::ops::Range<usize>, columns: usize) -> [Map; 2] {
    // The pattern repeats after whole rows, so all but its start is a copy with later rows.
    let period = (columns * BLOCK.div_ceil(columns) * 4).min(places.len());
    let repeat = |step: usize, value: &dyn Fn(usize, usize) -> usize| {
        Map::build(places.len(), |results| {
            let (first, rest) = results.split_at_mut(period);
            let (mut row, mut column) = (places.start / columns, places.start % columns);
            for result in first.iter_mut() {
                *result = value(row, column) as Lane;
                (row, column) = if column + 1 == columns { (row + 1, 0) } else { (row, column + 1) };
            }
            vectorised! {
                for (results, round) in rest.chunks_mut(period).zip(1..) {
                    for (result, first) in results.iter_mut().zip(&*first) {
                        *result = first.wrapping_add((round * step) as Lane);
                    }
                }
            }
        })
    };
    [repeat(period / columns, &|row, _| row), repeat(0, &|_, column| column)]
}

/// Which numbers below `count` the cells of a selector hold. Any other value stands for the last.
pub fn numbers_among(selector: &Values, count: usize) -> Mask {
    let (mut found, last) = (Mask::empty(count), count - 1);
    let number = |bits: i64| Cell::from_bits(bits as u64).index().min(last);
    match selector {
        Values::Each(Array::Short(cells)) if count <= 32 => {
            let bit = move |&cell: &i16| 1u32 << u32::from(cell as u16 / Cell::UNIT as u16).min(last as u32);
            found.words_mut()[0] = vectorised! { cells.iter().map(bit).fold(0, |all, bit| all | bit) }.into();
        }
        Values::Each(cells) => (0..cells.width()).for_each(|lane| found.insert(number(cells.at(lane)))),
        Values::Same(cell) => found.insert(number(*cell)),
    }
    found
}

/// The bounds of the integers in some lanes.
pub fn bounds(operand: Operand<'_>, lanes: &Mask) -> Bounds {
    let (words, offset) = (operand.values.words::<i64>(), operand.offset);
    let (blocks, lanes) = (words.blocks(), lanes.words());
    let (least, most) = vectorised! {
        let (mut least, mut most) = (i64::MAX, i64::MIN);
        for (at, &word) in lanes.iter().enumerate() {
            for (bit, value) in wrapping(blocks, at).iter().enumerate() {
                let (value, is_in) = (value.wrapping_add(offset), word >> bit & 1 == 1);
                least = least.min(if is_in { value } else { i64::MAX });
                most = most.max(if is_in { value } else { i64::MIN });
            }
        }
        (least, most)
    };
    let [least, most] = [least, most].map(|bits| bits / Cell::UNIT);
    Bounds { least, most }
}

/// The least and the greatest entry.
pub fn extremes(map: &[Lane]) -> [usize; 2] {
    vectorised! {
        [map.iter().fold(Lane::MAX, |least, &entry| least.min(entry)), map.iter().fold(0, |most, &entry| most.max(entry))]
    }
    .map(usize::from)
}

#[inline]
pub fn map_pairs<A: Copy, B: Copy, C: Pod>(
    left: &[A],
    right: &[B],
    operation: impl Fn(A, B) -> C,
) -> Buffer<C> {
    Buffer::build(left.len(), |results| {
        vectorised! {
            for ((result, &left), &right) in results.iter_mut().zip(left).zip(right) {
                *result = operation(left, right);
            }
        }
    })
}

pub fn is_strictly_increasing(map: &[Lane]) -> bool {
    vectorised! {
        map.chunks(4 * BLOCK).zip(map[1..].chunks(4 * BLOCK)).all(|(earlier, later)| {
            earlier.iter().zip(later).fold(true, |all, (earlier, later)| all & (earlier < later))
        })
    }
}

pub(super) fn count(words: &[u64]) -> usize {
    vectorised! { words.iter().fold(0, |sum, word| sum + word.count_ones() as usize) }
}

/// The numbers of the set bits, of which there are `count`.
pub(super) fn positions(words: &[u64], count: usize) -> Map {
    /// The positions of the set bits of each byte.
    static IN_BYTE: [[Lane; 8]; 256] = {
        let (mut table, mut at) = ([[0; 8]; 256], 0usize);
        while at < 256 * 8 {
            let (byte, bit) = (at / 8, at % 8);
            table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as Lane;
            at += 1;
        }
        table
    };
    Map::build(count, |lanes| {
        vectorised! {
            let mut filled = 0;
            for (at, &(mut word)) in words.iter().enumerate() {
                let (base, own) = ((at * BLOCK) as Lane, word.count_ones() as usize);
                // Writing eight for each byte, however many it has, avoids a hard branch.
                if let Some(room) = lanes.get_mut(filled..filled + BLOCK + 8).filter(|_| own > 3) {
                    let mut next = 0;
                    for (byte, offset) in word.to_le_bytes().into_iter().zip([0, 8, 16, 24, 32, 40, 48, 56]) {
                        let found = IN_BYTE[usize::from(byte)].map(|bit| bit | base | offset);
                        room[next % BLOCK..][..8].copy_from_slice(&found);
                        next += byte.count_ones() as usize;
                    }
                } else {
                    for lane in &mut lanes[filled..][..own] {
                        *lane = base | word.trailing_zeros() as Lane;
                        word &= word - 1;
                    }
                }
                filled += own;
            }
        }
    })
}

/// An element of padded storage, whose length is a power of two.
#[inline(always)]
pub(super) fn wrapping<T>(padded: &[T], at: usize) -> &T {
    &padded[at & padded.len().checked_sub(1).expect("storage is never empty")]
}

#[inline]
fn on_constants<R>(operands: [Operand<'_>; 2], operation: impl Fn(i64, i64) -> R) -> R {
    let [left, right] = operands.map(|operand| operand.values.at(0).wrapping_add(operand.offset));
    operation(left, right)
}

#[inline(always)]
fn shifted<W: Word>(word: W, offset: i64) -> i64 {
    W::truncate(word.into().wrapping_add(offset)).into()
}

fn combine_words<W: Word>(
    width: usize,
    operands: [Operand<'_>; 2],
    operation: impl Fn(i64, i64) -> i64,
) -> Buffer<W> {
    let (words, offsets) = (operands.map(|side| side.values.words::<W>()), operands.map(|side| side.offset));
    let (left, right) = (words[0].blocks(), words[1].blocks());
    Buffer::build_blocks(width, |results| {
        vectorised! {
            let [left_offset, right_offset] = offsets;
            for (at, results) in results.iter_mut().enumerate() {
                for ((result, &left), &right) in results.iter_mut().zip(wrapping(left, at)).zip(wrapping(right, at)) {
                    *result = W::truncate(operation(shifted(left, left_offset), shifted(right, right_offset)));
                }
            }
        }
    })
}

fn filter_words<W: Word>(lanes: &mut Mask, operands: [Operand<'_>; 2], passes: impl Fn(i64, i64) -> bool) {
    let (words, offsets) = (operands.map(|side| side.values.words::<W>()), operands.map(|side| side.offset));
    let (left, right, lanes) = (words[0].blocks(), words[1].blocks(), lanes.words_mut());
    vectorised! { |set|
        let [left_offset, right_offset] = offsets;
        for (at, word) in lanes.iter_mut().enumerate() {
            let mut passed = [0; BLOCK];
            for ((passed, &left), &right) in passed.iter_mut().zip(wrapping(left, at)).zip(wrapping(right, at)) {
                *passed = -i8::from(passes(shifted(left, left_offset), shifted(right, right_offset)));
            }
            *word &= set.signs(passed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::processor::UNDER_TEST;
    use super::*;

    fn with_every_instruction_set(mut check: impl FnMut(&mut fastrand::Rng, usize, &str)) {
        let mut random = fastrand::Rng::with_seed(1996);
        for set in InstructionSet::available() {
            UNDER_TEST.set(Some(set));
            for width in [1, 5, 64, 65, 1000, 4096] {
                check(&mut random, width, &format!("{set:?} on {width} lanes"));
            }
        }
    }

    #[test]
    fn arithmetic_kernels_agree_with_a_plain_loop() {
        with_every_instruction_set(|random, width, case| {
            let mut column =
                |size| Array::from(Buffer::collect((0..width).map(|_| random.i64(-3..=3)))).resized(size);
            let selector = column(Size::Short);
            let columns = [Size::Short, Size::Medium, Size::Long].map(|size| Values::Each(column(size)));
            let all: Vec<&Values> = columns.iter().chain([&Values::Same(1)]).collect();
            for (&first, &second) in all.iter().flat_map(|first| all.iter().map(move |other| (first, other)))
            {
                let (size, operands) = (first.size(), [Operand { values: first, offset: 2 }, second.into()]);
                let products = combine(size, operands, i64::wrapping_mul);
                let blended = blend(&selector, first, second);
                let mut less = Mask::full(width);
                filter(&mut less, size, operands, |first, second| first < second);
                let flags = spread_mask(&less, width);
                let mut expected = Vec::new();
                for lane in 0..width {
                    let (first, second) = (first.at(lane), second.at(lane));
                    assert_eq!(products.at(lane), (first + 2) * second, "{case}");
                    assert_eq!(
                        blended.at(lane),
                        if selector.at(lane) == 0 { first } else { second },
                        "{case}"
                    );
                    assert_eq!(flags[lane], 8 * i16::from(first + 2 < second), "{case}");
                    expected.extend((first + 2 < second).then_some(lane as Lane));
                }
                assert_eq!(less.to_map()[..], expected, "{case}");
            }
        });
    }

    #[test]
    fn gathers_agree_with_a_plain_loop() {
        with_every_instruction_set(|random, width, case| {
            for (length, is_sorted) in
                [1, 7, 20, 64, 300, 2000, 9000].into_iter().flat_map(|n| [(n, true), (n, false)])
            {
                let values = Buffer::collect((0..length).map(|_| random.i16(..)));
                let mut positions: Vec<Lane> = (0..width).map(|_| random.u16(..length)).collect();
                if is_sorted {
                    positions.sort_unstable();
                }
                let expected: Vec<i16> = positions.iter().map(|&at| values[usize::from(at)]).collect();
                assert_eq!(gather(&values, &Map::collect(positions.into_iter()))[..], expected, "{case}");
            }
        });
    }

    #[test]
    fn a_grid_counts_along_its_rows() {
        with_every_instruction_set(|random, width, case| {
            for columns in [1, 2, 11, 64, 700] {
                let start = random.usize(..3000);
                let [rows, numbers] = grid(start..start + width, columns);
                let found = rows.iter().zip(&*numbers).map(|(&row, &number)| (row.into(), number.into()));
                assert!(
                    found.eq((start..start + width).map(|place| (place / columns, place % columns))),
                    "{case}"
                );
            }
        });
    }
}
