//! Facts with atomic arguments, stored by column so that a column of keys can probe them.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::Program;
use super::index::Index;
use crate::bundle::lanes::{Array, Bounds};
use crate::database::{Database, PredicateId};
use crate::term::{Cell, WAIT_BETWEEN_CHECKPOINTS, checkpoint, heedful, paced};

pub struct Table {
    columns: Vec<Array>,
    pub bounds: Vec<Option<Bounds>>,
    /// By the set of arguments that are bound, as bits.
    indexes: Mutex<FxHashMap<u64, Arc<Index>>>,
}

impl Table {
    pub(super) fn new(database: &Database, id: PredicateId, program: &mut Program) -> Option<Table> {
        let (store, arity) = (&database[database[id].store], database[id].functor.arity());
        if !store.has_only_facts() || store.len() < 2 || !(1..=64).contains(&arity) {
            return None;
        }
        let mut columns: Vec<Vec<Cell>> = vec![Vec::new(); arity];
        for clause in paced(database.clauses(id)) {
            for (column, &cell) in columns.iter_mut().zip(clause.head_arguments()) {
                column.push(program.constant(&clause.term, Some(cell).filter(|cell| cell.is_atomic())?));
            }
        }
        Some(Table {
            bounds: heedful(&columns).map(|cells| Bounds::of(cells.iter().copied())).collect(),
            columns: heedful(&columns).map(|cells| Array::of(cells)).collect(),
            indexes: Mutex::default(),
        })
    }

    pub fn index(&self, bound: u64) -> Arc<Index> {
        // Another thread may be building one.
        let mut indexes = loop {
            match self.indexes.try_lock_for(WAIT_BETWEEN_CHECKPOINTS) {
                Some(indexes) => break indexes,
                None => checkpoint(),
            }
        };
        indexes.entry(bound).or_insert_with(|| Arc::new(Index::new(&self.columns, bound))).clone()
    }
}
