//! Running one clause on abstract values.

use super::Attribute;
use super::bindings::{Bindings, Pattern};
use super::builtin::Meaning;
use super::condition::{Comparison, Condition};
use super::graph::{Effects, Graph, NodeId, Site, State};
use super::native::Native;
use super::procedure::Code;
use super::shape::{Argument, Exit, Kinds, Shape, join_exits};
use crate::database::{Branch, Database, Definition, Form, Goal, Guard, Space};
use crate::term::{Cell, Functor, paced};

/// The progress and the findings of one clause under one call pattern.
pub struct ClauseRun {
    /// Whether the head can unify with the call.
    pub matches: bool,
    /// How it succeeds, if it can.
    pub ending: Option<Choices>,
    pub effects: Effects,
    pub condition: Condition,
    /// Whether the condition rests on the clauses of another predicate.
    pub consults_program: bool,
    pub sites: Vec<Option<Site>>,
    cuts: bool,
    /// The next goal of the body, and the state before it.
    next: Option<(usize, Flow)>,
}

/// The alternatives that are left at a point of a body.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    /// Whether the point can be reached several times.
    pub several: bool,
    /// Whether every way to it passes a cut.
    pub committed: bool,
}

struct Flow {
    bindings: Bindings,
    choices: Choices,
}

/// A callee must be evaluated first. The goal that found this out can be run again.
pub struct Suspended;

/// Whether a goal can succeed.
pub type Step = Result<bool, Suspended>;

pub struct Interpreter<'a> {
    pub graph: &'a mut Graph,
    pub database: &'a mut Database,
    pub node: NodeId,
    pub form: &'a Form,
    pub run: &'a mut ClauseRun,
    pub wanted: &'a mut Vec<NodeId>,
}

/// What is found out about one call besides its bindings.
pub struct Findings {
    pub targets: Vec<NodeId>,
    pub attribute: Attribute,
    pub effects: Effects,
    pub comparison: Option<Comparison>,
    /// How many meta-calls deep it is.
    pub depth: usize,
    pub is_proved: bool,
}

impl ClauseRun {
    /// Unifies the head. A clause with no rivals needs no condition.
    pub fn new(form: &Form, pattern: &[Argument], has_rivals: bool) -> ClauseRun {
        let mut bindings = Bindings::new(form);
        let matches = form.head.iter().zip(pattern).all(|(&cell, argument)| match argument {
            Argument::Free => true,
            Argument::Shape(shape) => bindings.constrain(&form.terms, cell, shape),
        });
        ClauseRun {
            matches,
            ending: None,
            effects: Effects::NONE,
            condition: match matches && has_rivals {
                true => Condition::of_head(form, pattern, &bindings),
                false => Condition::default(),
            },
            consults_program: false,
            sites: vec![None; form.calls],
            cuts: false,
            next: matches.then_some((0, Flow { bindings, choices: Choices::default() })),
        }
    }

    /// Whether all that it has done so far can be skipped unnoticed if it goes on to fail.
    pub fn is_quiet(&self) -> bool {
        !self.effects.noisy && !self.cuts
    }
}

impl Flow {
    fn fork(&mut self) -> Flow {
        Flow { bindings: self.bindings.fork(), choices: self.choices }
    }
}

