//! Standard modules: predicates belong to a module and data does not, as in SWI-Prolog.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::roles::{self, Role};
use super::sections::{self, text};
use super::{Kind, Modules, current_module, declare_scope, error_at, kind_of, qualified, resolve_goal};
use crate::database::{Clause, End, Parent, Place, Space};
use crate::library::{self, Library, indicators};
use crate::load::{Loader, pipeline};
use crate::machine::Machine;
use crate::message::{self, Message, indicator_text, is_known};
use crate::syntax::Operators;
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Terms, atom, is_acyclic};

#[derive(Default)]
pub(super) struct Registry {
    modules: FxHashMap<Atom, Module>,
    /// The module that each file declares.
    files: FxHashMap<Atom, Atom>,
    /// Each imported name, with the module and the name that it was imported from.
    imports: IndexMap<Functor, (Atom, Functor)>,
    overridden: FxHashSet<Functor>,
}

#[derive(Default)]
struct Module {
    file: Option<Atom>,
    exports: Exports,
    /// Who imported what, so that it can be done again when the file is reloaded.
    users: Vec<(Atom, Selection)>,
}

#[derive(Clone, Default)]
pub struct Exports {
    pub predicates: Vec<Functor>,
    /// Lists with `op/3` terms in them.
    pub operators: Vec<Record>,
}

pub(super) struct Section {
    pub module: Atom,
    place: Place,
    /// The operators that the end of the file brings back.
    outer_operators: Operators,
}

/// Which exports to import.
#[derive(Clone, PartialEq, Eq, Default)]
pub struct Selection {
    /// Predicates, with the names that they get.
    listed: Vec<(Functor, Atom)>,
    excepted: Vec<Functor>,
    omits_unlisted: bool,
    omits_operators: bool,
}

impl Exports {
    pub fn extend(&mut self, other: Exports) {
        self.predicates.extend(other.predicates);
        self.operators.extend(other.operators);
    }
}

impl Selection {
    /// Reads `[p/1, q/2 as r, op(_, _, _)]` or `except([...])`.
    pub fn read(heap: &Heap, term: Cell) -> Result<Selection, Error> {
        let except = heap.matching(term, atom!("except"));
        let (items, tail) = heap.list_parts(except.map_or(term, |[list]| list));
        if tail != Cell::NIL {
            return Err(if tail.is_var() { Fault::Instantiation } else { Fault::Type("list", term) }.into());
        }
        let omits = except.is_none();
        let mut selection =
            Selection { omits_unlisted: omits, omits_operators: omits, ..Selection::default() };
        for item in items {
            if heap.matching::<3>(item, atom!("op")).is_some() {
                selection.omits_operators = !omits;
            } else if let Some([original, name]) = heap.matching(item, atom!("as")) {
                let name = name.as_atom().ok_or(Fault::Type("atom", name))?;
                selection.listed.extend(indicators(heap, original)?.into_iter().map(|it| (it, name)));
            } else if omits {
                selection.listed.extend(indicators(heap, item)?.into_iter().map(|it| (it, it.name())));
            } else {
                selection.excepted.extend(indicators(heap, item)?);
            }
        }
        Ok(selection)
    }

    /// The exports that are taken, each with its new name.
    fn of(&self, exports: &[Functor]) -> Vec<(Functor, Functor)> {
        let is_taken = |export: &&Functor| {
            !self.omits_unlisted
                && !self.excepted.contains(export)
                && !self.listed.iter().any(|it| it.0 == **export)
        };
        let unlisted = exports.iter().filter(is_taken).map(|&export| (export, export));
        unlisted
            .chain(self.listed.iter().map(|&(export, name)| (export, Functor::new(name, export.arity()))))
            .collect()
    }
}

/// Imports into the current module from the one that `file` declares, if any. Returns what came in.
pub fn import_file(machine: &mut Machine, file: Atom, selection: &Selection) -> Result<Exports, Error> {
    let into = importing_module(machine);
    let Some(&from) = registry(machine).files.get(&file).filter(|&&from| from != into) else {
        return Ok(Exports::default());
    };
    let predicates = import(machine, into, from, selection)?;
    let module = registry(machine).modules.entry(from).or_default();
    if !module.users.contains(&(into, selection.clone())) {
        module.users.push((into, selection.clone()));
    }
    let operators = if selection.omits_operators { Vec::new() } else { module.exports.operators.clone() };
    operators
        .iter()
        .try_for_each(|list| library::declare_operators(&mut machine.syntax, list, list.root()))?;
    Ok(Exports { predicates, operators })
}

