//! Facts with atomic arguments, stored by column so that a column of keys can probe them.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Program;
use crate::bundle::lanes::{Bounds, Buffer, Values, kernels};
use crate::database::{Database, PredicateId};
use crate::term::Cell;

pub struct Table {
    columns: Vec<Buffer<i64>>,
    pub bounds: Vec<Option<Bounds>>,
    /// By the set of arguments that are bound, as bits.
    indexes: Mutex<FxHashMap<u64, Arc<Index>>>,
}

/// The rows, sorted so that those with equal keys are together and in clause order.
pub struct Index {
    pub columns: Vec<Buffer<i64>>,
    /// Open addressing, at most a quarter full. An empty range is a free slot.
    slots: Vec<Slot>,
    shift: u32,
    /// Four bits for each slot, set where a hash falls. Unlike the slots, they stay in the cache.
    sieve: Vec<u64>,
}

#[derive(Clone, Default)]
struct Slot {
    hash: i64,
    rows: Range<u32>,
}

impl Table {
    pub(super) fn new(database: &Database, id: PredicateId, program: &mut Program) -> Option<Table> {
        let (store, arity) = (&database[database[id].store], database[id].functor.arity());
        let is_flat = |clause: &Arc<crate::database::Clause>| {
            clause.head_arguments().iter().all(|cell| cell.is_atomic())
        };
        if !store.has_only_facts() || store.len() < 2 || arity > 64 || !database.clauses(id).all(is_flat) {
            return None;
        }
        let (mut columns, mut bounds) = (Vec::new(), Vec::new());
        for at in 0..arity {
            let cells: Vec<Cell> = database
                .clauses(id)
                .map(|clause| program.constant(&clause.term, clause.head_arguments()[at]))
                .collect();
            bounds.push(Bounds::of(cells.iter().copied()));
            columns.push(Buffer::collect(cells.iter().map(|cell| cell.bits() as i64)));
        }
        (arity > 0).then(|| Table { columns, bounds, indexes: Mutex::default() })
    }

    pub fn index(&self, bound: u64) -> Arc<Index> {
        self.indexes.lock().entry(bound).or_insert_with(|| Arc::new(self.build_index(bound))).clone()
    }

    fn build_index(&self, bound: u64) -> Index {
        let keys = self.columns.iter().enumerate().filter(|(at, _)| bound >> at & 1 == 1);
        let keys: Vec<_> = keys.map(|(_, column)| Values::Each(column.clone())).collect();
        let hashes = Index::hashes(&keys);
        let mut order: Vec<u32> = (0..self.columns[0].len() as u32).collect();
        order.sort_by_key(|&row| hashes.at(row as usize));
        let groups =
            || order.chunk_by(|&first, &second| hashes.at(first as usize) == hashes.at(second as usize));
        let size = (4 * groups().count()).next_power_of_two();
        let columns = self.columns.iter().map(|column| kernels::gather(column, &order)).collect();
        let mut index = Index {
            columns,
            slots: vec![Slot::default(); size],
            shift: 64 - size.ilog2(),
            sieve: vec![0; size.div_ceil(16)],
        };
        let mut start = 0;
        for group in groups() {
            let (hash, end) = (hashes.at(group[0] as usize), start + group.len() as u32);
            let (slot, bit) = (index.slot(hash), index.sieve_bit(hash));
            index.sieve[bit / 64] |= 1 << (bit % 64);
            index.slots[slot] = Slot { hash, rows: start..end };
            start = end;
        }
        index
    }
}

impl Index {
    /// One number for each lane's keys. A single key is its own number, so only several can collide.
    pub fn hashes(keys: &[Values]) -> Values {
        let mix = |hash: i64, key: i64| hash.wrapping_mul(MIXER as i64).rotate_left(29) ^ key;
        let first = keys.first().cloned().unwrap_or(Values::Same(0));
        keys.iter().skip(1).fold(first, |hashes, key| kernels::combine(&hashes, key, mix))
    }

    /// False only if no row has this hash.
    #[inline]
    pub fn may_have(&self, hash: i64) -> bool {
        let bit = self.sieve_bit(hash);
        self.sieve[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline]
    fn sieve_bit(&self, hash: i64) -> usize {
        ((hash as u64).wrapping_mul(MIXER) >> (self.shift - 2)) as usize
    }

    /// The rows whose keys have this hash.
    #[inline]
    pub fn rows(&self, hash: i64) -> Range<u32> {
        self.slots[self.slot(hash)].rows.clone()
    }

    #[inline]
    fn slot(&self, hash: i64) -> usize {
        let mut at = ((hash as u64).wrapping_mul(MIXER) >> self.shift) as usize;
        while self.slots[at].hash != hash && !self.slots[at].rows.is_empty() {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }
}

/// 2^64 divided by the golden ratio, as in Knuth's multiplicative hashing.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
