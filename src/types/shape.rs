//! The outermost layer of a type's values: one state of the tree automaton that recognises them.

use rustc_hash::FxHashSet;

use super::Type;
use crate::term::{Atom, Cell, Functor, Term, Terms};

/// A set of the built-in, infinite classes of values.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default, Debug)]
pub struct Kinds(u8);

impl Kinds {
    pub const INTEGER: Kinds = Kinds(1);
    pub const FLOAT: Kinds = Kinds(2);
    pub const NUMBER: Kinds = Kinds(1 | 2);
    pub const STRING: Kinds = Kinds(4);
    pub const CHAR: Kinds = Kinds(8);
    pub const ATOM: Kinds = Kinds(8 | 16);
    pub const ANY: Kinds = Kinds(u8::MAX);

    #[inline]
    pub fn contains(self, other: Kinds) -> bool {
        self.0 & other.0 == other.0
    }
}

pub type Constructor = (Functor, Box<[Type]>);

#[derive(Clone, Default, Debug)]
pub struct Shape {
    pub kinds: Kinds,
    /// Inclusive bounds, in order and with gaps between them.
    pub ranges: Vec<(i64, i64)>,
    pub atoms: FxHashSet<Atom>,
    /// The type parameters whose values belong here.
    pub parameters: Vec<usize>,
    /// In order of functor. Subtypes can bring the same functor more than once.
    pub constructors: Vec<Constructor>,
}

impl Shape {
    #[inline]
    pub fn is_any(&self) -> bool {
        self.kinds == Kinds::ANY
    }

    /// Whether a dereferenced, atomic term is a member.
    #[inline(always)]
    pub fn has_atomic(&self, cells: &[Cell], value: Cell) -> bool {
        match (value.as_int(), value.as_atom()) {
            (Some(integer), _) => self.kinds.contains(Kinds::INTEGER) || self.has_range((integer, integer)),
            (_, Some(atom)) => self.has_atom(atom),
            _ => self.has_boxed(cells, value),
        }
    }

    fn has_boxed(&self, cells: &[Cell], value: Cell) -> bool {
        match cells.view(value) {
            Term::Float(_) => self.kinds.contains(Kinds::FLOAT),
            Term::String(_) => self.kinds.contains(Kinds::STRING),
            _ => self.kinds.contains(Kinds::INTEGER),
        }
    }

    #[inline]
    pub fn constructors_of(&self, functor: Functor) -> &[Constructor] {
        let start = self.constructors.partition_point(|(other, _)| order(*other) < order(functor));
        let rest = &self.constructors[start..];
        &rest[..rest.iter().take_while(|(other, _)| *other == functor).count()]
    }

    /// Whether every member of `other` that is not a compound is a member of this.
    pub fn covers_leaves(&self, other: &Shape) -> bool {
        self.covers_atomics(other) && other.parameters.iter().all(|index| self.parameters.contains(index))
    }

    pub fn covers_atomics(&self, other: &Shape) -> bool {
        self.kinds.contains(other.kinds)
            && other.ranges.iter().all(|&range| self.has_range(range))
            && other.atoms.iter().all(|&atom| self.has_atom(atom))
    }

    /// Adds the members of `other`. [`Shape::normalised`] must follow.
    pub fn absorb(&mut self, other: &Shape) {
        self.add_kinds(other.kinds);
        self.ranges.extend(&other.ranges);
        self.atoms.extend(&other.atoms);
        self.parameters.extend(&other.parameters);
        self.constructors.extend_from_slice(&other.constructors);
    }

    pub fn add_kinds(&mut self, kinds: Kinds) {
        self.kinds.0 |= kinds.0;
    }

    pub fn normalised(mut self) -> Shape {
        if self.is_any() {
            return Shape { kinds: Kinds::ANY, ..Shape::default() };
        }
        self.ranges.sort_unstable();
        self.ranges.dedup_by(|next, kept| {
            let touching = next.0 <= kept.1 + 1;
            if touching {
                kept.1 = kept.1.max(next.1);
            }
            touching
        });
        self.constructors.sort_by(|a, b| (order(a.0), &a.1).cmp(&(order(b.0), &b.1)));
        self.constructors.dedup();
        self
    }

    /// The common members. `meet` gives the intersection of two argument types.
    pub fn intersection(&self, other: &Shape, mut meet: impl FnMut(Type, Type) -> Type) -> Shape {
        if self.is_any() || other.is_any() {
            return if self.is_any() { other.clone() } else { self.clone() };
        }
        let mut common = Shape { kinds: Kinds(self.kinds.0 & other.kinds.0), ..Shape::default() };
        for (one, another) in [(self, other), (other, self)] {
            common.atoms.extend(one.atoms.iter().filter(|&&atom| another.has_atom(atom)));
            if another.kinds.contains(Kinds::INTEGER) {
                common.ranges.extend(&one.ranges);
            }
        }
        for &(low, high) in &self.ranges {
            let overlaps = other.ranges.iter().map(|range| (low.max(range.0), high.min(range.1)));
            common.ranges.extend(overlaps.filter(|(low, high)| low <= high));
        }
        common.parameters.extend(self.parameters.iter().filter(|index| other.parameters.contains(index)));
        for (functor, arguments) in &self.constructors {
            for (_, others) in other.constructors_of(*functor) {
                let arguments = arguments.iter().zip(others).map(|(&a, &b)| meet(a, b)).collect();
                common.constructors.push((*functor, arguments));
            }
        }
        common.normalised()
    }

    #[inline]
    fn has_range(&self, (low, high): (i64, i64)) -> bool {
        self.kinds.contains(Kinds::INTEGER) || {
            let at = self.ranges.partition_point(|range| range.1 < low);
            self.ranges.get(at).is_some_and(|range| range.0 <= low && high <= range.1)
        }
    }

    #[inline]
    fn has_atom(&self, atom: Atom) -> bool {
        self.kinds.contains(Kinds::ATOM)
            || self.atoms.contains(&atom)
            || self.kinds.contains(Kinds::CHAR) && atom.as_char().is_some()
    }
}

#[inline]
fn order(functor: Functor) -> u64 {
    functor.header().bits()
}
