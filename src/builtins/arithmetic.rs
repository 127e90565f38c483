//! Evaluating and comparing expressions, and the relations on integers.

use super::arguments::{expected, optional};
use super::builtins;
use crate::arithmetic::{Binary, Comparison, Evaluable, Number};
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Error, Fault, Terms, atom};

builtins! {
    "is(-Value:number, +Expression:ground)", Pure, Semidet, is, "Evaluates Expression and unifies it with Value.";
    "=:=(+Left:ground, +Right:ground)", Pure, Semidet, test(Comparison::Equal), "The values are equal.";
    "=\\=(+Left:ground, +Right:ground)", Pure, Semidet, test(Comparison::NotEqual), "The values differ.";
    "<(+Left:ground, +Right:ground)", Pure, Semidet, test(Comparison::Less), "The value of Left is less.";
    ">(+Left:ground, +Right:ground)", Pure, Semidet, test(Comparison::Greater), "The value of Left is greater.";
    "=<(+Left:ground, +Right:ground)", Pure, Semidet, test(Comparison::LessOrEqual),
        "The value of Left is less or equal.";
    ">=(+Left:ground, +Right:ground)", Pure, Semidet, test(Comparison::GreaterOrEqual),
        "The value of Left is greater or equal.";
    "succ(?Before:int, ?After:int)", Pure, Semidet, succ, "After is the natural number that follows Before.";
    "plus(?Left:int, ?Right:int, ?Sum:int)", Pure, Semidet, plus, "Left + Right = Sum, given any two integers.";
    "current_arithmetic_function(?Head:nonvar)", Pure, Nondet, current_arithmetic_function,
        "Head is a function that is/2 knows.";
    "set_random(+Option)", Impure, Det, set_random,
        "Restarts the random numbers, from seed(Integer) or seed(random).";
    "random_property(?State:ground)", Impure, Semidet, random_property,
        "State is state(Integer), which set_random/1 accepts to repeat the numbers that follow.";
}

fn is(machine: &mut Machine, [result, expression]: [Cell; 2]) -> Outcome {
    let value = machine.evaluator.evaluate(&machine.heap, expression)?;
    Ok(machine.unify_number(result, &value))
}

fn test(comparison: Comparison) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [left, right]| {
        let left = machine.evaluator.evaluate(&machine.heap, left)?;
        let right = machine.evaluator.evaluate(&machine.heap, right)?;
        Ok(comparison.holds(left.compare(&right)))
    }
}

fn succ(machine: &mut Machine, [before, after]: [Cell; 2]) -> Outcome {
    let natural = |cell| machine.count_argument(cell).and_then(|_| machine.big_integer_argument(cell));
    match (optional(before, natural)?, optional(after, natural)?) {
        (Some(before), _) => unify_result(machine, after, Binary::Add, before, Number::Int(1)),
        (_, Some(Number::Int(0))) => Ok(false),
        (_, Some(after)) => unify_result(machine, before, Binary::Subtract, after, Number::Int(1)),
        _ => Err(Fault::Instantiation.into()),
    }
}

fn plus(machine: &mut Machine, [left, right, sum]: [Cell; 3]) -> Outcome {
    let integer = |cell| optional(cell, |cell| machine.big_integer_argument(cell));
    match (integer(left)?, integer(right)?, integer(sum)?) {
        (Some(left), Some(right), _) => unify_result(machine, sum, Binary::Add, left, right),
        (Some(left), _, Some(sum)) => unify_result(machine, right, Binary::Subtract, sum, left),
        (_, Some(right), Some(sum)) => unify_result(machine, left, Binary::Subtract, sum, right),
        _ => Err(Fault::Instantiation.into()),
    }
}

fn unify_result(
    machine: &mut Machine,
    result: Cell,
    operation: Binary,
    left: Number,
    right: Number,
) -> Outcome {
    let value = machine.evaluator.binary(operation, left, right)?;
    Ok(machine.unify_number(result, &value))
}

fn current_arithmetic_function(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome {
    if !head.is_var() {
        let (functor, _) = machine.heap.callable(head).ok_or(Fault::Type("callable", head))?;
        return Ok(Evaluable::lookup(functor).is_some());
    }
    machine.alternatives([head], Evaluable::functors(), |machine, [head], functor| {
        let skeleton = machine.heap.skeleton(functor);
        Ok(machine.unify(head, skeleton))
    })
}

fn set_random(machine: &mut Machine, [option]: [Cell; 1]) -> Outcome {
    let argument = |name| machine.heap.matching(option, name);
    let seed = match argument(atom!("seed")).or_else(|| argument(atom!("state"))) {
        Some([seed]) if seed == atom!("random").into() => fastrand::u64(..),
        Some([seed]) => low_bits(machine, seed)?,
        None => return Err(expected("random_option", option)),
    };
    machine.evaluator.random.seed(seed);
    Ok(true)
}

fn low_bits(machine: &Machine, integer: Cell) -> Result<u64, Error> {
    Ok(machine.big_integer_argument(integer)?.into_integer()? & u64::MAX)
}

fn random_property(machine: &mut Machine, [property]: [Cell; 1]) -> Outcome {
    let seed = machine.heap.big_integer(&machine.evaluator.random.get_seed().into());
    let state = machine.heap.compound(atom!("state"), &[seed]);
    Ok(machine.unify(property, state))
}
