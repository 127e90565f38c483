//! From the form of a clause to its [`Plan`].

mod bindings;
mod constraints;
mod inline;
mod sites;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use self::bindings::Place;
use super::code::{Callee, UnitId};
use super::step::{Action, Arm, Neck, Plan, Step, Variable};
use super::usage::occurrences;
use super::{Compiler, Options};
use crate::analysis::{CallInfo, Known};
use crate::database::{Branch, Form, Goal, Guard};
use crate::term::{Cell, Functor, paced, step_number};

pub struct ClauseSource {
    pub form: Arc<Form>,
    pub calls: Arc<[Option<CallInfo>]>,
    pub prune_after: Option<usize>,
}

/// The circumstances that a clause is compiled for.
pub struct Context<'a> {
    pub unit: UnitId,
    pub arguments: &'a [Known],
    /// The arguments that are known to equal the clause's constant.
    pub matched: &'a [usize],
    pub has_sites: bool,
    /// A skeleton or a dynamic rule: it is passed its level after its arguments.
    pub is_loose: bool,
}

struct Lowering<'a, 'c> {
    compiler: &'a mut Compiler<'c>,
    source: &'a ClauseSource,
    context: &'a Context<'a>,
    by_name: bool,
    seeks_sites: bool,
    /// Those of the program, as they may be by the time that this point is reached.
    options: Options,
    /// For each variable of the form, where it first occurs, if it has so far.
    first_places: Vec<Option<Place>>,
    head_counts: Vec<u32>,
    /// Variables that are certainly bound at this point.
    bound: Vec<Variable>,
    variables: usize,
}

/// What a cut does at some place in a body.
#[derive(Clone, Copy)]
struct Scope {
    level: Variable,
    keep: u8,
}

impl Compiler<'_> {
    pub(super) fn lower(&mut self, source: &ClauseSource, context: &Context, has_alternative: bool) -> Plan {
        let (is_stale, options) = (self.program.code.is_stale(context.unit), self.program.options);
        let lowering = Lowering {
            options,
            first_places: vec![None; source.form.variables],
            head_counts: bindings::head_counts(&source.form),
            compiler: self,
            source,
            context,
            by_name: is_stale,
            seeks_sites: context.has_sites && !is_stale,
            bound: Vec::new(),
            variables: source.form.variables + source.form.head.len() + 1,
        };
        // What proves that the later clauses fail may have changed.
        lowering.clause(has_alternative, source.prune_after.filter(|_| has_alternative && !is_stale))
    }
}

impl Lowering<'_, '_> {
    fn clause(mut self, has_alternative: bool, prune_after: Option<usize>) -> Plan {
        let goals = &self.source.form.body[..];
        let (first_argument, level) = (self.source.form.variables, self.variables - 1);
        let scope = Scope { level, keep: 0 };
        let (mut guard, mut body) = self.head();
        self.note_places(&self.source.form.head, Place::Outside);
        let (mut done, mut commits) = (0, false);
        if self.head_can_wake() {
            body.push(self.wake());
        } else {
            while let Some(step) = goals.get(done).and_then(|goal| self.shallow_step(goal)) {
                commits |= prune_after == Some(done);
                if commits { &mut body } else { &mut guard }.push(step);
                done += 1;
            }
            commits |= prune_after == Some(done);
            // A loose clause has the choice point for its alternatives under it already.
            if matches!(goals.get(done), Some(Goal::Cut)) && !self.context.is_loose {
                (commits, done) = (true, done + 1);
            }
        }
        // After a cut the level may belong to another choice point, and a site must stay in one piece.
        let only_calls = |goals: &[Goal]| goals.iter().all(|goal| matches!(goal, Goal::Call { .. }));
        let can_prune =
            |&after: &usize| !commits && !self.seeks_sites && goals.get(..after).is_some_and(only_calls);
        if let Some(after) = prune_after.filter(can_prune) {
            self.sequence(&goals[done..after], scope, false, &mut body);
            body.push(Step::new(Action::SoftCut { level }));
            done = after;
        }
        self.sequence(&goals[done..], scope, true, &mut body);
        let neck = match (has_alternative, commits) {
            (false, _) => Neck::Last,
            (true, true) => Neck::Commit,
            (true, false) => Neck::Choice,
        };
        Plan { guard, neck, body, first_argument, level, variables: self.variables }
    }

    /// The unifications of the head: those that can fail, and those that only bind a free argument and
    /// so can wait until the guard has succeeded.
    fn head(&mut self) -> (Vec<Step>, Vec<Step>) {
        let form = &self.source.form;
        let needed = |at: &usize| form.head[*at].is_var() || !self.context.matched.contains(at);
        let (free, mut given): (Vec<usize>, Vec<usize>) =
            (0..form.head.len()).filter(needed).partition(|&at| self.context.arguments[at] == Known::Free);
        // A variable that the guard may use must have its argument's value by then.
        let in_given = given.iter().flat_map(|&at| occurrences(&form.terms, form.head[at]));
        let mut seen: FxHashSet<Variable> =
            if free.is_empty() { FxHashSet::default() } else { in_given.collect() };
        let (names, free): (Vec<usize>, Vec<usize>) =
            free.into_iter().partition(|&at| form.head[at].is_var() && seen.insert(form.head[at].index()));
        let bound = given
            .iter()
            .filter(|&&at| form.head[at].is_var() && self.context.arguments[at] != Known::Nothing);
        self.bound.extend(bound.map(|&at| form.head[at].index()));
        given.extend(names);
        let mut steps =
            |places: Vec<usize>| places.into_iter().map(|at| Step::new(self.match_argument(at))).collect();
        (steps(given), steps(free))
    }

