//! The entry points found so far, what is known of each, and who depends on whom.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::bindings::Pattern;
use super::procedure::{Code, Rule};
use super::shape::{Argument, Exit, Kinds, Shape};
use super::{Attribute, Entry, EntryId};
use crate::database::{Database, Generation, PredicateId, Purity, Space};
use crate::term::Bulky;

/// A predicate with this many entry points gets further ones by mode alone.
const MOST_EXACT_ENTRIES: usize = 6;
/// The same for the libraries, which unrelated parts of a program share.
const MOST_EXACT_LIBRARY_ENTRIES: usize = 24;
/// After this many more, the generic entry point takes all new patterns.
const MOST_MODE_ENTRIES: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct NodeId(pub u32);

/// A predicate under one call pattern.
pub struct Node {
    pub predicate: PredicateId,
    pub pattern: Arc<[Argument]>,
    pub state: State,
    pub summary: Summary,
    /// One for each rule of the predicate.
    pub clauses: Bulky<ClauseResult>,
    /// The nodes that have used its summary.
    pub readers: FxHashSet<NodeId>,
    /// What the compilers have been told of it.
    pub published: Option<Box<Entry>>,
    /// The nodes whose published entry calls it, though they have not used its summary.
    pub holders: FxHashSet<NodeId>,
    /// When it was first finished. A call to a node that is not older may be a recursion.
    pub rank: u64,
    /// How often its exit pattern has grown.
    pub growth: u8,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    New,
    /// Being evaluated. `outdated` if a summary that it read has changed since.
    Active {
        outdated: bool,
    },
    Outdated,
    Done,
}

/// What a caller needs to know. It starts at "fails, and does nothing else" and only grows.
#[derive(Clone, PartialEq, Default)]
pub struct Summary {
    /// `None` if it never succeeds.
    pub exit: Option<Vec<Exit>>,
    /// Whether it can have several solutions.
    pub several: bool,
    /// Whether more than one clause can give a solution.
    pub selects: bool,
    pub effects: Effects,
}

/// What can happen while a goal runs, whether or not it succeeds.
#[derive(Clone, Copy, PartialEq)]
pub struct Effects {
    pub purity: Purity,
    /// Output, an error, an endless loop, or anything else that tells running it from not running it.
    pub noisy: bool,
    /// A change to static code, which may void what was inferred of the goals after it.
    pub redefines: bool,
    pub calls_unknown: bool,
    pub searches: bool,
    /// Running `findall/3`, or in the program itself a pure built-in that bundles lack. A library
    /// has those mostly on its way to an error, so it does not count there.
    pub needs_one_path: bool,
    /// Giving a variable attributes, other than by a goal that `redefines`.
    pub gives_attributes: bool,
}

pub struct ClauseResult {
    /// False if it is sure to fail with no effect.
    pub kept: bool,
    /// Whether what is known of its failing rests on the clauses of another predicate.
    pub consults_program: bool,
    pub prune_after: Option<usize>,
    /// By the number of the call. `None` if it is never reached.
    pub sites: Vec<Option<Site>>,
}

#[derive(Clone)]
pub struct Site {
    pub callee: NodeId,
    /// The goals that it is known to call, if it is a meta-call.
    pub targets: Vec<NodeId>,
    pub attribute: Attribute,
    pub effects: Effects,
    pub succeeds: bool,
    /// Whether it is `'$proved_ground'/1`, and that holds.
    pub is_proved: bool,
    /// Whether it is a built-in that bundles run for such arguments.
    pub is_native: bool,
}

#[derive(Default)]
pub struct Procedure {
    /// The definition, and when it was read.
    pub code: Option<(Arc<Code>, Generation)>,
    pub nodes: Vec<NodeId>,
    /// The last round of analysis that looked at it.
    pub round: u64,
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    procedures: Vec<Procedure>,
    pub ranks: u64,
    pub rounds: u64,
    /// How many predicates were analysed, each counted once in a round.
    pub analysed: u64,
}

