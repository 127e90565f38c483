//! Control: exceptions, repetition and unification.

use super::builtins;
use crate::machine::{Attempt, Machine, Outcome};
use crate::term::{Cell, Fault, Record};

builtins! {
    "=(?Left, ?Right)", Pure, Semidet, unify, "Unifies the two terms.";
    "throw(+Ball)", Pure, Det, throw, "Raises Ball, for the nearest catch/3 that matches it.";
    "repeat", Pure, Nondet, repeat, "Succeeds again on every backtrack.";
}

fn unify(machine: &mut Machine, [left, right]: [Cell; 2]) -> Outcome {
    Ok(machine.unify(left, right))
}

fn throw(machine: &mut Machine, [ball]: [Cell; 1]) -> Outcome {
    Err(if ball.is_var() { Fault::Instantiation } else { Fault::Ball(Record::new(&machine.heap, ball)) }
        .into())
}

fn repeat(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    machine.retry([], |_, []| Ok(Attempt::More(true)))
}
