//! The predicates of the system that the bundle machine runs itself.

use super::shape::Kinds;
use crate::arithmetic::Comparison;
use crate::database::{Predicate, Space};
use crate::term::{Functor, atom};

#[derive(Clone, Copy)]
pub enum Native {
    Primitive(Primitive),
    Between,
    MetaCall,
}

impl Native {
    pub fn of(predicate: &Predicate) -> Option<Native> {
        let functor = Some(predicate.functor).filter(|_| predicate.space == Space::System)?;
        match (&*functor.name().text(), functor.arity()) {
            ("between", 3) => Some(Native::Between),
            ("call", 1..) => Some(Native::MetaCall),
            _ => Primitive::named(functor).map(Native::Primitive),
        }
    }

    /// Whether a call is worth trying in bundles, given the kinds of the elements of its first
    /// argument. A failed try would take the search before the call out of bundles too.
    pub(super) fn takes(self, elements: impl FnOnce() -> Kinds) -> bool {
        !matches!(self, Native::Primitive(Primitive::Sort { .. }))
            || elements().within(Kinds::INTEGER | Kinds::ATOM)
    }
}

/// The library predicate that bundles run in place of a built-in that they lack.
pub fn stand_in(functor: Functor) -> Option<Functor> {
    let name = match functor.name() {
        name if name == atom!("$enter_typed") => atom!("$enter_typed_bundle"),
        name if name == atom!("$leave_typed") => atom!("$leave_typed_bundle"),
        _ => return None,
    };
    Some(Functor::new(name, functor.arity()))
}

/// A built-in with at most one solution.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Primitive {
    True,
    Fail,
    Unify,
    NotUnifiable,
    Identical,
    NotIdentical,
    Is,
    Compare(Comparison),
    /// `@<` and its kin.
    Order(Comparison),
    /// The kinds of term that pass, as bits.
    Kind(u8),
    IsList,
    Length,
    Successor,
    Functor,
    Argument,
    /// `=../2`.
    Parts,
    Ground,
    /// `compare/3`.
    Ordering,
    Plus,
    Sort {
        drops_duplicates: bool,
    },
}

pub const VARIABLE: u8 = 1;
pub const INTEGER: u8 = 2;
pub const FLOAT: u8 = 4;
pub const ATOM: u8 = 8;
pub const STRING: u8 = 16;
pub const COMPOUND: u8 = 32;

impl Primitive {
    fn named(functor: Functor) -> Option<Primitive> {
        use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        Some(match (&*functor.name().text(), functor.arity()) {
            ("true" | "otherwise" | "!", 0) | ("$checked", 3) => Primitive::True,
            ("fail" | "false", 0) | ("$proved_ground", 1) => Primitive::Fail,
            ("=", 2) => Primitive::Unify,
            ("\\=", 2) => Primitive::NotUnifiable,
            ("==", 2) => Primitive::Identical,
            ("\\==", 2) => Primitive::NotIdentical,
            ("is", 2) => Primitive::Is,
            ("=:=", 2) => Primitive::Compare(Equal),
            ("=\\=", 2) => Primitive::Compare(NotEqual),
            ("<", 2) => Primitive::Compare(Less),
            (">", 2) => Primitive::Compare(Greater),
            ("=<", 2) => Primitive::Compare(LessOrEqual),
            (">=", 2) => Primitive::Compare(GreaterOrEqual),
            ("@<", 2) => Primitive::Order(Less),
            ("@>", 2) => Primitive::Order(Greater),
            ("@=<", 2) => Primitive::Order(LessOrEqual),
            ("@>=", 2) => Primitive::Order(GreaterOrEqual),
            ("var", 1) => Primitive::Kind(VARIABLE),
            ("nonvar", 1) => Primitive::Kind(!VARIABLE),
            ("integer", 1) => Primitive::Kind(INTEGER),
            ("float", 1) => Primitive::Kind(FLOAT),
            ("number", 1) => Primitive::Kind(INTEGER | FLOAT),
            ("atom", 1) => Primitive::Kind(ATOM),
            ("string", 1) => Primitive::Kind(STRING),
            ("atomic", 1) => Primitive::Kind(INTEGER | FLOAT | ATOM | STRING),
            ("compound", 1) => Primitive::Kind(COMPOUND),
            ("callable", 1) => Primitive::Kind(ATOM | COMPOUND),
            ("is_list", 1) => Primitive::IsList,
            ("length", 2) => Primitive::Length,
            ("succ", 2) => Primitive::Successor,
            ("functor", 3) => Primitive::Functor,
            ("arg", 3) => Primitive::Argument,
            ("=..", 2) => Primitive::Parts,
            ("ground", 1) => Primitive::Ground,
            ("compare", 3) => Primitive::Ordering,
            ("plus", 3) => Primitive::Plus,
            ("sort", 2) => Primitive::Sort { drops_duplicates: true },
            ("msort", 2) => Primitive::Sort { drops_duplicates: false },
            _ => return None,
        })
    }

    /// Whether it never binds a variable.
    pub fn is_test(self) -> bool {
        use Primitive::{
            Compare, Fail, Ground, Identical, IsList, Kind, NotIdentical, NotUnifiable, Order, True,
        };
        matches!(
            self,
            True | Fail
                | NotUnifiable
                | Identical
                | NotIdentical
                | Compare(_)
                | Order(_)
                | Kind(_)
                | IsList
                | Ground
        )
    }
}
