//! Columns: an atomic term for each lane.
//!
//! A column never changes. It belongs to the generation that made it, is computed when it is first
//! read, and is gathered into a later generation when it is first read there.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Array, Bounds, Generation, Generations, Map, Mask, Values, kernels};
use crate::term::{Cell, Tag};

/// Computing a column recurses through the columns that it picks from, at most this deep.
const DEEPEST_PICK: u8 = 24;
/// It also recurses through the generations in which it leaves copies, at most this many.
const FARTHEST_STONE: usize = 96;

/// The cell that stands for a column in a term. No header of a compound looks like it.
#[inline]
pub fn column_cell(number: usize) -> Cell {
    Cell::pointer(Tag::Header, number << 2 | 1)
}

#[inline]
pub fn column_number(cell: Cell) -> Option<usize> {
    (cell.bits() & 31 == column_cell(0).bits()).then_some(cell.index() >> 2)
}

#[derive(Clone, Default)]
pub struct Columns {
    pub generations: Generations,
    stack: Vec<Column>,
}

#[derive(Clone)]
struct Column {
    home: Generation,
    bounds: Option<Bounds>,
    source: Source,
    /// Its values in later generations, each with that generation's serial number.
    copies: SmallVec<[(Generation, u64, Values); 1]>,
    /// The work spent on reading it for a few lanes at a time, instead of once for many.
    detours: usize,
}

#[derive(Clone)]
enum Source {
    Computed(Values),
    /// `values[positions[lane]]`.
    Indexed {
        values: Array,
        positions: Map,
    },
    /// `options[selector[lane]]`, where each option is a constant or a column.
    Pick {
        selector: Cell,
        options: Arc<[Cell]>,
        depth: u8,
    },
    /// 1 in these lanes, 0 in the others.
    Flags(Mask),
}

impl Columns {
    #[inline]
    pub fn top(&self) -> usize {
        self.stack.len()
    }

    #[inline]
    pub fn truncate(&mut self, top: usize) {
        self.stack.truncate(top);
    }

    /// A column of these values, or the constant if they are the same.
    #[inline]
    pub fn computed(&mut self, home: Generation, values: Values, bounds: Option<Bounds>) -> Cell {
        match values {
            Values::Same(_) => values.cell_at(0),
            Values::Each(_) => self.push(home, bounds, Source::Computed(values)),
        }
    }

    pub fn indexed(
        &mut self,
        home: Generation,
        values: Array,
        positions: Map,
        bounds: Option<Bounds>,
    ) -> Cell {
        self.push(home, bounds, Source::Indexed { values, positions })
    }

    pub fn flags(&mut self, home: Generation, lanes: Mask) -> Cell {
        self.push(home, Some(Bounds { least: 0, most: 1 }), Source::Flags(lanes))
    }

    /// In each lane, the option that `selector` numbers. An option that is neither atomic nor a
    /// column is one that no living lane picks.
    pub fn pick(&mut self, selector: Cell, options: &[Cell]) -> Cell {
        let (mut home, mut depth, mut bounds) = (0, 0, Some(Bounds::NO_VALUES));
        for (position, &cell) in std::iter::once(&selector).chain(options).enumerate() {
            if let Some(number) = column_number(cell) {
                home = home.max(self.stack[number].home);
                if let Source::Pick { depth: inner, .. } = self.stack[number].source {
                    depth = depth.max(inner + 1);
                }
            } else if !cell.is_atomic() {
                continue;
            }
            if position > 0 {
                bounds = bounds.zip(self.bounds(cell)).map(|(all, own)| all.including(own));
            }
        }
        let column = self.push(home, bounds, Source::Pick { selector, options: options.into(), depth });
        if depth == DEEPEST_PICK {
            self.values(column, home);
        }
        column
    }

    /// For a constant or a column.
    #[inline]
    pub fn bounds(&self, cell: Cell) -> Option<Bounds> {
        match column_number(cell) {
            Some(number) => self.stack[number].bounds,
            None => cell.as_int().map(Bounds::exactly),
        }
    }

    /// The values of a constant or a column in the lanes of a generation.
    #[inline]
    pub fn values(&mut self, cell: Cell, generation: Generation) -> Values {
        match column_number(cell) {
            Some(number) => self.column_values(number, generation),
            None => cell.into(),
        }
    }

    /// The same, if that takes no work.
    pub fn ready(&self, cell: Cell, generation: Generation) -> Option<Values> {
        let Some(number) = column_number(cell) else { return Some(cell.into()) };
        self.nearest_copy(number, generation)
            .filter(|(found, _)| *found == generation)
            .map(|(_, values)| values.clone())
    }

