//! Columns: an atomic term for each lane.
//!
//! A column never changes. It belongs to the generation that made it, is computed when it is first
//! read, and is gathered into a later generation when it is first read there.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Buffer, Generation, Generations, Map, Mask, kernels};
use crate::term::{Cell, Tag};

/// Computing a column recurses through the columns that it picks from, at most this deep.
const DEEPEST_PICK: u8 = 48;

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
        self.stack.push(Column { home, bounds, source, copies: SmallVec::new() });
        column_cell(self.stack.len() - 1)
    }

    fn column_values(&mut self, number: usize, generation: Generation) -> Values {
        let (found, values) = self.nearest(number, generation);
        let Values::Each(buffer) = &values else { return values };
        if found == generation {
            return values;
        }
        let generations = &mut self.generations;
        let ends = [0, generations.width(generation) - 1]
            .map(|lane| generations.ancestor_of(generation, lane, found));
        let gathered = if ends[0] == ends[1] {
            Values::Same(buffer[ends[0]])
        } else {
            Values::Each(kernels::gather(buffer, &generations.ancestors(generation, found)))
        };
        let copies = &mut self.stack[number].copies;
        copies.retain(|(owner, serial, _)| generations.serial(*owner) == Some(*serial));
        copies.extend(generations.serial(generation).map(|serial| (generation, serial, gathered.clone())));
        gathered
    }

    /// The column's values in the nearest of `generation` and its ancestors that has them.
    fn nearest(&mut self, number: usize, mut generation: Generation) -> (Generation, Values) {
        let column = &self.stack[number];
        let home = column.home;
        debug_assert!(home <= generation);
        for (owner, serial, values) in column.copies.iter().rev() {
            if self.generations.serial(*owner) != Some(*serial) {
                continue;
            }
            while generation > *owner {
                generation = self.generations.parent(generation);
            }
            if generation == *owner {
                return (generation, values.clone());
            }
        }
        let values = match &column.source {
            Source::Computed(values) => return (home, values.clone()),
            Source::Indexed { values, positions } => Values::Each(kernels::gather(values, positions)),
            Source::Flags(lanes) => Values::Each(kernels::spread_mask(
                lanes,
                self.generations.width(home),
                Cell::int(1).bits() as i64,
            )),
            Source::Pick { selector, options, .. } => self.compute_pick(home, *selector, &options.clone()),
        };
        self.stack[number].source = Source::Computed(values.clone());
        (home, values)
    }

    fn compute_pick(&mut self, home: Generation, selector: Cell, options: &[Cell]) -> Values {
        let last = options.len().checked_sub(1).expect("a pick has an option");
        let chosen = |selector: i64| Cell::from_bits(selector as u64).index().min(last);
        let selector = match self.values(selector, home) {
            Values::Same(selector) => return self.values(options[chosen(selector)], home),
            Values::Each(selector) => selector,
        };
        if let &[first, second] = options {
            return Values::Each(kernels::blend(
                &selector,
                &self.values(first, home),
                &self.values(second, home),
            ));
        }
        let constants: &[i64] = bytemuck::cast_slice(options);
        if options.iter().all(|&option| column_number(option).is_none()) {
            return Values::Each(Buffer::collect(
                selector.iter().map(|&selector| constants[chosen(selector)]),
            ));
        }
        // Each option becomes values and a map into them, so that one pass serves them all.
        let zeros = kernels::map(&selector, |_| 0);
        let mut identity = None;
        let columns: Vec<_> = options.iter().map(|&option| self.option_source(option, home)).collect();
        if columns.iter().any(|(values, map)| map.is_none() && matches!(values, Values::Each(_))) {
            identity = Some(Map::collect(0..selector.len() as u32));
        }
        let sources: Vec<(&[i64], &[u32])> = columns
            .iter()
            .map(|(values, map)| match values {
                Values::Same(value) => (std::slice::from_ref(value), &zeros[..]),
                Values::Each(values) => {
                    (&values[..], &map.as_ref().or(identity.as_ref()).unwrap_or(&zeros)[..])
                }
            })
            .collect();
        Values::Each(Buffer::collect(selector.iter().enumerate().map(|(lane, &selector)| {
            let (values, map) = sources[chosen(selector)];
            values.get(map[lane] as usize).copied().unwrap_or(0)
        })))
    }

    /// An option's values where they already lie, and the map from `home` to there if it is elsewhere.
    fn option_source(&mut self, option: Cell, home: Generation) -> (Values, Option<Map>) {
        let Some(number) = column_number(option) else { return (option.into(), None) };
        if let Column { home: own, source: Source::Indexed { values, positions }, .. } = &self.stack[number]
            && *own == home
        {
            return (Values::Each(values.clone()), Some(positions.clone()));
        }
        let (found, values) = self.nearest(number, home);
        let is_elsewhere = found != home && matches!(values, Values::Each(_));
        (values, is_elsewhere.then(|| self.generations.ancestors(home, found)))
    }
}
