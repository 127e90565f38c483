//! Which calls have tables, and which unfinished tables wait for which.

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use super::answers::Answers;
use super::join::Join;
use super::rows::Rows;
use crate::machine::{Continuation, Delimiter};
use crate::term::{Bulky, Cell, Record, Terms};

/// The place of an unfinished table among all such, oldest first.
pub type Position = usize;
pub type ConsumerId = usize;

/// Roughly how many cells of memory go to keep track of a consumer.
const CONSUMER_OVERHEAD: usize = 32;

#[derive(Default)]
pub struct Tables {
    calls: Rows,
    /// By the number of the call.
    entries: Bulky<Entry>,
    unfinished: Vec<Table>,
    /// The consumers of unfinished tables, oldest first.
    consumers: Vec<Consumer>,
    /// Each is a run of `unfinished`. Only the last can be working.
    components: Vec<Component>,
    /// The tables whose first calls are in progress, innermost last, each with the end of its work in hand.
    running: Vec<(Position, Delimiter)>,
    /// Roughly how many cells of memory all tables take.
    size: usize,
    abandoned: usize,
    is_stale: bool,
}

#[derive(Clone)]
pub enum Entry {
    Missing,
    Unfinished(Position),
    Complete(Arc<Rows>),
}

struct Table {
    call: usize,
    answers: Answers,
    /// The consumers that have seen every answer.
    idle: Vec<ConsumerId>,
    /// How many consumers, of any table, are older than this table.
    older_consumers: usize,
    /// Its part of the size of all tables, and how much of that is for its answers.
    size: usize,
    answers_size: usize,
}

/// What a consumer does with each answer.
pub struct Suspension {
    pub sequel: Sequel,
    /// A compound of the term that takes the answer, then the sequel's terms.
    pub terms: Record,
    /// A quicker way to do the same, for the answers that suit it.
    pub join: Option<Join>,
}

pub enum Sequel {
    Run(Continuation),
    /// After a last call, all that is left is to store the one other term as an answer of this table.
    Store(Position),
}

struct Consumer {
    table: Position,
    suspension: Rc<Suspension>,
    seen: usize,
}

struct Component {
    leader: Position,
    /// The consumers that have answers to see. Taking them in turn keeps shortest paths polynomial.
    ready: VecDeque<ConsumerId>,
}

/// What the first call of a table does next, once its clauses have been run.
pub enum Duty {
    Resume(ConsumerId, Rc<Suspension>),
    /// The table is complete.
    Return(Arc<Rows>),
    /// The table depends on an older one, so this call has to wait like any other.
    Wait,
}

impl Tables {
    /// The number of a call, and the state of its table.
    pub fn look_up(&mut self, call: &[Cell]) -> (usize, Entry) {
        let (number, is_new) = self.calls.insert(call);
        if is_new {
            self.entries.push(Entry::Missing);
        }
        (number, self.entries[number].clone())
    }

    pub fn size(&self) -> usize {
        self.size + self.calls.size()
    }

    /// Starts the table of a call.
    pub fn open(&mut self, call: usize, delimiter: Delimiter) -> Position {
        let (position, older_consumers) = (self.unfinished.len(), self.consumers.len());
        self.entries[call] = Entry::Unfinished(position);
        self.unfinished.push(Table {
            call,
            answers: Answers::default(),
            idle: Vec::new(),
            older_consumers,
            size: 0,
            answers_size: 0,
        });
        self.components.push(Component { leader: position, ready: VecDeque::new() });
        self.running.push((position, delimiter));
        position
    }

    /// Where the work for the innermost running table ends, in the storing of an answer.
    #[inline]
    pub fn delimiter(&mut self) -> Option<&mut Delimiter> {
        self.running.last_mut().map(|(_, delimiter)| delimiter)
    }

    #[inline]
    pub fn answers(&mut self, table: Position) -> Option<&mut Answers> {
        self.unfinished.get_mut(table).map(|table| &mut table.answers)
    }

    /// Wakes the consumers of a table that may have gained an answer.
    #[inline]
    pub fn announce(&mut self, table: Position) {
        let Table { answers, answers_size, .. } = &mut self.unfinished[table];
        let growth = answers.size().saturating_sub(*answers_size);
        *answers_size += growth;
        self.grow(table, growth);
        let idle = &mut self.unfinished[table].idle;
        if !idle.is_empty()
            && let Some(component) = self.components.last_mut()
        {
            component.ready.extend(idle.drain(..));
        }
    }

