//! The stack of alternatives: backtracking into it, and cutting lanes out of it.

use super::expand::Window;
use super::scope::{Advance, Scope};
use super::{Barrier, Call, EventKind, Pause, Search, Task};
use crate::bundle::lanes::{Generation, Mask};
use crate::bundle::program::Program;
use crate::bundle::terms::{Marks, Undone};
use crate::term::Cell;

#[derive(Clone)]
pub(super) struct Choice {
    pub alternative: Alternative,
    pub generation: Generation,
    pub lanes: Mask,
    pub marks: Marks,
    pub continuations: usize,
    pub event: Option<usize>,
}

#[derive(Clone)]
pub(super) enum Alternative {
    Retry(Task),
    /// The rest of a call to facts or to `between/3`.
    Expand(Call, Window),
    /// The rest of a call to `length/2` on a list that ends in this variable.
    Longer(Call, Cell),
    /// Lanes that the scope above had no room for. They start its task again, this many at a time.
    Deferred(Task, usize),
    /// Its lanes are those whose solutions are still wanted.
    Scope(Box<Scope>),
    /// Solutions of a scope that have yet to advance.
    Advance(Advance),
    /// The continuation of this scope runs above here, while the choices down to it wait.
    Resume {
        scope: usize,
        undone: Undone,
    },
}

impl Choice {
    pub fn memory(&self) -> usize {
        let held = match &self.alternative {
            Alternative::Scope(scope) => scope.solutions.memory(),
            Alternative::Advance(advance) => advance.memory(),
            _ => 0,
        };
        size_of::<Choice>() + held
    }
}

impl Search {
    #[inline]
    pub(super) fn push_choice(&mut self, alternative: Alternative, lanes: Mask) {
        let (marks, generation) = (self.bundle.marks(), self.bundle.generation);
        let (continuations, event) = (self.continuations.len(), self.log.current);
        self.bundle.older = marks.heap;
        self.choices.push(Choice { alternative, generation, lanes, marks, continuations, event });
    }

    /// Goes on with the active lanes before `lane`. The others do `task` when those are done.
    pub(super) fn postpone_from(&mut self, lane: usize, task: Task) {
        let later = self.bundle.active.split_off(lane);
        self.push_choice(Alternative::Retry(task), later);
    }

    #[inline]
    pub(super) fn truncate_choices(&mut self, height: usize) {
        self.choices.truncate(height);
        self.bundle.older = self.choices.last().map_or(self.input.heap, |choice| choice.marks.heap);
    }

    pub(super) fn backtrack(&mut self, program: &Program) -> Result<Task, Pause> {
        while self.choices.len() > self.floor {
            let Some(Choice { alternative, generation, lanes, marks, continuations, event }) =
                self.choices.pop()
            else {
                break;
            };
            self.truncate_choices(self.choices.len());
            if lanes.is_empty() && !matches!(alternative, Alternative::Resume { .. }) {
                continue;
            }
            self.bundle.restore(marks);
            self.continuations.truncate(continuations);
            (self.bundle.generation, self.bundle.active, self.log.current) = (generation, lanes, event);
            return match alternative {
                Alternative::Retry(task) => Ok(task),
                Alternative::Expand(call, window) => self.resume_expansion(program, call, window),
                Alternative::Longer(call, end) => self.lengthen(call, end),
                Alternative::Deferred(task, at_a_time) => Ok(self.take_deferred(task, at_a_time)),
                Alternative::Scope(scope) => Ok(self.close_scope(*scope)),
                Alternative::Advance(advance) => Ok(self.advance(advance)),
                Alternative::Resume { undone, .. } => {
                    self.bundle.redo(undone);
                    continue;
                }
            };
        }
        self.flush_below_floor().ok_or(Pause::Finished)
    }

    /// Keeps the first active descendant of each lane at the barrier, and ends all its later ones.
    pub(super) fn cut(&mut self, barrier: Barrier) {
        let (bundle, ancestor) = (&mut self.bundle, barrier.generation());
        let generations = &mut bundle.columns.generations;
        if !generations.is_one_to_one(bundle.generation, ancestor) {
            let (ancestors, mut previous) = (generations.ancestors(bundle.generation, ancestor), None);
            bundle.active.retain(|lane| previous.replace(ancestors[lane]) != Some(ancestors[lane]));
        }
        let height = barrier.height as usize;
        if height < self.choices.len() {
            let cut = generations.lift(&bundle.active, bundle.generation, ancestor);
            self.reclaim_from(height);
            // What a scope that is still open has collected came before the cut, and stays.
            let mut waiting_from = usize::MAX;
            for (position, choice) in self.choices.iter_mut().enumerate().skip(height).rev() {
                match choice.alternative {
                    Alternative::Resume { scope, .. } => waiting_from = waiting_from.min(scope),
                    Alternative::Scope(_) if position < waiting_from => {}
                    _ => self.bundle.columns.generations.remove_descendants(
                        &mut choice.lanes,
                        choice.generation,
                        &cut,
                        ancestor,
                    ),
                }
            }
            self.pop_spent_choices(height);
        }
        self.note(EventKind::Cut);
    }

    /// Takes the ancestors of the active lanes out of the one choice at the barrier.
    pub(super) fn drop_alternative(&mut self, barrier: Barrier) {
        let height = barrier.height as usize;
        self.reclaim_from(height);
        let bundle = &mut self.bundle;
        let done = bundle.columns.generations.lift(&bundle.active, bundle.generation, barrier.generation());
        self.choices[height].lanes.subtract(&done);
        self.pop_spent_choices(height);
    }

    /// Pops the choices that no lane will take, down to `height` at most.
    pub(super) fn pop_spent_choices(&mut self, height: usize) {
        let (height, mut top) = (height.max(self.floor), self.choices.len());
        while top > height {
            let choice = &self.choices[top - 1];
            top = match choice.alternative {
                Alternative::Scope(_) => break,
                Alternative::Resume { scope, .. }
                    if scope >= height && self.choices[scope].lanes.is_empty() =>
                {
                    scope
                }
                Alternative::Resume { .. } => break,
                _ if choice.lanes.is_empty() => top - 1,
                _ => break,
            };
        }
        self.truncate_choices(top);
    }

    /// How many goals have full bundles of solutions still to come, among the newest choices.
    pub(super) fn backlog(&self) -> usize {
        let has_more = |choice: &&Choice| {
            matches!(choice.alternative, Alternative::Advance(_) | Alternative::Resume { .. })
        };
        self.choices.iter().rev().take(256).filter(has_more).count()
    }

    /// The scopes among the first `height` choices that control is inside of, innermost first.
    pub(super) fn open_scopes(&self, mut height: usize) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            loop {
                height = height.checked_sub(1)?;
                match self.choices[height].alternative {
                    Alternative::Scope(_) => return Some(height),
                    Alternative::Resume { scope, .. } => height = scope,
                    _ => {}
                }
            }
        })
    }
}
