//! Comparing two terms. Every walk here ends on cyclic terms and is polynomial on shared ones.

use std::cmp::Ordering;

use dashu_int::IBig;
use smallvec::SmallVec;

use super::{Cell, Pace, PlaceMap, Revisits, Tag, Term, Terms};

/// The standard order: variables, numbers, strings, atoms, compounds.
///
/// Numbers go by value, a float before an equal integer. With `iso`, all floats precede all integers.
#[inline]
pub fn standard_order(terms: &(impl Terms + ?Sized), left: Cell, right: Cell, iso: bool) -> Ordering {
    let (left, right) = (terms.deref(left), terms.deref(right));
    if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
        return left.cmp(&right);
    }
    if left == right {
        return Ordering::Equal;
    }
    if !left.is_compound() || !right.is_compound() {
        return order_layers(terms, left, right, iso);
    }
    first_difference(terms, left, right, true, |left, right| order_layers(terms, left, right, iso))
}

/// `==`.
#[inline]
pub fn identical(terms: &(impl Terms + ?Sized), left: Cell, right: Cell) -> bool {
    let (left, right) = (terms.deref(left), terms.deref(right));
    if left == right || !left.is_pointer() || left.tag() != right.tag() {
        return left == right;
    }
    first_difference(terms, left, right, true, |left, right| sameness(same_leaf(terms, left, right))).is_eq()
}

/// `=@=`: whether a one-to-one renaming of variables makes the terms identical.
pub fn is_variant(terms: &(impl Terms + ?Sized), left: Cell, right: Cell) -> bool {
    let (mut forward, mut backward) = (PlaceMap::default(), PlaceMap::default());
    let mut pace = Pace::default();
    let corresponds = |left: Cell, right: Cell| {
        pace.step();
        sameness(if left.is_var() && right.is_var() {
            *forward.entry(left).or_insert(right) == right && *backward.entry(right).or_insert(left) == left
        } else {
            same_leaf(terms, left, right)
        })
    };
    first_difference(terms, left, right, false, corresponds).is_eq()
}

/// Compares by value, without rounding the integer. `None` if the float is not a number.
pub fn compare_integer_with_float(integer: &IBig, float: f64) -> Option<Ordering> {
    match IBig::try_from(float.trunc()) {
        Ok(whole) => Some(integer.cmp(&whole).then(0.0.partial_cmp(&float.fract())?)),
        Err(_) => 0.0.partial_cmp(&float),
    }
}

/// Walks two terms in step, and asks `judge` about each pair that is not two compounds of one functor.
#[inline]
fn first_difference(
    terms: &(impl Terms + ?Sized),
    left: Cell,
    right: Cell,
    skip_shared: bool,
    mut judge: impl FnMut(Cell, Cell) -> Ordering,
) -> Ordering {
    let mut revisits = Revisits::default();
    let mut pending: SmallVec<[(&[Cell], &[Cell]); 8]> = SmallVec::new();
    let (mut lefts, mut rights) = (std::slice::from_ref(&left), std::slice::from_ref(&right));
    loop {
        if lefts.is_empty() {
            let Some(outer) = pending.pop() else { return Ordering::Equal };
            (lefts, rights) = outer;
        }
        let (left, right) = (terms.deref(lefts[0]), terms.deref(rights[0]));
        (lefts, rights) = (&lefts[1..], &rights[1..]);
        if skip_shared && left == right {
            continue;
        }
        if left.is_compound()
            && let Some((functor, left_arguments)) = terms.callable(left)
            && let Some((other, right_arguments)) = terms.callable(right)
            && functor == other
        {
            if !left_arguments.is_empty() && !revisits.seen(left, right) {
                if !lefts.is_empty() {
                    pending.push((lefts, rights));
                }
                (lefts, rights) = (left_arguments, right_arguments);
            }
        } else if let unequal @ (Ordering::Less | Ordering::Greater) = judge(left, right) {
            return unequal;
        }
    }
}

fn sameness(same: bool) -> Ordering {
    if same { Ordering::Equal } else { Ordering::Less }
}

fn same_leaf(terms: &(impl Terms + ?Sized), left: Cell, right: Cell) -> bool {
    let both_boxed = left.tag() == Tag::Boxed && right.tag() == Tag::Boxed;
    left == right || both_boxed && terms.box_cells(left) == terms.box_cells(right)
}

/// Orders two terms by their outermost layers.
fn order_layers(terms: &(impl Terms + ?Sized), left: Cell, right: Cell, iso: bool) -> Ordering {
    if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
        return left.cmp(&right);
    }
    if let (Some((left, _)), Some((right, _))) = (terms.callable(left), terms.callable(right)) {
        let order = left.arity().cmp(&right.arity()).then_with(|| left.name().order_texts(right.name()));
        return order.then_with(|| left.name().order_modules(right.name()));
    }
    if let (Some(left), Some(right)) = (terms.string_bytes(left), terms.string_bytes(right)) {
        return left.cmp(right);
    }
    let (left, right) = (terms.view(left), terms.view(right));
    rank(&left, iso).cmp(&rank(&right, iso)).then_with(|| match (left, right) {
        (Term::Var(left), Term::Var(right)) => left.index().cmp(&right.index()),
        (Term::Float(left), Term::Float(right)) => {
            right.is_nan().cmp(&left.is_nan()).then(left.total_cmp(&right))
        }
        (integer, Term::Float(float)) => order_mixed(integer, float),
        (Term::Float(float), integer) => order_mixed(integer, float).reverse(),
        (left, right) => widen(left).cmp(&widen(right)),
    })
}

fn rank(term: &Term<'_>, iso: bool) -> u8 {
    match term {
        Term::Var(_) => 0,
        Term::Float(_) if iso => 1,
        Term::Float(_) | Term::Int(_) | Term::BigInt(_) => 2,
        Term::String(_) => 3,
        Term::Atom(_) | Term::Compound(..) => 4,
    }
}

/// Not-a-number precedes every other number.
fn order_mixed(integer: Term<'_>, float: f64) -> Ordering {
    let by_value = widen(integer).and_then(|integer| compare_integer_with_float(&integer, float));
    by_value.unwrap_or(Ordering::Equal).then(Ordering::Greater)
}

fn widen(term: Term<'_>) -> Option<IBig> {
    match term {
        Term::Int(value) => Some(value.into()),
        Term::BigInt(value) => Some(value),
        _ => None,
    }
}
