//! The clauses through which plain code enters a typed predicate:
//!
//! ```prolog
//! p(T)(A, B) :-
//!     '$enter_typed'(p(A, B), [T], true, Progress),
//!     unchecked_p(A, B, T),
//!     '$leave_typed'(p(A, B), [T], Progress).
//! ```
//!
//! The plain name has the same clause, with a `T` that its caller cannot see. The last goal is left out
//! where the analysis proves the answer ground, since typed clauses keep their types.

use super::checks::{chain, conjunction};
use super::shape::Kinds;
use super::signature::{Signature, Signatures};
use super::{Type, Universe, unchecked};
use crate::term::{Atom, Cell, Functor, Heap, Record, atom};

/// The analysis is told of no more atoms than this one by one.
const MOST_CONSTANTS: usize = 8;

/// What the check on the way in found, as an integer that the check on the way out is given.
#[derive(Clone, Copy, Default)]
pub struct Progress(i64);

impl Progress {
    const UNBOUND_TYPES: i64 = 1;
    const INFERS: i64 = 2;
    /// No argument's type leaves room for `any`, so the complete ones are ground.
    const GROUND: i64 = 4;
    /// Besides, the others are distinct variables, so a ground answer needs no check.
    const APART: i64 = 8;

    /// Whether an argument was of its type, with no variable left in it.
    pub fn is_complete(self, position: usize) -> bool {
        self.0 & Progress::bit(position) != 0
    }

    pub fn note_complete(&mut self, position: usize) {
        self.0 |= Progress::bit(position);
    }

    pub fn has_unbound_types(self) -> bool {
        self.0 & Progress::UNBOUND_TYPES != 0
    }

    /// Whether the caller wants the unbound types inferred.
    pub fn infers(self) -> bool {
        self.0 & Progress::INFERS != 0
    }

    pub fn note_unbound_types(&mut self, infers: bool) {
        self.0 |= Progress::UNBOUND_TYPES | if infers { Progress::INFERS } else { 0 };
    }

    pub fn note_ground(&mut self, is_apart: bool) {
        self.0 |= Progress::GROUND | if is_apart { Progress::APART } else { 0 };
    }

    /// The arguments for which a cell has no bit are checked twice.
    fn bit(position: usize) -> i64 {
        if position < 54 { 16 << position } else { 0 }
    }
}

impl From<Cell> for Progress {
    fn from(cell: Cell) -> Progress {
        Progress(cell.as_int().unwrap_or_default())
    }
}

impl From<Progress> for Cell {
    fn from(progress: Progress) -> Cell {
        Cell::int(progress.0)
    }
}

/// What the program's clauses do with type parameters.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct ParameterUse {
    /// A plain goal is given one, which must then be inferred for plain calls too.
    pub shows: bool,
    /// A head holds for some types only, and so may bind one.
    pub binds: bool,
}

/// The entry of every typed predicate, under each of its names.
pub(super) fn entries(
    universe: &mut Universe,
    signatures: &Signatures,
    usage: ParameterUse,
) -> Vec<(Functor, Record)> {
    let typed_names = signatures.iter().map(|(predicate, _)| (predicate, predicate));
    let entry = |(name, predicate)| {
        let infers = name == predicate || usage.shows;
        Some((name, clause(universe, name, (predicate, signatures.get(predicate)?), infers, usage)))
    };
    typed_names.chain(signatures.plain_names()).filter_map(entry).collect()
}

fn clause(
    universe: &mut Universe,
    name: Functor,
    (predicate, signature): (Functor, &Signature),
    infers: bool,
    usage: ParameterUse,
) -> Record {
    let mut heap = Heap::default();
    let variables: Vec<Cell> = (0..predicate.arity()).map(|_| heap.variable()).collect();
    let (types, arguments) = variables.split_at(signature.parameters);
    let head = heap.compound(name.name(), &variables[variables.len() - name.arity()..]);
    let call = heap.compound(predicate.name(), arguments);
    let (type_list, progress) = (heap.list(types), heap.variable());
    let infers = if infers { Atom::TRUE } else { Atom::FALSE };
    let inner = heap.compound(unchecked(predicate).name(), &[arguments, types].concat());
    let leave = heap.compound(atom!("$leave_typed"), &[call, type_list, progress]);
    let checked = conjunction(&mut heap, &[inner, leave]);
    let proof =
        [heap.compound(atom!("$proved_ground"), &[call]), has_bits(&mut heap, progress, Progress::APART)];
    let proof = conjunction(&mut heap, &proof);
    let skip = heap.compound(Atom::ARROW, &[proof, Atom::TRUE.into()]);
    let exit = heap.compound(Atom::SEMICOLON, &[skip, leave]);
    let guarded =
        if usage.binds && !types.is_empty() { checked } else { conjunction(&mut heap, &[inner, exit]) };
    let guards = guards(universe, &mut heap, signature, arguments, progress);
    let mut branches: Vec<Cell> =
        guards.into_iter().map(|guard| heap.compound(Atom::ARROW, &[guard, guarded])).collect();
    branches.push(checked);
    let goals = [
        heap.compound(atom!("$enter_typed"), &[call, type_list, infers.into(), progress]),
        chain(&mut heap, Atom::SEMICOLON, &branches, Atom::FAIL),
    ];
    let body = conjunction(&mut heap, &goals);
    let clause = heap.compound(Atom::NECK, &[head, body]);
    Record::new(&heap, clause)
}

