//! Rewriting a term between reading and adding it.

use smallvec::{SmallVec, smallvec};

use super::matching;
use crate::database::Space;
use crate::machine::Machine;
use crate::syntax;
use crate::term::{Atom, Cell, Error, Fault, Functor, Term, Terms, atom, is_variant};

/// `goal_expansion/2` goes this deep into control constructs and into its own results.
const MOST_LEVELS: usize = 200;

type Expansion = SmallVec<[Cell; 1]>;

/// `expand_term/2`: the one term that `term` becomes, or else a list.
pub fn expand_term(machine: &mut Machine, term: Cell) -> Result<Cell, Error> {
    Ok(match Expander::new(machine).expand(machine, term)?[..] {
        [one] => one,
        ref several => machine.heap.list(several),
    })
}

/// The hooks that have clauses.
pub(super) struct Expander {
    /// The module's, the program's, then the libraries'.
    term_hooks: [Option<Atom>; 3],
    goal_hook: Option<Atom>,
}

impl Expander {
    pub fn new(machine: &mut Machine) -> Expander {
        let module =
            Some(super::modules::current_module(machine)).filter(|module| !module.is_global_module());
        let database = &machine.database;
        let hook = |space, name| {
            let predicate = database.defined(space, Functor::new(name, 2))?;
            database.clauses(predicate).next().map(|_| name)
        };
        Expander {
            term_hooks: [
                module.and_then(|module| hook(Space::User, atom!("term_expansion").in_module(module))),
                hook(Space::User, atom!("term_expansion")),
                hook(Space::System, atom!("$term_expansion")),
            ],
            goal_hook: module
                .and_then(|module| hook(Space::User, atom!("goal_expansion").in_module(module)))
                .or_else(|| hook(Space::User, atom!("goal_expansion"))),
        }
    }

    pub fn runs_goals(&self) -> bool {
        self.term_hooks.iter().any(Option::is_some) || self.goal_hook.is_some()
    }

    pub fn expand(&self, machine: &mut Machine, term: Cell) -> Result<Expansion, Error> {
        let mut terms: Expansion = smallvec![term];
        for hook in self.term_hooks.into_iter().flatten() {
            for term in std::mem::take(&mut terms) {
                let rewritten = rewrite(machine, hook, term)?;
                match rewritten.map(|new| machine.heap.list_parts(new)) {
                    Some((several, Cell::NIL)) => terms.extend(several),
                    _ => terms.push(rewritten.unwrap_or(term)),
                }
            }
        }
        for term in std::mem::take(&mut terms) {
            match matching::translate(machine, term) {
                Some(clauses) => terms.extend(clauses),
                None => terms.push(term),
            }
        }
        for term in &mut terms {
            if machine.heap.matching::<2>(*term, atom!("-->")).is_some() {
                *term = syntax::translate_rule(&mut machine.heap, *term)?;
            }
            if let Some(hook) = self.goal_hook {
                *term = expand_goals_of(machine, hook, *term)?;
            }
        }
        Ok(terms)
    }
}

fn rewrite(machine: &mut Machine, hook: Atom, term: Cell) -> Result<Option<Cell>, Error> {
    if machine.heap.deref(term).is_var() {
        return Ok(None);
    }
    let result = machine.heap.variable();
    let goal = machine.heap.compound(hook, &[term, result]);
    Ok(machine.solve_once(goal)?.then(|| machine.heap.deref(result)))
}

fn expand_goals_of(machine: &mut Machine, hook: Atom, clause: Cell) -> Result<Cell, Error> {
    let Term::Compound(Atom::NECK, parts @ ([_] | [_, _])) = machine.heap.view(clause) else {
        return Ok(clause);
    };
    let mut parts = parts.to_vec();
    let body = parts.len() - 1;
    parts[body] = expand_body(machine, hook, parts[body], 0)?;
    Ok(machine.heap.compound(Atom::NECK, &parts))
}

fn expand_body(machine: &mut Machine, hook: Atom, mut body: Cell, level: usize) -> Result<Cell, Error> {
    if level > MOST_LEVELS {
        return Err(Fault::Resource("goal_expansion_depth").into());
    }
    let mut goals = Vec::new();
    while let Some([first, rest]) = machine.heap.matching(body, Atom::COMMA) {
        machine.poll()?;
        goals.push(expand_goal(machine, hook, first, level)?);
        body = rest;
    }
    let last = expand_goal(machine, hook, body, level)?;
    Ok(goals.into_iter().rfold(last, |rest, goal| machine.heap.compound(Atom::COMMA, &[goal, rest])))
}

fn expand_goal(machine: &mut Machine, hook: Atom, goal: Cell, level: usize) -> Result<Cell, Error> {
    if let Some(new) = rewrite(machine, hook, goal)?
        && !is_variant(&machine.heap, goal, new)
    {
        return expand_body(machine, hook, new, level + 1);
    }
    let Term::Compound(name, arguments) = machine.heap.view(goal) else { return Ok(goal) };
    let mut arguments = arguments.to_vec();
    let goal_positions: &[usize] = match (&*name.text(), arguments.len()) {
        ("," | ";" | "->" | "*->" | "forall", 2) => &[0, 1],
        ("\\+" | "once" | "ignore" | "call", 1) => &[0],
        ("findall", 3) => &[1],
        ("catch", 3) => &[0, 2],
        _ => return Ok(goal),
    };
    for &at in goal_positions {
        arguments[at] = expand_body(machine, hook, arguments[at], level + 1)?;
    }
    Ok(machine.heap.compound(name, &arguments))
}
