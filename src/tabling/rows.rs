//! Sets of term tuples, equal up to a renaming of variables.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::machine::Machine;
use crate::term::{Atom, Cell, Heap, MOST_KEYS_REHASHED, Terms, checkpoint, dispensable, paced};

/// Up to this many rows are searched without an index. Most tables have a single answer.
const MOST_UNINDEXED: usize = 4;
const GLANCED_AT_ONCE: usize = u64::BITS as usize;

/// Turns a tuple of terms into a row: an array of cells that variants share.
///
/// If the terms are atoms and small integers, they are the row. Otherwise the row is a copy of a
/// compound of them, whose variables are known by where they first occur. The first cell tells which.
#[derive(Default)]
pub struct Encoder {
    row: Heap,
}

/// Where the terms of a tuple lie on the heap.
pub trait Tuple: Iterator<Item = usize> + Clone {}

impl<T: Iterator<Item = usize> + Clone> Tuple for T {}

impl Encoder {
    #[inline(always)]
    pub fn encode(&mut self, heap: &mut Heap, tuple: impl Tuple) -> &[Cell] {
        self.row.truncate(0);
        for at in tuple.clone() {
            let term = heap.deref(heap[at]);
            if term.is_pointer() {
                let terms: SmallVec<[Cell; 8]> = tuple.map(|at| heap[at]).collect();
                return self.copy(heap, &terms);
            }
            self.row.push(term);
        }
        self.row.cells()
    }

    fn copy(&mut self, heap: &mut Heap, terms: &[Cell]) -> &[Cell] {
        let (top, compound) = (heap.top(), heap.compound(Atom::CURLY, terms));
        self.row.truncate(0);
        self.row.copy_from(heap, compound);
        heap.truncate(top);
        self.row.cells()
    }
}

/// Whether a row is its own terms.
#[inline]
pub fn is_flat(row: &[Cell]) -> bool {
    row.first().is_none_or(|first| !first.is_pointer())
}

/// Unifies a tuple with a fresh copy of a row's terms.
#[inline(always)]
pub fn unify_with_row(machine: &mut Machine, tuple: impl Tuple, row: &[Cell]) -> bool {
    if is_flat(row) {
        return tuple.zip(row).all(|(at, &term)| machine.unify(machine.heap[at], term));
    }
    let copy = row[0].shifted(machine.heap.append(row));
    tuple.zip(copy.index() + 1..).all(|(at, copied)| machine.unify(machine.heap[at], machine.heap[copied]))
}

/// Flat rows of one length, on their way into [`Rows`].
#[derive(Default)]
pub struct Batch {
    cells: Vec<Cell>,
    count: usize,
}

impl Batch {
    #[inline]
    pub fn push(&mut self, row: impl Iterator<Item = Cell>) {
        self.cells.extend(row);
        self.count += 1;
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }
}

/// Rows, numbered in the order of their arrival.
#[derive(Default)]
pub struct Rows {
    cells: SmallVec<[Cell; 2]>,
    count: usize,
    /// The length of every row, as long as `ends` is empty.
    width: usize,
    ends: Vec<usize>,
    index: HashTable<Indexed>,
}

/// With the fingerprint at hand, growing the index reads no row, nor does finding a narrow one. In a large
/// table each would be a cache miss.
#[derive(Clone, Copy)]
struct Indexed {
    fingerprint: Fingerprint,
    number: u32,
}

/// A row of two small cells or fewer, or else a hash of the row with its top bit set.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Fingerprint([u32; 2]);

