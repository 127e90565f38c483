//! Goals explored in breadth.
//!
//! A scope collects the paths that leave a goal. When the goal has no alternative left, they are
//! sorted into Prolog's order and *advance* into the continuation, a bundle at a time.
//!
//! It cannot always wait that long, for want of room or of fuel. No alternative is left to the lanes
//! before its *frontier*, so their solutions may advance early while the goal waits: a *flush*. If
//! those are too few, it *narrows*: it forgets its later lanes, which start the goal again afterwards.

use std::sync::Arc;

use super::choices::Alternative;
use super::reuse::{Goal, LONE_SOLUTIONS};
use super::{Continuation, EventKind, Next, Search, Task};
use crate::bundle::lanes::Mask;
use crate::bundle::terms::{Ordered, Solutions, Undone};

/// A scope has room for this many full bundles, and this many bytes.
const BUNDLES_HELD: usize = 32;
const BYTES_HELD: usize = 4 << 20;
/// Unless the search is eager, the first flush comes after this many batches. Later ones double it.
const FIRST_BATCHES: usize = 64;
/// A scope holds under five times this many, so a batch's number fits 16 bits.
const MOST_BATCHES: usize = 1 << 13;
/// A path may be kept waiting for later ones for this many steps.
const FIRST_PATIENCE: u64 = 1 << 15;

#[derive(Clone)]
pub(super) struct Scope {
    pub solutions: Solutions,
    /// Lanes that left without binding anything, while there is no other solution.
    unchanged: Option<Mask>,
    /// The goal, if its solutions are to be reused and none has gone on yet.
    goal: Option<Box<Goal>>,
    next: Next,
    in_depth: bool,
    /// The numbers of paths and of batches at which it next looks for something to flush.
    enough_paths: usize,
    enough_batches: usize,
    /// The step since which it has let no path go on.
    pub since: u64,
}

/// Solutions in order, of which those from `from` on have yet to advance.
#[derive(Clone)]
pub(super) struct Advance {
    collected: Arc<Ordered>,
    from: usize,
    next: Next,
}

#[derive(Clone)]
pub(super) struct Fuel {
    patience: u64,
    next_check: u64,
}

impl Default for Fuel {
    fn default() -> Fuel {
        Fuel { patience: FIRST_PATIENCE, next_check: FIRST_PATIENCE }
    }
}

impl Advance {
    pub fn memory(&self) -> usize {
        self.collected.solutions.memory() + 8 * self.collected.solutions.paths()
    }
}

impl Scope {
    pub fn is_empty(&self) -> bool {
        self.unchanged.is_none() && self.solutions.paths() == 0
    }

    /// Takes all that it has collected.
    pub fn take(&mut self) -> Solutions {
        self.settle();
        self.goal = None;
        self.solutions.take()
    }

    fn settle(&mut self) {
        if let Some(lanes) = self.unchanged.take() {
            self.solutions.record_lanes(&lanes);
        }
    }
}

impl Search {
    /// A continuation like `next` that may be reached by the active lanes in any order. `task` is
    /// what they are about to do.
    #[inline]
    pub(super) fn ensure_scope(&mut self, task: Task, next: Next, in_depth: bool) -> Next {
        let sorts_by = match self.continuations[next as usize] {
            Continuation::Exit(scope) => Some(self.choices[scope].generation),
            Continuation::Commit { barrier, .. } => Some(barrier.generation()),
            Continuation::Body(_) | Continuation::Answer => None,
        };
        let generations = &self.bundle.columns.generations;
        if sorts_by.is_some_and(|ancestor| generations.is_one_to_one(self.bundle.generation, ancestor)) {
            next
        } else {
            self.open_scope(task, next, in_depth, None)
        }
    }

    pub(super) fn open_scope(
        &mut self,
        task: Task,
        next: Next,
        in_depth: bool,
        goal: Option<Box<Goal>>,
    ) -> Next {
        self.note(EventKind::Breadth { is_wanted: !in_depth });
        let scope = Scope {
            solutions: Solutions::new(self.bundle.marks()),
            unchanged: None,
            goal,
            next,
            in_depth,
            enough_paths: self.room.paths,
            enough_batches: if self.is_eager { self.most_batches() } else { FIRST_BATCHES },
            since: self.steps,
        };
        self.push_choice(Alternative::Deferred(task, usize::MAX), Mask::default());
        self.push_choice(Alternative::Scope(Box::new(scope)), self.bundle.active.clone());
        self.continue_with(Continuation::Exit(self.choices.len() - 1))
    }

