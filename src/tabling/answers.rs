//! The answers of an unfinished table.

use super::rows::{Batch, Rows, is_flat};
use crate::term::Cell;

/// The index of so many answers is out of the cache, so further ones are looked up in batches, whose
/// waits for memory overlap.
const MANY: usize = 1 << 13;
const BATCH: usize = 32;

/// Answers only ever get added, so a consumer needs just a count to know what it has seen.
#[derive(Default)]
pub struct Answers {
    rows: Rows,
    /// The rows that have yet to be looked up.
    offered: Batch,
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
        self.offered.push(answer.iter().copied());
        if self.offered.len() == BATCH {
            self.settle();
        }
        true
    }

    /// Empties a batch into the table, and says whether any answer was new.
    pub fn add_all(&mut self, batch: &mut Batch) -> bool {
        self.settle();
        let before = self.len();
        self.rows.insert_all(batch);
        self.len() > before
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

    /// Not counting the rows that have yet to be looked up.
    #[inline]
    pub fn len(&self) -> usize {
        self.rows.len()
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
        if self.offered.len() > 0 {
            self.rows.insert_all(&mut self.offered);
        }
    }
}
