//! Sets of lanes.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::{Lane, Map};

const INLINE_WORDS: usize = 4;
/// How many spare masks a thread keeps in each size.
const SPARE_MASKS: usize = 256;

thread_local! {
    /// Spare storage, by the logarithm of its capacity.
    static POOL: RefCell<[Vec<Vec<u64>>; Lane::BITS as usize]> = RefCell::default();
}

/// One bit for each lane of a generation. Masks that meet have the same width.
#[derive(PartialEq, Eq, Default, Debug)]
pub struct Mask {
    words: SmallVec<[u64; INLINE_WORDS]>,
}

impl Clone for Mask {
    #[inline]
    fn clone(&self) -> Mask {
        match *self.words {
            [word] => Mask { words: SmallVec::from_buf_and_len([word; INLINE_WORDS], 1) },
            _ => Mask::build(self.words.len(), |words| words.extend_from_slice(&self.words)),
        }
    }
}

impl Drop for Mask {
    #[inline]
    fn drop(&mut self) {
        if self.words.spilled() {
            self.recycle();
        }
    }
}

impl Mask {
    pub fn empty(width: usize) -> Mask {
        Mask::filled(width, 0)
    }

    pub fn full(width: usize) -> Mask {
        let mut mask = Mask::filled(width, u64::MAX);
        if let Some(last) = mask.words.last_mut() {
            *last >>= width.wrapping_neg() % 64;
        }
        mask
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        match *self.words {
            [word] => word == 0,
            _ => self.words.chunks(16).all(|words| words.iter().fold(0, |any, word| any | word) == 0),
        }
    }

    #[inline]
    pub fn count(&self) -> usize {
        match *self.words {
            [word] => word.count_ones() as usize,
            _ => super::kernels::count(&self.words),
        }
    }

    #[inline]
    pub fn contains(&self, lane: usize) -> bool {
        self.words[lane / 64] >> (lane % 64) & 1 == 1
    }

    #[inline]
    pub fn insert(&mut self, lane: usize) {
        self.words[lane / 64] |= 1 << (lane % 64);
    }

    /// Adds lanes that are in order to an empty mask.
    pub fn insert_sorted(&mut self, lanes: &[Lane]) {
        // The word is gathered in a register, so that no store waits for the one before.
        let (words, mut current, mut word) = (&mut self.words[..], 0, 0);
        for &lane in lanes {
            let at = usize::from(lane) / 64;
            word = std::hint::select_unpredictable(at == current, word, 0) | 1 << (lane % 64);
            (words[at], current) = (word, at);
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    #[inline]
    pub fn first(&self) -> Option<usize> {
        self.iter().next()
    }

    pub fn last(&self) -> Option<usize> {
        let at = self.words.iter().rposition(|&word| word != 0)?;
        Some(at * 64 + self.words[at].ilog2() as usize)
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut words, mut word, mut base) = (self.words.iter(), 0u64, 0usize.wrapping_sub(64));
        std::iter::from_fn(move || {
            while word == 0 {
                word = *words.next()?;
                base = base.wrapping_add(64);
            }
            let bit = word.trailing_zeros() as usize;
            word &= word - 1;
            Some(base + bit)
        })
    }

    /// The lanes, in order.
    pub fn to_map(&self) -> Map {
        super::kernels::positions(&self.words, self.count())
    }

    pub fn intersects(&self, other: &Mask) -> bool {
        self.words.iter().zip(&other.words).any(|(own, other)| own & other != 0)
    }

    pub fn intersect(&mut self, other: &Mask) {
        self.combine(other, |own, other| own & other);
    }

    pub fn subtract(&mut self, other: &Mask) {
        self.combine(other, |own, other| own & !other);
    }

    pub fn unite(&mut self, other: &Mask) {
        self.combine(other, |own, other| own | other);
    }

    pub fn without(&self, other: &Mask) -> Mask {
        let mut rest = self.clone();
        rest.subtract(other);
        rest
    }

    /// Keeps the lanes that pass.
    #[inline]
    pub fn retain(&mut self, mut passes: impl FnMut(usize) -> bool) {
        for (at, word) in self.words.iter_mut().enumerate() {
            let mut rest = *word;
            while rest != 0 {
                let bit = rest.trailing_zeros();
                *word ^= u64::from(!passes(at * 64 + bit as usize)) << bit;
                rest &= rest - 1;
            }
        }
    }

    /// Takes out the lanes from `lane` on, and returns them.
    pub fn split_off(&mut self, lane: usize) -> Mask {
        let mut later = self.clone();
        later.remove_before(lane);
        self.subtract(&later);
        later
    }

    pub fn remove_before(&mut self, lane: usize) {
        let whole = (lane / 64).min(self.words.len());
        self.words[..whole].fill(0);
        if let Some(word) = self.words.get_mut(whole) {
            *word &= u64::MAX << (lane % 64);
        }
    }

    #[inline]
    pub(super) fn words(&self) -> &[u64] {
        &self.words
    }

    #[inline]
    pub(super) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline]
    fn filled(width: usize, word: u64) -> Mask {
        match width.div_ceil(64) {
            length @ ..=INLINE_WORDS => {
                Mask { words: SmallVec::from_buf_and_len([word; INLINE_WORDS], length) }
            }
            length => Mask::build(length, |words| words.resize(length, word)),
        }
    }

    fn build(length: usize, fill: impl FnOnce(&mut Vec<u64>)) -> Mask {
        let capacity = length.max(2 * INLINE_WORDS).next_power_of_two();
        let spare = POOL.with_borrow_mut(|pool| pool[capacity.ilog2() as usize].pop());
        let mut words = spare.unwrap_or_else(|| Vec::with_capacity(capacity));
        words.clear();
        fill(&mut words);
        Mask { words: SmallVec::from_vec(words) }
    }

    fn recycle(&mut self) {
        let words = std::mem::take(&mut self.words).into_vec();
        // While a thread ends its pool may be gone, and then the storage is simply freed.
        let _ = POOL.try_with(|pool| {
            let spare = &mut pool.borrow_mut()[words.capacity().ilog2() as usize];
            if spare.len() < SPARE_MASKS {
                spare.push(words);
            }
        });
    }

    #[inline]
    fn combine(&mut self, other: &Mask, operation: impl Fn(u64, u64) -> u64) {
        debug_assert_eq!(self.words.len(), other.words.len());
        for (own, &other) in self.words.iter_mut().zip(&other.words) {
            *own = operation(*own, other);
        }
    }
}
