//! Copying what is left to do of a goal, to go on with it later any number of times.

use super::Machine;
use super::choices::Kind;
use crate::compile::{Address, BACKTRACK, Content, FrameSlot, LEAVE_SCOPE, SOLVED};
use crate::term::{Cell, Terms};

/// The present state of the running clause's callers, as far as a continuation has to know it.
#[derive(Clone, Copy)]
pub struct Delimiter {
    frame: usize,
    bags: usize,
}

/// How to rebuild a chain of frames, innermost last. The terms that they hold are kept apart.
pub struct Continuation(Vec<Step>);

enum Step {
    Allocate(u32),
    /// Takes the next term.
    Store(FrameSlot),
    StoreLevel(FrameSlot),
    StoreZero(FrameSlot),
    ReturnTo(Address),
    /// Takes a catcher and a recovery goal.
    Catch,
}

/// Something between a goal and a delimiter that needs all the goal's solutions before it can go on.
#[derive(Clone, Copy)]
pub enum Obstacle {
    /// A negation, or the condition of an if-then-else.
    Condition,
    Findall,
    /// A built-in that runs the goal as a query of its own.
    Query,
}

impl Machine {
    /// Marks the frame of the clause that called this built-in, as a goal that is not its last.
    pub fn delimiter(&self) -> Delimiter {
        Delimiter { frame: self.stacks.frame, bags: self.bags.len() }
    }

    /// What follows this built-in, up to the end of the delimiter's clause. Adds its terms to `terms`.
    pub fn copy_continuation(
        &mut self,
        delimiter: Delimiter,
        terms: &mut Vec<Cell>,
    ) -> Result<Continuation, Obstacle> {
        if self.bags.len() != delimiter.bags {
            return Err(Obstacle::Findall);
        }
        let (stacks, code) = (&self.stacks, &self.program.code);
        let (mut frame, mut address) = (stacks.frame, stacks.continuation);
        // Steps and terms are gathered in the opposite of the order in which they are used.
        let mut steps = Vec::with_capacity(16);
        loop {
            match address {
                SOLVED => return Err(Obstacle::Query),
                LEAVE_SCOPE => {
                    let level = stacks.slot_of(frame, 0).index();
                    let special = self.specials.iter().rfind(|special| special.level == level);
                    // A cleanup handler runs when the original goal fails, and not again.
                    if special.is_some_and(|special| matches!(special.kind, Kind::Catch)) {
                        terms.extend(&stacks.frames[stacks.choices[level].saved_range()]);
                        steps.push(Step::Catch);
                    }
                }
                _ => {
                    steps.push(Step::ReturnTo(address));
                    for (slot, content) in code.live_contents(address) {
                        steps.push(match content {
                            Content::Term => Step::Store(slot),
                            Content::ClauseLevel => Step::StoreLevel(slot),
                            Content::SiteMarker => Step::StoreZero(slot),
                            Content::BranchLevel => return Err(Obstacle::Condition),
                        });
                        terms.extend((content == Content::Term).then(|| stacks.slot_of(frame, slot)));
                    }
                    steps.push(Step::Allocate(code.frame_size(address)));
                }
            }
            if frame == delimiter.frame {
                steps.reverse();
                self.keep_atoms_of(terms);
                return Ok(Continuation(steps));
            }
            (frame, address) = stacks.caller(frame);
        }
    }

    /// Ends a `Nondet` built-in by going on with a continuation, which must end in failure. The arguments
    /// of `terms` end with a copy of its terms. Its cuts reach no further back than this call.
    #[inline]
    pub fn reinstate(&mut self, continuation: &Continuation, terms: Cell) -> Delimiter {
        let mut unused = terms.index() + 1 + self.heap.arguments(terms).len();
        let mut outermost = None;
        for step in &continuation.0 {
            match *step {
                Step::Allocate(size) => {
                    self.stacks.allocate(size);
                    outermost = outermost.or(Some(self.delimiter()));
                }
                Step::Store(slot) => {
                    unused -= 1;
                    self.stacks.set_slot(slot, self.heap[unused]);
                }
                Step::StoreLevel(slot) => {
                    // A soft cut disables the choice point at its level, so there has to be one. It
                    // protects no frame, since this one is not yet complete.
                    self.stacks.set_slot(slot, self.stacks.level());
                    let frame = self.stacks.frame;
                    self.stacks.deallocate();
                    self.stacks.push_choice(&self.heap, BACKTRACK, &[]);
                    self.stacks.frame = frame;
                }
                Step::StoreZero(slot) => self.stacks.set_slot(slot, Cell::int(0)),
                Step::ReturnTo(address) => self.stacks.continuation = address,
                Step::Catch => {
                    unused -= 2;
                    self.enter_scope(Kind::Catch, &[self.heap[unused], self.heap[unused + 1]]);
                }
            }
        }
        outermost.unwrap_or(self.delimiter())
    }
}
