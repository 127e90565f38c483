//! Questions about one term. Every walk here ends on cyclic terms and is linear on shared ones.

use smallvec::{SmallVec, smallvec};

use super::visited::{Places, Visits};
use super::{Cell, Pace, Tag, Terms};

/// Up to this many variables, searching those found so far is quicker than a table.
const FEW_VARIABLES: usize = 16;

/// The distinct variables of a term, depth first and left to right.
pub fn term_variables(terms: &(impl Terms + ?Sized), term: Cell) -> Vec<Cell> {
    let mut variables = Vec::new();
    let (mut later, mut pace) = (Places::default(), Pace::default());
    any_variable(terms, term, |variable| {
        pace.step();
        let first = &variables[..variables.len().min(FEW_VARIABLES)];
        if !first.contains(&variable) && (first.len() < FEW_VARIABLES || later.insert(variable)) {
            variables.push(variable);
        }
        false
    });
    variables
}

pub fn is_ground(terms: &(impl Terms + ?Sized), term: Cell) -> bool {
    !any_variable(terms, term, |_| true)
}

/// Whether an unbound, dereferenced variable occurs in a term.
pub fn occurs_in(terms: &(impl Terms + ?Sized), variable: Cell, term: Cell) -> bool {
    any_variable(terms, term, |found| found == variable)
}

pub fn is_acyclic(terms: &(impl Terms + ?Sized), term: Cell) -> bool {
    let (mut entered, mut finished) = (Places::default(), Places::default());
    // A compound waits below its arguments as a bare `Header` with its place, to be marked finished.
    let mut pending: SmallVec<[Cell; 32]> = smallvec![terms.deref(term)];
    let mut pace = Pace::default();
    while let Some(cell) = pending.pop() {
        pace.step();
        if cell.tag() == Tag::Header {
            finished.insert(cell);
        } else if cell.is_compound() && entered.insert(cell) {
            pending.push(Cell::pointer(Tag::Header, cell.index()));
            let arguments = terms.arguments(cell).iter().map(|&argument| terms.deref(argument));
            pending.extend(arguments.filter(|argument| argument.is_compound()));
        } else if cell.is_compound() && finished.insert(cell) {
            return false;
        }
    }
    true
}

/// The number of list cells in a row, and what follows them. A cyclic list ends in a list cell.
pub fn list_length(terms: &(impl Terms + ?Sized), list: Cell) -> (usize, Cell) {
    let (mut length, mut pace) = (0_usize, Pace::default());
    let mut rest = terms.deref(list);
    let mut landmark = rest;
    while rest.tag() == Tag::List {
        rest = terms.deref(terms.cells()[rest.index() + 1]);
        length += 1;
        pace.step();
        if rest == landmark {
            break;
        }
        if length.is_power_of_two() {
            landmark = rest;
        }
    }
    (length, rest)
}

/// Offers each variable at least once, left to right, until `found` accepts one.
fn any_variable(terms: &(impl Terms + ?Sized), term: Cell, mut found: impl FnMut(Cell) -> bool) -> bool {
    let mut visits = Visits::default();
    let mut pending: SmallVec<[&[Cell]; 16]> = SmallVec::new();
    let mut siblings = std::slice::from_ref(&term);
    loop {
        let Some((&next, rest)) = siblings.split_first() else {
            match pending.pop() {
                Some(outer) => siblings = outer,
                None => return false,
            }
            continue;
        };
        siblings = rest;
        let cell = terms.deref(next);
        if cell.is_var() && found(cell) {
            return true;
        }
        if cell.is_compound() && !visits.seen(cell) {
            if !siblings.is_empty() {
                pending.push(siblings);
            }
            siblings = terms.arguments(cell);
        }
    }
}
