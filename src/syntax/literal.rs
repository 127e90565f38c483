//! The values of number tokens and quoted tokens.

use std::borrow::Cow;
use std::str::Chars;

use dashu_int::IBig;

use super::spelling::CONTROL_ESCAPES;
use crate::term::{Cell, Heap, LONG_INTEGER_BITS, Term, Terms, aside};

/// The value of a number token.
pub(super) fn number(text: &str, strict: bool, heap: &mut Heap) -> Result<Cell, String> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    match rest.split_at_checked(1) {
        None | Some(("_", _)) => integer(text, 10, heap),
        Some(("x", rest)) => integer(rest, 16, heap),
        Some(("o", rest)) => integer(rest, 8, heap),
        Some(("b", rest)) => integer(rest, 2, heap),
        Some(("'", rest)) => match digits.parse() {
            Ok(radix @ 2..=36) => integer(rest, radix, heap),
            _ if digits == "0" => character_code(rest, strict),
            _ => Err("a base must be from 2 to 36".into()),
        },
        Some(_) => float(text).map(|value| heap.float(value)),
    }
}

/// The negative of a number; any other term as it is.
pub(super) fn negated(number: Cell, heap: &mut Heap) -> Cell {
    match heap.view(number) {
        Term::Int(value) => heap.integer(-value),
        Term::BigInt(value) => heap.big_integer(&-value),
        Term::Float(value) => heap.float(-value),
        _ => number,
    }
}

/// The text that a quoted token stands for.
pub(super) fn unquote(token: &str, strict: bool) -> Result<Cow<'_, str>, String> {
    unescape(&token[1..token.len() - 1], token.as_bytes()[0].into(), strict)
}

fn integer(digits: &str, radix: u32, heap: &mut Heap) -> Result<Cell, String> {
    if let Ok(value) = i64::from_str_radix(digits, radix) {
        return Ok(heap.integer(value));
    }
    let owned = digits.to_owned();
    match aside(digits.len() > LONG_INTEGER_BITS / 4, move || IBig::from_str_radix(&owned, radix)) {
        Ok(value) => Ok(heap.big_integer(&value)),
        Err(_) => Err(format!("{digits} is not a number in base {radix}")),
    }
}

fn character_code(text: &str, strict: bool) -> Result<Cell, String> {
    let character = unescape(text, '\'', strict)?.chars().next().ok_or("0' needs a character after it")?;
    Ok(Cell::int(u32::from(character).into()))
}

fn float(text: &str) -> Result<f64, String> {
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(_) => Err("this number is too large for a float".into()),
        Err(_) if text.ends_with("Inf") => Ok(f64::INFINITY),
        Err(_) => Ok(f64::NAN),
    }
}

fn unescape(text: &str, quote: char, strict: bool) -> Result<Cow<'_, str>, String> {
    if !text.chars().any(|character| character == '\\' || character == quote || character < ' ') {
        return Ok(text.into());
    }
    let mut decoded = String::with_capacity(text.len());
    let mut rest = text.chars();
    while let Some(character) = rest.next() {
        match character {
            '\\' => decoded.extend(escape(&mut rest, strict)?),
            '\0'..' ' if strict => {
                return Err("a control character in quotes must be written as an escape".into());
            }
            _ => decoded.push(character),
        }
        if character == quote {
            rest.next();
        }
    }
    Ok(decoded.into())
}

/// Decodes what follows a backslash. Some escapes stand for no character.
fn escape(rest: &mut Chars<'_>, strict: bool) -> Result<Option<char>, String> {
    if rest.as_str().starts_with(|next: char| next.is_digit(8)) {
        return numeric_escape(rest, 8, strict).map(Some);
    }
    let letter = rest.next().unwrap_or('\\');
    if let Some(&(_, control)) = CONTROL_ESCAPES.iter().find(|&&(known, _)| known == letter) {
        return Ok(Some(control));
    }
    match letter {
        '\\' | '\'' | '"' | '`' => Ok(Some(letter)),
        'x' => numeric_escape(rest, 16, strict).map(Some),
        '\n' if strict => Ok(None),
        'e' if !strict => Ok(Some('\x1B')),
        's' if !strict => Ok(Some(' ')),
        'u' | 'U' if !strict => {
            let width = if letter == 'u' { 4 } else { 8 };
            let digits: String = rest.take(width).filter(char::is_ascii_hexdigit).collect();
            if digits.len() < width {
                return Err(format!("\\{letter} needs {width} hexadecimal digits"));
            }
            character_with_code(&digits, 16).map(Some)
        }
        '\n' | 'c' if !strict => {
            let skips = |next: char| next.is_whitespace() && (letter == 'c' || next != '\n');
            *rest = rest.as_str().trim_start_matches(skips).chars();
            Ok(None)
        }
        _ => Err(format!("unknown escape \\{}; a backslash is written \\\\", letter.escape_debug())),
    }
}

fn numeric_escape(rest: &mut Chars<'_>, radix: u32, strict: bool) -> Result<char, String> {
    let text = rest.as_str();
    let (digits, after) = text.split_at(text.find(|next: char| !next.is_digit(radix)).unwrap_or(text.len()));
    *rest = match after.strip_prefix('\\') {
        Some(after) => after.chars(),
        None if strict => return Err("a numeric escape must end with a backslash".into()),
        None => after.chars(),
    };
    character_with_code(digits, radix)
}

fn character_with_code(digits: &str, radix: u32) -> Result<char, String> {
    let code = u32::from_str_radix(digits, radix).ok();
    code.and_then(char::from_u32).ok_or_else(|| "this escape is not the code of a character".into())
}
