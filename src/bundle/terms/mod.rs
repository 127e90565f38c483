//! Terms that mean something different in each lane, and the operations on them.
//!
//! The heap is an ordinary one with two more kinds of cell. A *column* holds an atomic term per lane.
//! A *mixture* (see [`mixture`]) holds any term per lane. Everything else is shared by all lanes, so
//! `[Q1,Q2,Q3]` over a thousand paths is three list cells and three columns.
//!
//! A float, big integer or string is a number in the program's table of constants, and so compares
//! like an atom.

mod evaluate;
mod memo;
mod merge;
mod mixture;
mod primitives;
mod solutions;
mod sort;
mod unify;

pub use evaluate::Expression;
pub use memo::Memo;
pub use merge::Ordered;
pub use mixture::{Mixture, is_mixture};

pub use solutions::Solutions;

use super::Obstacle;
use super::lanes::{Columns, Generation, Map, Mask, Values, column_number, kernels};
use crate::term::{Cell, Heap, Terms};

/// Marks a trail entry that only forgets a cached shape, and is no binding.
const CACHE_ENTRY: u32 = 1 << 31;
/// The most cells that one operation may visit or build. A cyclic term ends here.
const LARGEST_WALK: usize = 1 << 20;
/// With fewer than one lane in this many, reading them one by one beats a kernel.
const SPARSE: usize = 12;

/// Why an operation did not finish. It has then bound nothing that it would not bind again.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// The lanes differ in kind. It must run for [`Bundle::group`] and for the others apart.
    Split,
    Obstacle(Obstacle),
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Stop {
        Stop::Obstacle(obstacle)
    }
}

/// The bindings of the paths that are running now.
#[derive(Clone)]
pub struct Bundle {
    pub heap: Heap,
    pub columns: Columns,
    pub generation: Generation,
    /// The lanes whose paths have not failed. Operations fail by taking lanes out.
    pub active: Mask,
    /// After [`Stop::Split`], some active lanes that agree.
    pub group: Mask,
    /// Variables below this index are older than the newest choice, and their bindings are trailed.
    pub older: usize,
    trail: Vec<u32>,
    /// Whether the program can tell a compound from its copy, as `setarg/3` does.
    keeps_identity: bool,
}

/// How high the stacks of a bundle stood.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub heap: usize,
    trail: usize,
    columns: usize,
    generations: usize,
}

/// Bindings that were taken back for a while, oldest first.
pub type Undone = Vec<(u32, Cell)>;

impl Bundle {
    /// One path, whose bindings are those of `heap`.
    pub fn new(heap: Heap, keeps_identity: bool) -> Bundle {
        let (older, active) = (heap.top(), Mask::full(1));
        Bundle {
            heap,
            columns: Columns::default(),
            generation: 0,
            active,
            group: Mask::default(),
            older,
            trail: Vec::new(),
            keeps_identity,
        }
    }

    #[inline]
    pub fn marks(&self) -> Marks {
        let (columns, generations) = (self.columns.top(), self.columns.generations.top());
        Marks { heap: self.heap.top(), trail: self.trail.len(), columns, generations }
    }

    #[inline]
    pub fn restore(&mut self, marks: Marks) {
        for entry in self.trail.drain(marks.trail..) {
            let index = (entry & !CACHE_ENTRY) as usize;
            self.heap[index] = Cell::variable(index);
        }
        self.heap.truncate(marks.heap);
        self.columns.truncate(marks.columns);
        self.columns.generations.truncate(marks.generations);
    }

    /// Takes back the bindings made since `marks`, and frees nothing, so that they can be redone.
    pub fn undo(&mut self, marks: Marks) -> Undone {
        let take = |entry: u32| {
            let index = (entry & !CACHE_ENTRY) as usize;
            (entry, std::mem::replace(&mut self.heap[index], Cell::variable(index)))
        };
        self.trail.drain(marks.trail..).map(take).collect()
    }

    pub fn redo(&mut self, undone: Undone) {
        for (entry, value) in undone {
            self.heap[(entry & !CACHE_ENTRY) as usize] = value;
            self.trail.push(entry);
        }
    }

    /// Whether a variable older than `marks` has been bound since.
    pub fn has_bound_since(&self, marks: Marks) -> bool {
        self.bound_since(marks).next().is_some()
    }

