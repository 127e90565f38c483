//! The abstract interpretation: what each predicate does for the arguments that it is called with.
//!
//! Compiled code relies on static predicates only. The clauses of a dynamic predicate can change an
//! [`Attribute`] or a [`Purity`], which steer speed, but never an answer.

mod entry;

use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use entry::{Attribute, CallInfo, ClauseInfo, Entry, EntryId, Known};

use crate::database::{Database, Definition, Form, Goal, Guard, PredicateId, Purity};

const LARGEST_COMPILED_TABLE: usize = 256;

#[derive(Default)]
pub struct Analysis {
    entries: Vec<(PredicateId, Option<Entry>)>,
    generic: FxHashMap<PredicateId, EntryId>,
}

impl Analysis {
    /// The entry point for a call of which nothing is known.
    pub fn generic_entry(&mut self, _: &mut Database, predicate: PredicateId) -> EntryId {
        *self.generic.entry(predicate).or_insert_with(|| {
            self.entries.push((predicate, None));
            EntryId(self.entries.len() as u32 - 1)
        })
    }

    /// What is known of an entry point, which is analysed now if need be.
    pub fn entry(&mut self, database: &mut Database, id: EntryId) -> &Entry {
        let (predicate, entry) = &mut self.entries[id.0 as usize];
        let (predicate, entry) = (*predicate, entry.take());
        let entry = entry.unwrap_or_else(|| self.plain_entry(database, predicate));
        self.entries[id.0 as usize].1.insert(entry)
    }

    /// Takes the database's changes, and returns the entry points whose compiled code is stale.
    pub fn invalidate(&mut self, database: &mut Database) -> Vec<EntryId> {
        if database.take_changes().redefined.is_empty() {
            return Vec::new();
        }
        let entries = (0..).map(EntryId).zip(&mut self.entries);
        entries.filter_map(|(id, (_, entry))| entry.take().map(|_| id)).collect()
    }

    /// The flag `analysis`. The next [`Analysis::invalidate`] reports what it makes stale.
    pub fn set_enabled(&mut self, _: bool) {}

    fn plain_entry(&mut self, database: &mut Database, predicate: PredicateId) -> Entry {
        let (arity, space) = (database[predicate].functor.arity(), database[predicate].space);
        let store = &database[database[predicate].store];
        let is_table = store.has_only_facts() && store.len() > LARGEST_COMPILED_TABLE;
        let clauses = (database[predicate].definition == Definition::Static && !is_table).then(|| {
            let forms: Vec<_> =
                database.clauses(predicate).map(|clause| Form::new(clause, space, database)).collect();
            let numbered = (1..).zip(forms).filter_map(|(number, form)| Some((number, form.ok()?)));
            numbered
                .map(|(number, form)| {
                    let mut calls = vec![None; form.calls];
                    self.link(database, &form, &form.body, &mut calls);
                    ClauseInfo { number, form: Arc::new(form), prune_after: None, calls }
                })
                .collect()
        });
        Entry {
            predicate,
            arguments: vec![Known::Nothing; arity],
            clauses,
            index: (arity > 0).then_some(0),
            attribute: Attribute::Other,
            purity: Purity::Unbounded,
            calls_unknown: false,
            searches: false,
        }
    }

    fn link(&mut self, database: &mut Database, form: &Form, goals: &[Goal], calls: &mut [Option<CallInfo>]) {
        for goal in goals {
            match goal {
                Goal::Call { number, functor, .. } => {
                    let callee = database.resolve(form.space, *functor);
                    let entry = self.generic_entry(database, callee);
                    calls[*number] = Some(CallInfo { entry, attribute: Attribute::Other, overridden: false });
                }
                Goal::Branches(branches) => {
                    for branch in branches {
                        if let Guard::If(test) | Guard::SoftIf(test) = &branch.guard {
                            self.link(database, form, test, calls);
                        }
                        self.link(database, form, &branch.body, calls);
                    }
                }
                Goal::Findall { body, .. } => self.link(database, form, body, calls),
                Goal::Cut | Goal::Fail => {}
            }
        }
    }
}
