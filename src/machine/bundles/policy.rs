//! When bundles are worth running. Nothing here changes an answer.
//!
//! A run's *gain* is the time that one path would have taken for the same calls, at the rate that
//! was measured on the same site. Trials that fail are paid from a budget that is a small share of
//! the time spent on one path, which bounds what `max_caminos=auto` can lose.

use crate::bundle::Counts;

/// A search has its first trial after this many calls: some hundreds of microseconds.
pub const FIRST_TRIAL_CALLS: u64 = 1 << 13;
/// A marker costs as much as a few calls, so a busy site gets one only this often.
const CALLS_PER_MARKER: u64 = 256;
const FIRST_BUDGET: f64 = 8e-3;
const BUDGET_SHARE: f64 = 0.025;
/// A trial gets no more than its budget while a call has fewer paths on average.
const PROMISING_WIDTH: u64 = 16;
const LARGEST_ADVANCE: f64 = 80e-3;
/// Going back to one path repeats all the work so far, so a run that is under way may lose more.
const SLACK_UNDER_WAY: f64 = 20e-3;
/// The seconds that a call takes on one path: a guess, and the limits of a measurement.
const SECONDS_PER_CALL: [f64; 3] = [25e-9, 8e-9, 120e-9];
/// A run that has made fewer calls is not judged by the clock, so small queries always look the same.
const FEWEST_STEPS_JUDGED: u64 = 1 << 12;
/// Compiling a clause costs about this many calls, which are an investment and not a loss.
const CALLS_PER_CLAUSE: u64 = 8;
const LARGEST_INPUT: usize = 1 << 18;

#[derive(Default)]
pub struct Policy {
    sites: Vec<Site>,
    /// The seconds lost in failed trials.
    lost: f64,
    /// The clauses compiled for bundles, and the calls that one path makes in the time that they ran.
    clauses: u64,
    calls: u64,
}

#[derive(Clone, Default)]
struct Site {
    /// The count of calls before which it is left to one path.
    next_entry: u64,
    /// The count of calls when it was last entered.
    entered: u64,
    /// Whether bundles did well here last time.
    has_paid: bool,
    seconds_per_call: Option<f64>,
    /// A trial waits until the budget has this much: as much as the last one lost.
    least_budget: f64,
}

/// The accounts of one run.
pub struct Ledger {
    pub most_clauses: usize,
    pub most_cells: usize,
    seconds_per_call: f64,
    /// How far its time may exceed its gain.
    slack: f64,
    /// Whether its caller seems to want all solutions, and how many goals have had more waiting.
    is_exhaustive: bool,
    backlog: usize,
    /// For a trial, the calls that it must make to prove itself.
    proof: Option<u64>,
    steps: u64,
    calls: u64,
    pub seconds: f64,
    /// Gain less time, with the latest steps counting most.
    trend: f64,
}

impl Policy {
    /// Whether a site is to get a marker now.
    #[inline]
    pub fn admits(&mut self, site: usize, calls: u64, is_automatic: bool) -> bool {
        if site >= self.sites.len() {
            self.sites.resize(site + 1, Site::default());
        }
        let site = &mut self.sites[site];
        if calls < site.next_entry {
            return false;
        }
        site.entered = calls;
        site.next_entry = if is_automatic && !site.has_paid { calls + CALLS_PER_MARKER } else { 0 };
        true
    }

    pub fn keep_sites(&mut self, kept: &[usize]) {
        self.sites = kept.iter().map(|&site| self.sites.get(site).cloned().unwrap_or_default()).collect();
    }

    pub fn has_paid(&self, site: usize) -> bool {
        self.sites[site].has_paid
    }

    /// A large input is copied only so often. `None` stands for one that was refused.
    pub fn note_input(&mut self, site: usize, cells: Option<usize>) {
        let site = &mut self.sites[site];
        site.has_paid &= cells.is_some();
        if let Some(cells) = cells.or(Some(LARGEST_INPUT)).filter(|&cells| cells > 1 << 12 && !site.has_paid)
        {
            site.next_entry = site.next_entry.max(site.entered + cells as u64 / 4);
        }
    }

