//! Goals that can never succeed, however their clause is called.

use super::reached;
use crate::analysis::graph::{Graph, Site};
use crate::analysis::procedure::Code;
use crate::database::{Database, PredicateId};
use crate::term::Functor;

pub struct FutileGoal {
    pub predicate: PredicateId,
    /// Counted from 1.
    pub clause: usize,
    pub callee: Functor,
}

/// Looks at the clauses of `predicates`, in an analysis of its own that leaves no entry points behind.
pub fn futile_goals(database: &mut Database, predicates: &[PredicateId]) -> Vec<FutileGoal> {
    let mut graph = Graph::default();
    let mut futile = Vec::new();
    for &predicate in predicates {
        if database[database[predicate].store].has_only_facts() {
            continue;
        }
        let node = graph.generic(database, predicate);
        graph.solve(database, node);
        let code = graph.code(database, predicate).clone();
        for (at, rule) in code.rules().iter().enumerate() {
            let clause = &graph[node].clauses[at];
            if clause.sites.iter().flatten().all(|site| site.succeeds) {
                continue;
            }
            let failing = reached(rule, clause).filter(|(call, site)| !call.is_test && !site.succeeds);
            for (callee, site) in failing.map(|(call, site)| (call.functor, site.clone())).collect::<Vec<_>>()
            {
                if !is_deliberate(&mut graph, database, &site) {
                    futile.push(FutileGoal { predicate, clause: rule.number, callee });
                }
            }
        }
    }
    futile
}

/// A predicate that never succeeds is meant not to: it loops, throws or works by failing. So is one that
/// does something before it fails.
fn is_deliberate(graph: &mut Graph, database: &mut Database, site: &Site) -> bool {
    let callee = *site.targets.first().unwrap_or(&site.callee);
    let node = &graph[callee];
    if matches!(graph.code_of(callee), Some(Code::Builtin(_))) {
        return node.summary.exit.is_none();
    }
    if node.summary.effects.noisy {
        return true;
    }
    let generic = graph.generic(database, node.predicate);
    graph.solve(database, generic);
    graph[generic].summary.exit.is_none()
}
