//! The two kernels that the compiler cannot derive from a plain loop.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_mut, cast_ref, cast_slice, cast_slice_mut};

use crate::bundle::lanes::kernels::wrapping;
use crate::bundle::lanes::{BLOCK, Lane};

#[inline]
#[target_feature(enable = "avx2")]
pub fn signs(bytes: [i8; BLOCK]) -> u64 {
    let [low, high]: [__m256i; 2] = cast(bytes);
    u64::from(_mm256_movemask_epi8(low) as u32) | u64::from(_mm256_movemask_epi8(high) as u32) << 32
}

/// A byte shuffle stays within each half of a register, so each half has a window of its own.
#[target_feature(enable = "avx2")]
pub fn gather<const SLIDES: bool, const VECTORS: usize>(
    values: &[u16],
    positions: &[Lane],
    results: &mut [u16],
) {
    let (positions, results): (&[__m256i], &mut [__m256i]) = (cast_slice(positions), cast_slice_mut(results));
    let window = |start: i32| values.get(usize::from(start as Lane)..)?.get(..8 * VECTORS);
    for (results, positions) in results.iter_mut().zip(positions) {
        let (mut offsets, mut windows) = (*positions, [window(0); 2]);
        if SLIDES {
            windows = [window(_mm256_cvtsi256_si32(offsets)), window(_mm256_extract_epi32::<4>(offsets))];
            offsets = _mm256_sub_epi16(offsets, _mm256_shuffle_epi8(offsets, _mm256_set1_epi16(0x0100)));
        }
        let excess = _mm256_subs_epu16(offsets, _mm256_set1_epi16(8 * VECTORS as i16 - 1));
        let ([Some(low), Some(high)], true) = (windows, !SLIDES || _mm256_testz_si256(excess, excess) == 1)
        else {
            gather_apart(values, cast_ref(positions), cast_mut(results));
            continue;
        };
        let mut bytes = _mm256_add_epi16(
            _mm256_mullo_epi16(offsets, _mm256_set1_epi16(0x0202)),
            _mm256_set1_epi16(0x0100),
        );
        let mut found = _mm256_setzero_si256();
        for (&low, &high) in low.as_chunks::<8>().0.iter().zip(high.as_chunks::<8>().0) {
            // An index past 15 gets its top bit set, and so picks zero.
            let control = if VECTORS == 1 { bytes } else { _mm256_adds_epu8(bytes, _mm256_set1_epi8(0x70)) };
            found =
                _mm256_or_si256(found, _mm256_shuffle_epi8(_mm256_set_m128i(cast(high), cast(low)), control));
            bytes = _mm256_sub_epi8(bytes, _mm256_set1_epi8(16));
        }
        *results = found;
    }
}

/// Inlined, it would make the compiler read every vector of positions piece by piece.
#[inline(never)]
fn gather_apart(values: &[u16], positions: &[Lane; 16], results: &mut [u16; 16]) {
    for (result, &position) in results.iter_mut().zip(positions) {
        *result = *wrapping(values, position.into());
    }
}