impl Graph {
    pub fn procedure(&mut self, predicate: PredicateId) -> &mut Procedure {
        let at = predicate.0 as usize;
        if at >= self.procedures.len() {
            self.procedures.resize_with(at + 1, Procedure::default);
        }
        &mut self.procedures[at]
    }

    pub fn has_reached(&self, predicate: PredicateId) -> bool {
        self.procedures.get(predicate.0 as usize).is_some_and(|procedure| !procedure.nodes.is_empty())
    }

    pub fn code(&mut self, database: &Database, predicate: PredicateId) -> &Arc<Code> {
        let read = || (Arc::new(Code::read(database, predicate)), database.generation());
        &self.procedure(predicate).code.get_or_insert_with(read).0
    }

    /// The definition of a node's predicate, if it has been read.
    pub fn code_of(&self, node: NodeId) -> Option<&Code> {
        Some(&self.procedures[self[node].predicate.0 as usize].code.as_ref()?.0)
    }

    /// Which of its predicate's entry points a node is, counted from 1.
    pub fn entry_number(&self, node: NodeId) -> usize {
        self.siblings(node).partition_point(|&other| other <= node)
    }

    /// All the nodes of a node's predicate, oldest first.
    pub fn siblings(&self, node: NodeId) -> &[NodeId] {
        &self.procedures[self[node].predicate.0 as usize].nodes
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The node for a call of which nothing is known.
    pub fn generic(&mut self, database: &Database, predicate: PredicateId) -> NodeId {
        let arity = database[predicate].functor.arity();
        self.exact(predicate, &Pattern::from_elem(Argument::ANY, arity))
    }

    /// A node whose pattern covers this one.
    pub fn covering(&mut self, database: &Database, predicate: PredicateId, mut pattern: Pattern) -> NodeId {
        match &**self.code(database, predicate) {
            Code::Clauses(rules) => drop_idle_detail(&mut pattern, rules),
            Code::Table(_) => keep_modes(&mut pattern),
            _ => return self.generic(database, predicate),
        }
        if let Some(node) = self.find(predicate, &pattern) {
            return node;
        }
        self.widen_recursive(predicate, &mut pattern);
        let is_library = database[predicate].space == Space::System;
        let most_exact = if is_library { MOST_EXACT_LIBRARY_ENTRIES } else { MOST_EXACT_ENTRIES };
        let count = self.procedure(predicate).nodes.len();
        if count >= most_exact && self.find(predicate, &pattern).is_none() {
            keep_modes(&mut pattern);
        }
        if count >= most_exact + MOST_MODE_ENTRIES && self.find(predicate, &pattern).is_none() {
            return self.generic(database, predicate);
        }
        self.exact(predicate, &pattern)
    }

    /// Forgets the result of a node, and returns the node as it was.
    pub fn reset(&mut self, id: NodeId) -> Node {
        let node = &mut self[id];
        let holders = std::mem::take(&mut node.holders);
        std::mem::replace(node, Node { holders, ..Node::new(node.predicate, node.pattern.clone()) })
    }

    /// Joins the pattern of a recursive call with that of the call above it, if their modes agree.
    fn widen_recursive(&self, predicate: PredicateId, pattern: &mut Pattern) {
        let nodes = self.procedures[predicate.0 as usize].nodes.iter().rev().map(|&id| &self[id]);
        let mut active = nodes.filter(|node| matches!(node.state, State::Active { .. }));
        let same_modes =
            |node: &&Node| node.pattern.iter().map(Argument::known).eq(pattern.iter().map(Argument::known));
        let Some(above) = active.find(same_modes) else { return };
        for (argument, above) in pattern.iter_mut().zip(above.pattern.iter()) {
            if let (Argument::Shape(shape), above) = (argument, above.shape()) {
                *shape = if above.contains(shape) { *above } else { shape.join(above).without_keys() };
            }
        }
    }

    fn find(&self, predicate: PredicateId, pattern: &[Argument]) -> Option<NodeId> {
        let nodes = &self.procedures.get(predicate.0 as usize)?.nodes;
        nodes.iter().copied().find(|&id| *self[id].pattern == *pattern)
    }

    fn exact(&mut self, predicate: PredicateId, pattern: &[Argument]) -> NodeId {
        self.find(predicate, pattern).unwrap_or_else(|| {
            let id = NodeId(self.nodes.len() as u32);
            self.nodes.push(Node::new(predicate, pattern.into()));
            self.procedure(predicate).nodes.push(id);
            id
        })
    }
}

/// Forgets what would cost a copy of the code and gain little.
fn drop_idle_detail(pattern: &mut Pattern, rules: &[Rule]) {
    for (at, argument) in pattern.iter_mut().enumerate() {
        let Argument::Shape(shape) = argument else { continue };
        if shape.kinds == Kinds::INTEGER {
            // A number that no head mentions seldom selects a clause.
            if shape.keys().is_some() && rules.iter().all(|rule| rule.form.head[at].is_var()) {
                *shape = Shape::INTEGER;
            }
        } else if shape.kinds.meets(Kinds::PAIR)
            && shape.is_list()
            && rules.iter().any(|rule| rule.is_recursive)
        {
            // A recursion over a list soon meets every length.
            *shape = Shape::list_of(shape.head());
        }
    }
}

fn keep_modes(pattern: &mut Pattern) {
    pattern.iter_mut().for_each(|argument| *argument = argument.mode());
}

impl From<EntryId> for NodeId {
    fn from(entry: EntryId) -> NodeId {
        NodeId(entry.0)
    }
}

impl From<NodeId> for EntryId {
    fn from(node: NodeId) -> EntryId {
        EntryId(node.0)
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0 as usize]
    }
}