    /// The bytes held in columns and maps.
    pub fn memory(&self) -> usize {
        let size = |values: &Values| if let Values::Each(buffer) = values { buffer.bytes() } else { 0 };
        let columns = self.stack.iter().map(|column| {
            let own = match &column.source {
                Source::Computed(values) => size(values),
                Source::Pick { options, .. } => 8 * options.len(),
                _ => 0,
            };
            size_of::<Column>() + own + column.copies.iter().map(|(_, _, values)| size(values)).sum::<usize>()
        });
        columns.sum::<usize>() + self.generations.memory()
    }

    #[inline]
    fn push(&mut self, home: Generation, bounds: Option<Bounds>, source: Source) -> Cell {
        self.stack.push(Column { home, bounds, source, copies: SmallVec::new(), detours: 0 });
        column_cell(self.stack.len() - 1)
    }

    fn column_values(&mut self, number: usize, generation: Generation) -> Values {
        let (found, values) = self.locate(number, generation);
        let Values::Each(buffer) = &values else { return values };
        if found == generation {
            return values;
        }
        let ancestors = self.generations.ancestors(generation, found);
        let gathered = match ancestors[0] {
            first if ancestors.last() == Some(&first) => Values::Same(buffer.at(first.into())),
            _ => Values::Each(buffer.gather(&ancestors)),
        };
        self.keep_copy(number, generation, &gathered);
        gathered
    }

    /// The column's values in `generation` or in an ancestor, from which they are quick to gather.
    ///
    /// Work in a wide ancestor serves all its descendants, but is wasted if they have few lanes. So
    /// it is done once the detours around it have cost as much.
    pub(super) fn locate(&mut self, number: usize, generation: Generation) -> (Generation, Values) {
        let known = self.nearest_copy(number, generation).map(|(found, values)| (found, values.clone()));
        let (column, generations) = (&mut self.stack[number], &self.generations);
        let (home, width) = (column.home, generations.width(generation));
        let from = known.as_ref().map_or(home, |(found, _)| *found);
        let stone = generations
            .last_branching(generation)
            .filter(|&stone| stone > from && generation - from < FARTHEST_STONE);
        if let Some(stone) = stone.filter(|_| !matches!(known, Some((_, Values::Same(_))))) {
            column.detours += 2 * width;
            if column.detours >= generations.width(stone) {
                column.detours = 0;
                return (stone, self.column_values(number, stone));
            }
        }
        if let Some(known) = known {
            return known;
        }
        column.detours += 3 * width / 2;
        let at = if column.detours >= generations.width(home) { home } else { generation };
        let (at, values) = match column.source.clone() {
            Source::Computed(values) => (home, values),
            Source::Indexed { values, positions } => {
                (at, Values::Each(values.gather(&self.positions_in(at, home, positions))))
            }
            Source::Flags(lanes) => {
                (home, Values::Each(kernels::spread_mask(&lanes, generations.width(home)).into()))
            }
            Source::Pick { selector, options, .. } => (at, self.compute_pick(at, selector, &options)),
        };
        if at == home {
            self.stack[number].source = Source::Computed(values.clone());
        } else {
            self.keep_copy(number, at, &values);
        }
        (at, values)
    }

    #[inline]
    fn nearest_copy(&self, number: usize, mut generation: Generation) -> Option<(Generation, &Values)> {
        let column = &self.stack[number];
        debug_assert!(column.home <= generation);
        for (owner, serial, values) in column.copies.iter().rev() {
            if self.generations.serial(*owner) == Some(*serial) {
                while generation > *owner {
                    generation = self.generations.parent(generation);
                }
                if generation == *owner {
                    return Some((generation, values));
                }
            }
        }
        match &column.source {
            Source::Computed(values) => Some((column.home, values)),
            _ => None,
        }
    }

    /// Copies are kept in order of generation.
    fn keep_copy(&mut self, number: usize, generation: Generation, values: &Values) {
        let (copies, generations) = (&mut self.stack[number].copies, &self.generations);
        while copies.last().is_some_and(|(owner, serial, _)| {
            *owner >= generation || generations.serial(*owner) != Some(*serial)
        }) {
            copies.pop();
        }
        if let Some(serial) = generations.serial(generation) {
            copies.push((generation, serial, values.clone()));
        }
    }

    pub(super) fn positions_in(&mut self, generation: Generation, home: Generation, positions: Map) -> Map {
        if generation == home {
            positions
        } else {
            kernels::gather(&positions, &self.generations.ancestors(generation, home))
        }
    }

    /// The home, the values and the positions of a column that is indexed and not yet computed.
    pub(super) fn as_indexed(&self, number: usize) -> Option<(Generation, &Array, &Map)> {
        match &self.stack[number] {
            Column { home, source: Source::Indexed { values, positions }, .. } => {
                Some((*home, values, positions))
            }
            _ => None,
        }
    }
}
