//! Success conditions: what a clause demands of its call, and when two clauses cannot both be satisfied.
//!
//! A condition speaks of the arguments as they were at the call. So it uses only those that the clause
//! cannot have bound: the outermost layer of an instantiated argument, and any part of a ground one.

use smallvec::{SmallVec, smallvec};

use super::bindings::Bindings;
use super::shape::{Argument, Shape};
use crate::database::Form;
use crate::term::{Cell, Tag, Terms};

/// Conditions are taken from the head and from this many goals after it.
const LONGEST_GUARD: usize = 4;
/// How many subterms of a head, or of one side of a test, are looked at.
const MOST_PARTS: usize = 24;
/// Integers up to this size compare with floats exactly.
const EXACT_AS_FLOAT: u64 = 1 << 53;

/// The results of a comparison with which a test succeeds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Relation(u8);

impl Relation {
    pub const LESS: Relation = Relation(1);
    pub const EQUAL: Relation = Relation(2);
    pub const GREATER: Relation = Relation(4);
    pub const AT_MOST: Relation = Relation(1 | 2);
    pub const AT_LEAST: Relation = Relation(2 | 4);
    /// The only one that NaN satisfies, so it needs no bit for that.
    pub const DIFFERENT: Relation = Relation(1 | 4);

    pub fn holds(self, left: i64, right: i64) -> bool {
        self.meets(Relation(1 << (left.cmp(&right) as i8 + 1)))
    }

    fn meets(self, other: Relation) -> bool {
        self.0 & other.0 != 0
    }

