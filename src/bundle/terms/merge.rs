//! The advance: solutions become the lanes of a new bundle.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::solutions::Batch;
use super::{Bundle, Memo, Mixture, Solutions, is_mixture};
use crate::bundle::lanes::{
    Array, Bounds, Buffer, Lane, Map, Mask, Size, Values, column_cell, column_number, kernels,
};
use crate::term::{Cell, Tag};

/// An advance normalises at most this many mixtures before they are needed.
const PREPARED_MIXTURES: usize = 256;

/// Solutions in Prolog's order: by parent, and then by arrival.
pub struct Ordered {
    pub solutions: Solutions,
    /// Left out when all batches have the same parents, once each. The order is then a grid.
    list: Option<Buffer<Solution>>,
}

/// One path of a batch.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Solution {
    parent: Lane,
    position: Lane,
    batch: BatchNumber,
    padding: u16,
}

type BatchNumber = u16;

/// For each solution of a new bundle its parent, its batch, and its position there.
struct Chosen {
    parents: Map,
    batches: Buffer<BatchNumber>,
    positions: Map,
}

impl Ordered {
    /// There are `width` parents.
    pub fn new(solutions: Solutions, width: usize) -> Ordered {
        let list = (!solutions.is_grid()).then(|| solutions.sorted(width));
        Ordered { solutions, list }
    }

    pub fn parent(&self, number: usize) -> usize {
        self.solution(number).parent.into()
    }

    /// Makes some solutions the lanes of the bundle, which must be as it was when the goal was
    /// called. It leaves out those whose parents are not active, and returns whether any is left.
    pub fn merge_into(&self, bundle: &mut Bundle, numbers: Range<usize>, memo: &mut Memo) -> bool {
        let mut chosen = match &self.list {
            Some(list) => Chosen::listed(&list[numbers]),
            None => self.solutions.grid(numbers),
        };
        let ends = [chosen.parents[0], chosen.parents[chosen.parents.len() - 1]].map(usize::from);
        let mut missing = Mask::full(bundle.width()).without(&bundle.active);
        missing.remove_before(ends[0]);
        if missing.first().is_some_and(|lane| lane <= ends[1]) {
            let mut wanted = Mask::full(chosen.parents.len());
            let (generations, missing) = (&mut bundle.columns.generations, &missing);
            let trial = generations.descend(bundle.generation, chosen.parents.clone());
            generations.remove_descendants(&mut wanted, trial, missing, bundle.generation);
            generations.truncate(trial);
            match wanted.count() {
                0 => return false,
                count if count < chosen.parents.len() => chosen = chosen.at(&wanted.to_map()),
                _ => {}
            }
        }
        let enough = if self.list.is_some() { self.solutions.paths() } else { self.solutions.batches() };
        let Chosen { parents, batches, mut positions } = chosen;
        let (present, mut selector) = self.solutions.present(batches, parents.len() >= enough);
        if stays(parents.len(), bundle) && kernels::is_strictly_increasing(&parents) {
            bundle.active.clear();
            bundle.active.insert_sorted(&parents);
            if parents.len() < bundle.width() {
                [selector, positions] =
                    [selector, positions].map(|map| kernels::scatter(&map, &parents, bundle.width()));
            }
        } else {
            bundle.descend(parents);
        }
        self.solutions.bind_merged(bundle, &present, &selector, &positions, memo);
        true
    }

    fn solution(&self, number: usize) -> Solution {
        match &self.list {
            Some(list) => list[number],
            None => {
                let (row, batch) = (number / self.solutions.batches(), number % self.solutions.batches());
                Solution {
                    parent: self.solutions.parents[row],
                    position: row as Lane,
                    batch: batch as BatchNumber,
                    padding: 0,
                }
            }
        }
    }
}

/// If most lanes have one solution each, they stay, and their columns need no gathering.
fn stays(solutions: usize, bundle: &Bundle) -> bool {
    2 * solutions > bundle.width()
}

