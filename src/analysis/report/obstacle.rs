//! Why a goal cannot run in a bundle.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{Survey, reached, words};
use crate::analysis::graph::{Effects, NodeId, Site};
use crate::analysis::procedure::Code;
use crate::database::{Purity, Space};

impl Survey<'_> {
    /// Why the query cannot run in bundles from start to end. Without an obstacle it is pure.
    pub fn first_obstacle(&self) -> Option<String> {
        let mut goals = self.analysis.kept(self.nodes[0]).flat_map(|(rule, clause)| reached(rule, clause));
        goals.find_map(|(call, site)| {
            Some(format!("{} {}", words::indicator(call.functor), self.obstacle(site)?))
        })
    }

    /// Why the goal stays out of bundles, or leaves them at run time, naming the nearest goal to blame.
    pub(super) fn obstacle(&self, site: &Site) -> Option<String> {
        let is_pure = site.effects.purity == Purity::Pure;
        let stays_out = !site.effects.fit_bundles();
        let offends = |effects: Effects| match (is_pure, stays_out) {
            (false, _) => effects.purity != Purity::Pure,
            (true, true) => effects.needs_one_path,
            (true, false) => effects.calls_unknown,
        };
        if !offends(site.effects) {
            return None;
        }
        let verdict = if stays_out { "stays out of bundles" } else { "may stay out of bundles" };
        let (graph, first) = (&self.analysis.graph, site.callee);
        let mut seen = FxHashSet::default();
        // With each goal goes the last goal of the user's program on the way to it.
        let mut queue = VecDeque::from([(site, None)]);
        while let Some((site, within)) = queue.pop_front() {
            let callees = site.targets.iter().copied().chain([site.callee]);
            let mut offenders = callees.filter(|&node| offends(graph[node].summary.effects));
            let culprit = offenders.next().unwrap_or(site.callee);
            if let Some(fault) = self.fault(culprit, is_pure) {
                let name = words::indicator(self.database[graph[culprit].predicate].functor);
                return Some(match within {
                    None if culprit == first => format!("{verdict}: it {fault}"),
                    None => format!("{verdict}: it leads to {name}, which {fault}"),
                    Some((place, callee)) if callee == culprit => {
                        format!("{verdict}: {place}, which {fault}")
                    }
                    Some((place, _)) => format!("{verdict}: {place}, which leads to {name}, which {fault}"),
                });
            }
            if !seen.insert(culprit) {
                continue;
            }
            let predicate = &self.database[graph[culprit].predicate];
            for (rule, clause) in self.analysis.kept(culprit) {
                for (call, site) in reached(rule, clause).filter(|(_, site)| offends(site.effects)) {
                    let (caller, callee) =
                        (words::indicator(predicate.functor), words::indicator(call.functor));
                    let here =
                        format!("goal {} of clause {} of {caller} calls {callee}", call.ordinal, rule.number);
                    queue.push_back((
                        site,
                        if predicate.space == Space::User {
                            Some((here, site.callee))
                        } else {
                            within.clone()
                        },
                    ));
                }
            }
        }
        Some(if is_pure && stays_out {
            format!("{verdict}: it runs findall/3, whose own search can have them")
        } else {
            verdict.to_owned()
        })
    }

    /// What is wrong with a predicate that has no clauses to look into.
    fn fault(&self, id: NodeId, is_pure: bool) -> Option<&'static str> {
        let node = &self.analysis.graph[id];
        Some(match self.analysis.graph.code_of(id)? {
            Code::Clauses(_) | Code::Table(_) => return None,
            Code::Undefined => "is not defined",
            Code::Dynamic(_) => "is dynamic and has rules",
            Code::Builtin(_) if node.summary.effects.calls_unknown => {
                "runs a goal that is known only at run time"
            }
            Code::Builtin(_) => match node.summary.effects.purity {
                Purity::Pure if is_pure => "is a built-in that only one path runs",
                Purity::Pure => "is given a goal or an expression that is not pure",
                Purity::Impure => "has a side effect, or depends on one",
                Purity::Unbounded => "can run any goal, or change the program or a term",
            },
        })
    }
}
