//! BIM-Prolog's modules, where every atom and functor belongs to a module (Demoen, 1985).
//!
//! What a name means depends on the whole file, so a module's terms are held back until its end.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::rename::{names_in, renamed};
use super::resolve::resolve_bim;
use super::roles::Role;
use super::sections::{self, is_own_goal};
use super::{Kind, Modules, Use, declare_scope, error_at, kind_of, qualified};
use crate::database::{Definition, Place, Space, is_protected};
use crate::library::indicators;
use crate::load::{Declared, declare, pipeline};
use crate::machine::Machine;
use crate::message::{self, Message, indicator_text};
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Terms, atom};

/// What outlives the loading of each module's file.
#[derive(Default)]
pub(super) struct Registry(IndexMap<Atom, Names>);

#[derive(Default)]
struct Names {
    global: FxHashSet<Functor>,
    /// Declared local, exported or dynamic.
    local: FxHashSet<Functor>,
    defined: IndexSet<Functor>,
    exported: FxHashSet<Functor>,
    /// The modules that each name is imported from, and where.
    imported: FxHashMap<Functor, Vec<(Atom, Place)>>,
}

pub(super) struct Section {
    pub module: Atom,
    names: Names,
    dynamic: Vec<Functor>,
    is_all_dynamic: bool,
    held: Vec<(Record, Place)>,
    /// How many of the held terms stood before the module declaration.
    global_terms: usize,
}

/// Moves the prompt into a module, which is made if there is none.
pub fn enter(machine: &mut Machine, module: Atom) {
    ensure_exists(machine, module);
    machine.state::<Modules>().at_prompt = Some(module).filter(|module| !module.is_global_module());
}

/// Whether a directive outside any module needs the rest of the file to be read as BIM's global module.
pub(super) fn starts_section(machine: &mut Machine, goal: Cell) -> bool {
    let Some((functor, arguments)) = machine.heap.callable(goal) else { return false };
    let is_declaration = match (&*functor.name().text(), arguments) {
        ("import", &[what]) => machine.heap.matching::<2>(what, atom!("from")).is_some(),
        ("global" | "local", &[names]) => indicators(&machine.heap, names).is_ok(),
        ("alldynamic", []) | ("extern", [_, _, _]) => true,
        _ => false,
    };
    is_declaration
        && !is_own_goal(machine, functor)
        && matches!(sections::section(machine), sections::Section::Open(module) if module.is_global_module())
}

pub(super) fn open(machine: &mut Machine, module: Atom) {
    if !module.is_global_module() {
        declare_scope(machine, module, Kind::Bim, None);
    }
    match sections::section(machine) {
        sections::Section::Bim(section) => {
            (section.module, section.global_terms) = (module, section.held.len())
        }
        other => {
            let (names, dynamic, held) = Default::default();
            let section = Section { module, names, dynamic, is_all_dynamic: false, held, global_terms: 0 };
            *other = sections::Section::Bim(Box::new(section));
        }
    }
}

/// Notes a declaration, lets through a directive that affects reading, and holds back anything else.
pub(super) fn admit(
    machine: &mut Machine,
    term: Cell,
    directive: Option<Cell>,
    place: Place,
) -> Result<Option<Cell>, Error> {
    if let Some(goal) = directive
        && let Some((functor, arguments)) = machine.heap.callable(goal)
    {
        let arguments: Vec<Cell> = arguments.iter().map(|&cell| machine.heap.deref(cell)).collect();
        match (&*functor.name().text(), &arguments[..]) {
            ("op", &[_, kind, names]) => return Ok(Some(operator(machine, term, kind, names))),
            ("include" | "use_module" | "ensure_loaded" | "set_prolog_flag" | "style_check", _) => {
                return Ok(Some(term));
            }
            (word, arguments) if note_declaration(machine, word, arguments, place)? => return Ok(None),
            _ => {}
        }
    }
    let head = head_of(&machine.heap, term).filter(|_| directive.is_none());
    let record = Record::new(&machine.heap, term);
    let section = section(machine);
    let is_own = |head: &Functor| head.name().module().is_none_or(|module| module == section.module);
    let head = head.filter(|head| is_own(head) && !is_protected(*head) && head.name() != Atom::COLON);
    section
        .names
        .defined
        .extend(head.filter(|_| !section.module.is_global_module()).map(|head| head.plain().without_types()));
    section.held.push((record, place));
    Ok(None)
}