impl Chosen {
    fn listed(list: &[Solution]) -> Chosen {
        Chosen {
            parents: kernels::map(list, |solution| solution.parent),
            batches: kernels::map(list, |solution| solution.batch),
            positions: kernels::map(list, |solution| solution.position),
        }
    }

    fn at(&self, lanes: &Map) -> Chosen {
        let [parents, positions] = [&self.parents, &self.positions].map(|map| kernels::gather(map, lanes));
        Chosen { parents, batches: kernels::gather(&self.batches, lanes), positions }
    }
}

impl Solutions {
    /// If each active lane has at most one solution, as after an indexing point, nothing needs
    /// sorting. It then merges them all into the bundle and returns true.
    pub fn merge_if_apart(&self, bundle: &mut Bundle, memo: &mut Memo) -> bool {
        const NONE: u32 = u32::MAX;
        let (paths, width) = (self.paths(), bundle.width());
        if paths > width || width > 16 * paths {
            return false;
        }
        let places = Buffer::build(width, |places| {
            places.fill(NONE);
            for (batch, number) in self.batches.iter().zip(0u32..) {
                let first = number << Lane::BITS | batch.skipped as u32;
                (self.parents[batch.parents.clone()].iter().zip(first..))
                    .for_each(|(&parent, place)| places[usize::from(parent)] = place);
            }
        });
        let (mut lanes, values) = (bundle.active.clone(), Values::Each(places.clone().cast::<i32>().into()));
        kernels::filter(&mut lanes, Size::Medium, [(&values).into(); 2], |place, _| place as u32 != NONE);
        if lanes.count() < paths {
            return false;
        }
        bundle.active = lanes;
        let places = if stays(paths, bundle) {
            places
        } else {
            let parents = bundle.active.to_map();
            bundle.descend(parents.clone());
            kernels::gather(&places, &parents)
        };
        let selector = kernels::map(&places, |place| (place >> Lane::BITS) as BatchNumber);
        // Lanes without a solution get position 0, which keeps the positions in use close together.
        let positions = kernels::map(&places, |place| if place == NONE { 0 } else { place as Lane });
        self.bind_merged(bundle, &self.batches.iter().collect::<Vec<_>>(), &selector, &positions, memo);
        true
    }

    fn is_grid(&self) -> bool {
        let parents = |batch: &Batch| &self.parents[batch.parents.clone()];
        let Some(first) = self.batches.first().map(parents) else { return false };
        self.batches.iter().all(|batch| batch.skipped == 0 && parents(batch) == first)
            && (self.batches.len() == 1 || kernels::is_strictly_increasing(first))
    }

    fn grid(&self, numbers: Range<usize>) -> Chosen {
        let [positions, batches] = kernels::grid(numbers, self.batches());
        let rows = &self.parents[self.batches[0].parents.clone()];
        let are_all_lanes = usize::from(rows[rows.len() - 1]) + 1 == rows.len() && self.batches() > 1;
        let parents = if are_all_lanes {
            positions.clone()
        } else {
            kernels::gather(&Map::collect(rows.iter().copied()), &positions)
        };
        Chosen { parents, batches, positions }
    }

    fn sorted(&self, width: usize) -> Buffer<Solution> {
        let mut next = vec![0u32; width + 1];
        for &parent in &self.parents {
            next[parent as usize + 1] += 1;
        }
        let mut total = 0;
        for start in &mut next {
            total += *start;
            *start = total;
        }
        Buffer::build(self.paths(), |list| {
            for (batch, number) in self.batches.iter().zip(0..) {
                for (position, &parent) in (batch.skipped..).zip(&self.parents[batch.parents.clone()]) {
                    let slot = &mut next[usize::from(parent)];
                    list[*slot as usize] =
                        Solution { parent, position: position as Lane, batch: number, padding: 0 };
                    *slot += 1;
                }
            }
        })
    }

