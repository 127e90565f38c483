//! Terms, and the heaps that they live on.
//!
//! A term is one 64-bit [`Cell`]. Its low three bits are a [`Tag`]; the rest is either the value
//! itself (a small integer, an atom) or an index into a flat array of cells. Since nothing is a
//! pointer, the array can grow, be copied to another thread or be compacted, and a term can be moved
//! between arrays by adding one offset to its indexes.
//!
//! | Term | Cell | At the index |
//! | --- | --- | --- |
//! | integer of 61 bits | `Int` | |
//! | atom | `Atom` | |
//! | variable | `Ref` | itself while unbound, then its value |
//! | attributed variable | `Attributed` | the same, followed by its attributes |
//! | list cell | `List` | head, tail |
//! | other compound | `Struct` | a `Header` with name and arity, then the arguments |
//! | float, big integer, string | `Boxed` | a `Header` with kind and size, then raw words |
//!
//! Integers have tag zero, so cells add, subtract and compare as the numbers do. An integer that fits
//! a cell is never boxed and `'.'/2` is never a `Struct`, so equal terms have equal shapes. Headers
//! say how many raw words follow, which lets a collector or a copier scan an array from end to end.
//!
//! There are two kinds of array. A [`Heap`] grows and has its variables bound. A [`Record`] is one
//! frozen term: a clause, a collected solution, an exception in flight. [`Terms`] reads both.
//!
//! Terms can be millions of levels deep, or cyclic. No walk over one recurses on the native stack,
//! and each passes [checkpoints](checkpoint), at which an interrupt can end it.

mod atom;
mod bulky;
mod cell;
mod error;
mod heap;
mod interrupt;
mod order;
mod qualified;
mod record;
mod sharing;
mod table;
pub mod text;
mod typed;
mod view;
mod visited;
mod walk;

pub use atom::Atom;
pub use bulky::Bulky;
pub use cell::{BoxKind, Cell, Functor, Tag};
pub use error::{Error, Fault};
pub use heap::Heap;
#[cfg(test)]
pub use interrupt::rehearsal;
pub use interrupt::{
    Interrupt, LONG_INTEGER_BITS, MOST_KEYS_REHASHED, Pace, WAIT_BETWEEN_CHECKPOINTS, abandonable, aside,
    breakable, checkpoint, digits, dispensable, heedful, paced, step_number, unbroken,
};
pub use order::{compare_integer_with_float, identical, is_variant, standard_order};
pub use record::Record;
pub use table::{HeldAtoms, atom_count};
pub use view::{Term, Terms};
pub use visited::{PlaceMap, Revisits};
pub use walk::{is_acyclic, is_ground, list_length, occurs_in, term_variables};

pub(crate) use atom::atom;
