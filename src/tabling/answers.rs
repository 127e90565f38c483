//! The answers of an unfinished table.

use super::rows::{Rows, is_flat};
use crate::term::Cell;

/// The index of so many answers is out of the cache, so further ones are looked up in batches, whose
/// waits for memory overlap.
const MANY: usize = 1 << 13;
const BATCH: usize = 32;

/// Answers only ever get added, so a consumer needs just a count to know what it has seen.
#[derive(Default)]
pub struct Answers {
    rows: Rows,
    /// Flat rows that have yet to be looked up, and how many they are.
    offered: (Vec<Cell>, usize),
    /// Under mode-directed tabling, the distinct keys, each with the number of its latest answer.
    keys: Rows,
    latest: smallvec::SmallVec<[usize; 2]>,
    is_replaced: smallvec::SmallVec<[bool; 16]>,
}

impl Answers {
    /// Whether the answer may be new.
    #[inline]
    pub fn add(&mut self, answer: &[Cell]) -> bool {
        if self.rows.len() < MANY || !is_flat(answer) {
            self.settle();
            return self.rows.insert(answer).1;
        }
        self.offered.0.extend(answer.iter().copied());
        self.offered.1 += 1;
        if self.offered.1 == BATCH {
            self.settle();
        }
        true
    }

    /// Roughly how many cells of memory they take.
    #[inline]
    pub fn size(&self) -> usize {
        self.rows.size() + self.keys.size()
    }

    /// Makes `answer` the one for `key`, and says whether that is a change.
    pub fn replace(&mut self, key: &[Cell], answer: &[Cell]) -> bool {
        match self.keys.insert(key) {
            (_, true) => self.latest.push(self.rows.len()),
            (key, _) if self.rows.get(self.latest[key]) == answer => return false,
            (key, _) => self.is_replaced[std::mem::replace(&mut self.latest[key], self.rows.len())] = true,
        }
        self.rows.push(answer);
        self.is_replaced.push(false);
        true
    }

    pub fn kept(&self, key: &[Cell]) -> Option<&[Cell]> {
        self.keys.find(key).map(|key| self.rows.get(self.latest[key]))
    }

    /// The first answer that still stands after `seen` others. Counts it as seen.
    #[inline]
    pub fn next(&mut self, seen: &mut usize) -> Option<&[Cell]> {
        if *seen == self.rows.len() {
            self.settle();
        }
        while self.is_replaced.get(*seen) == Some(&true) {
            *seen += 1;
        }
        let answer = (*seen < self.rows.len()).then(|| self.rows.get(*seen))?;
        *seen += 1;
        Some(answer)
    }

    pub fn is_empty(&self) -> bool {
        self.rows.len() == 0
    }

    pub fn finish(mut self) -> Rows {
        self.settle();
        if !self.is_replaced.contains(&true) {
            self.rows.drop_index();
            return self.rows;
        }
        let mut standing = Rows::default();
        self.latest.iter().for_each(|&number| standing.push(self.rows.get(number)));
        standing
    }

    #[inline]
    fn settle(&mut self) {
        let (cells, count) = (&mut self.offered.0, std::mem::take(&mut self.offered.1));
        if count > 0 {
            self.rows.insert_all(cells, count);
            cells.clear();
        }
    }
}
