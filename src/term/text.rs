//! Work on texts so long that even a copy would keep an interrupt waiting.

use std::sync::Arc;

use super::{Pace, aside, checkpoint, paced};

/// So much text is gone through between two checkpoints.
pub const PIECE_BYTES: usize = if cfg!(test) { 1 << 6 } else { 1 << 20 };
/// A longer text is not even copied in one piece.
const HUGE_BYTES: usize = 32 * PIECE_BYTES;

/// A text in pieces, with a checkpoint between each two. The empty text has none.
#[inline]
pub fn pieces(mut text: &str) -> impl Iterator<Item = &str> {
    let mut is_first = true;
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        if !std::mem::take(&mut is_first) {
            checkpoint();
        }
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(PIECE_BYTES));
        Some(piece)
    })
}

#[inline]
pub fn push(target: &mut String, text: &str) {
    pieces(text).for_each(|piece| target.push_str(piece));
}

pub fn joined(parts: &[&str]) -> String {
    let mut whole = String::with_capacity(parts.iter().map(|part| part.len()).sum());
    paced(parts).for_each(|part| push(&mut whole, part));
    whole
}

pub fn repeated(character: char, count: usize) -> String {
    let piece = character.to_string().repeat(count.min(PIECE_BYTES));
    let mut parts = vec![&piece[..]; count / PIECE_BYTES];
    parts.push(&piece[..count % PIECE_BYTES * character.len_utf8()]);
    joined(&parts)
}

#[inline]
pub fn shared(text: &str) -> Arc<str> {
    if text.len() <= HUGE_BYTES { text.into() } else { shared_bytes(text.as_bytes()) }
}

/// The same, for bytes that are known to be UTF-8.
#[inline]
pub fn shared_bytes(bytes: &[u8]) -> Arc<str> {
    let share = |bytes: &[u8]| simdutf8::basic::from_utf8(bytes).expect("texts are kept as UTF-8").into();
    if bytes.len() <= HUGE_BYTES {
        return share(bytes);
    }
    let mut copy = Vec::with_capacity(bytes.len());
    for piece in bytes.chunks(PIECE_BYTES) {
        checkpoint();
        copy.extend_from_slice(piece);
    }
    aside(true, move || share(&copy))
}

pub fn character_count(text: &str) -> usize {
    pieces(text).map(|piece| piece.chars().count()).sum()
}

/// The same test, at a [`Pace`].
pub fn pacing(test: impl Fn(char) -> bool) -> impl FnMut(char) -> bool {
    let mut pace = Pace::default();
    move |character| {
        pace.step();
        test(character)
    }
}

/// The offset at which `wanted` first occurs.
pub fn find(text: &str, wanted: &str) -> Option<usize> {
    let mut start = 0;
    loop {
        // Windows overlap by the length of what is wanted.
        let next = text.ceil_char_boundary(start + PIECE_BYTES.max(wanted.len()));
        let end = text.ceil_char_boundary(next + wanted.len());
        let found = text[start..end].find(wanted);
        if found.is_some() || end == text.len() {
            return found.map(|offset| start + offset);
        }
        start = next;
        checkpoint();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_make_no_difference() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in (0..40).map(|step| step * PIECE_BYTES + step % 3) {
            let mut letters = |count| (0..count).map(|_| ['a', 'é', '€'][random.usize(..3)]).collect();
            let (text, wanted): (String, String) = (letters(length), letters(length % 7));
            assert_eq!(find(&text, &wanted), text.find(&wanted));
            assert_eq!(joined(&[&text, &wanted]), format!("{text}{wanted}"));
            assert_eq!((&*shared(&text), character_count(&text)), (&*text, length));
            assert_eq!(repeated('é', length), "é".repeat(length));
        }
    }
}
