//! The table of atoms, which every engine and thread of the process shares.
//!
//! An atom is permanent unless it was made through [`HeldAtoms`]. Such an atom lasts while some engine
//! holds it, and becomes permanent as soon as anything asks for its text through [`Atom::new`].

use std::hash::Hasher;
use std::sync::{Arc, LazyLock};

use hashbrown::HashTable;
use parking_lot::{RwLock, RwLockWriteGuard};
use rustc_hash::FxHasher;

use super::atom::FIXED_TEXTS;
use super::{Atom, Cell, Functor, Tag, checkpoint, text};

const PERMANENT: u32 = u32::MAX;
/// One table of millions of atoms would keep an interrupt waiting while it grows.
const SHARDS: usize = 32;

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(|| {
    let mut table = Table::default();
    for text in FIXED_TEXTS {
        let atom = table.add((*text).into(), Sought::new(text).hash);
        table.holders[atom.0 as usize] = PERMANENT;
    }
    RwLock::new(table)
});

#[derive(Default)]
struct Table {
    /// Each atom with the hash of its text.
    shards: [HashTable<(Atom, u32)>; SHARDS],
    texts: Vec<Arc<str>>,
    hashes: Vec<u32>,
    holders: Vec<u32>,
    free: Vec<Atom>,
}

/// The atoms that one engine has made while running, and will give back when it no longer uses them.
#[derive(Default)]
pub struct HeldAtoms {
    /// A bit for each atom of the process.
    bits: Vec<u64>,
    count: usize,
}

#[derive(Clone, Copy)]
struct Sought<'a> {
    text: &'a str,
    hash: u32,
}

impl Atom {
    pub fn new(text: &str) -> Atom {
        let sought = Sought::new(text);
        sought.permanent().unwrap_or_else(|| {
            let (atom, mut table) = sought.intern();
            table.holders[atom.0 as usize] = PERMANENT;
            atom
        })
    }

    pub fn text(self) -> Arc<str> {
        let plain = self.plain();
        TABLE.read().texts[plain.0 as usize].clone()
    }

    /// Alphabetical order, with one lock and no reference counts: sorting spends its time here.
    pub(super) fn order_texts(self, other: Atom) -> std::cmp::Ordering {
        let (left, right) = (self.plain(), other.plain());
        let table = TABLE.read();
        table.texts[left.0 as usize].cmp(&table.texts[right.0 as usize])
    }

    pub(super) fn make_permanent(self) {
        let plain = self.plain();
        TABLE.write().holders[plain.0 as usize] = PERMANENT;
    }

    /// The atom that a cell is, or that a header names.
    #[inline]
    pub fn named_by(cell: Cell) -> Option<Atom> {
        cell.as_atom().or_else(|| (cell.tag() == Tag::Header).then(|| Functor::from_header(cell).name()))
    }
}

impl HeldAtoms {
    pub fn atom(&mut self, text: &str) -> Atom {
        let sought = Sought::new(text);
        sought.permanent().unwrap_or_else(|| {
            let (atom, mut table) = sought.intern();
            let holders = &mut table.holders[atom.0 as usize];
            *holders = holders.saturating_add(self.insert(atom).into());
            atom
        })
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Makes an atom permanent, if it is held here.
    pub fn keep_for_good(&mut self, atom: Atom) {
        if self.remove(atom) {
            atom.make_permanent();
        }
    }

    /// Gives back the atoms that `used` does not name. An interrupt may leave some of them for next time.
    pub fn retain(&mut self, used: impl Iterator<Item = Atom>) {
        let mut unused = self.bits.clone();
        used.for_each(|atom| {
            let (word, bit) = place_of(atom);
            unused.get_mut(word).into_iter().for_each(|word| *word &= !bit);
        });
        for (first, mut word) in (0..).step_by(64).zip(unused).filter(|&(_, word)| word != 0) {
            checkpoint();
            let mut table = TABLE.write();
            while word != 0 {
                let atom = Atom(first + word.trailing_zeros());
                self.remove(atom);
                table.release(atom);
                word &= word - 1;
            }
        }
    }

    /// Whether it is new.
    fn insert(&mut self, atom: Atom) -> bool {
        let (word, bit) = place_of(atom);
        self.bits.resize(self.bits.len().max(word + 1), 0);
        let is_new = self.bits[word] & bit == 0;
        self.bits[word] |= bit;
        self.count += usize::from(is_new);
        is_new
    }

    /// Whether it was there.
    fn remove(&mut self, atom: Atom) -> bool {
        let (word, bit) = place_of(atom);
        let Some(word) = self.bits.get_mut(word).filter(|word| **word & bit != 0) else { return false };
        *word &= !bit;
        self.count -= 1;
        true
    }
}

impl Drop for HeldAtoms {
    fn drop(&mut self) {
        self.retain(std::iter::empty());
    }
}

/// How many atoms the process has.
pub fn atom_count() -> usize {
    let table = TABLE.read();
    table.texts.len() - table.free.len()
}

fn place_of(atom: Atom) -> (usize, u64) {
    (atom.0 as usize / 64, 1 << (atom.0 % 64))
}

impl Sought<'_> {
    fn new(text: &str) -> Sought<'_> {
        let mut hasher = FxHasher::default();
        text::pieces(text).for_each(|piece| hasher.write(piece.as_bytes()));
        Sought { text, hash: hasher.finish() as u32 }
    }

    fn permanent(self) -> Option<Atom> {
        let table = TABLE.read();
        table.find(self).filter(|atom| table.holders[atom.0 as usize] == PERMANENT)
    }

    /// The table stays locked, for the caller to say who holds the atom.
    fn intern(self) -> (Atom, RwLockWriteGuard<'static, Table>) {
        // Other threads must not wait for a long copy.
        let copy = (self.text.len() > text::PIECE_BYTES).then(|| text::shared(self.text));
        let mut table = TABLE.write();
        let known = table.find(self);
        (known.unwrap_or_else(|| table.add(copy.unwrap_or_else(|| self.text.into()), self.hash)), table)
    }
}

impl Table {
    fn find(&self, Sought { text, hash }: Sought) -> Option<Atom> {
        let is_it = |&(atom, own): &(Atom, u32)| own == hash && *self.texts[atom.0 as usize] == *text;
        self.shards[hash as usize % SHARDS].find(spread(hash), is_it).map(|&(atom, _)| atom)
    }

    fn add(&mut self, text: Arc<str>, hash: u32) -> Atom {
        let atom = self.free.pop().unwrap_or_else(|| {
            self.texts.push(Arc::default());
            self.hashes.push(0);
            self.holders.push(0);
            Atom(self.texts.len() as u32 - 1)
        });
        (self.texts[atom.0 as usize], self.hashes[atom.0 as usize]) = (text, hash);
        self.shards[hash as usize % SHARDS]
            .insert_unique(spread(hash), (atom, hash), |&(_, own)| spread(own));
        atom
    }

    fn release(&mut self, atom: Atom) {
        let (holders, hash) = (&mut self.holders[atom.0 as usize], self.hashes[atom.0 as usize]);
        *holders -= u32::from(*holders != PERMANENT);
        if *holders == 0 {
            let entry = self.shards[hash as usize % SHARDS].find_entry(spread(hash), |&(own, _)| own == atom);
            entry.expect("an atom that is held is in its shard").remove();
            self.texts[atom.0 as usize] = Arc::default();
            self.free.push(atom);
        }
    }
}

/// A shard reads both ends of a hash, and all of its own agree in their lowest bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash / SHARDS as u32)
}
