//! What keeps a walk over a cyclic or heavily shared term finite, at almost no cost to a small one.

use std::collections::hash_map::Entry;
use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Bulky, Cell, Pace, paced};

/// Most walks end within this many compounds, and so never touch a table.
const UNRECORDED_VISITS: usize = 256;

/// A [`PlaceMap`] keeps this many entries in one table.
const FEW_ENTRIES: usize = 1 << 12;
const CELLS_PER_REGION: usize = 1 << 16;

/// A map from places on a heap. A large one has a table for each region of the heap, because one table
/// of millions of entries would miss the cache, and could not be interrupted while it grows.
pub struct PlaceMap<Value: Send + 'static, Key: Send + 'static = Cell> {
    first: FxHashMap<Key, Value>,
    regions: Bulky<FxHashMap<Key, Value>, 16>,
}

impl<Value: Send> PlaceMap<Value> {
    #[inline]
    pub fn entry(&mut self, cell: Cell) -> Entry<'_, Cell, Value> {
        self.entry_at(cell.index(), cell)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> Option<&Value> {
        self.first.get(&cell).or_else(|| self.regions.get(cell.index() / CELLS_PER_REGION)?.get(&cell))
    }
}

/// Of two values for one place, the later is kept.
impl<Value: Send> FromIterator<(Cell, Value)> for PlaceMap<Value> {
    fn from_iter<Pairs: IntoIterator<Item = (Cell, Value)>>(pairs: Pairs) -> Self {
        let mut map = PlaceMap::default();
        paced(pairs).for_each(|(cell, value)| _ = map.entry(cell).insert_entry(value));
        map
    }
}

impl<Value: Send, Key: Send + Hash + Eq> PlaceMap<Value, Key> {
    #[inline]
    fn entry_at(&mut self, index: usize, key: Key) -> Entry<'_, Key, Value> {
        if self.first.len() < FEW_ENTRIES || self.first.contains_key(&key) {
            return self.first.entry(key);
        }
        let region = index / CELLS_PER_REGION;
        let count = self.regions.len().max(region + 1);
        self.regions.resize_with(count, FxHashMap::default);
        self.regions[region].entry(key)
    }
}

impl<Value: Send, Key: Send> Default for PlaceMap<Value, Key> {
    fn default() -> Self {
        PlaceMap { first: FxHashMap::default(), regions: Bulky::default() }
    }
}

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
    pace: Pace,
}

impl Visits {
    /// Notes a visit. True means that there was an earlier one; false does not rule that out.
    #[inline]
    pub fn seen(&mut self, compound: Cell) -> bool {
        self.count += 1;
        self.count > UNRECORDED_VISITS && {
            self.pace.step();
            !self.places.insert(compound)
        }
    }
}

/// The pairs of compounds that a walk over two terms has entered.
///
/// A pair can repeat only if its left half does, so terms without sharing never fill the pair table.
#[derive(Default)]
pub struct Revisits {
    left: Visits,
    pairs: PlaceMap<(), (Cell, Cell)>,
}

impl Revisits {
    /// Notes a visit. True means that there was an earlier one, so the walk may skip the pair.
    #[inline]
    pub fn seen(&mut self, left: Cell, right: Cell) -> bool {
        self.left.seen(left) && {
            let entry = self.pairs.entry_at(left.index() + right.index(), (left, right));
            let is_known = matches!(entry, Entry::Occupied(_));
            entry.or_default();
            is_known
        }
    }
}
