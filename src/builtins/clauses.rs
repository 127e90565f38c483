//! Adding, removing and inspecting clauses.

use std::sync::Arc;

use super::arguments::expected;
use super::{builtins, types};
use crate::compile::MAX_PREDICATE_ARITY;
use crate::database::{Clause, Definition, End, PredicateId, Space, is_protected};
use crate::library::indicators;
use crate::load::modules::{Use, as_stored, in_named_module, qualified};
use crate::load::{matching, tracing};
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Functor, Terms, abandonable, atom};

builtins! {
    "assertz(+Clause)", Impure, Det, |machine, [clause]| add(machine, clause, End::Back),
        "Adds Clause after the others of its predicate.";
    "assert(+Clause)", Impure, Det, |machine, [clause]| add(machine, clause, End::Back),
        "The same as assertz/1.";
    "asserta(+Clause)", Impure, Det, |machine, [clause]| add(machine, clause, End::Front),
        "Adds Clause before the others of its predicate.";
    "retract(+Clause)", Impure, Nondet, retract, "Removes a clause that unifies, and on backtracking the next.";
    "retractall(+Head)", Impure, Det, retract_all,
        "Removes the clauses whose head unifies. An unknown predicate becomes dynamic.";
    "abolish(+Indicator)", Unbounded, Det, abolish, "Removes the predicate Name/Arity altogether.";
    "clause(+Head, ?Body)", Impure, Nondet, clause, "`Head :- Body` is a clause. A fact's body is `true`.";
}

fn add(machine: &mut Machine, term: Cell, end: End) -> Outcome {
    add_clause(machine, term, end).map(|_| true)
}

pub(super) fn add_clause(
    machine: &mut Machine,
    term: Cell,
    end: End,
) -> Result<(PredicateId, Arc<Clause>), Error> {
    let term = stored(machine, term, Use::Change)?;
    let (_, _, functor) = split(machine, term)?;
    if functor.arity() == 2
        && functor.name().plain() == atom!("=>")
        && let Some(added) = add_matching_rule(machine, term, functor, end)?
    {
        return Ok(added);
    }
    let clause = Clause::checked(&mut machine.heap, term, None, &machine.database)?;
    // Compiled code outlives its clause, and so does what the type checker notes.
    if !clause.is_fact() || functor.untyped().is_some() {
        machine.keep_atoms_in(&clause.term);
    }
    if !clause.is_fact() {
        tracing::note_rule(machine, &clause);
    }
    let predicate = make_dynamic(machine, functor)?;
    let (clause, store) = (Arc::new(clause), machine.database[predicate].store);
    abandonable(|| machine.database[store].make_room())?;
    if functor.untyped().is_some() {
        types::assert(machine, predicate, clause.clone(), end)?;
    } else {
        machine.database.add_clause(predicate, clause.clone(), end);
    }
    Ok((predicate, clause))
}

/// `Head => Body`, unless the program means a fact by it. The module of `neck` is the rule's.
fn add_matching_rule(
    machine: &mut Machine,
    term: Cell,
    neck: Functor,
    end: End,
) -> Result<Option<(PredicateId, Arc<Clause>)>, Error> {
    let Some(parts) = machine.heap.matching::<2>(term, neck.name()) else { return Ok(None) };
    let mut rule = machine.heap.compound(neck.name().plain(), &parts);
    if let Some(module) = neck.name().module() {
        rule = qualified(&mut machine.heap, module, rule);
    }
    let Some([clause, refusal]) = matching::translate(machine, rule) else { return Ok(None) };
    let stored_refusal = stored(machine, refusal, Use::Change)?;
    let (_, _, functor) = split(machine, stored_refusal)?;
    // Checked first, so that a faulty rule leaves the predicate as it was.
    let stored_clause = stored(machine, clause, Use::Change)?;
    Clause::checked(&mut machine.heap, stored_clause, None, &machine.database)?;
    if let Some(predicate) = modifiable(machine, functor)? {
        matching::drop_refusal(&mut machine.database, predicate);
    }
    let added = add_clause(machine, clause, end)?;
    add_clause(machine, refusal, End::Back).map(|_| Some(added))
}

fn retract(machine: &mut Machine, [term]: [Cell; 1]) -> Outcome {
    if let Some(goal) = in_named_module(machine, atom!("retract"), &[term])? {
        return machine.continue_with(goal);
    }
    let term = stored(machine, term, Use::Change)?;
    let (head, body, functor) = split(machine, term)?;
    match modifiable(machine, functor)? {
        Some(predicate) => machine.continue_retracting(predicate, head, body),
        None => Ok(false),
    }
}

