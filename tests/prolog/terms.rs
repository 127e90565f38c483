//! Built-ins that inspect, compare, copy and sort terms.

use crate::support::check;

#[test]
fn construction_and_inspection() {
    check(
        "",
        &[
            ("functor(T, f, 2), T = f(a, b)", "true"),
            ("functor([a], N, A), N == '.', X = A", "2"),
            ("functor(X, 1.5, 0)", "1.5"),
            ("functor(X, f, 10000000000)", "error: representation_error(max_arity)"),
            ("findall(N-A, arg(N, f(a, b), A), X)", "[1-a,2-b]"),
            ("arg(3, f(a, b), X)", "false"),
            ("arg(100000000000000000000, f(a), X)", "false"),
            ("f(a, 1) =.. X", "[f,a,1]"),
            ("X =.. [f|_]", "error: instantiation_error"),
            ("compound_name_arguments(X, f, [a])", "f(a)"),
            ("compound_name_arity(a, X, _)", "error: type_error(compound,a)"),
            ("copy_term(f(A, B, A), X), A = 1, B = 2, numbervars(X, 0, _)", "f(A,B,A)"),
            ("term_variables(f(A, g(B, A), C), X), A-B-C = 1-2-3", "[1,2,3]"),
            (r#"term_hash(f("a", 1.0), H), T =.. [f, "a", 1.0], term_hash(T, H)"#, "true"),
        ],
    );
}

#[test]
fn length_in_every_mode() {
    check(
        "",
        &[
            ("length([a, b], X)", "2"),
            ("length([a|T], 3), length(T, X)", "2"),
            ("length([a|_], X), X >= 3", "3"),
            ("length([a, b|_], 1)", "false"),
            ("length(_, -1)", "error: domain_error(not_less_than_zero,-1)"),
            ("length([a|b], X)", "error: type_error(list,[a|b])"),
            ("length(L, L)", "false"),
            ("catch(length(_, 10000000000), error(resource_error(_), _), X = refused)", "refused"),
        ],
    );
}

#[test]
fn standard_order_and_sorting() {
    check(
        "",
        &[
            (
                r#"msort([f(x), b, "s", 2, 1.0, 1, 0.5, g(a, b), a, 100000000000000000000], X)"#,
                r#"[0.5,1.0,1,2,100000000000000000000,"s",a,b,f(x),g(a,b)]"#,
            ),
            ("sort([c, a, b, a], X)", "[a,b,c]"),
            ("sort([3, -1, 2, 3], X)", "[-1,2,3]"),
            ("keysort([b-1, a-2, b-0, a-1], X)", "[a-2,a-1,b-1,b-0]"),
            ("keysort([a], X)", "error: type_error(pair,a)"),
            ("sort(1, @>=, [f(1, a), f(2, b), f(1, c)], X)", "[f(2,b),f(1,a),f(1,c)]"),
            ("sort(1, @>, [f(1, a), f(2, b), f(1, c)], X)", "[f(2,b),f(1,a)]"),
            ("sort([2, 1], @<, [f(a, g(2)), f(b, g(1))], X)", "[f(b,g(1)),f(a,g(2))]"),
            ("sort([a|_], X)", "error: instantiation_error"),
            ("compare(X, 9007199254740993, 9007199254740992.0)", ">"),
            ("compare(less, 1, 2)", "error: domain_error(order,less)"),
            ("f(A, B, A) =@= f(B, A, B)", "true"),
            ("f(A, B) =@= f(A, A)", "false"),
            ("G = g(A), f(G, A) =@= f(G, _)", "false"),
            ("subsumes_term(f(_, _), f(A, A))", "true"),
            ("subsumes_term(f(A, A), f(_, _))", "false"),
            ("unify_with_occurs_check(f(A, B), f(B, g(A)))", "false"),
            ("unify_with_occurs_check(f(X, a), f(g(B), B))", "g(a)"),
        ],
    );
}

#[test]
fn sorting_agrees_with_compare() {
    check(
        r#"leaf(int, N) :- N is random(9) - 4.
         leaf(atom, A) :- random_member(A, ['', a, 'a\0\', abcdefgh, abcdefghi, abcdefghh, é]).
         leaf(mixed, T) :- random_member(T, [1, 1.0, a, "a", f(1), f(a), g(0, 0)]).
         element(Kind, plain, T) :- leaf(Kind, T).
         element(Kind, nested, A-B) :- leaf(Kind, A), leaf(mixed, B).
         agrees(Kind, Shape, Length) :-
             length(List, Length), maplist(element(Kind, Shape), List),
             sort(List, Set), predsort(compare, List, Set),
             msort(List, Up), sort(0, @>=, List, Down), reverse(Down, Up), length(Up, Length)."#,
        &[(
            "set_random(seed(3)), forall((member(K, [int, atom, mixed]), member(S, [plain, nested]), member(N, [0, 1, 9, 150])), agrees(K, S, N))",
            "true",
        )],
    );
}

#[test]
fn cyclic_and_shared_terms_end() {
    check(
        "double(0, T, T) :- !.
         double(N, T0, T) :- M is N - 1, double(M, f(T0, T0), T).",
        &[
            ("A = f(A, V), B = f(f(B, V), V), A == B, A =@= B, term_variables(A, [W]), W == V", "true"),
            (
                "A = f(A), cyclic_term(A), ground(A), copy_term(A, B), unify_with_occurs_check(A, B), term_hash(A, _)",
                "true",
            ),
            (r"L = [a|L], \+ is_list(L), catch(length(L, _), error(type_error(X, _), _), true)", "list"),
            ("L = [a|L], catch(msort(L, _), error(type_error(X, _), _), true)", "list"),
            ("L = [a|L], catch(atom_chars(_, L), error(type_error(X, _), _), true)", "list"),
            (
                "A = f(B, 1), B = f(A, 2), findall(T, (between(1, 20, N), member(T, [A, B, f(A, N)])), L), msort(L, S), length(S, X)",
                "60",
            ),
            (
                r"double(100, V, A), double(100, W, B), acyclic_term(A), A =@= B, \+ ground(A), V = W, compare(X, A, B)",
                "=",
            ),
        ],
    );
}

#[test]
fn deep_terms_need_no_native_stack() {
    check(
        "nest(0, T, T) :- !.
         nest(N, T0, T) :- M is N - 1, nest(M, f(T0, N), T).",
        &[(
            "nest(200000, V, A), copy_term(A, B), A =@= B, acyclic_term(A), term_variables(A, [_]), subsumes_term(A, B), unify_with_occurs_check(A, B), V = 1, ground(B), compare(X, A, B)",
            "=",
        )],
    );
}

#[test]
fn solutions_are_grouped_by_free_variables() {
    check(
        "age(ann, 7). age(bob, 5). age(cy, 7).
         shape(1, f(_, _)). shape(2, f(A, A)). shape(3, f(_, _)).",
        &[
            ("findall(A-Ns, bagof(N, age(N, A), Ns), X)", "[5-[bob],7-[ann,cy]]"),
            ("setof(A, N^age(N, A), X)", "[5,7]"),
            ("setof(A-Ns, setof(N, age(N, A), Ns), X)", "[5-[bob],7-[ann,cy]]"),
            ("bagof(N, age(N, 9), X)", "false"),
            ("findall(Ns, bagof(N, shape(N, _), Ns), L), msort(L, X)", "[[1,3],[2]]"),
            ("findall(Ns, bagof(N, member(N-_, [1-a, 2-a]), Ns), X)", "[[1,2]]"),
            ("bagof(_, _, X)", "error: instantiation_error"),
        ],
    );
}