impl IndexMut<NodeId> for Graph {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0 as usize]
    }
}

impl Node {
    fn new(predicate: PredicateId, pattern: Arc<[Argument]>) -> Node {
        Node {
            predicate,
            pattern,
            state: State::New,
            summary: Summary::default(),
            clauses: Bulky::default(),
            readers: FxHashSet::default(),
            published: None,
            holders: FxHashSet::default(),
            rank: u64::MAX,
            growth: 0,
        }
    }

    /// The calls that are reached in the clauses that are kept.
    pub fn sites(&self) -> impl Iterator<Item = &Site> {
        self.clauses.iter().filter(|clause| clause.kept).flat_map(|clause| clause.sites.iter().flatten())
    }
}

impl Site {
    /// The callee and the targets.
    pub fn callees(&self) -> impl Iterator<Item = NodeId> {
        std::iter::once(self.callee).chain(self.targets.iter().copied())
    }
}

impl Summary {
    pub fn attribute(&self) -> Attribute {
        match (self.several, self.selects) {
            (true, _) => Attribute::Nondet,
            (false, true) => Attribute::Semidet,
            (false, false) => Attribute::Other,
        }
    }
}

impl Effects {
    pub const NONE: Effects = Effects {
        purity: Purity::Pure,
        noisy: false,
        redefines: false,
        calls_unknown: false,
        searches: false,
        needs_one_path: false,
        gives_attributes: false,
    };
    pub const NOISY: Effects = Effects { noisy: true, ..Effects::NONE };
    /// Those of a goal that is known only at run time.
    pub const UNKNOWN: Effects =
        Effects { redefines: true, calls_unknown: true, searches: true, ..Effects::NOISY };

    pub fn fit_bundles(self) -> bool {
        self.purity == Purity::Pure && !self.needs_one_path
    }

    pub fn add(&mut self, other: Effects) {
        self.purity = self.purity.max(other.purity);
        self.noisy |= other.noisy;
        self.redefines |= other.redefines;
        self.calls_unknown |= other.calls_unknown;
        self.searches |= other.searches;
        self.needs_one_path |= other.needs_one_path;
        self.gives_attributes |= other.gives_attributes;
    }
}

impl Default for Effects {
    fn default() -> Effects {
        Effects::NONE
    }
}
