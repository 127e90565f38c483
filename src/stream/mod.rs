//! Streams: where a program's text comes from and goes to.

mod input;
mod output;
mod source;
mod table;

pub use input::Input;
pub use output::{Buffering, Output};
pub use source::{decode, read_source};
pub use table::{Channel, EofAction, Mode, Stream, StreamId, Streams};

/// How the characters of a text stream are stored.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Encoding {
    /// On input, a byte-order mark can make it UTF-16, and stray bytes are read as Windows-1252.
    #[default]
    Utf8,
    /// One byte for each character.
    Latin1,
}

/// How far a stream has come.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Progress {
    pub characters: usize,
    /// From one.
    pub line: usize,
    /// From zero.
    pub column: usize,
    /// Text is counted as UTF-8.
    pub bytes: usize,
}

impl Progress {
    pub const START: Progress = Progress { characters: 0, line: 1, column: 0, bytes: 0 };

    pub fn pass_text(&mut self, text: &str) {
        self.bytes += text.len();
        for character in text.chars() {
            self.characters += 1;
            self.line += usize::from(character == '\n');
            self.column = column_after(self.column, character);
        }
    }

    fn pass_byte(&mut self) {
        self.bytes += 1;
        self.characters += 1;
    }
}

/// Where a terminal's cursor is after it shows one more character.
pub fn column_after(column: usize, character: char) -> usize {
    match character {
        '\n' | '\r' => 0,
        '\t' => (column | 7) + 1,
        '\x08' => column.saturating_sub(1),
        _ => column + 1,
    }
}
