//! A test for each row of the comparison in Appendix C of Márquez Flores's thesis.

use crate::support::{Run, check};

const SORTING: &str = include_str!("../../../examples/sorting_modules.pl");
const BAG: &str = "
    módulo(bag, parms(null), cuerpo((has(X) :- kept(X)), kept(a))).
    mod_defi(bag, pred_expo(has(_))).";

#[test]
fn components() {
    check(
        BAG,
        &[("call(bag, has(X))", "a"), ("call(bag, kept(_))", "error: existence_error(procedure,kept/1)")],
    );
}

#[test]
fn views() {
    let program = "
        mod_defi(stack, pred_expo(push(_, _, _))). mod_defi(sequence, pred_expo(prepend(_, _, _))).
        módulo(list, parms(null), cuerpo(cons(X, Xs, [X|Xs]))).
        mapea(list : stack, map([cons/3 : push/3])). mapea(list : sequence, map([cons/3 : prepend/3])).";
    check(program, &[("list:(push(1, [], S), prepend(2, S, X))", "[2,1]")]);
}

#[test]
fn multiple_implementations() {
    let goal = "findall(At, (member(M, [bubble, insertion]), call(search(M), position([3,1,2], 3, At))), X)";
    check(SORTING, &[(goal, "[3,3]")]);
}

#[test]
fn parametrised_modules() {
    let program = format!("{SORTING} downwards(List, Sorted) :- sort(0, @>=, List, Sorted).");
    check(
        &program,
        &[
            ("adapter(downwards/2):sorted([1,3,2], X)", "[3,2,1]"),
            ("adapter(msort/2):sorted([2,1], X)", "[1,2]"),
        ],
    );
}

#[test]
fn composition() {
    let program = format!(
        "{SORTING}
        módulo(turned, parms(sorting), cuerpo((backwards(L, R) :- sorted(L, S), reverse(S, R)))).
        mapea(turned : sorting, map([backwards/2 : sorted/2]))."
    );
    check(
        &program,
        &[
            ("call(turned(bubble), sorted([2,3,1], X))", "[3,2,1]"),
            ("call(search(turned(turned(adapter(msort/2)))), position([2,3,1], 3, X))", "3"),
        ],
    );
}

#[test]
fn parametrised_declarations() {
    let program = "
        mod_defi(tree, pred_expo(root(_))). mod_defi(avl, impo(tree), pred_expo(height(_))).
        mod_defi(other, pred_expo([])).
        mod_defi(heap(tree), pred_expo(least(_))).
        mod_defi(counted(Any), impo(Any), pred_expo(size(_))).
        módulo(a, parms(null), cuerpo(root(r), height(h), least(l))). mapea(a : heap(avl), map([])).
        módulo(b, parms(null), cuerpo(root(r), height(h), size(s))). mapea(b : counted(tree), map([])).
        módulo(c, parms(null), cuerpo(least(l))). mapea(c : heap(other), map([])).
        mod_defi(client, pred_expo(use(_))).
        módulo(client, parms(heap(tree)), cuerpo((use(R-L) :- root(R), least(L)))).";
    check(
        program,
        &[
            ("a:(root(A), height(B), least(C)), X = [A,B,C]", "[r,h,l]"),
            ("b:(root(A), size(B)), X = [A,B]", "[r,s]"),
            ("b:height(_)", "error: existence_error(procedure,height/1)"),
            ("c:true", "error: domain_error(subdeclaration,other)"),
            ("client(a):use(X)", "r-l"),
        ],
    );
}

#[test]
fn modules_as_types() {
    let program = format!(
        "{SORTING}{BAG}
        mod_defi(tree, pred_expo(leaf(_), is_leaf(_))).
        módulo(tree, parms(null), cuerpo(fun(leaf/0), leaf(leaf), is_leaf(leaf)))."
    );
    check(
        &program,
        &[
            ("call(search(bag), true)", "error: existence_error(view,bag:sorting)"),
            ("tree:(leaf(X), is_leaf(X))", "leaf"),
            ("tree:is_leaf(leaf)", "false"),
        ],
    );
}

#[test]
fn import() {
    let program = format!(
        "{BAG} liked(a).
        mod_defi(shop, impo(bag, liked/1), pred_expo(offer(_))).
        módulo(shop, parms(null), cuerpo((offer(X) :- has(X), liked(X))))."
    );
    check(&program, &[("call(shop, offer(X))", "a")]);
}

#[test]
fn subdeclarations() {
    let program = "
        mod_defi(queue, pred_expo(front(_, _))).
        mod_defi(deque, impo(queue), pred_expo(back(_, _))).
        módulo(list, parms(null), cuerpo(head([X|_], X), (back(L, X) :- last(L, X)))).
        mapea(list : deque, map([head/2 : front/2])).
        módulo(only, parms(null), cuerpo(front([X|_], X))). mapea(only : queue, map([])).
        mod_defi(first, pred_expo(of(_, _))). módulo(first, parms(queue), cuerpo((of(L, X) :- front(L, X)))).
        mod_defi(final, pred_expo(of(_, _))). módulo(final, parms(deque), cuerpo((of(L, X) :- back(L, X)))).";
    check(
        program,
        &[
            ("list:front([1,2], X)", "1"),
            ("first(list):of([1,2], X)", "1"),
            ("final(list):of([1,2], X)", "2"),
            ("final(only):of([1,2], _)", "error: existence_error(view,only:deque)"),
        ],
    );
}

#[test]
fn opening_a_module() {
    check(
        BAG,
        &[
            ("has(_)", "error: existence_error(procedure,has/1)"),
            ("accexprmod([bag]), accexprmod([bag]), assert(bag, kept(b)), findall(Y, has(Y), X)", "[a,b]"),
            ("kept(X)", "a"),
        ],
    );
}

#[test]
fn libraries() {
    let run = Run::program(":- include(sorting).").file("sorting.pl", SORTING).file("bags.pl", BAG);
    run.check(&[("insertion:sorted([2,1], X)", "[1,2]"), ("accexprmodarch([bag], bags), has(X)", "a")]);
}

#[test]
fn dynamic_modification() {
    check(
        BAG,
        &[
            ("assert(bag, has(b)), retract(bag, kept(a)), findall(Y, bag:has(Y), X)", "[b]"),
            ("retract(módulo(bag, _, _)), bag:has(_)", "error: existence_error(module,bag)"),
            ("assertz(módulo(bag, parms(null), cuerpo(has(c)))), findall(Y, bag:has(Y), X)", "[c]"),
        ],
    );
}

#[test]
fn contextual_reasoning() {
    let goal = "findall(City, (member(U, [lisbon, mexico]), U >> report >> cities(City, _)), X)";
    check(include_str!("../../../examples/contexts.pl"), &[(goal, "[lisboa,méxico]")]);
}
