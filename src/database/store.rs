//! The clauses of one predicate, under the logical update view, with indexes on whatever goals bind.
//!
//! Clauses never move: order is given by links. So a [`Cursor`] stays valid through any number of
//! additions and erasures, and only [`Store::compact`] has to wait until there is none.

use std::sync::Arc;

use super::Clause;
use super::aspect::Aspect;
use super::index::{Chain, Index, NONE};
use crate::term::{Bulky, Cell, Terms, dispensable, paced};

pub type Generation = u64;

/// The position of a clause in its store.
pub type Slot = u32;

const ALIVE: Generation = Generation::MAX;
/// Below this many clauses a scan is as quick as a hash probe.
const SMALLEST_INDEXED: usize = 8;
/// The same for a combination of arguments, whose key takes longer to find.
const SMALLEST_COMBINED: usize = 32;
/// Putting a clause in an index takes as long as scanning so many.
const SCANS_PER_INDEXING: usize = 16;
/// Every index slows each change, so a store gets no further combination once it has so many indexes.
const MOST_INDEXES: usize = 12;
/// The keys of so many arguments are kept side by side.
const MOST_KEYS: usize = 4;
/// The keys of more clauses would not stay in the cache, so they are not worth their memory.
const MOST_CLAUSES_KEYED: usize = 1 << 18;
/// Stands for the key of a variable.
const NO_KEY: Cell = Cell::variable(0);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum End {
    Front,
    Back,
}

#[derive(Default)]
pub struct Store {
    entries: Bulky<Entry>,
    all: Chain,
    links: Vec<Slot>,
    /// Built on first use, and kept up from then on.
    indexes: Vec<Index>,
    /// Built once a goal has several clauses to look through, and kept up from then on.
    keys: Option<Keys>,
    living: usize,
    rules: usize,
    /// Roughly how many clauses goals have scanned for want of a combined index.
    scanned: usize,
    /// How many clauses must have been erased before [`Store::unlink_unseen`] is worth its time again.
    unlinking_due: usize,
}

/// The keys of each clause's first arguments in one array, so that a scan follows no pointer.
struct Keys {
    width: usize,
    cells: Vec<Cell>,
    /// Whether every clause is a fact of atoms and small integers, which its keys are the whole of.
    are_whole: bool,
}

struct Entry {
    clause: Arc<Clause>,
    /// The generation of birth, negated for a clause added at the front. Clause order is rank order.
    rank: i64,
    died: Generation,
}

/// A goal's progress through the clauses that it may match.
#[derive(Clone, Copy, Debug)]
pub struct Cursor {
    generation: Generation,
    index: Option<u16>,
    keyed: Slot,
    open: Slot,
    /// Those of the goal's first arguments.
    keys: [Cell; MOST_KEYS],
}

impl Store {
    /// The number of living clauses.
    pub fn len(&self) -> usize {
        self.living
    }

    pub fn has_only_facts(&self) -> bool {
        self.rules == 0
    }

    #[inline]
    pub fn clause(&self, slot: Slot) -> &Arc<Clause> {
        &self.entries[slot as usize].clause
    }

    #[inline]
    pub fn is_alive(&self, slot: Slot) -> bool {
        self.entries[slot as usize].died == ALIVE
    }

    /// The last clause, unless it has been erased.
    pub fn last(&self) -> Option<Slot> {
        Some(self.all.last).filter(|&slot| slot != NONE && self.is_alive(slot))
    }

    pub fn living(&self) -> impl Iterator<Item = (Slot, &Arc<Clause>)> {
        let linked = |slot: Slot| (slot != NONE).then_some(slot);
        std::iter::successors(linked(self.all.first), move |&slot| linked(self.links[slot as usize]))
            .filter(|&slot| self.is_alive(slot))
            .map(|slot| (slot, self.clause(slot)))
    }

    /// The living clauses, and the erased ones that a running goal may still see.
    pub fn ever_seen(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.entries.iter().map(|entry| &entry.clause)
    }