    fn reversed(self) -> Relation {
        Relation(self.0 & 2 | self.0 >> 2 | (self.0 & 1) << 2)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Comparison {
    Unification,
    /// `\=`, `==`, `@<` and the like.
    Terms(Relation),
    /// `numeric` if evaluating the sides again must give the same values.
    Arithmetic {
        relation: Relation,
        numeric: bool,
    },
}

/// A term in prefix order. A variable stands for a part of the call: its index spells the way there.
type Operand = SmallVec<[Cell; 2]>;

struct Test {
    /// How many goals have succeeded once it has.
    stage: usize,
    comparison: Comparison,
    left: Operand,
    right: Operand,
    /// Whether all its parts were ground at the call.
    fixed: bool,
}

struct Part {
    variable: Cell,
    path: Cell,
    fixed: bool,
}

#[derive(Default)]
pub struct Condition {
    /// The arguments that are instantiated at the call, after the head and after each further goal.
    shapes: Vec<Shape>,
    stages: usize,
    /// The goals up to this stage can do nothing but bind or fail.
    quiet_stage: usize,
    parts: SmallVec<[Part; 4]>,
    tests: Vec<Test>,
}

impl Condition {
    /// The condition of a head that may unify with the call.
    pub fn of_head(form: &Form, pattern: &[Argument], bindings: &Bindings) -> Condition {
        let mut condition = Condition::default();
        condition.add_stage(form, pattern, bindings, true);
        let mut pending: SmallVec<[(Cell, usize, bool); 8]> = SmallVec::new();
        // Ground arguments come off the stack first, so that they are the ones that name a variable.
        for fixed in [false, true] {
            let arguments = (1..16).zip(form.head.iter().zip(pattern));
            let chosen = arguments.filter(|(_, (_, call))| call.shape().ground == fixed);
            let bound = chosen.filter(|(_, (_, call))| !matches!(call, Argument::Free));
            pending.extend(bound.map(|(path, (&cell, _))| (cell, path, fixed)));
        }
        for _ in 0..MOST_PARTS {
            let Some((cell, path, fixed)) = pending.pop() else { break };
            if cell.is_compound() && path < 1 << 32 {
                let arguments = (1..16).zip(form.terms.arguments(cell));
                pending.extend(arguments.map(|(step, &cell)| (cell, path << 4 | step, fixed)));
            } else {
                condition.add_part(Part { variable: cell, path: Cell::variable(path), fixed });
            }
        }
        condition
    }

    /// Whether the goal at this position, counted from 0, can still add to the condition.
    pub fn is_open_at(&self, position: usize) -> bool {
        self.stages == position + 1 && position < LONGEST_GUARD
    }

    /// Notes that one more goal has succeeded.
    pub fn add_stage(&mut self, form: &Form, pattern: &[Argument], bindings: &Bindings, quiet: bool) {
        let instantiated = form.head.iter().zip(pattern).filter(|(_, call)| call.shape().is_nonvar());
        self.shapes.extend(instantiated.map(|(&cell, _)| bindings.outermost(&form.terms, cell)));
        if quiet {
            self.quiet_stage = self.stages;
        }
        self.stages += 1;
    }

    /// Notes that the goal of the next stage is a comparison.
    pub fn add_test(&mut self, form: &Form, comparison: Comparison, left: Cell, right: Cell) {
        let mut fixed = true;
        if let Some(left) = self.operand(form, left, &mut fixed)
            && let Some(right) = self.operand(form, right, &mut fixed)
        {
            self.tests.push(Test { stage: self.stages, comparison, left, right, fixed });
        }
    }

    /// After how many of its goals a later clause is sure to fail, and with no effect on the way.
    pub fn excludes(&self, later: &Condition) -> Option<usize> {
        let demanded = later.stage(later.quiet_stage);
        let by_shape = (0..self.stages).find(|&stage| disjoint(self.stage(stage), demanded));
        if by_shape == Some(0) {
            return by_shape;
        }
        // A test that could raise cannot, once the same sides have been compared without an error.
        let reached = || later.tests.iter().filter(|test| test.stage <= later.quiet_stage + 1);
        let by_test = self.tests.iter().find(|own| reached().any(|other| own.surely_contradicts(other)));
        by_shape.into_iter().chain(by_test.map(|test| test.stage)).min()
    }

    /// Whether both clauses are unlikely to give a solution to one call. This steers speed only.
    pub fn seems_to_exclude(&self, other: &Condition) -> bool {
        let is_guard = |test: &Test| test.comparison != Comparison::Unification;
        let clash = |own: &Test, other: &Test| {
            (own.fixed && other.fixed || is_guard(own) || is_guard(other)) && own.contradicts(other)
        };
        disjoint(self.stage(self.stages - 1), other.stage(other.stages - 1))
            || self.tests.iter().any(|own| other.tests.iter().any(|other| clash(own, other)))
    }

    fn stage(&self, stage: usize) -> &[Shape] {
        let width = self.shapes.len() / self.stages;
        &self.shapes[stage * width..][..width]
    }

    fn add_part(&mut self, part: Part) {
        let (right, fixed) = match self.parts.iter().find(|earlier| earlier.variable == part.variable) {
            Some(earlier) => (earlier.path, earlier.fixed && part.fixed),
            None if part.variable.is_var() => return self.parts.push(part),
            None if part.variable.is_pointer() => return,
            None => (part.variable, part.fixed),
        };
        let (left, right) = (smallvec![part.path], smallvec![right]);
        self.tests.push(Test { stage: 0, comparison: Comparison::Unification, left, right, fixed });
    }

    fn operand(&self, form: &Form, term: Cell, fixed: &mut bool) -> Option<Operand> {
        let mut operand = Operand::new();
        let mut pending: SmallVec<[Cell; 8]> = smallvec![term];
        while let Some(cell) = pending.pop() {
            if operand.len() > MOST_PARTS {
                return None;
            } else if cell.is_var() {
                let part = self.parts.iter().find(|part| part.variable == cell)?;
                *fixed &= part.fixed;
                operand.push(part.path);
            } else if cell.tag() == Tag::Boxed {
                operand.extend(form.terms.box_cells(cell).iter().copied());
            } else {
                operand.extend(form.terms.key(cell));
                pending.extend(form.terms.arguments(cell).iter().copied());
            }
        }
        Some(operand)
    }
}

fn disjoint(some: &[Shape], others: &[Shape]) -> bool {
    some.iter().zip(others).any(|(one, other)| !one.overlaps(other))
}

impl Test {
    fn surely_contradicts(&self, other: &Test) -> bool {
        // A ground expression such as `random(9)` can satisfy both `X < 5` and `X >= 5`.
        let repeatable =
            |test: &Test| !matches!(test.comparison, Comparison::Arithmetic { numeric: false, .. });
        self.fixed && other.fixed && (repeatable(self) || repeatable(other)) && self.contradicts(other)
    }

    fn contradicts(&self, other: &Test) -> bool {
        let arithmetic = self.is_arithmetic() || other.is_arithmetic();
        let (Some(own), Some(others)) = (self.relation(arithmetic), other.relation(arithmetic)) else {
            return false;
        };
        self.readings(own).iter().any(|&(left, own, right)| {
            other.readings(others).iter().any(|&(other_left, others, other_right)| {
                left == other_left && incompatible((own, right), (others, other_right), arithmetic)
            })
        })
    }

    fn is_arithmetic(&self) -> bool {
        matches!(self.comparison, Comparison::Arithmetic { .. })
    }

    /// Its meaning as a comparison of values or of terms. Being a given integer is both.
    fn relation(&self, arithmetic: bool) -> Option<Relation> {
        let relation = match self.comparison {
            Comparison::Unification => Relation::EQUAL,
            Comparison::Terms(relation) | Comparison::Arithmetic { relation, .. } => relation,
        };
        let is_an_integer =
            relation == Relation::EQUAL && self.left.len() == 1 && integer(&self.right).is_some();
        (arithmetic == self.is_arithmetic() || is_an_integer).then_some(relation)
    }

    fn readings(&self, relation: Relation) -> [(&[Cell], Relation, &[Cell]); 2] {
        [(&self.left, relation, &self.right), (&self.right, relation.reversed(), &self.left)]
    }
}

/// Whether nothing stands in both relations.
fn incompatible(one: (Relation, &[Cell]), other: (Relation, &[Cell]), arithmetic: bool) -> bool {
    if one.1 == other.1 {
        return !one.0.meets(other.0);
    }
    if !arithmetic {
        let is_constant = |(relation, operand): (Relation, &[Cell])| {
            relation == Relation::EQUAL && matches!(operand, [cell] if !cell.is_var())
        };
        return is_constant(one) && is_constant(other);
    }
    let (Some(first), Some(second)) = (integer(one.1), integer(other.1)) else { return false };
    let (low, high) = if first < second { (one.0, other.0) } else { (other.0, one.0) };
    !low.meets(Relation::GREATER) && !high.meets(Relation::LESS)
}

fn integer(operand: &[Cell]) -> Option<i64> {
    let &[cell] = operand else { return None };
    cell.as_int().filter(|value| value.unsigned_abs() < EXACT_AS_FLOAT)
}
