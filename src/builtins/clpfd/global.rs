//! Posting constraints on lists.

use std::rc::Rc;

use super::session::{Attempted, Session, solve};
use crate::finite_domain::{Domain, Kind, Stop, Value};
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Error, Fault, Terms};

pub fn post(machine: &mut Machine, [constraint]: [Cell; 1]) -> Outcome {
    let unknown = || Fault::Domain("clpfd_constraint", constraint);
    let (functor, arguments) = machine.heap.callable(constraint).ok_or_else(unknown)?;
    let arguments: Vec<Cell> = arguments.iter().map(|&argument| machine.heap.deref(argument)).collect();
    solve(machine, |session| match (&*functor.name().text(), &arguments[..]) {
        ("different", &[list]) => session.post_on(Kind::Different, list),
        ("distinct", &[list]) => session.post_on(Kind::Distinct, list),
        ("circuit", &[list]) => session.post_on(Kind::Circuit, list),
        ("lexicographic", &[both_lists]) => session.post_on(Kind::Lexicographic, both_lists),
        ("element", &[index, list, value]) => {
            let outer = [session.variable(index)?, session.variable(value)?];
            let elements = session.variables(list)?;
            session.post(Kind::Element, outer.into_iter().chain(elements))
        }
        ("cardinality", &[list, keys, counts]) => {
            let (values, counts) = (session.variables(list)?, session.variables(counts)?);
            let integers = session.integers(keys)?;
            if Domain::of_values(integers.iter().cloned()).size() != counts.len().into()
                || integers.len() != counts.len()
            {
                return Err(unknown().into());
            }
            session.post(Kind::Cardinality(integers.into()), values.into_iter().chain(counts))
        }
        ("table", &[tuples, rows]) => session.post_table(tuples, rows),
        _ => Err(unknown().into()),
    })
}

impl Session<'_> {
    fn post_on(&mut self, kind: Kind, list: Cell) -> Attempted {
        let variables = self.variables(list)?;
        self.post(kind, variables)
    }

    fn post_table(&mut self, tuples: Cell, rows: Cell) -> Attempted {
        let rows = self.machine.list_argument(rows)?.into_iter();
        let rows: Rc<[Vec<Value>]> = rows.map(|row| self.integers(row)).collect::<Result<_, _>>()?;
        for tuple in self.machine.list_argument(tuples)? {
            let columns = self.variables(tuple)?;
            if rows.iter().any(|row| row.len() != columns.len()) {
                return Err(Stop::Failed.into());
            }
            self.post(Kind::Table(rows.clone()), columns)?;
        }
        Ok(())
    }

    fn integers(&self, list: Cell) -> Result<Vec<Value>, Error> {
        self.machine.list_argument(list)?.into_iter().map(|term| self.integer(term)).collect()
    }
}
