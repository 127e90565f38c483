//! A clause as steps: each goal classified, the head made explicit, and the neck placed.
//!
//! Terms are cells of the clause's form. The arguments and the levels that cuts return to are further
//! variables, numbered after the form's own, so that one allocator places them all.

use super::code::Callee;
use super::{Kinds, Relation};
use crate::arithmetic::Comparison;
use crate::database::{BuiltinId, Goal};
use crate::term::Cell;

pub type Variable = usize;
/// Steps are numbered in the order in which their code is laid out.
pub type Position = u32;

pub struct Plan {
    /// What runs before any choice point is pushed. It fails by a jump.
    pub guard: Vec<Step>,
    pub neck: Neck,
    pub body: Vec<Step>,
    /// The first of the variables that stand for the arguments.
    pub first_argument: Variable,
    /// The level of the clause's cuts. It follows the arguments.
    pub level: Variable,
    pub variables: usize,
}

/// What becomes of the later clauses once the guard has succeeded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Neck {
    Last,
    Commit,
    Choice,
}

pub struct Step {
    pub action: Action,
    pub position: Position,
    /// The last position within it.
    pub end: Position,
    /// Each variable that occurs in it, once.
    pub variables: Vec<Variable>,
}

pub enum Action {
    Unify(Cell, Cell),
    Evaluate {
        result: Cell,
        expression: Cell,
    },
    Compare(Comparison, Cell, Cell),
    Test(Kinds, Cell),
    Relate(Relation, Cell, Cell),
    Argument {
        builtin: BuiltinId,
        position: Cell,
        term: Cell,
        argument: Cell,
    },
    Functor {
        builtin: BuiltinId,
        term: Cell,
        name: Cell,
        arity: Cell,
    },
    Builtin {
        builtin: BuiltinId,
        is_pure: bool,
        arguments: Vec<Cell>,
    },
    /// `name` is what to call instead, should the code become stale.
    Call {
        callee: Callee,
        name: Callee,
        arguments: Vec<Cell>,
    },
    /// Runs the goals that bindings have woken, by calling this.
    Wake(Callee),
    Cut {
        level: Variable,
        keep: u8,
    },
    SoftCut {
        level: Variable,
    },
    Fail,
    /// The last arm has no condition.
    Branches(Vec<Arm>),
    Site {
        is_last: bool,
        steps: Vec<Step>,
        goals: Vec<Goal>,
        marker: Variable,
        /// The template of the `findall/3` whose goal it ends.
        template: Option<Cell>,
    },
}

pub struct Arm {
    /// A condition that needs no choice point. Any other is part of the body, and ends in a cut.
    pub test: Option<Vec<Step>>,
    pub body: Vec<Step>,
    /// The level below the choice point for the later arms.
    pub level: Variable,
    /// False for a condition that commits, and whose failure leads to no other arm, as in `once/1`.
    pub has_else: bool,
    pub start: Position,
    pub end: Position,
}

impl Step {
    pub fn new(action: Action) -> Step {
        Step { action, position: 0, end: 0, variables: Vec::new() }
    }

    /// Whether it can be part of a guard: it needs no frame, no choice point and no mark of its own.
    pub fn is_shallow(&self) -> bool {
        match self.action {
            Action::Unify(..)
            | Action::Evaluate { .. }
            | Action::Argument { .. }
            | Action::Functor { .. } => true,
            Action::Builtin { is_pure, .. } => is_pure,
            _ => self.is_test(),
        }
    }

    /// Whether it never binds a variable.
    pub fn is_test(&self) -> bool {
        match &self.action {
            Action::Compare(..) | Action::Test(..) | Action::Relate(..) | Action::Fail => true,
            Action::Branches(arms) => {
                !has_choice(arms) && arms.iter().flat_map(Arm::steps).all(Step::is_test)
            }
            _ => false,
        }
    }

    pub fn keeps_registers(&self) -> bool {
        match &self.action {
            Action::Call { .. } | Action::Wake(_) | Action::Site { .. } => false,
            Action::Branches(arms) => {
                !has_choice(arms) && arms.iter().flat_map(Arm::steps).all(Step::keeps_registers)
            }
            _ => true,
        }
    }
}

impl Arm {
    pub fn new(test: Option<Vec<Step>>, body: Vec<Step>, level: Variable) -> Arm {
        Arm { test, body, level, has_else: true, start: 0, end: 0 }
    }

    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.test.iter().flatten().chain(&self.body)
    }
}

fn has_choice(arms: &[Arm]) -> bool {
    arms.iter().rev().skip(1).any(|arm| arm.test.is_none())
}
