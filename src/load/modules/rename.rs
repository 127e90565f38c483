//! Changing the names in a term, at any depth.

use crate::term::{Cell, Functor, Heap, Record, Tag, Terms, term_variables};

/// A term with the same variables in which each atom and functor is what `rename` makes of it.
pub fn renamed(heap: &mut Heap, term: Cell, mut rename: impl FnMut(Functor) -> Functor) -> Cell {
    let variables = term_variables(heap, term);
    let both = heap.partial_list(variables.iter().copied(), term);
    let record = Record::new(heap, both);
    let mut at = heap.top();
    let mut copy = heap.load(&record);
    let root = at;
    while at < heap.top() {
        let cell = heap[at];
        if let Some(functor) = named(cell) {
            let new = rename(functor);
            heap[at] = if cell.tag() == Tag::Atom { new.name().into() } else { new.header() };
        }
        at += 1 + cell.raw_words();
    }
    if variables.is_empty() {
        return heap[root];
    }
    for original in variables {
        let fresh = heap.deref(heap[copy.index()]);
        copy = heap[copy.index() + 1];
        heap[fresh.index()] = original;
    }
    copy
}

/// The atoms and functors in an array of whole terms, but for list cells.
pub fn names_in(cells: &[Cell]) -> impl Iterator<Item = Functor> {
    whole_cells(cells).filter_map(named)
}

/// The cells of an array that are not the raw words of a box.
pub fn whole_cells(cells: &[Cell]) -> impl Iterator<Item = Cell> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let cell = *cells.get(at)?;
        at += 1 + cell.raw_words();
        Some(cell)
    })
}

fn named(cell: Cell) -> Option<Functor> {
    match cell.as_atom() {
        Some(name) => Some(Functor::new(name, 0)),
        None => {
            (cell.tag() == Tag::Header && cell.as_box_header().is_none()).then(|| Functor::from_header(cell))
        }
    }
}
