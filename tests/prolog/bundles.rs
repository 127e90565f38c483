//! Bundles give the answers of one path, also where they must hand a search back.

use crate::support::Run;

const SETTINGS: [[&str; 2]; 5] = [
    ["max_caminos=2", "threads=1"],
    ["max_caminos=5", "threads=3"],
    ["max_caminos=256", "threads=1"],
    ["max_caminos=256", "threads=3"],
    ["max_caminos=auto", "threads=2"],
];

/// Checks what `main` writes under each setting, and that some bundle had several paths.
fn check(program: &str, expected: &str) {
    let mut widest = 0;
    for [width, threads] in [["max_caminos=1", "threads=1"]].into_iter().chain(SETTINGS) {
        let goal = "main, statistics(max_paths, W), nl, write(W)";
        let run = Run::program(program)
            .arguments(["--set", width, "--set", threads, "-g", goal, "-t", "halt"])
            .finish();
        let (output, paths) =
            run.stdout.rsplit_once('\n').unwrap_or_else(|| panic!("{width}: {}", run.stderr));
        assert_eq!(output, expected, "{width}, {threads}: {}", run.stderr);
        widest = widest.max(paths.parse().unwrap());
    }
    assert!(widest > 1);
}

#[test]
fn queens_come_in_order() {
    check(
        "place([], Qs, Qs).
         place(Rows, Placed, Qs) :- select(Q, Rows, Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Qs).
         safe([], _, _).
         safe([P|Ps], Q, D) :- abs(P - Q) =\\= D, E is D + 1, safe(Ps, Q, E).
         main :- findall(Qs, place([1,2,3,4,5,6], [], Qs), All), write(All).",
        "[[5,3,1,6,4,2],[4,1,5,2,6,3],[3,6,2,5,1,4],[2,4,6,1,3,5]]",
    );
}

#[test]
fn threads_may_reach_a_new_predicate_at_the_same_time() {
    let mut program = String::from(
        "spin(0).
         spin(N) :- N > 0, M is N - 1, spin(M).
         main :- findall(N, ( member(N, [1, 2, 3, 4, 5, 6, 7, 8]), stage0(N) ), All), write(All).
         stage200(_).\n",
    );
    for stage in 0..200 {
        program.extend((1..=3).map(|step| format!("step{stage}(N, M) :- M is N + {step}.\n")));
        program +=
            &format!("stage{stage}(N) :- step{stage}(N, M), spin(5), M =:= N + 3, stage{}(N).\n", stage + 1);
    }
    check(&program, "[1,2,3,4,5,6,7,8]");
}

#[test]
fn reused_solutions_keep_their_order() {
    check(
        "part([], []).
         part([X|Xs], [X|Ys]) :- part(Xs, Ys).
         part([_|Xs], Ys) :- part(Xs, Ys).
         main :- numlist(1, 12, Ns), findall(P, (part(Ns, P), sum_list(P, 6)), All), write(All).",
        "[[1,2,3],[1,5],[2,4],[6]]",
    );
}

#[test]
fn a_goal_with_more_solutions_than_room_is_narrowed() {
    check(
        "below(N, N).
         below(N, X) :- N > 0, M is N - 1, below(M, X).
         main :- findall(A-X, (between(198, 201, A), below(A, X), X mod 100 =:= 0), All), write(All).",
        "[198-100,198-0,199-100,199-0,200-200,200-100,200-0,201-200,201-100,201-0]",
    );
}

#[test]
fn a_cut_in_a_branch_spares_earlier_paths() {
    check(
        "p(X-Y) :- between(1, 4, X), ( X > 2, Y = cut, ! ; Y = plain ).
         main :- findall(P, p(P), All), write(All).",
        "[1-plain,2-plain,3-cut]",
    );
}

#[test]
fn a_later_path_that_searches_for_ever_holds_nothing_back() {
    check(
        "p(2) :- between(1, inf, N), N < 0.
         p(1).
         main :- between(1, 2, X), p(X), !, write(X).",
        "1",
    );
}

