//! Goals whose solutions are a range of numbers for each lane: rows of facts, and `between/3`.
//!
//! They need no scope. Their solutions are made in order, straight into the lanes of a new generation.

use std::ops::Range;

use smallvec::SmallVec;

use super::call::procedure;
use super::choices::Alternative;
use super::{Call, EventKind, Pause, Search, Task};
use crate::arithmetic::Comparison;
use crate::bundle::Obstacle;
use crate::bundle::lanes::{Array, Bounds, Buffer, Lane, Map, Mask, Size, Values, Word, with_word};
use crate::bundle::program::{Kind, Program, Table};
use crate::bundle::terms::{Stop, is_atomic};
use crate::term::{Cell, Terms, atom};

/// What is left is halved while it holds more than this many bundles, so that threads can share it.
const BUNDLES_PER_CHOICE: usize = 4;

/// Which of the numbers of one lane are still to come.
#[derive(Clone, Copy)]
pub(super) struct Window {
    lane: usize,
    from: i64,
    to: i64,
}

/// The numbers that fit one bundle.
struct Expansion {
    parents: Map,
    numbers: Array,
    /// What is left of the last of the `lanes_done`.
    rest: Option<Window>,
    lanes_done: usize,
}

impl Search {
    pub(super) fn resume_expansion(
        &mut self,
        program: &Program,
        call: Call,
        window: Window,
    ) -> Result<Task, Pause> {
        let outcome = match &procedure(program, call)?.kind {
            Kind::Table(table) => self.join(call, table, Some(window)),
            _ => self.between(call, Some(window)),
        };
        // These lanes agreed in kind before, so they do not split now.
        outcome.or_else(|stop| self.split_or_stop(call, stop))
    }

    pub(super) fn join(&mut self, call: Call, table: &Table, window: Option<Window>) -> Result<Task, Stop> {
        let (mut keys, mut bound) = (SmallVec::<[Values; 4]>::new(), 0u64);
        let arguments = SmallVec::<[Cell; 4]>::from_slice(self.arguments(call, table.bounds.len()));
        for (at, &argument) in arguments.iter().enumerate() {
            let term = self.bundle.resolve(argument)?;
            if is_atomic(term) {
                keys.push(self.bundle.values(term));
                bound |= 1 << at;
            } else if term.is_compound() {
                return Ok(self.fail());
            }
        }
        let index = table.index(bound);
        let groups = index.groups(&keys, &mut self.bundle.active);
        if self.bundle.active.is_empty() {
            return Ok(self.fail());
        }
        let rows = if index.is_unique() {
            self.note_expansion(self.bundle.active.count());
            groups
        } else {
            let size = Size::of(index.columns[0].width() as i64);
            self.expand(call, window, size, 1, |lane| index.rows(groups.at(lane)))
        };
        let compares_keys = index.may_collide(keys.len());
        for (at, &argument) in
            arguments.iter().enumerate().filter(|(at, _)| bound >> at & 1 == 0 || compares_keys)
        {
            let (bundle, values, bounds) = (&mut self.bundle, &index.columns[at], table.bounds[at]);
            let column = match &rows {
                &Values::Same(row) => Cell::from_bits(values.at(row as usize) as u64),
                Values::Each(Array::Short(rows)) => {
                    bundle.columns.indexed(bundle.generation, values.clone(), rows.clone().cast(), bounds)
                }
                Values::Each(rows) => {
                    let values = values.gather_far(&rows.words::<i32>().into_owned().cast());
                    bundle.columns.computed(bundle.generation, Values::Each(values), bounds)
                }
            };
            bundle.unify(argument, column)?;
        }
        Ok(self.succeed(call))
    }

    pub(super) fn between(&mut self, call: Call, window: Option<Window>) -> Result<Task, Stop> {
        let [low, high, value] = std::array::from_fn(|at| self.arguments(call, 3)[at]);
        let bundle = &mut self.bundle;
        // Counting to the largest small integer takes centuries.
        let is_endless = bundle
            .heap
            .deref(high)
            .as_atom()
            .is_some_and(|high| high == atom!("inf") || high == atom!("infinite"));
        let high = if is_endless { Cell::int(Cell::MAX_INT) } else { high };
        let (low, high) = (bundle.integers(low)?, bundle.integers(high)?);
        if !bundle.resolve(value)?.is_var() {
            let value = bundle.integers(value)?;
            bundle.compare(Comparison::LessOrEqual, &low, &value);
            bundle.compare(Comparison::LessOrEqual, &value, &high);
            return Ok(self.succeed(call));
        }
        if is_endless && low.bounds.most > Cell::MAX_INT / 2 {
            return Err(Obstacle::Arithmetic.into());
        }
        bundle.compare(Comparison::LessOrEqual, &low, &high);
        let (Some(first), least) = (bundle.active.first(), low.bounds.least) else { return Ok(self.fail()) };
        // A bundle of a long range holds only the start of what is left of it.
        let resumed = window.filter(|window| window.lane == first).map_or(least, |window| window.from);
        let most = high.bounds.most.min(resumed.max(low.bounds.most) + self.room.paths as i64);
        let (bounds, unit) = (Bounds { least, most }, Cell::UNIT);
        let values = self.expand(call, window, bounds.size(), unit, |lane| low.at(lane)..high.at(lane) + 1);
        let column = self.bundle.columns.computed(self.bundle.generation, values, Some(bounds));
        self.bundle.unify(value, column)?;
        Ok(self.succeed(call))
    }

