//! How many paths a bundle may have.
//!
//! A step costs about as much as a thousand lanes of a kernel, so steps should be some thousands of
//! paths wide. Where goals fan out little and few paths survive their tests, the steps after an
//! advance are much narrower than the advance itself, and it takes more room to get there. Where
//! paths fan out and survive, more room would only push the columns out of the cache.

use crate::bundle::Width;

/// It starts at the least.
const LIMITS: [usize; 2] = [1 << 12, 1 << 15];
/// The mean number of paths in a step at which the room is doubled, and at which it is halved.
const MEANS: [u64; 2] = [5 << 10, 5 << 12];
const FEWEST_STEPS_OBSERVED: u64 = 128;
/// Touching this much new memory costs as much as a step.
const BYTES_PER_STEP: usize = 4 << 10;
/// What the searches of all threads may hold before they get narrower, and what one of them always may.
const BYTES_SHARED: usize = 72 << 20;
const BYTES_OF_EACH: usize = 12 << 20;
/// To save memory bundles get narrower, down to this.
const NARROWEST_FOR_MEMORY: usize = 128;

#[derive(Clone)]
pub struct Room {
    pub paths: usize,
    least: usize,
    most: usize,
    /// Past this many bytes it is halved.
    allowance: usize,
    observed: Observed,
}

/// The steps since the last review.
#[derive(Clone, Default)]
struct Observed {
    steps: u64,
    paths: u64,
    widest: usize,
}

impl Room {
    pub fn new(width: Width, threads: usize) -> Room {
        let (paths, [least, most]) = match width {
            Width::Fixed(paths) => (paths, [paths; 2]),
            Width::Automatic => (LIMITS[0], LIMITS),
        };
        Room {
            paths,
            least,
            most,
            allowance: BYTES_OF_EACH.max(BYTES_SHARED / threads.max(2)),
            observed: Observed::default(),
        }
    }

    #[inline]
    pub fn observe_step(&mut self, paths: usize) {
        self.observed.steps += 1;
        self.observed.paths += paths as u64;
        self.observed.widest = self.observed.widest.max(paths);
    }

    /// Takes over what another part of the search has found to be right.
    pub fn follow(&mut self, paths: usize) {
        self.paths = paths.clamp(self.least, self.most);
    }

    /// The search holds `memory` bytes, and would hold about twice as many in twice the room.
    pub fn review(&mut self, memory: usize) {
        if memory > self.allowance && self.paths > NARROWEST_FOR_MEMORY {
            self.paths /= 2;
            (self.least, self.most) = (self.least.min(self.paths), self.paths);
            self.allowance = memory + BYTES_OF_EACH / 2;
        }
        if self.observed.steps < FEWEST_STEPS_OBSERVED.max((memory / BYTES_PER_STEP) as u64) {
            return;
        }
        let Observed { steps, paths: total, widest } = std::mem::take(&mut self.observed);
        let was_filled = 2 * widest > self.paths;
        if total < MEANS[0] * steps && was_filled && 3 * memory < self.allowance {
            self.paths = self.most.min(2 * self.paths);
        } else if total > MEANS[1] * steps {
            self.paths = self.least.max(self.paths / 2);
        }
    }
}
