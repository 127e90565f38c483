//! One goal from start to end.

mod copies;
mod exchange;
mod team;

use std::sync::Arc;

pub use exchange::{Answers, Input};
pub use team::thread_time;

use super::program::{Program, Source, Want};
use super::search::{Counts, Event, Search};
use super::{Obstacle, Settings};
use crate::database::Clause;
use team::{Report, Team};

/// Compiling a clause takes about as long as putting so many facts in a table.
const ROWS_PER_CLAUSE: usize = 32;

/// A search in progress. Dropping it stops its threads.
pub struct Run {
    team: Team,
    /// The clauses compiled since the counts were last taken.
    clauses: u64,
}

pub enum Progress {
    /// The next answers in Prolog's order.
    Answers(Box<Answers>),
    /// Nothing yet. No step takes much more than a millisecond.
    Working,
    /// There are no more answers.
    Finished,
    /// The answers so far stand, but it will find no more.
    Stopped(Obstacle),
}

impl Run {
    /// Runs the clause `query`.
    pub fn new(program: Arc<Program>, query: u32, input: Input, settings: Settings) -> Option<Run> {
        let search = Search::new(&program, query, input.heap, settings)?;
        let threads = if settings.logs { 1 } else { settings.threads };
        Some(Run { team: Team::new(search, program, threads, settings.width), clauses: 0 })
    }

    /// Does a little work. It compiles no predicate that costs more than a table of `most_clauses` facts.
    pub fn step(&mut self, source: &mut Source<'_>, most_clauses: usize) -> Progress {
        match self.team.step() {
            Report::Answers(solutions) => {
                Progress::Answers(Box::new(Answers::new(solutions, self.program())))
            }
            Report::Working => Progress::Working,
            Report::Finished => Progress::Finished,
            Report::Stopped(obstacle) => Progress::Stopped(obstacle),
            Report::Wants(want) => {
                if let Err(obstacle) = self.provide(want, source, most_clauses) {
                    self.team.refuse(obstacle);
                }
                Progress::Working
            }
        }
    }

    /// While it holds them, a step keeps answers for later. It says `Finished` when it can do no more.
    pub fn hold_answers(&mut self, holds: bool) {
        self.team.holds_answers = holds;
    }

    /// Whether it is already known that no answers follow those returned.
    pub fn is_finished(&self) -> bool {
        self.team.is_finished()
    }

    /// The program, with all that this run has added to it.
    pub fn program(&self) -> Arc<Program> {
        self.team.program()
    }

    /// The counts and the events since they were last taken.
    pub fn take_record(&mut self) -> (Counts, Vec<Event>) {
        let (counts, events) = self.team.take_record();
        (Counts { clauses: std::mem::take(&mut self.clauses), ..counts }, events)
    }

    fn provide(&mut self, want: Want, source: &mut Source<'_>, most_clauses: usize) -> Result<(), Obstacle> {
        let (id, program) = (Program::wanted_predicate(want, source), self.program());
        // A thread may have begun its slice with an earlier version of the program.
        if program.has(want) {
            self.team.wake_wanting();
            return Ok(());
        }
        let store = &source.database[source.database[id].store];
        let clauses = if program.has_table(id) { 0 } else { store.len() };
        let is_row = |clause: &Clause| clause.head_arguments().iter().all(|argument| argument.is_atomic());
        let seems_table =
            store.has_only_facts() && store.last().is_none_or(|slot| is_row(store.clause(slot)));
        if !program.can_provide(want, id, source) {
            return Err(Obstacle::Goal(source.database[id].functor));
        }
        if clauses * if seems_table { 1 } else { ROWS_PER_CLAUSE } > most_clauses {
            return Err(Obstacle::Size);
        }
        self.clauses += clauses as u64;
        // The program grows in place unless somebody else holds it.
        drop(program);
        self.team.provide(|program| program.provide(want, id, source));
        Ok(())
    }
}
