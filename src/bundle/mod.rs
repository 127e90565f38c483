//! The bundle machine: many paths of a pure search under one flow of control.
//!
//! It has no effects, so its work can always be thrown away. It reports answers in Prolog's order,
//! and only when no earlier path is unfinished. When it meets an [`Obstacle`], on whichever path, it
//! stops, and the one-path machine finds the remaining answers. So it never raises an error.
//!
//! | Folder | Job |
//! | --- | --- |
//! | `lanes` | masks, columns and the kernels over them |
//! | `terms` | unification, arithmetic, collecting and merging |
//! | `program` | clauses and fact tables, compiled as the search reaches them |
//! | `search` | control: choices, breadth goals, cut, fuel |
//! | `run` | one goal from start to end, on as many threads as help |

mod lanes;
mod program;
mod run;
mod search;
mod terms;

pub use program::{Program, Query, Source};
pub use run::{Answers, Input, Progress, Run, thread_time};
pub use search::{Counts, Event, EventKind};

use std::fmt;

use crate::term::Functor;

#[derive(Clone, Copy)]
pub struct Settings {
    pub width: Width,
    pub threads: usize,
    /// Whether to fill bundles from the start, even if that runs far ahead of a first answer.
    pub is_eager: bool,
    /// Whether the program can tell a compound from its copy, as `setarg/3` does.
    pub keeps_identity: bool,
    /// Whether to keep [`Event`]s, which takes one thread.
    pub logs: bool,
}

/// The most paths in a bundle.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Fixed(usize),
    /// It follows what the search shows.
    Automatic,
}

/// Why the bundle machine hands a goal back.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Obstacle {
    Goal(Functor),
    Arithmetic,
    Mode,
    Size,
    Memory,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Obstacle::Goal(functor) => write!(formatter, "{functor} does not run in bundles"),
            Obstacle::Arithmetic => formatter.write_str("an expression has no small integer value"),
            Obstacle::Mode => formatter.write_str("a built-in has arguments that only one path can handle"),
            Obstacle::Size => formatter.write_str("a term is very large, deep or cyclic"),
            Obstacle::Memory => formatter.write_str("the paths need more memory than a bundle may have"),
        }
    }
}
