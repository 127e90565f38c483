//! The goals of a clause, numbered as users count them.

use crate::database::{Form, Goal, Guard};
use crate::term::{Functor, paced};

/// A goal of the program. Clauses and goals count from 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct GoalName {
    pub functor: Functor,
    pub clause: usize,
    /// See [`Call::ordinal`].
    pub goal: usize,
}

pub struct Call {
    /// Its number among the calls of the form, from 0.
    pub number: usize,
    /// Its number among the calls and cuts of the clause, from 1.
    pub ordinal: usize,
    /// Which goal of `form.body` it is or lies in, from 0.
    pub position: usize,
    /// Whether it lies in a condition or under a negation.
    pub is_test: bool,
    pub functor: Functor,
}

/// The calls of a clause at any depth, in source order.
pub fn calls<'a>(form: &'a Form) -> Vec<Call> {
    let mut calls = Vec::with_capacity(form.calls);
    let mut ordinal = 0;
    let mut pending = Vec::new();
    for (position, goal) in paced(&form.body).enumerate() {
        let mut next = Some((goal, false));
        while let Some((goal, is_test)) = next.take().or_else(|| pending.pop()) {
            let mut push =
                |goals: &'a [Goal], is_test| pending.extend(goals.iter().rev().map(|goal| (goal, is_test)));
            match goal {
                Goal::Call { number, functor, .. } => {
                    ordinal += 1;
                    calls.push(Call { number: *number, ordinal, position, is_test, functor: *functor });
                }
                Goal::Cut => ordinal += 1,
                Goal::Fail => {}
                Goal::Branches(branches) => {
                    for branch in branches.iter().rev() {
                        push(&branch.body, is_test);
                        if let Guard::If(test) | Guard::SoftIf(test) = &branch.guard {
                            push(test, true);
                        }
                    }
                }
                Goal::Findall { body, .. } => push(body, is_test),
            }
        }
    }
    calls
}
