//! Queries that are cancelled at chosen checkpoints, and what the engine answers afterwards.

use super::{Engine, Error};
use crate::term::rehearsal::interrupted_at;

/// A query is stopped at so many checkpoints, spread evenly over those that it passes.
const STOPS: usize = 40;

const RULES: &str = "
    even(0). even(s(X)) :- odd(X).
    odd(s(X)) :- even(X).
    kind(X, Kind) :- ( even(X) -> Kind = even ; odd(X), Kind = odd ).
    peano(0, 0) :- !.
    peano(N, s(X)) :- M is N - 1, peano(M, X).
    colour(1, red). colour(2, green). colour(3, blue). colour(N, none) :- N > 3.
    describe(N, Kind-Colour) :- peano(N, X), kind(X, Kind), colour(N, Colour).";

const GARBAGE: &str = "
    churn(0) :- !, garbage_collect, numlist(1, 9, _).
    churn(N) :- numlist(1, 20, Dead), length(Dead, _), T = t(N, \"text\", 1.5), M is N - 1, churn(M), arg(1, T, N).";

fn answers(engine: &mut Engine, query: &str) -> Result<Vec<String>, Error> {
    engine.query(query)?.map(|answer| Ok(answer?.to_string())).collect()
}

/// Wherever `query` was stopped, `check` and then `query` itself must answer as if it had run to its end.
#[track_caller]
fn stop_everywhere(program: &str, query: &str, check: &str) {
    let run = |checkpoint| {
        let mut engine = Engine::new();
        engine.consult_text(program).unwrap();
        let (outcome, passed) = interrupted_at(checkpoint, || answers(&mut engine, query));
        (outcome, passed, [check, query].map(|goal| answers(&mut engine, goal).unwrap()))
    };
    let (whole, passed, expected) = run(None);
    assert!(!whole.unwrap().is_empty() && !expected[0].is_empty() && passed >= STOPS);
    let mut cancelled = 0;
    for checkpoint in (0..STOPS).map(|stop| stop * (passed - 1) / (STOPS - 1)) {
        let (outcome, _, found) = run(Some(checkpoint));
        assert_eq!(found, expected, "after a stop at {checkpoint} of {passed}");
        cancelled += usize::from(matches!(outcome, Err(Error::Cancelled)));
    }
    // How much work threads do varies from run to run.
    assert!(cancelled > STOPS / 2);
}

fn edges(declaration: &str) -> String {
    let facts = (0..300).map(|from| format!("edge({from}, {}, k{}).\n", from * from * 7919 % 300, from % 5));
    declaration.to_owned() + &facts.collect::<String>()
}

#[test]
fn the_solver_forgets_what_it_was_posting() {
    let program = ":- use_module(library(clpfd)).
        spread(Count, Total, Parts) :-
            length(Parts, Count), Parts ins 0..2, sum(Parts, #=, Total), sum(Parts, #=<, 20), label(Parts).";
    stop_everywhere(program, "spread(9, 17, Parts)", "spread(3, 2, Parts)");
}

#[test]
fn analysis_and_compilation_start_again() {
    for mode in ["on", "check"] {
        let program = format!(":- set_prolog_flag(analysis, {mode}). {RULES}");
        stop_everywhere(&program, "between(1, 4, N), describe(N, D)", "describe(5, D), \\+ odd(s(s(0)))");
    }
    stop_everywhere(RULES, "analysis(describe(3, _), _Facts), length(_Facts, N)", "describe(2, D)");
}

#[test]
fn indexes_and_tables_are_whole_or_absent() {
    for declaration in [":- set(max_caminos, 1).\n", ":- set(max_caminos, 64).\n", ":- dynamic edge/3.\n"] {
        let query = "edge(X, 119, K), edge(Y, X, K)";
        stop_everywhere(&edges(declaration), query, "findall(X, edge(X, 0, k0), Xs), edge(299, Y, _)");
    }
}

#[test]
fn an_index_grows_whole_or_not_at_all() {
    let program = ":- dynamic n/1. :- forall(between(1, 100, N), assertz(n(N))), n(1).";
    let query = "forall(between(101, 120, N), (n(N) -> true ; assertz(n(N))))";
    stop_everywhere(program, query, "forall(n(_N), once(n(_N))), n(100)");
}

#[test]
fn a_join_leaves_no_part_of_a_table() {
    let rules = ":- table reach/1. reach(2). reach(To) :- reach(From), edge(From, To, _).\n";
    stop_everywhere(&edges(rules), "setof(X, reach(X), Xs)", "aggregate_all(count, reach(_), N)");
}

#[test]
fn tables_keep_each_call_and_answer_once() {
    let program = ":- table square/2, step/1. square(X, Y) :- Y is X * X.
        step(0). step(Y) :- step(X), member(D, [1, 2]), Y is (X + D) mod 130.";
    let query = "forall(between(1, 120, N), square(N, _)), aggregate_all(count, step(_), Steps)";
    stop_everywhere(program, query, "square(113, Y)");
}

#[test]
fn retractall_erases_all_or_none() {
    let program = edges(":- dynamic edge/3.\n") + ":- edge(_, _, k1), edge(1, _, _).";
    let check = "aggregate_all(count, edge(_, _, _), _N), aggregate_all(count, edge(_, _, k4), _K), \
                 _K =:= 60, _N mod 60 =:= 0, edge(299, Y, _)";
    stop_everywhere(&program, "forall(member(K, [k0, k1, k2, k3]), retractall(edge(_, _, K)))", check);
}

#[test]
fn a_collection_leaves_global_variables_whole() {
    let program = format!("{GARBAGE} :- churn(1), nb_setval(kept, f(1, \"old\")).");
    let query = "numlist(1, 50, _), nb_getval(kept, _K), nb_setarg(2, _K, g(\"new\", 2.5)), \
                 b_setval(passing, [x]), setarg(1, _K, [y]), churn(60)";
    let check = "nb_getval(kept, f(1, _S)), ( _S == \"old\" -> true ; _S == g(\"new\", 2.5) ), \
                 \\+ nb_current(passing, _)";
    stop_everywhere(&program, query, check);
    let large = format!("numlist(1, 900, _L), nb_setval(large, _L), {query}");
    let check = format!("{check}, forall(nb_current(large, _L), sum_list(_L, 405450))");
    stop_everywhere(&program, &large, &check);
}

#[test]
fn a_collection_leaves_cleanup_handlers_whole() {
    let program = format!(
        "{GARBAGE} :- dynamic seen/1, open/0.
        guarded(N) :- numlist(1, 90, _), numlist(1, N, L), T = f(L, \"s\", V),
            setup_call_cleanup(true, (assertz(open), V = [N], churn(60), fail ; true), assertz(seen(T))).
        :- guarded(3), retractall(seen(_)), retractall(open)."
    );
    stop_everywhere(&program, "guarded(3)", "forall(seen(_T), _T = f([1, 2, 3], \"s\", _))");
}

#[test]
fn what_an_interrupted_query_froze_is_freed_before_the_next() {
    let mut engine = Engine::new();
    let query = "numlist(1, 20000, _L), nb_setval(kept, f(x)), msort(_L, _)";
    let passed = interrupted_at(None, || answers(&mut engine, query)).1;
    let top = engine.machine.heap.top();
    assert!(interrupted_at(Some(passed / 2), || answers(&mut engine, query)).0.is_err());
    assert!(engine.machine.heap.top() > top + 20000);
    assert_eq!(answers(&mut engine, "nb_getval(kept, X)").unwrap(), ["X = f(x)"]);
    assert!(engine.machine.heap.top() < top + 100);
}

#[test]
fn atoms_in_use_outlive_a_collection_of_atoms() {
    let program = ":- dynamic kept/1. :- atom_concat(kept, 1, A), assertz(kept(A)).
        :- forall(between(1, 6000, N), atom_concat(dropped, N, _)).";
    let query = "forall(between(1, 5000, N), atom_concat(more, N, _))";
    stop_everywhere(program, query, "atom_concat(other, 1, _), kept(A)");
}

#[test]
fn typed_clauses_outlive_an_unfinished_check() {
    let program = "colour ::= red; green. lista(T) ::= []; [T|lista(T)].
        predicado last(T)(lista(T), T).
        last(T)([X], X). last(T)([_|Xs], X) :- last(T)(Xs, X).
        light()(red). light()(green). pair()(X, Y) :- light()(X), last(colour)([red, X], Y).";
    let folder = tempfile::TempDir::new().unwrap();
    let file = folder.path().join("other.pl");
    std::fs::write(&file, "dark()(red). dark()(green). plain(X) :- dark()(X).").unwrap();
    stop_everywhere(program, &format!("consult({file:?}), plain(X)"), "pair()(X, Y)");
}

#[test]
fn make_finishes_an_interrupted_load() {
    let folder = tempfile::TempDir::new().unwrap();
    let file = folder.path().join("edges.pl");
    std::fs::write(&file, edges("")).unwrap();
    let mut engine = Engine::new();
    assert!(matches!(interrupted_at(Some(500), || engine.consult_file(&file)).0, Err(Error::Cancelled)));
    assert_eq!(answers(&mut engine, "\\+ edge(299, _, _)").unwrap(), ["true"]);
    assert_eq!(answers(&mut engine, "make, aggregate_all(count, edge(_, _, _), N)").unwrap(), ["N = 300"]);
}

#[test]
fn long_texts_stop_between_pieces() {
    let query = "format(string(_S), '~`ét~3000|~w', [end]), atom_concat(_S, _S, _A), \
                 sub_atom(_A, Before, _, _, end), string_length(_A, Length)";
    stop_everywhere("", query, query);
}
