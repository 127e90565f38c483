//! Answers and values that outlive their query.

use std::fmt;
use std::sync::{Arc, LazyLock};

use super::Solution;
use crate::machine::Machine;
use crate::syntax::{Syntax, WriteOptions};
use crate::term::{Cell, Record, Term, Terms};

/// One solution of a query. `Display` shows it as the toplevel does: `X = alice`.
#[derive(Clone, Debug)]
pub struct Answer {
    bundle: usize,
    bindings: Vec<(String, Value)>,
    text: String,
}

/// A Prolog term. `Display` writes it as `writeq/1` does with the standard operators.
#[derive(Clone)]
pub struct Value {
    terms: Arc<Record>,
    cell: Cell,
}

impl Answer {
    /// The value of a variable of the query.
    pub fn get(&self, variable: &str) -> Option<&Value> {
        self.bindings().find(|&(name, _)| name == variable).map(|(_, value)| value)
    }

    /// The query's variables in order, but for those whose names start with an underscore.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.bindings.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// The number of the bundle that it came in, counted from 1.
    pub fn bundle(&self) -> usize {
        self.bundle
    }

    pub(super) fn new(machine: &mut Machine, solution: &Solution, bundle: usize) -> Answer {
        let list = machine.heap.partial_list(solution.bindings.iter().map(|&(_, value)| value), Cell::NIL);
        let values = Value::new(Record::new(&machine.heap, list)).as_list().unwrap_or_default();
        let names = solution.bindings.iter().map(|(name, _)| name.to_string());
        Answer { bundle, bindings: names.zip(values).collect(), text: solution.text(machine) }
    }
}

impl Value {
    /// The number, if it is an integer that fits.
    pub fn as_integer(&self) -> Option<i64> {
        match self.view() {
            Term::Int(value) => Some(value),
            Term::BigInt(value) => value.try_into().ok(),
            _ => None,
        }
    }

    /// The number, if it is a float.
    pub fn as_float(&self) -> Option<f64> {
        if let Term::Float(value) = self.view() { Some(value) } else { None }
    }

    /// The text of an atom or a string.
    pub fn as_text(&self) -> Option<String> {
        match self.view() {
            Term::Atom(name) => Some(name.to_string()),
            Term::String(text) => Some(text.to_owned()),
            _ => None,
        }
    }

    /// The elements of a proper list.
    pub fn as_list(&self) -> Option<Vec<Value>> {
        let (elements, end) = self.terms.list_parts(self.cell);
        (end == Cell::NIL).then(|| self.parts(&elements))
    }

    /// The name and the arguments of a compound term.
    pub fn as_compound(&self) -> Option<(String, Vec<Value>)> {
        let Term::Compound(name, arguments) = self.view() else { return None };
        Some((name.to_string(), self.parts(arguments)))
    }

    /// Whether it is an unbound variable.
    pub fn is_variable(&self) -> bool {
        matches!(self.view(), Term::Var(_))
    }

    pub(super) fn new(term: Record) -> Value {
        Value { cell: term.root(), terms: Arc::new(term) }
    }

    fn view(&self) -> Term<'_> {
        self.terms.view(self.cell)
    }

    fn parts(&self, cells: &[Cell]) -> Vec<Value> {
        cells.iter().map(|&cell| Value { terms: self.terms.clone(), cell }).collect()
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.text)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        static STANDARD: LazyLock<Syntax> = LazyLock::new(Syntax::default);
        formatter.pad(&STANDARD.write(&*self.terms, self.cell, &WriteOptions::QUOTED))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
