//! Adding clauses and declarations. A file owns what it adds, so loading it again replaces just that.

use std::path::PathBuf;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::source::{self, Stamp};
use super::{Loader, Source, matching, pipeline, tabled};
use crate::database::{Clause, Definition, End, Place, PredicateId, Space, is_protected};
use crate::library;
use crate::machine::Machine;
use crate::message::{Message, indicator_text};
use crate::term::{Atom, Cell, Error, Fault, Functor, Terms, atom};

/// Which file gave what.
#[derive(Default)]
pub struct Program {
    files: IndexMap<Atom, File>,
    /// Each declaration, with the file that made it.
    declarations: FxHashMap<PredicateId, Vec<(Declared, Atom)>>,
    /// The file and the predicate of the latest clause.
    latest: Option<(Atom, Functor, PredicateId)>,
    unnamed_texts: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Declared {
    Dynamic,
    Discontiguous,
    Multifile,
    Tabled,
}

#[derive(Default)]
struct File {
    /// Itself, then what it includes.
    parts: IndexMap<Atom, Option<(PathBuf, Stamp)>>,
    /// The predicates that it has clauses for, and the place of the first.
    defined: IndexMap<PredicateId, Place>,
    declared: IndexSet<PredicateId>,
}

/// The owner of what is typed at the prompt or declared by a running goal.
pub(super) fn prompt() -> Atom {
    atom!("prompt")
}

pub(super) fn add_clause(
    machine: &mut Machine,
    term: Cell,
    owner: Atom,
    place: Place,
) -> Result<Arc<Clause>, Error> {
    let [head, body] = machine.heap.matching(term, Atom::NECK).unwrap_or([term, Atom::TRUE.into()]);
    if machine.heap.deref(head).is_var() {
        return Err(Fault::Instantiation.into());
    }
    let (functor, _) = machine.heap.callable(head).ok_or(Fault::Type("callable", head))?;
    if tabled::is_tabled(machine, functor) {
        let clause = tabled::worker_clause(&mut machine.heap, head, body);
        return add_clause(machine, clause, owner, place);
    }
    let clause = Clause::checked(&mut machine.heap, term, Some(place), &machine.database)?;
    if !clause.is_fact() {
        super::tracing::note_rule(machine, &clause);
    }
    let predicate = match machine.state::<Loader>().program.latest {
        Some((file, latest, predicate)) if (file, latest) == (owner, functor) => predicate,
        _ => start_clauses(machine, functor, owner, place)?,
    };
    let clause = Arc::new(clause);
    matching::drop_refusal(&mut machine.database, predicate);
    machine.database.add_clause(predicate, clause.clone(), End::Back);
    Ok(clause)
}

/// `dynamic/1`, `discontiguous/1` and `multifile/1`.
pub fn declare(machine: &mut Machine, functor: Functor, declared: Declared) -> Result<(), Error> {
    let predicate = definable(machine, functor)?;
    if declared == Declared::Dynamic && tabled::is_tabled(machine, functor) {
        return Err(Fault::Permission("modify", "tabled_procedure", machine.heap.indicator(functor)).into());
    } else if declared == Declared::Dynamic {
        machine.database.define(predicate, Definition::Dynamic);
    } else if machine.database[predicate].definition == Definition::Undefined {
        machine.database.define(predicate, Definition::Static);
    }
    let loader = machine.state::<Loader>();
    let owner = loader.position().map_or_else(prompt, |(owner, _)| owner);
    loader.program.files.entry(owner).or_default().declared.insert(predicate);
    loader.program.note_declaration(predicate, declared, owner);
    Ok(())
}

/// Takes back a file's clauses and declarations. Clauses asserted since stay.
pub(super) fn unload(machine: &mut Machine, name: Atom) {
    let program = &mut machine.state::<Loader>().program;
    program.latest = None;
    let Some(file) = program.files.get_mut(&name).map(std::mem::take) else { return };
    machine
        .analysis
        .retain_overrides(|_, written| written.place.is_none_or(|at| !file.parts.contains_key(&at.file)));
    for &predicate in file.defined.keys().chain(&file.declared) {
        let declarations = machine.state::<Loader>().program.declarations.entry(predicate).or_default();
        declarations.retain(|&(_, owner)| owner != name);
        let is_declared = !declarations.is_empty();
        erase(machine, predicate, |clause| clause.place.is_some_and(|at| file.parts.contains_key(&at.file)));
        if !is_declared && machine.database.clauses(predicate).next().is_none() {
            machine.database.define(predicate, Definition::Undefined);
        }
    }
}

/// Readies a predicate for a run of clauses, which may be its second in the file or replace another file's.
fn start_clauses(
    machine: &mut Machine,
    functor: Functor,
    owner: Atom,
    place: Place,
) -> Result<PredicateId, Error> {
    let predicate = definable(machine, functor)?;
    let is_static = machine.database[predicate].definition == Definition::Static;
    // Declarations name a typed predicate by its plain name.
    let named = machine.database.intern(Space::User, functor.without_types());
    let Loader { program, style, .. } = machine.state::<Loader>();
    program.latest = Some((owner, functor, predicate));
    let defined = &mut program.files.entry(owner).or_default().defined;
    let earlier = defined.get(&predicate).copied();
    defined.entry(predicate).or_insert(place);
    if !is_static || owner == prompt() {
        return Ok(predicate);
    }
    match earlier {
        Some(first) if !style.allows_scattering && !program.is_declared(named, Declared::Discontiguous) => {
            // One warning is enough for a predicate.
            program.note_declaration(named, Declared::Discontiguous, owner);
            warn_of_scattering(machine, functor.without_types(), first, place);
        }
        None if !program.is_declared(named, Declared::Multifile) => replace(machine, predicate, place),
        _ => {}
    }
    Ok(predicate)
}

fn definable(machine: &mut Machine, functor: Functor) -> Result<PredicateId, Error> {
    if is_protected(functor) {
        return Err(Fault::Permission("modify", "static_procedure", machine.heap.indicator(functor)).into());
    }
    library::serve_hook(&mut machine.database, functor);
    Ok(machine.database.intern(Space::User, functor))
}

fn warn_of_scattering(machine: &mut Machine, functor: Functor, first: Place, place: Place) {
    let name = indicator_text(functor);
    let message = Message::warning(format!("the clauses of {name} are not together"))
        .note(format!("the first is at {}; all are kept", source::place_text(first)))
        .help([format!("if that is meant, add `:- discontiguous {name}.`")]);
    pipeline::report(machine, message, place, None);
}

fn replace(machine: &mut Machine, predicate: PredicateId, place: Place) {
    let Some(old) = machine.database.clauses(predicate).next().map(|clause| clause.place) else { return };
    erase(machine, predicate, |_| true);
    let name = indicator_text(machine.database[predicate].functor.without_types());
    let origin = old.map_or_else(String::new, |old| format!(" from {}", source::place_text(old)));
    let message = Message::warning(format!("this replaces the definition of {name}{origin}"))
        .help([format!("to keep both, add `:- multifile {name}.`")]);
    pipeline::report(machine, message, place, None);
}

fn erase(machine: &mut Machine, predicate: PredicateId, doomed: impl Fn(&Clause) -> bool) {
    machine.database.erase_where(predicate, doomed);
    machine.tidy_store(predicate);
}

impl Program {
    pub fn is_declared(&self, predicate: PredicateId, wanted: Declared) -> bool {
        self.declarations.get(&predicate).into_iter().flatten().any(|&(declared, _)| declared == wanted)
    }

