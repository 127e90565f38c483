//! The program: predicates, their clauses, and a log of what changed.
//!
//! Names live in two [`Space`]s, so that a program can define its own `append/3` while the library
//! goes on using the original.

mod aspect;
mod builtin;
mod conversion;
mod form;
mod index;
mod links;
mod protected;
mod store;
mod translation;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use builtin::{BuiltinId, Declaration, Determinism, Purity};
pub use form::{BadBody, Branch, Form, Goal, Guard};
pub use links::Parent;
pub use protected::is_protected;
pub use store::{Cursor, End, Generation, Slot, Store};
pub use translation::worker_of;

use crate::term::{Atom, Cell, Functor, Record, Terms, paced, unbroken};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Space {
    /// Built-ins, the prelude and the libraries. Goals here look here first.
    System,
    /// The program. Goals here, and all meta-calls, look here first.
    User,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct PredicateId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct StoreId(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Definition {
    Undefined,
    Builtin(BuiltinId),
    Static,
    Dynamic,
}

#[derive(Debug)]
pub struct Predicate {
    pub functor: Functor,
    pub space: Space,
    pub definition: Definition,
    pub store: StoreId,
    /// When its clauses or its definition last changed.
    pub changed_at: Generation,
    /// Whether goals run a translation of its clauses. See `translation.rs`.
    pub is_source: bool,
}

/// Where a clause was read. Lines and columns count from 1.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Place {
    pub file: Atom,
    pub line: u32,
    pub column: u32,
}

/// `Head :- Body`, or a bare head for a fact.
#[derive(Debug)]
pub struct Clause {
    pub term: Record,
    pub place: Option<Place>,
}

impl Clause {
    /// The head and the body, as cells of `self.term`.
    #[inline]
    pub fn parts(&self) -> (Cell, Cell) {
        match self.term.matching(self.term.root(), Atom::NECK) {
            Some([head, body]) => (head, body),
            None => (self.term.root(), Atom::TRUE.into()),
        }
    }

    #[inline]
    pub fn head_arguments(&self) -> &[Cell] {
        self.term.arguments(self.parts().0)
    }

    pub fn is_fact(&self) -> bool {
        self.parts().1 == Atom::TRUE.into()
    }
}

/// What changed since the last [`Database::take_changes`].
#[derive(Default, Debug)]
pub struct Changes {
    /// Predicates whose definition or static clauses changed, or that a new definition hides.
    pub redefined: IndexSet<PredicateId, FxBuildHasher>,
    /// Dynamic predicates that gained or lost clauses. Compiled code never depends on these.
    pub updated: IndexSet<PredicateId, FxBuildHasher>,
}

#[derive(Default)]
pub struct Database {
    predicates: IndexMap<(Space, Functor), Predicate, FxBuildHasher>,
    stores: Vec<Store>,
    builtins: Vec<Declaration>,
    generation: Generation,
    redefined_at: Generation,
    changes: Changes,
    links: links::Links,
    /// By the address of a source clause, its translation and the predicate that has it.
    translations: FxHashMap<usize, (PredicateId, Arc<Clause>)>,
    /// Adds the clauses of the library that exports a predicate, unless they are there or there is none.
    pub autoloader: Option<fn(&mut Database, Functor)>,
    /// The libraries whose clauses were added.
    pub libraries: Vec<&'static str>,
}

impl Database {
    /// The predicate that a goal in `space` calls. If there is none, an undefined one of the program.
    pub fn resolve(&mut self, space: Space, functor: Functor) -> PredicateId {
        let own = self.defined(space, functor).filter(|&id| !self[id].is_source);
        let is_library_goal =
            space == Space::System && own.is_none() && self.system_predicate(functor).is_some();
        if own.is_none() && !is_library_goal && self.is_linked(functor) {
            return self.resolve_linked(functor);
        }
        let found = own.or_else(|| self.system_predicate(functor));
        found.unwrap_or_else(|| self.intern(Space::User, functor))
    }

    /// The built-in or library predicate, whose library is loaded if need be.
    pub fn system_predicate(&mut self, functor: Functor) -> Option<PredicateId> {
        self.defined(Space::System, functor).or_else(|| {
            let autoloader = self.autoloader?;
            // No goal has reached an export of this library yet, so nothing goes out of date.
            let before = (self.take_changes(), self.redefined_at);
            unbroken(|| autoloader(self, functor));
            (self.changes, self.redefined_at) = before;
            self.defined(Space::System, functor)
        })
    }

    /// The predicate of exactly this space, if it is defined.
    pub fn defined(&self, space: Space, functor: Functor) -> Option<PredicateId> {
        self.find(space, functor).filter(|&id| self[id].definition != Definition::Undefined)
    }

    /// The predicate of exactly this space, defined or not.
    pub fn find(&self, space: Space, functor: Functor) -> Option<PredicateId> {
        self.predicates.get_index_of(&(space, functor)).map(|index| PredicateId(index as u32))
    }

    /// Like [`Database::find`], but makes an undefined predicate if there is none.
    pub fn intern(&mut self, space: Space, functor: Functor) -> PredicateId {
        self.find(space, functor).unwrap_or_else(|| {
            let store = self.new_store(Store::default());
            let predicate = Predicate {
                functor,
                space,
                definition: Definition::Undefined,
                store,
                changed_at: 0,
                is_source: false,
            };
            PredicateId(self.predicates.insert_full((space, functor), predicate).0 as u32)
        })
    }

    /// Every predicate, in order of first mention.
    pub fn predicates(&self) -> impl Iterator<Item = (PredicateId, &Predicate)> {
        (0..).map(PredicateId).zip(self.predicates.values())
    }

    /// The present clauses of a predicate, in order.
    pub fn clauses(&self, id: PredicateId) -> impl Iterator<Item = &Arc<Clause>> {
        self[self[id].store].living().map(|(_, clause)| clause)
    }

    pub fn declare_builtin(&mut self, declaration: Declaration) -> BuiltinId {
        let builtin = BuiltinId(self.builtins.len() as u32);
        let id = self.intern(Space::System, declaration.functor());
        self.builtins.push(declaration);
        self.define(id, Definition::Builtin(builtin));
        builtin
    }

    pub fn define(&mut self, id: PredicateId, definition: Definition) {
        if self[id].definition == definition {
            return;
        }
        self.predicates[id.0 as usize].definition = definition;
        self.note_new_meaning(self[id].functor);
    }

    /// Adds a clause. An undefined predicate becomes static.
    pub fn add_clause(&mut self, id: PredicateId, clause: Arc<Clause>, end: End) {
        if self[id].definition == Definition::Undefined {
            self.define(id, Definition::Static);
        }
        let (store, now) = self.note_clause_change(id);
        self[store].add(clause, end, now);
    }

    /// The living clauses that may match the arguments of a goal.
    pub fn candidates(
        &mut self,
        id: PredicateId,
        terms: &impl Terms,
        arguments: &[Cell],
    ) -> Vec<Arc<Clause>> {
        let (store, now) = (self[id].store, self.generation);
        let store = &mut self[store];
        let mut cursor = store.search(terms, arguments, now);
        let slots = std::iter::from_fn(|| store.next(&mut cursor, terms, arguments));
        paced(slots).map(|slot| store.clause(slot).clone()).collect()
    }

    /// Where a clause is, if it is living.
    pub fn slot_of(&mut self, id: PredicateId, clause: &Arc<Clause>) -> Option<Slot> {
        let (store, now, arguments) = (self[id].store, self.generation, clause.head_arguments());
        let store = &mut self[store];
        let mut cursor = store.search(&clause.term, arguments, now);
        let mut slots = std::iter::from_fn(|| store.next(&mut cursor, &clause.term, arguments));
        slots.find(|&slot| Arc::ptr_eq(store.clause(slot), clause))
    }

    /// Erases a living clause. Goals that are already running still see it.
    pub fn erase_clause(&mut self, id: PredicateId, slot: Slot) {
        self.erase_clauses(id, &[slot]);
    }

    pub fn erase_clauses(&mut self, id: PredicateId, slots: &[Slot]) {
        if slots.is_empty() {
            return;
        }
        let (store, now) = self.note_clause_change(id);
        self[store].erase(slots, now);
        if self[id].is_source {
            slots.iter().for_each(|&slot| self.erase_translation(&self[store].clause(slot).clone()));
        }
    }

    pub fn erase_where(&mut self, id: PredicateId, doomed: impl Fn(&Clause) -> bool) {
        let living = self[self[id].store].living();
        let slots: Vec<Slot> = living.filter(|(_, clause)| doomed(clause)).map(|(slot, _)| slot).collect();
        self.erase_clauses(id, &slots);
    }

    /// Gives a predicate the clauses that it had in `generation`. Returns what undoes that, as
    /// arguments for [`Database::replace`].
    pub fn turn_back(
        &mut self,
        id: PredicateId,
        generation: Generation,
        was_dynamic: bool,
    ) -> (PredicateId, Definition, StoreId) {
        let (definition, store) = (self[id].definition, self[id].store);
        let clauses = self[store].as_of(generation);
        let earlier = match clauses.len() {
            _ if was_dynamic => Definition::Dynamic,
            0 => Definition::Undefined,
            _ => Definition::Static,
        };
        let clauses = self.new_store(clauses);
        self.replace(id, earlier, clauses);
        (id, definition, store)
    }

    /// Goals that are running over the store that it had go on with that.
    pub fn replace(&mut self, id: PredicateId, definition: Definition, store: StoreId) {
        self.define(id, definition);
        self.predicates[id.0 as usize].store = store;
        self.note_clause_change(id);
    }

    /// Counts the changes so far. A goal sees the clauses of the generation in which it was called.
    #[inline]
    pub fn generation(&self) -> Generation {
        self.generation
    }

    /// The last generation in which anything but the clauses of a dynamic predicate changed.
    #[inline]
    pub fn redefined_at(&self) -> Generation {
        self.redefined_at
    }

    pub fn take_changes(&mut self) -> Changes {
        std::mem::take(&mut self.changes)
    }

    fn new_store(&mut self, store: Store) -> StoreId {
        self.stores.push(store);
        StoreId(self.stores.len() as u32 - 1)
    }

    fn note_clause_change(&mut self, id: PredicateId) -> (StoreId, Generation) {
        self.note_change(id, self[id].definition != Definition::Dynamic);
        (self[id].store, self.generation)
    }

    fn note_change(&mut self, id: PredicateId, redefined: bool) {
        self.generation += 1;
        self.predicates[id.0 as usize].changed_at = self.generation;
        if redefined {
            self.redefined_at = self.generation;
            self.changes.redefined.insert(id);
        } else {
            self.changes.updated.insert(id);
        }
    }
}

impl Index<PredicateId> for Database {
    type Output = Predicate;

    #[inline]
    fn index(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.0 as usize]
    }
}

impl Index<BuiltinId> for Database {
    type Output = Declaration;

    fn index(&self, id: BuiltinId) -> &Declaration {
        &self.builtins[id.0 as usize]
    }
}

impl Index<StoreId> for Database {
    type Output = Store;

    #[inline]
    fn index(&self, id: StoreId) -> &Store {
        &self.stores[id.0 as usize]
    }
}

impl IndexMut<StoreId> for Database {
    #[inline]
    fn index_mut(&mut self, id: StoreId) -> &mut Store {
        &mut self.stores[id.0 as usize]
    }
}
