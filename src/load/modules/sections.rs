//! What the loader asks of modules: each term of a text stands in a section, which decides its fate.

use std::rc::Rc;

use super::rename::{names_in, whole_cells};
use super::{
    Kind, Modules, Use, bim, declare_scope, global, kind_of, parametrised, resolve_clause, resolve_goal,
    standard, units,
};
use crate::database::{Parent, Place};
use crate::load::{Loader, Source, program};
use crate::machine::Machine;
use crate::syntax::Reader;
use crate::term::{Atom, Cell, Error, Fault, Functor, Record, Terms, atom};

/// A text that is being loaded, with those that it includes.
pub(super) struct Text {
    pub file: Atom,
    pub section: Section,
    /// The sections that inner modules have interrupted, innermost last.
    pub outer: Vec<Section>,
}

pub(super) enum Section {
    /// Outside any module, or in the standard module that is loading this text.
    Open(Atom),
    /// Typed at the prompt, in its current module.
    Prompt(Atom),
    Standard(standard::Section),
    Bim(Box<bim::Section>),
    Unit(units::Section),
}

pub(in crate::load) fn begin_text(machine: &mut Machine, file: Atom) {
    let module = current_module(machine);
    let section = match units::reopen(machine, file) {
        Some(unit) => Section::Unit(unit),
        None if file == program::prompt() => Section::Prompt(module),
        None if kind_of(machine, module) == Some(Kind::Standard) => Section::Open(module),
        None => Section::Open(global()),
    };
    machine.state::<Modules>().sections.push(Text { file, section, outer: Vec::new() });
}

/// Ends the text's last section. `load` adds a clause or runs a directive that was held back.
pub(in crate::load) fn end_text(
    machine: &mut Machine,
    load: impl FnMut(&mut Machine, Cell, Place) -> Result<(), Error>,
) -> Result<(), Error> {
    while leave_inner_module(machine) {}
    let held = close_section(machine);
    let result = bim::release(machine, held, load);
    machine.state::<Modules>().sections.pop();
    standard::warn_of_overrides(machine);
    result
}

/// What the loader is to add or run for a term, unless a module has taken it.
///
/// The term lies on the heap from `start` on.
pub(in crate::load) fn admit(
    machine: &mut Machine,
    term: Cell,
    start: usize,
    place: Place,
) -> Result<Option<Cell>, Error> {
    let heap = &machine.heap;
    let directive = heap.matching(term, Atom::NECK).or_else(|| heap.matching(term, atom!("?-")));
    if let Some([goal]) = directive
        && opens_section(machine, goal, place)?
    {
        return Ok(None);
    }
    if directive.is_none() && parametrised::is_declaration(&machine.heap, term) {
        return parametrised::admit(machine, term).map(|()| Some(term));
    }
    let scope = match section(machine) {
        Section::Bim(_) => return bim::admit(machine, term, directive.map(|[goal]| goal), place),
        Section::Unit(_) => return units::admit(machine, term, directive.map(|[goal]| goal), place),
        &mut Section::Prompt(module) => return typed_clause(machine, module, term).map(Some),
        Section::Standard(section) => section.module,
        Section::Open(module) => *module,
    };
    let is_marked = |cell: Cell| cell == Functor::new(Atom::COLON, 2).header() || cell.has_qualified_name();
    if scope == global() && !whole_cells(&machine.heap.cells()[start..]).any(is_marked) {
        return Ok(Some(term));
    }
    refuse_qualified_names(machine, term)?;
    if let Some([goal]) = directive {
        return standard::directive(machine, scope, goal);
    }
    let clause = standard::expecting_qualified_arguments(machine, scope, term);
    resolve_clause(machine, scope, clause, Use::Define).map(Some)
}

/// Has the text go on in a module that sees all of the current one. Returns the module that it is in then,
/// which is the same as before unless that is a standard module or the program.
pub fn enter_inner_module(machine: &mut Machine, inner: Atom) -> Atom {
    let module = current_module(machine);
    let Some(text) = machine.state::<Modules>().sections.last_mut() else { return module };
    if !matches!(text.section, Section::Open(_) | Section::Standard(_)) {
        return module;
    }
    text.outer.push(std::mem::replace(&mut text.section, Section::Open(inner)));
    let parent = if module.is_global_module() { Parent::Program } else { Parent::Module(module) };
    declare_scope(machine, inner, Kind::Standard, Some(parent));
    inner
}

/// Returns whether the text was in an inner module.
pub fn leave_inner_module(machine: &mut Machine) -> bool {
    let Some(text) = machine.state::<Modules>().sections.last_mut() else { return false };
    text.outer.pop().map(|outer| text.section = outer).is_some()
}

/// A goal typed at the prompt, with the names that it has in the prompt's module.
pub fn resolve_query(machine: &mut Machine, goal: Cell) -> Result<Cell, Error> {
    let module = current_module(machine);
    if kind_of(machine, module) == Some(Kind::Bim) {
        return bim::query(machine, module, goal);
    }
    let names = Record::new(&machine.heap, goal);
    if module == global() && !names_in(names.cells()).any(|name| name == Functor::new(Atom::COLON, 2)) {
        return Ok(goal);
    }
    resolve_goal(machine, module, goal)
}

