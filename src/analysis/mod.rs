//! The abstract interpretation: what each predicate does for the arguments that it is called with.
//!
//! Compiled code relies on static predicates only. The clauses of a dynamic predicate can change an
//! [`Attribute`] or a [`Purity`], which steer speed, but never an answer.

mod entry;

pub use entry::{Attribute, CallInfo, ClauseInfo, Entry, EntryId, Known};
