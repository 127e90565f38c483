//! The solutions of the `findall/3` goals in progress.

use super::{Machine, Outcome};
use crate::arithmetic::{Binary, Number};
use crate::term::{Atom, Cell, Error, Heap, Tag, Terms, atom};

/// A list under construction, out of the reach of backtracking. Cell 0 is the list.
pub struct Bag {
    level: usize,
    pub cells: Heap,
    /// The cell that holds the final `[]`.
    end: usize,
    /// The goals that put attributes back on the copies.
    constraints: Vec<Cell>,
    /// If numbers are being combined instead, the one element so far.
    total: Option<Number>,
    /// What takes the place of that `[]`: a list on the heap, if the bag is about to close.
    rest: Cell,
}

impl Machine {
    pub fn open_bag(&mut self) {
        let mut cells = Heap::default();
        cells.push(Cell::NIL);
        self.bags.push(Bag {
            level: self.stacks.choices.len(),
            cells,
            end: 0,
            constraints: Vec::new(),
            total: None,
            rest: Cell::NIL,
        });
    }

    /// Adds a copy of a term to the innermost bag.
    pub fn add_to_bag(&mut self, term: Cell) -> Result<(), Error> {
        let mut term = self.heap.deref(term);
        let is_constrained = self.has_attributed(term);
        if is_constrained {
            term = self.detached(term)?;
        }
        let Some(Bag { cells, end, constraints, .. }) = self.bags.last_mut() else { return Ok(()) };
        let mut element = if term.is_pointer() { cells.copy_from(&self.heap, term) } else { term };
        if is_constrained && let Some([copy, goals]) = cells.matching(element, Atom::MINUS) {
            element = copy;
            constraints.push(goals);
        }
        cells[*end] = Cell::pointer(Tag::List, cells.top());
        cells.extend([element, Cell::NIL]);
        *end = cells.top() - 1;
        let size = cells.top();
        self.reserve(size)
    }

    /// Combines a number with the only element of the innermost bag, or makes it that element.
    pub fn combine_in_bag(&mut self, operation: Binary, number: Number) -> Result<(), Error> {
        let Some(Bag { total, .. }) = self.bags.last_mut() else { return Ok(()) };
        *total = Some(match total.take() {
            Some(so_far) => self.evaluator.binary(operation, so_far, number)?,
            None => number,
        });
        Ok(())
    }

    /// Adds elements to the innermost bag. `append` builds a list, and says where its end lies.
    pub(super) fn extend_bag(&mut self, append: impl FnOnce(&mut Heap) -> usize) -> Result<(), Error> {
        let Some(Bag { cells, end, .. }) = self.bags.last_mut() else { return Ok(()) };
        cells[*end] = Cell::pointer(Tag::List, cells.top());
        *end = append(cells);
        cells[*end] = Cell::NIL;
        let size = cells.top();
        self.reserve(size)
    }

    /// Whether the innermost bag closes when the choice point at `level` has no more to try.
    pub(super) fn closes_bag_after(&self, level: usize) -> bool {
        self.bags.last().is_some_and(|bag| bag.level + 1 == level)
    }

    /// The last elements of a bag that closes next are a list at the top of the heap, which is kept
    /// through the backtracking on the way there.
    pub(super) fn end_bag_on_heap(&mut self, start: usize, end: usize) {
        let (Some(bag), Some(choice)) = (self.bags.last_mut(), self.stacks.choices.last_mut()) else {
            return;
        };
        (bag.rest, self.heap[end], choice.heap) =
            (Cell::pointer(Tag::List, start), Cell::NIL, self.heap.top() as u32);
        self.note_live(self.heap.top() - start);
    }

    /// Unifies `list` with the solutions in the innermost bag.
    pub fn close_bag(&mut self, list: Cell) -> Outcome {
        let Some(bag) = self.bags.pop() else { return Ok(false) };
        if let Some(total) = bag.total {
            let total = total.to_cell(&mut self.heap);
            let totals = self.heap.list(&[total]);
            return Ok(self.unify(list, totals));
        }
        let offset = self.heap.append(bag.cells.cells());
        self.heap[offset + bag.end] = bag.rest;
        self.note_live(bag.cells.top());
        if !bag.constraints.is_empty() {
            let lists =
                self.heap.partial_list(bag.constraints.iter().map(|goals| goals.shifted(offset)), Cell::NIL);
            let goal = self.heap.compound(atom!("$attach"), &[lists]);
            if !self.solve_once(goal)? {
                return Ok(false);
            }
        }
        Ok(self.unify(list, self.heap[offset]))
    }

    pub(super) fn drop_bags_above(&mut self, level: usize) {
        while self.bags.pop_if(|bag| bag.level > level).is_some() {}
    }
}
