//! Inclusion and intersection of regular types.
//!
//! Both come down to one question: has this type a value that that one lacks? For a constructor the
//! answer depends on the same question about its arguments, so the questions form Horn clauses, and
//! since values are finite the least model answers them.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::shape::Constructor;
use super::{Type, Universe};
use crate::term::Functor;

/// Inclusion in a union is exponential in how many of its members share a functor. Past so many cases
/// for one constructor, it is taken not to hold.
const MOST_CASES: usize = 1 << 16;

/// A type, and the type whose values are taken away from it.
type Difference = (Type, Type);

impl Universe {
    /// Whether every value of `inner` is a value of `outer`.
    pub fn includes(&mut self, outer: Type, inner: Type) -> bool {
        outer == inner || outer == Type::ANY || !self.is_inhabited((inner, outer))
    }

    pub fn equivalent(&mut self, one: Type, other: Type) -> bool {
        self.includes(one, other) && self.includes(other, one)
    }

    /// The common values, under the name of one of the two if it has no others. `None` if there are none.
    pub fn intersection(&mut self, one: Type, other: Type) -> Option<Type> {
        let common = self.narrowed(one, other);
        (one == other || !self.includes(Type::NOTHING, common)).then_some(common)
    }

    /// Like [`Universe::intersection`], but the result may be empty.
    pub fn narrowed(&mut self, one: Type, other: Type) -> Type {
        if self.includes(other, one) {
            one
        } else if self.includes(one, other) {
            other
        } else {
            self.meet(one, other)
        }
    }

    /// Whether `any` is part of a type, so that a complete value can still hold variables.
    pub fn has_any(&mut self, of: Type) -> bool {
        let mut reached = IndexSet::<Type, FxBuildHasher>::from_iter([of]);
        let mut at = 0;
        while let Some(&part) = reached.get_index(at) {
            let shape = self.shape(part);
            if shape.is_any() {
                return true;
            }
            reached.extend(shape.constructors.iter().flat_map(|(_, parts)| parts));
            at += 1;
        }
        false
    }

    /// If a type is just the lists of some type, that one.
    pub fn element_type(&mut self, of: Type) -> Option<Type> {
        let shape = self.shape(of);
        let [(_, parts)] = shape.constructors_of(Functor::LIST) else { return None };
        let list = self.list_of(parts[0]);
        self.equivalent(of, list).then_some(parts[0])
    }

    fn is_inhabited(&mut self, question: Difference) -> bool {
        if let Some(&known) = self.differences.get(&question) {
            return known;
        }
        let mut questions: IndexSet<Difference, FxBuildHasher> = [question].into_iter().collect();
        // Each rule is the question that it answers, and how many of its premises are not yet proved.
        let mut rules: Vec<(usize, usize)> = Vec::new();
        let mut waiting: Vec<Vec<usize>> = Vec::new();
        let mut proved = Vec::new();
        let mut at = 0;
        while let Some(&difference) = questions.get_index(at) {
            for premises in self.ways_to_inhabit(difference) {
                if premises.is_empty() {
                    proved.push(at);
                }
                rules.push((at, premises.len()));
                for premise in premises {
                    let number = questions.insert_full(premise).0;
                    waiting.resize(questions.len(), Vec::new());
                    waiting[number].push(rules.len() - 1);
                }
            }
            at += 1;
        }
        let mut inhabited = vec![false; questions.len()];
        while let Some(number) = proved.pop() {
            inhabited[number] = true;
            for rule in waiting.get_mut(number).map(std::mem::take).unwrap_or_default() {
                rules[rule].1 -= 1;
                if rules[rule].1 == 0 {
                    proved.push(rules[rule].0);
                }
            }
        }
        self.differences.extend(questions.into_iter().zip(inhabited));
        self.differences[&question]
    }

    /// The difference has a value if, for one of these ways, all of its differences have.
    fn ways_to_inhabit(&mut self, (kept, removed): Difference) -> Vec<Vec<Difference>> {
        let (own, other) = (self.shape(kept), self.shape(removed));
        let settled = self.differences.get(&(kept, removed)).copied();
        if settled == Some(false) || kept == removed || other.is_any() {
            return Vec::new();
        }
        if settled == Some(true) || !other.covers_leaves(&own) {
            return vec![Vec::new()];
        }
        let ways =
            |(functor, arguments): &Constructor| self.escapes(arguments, other.constructors_of(*functor));
        own.constructors.iter().flat_map(ways).collect()
    }

    /// A tuple is outside all `rivals` if for each there is an argument in which it is outside that one.
    fn escapes(&mut self, arguments: &[Type], rivals: &[Constructor]) -> Vec<Vec<Difference>> {
        if rivals.iter().any(|(_, rival)| **rival == *arguments) {
            return Vec::new();
        }
        let cases = arguments.len().saturating_pow(rivals.len() as u32);
        if cases > MOST_CASES {
            return vec![Vec::new()];
        }
        let way = |mut case: usize| {
            let mut removed = vec![Vec::new(); arguments.len()];
            for (_, rival) in rivals {
                let position = case % arguments.len();
                removed[position].push(rival[position]);
                case /= arguments.len();
            }
            arguments.iter().zip(removed).map(|(&kept, removed)| (kept, self.join(removed))).collect()
        };
        (0..cases).map(way).collect()
    }
}
