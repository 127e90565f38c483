//! What keeps a walk over a cyclic or heavily shared term finite, at almost no cost to a small one.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Cell;

/// Most walks end within this many compounds, and so never touch a table.
const UNRECORDED_VISITS: usize = 256;

/// A sparse bit set of heap places. Neighbours share a word, so a long list makes a small table.
#[derive(Default)]
pub(super) struct Places(FxHashMap<usize, u64>);

impl Places {
    /// Adds the place that `cell` points to, and tells whether it is new.
    #[inline]
    pub fn insert(&mut self, cell: Cell) -> bool {
        let word = self.0.entry(cell.index() / 64).or_default();
        let bit = 1 << (cell.index() % 64);
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}

/// The compounds that a walk over one term has entered, but for the first few.
#[derive(Default)]
pub(super) struct Visits {
    count: usize,
    places: Places,
}

impl Visits {
    /// Notes a visit. True means that there was an earlier one; false does not rule that out.
    #[inline]
    pub fn seen(&mut self, compound: Cell) -> bool {
        self.count += 1;
        self.count > UNRECORDED_VISITS && !self.places.insert(compound)
    }
}

/// The pairs of compounds that a walk over two terms has entered.
///
/// A pair can repeat only if its left half does, so terms without sharing never fill the pair table.
#[derive(Default)]
pub struct Revisits {
    left: Visits,
    pairs: FxHashSet<(Cell, Cell)>,
}

impl Revisits {
    /// Notes a visit. True means that there was an earlier one, so the walk may skip the pair.
    #[inline]
    pub fn seen(&mut self, left: Cell, right: Cell) -> bool {
        self.left.seen(left) && !self.pairs.insert((left, right))
    }
}
