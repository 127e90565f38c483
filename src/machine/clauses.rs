//! Running predicates straight from the database: dynamic ones and large tables of facts.

use std::rc::Rc;

use smallvec::SmallVec;

use super::choices::{Kind, Special};
use super::{Machine, OccursCheck, Outcome, Unknown};
use crate::database::{Cursor, Definition, PredicateId, Slot, StoreId};
use crate::term::{Atom, Cell, Error, Fault, Pace, Record, Terms, abandonable, atom, breakable, dispensable};

/// Compacting a store is not worth it for fewer erased clauses.
const FEWEST_COMPACTED: usize = 32;
/// Erasing a clause takes as long as looking at so many choice points.
const SPECIALS_PER_ERASURE: usize = 32;

/// The clauses that a goal has yet to try.
pub struct Candidates {
    predicate: PredicateId,
    /// A replay may since have given the predicate another store.
    store: StoreId,
    next: Slot,
    cursor: Cursor,
    purpose: Purpose,
    _pin: Rc<()>,
}

/// What to do with a clause that matches. All but a call have the body as one more argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Call,
    Inspect,
    Retract,
}

/// By store, a count of the cursors into it.
#[derive(Default)]
pub struct Pins(Vec<Rc<()>>);

impl Machine {
    /// Ends a built-in with `clause(head, body)`, for a head of `predicate`.
    pub fn continue_with_clauses(&mut self, predicate: PredicateId, head: Cell, body: Cell) -> Outcome {
        self.load_clause_arguments(head, body)?;
        self.first_clause(predicate, Purpose::Inspect)
    }

    /// Ends a built-in with `retract((head :- body))`, for a head of `predicate`.
    pub fn continue_retracting(&mut self, predicate: PredicateId, head: Cell, body: Cell) -> Outcome {
        self.load_clause_arguments(head, body)?;
        self.first_clause(predicate, Purpose::Retract)
    }

    /// Erases the clauses whose head unifies with `head`, or if it is interrupted, none.
    pub fn retract_all(&mut self, predicate: PredicateId, head: Cell) -> Result<(), Error> {
        let (id, now) = (self.database[predicate].store, self.database.generation());
        let arguments: SmallVec<[Cell; 8]> = self.heap.arguments(head).into();
        let (store, mut pace) = (&mut self.database[id], Pace::default());
        let mut matching: SmallVec<[Slot; 4]> = SmallVec::new();
        abandonable(|| {
            let mut cursor = store.search(&self.heap, &arguments, now);
            while let Some(slot) = store.next(&mut cursor, &self.heap, &arguments) {
                let (top, clause) = (self.heap.top(), store.clause(slot));
                let own = clause.parts().0.shifted(self.heap.append(clause.term.cells()));
                matching.extend(self.stacks.can_unify(&mut self.heap, head, own).then_some(slot));
                self.heap.truncate(top);
                pace.step();
            }
        })?;
        if self.flags.occurs_check != OccursCheck::Off {
            for slot in std::mem::take(&mut matching) {
                self.poll()?;
                let clause = self.database[id].clause(slot);
                let own = clause.parts().0.shifted(self.heap.append(clause.term.cells()));
                matching.extend(
                    self.tentatively(|machine| machine.unify_as_flag_says(head, own))?.then_some(slot),
                );
            }
        }
        self.database.erase_clauses(predicate, &matching);
        self.tidy_store(predicate);
        Ok(())
    }

    /// Frees a predicate's erased clauses, if they are many. While a goal is running over them, they can
    /// only be put out of the way.
    pub fn tidy_store(&mut self, predicate: PredicateId) {
        let id = self.database[predicate].store;
        let store = &self.database[id];
        if store.erased() < FEWEST_COMPACTED + store.len() {
            return;
        }
        if Rc::strong_count(self.pins.of(id)) == 1 && !self.may_be_replayed(predicate) {
            dispensable(|| self.database[id].compact());
        } else if store.is_worth_unlinking(FEWEST_COMPACTED + self.specials.len() / SPECIALS_PER_ERASURE) {
            let cursors = self.specials.iter().filter_map(|special| match &special.kind {
                Kind::Clauses(candidates) if candidates.store == id => Some(&candidates.cursor),
                _ => None,
            });
            self.database[id].unlink_unseen(cursors);
        }
    }

    pub(super) fn interpret(&mut self, predicate: PredicateId) -> Outcome {
        if self.database[predicate].definition == Definition::Undefined {
            return self.call_unknown(predicate);
        }
        self.first_clause(predicate, Purpose::Call)
    }

    pub(super) fn resume_clauses(&mut self) -> Outcome {
        let Some(Special { level, kind: Kind::Clauses(candidates) }) = self.specials.last_mut() else {
            return Ok(false);
        };
        let level = *level;
        let Candidates { predicate, store, next: slot, purpose, .. } = *candidates;
        let arguments = &self.registers.0[..self.database[predicate].functor.arity()];
        match self.database[store].next(&mut candidates.cursor, &self.heap, arguments) {
            Some(next) => candidates.next = next,
            None => drop(self.pop_special()),
        }
        self.try_clause(predicate, store, slot, purpose, level)
    }

