//! Contextual logic programming (Monteiro and Porto): goals are proved in a stack of units.
//!
//! A context is made once, on first use. Each unit in it gets a scope for its own clauses and a *view* of
//! its visible predicates, and both look for anything else in the view of the unit below.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{self, Planned, PlannedClause, Scope};
use super::rename::names_in;
use super::sections;
use super::{Kind, Modules, Use, declare_scope, global, resolve_clause, standard};
use crate::database::{Clause, Parent, Place};
use crate::library::indicators;
use crate::load::{self, Declared, Source};
use crate::machine::Machine;
use crate::syntax::{Fixity, Operator, Specifier};
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Terms, atom};

/// A context that grows past this many units comes from a recursion that does not end.
const MOST_UNITS: usize = 1000;

#[derive(Default)]
pub(super) struct Registry {
    units: IndexMap<Atom, Unit>,
    /// The context that `define/2` fixed for a unit.
    lexical: FxHashMap<Atom, Vec<Atom>>,
    /// The files that `define/2` or `create/2` loaded, each with the unit that it starts in.
    files: FxHashMap<Atom, Atom>,
    /// The units of each view, from the bottom.
    contexts: FxHashMap<Atom, Vec<Atom>>,
    /// The top view of each context that is made and up to date.
    views: FxHashMap<Vec<Atom>, Atom>,
}

#[derive(Clone)]
struct Unit {
    file: Atom,
    clauses: IndexMap<Functor, Vec<Rc<Clause>>>,
    visible: FxHashSet<Functor>,
    extended: FxHashSet<Functor>,
    /// These have one set of clauses for all contexts.
    dynamic: Vec<Functor>,
    has_lazy_calls: bool,
}

pub(super) struct Section {
    unit: Atom,
    pub takes_bare_declarations: bool,
    /// What `#` was as a prefix operator before the unit.
    outer_operator: Option<Operator>,
}

/// Whether the left side of `>>` is made of names, where a lambda has a list of parameters.
pub fn is_context(heap: &Heap, term: Cell) -> bool {
    parts(heap, term).iter().all(|part| part.as_atom().is_some_and(|name| name != Atom::NIL))
}

/// The scope of the goal in `Units >> Goal`, in the context whose view is `below`.
pub fn extend(machine: &mut Machine, below: Atom, units: Cell) -> Result<Atom, Error> {
    let added = parts(&machine.heap, units);
    let registry = registry(machine);
    let mut context = registry.contexts.get(&below).cloned().unwrap_or_default();
    for part in added {
        let unit = part.as_atom().filter(|unit| registry.units.contains_key(unit));
        let unit = unit.ok_or(Fault::Existence("unit", part))?;
        if let Some(fixed) = registry.lexical.get(&unit) {
            context.clone_from(fixed);
        }
        context.push(unit);
    }
    match registry.views.get(&context) {
        Some(&view) => Ok(view),
        None => build(machine, context),
    }
}

/// Loads the file of a unit. With the view of a context, the unit will always stand on that context.
pub fn load_unit(machine: &mut Machine, name: Atom, file: Cell, fixed: Option<Atom>) -> Result<(), Error> {
    let source = Source::read(&load::locate(machine, file)?)?;
    let file = source.name;
    registry(machine).files.insert(file, name);
    load::consult_source(machine, source)?;
    let registry = registry(machine);
    // A file of one unit serves under any name.
    if registry.units.get(&name).is_some_and(|unit| unit.clauses.is_empty() && unit.dynamic.is_empty()) {
        let mut others =
            registry.units.iter().rev().filter(|&(&other, unit)| other != name && unit.file == file);
        if let Some(unit) = others.next().map(|(_, unit)| unit.clone()) {
            registry.units.insert(name, unit);
        }
    }
    match fixed.map(|view| registry.contexts.get(&view).cloned().unwrap_or_default()) {
        Some(context) => registry.lexical.insert(name, context),
        None => registry.lexical.remove(&name),
    };
    Ok(())
}

