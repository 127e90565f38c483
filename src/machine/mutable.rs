//! Changing terms in place, and global variables.
//!
//! A value that must outlive backtracking is copied to the top of the heap, which is then frozen there.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Machine;
use crate::term::{Atom, Cell, Terms, atom};

#[derive(Default)]
pub struct Mutable {
    /// A reference to the frozen cell that holds each value.
    pub globals: IndexMap<Atom, Cell, FxBuildHasher>,
    /// Cells older than the running query that point into it, although they are not on the trail.
    pub remembered: FxHashSet<usize>,
    /// How often an argument has been overwritten for good. Bundles may have read ahead of that.
    pub lasting_assignments: u64,
}

impl Machine {
    /// Overwrites a heap cell until the machine backtracks.
    pub fn assign(&mut self, index: usize, value: Cell) {
        self.stacks.assign(&mut self.heap, index, value);
    }

    /// Overwrites a heap cell for good. Backtracking can still undo bindings within the value.
    pub fn assign_lastingly(&mut self, index: usize, value: Cell) {
        let value = self.heap.deref(value);
        if value.is_pointer() {
            self.freeze();
            self.mutable.remembered.insert(index);
        }
        self.heap[index] = value;
    }

    /// Says that an argument of a term, not just a global variable, is assigned lastingly.
    pub fn note_lasting_assignment(&mut self) {
        self.mutable.lasting_assignments += 1;
    }

    /// The index of the cell that holds a global variable, which is made if need be.
    pub fn global_cell(&mut self, name: Atom) -> usize {
        if !self.mutable.globals.contains_key(&name) {
            self.mutable.globals.insert(name, Cell::variable(self.heap.top()));
            self.heap.push(no_value());
            self.freeze();
        }
        self.mutable.globals[&name].index()
    }

    /// Sets a global variable until the machine backtracks.
    pub fn set_global(&mut self, name: Atom, value: Cell) {
        let index = self.global_cell(name);
        self.assign(index, value);
    }

    pub fn global(&self, name: Atom) -> Option<Cell> {
        self.mutable
            .globals
            .get(&name)
            .map(|&cell| self.heap.deref(cell))
            .filter(|&value| value != no_value())
    }

    pub fn global_names(&self) -> Vec<Atom> {
        self.mutable.globals.keys().copied().collect()
    }

    pub fn delete_global(&mut self, name: Atom) {
        self.mutable.globals.swap_remove(&name);
    }

    fn freeze(&mut self) {
        self.heap.frozen = self.heap.top();
        self.stacks.boundary = self.heap.top();
    }
}

/// What a global variable holds once its only assignment has been undone.
fn no_value() -> Cell {
    atom!("$no_value").into()
}
