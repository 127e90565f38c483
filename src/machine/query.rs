//! Running a goal from Rust.

use super::choices::Kind;
use super::stacks::Registers;
use super::{Machine, Outcome};
use crate::compile::{Address, BACKTRACK, SOLVED};
use crate::term::{Cell, Error, Fault, abandonable, unbroken};

/// Each query that runs inside a built-in of another uses native stack.
const MOST_NESTED_QUERIES: usize = 100;

/// A goal that Rust code is running. Queries nest, and must be closed innermost first.
#[must_use]
pub struct Query {
    /// The position of its barrier among the choice points.
    level: usize,
    goal: Cell,
    has_started: bool,
    /// Then nobody wants to wait for its garbage to be collected.
    pub was_interrupted: bool,
    heap_limit: usize,
}

#[derive(Default)]
pub struct Nesting {
    /// The level of the running query's barrier.
    pub barrier: usize,

    /// A built-in keeps its clause's registers, so a query inside it needs others.
    pub outer_registers: Vec<Registers>,
    spare_registers: Vec<Registers>,
    /// The next instruction and the continuation of each outer query.
    pub outer_addresses: Vec<[Address; 2]>,
    /// Where the garbage starts that freezing has kept of interrupted queries.
    uncollected: Option<usize>,
}

impl Machine {
    /// Prepares to run `goal`. Cells that exist now stay valid until the query is closed.
    pub fn open_query(&mut self, goal: Cell) -> Result<Query, Error> {
        if self.nesting.outer_registers.len() == MOST_NESTED_QUERIES {
            return Err(Fault::Resource("nested_queries").into());
        }
        let level = self.stacks.choices.len();
        self.push_special(Kind::Barrier, &[]);
        Ok(Query {
            level,
            goal,
            has_started: false,
            was_interrupted: false,
            heap_limit: self.heap.top() + self.allowance(0),
        })
    }

    /// An uncaught exception comes back as `Fault::Ball`, with the query's bindings undone.
    pub fn next_solution(&mut self, query: &mut Query) -> Outcome {
        self.interrupt.heed();
        let outcome = unbroken(|| self.run_query(query));
        query.was_interrupted |= outcome.as_ref().is_err_and(Error::is_interrupt);
        outcome
    }

    fn run_query(&mut self, query: &mut Query) -> Outcome {
        let stacks = &mut self.stacks;
        self.nesting.outer_addresses.push([stacks.next, stacks.continuation]);
        let outer = (stacks.frame, stacks.heap_limit, self.nesting.barrier);
        (stacks.next, stacks.continuation, stacks.frame) = (BACKTRACK, SOLVED, stacks.top());
        (stacks.heap_limit, self.nesting.barrier) = (query.heap_limit, query.level);
        let woken = std::mem::take(&mut stacks.woken);
        let registers = self.nesting.spare_registers.pop().unwrap_or_default();
        self.nesting.outer_registers.push(std::mem::replace(&mut self.registers, registers));

        let started =
            if std::mem::replace(&mut query.has_started, true) { Ok(true) } else { self.start(query.goal) };
        let outcome = started.map(drop).or_else(|error| self.throw(error)).and_then(|()| self.run());

        let outcome = match outcome {
            Err(stop) if stop.is_interrupt() => Err(stop),
            outcome => match abandonable(|| self.keep_atoms_of(&[query.goal])) {
                Ok(()) => outcome,
                Err(stop) => self.throw(stop).map(|()| false),
            },
        };
        let outer_registers = self.nesting.outer_registers.pop().expect("they were pushed above");
        self.nesting.spare_registers.push(std::mem::replace(&mut self.registers, outer_registers));
        let stacks = &mut self.stacks;
        (query.heap_limit, stacks.woken) = (stacks.heap_limit, woken);
        [stacks.next, stacks.continuation] = self.nesting.outer_addresses.pop().expect("so were these");
        (stacks.frame, stacks.heap_limit, self.nesting.barrier) = outer;
        outcome
    }

    /// Whether the last solution left a choice point.
    pub fn has_alternatives(&self, query: &Query) -> bool {
        self.stacks.choices[query.level + 1..].iter().any(|choice| choice.alternative != BACKTRACK)
    }

    /// Cuts the query's alternatives and keeps its bindings. The error is a cleanup handler's.
    pub fn close_query(&mut self, query: Query) -> Result<(), Error> {
        let trail = self.stacks.choices[query.level].trail as usize;
        let cleaned = self.cut(query.level);
        // The caller may now truncate the heap, so the trail must not point above what is protected.
        let protected = if query.level == 0 { 0 } else { self.stacks.boundary };
        self.stacks.rewrite_trail(trail, |_, index| (index < protected).then_some(index));
        cleaned
    }

    /// Closes the query, undoes its bindings and frees what it built.
    pub fn discard_query(&mut self, query: Query) -> Result<(), Error> {
        let cleaned = self.cut(query.level + 1);
        let barrier = self.stacks.choices[query.level];
        self.stacks.undo(&mut self.heap, barrier.trail as usize);
        self.heap.truncate(barrier.heap as usize);
        let has_garbage = self.heap.top() > barrier.heap as usize;
        let is_due = has_garbage && !query.was_interrupted;
        let collected = if is_due { self.collect_frozen(query.level) } else { Ok(()) };
        if has_garbage && query.level == 0 && (query.was_interrupted || collected.is_err()) {
            self.nesting.uncollected.get_or_insert(barrier.heap as usize);
        }
        self.pop_special();
        cleaned.and(collected)
    }

    /// Frees what interrupted queries have left. For a time when no query is open and no cell is held.
    pub fn collect_leftovers(&mut self) -> Result<(), Error> {
        let Some(start) = self.nesting.uncollected.take() else { return Ok(()) };
        let query = self.open_query(Cell::NIL)?;
        self.stacks.choices[query.level].heap = start as u32;
        self.discard_query(query)
    }

    fn start(&mut self, goal: Cell) -> Outcome {
        if self.nesting.outer_registers.len() > 1 {
            return self.continue_with_body(goal, self.stacks.level());
        }
        // Entry points are reported as they are compiled, and each query is to report its own.
        if self.analysis.is_tracing() {
            self.analysis.set_tracing(true);
            self.refresh();
        }
        self.continue_with_query(goal)
    }

    /// Whether the running query is not inside a built-in of another.
    pub(super) fn is_outermost_query(&self) -> bool {
        self.nesting.outer_registers.len() == 1
    }

    /// `once(goal)`.
    pub fn solve_once(&mut self, goal: Cell) -> Outcome {
        let mut query = self.open_query(goal)?;
        let outcome = self.next_solution(&mut query);
        let closed = self.close_query(query);
        outcome.and_then(|solved| closed.map(|()| solved))
    }
}