    /// The files that were loaded, in order.
    pub fn files(&self) -> impl Iterator<Item = Atom> {
        self.files.iter().filter(|(_, file)| file.path().is_some()).map(|(&name, _)| name)
    }

    /// A name for a text that has no file.
    pub fn new_name(&mut self, kind: &str) -> Atom {
        self.unnamed_texts += 1;
        Atom::new(&format!("{kind}://{}", self.unnamed_texts))
    }

    pub(super) fn forget(&mut self, name: Atom) {
        self.files.shift_remove(&name);
    }

    pub(super) fn has_loaded(&self, name: Atom) -> bool {
        self.files.contains_key(&name)
    }

    pub(super) fn predicates_of(&self, name: Atom) -> impl Iterator<Item = PredicateId> {
        self.files.get(&name).into_iter().flat_map(|file| file.defined.keys().copied())
    }

    pub(super) fn changed_files(&self) -> Vec<PathBuf> {
        let has_changed = |(path, stamp): &(PathBuf, Stamp)| source::stamp_of(path) != *stamp;
        let changed = self.files.values().filter(|file| file.parts.values().flatten().any(has_changed));
        changed.filter_map(File::path).cloned().collect()
    }

    pub(super) fn note_source(&mut self, owner: Atom, source: &Source) {
        let part = source.path.clone().map(|path| (path, source.stamp));
        self.files.entry(owner).or_default().parts.insert(source.name, part);
    }

    /// Has `make/0` load a file again that was loaded only in part.
    pub(super) fn note_unfinished(&mut self, name: Atom) {
        let parts = self.files.get_mut(&name).into_iter().flat_map(|file| file.parts.values_mut());
        parts.flatten().for_each(|(_, stamp)| *stamp = None);
    }

    fn note_declaration(&mut self, predicate: PredicateId, declared: Declared, owner: Atom) {
        let declarations = self.declarations.entry(predicate).or_default();
        if !declarations.contains(&(declared, owner)) {
            declarations.push((declared, owner));
        }
    }
}

impl File {
    fn path(&self) -> Option<&PathBuf> {
        self.parts.first()?.1.as_ref().map(|(path, _)| path)
    }
}
