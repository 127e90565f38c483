//! The analysis's share of `attr_trace/1`: entry points as they come into use, and what a change undid.

use indexmap::{IndexMap, IndexSet};

use super::{reached, words};
use crate::analysis::graph::{Node, NodeId, State};
use crate::analysis::procedure::Code;
use crate::analysis::walk::GoalName;
use crate::analysis::{Analysis, Attribute};
use crate::database::{Database, Space};

#[derive(Default)]
pub struct Trace {
    lines: Vec<String>,
    /// The nodes that wait to be analysed again, with the attributes that their clauses' calls had.
    forgotten: IndexMap<NodeId, Vec<Vec<Option<Attribute>>>>,
}

impl Trace {
    pub fn note_forgotten(&mut self, id: NodeId, node: &Node) {
        let clauses = node.clauses.iter().map(|clause| clause.sites.iter());
        let attributes = clauses.map(|sites| sites.map(|site| Some(site.as_ref()?.attribute)).collect());
        self.forgotten.insert(id, attributes.collect());
    }
}

impl Analysis {
    pub fn is_tracing(&self) -> bool {
        self.trace.is_some()
    }

    /// Turning it on makes all code stale, so that each entry point is reported when it is next used.
    pub fn set_tracing(&mut self, on: bool) {
        self.trace = on.then(|| self.trace.take().unwrap_or_default());
        if on {
            self.withdraw_all();
        }
    }

    /// The lines of the trace since the last call.
    pub fn take_trace(&mut self) -> Vec<String> {
        self.trace.as_mut().map(|trace| std::mem::take(&mut trace.lines)).unwrap_or_default()
    }

    pub(in crate::analysis) fn trace_entry(&mut self, database: &mut Database, id: NodeId) {
        let Some(mut trace) = self.trace.take() else { return };
        // A predicate may be back under another call pattern, and only the same one can be compared.
        for &node in trace.forgotten.keys() {
            if self.graph.siblings(node).iter().any(|&sibling| self.graph[sibling].state == State::Done) {
                self.graph.solve(database, node);
            }
        }
        self.trace_changes(database, &mut trace);
        let predicate = &database[self.graph[id].predicate];
        if predicate.space == Space::User && matches!(self.graph.code_of(id), Some(Code::Clauses(_))) {
            let clauses: Vec<_> = self.kept(id).map(|(rule, _)| rule.number.to_string()).collect();
            let index =
                self.index(id).map_or("no index".to_owned(), |at| format!("index on argument {}", at + 1));
            trace.lines.push(format!(
                "entry point {}: {}, {}, clauses [{}], {index}",
                self.entry_name(database, id),
                words::call_pattern(predicate.functor, &self.graph[id]),
                words::attribute(self.graph[id].summary.attribute()),
                clauses.join(","),
            ));
            for (rule, clause) in self.kept(id) {
                for (call, site) in reached(rule, clause) {
                    let goal =
                        GoalName { functor: predicate.functor, clause: rule.number, goal: call.ordinal };
                    let attribute = words::attribute(self.attribute(goal, site));
                    let callee = self.entry_name(database, site.callee);
                    trace.lines.push(format!(
                        "  clause {}, goal {}: {callee} is {attribute}",
                        goal.clause, goal.goal
                    ));
                }
            }
        }
        self.trace = Some(trace);
    }

    fn trace_changes(&self, database: &Database, trace: &mut Trace) {
        let (mut predicates, mut changes) = (IndexSet::new(), IndexSet::new());
        trace.forgotten.retain(|&id, before| {
            let (node, code) = (&self.graph[id], self.graph.code_of(id));
            let predicate = &database[node.predicate];
            if node.state == State::Done && predicate.space == Space::User {
                let name = words::indicator(predicate.functor);
                let rules = code.map_or(&[][..], Code::rules);
                for ((rule, clause), before) in rules.iter().zip(node.clauses.iter()).zip(before) {
                    for (call, site) in reached(rule, clause) {
                        if let Some(&Some(old)) = before.get(call.number)
                            && old != site.attribute
                        {
                            let (old, new) = (words::attribute(old), words::attribute(site.attribute));
                            let (clause, goal) = (rule.number, call.ordinal);
                            changes.insert(format!(
                                "  {name}, clause {clause}, goal {goal}: was {old}, is now {new}"
                            ));
                        }
                    }
                }
                predicates.insert(name);
            }
            node.state != State::Done
        });
        if !predicates.is_empty() {
            trace.lines.push(format!("analysed again: {}", Vec::from_iter(predicates).join(", ")));
            trace.lines.extend(changes);
        }
    }

    fn entry_name(&self, database: &Database, id: NodeId) -> String {
        let functor = database[self.graph[id].predicate].functor;
        match self.graph.code_of(id) {
            Some(Code::Clauses(_)) => {
                let name = words::suffixed(functor, &format!("_ep{}", self.graph.entry_number(id)));
                format!("{name}/{}", functor.arity())
            }
            _ => words::indicator(functor),
        }
    }
}
