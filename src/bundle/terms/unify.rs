//! Unification and identity, in all the active lanes at once.

use smallvec::SmallVec;

use super::{Bundle, LARGEST_WALK, Mixture, is_atomic, is_mixture};
use crate::bundle::Obstacle;
use crate::bundle::lanes::Mask;
use crate::term::{Cell, Heap, Tag, Terms};

/// A clause's head is matched this deep without being built.
const DEEPEST_MATCH: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Relation {
    Unifiable,
    Identical,
}

/// Two terms that must agree.
struct Equation {
    sides: [Side; 2],
    /// The lanes that it concerns, if not all.
    lanes: Option<Mask>,
}

#[derive(Clone, Copy)]
struct Side {
    term: Cell,
    /// What a variable is bound to. For an option of a mixture this is the mixture: its normal form
    /// holds merged copies of compounds, and `setarg/3` can tell a copy from the original.
    whole: Cell,
}

type Equations = SmallVec<[Equation; 4]>;

impl Equation {
    fn new(left: Cell, right: Cell, lanes: Option<Mask>) -> Equation {
        Equation { sides: [left, right].map(|term| Side { term, whole: term }), lanes }
    }
}

impl Bundle {
    /// Keeps the lanes in which the terms unify.
    #[inline]
    pub fn unify(&mut self, left: Cell, right: Cell) -> Result<(), Obstacle> {
        let (left, right) = (self.heap.deref(left), self.heap.deref(right));
        if left == right {
        } else if left.is_var() && !right.is_var() && !is_mixture(right) {
            self.bind(left, right);
        } else if right.is_var() && !left.is_var() && !is_mixture(left) {
            self.bind(right, left);
        } else if left.is_atomic() && right.is_atomic() {
            self.active.clear();
        } else {
            self.solve(left, right, Relation::Unifiable)?;
        }
        Ok(())
    }

    /// Keeps the lanes in which the terms are identical.
    pub(super) fn keep_identical(&mut self, left: Cell, right: Cell) -> Result<(), Obstacle> {
        self.solve(left, right, Relation::Identical)
    }

    /// Unifies a term of a clause with one on the heap. While `is_fresh` holds, nothing on the heap
    /// refers to the frame.
    #[inline]
    pub fn match_term(
        &mut self,
        clause: &Heap,
        frame: usize,
        pattern: Cell,
        term: Cell,
        is_fresh: &mut bool,
    ) -> Result<(), Obstacle> {
        self.match_within(clause, frame, [pattern, term], is_fresh, DEEPEST_MATCH)
    }

    #[inline(always)]
    fn match_within(
        &mut self,
        clause: &Heap,
        frame: usize,
        [pattern, term]: [Cell; 2],
        is_fresh: &mut bool,
        depth: usize,
    ) -> Result<(), Obstacle> {
        if pattern.is_var() {
            let slot = frame + pattern.index();
            let value = self.heap[slot];
            if *is_fresh && value == Cell::variable(slot) {
                self.heap[slot] = term;
                return Ok(());
            }
            self.unify(value, term)
        } else if pattern.is_compound() {
            self.match_compound(clause, frame, [pattern, term], is_fresh, depth)
        } else {
            self.unify(pattern, term)
        }
    }

    fn match_compound(
        &mut self,
        clause: &Heap,
        frame: usize,
        [pattern, term]: [Cell; 2],
        is_fresh: &mut bool,
        depth: usize,
    ) -> Result<(), Obstacle> {
        let whole = self.heap.deref(term);
        let term = if is_mixture(whole) { self.normalise(whole, 0)? } else { whole };
        if term.is_compound() && depth > 0 {
            let is_struct = term.tag() == Tag::Struct;
            if term.tag() != pattern.tag() || is_struct && self.heap[term.index()] != clause[pattern.index()]
            {
                self.active.clear();
                return Ok(());
            }
            for (at, &argument) in (term.index() + usize::from(is_struct)..).zip(clause.arguments(pattern)) {
                self.match_within(clause, frame, [argument, self.heap[at]], is_fresh, depth - 1)?;
                if self.active.is_empty() {
                    break;
                }
            }
            return Ok(());
        }
        *is_fresh = false;
        let built = self.build(clause, frame, pattern)?;
        self.unify(built, whole)
    }

    fn solve(&mut self, left: Cell, right: Cell, relation: Relation) -> Result<(), Obstacle> {
        let mut pending = Equations::new();
        let mut equation = Equation::new(left, right, None);
        for _ in 0..LARGEST_WALK {
            self.reduce(equation, relation, &mut pending)?;
            match pending.pop() {
                Some(next) if !self.active.is_empty() => equation = next,
                _ => return Ok(()),
            }
        }
        Err(Obstacle::Size)
    }

