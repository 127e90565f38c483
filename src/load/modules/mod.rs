//! Modules: four notations, resolved to ordinary clauses.
//!
//! A predicate of module `m` is an ordinary predicate whose name is the atom `name$m`. The resolver
//! gives each goal of a clause the name of its *scope*, and the database's links lead from there to an
//! import, to the program or to the system. So neither machine knows about modules, and a call from one
//! module to another costs what any call does.
//!
//! | Part | File |
//! | --- | --- |
//! | naming the goals of a clause | `resolve.rs`, with `roles.rs` for the arguments that are goals |
//! | doing so quickly for a meta-call | `direct.rs` |
//! | `:- module(Name, Exports)` | `standard.rs` |
//! | `:- module(Name)`, where data has a module too | `bim.rs`, with `rename.rs` |
//! | `mod_defi`, `módulo` and `mapea` | `parametrised/` |
//! | `:- unit(Name)` and `>>` | `units.rs` |
//! | the scopes that the last two make on demand | `plan.rs` |
//! | what the loader calls | `sections.rs` |
//!
//! A clause outside any module that has no `:` in it is left as it is.

pub mod bim;
mod direct;
pub mod parametrised;
mod plan;
mod rename;
mod resolve;
mod roles;
mod sections;
pub mod standard;
pub mod units;

use rustc_hash::FxHashMap;

pub use direct::direct_name;
pub use rename::{names_in, renamed, whole_cells};
pub use resolve::{Use, qualified, resolve_clause, resolve_goal, resolve_predicates, split};
pub(super) use sections::{admit, begin_text, end_text};
pub use sections::{current_module, enter_inner_module, leave_inner_module, resolve_query};

use super::source::place_text;
use crate::database::{Database, Parent, Place};
use crate::library;
use crate::machine::{Machine, Unknown};
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Terms, atom};

/// What a machine knows of modules.
#[derive(Default)]
pub struct Modules {
    /// The module that `module/1` moved the prompt into.
    pub at_prompt: Option<Atom>,
    kinds: FxHashMap<Atom, Kind>,
    sections: Vec<sections::Text>,
    roles: roles::Roles,
    direct: direct::Names,
    installed: plan::Installed,
    standard: standard::Registry,
    bim: bim::Registry,
    parametrised: parametrised::Registry,
    units: units::Registry,
}

/// What a scope is, which decides how the names in it are resolved.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum Kind {
    Global,
    /// A built-in library, or `system`.
    Library,
    Standard,
    Bim,
    /// A parametrised module as seen from outside.
    Interface,
    /// A parametrised module from inside. `assertm/1` changes the scope `shared`.
    Body {
        shared: Atom,
    },
    /// A unit in a context. An eager `>>` extends the context `own`, and `#` looks in `whole`.
    Unit {
        own: Atom,
        whole: Atom,
    },
}

/// The scope in which `Qualifier:Goal` proves its goal.
pub fn scope_for(machine: &mut Machine, qualifier: Cell, goal: Functor) -> Result<Atom, Error> {
    if parametrised::is_declared(machine, qualifier) {
        return parametrised::interface(machine, qualifier);
    }
    match qualifier.as_atom() {
        Some(name) if kind_of(machine, name).is_some() => Ok(name),
        // Other systems divide their libraries differently.
        Some(_) if library::exporting(goal).is_some() => Ok(global()),
        _ if qualifier.is_callable() => Err(Fault::Existence("module", qualifier).into()),
        _ => Err(Fault::Type("module", qualifier).into()),
    }
}

/// A clause or head with the name under which the database has it: that of its `Module:`, or of its import.
#[inline]
pub fn as_stored(machine: &mut Machine, clause: Cell, usage: Use) -> Result<Cell, Error> {
    let head = machine.heap.clause_head(clause);
    match machine.heap.callable(head) {
        Some((name, _))
            if name == Functor::new(Atom::COLON, 2) || machine.database.link_of(name).is_some() =>
        {
            resolve_clause(machine, global(), clause, usage)
        }
        _ => Ok(clause),
    }
}

/// The goal that a built-in is to run in its own place, if its first argument turns out to be `Module:Term`.
#[inline]
pub fn in_named_module(
    machine: &mut Machine,
    builtin: Atom,
    arguments: &[Cell],
) -> Result<Option<Cell>, Error> {
    if machine.heap.matching::<2>(arguments[0], Atom::COLON).is_none() {
        return Ok(None);
    }
    let goal = machine.heap.compound(builtin, arguments);
    resolve_goal(machine, global(), goal).map(Some)
}

