//! The kinds of constraint, and when and how each one runs.

use std::rc::Rc;

use smallvec::SmallVec;

use super::function::Function;
use super::store::{Cost, Event, Store, require};
use super::{Connective, Domain, Linear, Relation, Stop, Value, Variable, distinct, global, logic};

#[derive(Clone, Debug)]
pub struct Constraint {
    pub kind: Kind,
    pub variables: SmallVec<[Variable; 4]>,
}

/// Each comment gives the constraint's variables in order.
#[derive(Clone, Debug)]
pub enum Kind {
    /// One for each coefficient.
    Linear(Linear),
    /// One for each coefficient, then the truth of the comparison.
    Reified(Linear),
    /// A value, and the truth of its being in the domain.
    Member(Rc<Domain>),
    /// Two truths and their combination.
    Connective(Connective),
    /// Two operands and the result. A function of one operand has it twice.
    Function(Function),
    /// Pairwise different values. Acts only on a variable that is fixed.
    Different,
    /// Pairwise different values. Removes every value that no solution has.
    Distinct,
    /// The values, then how often each key occurs among them.
    Cardinality(Rc<[Value]>),
    /// The successor of each node of one cycle through all, counted from 1.
    Circuit,
    /// A position counted from 1, the element there, then the list.
    Element,
    /// One for each column. They equal one of the rows.
    Table(Rc<[Vec<Value>]>),
    /// Two lists of one length. The first does not come after the second.
    Lexicographic,
}

/// What a constraint is after it has run.
pub enum Status {
    Active,
    /// It holds for all remaining values.
    Entailed,
    Replaced(Box<Constraint>),
}

/// The variables or rows that a constraint still has to look at: the first `open` items. Closing an
/// item only reorders them, so backtracking has just the count to restore.
pub struct Agenda {
    items: Vec<u32>,
    pub open: usize,
}

impl Constraint {
    pub fn new(kind: Kind, variables: impl IntoIterator<Item = Variable>) -> Constraint {
        Constraint { kind, variables: variables.into_iter().collect() }
    }

    /// Deals with variables that occur twice.
    pub(super) fn normalised(mut self) -> Result<Constraint, Stop> {
        match &mut self.kind {
            Kind::Linear(linear) | Kind::Reified(linear) => linear.normalise(&mut self.variables),
            Kind::Different | Kind::Distinct => {
                let mut sorted = self.variables.clone();
                sorted.sort_unstable();
                require(sorted.windows(2).all(|pair| pair[0] != pair[1]))?;
            }
            _ => {}
        }
        Ok(self)
    }

    #[inline]
    pub(super) fn propagate(&self, store: &mut Store, agenda: &mut Agenda) -> Result<Status, Stop> {
        let variables = &self.variables[..];
        let triple = || [variables[0], variables[1], variables[2]];
        match &self.kind {
            Kind::Linear(linear) => linear.propagate(store, variables),
            Kind::Reified(linear) => logic::reified(store, linear, variables),
            Kind::Member(domain) => logic::member(store, domain, variables[0], variables[1]),
            Kind::Connective(connective) => connective.propagate(store, triple()),
            Kind::Function(function) => function.propagate(store, triple()),
            Kind::Different => distinct::different(store, variables, agenda),
            Kind::Distinct => distinct::distinct(store, variables, agenda),
            Kind::Cardinality(keys) => distinct::cardinality(store, keys, variables),
            Kind::Circuit => global::circuit(store, variables),
            Kind::Element => global::element(store, variables[0], variables[1], &variables[2..]),
            Kind::Table(rows) => global::table(store, rows, variables, agenda),
            Kind::Lexicographic => global::lexicographic(store, variables),
        }
    }

    /// The least change of a variable that can let the constraint remove more.
    pub(super) fn event(&self) -> Event {
        match &self.kind {
            Kind::Linear(Linear { relation: Relation::NotEqual, .. })
            | Kind::Different
            | Kind::Connective(_) => Event::Fixed,
            Kind::Linear(linear) if !linear.is_translation() => Event::Bounds,
            Kind::Lexicographic => Event::Bounds,
            _ => Event::Any,
        }
    }

    pub(super) fn cost(&self) -> Cost {
        match self.kind {
            Kind::Distinct | Kind::Cardinality(_) | Kind::Circuit | Kind::Table(_) => Cost::Costly,
            _ => Cost::Cheap,
        }
    }

    /// Whether its own removals never give it a reason to run again.
    #[inline]
    pub(super) fn is_idempotent(&self) -> bool {
        match &self.kind {
            Kind::Linear(linear) => linear.relation != Relation::Equal || linear.is_translation(),
            kind => matches!(kind, Kind::Different | Kind::Distinct),
        }
    }

    pub(super) fn agenda(&self) -> Agenda {
        let open = match &self.kind {
            Kind::Different | Kind::Distinct => self.variables.len(),
            Kind::Table(rows) => rows.len(),
            _ => 0,
        };
        Agenda { items: (0..open as u32).collect(), open }
    }
}

impl Status {
    pub fn entailed_if(condition: bool) -> Status {
        if condition { Status::Entailed } else { Status::Active }
    }

    pub fn replaced(linear: Linear, variables: impl IntoIterator<Item = Variable>) -> Status {
        Status::Replaced(Box::new(Constraint::new(Kind::Linear(linear), variables)))
    }

    /// The constraint comes down to two variables being equal.
    pub fn equal(left: Variable, right: Variable) -> Status {
        Status::replaced(
            Linear::new([Value::ONE, Value::MINUS_ONE], Relation::Equal, Value::ZERO),
            [left, right],
        )
    }
}

impl Agenda {
    #[inline]
    pub fn items(&self) -> impl Iterator<Item = usize> {
        self.items[..self.open].iter().map(|&item| item as usize)
    }

    /// Closes the open items that pass the test, and returns them.
    #[inline]
    pub fn close_if(&mut self, mut test: impl FnMut(usize) -> bool) -> SmallVec<[u32; 8]> {
        let before = self.open;
        for at in (0..before).rev() {
            if test(self.items[at] as usize) {
                self.open -= 1;
                self.items.swap(at, self.open);
            }
        }
        SmallVec::from_slice(&self.items[self.open..before])
    }
}
