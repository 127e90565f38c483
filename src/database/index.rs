//! Chains of clauses in clause order, and indexes, which have a chain for each key.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::aspect::Aspect;
use super::{Clause, End, Slot};
use crate::term::{Cell, MOST_KEYS_REHASHED, paced};

/// Ends a chain.
pub const NONE: Slot = Slot::MAX;
/// An aspect that differs in so many clauses is taken to differ in all.
const KEY_SAMPLE: usize = 1 << 16;

/// Its links are in an array, by slot, that it shares with other chains.
#[derive(Clone, Copy)]
pub struct Chain {
    pub first: Slot,
    pub last: Slot,
}

pub struct Index {
    pub aspect: Aspect,
    keyed: FxHashMap<Cell, Chain>,
    /// The clauses with a variable in this aspect, and how many of them there have been.
    pub open: Chain,
    pub opened: usize,
    pub links: Vec<Slot>,
}

impl Index {
    /// Of `count` clauses in their order, in a store of so many `slots`.
    pub fn new<'a>(
        aspect: Aspect,
        clauses: impl Iterator<Item = (Slot, &'a Clause)>,
        count: usize,
        slots: usize,
    ) -> Index {
        let (keyed, links) = (FxHashMap::default(), vec![NONE; slots]);
        let mut index = Index { aspect, keyed, open: Chain::default(), opened: 0, links };
        for (seen, (slot, clause)) in paced(clauses).enumerate() {
            // A table that grows holds its old and its new memory at once, so size it early for a unique key.
            if seen == KEY_SAMPLE && index.keys() == seen {
                index.keyed.reserve(count - seen);
            }
            index.link(slot, clause, End::Back);
        }
        index
    }

    #[inline]
    pub fn keys(&self) -> usize {
        self.keyed.len()
    }

    #[inline]
    pub fn first_with(&self, key: Cell) -> Slot {
        self.keyed.get(&key).map_or(NONE, |chain| chain.first)
    }

    pub fn link(&mut self, slot: Slot, clause: &Clause, end: End) {
        let (chain, links) = self.chain_of(clause);
        chain.link(slot, end, links);
        self.opened += usize::from(self.open.first == slot || self.open.last == slot);
    }

    pub fn chain_of(&mut self, clause: &Clause) -> (&mut Chain, &mut [Slot]) {
        let chain = match self.aspect.key(&clause.term, clause.head_arguments()) {
            Some(key) => self.keyed.entry(key).or_default(),
            None => &mut self.open,
        };
        (chain, &mut self.links)
    }

    /// See [`Chain::retain`].
    pub fn retain(&mut self, is_kept: impl Fn(Slot) -> bool) {
        self.open.retain(&mut self.links, &is_kept);
        self.keyed.retain(|_, chain| chain.retain(&mut self.links, &is_kept) > 0);
    }

    /// Enlarges it if it is large and full. Unlike its growth on an addition, this can be interrupted.
    #[inline]
    pub fn make_room(&mut self) {
        if self.keys() == self.keyed.capacity() && self.keys() > MOST_KEYS_REHASHED {
            let mut larger = FxHashMap::with_capacity_and_hasher(2 * self.keys(), FxBuildHasher);
            larger.extend(paced(self.keyed.iter()));
            self.keyed = larger;
        }
    }
}

impl Default for Chain {
    fn default() -> Chain {
        Chain { first: NONE, last: NONE }
    }
}

impl Chain {
    pub fn link(&mut self, slot: Slot, end: End, links: &mut [Slot]) {
        if self.first == NONE {
            *self = Chain { first: slot, last: slot };
        } else if end == End::Front {
            links[slot as usize] = std::mem::replace(&mut self.first, slot);
        } else {
            links[std::mem::replace(&mut self.last, slot) as usize] = slot;
        }
    }

    pub fn skip_while(&mut self, links: &[Slot], is_skipped: impl Fn(Slot) -> bool) {
        while self.first != NONE && is_skipped(self.first) {
            self.first = links[self.first as usize];
        }
    }

    /// Links past the other slots, and returns how many are kept. A cursor on one of the others can still
    /// follow its link.
    pub fn retain(&mut self, links: &mut [Slot], is_kept: impl Fn(Slot) -> bool) -> usize {
        let (mut slot, mut count) = (std::mem::take(self).first, 0);
        while let Some(&next) = links.get(slot as usize) {
            if is_kept(slot) {
                links[slot as usize] = NONE;
                self.link(slot, End::Back, links);
                count += 1;
            }
            slot = next;
        }
        count
    }
}
