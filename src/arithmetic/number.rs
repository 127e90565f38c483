//! The values of expressions, and comparison between them.

use std::cmp::Ordering;

use dashu_int::IBig;

use crate::term::{
    Atom, Cell, Error, Fault, Heap, Record, Tag, Term, Terms, atom, compare_integer_with_float,
};

#[derive(Clone, PartialEq, Debug)]
pub enum Number {
    Int(i64),
    /// An integer that does not fit `i64`. `Number::from` keeps that so.
    Big(IBig),
    Float(f64),
}

impl Number {
    /// The number that a term is, without evaluating it.
    #[inline]
    pub fn from_term(terms: &(impl Terms + ?Sized), term: Cell) -> Option<Number> {
        let term = terms.deref(term);
        if term.tag() != Tag::Boxed {
            return term.as_int().map(Number::Int);
        }
        match terms.view(term) {
            Term::BigInt(value) => Some(value.into()),
            Term::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    #[inline]
    pub fn to_cell(&self, heap: &mut Heap) -> Cell {
        match self {
            Number::Int(value) => heap.integer(*value),
            Number::Big(value) => heap.big_integer(value),
            Number::Float(value) => heap.float(*value),
        }
    }

    /// Compares by exact value. `None` if either is not-a-number.
    #[inline]
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Int(left), Number::Int(right)) => Some(left.cmp(right)),
            (Number::Float(left), Number::Float(right)) => left.partial_cmp(right),
            _ => self.compare_mixed(other),
        }
    }

    fn compare_mixed(&self, other: &Number) -> Option<Ordering> {
        const EXACT_AS_FLOAT: u64 = 1 << f64::MANTISSA_DIGITS;
        match (self, other) {
            (Number::Int(left), Number::Float(right)) if left.unsigned_abs() <= EXACT_AS_FLOAT => {
                (*left as f64).partial_cmp(right)
            }
            (_, Number::Float(right)) => {
                compare_integer_with_float(&self.clone().into_integer().ok()?, *right)
            }
            (Number::Float(_), _) => other.compare_mixed(self).map(Ordering::reverse),
            _ => Some(self.clone().into_integer().ok()?.cmp(&other.clone().into_integer().ok()?)),
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self, Number::Float(_))
    }

    pub fn is_negative(&self) -> bool {
        self.compare(&Number::Int(0)) == Some(Ordering::Less)
    }

    /// The nearest float, or an overflow error.
    #[inline]
    pub fn to_float(&self) -> Result<f64, Error> {
        match self {
            Number::Int(value) => Ok(*value as f64),
            Number::Float(value) => Ok(*value),
            Number::Big(value) => Some(value.to_f64().value())
                .filter(|float| float.is_finite())
                .ok_or_else(|| Fault::Evaluation("float_overflow").into()),
        }
    }

    /// The integer, or a type error for a float.
    pub fn into_integer(self) -> Result<IBig, Error> {
        match self {
            Number::Int(value) => Ok(value.into()),
            Number::Big(value) => Ok(value),
            Number::Float(_) => Err(self.type_error("integer")),
        }
    }

    pub(super) fn type_error(&self, kind: &str) -> Error {
        detached_error(atom!("type_error"), kind, |heap| self.to_cell(heap))
    }

    pub(super) fn domain_error(&self, domain: &str) -> Error {
        detached_error(atom!("domain_error"), domain, |heap| self.to_cell(heap))
    }
}

impl From<IBig> for Number {
    fn from(value: IBig) -> Number {
        i64::try_from(&value).map_or(Number::Big(value), Number::Int)
    }
}

/// The error `name(kind, Culprit)`, for a culprit that is on no heap yet.
#[cold]
pub(super) fn detached_error(name: Atom, kind: &str, culprit: impl FnOnce(&mut Heap) -> Cell) -> Error {
    let mut heap = Heap::default();
    let culprit = culprit(&mut heap);
    let formal = heap.compound(name, &[Atom::new(kind).into(), culprit]);
    Fault::Formal(Record::new(&heap, formal)).into()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
}

impl Comparison {
    pub fn name(self) -> &'static str {
        match self {
            Comparison::Equal => "=:=",
            Comparison::NotEqual => "=\\=",
            Comparison::Less => "<",
            Comparison::Greater => ">",
            Comparison::LessOrEqual => "=<",
            Comparison::GreaterOrEqual => ">=",
        }
    }

    /// Whether the result of [`Number::compare`] passes this test.
    #[inline]
    pub fn holds(self, ordering: Option<Ordering>) -> bool {
        let Some(ordering) = ordering else { return self == Comparison::NotEqual };
        match self {
            Comparison::Equal => ordering.is_eq(),
            Comparison::NotEqual => ordering.is_ne(),
            Comparison::Less => ordering.is_lt(),
            Comparison::Greater => ordering.is_gt(),
            Comparison::LessOrEqual => ordering.is_le(),
            Comparison::GreaterOrEqual => ordering.is_ge(),
        }
    }
}