/// Gives the held terms their names and hands them to the loader. A term with a bad name is dropped.
pub(super) fn release(
    machine: &mut Machine,
    section: Option<Box<Section>>,
    mut load: impl FnMut(&mut Machine, Cell, Place) -> Result<(), Error>,
) -> Result<(), Error> {
    let Some(section) = section else { return Ok(()) };
    let Section { module, names, mut dynamic, is_all_dynamic, held, global_terms } = *section;
    *sections::section(machine) = sections::Section::Open(module);
    for &name in names.global.iter().filter(|_| !module.is_global_module()) {
        machine.database.link(name.in_module(module), Some(name));
    }
    if is_all_dynamic {
        let heads = held.iter().filter_map(|(term, _)| head_of(term, term.root()));
        dynamic.extend(heads.filter(|head| head.name() != Atom::NECK && !is_protected(*head)));
    }
    for name in dynamic {
        declare(machine, names.of_head(name, module), Declared::Dynamic)?;
    }
    registry(machine).insert(module, names);
    for (number, (term, place)) in held.iter().enumerate() {
        let term = machine.heap.load(term);
        let named = name_term(machine, module, term, number < global_terms);
        let result = named.and_then(|term| load(machine, term, *place));
        pipeline::survive(machine, result, *place)?;
    }
    withdraw_private_imports(machine, module)
}

/// The module's own name for `functor`, if it has one. A closure may also name an import.
pub(super) fn known_name(machine: &mut Machine, module: Atom, functor: Functor, or_import: bool) -> Functor {
    let own = functor.in_module(module);
    let is_defined = machine.database.defined(Space::User, own).is_some();
    match registry(machine).get(&module) {
        Some(names) if or_import => names.of_plain(functor, module).unwrap_or(functor),
        Some(names) if names.local.contains(&functor) && !names.global.contains(&functor) => own,
        _ if is_defined => own,
        _ => functor,
    }
}

/// A goal typed at the prompt in `module`. There any name may be qualified.
pub(super) fn query(machine: &mut Machine, module: Atom, goal: Cell) -> Result<Cell, Error> {
    let goal = with_known_names(machine, module, goal, None);
    resolve_bim(machine, module, goal, Role::Goal(0))
}

/// A clause typed at the prompt, which goes to the current module.
pub(super) fn typed_clause(machine: &mut Machine, module: Atom, clause: Cell) -> Result<Cell, Error> {
    let head =
        head_of(&machine.heap, clause).filter(|&head| !is_protected(head) && head.name() != Atom::COLON);
    let clause = with_known_names(machine, module, clause, head);
    resolve_bim(machine, module, clause, Role::Clause(Use::Define))
}

/// A clause for `name$module` brings that module about.
pub(super) fn note_typed_head(machine: &mut Machine, clause: Cell) {
    if let Some(module) = head_of(&machine.heap, clause).and_then(|head| head.name().module()) {
        ensure_exists(machine, module);
    }
}

pub(super) fn needless_qualification(heap: &mut Heap, name: Functor) -> Error {
    let fault = Fault::Permission("qualify", "name", heap.indicator(name));
    error_at(heap, fault, "a file may qualify only a name that is ambiguous, by one of its meanings", None)
}

impl Section {
    pub fn is_global(&self) -> bool {
        self.module.is_global_module()
    }
}

impl Names {
    /// What a name without qualification means, or else the modules between which it is ambiguous.
    fn of_plain(&self, name: Functor, module: Atom) -> Result<Functor, Vec<Atom>> {
        if let Some((plain, parameters)) = name.untyped() {
            return self.of_plain(plain, module).map(|meaning| meaning.typed(parameters));
        }
        match self.imported.get(&name).map_or(&[][..], Vec::as_slice) {
            _ if self.global.contains(&name) => Ok(name),
            _ if self.local.contains(&name) => Ok(name.in_module(module)),
            &[(source, _)] => Ok(name.in_module(source)),
            _ if self.defined.contains(&name) => Ok(name.in_module(module)),
            [] => Ok(name),
            sources => Err(sources.iter().map(|&(source, _)| source).collect()),
        }
    }

    fn of_head(&self, name: Functor, module: Atom) -> Functor {
        if let Some((plain, parameters)) = name.untyped() {
            return self.of_head(plain, module).typed(parameters);
        }
        let is_own = self.local.contains(&name) || self.defined.contains(&name);
        if is_own && !self.global.contains(&name) { name.in_module(module) } else { name }
    }

    /// Whether a qualified name picks one of several meanings.
    fn allows(&self, name: Functor, module: Atom) -> bool {
        let plain = name.plain();
        let own =
            [self.local.contains(&plain) || self.defined.contains(&plain), self.global.contains(&plain)];
        let imports = self.imported.get(&plain).into_iter().flatten().map(|&(source, _)| source);
        let meanings: Vec<Atom> = imports.chain(own.contains(&true).then_some(module)).collect();
        meanings.len() > 1 && name.name().module().is_some_and(|chosen| meanings.contains(&chosen))
    }
}