impl Rows {
    #[inline]
    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[Cell] {
        if self.ends.is_empty() {
            return &self.cells[number * self.width..][..self.width];
        }
        &self.cells[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }

    /// Roughly how many cells of memory it takes.
    #[inline]
    pub fn size(&self) -> usize {
        size_of::<Rows>() / size_of::<Cell>() + self.cells.len() + self.ends.len() + self.index.capacity()
    }

    #[inline]
    pub fn find(&self, row: &[Cell]) -> Option<usize> {
        let is_row = |number: usize| self.get(number).iter().eq(row);
        if self.index.len() < self.count {
            let found = (self.index.len()..self.count).find(|&number| is_row(number));
            if found.is_some() || self.index.is_empty() {
                return found;
            }
        }
        let fingerprint = Fingerprint::of(row);
        let found = self.index.find(fingerprint.hash(), |found| {
            found.fingerprint == fingerprint && (fingerprint.is_exact() || is_row(found.number as usize))
        });
        found.map(|found| found.number as usize)
    }

    /// The number of a row, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[Cell]) -> (usize, bool) {
        if let Some(number) = self.find(row) {
            return (number, false);
        }
        self.push(row);
        if self.count > MOST_UNINDEXED && (self.count <= self.index.capacity() || self.make_room()) {
            for number in self.index.len()..self.count {
                let indexed =
                    Indexed { fingerprint: Fingerprint::of(self.get(number)), number: number as u32 };
                self.index
                    .insert_unique(indexed.fingerprint.hash(), indexed, |moved| moved.fingerprint.hash());
            }
        }
        (self.count - 1, true)
    }

    /// Enlarges a large index in steps. If an interrupt ends that, the newest rows stay out of it for now.
    #[cold]
    fn make_room(&mut self) -> bool {
        let enlarge = || {
            checkpoint();
            let (mut larger, hash) =
                (HashTable::with_capacity(self.count), |it: &Indexed| it.fingerprint.hash());
            paced(&self.index).for_each(|indexed| _ = larger.insert_unique(hash(indexed), *indexed, hash));
            larger
        };
        self.count <= MOST_KEYS_REHASHED || dispensable(enlarge).map(|larger| self.index = larger).is_some()
    }

    /// Inserts the rows of a batch, and empties it.
    pub fn insert_all(&mut self, batch: &mut Batch) {
        let width = batch.cells.len() / batch.count.max(1);
        let row = |number: usize| &batch.cells[number * width..][..width];
        for first in (0..batch.count).step_by(GLANCED_AT_ONCE) {
            let numbers = 0..GLANCED_AT_ONCE.min(batch.count - first);
            let mut unknown =
                numbers.fold(0u64, |all, at| all | u64::from(!self.glance(row(first + at))) << at);
            while unknown != 0 {
                self.insert(row(first + unknown.trailing_zeros() as usize));
                unknown &= unknown - 1;
            }
        }
        batch.cells.clear();
        batch.count = 0;
    }

    /// Whether a row is in the first place to look. Nothing branches on the entry that is read, so several
    /// glances wait for memory side by side.
    #[inline]
    fn glance(&self, row: &[Cell]) -> bool {
        let fingerprint = Fingerprint::of(row);
        let first = self.index.iter_hash(fingerprint.hash()).next();
        first.is_some_and(|found| (found.fingerprint == fingerprint) & fingerprint.is_exact())
    }

    /// Adds a row without looking for an equal one.
    #[inline]
    pub fn push(&mut self, row: &[Cell]) {
        row.iter().for_each(|&cell| self.cells.push(cell));
        if self.count == 0 {
            self.width = row.len();
        } else if row.len() != self.width || !self.ends.is_empty() {
            self.ends.extend((self.ends.len()..self.count).map(|number| (number + 1) * self.width));
            self.ends.push(self.cells.len());
        }
        self.count += 1;
    }

    /// Frees what only [`Rows::insert`] needs.
    pub fn drop_index(&mut self) {
        self.index = HashTable::new();
    }
}

impl Fingerprint {
    const HASHED: u32 = 1 << 31;
    /// No cell of a term has these bits.
    const ABSENT: u32 = Fingerprint::HASHED - 1;

    #[inline]
    fn of(row: &[Cell]) -> Fingerprint {
        let is_small = |cell: &Cell| cell.bits() < u64::from(Fingerprint::ABSENT);
        if row.len() <= 2 && row.iter().all(is_small) {
            return Fingerprint(
                [0, 1].map(|at| row.get(at).map_or(Fingerprint::ABSENT, |cell| cell.bits() as u32)),
            );
        }
        let hash = FxBuildHasher.hash_one(row);
        Fingerprint([hash as u32 | Fingerprint::HASHED, (hash >> 32) as u32])
    }

    #[inline]
    fn is_exact(self) -> bool {
        self.0[0] < Fingerprint::HASHED
    }

    #[inline]
    fn hash(self) -> u64 {
        FxBuildHasher.hash_one((self.0[0], self.0[1]))
    }
}
