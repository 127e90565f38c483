//! The form of a clause that the analysis reads and that both machines are compiled from.
//!
//! It knows no instruction set. Control is reduced to sequence, cut, branches and `findall/3`.

use rustc_hash::FxHashMap;

use super::{Clause, Database, Space};
use crate::term::{Atom, Cell, Functor, Heap, Pace, Term, Terms, atom, paced, step_number};

/// Passes over a body may recurse this deep. Chains of `,` and of `;` count as one level.
pub const MAX_NESTING: usize = 200;

pub struct Form {
    /// Cells `0..variables` are the clause's variables, so a variable's index is its number. Every
    /// cell is already dereferenced. Subterms may be shared.
    pub terms: Heap,
    pub variables: usize,
    pub head: Vec<Cell>,
    pub body: Vec<Goal>,
    /// The number of [`Goal::Call`] goals at any depth.
    pub calls: usize,
    /// Where its goals are resolved.
    pub space: Space,
}

#[derive(Clone, Debug)]
pub enum Goal {
    /// A predicate or a built-in. `number` counts the calls of the clause from 0, in source order.
    Call {
        number: usize,
        functor: Functor,
        arguments: Vec<Cell>,
    },
    Cut,
    Fail,
    /// Alternatives in order. `\+ G` is `(G -> fail ; true)`; `once/1`, `ignore/1` and `forall/2` alike.
    Branches(Vec<Branch>),
    /// A cut in `body` is local to it.
    Findall {
        template: Cell,
        body: Vec<Goal>,
        result: Cell,
    },
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub guard: Guard,
    pub body: Vec<Goal>,
}

/// A cut in a guard is local to it.
#[derive(Clone, Debug)]
pub enum Guard {
    None,
    /// `->`: its first solution drops its others and the later branches.
    If(Vec<Goal>),
    /// `*->`: a solution drops the later branches.
    SoftIf(Vec<Goal>),
}

/// Why a term is not a clause body.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BadBody {
    NotCallable,
    /// Nested deeper than [`MAX_NESTING`], or cyclic.
    TooDeep,
}

impl Form {
    pub fn new(clause: &Clause, space: Space, database: &Database) -> Result<Form, BadBody> {
        let (terms, variables, shift) = with_variables_first(clause.term.cells());
        let (head, body) = clause.parts();
        let mut builder =
            Builder { terms: &terms, database, space, calls: 0, budget: terms.top() + (1 << 20) };
        let body = builder.body(shift(body), 0)?;
        let (head, calls) = (terms.arguments(shift(head)).to_vec(), builder.calls);
        Ok(Form { terms, variables, head, body, calls, space })
    }
}

/// Copies a record's cells behind one new cell per variable. The function translates a cell.
fn with_variables_first(cells: &[Cell]) -> (Heap, usize, impl Fn(Cell) -> Cell) {
    let mut numbers = FxHashMap::default();
    let mut positions = Vec::new();
    let (mut at, mut pace) = (0, Pace::default());
    while let Some(&cell) = cells.get(at) {
        pace.step();
        if cell.is_var() {
            let next = numbers.len();
            numbers.entry(cell).or_insert(next);
            positions.push(at);
        }
        at += 1 + cell.raw_words();
    }
    let variables = numbers.len();
    let shift = move |cell: Cell| {
        if cell.is_var() { Cell::variable(numbers[&cell]) } else { cell.shifted(variables) }
    };
    let mut terms = Heap::default();
    terms.extend((0..variables).map(Cell::variable));
    terms.append(cells);
    for at in paced(positions) {
        terms[variables + at] = shift(cells[at]);
    }
    (terms, variables, shift)
}

struct Builder<'a> {
    terms: &'a Heap,
    database: &'a Database,
    space: Space,
    calls: usize,
    /// Subterms left to visit, which ends the walk over a cyclic body.
    budget: usize,
}

