//! Collecting what a goal bound.
//!
//! The paths that leave a goal together are a *batch*. It holds the values that they gave to older
//! variables. What those values share with older terms is referred to. What is newer is about to be
//! backtracked over, so it is copied: its spine once, its columns by reference.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::mixture::UNUSED;
use super::{Bundle, Marks, Memo, Mixture, is_mixture};
use crate::bundle::lanes::{
    Array, Bounds, Generation, Lane, Mask, Values, column_cell, column_number, kernels,
};
use crate::term::{Cell, Tag, Terms};

/// The batches of one goal, in order of arrival.
#[derive(Clone)]
pub struct Solutions {
    /// Cells and columns from here up are a batch's own, and are numbered as if it began here.
    pub(super) base: Marks,
    pub(super) batches: Vec<Batch>,
    /// For each solution, the lane that it descends from. Sorted within a batch.
    pub(super) parents: Vec<Lane>,
    pub(super) cells: Vec<Cell>,
    pub(super) columns: Vec<(Array, Option<Bounds>)>,
    column_bytes: usize,
    pub(super) bindings: Vec<(usize, Cell)>,
    /// Older mixtures that the goal looked into, as its continuation probably will.
    pub(super) inspected: IndexSet<usize, FxBuildHasher>,
}

#[derive(Clone)]
pub(super) struct Batch {
    pub(super) parents: Range<usize>,
    /// How many of its first solutions have been taken away, though its columns still have them.
    pub(super) skipped: usize,
    pub(super) cells: Range<usize>,
    pub(super) columns: Range<usize>,
    pub(super) bindings: Range<usize>,
}

impl Solutions {
    pub fn new(base: Marks) -> Solutions {
        Solutions {
            base,
            batches: Vec::new(),
            parents: Vec::new(),
            cells: Vec::new(),
            columns: Vec::new(),
            column_bytes: 0,
            bindings: Vec::new(),
            inspected: IndexSet::default(),
        }
    }

    /// Returns them all, and leaves none.
    pub fn take(&mut self) -> Solutions {
        std::mem::replace(self, Solutions::new(self.base))
    }

    pub fn paths(&self) -> usize {
        self.parents.len()
    }

    pub fn batches(&self) -> usize {
        self.batches.len()
    }

    /// About how many bytes they hold.
    pub fn memory(&self) -> usize {
        8 * (self.cells.len() + 2 * self.bindings.len()) + self.column_bytes + size_of_val(&self.parents[..])
    }

    /// The active paths as copies of a term that refer to nothing else. It is the one binding.
    pub fn copies_of(term: Cell, bundle: &mut Bundle, memo: &mut Memo) -> Solutions {
        let mut copies = Solutions::new(Marks::default());
        copies.bindings.push((0, term));
        copies.add_batch(bundle, 0, 0, memo);
        copies
    }

    /// Adds the bundle's active paths, which descend from the lanes of `ancestor`.
    pub fn record(&mut self, bundle: &mut Bundle, ancestor: Generation, memo: &mut Memo) {
        let first = self.bindings.len();
        self.bindings
            .extend(bundle.bound_since(self.base).map(|variable| (variable, Cell::variable(variable))));
        self.inspected.extend(bundle.normalised_since(self.base));
        self.add_batch(bundle, ancestor, first, memo);
    }

    /// Copies the values of the bindings from `first` on.
    fn add_batch(&mut self, bundle: &mut Bundle, ancestor: Generation, first: usize, memo: &mut Memo) {
        let starts = [self.parents.len(), self.cells.len(), self.columns.len(), first];
        bundle.compact();
        let (generation, width) = (bundle.generation, bundle.width());
        let generations = &mut bundle.columns.generations;
        if generations.width(ancestor) == 1 {
            self.parents.resize(starts[0] + width, 0);
        } else if generation == ancestor {
            self.parents.extend((0..width).map(|lane| lane as Lane));
        } else {
            self.parents.extend_from_slice(&generations.ancestors(generation, ancestor));
        }
        memo.forget();
        let mut copier = Copier {
            solutions: self,
            bundle,
            memo,
            cells: starts[1],
            columns: starts[2],
            pending: SmallVec::new(),
        };
        for at in starts[3]..copier.solutions.bindings.len() {
            copier.solutions.bindings[at].1 = copier.copy(copier.solutions.bindings[at].1);
        }
        while let Some(positions) = copier.pending.pop() {
            for at in positions {
                copier.solutions.cells[at] = copier.copy(copier.solutions.cells[at]);
            }
        }
        self.close_batch(starts, 0);
    }

