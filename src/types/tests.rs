//! Inclusion, intersection and least types against a naive reading of random definitions.

use std::sync::Arc;

use fastrand::Rng;

use super::definition::define_all;
use super::{Scope, Stage, Statement, Type, Universe};
use crate::database::Clause;
use crate::syntax::{Syntax, read_one};
use crate::term::{Atom, Cell, Heap, Record, Term, Terms};

const DEFINED: usize = 5;

/// A type is numbered: `t0` to `t4`, then these.
const BUILT_IN: [&str; 3] = ["entero", "car", "atom"];

#[derive(Clone, Copy, Debug)]
enum Alternative {
    Constant(&'static str),
    Range(i64, i64),
    Unary(usize),
    Binary(usize, usize),
    Subtype(usize),
}

#[derive(Debug)]
struct Grammar(Vec<Vec<Alternative>>);

#[test]
fn inclusion_and_intersection_agree_with_membership() {
    let (mut included, mut disjoint) = (0, 0);
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let (grammar, mut heap) = (Grammar::random(&mut random), Heap::default());
        let (mut universe, types) = grammar.define();
        let mut values = Vec::new();
        for of in (0..types.len()).cycle().take(600) {
            values.extend(grammar.value(of, random.usize(..6), &mut random, &mut heap));
        }
        let has = |of| values.iter().map(|&value| grammar.has(of, &heap, value)).collect();
        let members: Vec<Vec<bool>> = (0..types.len()).map(has).collect();
        let members_of = |universe: &mut Universe, of: Type| -> Vec<bool> {
            values
                .iter()
                .map(|&it| universe.fit(heap.cells(), (it, of), Stage::Run, &mut vec![]).is_ok())
                .collect()
        };
        for one in 0..types.len() {
            assert_eq!(members_of(&mut universe, types[one]), members[one], "{one} of {grammar:?}");
            for other in (0..types.len()).filter(|&other| other != one) {
                let context = format!("{one} and {other} of {grammar:?}");
                let common: Vec<bool> =
                    members[one].iter().zip(&members[other]).map(|(a, b)| a & b).collect();
                let includes = universe.includes(types[one], types[other]);
                assert_eq!(includes, common == members[other], "{context}");
                let intersection = universe.intersection(types[one], types[other]);
                assert_eq!(intersection.is_some(), common.contains(&true), "{context}");
                if let Some(intersection) = intersection.filter(|_| one < other) {
                    assert_eq!(members_of(&mut universe, intersection), common, "{context}");
                }
                check_bound(&mut universe, [types[one], types[other]], &types, &context);
                included += usize::from(includes);
                disjoint += usize::from(intersection.is_none());
            }
        }
    }
    assert!(included > 100 && disjoint > 100, "the grammars must exercise both answers");
}

/// The bound contains both types, and no smaller defined type does.
fn check_bound(universe: &mut Universe, pair: [Type; 2], defined: &[Type], context: &str) {
    let bound = universe.least_upper_bound(&pair);
    assert!(pair.iter().all(|&member| universe.includes(bound, member)), "{context}");
    for &rival in defined {
        if pair.iter().all(|&member| universe.includes(rival, member)) {
            assert!(universe.includes(rival, bound) || !universe.includes(bound, rival), "{context}");
        }
    }
}

impl Grammar {
    fn random(random: &mut Rng) -> Grammar {
        let definition = |own: usize| {
            let [a, b, c] = [(); 3].map(|()| random.usize(..DEFINED + BUILT_IN.len()));
            let [one, other] = [(); 2].map(|()| random.usize(own + 1..DEFINED + BUILT_IN.len()));
            let low = random.i64(0..3);
            let mut alternatives = vec![
                Alternative::Constant("a"),
                Alternative::Constant("bc"),
                Alternative::Range(low, low + random.i64(0..2)),
                Alternative::Unary(a),
                Alternative::Binary(b, c),
                Alternative::Subtype(one),
                Alternative::Subtype(other),
            ];
            random.shuffle(&mut alternatives);
            alternatives.truncate(random.usize(1..4));
            alternatives
        };
        Grammar((0..DEFINED).map(definition).collect())
    }

