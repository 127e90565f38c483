//! Names that stand for other names: what a module imports, and where it looks for the rest.
//!
//! Links are followed when a goal is resolved, so modules may be loaded and reloaded in any order.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Database, PredicateId, Space};
use crate::term::{Atom, Functor};

/// Ends the walk round a ring of imports.
const MOST_STEPS: usize = 1 << 11;

/// Where a module looks for a predicate that it neither defines nor imports.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Parent {
    /// Among the global predicates, then in the system.
    Program,
    System,
    Module(Atom),
}

#[derive(Default)]
pub(super) struct Links {
    imports: FxHashMap<Functor, Functor>,
    parents: FxHashMap<Atom, Parent>,
    /// For a name, the predicates that goals reached by way of it.
    reached: FxHashMap<Functor, SmallVec<[PredicateId; 2]>>,
}

impl Database {
    /// Makes `name` stand for `target`, or for nothing, while it has no definition of its own.
    pub fn link(&mut self, name: Functor, target: Option<Functor>) {
        let before = match target {
            Some(target) => self.links.imports.insert(name, target),
            None => self.links.imports.remove(&name),
        };
        if before != target {
            self.note_new_meaning(name);
        }
    }

    /// What `name` is linked to. A typed predicate goes with its plain name.
    #[inline]
    pub fn link_of(&self, name: Functor) -> Option<Functor> {
        let target = |name| self.links.imports.get(&name).copied();
        target(name).or_else(|| name.untyped().and_then(|(plain, count)| Some(target(plain)?.typed(count))))
    }

    /// Every linked name, with its target.
    pub fn links(&self) -> impl Iterator<Item = (Functor, Functor)> {
        self.links.imports.iter().map(|(&name, &target)| (name, target))
    }

    pub fn set_parent(&mut self, module: Atom, parent: Parent) {
        if self.links.parents.insert(module, parent) != Some(parent) {
            let mut own: Vec<Functor> = self.links.reached.keys().copied().collect();
            own.retain(|name| name.name().module() == Some(module));
            own.into_iter().for_each(|name| self.note_new_meaning(name));
        }
    }

    /// The name that `name` was imported from in the end, or else itself.
    pub fn origin(&self, name: Functor) -> Functor {
        let step = |&name: &Functor| self.link_of(name).filter(|_| self.defined(Space::User, name).is_none());
        std::iter::successors(Some(name), step).take(MOST_STEPS).last().unwrap_or(name)
    }

    /// Where the search for a goal of the program ends: at a definition, or at the last name to try.
    pub fn meaning(&self, name: Functor) -> (Space, Functor) {
        self.search(name).last().unwrap_or((Space::User, name))
    }

    /// The plain name of a built-in or library predicate, if `name` means that and so would the plain one.
    pub(super) fn simplified(&self, name: Functor) -> Functor {
        if name.name().module().is_none() {
            return name;
        }
        let (_, found) = self.meaning(name);
        let is_unclaimed = self.defined(Space::User, found).is_none() && self.link_of(found).is_none();
        let is_system = self.defined(Space::System, found).is_some() && found == name.plain();
        if is_system && is_unclaimed { found } else { name }
    }

    #[inline]
    pub(super) fn is_linked(&self, name: Functor) -> bool {
        name.name().is_qualified() || self.link_of(name).is_some()
    }

    /// [`Database::resolve`] for a name that is linked or belongs to a module.
    pub(super) fn resolve_linked(&mut self, name: Functor) -> PredicateId {
        let way: SmallVec<[(Space, Functor); 4]> = self.search(name).collect();
        let (space, last) = way[way.len() - 1];
        let own = self.defined(space, last).filter(|&id| !self[id].is_source);
        let found = own.or_else(|| self.system_predicate(last));
        let id = found.unwrap_or_else(|| self.intern(Space::User, name));
        for (_, passed) in way {
            let reached = self.links.reached.entry(passed).or_default();
            if !reached.contains(&id) {
                reached.push(id);
            }
        }
        id
    }

    /// Goals that reached a namesake, or any predicate by way of `name`, may now reach another.
    pub(super) fn note_new_meaning(&mut self, name: Functor) {
        let namesakes = [(Space::System, name.plain()), (Space::System, name), (Space::User, name)];
        let namesakes = namesakes.map(|(space, name)| self.find(space, name));
        let reached = self.links.reached.remove(&name).unwrap_or_default();
        for id in namesakes.into_iter().flatten().chain(reached) {
            self.note_change(id, true);
        }
    }

    /// The names that are tried for a goal, in order.
    fn search(&self, name: Functor) -> impl Iterator<Item = (Space, Functor)> {
        let step = |&(space, name): &(Space, Functor)| {
            let own = self.defined(space, name);
            if space == Space::System || own.is_some_and(|own| !self[own].is_source) {
                return None;
            }
            // The entry of a typed predicate, under either of its names.
            if own.is_some() || name.name().is_qualified() && self.defined(Space::System, name).is_some() {
                return Some((Space::System, name));
            }
            if let Some(target) = self.link_of(name) {
                return Some((space, target));
            }
            Some(match *self.links.parents.get(&name.name().module()?)? {
                Parent::Program => (Space::User, name.plain()),
                Parent::System => (Space::System, name.plain()),
                Parent::Module(module) => (Space::User, name.in_module(module)),
            })
        };
        std::iter::successors(Some((Space::User, name)), step).take(MOST_STEPS)
    }
}
