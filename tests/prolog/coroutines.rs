//! Attributed variables and delayed goals.

use crate::support::{Run, check};

#[test]
fn goals_wake_before_a_cut_or_a_test() {
    let program = "
        guess(4, four) :- !.
        guess(_, other).
        unified(N, R) :- ( N = 4 -> R = four ; R = other ).
        computed(N, R) :- ( N is 2 + 2 -> R = four ; R = other ).
        built_in(N, R) :- ( atom_length(four, N) -> R = four ; R = other ).
        enumerated(N) :- between(1, 20, N), !.
        tested(1, Y, R) :- var(Y), !, R = unbound.
        tested(_, _, bound).
        :- dynamic stored/1.
        stored(4).
        stored(11).
        first_stored(N) :- stored(N), !.
        first(1).
        first(2).";
    check(
        program,
        &[
            ("freeze(N, N > 10), guess(N, X)", "other"),
            ("freeze(N, N > 10), unified(N, X)", "other"),
            ("freeze(N, N > 10), computed(N, X)", "other"),
            ("freeze(N, N > 10), built_in(N, X)", "other"),
            ("freeze(X, X > 10), enumerated(X)", "11"),
            ("freeze(X, X > 10), first_stored(X)", "11"),
            ("freeze(X, X > 10), once(clause(stored(X), true))", "11"),
            ("freeze(A, B = 1), tested(A, B, X)", "bound"),
            ("freeze(A, fail), \\+ A = 1", "true"),
            ("freeze(A, fail), A \\= 1", "true"),
            ("dif(X, 1), first(X)", "2"),
            ("dif(X, a), memberchk(X, [a, b])", "b"),
            ("freeze(A, A > 1), findall(A, first(A), X)", "[2]"),
        ],
    );
}

#[test]
fn a_caller_that_was_running_before_the_first_attribute_wakes_goals_too() {
    let program = "
        main :- guard(N), ( N = 4 -> write(four) ; write(other) ).
        guard(N) :- Goal = freeze(N, N > 10), call(Goal).";
    assert_eq!(crate::support::output(program), "other");
}

#[test]
fn freeze_runs_goals_in_order_and_keeps_their_choices() {
    check(
        "",
        &[
            ("with_output_to(atom(X), (freeze(A, write(a)), freeze(A, write(b)), A = 1))", "ab"),
            ("findall(B, (freeze(A, member(B, [1, 2])), freeze(A, !), A = 1), X)", "[1,2]"),
            ("freeze(A, P = 1), freeze(B, Q = 2), A = B, var(P), B = 0, X = P-Q", "1-2"),
            ("freeze(A, throw(woken)), A = 1", "ball: woken"),
            ("freeze(a, _ = 1), frozen(_, X)", "true"),
            ("freeze(a0, true), freeze(A, write(B)), frozen(A, G), G == freeze(A, write(B))", "true"),
            ("freeze(A, fail), copy_term(A, B), B = 1", "false"),
            ("freeze(A, fail), copy_term_nat(A, X), X = 1", "1"),
        ],
    );
}

#[test]
fn dif_and_when_wait_until_they_are_decided() {
    check(
        "goals(Term, Goals) :- copy_term(Term, _, Goals), numbervars(Goals, 0, _).",
        &[
            ("dif(A, A)", "false"),
            ("findall(A-B, dif(A, B), [C-D]), C = D", "false"),
            ("dif(A, B), A = B", "false"),
            ("dif(f(A, B), f(1, 2)), A = 1, B = 2", "false"),
            ("dif(f(A, B), f(B, A)), A = g(C), B = g(D), C = D", "false"),
            ("dif(f(A, B), f(1, 2)), B = 3, goals(A, X)", "[]"),
            ("dif(f(A, B), f(1, 2)), A = 1, goals(B, X)", "[dif(A,2)]"),
            ("dif(A, B), goals(A-B, X)", "[dif(A,B)]"),
            ("A = f(A), dif(A, B), B = f(B)", "false"),
            ("when(ground(A+B), X = done), A = f(C), B = 1, var(X), C = 2", "done"),
            ("when(?=(A, B), X = done), A = B", "done"),
            ("with_output_to(atom(X), (when((nonvar(A) ; nonvar(B)), write(a)), A-B = 1-2))", "a"),
            ("when((nonvar(A), nonvar(B)), g), goals(A-B, X)", "[when((nonvar(A),nonvar(B)),g)]"),
            ("when(_, true)", "error: instantiation_error"),
            ("when(soon, true)", "error: domain_error(when_condition,soon)"),
            ("unifiable(f(A, B), f(1, 2), U), U == [B = 2, A = 1]", "true"),
        ],
    );
}

