//! Which arguments of a predicate depend on the module of its caller.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Modules, Use};
use crate::database::{Database, Definition, Space, is_protected};
use crate::library::{self, PRELUDE};
use crate::machine::Machine;
use crate::message::is_known;
use crate::syntax::{Reader, Syntax};
use crate::term::{Atom, Cell, Functor, Heap, Term, Terms, atom};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Role {
    Data,
    /// A goal that lacks so many arguments.
    Goal(usize),
    /// A goal that may stand under `Variable^`.
    Existential,
    /// A term that is passed on as `Module:Term`.
    Qualified,
    /// The body of a grammar rule.
    Grammar,
    Clause(Use),
    /// Predicate indicators or heads, alone or in a list or conjunction.
    Predicates(Use),
}

pub(super) type RoleList = Rc<[Role]>;

#[derive(Default)]
pub(super) struct Roles {
    /// By `meta_predicate/1`.
    pub declared: FxHashMap<Functor, RoleList>,
    system: FxHashMap<Functor, Option<RoleList>>,
}

/// The roles of a built-in or library predicate, if any is not [`Role::Data`].
pub(super) fn of_system(machine: &mut Machine, functor: Functor) -> Option<RoleList> {
    if let Some(known) = machine.state::<Modules>().roles.system.get(&functor) {
        return known.clone();
    }
    // Any other name may be an atom that is freed later.
    if !is_protected(functor) && !is_known(&machine.database, functor) {
        return None;
    }
    let roles = of_special(functor)
        .or_else(|| of_builtin(machine, functor))
        .or_else(|| of_library(&machine.database, functor));
    let roles = roles.filter(|roles| roles.iter().any(|&role| role != Role::Data)).map(RoleList::from);
    machine.state::<Modules>().roles.system.insert(functor, roles.clone());
    roles
}

/// The heads in the argument of `meta_predicate/1`.
pub(super) fn heads_of(terms: &Heap, specification: Cell) -> Vec<Cell> {
    let (mut heads, mut pending) = (Vec::new(), vec![specification]);
    while let Some(term) = pending.pop() {
        match terms.view(term) {
            Term::Compound(Atom::COMMA | Atom::DOT, &[first, rest]) => pending.extend([rest, first]),
            Term::Atom(Atom::NIL) => {}
            _ => heads.push(terms.deref(term)),
        }
    }
    heads
}

/// What an argument of a `meta_predicate/1` head says.
pub(super) fn of_mark(mark: Cell) -> Role {
    match (mark.as_int(), mark.as_atom()) {
        (Some(extra @ 0..=9), _) => Role::Goal(extra as usize),
        (_, Some(Atom::COLON)) => Role::Qualified,
        (_, Some(name)) if name == atom!("^") => Role::Existential,
        (_, Some(name)) if name == atom!("//") => Role::Grammar,
        _ => Role::Data,
    }
}

/// Control, and the predicates whose signatures cannot say what they take.
fn of_special(functor: Functor) -> Option<Vec<Role>> {
    let leading: &[Role] = match (&*functor.name().text(), functor.arity()) {
        ("," | ";" | "|" | "->" | "*->" | "forall", 2) => &[Role::Goal(0); 2],
        ("\\+" | "not" | "once" | "ignore" | "explain", 1) | ("analysis", 2) => &[Role::Goal(0)],
        ("call", arity @ 1..) => &[Role::Goal(arity - 1)],
        ("findall", 3 | 4) | ("^", 2) => &[Role::Data, Role::Goal(0)],
        ("bagof" | "setof" | "aggregate", 3) => &[Role::Data, Role::Existential],
        ("catch", 3) => &[Role::Goal(0), Role::Data, Role::Goal(0)],
        ("phrase", 2 | 3) => &[Role::Grammar],
        (">>", 2..) => &[Role::Data, Role::Qualified],
        ("apply", 2) | ("strip_module", 3) | ("\\", 1..) => &[Role::Qualified],
        ("assert" | "asserta" | "assertz" | "retract" | "retractall", 1) | ("asserta" | "assertz", 2) => {
            &[Role::Clause(Use::Change)]
        }
        ("clause", 2 | 3) | ("predicate_property", 2) => &[Role::Clause(Use::Read)],
        ("listing" | "spy" | "nospy", 1) => &[Role::Predicates(Use::Read)],
        ("abolish", 1) => &[Role::Predicates(Use::Change)],
        ("dynamic" | "discontiguous" | "multifile" | "table" | "thread_local" | "meta_predicate", 1) => {
            &[Role::Predicates(Use::Define)]
        }
        _ => return None,
    };
    Some(leading.iter().copied().chain(std::iter::repeat(Role::Data)).take(functor.arity()).collect())
}

fn of_builtin(machine: &Machine, functor: Functor) -> Option<Vec<Role>> {
    let database = &machine.database;
    let Definition::Builtin(id) = database[database.defined(Space::System, functor)?].definition else {
        return None;
    };
    let role =
        |parameter: &str| parameter.chars().next()?.to_digit(10).map(|extra| Role::Goal(extra as usize));
    Some(database[id].parameters().map(|parameter| role(parameter).unwrap_or(Role::Data)).collect())
}

/// Reads the declaration from the library's text, so that programs without modules never pay for it.
fn of_library(database: &Database, functor: Functor) -> Option<Vec<Role>> {
    let text = match library::exporting(functor) {
        Some(library) => library.text,
        // The prelude's, or a helper that a library's term expansion writes into the program.
        None => {
            let file = database.clauses(database.defined(Space::System, functor)?).next()?.place?.file.text();
            let home = library::all().iter().find(|library| *file == format!("library({})", library.name));
            home.map_or(PRELUDE, |library| library.text)
        }
    };
    let (syntax, mut heap) = (Syntax::default(), Heap::default());
    text.match_indices("\n:- meta_predicate").find_map(|(at, _)| {
        let read = Reader::new(&text[at..]).read(&syntax, &mut heap).ok()??;
        let [declaration] = heap.matching(read.term, Atom::NECK)?;
        let [heads] = heap.matching(declaration, atom!("meta_predicate"))?;
        heads_of(&heap, heads).into_iter().find_map(|head| {
            let (found, marks) = heap.callable(head)?;
            (found == functor).then(|| marks.iter().map(|&mark| of_mark(mark)).collect())
        })
    })
}