fn registry(machine: &mut Machine) -> &mut IndexMap<Atom, Names> {
    &mut machine.state::<Modules>().bim.0
}

fn section(machine: &mut Machine) -> &mut Section {
    match sections::section(machine) {
        sections::Section::Bim(section) => section,
        _ => unreachable!("only the terms of a BIM section come here"),
    }
}

fn ensure_exists(machine: &mut Machine, module: Atom) {
    if kind_of(machine, module).is_none() {
        declare_scope(machine, module, Kind::Bim, None);
    }
}

fn head_of(terms: &impl Terms, clause: Cell) -> Option<Functor> {
    let head = terms.clause_head(clause);
    terms.callable(head).map(|(functor, _)| functor)
}

/// Returns whether the directive was a declaration.
fn note_declaration(
    machine: &mut Machine,
    word: &str,
    arguments: &[Cell],
    place: Place,
) -> Result<bool, Error> {
    match (word, arguments) {
        ("import", &[what]) => {
            let [names, source] =
                machine.heap.matching(what, atom!("from")).ok_or(Fault::Domain("import", what))?;
            let source = source.as_atom().ok_or(Fault::Type("atom", source))?;
            for name in indicators(&machine.heap, names)? {
                note_import(machine, name.plain(), source, place)?;
            }
        }
        ("global", &[names]) => {
            let names = indicators(&machine.heap, names)?;
            section(machine).names.global.extend(names);
        }
        ("local" | "export", &[names]) => {
            for name in indicators(&machine.heap, names)? {
                note_local(machine, name, word == "export", place)?;
            }
        }
        ("dynamic", &[names]) => {
            for name in indicators(&machine.heap, names)? {
                let section = section(machine);
                if name.name().module().is_none_or(|module| module == section.module) && !is_protected(name) {
                    section
                        .names
                        .local
                        .extend(Some(name.plain()).filter(|_| !section.module.is_global_module()));
                } else if is_protected(name) && !section.names.local.contains(&name) {
                    return declare(machine, name, Declared::Dynamic).map(|()| true);
                }
                section.dynamic.push(name);
            }
        }
        ("alldynamic", []) => section(machine).is_all_dynamic = true,
        ("extern", &[name, arity, _]) => {
            let indicator = machine.heap.compound(Atom::SLASH, &[name, arity]);
            for name in indicators(&machine.heap, indicator)? {
                declare(machine, name, Declared::Dynamic)?;
                section(machine).names.global.insert(name);
            }
        }
        _ => return Ok(false),
    }
    Ok(true)
}

fn note_import(machine: &mut Machine, name: Functor, source: Atom, place: Place) -> Result<(), Error> {
    if registry(machine).get(&source).is_some_and(|names| is_private(names, name)) {
        return Err(private_import(&mut machine.heap, name, source));
    }
    // This lets a library serve as the source.
    kind_of(machine, source);
    let sources = section(machine).names.imported.entry(name).or_default();
    if sources.iter().all(|&(earlier, _)| earlier != source) {
        sources.push((source, place));
    }
    Ok(())
}

fn note_local(machine: &mut Machine, name: Functor, is_exported: bool, place: Place) -> Result<(), Error> {
    let is_syntax = [Atom::NIL, Atom::DOT, Atom::NECK, Atom::COMMA].contains(&name.name());
    if is_syntax {
        return Err(Fault::Permission("localise", "name", machine.heap.indicator(name)).into());
    }
    let system = machine.database.defined(Space::System, name).map(|id| machine.database[id].definition);
    if is_protected(name) || matches!(system, Some(Definition::Builtin(_))) {
        let text = format!("local redefinition of the built-in predicate {}", indicator_text(name));
        pipeline::report(machine, Message::warning(text), place, Some(&name.name().text()));
    }
    let names = &mut section(machine).names;
    names.local.insert(name.plain());
    names.exported.extend(is_exported.then(|| name.plain()));
    Ok(())
}

/// An operator's functor is global, unless it was declared before. The table itself has plain names.
fn operator(machine: &mut Machine, directive: Cell, kind: Cell, operators: Cell) -> Cell {
    let arity = kind.as_atom().map_or(0, |kind| kind.text().len().saturating_sub(1));
    let (mut operators, last) = machine.heap.list_parts(operators);
    operators.extend((last != Cell::NIL).then_some(last));
    let names = &mut section(machine).names;
    for name in operators.into_iter().filter_map(Cell::as_atom).map(|name| Functor::new(name, arity)) {
        if !names.local.contains(&name) && !names.imported.contains_key(&name) && name == name.plain() {
            names.global.insert(name);
        }
    }
    renamed(&mut machine.heap, directive, Functor::plain)
}