/// A library's predicates are there without an import. This serves new names, and a module that would
/// otherwise inherit the program's predicate of the same name.
pub fn import_library(machine: &mut Machine, library: &Library, selection: &Selection) -> Exports {
    let (into, system) = (importing_module(machine), atom!("system"));
    kind_of(machine, system);
    let taken = selection.of(&library.exports().predicates);
    for &(export, name) in &taken {
        let name = name.in_module(into);
        if name != export && !registry(machine).imports.contains_key(&name) {
            machine.database.link(name, Some(export.in_module(system)));
        }
    }
    let predicates = taken.into_iter().map(|(_, name)| name).collect();
    Exports { predicates, operators: vec![library.exports().list.clone()] }
}

/// Adds to the exports of the current module.
pub fn export(machine: &mut Machine, added: Exports) -> Result<(), Error> {
    let name = importing_module(machine);
    registry(machine).modules.entry(name).or_default().exports.extend(added);
    update_users(machine, name)
}

/// The `file/1` and `exports/1` of a standard module.
pub fn properties(machine: &mut Machine, module: Atom) -> Vec<Cell> {
    let Some(found) = registry(machine).modules.get(&module) else { return Vec::new() };
    let (file, exports) = (found.file, found.exports.predicates.clone());
    let heap = &mut machine.heap;
    let exports: Vec<Cell> = exports.into_iter().map(|export| heap.indicator(export)).collect();
    let parts = [(atom!("file"), file.map(Cell::atom)), (atom!("exports"), Some(heap.list(&exports)))];
    parts.into_iter().filter_map(|(name, value)| Some(heap.compound(name, &[value?]))).collect()
}

/// The module that the program imports a predicate from.
pub fn source_of(machine: &mut Machine, name: Functor) -> Option<Atom> {
    let is_own = machine.database.defined(Space::User, name).is_some();
    registry(machine).imports.get(&name).filter(|_| !is_own)?.1.name().module()
}

/// `meta_predicate/1`, for heads that already have their modules.
pub fn declare_meta_predicates(machine: &mut Machine, heads: Cell) -> Result<(), Error> {
    if !is_acyclic(&machine.heap, heads) {
        return Err(Fault::Representation("acyclic_term").into());
    }
    for head in roles::heads_of(&machine.heap, heads) {
        let heap = &machine.heap;
        let fault = if head.is_var() { Fault::Instantiation } else { Fault::Type("callable", head) };
        let (functor, marks) = heap.callable(head).ok_or(fault)?;
        let roles = marks.iter().map(|&mark| roles::of_mark(heap.deref(mark))).collect();
        machine.state::<Modules>().roles.declared.insert(functor, roles);
        machine.state::<Modules>().direct = Default::default();
        let imports = registry(machine).imports.iter().filter(|(_, (_, origin))| *origin == functor);
        for name in imports.map(|(&name, _)| name).collect::<Vec<_>>() {
            connect(machine, name, functor);
        }
    }
    Ok(())
}

/// Makes an empty module, unless the name is taken by more than a library.
pub(super) fn ensure_exists(machine: &mut Machine, module: Atom) {
    if kind_of(machine, module).is_none() {
        declare_scope(machine, module, Kind::Standard, Some(Parent::Program));
    }
}

pub(super) fn open(machine: &mut Machine, name: Atom, list: Cell, place: Place) -> Result<Section, Error> {
    let (mut items, _) = machine.heap.list_parts(list);
    items.retain(|&item| machine.heap.matching::<3>(item, atom!("op")).is_none());
    let exports = items.iter().map(|&item| indicators(&machine.heap, item)).collect::<Result<Vec<_>, _>>()?;
    let file = text(machine).file;
    if let Some(other) = registry(machine).modules.get(&name).and_then(|it| it.file).filter(|&it| it != file)
        && machine.state::<Loader>().program.files().any(|loaded| loaded == other)
    {
        let fault = Fault::Permission("redefine", "module", name.into());
        return Err(error_at(&mut machine.heap, fault, &format!("{other} declares it"), None));
    }
    let outer_operators = machine.syntax.operators.clone();
    library::declare_operators(&mut machine.syntax, &machine.heap, list)?;
    if name.is_global_module() {
        return Ok(Section {
            module: super::global(),
            place,
            outer_operators: machine.syntax.operators.clone(),
        });
    }
    declare_scope(machine, name, Kind::Standard, Some(Parent::Program));
    forget(machine, name);
    let operators = vec![Record::new(&machine.heap, list)];
    let registry = registry(machine);
    registry.files.insert(file, name);
    let module = registry.modules.entry(name).or_default();
    (module.file, module.exports) = (Some(file), Exports { predicates: exports.concat(), operators });
    if let Err(error) = update_users(machine, name) {
        let message = message::explain(machine, error)?;
        pipeline::report(machine, message, place, None);
    }
    Ok(Section { module: name, place, outer_operators })
}

