//! The solutions of the `findall/3` goals in progress.

use super::Machine;
use crate::term::{Cell, Error, Heap, Tag, Terms};

/// A list under construction, out of the reach of backtracking. Cell 0 is the list.
pub struct Bag {
    level: usize,
    pub cells: Heap,
    /// The cell that holds the final `[]`.
    end: usize,
}

impl Machine {
    pub fn open_bag(&mut self) {
        let mut cells = Heap::default();
        cells.push(Cell::NIL);
        self.bags.push(Bag { level: self.stacks.choices.len(), cells, end: 0 });
    }

    /// Adds a copy of a term to the innermost bag.
    pub fn add_to_bag(&mut self, term: Cell) -> Result<(), Error> {
        let Some(Bag { cells, end, .. }) = self.bags.last_mut() else { return Ok(()) };
        let term = self.heap.deref(term);
        let element = if term.is_pointer() { cells.copy_from(&self.heap, term) } else { term };
        cells[*end] = Cell::pointer(Tag::List, cells.top());
        cells.extend([element, Cell::NIL]);
        *end = cells.top() - 1;
        let size = cells.top();
        self.reserve(size)
    }

    /// The innermost bag, as a list on the heap.
    pub fn close_bag(&mut self) -> Cell {
        let Some(bag) = self.bags.pop() else { return Cell::NIL };
        bag.cells[0].shifted(self.heap.append(bag.cells.cells()))
    }

    pub(super) fn drop_bags_above(&mut self, level: usize) {
        while self.bags.pop_if(|bag| bag.level > level).is_some() {}
    }
}
