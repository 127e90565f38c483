//! Rules written with `=>`. Their heads match a goal without binding it, the first whose guard holds is
//! committed to, and it is an error if there is none:
//!
//! ```text
//! p(f(X), X), X > 0 => Body.        p(A, B) :- nonvar(A), A = f(X), B == X, X > 0, !, Body.
//!                                   p(A, B) :- '$no_matching_rule'(p(A, B)).
//! ```
//!
//! Each further clause takes the place of that last one.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::database::{Database, PredicateId};
use crate::machine::Machine;
use crate::syntax::Fixity;
use crate::term::{Atom, Cell, Heap, Terms, atom, is_acyclic};

/// The two clauses that a term stands for, if it is such a rule.
pub fn translate(machine: &mut Machine, term: Cell) -> Option<[Cell; 2]> {
    let qualified = |heap: &Heap, term| {
        heap.matching(term, Atom::COLON).map_or((None, term), |[module, term]| (Some(module), term))
    };
    let (outer, term) = qualified(&machine.heap, term);
    let [left, body] = machine.heap.matching(term, atom!("=>"))?;
    // A program that has made `=>` its own operator means facts by it.
    let operator = machine.syntax.operators.get(atom!("=>"), Fixity::Infix);
    if operator.is_none_or(|operator| operator.priority != 1200) || !is_acyclic(&machine.heap, left) {
        return None;
    }
    let heap = &mut machine.heap;
    let [head, guard] = heap.matching(left, Atom::COMMA).unwrap_or([left, Atom::TRUE.into()]);
    let (module, head) = qualified(heap, head);
    let (functor, _) = heap.callable(head)?;
    let mut matcher = Matcher { seen: FxHashSet::default(), pending: VecDeque::new(), goals: Vec::new() };
    let (open_head, general) = (matcher.layer(heap, head), heap.skeleton(functor));
    matcher.finish(heap);
    let guard = matcher.absorb(heap, guard);
    matcher.goals.extend(Some(guard).filter(|&guard| guard != Atom::TRUE.into()));
    matcher.goals.push(Atom::CUT.into());
    let body = matcher.goals.into_iter().rfold(body, |rest, goal| heap.compound(Atom::COMMA, &[goal, rest]));
    let refusal = heap.compound(atom!("$no_matching_rule"), &[general]);
    Some([[open_head, body], [general, refusal]].map(|[head, body]| {
        let head = module.map_or(head, |module| heap.compound(Atom::COLON, &[module, head]));
        let clause = heap.compound(Atom::NECK, &[head, body]);
        outer.map_or(clause, |module| heap.compound(Atom::COLON, &[module, clause]))
    }))
}

/// Makes way for another clause.
pub fn drop_refusal(database: &mut Database, predicate: PredicateId) {
    let store = &database[database[predicate].store];
    let is_refusal = |&slot: &_| {
        let clause = store.clause(slot);
        clause
            .term
            .callable(clause.parts().1)
            .is_some_and(|(goal, _)| goal.name().plain() == atom!("$no_matching_rule"))
    };
    if let Some(slot) = store.last().filter(is_refusal) {
        database.erase_clause(predicate, slot);
    }
}

struct Matcher {
    seen: FxHashSet<Cell>,
    /// Variables, each with the term that its value has to match.
    pending: VecDeque<[Cell; 2]>,
    goals: Vec<Cell>,
}

impl Matcher {
    /// A term with the same functor, whose arguments are distinct variables.
    fn layer(&mut self, heap: &mut Heap, term: Cell) -> Cell {
        let Some((functor, arguments)) = heap.callable(term) else { return term };
        let mut arguments: Vec<Cell> = arguments.iter().map(|&argument| heap.deref(argument)).collect();
        for argument in &mut arguments {
            if !(argument.is_var() && self.seen.insert(*argument)) {
                let variable = heap.variable();
                self.pending.push_back([variable, std::mem::replace(argument, variable)]);
            }
        }
        heap.compound(functor.name(), &arguments)
    }

    /// Unifications of the head's variables at the start of a guard match as the head does. Returns the rest.
    fn absorb(&mut self, heap: &mut Heap, mut guard: Cell) -> Cell {
        loop {
            let [first, rest] = heap.matching(guard, Atom::COMMA).unwrap_or([guard, Atom::TRUE.into()]);
            let sides = heap.matching(first, Atom::EQUALS).map(|sides| sides.map(|side| heap.deref(side)));
            match sides {
                Some([variable, term] | [term, variable])
                    if self.seen.contains(&variable) && !term.is_var() =>
                {
                    self.pending.push_back([variable, term])
                }
                _ => return guard,
            }
            self.finish(heap);
            guard = rest;
        }
    }

    fn finish(&mut self, heap: &mut Heap) {
        while let Some([variable, term]) = self.pending.pop_front() {
            if term.is_compound() {
                let layer = self.layer(heap, term);
                self.goals.push(heap.compound(atom!("nonvar"), &[variable]));
                self.goals.push(heap.compound(Atom::EQUALS, &[variable, layer]));
            } else {
                self.goals.push(heap.compound(atom!("=="), &[variable, term]));
            }
        }
    }
}
