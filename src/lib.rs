//! Multipath: a Prolog system that runs many paths of a search at once.
//!
#![doc = include_str!("../docs/embedding.md")]
#![warn(missing_docs)]

// In the order of `docs/architecture.md`. Each module imports only those above it.

mod term;

mod database;

mod arithmetic;

mod syntax;

mod library;

mod types;

mod analysis;

mod compile;

mod bundle;

mod stream;

mod finite_domain;

mod machine;

mod tabling;

mod message;

mod load;

mod builtins;

mod engine;

mod toplevel;

pub use engine::{Answer, Answers, Canceller, Engine, Error, Value};
pub use message::{Message, Severity};
pub use toplevel::run_command_line;
