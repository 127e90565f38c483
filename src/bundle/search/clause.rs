//! Running the body of a clause.

use super::choices::Alternative;
use super::{Activation, Call, Continuation, EventKind, Next, Pause, Search, Task};
use crate::bundle::Obstacle;
use crate::bundle::program::{CallSite, ClauseCode, Operation, Program};
use crate::bundle::terms::Stop;
use crate::term::Cell;

impl Search {
    /// Runs operations up to the next call, or to the end.
    pub(super) fn run_body(&mut self, program: &Program, mut here: Activation) -> Result<Task, Pause> {
        let clause = program.clause(here.clause);
        let frame = here.frame as usize;
        loop {
            let operation = &clause.operations[here.address as usize];
            let following = Activation { address: here.address + 1, ..here };
            here = match operation {
                Operation::Call(site) => return self.call_site(clause, site, following),
                Operation::Primitive(_, site) | Operation::Is(_, site) | Operation::Compare(_, _, site) => {
                    match self.run_in_place(clause, frame, operation) {
                        Ok(()) => following,
                        Err(Stop::Split) => return self.call_site(clause, site, following),
                        Err(Stop::Obstacle(obstacle)) => return Err(obstacle.into()),
                    }
                }
                &Operation::Match(variable, pattern) => {
                    let term = self.bundle.heap[frame + variable.index()];
                    self.bundle.match_term(&clause.terms, frame, pattern, term, &mut false)?;
                    following
                }
                Operation::Cut => {
                    self.cut(here.cut);
                    following
                }
                Operation::Prune => {
                    let alternative =
                        self.choices.get(here.cut.height as usize).map(|choice| &choice.alternative);
                    if let Some(Alternative::Retry(Task::Clauses(..))) = alternative {
                        self.drop_alternative(here.cut);
                    }
                    following
                }
                Operation::Fail => return Ok(self.fail()),
                Operation::Proceed => return Ok(Task::Proceed(here.next)),
                &Operation::Branches { join, cuts } => {
                    self.compact_if_sparse();
                    if cuts {
                        self.take_one_descendant_each(here);
                    }
                    Activation {
                        next: self.continuation(clause, Activation { address: join, ..here }),
                        ..following
                    }
                }
                &Operation::Either { other } => {
                    let next = self.ensure_scope(Task::Body(here), here.next, false);
                    let other = Task::Body(Activation { address: other, next, ..here });
                    self.note(EventKind::ChoicePoint);
                    self.push_choice(Alternative::Retry(other), self.bundle.active.clone());
                    Activation { next, ..following }
                }
                &Operation::Guard { then, other, is_soft, only_tests } => {
                    let tested =
                        if only_tests { self.branch_on_tests(clause, here, then, other)? } else { None };
                    tested.unwrap_or_else(|| self.enter_guard(here, then, other, is_soft))
                }
                &Operation::Unsupported(functor) => return Err(Obstacle::Goal(functor).into()),
            };
            if self.bundle.active.is_empty() {
                return Ok(self.fail());
            }
        }
    }

    pub(super) fn fail(&mut self) -> Task {
        self.note(EventKind::Failure);
        Task::Backtrack
    }

    #[inline]
    fn run_in_place(&mut self, clause: &ClauseCode, frame: usize, operation: &Operation) -> Result<(), Stop> {
        self.work += self.bundle.width() as u64;
        let (bundle, terms) = (&mut self.bundle, &clause.terms);
        match operation {
            Operation::Is(expression, site) => {
                let value = bundle.evaluate(terms, frame, expression)?;
                let (value, target) =
                    (bundle.integer_term(value), bundle.build(terms, frame, site.arguments[0])?);
                bundle.unify(target, value)?;
            }
            Operation::Compare(comparison, sides, _) => {
                let (left, right) =
                    (bundle.evaluate(terms, frame, &sides[0])?, bundle.evaluate(terms, frame, &sides[1])?);
                bundle.compare(*comparison, &left, &right);
            }
            Operation::Primitive(primitive, site) => {
                let mut arguments = [Cell::NIL; 3];
                for (argument, &term) in arguments.iter_mut().zip(&site.arguments) {
                    *argument = bundle.build(terms, frame, term)?;
                }
                bundle.apply(*primitive, arguments)?;
            }
            _ => {}
        }
        Ok(())
    }