fn name_term(machine: &mut Machine, module: Atom, term: Cell, is_global: bool) -> Result<Cell, Error> {
    let owner = if is_global { super::global() } else { module };
    let mut heap = std::mem::take(&mut machine.heap);
    let names = &registry(machine)[&module];
    let named = with_module_names(&mut heap, names, owner, term);
    machine.heap = heap;
    let named = named?;
    let directive =
        machine.heap.matching(named, Atom::NECK).or_else(|| machine.heap.matching(named, atom!("?-")));
    let Some([goal]) = directive else {
        return resolve_bim(machine, owner, named, Role::Clause(Use::Define));
    };
    let goal = resolve_bim(machine, owner, goal, Role::Goal(0))?;
    Ok(machine.heap.compound(Atom::NECK, &[goal]))
}

fn with_module_names(heap: &mut Heap, names: &Names, module: Atom, term: Cell) -> Result<Cell, Error> {
    let mut culprit = None;
    let named = renamed(heap, term, |name| {
        let meaning = match name.name().module() {
            Some(_) if names.allows(name, module) => Ok(name),
            Some(_) => Err(Vec::new()),
            None => names.of_plain(name, module),
        };
        meaning.unwrap_or_else(|sources| culprit.get_or_insert((name, sources)).0)
    });
    if let Some((name, sources)) = culprit {
        let choices: Vec<String> = sources.iter().map(|source| format!("{}${source}", name.name())).collect();
        if choices.is_empty() {
            return Err(needless_qualification(heap, name));
        }
        let fault = Fault::Permission("use", "ambiguous_name", heap.indicator(name));
        return Err(error_at(heap, fault, &format!("write {}", choices.join(" or ")), None));
    }
    // The clauses of a name that is also imported are the module's own.
    let (Some(written), rule) = (head_of(heap, term), heap.matching(named, Atom::NECK)) else {
        return Ok(named);
    };
    let arguments = heap.arguments(heap.clause_head(named)).to_vec();
    let head = heap.compound(names.of_head(written, module).name(), &arguments);
    Ok(rule.map_or(head, |[_, body]| heap.compound(Atom::NECK, &[head, body])))
}

fn with_known_names(machine: &mut Machine, module: Atom, term: Cell, defined: Option<Functor>) -> Cell {
    let record = Record::new(&machine.heap, term);
    let mut own = |name: Functor| match name.name().module() {
        Some(_) => name,
        None if defined == Some(name) => name.in_module(module),
        None => known_name(machine, module, name, false),
    };
    let meanings: FxHashMap<Functor, Functor> =
        names_in(record.cells()).map(|name| (name, own(name))).collect();
    renamed(&mut machine.heap, term, |name| meanings.get(&name).copied().unwrap_or(name))
}

fn is_private(names: &Names, name: Functor) -> bool {
    !names.exported.is_empty() && !names.exported.contains(&name) && !names.global.contains(&name)
}

fn private_import(heap: &mut Heap, name: Functor, source: Atom) -> Error {
    let indicator = heap.indicator(name);
    Fault::Permission("import", "private_procedure", qualified(heap, source, indicator)).into()
}

/// Modules that were loaded before `source` could not know its exports. Their clauses that use a
/// private name of it are dropped now.
fn withdraw_private_imports(machine: &mut Machine, source: Atom) -> Result<(), Error> {
    let modules = registry(machine);
    let imports = modules.values().flat_map(|names| &names.imported);
    let private = imports.filter(|&(&name, _)| is_private(&modules[&source], name));
    let mut refused: Vec<(Functor, Place)> = private
        .flat_map(|(&name, sources)| sources.iter().filter(|it| it.0 == source).map(move |it| (name, it.1)))
        .collect();
    refused.sort_by_key(|&(_, place)| place.line);
    for (name, place) in refused {
        let error = private_import(&mut machine.heap, name, source);
        let message = message::explain(machine, error)?;
        pipeline::report(machine, message, place, Some(&name.name().text()));
        let predicates: Vec<_> = machine.database.predicates().map(|(id, _)| id).collect();
        for predicate in predicates {
            machine.database.erase_where(predicate, |clause| {
                clause.place.is_some_and(|at| at.file == place.file)
                    && names_in(clause.term.cells()).any(|used| used == name.in_module(source))
            });
        }
    }
    Ok(())
}