/// Tests for the usual modes: all arguments complete, all but the last, the first, or the last. Behind
/// each the analysis knows their types, whatever it knows of the caller.
fn guards(
    universe: &mut Universe,
    heap: &mut Heap,
    signature: &Signature,
    arguments: &[Cell],
    progress: Cell,
) -> Vec<Cell> {
    // Whether a type parameter is `any` is known only at the call.
    let needs_ground =
        signature.parameters > 0 && !signature.arguments.iter().any(|&of| universe.has_any(of));
    let mut claims = Vec::new();
    for (position, (&argument, &of)) in arguments.iter().zip(&*signature.arguments).enumerate() {
        if let Some(kinds) = kinds(universe, heap, of, true).filter(|_| Progress::bit(position) != 0) {
            let is_ground = if needs_ground || signature.parameters == 0 && !universe.has_any(of) {
                Atom::TRUE
            } else {
                Atom::FALSE
            };
            claims.push((position, heap.compound(atom!("$checked"), &[argument, kinds, is_ground.into()])));
        }
    }
    let prefix = |length: usize| claims.partition_point(|&(position, _)| position < length);
    let mut counts = [arguments.len(), arguments.len().saturating_sub(1).max(1), 1].map(prefix).to_vec();
    counts.dedup();
    let mut modes: Vec<&[(usize, Cell)]> = counts.into_iter().map(|count| &claims[..count]).collect();
    modes.extend(claims.len().checked_sub(1).filter(|&last| last > 0).map(|last| &claims[last..]));
    let guard = |claims: &[(usize, Cell)]| {
        let mask = claims.iter().map(|&(position, _)| Progress::bit(position)).sum::<i64>();
        let mut goals =
            vec![has_bits(heap, progress, mask | if needs_ground { Progress::GROUND } else { 0 })];
        goals.extend(claims.iter().map(|&(_, claim)| claim));
        conjunction(heap, &goals)
    };
    modes.into_iter().filter(|claims| !claims.is_empty()).map(guard).collect()
}

fn has_bits(heap: &mut Heap, progress: Cell, mask: i64) -> Cell {
    let masked = heap.compound(atom!("/\\"), &[progress, Cell::int(mask)]);
    heap.compound(atom!("=:="), &[masked, Cell::int(mask)])
}

/// What a value of the type can be, as the list that `'$checked'/3` takes. `None` if it can be anything.
fn kinds(universe: &mut Universe, heap: &mut Heap, of: Type, looks_inside: bool) -> Option<Cell> {
    let shape = universe.shape(of);
    if shape.is_any() || !shape.parameters.is_empty() {
        return None;
    }
    if let Some(element) = universe.element_type(of).filter(|_| looks_inside) {
        let elements = kinds(universe, heap, element, false).unwrap_or(atom!("any").into());
        let list = heap.compound(atom!("list"), &[elements]);
        return Some(heap.list(&[list]));
    }
    let has_many_atoms = shape.atoms.len() > MOST_CONSTANTS;
    let present = [
        (shape.kinds.contains(Kinds::INTEGER) || !shape.ranges.is_empty(), "int"),
        (shape.kinds.contains(Kinds::FLOAT), "float"),
        (shape.kinds.contains(Kinds::STRING), "string"),
        (shape.kinds.contains(Kinds::CHAR) || has_many_atoms, "atom"),
        (!shape.constructors.is_empty(), "compound"),
    ];
    let mut kinds: Vec<Cell> =
        present.into_iter().filter(|(has, _)| *has).map(|(_, name)| Atom::new(name).into()).collect();
    let constants = shape.atoms.iter().filter(|_| !has_many_atoms);
    kinds.extend(constants.map(|&atom| heap.compound(atom!("constant"), &[atom.into()])));
    Some(heap.list(&kinds))
}