    #[inline]
    fn call_site(
        &mut self,
        clause: &ClauseCode,
        site: &CallSite,
        following: Activation,
    ) -> Result<Task, Pause> {
        let arguments = self.bundle.heap.top();
        self.bundle.heap.extend(site.arguments.iter().copied());
        for (at, &term) in (arguments..).zip(&site.arguments) {
            self.bundle.heap[at] = self.bundle.build(&clause.terms, following.frame as usize, term)?;
        }
        let (CallSite { entry, attribute, in_depth, .. }, next) =
            (site, self.continuation(clause, following));
        Ok(Task::Call(Call {
            entry: *entry,
            arguments: arguments as u32,
            next,
            attribute: *attribute,
            in_depth: *in_depth,
        }))
    }

    /// A last call goes straight to the clause's own continuation, and so can share its scope.
    #[inline]
    fn continuation(&mut self, clause: &ClauseCode, rest: Activation) -> Next {
        match clause.operations[rest.address as usize] {
            Operation::Proceed => rest.next,
            _ => self.continue_with(Continuation::Body(rest)),
        }
    }

    /// A cut inside a branch must not meet two descendants of one lane: the later might get to it
    /// first. So they enter the branches one after the other.
    fn take_one_descendant_each(&mut self, here: Activation) {
        let (bundle, ancestor) = (&mut self.bundle, here.cut.generation());
        if bundle.columns.generations.is_one_to_one(bundle.generation, ancestor) {
            return;
        }
        let (ancestors, mut previous) =
            (bundle.columns.generations.ancestors(bundle.generation, ancestor), None);
        let second =
            bundle.active.iter().find(|&lane| previous.replace(ancestors[lane]) == Some(ancestors[lane]));
        if let Some(lane) = second {
            self.postpone_from(lane, Task::Body(here));
        }
    }

    /// A guard of tests just parts the lanes. Returns nothing if the lanes differ in kind.
    fn branch_on_tests(
        &mut self,
        clause: &ClauseCode,
        here: Activation,
        then: u32,
        other: u32,
    ) -> Result<Option<Activation>, Pause> {
        let entered = self.bundle.active.clone();
        for test in &clause.operations[here.address as usize + 1..then as usize - 1] {
            match self.run_in_place(clause, here.frame as usize, test) {
                Ok(()) if !self.bundle.active.is_empty() => {}
                Err(Stop::Obstacle(obstacle)) => return Err(obstacle.into()),
                outcome => {
                    self.bundle.active = entered;
                    return Ok(outcome.ok().map(|()| Activation { address: other, ..here }));
                }
            }
        }
        if self.bundle.active == entered {
            return Ok(Some(Activation { address: then, ..here }));
        }
        let passed = std::mem::replace(&mut self.bundle.active, entered);
        let next = self.ensure_scope(Task::Body(here), here.next, false);
        self.note(EventKind::IndexingPoint);
        let failed = self.bundle.active.without(&passed);
        self.push_choice(Alternative::Retry(Task::Body(Activation { address: other, next, ..here })), failed);
        self.bundle.active = passed;
        Ok(Some(Activation { address: then, next, ..here }))
    }

    fn enter_guard(&mut self, here: Activation, then: u32, other: u32, is_soft: bool) -> Activation {
        let next = self.ensure_scope(Task::Body(here), here.next, false);
        let then = Activation { address: then, next, ..here };
        let commit = self.continue_with(Continuation::Commit { barrier: self.barrier(), is_soft, then });
        self.note(EventKind::ChoicePoint);
        self.push_choice(
            Alternative::Retry(Task::Body(Activation { address: other, ..then })),
            self.bundle.active.clone(),
        );
        Activation { address: here.address + 1, cut: self.barrier(), next: commit, ..here }
    }
}
