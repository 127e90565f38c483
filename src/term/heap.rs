//! Building terms.

use std::ops::{Index, IndexMut};

use dashu_int::IBig;

use super::{Atom, BoxKind, Cell, Functor, Tag, Terms, checkpoint, paced};

/// So many cells are copied between two checkpoints.
const PIECE_CELLS: usize = 1 << 14;

/// A growing array of cells.
#[derive(Clone, Default)]
pub struct Heap {
    pub(super) cells: Vec<Cell>,
    /// The cells below this survive truncation, since some hold terms that outlive backtracking.
    pub frozen: usize,
}

impl Heap {
    /// The index of the next cell.
    #[inline]
    pub fn top(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn truncate(&mut self, top: usize) {
        self.cells.truncate(top.max(self.frozen));
    }

    #[inline]
    pub fn push(&mut self, cell: Cell) {
        self.cells.push(cell);
    }

    #[inline]
    pub fn extend(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.cells.extend(cells);
    }

    #[inline]
    pub fn cells_from(&mut self, start: usize) -> &mut [Cell] {
        &mut self.cells[start..]
    }

    pub fn into_cells(self) -> Box<[Cell]> {
        self.cells.into_boxed_slice()
    }

    /// Gives back the memory beyond what `cells` cells need.
    pub fn shrink_to(&mut self, cells: usize) {
        self.cells.shrink_to(cells);
    }

    #[inline]
    pub fn variable(&mut self) -> Cell {
        let variable = Cell::variable(self.top());
        self.push(variable);
        variable
    }

    #[inline]
    pub fn integer(&mut self, value: i64) -> Cell {
        Cell::try_int(value).unwrap_or_else(|| self.big_integer(&value.into()))
    }

    pub fn big_integer(&mut self, value: &IBig) -> Cell {
        let small = i64::try_from(value).ok().and_then(Cell::try_int);
        let mut boxed = |bytes: &[u8]| self.boxed(Cell::box_header(BoxKind::BigInt, bytes.len()), bytes);
        // Hashes and random number generators stay within two words, which need no allocation.
        small.unwrap_or_else(|| match i128::try_from(value) {
            Ok(double) => boxed(&double.to_le_bytes()),
            Err(_) => boxed(&value.to_le_bytes()),
        })
    }

    pub fn float(&mut self, value: f64) -> Cell {
        self.cells
            .extend([Cell::box_header(BoxKind::Float, size_of::<f64>()), Cell::from_bits(value.to_bits())]);
        Cell::pointer(Tag::Boxed, self.top() - 2)
    }

    pub fn string(&mut self, text: &str) -> Cell {
        self.boxed(Cell::string_header(text), text.as_bytes())
    }

    /// Starts a compound. The caller pushes its arguments next.
    #[inline]
    pub fn open(&mut self, functor: Functor) -> Cell {
        if functor == Functor::LIST {
            return Cell::pointer(Tag::List, self.top());
        }
        self.push(functor.header());
        Cell::pointer(Tag::Struct, self.top() - 1)
    }

    /// `name(arguments...)`, or the atom if there are none.
    pub fn compound(&mut self, name: Atom, arguments: &[Cell]) -> Cell {
        if arguments.is_empty() {
            return name.into();
        }
        let compound = self.open(Functor::new(name, arguments.len()));
        self.extend_in_pieces(arguments, Vec::extend_from_slice);
        compound
    }

    /// The most general term with a functor: each argument is a fresh variable.
    pub fn skeleton(&mut self, functor: Functor) -> Cell {
        if functor.arity() == 0 {
            return functor.name().into();
        }
        let compound = self.open(functor);
        let first = self.top();
        self.extend(paced(first..first + functor.arity()).map(Cell::variable));
        compound
    }

    pub fn list(&mut self, elements: &[Cell]) -> Cell {
        self.partial_list(elements.iter().copied(), Cell::NIL)
    }

    /// `[elements... | tail]`.
    pub fn partial_list(&mut self, elements: impl IntoIterator<Item = Cell>, tail: Cell) -> Cell {
        let start = self.top();
        for element in paced(elements) {
            let next = Cell::pointer(Tag::List, self.top() + 2);
            self.cells.extend([element, next]);
        }
        match self.cells[start..].last_mut() {
            Some(last) => *last = tail,
            None => return tail,
        }
        Cell::pointer(Tag::List, start)
    }

    /// `Name/Arity`.
    pub fn indicator(&mut self, functor: Functor) -> Cell {
        self.compound(Atom::SLASH, &[functor.name().into(), Cell::int(functor.arity() as i64)])
    }

    /// Appends a whole array of terms, and returns the offset by which its cells are now shifted.
    pub fn append(&mut self, cells: &[Cell]) -> usize {
        let offset = self.top();
        let mut raw = 0;
        self.extend_in_pieces(cells, |own, piece| {
            own.extend(piece.iter().map(|&cell| {
                if raw > 0 {
                    raw -= 1;
                    return cell;
                }
                raw = cell.raw_words();
                cell.shifted(offset)
            }));
        });
        offset
    }

    /// Even a plain copy is slow when it is large, since the memory is touched for the first time.
    #[inline(always)]
    pub(super) fn extend_in_pieces(
        &mut self,
        mut cells: &[Cell],
        mut extend: impl FnMut(&mut Vec<Cell>, &[Cell]),
    ) {
        loop {
            let piece;
            (piece, cells) = cells.split_at(cells.len().min(PIECE_CELLS));
            extend(&mut self.cells, piece);
            if cells.is_empty() {
                return;
            }
            checkpoint();
        }
    }

    fn boxed(&mut self, header: Cell, bytes: &[u8]) -> Cell {
        let at = self.top();
        self.push(header);
        for (done, piece) in bytes.chunks(PIECE_CELLS * size_of::<Cell>()).enumerate() {
            if done > 0 {
                checkpoint();
            }
            let start = self.top();
            self.cells.resize(start + piece.len().div_ceil(size_of::<Cell>()), Cell::default());
            bytemuck::cast_slice_mut(&mut self.cells[start..])[..piece.len()].copy_from_slice(piece);
        }
        debug_assert_eq!(self.top(), at + 1 + header.raw_words());
        Cell::pointer(Tag::Boxed, at)
    }
}

impl Terms for Heap {
    #[inline]
    fn cells(&self) -> &[Cell] {
        &self.cells
    }
}

impl Index<usize> for Heap {
    type Output = Cell;

    #[inline]
    fn index(&self, index: usize) -> &Cell {
        &self.cells[index]
    }
}

impl IndexMut<usize> for Heap {
    #[inline]
    fn index_mut(&mut self, index: usize) -> &mut Cell {
        &mut self.cells[index]
    }
}
