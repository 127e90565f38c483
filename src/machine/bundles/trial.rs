//! Starting bundles on a site, perhaps one that the one-path machine is in the middle of.

use std::sync::Arc;

use super::policy::Ledger;
use super::{Bundled, Marker, State};
use crate::bundle::{Input, Program, Progress, Query, Run, Settings, Width, thread_time};
use crate::database::Space;
use crate::machine::Machine;
use crate::machine::choices::Kind;
use crate::term::{Cell, Error, Functor, Tag, atom};

/// Only this many of the newest markers are looked at for a trial.
const MARKERS_CONSIDERED: usize = 32;
/// A path with more bindings than this is too large for bundles, and slow to look behind.
const MOST_BINDINGS_UNDONE: usize = 1 << 20;

impl Machine {
    /// Runs every few thousand calls. Returns whether bundles have taken over a search that the
    /// machine was in, which must then backtrack.
    pub(in crate::machine) fn tick(&mut self) -> Result<bool, Error> {
        let (calls, markers) = (self.inferences(), &self.bundles.markers);
        let is_due = |&&special: &&usize| match &self.specials[special].kind {
            Kind::Site(marker) if let State::Watching { calls_at_start, due, .. } = marker.state => {
                calls - calls_at_start >= due
                    && self.specials[special].level > self.nesting.barrier
                    && self.saved_by_marker(special)[1].is_var()
            }
            _ => false,
        };
        match markers[markers.len().saturating_sub(MARKERS_CONSIDERED)..].iter().find(is_due) {
            Some(&special) => self.try_bundles(special, calls),
            None => Ok(false),
        }
    }

    /// Also returns the origins of its input. A trial has a ledger of its own.
    pub(super) fn start_run(
        &mut self,
        marker: &Marker,
        is_reported: bool,
        trial: Option<(Ledger, usize)>,
    ) -> Option<(Box<Bundled>, Vec<Cell>)> {
        let width = self.flags.max_paths;
        let (ledger, frame) = trial.unwrap_or_else(|| {
            (self.bundles.policy.open_ledger(marker.site, width.is_none(), is_reported), self.stacks.frame)
        });
        let arguments = self.site_arguments(marker.site, frame);
        let earlier = self.bundles.program.take();
        let mut source = self.bundles.source(&mut self.database, &mut self.analysis);
        let mut program = Program::reuse(earlier, &source, marker.since.0);
        let site = &self.program.code.sites[marker.site];
        // What the analysis knew of a stale site's arguments no longer holds.
        let is_stale = self.program.code.is_stale(site.unit);
        let calls = if is_stale { &[][..] } else { &site.calls };
        let variables: Vec<usize> = site.shared.iter().map(|&(variable, _)| variable).collect();
        let query = Query {
            key: (site.serial, is_stale),
            form: &site.form,
            goals: &site.goals,
            calls,
            variables: &variables,
            template: site.template,
        };
        let query = Program::query(&mut program, &query, &mut source);
        let input = Input::new(&self.heap, &arguments, &mut program, ledger.most_cells);
        self.bundles.program = Some(program.clone());
        self.bundles.policy.note_input(marker.site, input.as_ref().map(|(_, origins)| origins.len()));
        let (input, origins) = input?;
        let settings = Settings {
            width: width.map_or(Width::Automatic, Width::Fixed),
            threads: self.flags.threads,
            is_eager: is_reported || width.is_some(),
            keeps_identity: self.can_tell_copies(),
            logs: self.analysis.is_tracing() || self.bundle_log.is_some() && is_reported,
        };
        let run = Run::new(Arc::clone(&program), query, input, settings)?;
        let bundled = Bundled {
            run,
            ledger,
            current: None,
            is_reported,
            checked: marker.since,
            trace: super::trace::Trace::default(),
        };
        Some((Box::new(bundled), origins))
    }

    /// Whether the analysis has come across a built-in that tells a compound from its copy.
    fn can_tell_copies(&self) -> bool {
        let telling = [
            (atom!("setarg"), 3),
            (atom!("nb_setarg"), 3),
            (atom!("nb_linkarg"), 3),
            (atom!("same_term"), 2),
        ];
        let mut found = telling
            .into_iter()
            .filter_map(|(name, arity)| self.database.find(Space::System, Functor::new(name, arity)));
        found.any(|predicate| self.analysis.has_reached(predicate))
    }

