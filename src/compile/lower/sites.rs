//! Finding the runs of goals that bundles can take over.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::analysis::{Call, CallInfo, EntryId, calls};
use crate::compile::Compiler;
use crate::database::{Definition, Form, Goal, Guard};
use crate::term::{Functor, paced};

/// What matters about a goal that can be part of a site.
#[derive(Clone, Copy, Default)]
struct Role {
    searches: bool,
    calls_unknown: bool,
    /// How its predicate is defined, if that has nothing but facts.
    facts: Option<Definition>,
}

impl Lowering<'_, '_> {
    /// How many of the first goals belong together, and whether they are a site.
    pub(super) fn next_run(&mut self, goals: &[Goal], is_last: bool) -> (usize, bool) {
        let roles: Vec<Role> = paced(goals).map_while(|goal| self.role(goal, false)).collect();
        // The unknown goal may loop back to this clause, and so must stay a last call.
        let may_loop =
            is_last && roles.len() == goals.len() && roles.last().is_some_and(|role| role.calls_unknown);
        // Each solution of a lone look-up comes back to one path, so only a query gains: it reports bundles.
        // Static facts also gain under `findall/3`, where the look-up is never the clause's last goal.
        let is_look_up = !self.context.is_loose
            && match roles[..] {
                [Role { facts: Some(Definition::Dynamic), .. }] => true,
                [Role { facts: Some(Definition::Static), .. }] => is_last && goals.len() == 1,
                _ => false,
            };
        (roles.len().max(1), !may_loop && !is_look_up && roles.iter().any(|role| role.searches))
    }

    fn role(&mut self, goal: &Goal, cut_is_local: bool) -> Option<Role> {
        match goal {
            Goal::Fail => Some(Role::default()),
            Goal::Cut => cut_is_local.then(Role::default),
            Goal::Findall { .. } => None,
            Goal::Call { number, .. } => {
                let Some(call) = self.source.calls[*number] else { return Some(Role::default()) };
                let database = &mut *self.compiler.database;
                let entry = self.compiler.analysis.entry(database, call.entry);
                let predicate = &database[entry.predicate];
                let facts = database[predicate.store].has_only_facts().then_some(predicate.definition);
                let role = Role { searches: entry.searches, calls_unknown: entry.calls_unknown, facts };
                (entry.fits_bundles || call.is_native || facts == Some(Definition::Dynamic)).then_some(role)
            }
            Goal::Branches(branches) => {
                let mut role = Role::default();
                for (done, branch) in (1..).zip(branches) {
                    match &branch.guard {
                        Guard::None => role.searches |= done < branches.len(),
                        Guard::If(test) | Guard::SoftIf(test) => self.add_roles(test, true, &mut role)?,
                    }
                    self.add_roles(&branch.body, cut_is_local, &mut role)?;
                }
                Some(role)
            }
        }
    }

    fn add_roles(&mut self, goals: &[Goal], cut_is_local: bool, total: &mut Role) -> Option<()> {
        for goal in goals {
            let role = self.role(goal, cut_is_local)?;
            total.searches |= role.searches;
            total.calls_unknown |= role.calls_unknown;
        }
        Some(())
    }
}

impl Compiler<'_> {
    /// For a form that has not been analysed, the entry point of each call: one of `entries`, or the generic.
    pub(in crate::compile) fn loose_calls(
        &mut self,
        form: &Form,
        entries: &FxHashMap<Functor, EntryId>,
    ) -> Arc<[Option<CallInfo>]> {
        let info = |call: &Call| {
            let entry = entries.get(&call.functor).copied().unwrap_or_else(|| {
                let predicate = self.database.resolve(form.space, call.functor);
                self.analysis.generic_entry(self.database, predicate)
            });
            let known = self.analysis.entry(self.database, entry);
            Some(CallInfo::new(entry, known.attribute, known.gives_attributes))
        };
        paced(&calls(form)).map(info).collect()
    }
}
