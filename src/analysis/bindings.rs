//! What is known of the variables of one clause at one point of its body.
//!
//! The clause's own terms are unified for real, so aliasing inside a clause is exact. Only the leaves
//! are abstract. A free leaf is unbound, distinct from the other leaves, and part of none of them.

use smallvec::{SmallVec, smallvec};

use super::shape::{Argument, Exit, Leaf, Shape};
use crate::database::Form;
use crate::term::{Cell, Heap, Tag, Terms, step_number};

/// Steps allowed for each cell of a clause. Cyclic and heavily shared terms run out of them.
const FUEL_PER_CELL: usize = 64;

pub type Pattern = SmallVec<[Argument; 6]>;

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Free,
    Bound(Cell),
    Abstract(Shape),
}

/// Every method takes the terms of the clause. Those that return a flag return false on certain failure.
#[derive(Clone)]
pub struct Bindings {
    values: Vec<Value>,
    /// Once this is zero, nothing is known of any variable.
    fuel: usize,
}

impl Bindings {
    pub fn new(form: &Form) -> Bindings {
        Bindings { values: vec![Value::Free; form.variables], fuel: FUEL_PER_CELL * (form.terms.top() + 16) }
    }

    /// A copy, for one branch.
    pub fn fork(&mut self) -> Bindings {
        self.fuel = self.fuel.saturating_sub(self.values.len() / 4);
        if self.fuel == 0 { Bindings { values: Vec::new(), fuel: 0 } } else { self.clone() }
    }

    /// Follows bindings to a term of the clause or to a leaf.
    pub fn resolve(&self, mut cell: Cell) -> Cell {
        while let Some(&Value::Bound(value)) = self.value(cell) {
            cell = value;
        }
        cell
    }

    pub fn is_free(&self, cell: Cell) -> bool {
        matches!(self.value(self.resolve(cell)), Some(Value::Free))
    }

    /// A shape of the term that takes no walk over it.
    pub fn outermost(&self, terms: &Heap, cell: Cell) -> Shape {
        let cell = self.resolve(cell);
        match self.value(cell) {
            Some(Value::Abstract(shape)) => *shape,
            _ => Shape::outermost(terms, cell),
        }
    }

    pub fn shape(&mut self, terms: &Heap, cell: Cell) -> Shape {
        self.shape_noting(terms, cell, |_| {})
    }

    pub fn call_pattern(&mut self, terms: &Heap, arguments: &[Cell]) -> Pattern {
        let mut free: SmallVec<[Cell; 8]> = SmallVec::new();
        let mut pattern = Pattern::new();
        for &cell in arguments {
            pattern.push(Argument::Shape(self.shape_noting(terms, cell, |leaf| free.push(leaf))));
        }
        for (argument, &cell) in pattern.iter_mut().zip(arguments) {
            let leaf = self.resolve(cell);
            if self.is_free(leaf) && self.spend(free.len() / 8) {
                let is_alone = free.iter().filter(|&&other| other == leaf).count() == 1;
                *argument = if is_alone { Argument::Free } else { Argument::ANY };
            }
        }
        pattern
    }

    pub fn exit_pattern(&mut self, terms: &Heap, head: &[Cell]) -> impl Iterator<Item = Exit> {
        head.iter().enumerate().map(move |(at, &cell)| {
            let cell = self.resolve(cell);
            let mut earlier = (0..=u8::MAX).zip(&head[..at]);
            let same_as = earlier.find(|&(_, &other)| self.resolve(other) == cell).map(|(at, _)| at);
            Exit { shape: self.shape(terms, cell), same_as }
        })
    }

