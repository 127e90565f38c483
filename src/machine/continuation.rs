//! Copying what is left to do of a goal, to go on with it later any number of times.

use std::rc::Rc;

use smallvec::SmallVec;

use super::Machine;
use super::choices::{Attempt, Kind};
use super::stacks::Registers;
use crate::compile::{Address, BACKTRACK, Content, FrameSlot, Instruction, LEAVE_SCOPE, Loads, SOLVED};
use crate::database::{PredicateId, Space};
use crate::term::{Cell, Terms};

/// The present state of the running clause's callers, as far as a continuation has to know it.
#[derive(Clone, Copy)]
pub struct Delimiter {
    frame: usize,
    bags: usize,
}

/// How to rebuild a chain of frames. The terms that they hold are kept apart. All lists are innermost first.
pub struct Continuation {
    frames: SmallVec<[Frame; 4]>,
    slots: SmallVec<[(FrameSlot, Content); 8]>,
    /// If it starts inside a `once/1`, whether a run of it has left that with a solution.
    has_committed: Option<Rc<std::cell::Cell<bool>>>,
    /// Keeps the code in its place.
    _pin: Rc<()>,
}

/// Lives in the choice point of a `once/1`, and so learns whether that is cut or backtracked to.
struct Commitment(Option<Rc<std::cell::Cell<bool>>>);

struct Frame {
    /// Where its clause goes on. The scope of a catch has `LEAVE_SCOPE`, and two terms but no slots.
    address: Address,
    size: u32,
    live_slots: u32,
}

/// A continuation that makes one call at most, and then returns to the delimiter's clause.
pub struct Remainder {
    /// A predicate of the program, and its arguments.
    pub call: Option<(PredicateId, SmallVec<[Cell; 8]>)>,
    /// How many slots the delimiter's clause still uses.
    pub slots: usize,
}

/// Something between a goal and a delimiter that needs all the goal's solutions before it can go on.
#[derive(Clone, Copy)]
pub enum Obstacle {
    /// A negation, or a condition with an else branch.
    Condition,
    Findall,
    /// A built-in that runs the goal as a query of its own.
    Query,
}

impl Continuation {
    /// Whether it starts inside a `once/1`, or a condition with no else branch.
    pub fn commits(&self) -> bool {
        self.has_committed.is_some()
    }

