//! Data with one value per path. A *lane* is a path's position in its bundle.
//!
//! Nothing here knows of unification or control.

mod buffer;
mod columns;
mod generations;
pub mod kernels;
mod mask;
mod processor;

pub use buffer::{Buffer, Map};
pub use columns::{Bounds, Columns, Values, column_cell, column_number};
pub use generations::{Generation, Generations};
pub use mask::Mask;

/// Lanes are numbered in 16 bits where many are stored.
const MAX_WIDTH: usize = 1 << 16;
