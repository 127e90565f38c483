//! Freeing the atoms that a program has made and no longer uses.
//!
//! The machine can search its own memory and the dynamic clauses, but not what other Rust code keeps. So
//! an atom becomes permanent when it is handed to such code: to a built-in with a side effect, or to
//! whoever runs a query.

use super::Machine;
use crate::database::{Declaration, Definition, Purity};
use crate::term::{Atom, Cell, HeldAtoms, Record, Terms, dispensable, heedful, paced};

const FEWEST_COLLECTED: usize = 1 << 13;
/// A search of this many cells takes about as long as making one atom.
const CELLS_PER_ATOM: usize = 32;
const CELLS_PER_CHECKPOINT: usize = 1 << 16;

/// The built-ins that have a side effect, and yet keep atoms only where the machine searches, or make
/// them permanent themselves.
const FORGETFUL: &str = "call apply catch call_cleanup assert asserta assertz retract retractall clause \
    b_setval b_getval nb_setval nb_getval nb_linkval setarg nb_setarg nb_linkarg put_attr get_attr del_attr \
    write writeln writeq print write_term write_canonical format \
    type_of $type:attr_unify_hook $type:attribute_goals \
    : strip_module $in_context $inside $module_clause $module_retract $assertm $retractm \
    attvar get_attrs term_attvars $attribute_hook $table_call $table_add $table_kept \
    $fd_in $fd_compare $fd_reify $fd_global $fd_choose $fd_branch";

#[derive(Default)]
pub struct Atoms {
    held: HeldAtoms,
    /// How many more than the fewest may be held before the next collection.
    allowance: usize,
}

impl Machine {
    /// An atom that lasts while the program uses it. It must go into a term, not into Rust's own state.
    pub fn temporary_atom(&mut self, text: &str) -> Atom {
        self.atoms.held.atom(text)
    }

    #[inline]
    pub(super) fn holds_atoms(&self) -> bool {
        self.atoms.held.count() > 0
    }

    /// Makes the atoms of some terms permanent.
    pub fn keep_atoms_of(&mut self, terms: &[Cell]) {
        if !self.holds_atoms() {
            return;
        }
        for &term in terms {
            if term.is_pointer() {
                self.keep_atoms_in(&Record::new(&self.heap, term));
            } else if let Some(atom) = term.as_atom() {
                self.atoms.held.keep_for_good(atom);
            }
        }
    }

    pub fn keep_atoms_in(&mut self, record: &Record) {
        if self.holds_atoms() {
            let atoms = paced(record.cells()).copied().filter_map(Atom::named_by);
            atoms.for_each(|atom| self.atoms.held.keep_for_good(atom));
        }
    }

    /// The search is conservative: a dead cell, or a raw word that looks like an atom, keeps it.
    pub(super) fn collect_atoms_if_due(&mut self) {
        if self.atoms.held.count() < FEWEST_COLLECTED + self.atoms.allowance {
            return;
        }
        let database = &self.database;
        let changeable =
            database.predicates().filter(|(_, predicate)| predicate.definition != Definition::Static);
        let clauses = changeable.flat_map(|(_, predicate)| database[predicate.store].ever_seen());
        let registers = self.nesting.outer_registers.iter().chain([&self.registers]);
        let areas = [self.heap.cells(), &self.stacks.frames[..self.stacks.top()], &self.stacks.overwritten]
            .into_iter()
            .chain(registers.map(|registers| &registers.0[..]))
            .chain(self.bags.iter().map(|bag| bag.cells.cells()))
            .chain(clauses.map(|clause| clause.term.cells()));
        let mut searched = 0;
        let used = (areas
            .inspect(|area| searched += area.len())
            .flat_map(|area| heedful(area.chunks(CELLS_PER_CHECKPOINT)))
            .flatten()
            .copied()
            .filter_map(Atom::named_by))
        .chain(database.predicates().map(|(_, predicate)| predicate.functor.name()))
        .chain(self.mutable.globals.keys().copied());
        if dispensable(|| self.atoms.held.retain(used)).is_none() {
            return;
        }
        self.atoms.allowance = 2 * self.atoms.held.count() + searched / CELLS_PER_ATOM;
    }
}

/// Whether a built-in may keep an atom of its arguments where the machine cannot see it.
pub fn may_keep_atoms(declaration: &Declaration) -> bool {
    let name = declaration.signature.split('(').next();
    declaration.purity != Purity::Pure && !FORGETFUL.split_whitespace().any(|word| Some(word) == name)
}
