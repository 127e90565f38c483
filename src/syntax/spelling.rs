//! How single tokens are written.

use std::borrow::Cow;
use std::fmt::Write;

use super::lexer::{Rule, is_token, starts_as_variable};
use crate::term::paced;

/// The letter after a backslash, and the character that it stands for.
pub(super) const CONTROL_ESCAPES: [(char, char); 7] =
    [('a', '\x07'), ('b', '\x08'), ('t', '\t'), ('n', '\n'), ('v', '\x0B'), ('f', '\x0C'), ('r', '\r')];

/// The text of an atom, in quotes if it needs them to be read back.
pub fn quoted_atom(text: &str) -> Cow<'_, str> {
    if is_bare_atom(text) { text.into() } else { quoted(text, '\'').into() }
}

/// The shortest text that is read back as the same float.
pub fn float_text(value: f64) -> String {
    if value.is_nan() {
        return "1.5NaN".into();
    }
    if value.is_infinite() {
        return if value < 0.0 { "-1.0Inf" } else { "1.0Inf" }.into();
    }
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        return format!("{value:?}");
    }
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let fraction = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with('-') { "" } else { "+" };
    format!("{digits}{fraction}e{sign}{exponent}")
}

/// The name that `'$VAR'(number)` stands for: `A` to `Z`, then `A1` and so on.
pub fn variable_name(number: u64) -> String {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { letter.into() } else { format!("{letter}{}", number / 26) }
}

/// Ends the text of a term, with a space first if the dot would join its last token.
pub fn push_full_stop(text: &mut String) {
    text.push_str(if text.ends_with(is_symbol_character) { " ." } else { "." });
}

pub(super) fn quoted(text: &str, quote: char) -> String {
    let mut written = String::with_capacity(text.len() + 2);
    written.push(quote);
    for character in paced(text.chars()) {
        if character == quote || character == '\\' {
            written.extend(['\\', character]);
        } else if !character.is_control() {
            written.push(character);
        } else if let Some(&(letter, _)) = CONTROL_ESCAPES.iter().find(|&&(_, known)| known == character) {
            written.extend(['\\', letter]);
        } else {
            let _ = write!(written, "\\x{:X}\\", u32::from(character));
        }
    }
    written.push(quote);
    written
}

/// Whether two tokens would be read as one if nothing stood between these characters.
pub(super) fn would_join(last: char, next: char) -> bool {
    if is_word_character(last) {
        is_word_character(next)
    } else if is_symbol_character(last) {
        is_symbol_character(next)
    } else {
        last == next && matches!(last, '\'' | '"')
    }
}

pub fn is_symbol_character(character: char) -> bool {
    match character {
        '<'..='@' | '-'..='/' | ':' | '\\' | '+' | '*' | '^' | '~' | '#' | '$' | '&' => true,
        _ => !character.is_ascii() && is_token(Rule::symbol, character.encode_utf8(&mut [0; 4])),
    }
}

fn is_word_character(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character == '_'
        || !character.is_ascii() && pest::unicode::XID_CONTINUE(character)
}

fn is_bare_atom(text: &str) -> bool {
    match text.chars().next() {
        None => false,
        Some('a'..='z') => paced(text.chars()).all(is_word_character),
        Some(first) if is_symbol_character(first) => {
            paced(text.chars()).all(is_symbol_character) && text != "." && !text.starts_with("/*")
        }
        Some(first) if first.is_ascii() => matches!(text, "[]" | "{}" | "!" | ";"),
        Some(_) => !starts_as_variable(text) && is_token(Rule::accented_word, text),
    }
}
