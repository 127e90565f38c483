//! Names that belong to a module. Each is one more atom, so nothing that runs a program knows of them.

use std::cmp::Ordering;
use std::sync::LazyLock;

use indexmap::IndexSet;
use parking_lot::RwLock;
use rustc_hash::FxBuildHasher;

use super::{Atom, Cell, Functor, Tag, atom};

/// Set in an atom whose other bits index `NAMES`.
const QUALIFIED: u32 = 1 << 31;

/// Pairs of a plain name and a module. They last as long as the process.
static NAMES: LazyLock<RwLock<IndexSet<(Atom, Atom), FxBuildHasher>>> = LazyLock::new(RwLock::default);

impl Atom {
    /// The atom of the same text in `module`. The names of `user` and of `''` are the plain ones.
    pub fn in_module(self, module: Atom) -> Atom {
        if module.is_global_module() {
            return self.plain();
        }
        let pair = (self.plain(), module);
        let known = NAMES.read().get_index_of(&pair);
        let add = || {
            self.make_permanent();
            module.make_permanent();
            NAMES.write().insert_full(pair).0
        };
        Atom(known.unwrap_or_else(add) as u32 | QUALIFIED)
    }

    pub fn is_global_module(self) -> bool {
        self == atom!("user") || self == atom!("")
    }

    #[inline]
    pub fn is_qualified(self) -> bool {
        self.0 & QUALIFIED != 0
    }

    /// The module that this name belongs to, unless it is global.
    #[inline]
    pub fn module(self) -> Option<Atom> {
        self.parts().map(|(_, module)| module)
    }

    /// The global atom of the same text.
    #[inline]
    pub fn plain(self) -> Atom {
        self.parts().map_or(self, |(plain, _)| plain)
    }

    /// Orders atoms of equal text: the global one first, then by module.
    pub(super) fn order_modules(self, other: Atom) -> Ordering {
        match (self.module(), other.module()) {
            (Some(left), Some(right)) => {
                left.text().cmp(&right.text()).then_with(|| left.order_modules(right))
            }
            (left, right) => left.is_some().cmp(&right.is_some()),
        }
    }

    #[inline]
    fn parts(self) -> Option<(Atom, Atom)> {
        self.is_qualified().then(|| NAMES.read()[(self.0 & !QUALIFIED) as usize])
    }
}

impl Cell {
    /// The global atom of the same text, or the cell itself if it is no atom.
    #[inline]
    pub fn plain(self) -> Cell {
        self.as_atom().map_or(self, |name| name.plain().into())
    }

    /// Whether this is an atom or a compound's header whose name belongs to a module.
    #[inline]
    pub fn has_qualified_name(self) -> bool {
        let is_functor = self.tag() == Tag::Header && self.as_box_header().is_none();
        let name = if is_functor { Some(Functor::from_header(self).name()) } else { self.as_atom() };
        name.is_some_and(Atom::is_qualified)
    }
}

impl Functor {
    pub fn in_module(self, module: Atom) -> Functor {
        Functor::new(self.name().in_module(module), self.arity())
    }

    pub fn plain(self) -> Functor {
        Functor::new(self.name().plain(), self.arity())
    }
}
