//! Calling a procedure, and choosing among its clauses.

use std::ops::Range;

use smallvec::SmallVec;

use super::choices::Alternative;
use super::reuse::Lookup;
use super::{Activation, Call, EventKind, Pause, Search, Task};
use crate::analysis::native::{Native, Primitive};
use crate::bundle::Obstacle;
use crate::bundle::lanes::{Bounds, column_number};
use crate::bundle::program::{Kind, Procedure, Program, Want};
use crate::bundle::terms::Stop;
use crate::term::{Cell, Functor, Tag, Terms};

/// Narrower bundles are not worth packing.
const NARROWEST_COMPACTED: usize = 48;

/// What the active lanes have in an argument, as far as it can rule out clauses.
#[derive(Clone, Copy)]
enum Key {
    Any,
    Exactly(Cell),
    Atomic(Option<Bounds>),
}

impl Key {
    #[inline]
    fn admits(self, key: Cell) -> bool {
        match self {
            Key::Any => true,
            Key::Exactly(own) => own == key,
            Key::Atomic(None) => key.tag() != Tag::Header,
            Key::Atomic(Some(bounds)) => {
                key.as_int().is_some_and(|value| (bounds.least..=bounds.most).contains(&value))
            }
        }
    }
}

impl Search {
    pub(super) fn call(&mut self, program: &Program, call: Call) -> Result<Task, Pause> {
        let procedure = procedure(program, call)?;
        let paths = self.compact_if_sparse();
        self.counts.add_step(paths);
        self.room.observe_step(paths);
        self.note(EventKind::Call { functor: procedure.functor, attribute: call.attribute });
        let outcome = match &procedure.kind {
            Kind::Clauses { numbers, keyed } => {
                return Ok(self.select_clause(program, call, numbers.clone(), *keyed, true)?);
            }
            Kind::Native(Native::MetaCall) => {
                return self.meta_call(program, call, procedure.functor.arity());
            }
            Kind::Unsupported => return Err(Obstacle::Goal(procedure.functor).into()),
            Kind::Table(table) => self.join(call, table, None),
            Kind::Native(Native::Between) => self.between(call, None),
            Kind::Native(Native::Primitive(primitive)) => {
                let mut arguments = [Cell::NIL; 3];
                let given = self.arguments(call, procedure.functor.arity());
                arguments[..given.len()].copy_from_slice(given);
                self.primitive(call, *primitive, arguments)
            }
        };
        outcome.or_else(|stop| self.split_or_stop(call, stop))
    }

    /// Returns the number of paths.
    #[inline]
    pub(super) fn compact_if_sparse(&mut self) -> usize {
        let (paths, width) = (self.bundle.active.count(), self.bundle.width());
        if 2 * paths <= width && width >= NARROWEST_COMPACTED {
            self.bundle.compact();
        }
        paths
    }

    pub(super) fn retry_clauses(&mut self, program: &Program, call: Call, first: u32) -> Result<Task, Pause> {
        match &procedure(program, call)?.kind {
            Kind::Clauses { numbers, keyed } => {
                Ok(self.select_clause(program, call, first..numbers.end, *keyed, false)?)
            }
            _ => Ok(Task::Backtrack),
        }
    }

    #[inline]
    pub(super) fn arguments(&self, call: Call, arity: usize) -> &[Cell] {
        &self.bundle.heap.cells()[call.arguments as usize..][..arity]
    }

    /// Goes on after a call with the lanes that are left, if any.
    pub(super) fn succeed(&mut self, call: Call) -> Task {
        if self.bundle.active.is_empty() { self.fail() } else { Task::Proceed(call.next) }
    }

    /// An indexing point: the call runs again for one group of lanes, and later for the others.
    pub(super) fn split_or_stop(&mut self, call: Call, stop: Stop) -> Result<Task, Pause> {
        if let Stop::Obstacle(obstacle) = stop {
            return Err(obstacle.into());
        }
        let group = std::mem::take(&mut self.bundle.group);
        let call = Call { next: self.ensure_scope(Task::Call(call), call.next, false), ..call };
        self.note(EventKind::IndexingPoint);
        self.push_choice(Alternative::Retry(Task::Call(call)), self.bundle.active.without(&group));
        self.bundle.active = group;
        Ok(Task::Call(call))
    }

    fn primitive(&mut self, call: Call, primitive: Primitive, arguments: [Cell; 3]) -> Result<Task, Stop> {
        if primitive == Primitive::Length
            && let Some(end) = self.bundle.open_end(arguments[0], arguments[1])?
        {
            // Each lane has solutions without end, which are seldom wanted beyond the first that works.
            let second = self.bundle.active.iter().nth(1);
            second.inspect(|&lane| self.postpone_from(lane, Task::Call(call)));
            self.push_choice(Alternative::Longer(call, end), self.bundle.active.clone());
            self.bundle.unify(end, Cell::NIL)?;
        }
        self.bundle.apply(primitive, arguments)?;
        Ok(self.succeed(call))
    }

