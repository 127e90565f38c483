//! Tests of the whole product, a module per topic: Prolog text in, text out.

mod analysis;
mod constraints;
mod coroutines;
mod documentation;
mod embedding;
mod generated;
mod loading;
mod streams;
mod support;
#[cfg(unix)]
mod terminal;
mod toplevel;
mod writing;
