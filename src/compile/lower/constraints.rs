//! The comparisons of `library(clpfd)`, which on known integers are plain arithmetic.

use super::bindings::Place;
use super::{Lowering, Scope};
use crate::arithmetic::Comparison;
use crate::compile::Kinds;
use crate::compile::step::{Action, Arm, Step, Variable};
use crate::compile::usage::{occurrences, size};
use crate::database::{Goal, Space};
use crate::term::{Cell, Functor, Tag, Term, Terms};

/// Some comparisons in a row, as arithmetic.
#[derive(Default)]
struct IntegerCase {
    goals: usize,
    test: Vec<Step>,
    body: Vec<Step>,
    /// The variables that are integers once the test and the body so far have run.
    integers: Vec<Variable>,
}

impl Lowering<'_, '_> {
    /// Lowers the comparisons that `goals` start with to `(Operands are integers -> Arithmetic ; Calls)`.
    /// Returns how many goals it took.
    pub(super) fn comparisons(
        &mut self,
        goals: &[Goal],
        scope: Scope,
        is_last: bool,
        steps: &mut Vec<Step>,
    ) -> usize {
        let mut case = IntegerCase::default();
        while goals.get(case.goals).is_some_and(|goal| self.extend_case(&mut case, goal)) {}
        if case.goals == 0 {
            return 0;
        }
        let (run, rest) = goals.split_at(case.goals);
        // With a last call in each arm, a loop on integers needs no frame.
        let last = if is_last && matches!(rest, [Goal::Call { .. }]) { rest } else { &[] };
        let bound = self.bound.len();
        self.sequence(last, scope, true, &mut case.body);
        self.bound.truncate(bound);
        let mut calls = Vec::new();
        match run {
            [only] => self.goal(only, scope, false, &mut calls),
            _ => run.chunks(1).for_each(|one| self.sequence(one, scope, false, &mut calls)),
        }
        self.sequence(last, scope, true, &mut calls);
        self.bound.truncate(bound);
        let arms = vec![
            Arm::new(Some(case.test), case.body, self.variable()),
            Arm::new(None, calls, self.variable()),
        ];
        steps.push(Step::new(Action::Branches(arms)));
        run.len() + last.len()
    }

    /// Adds a goal to the case if it can. Returns whether another may follow.
    fn extend_case(&mut self, case: &mut IntegerCase, goal: &Goal) -> bool {
        let &Goal::Call { number, functor, ref arguments } = goal else { return false };
        let (&[left, right], Some(comparison)) = (&arguments[..], self.constraint(functor)) else {
            return false;
        };
        let (terms, place) = (&self.source.form.terms, Place::Call(number));
        if !arguments.iter().all(|&side| size(terms, side, |_| {}).is_some() && self.is_total(side)) {
            return false;
        }
        self.note_places(arguments, place);
        let is_new = |term: Cell| self.is_new(term, place);
        let (result, expression) =
            if is_new(right) || !left.is_var() { (right, left) } else { (left, right) };
        let assigns = comparison == Comparison::Equal && result.is_var();
        let mut operands = occurrences(terms, expression);
        operands.extend(if assigns { Vec::new() } else { occurrences(terms, result) });
        if operands.iter().any(|&operand| is_new(Cell::variable(operand))) {
            return false;
        }
        for operand in operands {
            if !case.integers.contains(&operand) {
                case.integers.push(operand);
                case.test.push(Step::new(Action::Test(Kinds::INTEGER, Cell::variable(operand))));
            }
        }
        // Binding an older variable can wake goals, and the test has not seen what they bind.
        let binds_older = assigns && !is_new(result) && !case.integers.contains(&result.index());
        if binds_older {
            case.test.push(Step::new(Action::Test(Kinds::INTEGER.or(Kinds::VARIABLE), result)));
        }
        case.integers.extend(assigns.then(|| result.index()));
        let action = if assigns {
            Action::Evaluate { result, expression }
        } else {
            Action::Compare(comparison, left, right)
        };
        self.push_binding(action, place, &mut case.body);
        case.goals += 1;
        !binds_older
    }

    fn constraint(&mut self, functor: Functor) -> Option<Comparison> {
        let comparison = match &*functor.name().text() {
            _ if self.context.is_loose => return None,
            "#=" => Comparison::Equal,
            "#\\=" => Comparison::NotEqual,
            "#<" => Comparison::Less,
            "#>" => Comparison::Greater,
            "#=<" => Comparison::LessOrEqual,
            "#>=" => Comparison::GreaterOrEqual,
            _ => return None,
        };
        let predicate = self.compiler.database.resolve(self.source.form.space, functor);
        (self.compiler.database[predicate].space == Space::System).then_some(comparison)
    }

    /// Whether a small expression gives an integer, and no error, whatever integers its variables are.
    fn is_total(&self, expression: Cell) -> bool {
        match self.source.form.terms.view(expression) {
            Term::Var(_) | Term::Int(_) => true,
            Term::Compound(name, operands) => {
                let is_defined = match (&*name.text(), operands) {
                    ("+" | "-" | "*" | "min" | "max", [_, _]) | ("-" | "abs", [_]) => true,
                    ("//" | "div" | "mod" | "rem", &[_, divisor]) => {
                        divisor.tag() == Tag::Int && divisor != Cell::int(0)
                    }
                    _ => false,
                };
                is_defined && operands.iter().all(|&operand| self.is_total(operand))
            }
            _ => false,
        }
    }
}
