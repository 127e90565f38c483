//! The bit layout of a cell.

use std::fmt;

use bytemuck::{Pod, Zeroable};

use super::Atom;

const TAG_BITS: u32 = 3;
const TAG_MASK: u64 = (1 << TAG_BITS) - 1;
/// Set in the header of a box, clear in that of a compound.
const BOX_BIT: u64 = 1 << TAG_BITS;
/// Set in the header of a string whose bytes are its characters.
const ASCII_BIT: u64 = 1 << 6;

/// The two kinds of variable agree in their low two bits, so one test finds both.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Tag {
    Int = 0,
    Ref = 1,
    Atom = 2,
    Struct = 3,
    List = 4,
    Attributed = 5,
    Boxed = 6,
    Header = 7,
}

/// What the raw words of a box hold.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BoxKind {
    Float = 0,
    /// Two's complement, least significant byte first.
    BigInt = 1,
    /// UTF-8.
    String = 2,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Default, Pod, Zeroable)]
#[repr(transparent)]
pub struct Cell(u64);

impl Cell {
    pub const MAX_INT: i64 = i64::MAX >> TAG_BITS;
    pub const MIN_INT: i64 = i64::MIN >> TAG_BITS;
    /// The bits of the integer 1, and so the distance between neighbouring cells of one tag.
    pub const UNIT: i64 = 1 << TAG_BITS;
    pub const NIL: Cell = Cell::atom(Atom::NIL);

    /// An integer that is known to fit. [`Heap::integer`](super::Heap::integer) takes any.
    #[inline]
    pub const fn int(value: i64) -> Cell {
        debug_assert!(Cell::MIN_INT <= value && value <= Cell::MAX_INT);
        Cell((value << TAG_BITS) as u64)
    }

    #[inline]
    pub fn try_int(value: i64) -> Option<Cell> {
        (Cell::MIN_INT..=Cell::MAX_INT).contains(&value).then(|| Cell::int(value))
    }

    #[inline]
    pub const fn atom(atom: Atom) -> Cell {
        Cell::pointer(Tag::Atom, atom.0 as usize)
    }

    #[inline]
    pub const fn pointer(tag: Tag, index: usize) -> Cell {
        Cell((index as u64) << TAG_BITS | tag as u64)
    }

    #[inline]
    pub const fn variable(index: usize) -> Cell {
        Cell::pointer(Tag::Ref, index)
    }

    #[inline]
    pub const fn from_bits(bits: u64) -> Cell {
        Cell(bits)
    }

    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    #[inline]
    pub const fn tag(self) -> Tag {
        match self.0 & TAG_MASK {
            0 => Tag::Int,
            1 => Tag::Ref,
            2 => Tag::Atom,
            3 => Tag::Struct,
            4 => Tag::List,
            5 => Tag::Attributed,
            6 => Tag::Boxed,
            _ => Tag::Header,
        }
    }

    /// Where a variable, compound or box lies on its heap.
    #[inline]
    pub const fn index(self) -> usize {
        (self.0 >> TAG_BITS) as usize
    }

    /// After dereferencing, whether the term is an unbound variable, attributed or not.
    #[inline]
    pub const fn is_var(self) -> bool {
        self.0 & 3 == Tag::Ref as u64
    }

    #[inline]
    pub const fn is_compound(self) -> bool {
        matches!(self.tag(), Tag::Struct | Tag::List)
    }

    #[inline]
    pub const fn is_atomic(self) -> bool {
        matches!(self.tag(), Tag::Int | Tag::Atom | Tag::Boxed)
    }

    #[inline]
    pub const fn is_callable(self) -> bool {
        matches!(self.tag(), Tag::Atom | Tag::Struct | Tag::List)
    }

    /// Whether the cell holds an index, and so has meaning on one heap only.
    #[inline]
    pub const fn is_pointer(self) -> bool {
        !matches!(self.tag(), Tag::Int | Tag::Atom | Tag::Header)
    }

    #[inline]
    pub fn as_int(self) -> Option<i64> {
        (self.tag() == Tag::Int).then_some(self.0 as i64 >> TAG_BITS)
    }

    #[inline]
    pub fn as_atom(self) -> Option<Atom> {
        (self.tag() == Tag::Atom).then_some(Atom(self.index() as u32))
    }

    /// The same term after its heap has moved up by `offset` cells.
    #[inline]
    pub const fn shifted(self, offset: usize) -> Cell {
        if self.is_pointer() { Cell(self.0 + ((offset as u64) << TAG_BITS)) } else { self }
    }

    pub const fn box_header(kind: BoxKind, bytes: usize) -> Cell {
        Cell((bytes as u64) << 8 | (kind as u64) << 4 | BOX_BIT | Tag::Header as u64)
    }

    pub fn string_header(text: &str) -> Cell {
        let is_ascii = super::text::pieces(text).all(str::is_ascii);
        Cell(Cell::box_header(BoxKind::String, text.len()).0 | if is_ascii { ASCII_BIT } else { 0 })
    }

    /// For the header of a string that is all ASCII, its length.
    pub fn ascii_length(self) -> Option<usize> {
        self.as_box_header().filter(|_| self.0 & ASCII_BIT != 0).map(|(_, bytes)| bytes)
    }

    /// For the header of a box, its kind and its size in bytes.
    #[inline]
    pub const fn as_box_header(self) -> Option<(BoxKind, usize)> {
        if self.0 & (BOX_BIT | TAG_MASK) != BOX_BIT | Tag::Header as u64 {
            return None;
        }
        let kind = match self.0 >> 4 & 3 {
            0 => BoxKind::Float,
            1 => BoxKind::BigInt,
            _ => BoxKind::String,
        };
        Some((kind, (self.0 >> 8) as usize))
    }

    /// How many raw words follow this cell on a heap: none, unless it is the header of a box.
    #[inline]
    pub const fn raw_words(self) -> usize {
        match self.as_box_header() {
            Some((_, bytes)) => bytes.div_ceil(8),
            None => 0,
        }
    }
}

impl From<Atom> for Cell {
    fn from(atom: Atom) -> Cell {
        Cell::atom(atom)
    }
}

impl fmt::Debug for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.as_int(), self.as_atom()) {
            (Some(value), _) => write!(formatter, "{value}"),
            (_, Some(atom)) => write!(formatter, "{atom:?}"),
            _ => write!(formatter, "{:?}({})", self.tag(), self.index()),
        }
    }
}

/// A name and an arity, laid out as the header cell of a compound.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Functor(u64);

impl Functor {
    pub const MAX_ARITY: usize = (1 << 28) - 1;
    pub const LIST: Functor = Functor::new(Atom::DOT, 2);

    #[inline]
    pub const fn new(name: Atom, arity: usize) -> Functor {
        debug_assert!(arity <= Functor::MAX_ARITY);
        Functor((name.0 as u64) << 32 | (arity as u64) << 4 | Tag::Header as u64)
    }

    #[inline]
    pub const fn from_header(header: Cell) -> Functor {
        Functor(header.0)
    }

    #[inline]
    pub const fn header(self) -> Cell {
        Cell(self.0)
    }

    #[inline]
    pub const fn name(self) -> Atom {
        Atom((self.0 >> 32) as u32)
    }

    #[inline]
    pub const fn arity(self) -> usize {
        (self.0 as u32 >> 4) as usize
    }
}

impl fmt::Display for Functor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.name(), self.arity())
    }
}

impl fmt::Debug for Functor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
