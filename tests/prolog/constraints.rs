//! `library(clpfd)`.

use fastrand::Rng;

use crate::support::{Run, check, output};

const PROGRAM: &str = "
    :- use_module(library(clpfd)).
    goals(Term, Goals) :- copy_term(Term, Copy, Goals), numbervars(Copy-Goals, 0, _).
    solutions(Options, Variables, All) :- findall(Variables, labeling(Options, Variables), All).
    factorial(0, 1).
    factorial(N, F) :- N #> 0, M #= N - 1, F #= N * G, factorial(M, G).";

#[test]
fn operators_come_with_the_import() {
    check("", &[("current_op(_, _, #=)", "false")]);
    check(PROGRAM, &[("current_op(X, _, #=)", "700")]);
}

#[test]
fn arithmetic_works_in_every_direction_and_at_any_size() {
    check(
        PROGRAM,
        &[
            ("X #= 2^100 + -7 // 2", "1267650600228229401496703205373"),
            ("10^30 #= X * 10^10", "100000000000000000000"),
            ("factorial(25, X)", "15511210043330985984000000"),
            ("factorial(X, 15511210043330985984000000)", "25"),
            ("2^X #= 1024", "10"),
            ("X^3 #= -27", "-3"),
            ("X * X #= 144, X #< 0", "-12"),
            (
                "A #> 2^64, A #< 2^64 + 3, solutions([], [A], X)",
                "[[18446744073709551617],[18446744073709551618]]",
            ),
            ("_ #= 1 // 0", "false"),
            ("_ #= 2^(2^40)", "error: resource_error(memory)"),
            ("2*_ + 4*_ #= 7", "false"),
            ("A #> B, B #> A, A #> 0", "true"),
            ("A #< B, A = B", "false"),
            ("length(L, 99), chain(L, #<), L = [A|_], last(L, X), A #> 0, X #< 100", "99"),
            ("A #= B, A == B", "true"),
            ("freeze(A, X = woken), A in 1..5, A #> 4", "woken"),
            ("freeze(B, true), A in 1..2, A = B, B = 3", "false"),
            ("[A, B] ins 0..9, A #= B + 1, [A, B] = [3, 5]", "false"),
            ("A in 1..9, catch((A #> 5, throw(out)), out, true), fd_inf(A, X)", "1"),
            ("numlist(1, 9999, L), foldl([N, S, S+N]>>true, L, 0, E), garbage_collect, X #= E", "49995000"),
        ],
    );
}

#[test]
fn propagation_narrows_domains() {
    check(
        PROGRAM,
        &[
            ("A #> 3, A #\\= 7, fd_dom(A, X)", "4..6\\/8..sup"),
            ("A in 1\\/5, B #= A + 2, fd_dom(B, X)", "3\\/7"),
            ("A #= B * B, A in 1..30, fd_dom(B, X)", "-5.. -1\\/1..5"),
            ("A mod 3 #= 1, A in 0..20, fd_dom(A, X)", "1..19"),
            ("fd_size(_, S), fd_inf(_, I), fd_sup(3, U), X = S/I/U", "sup/inf/3"),
            ("[A, B] ins 1..2, X in 1..3, all_distinct([A, B, X])", "3"),
            ("[A, B] ins 1..2, C #> 0, all_distinct([A, B, C]), fd_dom(C, X)", "3..sup"),
            ("element(_, [10, 20, 30], V), V #> 15, fd_dom(V, X)", "20\\/30"),
            ("tuples_in([[A, X]], [[1, 2], [2, 3]]), A #> 1", "3"),
            ("A in 1..3, B in 5..6, zcompare(X, A, B)", "<"),
            ("zcompare(O, 1, X), O = (=)", "1"),
            ("A in 1..3, A #< 5 #<==> X", "1"),
            ("_ // 0 #= 1 #<==> X", "0"),
            ("transpose([[1, 2, 3], [4, 5, 6]], X)", "[[1,4],[2,5],[3,6]]"),
        ],
    );
}

