//! Constraints on lists: a cycle, an element, a table of rows and an order.

use super::constraint::{Agenda, Status};
use super::store::{Store, require};
use super::{Domain, Stop, Value, Variable};

/// Fails unless every node can still reach every other.
pub fn circuit(store: &mut Store, successors: &[Variable]) -> Result<Status, Stop> {
    let mut edges: Vec<Vec<usize>> = Vec::new();
    for &successor in successors {
        store.confine(successor, &Value::ONE, &successors.len().into())?;
        edges.push(positions(&store[successor]).collect());
    }
    require(super::components::components(&edges).windows(2).all(|pair| pair[0] == pair[1]))?;
    Ok(Status::Active)
}

pub fn element(
    store: &mut Store,
    index: Variable,
    value: Variable,
    list: &[Variable],
) -> Result<Status, Stop> {
    store.confine(index, &Value::ONE, &list.len().into())?;
    let candidates = store[index].clone();
    let mut reachable = Vec::new();
    for at in positions(&candidates) {
        let shared = store[list[at]].intersection(&store[value]);
        if shared.is_empty() {
            store.remove(index, &(at + 1).into())?;
        }
        reachable.extend(shared.intervals());
    }
    store.intersect(value, &Domain::of_intervals(reachable))?;
    let chosen = store.value(index).and_then(|position| position.to_usize());
    Ok(chosen.map_or(Status::Active, |position| Status::equal(list[position - 1], value)))
}

/// Drops the rows that no longer fit, and keeps the values that the others have.
pub fn table(
    store: &mut Store,
    rows: &[Vec<Value>],
    columns: &[Variable],
    agenda: &mut Agenda,
) -> Result<Status, Stop> {
    agenda
        .close_if(|row| rows[row].iter().zip(columns).any(|(value, &column)| !store[column].contains(value)));
    require(agenda.open > 0)?;
    let undecided: Vec<usize> = (0..columns.len()).filter(|&at| store.value(columns[at]).is_none()).collect();
    for &at in &undecided {
        store.intersect(columns[at], &Domain::of_values(agenda.items().map(|row| rows[row][at].clone())))?;
    }
    Ok(Status::entailed_if(undecided.len() <= 1))
}

/// Orders the first pair of elements that are not known to be equal.
pub fn lexicographic(store: &mut Store, variables: &[Variable]) -> Result<Status, Stop> {
    let (earlier, later) = variables.split_at(variables.len() / 2);
    for (&left, &right) in earlier.iter().zip(later).filter(|(left, right)| left != right) {
        store.confine(left, &Value::Inf, &store[right].max())?;
        store.confine(right, &store[left].min(), &Value::Sup)?;
        if store.value(left).is_none() || store[left] != store[right] {
            return Ok(Status::entailed_if(store[left].max() < store[right].min()));
        }
    }
    Ok(Status::Entailed)
}

/// The values of a domain that counts from 1, as indexes.
fn positions(domain: &Domain) -> impl Iterator<Item = usize> {
    domain.values().filter_map(|value| value.to_usize()).map(|position| position - 1)
}
