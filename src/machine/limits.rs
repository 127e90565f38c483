//! What the machine checks every so many calls: interrupts, time limits, garbage and the stack limit.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::Machine;
use super::stacks::Choice;
use crate::bundle::Counts;
use crate::term::{Cell, Error, Fault, Record, atom};

const CALLS_PER_POLL: i32 = 1 << 12;
/// The heap grows by at least this many cells between collections. So much stays in a processor's cache.
const SMALLEST_ALLOWANCE: usize = 1 << 17;

/// Counted from the start.
#[derive(Default, Debug)]
pub struct Counters {
    /// The widest bundle.
    pub max_paths: u64,
    /// The calls made by bundles.
    pub bundle_steps: u64,
    /// The same, once per path.
    pub path_steps: u64,
    /// The solutions that bundles took from facts and `between/3`, for which one path would backtrack.
    retries: u64,
    pub collections: u64,
    pub collected_bytes: u64,
    pub collection_time: Duration,
    /// The calls that will have been made when the countdown ends.
    scheduled_calls: u64,
    /// For one thread, two, and so on: `bundle_steps` when that many were last at work.
    steps_by_threads: Vec<u64>,
}

impl Counters {
    pub(super) fn enter(&mut self, counts: Counts) {
        self.max_paths = self.max_paths.max(counts.max_paths);
        self.bundle_steps += counts.bundle_steps;
        self.path_steps += counts.path_steps;
        self.retries += counts.retries;
        self.steps_by_threads.resize(self.steps_by_threads.len().max(counts.threads), 0);
        self.steps_by_threads[..counts.threads].fill(self.bundle_steps);
    }

    /// The most threads that have been at work at once since `bundle_steps` was `steps`.
    pub fn threads_since(&self, steps: u64) -> usize {
        self.steps_by_threads.iter().filter(|&&last| last > steps).count().max(1)
    }
}

#[derive(Default)]
pub struct Limits {
    /// One for each `call_with_time_limit/2` in progress, until it has struck.
    deadlines: Vec<Option<Instant>>,
    /// The cells in use after the last collection.
    live: usize,
    trail_limit: usize,
}

impl Machine {
    /// Raises a resource error unless so many more cells fit under the stack limit.
    #[inline]
    pub fn reserve(&mut self, cells: usize) -> Result<(), Error> {
        // What was built since the last collection may all be garbage.
        if cells.saturating_add(self.limits.live.min(self.cells_in_use())) > self.cell_limit() {
            return Err(Fault::Resource("stack_limit").into());
        }
        Ok(())
    }

    /// Raises a pending interrupt or time-out. For built-ins that can run long.
    #[inline]
    pub fn poll(&mut self) -> Result<(), Error> {
        if self.interrupt.is_requested() || !self.limits.deadlines.is_empty() {
            self.raise_pending()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn raise_pending(&mut self) -> Result<(), Error> {
        if self.interrupt.take() {
            return Err(Fault::Interrupt.into());
        }
        let has_passed =
            |deadline: &&mut Option<Instant>| deadline.is_some_and(|time| time <= Instant::now());
        if let Some(deadline) = self.limits.deadlines.iter_mut().find(has_passed) {
            *deadline = None;
            return Err(Fault::Ball(Record::new(&self.heap, atom!("time_limit_exceeded").into())).into());
        }
        Ok(())
    }

    /// The calls made so far by this machine, bundles aside.
    pub fn inferences(&self) -> u64 {
        self.counters.scheduled_calls.saturating_add_signed((-self.stacks.countdown).into())
    }

    pub(super) fn publish_progress(&self) {
        let steps = self.inferences() + self.counters.path_steps + self.counters.retries;
        self.progress.store(steps, Ordering::Relaxed);
    }

    pub fn cells_in_use(&self) -> usize {
        let choices = self.stacks.choices.len() * size_of::<Choice>() / size_of::<Cell>();
        self.heap.top() + self.stacks.top() + choices + self.stacks.trail.len()
    }

    /// Sets a time limit, and returns the number that lifts it.
    pub fn push_deadline(&mut self, time: Duration) -> usize {
        self.limits.deadlines.push(Instant::now().checked_add(time));
        self.limits.deadlines.len() - 1
    }

    pub fn has_struck(&self, number: usize) -> bool {
        self.limits.deadlines.get(number) == Some(&None)
    }

    pub fn lift_deadline(&mut self, number: usize) {
        self.limits.deadlines.truncate(number);
    }

    /// Has the next call collect garbage.
    pub fn request_collection(&mut self) {
        self.stacks.heap_limit = 0;
    }

    #[inline]
    pub(super) fn is_due(&self) -> bool {
        self.stacks.countdown <= 0 || self.heap.top() > self.stacks.heap_limit
    }

    /// A point at which every term in use is in a frame, a choice point or the first `arity` registers.
    pub(super) fn safe_point(&mut self, arity: usize) -> Result<(), Error> {
        let (inferences, calls) =
            (self.inferences(), if self.flags.collects_always { 0 } else { CALLS_PER_POLL });
        (self.counters.scheduled_calls, self.stacks.countdown) = (inferences + calls as u64, calls);
        self.publish_progress();
        // Some slack, so that a program just under the limit does not collect without end.
        let is_crowded = self.cells_in_use() > self.cell_limit() + self.cell_limit() / 8;
        let is_long = self.stacks.trail.len() > self.limits.trail_limit + SMALLEST_ALLOWANCE;
        if self.heap.top() > self.stacks.heap_limit || is_crowded || is_long || self.flags.collects_always {
            if self.flags.collects {
                self.collect_garbage(arity)?;
            }
            let own = self.cells_in_use() - self.stacks.choices[self.nesting.barrier].heap as usize;
            let room = (self.cell_limit() + self.cell_limit() / 8).saturating_sub(self.cells_in_use());
            self.stacks.heap_limit = self.heap.top() + self.allowance(own).min(room);
            (self.limits.live, self.limits.trail_limit) =
                (self.cells_in_use(), 2 * self.stacks.trail.len() + own);
            self.reserve(0)?;
        }
        self.collect_atoms_if_due();
        self.poll()
    }

    /// The newest `cells` cells hold no garbage. If they are most of the heap, a collection would be in vain.
    pub(super) fn note_live(&mut self, cells: usize) {
        if cells > SMALLEST_ALLOWANCE && 2 * cells > self.heap.top() {
            self.limits.live = self.limits.live.max(cells);
            self.stacks.heap_limit = self.heap.top() + self.allowance(cells);
        }
    }

    /// How far the heap may grow before a collection that has `work` cells to visit.
    pub(super) fn allowance(&self, work: usize) -> usize {
        SMALLEST_ALLOWANCE.max(work + work / 2)
    }

    /// After unwinding, gives back what a runaway computation took.
    pub(super) fn release_memory(&mut self) {
        let spare = |used: usize| 2 * used + 8 * SMALLEST_ALLOWANCE;
        if self.limits.live > spare(self.cells_in_use()) {
            let stacks = &mut self.stacks;
            // The frame of a built-in that runs this query lies under the query's barrier.
            stacks.frames.truncate(spare(stacks.top()));
            stacks.frames.shrink_to_fit();
            stacks.choices.shrink_to(spare(stacks.choices.len()));
            stacks.trail.shrink_to(spare(stacks.trail.len()));
            self.heap.shrink_to(spare(self.heap.top()));
            self.limits.live = self.cells_in_use();
            self.request_collection();
        }
    }

    fn cell_limit(&self) -> usize {
        self.flags.stack_limit / size_of::<Cell>()
    }
}
