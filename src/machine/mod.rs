//! The one-path machine: a register machine that runs all of Prolog.

mod bundles;
mod interrupt;

use std::any::{Any, TypeId};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use rustc_hash::FxHashMap;

pub use interrupt::Interrupt;

use crate::arithmetic::Evaluator;
use crate::database::{Database, Declaration};
use crate::stream::Streams;
use crate::syntax::Syntax;
use crate::term::{Cell, Error, Heap, Terms};

/// Whether a goal succeeded.
pub type Outcome = Result<bool, Error>;

#[derive(Clone, Copy)]
pub struct Builtin {
    pub declaration: Declaration,
    pub function: fn(&mut Machine, &[Cell]) -> Outcome,
}

/// Whether one try of a nondeterministic built-in succeeded, and whether another may follow.
pub enum Attempt {
    More(bool),
    Last(bool),
}

/// A goal that Rust code is running. Queries nest, and must be closed innermost first.
#[must_use]
pub struct Query {}

#[derive(Default)]
pub struct Machine {
    pub heap: Heap,
    pub database: Database,
    pub interrupt: Interrupt,
    pub syntax: Syntax,
    pub streams: Streams,
    pub evaluator: Evaluator,
    /// Set while a toplevel or API query runs, whose answers are reported in bundles.
    pub eager_bundles: bool,
    /// The calls made so far, once for each path. Brought up to date at each poll, for other threads.
    pub progress: Arc<AtomicU64>,
    bundle_start: Option<usize>,
    builtins: Vec<Builtin>,
    states: FxHashMap<TypeId, Box<dyn Any>>,
}

impl Machine {
    pub fn install(&mut self, builtin: Builtin) {
        self.database.declare_builtin(builtin.declaration);
        self.builtins.push(builtin);
    }

    /// The one value of a type that a later layer keeps with this machine.
    pub fn state<T: Default + 'static>(&mut self) -> &mut T {
        let state = self.states.entry(TypeId::of::<T>()).or_insert_with(|| Box::new(T::default()));
        state.downcast_mut().expect("states are keyed by their type")
    }

    /// Calls a built-in's function on its dereferenced arguments.
    #[inline]
    pub fn apply<const N: usize, T>(
        &mut self,
        function: impl FnOnce(&mut Machine, [Cell; N]) -> T,
        arguments: &[Cell],
    ) -> T {
        let arguments = std::array::from_fn(|at| self.heap.deref(arguments[at]));
        function(self, arguments)
    }

    /// On failure some bindings may remain, until the machine backtracks.
    pub fn unify(&mut self, _left: Cell, _right: Cell) -> bool {
        todo!()
    }

    /// Binds a dereferenced, unbound variable.
    pub fn bind(&mut self, _variable: Cell, _value: Cell) {
        todo!()
    }

    /// Overwrites a heap cell until the machine backtracks.
    pub fn assign(&mut self, _index: usize, _value: Cell) {
        todo!()
    }

    /// Runs `action`, then undoes its bindings. What it built stays on the heap.
    pub fn tentatively<T>(&mut self, _action: impl FnOnce(&mut Machine) -> T) -> T {
        todo!()
    }

    /// Raises a resource error unless so many more cells fit under the stack limit.
    pub fn reserve(&mut self, _cells: usize) -> Result<(), Error> {
        todo!()
    }

    /// Raises a pending interrupt or time-out. For built-ins that can run long.
    pub fn poll(&mut self) -> Result<(), Error> {
        todo!()
    }

    /// Ends a `Nondet` built-in: `attempt` runs now and on each backtrack, until it says `Last`.
    ///
    /// The collector moves cells, so `attempt` must hold none: it gets `arguments` afresh each time.
    pub fn retry<const N: usize>(
        &mut self,
        _arguments: [Cell; N],
        _attempt: impl FnMut(&mut Machine, [Cell; N]) -> Result<Attempt, Error> + 'static,
    ) -> Outcome {
        todo!()
    }

    /// Like [`Machine::retry`], with one attempt per item and no choice point left at the last.
    pub fn alternatives<const N: usize, I: IntoIterator<IntoIter: 'static, Item: 'static>>(
        &mut self,
        arguments: [Cell; N],
        items: I,
        mut attempt: impl FnMut(&mut Machine, [Cell; N], I::Item) -> Outcome + 'static,
    ) -> Outcome {
        let mut items = items.into_iter().peekable();
        self.retry(arguments, move |machine, arguments| {
            let Some(item) = items.next() else { return Ok(Attempt::Last(false)) };
            let solved = attempt(machine, arguments, item)?;
            Ok(if items.peek().is_some() { Attempt::More(solved) } else { Attempt::Last(solved) })
        })
    }

    /// Ends a `Nondet` built-in by running `goal` in its place, as `call/1` would.
    pub fn continue_with(&mut self, _goal: Cell) -> Outcome {
        todo!()
    }

    /// Prepares to run `goal`. Cells that exist now stay valid until the query is closed.
    pub fn open_query(&mut self, _goal: Cell) -> Result<Query, Error> {
        todo!()
    }

    /// An uncaught exception comes back as `Fault::Ball`, with the query's bindings undone.
    pub fn next_solution(&mut self, _query: &mut Query) -> Outcome {
        todo!()
    }

    /// Whether the last solution left a choice point.
    pub fn has_alternatives(&self, _query: &Query) -> bool {
        todo!()
    }

    /// Cuts the query's alternatives and keeps its bindings. The error is a cleanup handler's.
    pub fn close_query(&mut self, _query: Query) -> Result<(), Error> {
        todo!()
    }

    /// Closes the query, undoes its bindings and frees what it built.
    pub fn discard_query(&mut self, _query: Query) -> Result<(), Error> {
        todo!()
    }

    /// `once(goal)`.
    pub fn solve_once(&mut self, _goal: Cell) -> Outcome {
        todo!()
    }
}
