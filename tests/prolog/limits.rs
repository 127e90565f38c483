//! Garbage, runaway programs and large clauses.

use crate::support::{Run, check};

#[test]
fn loops_run_in_bounded_space() {
    let program = "
        churn(0, Kept, Kept) :- !.
        churn(N, _, Kept) :- functor(T, scratch, 100), arg(1, T, N), M is N - 1, churn(M, T, Kept).
        assign(0, _) :- !.
        assign(N, T) :- setarg(1, T, g(N)), M is N - 1, assign(M, T).
    ";
    Run::program(program).arguments(["--set", "stack_limit=1000000"]).check(&[
        ("churn(20000, none, T), arg(1, T, X)", "1"),
        ("X = f(0), ( assign(100000, X), fail ; true )", "f(0)"),
        ("forall(between(1, 100000, N), nb_setval(k, f(N))), nb_getval(k, X)", "f(100000)"),
    ]);
}

#[test]
fn a_runaway_raises_an_error_that_can_be_caught() {
    let program = "
        deep(N) :- M is N + 1, deep(M), atom(M).
        wide(L) :- wide([a|L]).
        choosy :- member(_, [1, 2]), choosy.
        nested :- with_output_to(string(_), nested).
    ";
    let overflow = "error: resource_error(stack_limit)";
    Run::program(program).arguments(["--set", "stack_limit=1000000"]).check(&[
        ("deep(0)", overflow),
        ("wide([]), write(L)", overflow),
        ("choosy", overflow),
        ("findall(a, repeat, _)", overflow),
        ("nested", "error: resource_error(nested_queries)"),
        ("G = (true, G), G", "error: representation_error(acyclic_term)"),
        ("X is 6 * 7", "42"),
    ]);
}

#[test]
fn unused_atoms_are_freed_and_used_ones_are_not() {
    let program = "
        make(N, Atom) :- atom_concat(made_, N, Atom).
        main(Texts) :-
            make(a, A), make(b, B), assertz(kept(B)), make(c, C), nb_setval(kept, C),
            make(d, D), op(700, xfx, D),
            statistics(atoms, Before),
            forall(between(1, 40000, N), make(N, _)),
            statistics(atoms, After),
            After - Before < 20000,
            kept(KeptB), nb_getval(kept, KeptC), make(d, SameD), current_op(700, xfx, SameD),
            Texts = [A, KeptB, KeptC].
    ";
    check(program, &[("main(X)", "[made_a,made_b,made_c]")]);
}

#[test]
fn clauses_may_be_large_or_cyclic() {
    let program = "
        next(A, B) :- B is A + 2.
        chain(1, A, Z, next(A, Z)) :- !.
        chain(N, A, Z, (next(A, B), Goals)) :- M is N - 1, chain(M, B, Z, Goals).
        often(Goal) :- forall(between(1, 5, _), Goal), call(Goal).
    ";
    check(
        program,
        &[
            ("chain(2000, A, Z, Body), assertz((walk(A, Z) :- Body)), often(walk(0, X))", "4000"),
            ("length(L, 2000), last(L, V), assertz((big(L) :- V = 1)), often(big(M)), last(M, X)", "1"),
            ("C = f(C), assertz((ring(C) :- next(1, _))), often(ring(D)), D = f(f(D))", "true"),
            ("A = r(1, A), B = r(1, r(1, B)), C = r(1, r(2, C)), A = B, A \\= C", "true"),
        ],
    );
}

#[test]
fn code_is_freed_under_clauses_that_are_running() {
    let program = "
        churn(0) :- !.
        churn(N) :-
            numlist(1, 4000, Numbers),
            assertz((rule(X) :- X = N-Numbers)),
            forall(between(1, 5, _), rule(N-_)),
            retract((rule(_) :- _)),
            M is N - 1,
            churn(M).
        deep(0, 0) :- !, with_output_to(string(_), churn(25)).
        deep(N, Sum) :- M is N - 1, deep(M, Part), garbage_collect, Sum is Part + N.
        choose(f(A, [B, 2.5])) :- member(A, [1, 2]), ( deep(A, B) ; B = other ).
        choose(last).
        main(Results, Size) :-
            findall(Result, choose(Result), Results),
            statistics(code, Size).";
    let expected = "[f(1,[1,2.5]),f(1,[other,2.5]),f(2,[3,2.5]),f(2,[other,2.5]),last]";
    check(program, &[("main(X, Size), Size < 2000000", expected)]);
}

#[test]
fn totals_need_no_room_for_the_solutions() {
    Run::program("").arguments(["--set", "stack_limit=200000"]).check(&[
        ("aggregate_all(count, between(1, 50000, _), X)", "50000"),
        ("aggregate_all(sum(N), between(1, 50000, N), X)", "1250025000"),
        ("aggregate_all(max(N / 2.0), between(1, 50000, N), X)", "25000.0"),
        ("aggregate_all(min(N), fail, _)", "false"),
        ("aggregate_all(sum(N), (member(L, [[a], [b, c]]), aggregate_all(count, member(_, L), N)), X)", "3"),
    ]);
}
