//! Comparing terms, and the cautious kinds of unification.

use std::cmp::Ordering;

use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::term::{
    Atom, Cell, Fault, PlaceMap, Terms, atom, identical, is_variant, paced, standard_order, term_variables,
};

builtins! {
    "==(@Left, @Right)", Pure, Semidet, |machine, [left, right]| Ok(identical(&machine.heap, left, right)),
        "The terms are identical.";
    "\\==(@Left, @Right)", Pure, Semidet, |machine, [left, right]| Ok(!identical(&machine.heap, left, right)),
        "The terms are not identical.";
    "@<(@Left, @Right)", Pure, Semidet, test(Ordering::is_lt), "Left is before Right in the standard order.";
    "@>(@Left, @Right)", Pure, Semidet, test(Ordering::is_gt), "Left is after Right in the standard order.";
    "@=<(@Left, @Right)", Pure, Semidet, test(Ordering::is_le), "Left is not after Right in the standard order.";
    "@>=(@Left, @Right)", Pure, Semidet, test(Ordering::is_ge), "Left is not before Right in the standard order.";
    "compare(-Order:atom, @Left, @Right)", Pure, Semidet, compare, "Order is <, = or >, by the standard order.";
    "=@=(@Left, @Right)", Pure, Semidet, |machine, [left, right]| Ok(is_variant(&machine.heap, left, right)),
        "The terms are the same but for the names of their variables.";
    "\\=@=(@Left, @Right)", Pure, Semidet, |machine, [left, right]| Ok(!is_variant(&machine.heap, left, right)),
        "The terms differ in more than the names of their variables.";
    "?=(@Left, @Right)", Pure, Semidet, is_decided, "No later binding can change whether the terms are identical.";
    "same_term(@Left, @Right)", Pure, Semidet, same_term, "The terms are one and the same in memory.";
    "unify_with_occurs_check(?Left, ?Right)", Pure, Semidet, unify_with_occurs_check,
        "Unifies the terms, unless that would make a cyclic term.";
    "subsumes_term(@General, @Specific)", Pure, Semidet, subsumes_term,
        "Binding variables of General alone can make it identical to Specific.";
}

fn test(holds: impl Fn(Ordering) -> bool) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [left, right]| Ok(holds(standard_order(&machine.heap, left, right, machine.is_iso())))
}

fn compare(machine: &mut Machine, [order, left, right]: [Cell; 3]) -> Outcome {
    let symbols = [atom!("<"), Atom::EQUALS, atom!(">")];
    if !order.is_var() && !symbols.contains(&machine.atom_argument(order)?) {
        return Err(Fault::Domain("order", order).into());
    }
    let ordering = standard_order(&machine.heap, left, right, machine.is_iso());
    Ok(machine.unify(order, symbols[(ordering as isize + 1) as usize].into()))
}

fn is_decided(machine: &mut Machine, [left, right]: [Cell; 2]) -> Outcome {
    Ok(identical(&machine.heap, left, right) || !machine.tentatively(|machine| machine.unify(left, right)))
}

fn same_term(machine: &mut Machine, [left, right]: [Cell; 2]) -> Outcome {
    Ok(left == right || left.is_atomic() && identical(&machine.heap, left, right))
}

fn unify_with_occurs_check(machine: &mut Machine, [left, right]: [Cell; 2]) -> Outcome {
    Ok(machine.unify_finitely(left, right) == Ok(true))
}

fn subsumes_term(machine: &mut Machine, [general, specific]: [Cell; 2]) -> Outcome {
    let variables = term_variables(&machine.heap, specific);
    Ok(machine.tentatively(|machine| {
        let mut distinct = PlaceMap::default();
        machine.unify(general, specific)
            && paced(variables).all(|variable| {
                let value = machine.heap.deref(variable);
                value.is_var() && *distinct.entry(value).or_insert(variable) == variable
            })
    }))
}