    /// The active lanes are solutions of the scope's goal.
    pub(super) fn exit_scope(&mut self, position: usize) -> Task {
        self.note(EventKind::Solution);
        self.pop_spent_choices(position + 1);
        let (width, paths) = (self.room.paths, self.bundle.active.count());
        let scope = self.scope(position);
        let next = scope.next;
        // With nothing to wait for, the paths go straight on as they are.
        if scope.is_empty() && scope.goal.is_none() {
            let is_enough = 2 * paths > width || scope.in_depth;
            if position + 1 == self.choices.len() && position >= self.floor {
                self.truncate_choices(position);
                self.pop_spent_choices(position - 1);
                return Task::Proceed(next);
            }
            if is_enough && let Some(frontier) = self.frontier_if_reached(position) {
                self.release(position, frontier, Vec::new());
                return Task::Proceed(next);
            }
        }
        self.collect(position);
        if self.bundle.width() < 4
            && self.scope(position).solutions.batches() % LONE_SOLUTIONS == LONE_SOLUTIONS - 1
        {
            self.reuse.encourage();
        }
        let scope = self.scope(position);
        let solutions = &scope.solutions;
        let has_enough =
            solutions.paths() >= scope.enough_paths || solutions.batches() >= scope.enough_batches;
        if has_enough || scope.in_depth || solutions.memory() > BYTES_HELD {
            return self.make_room(position);
        }
        Task::Backtrack
    }

    /// Backtracking has reached the scope, so all its solutions are in.
    pub(super) fn close_scope(&mut self, mut scope: Scope) -> Task {
        if let Some(goal) = scope
            .goal
            .take()
            .filter(|_| scope.solutions.paths() + usize::from(scope.unchanged.is_some()) <= self.room.paths)
        {
            let (marks, generation) = (self.bundle.marks(), self.bundle.generation);
            let task = self.close_scope(scope);
            if matches!(task, Task::Backtrack) {
                self.bundle.active.clear();
            }
            self.remember(*goal, marks, generation);
            return task;
        }
        match &scope.unchanged {
            Some(lanes) => {
                self.bundle.active.intersect(lanes);
                self.note(EventKind::Advance);
                if self.bundle.active.is_empty() { Task::Backtrack } else { Task::Proceed(scope.next) }
            }
            None if scope.is_empty() => Task::Backtrack,
            None => self.start_advance(scope.take(), scope.next),
        }
    }

    /// Merges the next solutions of the active lanes into a bundle.
    pub(super) fn advance(&mut self, advance: Advance) -> Task {
        let (ordered, first) = (&advance.collected, self.bundle.active.first().unwrap_or(usize::MAX));
        let total = ordered.solutions.paths();
        let Some(from) = (advance.from..total).find(|&number| ordered.parent(number) >= first) else {
            return Task::Backtrack;
        };
        // Bundles of even size leave no narrow one at the end.
        let to = from + (total - from).div_ceil((total - from).div_ceil(self.room.paths));
        if to < total {
            let mut lanes = self.bundle.active.clone();
            lanes.remove_before(ordered.parent(to));
            self.push_choice(Alternative::Advance(Advance { from: to, ..advance.clone() }), lanes);
        }

        if !ordered.merge_into(&mut self.bundle, from..to, &mut self.memo) {
            return Task::Backtrack;
        }
        self.advanced(to - from, advance.next)
    }

    fn advanced(&mut self, paths: usize, next: Next) -> Task {
        self.work += 16 * paths as u64;
        self.counts.add_width(paths);
        self.note(EventKind::Advance);
        Task::Proceed(next)
    }

    pub(super) fn take_deferred(&mut self, task: Task, at_a_time: usize) -> Task {
        let first_later = self.bundle.active.iter().nth(at_a_time);
        if let Some(lane) = first_later {
            let later = self.bundle.active.split_off(lane);
            self.push_choice(Alternative::Deferred(task, at_a_time + at_a_time.div_ceil(8)), later);
        }
        task
    }

