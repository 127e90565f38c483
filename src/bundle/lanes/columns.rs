//! Columns: an atomic term for each lane.
//!
//! A column never changes. It belongs to the generation that made it, is computed when it is first
//! read, and is gathered into a later generation when it is first read there.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Buffer, Generation, Generations, Map, Mask, kernels};
use crate::term::{Cell, Tag};

/// Computing a column recurses through the columns that it picks from, at most this deep.
const DEEPEST_PICK: u8 = 24;
/// It also recurses through the generations in which it leaves copies, at most this many.
const FARTHEST_STONE: usize = 96;

/// The bits of a cell for each lane. Lanes of failed paths hold anything.
#[derive(Clone)]
pub enum Values {
    Same(i64),
    Each(Buffer<i64>),
}

impl Values {
    #[inline]
    pub fn at(&self, lane: usize) -> i64 {
        match self {
            Values::Same(value) => *value,
            Values::Each(values) => values[lane],
        }
    }

    #[inline]
    pub fn cell_at(&self, lane: usize) -> Cell {
        Cell::from_bits(self.at(lane) as u64)
    }
}

impl From<Cell> for Values {
    #[inline]
    fn from(constant: Cell) -> Values {
        Values::Same(constant.bits() as i64)
    }
}

/// Says that every living lane holds an integer in this range. With it, arithmetic needs neither a
/// tag test nor an overflow test per lane.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Bounds {
    pub least: i64,
    pub most: i64,
}

impl Bounds {
    pub const NO_VALUES: Bounds = Bounds { least: i64::MAX, most: i64::MIN };

    #[inline]
    pub fn exactly(value: i64) -> Bounds {
        Bounds { least: value, most: value }
    }

    #[inline]
    pub fn including(self, other: Bounds) -> Bounds {
        Bounds { least: self.least.min(other.least), most: self.most.max(other.most) }
    }