#[test]
fn the_caller_may_change_facts_between_solutions() {
    check(
        ":- dynamic(open_door/1).
         open_door(1). open_door(2). open_door(3). open_door(4).
         next(X-Y) :- between(1, 3, X), open_door(Y), Y >= X.
         main :- next(X-Y), write(X-Y), write(' '), X =:= Y, Z is Y + 2, retract(open_door(Z)), fail.
         main.",
        "1-1 1-2 1-3 1-4 2-2 2-4 ",
    );
}

#[test]
fn the_caller_may_redefine_a_predicate_between_solutions() {
    check(
        "save(Text) :- open('part.pl', write, S), write(S, Text), close(S), consult('part.pl').
         pair(X-Y) :- between(1, 3, X), part(Y).
         main :- save('part(a). part(b).'), loop.
         loop :- pair(P), write(P), write(' '), P == 2-a, save('part(c).'), fail.
         loop.",
        "1-a 1-b 2-a 2-b 3-c ",
    );
}

#[test]
fn the_caller_may_overwrite_the_input_between_solutions() {
    check(
        "main :- Best = best(0),
             ( member(X, [3,1,4,1,5,9,2,6]), arg(1, Best, Old), X > Old, nb_setarg(1, Best, X), write(X), fail ; true ).",
        "3459",
    );
}

#[test]
fn an_answer_holds_the_input_and_not_a_copy() {
    check(
        "main :- Cells = [c(1), c(2)], member(C, Cells), C = c(N), N > 1, setarg(1, C, new), write(Cells), !.",
        "[c(1),c(new)]",
    );
}

#[test]
fn floats_and_strings_are_constants() {
    check(
        "v(1.5). v(\"text\"). v(123456789012345678901234567890). v(1).
         main :- findall(X, (v(X), v(Y), X == Y, \\+ string(X), Y \\= 1), All), write(All).",
        "[1.5,123456789012345678901234567890]",
    );
}

#[test]
fn a_search_inside_a_pure_findall_runs_in_bundles() {
    check(
        "count(N) :- findall(X, (between(1, 9, X), between(1, X, Y), X + Y =:= 10), All), length(All, N).
         main :- count(N), write(N).",
        "5",
    );
}

#[test]
fn a_deepening_search_runs_in_bundles() {
    check(
        "step(double, N, M) :- M is 2 * N.
         step(less, N, M) :- M is N - 3.
         walk(N, [], N).
         walk(N, [Step|Steps], End) :- step(Step, N, M), walk(M, Steps, End).
         shortest(End, Steps) :- length(Steps, _), walk(1, Steps, End), !.
         main :- findall(Steps, (member(End, [5, 1, 23]), shortest(End, Steps)), All), write(All).",
        "[[double,double,double,less],[],[double,double,double,double,less,double,less]]",
    );
}

#[test]
fn lists_of_integers_and_atoms_are_sorted_in_bundles() {
    check(
        "item(X) :- member(X, [b, 2, a, 1]).
         main :- findall(S-M, (item(X), item(Y), X @< b, Y @> 2, sort([X, Y, a], S), msort([Y, X, a], M)), All),
                 write(All).",
        "[[2,a,b]-[2,a,b],[2,a]-[2,a,a],[a,b]-[a,a,b],[a]-[a,a,a],[1,a,b]-[1,a,b],[1,a]-[1,a,a]]",
    );
}

#[test]
fn findall_copies_all_of_its_template() {
    check(
        "main :- Given = g(_, 1.5),
                 findall(t(X, Given, Free, Free), (member(_, [1, 2]), write('.'), member(X, [a, f(_)])), All),
                 numbervars(All, 0, _), print(All), Given = g(Still, _), var(Still).",
        "..[t(a,g(A,1.5),B,B),t(f(C),g(D,1.5),E,E),t(a,g(F,1.5),G,G),t(f(H),g(I,1.5),J,J)]",
    );
}

#[test]
fn findall_keeps_its_answers_when_one_path_takes_over() {
    check(
        "half(N, Half) :- ( N < 9000 -> Half is N // 2 ; Half is N / 2.0 ).
         main :- findall(Half, (between(1, 9001, N), half(N, Half)), All),
                 length(All, Count), sum_list(All, Sum), write(Count-Sum).",
        "9001-20254500.5",
    );
}
