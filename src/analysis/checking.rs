//! The checking mode: each call and exit is compared at run time with what was inferred of it.
//!
//! The checks are ordinary goals put around the calls of a clause, so the compilers know nothing of them.

use std::sync::Arc;

use super::graph::{NodeId, Site};
use super::shape::{Argument, Exit, Leaf, Shape};
use super::{Analysis, Attribute, CallInfo, ClauseInfo};
use crate::database::{Branch, Database, Form, Goal, Guard, Space};
use crate::term::{Atom, Cell, Functor, Heap, Terms, atom, identical, occurs_in};

/// Of a larger or cyclic argument, only the outermost layer is checked.
const LARGEST_CHECKED: usize = 10_000;

pub struct Claim {
    /// The node that makes it, and the rank that it had. A new rank means that the program has changed.
    caller: (NodeId, u64),
    port: Port,
}

enum Port {
    Call(Arc<[Argument]>),
    /// `None` if the goal cannot succeed.
    Exit(Option<Vec<Exit>>),
    Unreachable,
}

impl Analysis {
    /// The port at which `goal` breaks the claim with this number, if it does.
    pub fn violation(&self, number: usize, heap: &Heap, goal: Cell) -> Option<Atom> {
        let Claim { caller: (caller, rank), port } = self.claims.get(number)?;
        if self.graph[*caller].rank != *rank || !self.makes_claims() {
            return None;
        }
        let arguments = heap.arguments(goal);
        let (holds, port) = match port {
            Port::Call(pattern) => (fits_call(heap, arguments, pattern), atom!("call")),
            Port::Exit(exit) => {
                (exit.as_ref().is_some_and(|exit| fits_exit(heap, arguments, exit)), atom!("exit"))
            }
            Port::Unreachable => (false, atom!("call")),
        };
        (!holds).then_some(port)
    }

    pub(super) fn add_checks(
        &mut self,
        database: &mut Database,
        id: NodeId,
        at: usize,
        clause: &mut ClauseInfo,
    ) {
        let functor = Functor::new(atom!("$check_claim"), 2);
        let predicate = database.resolve(Space::System, functor);
        let entry = self.generic_entry(database, predicate);
        let (form, sites) = (clause.form.clone(), self.graph[id].clauses[at].sites.clone());
        let mut checker = Checker {
            analysis: self,
            caller: id,
            sites,
            terms: form.terms.clone(),
            calls: &mut clause.calls,
            check: (functor, CallInfo::new(entry, Attribute::Other, false)),
        };
        let (before, after) = form.body.split_at(clause.prune_after.unwrap_or(0));
        let mut body = checker.goals(before);
        clause.prune_after = clause.prune_after.map(|_| body.len());
        body.extend(checker.goals(after));
        let (terms, head) = (checker.terms, form.head.clone());
        clause.form = Arc::new(Form { terms, head, body, calls: clause.calls.len(), ..*form });
    }
}

fn fits_call(heap: &Heap, arguments: &[Cell], pattern: &[Argument]) -> bool {
    arguments.iter().zip(pattern).all(|(&cell, claimed)| match claimed {
        Argument::Shape(shape) => fits(heap, cell, shape),
        Argument::Free => {
            let variable = heap.deref(cell);
            variable.is_var()
                && arguments.iter().filter(|&&other| occurs_in(heap, variable, other)).count() == 1
        }
    })
}

fn fits_exit(heap: &Heap, arguments: &[Cell], exit: &[Exit]) -> bool {
    arguments.iter().zip(exit).all(|(&cell, exit)| {
        let twin = exit.same_as.and_then(|at| arguments.get(usize::from(at)));
        fits(heap, cell, &exit.shape) && twin.is_none_or(|&twin| identical(heap, cell, twin))
    })
}

fn fits(heap: &Heap, cell: Cell, claimed: &Shape) -> bool {
    let mut fuel = LARGEST_CHECKED;
    match Shape::of_term(heap, cell, &mut fuel, |_| Leaf::Shape(Shape::ANY)) {
        Some(shape) => claimed.contains(&shape),
        None => claimed.overlaps(&Shape::outermost(heap, heap.deref(cell))),
    }
}

struct Checker<'a> {
    analysis: &'a mut Analysis,
    caller: NodeId,
    sites: Vec<Option<Site>>,
    terms: Heap,
    calls: &'a mut Vec<Option<CallInfo>>,
    check: (Functor, CallInfo),
}

impl Checker<'_> {
    fn goals(&mut self, goals: &[Goal]) -> Vec<Goal> {
        let mut checked = Vec::new();
        for goal in goals {
            match goal {
                Goal::Call { number, functor, arguments } => {
                    let term = self.terms.compound(functor.name(), arguments);
                    let (call, exit) = self.ports(*number);
                    checked.extend([self.claim(call, term), goal.clone(), self.claim(exit, term)]);
                }
                Goal::Branches(branches) => {
                    checked.push(Goal::Branches(branches.iter().map(|branch| self.branch(branch)).collect()));
                }
                &Goal::Findall { template, ref body, result } => {
                    checked.push(Goal::Findall { template, body: self.goals(body), result });
                }
                Goal::Cut | Goal::Fail => checked.push(goal.clone()),
            }
        }
        checked
    }

    fn branch(&mut self, branch: &Branch) -> Branch {
        let guard = match &branch.guard {
            Guard::None => Guard::None,
            Guard::If(test) => Guard::If(self.goals(test)),
            Guard::SoftIf(test) => Guard::SoftIf(self.goals(test)),
        };
        Branch { guard, body: self.goals(&branch.body) }
    }

    fn ports(&self, number: usize) -> (Port, Port) {
        let Some(site) = &self.sites[number] else { return (Port::Unreachable, Port::Unreachable) };
        let callee = &self.analysis.graph[site.callee];
        (
            Port::Call(callee.pattern.clone()),
            Port::Exit(callee.summary.exit.clone().filter(|_| site.succeeds)),
        )
    }

    fn claim(&mut self, port: Port, goal: Cell) -> Goal {
        let Analysis { claims, graph, .. } = self.analysis;
        let arguments = vec![Cell::int(claims.len() as i64), goal];
        claims.push(Claim { caller: (self.caller, graph[self.caller].rank), port });
        self.calls.push(Some(self.check.1));
        Goal::Call { number: self.calls.len() - 1, functor: self.check.0, arguments }
    }
}
