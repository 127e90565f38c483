//! Constraints whose truth is a variable: 1 for true, 0 for false.

use super::constraint::Status;
use super::store::Store;
use super::{Domain, Linear, Stop, Value, Variable};
use crate::term::Atom;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Connective {
    And,
    Or,
    ExclusiveOr,
    Implies,
    Equivalent,
}

impl Connective {
    pub fn named(name: Atom) -> Option<Connective> {
        use Connective::*;
        [And, Or, ExclusiveOr, Implies, Equivalent].into_iter().find(|connective| connective.name() == name)
    }

    pub fn name(self) -> Atom {
        use crate::term::atom;
        match self {
            Connective::And => atom!("#/\\"),
            Connective::Or => atom!("#\\/"),
            Connective::ExclusiveOr => atom!("#\\"),
            Connective::Implies => atom!("#==>"),
            Connective::Equivalent => atom!("#<==>"),
        }
    }

    /// Keeps the values that occur in a row of the truth table that is still possible.
    pub(super) fn propagate(self, store: &mut Store, variables: [Variable; 3]) -> Result<Status, Stop> {
        let known = variables.map(|variable| store.value(variable));
        let (mut low, mut high, mut rows) = ([true; 3], [false; 3], 0);
        for (left, right) in [(false, false), (false, true), (true, false), (true, true)] {
            let row = [left, right, self.apply(left, right)];
            if row
                .iter()
                .zip(&known)
                .all(|(&truth, known)| known.as_ref().is_none_or(|known| *known == bit(truth)))
            {
                rows += 1;
                for column in 0..3 {
                    low[column] &= row[column];
                    high[column] |= row[column];
                }
            }
        }
        for column in 0..3 {
            store.confine(variables[column], &bit(low[column]), &bit(high[column]))?;
        }
        let undecided = (0..3).filter(|&column| low[column] != high[column]).count();
        Ok(Status::entailed_if(rows == 1 << undecided))
    }

    fn apply(self, left: bool, right: bool) -> bool {
        match self {
            Connective::And => left && right,
            Connective::Or => left || right,
            Connective::ExclusiveOr => left != right,
            Connective::Implies => !left || right,
            Connective::Equivalent => left == right,
        }
    }
}

pub fn reified(store: &mut Store, linear: &Linear, variables: &[Variable]) -> Result<Status, Stop> {
    let (&truth, operands) = variables.split_last().expect("the truth follows the operands");
    if let Some(holds) = linear.truth(store, operands) {
        return decide(store, truth, holds);
    }
    Ok(match store.value(truth) {
        None => Status::Active,
        Some(Value::Small(0)) => Status::replaced(linear.negated(), operands.iter().copied()),
        Some(_) => Status::replaced(linear.clone(), operands.iter().copied()),
    })
}

pub fn member(
    store: &mut Store,
    domain: &Domain,
    variable: Variable,
    truth: Variable,
) -> Result<Status, Stop> {
    let inside = store[variable].intersection(domain);
    if inside.is_empty() || inside == store[variable] {
        return decide(store, truth, !inside.is_empty());
    }
    match store.value(truth) {
        None => return Ok(Status::Active),
        Some(Value::Small(0)) => store.intersect(variable, &domain.complement())?,
        Some(_) => store.intersect(variable, domain)?,
    }
    Ok(Status::Entailed)
}

fn decide(store: &mut Store, truth: Variable, holds: bool) -> Result<Status, Stop> {
    store.fix(truth, &bit(holds)).map(|()| Status::Entailed)
}

fn bit(truth: bool) -> Value {
    Value::Small(truth.into())
}
