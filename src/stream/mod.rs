//! Streams: where a program's text comes from and goes to.

mod source;

pub use source::{decode, read_source};
