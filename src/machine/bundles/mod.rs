//! Where the one-path machine meets the bundle machine.
//!
//! A *site* is a run of pure goals that search, in code that has effects. Entering one leaves a
//! *marker* on the choice stack. Either machine may then find the site's solutions, and since both
//! find them in the same order, one can take over from the other by skipping as many as were used.
//!
//! Under `max_caminos=auto` the one-path machine starts, and bundles get a trial if the search lasts
//! (see [`policy`]). When bundles stop at an obstacle, or the caller changes something that they have
//! read ahead, the one-path machine takes the search back (see [`replay`]).

mod collect;
mod policy;
mod replay;
mod trace;
mod trial;

use std::sync::Arc;
use std::time::Duration;

use smallvec::SmallVec;

use super::choices::Kind;
use super::{Machine, Outcome};
use crate::analysis::{Analysis, EntryId};
use crate::bundle::{Answers, Program, Progress, Run, Source};
use crate::compile::{BACKTRACK, SOLVED};
use crate::database::{Database, Generation, PredicateId};
use crate::term::{Cell, Error, Terms, abandonable};
use policy::{Ledger, Policy};
pub use trace::MOST_EVENTS_LOGGED;

#[derive(Default)]
pub struct Bundles {
    policy: Policy,
    /// Kept from one run to the next, as long as it is current.
    program: Option<Arc<Program>>,
    /// When the analysis last withdrew what it had said of each entry point, or else 0.
    retired: Vec<Generation>,
    /// The positions of the markers among the special choice points.
    markers: Vec<usize>,
    /// The size of the bundle that the last answer opened.
    opened: Option<usize>,
}

/// Its choice point saves two cells: the terms of [`replay`], and a variable that is bound while
/// control is outside the site.
pub struct Marker {
    site: usize,
    /// The generation and the count of lasting assignments when the site was entered.
    since: (Generation, u64),
    /// The solutions that the site's caller has had.
    solutions: u64,
    state: State,
}

enum State {
    /// On one path. It is looked at again after `due` calls: first to start timing it, then for trials.
    Watching {
        calls_at_start: u64,
        due: u64,
        timed_from: Option<(u64, Duration)>,
    },
    Bundled(Box<Bundled>),
    /// On one path for good, with so many solutions still to skip.
    Replaying {
        skip: u64,
        exchanged: replay::Exchanged,
    },
    /// While its state is in use.
    Busy,
}

struct Bundled {
    run: Run,
    ledger: Ledger,
    /// The bundle that is being handed over, and how many of its answers have been.
    current: Option<(Box<Answers>, usize)>,
    /// Whether its answers are those of a toplevel query.
    is_reported: bool,
    /// The generation and the count of lasting assignments at which it was last known to be right.
    checked: (Generation, u64),
    trace: trace::Trace,
}

impl Bundles {
    pub(super) fn retire(&mut self, entry: EntryId, now: Generation) {
        let at = entry.0 as usize;
        self.retired.resize(self.retired.len().max(at + 1), 0);
        self.retired[at] = now;
    }

    fn source<'a>(&'a self, database: &'a mut Database, analysis: &'a mut Analysis) -> Source<'a> {
        Source { database, analysis, retired: &self.retired }
    }
}

impl Machine {
    /// `Some(n)` if the answer just found opens a bundle of `n` paths: it and the next `n - 1` answers.
    pub fn take_bundle_start(&mut self) -> Option<usize> {
        self.bundles.opened.take()
    }

    /// Control has reached `program.code.sites[site]`, and goes on at `stacks.next`.
    #[inline]
    pub(super) fn enter_site(&mut self, site: usize) {
        let (calls, is_automatic) = (self.inferences(), self.flags.max_paths.is_none());
        let is_reported = self.is_reported(site);
        if self.flags.max_paths == Some(1)
            || !self.bundles.policy.admits(site, calls, is_automatic && !is_reported)
        {
            return;
        }
        let marker = Marker { site, since: self.changes(), solutions: 0, state: State::Busy };
        let starts_at_once = !is_automatic || is_reported || self.bundles.policy.has_paid(site);
        if starts_at_once && let Some((bundled, origins)) = self.start_run(&marker, is_reported, None) {
            self.hand_to_bundles(marker, bundled, &origins);
        } else {
            let state = State::Watching {
                calls_at_start: calls,
                due: policy::FIRST_TRIAL_CALLS / 2,
                timed_from: None,
            };
            self.push_marker(Marker { state, ..marker }, Cell::NIL);
        }
    }