    /// Sees to it that a later path, which may never end, does not hold up an earlier one for long.
    pub(super) fn ration_fuel(&mut self) {
        if self.steps < self.fuel.next_check {
            return;
        }
        let Some(lane) = self.bundle.active.first().filter(|_| !matches!(self.task, Task::Backtrack)) else {
            return;
        };
        self.fuel.next_check = self.steps + self.fuel.patience / 2 + self.choices.len() as u64;
        let open: Vec<usize> = self.open_scopes(self.choices.len()).collect();
        for position in open.into_iter().rev() {
            if self.steps - self.scope(position).since < self.fuel.patience {
                return;
            }
            let running = self.ancestor_in_scope(position, lane);
            let has_earlier_lane = self.choices[position].lanes.first() < Some(running);
            let frontier = if has_earlier_lane { self.frontier(position).min(running) } else { running };
            self.scope(position).settle();
            if self.scope(position).solutions.count_before(frontier + 1) > 0 {
                self.push_choice(Alternative::Retry(self.task), self.bundle.active.clone());
                self.task = self.flush(position, frontier);
                return;
            }
            if frontier < running {
                // This throws work away, so it must become ever rarer.
                self.fuel.patience *= 2;
                return self.narrow(position, running);
            }
        }
    }

    /// At the floor only the solutions of open scopes are left. They come before the other thread's.
    pub(super) fn flush_below_floor(&mut self) -> Option<Task> {
        let has_solutions = |&position: &usize| matches!(&self.choices[position].alternative, Alternative::Scope(scope) if !scope.is_empty());
        let position = self.open_scopes(self.choices.len()).find(has_solutions)?;
        Some(self.flush(position, self.choices[position].lanes.first().unwrap_or(0)))
    }

    /// Puts off the scope's lanes from `lane` on, and forgets what they have done.
    pub(super) fn narrow(&mut self, position: usize, lane: usize) {
        self.reclaim_from(position - 1);
        let (ancestor, later) =
            (self.choices[position].generation, self.choices[position].lanes.split_off(lane));
        let generations = &mut self.bundle.columns.generations;
        for choice in &mut self.choices[position + 1..] {
            if !matches!(choice.alternative, Alternative::Resume { .. }) {
                generations.remove_descendants(&mut choice.lanes, choice.generation, &later, ancestor);
            }
        }
        if !matches!(self.task, Task::Backtrack) {
            generations.remove_descendants(&mut self.bundle.active, self.bundle.generation, &later, ancestor);
            if self.bundle.active.is_empty() {
                self.task = Task::Backtrack;
            }
        }
        let (kept, steps) = (self.choices[position].lanes.count(), self.steps);
        let deferred = &mut self.choices[position - 1];
        if deferred.lanes.is_empty() {
            deferred.lanes = later
        } else {
            deferred.lanes.unite(&later)
        }
        if let Alternative::Deferred(_, at_a_time) = &mut deferred.alternative {
            *at_a_time = kept.max(1);
        }
        let scope = self.scope(position);
        scope.solutions = scope.take().restricted(0..lane);
        scope.since = steps;
    }

    pub(super) fn scope(&mut self, position: usize) -> &mut Scope {
        match &mut self.choices[position].alternative {
            Alternative::Scope(scope) => scope,
            _ => unreachable!("a scope stays on the stack while its exit can be reached"),
        }
    }

    /// The lane of the scope that a lane of the bundle descends from.
    pub(super) fn ancestor_in_scope(&self, position: usize, lane: usize) -> usize {
        self.bundle.columns.generations.ancestor_of(
            self.bundle.generation,
            lane,
            self.choices[position].generation,
        )
    }

    fn most_batches(&self) -> usize {
        self.room.paths.clamp(FIRST_BATCHES, MOST_BATCHES)
    }

    fn collect(&mut self, position: usize) {
        let (choice, bundle) = (&mut self.choices[position], &mut self.bundle);
        let Alternative::Scope(scope) = &mut choice.alternative else { return };
        let generations = &bundle.columns.generations;
        if scope.solutions.paths() == 0
            && generations.is_one_to_one(bundle.generation, choice.generation)
            && !bundle.has_bound_since(choice.marks)
        {
            let lanes = bundle.columns.generations.lift(&bundle.active, bundle.generation, choice.generation);
            match &mut scope.unchanged {
                None => return scope.unchanged = Some(lanes),
                Some(earlier) if !earlier.intersects(&lanes) => return earlier.unite(&lanes),
                Some(_) => {}
            }
        }
        scope.settle();
        let before = scope.solutions.memory();
        scope.solutions.record(bundle, choice.generation, &mut self.memo);
        self.work += 2 * scope.solutions.memory().saturating_sub(before) as u64;
    }

