//! Inferring the declarations that were left out.
//!
//! An argument gets the least type that contains what every clause has there. Predicates call each
//! other, so all start from the empty type and grow until none changes.

use rustc_hash::FxHashMap;

use super::signature::{Signature, Signatures};
use super::typing::Typer;
use super::{Type, Universe};
use crate::database::{Database, Form};
use crate::term::{Atom, Bulky, Cell, Functor, Terms, heedful};

/// An argument whose type has grown so often, as one of ever deeper lists would, is `any`.
const MOST_GROWTH: usize = 8;

/// A predicate without a declaration, and its clauses, each with its module.
pub(super) type Undeclared = (Functor, Bulky<(Form, Atom)>);

pub(super) fn infer(
    universe: &mut Universe,
    signatures: &mut Signatures,
    database: &Database,
    predicates: &[Undeclared],
) {
    let mut estimates: Vec<Vec<(Type, usize)>> =
        predicates.iter().map(|(predicate, _)| vec![(Type::NOTHING, 0); predicate.arity()]).collect();
    let mut order: Vec<usize> = (0..predicates.len()).collect();
    for &index in &order {
        signatures.insert(predicates[index].0, inferred(estimates[index].iter().map(|&(of, _)| of)));
    }
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        // Going back and forth suits programs written from the top down as well as from the bottom up.
        order.reverse();
        for &index in &order {
            let (predicate, clauses) = &predicates[index];
            let mut typer = Typer { universe, signatures, database };
            let heads: Vec<Vec<Type>> =
                heedful(clauses.iter()).map(|(form, module)| head_types(&mut typer, form, *module)).collect();
            for (position, (estimate, growth)) in estimates[index].iter_mut().enumerate() {
                let types: Vec<Type> =
                    std::iter::once(*estimate).chain(heads.iter().map(|head| head[position])).collect();
                let bound = universe.least_upper_bound(&types);
                if bound != *estimate && *growth <= MOST_GROWTH {
                    *estimate = if *growth == MOST_GROWTH { Type::ANY } else { bound };
                    *growth += 1;
                    has_grown = true;
                }
            }
            signatures.insert(*predicate, inferred(estimates[index].iter().map(|&(of, _)| of)));
        }
    }
    for ((predicate, _), estimate) in predicates.iter().zip(estimates) {
        let widened = estimate.into_iter().map(|(of, _)| universe.replace_part(of, Type::NOTHING, Type::ANY));
        signatures.insert(*predicate, inferred(widened));
    }
}

pub(super) fn inferred(arguments: impl Iterator<Item = Type>) -> Signature {
    Signature { parameters: 0, arguments: arguments.collect(), is_inferred: true }
}

/// What each argument of a head can be, given the types that the body gives its variables.
fn head_types(typer: &mut Typer<'_>, form: &Form, module: Atom) -> Vec<Type> {
    let mut given: FxHashMap<Cell, Vec<Type>> = FxHashMap::default();
    let calls = typer.type_clause(form, None, module).map(|typing| typing.calls).unwrap_or_default();
    for (variable, of) in calls.into_iter().flatten().flat_map(|call| call.variables) {
        given.entry(variable).or_default().extend((of != Type::ANY).then_some(of));
    }
    given.retain(|_, types| !types.is_empty());
    let universe = &mut *typer.universe;
    let bounds: FxHashMap<Cell, Type> =
        given.into_iter().map(|(variable, types)| (variable, universe.least_upper_bound(&types))).collect();
    let type_of = |variable| bounds.get(&variable).copied().unwrap_or(Type::UNKNOWN);
    form.head.iter().map(|&argument| universe.pattern(form.terms.cells(), argument, &type_of)).collect()
}
