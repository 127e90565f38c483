//! Loading source text. Each term goes through one pipeline: read, expand, then add or run.
//!
//! | Stage | File |
//! | --- | --- |
//! | find the text | `source.rs` |
//! | read, and skip what `:- if` rules out | `pipeline.rs`, `conditional.rs` |
//! | rewrite by `term_expansion/2` and grammar rules | `expand.rs` |
//! | translate `=>` rules | `matching.rs` |
//! | give its names their modules | `modules/` |
//! | add a clause, and note which file owns it | `program.rs` |
//! | warn about the program as a whole | `check.rs` |
//! | report, or pass messages to `message_hook/3` | `notices.rs` |
//!
//! A fault in one term is reported and costs only that term. Just `halt/1` and an interrupt end a load.

mod attributes;
mod check;
mod conditional;
mod expand;
pub mod matching;
pub mod modules;
mod names;
mod notices;
mod pipeline;
mod program;
mod source;
pub mod tabled;
pub mod tracing;
mod typed;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use attributes::declare_attribute;
pub use expand::expand_term;
pub use names::SourceNames;
pub use pipeline::{failure, prove};
pub use program::{Declared, Program, declare};
pub use source::{Source, locate};
pub use typed::{is_type_statement, settle_types};

use modules::standard::{self, Exports, Selection};

use crate::database::{Place, Space};
use crate::library::{self, Library};
use crate::machine::Machine;
use crate::message::{self, Message};
use crate::tabling;
use crate::term::{Atom, Cell, Error, Fault, Functor, Record, Terms, atom};

/// What a machine remembers about loading.
#[derive(Default)]
pub struct Loader {
    pub program: Program,
    /// The goal of `initialization(Goal, main)`.
    pub main: Option<Record>,
    /// Under `--check`, no `initialization` goal runs.
    pub checks_only: bool,
    pub style: Style,
    /// The texts being read, innermost last.
    active: Vec<Active>,
    /// The texts read in the present batch, for messages to quote.
    sources: FxHashMap<Atom, Rc<Source>>,
    in_batch: bool,
    notices: VecDeque<notices::Notice>,
}

/// The warnings that `style_check/1` has turned off. A file's choice ends with the file.
#[derive(Clone, Copy, Default)]
pub struct Style {
    pub allows_singletons: bool,
    pub allows_scattering: bool,
}

struct Active {
    source: Rc<Source>,
    /// The file that owns the clauses: the source itself, unless it is included.
    owner: Atom,
    /// Of the term at hand.
    place: Place,
    initializations: Initializations,
}

/// The goals to run once a text is loaded.
type Initializations = Vec<(Record, Place)>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum When {
    Always,
    NotLoaded,
}

/// Loads a file, `library(Name)`, `user`, or a list of these.
pub fn consult(machine: &mut Machine, specification: Cell, when: When) -> Result<(), Error> {
    import(machine, specification, when, &Selection::default()).map(drop)
}

/// Like [`consult`], but imports only a selection from those that are modules. Returns what came in.
pub fn import(
    machine: &mut Machine,
    specification: Cell,
    when: When,
    selection: &Selection,
) -> Result<Exports, Error> {
    let specifications = match machine.heap.list_parts(specification) {
        (elements, Cell::NIL) => elements,
        _ => vec![machine.heap.deref(specification)],
    };
    let mut imported = Exports::default();
    batch(machine, |machine| {
        for one in specifications {
            imported.extend(consult_one(machine, one, when, selection)?);
        }
        Ok(())
    })?;
    Ok(imported)
}

/// Loads a file. If it was loaded before, this replaces what it defined then.
pub fn consult_path(machine: &mut Machine, path: &Path) -> Result<(), Error> {
    let found =
        Source::find(path).ok_or_else(|| Fault::Existence("source_sink", source::name_of(path).into()))?;
    let source = Source::read(&found)?;
    if source.text.trim().is_empty() {
        message::report(machine, Message::information(format!("{} is empty", source::shown(&found))));
    }
    consult_source(machine, source)
}

pub fn consult_source(machine: &mut Machine, source: Source) -> Result<(), Error> {
    batch(machine, |machine| load_and_import(machine, source, &Selection::default()).map(drop))
}

fn load_and_import(machine: &mut Machine, source: Source, selection: &Selection) -> Result<Exports, Error> {
    let file = source.name;
    let initializations = reload(machine, source)?;
    let imported = standard::import_file(machine, file, selection);
    pipeline::initialize(machine, initializations).and(imported)
}

fn reload(machine: &mut Machine, source: Source) -> Result<Initializations, Error> {
    if machine.state::<Loader>().is_reading(source.name) {
        return Ok(Vec::new());
    }
    take_back(machine, source.name);
    pipeline::load(machine, source)
}