    /// Unifies a term with an unknown one of this shape. No leaf of it stays free.
    pub fn constrain(&mut self, terms: &Heap, term: Cell, shape: &Shape) -> bool {
        let mut pending: SmallVec<[(Cell, Shape); 4]> = SmallVec::new();
        let mut next = Some((term, *shape));
        while let Some((cell, shape)) = next.take().or_else(|| pending.pop()) {
            if !self.spend(1) {
                break;
            }
            let cell = self.resolve(cell);
            if cell.is_var() {
                let Some(both) = self.outermost(terms, cell).meet(&shape) else { return false };
                self.values[cell.index()] = Value::Abstract(both);
            } else if shape.is_nonvar() && !Shape::outermost(terms, cell).overlaps(&shape) {
                return false;
            } else if let (Tag::List, &[head, tail]) = (cell.tag(), terms.arguments(cell)) {
                pending.push((tail, shape.tail()));
                next = Some((head, shape.head()));
            } else {
                pending.extend(terms.arguments(cell).iter().map(|&argument| (argument, shape.inside())));
            }
        }
        true
    }

    pub fn unify(&mut self, terms: &Heap, left: Cell, right: Cell) -> bool {
        let mut pending: SmallVec<[(Cell, Cell); 8]> = smallvec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            if !self.spend(1) {
                break;
            }
            let is_held = left.is_var() || right.is_var();
            let (mut left, mut right) = (self.resolve(left), self.resolve(right));
            if left == right {
                continue;
            }
            if self.is_free(right) || !left.is_var() {
                (left, right) = (right, left);
            }
            if left.is_var() {
                if let Value::Abstract(shape) = self.values[left.index()]
                    && !self.constrain(terms, right, &shape)
                {
                    return false;
                }
                self.values[left.index()] = Value::Bound(right);
            } else if terms.key(left) != terms.key(right) {
                return false;
            } else if is_held && left.tag() == Tag::Struct {
                // `setarg/3` may have replaced its arguments since it was built, though only by ground terms.
                let is_ground = self.shape(terms, left).ground || self.shape(terms, right).ground;
                let shape = if is_ground { Shape::GROUND } else { Shape::NONVAR };
                if !(self.constrain(terms, left, &shape) && self.constrain(terms, right, &shape)) {
                    return false;
                }
            } else {
                let (lefts, rights) = (terms.arguments(left), terms.arguments(right));
                pending.extend(lefts.iter().copied().zip(rights.iter().copied()));
            }
        }
        true
    }

    /// Keeps only what also holds at the end of another branch.
    pub fn join(&mut self, terms: &Heap, mut other: Bindings) {
        self.fuel = self.fuel.min(other.fuel);
        let mut absorbed = Vec::new();
        let mut joined = Vec::new();
        for at in 0..self.values.len().min(other.values.len()) {
            if self.values[at] != other.values[at] {
                let own = self.shape_noting(terms, Cell::variable(at), |leaf| absorbed.push(leaf));
                let others = other.shape_noting(terms, Cell::variable(at), |leaf| absorbed.push(leaf));
                joined.push((at, own.join(&others)));
            }
        }
        self.fuel = self.fuel.min(other.fuel);
        if self.fuel == 0 {
            return;
        }
        // A leaf inside a term that is now abstract could be bound through that term.
        for leaf in absorbed {
            self.values[leaf.index()] = Value::Abstract(Shape::ANY);
        }
        for (at, shape) in joined {
            self.values[at] = Value::Abstract(shape);
        }
    }

    fn value(&self, cell: Cell) -> Option<&Value> {
        (cell.is_var() && self.fuel > 0).then(|| &self.values[cell.index()])
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(steps);
        step_number(self.fuel);
        self.fuel > 0
    }

    fn shape_noting(&mut self, terms: &Heap, cell: Cell, mut free_leaf: impl FnMut(Cell)) -> Shape {
        let values = &self.values;
        let variable = |variable: Cell| match values[variable.index()] {
            Value::Bound(value) => Leaf::Term(value),
            Value::Abstract(shape) => Leaf::Shape(shape),
            Value::Free => {
                free_leaf(variable);
                Leaf::Shape(Shape::ANY)
            }
        };
        Shape::of_term(terms, cell, &mut self.fuel, variable).unwrap_or(Shape::ANY)
    }
}
