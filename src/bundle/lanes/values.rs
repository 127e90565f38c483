//! The bits of a cell for each lane, stored in as few bytes as they need.
//!
//! Most of what a search handles is small integers and early atoms, whose cells fit 16 bits. Four
//! times as many of those fit the cache and a vector as whole cells do.

use std::borrow::Cow;

use bytemuck::Pod;

use super::{BLOCK, Buffer, kernels};
use crate::term::Cell;

/// Lanes of failed paths hold anything.
#[derive(Clone)]
pub enum Values {
    Same(i64),
    Each(Array),
}

#[derive(Clone)]
pub enum Array {
    Short(Buffer<i16>),
    Medium(Buffer<i32>),
    Long(Buffer<i64>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Size {
    Short,
    Medium,
    Long,
}

/// The low bits of a cell. Extending the sign gives the rest.
pub trait Word: Pod + Into<i64> {
    fn truncate(bits: i64) -> Self;
    fn array(buffer: Buffer<Self>) -> Array;
    fn buffer(array: &Array) -> Option<&Buffer<Self>>;
}

macro_rules! words {
    ($($word:ty => $variant:ident),*) => {$(
        impl Word for $word {
            #[inline(always)]
            fn truncate(bits: i64) -> $word {
                bits as $word
            }

            #[inline]
            fn array(buffer: Buffer<$word>) -> Array {
                Array::$variant(buffer)
            }

            #[inline]
            fn buffer(array: &Array) -> Option<&Buffer<$word>> {
                if let Array::$variant(buffer) = array { Some(buffer) } else { None }
            }
        }
    )*};
}
words!(i16 => Short, i32 => Medium, i64 => Long);

/// Evaluates an expression with a type name standing for the word of a [`Size`].
macro_rules! with_word {
    ($size:expr, $word:ident => $body:expr) => {
        match $size {
            $crate::bundle::lanes::Size::Short => {
                type $word = i16;
                $body
            }
            $crate::bundle::lanes::Size::Medium => {
                type $word = i32;
                $body
            }
            $crate::bundle::lanes::Size::Long => {
                type $word = i64;
                $body
            }
        }
    };
}
pub(crate) use with_word;

/// Evaluates an expression with the buffer of an [`Array`], whatever its word.
macro_rules! with_buffer {
    ($array:expr, $buffer:ident => $body:expr) => {
        match $array {
            Array::Short($buffer) => $body,
            Array::Medium($buffer) => $body,
            Array::Long($buffer) => $body,
        }
    };
}

impl Values {
    #[inline]
    pub fn at(&self, lane: usize) -> i64 {
        match self {
            Values::Same(value) => *value,
            Values::Each(array) => array.at(lane),
        }
    }

    #[inline]
    pub fn cell_at(&self, lane: usize) -> Cell {
        Cell::from_bits(self.at(lane) as u64)
    }

    #[inline]
    pub fn size(&self) -> Size {
        match self {
            Values::Same(value) => Size::of(*value),
            Values::Each(array) => array.size(),
        }
    }

    /// A constant becomes one block, which kernels read again and again.
    #[inline]
    pub fn words<W: Word>(&self) -> Cow<'_, Buffer<W>> {
        match self {
            Values::Same(value) => Cow::Owned(Buffer::build(BLOCK, |block| block.fill(W::truncate(*value)))),
            Values::Each(array) => array.words(),
        }
    }
}

impl From<Cell> for Values {
    #[inline]
    fn from(constant: Cell) -> Values {
        Values::Same(constant.bits() as i64)
    }
}

impl<W: Word> From<Buffer<W>> for Array {
    #[inline]
    fn from(buffer: Buffer<W>) -> Array {
        W::array(buffer)
    }
}

impl Array {
    pub fn of(cells: &[Cell]) -> Array {
        let bits = cells.iter().map(|cell| cell.bits() as i64);
        let size = bits.clone().map(Size::of).max().unwrap_or(Size::Short);
        with_word!(size, W => Buffer::collect(bits.map(W::truncate)).into())
    }

    #[inline]
    pub fn at(&self, lane: usize) -> i64 {
        fn at<W: Word>(buffer: &Buffer<W>, lane: usize) -> i64 {
            buffer.padded()[lane].into()
        }
        with_buffer!(self, buffer => at(buffer, lane))
    }

    #[inline]
    pub fn width(&self) -> usize {
        with_buffer!(self, buffer => buffer.len())
    }

    #[inline]
    pub fn size(&self) -> Size {
        match self {
            Array::Short(_) => Size::Short,
            Array::Medium(_) => Size::Medium,
            Array::Long(_) => Size::Long,
        }
    }

    pub fn bytes(&self) -> usize {
        with_buffer!(self, buffer => buffer.bytes())
    }

    /// Values that do not fit the word lose their high bits.
    #[inline]
    pub fn words<W: Word>(&self) -> Cow<'_, Buffer<W>> {
        W::buffer(self).map_or_else(|| Cow::Owned(self.converted()), Cow::Borrowed)
    }

    pub fn resized(&self, size: Size) -> Array {
        with_word!(size, W => self.words::<W>().into_owned().into())
    }

    /// The value at each position.
    pub fn gather(&self, positions: &super::Map) -> Array {
        with_buffer!(self, buffer => kernels::gather(buffer, positions).into())
    }

    /// The same, from more values than there can be lanes.
    pub fn gather_far(&self, positions: &Buffer<u32>) -> Array {
        with_buffer!(self, buffer => kernels::gather_one_by_one(buffer, positions).into())
    }

    fn converted<W: Word>(&self) -> Buffer<W> {
        fn convert<A: Word, B: Word>(buffer: &Buffer<A>) -> Buffer<B> {
            kernels::map(buffer, |word| B::truncate(word.into()))
        }
        with_buffer!(self, buffer => convert(buffer))
    }
}

impl Size {
    #[inline]
    pub fn of(bits: i64) -> Size {
        if i16::try_from(bits).is_ok() {
            Size::Short
        } else if i32::try_from(bits).is_ok() {
            Size::Medium
        } else {
            Size::Long
        }
    }
}

/// Says that every living lane holds an integer in this range. With it, arithmetic needs neither a
/// tag test nor an overflow test per lane.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Bounds {
    pub least: i64,
    pub most: i64,
}

impl Bounds {
    pub const NO_VALUES: Bounds = Bounds { least: i64::MAX, most: i64::MIN };

    #[inline]
    pub fn exactly(value: i64) -> Bounds {
        Bounds { least: value, most: value }
    }

    #[inline]
    pub fn including(self, other: Bounds) -> Bounds {
        Bounds { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    /// The bounds of some cells, if all are integers.
    pub fn of(mut cells: impl Iterator<Item = Cell>) -> Option<Bounds> {
        cells.try_fold(Bounds::NO_VALUES, |bounds, cell| {
            Some(bounds.including(Bounds::exactly(cell.as_int()?)))
        })
    }

    /// What the cells of these integers need.
    #[inline]
    pub fn size(self) -> Size {
        Size::of(self.most.max(!self.least).saturating_mul(Cell::UNIT))
    }
}
