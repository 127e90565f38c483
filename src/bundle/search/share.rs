//! Giving part of a search to another thread.
//!
//! The oldest alternative is the largest, and comes last in Prolog's order. The other thread gets a
//! copy of the search with just that alternative; columns are shared, so the copy is small. This
//! search keeps the alternative too, below its *floor*. If a cut reaches there, it simply takes it
//! back, and all that was done with the copy is void.

use super::choices::Alternative;
use super::{Search, Task};

/// A scope that has run for this many steps is narrowed to make something to give away.
const LONG_SCOPE_STEPS: u64 = 1 << 11;

impl Search {
    /// Splits off a search for work that comes after all that this one keeps.
    pub fn share(&mut self) -> Option<Search> {
        let split = self.split_point()?;
        let mut later = self.clone();
        later.task = Task::Backtrack;
        later.choices[split..].iter_mut().for_each(|choice| choice.lanes.clear());
        for position in self.open_scopes(split) {
            later.scope(position).take();
        }
        self.floor = split;
        Some(later)
    }

    /// About what [`Search::share`] costs, in work.
    pub fn cost_of_sharing(&self) -> u64 {
        (4 * self.bundle.heap.top() + 256 * (self.bundle.columns.top() + self.choices.len())) as u64
    }

    /// Choices from `height` up are about to change.
    #[inline]
    pub(super) fn reclaim_from(&mut self, height: usize) {
        if height < self.floor {
            (self.floor, self.has_reclaimed) = (0, true);
        }
    }

    /// The height just above the oldest alternative. Order inside a scope of several lanes is not the
    /// order of the stack, so such a scope goes whole or not at all.
    fn split_point(&mut self) -> Option<usize> {
        let mut position = self.floor;
        loop {
            let choice = self.choices.get(position)?;
            match choice.alternative {
                Alternative::Scope(_) if choice.lanes.count() > 1 => {
                    let resumes_it = |alternative: &Alternative| matches!(*alternative, Alternative::Resume { scope, .. } if scope == position);
                    let above = || self.choices.iter().enumerate().skip(position);
                    if let Some((resume, _)) = above().find(|(_, choice)| resumes_it(&choice.alternative)) {
                        return Some(resume + 1);
                    }
                    return self.narrow_to_share(position);
                }
                Alternative::Scope(_) | Alternative::Resume { .. } => {}
                // The next round of a deepening search is mostly not needed, so it does not go alone.
                Alternative::Longer(..) => {}
                _ if choice.lanes.is_empty() => {}
                _ => return Some(position + 1),
            }
            position += 1;
        }
    }

    fn narrow_to_share(&mut self, position: usize) -> Option<usize> {
        let is_running = !matches!(self.task, Task::Backtrack)
            && self.open_scopes(self.choices.len()).any(|open| open == position);
        if !is_running || position == self.floor || self.steps - self.scope(position).since < LONG_SCOPE_STEPS
        {
            return None;
        }
        let mut unfinished = self.choices[position].lanes.clone();
        unfinished.remove_before(self.ancestor_in_scope(position, self.bundle.active.first()?));
        let middle = unfinished.iter().nth(unfinished.count().div_ceil(2))?;
        self.narrow(position, middle);
        Some(position)
    }
}
