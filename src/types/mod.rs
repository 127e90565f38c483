//! Optional polymorphic types, after Cáccamo and Delrieux, *Especificación e implementación de un
//! lenguaje de programación lógica con tipos*.
//!
//! A type is a regular set of terms. A typed predicate becomes two ordinary ones: an entry that checks
//! its arguments, for plain code to call, and an unchecked one, which typed code calls.
//!
//! | Part | Files |
//! | --- | --- |
//! | types as sets | `universe.rs`, `shape.rs`, `relation.rs`, `least.rs`, `membership.rs`, `notation.rs` |
//! | what a program says | `statement.rs`, `definition.rs`, `signature.rs`, `inference.rs` |
//! | checking a clause | `typing.rs`, `consistency.rs` |
//! | compiling it | `translate.rs`, `effects.rs`, `checks.rs`, `entry.rs`, `bundled.rs`, `tabled.rs` |
//! | keeping all that current | `program.rs` |

mod bundled;
mod checks;
mod consistency;
mod definition;
mod effects;
mod entry;
mod inference;
mod least;
mod membership;
mod notation;
mod program;
mod relation;
mod shape;
mod signature;
mod statement;
mod tabled;
mod translate;
mod typing;
mod universe;

pub use entry::Progress;
pub use membership::{Stage, Typed};
pub use notation::{BadType, Scope};
pub use program::Program;
pub use signature::Instance;
pub use statement::{Rejection, Statement};
pub use universe::{Node, Type, Universe};

use crate::term::Functor;

/// Whether a predicate holds the translation of a typed one, and so is no part of the program's text.
pub fn is_unchecked(predicate: Functor) -> bool {
    predicate.name().text().contains("⟩ unchecked")
}

/// The predicate that holds the translation of a typed one.
fn unchecked(predicate: Functor) -> Functor {
    let name = predicate.name();
    Functor::new(name.respelled(&format!("${name} unchecked")), predicate.arity())
}

#[cfg(test)]
mod tests;
