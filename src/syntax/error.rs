//! Places in a text, and what is wrong at them.

use std::fmt;

use crate::term::{Error, Fault, text};

/// A place in a text. Lines and columns count from one, and columns count characters.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Position {
    /// In bytes.
    pub offset: usize,
    pub line: usize,
    pub column: usize,
}

impl Position {
    pub const START: Position = Position { offset: 0, line: 1, column: 1 };

    /// The place just after `text`, which starts here.
    pub fn after(self, text: &str) -> Position {
        text::pieces(text).fold(self, Position::after_piece)
    }

    fn after_piece(self, text: &str) -> Position {
        let offset = self.offset + text.len();
        match text.rsplit_once('\n') {
            None => Position { offset, line: self.line, column: self.column + text.chars().count() },
            Some((lines, last)) => {
                let line = self.line + 1 + lines.bytes().filter(|&byte| byte == b'\n').count();
                Position { offset, line, column: 1 + last.chars().count() }
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct SyntaxError {
    pub message: String,
    pub position: Position,
    /// The text ended before the clause did, so more text might mend it.
    pub incomplete: bool,
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}: {}", self.position.line, self.position.column, self.message)
    }
}

impl From<SyntaxError> for Error {
    fn from(error: SyntaxError) -> Error {
        Fault::Syntax(error.message).into()
    }
}

/// A syntax error whose line is not yet known.
#[derive(Debug)]
pub(super) struct Flaw {
    pub message: String,
    /// In bytes from the start of the clause.
    pub offset: usize,
}

impl Flaw {
    #[cold]
    pub fn new(message: impl Into<String>, offset: usize) -> Flaw {
        Flaw { message: message.into(), offset }
    }
}

/// Says which character cannot stand outside quotes, by name if it is one that word processors put in.
pub(super) fn describe_illegal(character: char) -> String {
    let code = u32::from(character);
    let (name, replacement) = match character {
        '\u{2018}' => ("left single quotation mark", "'"),
        '\u{2019}' => ("right single quotation mark", "'"),
        '\u{201A}' => ("low single quotation mark", "'"),
        '\u{B4}' => ("acute accent", "'"),
        '\u{201C}' => ("left double quotation mark", "\""),
        '\u{201D}' => ("right double quotation mark", "\""),
        '\u{201E}' => ("low double quotation mark", "\""),
        '\u{AB}' | '\u{BB}' => ("angle quotation mark", "\""),
        '\u{2013}' => ("en dash", "-"),
        '\u{2014}' => ("em dash", "-"),
        '\u{2010}' | '\u{2011}' => ("typographic hyphen", "-"),
        '\u{2026}' => ("ellipsis", "..."),
        '\u{A0}' | '\u{202F}' => ("non-breaking space", "a plain space"),
        '\u{200B}' | '\u{FEFF}' => ("zero-width space", "nothing"),
        '\u{1B}' => ("escape, which starts a terminal's colour code such as ESC[32m", "nothing"),
        _ if character.is_whitespace() => ("typographic space", "a plain space"),
        _ if character.is_control() => return format!("illegal control character U+{code:04X}"),
        _ => return format!("illegal character {character} (U+{code:04X})"),
    };
    format!("illegal character: {name} (U+{code:04X}); write {replacement} in its place")
}
