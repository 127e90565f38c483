//! Control: calling, exceptions, repetition and collecting solutions.

use std::time::Duration;

use super::arguments::expected;
use super::builtins;
use crate::arithmetic::{Binary, Number};
use crate::machine::{Attempt, Machine, Outcome};
use crate::term::{Cell, Fault, atom};

builtins! {
    "true", Pure, Det, |_, []| Ok(true), "Succeeds.";
    "fail", Pure, Semidet, |_, []| Ok(false), "Fails.";
    "false", Pure, Semidet, |_, []| Ok(false), "Fails.";
    "=(?Left, ?Right)", Pure, Semidet, |machine, [left, right]| machine.unify_as_flag_says(left, right),
        "Unifies the two terms.";
    "\\=(@Left, @Right)", Pure, Semidet, not_unifiable, "The two terms do not unify.";
    "call(0Goal)", Unbounded, Nondet, call::<1>, "Runs Goal. A cut in it is local.";
    "call(1Goal, ?A)", Unbounded, Nondet, call::<2>, "Runs Goal with one more argument.";
    "call(2Goal, ?A, ?B)", Unbounded, Nondet, call::<3>, "Runs Goal with two more arguments.";
    "call(3Goal, ?A, ?B, ?C)", Unbounded, Nondet, call::<4>, "Runs Goal with three more arguments.";
    "call(4Goal, ?A, ?B, ?C, ?D)", Unbounded, Nondet, call::<5>, "Runs Goal with four more arguments.";
    "call(5Goal, ?A, ?B, ?C, ?D, ?E)", Unbounded, Nondet, call::<6>, "Runs Goal with five more arguments.";
    "call(6Goal, ?A, ?B, ?C, ?D, ?E, ?F)", Unbounded, Nondet, call::<7>, "Runs Goal with six more arguments.";
    "call(7Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G)", Unbounded, Nondet, call::<8>,
        "Runs Goal with seven more arguments.";
    "call(8Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H)", Unbounded, Nondet, call::<9>,
        "Runs Goal with eight more arguments.";
    "call(9Goal, ?A, ?B, ?C, ?D, ?E, ?F, ?G, ?H, ?I)", Unbounded, Nondet, call::<10>,
        "Runs Goal with nine more arguments.";
    "apply(+Goal, +Arguments)", Unbounded, Nondet, apply, "Runs Goal with a list of more arguments.";
    "catch(0Goal, ?Catcher, 0Recovery)", Unbounded, Nondet, catch,
        "Runs Goal. If it raises a ball that unifies with Catcher, undoes it and runs Recovery.";
    "throw(+Ball)", Pure, Det, throw, "Raises Ball, for the nearest catch/3 that matches it.";
    "call_cleanup(0Goal, 0Cleanup)", Unbounded, Nondet, call_cleanup,
        "Runs Goal, and Cleanup once Goal has no solution left, is cut or raises.";
    "repeat", Pure, Nondet, repeat, "Succeeds again on every backtrack.";
    "between(+Low:int, +High:atomic, ?Value:int)", Pure, Nondet, between,
        "Value is each integer from Low to High, which may be `inf`.";
    "halt", Impure, Det, |_, []| Err(Fault::Halt(0).into()), "Ends the process with status 0.";
    "halt(+Status)", Impure, Det, halt, "Ends the process with a status.";
    "$open_bag(@Result)", Pure, Det, open_bag, "Starts to collect the solutions of findall/3.";
    "$add_to_bag(@Template)", Pure, Det, add_to_bag, "Keeps a copy of one solution.";
    "$combine_in_bag(@Operation, @Expression, -Total:number)", Pure, Semidet, combine_in_bag,
        "Fails, having made the sum, max or min of the values so far the bag's one solution for Total.";
    "$close_bag(?Result:list)", Pure, Semidet, close_bag, "The solutions kept.";
    "$push_deadline(+Seconds, -Deadline:int)", Impure, Semidet, push_deadline, "Starts a time limit.";
    "$lift_deadline(+Deadline)", Impure, Det, lift_deadline, "Ends a time limit.";
}

/// Only a meta-call comes here. It is compiled after all, since goals that the unification wakes have a say.
fn not_unifiable(machine: &mut Machine, [left, right]: [Cell; 2]) -> Outcome {
    let test = machine.heap.compound(atom!("\\="), &[left, right]);
    let compiled = machine.heap.compound(atom!(","), &[test, atom!("true").into()]);
    machine.continue_with(compiled)
}