/// The module being loaded, or else the prompt's.
pub fn current_module(machine: &mut Machine) -> Atom {
    let modules = machine.state::<Modules>();
    match modules.sections.last().map(|text| &text.section) {
        Some(Section::Open(module) | Section::Prompt(module)) => *module,
        Some(Section::Standard(section)) => section.module,
        Some(Section::Bim(section)) => section.module,
        Some(Section::Unit(_)) => global(),
        None => modules.at_prompt.unwrap_or_else(global),
    }
}

/// Whether a module that is being loaded has a clause for `name` further on. Its goals then do not
/// call the library's predicate of that name, and their arguments are not goals.
pub(super) fn defines(machine: &mut Machine, name: Functor) -> bool {
    if name.name().module() != Some(current_module(machine)) {
        return false;
    }
    let Some(source): Option<Rc<Source>> =
        machine.state::<Loader>().active.last().map(|it| it.source.clone())
    else {
        return false;
    };
    let mut heap = crate::term::Heap::default();
    let opening = format!("\n{}", name.name());
    source.text.match_indices(&opening).any(|(at, _)| {
        let Ok(Some(read)) = Reader::new(&source.text[at..]).read(&machine.syntax, &mut heap) else {
            return false;
        };
        let part = |neck, extra| heap.matching(read.term, neck).map(|[head, _]| (head, extra));
        let (head, extra) = part(Atom::NECK, 0).or(part(atom!("-->"), 2)).unwrap_or((read.term, 0));
        heap.callable(head)
            .is_some_and(|(head, _)| Functor::new(head.name(), head.arity() + extra) == name.plain())
    })
}

pub(super) fn text(machine: &mut Machine) -> &mut Text {
    machine.state::<Modules>().sections.last_mut().expect("the loader begins a text before it reads")
}

pub(super) fn section(machine: &mut Machine) -> &mut Section {
    &mut text(machine).section
}

/// Obeys a directive if it starts a module or a unit.
fn opens_section(machine: &mut Machine, goal: Cell, place: Place) -> Result<bool, Error> {
    let heap = &machine.heap;
    let Some((functor, arguments)) = heap.callable(goal) else { return Ok(false) };
    let arguments: Vec<Cell> = arguments.iter().map(|&cell| heap.deref(cell)).collect();
    let name = arguments.first().and_then(|first| first.as_atom());
    let is_list = |cell| heap.list_parts(cell).1 == Cell::NIL;
    match (&*functor.name().text(), name, &arguments[..]) {
        ("module", Some(name), &[_, exports]) if is_list(exports) => {
            leave_section(machine, name)?;
            *section(machine) = Section::Standard(standard::open(machine, name, exports, place)?);
        }
        ("module", Some(name), [_]) => {
            if !matches!(section(machine), Section::Bim(section) if section.is_global()) {
                leave_section(machine, name)?;
            }
            bim::open(machine, name);
        }
        ("unit", Some(name), [_]) if !is_own_goal(machine, functor) => {
            start_unit(machine, name)?;
        }
        _ if bim::starts_section(machine, goal) => {
            bim::open(machine, global());
            return Ok(false);
        }
        _ => return Ok(false),
    }
    Ok(true)
}

pub(super) fn start_unit(machine: &mut Machine, name: Atom) -> Result<(), Error> {
    let is_bare = matches!(section(machine), Section::Unit(unit) if unit.takes_bare_declarations);
    leave_section(machine, name)?;
    if !name.is_global_module() {
        let file = text(machine).file;
        *section(machine) = Section::Unit(units::open(machine, name, file, is_bare));
    }
    Ok(())
}

/// Whether the program has a predicate by the name of a declaration, which a directive then calls.
pub(super) fn is_own_goal(machine: &Machine, functor: Functor) -> bool {
    machine.database.defined(crate::database::Space::User, functor).is_some()
}

/// Ends the section at hand, and returns it if it holds terms back.
fn close_section(machine: &mut Machine) -> Option<Box<bim::Section>> {
    match std::mem::replace(section(machine), Section::Open(global())) {
        Section::Standard(section) => standard::close(machine, section),
        Section::Unit(section) => units::close(machine, section),
        Section::Bim(section) => return Some(section),
        Section::Open(_) | Section::Prompt(_) => {}
    }
    None
}

/// Makes way for the module or unit `next`. A module lasts to the end of its file.
fn leave_section(machine: &mut Machine, next: Atom) -> Result<(), Error> {
    if matches!(section(machine), Section::Standard(_) | Section::Bim(_)) {
        return Err(Fault::Permission("start", "second_module", next.into()).into());
    }
    close_section(machine);
    Ok(())
}

/// Only a BIM module can make a name ambiguous, and a file may qualify no other.
fn refuse_qualified_names(machine: &mut Machine, term: Cell) -> Result<(), Error> {
    let record = Record::new(&machine.heap, term);
    match names_in(record.cells()).find(|name| name.name().is_qualified()) {
        Some(name) => Err(bim::needless_qualification(&mut machine.heap, name)),
        None => Ok(()),
    }
}

fn typed_clause(machine: &mut Machine, module: Atom, term: Cell) -> Result<Cell, Error> {
    if let Some([goal]) = machine.heap.matching(term, Atom::NECK) {
        let goal = resolve_query(machine, goal)?;
        return Ok(machine.heap.compound(Atom::NECK, &[goal]));
    }
    let clause = match kind_of(machine, module) {
        Some(Kind::Bim) => bim::typed_clause(machine, module, term)?,
        _ => resolve_clause(machine, module, term, Use::Define)?,
    };
    bim::note_typed_head(machine, clause);
    Ok(clause)
}