/// Whether the left side of `>>` could still turn out to be a context.
pub(super) fn may_be_context(heap: &Heap, term: Cell) -> bool {
    parts(heap, term).iter().all(|part| part.is_var() || part.as_atom().is_some_and(|name| name != Atom::NIL))
}

/// Forgets the units of a file that is about to be loaded, and opens its first if it is a unit's file.
pub(super) fn reopen(machine: &mut Machine, file: Atom) -> Option<Section> {
    let registry = registry(machine);
    if let Some(&name) = registry.files.get(&file) {
        return Some(open(machine, name, file, true));
    }
    let count = registry.units.len();
    registry.units.retain(|_, unit| unit.file != file);
    if registry.units.len() < count {
        registry.views.clear();
    }
    None
}

pub(super) fn open(machine: &mut Machine, name: Atom, file: Atom, takes_bare_declarations: bool) -> Section {
    let (clauses, visible, extended, dynamic) = Default::default();
    let registry = registry(machine);
    registry.units.insert(name, Unit { file, clauses, visible, extended, dynamic, has_lazy_calls: false });
    registry.views.clear();
    let outer_operator = machine.syntax.operators.get(atom!("#"), Fixity::Prefix);
    machine.syntax.operators.define(atom!("#"), 200, Specifier::Fy);
    Section { unit: name, takes_bare_declarations, outer_operator }
}

pub(super) fn close(machine: &mut Machine, section: Section) {
    let Operator { priority, specifier } =
        section.outer_operator.unwrap_or(Operator { priority: 0, specifier: Specifier::Fy });
    machine.syntax.operators.define(atom!("#"), priority, specifier);
}

/// Keeps the clauses and declarations of a unit. Its other directives are the program's.
pub(super) fn admit(
    machine: &mut Machine,
    term: Cell,
    directive: Option<Cell>,
    place: Place,
) -> Result<Option<Cell>, Error> {
    let &mut sections::Section::Unit(Section { unit: name, takes_bare_declarations, .. }) =
        sections::section(machine)
    else {
        return Ok(Some(term));
    };
    registry(machine).views.clear();
    if let Some(declaration) = directive.or(takes_bare_declarations.then_some(term))
        && note_declaration(machine, name, declaration, directive.is_none())?
    {
        return Ok(None);
    }
    if let Some(goal) = directive {
        return standard::directive(machine, global(), goal);
    }
    let head = machine.heap.clause_head(term);
    if machine.heap.matching::<2>(head, Atom::COLON).is_some() {
        return resolve_clause(machine, global(), term, Use::Define).map(Some);
    }
    let (functor, clause) = plan::checked_clause(&mut machine.heap, &machine.database, term, Some(place))?;
    let unit = &mut registry(machine).units[&name];
    if let Some(home) = unit.dynamic.iter().find(|it| it.plain() == functor).and_then(|it| it.name().module())
    {
        return resolve_clause(machine, home, term, Use::Define).map(Some);
    }
    unit.has_lazy_calls |= names_in(clause.term.cells()).any(|name| name == Functor::new(atom!("#"), 1));
    unit.clauses.entry(functor).or_default().push(clause);
    Ok(None)
}

fn registry(machine: &mut Machine) -> &mut Registry {
    &mut machine.state::<Modules>().units
}

