//! Turning what was inferred of a node into an [`Entry`].

use super::graph::{Effects, NodeId};
use super::native::Native;
use super::procedure::{Code, Rule};
use super::selection::best_index;
use super::shape::Argument;
use super::shape::Kinds;
use super::walk::{GoalName, calls};
use super::{Analysis, Attribute, CallInfo, ClauseInfo, Entry, Known, Mode};
use crate::database::{Database, Definition, Goal, Purity};
use crate::term::{atom, heedful, paced, unbroken};

impl Analysis {
    pub(super) fn publish(&mut self, database: &mut Database, id: NodeId) -> Entry {
        if self.mode != Mode::Off {
            self.graph.solve(database, id);
            unbroken(|| self.trace_entry(database, id));
        }
        let predicate = self.graph[id].predicate;
        let code = self.graph.code(database, predicate).clone();
        let clauses = matches!(*code, Code::Clauses(_)).then(|| {
            let rules = heedful(code.rules()).enumerate();
            rules.filter_map(|(at, rule)| self.publish_clause(database, id, at, rule)).collect()
        });
        let node = &self.graph[id];
        let (index, attribute, effects) = if self.mode == Mode::Off {
            let effects = Effects { purity: Purity::Unbounded, ..Effects::NONE };
            ((!node.pattern.is_empty()).then_some(0), Attribute::Other, effects)
        } else {
            (best_index(node, &code), node.summary.attribute(), node.summary.effects)
        };
        let Effects { calls_unknown, searches, .. } = effects;
        let gives_attributes = may_give_attributes(effects) || self.mode == Mode::Off;
        let is_check = |goal: &Goal| matches!(goal, Goal::Call { functor, .. } if functor.name() == atom!("$enter_typed"));
        let checks_types = paced(code.rules()).any(|rule| rule.form.body.first().is_some_and(is_check));
        let fits_itself = !matches!(database[predicate].definition, Definition::Builtin(_))
            || Native::of(&database[predicate]).is_some_and(|native| native.takes(|| Kinds::ANY));
        let known = |argument: &Argument| if self.makes_claims() { argument.known() } else { Known::Nothing };
        let arguments = node.pattern.iter().map(known).collect();
        Entry {
            predicate,
            arguments,
            clauses,
            index,
            attribute,
            fits_bundles: effects.fit_bundles() && fits_itself,
            calls_unknown,
            searches,
            gives_attributes,
            checks_types,
        }
    }

    fn publish_clause(
        &mut self,
        database: &mut Database,
        id: NodeId,
        at: usize,
        rule: &Rule,
    ) -> Option<ClauseInfo> {
        let mut prune_after = None;
        if self.makes_claims() {
            // Between two solutions the caller may redefine the predicate that makes a later clause fail.
            let clauses = &self.graph[id].clauses;
            let may_revive = clauses[at].consults_program && clauses[..at].iter().any(|earlier| earlier.kept);
            if !clauses[at].kept && !may_revive {
                return None;
            }
            prune_after = clauses[at]
                .prune_after
                .filter(|_| clauses[at + 1..].iter().all(|later| !later.consults_program));
        }
        let (functor, form) = (database[self.graph[id].predicate].functor, &rule.form);
        let mut infos = vec![None; form.calls];
        for call in paced(calls(form)) {
            let result = self.graph[id].clauses.get(at).filter(|_| self.mode != Mode::Off);
            let site = result.and_then(|clause| clause.sites[call.number].as_ref());
            let gives_attributes = site.is_none_or(|site| may_give_attributes(site.effects));
            let is_native = site.is_some_and(|site| site.is_native);
            let is_proved = site.is_some_and(|site| site.is_proved) && self.makes_claims();
            // A call that is never reached still gets an entry point: the program may change under it.
            let (callee, inferred) = site.map(|site| (site.callee, site.attribute)).unwrap_or_else(|| {
                let predicate = database.resolve(form.space, call.functor);
                let callee = self.graph.generic(database, predicate);
                self.graph[callee].holders.insert(id);
                (callee, Attribute::Other)
            });
            let written = self.overrides.get(&GoalName { functor, clause: rule.number, goal: call.ordinal });
            let attribute = written.map_or(inferred, |written| written.attribute);
            infos[call.number] = Some(CallInfo {
                entry: callee.into(),
                attribute,
                overridden: written.is_some(),
                gives_attributes,
                is_proved,
                is_native,
            });
        }
        let mut clause = ClauseInfo { number: rule.number, form: form.clone(), prune_after, calls: infos };
        if self.mode == Mode::Check && self.makes_claims() {
            self.add_checks(database, id, at, &mut clause);
        }
        Some(clause)
    }
}

fn may_give_attributes(effects: Effects) -> bool {
    effects.gives_attributes || effects.redefines
}
