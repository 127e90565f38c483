//! A short cut past the grammar for the few tokens that files of data are made of.
//!
//! `grammar.pest` defines the tokens, but pest takes more time over them than all the rest of reading. This
//! takes only tokens that cannot be meant in two ways, and leaves the clause to the grammar at the first other.

use std::ops::ControlFlow;

use super::{Dialect, Lexeme, Rule};
use crate::term::{Pace, paced};

/// Breaks with the length of the clause if it reaches the full stop. Otherwise it tells where to go on.
pub(super) fn scan<'a>(
    text: &'a str,
    dialect: Dialect,
    accept: &mut impl FnMut(Lexeme<'a>),
) -> ControlFlow<usize, usize> {
    let numeral = if dialect == Dialect::Iso { Rule::iso_number } else { Rule::number };
    let (mut start, mut pace) = (0, Pace::default());
    loop {
        pace.step();
        let rest = &text.as_bytes()[start..];
        let (rule, length) = match rest {
            [b' ' | b'\n', ..] => {
                start += 1;
                continue;
            }
            [b'.', b' ' | b'\n', ..] => return ControlFlow::Break(start + 1),
            [b'(' | b')' | b',' | b'[' | b']', ..] => (Rule::punctuation, Some(1)),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (Rule::word, word_length(rest)),
            [b'0'..=b'9', ..] => (numeral, number_length(rest)),
            [b'\'' | b'"', ..] => (Rule::quoted, quoted_length(rest)),
            _ => return ControlFlow::Continue(start),
        };
        let Some(length) = length else { return ControlFlow::Continue(start) };
        accept(Lexeme { rule, text: &text[start..start + length], start });
        start += length;
    }
}

fn word_length(bytes: &[u8]) -> Option<usize> {
    let length = paced(bytes).position(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_')?;
    bytes[length].is_ascii().then_some(length)
}

/// Digits, perhaps with a fraction, that end an argument.
fn number_length(bytes: &[u8]) -> Option<usize> {
    let digits_end = |from: usize| Some(from + bytes[from..].iter().position(|byte| !byte.is_ascii_digit())?);
    let mut length = digits_end(0)?;
    if let [b'.', b'0'..=b'9', ..] = bytes[length..] {
        length = digits_end(length + 1)?;
    }
    matches!(bytes[length], b',' | b')' | b']').then_some(length)
}

/// Text with no escape and no doubled quote.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let quote = bytes[0];
    let last = 1 + paced(&bytes[1..]).position(|&byte| byte == quote || byte == b'\\')?;
    (bytes[last] == quote && bytes.get(last + 1) != Some(&quote)).then_some(last + 1)
}

#[cfg(test)]
mod tests {
    use super::super::lexer;
    use super::*;

    #[test]
    fn it_finds_the_tokens_that_the_grammar_finds() {
        let pieces: Vec<&str> =
            r#"a|Z|_|é|e|x|0|12|.|.5|. |'|'a'|"|"b"|\|,|(|)|[|]| |{|}|%|-"#.split('|').collect();
        let mut random = fastrand::Rng::with_seed(1);
        for dialect in [Dialect::Default, Dialect::Iso, Dialect::Bim] {
            for _ in 0..10_000 {
                let text: String =
                    (0..random.usize(..8)).filter_map(|_| random.choice(&pieces).copied()).collect();
                let (mut quick, mut defined) = (Vec::new(), Vec::new());
                let parts = |Lexeme { rule, text, start }| (rule, text, start);
                let length = lexer::scan(&text, dialect, |lexeme| quick.push(parts(lexeme)));
                let defined_length =
                    lexer::scan_from(&text, 0, dialect, |lexeme| defined.push(parts(lexeme)));
                assert_eq!((quick, length), (defined, defined_length), "{text:?} in {dialect:?}");
            }
        }
    }
}