fn call<const N: usize>(machine: &mut Machine, arguments: [Cell; N]) -> Outcome {
    machine.continue_with_arguments(arguments[0], &arguments[1..])
}

fn apply(machine: &mut Machine, [goal, arguments]: [Cell; 2]) -> Outcome {
    let arguments = machine.list_argument(arguments)?;
    machine.continue_with_arguments(goal, &arguments)
}

fn catch(machine: &mut Machine, [goal, catcher, recovery]: [Cell; 3]) -> Outcome {
    machine.continue_catching(goal, catcher, recovery)
}

fn throw(machine: &mut Machine, [ball]: [Cell; 1]) -> Outcome {
    if ball.is_var() {
        return Err(Fault::Instantiation.into());
    }
    Err(machine.thrown(ball))
}

fn call_cleanup(machine: &mut Machine, [goal, cleanup]: [Cell; 2]) -> Outcome {
    if !cleanup.is_callable() {
        return Err(expected("callable", cleanup));
    }
    machine.continue_with_cleanup(goal, cleanup)
}

fn repeat(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    machine.retry([], |_, []| Ok(Attempt::More(true)))
}

fn between(machine: &mut Machine, [low, high, value]: [Cell; 3]) -> Outcome {
    if let (Some(mut next), Some(last), true) = (low.as_int(), high.as_int(), value.is_var()) {
        return machine.retry([value], move |machine, [value]| {
            if next > last {
                return Ok(Attempt::Last(false));
            }
            machine.bind(value, Cell::int(next));
            next += 1;
            Ok(if next > last { Attempt::Last(true) } else { Attempt::More(true) })
        });
    }
    let mut next = machine.big_integer_argument(low)?;
    let is_endless = high == atom!("inf").into() || high == atom!("infinite").into();
    let last = if is_endless { Number::Float(f64::INFINITY) } else { machine.big_integer_argument(high)? };
    let is_at_most = |left: &Number, right: &Number| left.compare(right).is_some_and(|order| order.is_le());
    if !value.is_var() {
        let value = machine.big_integer_argument(value)?;
        return Ok(is_at_most(&next, &value) && is_at_most(&value, &last));
    }
    machine.retry([value], move |machine, [value]| {
        let solved = is_at_most(&next, &last) && machine.unify_number(value, &next);
        next = machine.evaluator.binary(Binary::Add, next.clone(), Number::Int(1))?;
        Ok(if is_at_most(&next, &last) { Attempt::More(solved) } else { Attempt::Last(solved) })
    })
}

fn halt(machine: &mut Machine, [status]: [Cell; 1]) -> Outcome {
    Err(Fault::Halt(machine.integer_argument(status)? as i32).into())
}

fn open_bag(machine: &mut Machine, [result]: [Cell; 1]) -> Outcome {
    machine.check_partial_list(result)?;
    machine.open_bag();
    Ok(true)
}

fn add_to_bag(machine: &mut Machine, [template]: [Cell; 1]) -> Outcome {
    machine.add_to_bag(template).map(|()| true)
}

fn combine_in_bag(machine: &mut Machine, [operation, expression, _]: [Cell; 3]) -> Outcome {
    let operation = match operation.as_atom() {
        Some(name) if name == atom!("max") => Binary::Max,
        Some(name) if name == atom!("min") => Binary::Min,
        _ => Binary::Add,
    };
    let number = machine.evaluator.evaluate(&machine.heap, expression)?;
    machine.combine_in_bag(operation, number).map(|()| false)
}

fn close_bag(machine: &mut Machine, [result]: [Cell; 1]) -> Outcome {
    machine.close_bag(result)
}

fn push_deadline(machine: &mut Machine, [seconds, deadline]: [Cell; 2]) -> Outcome {
    let seconds = Number::from_term(&machine.heap, seconds).ok_or_else(|| expected("number", seconds))?;
    let time = Duration::try_from_secs_f64(seconds.to_float()?.max(0.0)).unwrap_or(Duration::MAX);
    let number = machine.push_deadline(time);
    Ok(machine.unify_count(deadline, number))
}

fn lift_deadline(machine: &mut Machine, [deadline]: [Cell; 1]) -> Outcome {
    machine.lift_deadline(machine.count_argument(deadline)?);
    Ok(true)
}
