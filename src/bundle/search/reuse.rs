//! Reusing the solutions of a goal that one path calls again and again.
//!
//! A generator of subsets or of sentences is a single path that finds its solutions one by one, so
//! bundles gain nothing in it. But it calls the same goals over and over: with or without the first
//! element, the subsets of the rest are the same. Once those have been merged into a bundle, the
//! next such call takes that bundle as it is. Level by level the bundles double, until they are full.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Call, Search, Task};
use crate::bundle::terms::{Marks, Solutions};
use crate::term::{Cell, Terms};

/// Goals with larger arguments are not compared.
const LONGEST_KEY: usize = 256;
const MOST_BYTES_KEPT: usize = 8 << 20;
/// So many batches of a path or two are a run.
pub(super) const LONE_SOLUTIONS: usize = 32;
const CREDIT_PER_RUN: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Reuse {
    /// All parts of a search have the same one. A key holds all that its solutions depend on.
    table: Arc<Mutex<Table>>,
    /// The calls that it may look up in vain. Each path that it saves earns one more.
    credit: usize,
}

#[derive(Default)]
struct Table {
    entries: FxHashMap<Vec<Cell>, Entry>,
    bytes: usize,
}

enum Entry {
    /// It is still running, or it has more solutions than fit a bundle of this width.
    Tried(usize),
    Solved(Arc<Known>),
}

struct Known {
    solutions: Solutions,
    variables: Variables,
}

type Variables = SmallVec<[Cell; 4]>;

/// A call whose arguments are each ground, or a variable that occurs nowhere else in them.
#[derive(Clone)]
pub(super) struct Goal {
    /// Solutions may point into the arguments, so their addresses are part of the key.
    key: Vec<Cell>,
    variables: Variables,
}

pub(super) enum Lookup {
    Solved(Task),
    /// Its solutions are worth keeping.
    New(Box<Goal>),
    Other,
}

impl Reuse {
    /// A scope has had a run of solutions one by one.
    pub fn encourage(&mut self) {
        self.credit += CREDIT_PER_RUN;
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.credit > 0
    }
}

impl Search {
    /// For a call by a bundle of one lane.
    pub(super) fn look_up(&mut self, call: Call, arity: usize) -> Lookup {
        self.reuse.credit -= 1;
        let Some(goal) = self.goal(call, arity) else { return Lookup::Other };
        let mut table = self.reuse.table.lock();
        match table.entries.get(&goal.key) {
            Some(Entry::Solved(known)) => {
                let known = Arc::clone(known);
                drop(table);
                let solutions = known.solutions.renamed(&known.variables, &goal.variables);
                self.reuse.credit += solutions.paths();
                self.counts.retries += solutions.paths() as u64;
                Lookup::Solved(self.start_advance(solutions, call.next))
            }
            Some(&Entry::Tried(width)) if width >= self.room.paths => Lookup::Other,
            _ if table.bytes < MOST_BYTES_KEPT => {
                table.bytes += 8 * goal.key.len();
                table.entries.insert(goal.key.clone(), Entry::Tried(self.room.paths));
                Lookup::New(Box::new(goal))
            }
            _ => Lookup::Other,
        }
    }

    /// The active lanes are all the solutions of a goal, called in `generation` with the stacks at `marks`.
    pub(super) fn remember(&mut self, goal: Goal, marks: Marks, generation: usize) {
        let mut solutions = Solutions::new(marks);
        if !self.bundle.active.is_empty() {
            solutions.record(&mut self.bundle, generation, &mut self.memo);
        }
        if !solutions.has_older_variable() {
            let mut table = self.reuse.table.lock();
            table.bytes += solutions.memory();
            let known = Known { solutions, variables: goal.variables };
            table.entries.insert(goal.key, Entry::Solved(Arc::new(known)));
        }
    }

    fn goal(&self, call: Call, arity: usize) -> Option<Goal> {
        let heap = &self.bundle.heap;
        let mut goal = Goal { key: vec![Cell::int(call.entry.0.into())], variables: Variables::new() };
        for &argument in self.arguments(call, arity) {
            let argument = heap.deref(argument);
            if argument.is_var() && !goal.variables.contains(&argument) {
                goal.variables.push(argument);
                goal.key.push(Cell::variable(0));
                continue;
            }
            let mut pending: SmallVec<[Cell; 16]> = SmallVec::from_slice(&[argument]);
            while let Some(term) = pending.pop().map(|term| heap.deref(term)) {
                if !(term.is_atomic() || term.is_compound()) || goal.key.len() > LONGEST_KEY {
                    return None;
                }
                goal.key.push(term);
                if term.is_compound() {
                    goal.key.extend(heap.key(term));
                    pending.extend_from_slice(heap.arguments(term));
                }
            }
        }
        Some(goal)
    }
}
