//! Where plain code enters a typed predicate, and leaves it with an answer.
//!
//! An argument that is complete on the way in cannot change, so it is not looked at on the way out.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{read_type, variables};
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Functor, Record, Tag, Terms, atom, is_ground};
use crate::types::{Instance, Progress, Scope, Stage, Typed};

/// A call, with the types that its parameters give its arguments at present.
struct Call {
    /// The predicate's typed name, applied to the arguments alone.
    goal: Cell,
    predicate: Functor,
    types: Rc<Instance>,
    /// The variables among the type parameters.
    unbound: Vec<Cell>,
}

pub(super) fn enter(machine: &mut Machine, [goal, parameters, infers, result]: [Cell; 4]) -> Outcome {
    let call = Call::read(machine, goal, parameters)?;
    let mut progress = Progress::default();
    let mut open = Vec::new();
    let (mut variables, mut is_apart) = (SmallVec::<[Cell; 4]>::new(), true);
    for position in 0..call.types.arguments.len() {
        let argument = machine.heap.deref(machine.heap.arguments(goal)[position]);
        if argument.is_var() {
            is_apart &= argument.tag() == Tag::Ref && !variables.contains(&argument);
            variables.push(argument);
            continue;
        }
        open.clear();
        if !call.fit(machine, position, Stage::Run, &mut open) {
            return Err(call.mismatch(machine, position));
        }
        if is_complete(machine, &open) {
            progress.note_complete(position);
        } else {
            is_apart = false;
        }
    }
    if !call.unbound.is_empty() {
        let infers = infers == Atom::TRUE.into();
        if !infers || !(0..call.types.arguments.len()).all(|position| progress.is_complete(position)) {
            progress.note_unbound_types(infers);
        } else if !call.infer(machine) {
            return Ok(false);
        }
    }
    // A type that has just been inferred may be `any`, but only for values that are ground.
    if !call.types.has_any {
        progress.note_ground(is_apart && !progress.infers());
    }
    Ok(machine.unify(result, progress.into()))
}

pub(super) fn leave(machine: &mut Machine, [goal, parameters, progress]: [Cell; 3]) -> Outcome {
    let mut progress = Progress::from(progress);
    let mut call = Call::read(machine, goal, parameters)?;
    if progress.has_unbound_types() {
        // Types that the caller cannot see matter only to variables, or if a clause has bound them.
        if !progress.infers() && call.unbound.len() == call.predicate.arity() - call.types.arguments.len() {
            match call.fit_rest(machine, progress, Stage::Run) {
                Some(open) if !is_complete(machine, &open) => {}
                verdict => return Ok(verdict.is_some()),
            }
        }
        if !call.infer(machine) {
            return Ok(false);
        }
        (call, progress) = (Call::read(machine, goal, parameters)?, Progress::default());
    }
    match call.fit_rest(machine, progress, Stage::Run) {
        Some(open) => Ok(open.is_empty() || variables::keep(machine, &open, &call.unbound)?),
        None => Ok(false),
    }
}

impl Call {
    #[inline]
    fn read(machine: &mut Machine, goal: Cell, parameters: Cell) -> Result<Call, Error> {
        let (name, _) = machine.heap.callable(goal).ok_or(Fault::Type("callable", goal))?;
        let spelling = match machine.heap.matching(parameters, Atom::DOT) {
            Some([only, Cell::NIL]) if only.as_atom().is_some() => only,
            _ => return Call::parse(machine, goal, name, parameters),
        };
        let predicate = Functor::new(name.name(), name.arity() + 1);
        if let Some(types) = machine.types.signatures.spelled_instances.get(&(predicate, spelling)) {
            return Ok(Call { goal, predicate, types: types.clone(), unbound: Vec::new() });
        }
        let call = Call::parse(machine, goal, name, parameters)?;
        machine.types.signatures.spelled_instances.insert((predicate, spelling), call.types.clone());
        Ok(call)
    }

    fn parse(machine: &mut Machine, goal: Cell, name: Functor, mut parameters: Cell) -> Result<Call, Error> {
        let mut scope = Scope::global();
        let mut given = SmallVec::new();
        while let Some([parameter, rest]) = machine.heap.matching(parameters, Atom::DOT) {
            given.push(read_type(machine, parameter, &mut scope)?);
            parameters = rest;
        }
        let predicate = Functor::new(name.name(), name.arity() + given.len());
        let types = machine.types.signatures.instance(&mut machine.types.universe, predicate, given);
        Ok(Call { goal, predicate, types, unbound: scope.variables })
    }

    fn fit(&self, machine: &mut Machine, position: usize, stage: Stage, open: &mut Vec<Typed>) -> bool {
        let argument = (machine.heap.arguments(self.goal)[position], self.types.arguments[position]);
        machine.types.universe.fit(machine.heap.cells(), argument, stage, open).is_ok()
    }

    /// What is open in the arguments that were not complete, if they fit.
    fn fit_rest(&self, machine: &mut Machine, progress: Progress, stage: Stage) -> Option<Vec<Typed>> {
        let mut open = Vec::new();
        let mut rest = (0..self.types.arguments.len()).filter(|&position| !progress.is_complete(position));
        rest.all(|position| self.fit(machine, position, stage, &mut open)).then_some(open)
    }

    /// Binds each type parameter to the least type of the values that stand where it does.
    fn infer(&self, machine: &mut Machine) -> bool {
        let Some(open) = self.fit_rest(machine, Progress::default(), Stage::Infer) else { return false };
        let parameters = machine.types.universe.parameters(self.unbound.len());
        self.unbound.iter().zip(parameters).all(|(&variable, parameter)| {
            let values: Vec<Cell> =
                open.iter().filter(|(_, of)| *of == parameter).map(|&(value, _)| value).collect();
            let least = variables::least_type(machine, &values);
            let least = machine.types.universe.term(&mut machine.heap, least, &[]);
            machine.unify(variable, least)
        })
    }

    #[cold]
    fn mismatch(&self, machine: &mut Machine, position: usize) -> Error {
        let heap = &mut machine.heap;
        let expected = machine.types.universe.term(heap, self.types.arguments[position], &self.unbound);
        let formal = heap.compound(atom!("type_error"), &[expected, heap.arguments(self.goal)[position]]);
        let plain = self.predicate.without_types();
        let details = [heap.indicator(plain), Atom::new(&format!("argument {}", position + 1)).into()];
        let context = heap.compound(atom!("context"), &details);
        let ball = heap.compound(Atom::ERROR, &[formal, context]);
        Fault::Ball(Record::new(heap, ball)).into()
    }
}

fn is_complete(machine: &Machine, open: &[Typed]) -> bool {
    open.iter().all(|&(term, _)| !term.is_var() && is_ground(&machine.heap, term))
}