/// The operands of `A >> B >> C`, from the left. A cyclic term gives more than any context may have.
fn parts(heap: &Heap, term: Cell) -> Vec<Cell> {
    let (mut parts, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop().filter(|_| parts.len() <= MOST_UNITS) {
        match heap.matching(term, atom!(">>")) {
            Some([left, right]) if pending.len() <= MOST_UNITS => pending.extend([right, left]),
            _ => parts.push(heap.deref(term)),
        }
    }
    parts
}

/// Returns whether the term was a declaration. A bare fact is one only if it has the right form.
fn note_declaration(machine: &mut Machine, unit: Atom, term: Cell, is_bare: bool) -> Result<bool, Error> {
    let Some((functor, &[argument])) = machine.heap.callable(term) else { return Ok(false) };
    let word = functor.name().text();
    if let ("unit", Some(next)) = (&*word, machine.heap.deref(argument).as_atom()) {
        sections::start_unit(machine, next)?;
        return Ok(true);
    }
    let names = indicators(&machine.heap, argument);
    match &*word {
        _ if is_bare && names.is_err() => return Ok(false),
        "visible" => registry(machine).units[&unit].visible.extend(names?),
        "extends" => registry(machine).units[&unit].extended.extend(names?),
        "discontiguous" if !is_bare => {}
        "dynamic" if !is_bare => {
            let home = unit.in_module(atom!("unit"));
            declare_scope(machine, home, Kind::Standard, Some(Parent::Program));
            for name in names?.into_iter().map(|name| name.in_module(home)) {
                load::declare(machine, name, Declared::Dynamic)?;
                registry(machine).units[&unit].dynamic.push(name);
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

/// Makes a context, and returns its top view.
fn build(machine: &mut Machine, context: Vec<Atom>) -> Result<Atom, Error> {
    if context.len() > MOST_UNITS {
        return Err(Fault::Representation("max_context_length").into());
    }
    let registry = registry(machine);
    let units =
        context.iter().map(|name| registry.units.get(name).ok_or(Fault::Existence("unit", (*name).into())));
    let units = units.collect::<Result<Vec<&Unit>, _>>()?;
    // Up to the first lazy call, the scopes do not depend on what is above them and so are shared.
    let shared = units.iter().position(|unit| unit.has_lazy_calls).unwrap_or(units.len());
    let texts: Vec<String> = context.iter().map(|name| format!("{name}")).collect();
    let view_at = |at: usize| {
        let own = Atom::new(&texts[..=at].join(">>"));
        let is_shared = at < shared || at + 1 == texts.len();
        own.in_module(if is_shared {
            atom!("context")
        } else {
            Atom::new(&texts.join(">>")).in_module(atom!("under"))
        })
    };
    let whole = view_at(units.len() - 1);
    let made = (1..=shared).rev().find(|&count| registry.views.contains_key(&context[..count])).unwrap_or(0);
    let mut scopes = Vec::new();
    for at in made..units.len() {
        let (view, below) = (view_at(at), at.checked_sub(1).map(view_at));
        scopes.extend(plan_unit(&units[..=at], view, below, if at < shared { view } else { whole }));
        registry.contexts.insert(view, context[..=at].to_vec());
    }
    plan::install(machine, &scopes)?;
    self::registry(machine).views.insert(context, whole);
    Ok(whole)
}

/// The two scopes of the top unit of `units`.
fn plan_unit(units: &[&Unit], view: Atom, below: Option<Atom>, whole: Atom) -> [Scope; 2] {
    let (unit, lower) = units.split_last().expect("a context has a unit");
    let (kind, parent) = (Kind::Unit { own: view, whole }, below.map_or(Parent::Program, Parent::Module));
    let inside = view.in_module(view);
    let (mut inner, mut outer) = (Scope::new(inside, kind, parent), Scope::new(view, kind, parent));
    for (&functor, clauses) in &unit.clauses {
        let own = clauses.iter().map(|clause| PlannedClause { source: clause.clone(), scope: inside });
        let next = lower.iter().rfind(|lower| lower.shows(functor));
        let is_extended =
            next.is_some_and(|next| unit.extended.contains(&functor) || next.extended.contains(&functor));
        let inherited =
            below.filter(|_| is_extended).map(|below| PlannedClause::forwarding(functor.in_module(below)));
        inner.predicates.insert(functor, Planned::Static(own.chain(inherited).collect()));
    }
    inner.predicates.extend(unit.dynamic.iter().map(|&name| (name.plain(), Planned::Link(name))));
    let visible = inner.predicates.keys().filter(|&&functor| unit.shows(functor));
    outer.predicates.extend(visible.map(|&functor| (functor, Planned::Link(functor.in_module(inside)))));
    [inner, outer]
}

impl Unit {
    fn shows(&self, functor: Functor) -> bool {
        let is_defined =
            self.clauses.contains_key(&functor) || self.dynamic.iter().any(|it| it.plain() == functor);
        is_defined && self.visible.contains(&functor)
    }
}
