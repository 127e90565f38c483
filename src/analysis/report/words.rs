//! Patterns and attributes in words.

use crate::analysis::Attribute;
use crate::analysis::graph::Node;
use crate::analysis::shape::{Argument, Kinds, Shape};
use crate::syntax::quoted_atom;
use crate::term::{Cell, Functor};

/// Larger sets come first, so that they are named in place of their members.
const KINDS: [(Kinds, &str); 10] = [
    (Kinds::ATOMIC, "atomic"),
    (Kinds::COMPOUND, "compound"),
    (Kinds::NUMBER, "number"),
    (Kinds::INTEGER, "integer"),
    (Kinds::FLOAT, "float"),
    (Kinds::ATOM, "atom"),
    (Kinds::NAME, "atom"),
    (Kinds::STRING, "string"),
    (Kinds::NIL, "{[]}"),
    (Kinds::STRUCTURE, "compound"),
];

pub fn attribute(attribute: Attribute) -> &'static str {
    match attribute {
        Attribute::Nondet => "NONDET",
        Attribute::Semidet => "SEMIDET",
        Attribute::Other => "OTHER",
    }
}

pub fn indicator(functor: Functor) -> String {
    format!("{}/{}", suffixed(functor, ""), functor.arity())
}

/// The functor's name with a suffix, quoted if need be.
pub fn suffixed(functor: Functor, suffix: &str) -> String {
    quoted_atom(&format!("{}{suffix}", functor.name())).to_string()
}

/// `name(argument, ...)`.
pub fn applied(name: &str, arguments: impl Iterator<Item = String>, separator: &str) -> String {
    let arguments: Vec<_> = arguments.collect();
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(separator)) }
}

pub fn call_pattern(functor: Functor, node: &Node) -> String {
    let arguments = node.pattern.iter().map(|argument| match argument {
        Argument::Free => "free".to_owned(),
        Argument::Shape(known) => shape(known),
    });
    applied(&suffixed(functor, ""), arguments, ", ")
}

pub fn exit_pattern(functor: Functor, node: &Node) -> String {
    let Some(exit) = &node.summary.exit else { return "never".to_owned() };
    let arguments = exit.iter().zip(node.pattern.iter()).map(|(exit, call)| match exit.same_as {
        Some(at) if !exit.shape.ground => format!("=A{}", usize::from(at) + 1),
        _ => shape(&exit.shape.meet(call.shape()).unwrap_or(exit.shape)),
    });
    applied(&suffixed(functor, ""), arguments, ", ")
}

fn shape(shape: &Shape) -> String {
    if shape.is_list() && shape.kinds.meets(Kinds::PAIR) {
        return format!("list({})", kinds(shape.elements, shape.ground));
    }
    let Some(keys) = shape.keys() else { return kinds(shape.kinds, shape.ground) };
    let mut keys: Vec<_> = keys.iter().map(|&cell| (cell.as_int(), key(cell))).collect();
    keys.sort();
    let keys: Vec<_> = keys.into_iter().map(|(_, text)| text).collect();
    let prefix = if shape.ground && shape.kinds.meets(Kinds::COMPOUND) { "ground " } else { "" };
    format!("{prefix}{{{}}}", keys.join(","))
}

fn kinds(kinds: Kinds, ground: bool) -> String {
    let mut names = Vec::new();
    let mut named = Kinds::NONE;
    for (part, name) in KINDS {
        if part.within(kinds) && !part.meets(named) {
            named = named | part;
            names.push(name);
        }
    }
    match (named == kinds && kinds != Kinds::NONVAR, ground) {
        (true, true) if kinds.meets(Kinds::COMPOUND) => format!("ground {}", names.join("|")),
        (true, _) => names.join("|"),
        (false, true) => "ground".to_owned(),
        (false, false) => if kinds == Kinds::ANY { "any" } else { "nonvar" }.to_owned(),
    }
}

fn key(key: Cell) -> String {
    match (key.as_int(), key.as_atom()) {
        (Some(value), _) => value.to_string(),
        (_, Some(name)) => suffixed(Functor::new(name, 0), ""),
        _ => indicator(Functor::from_header(key)),
    }
}
