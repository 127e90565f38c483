//! Tests of what kind of term something is.

use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::term::{BoxKind, Cell, Heap, Tag, is_acyclic, is_ground, list_length};

builtins! {
    "var(@Term)", Pure, Semidet, test(|_, term| term.is_var()), "Term is an unbound variable.";
    "nonvar(@Term:nonvar)", Pure, Semidet, test(|_, term| !term.is_var()), "Term is not an unbound variable.";
    "atom(@Term:atom)", Pure, Semidet, test(|_, term| term.tag() == Tag::Atom), "Term is an atom.";
    "number(@Term:number)", Pure, Semidet, test(|heap, term| is_integer(heap, term) || is_float(heap, term)),
        "Term is an integer or a float.";
    "integer(@Term:int)", Pure, Semidet, test(is_integer), "Term is an integer.";
    "rational(@Term:int)", Pure, Semidet, test(is_integer), "Term is an integer: there are no other rationals.";
    "float(@Term:float)", Pure, Semidet, test(is_float), "Term is a float.";
    "string(@Term:string)", Pure, Semidet, test(|heap, term| is_box(heap, term, BoxKind::String)),
        "Term is a string.";
    "atomic(@Term:atomic)", Pure, Semidet, test(|_, term| term.is_atomic()),
        "Term is an atom, a number or a string.";
    "compound(@Term:nonvar)", Pure, Semidet, test(|_, term| term.is_compound()), "Term has arguments.";
    "callable(@Term:nonvar)", Pure, Semidet, test(|_, term| term.is_callable()), "Term is an atom or a compound.";
    "is_list(@Term:list)", Pure, Semidet, test(|heap, term| list_length(heap, term).1 == Cell::NIL),
        "Term is a list that ends in [].";
    "ground(@Term:ground)", Pure, Semidet, test(is_ground), "Term has no unbound variables.";
    "acyclic_term(@Term)", Pure, Semidet, test(is_acyclic), "Term is finite.";
    "cyclic_term(@Term:nonvar)", Pure, Semidet, test(|heap, term| !is_acyclic(heap, term)),
        "Some part of Term contains itself.";
}

fn test(holds: impl Fn(&Heap, Cell) -> bool) -> impl Fn(&mut Machine, [Cell; 1]) -> Outcome {
    move |machine, [term]| Ok(holds(&machine.heap, term))
}

fn is_integer(heap: &Heap, term: Cell) -> bool {
    term.tag() == Tag::Int || is_box(heap, term, BoxKind::BigInt)
}

fn is_float(heap: &Heap, term: Cell) -> bool {
    is_box(heap, term, BoxKind::Float)
}

fn is_box(heap: &Heap, term: Cell, kind: BoxKind) -> bool {
    term.tag() == Tag::Boxed && heap[term.index()].as_box_header().is_some_and(|(found, _)| found == kind)
}