    /// Adds a consumer. All tables from its own to the newest now have to be completed together.
    pub fn suspend(&mut self, table: Position, suspension: Suspension) {
        while let Some(mut newer) = self.components.pop_if(|component| component.leader > table) {
            self.components.last_mut().into_iter().for_each(|older| older.ready.append(&mut newer.ready));
        }
        self.grow(table, suspension.terms.cells().len() + CONSUMER_OVERHEAD);
        let id = self.consumers.len();
        self.consumers.push(Consumer { table, suspension: Rc::new(suspension), seen: 0 });
        match self.components.last_mut() {
            Some(component) if self.unfinished[table].answers.len() > 0 => component.ready.push_back(id),
            _ => self.unfinished[table].idle.push(id),
        }
    }

    /// The next answer for a consumer. If there is none, the consumer is idle until there is.
    #[inline]
    pub fn next_answer(&mut self, id: ConsumerId) -> Option<&[Cell]> {
        let Consumer { table, seen, .. } = &mut self.consumers[id];
        let Table { answers, idle, .. } = &mut self.unfinished[*table];
        let answer = answers.next(seen);
        if answer.is_none() {
            idle.push(id);
        }
        answer
    }

    /// Makes the answer that a consumer had last its next one.
    pub fn put_answer_back(&mut self, id: ConsumerId) {
        self.consumers[id].seen -= 1;
    }

    /// Whether a consumer's next answer is stored already.
    #[inline]
    pub fn has_answer_waiting(&self, id: ConsumerId) -> bool {
        let Consumer { table, seen, .. } = self.consumers[id];
        seen < self.unfinished[table].answers.len()
    }

    /// Takes the next duty of the innermost running table. Any but `Resume` ends its run.
    pub fn next_duty(&mut self, table: Position) -> Duty {
        let led = self.components.last_mut().filter(|component| component.leader == table);
        let duty = match led.map(|component| component.ready.pop_front()) {
            Some(Some(id)) => return Duty::Resume(id, self.consumers[id].suspension.clone()),
            Some(None) => Duty::Return(self.complete(table)),
            None => Duty::Wait,
        };
        self.running.pop();
        duty
    }

    /// Forgets a running table that an exception has stopped, and all the work that began after it.
    pub fn abandon(&mut self, table: Position) {
        let Some(&Table { older_consumers, .. }) = self.unfinished.get(table) else { return };
        while self.running.pop_if(|(running, _)| *running >= table).is_some() {}
        while self.components.pop_if(|component| component.leader >= table).is_some() {}
        for dropped in self.unfinished.drain(table..) {
            self.entries[dropped.call] = Entry::Missing;
            self.size -= dropped.size;
            self.abandoned += 1;
        }
        if self.consumers.len() > older_consumers {
            let is_kept = |id: &ConsumerId| *id < older_consumers;
            self.components.last_mut().into_iter().for_each(|component| component.ready.retain(is_kept));
            for consumer in self.consumers.drain(older_consumers..).filter(|consumer| consumer.table < table)
            {
                self.unfinished[consumer.table].idle.retain(is_kept);
            }
        }
        // What a runaway recursion has left in `calls` must not count against later goals.
        self.is_stale |= self.running.is_empty() && self.abandoned > self.entries.len() / 2;
        self.drop_if_stale();
    }

    /// Forgets all tables, as soon as none is being filled.
    pub fn abolish(&mut self) {
        self.is_stale = true;
        self.drop_if_stale();
    }

    pub fn drop_if_stale(&mut self) {
        if self.is_stale && self.running.is_empty() {
            *self = Tables::default();
        }
    }

    /// Completes the last component, and returns its leader's answers.
    fn complete(&mut self, leader: Position) -> Arc<Rows> {
        self.components.pop();
        self.consumers.truncate(self.unfinished[leader].older_consumers);
        let finish = |table: Table| {
            let rows = Arc::new(table.answers.finish());
            self.size = self.size - table.size + rows.size();
            self.entries[table.call] = Entry::Complete(rows.clone());
            rows
        };
        self.unfinished.drain(leader..).map(finish).reduce(|first, _| first).unwrap_or_default()
    }

    #[inline]
    fn grow(&mut self, table: Position, cells: usize) {
        self.unfinished[table].size += cells;
        self.size += cells;
    }
}
