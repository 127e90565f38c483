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
use crate::bundle::lanes::{Bounds, Buffer, Map, Values, kernels};
use crate::bundle::program::{Index, Kind, Program, Table};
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
        let (index, hashes) = (table.index(bound), Index::hashes(&keys));
        let widen = |rows: Range<u32>| i64::from(rows.start)..i64::from(rows.end);
        let rows = match &hashes {
            &Values::Same(hash) => {
                let rows = widen(index.rows(hash));
                self.expand(call, window, |_| rows.clone())
            }
            Values::Each(hashes) => {
                let hashes = &hashes[..];
                if window.is_none() {
                    self.bundle.active.retain(|lane| index.may_have(hashes[lane]));
                }
                self.expand(call, window, |lane| widen(index.rows(hashes[lane])))
            }
        };
        let Some(rows) = rows else { return Ok(self.fail()) };
        let rows: Map = kernels::map(&rows, |row| row as u32);
        // Several keys can have the same hash as others, so they are compared too.
        for (at, &argument) in
            arguments.iter().enumerate().filter(|(at, _)| bound >> at & 1 == 0 || keys.len() > 1)
        {
            let (bundle, values) = (&mut self.bundle, &index.columns[at]);
            let column = match *rows {
                [row] => Cell::from_bits(values[row as usize] as u64),
                _ => {
                    bundle.columns.indexed(bundle.generation, values.clone(), rows.clone(), table.bounds[at])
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
        let Some(numbers) = self.expand(call, window, |lane| low.at(lane)..high.at(lane) + 1) else {
            return Ok(self.fail());
        };
        let values = match *numbers {
            [number] => Cell::int(number).into(),
            _ => {
                Values::Each(kernels::map(&numbers, |number| number.wrapping_mul(Cell::int(1).bits() as i64)))
            }
        };
        let bounds = Bounds {
            least: low.bounds.least,
            most: if is_endless {
                numbers.iter().copied().fold(i64::MIN, i64::max)
            } else {
                high.bounds.most
            },
        };
        let column = self.bundle.columns.computed(self.bundle.generation, values, Some(bounds));
        self.bundle.unify(value, column)?;
        Ok(self.succeed(call))
    }

    /// Gives each number of each active lane a lane of its own, as far as there is room, and leaves
    /// choices for the rest. Returns the number in each new lane.
    #[inline]
    fn expand(
        &mut self,
        call: Call,
        window: Option<Window>,
        numbers_of: impl Fn(usize) -> Range<i64>,
    ) -> Option<Buffer<i64>> {
        /// Most lanes have a few numbers. Writing this many regardless avoids a hard branch.
        const BLOCK: usize = 8;
        let room = if call.in_depth { 1 } else { self.width };
        let (mut filled, mut rest, mut lanes_done) = (0, None, 0);
        let mut parents = None;
        let numbers = Buffer::build(room + BLOCK, |numbers| {
            parents = Some(Map::build(room + BLOCK, |parents| {
                for lane in self.bundle.active.iter() {
                    let range = match window {
                        Some(window) if window.lane == lane => window.from..window.to,
                        _ => numbers_of(lane),
                    };
                    let available = (range.end - range.start).max(0) as usize;
                    let taken = available.min(room - filled);
                    let mut write = |start: usize| {
                        parents[filled + start..][..BLOCK].fill(lane as u32);
                        let numbers = numbers[filled + start..][..BLOCK].iter_mut().zip(start as i64..);
                        numbers.for_each(|(number, offset)| *number = range.start + offset);
                    };
                    write(0);
                    (BLOCK..taken).step_by(BLOCK).for_each(write);
                    filled += taken;
                    lanes_done += 1;
                    if taken < available {
                        rest = Some(Window { lane, from: range.start + taken as i64, to: range.end });
                        break;
                    }
                }
            }));
        });
        self.work += 4 * (filled + lanes_done) as u64;
        let forks = |parents: &Map| parents[..filled].windows(2).any(|pair| pair[0] == pair[1]);
        if self.log.is_on && (rest.is_some() || parents.as_ref().is_some_and(forks)) {
            self.note(EventKind::ChoicePoint);
        }
        if let Some(rest) = rest {
            self.leave_choices(call, rest, lanes_done);
        }
        let parents = parents.filter(|_| filled > 0)?;
        self.bundle.descend(parents.truncated(filled));
        self.counts.add_paths(filled);
        self.note(EventKind::Advance);
        Some(numbers.truncated(filled))
    }

    /// The latest part goes deepest, where another thread looks for work.
    fn leave_choices(&mut self, call: Call, mut rest: Window, lanes_per_bundle: usize) {
        let mut lanes = self.bundle.active.clone();
        lanes.remove_before(rest.lane);
        let numbers_per_choice = (BUNDLES_PER_CHOICE * self.width) as i64;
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
