//! The operator table.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::term::Atom;

use Specifier::{Fx, Fy, Xf, Xfx, Xfy, Yf, Yfx};

const STANDARD: &[(u16, Specifier, &str)] = &[
    (1200, Xfx, ":- -->"),
    (1200, Fx, ":- ?-"),
    (1105, Xfy, "|"),
    (1100, Xfy, ";"),
    (1050, Xfy, "->"),
    (1000, Xfy, ","),
    (900, Fy, "\\+"),
    (700, Xfx, "= \\= == \\== @< @> @=< @>= =.. is =:= =\\= < > =< >="),
    (600, Xfy, ":"),
    (500, Yfx, "+ - /\\ \\/"),
    (400, Yfx, "* / // rem mod div << >>"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, "- + \\"),
];

/// What every dialect but ISO's adds.
const EXTENSIONS: &[(u16, Specifier, &str)] = &[
    (1200, Xfx, "=>"),
    (1150, Fx, "dynamic discontiguous initialization meta_predicate module_transparent multifile"),
    (1150, Fx, "public table thread_local volatile"),
    (1050, Xfy, "*->"),
    (800, Xfx, ":="),
    (700, Xfx, "=@= \\=@= as :< >:<"),
    (400, Yfx, "rdiv xor"),
];

/// A name can be an operator once in each of these ways.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

/// `f` is the operator, `x` an operand of lower priority, and `y` one that may have the same.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Specifier {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

impl Specifier {
    pub fn named(name: &str) -> Option<Specifier> {
        [Fx, Fy, Xfx, Xfy, Yfx, Xf, Yf].into_iter().find(|specifier| specifier.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Fx => "fx",
            Fy => "fy",
            Xfx => "xfx",
            Xfy => "xfy",
            Yfx => "yfx",
            Xf => "xf",
            Yf => "yf",
        }
    }

    pub fn fixity(self) -> Fixity {
        match self {
            Fx | Fy => Fixity::Prefix,
            Xfx | Xfy | Yfx => Fixity::Infix,
            Xf | Yf => Fixity::Postfix,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Operator {
    pub priority: u16,
    pub specifier: Specifier,
}

impl Operator {
    /// The highest priority that the left operand may have.
    pub fn left(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Yfx | Yf))
    }

    /// The highest priority that the right operand may have.
    pub fn right(self) -> u16 {
        self.priority - u16::from(!matches!(self.specifier, Xfy | Fy))
    }
}

#[derive(Clone, Default)]
pub struct Operators {
    /// Indexed by [`Fixity`]. No entry is all `None`.
    table: IndexMap<Atom, [Option<Operator>; 3], FxBuildHasher>,
}

impl Operators {
    pub(super) fn standard() -> Operators {
        let mut operators = Operators::default();
        operators.define_all(STANDARD, true);
        operators
    }

    pub(super) fn set_extensions(&mut self, present: bool) {
        self.define_all(EXTENSIONS, present);
    }

    #[inline]
    pub fn get(&self, name: Atom, fixity: Fixity) -> Option<Operator> {
        self.table.get(&name)?[fixity as usize]
    }

    pub fn contains(&self, name: Atom) -> bool {
        self.table.contains_key(&name)
    }

    /// Zero for a name that is no operator.
    pub fn highest_priority(&self, name: Atom) -> u16 {
        let defined = self.table.get(&name).into_iter().flatten().flatten();
        defined.map(|operator| operator.priority).max().unwrap_or(0)
    }

    /// Replaces the operator of that name and fixity. Priority zero removes it.
    pub fn define(&mut self, name: Atom, priority: u16, specifier: Specifier) {
        let entry = self.table.entry(name).or_default();
        entry[specifier.fixity() as usize] = (priority > 0).then_some(Operator { priority, specifier });
        if entry.iter().all(Option::is_none) {
            self.table.shift_remove(&name);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Atom, Operator)> {
        self.table.iter().flat_map(|(&name, entry)| entry.iter().flatten().map(move |&found| (name, found)))
    }

    pub(super) fn define_all(&mut self, rows: &[(u16, Specifier, &str)], present: bool) {
        for &(priority, specifier, names) in rows {
            for name in names.split(' ') {
                self.define(Atom::new(name), if present { priority } else { 0 }, specifier);
            }
        }
    }
}