    /// Settles the outermost layer of an equation, and leaves the rest in `pending`.
    fn reduce(
        &mut self,
        Equation { mut sides, mut lanes }: Equation,
        relation: Relation,
        pending: &mut Equations,
    ) -> Result<(), Obstacle> {
        if self.heap.deref(sides[0].term) == self.heap.deref(sides[1].term) {
            return Ok(());
        }
        if let Some(some) = &mut lanes {
            some.intersect(&self.active);
            if some.is_empty() {
                return Ok(());
            }
            lanes.take_if(|some| *some == self.active);
        }
        for side in &mut sides {
            side.term = self.heap.deref(side.term);
            if is_mixture(side.term) {
                side.term = self.normalise(side.term, 0)?;
            }
        }
        // A variable goes first, and of two the younger; then a mixture.
        let rank = |side: &Side| (side.term.is_var().then_some(side.term.index()), is_mixture(side.term));
        if rank(&sides[0]) < rank(&sides[1]) {
            sides.swap(0, 1);
        }
        let [left, right] = sides.map(|side| side.term);
        let binds = left.is_var() && relation == Relation::Unifiable;
        if left == right {
        } else if binds && !self.can_be(right, left)? {
            let whole = self.heap.deref(sides[1].whole);
            let holds_copies = right.is_compound() || is_mixture(right);
            let value = if holds_copies && !self.can_be(whole, left)? { whole } else { right };
            match lanes {
                Some(lanes) => self.bind_in(lanes, left, value),
                None => self.bind(left, value),
            }
        } else if is_mixture(left) {
            self.take_apart(sides[0], sides[1], lanes, relation, pending);
        } else if is_mixture(right) {
            self.take_apart(sides[1], sides[0], lanes, relation, pending);
        } else if self.clash(left, right, relation) {
            self.fail_in(lanes.as_ref());
        } else if left.is_compound() {
            let arguments = self.heap.arguments(left).iter().zip(self.heap.arguments(right));
            pending.extend(arguments.rev().map(|(&left, &right)| Equation::new(left, right, lanes.clone())));
        } else if let Some(lanes) = lanes {
            let mut equal = lanes.clone();
            self.keep_equal(&mut equal, left, right);
            self.active.subtract(&lanes.without(&equal));
        } else {
            let mut active = std::mem::take(&mut self.active);
            self.keep_equal(&mut active, left, right);
            self.active = active;
        }
        Ok(())
    }

    /// Whether a term is a mixture that in some lane is the variable, which so cannot be bound to it.
    fn can_be(&mut self, term: Cell, variable: Cell) -> Result<bool, Obstacle> {
        let term = if is_mixture(term) { self.normalise(term, 0)? } else { term };
        Ok(is_mixture(term) && Mixture::of(term).options(self.heap.cells()).contains(&variable))
    }

    /// Makes an equation of each option of a mixture, for the lanes that pick it.
    fn take_apart(
        &mut self,
        mixed: Side,
        other: Side,
        lanes: Option<Mask>,
        relation: Relation,
        pending: &mut Equations,
    ) {
        let mixture = Mixture::of(mixed.term);
        let selector = mixture.selector(self.heap.cells());
        let mut rest = lanes.unwrap_or_else(|| self.active.clone());
        let (count, start) = (mixture.options(self.heap.cells()).len(), pending.len());
        let mut has_clash = false;
        for number in 0..count {
            let term = mixture.options(self.heap.cells())[number];
            if self.clash(term, other.term, relation) {
                has_clash = true;
                continue;
            }
            let mut picked = rest.clone();
            if has_clash || number + 1 < count {
                self.keep_equal(&mut picked, selector, Cell::int(number as i64));
            }
            rest.subtract(&picked);
            let equation =
                Equation { sides: [Side { term, whole: mixed.whole }, other], lanes: Some(picked) };
            // Variables come last: with the failing lanes gone, they are more often bound in all.
            pending.insert(if term.is_var() { start } else { pending.len() }, equation);
        }
        self.active.subtract(&rest);
    }

    /// Whether two terms disagree in every lane, by their outermost layers alone.
    fn clash(&self, left: Cell, right: Cell, relation: Relation) -> bool {
        if left == right || is_mixture(right) {
            false
        } else if left.is_var() || right.is_var() {
            relation == Relation::Identical
        } else if is_atomic(left) || is_atomic(right) {
            is_atomic(left) != is_atomic(right) || left.is_atomic() && right.is_atomic()
        } else {
            self.heap.key(left) != self.heap.key(right)
        }
    }

    fn fail_in(&mut self, lanes: Option<&Mask>) {
        match lanes {
            Some(lanes) => self.active.subtract(lanes),
            None => self.active.clear(),
        }
    }
}
