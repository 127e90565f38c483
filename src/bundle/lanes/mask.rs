//! Sets of lanes.

use smallvec::{SmallVec, smallvec};

use super::Map;

/// One bit for each lane of a generation. Masks that meet have the same width.
#[derive(PartialEq, Eq, Default, Debug)]
pub struct Mask {
    pub(super) words: SmallVec<[u64; 4]>,
}

impl Clone for Mask {
    #[inline]
    fn clone(&self) -> Mask {
        Mask { words: SmallVec::from_slice(&self.words) }
    }
}

impl Mask {
    pub fn empty(width: usize) -> Mask {
        Mask { words: smallvec![0; width.div_ceil(64)] }
    }

    pub fn full(width: usize) -> Mask {
        let mut words: SmallVec<_> = smallvec![u64::MAX; width.div_ceil(64)];
        if let Some(last) = words.last_mut() {
            *last >>= width.wrapping_neg() % 64;
        }
        Mask { words }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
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
        Map::build(self.count(), |lanes| super::kernels::positions(&self.words, lanes))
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
    fn combine(&mut self, other: &Mask, operation: impl Fn(u64, u64) -> u64) {
        debug_assert_eq!(self.words.len(), other.words.len());
        for (own, &other) in self.words.iter_mut().zip(&other.words) {
            *own = operation(*own, other);
        }
    }
}
