//! Seeded tests of the reader and the writer against each other.

use fastrand::Rng;

use super::*;
use crate::term::{Atom, Cell, Heap, is_variant};

const NAMES: &[&str] = &[
    "a", "e", "f", "mod", "is", "dynamic", "-", "+", "*", "/", "\\", "\\+", "=", ":-", "^", ";", "!", ",",
    "|", ".", "[]", "{}", "", " ", "A", "_", "0", "a b", "it's", "\"", "\n", "\0", "/*", "%", "é", "É", "→",
    "$VAR",
];
const SPECIFIERS: &[&str] = &["fx", "fy", "xfx", "xfy", "yfx", "xf", "yf"];
const FRAGMENTS: &[&str] = &[
    "(", ")", "[", "]", "{", "}", ",", "|", ".", ". ", " ", "\n", "'", "\"", "`", "\\", "\\x", "\\u", "0'",
    "0x", "1", "1.0e", "36'", "_", "X", "%", "/*", "*/", "$", "\u{A0}", "’", "😀",
];

#[test]
fn what_is_written_with_quotes_is_read_back() {
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let syntax = random_syntax(&mut random);
        for _ in 0..30 {
            let mut heap = Heap::default();
            let variables = [heap.variable(), heap.variable()];
            let term = random_term(&mut random, &mut heap, &syntax, &variables, 4);
            let (ignore_ops, spacing) = (random.u8(..8) == 0, random.bool());
            let text =
                syntax.write(&heap, term, &WriteOptions { ignore_ops, spacing, ..WriteOptions::CANONICAL });
            let read = read_one(&text, &syntax, &mut heap);
            let is_same = read.as_ref().is_ok_and(|read| is_variant(&heap, term, read.term));
            let canonical = syntax.write(&heap, term, &WriteOptions::CANONICAL);
            assert!(
                is_same,
                "seed {seed}, {:?}: {canonical} was written {text} {:?}",
                syntax.dialect,
                read.err()
            );
        }
    }
}

#[test]
fn any_text_is_read_to_its_end() {
    for seed in 0..1500 {
        let mut random = Rng::with_seed(seed);
        let syntax = Syntax::new([Dialect::Default, Dialect::Iso, Dialect::Bim][random.usize(..3)]);
        let pieces = if random.bool() { FRAGMENTS.to_vec() } else { [FRAGMENTS, NAMES].concat() };
        let text: String = (0..random.usize(..20)).map(|_| pick(&mut random, &pieces)).collect();
        let (mut reader, mut heap) = (Reader::new(&text), Heap::default());
        let mut before = 0;
        while let Some(result) = reader.read(&syntax, &mut heap).transpose() {
            let position = result.map_or_else(|error| error.position, |read| read.position);
            assert_eq!(position, Position::START.after(&text[..position.offset]), "{text:?}");
            assert!(reader.position().offset > before, "no progress in {text:?}");
            before = reader.position().offset;
        }
        assert_eq!(reader.position().offset, text.len(), "{text:?}");
    }
}

fn pick<'a>(random: &mut Rng, texts: &[&'a str]) -> &'a str {
    texts[random.usize(..texts.len())]
}

/// Either dialect, with a few more operators. No name becomes both infix and postfix.
fn random_syntax(random: &mut Rng) -> Syntax {
    let mut syntax = Syntax::new(Dialect::Iso);
    for _ in 0..random.usize(..8) {
        let priority = Cell::int([0, 9, 200, 700, 999, 1000, 1200][random.usize(..7)]);
        let [specifier, name] = [SPECIFIERS, NAMES].map(|texts| Atom::new(pick(random, texts)).into());
        let _ = syntax.declare_operators(&Heap::default(), [priority, specifier, name]);
    }
    if random.bool() {
        syntax.set_dialect(Dialect::Default);
    }
    syntax
}

fn random_term(random: &mut Rng, heap: &mut Heap, syntax: &Syntax, variables: &[Cell], depth: usize) -> Cell {
    let name = pick(random, NAMES);
    match random.u8(..if depth == 0 { 6 } else { 20 }) {
        0 => variables[random.usize(..variables.len())],
        1 => heap.integer([0, 1, -1, i64::MIN, Cell::MAX_INT + 1, Cell::MIN_INT][random.usize(..6)]),
        2 => {
            heap.float(Some(f64::from_bits(random.u64(..))).filter(|value| value.is_finite()).unwrap_or(-0.0))
        }
        3 if !syntax.is_strict() => heap.string(name),
        3..6 => Atom::new(name).into(),
        kind => {
            let arity = [1, 1, 2, 2, 3][usize::from(kind) % 5];
            let arguments: Vec<Cell> =
                (0..arity).map(|_| random_term(random, heap, syntax, variables, depth - 1)).collect();
            heap.compound(Atom::new(name), &arguments)
        }
    }
}
