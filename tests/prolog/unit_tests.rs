//! `library(plunit)`.

use crate::support::{Run, check};

const UNITS: &str = "
:- begin_tests(good).
test(plain) :- true.
test(value, X == 2) :- X is 1 + 1.
test(fails, fail) :- 1 > 2.
test(raises, error(type_error(_, _))) :- atom_length(f(x), _).
test(answers, all(X == [1, 2])) :- member(X, [1, 2]).
test(each, [forall(member(X, [1, 2])), true(X > 0)]) :- true.
test(later, blocked(unfinished)) :- fail.
:- end_tests(good).
:- begin_tests(bad).
test(value, X == 2) :- X = 1.
test(open) :- member(_, [1, 2]).
test(quiet, throws(oops)) :- true.
:- end_tests(bad).
";

#[test]
fn unit_tests_pass_quietly() {
    check(
        UNITS,
        &[("run_tests(good)", "true"), ("run_tests(none)", "error: existence_error(unit_test,none)")],
    );
}

#[test]
fn unit_tests_report_each_fault_with_its_line() {
    let run = Run::program(UNITS).arguments(["-g", "run_tests", "-t", "halt"]).finish();
    assert_eq!(run.status, Some(1));
    run.assert_stderr_has(&[
        "prog.pl:12: test bad:value: wrong answer: 1==2 is false",
        "prog.pl:13: test bad:open: succeeded, but left a choice point",
        "prog.pl:14: test bad:quiet: should raise oops, but succeeded",
    ]);
}

#[test]
fn unit_tests_see_the_private_predicates_of_their_module() {
    let program = "
        :- module(hidden, []).
        item(1).
        :- begin_tests(items, [setup(item(_))]).
        test(each, [forall(item(X)), true(item(Y))]) :- item(X), Y = X.
        :- end_tests(items).";
    check(program, &[("run_tests", "true")]);
}

#[test]
fn each_unit_has_its_own_helpers() {
    let program = "
        shared(1).
        :- begin_tests(first).
        item(a).
        test(own, all(X == [a])) :- item(X), shared(_).
        :- end_tests(first).
        :- begin_tests(second, [setup(item(b))]).
        item(b).
        test(own, all(X == [b])) :- maplist(item, [X]).
        :- end_tests(second).
        item(c).";
    check(
        program,
        &[
            ("run_tests, run_tests(first:[own]), findall(I, item(I), X)", "[c]"),
            ("plunit_first:item(X)", "a"),
            ("findall(U-N-L, current_test(U, N, L, _, _), X)", "[first-own-5,second-own-9]"),
            ("current_test_unit(second, X)", "[setup(item(b))]"),
        ],
    );
}

#[test]
fn options_decide_how_a_test_runs() {
    let program = "
        :- begin_tests(options).
        test(bound, [condition(X = 1), true(Y == 1)]) :- Y = X.
        test(some, [forall(member(X, [1, 2])), condition(X > 1)]) :- X == 2.
        test(finite, [sto(finite_trees), fail]) :- same(X, f(X)).
        test(rational, sto(rational_trees)) :- same(X, f(X)).
        test(slow, [timeout(0.05), throws(time_limit_exceeded)]) :- sleep(100).
        test(expected, error(assertion_error(_, _))) :- assertion(fail).
        same(X, X).
        :- end_tests(options).
        :- set_test_options([load(never)]).
        :- begin_tests(unloaded).
        test(wrong) :- fail.
        :- end_tests(unloaded).";
    check(
        program,
        &[
            ("run_tests", "true"),
            ("set_test_options([load(often)])", "error: type_error(oneof([never,always,normal]),often)"),
            ("set_test_options([colour(red)])", "error: domain_error(global_test_option,colour(red))"),
        ],
    );
}

#[test]
fn reports_name_failed_assertions_and_tests_to_fix() {
    let program = ":- begin_tests(u).
        test(claims) :- assertion(1 > 2), assertion(2 > 3), running_tests.
        test(known, fixme(later)) :- fail.
        :- end_tests(u).";
    let run =
        Run::program(program).arguments(["-g", "\\+ run_tests, test_report(fixme)", "-t", "halt"]).finish();
    run.assert_stderr_has(&[
        "prog.pl:2: test u:claims: running",
        "prog.pl:2: test u:claims: the assertion 1>2 failed; the assertion 2>3 failed",
        "prog.pl:3: test u:known: failed; to fix: later",
    ]);
}

#[test]
fn make_runs_the_tests_of_the_files_that_changed() {
    let unit = ":- begin_tests(u).\ntest(t) :- write(ran).\n:- end_tests(u).\n";
    let touch = "open('prog.pl', append, S), nl(S), close(S)";
    let goal = format!("\\+ \\+ ({touch}), make, set_test_options([run(manual)]), {touch}, make");
    assert_eq!(Run::program(unit).arguments(["-g", &goal, "-t", "halt"]).finish().clean(), "ran");
}
