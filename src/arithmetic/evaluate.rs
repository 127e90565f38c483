//! Interpreting an expression.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::number::detached_error;
use super::{Binary, Evaluable, Number, Unary, integer};
use crate::term::{Atom, Cell, Error, Fault, Functor, Pace, Term, Terms, atom, is_acyclic};

/// An expression with this many operations is checked for cycles, once.
const SUSPICIOUS_SIZE: usize = 1 << 14;

/// Integer expressions this shallow are first tried by plain recursion, which needs no stacks.
const SHALLOW: usize = 6;

/// What arithmetic depends on besides its arguments. Each engine has its own.
#[derive(Clone, Default, Debug)]
pub struct Evaluator {
    /// Follow the standard strictly: `4/2` and `2**3` are floats, and `2^(-1)` is an error.
    pub iso: bool,
    pub random: fastrand::Rng,
}

enum Step {
    Evaluate(Cell),
    Unary(Unary),
    Binary(Binary),
    ModularPower,
    /// Note the value just computed as that of a shared subterm.
    Remember(Cell),
}

type Steps = SmallVec<[Step; 16]>;

impl Evaluator {
    /// The value of an expression of any depth.
    #[inline]
    pub fn evaluate(&mut self, terms: &(impl Terms + ?Sized), expression: Cell) -> Result<Number, Error> {
        let quick = || small_value(terms.cells(), expression, SHALLOW).map(Number::Int);
        match Number::from_term(terms, expression).or_else(quick) {
            Some(number) => Ok(number),
            None => self.interpret(terms.cells(), expression),
        }
    }

    fn interpret(&mut self, terms: &[Cell], expression: Cell) -> Result<Number, Error> {
        let mut steps: Steps = smallvec![Step::Evaluate(expression)];
        let mut values: SmallVec<[Number; 8]> = SmallVec::new();
        let mut remembered: FxHashMap<Cell, Number> = FxHashMap::default();
        let (mut size, mut pace) = (0, Pace::default());
        while let Some(step) = steps.pop() {
            pace.step();
            let mut operand = || values.pop().expect("operands are evaluated before their operation");
            let value = match step {
                Step::Unary(operation) => self.unary(operation, operand())?,
                Step::Binary(operation) => {
                    let right = operand();
                    self.binary(operation, operand(), right)?
                }
                Step::ModularPower => {
                    let (modulus, exponent) = (operand(), operand());
                    integer::modular_power(operand(), exponent, modulus)?
                }
                Step::Remember(term) => remembered.entry(term).or_insert(operand()).clone(),
                Step::Evaluate(term) => {
                    let term = terms.deref(term);
                    size += usize::from(term.is_compound());
                    if size == SUSPICIOUS_SIZE && term.is_compound() && !is_acyclic(terms, expression) {
                        return Err(Fault::Type("expression", expression).into());
                    }
                    // Only sharing makes an expression larger than its heap, and it can be exponentially so.
                    if size > SUSPICIOUS_SIZE + terms.len() && term.is_compound() {
                        if let Some(value) = remembered.get(&term) {
                            values.push(value.clone());
                            continue;
                        }
                        steps.push(Step::Remember(term));
                    }
                    let Some(value) = self.expand(terms, term, &mut steps)? else { continue };
                    value
                }
            };
            values.push(value);
        }
        Ok(values.pop().expect("an expression leaves one value"))
    }

    /// Gives the value of a leaf, or schedules an operation and its operands.
    #[inline]
    fn expand(&mut self, terms: &[Cell], term: Cell, steps: &mut Steps) -> Result<Option<Number>, Error> {
        let Some((functor, arguments)) = terms.callable(term) else { return leaf(terms, term).map(Some) };
        steps.push(match Evaluable::lookup(functor) {
            Some(Evaluable::Constant(constant)) => return self.constant(constant).map(Some),
            Some(Evaluable::Unary(operation)) => Step::Unary(operation),
            Some(Evaluable::Binary(operation)) => Step::Binary(operation),
            None if functor == Functor::new(atom!("powm"), 3) => Step::ModularPower,
            None if functor == Functor::LIST && terms.deref(arguments[1]) == Cell::NIL => {
                let character = terms.deref(arguments[0]).as_atom().and_then(Atom::as_char);
                if character.is_none() {
                    steps.push(Step::Evaluate(arguments[0]));
                }
                return Ok(character.map(|character| Number::Int(character as i64)));
            }
            None => {
                return Err(detached_error(atom!("type_error"), "evaluable", |heap| heap.indicator(functor)));
            }
        });
        steps.extend(arguments.iter().rev().map(|&argument| Step::Evaluate(argument)));
        Ok(None)
    }
}

/// The value, if the expression is within `depth` and all its steps are on machine integers.
fn small_value(terms: &[Cell], term: Cell, depth: usize) -> Option<i64> {
    let Some((functor, &[left, right])) = terms.callable(term) else { return terms.deref(term).as_int() };
    let Evaluable::Binary(operation) = Evaluable::lookup(functor)? else { return None };
    let operand = |term| small_value(terms, term, depth.checked_sub(1)?);
    integer::small_binary(operation, operand(left)?, operand(right)?)
}

/// The value of a term that is neither an atom nor a compound.
fn leaf(terms: &[Cell], term: Cell) -> Result<Number, Error> {
    Number::from_term(terms, term).ok_or(()).or_else(|()| match terms.view(term) {
        Term::String(text) => match text.parse::<char>() {
            Ok(character) => Ok(Number::Int(character as i64)),
            Err(_) => Err(Fault::Type("evaluable", term).into()),
        },
        _ => Err(Fault::Instantiation.into()),
    })
}
