//! The comparisons of `library(clpfd)`, which on known integers are plain arithmetic.

use super::Lowering;
use super::bindings::Place;
use crate::arithmetic::Comparison;
use crate::compile::Kinds;
use crate::compile::step::{Action, Arm, Step};
use crate::compile::usage::{occurrences, size};
use crate::database::Space;
use crate::term::{Cell, Functor, Tag, Term, Terms};

impl Lowering<'_, '_> {
    /// `(Operands are integers -> Arithmetic ; call)` for such a comparison, and any other call as it is.
    pub(super) fn with_integer_case(
        &mut self,
        call: Action,
        functor: Functor,
        arguments: &[Cell],
        place: Place,
    ) -> Action {
        let (&[left, right], Some(comparison)) = (arguments, self.constraint(functor)) else { return call };
        let terms = &self.source.form.terms;
        if !arguments.iter().all(|&side| size(terms, side, |_| {}).is_some() && self.is_total(side)) {
            return call;
        }
        let is_new = |term: Cell| term.is_var() && self.first_places[term.index()] == Some(place);
        let (result, expression) =
            if is_new(right) || !left.is_var() { (right, left) } else { (left, right) };
        let is_integer = |variable| Step::new(Action::Test(Kinds::INTEGER, Cell::variable(variable)));
        let mut test: Vec<Step> = occurrences(terms, expression).into_iter().map(is_integer).collect();
        let arithmetic = if comparison == Comparison::Equal && result.is_var() {
            test.push(Step::new(Action::Test(Kinds::INTEGER.or(Kinds::VARIABLE), result)));
            Action::Evaluate { result, expression }
        } else {
            test.extend(occurrences(terms, result).into_iter().map(is_integer));
            Action::Compare(comparison, left, right)
        };
        let mut body = Vec::new();
        self.push_binding(arithmetic, place, &mut body);
        Action::Branches(vec![
            Arm::new(Some(test), body, self.variable()),
            Arm::new(None, vec![Step::new(call)], self.variable()),
        ])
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