/// Gives `call(Module, Goal)` its meaning, and words the error for an unknown goal of a module.
pub fn unknown_goal(machine: &mut Machine, goal: Cell) -> Result<Option<Cell>, Error> {
    if let Some(call) = parametrised::called_module(machine, goal) {
        return Ok(Some(call));
    }
    let Some((functor, _)) = machine.heap.callable(goal) else { return Ok(None) };
    let Some(scope) = functor.name().module().filter(|_| machine.flags.unknown == Unknown::Error) else {
        return Ok(None);
    };
    let mut culprit = machine.heap.indicator(functor.plain());
    let detail = match kind_of(machine, scope) {
        None => format!("there is no module {scope}"),
        Some(Kind::Global | Kind::Bim) => return Ok(None),
        Some(Kind::Standard | Kind::Library) => {
            culprit = qualified(&mut machine.heap, scope, culprit);
            format!("{scope} neither defines nor imports it")
        }
        Some(Kind::Interface) => format!("{scope} does not export it"),
        Some(Kind::Body { .. }) => format!("{scope} neither defines nor imports it"),
        Some(Kind::Unit { .. }) => format!("it is not visible in the context {scope}"),
    };
    let place = private_place(&machine.database, functor);
    Err(error_at(&mut machine.heap, Fault::Existence("procedure", culprit), &detail, place))
}

/// Where a predicate is defined that the scope of `name` has, but does not show.
fn private_place(database: &Database, name: Functor) -> Option<Place> {
    let scope = |name: Functor| name.name().module().map(Atom::plain);
    let mut namesakes = database
        .predicates()
        .filter(|(_, it)| it.functor.arity() == name.arity() && it.functor.plain() == name.plain());
    let (id, _) = namesakes
        .find(|&(id, it)| scope(it.functor) == scope(name) && database.clauses(id).next().is_some())?;
    database.clauses(id).next()?.place
}

/// The modules that were declared, or made by giving them a clause.
pub fn module_names(machine: &mut Machine) -> Vec<Atom> {
    let kinds = &machine.state::<Modules>().kinds;
    let is_named = |kind: &Kind| matches!(kind, Kind::Standard | Kind::Bim);
    let mut names: Vec<Atom> = kinds
        .iter()
        .filter(|(name, kind)| is_named(kind) && name.module().is_none())
        .map(|(&name, _)| name)
        .collect();
    names.extend([global(), atom!("system")]);
    names.sort_by_cached_key(|name| name.text());
    names
}

fn global() -> Atom {
    atom!("user")
}

fn kind_of(machine: &mut Machine, scope: Atom) -> Option<Kind> {
    if scope.is_global_module() {
        return Some(Kind::Global);
    }
    if let Some(&kind) = machine.state::<Modules>().kinds.get(&scope) {
        return Some(kind);
    }
    let text = scope.text();
    let is_library =
        &*text == "system" || library::all().iter().any(|it| it.name.rsplit('/').next() == Some(&text));
    is_library.then(|| {
        declare_scope(machine, scope, Kind::Library, Some(Parent::System));
        Kind::Library
    })
}

fn declare_scope(machine: &mut Machine, scope: Atom, kind: Kind, parent: Option<Parent>) {
    machine.state::<Modules>().kinds.insert(scope, kind);
    if let Some(parent) = parent {
        machine.database.set_parent(scope, parent);
    }
}

/// An error whose message ends in `detail` and the place of the declaration at fault.
fn error_at(heap: &mut Heap, fault: Fault, detail: &str, place: Option<Place>) -> Error {
    let ball = Error::from(fault).ball(heap, None);
    let Some([formal, _]) = heap.matching(ball, Atom::ERROR) else {
        return Fault::Ball(Record::new(heap, ball)).into();
    };
    let text = match place {
        Some(place) => format!("{detail}, at {}", place_text(place)),
        None => detail.to_owned(),
    };
    let parts = [heap.variable(), Atom::new(&text).into()];
    let context = heap.compound(atom!("context"), &parts);
    let ball = heap.compound(Atom::ERROR, &[formal, context]);
    Fault::Ball(Record::new(heap, ball)).into()
}