    /// A site's own code has found a solution.
    #[inline]
    pub(super) fn leave_site(&mut self, site: usize) {
        let Some(special) = self.stacks.slot(self.program.code.sites[site].marker).index().checked_sub(1)
        else {
            return;
        };
        let (level, marker) = (self.specials[special].level, self.marker(special));
        marker.solutions += 1;
        if let State::Replaying { skip: skip @ 1.., .. } = &mut marker.state {
            *skip -= 1;
            if *skip == 0 {
                self.end_replay(special);
            }
            self.stacks.next = BACKTRACK;
        } else if self.stacks.choices.len() == level + 1 {
            self.pop_special();
        } else {
            let [_, is_outside] = self.saved_by_marker(special);
            self.bind(is_outside, Cell::NIL);
        }
    }

    /// Backtracking has reached the newest special choice point, which is a marker.
    pub(super) fn resume_site(&mut self) -> Outcome {
        let special = self.specials.len() - 1;
        if self.give_next_answer(special) { Ok(true) } else { self.continue_run(special) }
    }

    /// Hands over the next answer of the current bundle, if there is one and nothing has changed.
    #[inline]
    fn give_next_answer(&mut self, special: usize) -> bool {
        let changes = self.changes();
        let Kind::Site(marker) = &mut self.specials[special].kind else { return false };
        let (State::Bundled(bundled), site) = (&mut marker.state, &self.program.code.sites[marker.site])
        else {
            return false;
        };
        let is_ready = bundled.checked == changes && site.template.is_none();
        let Some((answers, number)) = bundled.current.as_mut().filter(|_| is_ready) else { return false };
        if *number == 0 && bundled.is_reported {
            self.bundles.opened = Some(answers.count());
        }
        let origins = replay::origins(self.registers.0[0]);
        answers.build(*number, &mut self.heap, origins, |heap, variable, value| {
            self.stacks.bind(heap, variable, value)
        });
        (*number, marker.solutions, self.stacks.next) = (*number + 1, marker.solutions + 1, site.end);
        if *number == answers.count() {
            bundled.current = None;
            if bundled.run.is_finished() {
                self.pop_special();
            }
        }
        true
    }

    #[inline(never)]
    fn continue_run(&mut self, special: usize) -> Outcome {
        let state = std::mem::replace(&mut self.marker(special).state, State::Busy);
        let State::Bundled(mut bundled) = state else {
            self.marker(special).state = state;
            self.pop_special();
            return Ok(false);
        };
        if self.changes() != bundled.checked && !self.is_still_right(special, &mut bundled) {
            self.trace_line("one path takes over: something that the bundles read has changed");
            return Ok(self.replay(special, Some(&bundled.run.program())));
        }
        let site = self.marker(special).site;
        if self.program.code.sites[site].template.is_some() {
            return self.collect_all(special, &mut bundled);
        }
        if bundled.current.is_none() {
            match self.next_bundle(special, &mut bundled)? {
                Progress::Answers(answers) => bundled.current = Some((answers, 0)),
                Progress::Finished => {
                    self.pop_special();
                    return Ok(false);
                }
                Progress::Working | Progress::Stopped(_) => return Ok(self.replay(special, None)),
            }
        }
        // Any change since the check is a library that the run itself has loaded.
        bundled.checked = self.changes();
        self.marker(special).state = State::Bundled(bundled);
        Ok(self.give_next_answer(special))
    }

    /// The code has moved. `kept` has the old position of each site that remains, in order.
    pub(super) fn renumber_sites(&mut self, kept: &[usize]) {
        for special in self.bundles.markers.clone() {
            let site = &mut self.marker(special).site;
            *site = kept.partition_point(|old| old < site);
        }
        self.bundles.policy.keep_sites(kept);
        self.bundles.program = None;
    }

    /// The marker is leaving the choice stack.
    pub(super) fn drop_marker(&mut self, special: usize) {
        self.end_replay(special);
        self.bundles.markers.pop();
    }

    /// Whether bundles that are under way may yet need clauses that have been erased from a predicate.
    pub(super) fn may_be_replayed(&self, predicate: PredicateId) -> bool {
        let is_static = self.database[predicate].definition != crate::database::Definition::Dynamic;
        self.runs().any(|run| is_static || run.program().reads(predicate))
    }

