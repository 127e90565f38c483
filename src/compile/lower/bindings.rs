//! What has to follow a binding: woken goals, or the occurs check.
//!
//! A program pays for neither until it first needs it. A clause that is running by then keeps its code,
//! so the checks also follow each goal that might be the first.

use super::Lowering;
use crate::analysis::{CallInfo, Known};
use crate::compile::step::{Action, Arm, Step};
use crate::compile::usage::{occurrences, size};
use crate::compile::{Callee, Relation};
use crate::database::{Form, Space};
use crate::term::{Cell, Functor, Terms, atom};

/// Where in a clause a variable first occurs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// In the head, or as the result of `findall/3`.
    Outside,
    Call(usize),
    Nowhere,
}

impl Lowering<'_, '_> {
    pub(super) fn note_places(&mut self, terms: &[Cell], place: Place) {
        for variable in terms.iter().flat_map(|&term| occurrences(&self.source.form.terms, term)) {
            self.first_places[variable].get_or_insert(place);
        }
    }

    /// Allows for what a call may switch on.
    pub(super) fn foresee(&mut self, info: Option<CallInfo>, functor: Functor, arguments: &[Cell]) {
        self.options.coroutining |= info.is_none_or(|info| info.gives_attributes);
        if let &[flag, _] = arguments
            && (functor.name() == atom!("set_prolog_flag") || functor.name() == atom!("set"))
        {
            self.options.checks_occurs |= flag.is_var() || flag == atom!("occurs_check").into();
        }
    }

    /// Adds a step, and a check for woken goals if it may have bound an attributed variable.
    pub(super) fn push_binding(&mut self, action: Action, place: Place, steps: &mut Vec<Step>) {
        let wakes = self.options.coroutining && self.can_bind_older(&action, place);
        steps.push(Step::new(action));
        steps.extend(wakes.then(|| self.wake()));
    }

    pub(super) fn head_can_wake(&self) -> bool {
        let (form, context) = (&self.source.form, self.context);
        let can_bind = |at: usize| match form.head[at] {
            term if term.is_var() => !self.is_alone_in_head(term),
            _ if context.matched.contains(&at) => false,
            _ if context.arguments[at] == Known::Nothing => true,
            term => !form.terms.arguments(term).iter().all(|&part| self.is_alone_in_head(part)),
        };
        self.options.coroutining && (0..form.head.len()).any(can_bind)
    }

    /// Unifies an argument with its term in the head.
    pub(super) fn match_argument(&mut self, at: usize) -> Action {
        let form = &self.source.form;
        let (argument, term) = (Cell::variable(form.variables + at), form.head[at]);
        if self.options.checks_occurs && self.is_alone_in_head(term) {
            return Action::Unify(argument, term);
        }
        self.unification(argument, term)
    }

    pub(super) fn unification(&mut self, left: Cell, right: Cell) -> Action {
        if self.options.checks_occurs && !left.is_atomic() && !right.is_atomic() {
            return self.system_call("=", &[left, right]);
        }
        Action::Unify(left, right)
    }

    /// Terms that seem to unify may not, once the goals that this wakes have had their say.
    pub(super) fn not_unifiable(&mut self, left: Cell, right: Cell) -> Action {
        let plain = Action::Relate(Relation::NotUnifiable, left, right);
        if !self.options.coroutining && !self.options.checks_occurs {
            return plain;
        }
        let level = self.variable();
        let [unify, cut, fail] =
            [self.unification(left, right), Action::Cut { level, keep: 0 }, Action::Fail].map(Step::new);
        Action::Branches(vec![
            Arm::new(Some(vec![Step::new(plain)]), Vec::new(), self.variable()),
            Arm::new(None, vec![unify, self.wake(), cut, fail], level),
            Arm::new(None, Vec::new(), self.variable()),
        ])
    }

    pub(super) fn wake(&self) -> Step {
        Step::new(Action::Wake(Callee::Name(Space::System, Functor::new(atom!("$wake"), 0))))
    }

    pub(super) fn is_new(&self, term: Cell, place: Place) -> bool {
        term.is_var() && self.first_places[term.index()] == Some(place)
    }

    /// Whether an action can bind a variable that existed before `place`.
    fn can_bind_older(&self, action: &Action, place: Place) -> bool {
        let is_new = |term: Cell| self.is_new(term, place);
        match *action {
            Action::Unify(left, right) => !is_new(left) && !is_new(right),
            Action::Evaluate { result, .. } | Action::Argument { argument: result, .. } => !is_new(result),
            Action::Functor { term, name, arity, .. } => !(is_new(term) || is_new(name) && is_new(arity)),
            Action::Builtin { builtin, is_pure, .. } => {
                !is_pure || self.compiler.database[builtin].parameters().any(|mode| !mode.starts_with('@'))
            }
            _ => false,
        }
    }

    fn is_alone_in_head(&self, term: Cell) -> bool {
        term.is_var() && self.head_counts[term.index()] == 1
    }
}

/// How often each variable occurs in the head. In a term too large to count in, at least twice.
pub(super) fn head_counts(form: &Form) -> Vec<u32> {
    let mut counts = vec![0; form.variables];
    for &term in &form.head {
        if size(&form.terms, term, |variable| counts[variable] += 1).is_none() {
            occurrences(&form.terms, term).into_iter().for_each(|variable| counts[variable] += 2);
        }
    }
    counts
}