    #[inline]
    pub fn width(&self) -> usize {
        self.columns.generations.width(self.generation)
    }

    /// Goes on with one new lane for each entry of `parents`.
    pub fn descend(&mut self, parents: Map) {
        self.active = Mask::full(parents.len());
        self.generation = self.columns.generations.descend(self.generation, parents);
    }

    /// Packs the active lanes together.
    pub fn compact(&mut self) {
        if self.active.count() < self.width() {
            self.descend(self.active.to_map());
        }
    }

    /// The values of a constant or a column.
    #[inline]
    pub fn values(&mut self, cell: Cell) -> Values {
        self.columns.values(cell, self.generation)
    }

    /// Builds a term of a clause whose variables start at `frame`.
    #[inline]
    pub fn build(&mut self, clause: &Heap, frame: usize, term: Cell) -> Result<Cell, Obstacle> {
        if term.is_var() {
            Ok(self.heap.deref(self.heap[frame + term.index()]))
        } else if term.is_compound() {
            self.build_compound(clause, frame, term)
        } else {
            Ok(term)
        }
    }

    fn build_compound(&mut self, clause: &Heap, frame: usize, term: Cell) -> Result<Cell, Obstacle> {
        let start = self.heap.top();
        let built = self.heap.copy_layer(clause.cells(), term);
        let mut scan = start;
        while scan < self.heap.top() {
            let cell = self.heap[scan];
            if cell.is_var() {
                self.heap[scan] = self.heap[frame + cell.index()];
            } else if cell.is_compound() {
                if scan - start > LARGEST_WALK {
                    return Err(Obstacle::Size);
                }
                self.heap[scan] = self.heap.copy_layer(clause.cells(), cell);
            }
            scan += 1;
        }
        Ok(built)
    }

    /// Binds a variable in every lane.
    #[inline]
    fn bind(&mut self, variable: Cell, value: Cell) {
        self.heap[variable.index()] = value;
        if variable.index() < self.older {
            self.trail.push(variable.index() as u32);
        }
    }

    fn bound_since(&self, marks: Marks) -> impl Iterator<Item = usize> {
        // Cache entries have their top bit set, which puts them above any heap.
        self.trail[marks.trail..].iter().map(|&entry| entry as usize).filter(move |&index| index < marks.heap)
    }

    /// The older mixtures that have been given a normal form since `marks`.
    fn normalised_since(&self, marks: Marks) -> impl Iterator<Item = usize> {
        let entries = self.trail[marks.trail..].iter();
        entries.map(|&entry| (entry ^ CACHE_ENTRY) as usize).filter(move |&index| index < marks.heap)
    }

    /// Reads columns in just these lanes, through a generation that is made for the purpose.
    fn keep_few_equal(&mut self, lanes: &mut Mask, left: Cell, right: Cell) {
        if lanes.is_empty() {
            return;
        }
        if let [Some(left), Some(right)] = [left, right].map(|cell| self.columns.ready(cell, self.generation))
        {
            return kernels::keep_equal(lanes, &left, &right);
        }
        let few = self.columns.generations.descend(self.generation, lanes.to_map());
        let (left, right, mut positions) =
            (self.columns.values(left, few), self.columns.values(right, few), 0..);
        lanes.retain(|_| positions.next().is_some_and(|at| left.at(at) == right.at(at)));
        self.columns.generations.truncate(few);
    }

    /// Keeps the lanes in which two constants or columns are equal.
    fn keep_equal(&mut self, lanes: &mut Mask, left: Cell, right: Cell) {
        match (self.columns.bounds(left), self.columns.bounds(right)) {
            (Some(left), Some(right)) if left.most < right.least || right.most < left.least => lanes.clear(),
            _ if self.width() >= 4 * SPARSE && SPARSE * lanes.count() < self.width() => {
                self.keep_few_equal(lanes, left, right)
            }
            _ => kernels::keep_equal(lanes, &self.values(left), &self.values(right)),
        }
    }
}

/// Whether a dereferenced cell is atomic in every lane.
#[inline]
pub fn is_atomic(cell: Cell) -> bool {
    cell.is_atomic() || column_number(cell).is_some()
}
