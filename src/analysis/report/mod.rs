//! What the analysis tells the user.

mod explain;
mod futile;
mod obstacle;
mod trace;
mod words;

use std::sync::Arc;

use indexmap::IndexSet;

pub use futile::futile_goals;
pub use trace::Trace;

use super::graph::{ClauseResult, NodeId, Site};
use super::procedure::{Code, Rule};
use super::selection::best_index;
use super::walk::{Call, GoalName, calls};
use super::{Analysis, Attribute};
use crate::database::{BadBody, Clause, Database, Form, Space};
use crate::term::{Atom, Bulky, Cell, Functor, Heap, Record, atom, checkpoint, heedful};

/// One result of `analysis/2`. Clauses, goals and arguments count from 1.
#[derive(PartialEq, Eq, Hash)]
pub enum Fact {
    Attribute(GoalName, Attribute),
    Entry {
        functor: Functor,
        clauses: Vec<usize>,
        index: Option<usize>,
    },
    /// After that goal, or after the head if it is 0.
    Prune(GoalName),
}

/// An analysed query.
pub struct Survey<'a> {
    analysis: &'a Analysis,
    database: &'a Database,
    /// The entry points under the query, in the order of their discovery. The first is the query.
    nodes: IndexSet<NodeId>,
}

impl Analysis {
    /// Analyses a goal as the body of a clause, with the dynamic predicates as they are now.
    pub fn survey<'a>(
        &'a mut self,
        database: &'a mut Database,
        heap: &mut Heap,
        goal: Cell,
    ) -> Result<Survey<'a>, BadBody> {
        let name = atom!("$query");
        let clause = heap.compound(Atom::NECK, &[name.into(), goal]);
        let form =
            Form::new(&Clause { term: Record::new(heap, clause), place: None }, Space::User, database)?;
        self.absorb_changes(database);
        database.predicates().for_each(|(predicate, _)| self.follow_dynamic(database, predicate, true));

        let predicate = database.intern(Space::System, Functor::new(name, 0));
        let code = Arc::new(Code::Clauses(Bulky::from_iter([Rule {
            number: 1,
            form: Arc::new(form),
            is_recursive: false,
        }])));
        self.graph.procedure(predicate).code = Some((code, database.generation()));
        let root = self.graph.generic(database, predicate);
        self.graph.reset(root);
        self.graph.solve(database, root);
        self.graph.analysed -= 1;
        // The query is shown even if it is sure to fail.
        self.graph[root].clauses[0].kept = true;

        let mut nodes = IndexSet::from([root]);
        let mut next = 0;
        while let Some(&node) = nodes.get_index(next) {
            nodes.extend(self.graph[node].sites().flat_map(Site::callees));
            next += 1;
            checkpoint();
        }
        Ok(Survey { analysis: self, database, nodes })
    }

    /// The clauses that a node keeps.
    fn kept(&self, node: NodeId) -> impl Iterator<Item = (&Rule, &ClauseResult)> {
        let rules = self.graph.code_of(node).map_or(&[][..], Code::rules);
        heedful(rules).zip(self.graph[node].clauses.iter()).filter(|(_, clause)| clause.kept)
    }

    fn index(&self, node: NodeId) -> Option<usize> {
        best_index(&self.graph[node], self.graph.code_of(node)?)
    }

    /// The attribute of a goal, as written or else as inferred.
    fn attribute(&self, goal: GoalName, site: &Site) -> Attribute {
        self.overrides.get(&goal).map_or(site.attribute, |written| written.attribute)
    }
}

impl Survey<'_> {
    pub fn facts(&self) -> IndexSet<Fact> {
        let (analysis, mut facts) = (self.analysis, IndexSet::new());
        for &node in self.nodes.iter().skip(1) {
            let predicate = &self.database[analysis.graph[node].predicate];
            let functor = predicate.functor;
            let clauses = match analysis.graph.code_of(node) {
                Some(Code::Clauses(_)) => analysis.kept(node).map(|(rule, _)| rule.number).collect(),
                Some(Code::Table(_) | Code::Dynamic(_)) => {
                    (1..=self.database[predicate.store].len()).collect()
                }
                _ => continue,
            };
            facts.insert(Fact::Entry { functor, clauses, index: analysis.index(node).map(|at| at + 1) });
            for (rule, clause) in analysis.kept(node) {
                let name = |goal| GoalName { functor, clause: rule.number, goal };
                for (call, site) in reached(rule, clause) {
                    let goal = name(call.ordinal);
                    facts.insert(Fact::Attribute(goal, analysis.attribute(goal, site)));
                }
                if let Some(goals) = clause.prune_after {
                    let last = calls(&rule.form).into_iter().rfind(|call| call.position < goals);
                    facts.insert(Fact::Prune(name(last.map_or(0, |call| call.ordinal))));
                }
            }
        }
        facts
    }
}

/// The calls of a clause that can be reached.
fn reached<'a>(rule: &'a Rule, clause: &'a ClauseResult) -> impl Iterator<Item = (Call, &'a Site)> {
    calls(&rule.form)
        .into_iter()
        .filter_map(|call| clause.sites[call.number].as_ref().map(|site| (call, site)))
}
