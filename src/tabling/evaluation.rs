//! Running tabled calls on the machine. The one clause of a tabled `p/2` is
//!
//! ```text
//! p(A, B) :-
//!     '$table_call'(call(p, 2, A, B), values, Table, Answer),
//!     (   Table == done
//!     ->  true
//!     ;   'p tabled'(A, B),
//!         '$table_add'(Table, Answer, values)
//!     ).
//! ```
//!
//! `Answer` is a compound of the call's variables, so a table stores just what its answers bind. Arguments
//! with a mode are left out of the call. They are the arguments of `values`, and the last ones of `Answer`.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;

use super::join::{Halt, Join};
use super::rows::{Encoder, Rows, is_flat, unify_with_row};
use super::tables::{ConsumerId, Duty, Entry, Position, Sequel, Suspension, Tables};
use crate::machine::{Attempt, Machine, Obstacle, Outcome, Remainder};
use crate::term::{Atom, Cell, Error, Fault, Functor, Record, Tag, Terms, atom, term_variables};

/// So many answers go from table to table before the machine gets a chance to notice an interrupt.
const FORWARDED_AT_ONCE: usize = 64;

#[derive(Default)]
pub struct State {
    tables: Tables,
    row: Encoder,
    key: Encoder,
}

/// A generator's choice point keeps a share, so as to abandon its table when it is dropped.
pub type Shared = Rc<RefCell<State>>;

/// The first call of a table. It lives in a choice point, which only an exception can take away early.
struct Generator {
    shared: Shared,
    table: Position,
    has_started: bool,
    has_ended: bool,
}

pub fn call(machine: &mut Machine, [call, values, table, answer]: [Cell; 4]) -> Outcome {
    refuse_attributes(machine, call, call)?;
    let shared = machine.tables.clone();
    let mut state = shared.borrow_mut();
    let State { tables, row, .. } = &mut *state;
    tables.drop_if_stale();
    let arguments = positions(machine, call);
    let row = row.encode(&mut machine.heap, arguments);
    let (number, entry) = tables.look_up(row);

    let mut unknowns: SmallVec<[Cell; 8]> =
        if is_flat(row) { SmallVec::new() } else { term_variables(&machine.heap, call).into() };
    unknowns.extend(machine.heap.arguments(values).iter().copied());
    let template = machine.heap.compound(Atom::CURLY, &unknowns);
    let is_new = matches!(entry, Entry::Missing);
    if !machine.unify(answer, template) || !is_new && !machine.unify(table, done()) {
        return Ok(false);
    }
    match entry {
        Entry::Complete(rows) => give_answers(machine, rows, template),
        Entry::Unfinished(position) => {
            wait(machine, tables, position, [call, values, template]).map(|()| false)
        }
        Entry::Missing => {
            machine.reserve(tables.size())?;
            machine.keep_atoms_of(&[call]);
            let position = tables.open(number, machine.delimiter());
            let mut generator =
                Generator { shared: shared.clone(), table: position, has_started: false, has_ended: false };
            machine.retry([call, values, table, template], move |machine, arguments| {
                generator.step(machine, arguments)
            })
        }
    }
}

/// Stores `answer`, with `values` in place of its last arguments. Always fails, to ask for the next.
pub fn add_answer(machine: &mut Machine, [table, answer, values]: [Cell; 3]) -> Outcome {
    let shared = machine.tables.clone();
    store(machine, &mut shared.borrow_mut(), table.index(), answer, values)?;
    Ok(false)
}

#[inline(always)]
fn store(
    machine: &mut Machine,
    state: &mut State,
    table: Position,
    answer: Cell,
    values: Cell,
) -> Result<(), Error> {
    let State { tables, row, key } = state;
    let Some(answers) = tables.answers(table) else { return Ok(()) };
    let (keys, moded) = split(machine, answer, values);
    let tuple = keys.clone().chain(moded.clone());
    let row = row.encode(&mut machine.heap, tuple.clone());
    if !is_flat(row)
        && let Some(at) = tuple.clone().find(|&at| machine.has_attributed(machine.heap[at]))
    {
        return Err(Fault::Type("free_of_attvar", machine.heap[at]).into());
    }
    let is_new = match moded.is_empty() {
        true => answers.add(row),
        false => answers.replace(key.encode(&mut machine.heap, keys), row),
    };
    if is_new {
        machine.keep_atoms_of(&[answer, values]);
        tables.announce(table);
        machine.reserve(tables.size())?;
    }
    Ok(())
}

