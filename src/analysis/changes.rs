//! Following the program as it changes: only what depends on a change is forgotten.
//!
//! Code that is running when it becomes stale can no longer vouch for the call patterns of its goals. The
//! machine sends those goals to generic entry points.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::graph::{Node, NodeId, State};
use super::procedure::{Code, Contents};
use super::{Analysis, Entry, EntryId};
use crate::database::{Database, PredicateId, Space};
use crate::term::{Bulky, Functor, atom};

/// What has been forgotten. It is freed at the end, where an interrupt need not wait for that.
#[derive(Default)]
struct Litter {
    code: Bulky<Arc<Code>>,
    nodes: Bulky<Node>,
    entries: Bulky<Box<Entry>>,
}

impl Analysis {
    /// Takes the database's changes, and returns the entry points whose compiled code is stale.
    pub fn invalidate(&mut self, database: &mut Database) -> Vec<EntryId> {
        self.absorb_changes(database);
        std::mem::take(&mut self.stale)
    }

    pub(super) fn absorb_changes(&mut self, database: &mut Database) {
        let (changes, mut litter) = (database.take_changes(), Litter::default());
        for &predicate in &changes.redefined {
            if database[predicate].space == Space::User && is_expanded_inline(database[predicate].functor) {
                database.predicates().for_each(|(predicate, _)| self.forget(predicate, &mut litter));
            }
            // A library that the analysis itself caused to load was read after its last change.
            let code = self.graph.procedure(predicate).code.as_ref();
            if code.is_none_or(|&(_, read_at)| read_at < database[predicate].changed_at) {
                self.forget(predicate, &mut litter);
            }
        }
        // Only growth counts here, so a loop that asserts and retracts is analysed again at most twice.
        for &predicate in &changes.updated {
            self.follow_dynamic(database, predicate, self.trace.is_some());
        }
    }

    pub(super) fn follow_dynamic(&mut self, database: &Database, predicate: PredicateId, exactly: bool) {
        if let Some((code, _)) = &self.graph.procedure(predicate).code
            && let Code::Dynamic(before) = **code
            && let now = Contents::of(&database[database[predicate].store])
            && (!before.covers(now) || exactly && now != before)
        {
            self.forget(predicate, &mut Litter::default());
        }
    }

    /// Makes all compiled code stale, but keeps what was inferred.
    pub(super) fn withdraw_all(&mut self) {
        let mut litter = Litter::default();
        self.graph.nodes().for_each(|node| self.withdraw(node, &mut litter));
    }

    fn withdraw(&mut self, node: NodeId, litter: &mut Litter) {
        if let Some(entry) = self.graph[node].published.take() {
            litter.entries.push(entry);
            self.stale.push(node.into());
        }
    }

    /// Forgets the definition of a predicate, and all that was inferred from it.
    fn forget(&mut self, predicate: PredicateId, litter: &mut Litter) {
        let procedure = self.graph.procedure(predicate);
        litter.code.extend(procedure.code.take().map(|(code, _)| code));
        let mut pending = procedure.nodes.clone();
        let mut holders = FxHashSet::default();
        for &node in &pending {
            holders.extend(self.graph[node].holders.drain());
        }
        holders.into_iter().for_each(|holder| self.withdraw(holder, litter));
        while let Some(node) = pending.pop() {
            self.withdraw(node, litter);
            if self.graph[node].state == State::New {
                continue;
            }
            if let Some(trace) = &mut self.trace {
                trace.note_forgotten(node, &self.graph[node]);
            }
            let old = self.graph.reset(node);
            pending.extend(&old.readers);
            litter.nodes.push(old);
        }
    }
}

/// Whether the form of any clause may depend on a definition of this functor.
fn is_expanded_inline(functor: Functor) -> bool {
    let inline = [(atom!("not"), 1), (atom!("ignore"), 1), (atom!("forall"), 2)];
    inline.contains(&(functor.name().plain(), functor.arity()))
}