    /// The bounds of some cells, if all are integers.
    pub fn of(mut cells: impl Iterator<Item = Cell>) -> Option<Bounds> {
        cells.try_fold(Bounds::NO_VALUES, |bounds, cell| {
            Some(bounds.including(Bounds::exactly(cell.as_int()?)))
        })
    }
}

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
        values: Buffer<i64>,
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
        values: Buffer<i64>,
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
            .map(|(_, values)| values)
    }

    /// The bytes held in columns and maps.
    pub fn memory(&self) -> usize {
        let size =
            |values: &Values| if let Values::Each(buffer) = values { 8 * buffer.padded().len() } else { 0 };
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
            first if ancestors.last() == Some(&first) => Values::Same(buffer[first as usize]),
            _ => Values::Each(kernels::gather(buffer, &ancestors)),
        };
        self.keep_copy(number, generation, &gathered);
        gathered
    }

    /// The column's values in `generation` or in an ancestor, from which they are quick to gather.
    ///
    /// Work in a wide ancestor serves all its descendants, but is wasted if they have few lanes. So
    /// it is done once the detours around it have cost as much.
    fn locate(&mut self, number: usize, generation: Generation) -> (Generation, Values) {
        let known = self.nearest_copy(number, generation);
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
                (at, Values::Each(kernels::gather(&values, &self.positions_in(at, home, positions))))
            }
            Source::Flags(lanes) => (
                home,
                Values::Each(kernels::spread_mask(
                    &lanes,
                    generations.width(home),
                    Cell::int(1).bits() as i64,
                )),
            ),
            Source::Pick { selector, options, .. } => (at, self.compute_pick(at, selector, &options)),
        };
        if at == home {
            self.stack[number].source = Source::Computed(values.clone());
        } else {
            self.keep_copy(number, at, &values);
        }
        (at, values)
    }

    fn nearest_copy(&self, number: usize, mut generation: Generation) -> Option<(Generation, Values)> {
        let column = &self.stack[number];
        debug_assert!(column.home <= generation);
        for (owner, serial, values) in column.copies.iter().rev() {
            if self.generations.serial(*owner) == Some(*serial) {
                while generation > *owner {
                    generation = self.generations.parent(generation);
                }
                if generation == *owner {
                    return Some((generation, values.clone()));
                }
            }
        }
        match &column.source {
            Source::Computed(values) => Some((column.home, values.clone())),
            _ => None,
        }
    }

    /// Copies are kept in order of generation.
    fn keep_copy(&mut self, number: usize, generation: Generation, values: &Values) {
        let (copies, generations) = (&mut self.stack[number].copies, &self.generations);
        copies
            .retain(|(owner, serial, _)| *owner < generation && generations.serial(*owner) == Some(*serial));
        copies.extend(generations.serial(generation).map(|serial| (generation, serial, values.clone())));
    }

    fn positions_in(&mut self, generation: Generation, home: Generation, positions: Map) -> Map {
        if generation == home {
            positions
        } else {
            kernels::gather(&positions, &self.generations.ancestors(generation, home))
        }
    }

    fn compute_pick(&mut self, generation: Generation, selector: Cell, options: &[Cell]) -> Values {
        let last = options.len().checked_sub(1).expect("a pick has an option");
        let chosen = |selector: i64| Cell::from_bits(selector as u64).index().min(last);
        let selector = match self.values(selector, generation) {
            Values::Same(selector) => return self.values(options[chosen(selector)], generation),
            Values::Each(selector) => selector,
        };
        if let &[first, second] = options {
            let (first, second) = (self.values(first, generation), self.values(second, generation));
            return Values::Each(kernels::blend(&selector, &first, &second));
        }
        let constants: &[i64] = bytemuck::cast_slice(options);
        if options.iter().all(|&option| column_number(option).is_none()) {
            return Values::Each(Buffer::collect(
                selector.iter().map(|&selector| constants[chosen(selector)]),
            ));
        }
        // Each option becomes values and a map into them, so that one pass serves them all.
        let mut maps = Maps::default();
        let mut located = SmallVec::<[(Values, usize); 16]>::new();
        let mut numbers = SmallVec::<[usize; 16]>::new();
        for (position, &option) in options.iter().enumerate() {
            if position == 0 || option != options[position - 1] {
                located.push(self.locate_option(option, generation, &mut maps));
            }
            numbers.push(located.len() - 1);
        }
        // Often they are all columns of one generation, and the loop is then half as long.
        let sizes = located
            .iter()
            .map(|(values, _)| if let Values::Each(values) = values { values.padded().len() } else { 0 });
        if let ([(_, map)], Some(size @ 1..)) =
            (&maps[..], sizes.reduce(|first, other| if first == other { first } else { 0 }))
        {
            let padded = |&number: &usize| {
                if let Values::Each(values) = &located[number].0 { values.padded() } else { &[] }
            };
            let sources: SmallVec<[&[i64]; 16]> = numbers.iter().map(padded).collect();
            let (sources, lanes) = (&sources[..=last], selector.iter().zip(map.iter()));
            return Values::Each(Buffer::collect(
                lanes.map(|(&selector, &at)| sources[chosen(selector)][at as usize & (size - 1)]),
            ));
        }
        let sources: SmallVec<[(&[i64], &[u32]); 16]> = numbers
            .iter()
            .map(|&number| match &located[number] {
                (Values::Same(value), map) => (std::slice::from_ref(value), &maps[*map].1[..]),
                (Values::Each(values), map) => (&values[..], &maps[*map].1[..]),
            })
            .collect();
        let sources = &sources[..=last];
        Values::Each(Buffer::collect(selector.iter().enumerate().map(|(lane, &selector)| {
            let (values, map) = sources[chosen(selector)];
            values[(map[lane] as usize).min(values.len() - 1)]
        })))
    }

    /// An option's values where they already lie, and which of `maps` leads there.
    fn locate_option(&mut self, option: Cell, generation: Generation, maps: &mut Maps) -> (Values, usize) {
        let (route, values, positions) =
            match column_number(option).map(|number| (number, &self.stack[number])) {
                None => (Route::Anywhere, option.into(), None),
                Some((_, Column { home, source: Source::Indexed { values, positions }, .. })) => (
                    Route::Positions(*home, positions.as_ptr().addr()),
                    Values::Each(values.clone()),
                    Some(positions.clone()),
                ),
                Some((number, _)) => match self.locate(number, generation) {
                    (_, same @ Values::Same(_)) => (Route::Anywhere, same, None),
                    (found, values) => (Route::Ancestor(found), values, None),
                },
            };
        let known = maps.iter().position(|(known, _)| *known == route || route == Route::Anywhere);
        let map = known.unwrap_or_else(|| {
            let map = match (route, positions) {
                (Route::Positions(home, _), Some(positions)) => {
                    self.positions_in(generation, home, positions)
                }
                (Route::Ancestor(found), _) if found != generation => {
                    self.generations.ancestors(generation, found)
                }
                _ => Map::collect(0..self.generations.width(generation) as u32),
            };
            maps.push((route, map));
            maps.len() - 1
        });
        (values, map)
    }
}

/// The maps that the options of one pick need. Many options share few of them.
type Maps = SmallVec<[(Route, Map); 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    /// For a constant, any map will do.
    Anywhere,
    Ancestor(Generation),
    /// The positions of indexed columns, known by their address.
    Positions(Generation, usize),
}