    /// Gives each number of each active lane a lane of its own, as far as there is room, and leaves
    /// choices for the rest. Every active lane has a number. Returns that of each new lane, times `unit`.
    #[inline]
    fn expand(
        &mut self,
        call: Call,
        window: Option<Window>,
        size: Size,
        unit: i64,
        numbers_of: impl Fn(usize) -> Range<i64>,
    ) -> Values {
        let room = if call.in_depth { 1 } else { self.room.paths };
        let expansion =
            with_word!(size, W => Expansion::new::<W>(&self.bundle.active, window, numbers_of, room, unit));
        let Expansion { parents, numbers, rest, lanes_done } = expansion;
        self.work += 8 * (parents.len() + lanes_done) as u64;
        if self.log.is_on && (rest.is_some() || parents.windows(2).any(|pair| pair[0] == pair[1])) {
            self.note(EventKind::ChoicePoint);
        }
        if let Some(rest) = rest {
            self.leave_choices(call, rest, lanes_done);
        }
        self.bundle.descend(parents);
        self.note_expansion(numbers.width());
        if numbers.width() == 1 { Values::Same(numbers.at(0)) } else { Values::Each(numbers) }
    }

    fn note_expansion(&mut self, paths: usize) {
        self.counts.add_paths(paths);
        self.note(EventKind::Advance);
    }

    /// The latest part goes deepest, where another thread looks for work.
    fn leave_choices(&mut self, call: Call, mut rest: Window, lanes_per_bundle: usize) {
        let mut lanes = self.bundle.active.clone();
        lanes.remove_before(rest.lane);
        let numbers_per_choice = (BUNDLES_PER_CHOICE * self.room.paths) as i64;
        let is_long = rest.to - rest.from > numbers_per_choice;
        let most_lanes = if is_long { 1 } else { BUNDLES_PER_CHOICE * lanes_per_bundle };
        while let Some(middle) = Some(lanes.count())
            .filter(|&count| count > most_lanes)
            .and_then(|count| lanes.iter().nth(count / 2))
        {
            self.push_choice(Alternative::Expand(call, rest), lanes.split_off(middle));
        }
        while rest.to - rest.from > numbers_per_choice {
            // Of a range that is all but endless, only the start will ever be wanted.
            let middle = rest.from + ((rest.to - rest.from) / 2).min(64 * numbers_per_choice);
            self.push_choice(Alternative::Expand(call, Window { from: middle, ..rest }), lanes.clone());
            rest.to = middle;
        }
        self.push_choice(Alternative::Expand(call, rest), lanes);
    }
}

impl Expansion {
    #[inline]
    fn new<W: Word>(
        lanes: &Mask,
        window: Option<Window>,
        numbers_of: impl Fn(usize) -> Range<i64>,
        room: usize,
        unit: i64,
    ) -> Expansion {
        /// Most lanes have a few numbers. Writing this many regardless avoids a hard branch.
        const RUN: usize = 8;
        let (mut filled, mut rest, mut lanes_done, mut parents) = (0, None, 0, None);
        let numbers = Buffer::<W>::build(room, |numbers| {
            parents = Some(Map::build(room, |parents| {
                for lane in lanes.iter() {
                    let range = match window {
                        Some(window) if window.lane == lane => window.from..window.to,
                        _ => numbers_of(lane),
                    };
                    let end = filled + ((range.end - range.start) as usize).min(room - filled);
                    let mut next = range.start;
                    let mut write = |at: usize, count: usize| {
                        parents[at..][..count].fill(lane as Lane);
                        for (number, offset) in numbers[at..][..count].iter_mut().zip(0..) {
                            *number = W::truncate(next.wrapping_mul(unit).wrapping_add(offset * unit));
                        }
                        next += count as i64;
                    };
                    for at in (filled..end).step_by(RUN) {
                        if at + RUN <= room { write(at, RUN) } else { write(at, room - at) }
                    }
                    let from = range.start + (end - filled) as i64;
                    (filled, lanes_done) = (end, lanes_done + 1);
                    if from < range.end {
                        rest = Some(Window { lane, from, to: range.end });
                        break;
                    }
                }
            }));
        });
        let parents = parents.expect("a buffer is filled as it is built").truncated(filled);
        Expansion { parents, numbers: numbers.truncated(filled).into(), rest, lanes_done }
    }
}
