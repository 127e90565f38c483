//! Text that is padded out to column stops, for `format/2`.

use crate::stream::column_after;
use crate::term::{paced, text};

#[derive(Default)]
pub(super) struct Columns {
    text: String,
    /// The column at the end of the text, from zero.
    column: usize,
    last_stop: usize,
    /// Where padding may go before the next stop, and what to pad with.
    fills: Vec<(usize, char)>,
}

impl Columns {
    pub fn starting_at(column: usize) -> Columns {
        Columns { column, ..Columns::default() }
    }

    pub fn column(&self) -> usize {
        self.column
    }

    pub fn last_stop(&self) -> usize {
        self.last_stop
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn into_text(self) -> String {
        self.text
    }

    pub fn push(&mut self, text: &str) {
        for piece in text::pieces(text) {
            self.text.push_str(piece);
            self.column = piece.chars().fold(self.column, column_after);
            if !self.fills.is_empty() && piece.contains('\n') {
                self.fills.clear();
            }
        }
    }

    pub fn mark_fill(&mut self, filler: char) {
        self.fills.push((self.text.len(), filler));
    }

    /// Pads to `stop`, sharing the padding among the fills. Text that is past it moves the stop.
    pub fn stop_at(&mut self, stop: usize) {
        if self.fills.is_empty() {
            self.mark_fill(' ');
        }
        let padding = stop.saturating_sub(self.column);
        let (share, remainder) = (padding / self.fills.len(), padding % self.fills.len());
        let (start, mut done) = (self.fills[0].0, 0);
        let unpadded = text::joined(&[&self.text[start..]]);
        self.text.truncate(start);
        for (from_last, (at, filler)) in self.fills.drain(..).rev().enumerate().rev() {
            text::push(&mut self.text, &unpadded[std::mem::replace(&mut done, at - start)..done]);
            self.text.extend(paced(std::iter::repeat_n(filler, share + usize::from(from_last < remainder))));
        }
        text::push(&mut self.text, &unpadded[done..]);
        self.column += padding;
        self.last_stop = self.column;
    }
}
