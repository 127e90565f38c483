//! Text that is padded out to column stops, for `format/2`.

use crate::stream::column_after;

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

    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
        self.column = text.chars().fold(self.column, column_after);
        if !self.fills.is_empty() && text.contains('\n') {
            self.fills.clear();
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
        for (from_last, (at, filler)) in self.fills.drain(..).rev().enumerate() {
            let count = share + usize::from(from_last < remainder);
            self.text.insert_str(at, &filler.to_string().repeat(count));
        }
        self.column += padding;
        self.last_stop = self.column;
    }
}
