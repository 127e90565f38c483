//! Translating grammar rules into clauses, as ISO/IEC TS 13211-3 describes.

use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Term, Terms, atom};

/// The clause for `Head --> Body` or `Head, PushBack --> Body`.
pub fn translate_rule(heap: &mut Heap, rule: Cell) -> Result<Cell, Error> {
    let [head, body] = heap.matching(rule, atom!("-->")).ok_or(Fault::Type("grammar_rule", rule))?;
    let (before, after) = (heap.variable(), heap.variable());
    let (head, body) = match heap.matching(head, Atom::COMMA) {
        Some([head, push_back]) => {
            let rest = heap.variable();
            let goals = [translate_body(heap, body, before, rest)?, terminals(heap, push_back, after, rest)?];
            (head, heap.compound(Atom::COMMA, &goals))
        }
        None => (head, translate_body(heap, body, before, after)?),
    };
    let head = match heap.matching(head, Atom::COLON) {
        Some([module, head]) => {
            let head = non_terminal(heap, head, before, after)?;
            heap.compound(Atom::COLON, &[module, head])
        }
        None => non_terminal(heap, head, before, after)?,
    };
    Ok(heap.compound(Atom::NECK, &[head, body]))
}

/// The goal that holds when `body` describes the part of the list `before` that precedes `after`.
pub fn translate_body(heap: &mut Heap, body: Cell, before: Cell, after: Cell) -> Result<Cell, Error> {
    // Only a cyclic body is nested more deeply than its heap has cells.
    let max_depth = heap.top();
    let mut translation = Translation { heap, pending: Vec::new(), depth: 0 };
    let goal = translation.later(body, before, after);
    while let Some(part) = translation.pending.pop() {
        if part.depth > max_depth {
            return Err(Fault::Representation("acyclic_term").into());
        }
        translation.depth = part.depth + 1;
        translation.heap[part.goal.index()] = translation.translate(part)?;
    }
    Ok(heap.deref(goal))
}

/// A part of a body, and the variable that its goal is to be bound to.
#[derive(Clone, Copy)]
struct Part {
    body: Cell,
    before: Cell,
    after: Cell,
    goal: Cell,
    depth: usize,
}

struct Translation<'a> {
    heap: &'a mut Heap,
    pending: Vec<Part>,
    depth: usize,
}

impl Translation<'_> {
    fn later(&mut self, body: Cell, before: Cell, after: Cell) -> Cell {
        let goal = self.heap.variable();
        self.pending.push(Part { body: self.heap.deref(body), before, after, goal, depth: self.depth });
        goal
    }

    fn translate(&mut self, Part { body, before, after, .. }: Part) -> Result<Cell, Error> {
        let (name, goals) = match self.heap.view(body) {
            Term::Var(_) => return Ok(self.heap.compound(atom!("phrase"), &[body, before, after])),
            Term::String(_) | Term::Atom(Atom::NIL) | Term::Compound(Atom::DOT, [_, _]) => {
                return terminals(self.heap, body, before, after);
            }
            Term::Compound(name @ (Atom::COMMA | Atom::ARROW | Atom::SOFT_ARROW), &[first, second]) => {
                let middle = self.heap.variable();
                (name, [self.later(first, before, middle), self.later(second, middle, after)])
            }
            Term::Compound(Atom::SEMICOLON | Atom::BAR, &[first, second]) => {
                (Atom::SEMICOLON, [self.later(first, before, after), self.later(second, before, after)])
            }
            Term::Compound(Atom::COLON, &[module, inner]) => {
                (Atom::COLON, [module, self.later(inner, before, after)])
            }
            Term::Compound(Atom::NOT_PROVABLE, &[inner]) => {
                let rest = self.heap.variable();
                let inner = self.later(inner, before, rest);
                let negation = self.heap.compound(Atom::NOT_PROVABLE, &[inner]);
                self.without_consuming(negation, before, after)
            }
            Term::Compound(Atom::CURLY, &[goal]) => self.without_consuming(goal, before, after),
            Term::Atom(Atom::CURLY) => self.without_consuming(Atom::TRUE.into(), before, after),
            Term::Atom(Atom::CUT) => self.without_consuming(body, before, after),
            _ => return non_terminal(self.heap, body, before, after),
        };
        Ok(self.heap.compound(name, &goals))
    }

    /// The lists are unified after the goal, so that a cut in it acts whatever the caller expects.
    fn without_consuming(&mut self, goal: Cell, before: Cell, after: Cell) -> (Atom, [Cell; 2]) {
        (Atom::COMMA, [goal, self.heap.compound(Atom::EQUALS, &[before, after])])
    }
}

fn terminals(heap: &mut Heap, list: Cell, before: Cell, after: Cell) -> Result<Cell, Error> {
    let elements = match (heap.view(list), heap.list_parts(list)) {
        (Term::String(text), _) => text.chars().map(|one| Cell::int(u32::from(one).into())).collect(),
        (_, (elements, Cell::NIL)) => elements,
        (_, (_, tail)) if tail.is_var() => return Err(Fault::Instantiation.into()),
        _ => return Err(Fault::Type("list", list).into()),
    };
    let list = heap.partial_list(elements, after);
    Ok(heap.compound(Atom::EQUALS, &[before, list]))
}

fn non_terminal(heap: &mut Heap, term: Cell, before: Cell, after: Cell) -> Result<Cell, Error> {
    match heap.callable(term) {
        Some((functor, arguments)) if functor != Functor::LIST => {
            let arguments = [arguments, &[before, after]].concat();
            Ok(heap.compound(functor.name(), &arguments))
        }
        _ if term.is_var() => Err(Fault::Instantiation.into()),
        _ => Err(Fault::Type("callable", term).into()),
    }
}
