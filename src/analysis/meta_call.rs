//! Meta-calls, as far as their goals are known before they run.

use smallvec::SmallVec;

use super::Attribute;
use super::bindings::{Bindings, Pattern};
use super::builtin::Meaning;
use super::graph::Effects;
use super::interpreter::{Findings, Interpreter, Step, Suspended};
use super::procedure::Code;
use super::shape::{Argument, Shape};
use crate::database::Space;
use crate::term::{Atom, Cell, Functor, Tag, Terms};

/// A goal under more meta-calls than this is unknown.
const DEEPEST: usize = 4;
/// So is a goal made of more parts than this.
const MOST_GOALS: usize = 256;

impl Interpreter<'_> {
    /// `call/N`.
    pub fn call_closure(
        &mut self,
        closure: Cell,
        extra: &[Cell],
        bindings: &mut Bindings,
        findings: &mut Findings,
    ) -> Step {
        let terms = &self.form.terms;
        let closure = bindings.resolve(closure);
        let known = self.principal(closure, bindings).filter(|_| findings.depth < DEEPEST);
        let target = known.map(|known| (known.arity(), extended(known, extra.len())));
        let Some((held, functor)) = target.filter(|&(_, functor)| !is_control(functor)) else {
            self.note_goals(closure, extra.len(), bindings, findings)?;
            return Ok(extra
                .iter()
                .chain([&closure])
                .all(|&cell| bindings.constrain(terms, cell, &Shape::ANY)));
        };
        findings.depth += 1;
        let (target, succeeds) = if held == terms.arguments(closure).len() {
            let arguments: SmallVec<[Cell; 8]> =
                terms.arguments(closure).iter().chain(extra).copied().collect();
            self.call(Space::User, functor, &arguments, bindings, findings)?
        } else {
            let mut pattern =
                Pattern::from_elem(Argument::Shape(bindings.outermost(terms, closure).inside()), held);
            pattern.extend(bindings.call_pattern(terms, extra));
            let predicate = self.database.resolve(Space::User, functor);
            let target = self.graph.covering(self.database, predicate, pattern);
            self.depend_on(target)?;
            self.note_summary(target, findings);
            (target, self.apply_exit(target, extra, bindings))
        };
        findings.targets.push(target);
        Ok(succeeds)
    }

    /// Notes what the goals in a term can do, but not what they bind.
    pub fn note_goals(
        &mut self,
        term: Cell,
        missing: usize,
        bindings: &Bindings,
        findings: &mut Findings,
    ) -> Result<(), Suspended> {
        findings.effects.noisy = true;
        let mut pending = vec![(term, missing)];
        let mut result = Ok(());
        for _ in 0..MOST_GOALS {
            let Some((goal, missing)) = pending.pop() else { return result };
            let goal = bindings.resolve(goal);
            let arguments = self.form.terms.arguments(goal);
            let functor = self.principal(goal, bindings).map(|functor| extended(functor, missing));
            match functor {
                Some(functor) if !is_control(functor) => {
                    let predicate = self.database.resolve(Space::User, functor);
                    if let Code::Builtin(builtin) = &**self.graph.code(self.database, predicate)
                        && let Meaning::Meta(goals) = builtin.meaning
                    {
                        let inner = arguments.iter().zip(goals);
                        pending.extend(inner.filter_map(|(&goal, missing)| Some((goal, missing?.into()))));
                    }
                    let target = self.graph.generic(self.database, predicate);
                    result = result.and(self.depend_on(target));
                    let summary = &self.graph[target].summary;
                    findings.effects.add(summary.effects);
                    findings.targets.push(target);
                    if summary.several {
                        findings.attribute = Attribute::Nondet;
                    }
                }
                Some(functor) if functor.arity() == arguments.len() => {
                    findings.effects.searches |= functor.name() == Atom::SEMICOLON;
                    pending.extend(arguments.iter().rev().map(|&goal| (goal, 0)));
                }
                _ => findings.effects.add(Effects::UNKNOWN),
            }
        }
        findings.effects.add(Effects::UNKNOWN);
        result
    }

    /// The functor of a callable term, if it can have only one.
    fn principal(&self, term: Cell, bindings: &Bindings) -> Option<Functor> {
        match *bindings.outermost(&self.form.terms, term).keys()? {
            [key] if key.tag() == Tag::Header => Some(Functor::from_header(key)),
            [key] => key.as_atom().map(|name| Functor::new(name, 0)),
            _ => None,
        }
        // What a qualified goal calls is decided when it runs.
        .filter(|functor| functor.name() != Atom::COLON)
    }
}

fn extended(functor: Functor, more: usize) -> Functor {
    Functor::new(functor.name(), functor.arity() + more)
}

fn is_control(functor: Functor) -> bool {
    matches!(
        (functor.name(), functor.arity()),
        (Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, 2)
            | (Atom::NOT_PROVABLE, 1)
            | (Atom::CUT, 0)
    )
}
