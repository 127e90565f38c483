//! Predicates whose clauses are only a source: what runs is a translation of them.
//!
//! The loader, `clause/2`, `retract/1` and `listing/1` see the source. Goals reach its namesake in
//! [`Space::System`](super::Space::System) instead.

use std::sync::Arc;

use super::{Clause, Database, End, PredicateId};
use crate::term::{Atom, Functor};

impl Database {
    /// Keeps goals away from a predicate's own clauses, or lets them back.
    pub fn mark_as_source(&mut self, id: PredicateId, is_source: bool) {
        if std::mem::replace(&mut self.predicates[id.0 as usize].is_source, is_source) != is_source {
            self.note_new_meaning(self[id].functor);
        }
    }

    /// Adds to `target` the translation of a clause, which lives as long as that does.
    pub fn add_translation(
        &mut self,
        source: &Arc<Clause>,
        target: PredicateId,
        translation: Arc<Clause>,
        end: End,
    ) {
        self.translations.insert(Arc::as_ptr(source).addr(), (target, translation.clone()));
        self.add_clause(target, translation, end);
    }

    pub(super) fn erase_translation(&mut self, source: &Arc<Clause>) {
        let Some((id, clause)) = self.translations.remove(&Arc::as_ptr(source).addr()) else { return };
        if let Some(slot) = self.slot_of(id, &clause) {
            self.erase_clause(id, slot);
        }
    }
}

/// The predicate that has the clauses written for a tabled one.
pub fn worker_of(tabled: Functor) -> Functor {
    let worker = Atom::new(&format!("{} tabled", tabled.name().text()));
    Functor::new(tabled.name().module().map_or(worker, |module| worker.in_module(module)), tabled.arity())
}
