//! Chooses vector instructions at run time, so that one binary is fast everywhere.
//!
//! The compiler builds each kernel once for each [`InstructionSet`]. Calling such a build is the
//! only `unsafe` here. Baseline x86-64 has no 64-bit vector comparison, which most kernels need.
#![allow(unsafe_code)]

use std::sync::LazyLock;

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
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        match self.0 {
            Level::Portable => kernel(),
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
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
fn with_avx2<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512dq,avx512vl,avx512bw")]
fn with_avx512<R>(kernel: impl FnOnce() -> R) -> R {
    kernel()
}

#[cfg(test)]
thread_local!(pub static UNDER_TEST: std::cell::Cell<Option<InstructionSet>> = const { std::cell::Cell::new(None) });
