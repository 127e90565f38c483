//! `catch/3`, cleanup handlers, and unwinding.
//!
//! Both constructs run their goal in a scope: a special choice point, and a frame that returns to
//! [`LEAVE_SCOPE`]. The choice point outlives a goal that leaves alternatives, so a catch counts as
//! active only while its frame is in the chain of callers.

use super::choices::Kind;
use super::{Machine, Outcome};
use crate::compile::LEAVE_SCOPE;
use crate::term::{Cell, Error, Fault, Record, abandonable, atom};

impl Machine {
    /// Ends a built-in with `catch(goal, catcher, recovery)`.
    pub fn continue_catching(&mut self, goal: Cell, catcher: Cell, recovery: Cell) -> Outcome {
        self.enter_scope(Kind::Catch, &[catcher, recovery]);
        self.continue_with(goal)
    }

    /// Ends a built-in with `call_cleanup(goal, cleanup)`.
    pub fn continue_with_cleanup(&mut self, goal: Cell, cleanup: Cell) -> Outcome {
        self.enter_scope(Kind::Cleanup, &[cleanup]);
        self.continue_with_query(goal)
    }

    /// What `throw(ball)` raises.
    pub fn thrown(&mut self, ball: Cell) -> Error {
        if self.has_attributed(ball) {
            match self.detached(ball) {
                Ok(pair) => self.constrained_ball = Some(Record::new(&self.heap, pair)),
                Err(error) => return error,
            }
        }
        Fault::Ball(Record::new(&self.heap, ball)).into()
    }

    pub(super) fn leave_scope(&mut self) -> Result<(), Error> {
        let level = self.stacks.slot(0).index();
        self.stacks.deallocate();
        self.stacks.next = self.stacks.continuation;
        if self.stacks.choices.len() == level + 1 { self.cut(level) } else { Ok(()) }
    }

    /// Unwinds to a catch and starts its recovery, or to the query's barrier and returns the error.
    pub(super) fn throw(&mut self, error: Error) -> Result<(), Error> {
        let (mut error, mut constrained) = (self.detach(error), self.constrained_ball.take());
        let mut caller = self.stacks.frame;
        loop {
            let level = self.stacks.special_level - 1;
            let (frame, is_last) = (self.stacks.choices[level].frame as usize, self.is_at_barrier());
            while caller > frame && !is_last && matches!(*error.0, Fault::Ball(_)) {
                (caller, _) = self.stacks.caller(caller);
                if self.interrupt.take() {
                    error = Fault::Interrupt.into();
                }
            }
            self.stacks.choices.truncate(level + 1);
            self.stacks.backtrack(&mut self.heap, &mut self.registers.0);
            self.drop_bags_above(level);
            if let Fault::Ball(ball) = &*error.0
                && (is_last || self.is_at_cleanup())
            {
                self.keep_atoms_in(ball);
            }
            if is_last {
                self.release_memory();
                return Err(error);
            }
            let [catcher, recovery] = [self.registers[0], self.registers[1]];
            match (&self.specials[self.specials.len() - 1].kind, &*error.0) {
                (Kind::Catch, Fault::Ball(ball)) if caller == frame => {
                    let Ok(ball) = abandonable(|| self.heap.load(ball)) else {
                        error = Fault::Interrupt.into();
                        continue;
                    };
                    if self.stacks.can_unify(&mut self.heap, catcher, ball) {
                        self.pop_special();
                        self.stacks.deallocate();
                        self.release_memory();
                        let recovery = match constrained.take() {
                            Some(pair) => {
                                let pair = self.heap.load(&pair);
                                self.heap.compound(atom!("$recover"), &[pair, catcher, recovery])
                            }
                            None => {
                                self.unify(catcher, ball);
                                recovery
                            }
                        };
                        let Err(next) = self.continue_with(recovery) else { return Ok(()) };
                        error = self.detach(next);
                    } else {
                        self.pop_special();
                    }
                }
                (_, Fault::Halt(_)) => drop(self.pop_special()),
                // An error in a handler yields to the one in flight, unless it is a request to stop.
                _ => match self.cut(level) {
                    Err(stop) if matches!(*stop.0, Fault::Halt(_) | Fault::Interrupt) => error = stop,
                    _ => {}
                },
            }
        }
    }

    pub(super) fn enter_scope(&mut self, kind: Kind, saved: &[Cell]) {
        self.stacks.allocate(1);
        self.stacks.set_slot(0, self.stacks.level());
        self.stacks.continuation = LEAVE_SCOPE;
        self.push_special(kind, saved);
    }

    /// The same error without cells of the heap, which unwinding will destroy.
    fn detach(&mut self, error: Error) -> Error {
        // A library's primitive means nothing to whoever called the library.
        let culprit = self.culprit.take().filter(|culprit| !culprit.name().text().starts_with('$'));
        if let Fault::Ball(_) | Fault::Halt(_) | Fault::Interrupt = *error.0 {
            return error;
        }
        let ball = error.ball(&mut self.heap, culprit);
        Record::interruptible(&self.heap, ball).map_or_else(|stop| stop, |ball| Fault::Ball(ball).into())
    }
}
