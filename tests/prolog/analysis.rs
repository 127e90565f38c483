//! What the analysis must find, what it must not assume, and how it reports.

use crate::support::{Run, check, output};

const HELPERS: &str = "
found(Query, Fact, All) :- analysis(Query, Facts), findall(Fact, member(Fact, Facts), All).
leaves(Goal, X) :- call_cleanup(Goal, Det = true), ( Det == true -> X = nothing ; X = choice ), !.
";

const FAMILY: &str = "
grandparent(X,Y) :- parent(Z,Y), parent(X,Z).
parent(mary,tom). parent(john,tom). parent(alice,john). parent(paul,john).
";

/// Like `check`, and again with every claim verified as the program runs.
#[track_caller]
fn check_claims(program: &str, cases: &[(&str, &str)]) {
    let program = format!("{HELPERS}{program}");
    check(&program, cases);
    Run::program(&program).arguments(["--set", "analysis=check"]).check(cases);
}

fn warnings(program: &str) -> String {
    let run = Run::program(program).arguments(["--check"]).finish();
    assert_eq!(run.status, Some(0), "{run:?}");
    run.stderr
}

#[test]
fn entry_points_keep_the_clauses_that_can_succeed_and_index_on_any_argument() {
    let program = "
        kind(X, number) :- digit(X).
        kind(X, letter) :- vowel(X).
        digit(0). digit(1). vowel(a). vowel(e).
        go(K) :- vowel(V), kind(V, K).
        indirect(K) :- maplist(kind, [a], [K]).
        size(a, x, 1). size(a, y, 2). size(b, z, 3).
        sizes(N) :- member(A-B, [a-x, b-z]), size(A, B, N).";
    check_claims(
        &format!("{FAMILY}{program}"),
        &[
            (
                "found(grandparent(_,tom), entry(parent/2,_,_), X)",
                "[entry(parent/2,[1,2],0),entry(parent/2,[3,4],2)]",
            ),
            ("found(go(_), entry(kind/2,_,_), X)", "[entry(kind/2,[2],0)]"),
            ("found(indirect(_), entry(kind/2,_,_), X)", "[entry(kind/2,[2],0)]"),
            ("found(sizes(_), entry(size/3,_,_), X)", "[entry(size/3,[1,2,3],2)]"),
            ("analysis(_, _)", "error: instantiation_error"),
            ("analysis((true, 1), _)", "error: type_error(callable,(true,1))"),
        ],
    );
}

#[test]
fn attributes_follow_the_number_of_solutions_and_the_dynamic_clauses() {
    let program = "
        key(a). key(b). key(c).
        find(X, [X|_]) :- !.
        find(X, [_|L]) :- find(X, L).
        go(K) :- key(K), find(K, [c,b]), !, atom(K), between(1, 2, _), call(key, _).
        :- dynamic(colour/1).
        colour(red).
        paint(C) :- colour(C).
        :- attr(first_cl1/1, 1, OTHER).
        first(X) :- key(X).
        attributes(Query, X) :-
            functor(Query, Name, 1), analysis(Query, Facts), findall(N-A, member(attr(Name/1,1,N,A), Facts), X).";
    check_claims(
        program,
        &[
            ("attributes(go(_), X)", "[1-nondet,2-semidet,4-other,5-nondet,6-nondet]"),
            ("attributes(paint(_), X)", "[1-other]"),
            ("assertz(colour(blue)), attributes(paint(_), X)", "[1-nondet]"),
            ("retract(colour(red)), attributes(paint(_), X)", "[1-other]"),
            ("attributes(first(_), X)", "[1-other]"),
            ("findall(K, first(K), X)", "[a,b,c]"),
        ],
    );
}

#[test]
fn exclusive_guards_are_pruned() {
    let program = "
        larger(X, Y, Y) :- X =< Y.
        larger(X, Y, X) :- X > Y.
        count(0, []).
        count(N, [N|Ns]) :- N > 0, M is N - 1, count(M, Ns).
        split([], _, [], []).
        split([X|Xs], P, [X|Ls], Gs) :- X < P, split(Xs, P, Ls, Gs).
        split([X|Xs], P, Ls, [X|Gs]) :- P =< X, split(Xs, P, Ls, Gs).
        drop(X, [X|Xs], Xs).
        drop(X, [Y|Ys], [Y|Zs]) :- X \\== Y, drop(X, Ys, Zs).
        small(X, Y) :- X < 5, member(Y, [a,b]).
        small(X, c) :- X > 7.";
    check_claims(
        program,
        &[
            ("found((between(1,5,N), larger(N,3,_)), prune(_,_,_), X)", "[prune(larger/3,1,1)]"),
            ("leaves(larger(1, 2, _), X)", "nothing"),
            ("leaves(count(3, _), X)", "nothing"),
            ("leaves(split([3,1,2], 2, _, _), X)", "nothing"),
            ("leaves(drop(b, [a,b,c], _), X)", "nothing"),
            ("found((between(1,9,N), small(N,_)), prune(small/2,_,_), X)", "[prune(small/2,1,1)]"),
            ("findall(Y, small(1, Y), X)", "[a,b]"),
        ],
    );
}

