//! Multipath: a Prolog system that runs many paths of a search at once.
//!
//! The modules are listed in the order of `docs/architecture.md`. Each imports only those above it.

mod term;

mod database;

mod arithmetic;

mod syntax;

mod analysis;

mod stream;

mod machine;

mod builtins;
