//! The clauses through which plain code enters a typed predicate:
//!
//! ```prolog
//! p(T)(A, B) :-
//!     '$enter_typed'(p(A, B), [T], Progress),
//!     unchecked_p(A, B, T),
//!     '$leave_typed'(p(A, B), [T], Progress).
//! ```
//!
//! The plain name has the same clause, with a `T` that its caller cannot see.

use std::sync::Arc;

use super::checks::conjunction;
use super::signature::Signatures;
use super::unchecked;
use crate::database::{Clause, Database, End, PredicateId, Space};
use crate::term::{Atom, Cell, Functor, Heap, Record, atom};

/// Defines the entries of all typed predicates, and gives their predicates.
pub(super) fn install(
    database: &mut Database,
    signatures: &Signatures,
    shows_parameters: bool,
) -> Vec<PredicateId> {
    let typed_names = signatures.iter().map(|(predicate, _)| (predicate, predicate));
    let mut entries = Vec::new();
    for (name, predicate) in typed_names.chain(signatures.plain_names()) {
        let Some(signature) = signatures.get(predicate) else { continue };
        let term = clause(name, predicate, signature.parameters, name == predicate || shows_parameters);
        let entry = database.intern(Space::System, name);
        database.add_clause(entry, Arc::new(Clause { term, place: None }), End::Back);
        entries.push(entry);
    }
    entries
}

fn clause(name: Functor, predicate: Functor, parameters: usize, infers: bool) -> Record {
    let mut heap = Heap::default();
    let variables: Vec<Cell> = (0..predicate.arity()).map(|_| heap.variable()).collect();
    let (types, arguments) = variables.split_at(parameters);
    let head = heap.compound(name.name(), &variables[variables.len() - name.arity()..]);
    let call = heap.compound(predicate.name(), arguments);
    let (type_list, progress) = (heap.list(types), heap.variable());
    let infers = if infers { Atom::TRUE } else { Atom::FALSE };
    let goals = [
        heap.compound(atom!("$enter_typed"), &[call, type_list, infers.into(), progress]),
        heap.compound(unchecked(predicate).name(), &[arguments, types].concat()),
        heap.compound(atom!("$leave_typed"), &[call, type_list, progress]),
    ];
    let body = conjunction(&mut heap, &goals);
    let clause = heap.compound(Atom::NECK, &[head, body]);
    Record::new(&heap, clause)
}