    fn shallow_step(&mut self, goal: &Goal) -> Option<Step> {
        let (bound, options) = (self.bound.len(), self.options);
        let seeks_sites = std::mem::replace(&mut self.seeks_sites, false);
        let mut steps = Vec::new();
        if !matches!(goal, Goal::Findall { .. }) {
            self.goal(goal, Scope { level: 0, keep: 0 }, false, &mut steps);
        }
        self.seeks_sites = seeks_sites;
        let step = steps.pop().filter(Step::is_shallow);
        if step.is_none() {
            self.bound.truncate(bound);
            self.options = options;
        }
        step
    }

    /// Lowers goals in a row. `is_last` says that nothing follows them in the clause.
    fn sequence(&mut self, mut goals: &[Goal], scope: Scope, is_last: bool, steps: &mut Vec<Step>) {
        while !goals.is_empty() {
            step_number(goals.len());
            if let taken @ 1.. = self.comparisons(goals, scope, is_last, steps) {
                goals = &goals[taken..];
                continue;
            }
            let (length, is_site) = if self.seeks_sites && !self.options.checks_occurs {
                self.next_run(goals, is_last)
            } else {
                (1, false)
            };
            let (run, rest) = goals.split_at(length);
            if is_site {
                let mut inner = Vec::new();
                self.seeks_sites = false;
                self.sequence(run, scope, false, &mut inner);
                self.seeks_sites = true;
                steps.push(Step::new(Action::Site {
                    steps: inner,
                    goals: run.to_vec(),
                    is_last: is_last && rest.is_empty(),
                    marker: self.variable(),
                    template: None,
                }));
            } else {
                for (done, goal) in (1..).zip(paced(run)) {
                    self.goal(goal, scope, is_last && done == goals.len(), steps);
                }
            }
            goals = rest;
        }
    }

    fn goal(&mut self, goal: &Goal, scope: Scope, is_last: bool, steps: &mut Vec<Step>) {
        let action = match goal {
            Goal::Cut => Action::Cut { level: scope.level, keep: scope.keep },
            Goal::Fail => Action::Fail,
            Goal::Branches(branches) => Action::Branches(self.arms(branches, scope, is_last)),
            Goal::Findall { template, body, result } => {
                self.note_places(&[*result], Place::Outside);
                steps.push(Step::new(self.system_call("$open_bag", &[*result])));
                steps.push(Step::new(Action::Branches(self.collection(*template, body))));
                let close = self.system_call("$close_bag", &[*result]);
                return self.push_binding(close, Place::Nowhere, steps);
            }
            Goal::Call { number, functor, arguments } => {
                return self.call(*number, *functor, arguments, steps);
            }
        };
        steps.push(Step::new(action));
    }

    fn call(&mut self, number: usize, functor: Functor, arguments: &[Cell], steps: &mut Vec<Step>) {
        let (space, place) = (self.source.form.space, Place::Call(number));
        let info = self.source.calls[number].filter(|_| !self.by_name);
        if info.is_some_and(|info| info.is_proved) {
            return;
        }
        self.note_places(arguments, place);
        self.foresee(info, functor, arguments);
        if let Some(action) = self.inline(space, functor, arguments) {
            return self.push_binding(action, place, steps);
        }
        let name = Callee::Name(space, functor);
        let callee = info.map_or(name, |info| Callee::Entry(info.entry));
        steps.push(Step::new(Action::Call { callee, name, arguments: arguments.to_vec() }));
    }

    fn arms(&mut self, branches: &[Branch], scope: Scope, is_last: bool) -> Vec<Arm> {
        let mut arms: Vec<Arm> = branches.iter().map(|branch| self.arm(branch, scope, is_last)).collect();
        if let (Some(last), Some(Branch { guard: Guard::If(_), .. })) = (arms.last_mut(), branches.last()) {
            last.has_else = false;
        }
        if !matches!(branches.last(), Some(Branch { guard: Guard::None, .. })) {
            arms.push(Arm::new(None, vec![Step::new(Action::Fail)], self.variable()));
        }
        arms
    }

    fn arm(&mut self, branch: &Branch, scope: Scope, is_last: bool) -> Arm {
        let (level, bound) = (self.variable(), self.bound.len());
        let (mut test, mut body) = (None, Vec::new());
        if let Guard::If(condition) | Guard::SoftIf(condition) = &branch.guard {
            self.sequence(condition, Scope { level, keep: 1 }, false, &mut body);
            if body.iter().all(Step::is_shallow) {
                test = Some(std::mem::take(&mut body));
            } else if matches!(branch.guard, Guard::If(_)) {
                body.push(Step::new(Action::Cut { level, keep: 0 }));
            } else {
                body.push(Step::new(Action::SoftCut { level }));
            }
        }
        self.sequence(&branch.body, scope, is_last, &mut body);
        self.bound.truncate(bound);
        Arm::new(test, body, level)
    }

    /// `(Body, add Template to the bag, fail ; true)`.
    fn collection(&mut self, template: Cell, goals: &[Goal]) -> Vec<Arm> {
        let (level, bound) = (self.variable(), self.bound.len());
        let mut body = Vec::new();
        self.sequence(goals, Scope { level, keep: 1 }, false, &mut body);
        if let Some(Step { action: Action::Site { template: collected, .. }, .. }) = body.last_mut() {
            *collected = Some(template);
        }
        body.extend([self.system_call("$add_to_bag", &[template]), Action::Fail].map(Step::new));
        self.bound.truncate(bound);
        vec![Arm::new(None, body, level), Arm::new(None, Vec::new(), self.variable())]
    }

    fn variable(&mut self) -> Variable {
        self.variables += 1;
        self.variables - 1
    }
}
