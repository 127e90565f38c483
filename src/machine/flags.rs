//! The settings that the machines read.

use std::num::NonZeroUsize;

#[derive(Clone, Debug)]
pub struct Flags {
    /// The most paths in a bundle. `None` leaves it to the bundle machine.
    pub max_paths: Option<usize>,
    pub threads: usize,
    pub order: Order,
    pub unknown: Unknown,
    /// Set with [`Machine::set_occurs_check`](super::Machine::set_occurs_check).
    pub occurs_check: OccursCheck,
    /// In bytes, for heap, frames, choice points and trail together.
    pub stack_limit: usize,
    /// The standard requires this flag, and gives it no effect.
    pub debug: bool,
    pub collects: bool,
    /// Collect garbage at every call, to find faults in the collector and its users.
    pub collects_always: bool,
}

/// The order in which the toplevel reports answers.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Order {
    Bundle,
    Standard,
}

/// What calling an undefined predicate does.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Unknown {
    Error,
    Fail,
    Warning,
}

/// What unification does instead of making a cyclic term.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum OccursCheck {
    Off,
    Fail,
    Error,
}

impl Default for Flags {
    fn default() -> Flags {
        Flags {
            max_paths: None,
            threads: std::thread::available_parallelism().map_or(1, NonZeroUsize::get),
            order: Order::Bundle,
            unknown: Unknown::Error,
            occurs_check: OccursCheck::Off,
            stack_limit: 1 << 30,
            debug: false,
            collects: true,
            collects_always: false,
        }
    }
}
