//! The abstract interpretation: what each predicate does for the arguments that it is called with.
//!
//! | Part | Files |
//! | --- | --- |
//! | the domain | `shape.rs`, `bindings.rs`, `condition.rs` |
//! | one clause | `interpreter.rs`, `builtin.rs`, `meta_call.rs` |
//! | the whole program | `procedure.rs`, `graph.rs`, `fixpoint.rs`, `selection.rs`, `changes.rs` |
//! | for the compilers | `entry.rs`, `publish.rs`, `checking.rs` |
//! | for the user | `report/` |
//!
//! Compiled code relies on static predicates only. The clauses of a dynamic predicate can change an
//! [`Attribute`] or a [`Purity`](crate::database::Purity), which steer speed, but never an answer.

mod bindings;
mod builtin;
mod changes;
mod checking;
mod condition;
mod entry;
mod fixpoint;
mod graph;
mod interpreter;
mod meta_call;
pub mod native;
mod procedure;
mod publish;
mod report;
mod selection;
mod shape;
mod walk;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub use entry::{Attribute, CallInfo, ClauseInfo, Entry, EntryId, Known};
pub use report::{Fact, Survey, futile_goals};
pub use walk::{Call, GoalName, calls};

use crate::database::{Database, Place, PredicateId};
use crate::term::{Cell, Terms};
use checking::Claim;
use graph::{Graph, NodeId};
use report::Trace;
use shape::{Argument, Shape};

/// How many subterms of an argument are read to choose an entry point for it.
const LARGEST_INSPECTED: usize = 256;

#[derive(Default)]
pub struct Analysis {
    graph: Graph,
    mode: Mode,
    claims_dropped: bool,
    stale: Vec<EntryId>,
    overrides: IndexMap<GoalName, Override, FxBuildHasher>,
    claims: Vec<Claim>,
    trace: Option<Trace>,
}

/// The flag `analysis`.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Mode {
    /// All clauses, an index on the first argument, and no search for bundles.
    Off,
    #[default]
    On,
    /// Compiled code also compares each call and exit with its pattern.
    Check,
}

/// An attribute written with `attr/3`.
#[derive(Clone, Copy)]
pub struct Override {
    pub attribute: Attribute,
    pub place: Option<Place>,
}

impl Analysis {
    /// The entry point for a call of which nothing is known.
    pub fn generic_entry(&mut self, database: &mut Database, predicate: PredicateId) -> EntryId {
        self.graph.generic(database, predicate).into()
    }

    /// The entry point for a call with these very arguments.
    pub fn entry_for(
        &mut self,
        database: &mut Database,
        predicate: PredicateId,
        terms: &impl Terms,
        arguments: &[Cell],
    ) -> EntryId {
        if !self.makes_claims() {
            return self.generic_entry(database, predicate);
        }
        // No variable is taken to be free, since a global variable may hold it too.
        let shape = |&argument| Argument::Shape(Shape::of_value(terms, argument, LARGEST_INSPECTED));
        self.graph.covering(database, predicate, arguments.iter().map(shape).collect()).into()
    }

    /// What is known of an entry point, which is analysed now if need be.
    pub fn entry(&mut self, database: &mut Database, id: EntryId) -> &Entry {
        let node = NodeId::from(id);
        let entry =
            self.graph[node].published.take().unwrap_or_else(|| Box::new(self.publish(database, node)));
        self.graph[node].published.insert(entry)
    }

    /// Whether a call of the predicate has been met.
    pub fn has_reached(&self, predicate: PredicateId) -> bool {
        self.graph.has_reached(predicate)
    }

    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The next [`Analysis::invalidate`] reports what this makes stale.
    pub fn set_mode(&mut self, mode: Mode) {
        if std::mem::replace(&mut self.mode, mode) != mode {
            self.withdraw_all();
        }
    }

    /// From now on, entries keep every clause, prune nothing and say nothing of their arguments. Purity and
    /// attributes stay. For when a binding can wake a goal, or a term can stop being what it was. The next
    /// [`Analysis::invalidate`] reports what this makes stale.
    /// Returns whether this is news.
    pub fn drop_claims(&mut self) -> bool {
        let is_news = !std::mem::replace(&mut self.claims_dropped, true);
        if is_news {
            self.withdraw_all();
        }
        is_news
    }

    pub fn set_override(&mut self, goal: GoalName, written: Override) {
        self.overrides.insert(goal, written);
        self.withdraw_all();
    }

    pub fn retain_overrides(&mut self, mut keep: impl FnMut(&GoalName, &Override) -> bool) {
        let count = self.overrides.len();
        self.overrides.retain(|goal, written| keep(goal, written));
        if self.overrides.len() < count {
            self.withdraw_all();
        }
    }

    /// How many predicates have been analysed, counting each again when it is analysed again.
    pub fn analysed(&self) -> u64 {
        self.graph.analysed
    }

    fn makes_claims(&self) -> bool {
        self.mode != Mode::Off && !self.claims_dropped
    }
}
