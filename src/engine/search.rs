//! A running query, whose answers come one by one and are counted into bundles.

use crate::machine::{Machine, Query};
use crate::term::{Cell, Error};

pub struct Search {
    query: Query,
    bundle: usize,
    /// The answers of the present bundle that are still to come.
    remaining: usize,
}

/// Where an answer stands among the others.
#[derive(Clone, Copy)]
pub struct Rank {
    /// Counted from 1.
    pub bundle: usize,
    /// For the first answer of a bundle, the number of its paths.
    pub opens: Option<usize>,
    pub closes_bundle: bool,
    /// Whether it is certain that no answer follows.
    pub is_last: bool,
}

impl Search {
    pub fn open(machine: &mut Machine, goal: Cell) -> Result<Search, Error> {
        Ok(Search { query: machine.open_query(goal)?, bundle: 0, remaining: 0 })
    }

    /// Leaves the answer's bindings in the goal's variables.
    pub fn next(&mut self, machine: &mut Machine) -> Result<Option<Rank>, Error> {
        let was_eager = std::mem::replace(&mut machine.eager_bundles, true);
        let outcome = machine.next_solution(&mut self.query);
        machine.eager_bundles = was_eager;
        let opened = machine.take_bundle_start();
        if !outcome? {
            return Ok(None);
        }
        let opens = opened.or((self.remaining == 0).then_some(1));
        if let Some(paths) = opens {
            self.bundle += 1;
            self.remaining = paths;
        }
        self.remaining -= 1;
        let is_last = !machine.has_alternatives(&self.query);
        Ok(Some(Rank { bundle: self.bundle, opens, closes_bundle: self.remaining == 0, is_last }))
    }

    /// Says that an interrupt came while an answer was being shown.
    pub fn note_interrupt(&mut self) {
        self.query.was_interrupted = true;
    }

    pub fn close(self, machine: &mut Machine) -> Result<(), Error> {
        machine.discard_query(self.query)
    }
}
