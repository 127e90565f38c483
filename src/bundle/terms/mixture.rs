//! Terms whose very shape may differ by lane.
//!
//! A mixture is a selector column and some options: in each lane it is the option that the selector
//! numbers. An advance makes one for each variable that its solutions bound differently, at the cost
//! of a cell per solution and nothing per lane.
//!
//! Before it is looked into, a mixture is put in *normal form*: one option for all that is atomic,
//! one for each variable, and one for each functor, whose arguments are mixtures again. Often a
//! single option is left. That is how lists of one length become one spine with columns at its leaves.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Bundle, CACHE_ENTRY, LARGEST_WALK, Stop, is_atomic};
use crate::bundle::Obstacle;
use crate::bundle::lanes::Mask;
use crate::term::{Cell, Functor, Tag, Terms};

/// An option that no living lane picks.
pub(super) const UNUSED: Cell = Cell::from_bits(u64::MAX);
/// Normalising recurses through mixtures that are options of mixtures, at most this deep.
const DEEPEST: usize = 200;

type Cells = SmallVec<[Cell; 16]>;

#[inline]
pub fn is_mixture(cell: Cell) -> bool {
    cell.bits() & 31 == Mixture(0).cell().bits() && cell != UNUSED
}

/// Where a mixture lies: a cache for its normal form, its size, its selector, then its options.
#[derive(Clone, Copy)]
pub struct Mixture(pub(super) usize);

impl Mixture {
    pub(super) const PREFIX: usize = 3;

    #[inline]
    pub fn of(cell: Cell) -> Mixture {
        Mixture(cell.index() >> 2)
    }

    #[inline]
    pub(super) fn cell(self) -> Cell {
        Cell::pointer(Tag::Header, self.0 << 2 | 3)
    }

    #[inline]
    pub fn selector(self, cells: &[Cell]) -> Cell {
        cells[self.0 + 2]
    }

    #[inline]
    pub fn options(self, cells: &[Cell]) -> &[Cell] {
        &cells[self.0 + Mixture::PREFIX..][..cells[self.0 + 1].index() >> 1]
    }

    /// The cells before the options of a mixture that lies at `self`.
    pub(super) fn prefix(self, selector: Cell, options: usize, is_normal: bool) -> [Cell; Mixture::PREFIX] {
        [Cell::variable(self.0), Cell::int((options as i64) << 1 | i64::from(is_normal)), selector]
    }

    fn was_normal(self, cells: &[Cell]) -> bool {
        cells[self.0 + 1].index() & 1 == 1
    }
}

impl Bundle {
    /// What a term is in all the active lanes: a variable, a compound, a constant or a column.
    #[inline]
    pub fn resolve(&mut self, cell: Cell) -> Result<Cell, Stop> {
        let cell = self.heap.deref(cell);
        if is_mixture(cell) { self.resolve_mixture(cell) } else { Ok(cell) }
    }

    fn resolve_mixture(&mut self, cell: Cell) -> Result<Cell, Stop> {
        let normal = self.normalise(cell, 0)?;
        if !is_mixture(normal) {
            return Ok(normal);
        }
        let mixture = Mixture::of(normal);
        let selector = mixture.selector(self.heap.cells());
        let option = self.values(selector).cell_at(self.active.first().unwrap_or(0));
        let mut group = self.active.clone();
        self.keep_equal(&mut group, selector, option);
        if group == self.active {
            return Ok(mixture.options(self.heap.cells())[option.index()]);
        }
        self.group = group;
        Err(Stop::Split)
    }

    /// Like [`Bundle::resolve`], but a column is split by value until it is a constant.
    pub fn resolve_value(&mut self, cell: Cell) -> Result<Cell, Stop> {
        let cell = self.resolve(cell)?;
        if !is_atomic(cell) || cell.is_atomic() {
            return Ok(cell);
        }
        let value = self.values(cell).cell_at(self.active.first().unwrap_or(0));
        let mut group = self.active.clone();
        self.keep_equal(&mut group, cell, value);
        if group == self.active {
            return Ok(value);
        }
        self.group = group;
        Err(Stop::Split)
    }

