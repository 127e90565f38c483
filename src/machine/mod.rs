//! The one-path machine: a register machine that runs all of Prolog.
//!
//! [`execute`] is the inner loop. It sees only code, heap, stacks and registers, and stops at any
//! instruction that needs more. [`run`] is the outer loop, which calls built-ins, compiles, collects
//! garbage and unwinds. A built-in may open a [`Query`], which runs an outer loop of its own.

mod arithmetic;
mod atoms;
mod bags;
mod bundles;
mod choices;
mod clauses;
mod code;
mod collector;
mod continuation;
mod coroutining;
mod exceptions;
mod execute;
mod flags;
mod limits;
mod mutable;
mod occurs;
mod query;
mod run;
mod stacks;
mod unify;

use std::any::{Any, TypeId};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use rustc_hash::FxHashMap;

pub use bundles::MOST_EVENTS_LOGGED;
pub use choices::Attempt;
pub use continuation::{Continuation, Delimiter, Obstacle, Remainder};
pub use flags::{Flags, OccursCheck, Order, Unknown};
pub use limits::Counters;
pub use query::Query;

use self::stacks::{Registers, Stacks};
use crate::analysis::Analysis;
use crate::arithmetic::Evaluator;
use crate::compile::{Compiler, Program, Skeleton};
use crate::database::{Database, Declaration, Purity};
use crate::stream::Streams;
use crate::syntax::Syntax;
use crate::term::{Cell, Error, Functor, Heap, Interrupt, Record, Terms, abandonable};
use crate::{tabling, types};

/// Whether a goal succeeded.
pub type Outcome = Result<bool, Error>;

/// Returns a goal to run in the place of an unknown one, or raises an error of its own.
pub type UnknownHandler = fn(&mut Machine, Cell) -> Result<Option<Cell>, Error>;

#[derive(Clone, Copy)]
pub struct Builtin {
    pub declaration: Declaration,
    pub function: fn(&mut Machine, &[Cell]) -> Outcome,
}

#[derive(Default)]
pub struct Machine {
    pub heap: Heap,
    pub database: Database,
    pub analysis: Analysis,
    pub types: types::Program,
    pub tables: tabling::Shared,
    pub flags: Flags,
    pub counters: Counters,
    pub interrupt: Interrupt,
    pub syntax: Syntax,
    pub streams: Streams,
    pub evaluator: Evaluator,
    /// Set while a toplevel or API query runs, whose answers are reported in bundles.
    pub eager_bundles: bool,
    /// The calls made so far, once for each path. Brought up to date at each poll, for other threads.
    pub progress: Arc<AtomicU64>,
    /// Has the first say about a goal that no predicate is defined for.
    pub unknown_handler: Option<UnknownHandler>,
    /// While it is there, the search tree of a toplevel query is added to it.
    pub bundle_log: Option<Vec<crate::bundle::Event>>,
    bundles: bundles::Bundles,
    program: Program,
    stacks: Stacks,
    registers: Registers,
    /// What the choice points that [`Machine::push_special`] made are for, oldest first.
    specials: Vec<choices::Special>,
    nesting: query::Nesting,
    atoms: atoms::Atoms,
    bags: Vec<bags::Bag>,
    mutable: mutable::Mutable,
    limits: limits::Limits,
    pins: clauses::Pins,
    skeleton: Skeleton,
    /// Counts the copied continuations.
    continuations: Rc<()>,
    /// For a ball that held attributed variables, `Ball-Goals`, where the goals put the attributes back.
    constrained_ball: Option<Record>,
    /// The predicate that raised the error being thrown.
    culprit: Option<Functor>,
    builtins: Vec<run::Installed>,
    states: FxHashMap<TypeId, Box<dyn Any>>,
}

impl Machine {
    pub fn install(&mut self, builtin: Builtin) {
        self.database.declare_builtin(builtin.declaration);
        let may_keep_atoms = atoms::may_keep_atoms(&builtin.declaration);
        let is_pure = builtin.declaration.purity == Purity::Pure;
        self.builtins.push(run::Installed { function: builtin.function, may_keep_atoms, is_pure });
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
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> bool {
        self.stacks.unify(&mut self.heap, left, right)
    }

    /// Binds a dereferenced, unbound variable.
    #[inline]
    pub fn bind(&mut self, variable: Cell, value: Cell) {
        self.stacks.bind(&mut self.heap, variable, value);
    }

    /// Runs `action`, then undoes its bindings. What it built stays on the heap.
    pub fn tentatively<T>(&mut self, action: impl FnOnce(&mut Machine) -> T) -> T {
        let (level, boundary, trail) =
            (self.stacks.choices.len(), self.stacks.boundary, self.stacks.trail.len());
        self.stacks.push_choice(&self.heap, crate::compile::BACKTRACK, &[]);
        let result = action(self);
        self.stacks.undo(&mut self.heap, trail);
        self.stacks.choices.truncate(level);
        self.stacks.boundary = boundary.max(self.heap.frozen);
        result
    }

    /// Drops the compiled code that the analysis no longer vouches for.
    pub fn refresh(&mut self) {
        let (stale, now) = (self.compiler().refresh(), self.database.generation());
        stale.into_iter().for_each(|entry| self.bundles.retire(entry, now));
    }

    /// From now on, compiles nothing that relies on what the analysis says of arguments.
    pub fn drop_claims(&mut self) {
        if self.analysis.drop_claims() {
            self.refresh();
        }
    }

    /// An interrupt may end this at any checkpoint. Nothing leads to the code that it leaves unfinished.
    #[inline]
    fn compile<T>(&mut self, work: impl FnOnce(&mut Compiler) -> Result<T, Error>) -> Result<T, Error> {
        abandonable(|| work(&mut self.compiler())).flatten()
    }

    fn compiler(&mut self) -> Compiler<'_> {
        Compiler { program: &mut self.program, database: &mut self.database, analysis: &mut self.analysis }
    }
}
