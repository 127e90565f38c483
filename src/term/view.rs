//! Reading terms.

use std::hash::BuildHasher;

use dashu_int::IBig;
use rustc_hash::FxBuildHasher;

use super::{Atom, BoxKind, Cell, Functor, Pace, Tag};

/// The key of a longer string or integer is that of its length and its beginning.
const MOST_CELLS_HASHED: usize = 1 << 12;

/// The outermost layer of a term, for matching. Arguments are not yet dereferenced.
#[derive(Clone, Debug)]
pub enum Term<'a> {
    Var(Cell),
    Int(i64),
    /// An integer outside `Cell::MIN_INT..=Cell::MAX_INT`.
    BigInt(IBig),
    Float(f64),
    Atom(Atom),
    String(&'a str),
    /// A list cell is `Compound(Atom::DOT, [head, tail])`.
    Compound(Atom, &'a [Cell]),
}

/// An array of cells that holds terms.
pub trait Terms {
    fn cells(&self) -> &[Cell];

    /// Follows bindings to a value or to an unbound variable.
    #[inline]
    fn deref(&self, mut cell: Cell) -> Cell {
        while cell.is_var() {
            let value = self.cells()[cell.index()];
            if value == cell {
                break;
            }
            cell = value;
        }
        cell
    }

    #[inline]
    fn view(&self, cell: Cell) -> Term<'_> {
        let cell = self.deref(cell);
        if let Some(value) = cell.as_int() {
            Term::Int(value)
        } else if let Some((functor, arguments)) = self.callable(cell) {
            if cell.is_compound() {
                Term::Compound(functor.name(), arguments)
            } else {
                Term::Atom(functor.name())
            }
        } else if cell.is_var() {
            Term::Var(cell)
        } else {
            view_box(self.box_cells(cell))
        }
    }

    /// The functor and arguments of a compound, or of an atom taken as having none.
    #[inline]
    fn callable(&self, cell: Cell) -> Option<(Functor, &[Cell])> {
        let cell = self.deref(cell);
        let (cells, at) = (self.cells(), cell.index());
        match cell.tag() {
            Tag::List => Some((Functor::LIST, &cells[at..at + 2])),
            Tag::Struct => {
                let functor = Functor::from_header(cells[at]);
                Some((functor, &cells[at + 1..at + 1 + functor.arity()]))
            }
            _ => cell.as_atom().map(|atom| (Functor::new(atom, 0), &[][..])),
        }
    }

    /// The arguments of a compound; none for any other term.
    #[inline]
    fn arguments(&self, cell: Cell) -> &[Cell] {
        self.callable(cell).map_or(&[], |(_, arguments)| arguments)
    }

    /// The dereferenced arguments, if the term is `name/N`.
    #[inline]
    fn matching<const N: usize>(&self, cell: Cell, name: Atom) -> Option<[Cell; N]> {
        let (functor, arguments) = self.callable(cell)?;
        (functor == Functor::new(name, N)).then(|| std::array::from_fn(|at| self.deref(arguments[at])))
    }

    /// The head of `Head :- Body`, or else the term itself.
    #[inline]
    fn clause_head(&self, clause: Cell) -> Cell {
        self.matching(clause, Atom::NECK).map_or(clause, |[head, _]| head)
    }

    /// The header and raw words of a box. Two boxes are the same term exactly when these are equal.
    fn box_cells(&self, boxed: Cell) -> &[Cell] {
        let cells = &self.cells()[boxed.index()..];
        &cells[..=cells[0].raw_words()]
    }

    /// The bytes of a dereferenced string. Unlike a view, this takes constant time.
    #[inline]
    fn string_bytes(&self, cell: Cell) -> Option<&[u8]> {
        let (header, words) = (cell.tag() == Tag::Boxed).then(|| self.box_cells(cell))?.split_first()?;
        let (_, size) = header.as_box_header().filter(|&(kind, _)| kind == BoxKind::String)?;
        Some(&bytemuck::cast_slice(words)[..size])
    }

    /// The characters of a dereferenced string that is all ASCII.
    fn ascii_string(&self, cell: Cell) -> Option<&[u8]> {
        self.string_bytes(cell).filter(|_| self.cells()[cell.index()].ascii_length().is_some())
    }

    /// What clause indexing sees of a term: terms with different keys do not unify. A variable has none.
    #[inline]
    fn key(&self, cell: Cell) -> Option<Cell> {
        let cell = self.deref(cell);
        match cell.tag() {
            Tag::Int | Tag::Atom => Some(cell),
            Tag::List => Some(Functor::LIST.header()),
            Tag::Struct => Some(self.cells()[cell.index()]),
            Tag::Boxed => {
                let cells = self.box_cells(cell);
                let hash = FxBuildHasher.hash_one(&cells[..cells.len().min(MOST_CELLS_HASHED)]);
                Some(Cell::pointer(Tag::Boxed, hash as usize))
            }
            _ => None,
        }
    }

    /// The dereferenced elements of a list, and what ends it: `[]`, a variable or any other term. A
    /// cyclic list ends in one of its own list cells.
    fn list_parts(&self, list: Cell) -> (Vec<Cell>, Cell) {
        let (mut elements, mut pace) = (Vec::new(), Pace::default());
        let mut rest = self.deref(list);
        let mut landmark = rest;
        while let Some([head, tail]) = self.matching(rest, Atom::DOT) {
            elements.push(head);
            rest = tail;
            pace.step();
            if rest == landmark {
                break;
            }
            if elements.len().is_power_of_two() {
                landmark = rest;
            }
        }
        (elements, rest)
    }
}

impl Terms for [Cell] {
    #[inline]
    fn cells(&self) -> &[Cell] {
        self
    }
}

fn view_box(cells: &[Cell]) -> Term<'_> {
    let (kind, size) = cells[0].as_box_header().expect("a box starts with its header");
    let bytes = &bytemuck::cast_slice(&cells[1..])[..size];
    match kind {
        BoxKind::Float => Term::Float(f64::from_bits(cells[1].bits())),
        BoxKind::BigInt => Term::BigInt(match bytes.try_into() {
            Ok(double) => i128::from_le_bytes(double).into(),
            Err(_) => IBig::from_le_bytes(bytes),
        }),
        BoxKind::String => {
            Term::String(simdutf8::basic::from_utf8(bytes).expect("strings are stored as UTF-8"))
        }
    }
}
