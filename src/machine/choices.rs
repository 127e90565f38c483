//! Choice points whose alternative is not compiled code.

use super::bundles::Marker;
use super::clauses::Candidates;
use super::{Machine, Outcome};
use crate::compile::RESUME;
use crate::term::{Cell, Error};

/// Whether one try of a nondeterministic built-in succeeded, and whether another may follow.
pub enum Attempt {
    More(bool),
    Last(bool),
}

pub struct Special {
    /// Its position among all choice points.
    pub level: usize,
    pub kind: Kind,
}

/// The collector moves cells, so a kind holds none. They go in the choice point's saved arguments.
pub enum Kind {
    /// The bottom of a query.
    Barrier,
    /// Saves the catcher and the recovery goal.
    Catch,
    /// Saves the goal to run when the choice point goes.
    Cleanup,
    Retry(Retry),
    Clauses(Candidates),
    Site(Box<Marker>),
    /// Has no alternative left, or is running one.
    Spent,
}

/// Finds its arguments in the registers.
type Retry = Box<dyn FnMut(&mut Machine) -> Result<Attempt, Error>>;

impl Machine {
    /// Ends a `Nondet` built-in: `attempt` runs now and on each backtrack, until it says `Last`.
    ///
    /// The collector moves cells, so `attempt` must hold none: it gets `arguments` afresh each time.
    pub fn retry<const N: usize>(
        &mut self,
        arguments: [Cell; N],
        mut attempt: impl FnMut(&mut Machine, [Cell; N]) -> Result<Attempt, Error> + 'static,
    ) -> Outcome {
        let retry = move |machine: &mut Machine| {
            let arguments: [Cell; N] = std::array::from_fn(|at| machine.registers.0[at]);
            machine.apply(&mut attempt, &arguments)
        };
        self.push_special(Kind::Retry(Box::new(retry)), &arguments);
        Ok(false)
    }

    /// Like [`Machine::retry`], with one attempt per item and no choice point left at the last.
    pub fn alternatives<const N: usize, I: IntoIterator<IntoIter: 'static, Item: 'static>>(
        &mut self,
        arguments: [Cell; N],
        items: I,
        mut attempt: impl FnMut(&mut Machine, [Cell; N], I::Item) -> Outcome + 'static,
    ) -> Outcome {
        let mut items = items.into_iter().peekable();
        let mut first = items.next();
        if first.is_none() || items.peek().is_none() {
            return first.map_or(Ok(false), |only| attempt(self, arguments, only));
        }
        self.retry(arguments, move |machine, arguments| {
            let Some(item) = first.take().or_else(|| items.next()) else { return Ok(Attempt::Last(false)) };
            let solved = attempt(machine, arguments, item)?;
            Ok(if items.peek().is_some() { Attempt::More(solved) } else { Attempt::Last(solved) })
        })
    }

    /// Pushes a choice point that stays until it is popped by hand or cut. Backtracking to it restores
    /// `saved` to the registers and calls [`Machine::resume`].
    pub(super) fn push_special(&mut self, kind: Kind, saved: &[Cell]) {
        self.specials.push(Special { level: self.stacks.choices.len(), kind });
        self.stacks.push_choice(&self.heap, RESUME, saved);
        self.stacks.special_level = self.stacks.choices.len();
    }

    /// The same, saving the first registers.
    #[inline]
    pub(super) fn push_special_for_call(&mut self, kind: Kind, arity: usize) {
        self.specials.push(Special { level: self.stacks.choices.len(), kind });
        self.stacks.push_choice(&self.heap, RESUME, &self.registers.0[..arity]);
        self.stacks.special_level = self.stacks.choices.len();
    }

    /// Drops the newest special choice point and all above it. Returns the first cell that it saved.
    pub(super) fn pop_special(&mut self) -> (Kind, Cell) {
        if let Some(Special { kind: Kind::Site(_), .. }) = self.specials.last() {
            self.drop_marker(self.specials.len() - 1);
        }
        let Special { level, kind } = self.specials.pop().expect("a query has its barrier");
        let saved = self.stacks.frames[self.stacks.choices[level].saved_range()].first().copied();
        self.stacks.special_level = self.specials.last().map_or(0, |special| special.level + 1);
        self.stacks.cut(&self.heap, level);
        (kind, saved.unwrap_or_default())
    }

    /// Drops the choice points above `level`, and runs their cleanup handlers. The first error wins.
    pub(super) fn cut(&mut self, level: usize) -> Result<(), Error> {
        let mut result = Ok(());
        while self.stacks.special_level > level {
            if let (Kind::Cleanup, handler) = self.pop_special() {
                result = result.and(self.solve_once(handler).map(drop));
            }
        }
        self.stacks.cut(&self.heap, level);
        result
    }

    /// The choice points above `barrier` whose saved terms are read even as an interrupt drops them.
    pub(super) fn levels_with_handlers(&self, barrier: usize) -> impl Iterator<Item = usize> {
        let own = self.specials.iter().rev().take_while(move |special| special.level > barrier);
        let has_handler = |special: &&Special| match special.kind {
            Kind::Cleanup => true,
            // A replay puts assigned arguments back.
            Kind::Site(_) => self.mutable.lasting_assignments > 0,
            _ => false,
        };
        own.filter(has_handler).map(|special| special.level)
    }

    pub(super) fn is_at_barrier(&self) -> bool {
        matches!(self.specials.last(), Some(Special { kind: Kind::Barrier, .. }))
    }

    pub(super) fn is_at_cleanup(&self) -> bool {
        matches!(self.specials.last(), Some(Special { kind: Kind::Cleanup, .. }))
    }

    /// Takes the next alternative of the special choice point that backtracking has reached.
    pub(super) fn resume(&mut self) -> Outcome {
        // A loop that is driven by failure may never make a call.
        self.stacks.countdown -= 1;
        if self.is_due() {
            self.safe_point(self.stacks.choices.last().map_or(0, |choice| choice.saved as usize))?;
            if self.tick()? {
                return Ok(false);
            }
        }
        let newest = self.specials.len() - 1;
        match self.specials[newest].kind {
            Kind::Clauses(_) => self.resume_clauses(),
            Kind::Retry(_) => self.attempt(newest),
            _ => self.resume_other(newest),
        }
    }

    /// Out of line, so that the common kinds take no jump table.
    #[inline(never)]
    fn resume_other(&mut self, special: usize) -> Outcome {
        match self.specials[special] {
            Special { kind: Kind::Site(_), .. } => self.resume_site(),
            Special { level, .. } => self.cut(level).map(|()| false),
        }
    }

    fn attempt(&mut self, special: usize) -> Outcome {
        let level = self.specials[special].level;
        let Kind::Retry(mut retry) = std::mem::replace(&mut self.specials[special].kind, Kind::Spent) else {
            return Ok(false);
        };
        match retry(self)? {
            Attempt::More(solved) => {
                self.specials[special].kind = Kind::Retry(retry);
                Ok(solved)
            }
            Attempt::Last(solved) => {
                if self.stacks.choices.len() == level + 1 {
                    self.pop_special();
                }
                Ok(solved)
            }
        }
    }
}
