//! Expressions, as one instruction per operation.

use super::Generator;
use crate::analysis::Known;
use crate::arithmetic::{Binary, Comparison, Evaluable};
use crate::compile::{Instruction, Orderings, Register};
use crate::term::{Cell, Tag};

impl Generator<'_> {
    pub(super) fn evaluate_into(&mut self, result: Cell, expression: Cell) {
        let to = self.evaluate(expression, Some(result));
        self.match_term(to, result, Known::Ground);
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Cell, right: Cell) {
        let start = self.code.here();
        let (test, left) = (Orderings::new(comparison), self.expression(left));
        let instruction = if right.tag() == Tag::Int {
            Instruction::CompareConstant { test, left, right, otherwise: self.otherwise() }
        } else {
            Instruction::Compare { test, left, right: self.expression(right), otherwise: self.otherwise() }
        };
        self.emit(instruction);
        self.comparisons.push((start..self.code.here(), comparison));
    }

    /// A register that holds something of the same value. Whatever reads it will evaluate it.
    fn expression(&mut self, term: Cell) -> Register {
        if term.is_compound() { self.evaluate(term, None) } else { self.value(term) }
    }

    /// A register that holds the value, and suits the term that it will be matched against.
    fn evaluate(&mut self, expression: Cell, result: Option<Cell>) -> Register {
        let operation = self
            .layer(expression)
            .and_then(|(functor, operands)| Some((Evaluable::lookup(functor)?, operands)));
        let (to, instruction);
        match operation {
            Some((Evaluable::Binary(operation), &[left, right])) if right.tag() == Tag::Int => {
                let left = self.expression(left);
                to = self.result_register(result);
                let negated = right.as_int().and_then(|right| Cell::try_int(-right));
                instruction = match (operation, negated) {
                    (Binary::Add, _) => Instruction::AddConstant { to, left, right },
                    // Adding zero, unlike subtracting it, changes the sign of a negative zero.
                    (Binary::Subtract, Some(right)) if right != Cell::int(0) => {
                        Instruction::AddConstant { to, left, right }
                    }
                    _ => Instruction::BinaryConstant { operation, to, left, right },
                };
            }
            Some((Evaluable::Binary(operation), &[left, right])) => {
                let (left, right) = (self.expression(left), self.expression(right));
                to = self.result_register(result);
                instruction = match operation {
                    Binary::Add => Instruction::Add { to, left, right },
                    Binary::Subtract => Instruction::Subtract { to, left, right },
                    _ => Instruction::Binary { operation, to, left, right },
                };
            }
            Some((Evaluable::Unary(operation), &[operand])) => {
                let from = self.expression(operand);
                to = self.result_register(result);
                instruction = Instruction::Unary { operation, to, from };
            }
            _ => {
                let from = self.value(expression);
                to = self.result_register(result);
                instruction = Instruction::Evaluate { to, from };
            }
        }
        self.emit(instruction);
        to
    }

    fn result_register(&mut self, result: Option<Cell>) -> Register {
        match result {
            Some(result) => {
                // The operands have been read, so the result may take the place of one that dies here.
                if self.is_fresh(result) {
                    self.settle();
                }
                self.register_for(result)
            }
            None => self.registers.temporary(),
        }
    }
}