#[test]
fn residual_goals_state_each_constraint_once() {
    check(
        PROGRAM,
        &[
            ("A #> 3, goals(A, X)", "[A in 4..sup]"),
            ("A #< B, goals(A-B, X)", "[A#<B]"),
            ("A #= B * C, C in 2..3, goals([A, B, C], X)", "[B*C#=A,C in 2..3]"),
            ("A #= 3 #<==> B, goals(A-B, X)", "[A#=3#<==>B,B in 0..1]"),
            (
                "all_different([A, B, 1]), A in 0..2, goals(A-B, X)",
                "[A in 0\\/2,all_different([A,B,1]),B in inf..0\\/2..sup]",
            ),
            ("findall(A-B, (member(N, [1, 2]), A #= B + N), [_, X-5])", "7"),
            ("A in 1..5, B #= A + 1, copy_term(A-B, C-X), C = 2, var(A)", "3"),
        ],
    );
}

#[test]
fn labeling_gives_solutions_in_the_order_of_its_options() {
    check(
        &format!("{PROGRAM} pair(Options, All) :- A in 1..3, B in 0\\/4, solutions(Options, [A, B], All)."),
        &[
            ("pair([], X)", "[[1,0],[1,4],[2,0],[2,4],[3,0],[3,4]]"),
            ("pair([ff], X)", "[[1,0],[2,0],[3,0],[1,4],[2,4],[3,4]]"),
            ("pair([down, bisect], X)", "[[3,4],[3,0],[2,4],[2,0],[1,4],[1,0]]"),
            ("pair([max, down], X)", "[[3,4],[2,4],[1,4],[3,0],[2,0],[1,0]]"),
            (
                "[A, B] ins 1..3, solutions([max(A+B), min(B)], [A, B], X)",
                "[[3,3],[3,2],[2,3],[3,1],[2,2],[1,3],[2,1],[1,2],[1,1]]",
            ),
        ],
    );
}

#[test]
fn decomposed_constraints_schedule_tasks() {
    check(
        PROGRAM,
        &[
            ("[A, B] ins 0..2, serialized([A, B], [2, 1]), solutions([], [A, B], X)", "[[0,2],[1,0],[2,0],[2,1]]"),
            (
                "X = [A, B, C], X ins 0..9,
                 cumulative([task(A, 3, _, 1, a), task(B, 2, _, 1, b), task(C, 2, _, 1, c)], [limit(2)]), label(X)",
                "[0,0,2]",
            ),
            ("[A, B] ins 0..1, disjoint2([r(A, 1, 0, 1), r(B, 1, 0, 2)]), solutions([], [A, B], X)", "[[0,1],[1,0]]"),
            (
                "automaton([A, B], [source(s), sink(t)], [arc(s, 0, s), arc(s, 1, t), arc(t, 0, t)]),
                 solutions([], [A, B], X)",
                "[[0,1],[1,0]]",
            ),
            ("global_cardinality([A, B], [1-1, 2-1], [cost(X, [[3, 4], [5, 9]])]), A #> B, label([A])", "9"),
        ],
    );
}

#[test]
fn bad_input_raises_the_usual_errors() {
    check(
        PROGRAM,
        &[
            ("A #> 0, label([A])", "error: instantiation_error"),
            ("label([a])", "error: type_error(integer,a)"),
            ("label(a)", "error: type_error(list,a)"),
            ("labeling([soon], [])", "error: domain_error(labeling_option,soon)"),
            ("labeling([ff, min], [])", "error: domain_error(consistent_labeling_options,[ff,min])"),
            ("A in 1..2, labeling([min(_)], [A])", "error: instantiation_error"),
            ("_ #= 1.5", "error: domain_error(clpfd_expression,1.5)"),
            ("_ #= f(1)", "error: domain_error(clpfd_expression,f(1))"),
            ("E = E + 1, catch(_ #= E, error(type_error(X, _), _), true)", "acyclic_term"),
            ("_ in a", "error: domain_error(clpfd_domain,a)"),
            ("_ in 1.._", "error: instantiation_error"),
            ("A in 1..3, A = a", "error: type_error(integer,a)"),
            ("2 #<==> _", "error: domain_error(clpfd_reifiable_expression,2)"),
            ("sum([], is, 0)", "error: domain_error(scalar_product_relation,is)"),
        ],
    );
}

#[test]
fn the_example_solves_its_puzzles() {
    let stdout = output(include_str!("../../examples/constraints.pl"));
    assert!(stdout.contains("9567 + 1085 = 10652"), "{stdout}");
}

