//! A scratch table for copying terms.

use crate::term::Cell;

/// Remembers a cell for each of some small numbers, and forgets them all in no time.
#[derive(Default)]
pub struct Memo {
    entries: Vec<(u64, Cell)>,
    round: u64,
}

impl Clone for Memo {
    fn clone(&self) -> Memo {
        Memo::default()
    }
}

impl Memo {
    #[inline]
    pub fn forget(&mut self) {
        self.round += 1;
    }

    #[inline]
    pub fn get(&self, key: usize) -> Option<Cell> {
        self.entries.get(key).filter(|(round, _)| *round == self.round).map(|&(_, cell)| cell)
    }

    #[inline]
    pub fn set(&mut self, key: usize, cell: Cell) {
        if key >= self.entries.len() {
            self.entries.resize(key + 64, (0, Cell::NIL));
        }
        self.entries[key] = (self.round, cell);
    }
}