fn retract_all(machine: &mut Machine, [head]: [Cell; 1]) -> Outcome {
    let head = stored(machine, head, Use::Change)?;
    let predicate = make_dynamic(machine, functor_of(machine, head)?)?;
    machine.retract_all(predicate, head).map(|()| true)
}

fn abolish(machine: &mut Machine, [indicator]: [Cell; 1]) -> Outcome {
    if let Some(goal) = in_named_module(machine, atom!("abolish"), &[indicator])? {
        return machine.continue_with(goal);
    }
    if machine.heap.matching::<2>(indicator, Atom::SLASH).is_none() {
        return Err(expected("predicate_indicator", indicator));
    }
    for functor in indicators(&machine.heap, indicator)? {
        let own = machine.database.defined(Space::User, functor);
        let is_static = own.is_some_and(|own| machine.database[own].definition == Definition::Static);
        if is_protected(functor) || is_static && machine.is_iso() {
            return Err(refusal(machine, "modify", "static_procedure", functor));
        }
        if let Some(predicate) = own {
            machine.database.erase_where(predicate, |_| true);
            machine.database.define(predicate, Definition::Undefined);
            machine.tidy_store(predicate);
        }
    }
    Ok(true)
}

fn clause(machine: &mut Machine, [head, body]: [Cell; 2]) -> Outcome {
    if let Some(goal) = in_named_module(machine, atom!("clause"), &[head, body])? {
        return machine.continue_with(goal);
    }
    let head = stored(machine, head, Use::Read)?;
    readable(machine, head, body)?
        .map_or(Ok(false), |predicate| machine.continue_with_clauses(predicate, head, body))
}

/// The predicate whose clauses `clause(head, body)` reads, if there is one.
pub(super) fn readable(machine: &mut Machine, head: Cell, body: Cell) -> Result<Option<PredicateId>, Error> {
    let functor = functor_of(machine, head)?;
    if !body.is_var() && !body.is_callable() {
        return Err(Fault::Type("callable", body).into());
    }
    let own = machine.database.defined(Space::User, functor);
    let predicate = own.or_else(|| machine.database.system_predicate(functor));
    let is_private = match predicate.map(|predicate| machine.database[predicate].definition) {
        Some(Definition::Builtin(_)) => true,
        Some(Definition::Static) if machine.is_iso() => true,
        _ => is_protected(functor),
    };
    if is_private { Err(refusal(machine, "access", "private_procedure", functor)) } else { Ok(predicate) }
}

/// A clause or a head under the name that the database has for it.
fn stored(machine: &mut Machine, term: Cell, usage: Use) -> Result<Cell, Error> {
    as_stored(machine, term, usage).map(|term| types::with_typed_head(machine, term))
}

/// The head, the body and the predicate of a clause.
fn split(machine: &Machine, clause: Cell) -> Result<(Cell, Cell, Functor), Error> {
    let [head, body] = machine.heap.matching(clause, Atom::NECK).unwrap_or([clause, Atom::TRUE.into()]);
    Ok((head, body, functor_of(machine, head)?))
}

fn functor_of(machine: &Machine, head: Cell) -> Result<Functor, Error> {
    match machine.heap.callable(head) {
        Some((functor, _)) if functor.arity() <= MAX_PREDICATE_ARITY => Ok(functor),
        Some(_) => Err(Fault::Representation("max_procedure_arity").into()),
        None => Err(expected("callable", head)),
    }
}

fn make_dynamic(machine: &mut Machine, functor: Functor) -> Result<PredicateId, Error> {
    Ok(modifiable(machine, functor)?.unwrap_or_else(|| {
        let predicate = machine.database.intern(Space::User, functor);
        machine.database.define(predicate, Definition::Dynamic);
        predicate
    }))
}

/// The dynamic predicate of this name, if there is one. A program may start its own in place of a library's.
fn modifiable(machine: &mut Machine, functor: Functor) -> Result<Option<PredicateId>, Error> {
    let database = &machine.database;
    let is_dynamic = |predicate: &PredicateId| database[*predicate].definition == Definition::Dynamic;
    match database.defined(Space::User, functor) {
        Some(own) if is_dynamic(&own) => Ok(Some(own)),
        // A predicate that was only declared discontiguous or multifile.
        Some(own) if database.clauses(own).next().is_none() => Ok(None),
        None if !is_protected(functor) => Ok(database.defined(Space::System, functor).filter(is_dynamic)),
        _ => Err(refusal(machine, "modify", "static_procedure", functor)),
    }
}

fn refusal(machine: &mut Machine, action: &'static str, kind: &'static str, functor: Functor) -> Error {
    Fault::Permission(action, kind, machine.heap.indicator(functor.without_types())).into()
}
