//! The two steps of labelling: choosing where to split, and taking one side.

use super::session::{Session, solve};
use crate::finite_domain::{Domain, Stop, Value, Variable};
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Fault, Terms, atom};

/// `Strategy` is `strategy(Selection, Order, Branching)`. `Rest` is `Terms` from its first variable on.
/// Fails if there is none.
pub fn choose(machine: &mut Machine, [strategy, terms, rest, chosen, pivot]: [Cell; 5]) -> Outcome {
    let [selection, order, branching] =
        machine.heap.matching(strategy, atom!("strategy")).ok_or(Fault::Type("strategy", strategy))?;
    let selection = machine.atom_argument(selection)?;
    let mut unlabelled = terms;
    while let Some([head, tail]) = machine.heap.matching(unlabelled, Atom::DOT)
        && !head.is_var()
    {
        unlabelled = tail;
    }
    solve(machine, |session| {
        let (term, variable) = session.select(selection, unlabelled).ok_or(Stop::Failed)?;
        let domain = &session.solver.store[variable];
        let value = match () {
            () if branching == atom!("bisect").into() => middle(domain),
            () if order == atom!("down").into() => domain.max(),
            () => domain.min(),
        };
        let value = value.to_term(&mut session.machine.heap);
        session.unify(rest, unlabelled)?;
        session.unify(chosen, term)?;
        session.unify(pivot, value)
    })
}

pub fn branch(machine: &mut Machine, [comparison, term, pivot]: [Cell; 3]) -> Outcome {
    let comparison = machine.atom_argument(comparison)?;
    solve(machine, |session| {
        let (variable, pivot) = (session.variable(term)?, session.integer(pivot)?);
        let store = &mut session.solver.store;
        Ok(match comparison {
            Atom::EQUALS => store.fix(variable, &pivot),
            _ if comparison == atom!("\\=") => store.remove(variable, &pivot),
            _ if comparison == atom!("=<") => store.confine(variable, &Value::Inf, &pivot),
            _ => store.confine(variable, &(&pivot + &Value::ONE), &Value::Sup),
        }?)
    })
}

impl Session<'_> {
    /// The first of the best variables in a list.
    fn select(&self, selection: Atom, list: Cell) -> Option<(Cell, Variable)> {
        let (heap, store) = (&self.machine.heap, &self.solver.store);
        let links = std::iter::successors(heap.matching(list, Atom::DOT), |&[_, tail]| {
            heap.matching(tail, Atom::DOT)
        });
        let mut candidates = links.filter_map(|[term, _]| Some((term, self.known_variable(term)?)));
        match selection {
            _ if selection == atom!("leftmost") => candidates.next(),
            _ if selection == atom!("ff") => candidates.min_by_key(|&(_, variable)| store[variable].size()),
            _ if selection == atom!("min") => candidates.min_by_key(|&(_, variable)| store[variable].min()),
            _ if selection == atom!("max") => candidates.min_by_key(|&(_, variable)| -&store[variable].max()),
            _ => candidates.min_by_key(|&(_, variable)| {
                (store[variable].size(), std::cmp::Reverse(self.solver.degree(variable)))
            }),
        }
    }
}

/// The greatest value of the lower half.
fn middle(domain: &Domain) -> Value {
    let (low, high) = domain.bounds();
    (&low + &high).divide(&Value::Small(2)).0.min(&high - &Value::ONE)
}
