//! Control: one thread's walk over the search tree.
//!
//! It is a backtracking machine in which every choice has a mask: the lanes that have yet to try it.
//! One rule keeps Prolog's order. The lanes of a bundle are in order, and whatever lets some lanes
//! overtake others happens inside a *scope* (see [`scope`]), which sorts them again at its exit.

mod call;
mod choices;
mod clause;
mod events;
mod expand;
mod reuse;
mod scope;
mod share;
mod width;

pub use events::{Counts, Event, EventKind};

use choices::Choice;

use super::lanes::Generation;
use super::program::{Program, Want};
use super::terms::{Bundle, Marks, Memo, Solutions};
use super::{Obstacle, Settings};
use crate::analysis::{Attribute, EntryId};
use crate::term::{Cell, Heap};

/// What a step costs besides its lanes, in the unit of work: one operation on one lane.
const STEP_WORK: u64 = 512;
/// The bytes that a search may hold besides its input. It has no collector.
const MEMORY_LIMIT: usize = 96 << 20;
const MEMORY_CHECK_WORK: u64 = 1 << 21;

#[derive(Clone)]
pub struct Search {
    bundle: Bundle,
    /// The stacks as they were at the start: just the input.
    input: Marks,
    /// If there is one, answers are copies of this term instead of the bindings of the input.
    template: Option<Cell>,
    task: Task,
    choices: Vec<Choice>,
    continuations: Vec<Continuation>,
    pub room: width::Room,
    /// Whether to fill the first bundles of a goal too, which may run far ahead of a first answer.
    is_eager: bool,
    /// The choices below this one are another thread's.
    floor: usize,
    /// Set when it takes those back, which voids all that other threads found after it.
    pub has_reclaimed: bool,
    pub counts: Counts,
    steps: u64,
    work: u64,
    next_memory_check: u64,

    fuel: scope::Fuel,
    /// Bundles that reached the end of the query.
    pub answers: Vec<Solutions>,
    pub log: events::Log,
    memo: Memo,
    reuse: reuse::Reuse,
}

/// Why [`Search::run`] returned.
#[derive(Clone, Copy, Debug)]
pub enum Pause {
    Yield,
    Wants(Want),
    Finished,
    Obstacle(Obstacle),
}

impl From<Obstacle> for Pause {
    fn from(obstacle: Obstacle) -> Pause {
        Pause::Obstacle(obstacle)
    }
}

/// What the active lanes do next.
#[derive(Clone, Copy)]
enum Task {
    Body(Activation),
    Call(Call),
    /// Tries the clauses from this one on.
    Clauses(Call, u32),
    Proceed(Next),
    Backtrack,
}

/// A position in `continuations`.
type Next = u32;

/// A clause that is running.
#[derive(Clone, Copy)]
struct Activation {
    clause: u32,
    address: u32,
    frame: u32,
    cut: Barrier,
    next: Next,
}

#[derive(Clone, Copy)]
struct Call {
    entry: EntryId,
    /// Where its arguments lie on the heap.
    arguments: u32,
    next: Next,
    attribute: Attribute,
    in_depth: bool,
}

/// What a cut goes back to. It keeps one descendant of each lane of the generation.
#[derive(Clone, Copy)]
struct Barrier {
    height: u32,
    generation: u32,
}

#[derive(Clone, Copy)]
enum Continuation {
    Body(Activation),
    /// The end of a guard, whose else branch is the choice at the barrier.
    Commit {
        barrier: Barrier,
        is_soft: bool,
        then: Activation,
    },
    /// The exit of the scope that is this choice.
    Exit(usize),
    Answer,
}

