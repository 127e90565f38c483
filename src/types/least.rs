//! The least defined type that contains some values, or some types.
//!
//! Every definition is tried. What falls on its parameters is gathered, and their least types are
//! found in the same way. Of the instances that fit, the answer is one that includes no other.

use rustc_hash::FxHashSet;

use super::membership::Stage;
use super::universe::LIST;
use super::{Node, Type, Universe};
use crate::term::{Cell, Terms};

/// Below so many levels of parameters, or after so many sets, the rest of a type is `any`.
const DEEPEST: usize = 16;
const MOST_SETS: usize = 400;

impl Universe {
    /// A parameter that no value constrains is [`Type::NOTHING`], as is the type of no values.
    pub fn least_type(&mut self, cells: &[Cell], values: &[Cell]) -> Type {
        let values = values.iter().map(|&value| cells.deref(value)).filter(|value| !value.is_var());
        self.least(&Values { cells, values: values.collect() }, DEEPEST, &mut { MOST_SETS })
    }

    /// [`Type::ANY`] if no other type contains them all.
    pub fn least_upper_bound(&mut self, types: &[Type]) -> Type {
        self.least(&Types(types.to_vec()), DEEPEST, &mut { MOST_SETS })
    }

    /// The parts of `types` that fall on each parameter of `pattern`. `None` if they cannot fit it.
    pub fn parts_at_parameters(
        &mut self,
        types: &[Type],
        pattern: Type,
        count: usize,
    ) -> Option<Vec<Vec<Type>>> {
        let mut parts = vec![Vec::new(); count];
        let mut seen = FxHashSet::default();
        let mut pending: Vec<_> = types.iter().map(|&member| (member, pattern, true)).collect();
        while let Some(pair @ (member, pattern, must_fit)) = pending.pop() {
            if !seen.insert(pair) || pattern == Type::ANY {
                continue;
            }
            if let Node::Parameter(index) = *self.node(pattern) {
                parts[index].push(member);
                continue;
            }
            let (own, wanted) = (self.shape(member), self.shape(pattern));
            let mut covered = wanted.covers_atomics(&own) && own.parameters.is_empty();
            for (functor, arguments) in &own.constructors {
                let matches = wanted.constructors_of(*functor);
                covered &= !matches.is_empty();
                for (_, patterns) in matches {
                    // Of several alternatives with one functor, any may be the one that fits.
                    let must_fit = must_fit && matches.len() == 1;
                    pending.extend(
                        arguments.iter().zip(patterns).map(|(&own, &wanted)| (own, wanted, must_fit)),
                    );
                }
            }
            match wanted.parameters.first() {
                _ if covered || wanted.is_any() => {}
                Some(&index) => parts[index].push(member),
                None if must_fit => return None,
                None => {}
            }
        }
        Some(parts)
    }

    fn least(&mut self, set: &impl Set, depth: usize, fuel: &mut usize) -> Type {
        if let Some(obvious) = set.obvious_type(self) {
            return obvious;
        }
        let mut best = Type::ANY;
        if depth == 0 || *fuel == 0 {
            return best;
        }
        *fuel -= 1;
        for definition in (1..self.definitions.len()).filter(|&definition| definition != LIST) {
            let (generic, count) = (self.generic(definition), self.definitions[definition].name.arity());
            // A definition with `sub(T)` can pass the whole set on, which says nothing about it.
            let Some(parts) = set.split(self, generic, count).filter(|parts| !parts.contains(set)) else {
                continue;
            };
            let arguments = parts.iter().map(|part| self.least(part, depth - 1, fuel)).collect();
            let candidate = self.intern(Node::Named(definition, arguments));
            let smaller = self.includes(best, candidate) && !self.includes(candidate, best);
            if smaller && set.lies_within(self, candidate) {
                best = candidate;
            }
        }
        best
    }
}

/// Something that has a least type.
trait Set: Sized + PartialEq {
    fn obvious_type(&self, universe: &mut Universe) -> Option<Type>;

    /// What falls on each of the `count` parameters of `pattern`, unless it cannot fit.
    fn split(&self, universe: &mut Universe, pattern: Type, count: usize) -> Option<Vec<Self>>;

    fn lies_within(&self, universe: &mut Universe, candidate: Type) -> bool;
}

struct Values<'a> {
    cells: &'a [Cell],
    values: Vec<Cell>,
}

impl PartialEq for Values<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values
    }
}

impl Set for Values<'_> {
    fn obvious_type(&self, _: &mut Universe) -> Option<Type> {
        self.values.is_empty().then_some(Type::NOTHING)
    }

    fn split(&self, universe: &mut Universe, pattern: Type, count: usize) -> Option<Vec<Self>> {
        let shape = universe.shape(pattern);
        let mut open = Vec::new();
        for &value in &self.values {
            if !(value.is_atomic() && shape.has_atomic(self.cells, value)) {
                universe.fit(self.cells, (value, pattern), Stage::Infer, &mut open).ok()?;
            }
        }
        let part = |parameter: Type| {
            let values = open.iter().filter(|(value, of)| *of == parameter && !value.is_var());
            Values { cells: self.cells, values: values.map(|&(value, _)| value).collect() }
        };
        Some(universe.parameters(count).into_iter().map(part).collect())
    }

    fn lies_within(&self, universe: &mut Universe, candidate: Type) -> bool {
        matches!(universe.node(candidate), Node::Named(_, arguments) if arguments.is_empty())
            || self.split(universe, candidate, 0).is_some()
    }
}

#[derive(PartialEq)]
struct Types(Vec<Type>);

impl Set for Types {
    /// One of the types themselves, if it has a name and contains the others.
    fn obvious_type(&self, universe: &mut Universe) -> Option<Type> {
        if self.0.contains(&Type::UNKNOWN) {
            return Some(Type::ANY);
        }
        if self.0.iter().all(|&member| member == Type::NOTHING) {
            return Some(Type::NOTHING);
        }
        let is_named =
            |universe: &Universe, of| matches!(universe.node(of), Node::Named(..) | Node::Parameter(_));
        // A pattern with an unknown part is empty, so inclusion alone would pass it.
        if self.0.iter().any(|&member| matches!(universe.node(member), Node::Compound(..))) {
            return None;
        }
        self.0
            .iter()
            .copied()
            .find(|&member| is_named(universe, member) && self.lies_within(universe, member))
    }

    fn split(&self, universe: &mut Universe, pattern: Type, count: usize) -> Option<Vec<Self>> {
        Some(universe.parts_at_parameters(&self.0, pattern, count)?.into_iter().map(Types).collect())
    }

    fn lies_within(&self, universe: &mut Universe, candidate: Type) -> bool {
        self.0.iter().all(|&member| universe.includes(candidate, member))
    }
}
