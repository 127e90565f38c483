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

    /// Unifies `list` with the solutions in the innermost bag.
    pub fn close_bag(&mut self, list: Cell) -> Outcome {
        let Some(bag) = self.bags.pop() else { return Ok(false) };
        if let Some(total) = bag.total {
            let total = total.to_cell(&mut self.heap);
            let totals = self.heap.list(&[total]);
            return Ok(self.unify(list, totals));
        }
        let offset = self.heap.append(bag.cells.cells());
        if !bag.constraints.is_empty() {
            let lists =
                self.heap.partial_list(bag.constraints.iter().map(|goals| goals.shifted(offset)), Cell::NIL);
            let goal = self.heap.compound(atom!("$attach"), &[lists]);
            if !self.solve_once(goal)? {
                return Ok(false);
            }
        }
        Ok(self.unify(list, bag.cells[0].shifted(offset)))
    }

    pub(super) fn drop_bags_above(&mut self, level: usize) {
        while self.bags.pop_if(|bag| bag.level > level).is_some() {}
    }
}