/// Unifies `values` with those of the answer that the table has for the same key as `answer`.
pub fn kept_answer(machine: &mut Machine, [table, answer, values]: [Cell; 3]) -> Outcome {
    let shared = machine.tables.clone();
    let State { tables, key, .. } = &mut *shared.borrow_mut();
    let (keys, moded) = split(machine, answer, values);
    let key = key.encode(&mut machine.heap, keys.clone());
    let kept = tables.answers(table.index()).and_then(|answers| answers.kept(key));
    Ok(kept.is_some_and(|row| unify_with_row(machine, keys.chain(moded), row)))
}

pub fn abolish_all(machine: &mut Machine) {
    machine.tables.borrow_mut().tables.abolish();
}

impl Generator {
    fn step(
        &mut self,
        machine: &mut Machine,
        [call, values, table, template]: [Cell; 4],
    ) -> Result<Attempt, Error> {
        if !std::mem::replace(&mut self.has_started, true) {
            return Ok(Attempt::More(machine.unify(table, Cell::int(self.table as i64))));
        }
        let tables = &mut self.shared.borrow_mut().tables;
        let duty = tables.next_duty(self.table);
        machine.unify(table, done());
        match duty {
            Duty::Resume(id, suspension) => {
                resume(machine, self.shared.clone(), id, suspension).map(Attempt::More)
            }
            Duty::Return(rows) => {
                self.has_ended = true;
                give_answers(machine, rows, template).map(Attempt::Last)
            }
            Duty::Wait => {
                wait(machine, tables, self.table, [call, values, template])?;
                self.has_ended = true;
                Ok(Attempt::Last(false))
            }
        }
    }
}

impl Drop for Generator {
    fn drop(&mut self) {
        if !self.has_ended {
            self.shared.borrow_mut().tables.abandon(self.table);
        }
    }
}

fn give_answers(machine: &mut Machine, rows: Arc<Rows>, template: Cell) -> Outcome {
    match rows.len() {
        0 => Ok(false),
        1 => Ok(bind_answer(machine, template, rows.get(0))),
        count => machine.alternatives([template], 0..count, move |machine, [template], number| {
            Ok(bind_answer(machine, template, rows.get(number)))
        }),
    }
}

/// Leaves what follows the present call to be done for each answer of an unfinished table.
fn wait(
    machine: &mut Machine,
    tables: &mut Tables,
    table: Position,
    [call, values, template]: [Cell; 3],
) -> Result<(), Error> {
    let mut terms = vec![template];
    let delimiter = tables.delimiter().ok_or(Obstacle::Query);
    let continuation = match delimiter.and_then(|delimiter| machine.copy_continuation(*delimiter, &mut terms))
    {
        // A value with a mode may yet be replaced, so nothing can commit to it.
        Ok(continuation) if continuation.commits() && values.is_compound() => {
            return Err(refusal(machine, "negate", call));
        }
        Ok(continuation) => continuation,
        Err(Obstacle::Condition) if !values.is_compound() => {
            return give_known_answers(machine, table, [call, template]).map(drop);
        }
        Err(Obstacle::Condition) => return Err(refusal(machine, "negate", call)),
        Err(Obstacle::Findall) => return Err(refusal(machine, "aggregate", call)),
        Err(Obstacle::Query) => return Err(refusal(machine, "wait_for", call)),
    };
    // Without modes, a tabled predicate's clause keeps just its table and its answer while the worker runs.
    let remainder = machine.remainder(&continuation).filter(|it| it.slots == 2 && !values.is_compound());
    let ending = remainder.zip(terms.last_chunk()).and_then(|(Remainder { call, .. }, &[first, second])| {
        let as_table = |term| Some(machine.heap.deref(term).as_int()? as Position);
        Some((call, as_table(first).zip(Some(second)).or(as_table(second).zip(Some(first)))?))
    });
    let join = ending.as_ref().and_then(|(call, target)| {
        let call = call.as_ref().map(|(predicate, arguments)| (*predicate, &arguments[..]));
        Join::new(&machine.heap, template, call, *target)
    });
    let (sequel, terms) = match ending {
        Some((None, (target, answer))) => (Sequel::Store(target), vec![template, answer]),
        _ => (Sequel::Run(continuation), terms),
    };
    let terms = machine.heap.compound(Atom::CURLY, &terms);
    refuse_attributes(machine, terms, call)?;
    tables.suspend(table, Suspension { sequel, terms: Record::new(&machine.heap, terms), join });
    machine.reserve(tables.size())
}

