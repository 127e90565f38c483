//! The answers of `findall/3`: a bundle's copies of the template, written straight into a list.

use std::ops::Range;

use super::Answers;
use crate::bundle::lanes::{Word, column_number, with_word};
use crate::bundle::terms::is_mixture;
use crate::term::{Cell, Heap, Tag};

/// Columns are filled in for this many cells at a time, while those are still in the nearest cache.
const CELLS_PER_PASS: usize = 2048;

impl Answers {
    /// For a query with a template, appends a list of its copies. Each list cell is followed by its
    /// element, and points to what follows that. Returns where the last such pointer lies.
    pub fn append_copies(&mut self, numbers: Range<usize>, heap: &mut Heap) -> usize {
        let (_, template) = self.solutions.bindings()[0];
        let cells = self.solutions.cells();
        if !self.program.has_constants() && !cells.iter().chain([&template]).any(|&cell| is_mixture(cell)) {
            return self.stamp(template, numbers, heap);
        }
        let mut end = 0;
        for number in numbers {
            end = heap.top() + 1;
            heap.extend([Cell::NIL; 2]);
            self.copies.forget();
            self.pending.push((end - 1, template));
            self.build_pending(number, heap, 0);
            heap[end] = Cell::pointer(Tag::List, heap.top());
        }
        end
    }

    /// All the copies have one shape, so each is the one before moved along, with its own leaves.
    fn stamp(&self, template: Cell, numbers: Range<usize>, heap: &mut Heap) -> usize {
        let (cells, start) = (self.solutions.cells(), heap.top());
        let (size, next) = (cells.len() + 2, Cell::pointer(Tag::List, cells.len()));
        let pattern = [template, next].into_iter().chain(cells.iter().copied());
        let leaves: Vec<_> = (pattern.clone().enumerate())
            .filter_map(|(at, cell)| Some((at, self.solutions.column(column_number(cell)?))))
            .collect();
        let per_pass = CELLS_PER_PASS.div_ceil(size).min(numbers.len());
        // The cells of one pass, and how the bits of each grow from one pass to the next.
        let copies = (0..per_pass)
            .flat_map(|copy| pattern.clone().map(move |cell| cell.shifted(start + copy * size + 2)));
        let mut pass: Vec<Cell> = copies.collect();
        let steps: Vec<u64> =
            pass.iter().map(|cell| cell.shifted(per_pass * size).bits() - cell.bits()).collect();
        for first in numbers.clone().step_by(per_pass) {
            let (lanes, top) = (first..numbers.end.min(first + per_pass), heap.top());
            heap.extend(pass[..lanes.len() * size].iter().copied());
            for &(at, column) in &leaves {
                with_word!(column.size(), W => {
                    let values = &W::buffer(column).expect("a column has the word of its size")[lanes.clone()];
                    fill(&mut heap.cells_from(top)[at..], size, values)
                });
            }
            pass.iter_mut().zip(&steps).for_each(|(cell, step)| *cell = Cell::from_bits(cell.bits() + step));
        }
        heap.top() - size + 1
    }
}

fn fill<W: Word>(cells: &mut [Cell], step: usize, values: &[W]) {
    for (copy, &value) in cells.chunks_mut(step).zip(values) {
        copy[0] = Cell::from_bits(value.into() as u64);
    }
}