#[test]
fn nothing_is_pruned_or_dropped_that_could_be_noticed() {
    let program = "
        all(Template, Goal, X) :- catch(findall(Template, Goal, X), error(X, _), true).
        larger(X, Y, Y) :- X =< Y.
        larger(X, Y, X) :- X > Y.
        aliased(X) :- all(A, larger(A, 3, A), X).
        sign(0, zero).
        sign(N, positive) :- N > 0.
        unbound(X) :- all(S, sign(_, S), X).
        side(X, low) :- X < 1.
        side(X, high) :- X >= 1.
        both :- between(1, 500, _), findall(S, side(random(2), S), [_, _]), !.
        raises(X) :- X > 0, X = b.
        raises(a).
        cuts(X) :- !, X = b.
        cuts(a).
        writes(X) :- write(tried), X = b.
        writes(a).
        spin :- spin.
        loops(X) :- spin, X = b.
        loops(a).
        same(X, X).
        state(X, bound) :- nonvar(X).
        state(X, free) :- var(X).
        shared(X) :- same(A, B), A = 1, findall(S, state(B, S), X).
        branched(X) :- ( T = f(A) ; T = g(A) ), arg(1, T, 1), state(A, X).
        global(X) :- b_setval(key, A), b_getval(key, 1), state(A, X).
        changed(X) :- T = f(1), setarg(1, T, a), T = f(A), state(A, bound), atom(A), X = A.
        kind(X, integer) :- integer(X).
        kind(X, atom) :- atom(X).
        replaced(X) :- Goal = same(1, A), setarg(1, Goal, a), call(Goal), kind(A, X).";
    check_claims(
        program,
        &[
            ("aliased(X)", "instantiation_error"),
            ("unbound(X)", "instantiation_error"),
            ("both", "true"),
            ("raises(a)", "error: type_error(evaluable,a/0)"),
            ("cuts(a)", "false"),
            ("writes(a)", "triedtrue"),
            ("found(loops(a), entry(loops/1,_,_), X)", "[entry(loops/1,[1,2],0)]"),
            ("shared(X)", "[bound]"),
            ("branched(X)", "bound"),
            ("global(X)", "bound"),
            ("replaced(X)", "atom"),
            ("changed(X)", "a"),
        ],
    );
}

#[test]
fn a_clause_that_could_not_succeed_may_after_a_change_between_solutions() {
    let program = "
        save(Text) :- open('data.pl', write, S), write(S, Text), nl(S), close(S), consult('data.pl').
        pick(first).
        pick(second) :- item(b).
        loop :- pick(X), write(X), save('item(b).'), fail.
        loop.
        main :- save('item(a).'), loop.";
    for paths in ["max_caminos=1", "max_caminos=8"] {
        let run = Run::program(program).arguments(["--set", paths, "-g", "main", "-t", "halt"]).finish();
        assert_eq!(run.stdout, "firstsecond", "{run:?}");
    }
}

#[test]
fn running_code_stays_right_when_the_program_changes() {
    let program = "
        save(Text) :- open('data.pl', write, S), write(S, Text), nl(S), close(S), consult('data.pl').
        kind(X, integer) :- integer(X).
        kind(X, atom) :- atom(X).
        show :- findall(K, (item(X), kind(X, K)), Kinds), write(Kinds).
        midway :- save('item(a).'), item(X), kind(X, K), write(K).
        later :- save('item(b).'), fail.
        later :- item(b), write(found).
        :- dynamic(fact/1).
        use(K) :- fact(X), kind(X, K).
        main :-
            save('item(1).'), show, midway, show, later,
            \\+ use(_), assertz(fact(1)), use(K), write(K).";
    for mode in ["analysis=on", "analysis=check"] {
        let run = Run::program(program).arguments(["--set", mode, "-g", "main", "-t", "halt"]).finish();
        assert_eq!(run.stdout, "[integer]atom[atom]foundinteger", "{run:?}");
    }
}

