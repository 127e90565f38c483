//! Constraints on how often values occur.
//!
//! The complete ones follow Jean-Charles Régin, "A filtering algorithm for constraints of difference
//! in CSPs": find one assignment, then keep the values that it could be rearranged to use.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::constraint::{Agenda, Status};
use super::store::{Store, require};
use super::{Domain, Stop, Value, Variable};

/// Removes the value of each fixed variable from the others.
pub fn different(store: &mut Store, variables: &[Variable], agenda: &mut Agenda) -> Result<Status, Stop> {
    loop {
        let fixed = agenda.close_if(|at| store[variables[at]].is_single());
        if fixed.is_empty() {
            return Ok(Status::entailed_if(agenda.open <= 1));
        }
        for (number, &at) in fixed.iter().enumerate() {
            let value = store[variables[at as usize]].min();
            let mut others = agenda.items().chain(fixed[..number].iter().map(|&at| at as usize));
            others.try_for_each(|other| store.remove(variables[other], &value))?;
        }
    }
}

pub fn distinct(store: &mut Store, variables: &[Variable], agenda: &mut Agenda) -> Result<Status, Stop> {
    different(store, variables, agenda)?;
    // A variable with a value for everybody can always choose last, so it takes no part in the matching.
    let crowd = Value::from(agenda.open);
    let (tight, roomy): (Vec<_>, Vec<_>) =
        agenda.items().map(|at| variables[at]).partition(|&variable| store[variable].size() < crowd);
    if tight.len() > 1 {
        let mut matching = Matching::new(store, &tight, []);
        matching.limits.fill((0, 1));
        for value in matching.prune(store, &tight)? {
            roomy.iter().try_for_each(|&variable| store.remove(variable, &value))?;
        }
    }
    different(store, variables, agenda)
}

pub fn cardinality(store: &mut Store, keys: &[Value], variables: &[Variable]) -> Result<Status, Stop> {
    let (variables, counts) = variables.split_at(variables.len() - keys.len());
    let allowed = Domain::of_values(keys.iter().cloned());
    variables.iter().try_for_each(|&variable| store.intersect(variable, &allowed))?;
    let mut matching = Matching::new(store, variables, keys.iter().cloned());
    let mut tallies = vec![(0, 0); keys.len()];
    for choices in &matching.choices {
        for &value in choices {
            tallies[value].0 += usize::from(choices.len() == 1);
            tallies[value].1 += 1;
        }
    }
    for ((&count, (certain, possible)), limits) in counts.iter().zip(tallies).zip(&mut matching.limits) {
        store.confine(count, &certain.into(), &possible.into())?;
        *limits = (store[count].min().to_usize().unwrap_or(0), store[count].max().to_usize().unwrap_or(0));
    }
    matching.prune(store, variables)?;
    Ok(Status::Active)
}

/// An assignment of values to variables, both known by number, with limits on how often each is used.
struct Matching {
    values: IndexSet<Value, FxBuildHasher>,
    /// For each variable, the values in its domain.
    choices: Vec<SmallVec<[usize; 8]>>,
    /// For each value, the least and the greatest number of variables that may have it.
    limits: Vec<(usize, usize)>,
    /// For each value, the variables that have it.
    holders: Vec<SmallVec<[usize; 2]>>,
    assigned: Vec<Option<usize>>,
}

impl Matching {
    fn new(store: &Store, variables: &[Variable], first_values: impl IntoIterator<Item = Value>) -> Matching {
        let mut values = IndexSet::with_capacity_and_hasher(2 * variables.len(), FxBuildHasher);
        values.extend(first_values);
        let choices = variables
            .iter()
            .map(|&variable| store[variable].values().map(|value| values.insert_full(value).0).collect())
            .collect();
        let (limits, holders) = (vec![(0, 0); values.len()], vec![SmallVec::new(); values.len()]);
        Matching { values, choices, limits, holders, assigned: vec![None; variables.len()] }
    }

    /// Removes each value that no assignment gives its variable. Returns the values whose number of
    /// holders is the same in all assignments.
    fn prune(&mut self, store: &mut Store, variables: &[Variable]) -> Result<Vec<Value>, Stop> {
        // Rearranging never takes a holder from a value, so lower limits that are met stay met.
        let needed: usize = self.limits.iter().map(|&(least, _)| least).sum();
        require(needed == 0 || self.fill(|(least, _)| least) == needed)?;
        require(needed + self.fill(|(_, most)| most) == variables.len())?;
        let components = super::components::components(&self.moves());
        for ((&variable, choices), &assigned) in variables.iter().zip(&self.choices).zip(&self.assigned) {
            let own = assigned.map(|value| components[value]);
            for &value in choices.iter().filter(|&&value| Some(components[value]) != own) {
                store.remove(variable, &self.values[value])?;
            }
        }
        let spare = components[self.values.len()];
        let is_taken = |&value: &usize| components[value] != spare && !self.holders[value].is_empty();
        Ok((0..self.values.len()).filter(is_taken).map(|value| self.values[value].clone()).collect())
    }

    /// Assigns as many more variables as the chosen limits allow, and counts them.
    fn fill(&mut self, capacity: fn((usize, usize)) -> usize) -> usize {
        let (mut reached_by, mut queue) = (vec![None; self.values.len()], Vec::new());
        let mut count = 0;
        for start in 0..self.assigned.len() {
            if self.assigned[start].is_some() {
                continue;
            }
            reached_by.fill(None);
            queue.clear();
            queue.push(start);
            let mut vacancy = self.find_vacancy(&mut queue, &mut reached_by, capacity);
            count += usize::from(vacancy.is_some());
            while let Some(value) = vacancy
                && let Some(mover) = reached_by[value]
            {
                self.holders[value].push(mover);
                vacancy = self.assigned[mover].replace(value);
                if let Some(left) = vacancy {
                    self.holders[left].retain(|holder| *holder != mover);
                }
            }
        }
        count
    }

    /// Searches breadth first for a value with room, to which a chain of variables can move up.
    fn find_vacancy(
        &self,
        queue: &mut Vec<usize>,
        reached_by: &mut [Option<usize>],
        capacity: fn((usize, usize)) -> usize,
    ) -> Option<usize> {
        let mut next = 0;
        loop {
            let variable = *queue.get(next)?;
            next += 1;
            for &value in &self.choices[variable] {
                if reached_by[value].is_none() {
                    reached_by[value] = Some(variable);
                    if self.holders[value].len() < capacity(self.limits[value]) {
                        return Some(value);
                    }
                    queue.extend_from_slice(&self.holders[value]);
                }
            }
        }
    }

    /// For each value, the values to which one of its holders could move. A last node stands for the
    /// room that the limits leave. A move is possible exactly when it lies on a cycle.
    fn moves(&self) -> Vec<SmallVec<[usize; 8]>> {
        let spare = self.values.len();
        let mut moves = vec![SmallVec::new(); spare + 1];
        for (value, (holders, &(least, most))) in self.holders.iter().zip(&self.limits).enumerate() {
            holders.iter().for_each(|&holder| moves[value].extend_from_slice(&self.choices[holder]));
            if holders.len() < most {
                moves[value].push(spare);
            }
            if holders.len() > least {
                moves[spare].push(value);
            }
        }
        moves
    }
}
