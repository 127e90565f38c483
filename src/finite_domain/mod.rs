//! A solver for constraints over the integers. It knows terms, but not the machine.
//!
//! Each [`Variable`] has a [`Domain`]. Each [`Constraint`] is run again whenever a domain that it
//! watches shrinks, until none can remove another value. Every change is logged, so that
//! [`Solver::undo_to`] can follow the machine when it backtracks. The solver holds no heap cells.

mod components;
mod constraint;
mod distinct;
mod domain;
mod expression;
mod function;
mod global;
mod linear;
mod logic;
mod residual;
mod solver;
mod store;
mod value;

pub use constraint::{Constraint, Kind};
pub use domain::Domain;
pub use expression::{Comparison, Sum};
pub use linear::{Linear, Relation};
pub use logic::Connective;
pub use residual::constraint_goal;
pub use solver::Solver;
pub use store::{Stop, Variable};
pub use value::Value;