#[test]
fn a_change_has_only_its_dependants_analysed_again() {
    let siblings: String = (0..50).map(|number| format!("p{number}(X) :- X = {number}.\n")).collect();
    let calls: String = (0..50).map(|number| format!("p{number}(_), ")).collect();
    let program = format!(
        "{siblings} top :- {calls} middle(_).\nmiddle(X) :- leaf(X).
        count(X) :- statistics(analysed, A), analysis(top, _), statistics(analysed, B), X is B - A."
    );
    let run = Run::program(&program).file("leaf.pl", "leaf(1).").arguments(["leaf.pl"]);
    run.check(&[("count(X)", "53"), ("count(X)", "0"), ("consult(leaf), count(X)", "3")]);
}

#[test]
fn long_deep_and_cyclic_programs_stay_within_the_budget() {
    let chain: String = (0..5000).map(|number| format!("p{number}(X) :- p{}(f(X)).\n", number + 1)).collect();
    let doubling: String =
        (0..60).map(|number| format!("X{} = f(X{number},X{number}), ", number + 1)).collect();
    let program = format!(
        "{chain}p5000(_).
        shared :- {doubling} p4999(X60).
        cyclic :- X = f(X), Y = f(Y), X = Y, p4999(Y).
        main :- p0(a), shared, cyclic, write(done)."
    );
    assert_eq!(output(&program), "done");
}

#[test]
fn explain_shows_the_transformed_program_and_what_keeps_a_goal_out_of_bundles() {
    let text = output(&format!("{FAMILY} main :- explain(grandparent(_, tom))."));
    for line in [
        "main_cl1 :- grandparent_ep1(A,tom).",
        "% call: grandparent(free, {tom})\n% exit: grandparent({alice,paul}, {tom})",
        ":- attr(grandparent_cl1/2, 2, NONDET).",
        "grandparent_cl1(A,B) :- parent_ep1(C,B), parent_ep2(A,C).",
        "parent_ep1(A1,A2) :- ( parent_cl1(A1,A2) ; parent_cl2(A1,A2) ).",
        "A2 = john -> ( parent_cl3(A1,A2) ; parent_cl4(A1,A2) )",
    ] {
        assert!(text.contains(line), "no {line} in\n{text}");
    }
    let text =
        output("go(X) :- member(X, [1,2]), log(X). log(X) :- X > 1, write(X). main :- explain(go(_)).");
    let reason = "go/1, stays out of bundles: goal 2 of clause 1 of log/1 calls write/1";
    assert!(text.contains(reason), "{text}");
}

#[test]
fn the_trace_shows_entry_points_and_what_a_change_did() {
    let program = ":- dynamic(colour/1). colour(red). go(C) :- colour(C), atom(C).";
    let queries = "attr_trace(on).\ngo(_).\nassertz(colour(blue)).\ngo(red).\n";
    Run::program(program).input(queries).finish().assert_stderr_has(&[
        "entry point go_ep",
        "clause 1, goal 1: colour/1 is OTHER",
        "analysed again: ",
        "go/1, clause 1, goal 1: was OTHER, is now NONDET",
    ]);
    check("", &[("attr_trace(maybe)", "error: domain_error(on_or_off,maybe)")]);
}

#[test]
fn a_goal_that_can_never_succeed_is_a_warning_unless_it_is_meant_to_fail() {
    let text = warnings("colour(red).\ngo :-\n    colour(black).\nodd(X) :- atom(X), X is 1 + 2.\n");
    for part in ["colour/1 can never succeed", "prog.pl:3:5", "is/2 can never succeed"] {
        assert!(text.contains(part), "no {part} in\n{text}");
    }
    let deliberate = "
        colour(red).
        all :- colour(C), write(C), fail.
        debugging :- fail.
        stop :- throw(stop).
        serve :- read(_), serve.
        go :- \\+ colour(black), ( colour(white) -> true ; all ; debugging ; stop ; serve ; halt ).";
    assert_eq!(warnings(deliberate), "");
}

#[test]
fn a_faulty_attribute_is_a_warning_with_its_place() {
    for (directive, complaint) in [
        ("attr(go, 1, other)", "expects a clause"),
        ("attr(go_cl1/0, first, other)", "expects the number of a goal"),
        ("attr(go_cl1/0, 1, FAST)", "expects nondet, semidet or other"),
        ("attr(stop_cl1/0, 1, other)", "stop/0 is not defined"),
        ("attr(go_cl2/0, 1, other)", "go/0 has no clause 2"),
        ("attr(go_cl1/0, 2, other)", "no call as its goal 2"),
    ] {
        let text = warnings(&format!("\n:- {directive}.\ngo :- nl.\n"));
        assert!(text.contains(complaint) && text.contains("prog.pl:2:4"), "{directive}: {text}");
    }
}