    /// The bundle runs that wait for their callers to backtrack.
    fn runs(&self) -> impl Iterator<Item = &Run> {
        self.bundles.markers.iter().filter_map(|&special| match &self.specials[special].kind {
            Kind::Site(marker) if let State::Bundled(bundled) = &marker.state => Some(&bundled.run),
            _ => None,
        })
    }

    /// Runs to the next answers or to the end. It stops while still working if that does not pay.
    fn next_bundle(&mut self, special: usize, bundled: &mut Bundled) -> Result<Progress, Error> {
        let mut progress = self.step_run(bundled)?;
        while matches!(progress, Progress::Working) && !bundled.ledger.is_losing() {
            progress = self.step_run(bundled)?;
        }
        let reason = match progress {
            Progress::Working => Some("the bundles are too narrow to pay".to_string()),
            Progress::Stopped(obstacle) => Some(obstacle.to_string()),
            Progress::Answers(_) | Progress::Finished => None,
        };
        let site = self.marker(special).site;
        self.bundles.program = Some(bundled.run.program());
        self.bundles.policy.review(site, &mut bundled.ledger, reason.is_none());
        if let Some(reason) = reason {
            self.trace_line(&format!("one path takes over: {reason}"));
        }
        Ok(progress)
    }

    fn step_run(&mut self, bundled: &mut Bundled) -> Result<Progress, Error> {
        self.poll()?;
        let mut source = self.bundles.source(&mut self.database, &mut self.analysis);
        let progress = abandonable(|| bundled.run.step(&mut source, bundled.ledger.most_clauses))?;
        // Compiling may have loaded a library.
        self.keep_up();
        let (counts, events) = bundled.run.take_record();
        bundled.ledger.enter(counts);
        self.bundles.policy.enter(counts);
        self.counters.enter(counts);
        self.publish_progress();
        self.report_events(&mut bundled.trace, events);
        Ok(progress)
    }

    /// The stacks must be as they were when the site was entered.
    fn hand_to_bundles(&mut self, marker: Marker, bundled: Box<Bundled>, origins: &[Cell]) {
        let terms = replay::keep(&mut self.heap, origins);
        self.push_marker(Marker { state: State::Bundled(bundled), ..marker }, terms);
        self.stacks.next = BACKTRACK;
    }

    fn push_marker(&mut self, marker: Marker, terms: Cell) {
        let (site, special) = (&self.program.code.sites[marker.site], self.specials.len());
        // This tells the collector which slots of the frame are live.
        self.stacks.continuation = site.start;
        self.stacks.set_slot(site.marker, Cell::int(special as i64 + 1));
        let is_outside = self.heap.variable();
        self.bundles.markers.push(special);
        self.push_special(Kind::Site(Box::new(marker)), &[terms, is_outside]);
    }

    fn marker(&mut self, special: usize) -> &mut Marker {
        match &mut self.specials[special].kind {
            Kind::Site(marker) => marker,
            _ => unreachable!("a marker stays as long as its site can be left"),
        }
    }

    fn saved_by_marker(&self, special: usize) -> [Cell; 2] {
        let saved = &self.stacks.frames[self.stacks.choices[self.specials[special].level].saved_range()];
        [saved[0], self.heap.deref(saved[1])]
    }

    /// The values of the variables that a site shares with its clause, whose frame this is.
    fn site_arguments(&mut self, site: usize, frame: usize) -> SmallVec<[Cell; 8]> {
        let running = std::mem::replace(&mut self.stacks.frame, frame);
        let arguments =
            self.program.code.sites[site].shared.iter().map(|&(_, slot)| self.stacks.slot(slot)).collect();
        self.stacks.frame = running;
        arguments
    }

    /// Whether each solution of the site is an answer to a toplevel query, or to one being drawn.
    #[inline]
    fn is_reported(&self, site: usize) -> bool {
        self.eager_bundles
            && self.program.code.sites[site].is_last
            && self.stacks.caller(self.stacks.frame).1 == SOLVED
            && (self.is_outermost_query() || self.bundle_log.is_some())
    }

    fn changes(&self) -> (Generation, u64) {
        (self.database.generation(), self.mutable.lasting_assignments)
    }
}