    /// For a run that starts with its site.
    pub fn open_ledger(&self, site: usize, is_automatic: bool, is_reported: bool) -> Ledger {
        Ledger {
            most_clauses: if is_automatic && !is_reported {
                self.clauses_allowed(self.sites[site].entered)
            } else {
                usize::MAX
            },
            most_cells: LARGEST_INPUT,
            seconds_per_call: self.sites[site].seconds_per_call.unwrap_or(SECONDS_PER_CALL[0]),
            slack: if is_automatic { SLACK_UNDER_WAY } else { f64::INFINITY },
            is_exhaustive: false,
            backlog: 0,
            proof: None,
            steps: 0,
            calls: 0,
            seconds: 0.0,
            trend: 0.0,
        }
    }

    /// For a search that has made `spent` of all `calls`, if the budget allows a trial.
    pub fn open_trial(
        &mut self,
        site: usize,
        calls: u64,
        spent: u64,
        seconds_per_call: f64,
        is_exhaustive: bool,
    ) -> Option<Ledger> {
        let [_, least, most] = SECONDS_PER_CALL;
        let seconds_per_call = seconds_per_call.clamp(least, most);
        self.sites[site].seconds_per_call = Some(seconds_per_call);
        let budget = FIRST_BUDGET + BUDGET_SHARE * calls as f64 * seconds_per_call - self.lost;
        (budget > self.sites[site].least_budget).then(|| Ledger {
            most_clauses: self.clauses_allowed(calls),
            most_cells: (spent as usize / 4).min(LARGEST_INPUT),
            slack: budget,
            is_exhaustive,
            proof: Some(4 * spent),
            ..self.open_ledger(site, true, false)
        })
    }

    /// Loading a clause costs far more than compiling it once, but one that keeps changing must not
    /// be compiled again and again.
    fn clauses_allowed(&self, calls: u64) -> usize {
        ((calls + self.calls) / 2).saturating_sub(self.clauses) as usize
    }

    pub fn enter(&mut self, counts: Counts) {
        self.clauses += counts.clauses;
        self.calls += counts.path_steps / 16;
    }

    /// Books the time that a lost trial took besides its search: to compile, and to free its memory.
    pub fn charge(&mut self, seconds: f64) {
        self.lost += seconds.max(0.0);
    }

    /// Learns from a run so far. It either `goes_on`, or all its time was for nothing.
    pub fn review(&mut self, site: usize, ledger: &mut Ledger, goes_on: bool) {
        let site = &mut self.sites[site];
        site.has_paid = goes_on && ledger.calls >= FIRST_TRIAL_CALLS && ledger.gain() > 1.5 * ledger.seconds;
        if ledger.slack.is_finite() && !goes_on {
            self.lost += ledger.seconds;
            site.least_budget = (1.5 * site.least_budget).max(ledger.seconds);
        } else if ledger.proof.take().is_some() {
            self.lost += (ledger.seconds - ledger.gain()).max(0.0);
            ledger.slack = SLACK_UNDER_WAY;
            ledger.most_clauses = usize::MAX;
        }
    }
}

impl Ledger {
    pub fn enter(&mut self, counts: Counts) {
        let before = self.gain() - self.seconds;
        self.backlog = self.backlog.max(counts.backlog);
        self.steps += counts.bundle_steps;
        self.calls += counts.path_steps + counts.retries + CALLS_PER_CLAUSE * counts.clauses;
        self.seconds += counts.time.as_secs_f64();
        self.trend = 0.75 * self.trend + (self.gain() - self.seconds - before);
    }

    pub fn is_losing(&self) -> bool {
        match self.proof {
            Some(_) if self.calls < PROMISING_WIDTH * self.steps => {
                self.seconds > self.gain() / 1.2 + self.slack
            }
            // A search starts narrow. One that is making up for that gets more time.
            Some(_) => {
                let slack = self.slack * if self.trend > 0.0 { 4.0 } else { 1.0 };
                self.seconds > self.gain() / 1.2 + slack.max(self.advance_on_budget())
            }
            None => self.steps >= FEWEST_STEPS_JUDGED && self.seconds > 1.2 * self.gain() + self.slack,
        }
    }

    pub fn has_proved_itself(&self) -> bool {
        self.proof.is_none_or(|calls| self.calls >= calls && 1.2 * self.seconds < self.gain())
    }

    /// A search that will evidently last may spend its share of the time to come.
    fn advance_on_budget(&self) -> f64 {
        let expected = if self.is_exhaustive { self.gain() * 2f64.powi(self.backlog as i32) } else { 0.0 };
        (BUDGET_SHARE * expected).min(LARGEST_ADVANCE)
    }

    fn gain(&self) -> f64 {
        self.calls as f64 * self.seconds_per_call
    }
}