    /// A copy that binds the variables `to` in place of `from`.
    pub fn renamed(&self, from: &[Cell], to: &[Cell]) -> Solutions {
        let mut renamed = Solutions { inspected: IndexSet::default(), ..self.clone() };
        for (variable, _) in &mut renamed.bindings {
            let position = from.iter().position(|known| known.index() == *variable);
            *variable = position.map_or(*variable, |position| to[position].index());
        }
        renamed
    }

    /// Whether a value holds a variable from before the goal.
    pub fn has_older_variable(&self) -> bool {
        let mut values = self.cells.iter().chain(self.bindings.iter().map(|(_, value)| value));
        values.any(|cell| cell.is_var() && cell.index() < self.base.heap)
    }

    /// Adds paths that bound nothing.
    pub fn record_lanes(&mut self, parents: &Mask) {
        let starts = [self.parents.len(), self.cells.len(), self.columns.len(), self.bindings.len()];
        self.parents.extend_from_slice(&parents.to_map());
        self.close_batch(starts, 0);
    }

    /// How many descend from lanes before `lane`.
    pub fn count_before(&self, lane: usize) -> usize {
        self.batches.iter().map(|batch| self.before(batch, lane)).sum()
    }

    /// A copy with only those that descend from these lanes.
    pub fn restricted(&self, lanes: Range<usize>) -> Solutions {
        let mut kept = Solutions { inspected: self.inspected.clone(), ..Solutions::new(self.base) };
        for batch in &self.batches {
            let (from, to) = (self.before(batch, lanes.start), self.before(batch, lanes.end));
            if from < to {
                let starts = [kept.parents.len(), kept.cells.len(), kept.columns.len(), kept.bindings.len()];
                kept.parents.extend_from_slice(&self.parents[batch.parents.clone()][from..to]);
                kept.cells.extend_from_slice(&self.cells[batch.cells.clone()]);
                kept.columns.extend_from_slice(&self.columns[batch.columns.clone()]);
                kept.bindings.extend_from_slice(&self.bindings[batch.bindings.clone()]);
                kept.close_batch(starts, batch.skipped + from);
            }
        }
        kept
    }

    /// The variables that the first batch bound, with their values. See [`Solutions::in_lane`].
    pub fn bindings(&self) -> &[(usize, Cell)] {
        &self.bindings
    }

    /// For a single batch with no older columns: what a cell of it is in one lane. If the result is
    /// a variable or a compound of the batch's own, its position in [`Solutions::cells`] comes too.
    #[inline]
    pub fn in_lane(&self, mut cell: Cell, lane: usize) -> (Cell, Option<usize>) {
        let value = |cell: Cell| match column_number(cell) {
            Some(number) => Cell::from_bits(self.columns[number].0.at(lane) as u64),
            None => cell,
        };
        while is_mixture(cell) {
            let mixture = Mixture(Mixture::of(cell).0 - self.base.heap);
            cell = mixture.options(&self.cells)[value(mixture.selector(&self.cells)).index()];
        }
        let is_on_heap = cell.is_var() || cell.is_compound();
        (value(cell), cell.index().checked_sub(self.base.heap).filter(|_| is_on_heap))
    }

    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    pub fn column(&self, number: usize) -> &Array {
        &self.columns[number].0
    }

    fn before(&self, batch: &Batch, lane: usize) -> usize {
        self.parents[batch.parents.clone()].partition_point(|&parent| (parent as usize) < lane)
    }

    fn close_batch(&mut self, [parents, cells, columns, bindings]: [usize; 4], skipped: usize) {
        self.column_bytes += self.columns[columns..].iter().map(|(values, _)| values.bytes()).sum::<usize>();
        self.batches.push(Batch {
            parents: parents..self.parents.len(),
            skipped,
            cells: cells..self.cells.len(),
            columns: columns..self.columns.len(),
            bindings: bindings..self.bindings.len(),
        });
    }
}