#[test]
fn solutions_equal_brute_force_on_generated_models() {
    let mut random = Rng::with_seed(9);
    let models: String = (0..200).map(|_| model(&mut random)).collect();
    let run = Run::program(&format!("{}{models}", include_str!("brute_force.pl")));
    let stdout = run.arguments(["-g", "main", "-t", "halt"]).finish().clean();
    let solvable: usize = stdout.trim().parse().expect(&stdout);
    assert!((50..175).contains(&solvable), "only {solvable} models can be solved");
}

fn model(random: &mut Rng) -> String {
    let constraints: Vec<String> = (0..random.usize(1..4)).map(|_| constraint(random)).collect();
    let options = [["leftmost", "ff", "max"], ["up", "up", "down"], ["step", "enum", "bisect"]];
    let options = options.map(|choices| pick(random, &choices)).join(",");
    let (low, is_early) = (random.i32(-3..=1), random.bool());
    format!("model([A,B,C], {low}, {}, {is_early}, [{options}], [{}]).\n", low + 4, constraints.join(","))
}

fn constraint(random: &mut Rng) -> String {
    let [a, b, c, d] = std::array::from_fn(|_| expression(random, 0));
    match random.usize(..20) {
        0 => format!("all_different([{a},{b},{c}])"),
        1 => format!("all_distinct([{a},{b},{c},{d}])"),
        2 => format!("element({a},[{b},{c},2],{d})"),
        3 => format!("tuples_in([[{a},{b}],[{b},{c}]],[[1,1],[1,2],[2,0],[0,-1],[3,1]])"),
        4 => format!("global_cardinality([A,B,{a}],[0-({b}),1-C,2-_])"),
        5 => format!("circuit([{a},{b},{c}])"),
        6 => format!("lex_chain([[{a},{b}],[{c},{d}]])"),
        7 => format!("scalar_product([2,-3,1],[{a},{b},{c}],{},{d})", relation(random)),
        8 => format!("{a} = {b}"),
        9..13 => formula(random, 2),
        _ => formula(random, 0),
    }
}

fn formula(random: &mut Rng, depth: usize) -> String {
    match if depth == 0 { 0 } else { random.usize(..7) } {
        0 | 1 => format!("({} {} {})", expression(random, 2), relation(random), expression(random, 1)),
        2 => format!("(#\\ {})", formula(random, depth - 1)),
        3 => format!("({} in -1\\/2..3)", expression(random, 0)),
        _ => {
            let connective = pick(random, &["#/\\", "#\\/", "#\\", "#==>", "#<==", "#<==>"]);
            format!("({} {connective} {})", formula(random, depth - 1), formula(random, depth - 1))
        }
    }
}

fn expression(random: &mut Rng, depth: usize) -> String {
    match if depth == 0 { 0 } else { random.usize(..8) } {
        0..3 => pick(random, &["A", "A", "B", "B", "C", "C", "0", "1", "2", "3", "-2"]).to_string(),
        3 => format!("{}({})", pick(random, &["abs", "-"]), expression(random, depth - 1)),
        _ => {
            let name = pick(random, &["+", "-", "*", "*", "//", "div", "mod", "rem", "min", "max", "^"]);
            format!("{name}({},{})", expression(random, depth - 1), expression(random, depth - 1))
        }
    }
}

fn relation(random: &mut Rng) -> &'static str {
    pick(random, &["#=", "#=", "#\\=", "#<", "#=<", "#>", "#>="])
}

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

#[test]
fn comparisons_of_known_integers_agree_with_the_solver() {
    let program = "
        :- use_module(library(clpfd)).
        twice(A, B) :- B #= 2 * A.
        half(A, B) :- A // 2 #= B.
        ratio(A, B, C) :- C #= A // B.
        below(A, B) :- A + 1 #< B.";
    check(
        program,
        &[
            ("twice(4, X)", "8"),
            ("twice(X, 8)", "4"),
            ("twice(4, 9)", "false"),
            ("twice(4, 2 + 6)", "true"),
            ("twice(4, eight)", "error: domain_error(clpfd_expression,eight)"),
            ("twice(1.5, _)", "error: domain_error(clpfd_expression,1.5)"),
            ("twice(2305843009213693952, X)", "4611686018427387904"),
            ("X in 0..5, twice(4, X)", "false"),
            ("half(-7, X)", "-3"),
            ("ratio(1, 0, _)", "false"),
            ("below(1, 2)", "false"),
            ("below(1, B), fd_inf(B, X)", "3"),
        ],
    );
}

