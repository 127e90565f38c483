//! Data with one value per path. A *lane* is a path's position in its bundle.
//!
//! Nothing here knows of unification or control.

mod buffer;
mod columns;
mod generations;
pub mod kernels;
mod mask;
mod pick;
mod processor;
mod values;

pub use buffer::{Buffer, Map};
pub use columns::{Columns, column_cell, column_number};
pub use generations::{Generation, Generations};
pub use mask::Mask;
pub(crate) use values::with_word;
pub use values::{Array, Bounds, Size, Values, Word};

/// A lane's number, where many are stored.
pub type Lane = u16;
/// Kernels work on this many lanes at a time: one word of a mask.
const BLOCK: usize = 64;