impl Interpreter<'_> {
    /// Goes on with the body, and adds its solutions to `exit`.
    pub fn resume(&mut self, pattern: &[Argument], exit: &mut Option<Vec<Exit>>) -> Result<(), Suspended> {
        let Some((start, mut flow)) = self.run.next.take() else { return Ok(()) };
        let form = self.form;
        for (position, goal) in paced(form.body.iter().enumerate().skip(start)) {
            let is_guard = self.run.condition.is_open_at(position) && !self.run.cuts;
            match self.goal(goal, &mut flow, is_guard) {
                Ok(true) if is_guard && !self.run.cuts => {
                    let quiet = self.run.is_quiet();
                    self.run.condition.add_stage(form, pattern, &flow.bindings, quiet);
                }
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(Suspended) => {
                    self.run.next = Some((position, flow));
                    return Err(Suspended);
                }
            }
        }
        self.run.ending = Some(flow.choices);
        join_exits(exit, flow.bindings.exit_pattern(&form.terms, &form.head));
        Ok(())
    }

    fn goals(&mut self, goals: &[Goal], flow: &mut Flow) -> Step {
        for goal in goals {
            if !self.goal(goal, flow, false)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn goal(&mut self, goal: &Goal, flow: &mut Flow, is_guard: bool) -> Step {
        match goal {
            Goal::Call { number, functor, arguments } => {
                self.site(*number, *functor, arguments, flow, is_guard)
            }
            Goal::Cut => {
                self.run.cuts = true;
                flow.choices = Choices { several: false, committed: true };
                Ok(true)
            }
            Goal::Fail => Ok(false),
            Goal::Branches(branches) => self.branches(branches, flow),
            Goal::Findall { template, body, result } => {
                let mut inner = flow.fork();
                let solutions = match self.opaque(body, &mut inner)? {
                    true => Shape::list_of(inner.bindings.shape(&self.form.terms, *template)),
                    false => Shape::of_kinds(Kinds::NIL),
                };
                (self.run.effects.noisy, self.run.effects.needs_one_path) = (true, true);
                Ok(flow.bindings.constrain(&self.form.terms, *result, &solutions))
            }
        }
    }

    /// Goals whose cuts are local to them.
    fn opaque(&mut self, goals: &[Goal], flow: &mut Flow) -> Step {
        let (cuts, before) = (self.run.cuts, std::mem::take(&mut flow.choices));
        let step = self.goals(goals, flow);
        self.run.cuts = cuts;
        flow.choices = Choices { several: flow.choices.several || before.several, ..before };
        step
    }

    fn branches(&mut self, branches: &[Branch], flow: &mut Flow) -> Step {
        let mut joined: Option<Flow> = None;
        let (mut suspended, mut has_open_solution) = (false, false);
        for branch in branches {
            let mut own = flow.fork();
            own.choices.committed = false;
            // Going on after a suspension collects the callees of all branches in one pass.
            let step = self.branch(branch, &mut own);
            suspended |= step.is_err();
            if !matches!(step, Ok(true)) {
                continue;
            }
            own.choices.several |= has_open_solution;
            self.run.effects.searches |= has_open_solution;
            has_open_solution |= matches!(branch.guard, Guard::None) && !own.choices.committed;
            if let Some(joined) = &mut joined {
                joined.bindings.join(&self.form.terms, own.bindings);
                joined.choices.several |= own.choices.several;
                joined.choices.committed &= own.choices.committed;
            } else {
                joined = Some(own);
            }
        }
        if suspended {
            return Err(Suspended);
        }
        let Some(mut joined) = joined else { return Ok(false) };
        joined.choices.committed |= flow.choices.committed;
        *flow = joined;
        Ok(true)
    }

    fn branch(&mut self, branch: &Branch, flow: &mut Flow) -> Step {
        let before = flow.choices;
        if let Guard::If(test) | Guard::SoftIf(test) = &branch.guard
            && !self.opaque(test, flow)?
        {
            return Ok(false);
        }
        if matches!(branch.guard, Guard::If(_)) {
            flow.choices = before;
        }
        self.goals(&branch.body, flow)
    }

    fn site(
        &mut self,
        number: usize,
        functor: Functor,
        arguments: &[Cell],
        flow: &mut Flow,
        is_guard: bool,
    ) -> Step {
        let mut findings = Findings {
            targets: Vec::new(),
            attribute: Attribute::Other,
            effects: Effects::NONE,
            comparison: None,
            depth: 0,
            is_proved: false,
        };
        let (callee, succeeds) =
            self.call(self.form.space, functor, arguments, &mut flow.bindings, &mut findings)?;
        let Findings { targets, attribute, mut effects, comparison, is_proved, .. } = findings;
        let predicate = &self.database[self.graph[callee].predicate];
        let is_builtin = matches!(predicate.definition, Definition::Builtin(_));
        // A goal that never returns, as `throw/1`, ends the search anyway.
        let elements = || flow.bindings.shape(&self.form.terms, arguments[0]).elements;
        let is_native = is_builtin && Native::of(predicate).is_some_and(|native| native.takes(elements));
        effects.needs_one_path |= succeeds && self.form.space == Space::User && is_builtin && !is_native;
        if is_guard && let (Some(comparison), &[left, right]) = (comparison, arguments) {
            self.run.condition.add_test(self.form, comparison, left, right);
        }
        self.run.consults_program |= !is_builtin && !effects.noisy && self.run.is_quiet();
        flow.choices.several |= attribute == Attribute::Nondet;
        self.run.effects.add(effects);
        self.run.sites[number] =
            Some(Site { callee, targets, attribute, effects, succeeds, is_proved, is_native });
        Ok(succeeds)
    }

    /// Runs a goal, and returns its entry point and whether it can succeed.
    pub fn call(
        &mut self,
        space: Space,
        functor: Functor,
        arguments: &[Cell],
        bindings: &mut Bindings,
        findings: &mut Findings,
    ) -> Result<(NodeId, bool), Suspended> {
        let predicate = self.database.resolve(space, functor);
        let meaning = match &**self.graph.code(self.database, predicate) {
            Code::Builtin(builtin) => Some(builtin.meaning),
            _ => None,
        };
        let callee = match meaning {
            Some(_) => self.graph.generic(self.database, predicate),
            None => {
                let pattern: Pattern = bindings.call_pattern(&self.form.terms, arguments);
                self.graph.covering(self.database, predicate, pattern)
            }
        };
        self.depend_on(callee)?;
        let succeeds =
            self.apply(meaning.unwrap_or(Meaning::Declared), callee, arguments, bindings, findings)?;
        Ok((callee, succeeds))
    }

    pub fn depend_on(&mut self, callee: NodeId) -> Result<(), Suspended> {
        if self.graph[callee].state == State::New {
            self.wanted.push(callee);
            return Err(Suspended);
        }
        self.graph[callee].readers.insert(self.node);
        Ok(())
    }

    /// Takes over the effects and the attribute of a callee.
    pub fn note_summary(&self, callee: NodeId, findings: &mut Findings) {
        let callee = &self.graph[callee];
        findings.effects.add(callee.summary.effects);
        findings.effects.noisy |= callee.rank >= self.graph[self.node].rank;
        findings.attribute = callee.summary.attribute();
    }

    /// Applies the exit pattern of a callee to `arguments`, which are its last ones.
    pub fn apply_exit(&self, callee: NodeId, arguments: &[Cell], bindings: &mut Bindings) -> bool {
        let Some(exit) = &self.graph[callee].summary.exit else { return false };
        let (terms, hidden) = (&self.form.terms, exit.len() - arguments.len());
        let pairs = || arguments.iter().zip(&exit[hidden..]);
        pairs().all(|(&cell, exit)| bindings.constrain(terms, cell, &exit.shape))
            && pairs().all(|(&cell, exit)| {
                let twin = exit.same_as.and_then(|at| usize::from(at).checked_sub(hidden));
                twin.is_none_or(|at| bindings.unify(terms, cell, arguments[at]))
            })
    }
}
