//! Numbers and the evaluable functions on them.
//!
//! [`Evaluator::evaluate`] interprets an expression. Compiled code looks each functor up once with
//! [`Evaluable::lookup`], and then applies single operations.

mod evaluable;
mod evaluate;
mod float;
mod integer;
mod number;
mod operations;

pub use evaluable::{Binary, Constant, Evaluable, Unary};
pub use evaluate::Evaluator;
pub use integer::small_binary;
pub use number::{Comparison, Number};
