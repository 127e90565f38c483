//! Posting constraints, running them to a fixpoint, and undoing all that.

use super::constraint::{Agenda, Status};
use super::store::{Activity, Change, PropagatorId, Store};
use super::{Constraint, Kind, Stop, Variable};
use crate::term::paced;

/// Propagators over so many variables in all run before the caller gets a chance to notice an interrupt.
const VARIABLES_PER_TURN: usize = 1 << 13;

#[derive(Default)]
pub struct Solver {
    pub store: Store,
    propagators: Vec<(Constraint, Agenda)>,
}

impl Solver {
    /// Names the present state.
    pub fn height(&self) -> usize {
        self.store.log.len()
    }

    /// Roughly how many bytes the present state takes.
    pub fn footprint(&self) -> usize {
        size_of_val(&self.store.log[..]) + size_of_val(&self.propagators[..])
    }

    /// Goes back to a state in which a round ended, and starts a new round there.
    pub fn undo_to(&mut self, height: usize) {
        self.store.start_round();
        while self.height() > height
            && let Some(change) = self.store.log.pop()
        {
            match change {
                Change::NewPropagator => drop(self.propagators.pop()),
                Change::Progressed(id, open) => self.propagators[id as usize].1.open = open,
                _ => {}
            }
            self.store.undo(change);
        }
    }

    /// Adds a constraint, for [`Solver::propagate`] to run. An interrupt may end either like a failure.
    pub fn post(&mut self, constraint: Constraint) -> Result<(), Stop> {
        let constraint = constraint.normalised()?;
        // One run settles these, and watchers that are done would slow every later change.
        if let (Kind::Linear(linear), [] | [_]) = (&constraint.kind, &constraint.variables[..]) {
            return linear.propagate(&mut self.store, &constraint.variables).map(drop);
        }
        let id = self.propagators.len() as PropagatorId;
        self.store.log.push(Change::NewPropagator);
        self.store.schedule.push((Activity::Asleep, constraint.cost()));
        let (event, agenda) = (constraint.event(), constraint.agenda());
        let (constraint, _) = self.propagators.push_mut((constraint, agenda));
        paced(&constraint.variables).for_each(|&variable| self.store.watch(variable, event, id));
        self.store.enqueue(id);
        Ok(())
    }

    /// Runs waiting propagators for a while, and says whether it reached the fixpoint.
    pub fn propagate(&mut self) -> Result<bool, Stop> {
        let mut variables = 0;
        while variables < VARIABLES_PER_TURN {
            let Some(id) = self.store.dequeue() else { return Ok(true) };
            let (constraint, agenda) = &mut self.propagators[id as usize];
            variables += 1 + constraint.variables.len();
            let (open, is_idempotent) = (agenda.open, constraint.is_idempotent());
            if !is_idempotent {
                self.store.put_to_sleep(id);
            }
            let status = constraint.propagate(&mut self.store, agenda);
            if is_idempotent {
                self.store.put_to_sleep(id);
            }
            if agenda.open != open {
                self.store.log.push(Change::Progressed(id, open));
            }
            match status? {
                Status::Active => {}
                Status::Entailed => self.store.retire(id),
                Status::Replaced(simpler) => {
                    self.store.retire(id);
                    self.post(*simpler)?;
                }
            }
        }
        Ok(false)
    }

    /// Makes two variables one: `kept` takes over the constraints of `dropped`.
    pub fn merge(&mut self, dropped: Variable, kept: Variable) -> Result<(), Stop> {
        self.store.intersect(kept, &self.store[dropped].clone())?;
        for mut constraint in self.withdraw(dropped) {
            constraint.variables.iter_mut().filter(|old| **old == dropped).for_each(|old| *old = kept);
            self.post(constraint)?;
        }
        Ok(())
    }

    /// Retires the constraints on a variable and returns them.
    pub fn withdraw(&mut self, variable: Variable) -> Vec<Constraint> {
        let watchers = self.store.watchers(variable);
        watchers.iter().for_each(|&id| self.store.retire(id));
        watchers.iter().map(|&id| self.propagators[id as usize].0.clone()).collect()
    }

    /// The number of constraints on a variable that are not yet known to hold.
    pub fn degree(&self, variable: Variable) -> usize {
        self.store.watchers(variable).len()
    }

    /// Takes one of the variables that this round has left with a single value.
    pub fn next_fixed(&mut self) -> Option<Variable> {
        self.store.newly_fixed.pop()
    }
}
