//! Consumers that have nothing left to do but look facts up, as in `path(A, C) :- path(A, B), edge(B, C)`.
//!
//! While answers and facts hold only atoms and small integers, such a consumer is a join of two relations.
//! It then needs no frame, no choice point and no binding.

use smallvec::SmallVec;

use super::rows::{Batch, is_flat};
use super::tables::{ConsumerId, Position, Tables};
use crate::database::PredicateId;
use crate::machine::Machine;
use crate::term::{Cell, Error, Terms, abandonable};

/// After so many answers and facts the machine gets a chance to notice an interrupt.
const STEPS_AT_ONCE: usize = 1 << 12;

type Values = SmallVec<[Cell; 8]>;

/// Its arguments are positions in an array of values, which starts with the answer that is consumed.
pub struct Join {
    /// That array before any answer. It has the constants.
    values: Values,
    facts: Option<(PredicateId, SmallVec<[Argument; 4]>)>,
    target: Position,
    answer: SmallVec<[usize; 4]>,
}

#[derive(Clone, Copy)]
struct Argument {
    value: usize,
    role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// A constant, or a part of the answer that is consumed.
    Given,
    Found,
    /// A variable that an earlier argument has found.
    Repeated,
}

/// Why [`Join::run`] has stopped.
pub enum Halt {
    Exhausted,
    Paused,
    /// The consumer's next answer has to be run in the ordinary way.
    Unsuited,
}

impl Join {
    /// For a consumer whose answers bind the arguments of `template`, and that then stores `answer` in the
    /// table `target`, for each solution of `call` if there is one.
    pub fn new(
        terms: &impl Terms,
        template: Cell,
        call: Option<(PredicateId, &[Cell])>,
        (target, answer): (Position, Cell),
    ) -> Option<Join> {
        let mut values: Values = terms.arguments(template).iter().map(|&term| terms.deref(term)).collect();
        let width = values.len();
        let mut place = |term: Cell| {
            let term = Some(terms.deref(term)).filter(|term| term.is_var() || !term.is_pointer())?;
            let known = values.iter().position(|&value| value == term);
            let value = known.unwrap_or(values.len());
            let role = match known {
                _ if value < width || !term.is_var() => Role::Given,
                Some(_) => Role::Repeated,
                None => Role::Found,
            };
            values.extend(known.is_none().then_some(term));
            Some(Argument { value, role })
        };
        let facts = match call {
            Some((predicate, arguments)) => {
                Some((predicate, arguments.iter().map(|&term| place(term)).collect::<Option<_>>()?))
            }
            None => None,
        };
        // A variable that is first met here stays unbound.
        let bound = |&term: &Cell| place(term).filter(|it| it.role != Role::Found).map(|it| it.value);
        let answer = terms.arguments(answer).iter().map(bound).collect::<Option<_>>()?;
        Some(Join { values, facts, target, answer })
    }

    /// Consumes some of the answers that a consumer has yet to see.
    pub fn run(&self, machine: &mut Machine, tables: &mut Tables, id: ConsumerId) -> Result<Halt, Error> {
        let (mut values, unbound) = (self.values.clone(), machine.heap.variable());
        let (mut derived, mut steps) = (Batch::default(), 0);
        let halt = loop {
            if steps >= STEPS_AT_ONCE {
                break Halt::Paused;
            }
            // What has been derived may be this consumer's own next answers.
            if !tables.has_answer_waiting(id) {
                self.store(machine, tables, &mut derived)?;
            }
            let Some(row) = tables.next_answer(id) else { break Halt::Exhausted };
            let joined = is_flat(row).then(|| {
                values.iter_mut().zip(row).for_each(|(value, &cell)| *value = cell);
                // The first look-up may have an index to build.
                abandonable(|| self.derive(machine, &mut values, unbound, &mut derived))
            });
            match joined.transpose()?.flatten() {
                Some(facts) => steps += 1 + facts,
                None => {
                    tables.put_answer_back(id);
                    break Halt::Unsuited;
                }
            }
        };
        self.store(machine, tables, &mut derived)?;
        machine.poll().map(|()| halt)
    }

    /// Returns the number of facts looked at, or `None` on meeting a clause that is not a fact of constants.
    #[inline]
    fn derive(
        &self,
        machine: &mut Machine,
        values: &mut [Cell],
        unbound: Cell,
        derived: &mut Batch,
    ) -> Option<usize> {
        let Some((predicate, arguments)) = &self.facts else {
            derived.push(self.answer.iter().map(|&value| values[value]));
            return Some(0);
        };
        let goal: Values = arguments
            .iter()
            .map(|it| if it.role == Role::Given { values[it.value] } else { unbound })
            .collect();
        let (id, now) = (machine.database[*predicate].store, machine.database.generation());
        let store = &mut machine.database[id];
        if !store.has_only_facts() || store.len() == 0 {
            return None;
        }
        let (mut cursor, mut count) = (store.search(&machine.heap, &goal, now), 0);
        while let Some(slot) = store.next(&mut cursor, &machine.heap, &goal) {
            let fact = store.constants(slot).or_else(|| constants(store.clause(slot).head_arguments()))?;
            let matches = arguments.iter().zip(fact).all(|(argument, &constant)| {
                if argument.role == Role::Found {
                    values[argument.value] = constant;
                }
                values[argument.value] == constant
            });
            if matches {
                derived.push(self.answer.iter().map(|&value| values[value]));
            }
            count += 1;
        }
        Some(count)
    }

    fn store(&self, machine: &mut Machine, tables: &mut Tables, derived: &mut Batch) -> Result<(), Error> {
        machine.keep_atoms_of(derived.cells());
        if tables.answers(self.target).is_some_and(|answers| answers.add_all(derived)) {
            tables.announce(self.target);
        }
        machine.reserve(tables.size())
    }
}

fn constants(arguments: &[Cell]) -> Option<&[Cell]> {
    arguments.iter().all(|argument| !argument.is_pointer()).then_some(arguments)
}