    /// Whether that has had its one solution.
    #[inline]
    pub fn is_spent(&self) -> bool {
        self.has_committed.as_ref().is_some_and(|has_committed| has_committed.get())
    }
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
        let (mut frames, mut slots, mut has_committed) = (SmallVec::new(), SmallVec::new(), None);
        loop {
            match address {
                SOLVED => return Err(Obstacle::Query),
                LEAVE_SCOPE => {
                    let level = stacks.slot_of(frame, 0).index();
                    let special = self.specials.iter().rfind(|special| special.level == level);
                    // A cleanup handler runs when the original goal fails, and not again.
                    if special.is_some_and(|special| matches!(special.kind, Kind::Catch)) {
                        terms.extend(&stacks.frames[stacks.choices[level].saved_range()]);
                        frames.push(Frame { address, size: 0, live_slots: 0 });
                    }
                }
                _ => {
                    let before = slots.len();
                    for (slot, content) in code.live_contents(address) {
                        match content {
                            Content::Term => terms.push(stacks.slot_of(frame, slot)),
                            Content::BranchLevel => return Err(Obstacle::Condition),
                            Content::OnceLevel => has_committed = Some(Rc::default()),
                            Content::ClauseLevel | Content::SiteMarker => {}
                        }
                        slots.push((slot, content));
                    }
                    let live_slots = (slots.len() - before) as u32;
                    frames.push(Frame { address, size: code.frame_size(address), live_slots });
                }
            }
            if frame == delimiter.frame {
                self.keep_atoms_of(terms);
                return Ok(Continuation { frames, slots, has_committed, _pin: self.continuations.clone() });
            }
            (frame, address) = stacks.caller(frame);
        }
    }

    /// What a continuation that has just been copied does after the running clause, if that is so little.
    pub fn remainder(&mut self, continuation: &Continuation) -> Option<Remainder> {
        let (call, delimiter) = match &continuation.frames[..] {
            _ if continuation.commits() => return None,
            [_, delimiter] => (None, delimiter),
            [_, _, delimiter] => (Some(self.last_call(self.stacks.caller(self.stacks.frame))?), delimiter),
            _ => return None,
        };
        Some(Remainder { call, slots: delimiter.live_slots as usize })
    }

    /// The call that a clause makes from `address` on, if all else that it does is to pass arguments.
    fn last_call(
        &mut self,
        (frame, address): (usize, Address),
    ) -> Option<(PredicateId, SmallVec<[Cell; 8]>)> {
        let (code, stacks, registers) = (&self.program.code, &self.stacks, &mut self.registers);
        let load = |registers: &mut Registers, loads: &Loads| {
            loads.each(|_, (to, slot)| registers[to] = stacks.slot_of(frame, slot.into()));
        };
        let mut instructions = code.instructions[address as usize..].iter();
        let target = loop {
            match *instructions.next()? {
                Instruction::Load(ref loads) => load(registers, loads),
                Instruction::Move(ref moves) => moves.each(|_, (to, from)| registers[to] = registers[from]),
                Instruction::PutConstant { to, constant } => registers[to] = constant,
                Instruction::PutVariable { to } => registers[to] = self.heap.variable(),
                Instruction::LastCall { target, ref loads } => {
                    load(registers, loads);
                    break target;
                }
                _ => return None,
            }
        };
        let id = self.compiler().predicate(target);
        let predicate = &self.database[id];
        (predicate.space == Space::User).then(|| (id, self.registers.0[..predicate.functor.arity()].into()))
    }

    /// Ends a `Nondet` built-in by going on with a continuation, which must end in failure. The arguments
    /// of `terms` end with a copy of its terms. Its cuts reach no further back than this call.
    #[inline]
    pub fn reinstate(&mut self, continuation: &Continuation, terms: Cell) -> Delimiter {
        let mut unused = terms.index() + 1 + self.heap.arguments(terms).len();
        let mut slots = &continuation.slots[..];
        let mut outermost = None;
        for frame in continuation.frames.iter().rev() {
            if frame.address == LEAVE_SCOPE {
                unused -= 2;
                self.enter_scope(Kind::Catch, &[self.heap[unused], self.heap[unused + 1]]);
                continue;
            }
            self.stacks.allocate(frame.size);
            outermost = outermost.or(Some(self.delimiter()));
            // Levels go from the oldest up, so that a cut to one drops those after it.
            let own;
            (slots, own) = slots.split_at(slots.len() - frame.live_slots as usize);
            unused -= own.iter().filter(|(_, content)| *content == Content::Term).count();
            let mut term = unused;
            for &(slot, content) in own {
                let value = match content {
                    Content::Term => {
                        term += 1;
                        self.heap[term - 1]
                    }
                    Content::ClauseLevel => self.fresh_level(None),
                    Content::OnceLevel => self.fresh_level(continuation.has_committed.clone()),
                    Content::BranchLevel | Content::SiteMarker => Cell::int(0),
                };
                self.stacks.set_slot(slot, value);
            }
            self.stacks.continuation = frame.address;
        }
        outermost.unwrap_or(self.delimiter())
    }

    /// A soft cut disables the choice point at its level, so there has to be one. It belongs to the
    /// caller, since the newest frame is not yet filled.
    fn fresh_level(&mut self, has_committed: Option<Rc<std::cell::Cell<bool>>>) -> Cell {
        let (level, frame) = (self.stacks.level(), self.stacks.frame);
        self.stacks.deallocate();
        if has_committed.is_some() {
            let mut commitment = Commitment(has_committed);
            self.push_special(Kind::Retry(Box::new(move |_| Ok(commitment.withdraw()))), &[]);
        } else {
            self.stacks.push_choice(&self.heap, BACKTRACK, &[]);
        }
        self.stacks.frame = frame;
        level
    }
}

impl Commitment {
    fn withdraw(&mut self) -> Attempt {
        self.0 = None;
        Attempt::Last(false)
    }
}

impl Drop for Commitment {
    fn drop(&mut self) {
        self.0.iter().for_each(|has_committed| has_committed.set(true));
    }
}