impl Builder<'_> {
    fn body(&mut self, term: Cell, depth: usize) -> Result<Vec<Goal>, BadBody> {
        if depth > MAX_NESTING {
            return Err(BadBody::TooDeep);
        }
        let mut goals = Vec::new();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            self.spend()?;
            match self.terms.view(term) {
                Term::Compound(Atom::COMMA, &[first, second]) => pending.extend([second, first]),
                Term::Atom(Atom::TRUE) => {}
                _ => goals.push(self.goal(term, depth + 1)?),
            }
        }
        Ok(goals)
    }

    fn goal(&mut self, term: Cell, depth: usize) -> Result<Goal, BadBody> {
        Ok(match self.terms.view(term) {
            Term::Var(variable) => self.call(Functor::new(Atom::CALL, 1), &[variable]),
            Term::Atom(Atom::CUT) => Goal::Cut,
            Term::Atom(Atom::FAIL | Atom::FALSE) => Goal::Fail,
            Term::Compound(Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, [_, _]) => {
                Goal::Branches(self.branches(term, depth)?)
            }
            _ => {
                let (functor, arguments) = self.terms.callable(term).ok_or(BadBody::NotCallable)?;
                let (functor, calls) = (self.database.simplified(functor), self.calls);
                self.expanded(functor, arguments, depth).unwrap_or_else(|| {
                    self.calls = calls;
                    self.call(functor, arguments)
                })
            }
        })
    }

    fn branches(&mut self, term: Cell, depth: usize) -> Result<Vec<Branch>, BadBody> {
        let mut branches = Vec::new();
        let mut rest = Some(term);
        while let Some(term) = rest.take() {
            self.spend()?;
            let mut first = term;
            if let Term::Compound(Atom::SEMICOLON | Atom::BAR, &[left, right]) = self.terms.view(term) {
                (first, rest) = (left, Some(right));
            }
            let (guard, body) = match self.terms.view(first) {
                Term::Compound(Atom::ARROW, &[test, then]) => (Guard::If(self.body(test, depth)?), then),
                Term::Compound(Atom::SOFT_ARROW, &[test, then]) => {
                    (Guard::SoftIf(self.body(test, depth)?), then)
                }
                _ => (Guard::None, first),
            };
            branches.push(Branch { guard, body: self.body(body, depth)? });
        }
        Ok(branches)
    }

    /// A meta-predicate whose goals are written out, as plain control. A goal that is not a proper
    /// body is left for the predicate to complain about when it is called.
    fn expanded(&mut self, functor: Functor, arguments: &[Cell], depth: usize) -> Option<Goal> {
        let redefined = self.space == Space::User && self.database.defined(Space::User, functor).is_some();
        let name = functor.name();
        let mut body = |term: Cell| self.body(term, depth).ok();
        Some(match *arguments {
            _ if redefined => return None,
            [goal] if name == Atom::NOT_PROVABLE || name == atom!("not") => negation(body(goal)?),
            [goal] if name == atom!("once") => Goal::Branches(vec![guarded(body(goal)?, vec![])]),
            [goal] if name == atom!("ignore") => {
                Goal::Branches(vec![guarded(body(goal)?, vec![]), otherwise()])
            }
            [generator, test] if name == atom!("forall") => {
                let mut counterexample = body(generator)?;
                counterexample.push(negation(body(test)?));
                negation(counterexample)
            }
            [template, goal, result] if name == atom!("findall") => {
                Goal::Findall { template, body: body(goal)?, result }
            }
            _ => return None,
        })
    }

    fn call(&mut self, functor: Functor, arguments: &[Cell]) -> Goal {
        self.calls += 1;
        Goal::Call { number: self.calls - 1, functor, arguments: arguments.to_vec() }
    }

    fn spend(&mut self) -> Result<(), BadBody> {
        self.budget = self.budget.checked_sub(1).ok_or(BadBody::TooDeep)?;
        step_number(self.budget);
        Ok(())
    }
}

fn negation(goals: Vec<Goal>) -> Goal {
    Goal::Branches(vec![guarded(goals, vec![Goal::Fail]), otherwise()])
}

fn guarded(test: Vec<Goal>, body: Vec<Goal>) -> Branch {
    Branch { guard: Guard::If(test), body }
}

fn otherwise() -> Branch {
    Branch { guard: Guard::None, body: Vec::new() }
}
