//! Posting arithmetic comparisons.

use smallvec::SmallVec;

use super::session::{Attempted, Session, solve};
use crate::finite_domain::{Comparison, Kind, Linear, Relation, Sum, Value, Variable};
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Error, abandonable};

pub fn post(machine: &mut Machine, [name, left, right]: [Cell; 3]) -> Outcome {
    let Some(comparison) = read(machine, name, left, right)? else { return Ok(false) };
    let settled = settle(machine, &comparison);
    // Arithmetic on known integers ends here, without the solver.
    if let Some(holds) = settled
        && (!holds || comparison.definitions.is_empty() && comparison.difference.terms.len() < 2)
    {
        return Ok(holds);
    }
    solve(machine, |session| {
        if let Some(sums) = comparison.excluded_distances() {
            return sums.iter().try_for_each(|sum| session.post_sum(sum, Relation::NotEqual, None));
        }
        session.define(&comparison)?;
        if settled.is_none() {
            return session.post_sum(&comparison.difference, comparison.relation, None);
        }
        comparison.difference.terms.iter().try_for_each(|&(_, term)| session.variable(term).map(drop))
    })
}

/// The caller sees to it that every function in the expressions is defined.
pub fn reify(machine: &mut Machine, [name, left, right, truth]: [Cell; 4]) -> Outcome {
    let Some(comparison) = read(machine, name, left, right)? else {
        return Ok(machine.unify(truth, Cell::int(0)));
    };
    solve(machine, |session| {
        session.define(&comparison)?;
        let truth = session.variable(truth)?;
        session.post_sum(&comparison.difference, comparison.relation, Some(truth))
    })
}

fn read(machine: &mut Machine, name: Cell, left: Cell, right: Cell) -> Result<Option<Comparison>, Error> {
    let name = machine.atom_argument(name)?;
    abandonable(|| Comparison::read(&mut machine.heap, name, left, right))?
}

/// Decides a comparison that comes down to a test or to one unification.
fn settle(machine: &mut Machine, Comparison { difference, relation, .. }: &Comparison) -> Option<bool> {
    let constant = &difference.constant;
    Some(match (relation, &difference.terms[..]) {
        (Relation::Equal, []) => constant.sign() == 0,
        (Relation::NotEqual, []) => constant.sign() != 0,
        (Relation::AtMost, []) => constant.sign() <= 0,
        (Relation::Equal, [(coefficient, variable)]) => {
            (-constant).divide_exactly(coefficient).is_some_and(|value| {
                let value = value.to_term(&mut machine.heap);
                machine.unify(*variable, value)
            })
        }
        (Relation::Equal, [(a, x), (b, y)]) if *a == -b && constant.sign() == 0 => machine.unify(*x, *y),
        _ => return None,
    })
}

impl Session<'_> {
    fn define(&mut self, comparison: &Comparison) -> Attempted {
        for definition in &comparison.definitions {
            let [left, right] = &definition.operands;
            let left = self.operand(left)?;
            let right = if definition.function.functor().arity() == 1 { left } else { self.operand(right)? };
            let result = self.variable(definition.result)?;
            self.post(Kind::Function(definition.function), [left, right, result])?;
        }
        Ok(())
    }

    /// A variable that equals a sum.
    fn operand(&mut self, sum: &Sum) -> Attempted<Variable> {
        let term = if sum.terms.is_empty() {
            sum.constant.to_term(&mut self.machine.heap)
        } else if let Some(variable) = sum.as_variable() {
            variable
        } else {
            let (mut difference, auxiliary) = (sum.clone(), self.machine.heap.variable());
            difference.terms.push((Value::MINUS_ONE, auxiliary));
            self.post_sum(&difference, Relation::Equal, None)?;
            auxiliary
        };
        self.variable(term)
    }

    /// Compares a sum with zero.
    fn post_sum(&mut self, sum: &Sum, relation: Relation, truth: Option<Variable>) -> Attempted {
        let linear = Linear::new(
            sum.terms.iter().map(|(coefficient, _)| coefficient.clone()),
            relation,
            -&sum.constant,
        );
        let operands: SmallVec<[Variable; 4]> =
            sum.terms.iter().map(|&(_, term)| self.variable(term)).collect::<Attempted<_>>()?;
        let kind = if truth.is_some() { Kind::Reified(linear) } else { Kind::Linear(linear) };
        self.post(kind, operands.into_iter().chain(truth))
    }
}