    /// Runs bundles from the site's start while the one-path machine waits where it is. It loses its
    /// place only once they have overtaken it.
    fn try_bundles(&mut self, special: usize, calls: u64) -> Result<bool, Error> {
        let level = self.specials[special].level;
        let (choice, marker) = (self.stacks.choices[level], self.marker(special));
        let State::Watching { calls_at_start, due, timed_from } = &mut marker.state else { return Ok(false) };
        let (spent, now) = (calls - *calls_at_start, thread_time());
        *due = spent + spent / 2;
        let Some((earlier_calls, earlier)) = timed_from.replace((calls, now)) else { return Ok(false) };
        let seconds_per_call = now.saturating_sub(earlier).as_secs_f64() / (calls - earlier_calls) as f64;
        let marker = Marker { state: State::Busy, ..*marker };
        let is_exhaustive = marker.solutions > 0 || self.program.code.sites[marker.site].template.is_some();
        let Some(ledger) =
            self.bundles.policy.open_trial(marker.site, calls, spent, seconds_per_call, is_exhaustive)
        else {
            return Ok(false);
        };
        let bound = &self.stacks.trail[choice.trail as usize..];
        if marker.since.1 != self.mutable.lasting_assignments
            || bound.len() > MOST_BINDINGS_UNDONE
            || bound.iter().any(|entry| entry.tag() != Tag::Ref)
        {
            return Ok(false);
        }
        // The input is copied as it was when the site was entered.
        let older = bound.iter().filter(|variable| variable.index() < choice.heap as usize);
        let bindings: Vec<(Cell, Cell)> = older
            .map(|&variable| (variable, std::mem::replace(&mut self.heap[variable.index()], variable)))
            .collect();
        let started = self.start_run(&marker, false, Some((ledger, choice.frame as usize)));
        for (variable, value) in bindings {
            self.heap[variable.index()] = value;
        }
        let Some((mut bundled, origins)) = started else { return Ok(false) };
        let has_won = self.overtake(&mut bundled, marker.solutions)?;
        self.bundles.program = Some(bundled.run.program());
        self.bundles.policy.review(marker.site, &mut bundled.ledger, has_won);
        if has_won {
            self.cut(level + 1)?;
            self.stacks.backtrack(&mut self.heap, &mut self.registers.0);
            self.pop_special();
            self.hand_to_bundles(marker, bundled, &origins);
            return Ok(true);
        }
        let searched = bundled.ledger.seconds;
        drop(bundled);
        let end = thread_time();
        self.bundles.policy.charge(end.saturating_sub(now).as_secs_f64() - searched);
        if let State::Watching { timed_from, .. } = &mut self.marker(special).state {
            *timed_from = Some((calls, end));
        }
        Ok(false)
    }

    /// Runs to the first answer after the `skip` that have been used, or to the end, if that pays.
    fn overtake(&mut self, bundled: &mut Bundled, mut skip: u64) -> Result<bool, Error> {
        while !bundled.ledger.is_losing() {
            match self.step_run(bundled)? {
                Progress::Working => {}
                Progress::Answers(answers) if answers.count() as u64 <= skip => {
                    skip -= answers.count() as u64
                }
                Progress::Answers(answers) => {
                    bundled.current = Some((answers, skip as usize));
                    break;
                }
                Progress::Finished => return Ok(true),
                Progress::Stopped(_) => return Ok(false),
            }
        }
        // An early answer proves nothing, so the run goes on and keeps those that follow.
        while !bundled.ledger.is_losing() && !bundled.ledger.has_proved_itself() {
            bundled.run.hold_answers(true);
            let progress = self.step_run(bundled)?;
            bundled.run.hold_answers(false);
            match progress {
                Progress::Finished => return Ok(true),
                Progress::Stopped(_) => return Ok(false),
                _ => {}
            }
        }
        Ok(!bundled.ledger.is_losing())
    }
}