    /// Calls `length/2` again on a list that has one more element.
    pub(super) fn lengthen(&mut self, call: Call, end: Cell) -> Result<Task, Pause> {
        let longer = self.bundle.heap.skeleton(Functor::LIST);
        self.bundle.unify(end, longer)?;
        Ok(Task::Call(call))
    }

    fn meta_call(&mut self, program: &Program, call: Call, arity: usize) -> Result<Task, Pause> {
        let goal = match self.bundle.resolve_value(self.arguments(call, 1)[0]) {
            Ok(goal) => goal,
            Err(stop) => return self.split_or_stop(call, stop),
        };
        let (functor, own) = self.bundle.heap.callable(goal).ok_or(Obstacle::Mode)?;
        let functor = Functor::new(functor.name(), own.len() + arity - 1);
        let entry = program.meta_call(functor).ok_or(Pause::Wants(Want::MetaCall(functor)))?;
        let all: SmallVec<[Cell; 8]> = own.iter().chain(&self.arguments(call, arity)[1..]).copied().collect();
        let arguments = self.bundle.heap.top() as u32;
        self.bundle.heap.extend(all);
        Ok(Task::Call(Call { entry, arguments, ..call }))
    }

    #[inline]
    fn select_clause(
        &mut self,
        program: &Program,
        mut call: Call,
        numbers: Range<u32>,
        keyed: u64,
        is_first: bool,
    ) -> Result<Task, Obstacle> {
        let mut keys = SmallVec::<[Key; 4]>::new();
        for at in 0..(u64::BITS - keyed.leading_zeros()) as usize {
            let is_needed = keyed >> at & 1 == 1 && numbers.len() > 1;
            keys.push(if is_needed {
                self.key(self.bundle.heap[call.arguments as usize + at])?
            } else {
                Key::Any
            });
        }
        let mut candidates = numbers
            .clone()
            .filter(|&number| program.clause(number).keys.iter().all(|&(at, key)| keys[at].admits(key)));
        let (first, second) = (candidates.next(), candidates.next());
        self.work += 16 * u64::from(second.unwrap_or(numbers.end) - numbers.start);
        let Some(number) = first else { return Ok(self.fail()) };
        let (clause, retry) = (program.clause(number), Task::Clauses(call, number));
        if second.is_some() {
            if is_first && self.reuse.is_on() && self.bundle.width() == 1 && !call.in_depth {
                match self.look_up(call, clause.head.len()) {
                    Lookup::Solved(task) => return Ok(task),
                    Lookup::New(goal) => call.next = self.open_scope(retry, call.next, false, Some(goal)),
                    Lookup::Other => {}
                }
            }
            call.next = self.ensure_scope(retry, call.next, call.in_depth);
            self.note(EventKind::ChoicePoint);
        }
        let cut = self.barrier();
        if let Some(second) = second {
            self.push_choice(Alternative::Retry(Task::Clauses(call, second)), self.bundle.active.clone());
        }
        self.note(EventKind::Clause(clause.number));
        let (bundle, mut is_fresh) = (&mut self.bundle, true);
        let frame = bundle.heap.top();
        bundle.heap.extend((frame..frame + clause.variables).map(Cell::variable));
        for (at, &pattern) in (call.arguments as usize..).zip(&clause.head) {
            bundle.match_term(&clause.terms, frame, pattern, bundle.heap[at], &mut is_fresh)?;
            if !pattern.is_var() && bundle.active.is_empty() {
                break;
            }
        }
        if bundle.active.is_empty() {
            return Ok(self.fail());
        }
        Ok(Task::Body(Activation { clause: number, address: 0, frame: frame as u32, cut, next: call.next }))
    }

    #[inline]
    fn key(&mut self, argument: Cell) -> Result<Key, Obstacle> {
        Ok(match self.bundle.resolve(argument) {
            Ok(term) if column_number(term).is_some() => Key::Atomic(self.bundle.columns.bounds(term)),
            Ok(term) if term.is_atomic() => Key::Exactly(term),
            Ok(term) => self.bundle.heap.key(term).map_or(Key::Any, Key::Exactly),
            Err(Stop::Split) => Key::Any,
            Err(Stop::Obstacle(obstacle)) => return Err(obstacle),
        })
    }
}

#[inline]
pub(super) fn procedure(program: &Program, call: Call) -> Result<&Procedure, Pause> {
    program.procedure(call.entry).ok_or(Pause::Wants(Want::Entry(call.entry)))
}
