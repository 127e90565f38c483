//! Module expressions, such as `search(bubble)` or `a(b(c), less/2)`.

use std::fmt;

use crate::library::indicators;
use crate::syntax::quoted_atom;
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Terms};

/// An expression with more names than this is taken to be endless. It also bounds the recursion here.
pub(super) const MOST_PARTS: usize = 256;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub(super) enum Expression {
    /// A module or an interface, with its actual parameters.
    Module(Atom, Vec<Expression>),
    Predicate(Functor),
    /// A formal parameter of an interface that is written as a variable.
    Variable(Cell),
}

/// Formal parameters and what they stand for.
pub(super) type Bindings = [(Expression, Expression)];

impl Expression {
    pub fn read(heap: &Heap, term: Cell) -> Result<Expression, Error> {
        let mut budget = MOST_PARTS;
        Expression::read_within(heap, term, &mut budget)?.ok_or_else(|| endless(term).into())
    }

    pub fn name(&self) -> Option<Atom> {
        if let Expression::Module(name, _) = self { Some(*name) } else { None }
    }

    pub fn actuals(&self) -> &[Expression] {
        if let Expression::Module(_, actuals) = self { actuals } else { &[] }
    }

    pub fn substituted(&self, bindings: &Bindings) -> Expression {
        match (bindings.iter().find(|(formal, _)| formal == self), self) {
            (Some((_, actual)), _) => actual.clone(),
            (None, Expression::Module(name, actuals)) => {
                Expression::Module(*name, actuals.iter().map(|actual| actual.substituted(bindings)).collect())
            }
            (None, _) => self.clone(),
        }
    }

    pub fn parts(&self) -> usize {
        1 + self.actuals().iter().map(Expression::parts).sum::<usize>()
    }

    pub fn has_variables(&self) -> bool {
        matches!(self, Expression::Variable(_)) || self.actuals().iter().any(Expression::has_variables)
    }

    pub fn to_term(&self, heap: &mut Heap) -> Cell {
        match self {
            Expression::Module(name, actuals) => {
                let arguments: Vec<Cell> = actuals.iter().map(|actual| actual.to_term(heap)).collect();
                heap.compound(*name, &arguments)
            }
            Expression::Predicate(functor) => heap.indicator(*functor),
            Expression::Variable(_) => heap.variable(),
        }
    }

    /// The name of one of the expression's scopes. No module that a program declares can have it.
    pub fn scope(&self, part: &str) -> Atom {
        Atom::new(&self.to_string()).in_module(Atom::new(&format!("({part})")))
    }

    fn read_within(heap: &Heap, term: Cell, budget: &mut usize) -> Result<Option<Expression>, Error> {
        let term = heap.deref(term);
        let Some(rest) = budget.checked_sub(1) else { return Ok(None) };
        *budget = rest;
        if term.is_var() {
            return Ok(Some(Expression::Variable(term)));
        }
        if heap.matching::<2>(term, Atom::SLASH).is_some() {
            return Ok(indicators(heap, term)?.pop().map(Expression::Predicate));
        }
        let (functor, arguments) = heap.callable(term).ok_or(Fault::Type("module_expression", term))?;
        let actuals = arguments.iter().map(|&argument| Expression::read_within(heap, argument, budget));
        Ok(actuals
            .collect::<Result<Option<_>, _>>()?
            .map(|actuals| Expression::Module(functor.name(), actuals)))
    }
}

pub(super) fn endless(culprit: Cell) -> Fault {
    Fault::Domain("finite_module_expression", culprit)
}

impl fmt::Display for Expression {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expression::Module(name, actuals) => {
                formatter.write_str(&quoted_atom(&name.text()))?;
                for (at, actual) in actuals.iter().enumerate() {
                    write!(formatter, "{}{actual}", if at == 0 { "(" } else { "," })?;
                }
                if actuals.is_empty() { Ok(()) } else { formatter.write_str(")") }
            }
            Expression::Predicate(functor) => match functor.name().module() {
                Some(module) => write!(formatter, "{module}:{functor}"),
                None => write!(formatter, "{functor}"),
            },
            Expression::Variable(_) => formatter.write_str("_"),
        }
    }
}
