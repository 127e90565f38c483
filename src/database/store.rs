//! The clauses of one predicate, under the logical update view, with indexes on whatever goals bind.
//!
//! Clauses never move: order is given by links. So a [`Cursor`] stays valid through any number of
//! additions and erasures, and only [`Store::compact`] has to wait until there is none.

use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Clause;
use super::aspect::Aspect;
use crate::term::{Bulky, Cell, MOST_KEYS_REHASHED, Terms, dispensable, paced};

pub type Generation = u64;

/// The position of a clause in its store.
pub type Slot = u32;

const NONE: Slot = Slot::MAX;
const ALIVE: Generation = Generation::MAX;
/// Below this many clauses a scan is as quick as a hash probe.
const SMALLEST_INDEXED: usize = 8;
/// The same for a combination of arguments, whose key takes longer to find.
const SMALLEST_COMBINED: usize = 32;
/// Every index slows each change, so a store gets no further combination once it has so many indexes.
const MOST_INDEXES: usize = 12;
/// The keys of so many arguments are kept side by side.
const MOST_KEYS: usize = 4;
/// The keys of more clauses would not stay in the cache, so they are not worth their memory.
const MOST_CLAUSES_KEYED: usize = 1 << 18;
/// Stands for the key of a variable.
const NO_KEY: Cell = Cell::variable(0);
/// An argument that differs in so many clauses is taken to differ in all.
const KEY_SAMPLE: usize = 1 << 16;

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

#[derive(Clone, Copy)]
struct Chain {
    first: Slot,
    last: Slot,
}

struct Index {
    aspect: Aspect,
    keyed: FxHashMap<Cell, Chain>,
    /// The clauses with a variable in this aspect, and how many of them there have been.
    open: Chain,
    opened: usize,
    links: Vec<Slot>,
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
            && let Some((aspect, key)) = self.combination(terms, arguments)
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

    /// Enlarges the large indexes that are full. Unlike their growth on an addition, this can be interrupted.
    #[inline]
    pub fn make_room(&mut self) {
        for Index { keyed, .. } in &mut self.indexes {
            if keyed.len() == keyed.capacity() && keyed.len() > MOST_KEYS_REHASHED {
                let mut larger = FxHashMap::with_capacity_and_hasher(2 * keyed.len(), FxBuildHasher);
                larger.extend(paced(keyed.iter()));
                *keyed = larger;
            }
        }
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
        self.all.skip_erased(&self.entries, &self.links);
        if !self.indexes.is_empty() {
            dispensable(|| paced(slots).for_each(|&slot| self.skip_in_indexes(slot)));
        }
    }

    fn skip_in_indexes(&mut self, erased: Slot) {
        for index in &mut self.indexes {
            let (chain, links) = index.chain_of(&self.entries[erased as usize].clause);
            chain.skip_erased(&self.entries, links);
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
        if index.keyed.len() > *most_keys && index.opened * *most_keys < self.entries.len() {
            *most_keys = index.keyed.len();
            let keyed = index.keyed.get(&key).map_or(NONE, |chain| chain.first);
            (cursor.index, cursor.keyed, cursor.open) = (Some(number as u16), keyed, index.open.first);
        }
        *most_keys * SMALLEST_INDEXED >= self.living
    }

    #[inline(never)]
    fn combination(&self, terms: &impl Terms, arguments: &[Cell]) -> Option<(Aspect, Cell)> {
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
        let links = vec![NONE; self.entries.len()];
        let mut index =
            Index { aspect, keyed: FxHashMap::default(), open: Chain::default(), opened: 0, links };
        for (seen, (slot, clause)) in paced(self.living()).enumerate() {
            // A table that grows holds its old and its new memory at once, so size it early for a unique key.
            if seen == KEY_SAMPLE && index.keyed.len() == seen {
                index.keyed.reserve(self.living - seen);
            }
            index.link(slot, clause, End::Back);
        }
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

impl Index {
    fn link(&mut self, slot: Slot, clause: &Clause, end: End) {
        let (chain, links) = self.chain_of(clause);
        chain.link(slot, end, links);
        self.opened += usize::from(self.open.first == slot || self.open.last == slot);
    }

    fn chain_of(&mut self, clause: &Clause) -> (&mut Chain, &mut [Slot]) {
        let chain = match self.aspect.key(&clause.term, clause.head_arguments()) {
            Some(key) => self.keyed.entry(key).or_default(),
            None => &mut self.open,
        };
        (chain, &mut self.links)
    }
}

impl Default for Chain {
    fn default() -> Chain {
        Chain { first: NONE, last: NONE }
    }
}

impl Chain {
    fn link(&mut self, slot: Slot, end: End, links: &mut [Slot]) {
        if self.first == NONE {
            *self = Chain { first: slot, last: slot };
        } else if end == End::Front {
            links[slot as usize] = std::mem::replace(&mut self.first, slot);
        } else {
            links[std::mem::replace(&mut self.last, slot) as usize] = slot;
        }
    }

    fn skip_erased(&mut self, entries: &[Entry], links: &[Slot]) {
        while entries.get(self.first as usize).is_some_and(|entry| entry.died != ALIVE) {
            self.first = links[self.first as usize];
        }
    }
}