    /// Starts a goal, on whichever of its bound `arguments` promises the fewest clauses.
    /// An interrupt may end the building of an index.
    #[inline]
    pub fn search(&mut self, terms: &impl Terms, arguments: &[Cell], now: Generation) -> Cursor {
        let keys = [NO_KEY; MOST_KEYS];
        let mut cursor = Cursor { generation: now, index: None, keyed: self.all.first, open: NONE, keys };
        for (key, &argument) in cursor.keys.iter_mut().zip(arguments) {
            *key = terms.key(argument).unwrap_or(NO_KEY);
        }
        if self.living < SMALLEST_INDEXED {
            return cursor;
        }
        let mut most_keys = 0;
        for (argument, &cell) in arguments.iter().enumerate() {
            let Some(key) = terms.key(cell) else { continue };
            if self.narrow(&mut cursor, &mut most_keys, Aspect::Principal(argument), key) {
                break;
            }
        }
        if most_keys * SMALLEST_INDEXED < self.living
            && self.living >= SMALLEST_COMBINED
            && let Some((aspect, key)) = self.combination(terms, arguments, most_keys)
        {
            self.narrow(&mut cursor, &mut most_keys, aspect, key);
        }
        if self.keys.is_none()
            && self.living <= MOST_CLAUSES_KEYED
            && (1..=self.living / 2).contains(&most_keys)
        {
            self.keep_keys(arguments.len().min(MOST_KEYS));
        }
        cursor
    }

    /// The arguments of a fact of atoms and small integers, if they are at hand without reading it.
    #[inline]
    pub fn constants(&self, slot: Slot) -> Option<&[Cell]> {
        self.keys.as_ref().filter(|keys| keys.are_whole).map(|keys| keys.of(slot))
    }

    /// The next clause that the goal sees and whose head has no key against its `arguments`.
    #[inline]
    pub fn next(&self, cursor: &mut Cursor, terms: &impl Terms, arguments: &[Cell]) -> Option<Slot> {
        let links = cursor.index.map_or(&self.links, |number| &self.indexes[usize::from(number)].links);
        let rank = |slot: Slot| self.entries.get(slot as usize).map_or(i64::MAX, |entry| entry.rank);
        loop {
            let is_open = cursor.open != NONE && rank(cursor.open) < rank(cursor.keyed);
            let position = if is_open { &mut cursor.open } else { &mut cursor.keyed };
            let slot = *position;
            *position = *links.get(slot as usize)?;
            let compared = match &self.keys {
                Some(keys) if !keys.of(slot).iter().zip(cursor.keys).all(|(&own, key)| agree(own, key)) => {
                    continue;
                }
                Some(keys) => keys.width,
                None => 0,
            };
            let entry = &self.entries[slot as usize];
            if entry.is_visible(cursor.generation) && entry.may_match(terms, arguments, compared) {
                return Some(slot);
            }
        }
    }

    /// How many erased clauses [`Store::compact`] would free.
    pub fn erased(&self) -> usize {
        self.entries.len() - self.living
    }

    /// Frees the erased clauses. Every slot and cursor of this store loses its meaning.
    pub fn compact(&mut self) {
        *self = self.as_of(ALIVE - 1);
    }

    /// A store of the clauses that a goal called in `generation` sees, unless they were compacted away.
    pub fn as_of(&self, generation: Generation) -> Store {
        let mut visible: Vec<&Entry> =
            paced(self.entries.iter()).filter(|entry| entry.is_visible(generation)).collect();
        visible.sort_by_key(|entry| entry.rank);
        let mut store = Store::default();
        for entry in paced(visible) {
            store.insert(Entry { clause: entry.clause.clone(), rank: entry.rank, died: ALIVE }, End::Back);
        }
        store
    }

    /// Whether enough has been erased to pay for [`Store::unlink_unseen`], and for `other_work` besides.
    pub fn is_worth_unlinking(&self, other_work: usize) -> bool {
        self.erased() >= self.unlinking_due + other_work
    }