/// A condition may commit to an answer that is known already. It cannot conclude that there is none.
fn give_known_answers(machine: &mut Machine, table: Position, arguments: [Cell; 2]) -> Outcome {
    let (shared, mut seen) = (machine.tables.clone(), 0);
    machine.retry(arguments, move |machine, [call, template]| {
        match shared.borrow_mut().tables.answers(table).and_then(|answers| answers.next(&mut seen)) {
            Some(row) => Ok(Attempt::More(bind_answer(machine, template, row))),
            None => Err(refusal(machine, "negate", call)),
        }
    })
}

fn refusal(machine: &mut Machine, action: &'static str, call: Cell) -> Error {
    Fault::Permission(action, "incomplete_table", indicator(machine, call)).into()
}

/// Runs a consumer on each answer that it has not seen, those that turn up meanwhile included.
fn resume(machine: &mut Machine, shared: Shared, id: ConsumerId, suspension: Rc<Suspension>) -> Outcome {
    let terms = machine.heap.load(&suspension.terms);
    machine.retry([terms], move |machine, [terms]| {
        let state = &mut *shared.borrow_mut();
        match suspension.join.as_ref().map(|join| join.run(machine, &mut state.tables, id)).transpose()? {
            Some(Halt::Exhausted) => return Ok(Attempt::Last(false)),
            Some(Halt::Paused) => return Ok(Attempt::More(false)),
            Some(Halt::Unsuited) | None => {}
        }
        let continuation = match suspension.sequel {
            Sequel::Run(ref continuation) if continuation.is_spent() => return Ok(Attempt::Last(false)),
            Sequel::Run(ref continuation) => continuation,
            Sequel::Store(target) => return forward(machine, state, id, target, terms),
        };
        let Some(row) = state.tables.next_answer(id) else { return Ok(Attempt::Last(false)) };
        let is_bound = bind_answer(machine, machine.heap[terms.index() + 1], row);
        let delimiter = machine.reinstate(continuation, terms);
        state.tables.delimiter().into_iter().for_each(|current| *current = delimiter);
        Ok(Attempt::More(is_bound))
    })
}

/// Passes some of a consumer's answers on to another table, without running any clause.
fn forward(
    machine: &mut Machine,
    state: &mut State,
    id: ConsumerId,
    target: Position,
    terms: Cell,
) -> Result<Attempt, Error> {
    let [template, answer] = [1, 2].map(|at| machine.heap[terms.index() + at]);
    for _ in 0..FORWARDED_AT_ONCE {
        let is_exhausted = machine.tentatively(|machine| {
            let Some(row) = state.tables.next_answer(id) else { return Ok(true) };
            bind_answer(machine, template, row);
            store(machine, state, target, answer, Cell::NIL).map(|()| false)
        })?;
        if is_exhausted {
            return Ok(Attempt::Last(false));
        }
    }
    Ok(Attempt::More(false))
}

#[inline]
fn bind_answer(machine: &mut Machine, template: Cell, row: &[Cell]) -> bool {
    unify_with_row(machine, positions(machine, template), row)
}

/// Where the arguments of a compound other than a list cell lie on the heap.
#[inline]
fn positions(machine: &Machine, term: Cell) -> Range<usize> {
    let count =
        if term.tag() == Tag::Struct { Functor::from_header(machine.heap[term.index()]).arity() } else { 0 };
    term.index() + 1..term.index() + 1 + count
}

/// The positions of an answer's arguments that have no mode, and of the values for those that have.
#[inline]
fn split(machine: &Machine, answer: Cell, values: Cell) -> (Range<usize>, Range<usize>) {
    let (all, moded) = (positions(machine, answer), positions(machine, values));
    (all.start..all.end.saturating_sub(moded.len()), moded)
}

/// A table has no room for constraints, and dropping them would give wrong answers.
fn refuse_attributes(machine: &mut Machine, term: Cell, call: Cell) -> Result<(), Error> {
    if machine.has_attributed(term) {
        Err(Fault::Type("free_of_attvar", indicator(machine, call)).into())
    } else {
        Ok(())
    }
}

fn indicator(machine: &mut Machine, call: Cell) -> Cell {
    let name_and_arity: Vec<Cell> = machine.heap.arguments(call).iter().copied().take(2).collect();
    machine.heap.compound(Atom::SLASH, &name_and_arity)
}

fn done() -> Cell {
    atom!("done").into()
}