    fn define(&self) -> (Universe, Vec<Type>) {
        let name = |of: usize| of.checked_sub(DEFINED).map_or(format!("t{of}"), |at| BUILT_IN[at].into());
        let text = |alternative: &Alternative| match *alternative {
            Alternative::Constant(text) => text.into(),
            Alternative::Range(low, high) => format!("{low}..{high}"),
            Alternative::Unary(of) => format!("f({})", name(of)),
            Alternative::Binary(left, right) => format!("g({}, {})", name(left), name(right)),
            Alternative::Subtype(of) => format!("sub({})", name(of)),
        };
        let (syntax, mut heap) = (Syntax::default(), Heap::default());
        let mut statements = Vec::new();
        for (of, alternatives) in self.0.iter().enumerate() {
            let right = alternatives.iter().map(text).collect::<Vec<_>>().join("; ");
            let term = read_one(&format!("{} ::= {right}", name(of)), &syntax, &mut heap).unwrap().term;
            let clause = Clause { term: Record::new(&heap, term), place: None };
            statements.push(Statement::unnamed(Arc::new(clause)));
        }
        let mut universe = define_all(&mut statements);
        let read = |of| universe.read(&[], Atom::new(&name(of)).into(), &mut Scope::global()).unwrap();
        let types = (0..DEFINED + BUILT_IN.len()).map(read).collect();
        (universe, types)
    }

    fn has(&self, of: usize, heap: &Heap, value: Cell) -> bool {
        let view = heap.view(value);
        let Some(alternatives) = self.0.get(of) else {
            return match (BUILT_IN[of - DEFINED], view) {
                ("entero", Term::Int(_)) | ("atom", Term::Atom(_)) => true,
                ("car", Term::Atom(atom)) => atom.text().len() == 1,
                _ => false,
            };
        };
        alternatives.iter().any(|alternative| match (*alternative, &view) {
            (Alternative::Constant(text), Term::Atom(atom)) => *atom.text() == *text,
            (Alternative::Range(low, high), Term::Int(value)) => (low..=high).contains(value),
            (Alternative::Unary(of), Term::Compound(_, [part])) => self.has(of, heap, *part),
            (Alternative::Binary(a, b), Term::Compound(_, [left, right])) => {
                self.has(a, heap, *left) && self.has(b, heap, *right)
            }
            (Alternative::Subtype(of), _) => self.has(of, heap, value),
            _ => false,
        })
    }

    /// A random value of a type, unless the choices made lead deeper than `depth`.
    fn value(&self, of: usize, depth: usize, random: &mut Rng, heap: &mut Heap) -> Option<Cell> {
        let Some(alternatives) = self.0.get(of) else {
            return Some(match BUILT_IN[of - DEFINED] {
                "entero" => Cell::int(random.i64(0..6)),
                "car" => Atom::new(random.choice(["a", "z"])?).into(),
                _ => Atom::new(random.choice(["a", "z", "bc", "yz"])?).into(),
            });
        };
        let (name, parts) = match *random.choice(alternatives)? {
            Alternative::Constant(text) => return Some(Atom::new(text).into()),
            Alternative::Range(low, high) => return Some(Cell::int(random.i64(low..=high))),
            Alternative::Subtype(of) => return self.value(of, depth, random, heap),
            Alternative::Unary(of) => ("f", vec![of]),
            Alternative::Binary(left, right) => ("g", vec![left, right]),
        };
        let parts = parts.into_iter().map(|of| self.value(of, depth.checked_sub(1)?, random, heap));
        let parts: Vec<Cell> = parts.collect::<Option<_>>()?;
        Some(heap.compound(Atom::new(name), &parts))
    }
}