#[test]
fn a_module_gives_its_attribute_a_meaning() {
    let module = "
        :- module(among, [among/2]).
        among(Variable, Values) :- put_attr(Fresh, among, Values), Variable = Fresh.
        attr_unify_hook(Values, Other) :-
            (   get_attr(Other, among, Others)
            ->  intersection(Values, Others, Shared), Shared \\== [], put_attr(Other, among, Shared)
            ;   var(Other) -> put_attr(Other, among, Values)
            ;   memberchk(Other, Values)
            ).
        attribute_goals(Variable) --> { get_attr(Variable, among, Values) }, [among(Variable, Values)].";
    Run::program(":- use_module(among).").file("among.pl", module).check(&[
        ("among(A, [a, b]), A = c", "false"),
        ("findall(A, among(A, [a, b]), [B]), get_attr(B, among, X)", "[a,b]"),
        ("among(A, [a, b]), among(A, [b, c]), copy_term(A, v, X)", "[among(v,[b])]"),
        ("put_attr(A, plain, 1), copy_term(A, v, X)", "[put_attr(v,plain,1)]"),
        ("put_attr(A, n, 1), ( put_attr(A, n, 2), fail ; get_attr(A, n, X) )", "1"),
        ("put_attr(A, n, 1), del_attr(A, n), \\+ attvar(A), A = 1", "true"),
        ("put_attr(A, n, B), put_attr(B, n, A), term_attvars(A, L), L == [A, B]", "true"),
        ("put_attr(a, n, 1)", "error: uninstantiation_error(a)"),
    ]);
}

#[test]
fn delayed_goals_survive_garbage_collection() {
    let program = "
        consume(Stream, Sum0, Sum) :- freeze(Stream, step(Stream, Sum0, Sum)).
        step([], Sum, Sum).
        step([N|Ns], Sum0, Sum) :- Sum1 is Sum0 + N, consume(Ns, Sum1, Sum).
        produce(0, []) :- !.
        produce(N, [N|Ns]) :- ( N mod 500 =:= 0 -> garbage_collect ; true ), M is N - 1, produce(M, Ns).";
    check(program, &[("consume(S, 0, X), produce(5000, S)", "12502500")]);
}

#[test]
fn the_toplevel_shows_residual_goals() {
    let stdout = Run::new().input("dif(X, a), freeze(Y, true).\n").finish().clean();
    assert!(stdout.contains("dif(X, a)") && stdout.contains("freeze(Y, true)"), "{stdout}");
}

/// Each goal has a process of its own, since only the first attributed variable is in question.
#[test]
fn the_first_delayed_goal_may_be_built_at_run_time() {
    let program = r#"
        built(N) :- Goal =.. [freeze, N, N > 10], call(Goal).
        read(N) --> { term_to_atom(N-Goal, 'N-dif(N, 4)'), call(Goal) }.
        stored(N) :- atom_concat(fre, eze, Name), Goal =.. [Name, M, M > 10], assertz((rule(M) :- Goal)), rule(N).
        :- dynamic rule/1.
        cut(R) :- built(N), N = 4, !, R = four.
        cut(other).
        condition(R) :- read(N, [], []), ( N is 2 + 2 -> R = four ; R = other ).
        negation(R) :- stored(N), ( N \= 4 -> R = other ; R = four ).
        test(R) :- Goal =.. [freeze, N, Woken = other], call(Goal), functor(N, f, 1), ( var(Woken) -> R = late ; R = Woken ).
        loaded(R) :- consult(later), later(N), ( N = 4 -> R = four ; R = other ).
        kept(_) :- built(N), nb_setval(kept, N), fail.
        kept(R) :- nb_getval(kept, N), ( N = 4 -> R = four ; R = other ).
        earlier(R) :-
            nb_setval(k, 0), member(Turn, [1, 2]), b_getval(k, N),
            ( Turn = 2 -> ( N = 4 -> R = four ; R = other ) ; dif(M, 4), nb_setval(k, M), fail ).
        :- multifile later/1."#;
    for name in ["cut", "condition", "negation", "test", "loaded", "kept", "earlier"] {
        let run = Run::program(program).file("later.pl", "later(N) :- dif(N, 4).");
        run.check(&[(&format!("{name}(X)"), "other")]);
    }
}

#[test]
fn balls_and_global_variables_keep_attributes_and_clauses_do_not() {
    check(
        ":- use_module(library(clpfd)).",
        &[
            ("catch((dif(A, 1), throw(f(A))), f(B), true), B = 1", "false"),
            ("catch((A in 1..3, throw(f(A))), f(B), fd_dom(B, X))", "1..3"),
            ("( A in 1..3, nb_setval(k, A), fail ; nb_getval(k, B), fd_dom(B, X) )", "1..3"),
            ("freeze(A, write(a)), nb_setval(k, A), nb_getval(k, B), nb_getval(k, _), B = 1", "atrue"),
            ("dif(A, 1), assertz(plain(A)), plain(X), X = 1", "1"),
        ],
    );
}
