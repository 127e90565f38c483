//! Consulting files: ownership, declarations, expansion and messages.

use crate::support::{Run, check, output};

/// A goal that overwrites a file.
fn rewrite(file: &str, text: &str) -> String {
    format!("open('{file}', write, _S), write(_S, '{text}\\n'), close(_S)")
}

#[test]
fn loading_again_replaces_only_what_the_file_gave() {
    let first = ":- multifile m/1. :- dynamic d/1. m(a). d(a). gone. p(1). p(2).";
    let run = Run::new().file("a.pl", first).file("b.pro", ":- multifile m/1. m(b).");
    run.arguments(["a", "b"]).check(&[
        ("assertz(d(asserted)), consult(a), findall(Y, p(Y), X)", "[1,2]"),
        ("findall(Y, m(Y), X)", "[b,a]"),
        ("findall(Y, d(Y), X)", "[asserted,a]"),
        (&rewrite("a.pl", "p(3)."), "true"),
        ("make, findall(Y, (p(Y) ; m(Y)), X)", "[3,b]"),
        ("gone", "error: existence_error(procedure,gone/0)"),
        ("consult(absent)", "error: existence_error(source_sink,absent)"),
        ("consult(_)", "error: instantiation_error"),
    ]);
}

#[test]
fn files_are_found_beside_the_file_that_names_them() {
    let main = ":- include(part). :- ensure_loaded(once). :- [main]. :- ensure_loaded(once).";
    let run = Run::new()
        .file("my dir/main.pl", main)
        .file("my dir/part.pl", "p(1).")
        .file("my dir/once.pl", ":- dynamic n/0. :- assertz(n).");
    run.arguments(["my dir/main"]).check(&[
        ("findall(x, n, X)", "[x]"),
        (&rewrite("my dir/part.pl", "p(two)."), "true"),
        ("make, findall(Y, p(Y), X)", "[two]"),
    ]);
}

#[test]
fn initialization_waits_for_the_end_of_the_file() {
    let program = ":- initialization(late). :- initialization(write(now), now). :- write(' directive').
        late :- write(' late'). main :- write(' main').";
    assert_eq!(output(program), "now directive late main");
}

#[test]
fn conditions_choose_the_clauses() {
    let program = "
        :- if(fail). p(1). broken broken. :- if(true). p(2). :- else. p(3). :- endif.
        :- elif(true). p(4). :- if(fail). p(5). :- else. p(6). :- endif.
        :- elif(true). p(7). :- else. p(8). :- endif. p(9).";
    check(program, &[("findall(Y, p(Y), X)", "[4,6,9]")]);
}

#[test]
fn terms_and_goals_are_expanded() {
    let program = "
        term_expansion(twice(T), [T, T]).
        term_expansion(word(W), (word --> [W])).
        goal_expansion(double(A, B), B is 2 * A).
        twice(p(1)). word(hello).
        q(X) :- ( p(A) -> double(A, X) ; X = none ).";
    check(
        program,
        &[
            ("findall(Y, p(Y), X)", "[1,1]"),
            ("word(X, [])", "[hello]"),
            ("q(X)", "2"),
            ("expand_term(twice(a), X)", "[a,a]"),
        ],
    );
}

#[test]
fn a_program_may_replace_all_but_the_standard_built_ins() {
    let program = "append(_, _, mine). between(_, _, mine).";
    check(
        program,
        &[("append(a, b, X)", "mine"), ("between(1, 2, X)", "mine"), ("append([[a], [b]], X)", "[a,b]")],
    );
    let run = Run::program("atom_length(a, 2).\na, b.").finish();
    run.assert_stderr_has(&["modify static procedure atom_length/2", "prog.pl:1:1", "ends in a full stop"]);
}

#[test]
fn a_syntax_error_marks_its_place_and_costs_one_clause() {
    let run = Run::program("p(1).\np('é' b).\np(3).").input("findall(Y, p(Y), X).").finish();
    assert_eq!((run.stdout.as_str(), run.status), ("X = [1, 3].\n\n", Some(0)));
    run.assert_stderr_has(&["error: syntax error", "prog.pl:2:7\n", "2 | p('é' b).\n  |       ^\n"]);
}

#[test]
fn each_fault_is_reported_with_its_place_and_loading_goes_on() {
    let program = "\
:- use_module(library(nonesuch)).
:- fail.
:- atom_length(_, _).
3.
p :- 1.
:- include(prog).
:- endif.
:- write(reached).
:- if(true).";
    let run = Run::program(program).finish();
    assert_eq!(run.stdout, "reached");
    run.assert_stderr_has(&["there is no library nonesuch", "the goal fail failed", "has no `:- endif`"]);
    for line in [1, 2, 3, 4, 5, 6, 7, 9] {
        run.assert_stderr_has(&[&format!("prog.pl:{line}:1")]);
    }
}

#[test]
fn likely_mistakes_are_warnings() {
    let program = "\
parent(a, b).
child(X, Y) :-
    parnet(Y, Xs), seen(X), later.
parent(b, c).
note.
look :- assertz(seen(1)).";
    let run = Run::program(program).file("b.pl", "later. note.").arguments(["b.pl"]);
    let run = run.input("findall(X, parent(X, _), _Xs), length(_Xs, N).").finish();
    assert_eq!(run.stdout, "N = 2.\n\n");
    run.assert_stderr_has(&[
        "singleton variable Xs\n --> prog.pl:3:15",
        "the clauses of parent/2 are not together\n --> prog.pl:4:1",
        "the first is at prog.pl:1:1",
        "parnet/2 is called but not defined\n --> prog.pl:3:5",
        "did you mean parent/2?",
        "replaces the definition of note/0 from prog.pl:5:1",
    ]);
    assert_eq!(run.stderr.matches("warning").count(), 4, "{}", run.stderr);
}

#[test]
fn declarations_silence_the_warnings() {
    let program = ":- discontiguous p/1, q//0. :- style_check(-singleton). p(1). r(X). p(2). main.";
    assert_eq!(output(program), "");
}
