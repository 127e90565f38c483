//! The directive `attr/3`. It changes speed only, so a fault in it is just a warning.

use super::{Loader, modules, pipeline};
use crate::analysis::{Attribute, GoalName, Override, calls};
use crate::database::{Database, Form, Place, Space};
use crate::machine::Machine;
use crate::message::{self, Message, indicator_text, term_text};
use crate::syntax::ReadTerm;
use crate::term::{Atom, Cell, Functor, Heap, Terms, atom};

pub fn declare_attribute(machine: &mut Machine, [clause, goal, attribute]: [Cell; 3]) {
    let place = machine.state::<Loader>().position().map(|(_, place)| place);
    let (culprit, expected) = match (clause_name(&machine.heap, clause), ordinal(goal), named(attribute)) {
        (Some((functor, clause)), Some(goal), Some(attribute)) => {
            let functor = functor.in_module(modules::current_module(machine));
            machine.analysis.set_override(GoalName { functor, clause, goal }, Override { attribute, place });
            // In a file, the clause may be still to come.
            if place.is_none() {
                check(machine);
            }
            return;
        }
        (None, ..) => (clause, "a clause, such as parent_cl1/2 for the first of parent/2"),
        (_, None, _) => (goal, "the number of a goal, from 1"),
        _ => (attribute, "nondet, semidet or other"),
    };
    warn(machine, format!("attr/3 expects {expected}, not {}", term_text(machine, culprit)), place);
}

/// The thesis writes attributes in capitals, which read as variables. This binds one to its name.
pub(super) fn name_attribute(machine: &mut Machine, goal: Cell, read: &ReadTerm) {
    if let Some([_, _, attribute]) = machine.heap.matching(goal, atom!("attr"))
        && machine.database.defined(Space::User, Functor::new(atom!("attr"), 3)).is_none()
        && let Some(variable) = read.variables.iter().find(|variable| variable.cell == attribute)
    {
        machine.unify(attribute, variable.name.into());
    }
}

/// Drops each override that names no goal, with a warning.
pub(super) fn check(machine: &mut Machine) {
    let mut faults = Vec::new();
    let Machine { analysis, database, .. } = machine;
    analysis.retain_overrides(|name, written| {
        let fault = missing(database, name);
        faults.extend(fault.iter().map(|fault| (format!("attr/3 names no goal: {fault}"), written.place)));
        fault.is_none()
    });
    faults.into_iter().for_each(|(text, place)| warn(machine, text, place));
}

fn missing(database: &Database, &GoalName { functor, clause, goal }: &GoalName) -> Option<String> {
    let name = indicator_text(functor);
    let Some(predicate) = database.defined(Space::User, functor) else {
        return Some(format!("{name} is not defined"));
    };
    let Some(found) = database.clauses(predicate).nth(clause - 1) else {
        return Some(format!("{name} has no clause {clause}"));
    };
    let form = Form::new(found, Space::User, database).ok()?;
    let has_goal = calls(&form).iter().any(|call| call.ordinal == goal);
    (!has_goal).then(|| format!("clause {clause} of {name} has no call as its goal {goal}"))
}

fn clause_name(heap: &Heap, term: Cell) -> Option<(Functor, usize)> {
    let [name, arity] = heap.matching(term, Atom::SLASH)?;
    let text = name.as_atom()?.text();
    let (predicate, number) = text.rsplit_once("_cl")?;
    let arity = usize::try_from(arity.as_int()?).ok().filter(|&arity| arity <= Functor::MAX_ARITY)?;
    Some((Functor::new(Atom::new(predicate), arity), number.parse().ok().filter(|&number| number > 0)?))
}

fn ordinal(term: Cell) -> Option<usize> {
    usize::try_from(term.as_int()?).ok().filter(|&number| number > 0)
}

fn named(term: Cell) -> Option<Attribute> {
    match term.as_atom()?.text().to_lowercase().as_str() {
        "nondet" => Some(Attribute::Nondet),
        "semidet" => Some(Attribute::Semidet),
        "other" => Some(Attribute::Other),
        _ => None,
    }
}

fn warn(machine: &mut Machine, text: String, place: Option<Place>) {
    match place {
        Some(place) => pipeline::report(machine, Message::warning(text), place, Some("attr")),
        None => message::report(machine, Message::warning(text)),
    }
}