pub(super) fn close(machine: &mut Machine, Section { module, place, outer_operators }: Section) {
    if module.is_global_module() {
        return;
    }
    machine.syntax.operators = outer_operators;
    for export in registry(machine).modules[&module].exports.predicates.clone() {
        let name = export.in_module(module);
        if machine.database.link_of(name).is_none() && !is_known(&machine.database, name) {
            let text = format!("module {module} exports {}, but does not define it", indicator_text(export));
            pipeline::report(machine, Message::error(text), place, Some(&export.name().text()));
        }
    }
}

/// The directive to run for one that stands in `scope`.
pub(super) fn directive(machine: &mut Machine, scope: Atom, goal: Cell) -> Result<Option<Cell>, Error> {
    if let Some([priority, kind, names]) = machine.heap.matching(goal, atom!("op"))
        && let (Some(_), names) = super::split(&machine.heap, names)?
    {
        // An operator of another module outlives this file.
        machine.syntax.declare_operators(&machine.heap, [priority, kind, names])?;
        let mut texts = std::mem::take(&mut machine.state::<Modules>().sections);
        for section in texts.iter_mut().flat_map(|text| text.outer.iter_mut().chain([&mut text.section])) {
            if let sections::Section::Standard(section) = section {
                std::mem::swap(&mut machine.syntax.operators, &mut section.outer_operators);
                machine.syntax.declare_operators(&machine.heap, [priority, kind, names]).ok();
                std::mem::swap(&mut machine.syntax.operators, &mut section.outer_operators);
            }
        }
        machine.state::<Modules>().sections = texts;
        return Ok(None);
    }
    let is_include = machine.heap.matching::<1>(goal, atom!("include")).is_some();
    let goal = if is_include { goal } else { resolve_goal(machine, scope, goal)? };
    Ok(Some(machine.heap.compound(Atom::NECK, &[goal])))
}

/// Replaces each module-sensitive argument by `Scope:Argument`. Returns the goals that do so for variables.
pub(super) fn qualify_arguments(
    heap: &mut Heap,
    arguments: &mut [Cell],
    roles: &[Role],
    scope: Atom,
) -> Vec<Cell> {
    let mut goals = Vec::new();
    for (argument, _) in arguments.iter_mut().zip(roles).filter(|&(_, &role)| role != Role::Data) {
        if heap.deref(*argument).is_var() {
            let given = std::mem::replace(argument, heap.variable());
            goals.push(heap.compound(atom!("$qualify"), &[scope.into(), given, *argument]));
        } else if heap.matching::<2>(*argument, Atom::COLON).is_none() {
            *argument = qualified(heap, scope, *argument);
        }
    }
    goals
}

/// Global callers pass a global meta-predicate plain goals. A head that expects `Module:Goal` still gets it.
pub(super) fn expecting_qualified_arguments(machine: &mut Machine, scope: Atom, clause: Cell) -> Cell {
    let [head, mut body] = machine.heap.matching(clause, Atom::NECK).unwrap_or([clause, Atom::TRUE.into()]);
    let Some((functor, arguments)) = machine.heap.callable(head).filter(|_| scope.is_global_module()) else {
        return clause;
    };
    let mut arguments = arguments.to_vec();
    let Some(roles) = machine.state::<Modules>().roles.declared.get(&functor).cloned() else { return clause };
    let heap = &mut machine.heap;
    for (argument, &role) in arguments.iter_mut().zip(roles.iter()) {
        if role != Role::Data && heap.matching::<2>(*argument, Atom::COLON).is_some() {
            let pattern = std::mem::replace(argument, heap.variable());
            let qualify = heap.compound(atom!("$qualify"), &[scope.into(), *argument, pattern]);
            body = heap.compound(Atom::COMMA, &[qualify, body]);
        }
    }
    let head = heap.compound(functor.name(), &arguments);
    heap.compound(Atom::NECK, &[head, body])
}

fn registry(machine: &mut Machine) -> &mut Registry {
    &mut machine.state::<Modules>().standard
}

/// A BIM module names what it imports itself, and sees the global module's imports.
fn importing_module(machine: &mut Machine) -> Atom {
    let module = current_module(machine);
    if kind_of(machine, module) == Some(Kind::Standard) { module } else { super::global() }
}