    /// The term that is `options[selector]` in each lane. It overwrites `options`.
    pub(super) fn pick(&mut self, selector: Cell, options: &mut [Cell]) -> Cell {
        if selector.tag() == Tag::Int {
            return options[selector.index()];
        }
        let (mut first, mut are_same, mut are_atomic) = (UNUSED, true, true);
        for option in options.iter_mut().filter(|option| **option != UNUSED) {
            *option = self.heap.deref(*option);
            if first == UNUSED {
                first = *option;
            }
            are_same &= *option == first;
            are_atomic &= is_atomic(*option);
        }
        if are_same {
            first
        } else if are_atomic {
            self.columns.pick(selector, options)
        } else {
            self.mixture(selector, options, false)
        }
    }

    /// Binds a variable in some of the active lanes. In the others it stays free, as a fresh one.
    pub(super) fn bind_in(&mut self, lanes: Mask, variable: Cell, value: Cell) {
        let selector = self.columns.flags(self.generation, lanes);
        let fresh = self.heap.variable();
        let mixture = self.mixture(selector, &[fresh, value], !is_mixture(value));
        self.bind(variable, mixture);
    }

    /// A normal form that is out of date has a newer one in its own cache.
    #[inline]
    pub(super) fn latest_form(&self, mut cell: Cell) -> Cell {
        while is_mixture(cell) && self.heap[Mixture::of(cell).0] != Cell::variable(Mixture::of(cell).0) {
            cell = self.heap.deref(self.heap[Mixture::of(cell).0]);
        }
        cell
    }

    /// A mixture in normal form, or the one option that it comes down to.
    pub(super) fn normalise(&mut self, cell: Cell, depth: usize) -> Result<Cell, Obstacle> {
        if depth > DEEPEST {
            return Err(Obstacle::Size);
        }
        let latest = self.latest_form(cell);
        if !is_mixture(latest) {
            return Ok(latest);
        }
        let (mixture, cells) = (Mixture::of(latest), self.heap.cells());
        if mixture.was_normal(cells)
            && mixture.options(cells).iter().all(|&option| cells.deref(option) == option)
        {
            return Ok(latest);
        }
        let normal = self.regroup(mixture, depth)?;
        self.heap[mixture.0] = normal;
        if mixture.0 < self.older {
            self.trail.push(mixture.0 as u32 | CACHE_ENTRY);
        }
        Ok(normal)
    }

    /// Normalises the mixtures in some terms, as far as they are newer than `since` and `budget` lasts.
    ///
    /// A normal form is forgotten on backtracking. One that was first made inside each attempt at a
    /// goal would be made again and again, and so would the columns in it and those that they pick from.
    pub(super) fn prepare(&mut self, mut terms: Vec<Cell>, since: usize, mut budget: usize) {
        let mut next = 0;
        while let Some(&term) = terms.get(next).filter(|_| budget > 0) {
            next += 1;
            let term = self.heap.deref(term);
            if !is_mixture(term) {
                continue;
            }
            budget -= 1;
            // An obstacle matters only if the continuation really looks here.
            let Ok(normal) = self.normalise(term, 0) else { return };
            let cells = self.heap.cells();
            let parts = if is_mixture(normal) {
                Mixture::of(normal).options(cells)
            } else {
                std::slice::from_ref(&normal)
            };
            for &part in parts.iter().filter(|part| part.is_compound() && part.index() >= since) {
                terms.extend(cells.arguments(part));
            }
        }
    }

    fn mixture(&mut self, selector: Cell, options: &[Cell], is_normal: bool) -> Cell {
        let mixture = Mixture(self.heap.top());
        self.heap.extend(mixture.prefix(selector, options.len(), is_normal));
        self.heap.extend(options.iter().copied());
        mixture.cell()
    }

