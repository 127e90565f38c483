//! Scopes that are made on demand. A whole plan is drawn up first, so that an error changes nothing, and
//! installing it touches only the predicates that differ, so that the others stay compiled.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::resolve::resolve_body;
use super::{Kind, Modules, declare_scope};
use crate::database::{Clause, Database, Definition, End, Parent, Place, Space, is_protected};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Terms};

pub(super) struct Scope {
    pub name: Atom,
    pub kind: Kind,
    pub parent: Parent,
    /// By plain name.
    pub predicates: IndexMap<Functor, Planned>,
}

pub(super) enum Planned {
    Link(Functor),
    Static(Vec<PlannedClause>),
    /// What the program asserts stays for as long as the predicate is planned as dynamic.
    Dynamic(Vec<PlannedClause>),
}

/// A clause as written. Its head gets the predicate's name, and its goals are resolved in `scope`.
pub(super) struct PlannedClause {
    pub source: Rc<Clause>,
    pub scope: Atom,
}

/// For each scope, its predicates and the clauses that a plan gave them.
#[derive(Default)]
pub(super) struct Installed(FxHashMap<Atom, FxHashMap<Functor, Vec<Arc<Clause>>>>);

impl Scope {
    pub fn new(name: Atom, kind: Kind, parent: Parent) -> Scope {
        Scope { name, kind, parent, predicates: IndexMap::new() }
    }
}

impl PlannedClause {
    /// A clause that passes its arguments on to `target`.
    pub fn forwarding(target: Functor) -> PlannedClause {
        let mut heap = Heap::default();
        let goal = heap.skeleton(target);
        let clause = heap.compound(Atom::NECK, &[goal, goal]);
        PlannedClause {
            source: Rc::new(Clause { term: Record::new(&heap, clause), place: None }),
            scope: super::global(),
        }
    }
}

/// Checks a clause as the loader would, and returns its predicate and a copy.
pub(super) fn checked_clause(
    heap: &mut Heap,
    database: &Database,
    term: Cell,
    place: Option<Place>,
) -> Result<(Functor, Rc<Clause>), Fault> {
    let [head, _] = heap.matching(term, Atom::NECK).unwrap_or([heap.deref(term), Atom::TRUE.into()]);
    let fault = if head.is_var() { Fault::Instantiation } else { Fault::Type("callable", head) };
    let (functor, _) = heap.callable(head).ok_or(fault)?;
    if is_protected(functor.plain()) || functor == Functor::new(Atom::COLON, 2) {
        return Err(Fault::Permission("modify", "static_procedure", heap.indicator(functor)));
    }
    Ok((functor.plain(), Rc::new(Clause::checked(heap, term, place, database)?)))
}

pub(super) fn install(machine: &mut Machine, scopes: &[Scope]) -> Result<(), Error> {
    // What a goal's arguments are depends on what it calls, so all names come before any clause.
    for scope in scopes {
        declare_scope(machine, scope.name, scope.kind, Some(scope.parent));
        let earlier = installed(machine, scope.name).keys().copied();
        for functor in earlier.filter(|it| !scope.predicates.contains_key(it)).collect::<Vec<_>>() {
            installed(machine, scope.name).remove(&functor);
            redefine(machine, functor.in_module(scope.name), Definition::Undefined, None);
        }
        for (&functor, planned) in &scope.predicates {
            let (definition, link) = match *planned {
                Planned::Link(target) => (Definition::Undefined, Some(target)),
                Planned::Static(_) => (Definition::Static, None),
                Planned::Dynamic(_) => (Definition::Dynamic, None),
            };
            let is_fresh = redefine(machine, functor.in_module(scope.name), definition, link);
            let clauses = installed(machine, scope.name).entry(functor).or_default();
            if is_fresh {
                clauses.clear();
            }
        }
    }
    for scope in scopes {
        for (&functor, planned) in &scope.predicates {
            if let Planned::Static(clauses) | Planned::Dynamic(clauses) = planned {
                give_clauses(machine, scope.name, functor, clauses)?;
            }
        }
    }
    Ok(())
}

pub(super) fn has(machine: &mut Machine, scope: Atom, functor: Functor) -> bool {
    installed(machine, scope).contains_key(&functor)
}

fn installed(machine: &mut Machine, scope: Atom) -> &mut FxHashMap<Functor, Vec<Arc<Clause>>> {
    machine.state::<Modules>().installed.0.entry(scope).or_default()
}

/// Returns whether the definition changed, and so has no clauses.
fn redefine(machine: &mut Machine, name: Functor, definition: Definition, link: Option<Functor>) -> bool {
    machine.database.link(name, link);
    let present = machine.database.find(Space::User, name).map(|id| machine.database[id].definition);
    let is_changed = present.unwrap_or(Definition::Undefined) != definition;
    if is_changed {
        let predicate = machine.database.intern(Space::User, name);
        machine.database.erase_where(predicate, |_| true);
        machine.database.define(predicate, definition);
    }
    is_changed
}

fn give_clauses(
    machine: &mut Machine,
    scope: Atom,
    functor: Functor,
    planned: &[PlannedClause],
) -> Result<(), Error> {
    let name = functor.in_module(scope);
    let clauses =
        planned.iter().map(|clause| resolved(machine, name, clause)).collect::<Result<Vec<_>, _>>()?;
    let earlier = installed(machine, scope).entry(functor).or_default();
    if earlier.iter().map(|clause| &clause.term).eq(clauses.iter().map(|clause| &clause.term)) {
        return Ok(());
    }
    let earlier = std::mem::replace(earlier, clauses.clone());
    let earlier: rustc_hash::FxHashSet<*const Clause> = earlier.iter().map(Arc::as_ptr).collect();
    let predicate = machine.database.intern(Space::User, name);
    machine.database.erase_where(predicate, |clause| earlier.contains(&std::ptr::from_ref(clause)));
    for clause in clauses.into_iter().rev() {
        machine.database.add_clause(predicate, clause, End::Front);
    }
    Ok(())
}

fn resolved(machine: &mut Machine, name: Functor, planned: &PlannedClause) -> Result<Arc<Clause>, Error> {
    let top = machine.heap.top();
    let term = machine.heap.load(&planned.source.term);
    let rule = machine.heap.matching(term, Atom::NECK);
    let arguments = machine.heap.arguments(machine.heap.clause_head(term)).to_vec();
    let mut term = machine.heap.compound(name.name(), &arguments);
    if let Some([_, body]) = rule {
        let body = resolve_body(machine, planned.scope, body)?;
        term = machine.heap.compound(Atom::NECK, &[term, body]);
    }
    let clause = Clause { term: Record::new(&machine.heap, term), place: planned.source.place };
    machine.heap.truncate(top);
    Ok(Arc::new(clause))
}
