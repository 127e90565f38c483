//! The variables' domains, who watches them, and the log of changes.

use std::collections::VecDeque;
use std::ops::Index;

use super::{Domain, Value};

/// How often one round of propagation passes on that a domain has shrunk and is as infinite as before.
/// Without a limit for each variable, `X #> Y, Y #> X, X #> 0` would raise both bounds for ever.
const MOST_CREEPS_PER_VARIABLE: u32 = 8;
/// Without this one, each step of a recursion that counts with `#=` would revisit all earlier steps.
const MOST_CREEPS: u32 = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Variable(pub u32);

/// The number of a posted constraint.
pub type PropagatorId = u32;

/// Why propagation ended early.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stop {
    /// The constraints have no solution.
    Failed,
    /// An integer is too large to compute.
    TooLarge,
}

/// A way in which a domain shrinks. Each one implies those after it.
#[derive(Clone, Copy)]
pub enum Event {
    Fixed,
    Bounds,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cost {
    Cheap,
    /// Runs only when no cheap propagator is waiting.
    Costly,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Asleep,
    Queued,
    /// Entailed or replaced, until that is undone.
    Retired,
}

pub enum Change {
    NewVariable,
    NewPropagator,
    Watched(Variable, Event),
    Retired(PropagatorId),
    /// A propagator had this many items open.
    Progressed(PropagatorId, usize),
    /// A variable had this domain.
    Narrowed(Variable, Domain),
}

struct Slot {
    domain: Domain,
    /// The last round in which the domain was logged. Once per round is enough to undo the round.
    logged_in: u64,
    creeps: u32,
    watchers: [Vec<PropagatorId>; 3],
}

#[derive(Default)]
pub struct Store {
    slots: Vec<Slot>,
    pub(super) schedule: Vec<(Activity, Cost)>,
    queues: [VecDeque<PropagatorId>; 2],
    pub(super) log: Vec<Change>,
    /// The variables that this round has left with one value.
    pub(super) newly_fixed: Vec<Variable>,
    round: u64,
    creeps: u32,
}

impl Store {
    pub fn variable_count(&self) -> usize {
        self.slots.len()
    }

    pub fn new_variable(&mut self, domain: Domain) -> Variable {
        self.slots.push(Slot { domain, logged_in: self.round, creeps: 0, watchers: Default::default() });
        self.log.push(Change::NewVariable);
        Variable(self.slots.len() as u32 - 1)
    }

    #[inline(always)]
    pub fn value(&self, variable: Variable) -> Option<Value> {
        self[variable].single()
    }

    #[inline]
    pub fn fix(&mut self, variable: Variable, value: &Value) -> Result<(), Stop> {
        self.confine(variable, value, value)
    }

    #[inline(always)]
    pub fn remove(&mut self, variable: Variable, value: &Value) -> Result<(), Stop> {
        if self[variable].contains(value) {
            self.replace(variable, self[variable].without(value))
        } else {
            Ok(())
        }
    }

    #[inline]
    pub fn confine(&mut self, variable: Variable, low: &Value, high: &Value) -> Result<(), Stop> {
        let (min, max) = self[variable].bounds();
        if *low <= min && max <= *high {
            Ok(())
        } else {
            self.replace(variable, self[variable].within(low, high))
        }
    }

    pub fn intersect(&mut self, variable: Variable, allowed: &Domain) -> Result<(), Stop> {
        let domain = self[variable].intersection(allowed);
        if domain == self[variable] { Ok(()) } else { self.replace(variable, domain) }
    }

    /// Whether any constraint, even one that is now retired, mentions a variable.
    pub fn was_watched(&self, variable: Variable) -> bool {
        self.slots[variable.0 as usize].watchers.iter().any(|watchers| !watchers.is_empty())
    }

    /// The propagators that still watch a variable, oldest first.
    pub(super) fn watchers(&self, variable: Variable) -> Vec<PropagatorId> {
        let mut watchers = self.slots[variable.0 as usize].watchers.concat();
        watchers.retain(|&id| self.schedule[id as usize].0 != Activity::Retired);
        watchers.sort_unstable();
        watchers.dedup();
        watchers
    }