/// Imports all that is selected, or on an error nothing.
fn import(
    machine: &mut Machine,
    into: Atom,
    from: Atom,
    selection: &Selection,
) -> Result<Vec<Functor>, Error> {
    let exports = registry(machine).modules[&from].exports.predicates.clone();
    let mut links = Vec::new();
    for (export, name) in selection.of(&exports) {
        let (name, own) = (name.in_module(into), export.in_module(from));
        let is_defined = machine.database.defined(Space::User, own).is_some();
        let imports = &registry(machine).imports;
        let origin = imports.get(&own).filter(|_| !is_defined).map_or(own, |&(_, origin)| origin);
        let earlier =
            imports.get(&name).filter(|&&(source, earlier)| source != from && earlier != origin).copied();
        let heap = &mut machine.heap;
        let indicator = heap.indicator(export);
        let culprit = qualified(heap, from, indicator);
        if !exports.contains(&export) {
            return Err(Fault::Permission("import", "private_procedure", culprit).into());
        }
        if let Some((other, _)) = earlier {
            let detail = format!("{} is already imported from {other}", indicator_text(name.plain()));
            return Err(error_at(heap, Fault::Permission("import", "procedure", culprit), &detail, None));
        }
        links.extend((name != origin).then_some((name, origin)));
    }
    for &(name, origin) in &links {
        registry(machine).imports.insert(name, (from, origin));
        warn_if_overridden(machine, name, from);
        connect(machine, name, origin);
    }
    Ok(links.into_iter().map(|(name, _)| name.plain()).collect())
}

/// Warns once of each imported name that has a definition of its own.
pub(super) fn warn_of_overrides(machine: &mut Machine) {
    let imports: Vec<_> = registry(machine).imports.iter().map(|(&name, &(from, _))| (name, from)).collect();
    imports.into_iter().for_each(|(name, from)| warn_if_overridden(machine, name, from));
}

fn warn_if_overridden(machine: &mut Machine, name: Functor, from: Atom) {
    let Some(own) = machine.database.defined(Space::User, name) else { return };
    if !registry(machine).overridden.insert(name) {
        return;
    }
    let text = format!("the definition of {} overrides its import from {from}", indicator_text(name));
    let place = machine.database.clauses(own).next().and_then(|clause| clause.place);
    match place {
        Some(place) => pipeline::report(machine, Message::warning(text), place, None),
        None => message::report(machine, Message::warning(text)),
    }
}

/// Links an imported name. A meta-predicate is reached by a clause that adds the importer to its goals.
fn connect(machine: &mut Machine, name: Functor, origin: Functor) {
    let Some(roles) = machine.state::<Modules>().roles.declared.get(&origin).cloned() else {
        return machine.database.link(name, Some(origin));
    };
    let importer = name.name().module().unwrap_or_else(super::global);
    let exporter = origin.name().module().unwrap_or_else(super::global);
    let bridge = origin.in_module(exporter.in_module(Atom::new(&format!("for {importer}"))));
    let mut heap = Heap::default();
    let mut arguments: Vec<Cell> = (0..origin.arity()).map(|_| heap.variable()).collect();
    let head = heap.compound(bridge.name(), &arguments);
    let goals = qualify_arguments(&mut heap, &mut arguments, &roles, importer);
    let call = heap.compound(origin.name(), &arguments);
    let body = goals.into_iter().rfold(call, |rest, first| heap.compound(Atom::COMMA, &[first, rest]));
    let clause = heap.compound(Atom::NECK, &[head, body]);
    let predicate = machine.database.intern(Space::User, bridge);
    machine.database.erase_where(predicate, |_| true);
    let clause = Clause { term: Record::new(&heap, clause), place: None };
    machine.database.add_clause(predicate, clause.into(), End::Back);
    machine.database.link(name, Some(bridge));
}

fn update_users(machine: &mut Machine, module: Atom) -> Result<(), Error> {
    let users = registry(machine).modules[&module].users.clone();
    let results: Vec<_> =
        users.iter().map(|(into, selection)| import(machine, *into, module, selection)).collect();
    results.into_iter().try_for_each(|result| result.map(drop))
}

/// Drops the links into and out of a module that is about to be loaded again.
fn forget(machine: &mut Machine, module: Atom) {
    let is_own = |name: &Functor| name.name().module() == Some(module);
    let mut doomed: Vec<Functor> = machine.database.links().map(|(name, _)| name).filter(is_own).collect();
    let Modules { standard: registry, roles, .. } = machine.state::<Modules>();
    roles.declared.retain(|name, _| !is_own(name));
    registry.modules.values_mut().for_each(|other| other.users.retain(|&(user, _)| user != module));
    registry.imports.retain(|name, &mut (from, _)| {
        doomed.extend((from == module).then_some(name));
        from != module && !is_own(name)
    });
    doomed.into_iter().for_each(|name| machine.database.link(name, None));
}
