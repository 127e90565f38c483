//! What a search tells of itself: counts always, and its tree on request.

use std::time::Duration;

use super::Search;
use crate::analysis::Attribute;
use crate::term::Functor;

#[derive(Clone, Copy, Default, Debug)]
pub struct Counts {
    /// The widest bundle.
    pub max_paths: u64,
    /// Calls made by bundles.
    pub bundle_steps: u64,
    /// The same, once for each path.
    pub path_steps: u64,
    /// Solutions taken from facts and from `between/3`, for which one path would backtrack.
    pub retries: u64,
    /// Clauses compiled.
    pub clauses: u64,
    /// Processor time, divided by the threads that had work.
    pub time: Duration,
    /// The most threads that were at work at once.
    pub threads: usize,
    /// The most goals that had more solutions waiting. Each about doubles the work still to come.
    pub backlog: usize,
}

impl Counts {
    pub fn add(&mut self, other: Counts) {
        self.max_paths = self.max_paths.max(other.max_paths);
        self.bundle_steps += other.bundle_steps;
        self.path_steps += other.path_steps;
        self.retries += other.retries;
        self.time += other.time;
        self.backlog = self.backlog.max(other.backlog);
        self.threads = self.threads.max(other.threads);
    }

    #[inline]
    pub(super) fn add_step(&mut self, paths: usize) {
        self.bundle_steps += 1;
        self.path_steps += paths as u64;
    }

    pub(super) fn add_paths(&mut self, paths: usize) {
        self.retries += paths as u64;
        self.add_width(paths);
    }

    pub(super) fn add_width(&mut self, paths: usize) {
        self.max_paths = self.max_paths.max(paths as u64);
    }
}

/// A node of the search tree. Events are numbered from 0 in the order in which they happen.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub kind: EventKind,
    /// The event before it on the same branch.
    pub parent: Option<usize>,
    /// The paths that reach it, or for an advance, that leave it.
    pub paths: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum EventKind {
    Call {
        functor: Functor,
        attribute: Attribute,
    },
    /// The solutions of the goal will be collected, or if that is not wanted, go on one by one.
    Breadth {
        is_wanted: bool,
    },
    /// All paths try each branch.
    ChoicePoint,
    /// Each path takes one branch.
    IndexingPoint,
    /// The clause with this number is tried.
    Clause(usize),
    Cut,
    /// The paths leave a goal that is explored in breadth.
    Solution,
    /// Solutions go on as one bundle.
    Advance,
    Failure,
    Answer,
}

#[derive(Clone, Default)]
pub struct Log {
    pub(super) is_on: bool,
    /// Those not yet taken.
    pub events: Vec<Event>,
    count: usize,
    pub(super) current: Option<usize>,
}

impl Log {
    pub fn new(is_on: bool) -> Log {
        Log { is_on, ..Log::default() }
    }
}

impl Search {
    #[inline]
    pub(super) fn note(&mut self, kind: EventKind) {
        if self.log.is_on {
            let parent = self.log.current.replace(self.log.count);
            self.log.count += 1;
            self.log.events.push(Event { kind, parent, paths: self.bundle.active.count() });
        }
    }
}
