//! Sets of term tuples, equal up to a renaming of variables.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::term::{Atom, Cell, Heap, Terms};

/// Up to this many rows are searched without an index. Most tables have a single answer.
const MOST_UNINDEXED: usize = 4;

/// Turns a tuple of terms into a row: an array of cells that variants share.
///
/// If the terms are atoms and small integers, they are the row. Otherwise the row is a copy of a
/// compound of them, whose variables are known by where they first occur. The first cell tells which.
#[derive(Default)]
pub struct Encoder {
    row: Heap,
}

impl Encoder {
    #[inline]
    pub fn encode(&mut self, heap: &mut Heap, tuple: &[Cell]) -> &[Cell] {
        self.row.truncate(0);
        for &term in tuple {
            let term = heap.deref(term);
            if term.is_pointer() {
                let (top, compound) = (heap.top(), heap.compound(Atom::CURLY, tuple));
                self.row.truncate(0);
                self.row.copy_from(heap, compound);
                heap.truncate(top);
                break;
            }
            self.row.push(term);
        }
        self.row.cells()
    }
}

pub type Tuple = SmallVec<[Cell; 8]>;

/// The terms of a row, built on `heap` with fresh variables.
#[inline]
pub fn decode(heap: &mut Heap, row: &[Cell]) -> Tuple {
    match row.first() {
        Some(root) if root.is_pointer() => {
            let tuple = root.shifted(heap.append(row));
            SmallVec::from_slice(heap.arguments(tuple))
        }
        _ => SmallVec::from_slice(row),
    }
}

/// Rows, numbered in the order of their arrival.
#[derive(Default)]
pub struct Rows {
    cells: SmallVec<[Cell; 2]>,
    ends: SmallVec<[usize; 2]>,
    index: HashTable<u32>,
}

impl Rows {
    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[Cell] {
        row_at(&self.cells, &self.ends, number)
    }

    /// Roughly how many cells of memory it takes.
    pub fn size(&self) -> usize {
        size_of::<Rows>() / size_of::<Cell>() + self.cells.len() + self.ends.len() + self.index.capacity()
    }

    pub fn find(&self, row: &[Cell]) -> Option<usize> {
        if self.index.is_empty() {
            return (0..self.len()).find(|&number| self.get(number) == row);
        }
        self.index.find(hash(row), |&number| self.get(number as usize) == row).map(|&number| number as usize)
    }

    /// The number of a row, and whether it is new.
    #[inline]
    pub fn insert(&mut self, row: &[Cell]) -> (usize, bool) {
        let count = self.len();
        let stored = |number: &u32| row_at(&self.cells, &self.ends, *number as usize);
        let rehash = |number: &u32| hash(stored(number));
        if count < MOST_UNINDEXED {
            if let Some(number) = self.find(row) {
                return (number, false);
            }
        } else {
            for number in self.index.len() as u32..count as u32 {
                self.index.insert_unique(rehash(&number), number, rehash);
            }
            match self.index.entry(hash(row), |number| stored(number).iter().eq(row), rehash) {
                Entry::Occupied(found) => return (*found.get() as usize, false),
                Entry::Vacant(place) => drop(place.insert(count as u32)),
            }
        }
        self.push(row);
        (count, true)
    }

    /// Adds a row without looking for an equal one.
    #[inline]
    pub fn push(&mut self, row: &[Cell]) {
        self.cells.extend(row.iter().copied());
        self.ends.push(self.cells.len());
    }

    /// Frees what only [`Rows::insert`] needs.
    pub fn drop_index(&mut self) {
        self.index = HashTable::new();
    }
}

#[inline]
fn row_at<'a>(cells: &'a [Cell], ends: &[usize], number: usize) -> &'a [Cell] {
    &cells[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]]
}

#[inline]
fn hash(row: &[Cell]) -> u64 {
    FxBuildHasher.hash_one(row)
}