/// Copies terms into the newest batch.
struct Copier<'a> {
    solutions: &'a mut Solutions,
    bundle: &'a mut Bundle,
    memo: &'a mut Memo,

    /// Where the batch's cells and columns start.
    cells: usize,
    columns: usize,
    /// Cells of the batch that still refer to the bundle's heap.
    pending: SmallVec<[Range<usize>; 8]>,
}

impl Copier<'_> {
    #[inline]
    fn copy(&mut self, cell: Cell) -> Cell {
        let (mut cell, base) = (cell, self.solutions.base);
        // Options that no living lane reaches hold anything, and may even lead round in a circle.
        for _ in 0..=self.bundle.heap.top() {
            cell = self.bundle.heap.deref(cell);
            // A normal form is far smaller than the mixtures that it stands for.
            if is_mixture(cell) && Mixture::of(cell).0 >= base.heap && !self.bundle.keeps_identity {
                cell = self.bundle.latest_form(cell);
            }
            // A list cell and the variable in its head share an index, so keys also tell the kind.
            let key = match (cell.tag(), column_number(cell)) {
                (Tag::Ref, _) => cell.index().checked_sub(base.heap).map(|index| 3 * index),
                (Tag::Struct | Tag::List, _) => {
                    cell.index().checked_sub(base.heap).map(|index| 3 * index + 1)
                }
                (_, Some(number)) => number.checked_sub(base.columns).map(|number| 3 * number + 2),
                _ if is_mixture(cell) => Mixture::of(cell).0.checked_sub(base.heap).map(|index| 3 * index),
                _ => None,
            };
            let Some(key) = key else { return cell };
            if let Some(copy) = self.memo.get(key) {
                return copy;
            }
            let copy = match cell.tag() {
                Tag::Ref => self.copy_variable(),
                Tag::Struct | Tag::List => self.copy_compound(cell),
                _ if !is_mixture(cell) => self.copy_column(cell),
                _ => match self.copy_mixture(Mixture::of(cell)) {
                    Ok(copy) => copy,
                    Err(only_option) => {
                        cell = only_option;
                        continue;
                    }
                },
            };
            self.memo.set(key, copy);
            return copy;
        }
        UNUSED
    }

    fn next_index(&self) -> usize {
        self.solutions.base.heap + self.solutions.cells.len() - self.cells
    }

    fn copy_variable(&mut self) -> Cell {
        let variable = Cell::variable(self.next_index());
        self.solutions.cells.push(variable);
        variable
    }

    #[inline]
    fn copy_compound(&mut self, compound: Cell) -> Cell {
        let copy = Cell::pointer(compound.tag(), self.next_index());
        let cells = &mut self.solutions.cells;
        if compound.tag() == Tag::Struct {
            cells.push(self.bundle.heap[compound.index()]);
        }
        let arguments = self.bundle.heap.arguments(compound);
        self.pending.push(cells.len()..cells.len() + arguments.len());
        cells.extend(arguments.iter().copied());
        copy
    }

    fn copy_column(&mut self, column: Cell) -> Cell {
        match self.bundle.values(column) {
            Values::Each(values) if values.width() > 1 => {
                self.solutions.columns.push((values, self.bundle.columns.bounds(column)));
                column_cell(self.solutions.base.columns + self.solutions.columns.len() - 1 - self.columns)
            }
            same => Some(same.cell_at(0)).filter(|cell| cell.is_atomic()).unwrap_or(UNUSED),
        }
    }

    /// Copies the options that these paths pick. If they all pick one, returns that instead.
    fn copy_mixture(&mut self, mixture: Mixture) -> Result<Cell, Cell> {
        let selector = mixture.selector(self.bundle.heap.cells());
        let picks = self.bundle.values(selector);
        let options = mixture.options(self.bundle.heap.cells());
        let mut kept: SmallVec<[Cell; 16]> = SmallVec::from_elem(UNUSED, options.len());
        let picked = kernels::numbers_among(&picks, options.len());
        if picked.count() == 1 {
            return Err(options[picked.first().unwrap_or(0)]);
        }
        picked.iter().for_each(|number| kept[number] = options[number]);
        let (selector, copy) = (self.copy(selector), Mixture(self.next_index()));
        let cells = &mut self.solutions.cells;
        cells.extend(copy.prefix(selector, kept.len(), false));
        self.pending.push(cells.len()..cells.len() + kept.len());
        cells.extend(kept);
        Ok(copy.cell())
    }
}