    fn make_room(&mut self, position: usize) -> Task {
        if position + 1 == self.choices.len() && position >= self.floor {
            return Task::Backtrack;
        }
        let (width, most_batches, frontier) = (self.room.paths, self.most_batches(), self.frontier(position));

        let scope = self.scope(position);
        scope.settle();
        let (paths, ready) =
            (scope.solutions.paths(), scope.solutions.count_before(frontier.saturating_add(1)));
        let batches = scope.solutions.batches();
        if ready >= width || 2 * ready > paths {
            scope.enough_batches = (2 * scope.enough_batches).min(most_batches);
            return self.flush(position, frontier);
        }
        if paths < BUNDLES_HELD * width
            && batches < 2 * most_batches
            && scope.solutions.memory() <= BYTES_HELD
        {
            (scope.enough_paths, scope.enough_batches) =
                (scope.enough_paths.max(paths + width), scope.enough_batches.max(2 * batches));
            return Task::Backtrack;
        }
        let mut unfinished = self.choices[position].lanes.clone();
        unfinished.remove_before(frontier);
        self.task = Task::Backtrack;
        if let Some(lane) = unfinished.iter().nth(unfinished.count().div_ceil(4)) {
            self.narrow(position, lane);
        }
        Task::Backtrack
    }

    /// The first lane of the scope that has an alternative left in it.
    fn frontier(&self, position: usize) -> usize {
        let (ancestor, generations) = (self.choices[position].generation, &self.bundle.columns.generations);
        let earliest = self.choices[position].lanes.first().unwrap_or(0);
        let mut frontier = usize::MAX;
        for choice in &self.choices[position + 1..] {
            let first =
                choice.lanes.first().map(|lane| generations.ancestor_of(choice.generation, lane, ancestor));
            frontier = frontier.min(first.unwrap_or(usize::MAX));
            if frontier <= earliest {
                break;
            }
        }
        frontier
    }

    /// The frontier, if no active lane lies beyond it.
    fn frontier_if_reached(&self, position: usize) -> Option<usize> {
        let last = self.ancestor_in_scope(position, self.bundle.active.last()?);
        Some(self.frontier(position)).filter(|&frontier| last <= frontier)
    }

    /// Advances the solutions of the lanes up to the frontier, while the goal waits.
    fn flush(&mut self, position: usize, frontier: usize) -> Task {
        let (width, choice) = (self.room.paths, &self.choices[position]);
        let (marks, generation, lanes) = (choice.marks, choice.generation, choice.lanes.clone());
        let scope = self.scope(position);
        let (mut ready, next, end) = (scope.take(), scope.next, frontier.saturating_add(1));
        if ready.count_before(end) < ready.paths() {
            (ready, scope.solutions) = (ready.restricted(0..end), ready.restricted(end..usize::MAX));
        }
        scope.enough_paths = scope.solutions.paths() + width;
        let undone = self.bundle.undo(marks);
        self.release(position, frontier, undone);
        (self.bundle.generation, self.bundle.active) = (generation, lanes);
        self.start_advance(ready, next)
    }

    /// Lets the scope's continuation run above its alternatives.
    fn release(&mut self, position: usize, frontier: usize, undone: Undone) {
        if position >= self.floor {
            self.choices[position].lanes.remove_before(frontier);
        }
        self.scope(position).since = self.steps;
        self.push_choice(Alternative::Resume { scope: position, undone }, Mask::default());
    }

    pub(super) fn start_advance(&mut self, solutions: Solutions, next: Next) -> Task {
        let paths = solutions.paths();
        if paths <= self.room.paths && solutions.merge_if_apart(&mut self.bundle, &mut self.memo) {
            return self.advanced(paths, next);
        }
        let collected = Arc::new(Ordered::new(solutions, self.bundle.width()));
        self.advance(Advance { collected, from: 0, next })
    }
}
