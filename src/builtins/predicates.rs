//! Asking which predicates there are, and what they are like.

use super::builtins;
use crate::database::{Definition, PredicateId, Space, is_protected};
use crate::load::modules::standard::source_of;
use crate::load::modules::{Use, as_stored, in_named_module};
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Fault, Functor, Terms, atom};
use crate::types;

builtins! {
    "current_predicate(?Indicator)", Impure, Nondet, current_predicate,
        "Name/Arity is a predicate of the program that has clauses.";
    "current_predicate(?Name, ?Head)", Impure, Nondet, current_head,
        "Head is the most general goal of a predicate of the program that is called Name.";
    "$predicate_properties(?Head, -Properties)", Impure, Nondet, predicate_properties,
        "The list of the properties of Head's predicate.";
}

fn current_predicate(machine: &mut Machine, [indicator]: [Cell; 1]) -> Outcome {
    if let Some(goal) = in_named_module(machine, atom!("current_predicate"), &[indicator])? {
        return machine.continue_with(goal);
    }
    let parts = machine.heap.matching(indicator, Atom::SLASH);
    let [name, arity] = parts.unwrap_or([indicator; 2]);
    let is_name = name.is_var() || parts.is_some() && name.as_atom().is_some();
    if !is_name || !arity.is_var() && arity.as_int().is_none_or(|arity| arity < 0) {
        return Err(Fault::Type("predicate_indicator", indicator).into());
    }
    let mut found = own_predicates(machine, name.as_atom(), arity.as_int());
    found.retain(|&predicate| machine.is_iso() || machine.database.clauses(predicate).next().is_some());
    if !name.is_var() && !arity.is_var() {
        return Ok(!found.is_empty());
    }
    machine.alternatives([indicator], found, |machine, [indicator], predicate| {
        let own = machine.heap.indicator(machine.database[predicate].functor.without_types());
        Ok(machine.unify(indicator, own))
    })
}

fn current_head(machine: &mut Machine, [name, head]: [Cell; 2]) -> Outcome {
    let functor = machine.heap.callable(head).map(|(functor, _)| functor);
    let wanted = functor.map(Functor::name).or(name.as_atom());
    let found = own_predicates(machine, wanted, functor.map(|functor| functor.arity() as i64));
    machine.alternatives([name, head], found, |machine, [name, head], predicate| {
        let functor = machine.database[predicate].functor.without_types();
        let own = general_goal(machine, functor);
        Ok(machine.unify(name, functor.name().into()) && machine.unify(head, own))
    })
}

fn predicate_properties(machine: &mut Machine, [head, properties]: [Cell; 2]) -> Outcome {
    let source = machine.heap.callable(head).map(|(name, _)| name).and_then(|name| source_of(machine, name));
    let head = as_stored(machine, head, Use::Read)?;
    let functors: Vec<Functor> = match machine.heap.callable(head) {
        Some((functor, _)) => vec![functor],
        None if head.is_var() => {
            let visible = machine.database.predicates().filter(|&(id, predicate)| {
                let own = machine.database.defined(Space::User, predicate.functor);
                own.map_or(predicate.definition != Definition::Undefined, |own| own == id)
            });
            visible.map(|(_, predicate)| predicate.functor).collect()
        }
        None => return Err(Fault::Type("callable", head).into()),
    };
    machine.alternatives([head, properties], functors, move |machine, [head, properties], functor| {
        let (own, mut found) = (general_goal(machine, functor), properties_of(machine, functor));
        found.extend(source.map(|module| machine.heap.compound(atom!("imported_from"), &[module.into()])));
        Ok(machine.unify(head, own) && machine.unify_list(properties, &found, Cell::NIL)?)
    })
}

/// What these define is built into other systems, and meta-interpreters expect to be told so.
const CORE_TEXTS: &[&str] = &[
    "library(prelude)",
    "library(attributes)",
    "library(edinburgh)",
    "library(hooks)",
    "library(phrase)",
    "library(portability)",
    "library(records)",
    "library(trace)",
];

fn properties_of(machine: &mut Machine, functor: Functor) -> Vec<Cell> {
    let words = |words: &[&str]| words.iter().map(|word| Cell::atom(Atom::new(word))).collect::<Vec<Cell>>();
    let own = machine.database.defined(Space::User, functor);
    let Some(id) = own.or_else(|| machine.database.system_predicate(functor)) else {
        return words(if is_protected(functor) {
            &["defined", "visible", "static", "built_in", "system"]
        } else {
            &[]
        });
    };
    let (database, heap) = (&machine.database, &mut machine.heap);
    let (definition, place) =
        (database[id].definition, database.clauses(id).next().and_then(|clause| clause.place));
    let is_dynamic = definition == Definition::Dynamic;
    let mut properties = words(&["defined", "visible", if is_dynamic { "dynamic" } else { "static" }]);
    let is_core = own.is_none() && place.is_some_and(|place| CORE_TEXTS.contains(&&*place.file.text()));
    if matches!(definition, Definition::Builtin(_)) || is_core || is_protected(functor) {
        properties.extend(words(&["built_in", "system"]));
        return properties;
    }
    let clauses = Cell::int(database[database[id].store].len() as i64);
    properties.extend([atom!("interpreted").into(), heap.compound(atom!("number_of_clauses"), &[clauses])]);
    if let Some(place) = place {
        properties.push(heap.compound(atom!("file"), &[place.file.into()]));
        properties.push(heap.compound(atom!("line_count"), &[Cell::int(place.line.into())]));
    }
    properties
}

fn own_predicates(machine: &Machine, name: Option<Atom>, arity: Option<i64>) -> Vec<PredicateId> {
    if let (Some(name), Some(arity)) = (name, arity) {
        let functor = (arity as usize <= Functor::MAX_ARITY).then(|| Functor::new(name, arity as usize));
        let typed = functor.and_then(|functor| machine.types.signatures.callee(functor, &machine.database));
        return (typed.map(|(predicate, _)| predicate).or(functor))
            .and_then(|functor| machine.database.defined(Space::User, machine.database.origin(functor)))
            .into_iter()
            .collect();
    }
    let wanted = machine.database.predicates().filter(|(_, predicate)| {
        predicate.space == Space::User
            && predicate.definition != Definition::Undefined
            && name.unwrap_or(predicate.functor.without_types().name().plain())
                == predicate.functor.without_types().name()
            && arity.is_none_or(|arity| arity as usize == predicate.functor.without_types().arity())
            && !types::is_unchecked(predicate.functor)
    });
    wanted.map(|(id, _)| id).collect()
}

fn general_goal(machine: &mut Machine, functor: Functor) -> Cell {
    let arguments: Vec<Cell> = (0..functor.arity()).map(|_| machine.heap.variable()).collect();
    machine.heap.compound(functor.name(), &arguments)
}
