//! Computing a column that in each lane is one of several others.

use smallvec::SmallVec;

use super::kernels::{self, wrapping};
use super::{Array, Buffer, Columns, Generation, Lane, Map, Size, Values, Word, column_number, with_word};
use crate::term::Cell;

/// The maps that the options of one pick need. Many options share few of them.
type Maps = SmallVec<[(Route, Map); 4]>;
/// Each option's values where they already lie, and which of the maps leads there.
type Located = SmallVec<[(Values, usize); 16]>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Ancestor(Generation),
    /// The positions of indexed columns, known by their address.
    Positions(Generation, usize),
}

impl Columns {
    pub(super) fn compute_pick(
        &mut self,
        generation: Generation,
        selector: Cell,
        options: &[Cell],
    ) -> Values {
        let last = options.len().checked_sub(1).expect("a pick has an option");
        let selector = match self.values(selector, generation) {
            Values::Each(selector) => selector,
            same => return self.values(options[same.cell_at(0).index().min(last)], generation),
        };
        if let &[first, second] = options {
            let (first, second) = (self.values(first, generation), self.values(second, generation));
            return Values::Each(kernels::blend(&selector, &first, &second));
        }
        if options.iter().all(|&option| column_number(option).is_none()) {
            return Values::Each(match &selector {
                Array::Short(selector) => {
                    Array::of(options).gather(&kernels::map(selector, |cell| number(cell) as Lane))
                }
                _ => Array::of(options)
                    .gather_far(&kernels::map(&selector.words::<i32>(), |cell| number(cell) as u32)),
            });
        }
        let (mut maps, mut located) = (Maps::new(), Located::new());
        for (position, &option) in options.iter().enumerate() {
            let repeated = located.last().filter(|_| option == options[position - 1]).cloned();
            let found = repeated.unwrap_or_else(|| self.locate_option(option, generation, &mut maps));
            located.push(found);
        }
        let size = located.iter().map(|(values, _)| values.size()).max().unwrap_or(Size::Short);
        Values::Each(with_word!(size, W => match &selector {
            Array::Short(selector) => choose::<_, W>(selector, &located, &maps).into(),
            _ => choose::<i32, W>(&selector.words(), &located, &maps).into(),
        }))
    }

    fn locate_option(&mut self, option: Cell, generation: Generation, maps: &mut Maps) -> (Values, usize) {
        let Some(number) = column_number(option) else { return (option.into(), 0) };
        let (route, values, positions) = match self.as_indexed(number) {
            Some((home, values, positions)) => {
                (Route::Positions(home, positions.as_ptr().addr()), values.clone(), Some(positions))
            }
            None => match self.locate(number, generation) {
                (_, same @ Values::Same(_)) => return (same, 0),
                (found, Values::Each(values)) => (Route::Ancestor(found), values, None),
            },
        };
        if let Some(known) = maps.iter().position(|(known, _)| *known == route) {
            return (Values::Each(values), known);
        }
        let map = match (route, positions.cloned()) {
            (Route::Positions(home, _), Some(positions)) => self.positions_in(generation, home, positions),
            (Route::Ancestor(found), _) if found != generation => {
                self.generations.ancestors(generation, found)
            }
            _ => Map::collect((0..self.generations.width(generation)).map(|lane| lane as Lane)),
        };
        maps.push((route, map));
        (Values::Each(values), maps.len() - 1)
    }
}

#[inline(always)]
fn number<S: Word>(selector: S) -> usize {
    Cell::from_bits(selector.into() as u64).index()
}

/// One pass that serves all the options.
fn choose<S: Word, W: Word>(selector: &[S], located: &Located, maps: &Maps) -> Buffer<W> {
    let is_constant = |values: &Values| matches!(values, Values::Same(_));
    let constants: SmallVec<[W; 16]> = located.iter().map(|(values, _)| W::truncate(values.at(0))).collect();
    let arrays: SmallVec<[_; 16]> =
        located.iter().map(|(values, _)| (!is_constant(values)).then(|| values.words::<W>())).collect();
    let mut sources: SmallVec<[&[W]; 16]> = (arrays.iter().zip(&constants))
        .map(|(array, constant)| {
            array.as_ref().map_or(std::slice::from_ref(constant), |array| array.padded())
        })
        .collect();
    sources.resize(sources.len().next_power_of_two(), sources[0]);
    let sources = &sources[..];
    if let [(_, map)] = &maps[..]
        && let Some(chosen) = choose_side_by_side(selector, &sources[..located.len()], map)
    {
        return chosen;
    }
    match &maps[..] {
        [] => Buffer::collect(selector.iter().map(|&cell| wrapping(sources, number(cell))[0])),
        [(_, map)] => Buffer::collect(
            selector
                .iter()
                .zip(&**map)
                .map(|(&cell, &at)| *wrapping(wrapping::<&[W]>(sources, number(cell)), at.into())),
        ),
        _ => {
            let map_of = |at: usize| &maps[located.get(at).map_or(0, |(_, map)| *map)].1[..];
            let routes: SmallVec<[_; 16]> =
                sources.iter().enumerate().map(|(at, &source)| (source, map_of(at))).collect();
            let routes = &routes[..];
            Buffer::collect(selector.iter().enumerate().map(|(lane, &cell)| {
                let (source, map) = wrapping(routes, number(cell));
                *wrapping(source, map[lane].into())
            }))
        }
    }
}

/// Copies the parts of the options that are in use into one array, after which the pick is a gather.
fn choose_side_by_side<S: Word, W: Word>(selector: &[S], sources: &[&[W]], map: &Map) -> Option<Buffer<W>> {
    /// Copying this many values costs as much as it saves on one lane.
    const COPIES_PER_LANE: usize = 16;
    let [first, last] = kernels::extremes(map);
    let span = (last + 1).min(sources.iter().map(|source| source.len()).max()?).checked_sub(first)?.max(1);
    if selector.len() < 64 || sources.len() * span.max(64) > COPIES_PER_LANE * selector.len() {
        return None;
    }
    let joined = Buffer::build(sources.len() * span, |joined| {
        for (part, &source) in joined.chunks_mut(span).zip(sources) {
            match (source, source.get(first..).unwrap_or_default()) {
                (&[constant], _) => part.fill(constant),
                (_, used) => part[..span.min(used.len())].copy_from_slice(&used[..span.min(used.len())]),
            }
        }
    });
    let (first, span) = (first as u32, span as u32);
    // A constant has no position of its own, so its lanes may name one past the end of its part.
    let place = move |cell: S, at: Lane| {
        (number(cell) as u32).wrapping_mul(span).wrapping_add((u32::from(at) - first).min(span - 1))
    };
    Some(kernels::gather_one_by_one(&joined, &kernels::map_pairs(selector, map, place)))
}