    pub(super) fn watch(&mut self, variable: Variable, event: Event, id: PropagatorId) {
        if !self[variable].is_single() {
            self.slots[variable.0 as usize].watchers[event as usize].push(id);
            self.log.push(Change::Watched(variable, event));
        }
    }

    pub(super) fn enqueue(&mut self, id: PropagatorId) {
        enqueue(&mut self.schedule, &mut self.queues, id);
    }

    /// The next propagator to run. It still counts as queued.
    #[inline]
    pub(super) fn dequeue(&mut self) -> Option<PropagatorId> {
        loop {
            let id = self.queues.iter_mut().find_map(VecDeque::pop_front)?;
            if self.schedule[id as usize].0 == Activity::Queued {
                return Some(id);
            }
        }
    }

    #[inline]
    pub(super) fn put_to_sleep(&mut self, id: PropagatorId) {
        self.schedule[id as usize].0 = Activity::Asleep;
    }

    #[inline]
    pub(super) fn retire(&mut self, id: PropagatorId) {
        self.schedule[id as usize].0 = Activity::Retired;
        self.log.push(Change::Retired(id));
    }

    /// Forgets what the last round left unfinished.
    pub(super) fn start_round(&mut self) {
        while let Some(id) = self.dequeue() {
            self.put_to_sleep(id);
        }
        self.newly_fixed.clear();
        (self.round, self.creeps) = (self.round + 1, 0);
    }

    /// Undoes this store's part of a change.
    #[inline]
    pub(super) fn undo(&mut self, change: Change) {
        match change {
            Change::NewVariable => drop(self.slots.pop()),
            Change::NewPropagator => _ = self.schedule.pop(),
            Change::Watched(variable, event) => {
                self.slots[variable.0 as usize].watchers[event as usize].pop();
            }
            Change::Retired(id) => self.put_to_sleep(id),
            Change::Progressed(..) => {}
            Change::Narrowed(variable, domain) => self.slots[variable.0 as usize].domain = domain,
        }
    }

    /// Gives a variable a smaller domain, and wakes its watchers.
    fn replace(&mut self, variable: Variable, domain: Domain) -> Result<(), Stop> {
        if domain.is_empty() {
            return Err(Stop::Failed);
        }
        let slot = &mut self.slots[variable.0 as usize];
        let event = if domain.is_single() {
            self.newly_fixed.push(variable);
            Event::Fixed
        } else if !domain.has_bounds_of(&slot.domain) {
            Event::Bounds
        } else {
            Event::Any
        };
        let is_creep = domain.open_ends() > 0 && domain.open_ends() == slot.domain.open_ends();
        let old = std::mem::replace(&mut slot.domain, domain);
        if slot.logged_in != self.round {
            (slot.logged_in, slot.creeps) = (self.round, 0);
            self.log.push(Change::Narrowed(variable, old));
        }
        if is_creep {
            (slot.creeps, self.creeps) = (slot.creeps + 1, self.creeps + 1);
            if slot.creeps > MOST_CREEPS_PER_VARIABLE || self.creeps > MOST_CREEPS {
                return Ok(());
            }
        }
        for watchers in &slot.watchers[event as usize..] {
            watchers.iter().for_each(|&id| enqueue(&mut self.schedule, &mut self.queues, id));
        }
        Ok(())
    }
}

impl Index<Variable> for Store {
    type Output = Domain;

    #[inline]
    fn index(&self, variable: Variable) -> &Domain {
        &self.slots[variable.0 as usize].domain
    }
}

#[inline]
fn enqueue(schedule: &mut [(Activity, Cost)], queues: &mut [VecDeque<PropagatorId>; 2], id: PropagatorId) {
    let (activity, cost) = &mut schedule[id as usize];
    if *activity == Activity::Asleep {
        *activity = Activity::Queued;
        queues[*cost as usize].push_back(id);
    }
}

/// Fails unless the condition holds.
#[inline]
pub fn require(condition: bool) -> Result<(), Stop> {
    if condition { Ok(()) } else { Err(Stop::Failed) }
}
