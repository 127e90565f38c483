//! Predicates whose clauses are only a source: what runs is a translation of them.
//!
//! The loader, `clause/2`, `retract/1` and `listing/1` see the source. Goals reach its namesake in
//! [`Space::System`](super::Space::System) instead.

use std::sync::Arc;

use super::{Clause, Database, End, PredicateId};

impl Database {
    /// Keeps goals away from a predicate's own clauses.
    pub fn mark_as_source(&mut self, id: PredicateId) {
        if !std::mem::replace(&mut self.predicates[id.0 as usize].is_source, true) {
            self.note_change(id, true);
        }
    }

    /// Adds a clause to `source`, and to `target` its translation, which lives as long as it does.
    pub fn add_translated(
        &mut self,
        source: (PredicateId, Arc<Clause>),
        target: (PredicateId, Arc<Clause>),
        end: End,
    ) {
        self.translations.insert(Arc::as_ptr(&source.1).addr(), target.clone());
        self.add_clause(source.0, source.1, end);
        self.add_clause(target.0, target.1, end);
    }

    pub(super) fn erase_translation(&mut self, source: &Arc<Clause>) {
        let Some((id, clause)) = self.translations.remove(&Arc::as_ptr(source).addr()) else { return };
        if let Some(slot) = self.slot_of(id, &clause) {
            self.erase_clause(id, slot);
        }
    }
}
