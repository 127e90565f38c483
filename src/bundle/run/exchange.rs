//! Terms on their way between the two machines.
//!
//! The input is copied in. An answer is the bindings of the input's variables, and where it holds a
//! part of the input it gets the original back, not a copy.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::bundle::program::Program;
use crate::bundle::terms::{Memo, Solutions};
use crate::term::{Cell, Heap, Tag, Terms};

pub struct Input {
    pub(super) heap: Heap,
}

impl Input {
    /// Copies the arguments of a query, unless they hold an attributed variable or have more than
    /// `most_cells` cells. Also returns their *origins*: for each cell of the copy, the variable or
    /// the compound that starts there. Those are for the caller's collector to keep.
    pub fn new(
        source: &Heap,
        arguments: &[Cell],
        program: &mut Arc<Program>,
        most_cells: usize,
    ) -> Option<(Input, Vec<Cell>)> {
        let (mut heap, mut origins) = (Heap::default(), Vec::new());
        let mut copies = FxHashMap::<Cell, Cell>::default();
        heap.extend(arguments.iter().copied());
        let mut scan = 0;
        while scan < heap.top() {
            let original = source.deref(heap[scan]);
            heap[scan] = match original.tag() {
                Tag::Attributed => return None,
                _ if heap.top() > most_cells => return None,
                Tag::Boxed => Arc::make_mut(program).constant(source, original),
                // A variable gets a cell of its own, so that no cell has two origins.
                Tag::Ref | Tag::Struct | Tag::List => *copies.entry(original).or_insert_with(|| {
                    origins.resize(heap.top(), Cell::NIL);
                    origins.push(original);
                    if original.is_var() {
                        heap.push(original);
                        Cell::variable(heap.top() - 1)
                    } else {
                        heap.copy_layer(source.cells(), original)
                    }
                }),
                _ => original,
            };
            scan += 1;
        }
        Some((Input { heap }, origins))
    }
}

/// The answers of one bundle.
pub struct Answers {
    pub(super) solutions: Solutions,
    pub(super) program: Arc<Program>,
    pub(super) copies: Memo,
    pub(super) pending: Vec<(usize, Cell)>,
}

impl Answers {
    pub(super) fn new(solutions: Solutions, program: Arc<Program>) -> Answers {
        Answers { solutions, program, copies: Memo::default(), pending: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.solutions.paths()
    }

    /// No answer takes more cells, its list cell included and the words of boxes aside.
    pub fn most_cells_each(&self) -> usize {
        self.solutions.cells().len() + 2
    }

    /// Builds one answer on `heap`, and has `bind` give each variable its value. `origins` is where
    /// on that heap the input's origins lie.
    #[inline]
    pub fn build(
        &mut self,
        number: usize,
        heap: &mut Heap,
        origins: usize,
        mut bind: impl FnMut(&mut Heap, Cell, Cell),
    ) {
        self.copies.forget();
        for at in 0..self.solutions.bindings().len() {
            let (variable, value) = self.solutions.bindings()[at];
            let (variable, value) = (heap[origins + variable], self.outermost(value, number, heap, origins));
            bind(heap, variable, value);
        }
        self.build_pending(number, heap, origins);
    }

    #[inline]
    pub(super) fn build_pending(&mut self, number: usize, heap: &mut Heap, origins: usize) {
        while let Some((at, cell)) = self.pending.pop() {
            heap[at] = self.outermost(cell, number, heap, origins);
        }
    }

    /// Builds the outermost layer of a term, and leaves its arguments pending.
    #[inline(always)]
    fn outermost(&mut self, cell: Cell, number: usize, heap: &mut Heap, origins: usize) -> Cell {
        let (cell, own) = self.solutions.in_lane(cell, number);
        let Some(position) = own else {
            return if cell.is_atomic() {
                self.program.load_constant(heap, cell)
            } else {
                heap[origins + cell.index()]
            };
        };
        let key = 2 * position + usize::from(cell.is_var());
        if let Some(copy) = self.copies.get(key) {
            return copy;
        }
        let copy = if cell.is_var() {
            heap.variable()
        } else {
            let copy = heap.copy_layer(self.solutions.cells(), Cell::pointer(cell.tag(), position));
            let arguments = copy.index() + usize::from(cell.tag() == Tag::Struct)..heap.top();
            self.pending.extend(arguments.rev().map(|at| (at, heap[at])));
            copy
        };
        self.copies.set(key, copy);
        copy
    }
}
