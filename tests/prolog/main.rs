//! Tests of the whole product, a module per topic: Prolog text in, text out.

mod analysis;
mod arithmetic;
mod bundles;
mod compiler;
mod constraints;
mod control;
mod coroutines;
mod database;
mod documentation;
mod embedding;
mod generated;
mod libraries;
mod limits;
mod loading;
mod modules;
mod streams;
mod support;
mod tabling;
#[cfg(unix)]
mod terminal;
mod terms;
mod text;
mod toplevel;
mod typed_programs;
mod types;
mod unit_tests;
mod writing;
