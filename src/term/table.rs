//! The table of atoms, which every engine and thread of the process shares.
//!
//! An atom is permanent unless it was made through [`HeldAtoms`]. Such an atom lasts while some engine
//! holds it, and becomes permanent as soon as anything asks for its text through [`Atom::new`].

use std::sync::{Arc, LazyLock};

use parking_lot::RwLock;
use rustc_hash::{FxHashMap, FxHashSet};

use super::atom::FIXED_TEXTS;
use super::{Atom, Cell, Functor, Tag};

const PERMANENT: u32 = u32::MAX;

static TABLE: LazyLock<RwLock<Table>> = LazyLock::new(|| {
    let mut table = Table::default();
    for text in FIXED_TEXTS {
        let atom = table.intern(text);
        table.holders[atom.0 as usize] = PERMANENT;
    }
    RwLock::new(table)
});

#[derive(Default)]
struct Table {
    atoms: FxHashMap<Arc<str>, Atom>,
    texts: Vec<Arc<str>>,
    holders: Vec<u32>,
    free: Vec<Atom>,
}

/// The atoms that one engine has made while running, and will give back when it no longer uses them.
#[derive(Default)]
pub struct HeldAtoms(FxHashSet<Atom>);

impl Atom {
    pub fn new(text: &str) -> Atom {
        let known = TABLE.read().permanent(text);
        known.unwrap_or_else(|| {
            let mut table = TABLE.write();
            let atom = table.intern(text);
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
        let known = TABLE.read().permanent(text);
        known.unwrap_or_else(|| {
            let mut table = TABLE.write();
            let atom = table.intern(text);
            let holders = &mut table.holders[atom.0 as usize];
            *holders = holders.saturating_add(self.0.insert(atom).into());
            atom
        })
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Makes an atom permanent, if it is held here.
    pub fn keep_for_good(&mut self, atom: Atom) {
        if self.0.remove(&atom) {
            atom.make_permanent();
        }
    }

    /// Gives back the atoms that `used` does not name.
    pub fn retain(&mut self, used: impl Iterator<Item = Atom>) {
        let kept = used.filter(|atom| self.0.remove(atom)).collect();
        let mut table = TABLE.write();
        std::mem::replace(&mut self.0, kept).into_iter().for_each(|atom| table.release(atom));
    }
}

impl Drop for HeldAtoms {
    fn drop(&mut self) {
        self.retain(std::iter::empty());
    }
}

/// How many atoms the process has.
pub fn atom_count() -> usize {
    TABLE.read().atoms.len()
}

impl Table {
    fn permanent(&self, text: &str) -> Option<Atom> {
        self.atoms.get(text).copied().filter(|atom| self.holders[atom.0 as usize] == PERMANENT)
    }

    fn intern(&mut self, text: &str) -> Atom {
        if let Some(&atom) = self.atoms.get(text) {
            return atom;
        }
        let atom = self.free.pop().unwrap_or_else(|| {
            self.texts.push(Arc::default());
            self.holders.push(0);
            Atom(self.texts.len() as u32 - 1)
        });
        self.texts[atom.0 as usize] = text.into();
        self.atoms.insert(self.texts[atom.0 as usize].clone(), atom);
        atom
    }

    fn release(&mut self, atom: Atom) {
        let holders = &mut self.holders[atom.0 as usize];
        *holders -= u32::from(*holders != PERMANENT);
        if *holders == 0 {
            self.atoms.remove(&std::mem::take(&mut self.texts[atom.0 as usize]));
            self.free.push(atom);
        }
    }
}