impl Search {
    /// Starts the clause `query` on the first cells of `heap`, one for each argument, unless its
    /// template is too large.
    pub fn new(program: &Program, query: u32, heap: Heap, settings: Settings) -> Option<Search> {
        let Settings { width, is_eager, keeps_identity, logs, threads } = settings;
        let mut bundle = Bundle::new(heap, keeps_identity);
        let input = bundle.marks();
        let clause = program.clause(query);
        for _ in 0..clause.variables {
            bundle.heap.variable();
        }
        for (at, variable) in clause.head.iter().enumerate() {
            bundle.heap[input.heap + variable.index()] = bundle.heap[at];
        }
        let template =
            clause.template.map(|term| bundle.build(&clause.terms, input.heap, term)).transpose().ok()?;
        let cut = Barrier { height: 0, generation: 0 };
        Some(Search {
            bundle,
            input,
            template,
            task: Task::Body(Activation {
                clause: query,
                address: 0,
                frame: input.heap as u32,
                cut,
                next: 0,
            }),
            choices: Vec::new(),
            continuations: vec![Continuation::Answer],
            room: width::Room::new(width, threads),
            is_eager,
            floor: 0,
            has_reclaimed: false,
            counts: Counts::default(),
            steps: 0,
            work: 0,
            next_memory_check: MEMORY_CHECK_WORK,

            fuel: scope::Fuel::default(),
            answers: Vec::new(),
            log: events::Log::new(logs),
            memo: Memo::default(),
            reuse: reuse::Reuse::default(),
        })
    }

    /// Runs for about this much work.
    pub fn run(&mut self, program: &Program, work: u64) -> Pause {
        let until = self.work + work;
        while self.work < until {
            self.steps += 1;
            self.work += STEP_WORK + self.bundle.width() as u64;
            let next = match self.task {
                Task::Body(activation) => self.run_body(program, activation),
                Task::Call(call) => self.call(program, call),
                Task::Clauses(call, first) => self.retry_clauses(program, call, first),
                Task::Proceed(next) => Ok(self.proceed(next)),
                Task::Backtrack => self.backtrack(program),
            };
            match next {
                Ok(task) => self.task = task,
                Err(pause) => return pause,
            }
        }
        if self.work >= self.next_memory_check {
            self.next_memory_check = self.work + MEMORY_CHECK_WORK + 128 * self.bundle.columns.top() as u64;
            let memory = self.memory();
            if memory > MEMORY_LIMIT {
                return Obstacle::Memory.into();
            }
            self.room.review(memory);
        }
        self.ration_fuel();
        self.counts.backlog = self.backlog();
        Pause::Yield
    }

    fn proceed(&mut self, next: Next) -> Task {
        match self.continuations[next as usize] {
            Continuation::Body(activation) => Task::Body(activation),
            Continuation::Commit { barrier, is_soft, then } => {
                if is_soft {
                    self.drop_alternative(barrier)
                } else {
                    self.cut(barrier)
                }
                Task::Body(then)
            }
            Continuation::Exit(scope) => self.exit_scope(scope),
            Continuation::Answer => {
                self.note(EventKind::Answer);
                let mut answers = Solutions::new(self.input);
                match self.template {
                    Some(template) => {
                        answers = Solutions::copies_of(template, &mut self.bundle, &mut self.memo)
                    }
                    None => answers.record(&mut self.bundle, 0, &mut self.memo),
                }
                self.answers.push(answers);
                // Whoever waits for these should learn at once if they are the last.
                self.pop_spent_choices(0);
                Task::Backtrack
            }
        }
    }

    /// Whether nothing is left to try.
    pub fn is_spent(&self) -> bool {
        matches!(self.task, Task::Backtrack) && self.choices.is_empty()
    }

    #[inline]
    fn continue_with(&mut self, continuation: Continuation) -> Next {
        self.continuations.push(continuation);
        self.continuations.len() as Next - 1
    }

    #[inline]
    fn barrier(&self) -> Barrier {
        Barrier { height: self.choices.len() as u32, generation: self.bundle.generation as u32 }
    }

    fn memory(&self) -> usize {
        // Collecting solutions takes a memo of several words for each cell.
        let heap = 24 * (self.bundle.heap.top() - self.input.heap);
        let choices: usize = self.choices.iter().map(Choice::memory).sum();
        heap + choices + size_of_val(&self.continuations[..]) + self.bundle.columns.memory()
    }
}

impl Barrier {
    fn generation(self) -> Generation {
        self.generation as Generation
    }
}