#[test]
fn domains_can_be_handled_as_sets() {
    check(
        ":- use_module(library(clpfd)).
         two(S, T) :- range_to_fdset(1..3, S), range_to_fdset(3..5, T).",
        &[
            ("empty_fdset(S), fdset_to_range(S, X)", "1..0"),
            ("list_to_fdset([3, 1, 2, 7, 3], S), fdset_to_range(S, X)", "1..3\\/7"),
            ("list_to_fdset([3], S), fdset_to_range(S, X)", "3"),
            (
                "range_to_fdset(1..3\\/7..sup, S), fdset_parts(S, A, B, R), fdset_to_range(R, D), X = A/B/D",
                "1/3/(7..sup)",
            ),
            ("range_to_fdset(7..9, R), fdset_parts(S, 1, 3, R), fdset_to_range(S, X)", "1..3\\/7..9"),
            ("range_to_fdset(4..9, R), fdset_parts(S, 1, 3, R), fdset_to_range(S, X)", "false"),
            ("empty_fdset(R), fdset_parts(S, 3, 1, R), fdset_to_range(S, X)", "false"),
            ("empty_fdset(S), fdset_parts(S, X, _, _)", "false"),
            ("empty_interval(3, 1), \\+empty_interval(inf, sup), \\+empty_interval(1, 1)", "true"),
            ("empty_interval(sup, sup)", "true"),
            ("empty_interval(inf, inf)", "true"),
            ("fdset_interval(S, 1, sup), fdset_to_range(S, X)", "1..sup"),
            ("fdset_interval(S, 2, 1), X = S", "false"),
            ("range_to_fdset(1..3, S), fdset_interval(S, A, B), X = A-B", "1-3"),
            ("range_to_fdset(1\\/3, S), fdset_interval(S, A, B), X = A-B", "false"),
            ("fdset_singleton(S, 4), fdset_singleton(S, X)", "4"),
            ("range_to_fdset(1..3, S), fdset_singleton(S, X)", "false"),
            (
                "range_to_fdset(inf..3, S), fdset_min(S, A), fdset_max(S, B), fdset_size(S, C), X = A/B/C",
                "inf/3/sup",
            ),
            ("empty_fdset(S), fdset_size(S, X)", "0"),
            ("empty_fdset(S), fdset_min(S, X)", "false"),
            ("range_to_fdset(inf..3, S), fdset_to_list(S, X)", "false"),
            (
                "range_to_fdset(1..3, S), fdset_add_element(S, 5, T), fdset_del_element(T, 2, U), fdset_to_list(U, X)",
                "[1,3,5]",
            ),
            ("two(S, T), fdset_intersect(S, T), \\+ fdset_disjoint(S, T)", "true"),
            ("two(S, T), fdset_subtract(S, T, U), fdset_to_range(U, X)", "1..2"),
            ("two(S, T), fdset_intersection(S, T, U), fdset_subset(U, T), \\+ fdset_subset(T, U)", "true"),
            ("two(S, T), fdset_union([S, T], U), range_to_fdset(1..5, V), fdset_eq(U, V)", "true"),
            ("range_to_fdset(1..3, S), fdset_complement(S, T), fdset_to_range(T, X)", "inf..0\\/4..sup"),
            ("range_to_fdset(inf..sup, S), fdset_complement(S, T), empty_fdset(T)", "true"),
            ("range_to_fdset(1..3, S), findall(Y, fdset_member(Y, S), X)", "[1,2,3]"),
            ("range_to_fdset(1..3, S), fdset_member(a, S)", "false"),
            ("A in 1..5, A#\\=3, fd_set(A, S), B in_set S, fd_dom(B, X)", "1..2\\/4..5"),
            ("range_to_fdset(1..3, S), A in_set S #<==> X, A = 7", "0"),
            ("is_fdset(foo)", "false"),
            ("fdset_size(foo, X)", "error: type_error(fdset,foo)"),
            ("fdset_size(_, X)", "error: instantiation_error"),
        ],
    );
}
