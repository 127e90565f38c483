//! `:- table`.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use crate::support::{Run, check, output};

#[test]
fn recursion_ends_with_each_answer_once() {
    let program = "
        :- table even/1, odd/1, sum//1, fib/2, shape/1, never/0.
        even(0).
        even(N) :- odd(M), N is (M + 1) mod 6.
        odd(N) :- even(M), N is M + 1.
        sum(S) --> sum(A), [+], [B], { S is A + B }.
        sum(N) --> [N].
        fib(N, N) :- N < 2, !.
        fib(N, F) :- A is N - 1, B is N - 2, fib(A, P), fib(B, Q), F is (P + Q) mod 1000007.
        shape(f(X, X)).
        shape(f(_, _)).
        shape(g(1.5, \"text\", 100000000000000000000)).
        shape(S) :- shape(S).";
    check(
        program,
        &[
            ("findall(N, odd(N), L), msort(L, X)", "[1,3,5]"),
            ("phrase(sum(X), [1, +, 2, +, 3])", "6"),
            ("fib(30, X)", "832040"),
            ("fib(50000, F), integer(F)", "true"),
            (
                "findall(S, shape(S), X), numbervars(X, 0, _)",
                "[f(A,A),f(B,C),g(1.5,\"text\",100000000000000000000)]",
            ),
            ("aggregate_all(count, shape(f(A, A)), X)", "1"),
            ("never", "false"),
            ("dif(A, 1), odd(A)", "error: type_error(free_of_attvar,odd/1)"),
        ],
    );
}

#[test]
fn a_table_can_be_reached_through_any_control() {
    let program = "
        :- table helped/1, called/1, caught/1, branched/1, cut/1.
        next(M, N) :- M < 3, N is M + 1.
        helped(N) :- helper(N).
        helped(0).
        helper(N) :- maplist(helped, [M]), next(M, N).
        called(N) :- Goal = (called(M), next(M, N)), call(Goal).
        called(0).
        caught(N) :- catch(( caught(M), ( M =:= 1 -> throw(late) ; next(M, N) ) ), late, N = 2).
        caught(0).
        branched(N) :- ( N = 0 ; branched(M), ( next(M, N) -> true ; N = 1 ) ).
        cut(N) :- cut(M), member(Step, [1, 100]), N is M + Step, M < 3, !.
        cut(0).";
    let goals =
        ["helped", "called", "caught", "branched", "cut"].map(|name| format!("setof(N, {name}(N), X)"));
    check(program, &goals.each_ref().map(|goal| (goal.as_str(), "[0,1,2,3]")));
}

#[test]
fn modes_keep_one_answer_for_each_key() {
    let program = "
        :- table route(_, _, lattice(shorter/3)), score(_, max), earliest(first), latest(last), total(sum),
                 longest(po(is_longer/2)).
        road(a, b). road(b, c). road(c, a). road(a, c).
        route(A, B, [A, B]) :- road(A, B).
        route(A, C, [A|Rest]) :- road(A, B), route(B, C, Rest).
        shorter(P, Q, R) :- ( is_shorter(Q, P) -> R = Q ; R = P ).
        is_shorter(P, Q) :- length(P, M), length(Q, N), M < N.
        is_longer(P, Q) :- is_shorter(Q, P).
        score(Who, N) :- member(Who-N, [a-1, b-7, a-5, b-2]).
        earliest(N) :- between(1, 3, N).
        latest(N) :- between(1, 3, N).
        total(N) :- between(1, 3, N).
        longest(L) :- member(L, [[a], [a, b], [c]]).";
    check(
        program,
        &[
            ("findall(R, route(a, a, R), X)", "[[a,c,a]]"),
            ("findall(W-N, score(W, N), L), msort(L, X)", "[a-5,b-7]"),
            ("score(a, 1)", "false"),
            ("earliest(A), latest(B), total(C), X = A/B/C", "1/3/6"),
            ("longest(X)", "[a,b]"),
        ],
    );
}

#[test]
fn negation_needs_a_finished_table() {
    let program = "
        :- table liar/0, wins/1, counted/1, reach/1, apart/1.
        liar :- \\+ liar.
        wins(N) :- N > 0, M is N - 1, tnot(wins(M)).
        counted(N) :- findall(M, counted(M), L), length(L, N).
        reach(N) :- reach(M), N is (M + 2) mod 4.
        reach(0).
        apart(N) :- between(0, 3, N), \\+ reach(N).";
    check(
        program,
        &[
            ("liar", "error: permission_error(negate,incomplete_table,liar/0)"),
            ("liar", "error: permission_error(negate,incomplete_table,liar/0)"),
            ("counted(_)", "error: permission_error(aggregate,incomplete_table,counted/1)"),
            ("wins(3), \\+ wins(4)", "true"),
            ("setof(N, apart(N), X)", "[1,3]"),
        ],
    );
}

#[test]
fn an_exception_leaves_no_half_filled_table() {
    let program = "
        :- table count/1, outer/1, inner/1.
        :- dynamic fragile/0.
        fragile.
        count(0).
        count(N) :- count(M), M < 5, ( M =:= 2, retract(fragile) -> throw(broken) ; N is M + 1 ).
        outer(N) :- catch(inner(N), broken, N = 9).
        outer(0).
        inner(N) :- outer(N).
        inner(_) :- throw(broken).";
    check(
        program,
        &[
            ("count(_)", "ball: broken"),
            ("setof(N, count(N), X)", "[0,1,2,3,4,5]"),
            ("setof(N, outer(N), X)", "[0,9]"),
        ],
    );
}

#[test]
fn tables_last_until_they_are_abolished_or_the_program_changes() {
    let program = "
        :- table seen/1.
        :- dynamic fact/1.
        seen(N) :- fact(N).
        fact(1).";
    Run::program(program).file("next.pl", ":- table other/1. other(1).").check(&[
        ("findall(N, seen(N), X)", "[1]"),
        ("assertz(fact(2)), assertz(unrelated), sumlist([], _), findall(N, seen(N), X)", "[1]"),
        ("abolish_all_tables, findall(N, (seen(N), abolish_all_tables), X)", "[1,2]"),
        ("consult(next), other(X)", "1"),
        ("open('next.pl', write, S), write(S, ':- table other/1. other(2).'), close(S), consult(next), findall(N, other(N), X)", "[2]"),
        ("open('next.pl', write, S), write(S, 'other(3). other(3).'), close(S), consult(next), findall(N, other(N), X)", "[3,3]"),
        ("table(p(lowest))", "error: domain_error(tabled_mode,lowest)"),
    ]);
}

#[test]
fn the_example_counts_edits() {
    let stdout = output(include_str!("../../examples/tabling.pl"));
    assert!(stdout.contains("kitten to sitting: 3 edits"), "{stdout}");
}

#[test]
fn answers_equal_a_bottom_up_fixpoint_on_generated_graphs() {
    let mut program = String::from(
        ":- table left/3, right/3, double/3, ping/3, pong/3, distance(_, _, _, min).
        left(G, A, C) :- left(G, A, B), edge(G, B, C, _) ; edge(G, A, C, _).
        right(G, A, C) :- edge(G, A, B, _), ( C = B ; right(G, B, C) ).
        double(G, A, C) :- double(G, A, B), double(G, B, C) ; edge(G, A, C, _).
        ping(G, A, C) :- edge(G, A, C, _) ; pong(G, A, B), edge(G, B, C, _).
        pong(G, A, C) :- edge(G, A, B, _), ( C = B ; ping(G, B, C) ).
        distance(G, A, C, D) :- edge(G, A, C, D) ; distance(G, A, B, P), distance(G, B, C, Q), D is P + Q.
        all(Template, Goal, Sorted) :- findall(Template, Goal, List), msort(List, Sorted).\n",
    );
    let mut random = Rng::with_seed(9);
    let mut cases = Vec::new();
    for graph in 0..30 {
        let nodes = random.u32(2..10);
        let edge = |_| (random.u32(..nodes), random.u32(..nodes), random.u32(1..9));
        let edges: BTreeSet<_> = (0..nodes + graph % 8).map(edge).collect();
        program
            .extend(edges.iter().map(|(from, to, length)| format!("edge({graph},{from},{to},{length}).\n")));
        let distances = distances(&edges);
        let list = |items: Vec<String>| format!("[{}]", items.join(","));
        for name in ["left", "right", "double", "ping"] {
            let from_zero = distances.keys().filter(|(from, _)| *from == 0).map(|(_, to)| to.to_string());
            cases.push((format!("all(B, {name}({graph}, 0, B), X)"), list(from_zero.collect())));
            let pairs = distances.keys().map(|(from, to)| format!("{from}-{to}"));
            cases.push((format!("all(A-B, {name}({graph}, A, B), X)"), list(pairs.collect())));
        }
        let triples = distances.iter().map(|((from, to), length)| format!("{from}-{to}-{length}"));
        cases.push((format!("all(A-B-D, distance({graph}, A, B, D), X)"), list(triples.collect())));
    }
    check(&program, &cases.iter().map(|(goal, result)| (goal.as_str(), result.as_str())).collect::<Vec<_>>());
}

/// The length of the shortest path between each two nodes that have one.
fn distances(edges: &BTreeSet<(u32, u32, u32)>) -> BTreeMap<(u32, u32), u32> {
    let mut known = BTreeMap::new();
    loop {
        let before = known.clone();
        for &(from, via, length) in edges {
            let onward =
                before.iter().filter(|&(&(start, _), _)| start == via).map(|(&(_, to), &rest)| (to, rest));
            for (to, rest) in onward.chain([(via, 0)]) {
                let best = known.entry((from, to)).or_insert(u32::MAX);
                *best = (length + rest).min(*best);
            }
        }
        if known == before {
            return known;
        }
    }
}

#[test]
fn a_condition_may_commit_to_an_answer_of_an_unfinished_table() {
    let program = "
        :- table one/1, known/1, unknown/1, caught/1, least(min).
        one(X) :- once((one(Y), integer(Y))), X = f(Y).
        one(a).
        one(1).
        one(2).
        known(a).
        known(X) :- ( known(Y), Y == a -> X = yes ; X = no ).
        unknown(X) :- ( unknown(_) -> X = yes ; X = no ).
        caught(X) :- catch(( once(caught(Y)), throw(got(Y)) ), got(Z), X = f(Z)).
        caught(a).
        least(X) :- once(least(Y)), X is Y + 1.
        least(1).";
    check(
        program,
        &[
            ("setof(A, one(A), X)", "[1,2,a,f(1)]"),
            ("setof(A, known(A), X)", "[a,yes]"),
            ("unknown(_)", "error: permission_error(negate,incomplete_table,unknown/1)"),
            ("setof(A, caught(A), X)", "[a,f(a)]"),
            ("least(_)", "error: permission_error(negate,incomplete_table,least/1)"),
        ],
    );
}

#[test]
fn a_large_table_has_each_answer_once() {
    let program = "
        :- table path/2.
        path(From, To) :- path(From, Via), edge(Via, To).
        path(From, To) :- edge(From, To).
        edge(From, To) :- \\+ compound(From), between(0, 109, From), next(From, To).
        next(From, To) :- member(Step, [1, 7]), To is (From + Step) mod 110.
        next(From, end(From)) :- From mod 55 =:= 0.";
    check(
        program,
        &[("findall(A-B, path(A, B), All), sort(All, Set), length(All, X), length(Set, X)", "12320")],
    );
}

/// A last call of facts is run as a join. A goal after it keeps the other predicate on the ordinary way.
#[test]
fn a_join_with_facts_gives_the_answers_of_the_clause() {
    let shapes = [
        ("A, B", "fact(B, C, _)", "A, C"),
        ("A, B", "fact(C, B, 1)", "C, A"),
        ("A, B", "fact(B, C, C)", "A, C"),
        ("A, A", "fact(A, C, D)", "C, D"),
        ("A, B", "fact(B, A, C)", "C, a"),
        ("A, _", "fact(A, C, _)", "C, _"),
        ("0, B", "fact(B, C, _)", "0, C"),
        ("_, _", "fact(C, C, _)", "C, C"),
    ];
    let mut random = Rng::with_seed(4);
    let (mut program, mut goals) = (String::new(), Vec::new());
    for round in 0..24 {
        // Later rounds have terms that a join cannot take.
        let terms = &["0", "1", "2", "a", "b", "f(a)", "1.5", "_"][..5 + round / 6];
        let mut term = || terms[random.usize(..terms.len())];
        if round % 2 == 0 {
            program += &format!(":- dynamic fact{round}/3.\n");
        }
        for _ in 0..[3, 12, 40][round % 3] {
            program += &format!("fact{round}({}, {}, {}).\n", term(), term(), term());
        }
        program += &format!("fact{round}(1, 1, 1).\n");
        if round % 5 == 4 {
            program += &format!("fact{round}(X, 3, 1) :- X == 2.\n");
        }
        for (number, (consumed, call, answer)) in shapes.iter().enumerate() {
            let call = call.replace("fact", &format!("fact{round}"));
            let [joined, plain] = ["joined", "plain"].map(|name| format!("{name}{round}_{number}"));
            for (name, ending) in [(&joined, ""), (&plain, ", nothing")] {
                program += &format!(
                    ":- table {name}/2.
                     {name}(X, Y) :- fact{round}(X, Y, _).
                     {name}({answer}) :- {name}({consumed}), {call}{ending}.\n"
                );
            }
            goals.push(format!("same({joined}, {plain}, X)"));
        }
    }
    program += ":- dynamic nothing/0.
        nothing.
        same(One, Other, X) :- answers(One, Ones), answers(Other, Others), ( Ones == Others -> X = same ; X = Ones ).
        answers(Name, Sorted) :-
            findall(A-B, ( member(A, [_, 0]), call(Name, A, B), numbervars(A-B, 0, _) ), All), msort(All, Sorted).";
    let program = format!(":- style_check(-singleton).\n{program}");
    check(&program, &goals.iter().map(|goal| (goal.as_str(), "same")).collect::<Vec<_>>());
}

#[test]
fn a_join_sees_facts_as_a_call_would() {
    let program = "
        :- table reach/1, lost/1, wide/2.
        :- dynamic link/2, ring/2, missing/2.
        reach(B) :- reach(A), link(A, B).
        reach(0).
        reach(3) :- reach(2), assertz((link(3, B) :- B is 2 + 2)), assertz(link(4, 5)).
        link(0, 1).
        link(1, 2).
        lost(B) :- lost(A), missing(A, B).
        missing(0, 1).
        lost(0).
        wide(A, C) :- wide(A, B), ring(B, C).
        wide(A, B) :- ring(A, B).
        node(Number, Node) :- Kept is Number mod 100, atom_concat(node, Kept, Node).
        rings :-
            forall(( between(0, 99, N), member(Step, [1, 7]), node(N, A), node(N + Step, B) ), assertz(ring(A, B))).";
    check(
        program,
        &[
            ("abolish(missing/2), catch(lost(_), error(X, _), true)", "existence_error(procedure,missing/2)"),
            ("rings, aggregate_all(count, wide(_, _), X)", "10000"),
            ("setof(A, reach(A), X)", "[0,1,2,3,4,5]"),
        ],
    );
}