    /// The batches that have a solution among `batches`, and each solution's number among those.
    fn present(&self, batches: Buffer<BatchNumber>, has_all: bool) -> (Vec<&Batch>, Buffer<BatchNumber>) {
        if has_all || self.bindings.is_empty() {
            return (self.batches.iter().collect(), batches);
        }
        let mut is_present = vec![false; self.batches()];
        batches.iter().for_each(|&batch| is_present[usize::from(batch)] = true);
        let mut present = Vec::new();
        let numbers = Buffer::collect(self.batches.iter().zip(is_present).map(|(batch, is_present)| {
            let number = present.len() as BatchNumber;
            present.extend(is_present.then_some(batch));
            number
        }));
        let selector =
            if present.len() == self.batches() { batches } else { kernels::gather(&numbers, &batches) };
        (present, selector)
    }

    /// Binds the variables that the batches bound. Each lane has its batch and its position there.
    fn bind_merged(
        &self,
        bundle: &mut Bundle,
        present: &[&Batch],
        selector: &[BatchNumber],
        positions: &Map,
        memo: &mut Memo,
    ) {
        if self.bindings.is_empty() {
            return;
        }
        let (generation, count) = (bundle.generation, present.len());
        let bounds = Bounds { least: 0, most: count as i64 - 1 };
        let bits = |number: BatchNumber| Cell::int(number.into()).bits();
        let selector = match bounds.size() {
            _ if count == 1 => Values::Same(0),
            Size::Short => Values::Each(Array::Short(kernels::map(selector, |number| bits(number) as i16))),
            _ => Values::Each(Array::Medium(kernels::map(selector, |number| bits(number) as i32))),
        };
        let selector = bundle.columns.computed(generation, selector, Some(bounds));

        // A row of options for each variable. Where a batch left it free, it holds the variable.
        let (mut variables, mut options) = (Vec::new(), Vec::new());
        memo.forget();
        for (number, batch) in present.iter().enumerate() {
            let starts = [bundle.heap.top(), bundle.columns.top()];
            for (values, bounds) in &self.columns[batch.columns.clone()] {
                bundle.columns.indexed(generation, values.clone(), positions.clone(), *bounds);
            }
            bundle
                .heap
                .extend(self.cells[batch.cells.clone()].iter().map(|&cell| self.relocated(cell, starts)));
            for &(variable, value) in &self.bindings[batch.bindings.clone()] {
                let row = memo.get(variable).map_or(variables.len(), Cell::index);
                if row == variables.len() {
                    memo.set(variable, Cell::int(row as i64));
                    variables.push(Cell::variable(variable));
                    options.resize(options.len() + count, Cell::variable(variable));
                }
                options[row * count + number] = self.relocated(value, starts);
            }
        }
        for (&variable, options) in variables.iter().zip(options.chunks_mut(count)) {
            if options.contains(&variable) {
                let fresh = bundle.heap.variable();
                options.iter_mut().filter(|option| **option == variable).for_each(|option| *option = fresh);
            }
            let merged = bundle.pick(selector, options);
            bundle.bind(variable, merged);
        }
        variables.extend(self.inspected.iter().map(|&at| Mixture(at).cell()));
        bundle.prepare(variables, bundle.heap.top(), PREPARED_MIXTURES);
    }

    /// A cell of a batch whose own cells and columns now start at these positions.
    #[inline]
    fn relocated(&self, cell: Cell, [heap, columns]: [usize; 2]) -> Cell {
        match cell.tag() {
            Tag::Ref | Tag::Struct | Tag::List if cell.index() >= self.base.heap => {
                Cell::pointer(cell.tag(), cell.index() - self.base.heap + heap)
            }
            Tag::Header => match column_number(cell) {
                Some(number) if number >= self.base.columns => {
                    column_cell(number - self.base.columns + columns)
                }
                None if is_mixture(cell) && Mixture::of(cell).0 >= self.base.heap => {
                    Mixture(Mixture::of(cell).0 - self.base.heap + heap).cell()
                }
                _ => cell,
            },
            _ => cell,
        }
    }
}