    fn load_clause_arguments(&mut self, head: Cell, body: Cell) -> Result<(), Error> {
        let arguments = self.heap.arguments(head);
        let registers = self.registers.0.get_mut(..=arguments.len());
        let (last, others) = registers
            .and_then(<[Cell]>::split_last_mut)
            .ok_or(Fault::Representation("max_procedure_arity"))?;
        others.copy_from_slice(arguments);
        *last = body;
        Ok(())
    }

    /// Tries the first clause that may match the registers, leaving a choice point only if another may.
    fn first_clause(&mut self, predicate: PredicateId, purpose: Purpose) -> Outcome {
        let (id, now) = (self.database[predicate].store, self.database.generation());
        let arity = self.database[predicate].functor.arity();
        let (store, arguments) = (&mut self.database[id], &self.registers.0[..arity]);
        let mut cursor = breakable(|| store.search(&self.heap, arguments, now));
        let Some(slot) = store.next(&mut cursor, &self.heap, arguments) else { return Ok(false) };
        let level = self.stacks.choices.len();
        if let Some(next) = store.next(&mut cursor, &self.heap, arguments) {
            let _pin = self.pins.of(id).clone();
            let kind = Kind::Clauses(Candidates { predicate, store: id, next, cursor, purpose, _pin });
            self.push_special_for_call(kind, arity + usize::from(purpose != Purpose::Call));
        }
        self.try_clause(predicate, id, slot, purpose, level)
    }

    #[inline]
    fn try_clause(
        &mut self,
        predicate: PredicateId,
        id: StoreId,
        slot: Slot,
        purpose: Purpose,
        level: usize,
    ) -> Outcome {
        if let (Purpose::Call, Some(constants)) = (purpose, self.database[id].constants(slot)) {
            let mut pairs = constants.iter().zip(self.registers.0.iter());
            return Ok(pairs.all(|(&constant, &actual)| self.stacks.unify(&mut self.heap, constant, actual)));
        }
        let level = Cell::int(level as i64);
        let arity = self.database[predicate].functor.arity();
        if purpose == Purpose::Call && !self.database[id].has_only_facts() {
            let (clause, space) = (self.database[id].clause(slot).clone(), self.database[predicate].space);
            if !clause.is_fact()
                && let Some(address) = self.compile(|compiler| compiler.rule(&clause, space))?
            {
                self.registers.0[arity] = level;
                self.stacks.next = address;
                return Ok(true);
            }
        }
        let Some(body) = abandonable(|| self.match_head(id, slot)).flatten()? else { return Ok(false) };
        if purpose == Purpose::Call {
            return if body == Atom::TRUE.into() { Ok(true) } else { self.continue_with_body(body, level) };
        }
        let matches = self.unify(self.registers.0[arity], body);
        // Under the logical update view, retracting a clause that another goal has erased still succeeds.
        if matches && purpose == Purpose::Retract && self.database[id].is_alive(slot) {
            self.database.erase_clause(predicate, slot);
            self.tidy_store(predicate);
        }
        Ok(matches)
    }

    /// Unifies the registers with a clause's head, and returns its body.
    #[inline]
    fn match_head(&mut self, store: StoreId, slot: Slot) -> Result<Option<Cell>, Error> {
        let clause = self.database[store].clause(slot);
        let (head, body) = clause.parts();
        let formals = clause.term.arguments(head);
        // A fact of constants is matched where it lies.
        let needs_copy = body.is_pointer() || formals.iter().any(|formal| formal.is_pointer());
        let offset = if needs_copy { self.heap.append(clause.term.cells()) } else { 0 };
        if needs_copy && self.flags.occurs_check != OccursCheck::Off {
            let goal = self.heap.compound(Atom::CURLY, &self.registers.0[..formals.len()]);
            let formals: Vec<Cell> = formals.iter().map(|formal| formal.shifted(offset)).collect();
            let head = self.heap.compound(Atom::CURLY, &formals);
            return Ok(self.unify_as_flag_says(head, goal)?.then(|| body.shifted(offset)));
        }
        let mut pairs = formals.iter().zip(self.registers.0.iter());
        let matches =
            pairs.all(|(formal, &actual)| self.stacks.unify(&mut self.heap, formal.shifted(offset), actual));
        Ok(matches.then(|| body.shifted(offset)))
    }

    fn call_unknown(&mut self, predicate: PredicateId) -> Outcome {
        let functor = self.database[predicate].functor;
        if let Some(handler) = self.unknown_handler {
            let goal = self.heap.compound(functor.name(), &self.registers.0[..functor.arity()]);
            if let Some(other) = handler(self, goal)? {
                return self.continue_with(other);
            }
        }
        let indicator = self.heap.indicator(functor);
        let formal = self.heap.compound(atom!("existence_error"), &[atom!("procedure").into(), indicator]);
        let ball = self.heap.compound(Atom::ERROR, &[formal, indicator]);
        match self.flags.unknown {
            Unknown::Error => Err(Fault::Ball(Record::new(&self.heap, ball)).into()),
            Unknown::Fail => Ok(false),
            Unknown::Warning => {
                let warning = self.heap.compound(atom!("print_message"), &[atom!("warning").into(), ball]);
                self.solve_once(warning).map(|_| false)
            }
        }
    }
}

impl Pins {
    fn of(&mut self, store: StoreId) -> &Rc<()> {
        let index = store.0 as usize;
        self.0.resize_with(self.0.len().max(index + 1), Rc::default);
        &self.0[index]
    }
}
