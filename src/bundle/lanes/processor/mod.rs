//! Chooses vector instructions at run time, so that one binary is fast everywhere.
//!
//! The compiler builds each kernel once for each [`InstructionSet`]. Calling such a build is the
//! only `unsafe` here. With baseline x86-64 instructions alone, searches take half as long again.
#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::LazyLock;

use super::{BLOCK, Lane};

/// A set of instructions that this processor has: there is no other way to get one.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(Level);

#[derive(Clone, Copy, Debug)]
enum Level {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl InstructionSet {
    #[inline]
    pub fn best() -> InstructionSet {
        static BEST: LazyLock<Option<InstructionSet>> = LazyLock::new(|| InstructionSet::available().pop());
        #[cfg(test)]
        if let Some(chosen) = UNDER_TEST.get() {
            return chosen;
        }
        BEST.unwrap_or(InstructionSet(Level::Portable))
    }

    /// From the plainest to the widest.
    pub fn available() -> Vec<InstructionSet> {
        #[cfg(target_arch = "x86_64")]
        let vector_levels = {
            use std::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("bmi1") && has!("bmi2") && has!("popcnt");
            let avx512 = avx2 && has!("avx512f") && has!("avx512dq") && has!("avx512vl") && has!("avx512bw");
            [avx2.then_some(Level::Avx2), avx512.then_some(Level::Avx512)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let vector_levels = [None];
        std::iter::once(Level::Portable)
            .chain(vector_levels.into_iter().flatten())
            .map(InstructionSet)
            .collect()
    }

    /// Runs a kernel. It must be marked `#[inline(always)]` to be built for these instructions.
    #[inline]
    pub fn run<R>(self, kernel: impl FnOnce(InstructionSet) -> R) -> R {
        match self.0 {
            Level::Portable => kernel(InstructionSet(Level::Portable)),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => {
                debug_assert!(is_x86_feature_detected!("avx2"));
                // SAFETY: `available` made this level only after finding each feature that is enabled.
                unsafe { with_avx2(kernel) }
            }
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => {
                debug_assert!(is_x86_feature_detected!("avx512f"));
                // SAFETY: as above.
                unsafe { with_avx512(kernel) }
            }
        }
    }

    /// A bit for each byte, set if the byte is negative.
    #[inline(always)]
    pub fn signs(self, bytes: [i8; BLOCK]) -> u64 {
        #[cfg(target_arch = "x86_64")]
        if !matches!(self.0, Level::Portable) {
            debug_assert!(is_x86_feature_detected!("avx2"));
            // SAFETY: both vector levels include AVX2.
            return unsafe { x86::signs(bytes) };
        }
        // The product holds the top bits of eight bytes in its own top byte.
        let of_eight =
            |bytes: u64| (u64::from_le(bytes) & 0x8080_8080_8080_8080).wrapping_mul(0x2_0408_1020_4081) >> 56;
        bytemuck::cast::<_, [u64; 8]>(bytes)
            .into_iter()
            .rev()
            .fold(0, |bits, eight| bits << 8 | of_eight(eight))
    }

    /// A way to gather from `length` values of 16 bits, if neighbouring positions seem to lie close.
    #[inline]
    pub fn shuffle(self, length: usize, positions: &[Lane]) -> Option<Shuffle> {
        if matches!(self.0, Level::Portable) || positions.len() < 16 {
            return None;
        }
        if length <= 32 {
            return Some(Shuffle { vectors: length.div_ceil(8), slides: false });
        }
        // How far sixteen positions reach on average. Eight should seldom reach past their window.
        let reach =
            16 * usize::from(positions[positions.len() - 1].checked_sub(positions[0])?) / positions.len();
        let vectors = [5, 16, 28, 42].iter().position(|&most| reach <= most)? + 1;
        Some(Shuffle { vectors, slides: true })
    }
}

/// Gathers eight values at once from a window of some vectors. It is made only where there is AVX2.
#[derive(Clone, Copy)]
pub struct Shuffle {
    vectors: usize,
    /// Whether each window starts at the first position, rather than at the first value.
    slides: bool,
}

impl Shuffle {
    /// Positions outside their window are gathered one by one. `values` is padded storage.
    #[cfg(target_arch = "x86_64")]
    pub fn gather(self, values: &[u16], positions: &[Lane], results: &mut [u16]) {
        let gather = match (self.slides, self.vectors) {
            (true, 1) => x86::gather::<true, 1>,
            (true, 2) => x86::gather::<true, 2>,
            (true, 3) => x86::gather::<true, 3>,
            (true, _) => x86::gather::<true, 4>,
            (false, ..=2) => x86::gather::<false, 2>,
            (false, _) => x86::gather::<false, 4>,
        };
        debug_assert!(is_x86_feature_detected!("avx2"));
        // SAFETY: `shuffle` made this value only for a vector level, and both include AVX2.
        unsafe { gather(values, positions, results) }
    }

    #[cfg(not(target_arch = "x86_64"))]
    pub fn gather(self, _: &[u16], _: &[Lane], _: &mut [u16]) {
        unreachable!(
            "only x86-64 has a vector level, so nothing shuffles {} vectors, sliding: {}",
            self.vectors, self.slides
        )
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn with_avx2<R>(kernel: impl FnOnce(InstructionSet) -> R) -> R {
    kernel(InstructionSet(Level::Avx2))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512dq,avx512vl,avx512bw")]
fn with_avx512<R>(kernel: impl FnOnce(InstructionSet) -> R) -> R {
    kernel(InstructionSet(Level::Avx512))
}

#[cfg(test)]
thread_local!(pub static UNDER_TEST: std::cell::Cell<Option<InstructionSet>> = const { std::cell::Cell::new(None) });