    fn regroup(&mut self, mixture: Mixture, depth: usize) -> Result<Cell, Obstacle> {
        let selector = mixture.selector(self.heap.cells());
        let mut options = Cells::from_slice(mixture.options(self.heap.cells()));
        let count = options.len();
        let mut groups = Groups { shapes: Shapes::default(), members: Cells::new(), count };
        // Each option is replaced by the number of its group, which for a mixture is a column.
        for (position, option) in options.iter_mut().enumerate() {
            let mut term = self.heap.deref(*option);
            if is_mixture(term) {
                term = self.normalise(term, depth + 1)?;
            }
            *option = if term == UNUSED {
                UNUSED
            } else if is_mixture(term) {
                let (inner, cells) = (Mixture::of(term), self.heap.cells());
                let numbers = inner.options(cells).iter().map(|&part| groups.add(cells, position, part));
                let mut numbers = numbers.collect::<Result<Cells, _>>()?;
                self.renumber(inner.selector(cells), &mut numbers)
            } else {
                groups.add(self.heap.cells(), position, term)?
            };
        }
        let mut merged: Cells =
            groups.members.chunks_mut(count).map(|members| self.merge(selector, members)).collect();
        Ok(match merged.len() {
            0 | 1 => merged.pop().unwrap_or(UNUSED),
            _ => {
                let selector = self.renumber(selector, &mut options);
                self.mixture(selector, &merged, true)
            }
        })
    }

    /// `numbers[selector]`.
    fn renumber(&mut self, selector: Cell, numbers: &mut [Cell]) -> Cell {
        let is_identity = (0..).zip(&*numbers).all(|(position, &number)| number == Cell::int(position));
        if is_identity { selector } else { self.pick(selector, numbers) }
    }

    /// One term for options of one shape.
    fn merge(&mut self, selector: Cell, members: &mut [Cell]) -> Cell {
        let first = members.iter().copied().find(|&member| member != UNUSED).unwrap_or(UNUSED);
        if !first.is_compound() || members.iter().all(|&member| member == first || member == UNUSED) {
            return self.pick(selector, members);
        }
        let functor = self.heap.callable(first).map_or(Functor::LIST, |(functor, _)| functor);

        let skip = usize::from(first.tag() == Tag::Struct);
        let mut options = Cells::from_slice(members);
        let arguments: SmallVec<[Cell; 4]> = (skip..skip + functor.arity())
            .map(|offset| {
                for (option, &member) in options.iter_mut().zip(&*members) {
                    *option = if member == UNUSED { UNUSED } else { self.heap[member.index() + offset] };
                }
                self.pick(selector, &mut options)
            })
            .collect();
        self.heap.compound(functor.name(), &arguments)
    }
}

/// The options of a mixture, sorted by shape.
struct Groups {
    shapes: Shapes,
    /// For each shape, `count` cells: what each option has of that shape.
    members: Cells,
    count: usize,
}

impl Groups {
    /// Returns the number of the group.
    #[inline]
    fn add(&mut self, cells: &[Cell], position: usize, term: Cell) -> Result<Cell, Obstacle> {
        let shape = match term.tag() {
            Tag::List => Functor::LIST.header(),
            Tag::Struct => cells[term.index()],
            Tag::Ref => term,
            _ => Cell::NIL,
        };
        let number = self.shapes.number(shape);
        if number * self.count == self.members.len() {
            if self.members.len() > LARGEST_WALK {
                return Err(Obstacle::Size);
            }
            self.members.resize(self.members.len() + self.count, UNUSED);
        }
        self.members[number * self.count + position] = term;
        Ok(Cell::int(number as i64))
    }
}

/// Numbers shapes in order of appearance. There are nearly always a few, which need no hashing.
#[derive(Default)]
struct Shapes {
    few: SmallVec<[Cell; 4]>,
    more: IndexSet<Cell, FxBuildHasher>,
}

impl Shapes {
    #[inline]
    fn number(&mut self, shape: Cell) -> usize {
        if let Some(number) = self.few.iter().position(|&known| known == shape) {
            number
        } else if self.few.len() < self.few.inline_size() {
            self.few.push(shape);
            self.few.len() - 1
        } else {
            self.few.len() + self.more.insert_full(shape).0
        }
    }
}
