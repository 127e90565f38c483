//! Reading the arguments of a built-in, with the standard's errors. Cells are already dereferenced.

use crate::arithmetic::Number;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Terms, list_length};

/// An instantiation error for a variable, and a type error for anything else.
#[cold]
pub(super) fn expected(kind: &'static str, found: Cell) -> Error {
    if found.is_var() { Fault::Instantiation } else { Fault::Type(kind, found) }.into()
}

/// Reads an argument that may also be unbound.
pub(super) fn optional<T>(
    cell: Cell,
    read: impl FnOnce(Cell) -> Result<T, Error>,
) -> Result<Option<T>, Error> {
    if cell.is_var() { Ok(None) } else { read(cell).map(Some) }
}

impl Machine {
    pub(super) fn is_iso(&self) -> bool {
        self.syntax.is_strict()
    }

    pub(super) fn atom_argument(&self, cell: Cell) -> Result<Atom, Error> {
        cell.as_atom().ok_or_else(|| expected("atom", cell))
    }

    /// An integer of any size.
    pub(super) fn big_integer_argument(&self, cell: Cell) -> Result<Number, Error> {
        let number = Number::from_term(&self.heap, cell);
        number.filter(|number| !number.is_float()).ok_or_else(|| expected("integer", cell))
    }

    pub(super) fn integer_argument(&self, cell: Cell) -> Result<i64, Error> {
        match self.big_integer_argument(cell)? {
            Number::Int(value) => Ok(value),
            _ => Err(Fault::Representation("int64_t").into()),
        }
    }

    /// A length or position. A huge one is clamped to a value that nothing reaches and sums cannot overflow.
    #[inline]
    pub(super) fn count_argument(&self, cell: Cell) -> Result<usize, Error> {
        const HUGE: usize = usize::MAX / 16;
        match cell.as_int() {
            Some(value @ 0..) => Ok(usize::try_from(value).unwrap_or(HUGE).min(HUGE)),
            _ if self.big_integer_argument(cell)?.is_negative() => {
                Err(Fault::Domain("not_less_than_zero", cell).into())
            }
            _ => Ok(HUGE),
        }
    }

    /// The dereferenced elements of a proper list.
    pub(super) fn list_argument(&self, list: Cell) -> Result<Vec<Cell>, Error> {
        match self.heap.list_parts(list) {
            (elements, Cell::NIL) => Ok(elements),
            (_, tail) if tail.is_var() => Err(Fault::Instantiation.into()),
            _ => Err(Fault::Type("list", list).into()),
        }
    }

    /// Raises a type error unless the term is a list or could become one.
    pub(super) fn check_partial_list(&self, list: Cell) -> Result<(), Error> {
        let (_, tail) = list_length(&self.heap, list);
        if tail == Cell::NIL || tail.is_var() { Ok(()) } else { Err(Fault::Type("list", list).into()) }
    }

    pub(super) fn unify_count(&mut self, cell: Cell, count: usize) -> bool {
        self.unify(cell, Cell::int(count as i64))
    }

    pub(super) fn unify_number(&mut self, cell: Cell, number: &Number) -> bool {
        let value = number.to_cell(&mut self.heap);
        self.unify(cell, value)
    }

    /// Unifies with `[elements... | tail]`, if that fits under the stack limit.
    pub(super) fn unify_list(&mut self, cell: Cell, elements: &[Cell], tail: Cell) -> Outcome {
        self.reserve(2 * elements.len())?;
        let list = self.heap.partial_list(elements.iter().copied(), tail);
        Ok(self.unify(cell, list))
    }
}