/// Takes back what a file defined. It has no effect on one that is not loaded, or is still being read.
pub fn unload(machine: &mut Machine, specification: Cell) -> Result<(), Error> {
    let file = source::name_of(&locate(machine, specification)?);
    if !machine.state::<Loader>().is_reading(file) {
        take_back(machine, file);
        machine.state::<Loader>().program.forget(file);
        tabling::abolish_all(machine);
        settle_types(machine)?;
    }
    Ok(())
}

fn take_back(machine: &mut Machine, file: Atom) {
    program::unload(machine, file);
    machine.types.forget_file(file);
}

/// Adds the clauses of a text to the program, replacing nothing.
pub fn extend(machine: &mut Machine, text: String) -> Result<(), Error> {
    let loader = machine.state::<Loader>();
    let outer = (std::mem::replace(&mut loader.in_batch, true), loader.style);
    loader.style.allows_scattering = true;
    let result = pipeline::load(machine, Source::text(program::prompt(), text));
    let result = result.and_then(|goals| pipeline::initialize(machine, goals));
    let loader = machine.state::<Loader>();
    (loader.in_batch, loader.style) = outer;
    result
}

/// Loads again the files that changed, and then tells the libraries that ask.
pub fn make(machine: &mut Machine) -> Result<(), Error> {
    let changed = machine.state::<Loader>().program.changed_files();
    batch(machine, |machine| {
        for path in &changed {
            let loaded = Source::read(path).and_then(|source| reload(machine, source));
            let message = match loaded.and_then(|goals| pipeline::initialize(machine, goals)) {
                Ok(()) => Message::information(format!("loaded {} again", source::shown(path))),
                Err(error) => message::explain(machine, error)?,
            };
            message::report(machine, message);
        }
        Ok(())
    })?;
    let hook = Functor::new(atom!("$after_make"), 1);
    if !changed.is_empty() && machine.database.defined(Space::System, hook).is_some() {
        let files: Vec<Cell> = changed.iter().map(|path| source::name_of(path).into()).collect();
        let files = machine.heap.list(&files);
        let goal = machine.heap.compound(hook.name(), &[files]);
        prove(machine, goal)?;
    }
    Ok(())
}

/// Runs `loads`, and checks the program only after all of them, since one file may complete another.
pub fn batch(
    machine: &mut Machine,
    loads: impl FnOnce(&mut Machine) -> Result<(), Error>,
) -> Result<(), Error> {
    if std::mem::replace(&mut machine.state::<Loader>().in_batch, true) {
        return loads(machine);
    }
    let result = loads(machine).map(|()| check::check(machine)).and_then(|()| machine.poll());
    let result = result.and(notices::deliver(machine));
    let loader = machine.state::<Loader>();
    loader.in_batch = false;
    loader.sources.clear();
    result
}

/// Has `goal` run when the file at hand is loaded, or now if there is none.
pub fn initialization(machine: &mut Machine, goal: Cell) -> Result<bool, Error> {
    let record = Record::new(&machine.heap, goal);
    let loader = machine.state::<Loader>();
    let Some(&Active { owner, place, .. }) = loader.active.last() else { return machine.solve_once(goal) };
    if let Some(file) = loader.active.iter_mut().rfind(|active| active.source.name == owner) {
        file.initializations.push((record, place));
    }
    Ok(true)
}

fn consult_one(
    machine: &mut Machine,
    specification: Cell,
    when: When,
    selection: &Selection,
) -> Result<Exports, Error> {
    if let Some([path]) = machine.heap.matching(specification, atom!("library")) {
        if let Some(library) = library::find(&machine.heap, path) {
            use_library(machine, library)?;
            return Ok(standard::import_library(machine, library, selection));
        }
        locate(machine, specification).map_err(|_| Fault::Existence("library", path))?;
    }
    if specification == atom!("user").into() {
        let source = Source::typed(machine)?;
        return load_and_import(machine, source, selection);
    }
    let path = locate(machine, specification)?;
    let file = source::name_of(&path);
    if when == When::NotLoaded && machine.state::<Loader>().program.has_loaded(file) {
        return standard::import_file(machine, file, selection);
    }
    load_and_import(machine, Source::read(&path)?, selection)
}

fn use_library(machine: &mut Machine, library: &Library) -> Result<(), Error> {
    library.install(&mut machine.database);
    let exports = &library.exports().list;
    library::declare_operators(&mut machine.syntax, exports, exports.root())
}

impl Loader {
    /// The file being loaded, and the place of the term at hand, which may be in an included file.
    pub fn position(&self) -> Option<(Atom, Place)> {
        self.active.last().map(|active| (active.owner, active.place))
    }

    /// The folder of the file being read.
    pub fn folder(&self) -> Option<PathBuf> {
        Some(self.active.last()?.source.path.as_ref()?.parent()?.to_owned())
    }

    fn is_reading(&self, name: Atom) -> bool {
        self.active.iter().any(|active| active.source.name == name)
    }
}
