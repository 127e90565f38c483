//! Types while a program runs.

mod entry;
mod variables;

use std::sync::Arc;

use super::builtins;
use crate::database::{Clause, End, PredicateId};
use crate::load;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Record, Terms, atom, is_ground};
use crate::types::{BadType, Rejection, Scope, Stage, Statement, Type};

builtins! {
    "type_of(@Term, ?Type)", Impure, Semidet, type_of,
        "Type is the least defined type of Term. What no value constrains stays unbound.";
    "$define_type(@Name, @Alternatives)", Unbounded, Det,
        |machine, parts: [Cell; 2]| amend(machine, atom!("$define_type"), &parts),
        "`Name ::= Alternatives` as a goal: defines a type, or changes it.";
    "$declare_types(@Head)", Unbounded, Det, |machine, [head]| amend(machine, atom!("$declare_types"), &[head]),
        "`predicado Head` as a goal: declares a predicate's types, or changes them.";
    "$enter_typed(@Call, ?Types, +Infers, -Progress:int)", Pure, Semidet, entry::enter,
        "Raises a type error unless the arguments of a typed call fit its declaration.";
    "$leave_typed(@Call, ?Types, +Progress)", Pure, Semidet, entry::leave,
        "Checks what a typed call bound, infers its type parameters, and types what is still unbound.";
    "$checked(@Term, +Kinds, +IsGround)", Pure, Det, |_, [_, _, _]: [Cell; 3]| Ok(true),
        "Tells the analysis what the check of a typed call has shown about an argument.";
    "$proved_ground(@Term)", Pure, Semidet, |_, [_]: [Cell; 1]| Ok(false),
        "Fails, but is left out where the analysis proves Term ground.";
    "$fits_type(@Term, @Type)", Pure, Semidet, fits_type, "What is bound of Term has the type.";
    "$has_type(?Term, @Type)", Pure, Semidet, variables::has_type,
        "What is bound of Term has the type, and what is unbound keeps it.";
    "$type:attr_unify_hook(+Constraints, ?Value)", Impure, Semidet, variables::recheck,
        "Checks a typed variable that has been bound.";
    "$type:attribute_goals(@Variable, -Goals, ?Tail)", Impure, Semidet, variables::residue,
        "The `Variable : Type` goals that a typed variable stands for.";
}

/// A plain head means what a plain call would: the typed predicate, if there is no plain one.
#[inline]
pub(super) fn with_typed_head(machine: &mut Machine, clause: Cell) -> Cell {
    let Machine { heap, types, database, .. } = machine;
    if types.signatures.is_empty() {
        return clause;
    }
    let rule = heap.matching(clause, Atom::NECK);
    let head = rule.map_or(clause, |[head, _]| head);
    let plain = heap.callable(head).map(|(functor, _)| functor).filter(|functor| functor.untyped().is_none());
    let Some((predicate, signature)) = plain.and_then(|plain| types.signatures.callee(plain, database))
    else {
        return clause;
    };
    let mut parts: Vec<Cell> = (0..signature.parameters).map(|_| heap.variable()).collect();
    parts.extend(heap.arguments(head));
    let head = heap.compound(predicate.name(), &parts);
    rule.map_or(head, |[_, body]| heap.compound(Atom::NECK, &[head, body]))
}

/// Adds a typed clause to its dynamic predicate, or raises what is wrong with it.
pub(super) fn assert(
    machine: &mut Machine,
    predicate: PredicateId,
    clause: Arc<Clause>,
    end: End,
) -> Outcome {
    let result =
        machine.types.assert(&mut machine.database, predicate, Statement::unnamed(clause.clone()), end);
    result.map(|()| true).map_err(|rejection| refusal(machine, &rejection, &clause))
}

/// `Term : Type`, as an answer shows a typed variable. `None` if `of` is no type.
pub(super) fn annotation(machine: &mut Machine, term: Cell, of: Cell) -> Option<Outcome> {
    let is_type = !of.is_var() && read_type(machine, of, &mut Scope::global()).is_ok();
    is_type.then(|| variables::has_type(machine, [term, of]))
}

fn type_of(machine: &mut Machine, [term, of]: [Cell; 2]) -> Outcome {
    let least = variables::least_type(machine, &[term]);
    // One type can have several names.
    let universe = &mut machine.types.universe;
    if is_ground(&machine.heap, of)
        && let Ok(given) = universe.read(machine.heap.cells(), of, &mut Scope::global())
        && universe.equivalent(given, least)
    {
        return Ok(true);
    }
    let least = universe.term(&mut machine.heap, least, &[]);
    Ok(machine.unify(of, least))
}

fn fits_type(machine: &mut Machine, [term, of]: [Cell; 2]) -> Outcome {
    let of = read_type(machine, of, &mut Scope::global())?;
    Ok(machine.types.universe.fit(machine.heap.cells(), (term, of), Stage::Run, &mut Vec::new()).is_ok())
}

fn amend(machine: &mut Machine, kind: Atom, parts: &[Cell]) -> Outcome {
    let term = machine.heap.compound(kind, parts);
    let clause = Arc::new(Clause { term: Record::new(&machine.heap, term), place: None });
    let result = machine.types.amend(&mut machine.database, Statement::unnamed(clause.clone()));
    load::settle_types(machine)?;
    result.map(|()| true).map_err(|rejection| refusal(machine, &rejection, &clause))
}

fn refusal(machine: &mut Machine, rejection: &Rejection, clause: &Clause) -> Error {
    let heap = &mut machine.heap;
    let formal = match &rejection.formal {
        Some(formal) => heap.load(formal),
        None => {
            let statement = heap.load(&clause.term);
            let culprit = if clause.is_fact() { statement } else { heap.arguments(statement)[0] };
            heap.compound(atom!("domain_error"), &[atom!("well_typed_statement").into(), culprit])
        }
    };
    let words: Vec<&str> =
        [&rejection.cause].into_iter().chain(rejection.notes.first()).map(String::as_str).collect();
    let details = [heap.variable(), Atom::new(&words.join("; ")).into()];
    let context = heap.compound(atom!("context"), &details);
    let ball = heap.compound(Atom::ERROR, &[formal, context]);
    Fault::Ball(Record::new(heap, ball)).into()
}

fn read_type(machine: &mut Machine, term: Cell, scope: &mut Scope) -> Result<Type, Error> {
    machine.types.universe.read(machine.heap.cells(), term, scope).map_err(|fault| match fault {
        BadType::Undefined(name) if name.arity() == 0 => Fault::Existence("type", name.name().into()).into(),
        BadType::Undefined(name) => Fault::Existence("type", machine.heap.indicator(name)).into(),
        BadType::Malformed(part) => Fault::Type("type", part).into(),
        BadType::TooLarge => Fault::Representation("max_type_size").into(),
    })
}