    /// Spares later goals the erased clauses that none of `cursors`, which must be all there are, can see.
    pub fn unlink_unseen<'a>(&mut self, cursors: impl Iterator<Item = &'a Cursor>) {
        let mut generations: Vec<Generation> = cursors.map(|cursor| cursor.generation).collect();
        generations.sort_unstable();
        let is_seen = |slot: Slot| {
            let Entry { rank, died, .. } = self.entries[slot as usize];
            let since_birth = generations.partition_point(|&generation| generation < rank.unsigned_abs());
            generations.get(since_birth).map_or(ALIVE - 1, |&first| first) < died
        };
        let linked = self.all.retain(&mut self.links, is_seen);
        self.indexes.iter_mut().for_each(|index| index.retain(is_seen));
        self.unlinking_due = self.erased() + linked;
    }

    /// See [`Index::make_room`].
    #[inline]
    pub fn make_room(&mut self) {
        self.indexes.iter_mut().for_each(Index::make_room);
    }

    pub(super) fn add(&mut self, clause: Arc<Clause>, end: End, now: Generation) {
        let rank = if end == End::Front { -(now as i64) } else { now as i64 };
        self.insert(Entry { clause, rank, died: ALIVE }, end);
    }

    pub(super) fn erase(&mut self, slots: &[Slot], now: Generation) {
        for &slot in slots {
            let entry = &mut self.entries[slot as usize];
            entry.died = now;
            self.rules -= usize::from(self.rules > 0 && !entry.clause.is_fact());
        }
        self.living -= slots.len();
        // A queue or a stack of facts is erased from the front. New goals must not walk over all that.
        self.all.skip_while(&self.links, |slot| self.entries[slot as usize].died != ALIVE);
        if !self.indexes.is_empty() {
            dispensable(|| paced(slots).for_each(|&slot| self.skip_in_indexes(slot)));
        }
    }

    fn skip_in_indexes(&mut self, erased: Slot) {
        for index in &mut self.indexes {
            let (chain, links) = index.chain_of(&self.entries[erased as usize].clause);
            chain.skip_while(links, |slot| self.entries[slot as usize].died != ALIVE);
        }
    }

    fn insert(&mut self, entry: Entry, end: End) {
        let slot = self.entries.len() as Slot;
        self.living += 1;
        self.rules += usize::from(!entry.clause.is_fact());
        self.links.push(NONE);
        self.all.link(slot, end, &mut self.links);
        for index in &mut self.indexes {
            index.links.push(NONE);
            index.link(slot, &entry.clause, end);
        }
        self.keys.iter_mut().for_each(|keys| keys.add(&entry.clause));
        self.entries.push(entry);
    }

    #[cold]
    fn keep_keys(&mut self, width: usize) {
        let mut keys = Keys { width, cells: Vec::new(), are_whole: true };
        paced(self.entries.iter()).for_each(|entry| keys.add(&entry.clause));
        self.keys = Some(keys);
    }

    /// Moves a cursor to another index, if that has more keys. Says whether it is selective enough.
    #[inline]
    fn narrow(&mut self, cursor: &mut Cursor, most_keys: &mut usize, aspect: Aspect, key: Cell) -> bool {
        let number = self.find_index(aspect).unwrap_or_else(|| self.add_index(aspect));
        let index = &self.indexes[number];
        if index.keys() > *most_keys && index.opened * *most_keys < self.entries.len() {
            *most_keys = index.keys();
            (cursor.index, cursor.keyed, cursor.open) =
                (Some(number as u16), index.first_with(key), index.open.first);
        }
        *most_keys * SMALLEST_INDEXED >= self.living
    }

    /// Only once scans have cost as much as the index would: bundles may take the search over before that.
    #[inline(never)]
    fn combination(&mut self, terms: &impl Terms, arguments: &[Cell], keys: usize) -> Option<(Aspect, Cell)> {
        self.scanned = self.scanned.saturating_add(self.living.checked_div(keys)?);
        if self.scanned < SCANS_PER_INDEXING * self.living {
            return None;
        }
        let aspect = Aspect::combining(terms, arguments)
            .filter(|&aspect| self.indexes.len() < MOST_INDEXES || self.find_index(aspect).is_some())?;
        Some((aspect, aspect.key(terms, arguments)?))
    }

    #[inline]
    fn find_index(&self, aspect: Aspect) -> Option<usize> {
        self.indexes.iter().position(|index| index.aspect == aspect)
    }

    #[cold]
    fn add_index(&mut self, aspect: Aspect) -> usize {
        let clauses = self.living().map(|(slot, clause)| (slot, &**clause));
        let index = Index::new(aspect, clauses, self.living, self.entries.len());
        self.indexes.push(index);
        self.indexes.len() - 1
    }
}

impl Entry {
    #[inline]
    fn is_visible(&self, generation: Generation) -> bool {
        self.rank.unsigned_abs() <= generation && generation < self.died
    }

    /// The first `compared` arguments are known to.
    #[inline]
    fn may_match(&self, terms: &impl Terms, arguments: &[Cell], compared: usize) -> bool {
        (compared..arguments.len()).all(|at| {
            let own = || self.clause.term.key(self.clause.head_arguments()[at]);
            terms.key(arguments[at]).is_none_or(|key| own().is_none_or(|own| own == key))
        })
    }
}

impl Keys {
    #[inline]
    fn of(&self, slot: Slot) -> &[Cell] {
        &self.cells[slot as usize * self.width..][..self.width]
    }

    fn add(&mut self, clause: &Clause) {
        let arguments = clause.head_arguments();
        self.cells
            .extend(arguments[..self.width].iter().map(|&cell| clause.term.key(cell).unwrap_or(NO_KEY)));
        self.are_whole &= clause.is_fact()
            && arguments.len() == self.width
            && !arguments.iter().any(|cell| cell.is_pointer());
    }
}

#[inline]
fn agree(one: Cell, other: Cell) -> bool {
    (one == other) | (one == NO_KEY) | (other == NO_KEY)
}
