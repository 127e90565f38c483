//! Control constructs, exceptions, cleanup and flags.

use crate::support::check;

const FACTS: &str = "
    side(left). side(right).
    all(Template, Goal, All) :- findall(Template, Goal, All).
    note(Event) :- nb_getval(log, Log), nb_setval(log, [Event|Log]).
    events(Goal, Events) :-
        nb_setval(log, []),
        catch(( Goal -> note(yes) ; note(no) ), Ball, note(caught(Ball))),
        nb_getval(log, Log), reverse(Log, Events).
";

#[test]
fn a_cut_reaches_just_its_own_scope() {
    let program = "
        in_condition(A-B) :- side(A), ( side(B), ! -> true ; B = none ).
        in_branch(A) :- side(A), ( A == left -> ! ; true ).
        in_branch(late).
        in_call(A) :- side(A), call((side(_), !)).
        in_findall(A-L) :- side(A), findall(B, (side(B), !), L).
        :- dynamic kept/1.
        kept(A) :- side(A), !.
        kept(late).
    ";
    check(
        &[FACTS, program].concat(),
        &[
            ("all(P, in_condition(P), X)", "[left-left,right-left]"),
            ("all(P, in_branch(P), X)", "[left]"),
            ("all(P, in_call(P), X)", "[left,right]"),
            ("all(P, in_findall(P), X)", "[left-[left],right-[left]]"),
            ("all(P, (between(1, 6, _), kept(P)), X)", "[left,left,left,left,left,left]"),
            ("all(P, (side(P) *-> true ; P = none), X)", "[left,right]"),
            ("all(P, (G = !, side(P), G), X)", "[left,right]"),
            ("call((write(ran), 1))", "error: type_error(callable,(write(ran),1))"),
            ("call(',', X = 1, true)", "1"),
        ],
    );
}

#[test]
fn a_catch_is_active_only_while_its_goal_runs() {
    check(
        FACTS,
        &[
            ("events((catch(side(_), _, note(inner)), throw(late)), X)", "[caught(late)]"),
            ("events((catch((side(S), (S == right -> throw(b) ; true)), b, note(b)), fail), X)", "[b,no]"),
            ("catch(catch(throw(f(1, 2)), f(A, A), true), f(X, _), true)", "1"),
            ("catch((A = 1, throw(b(A))), b(B), true), ( var(A) -> X = B ; X = bound )", "1"),
            ("findall(L, catch(findall(S, (side(S), throw(b)), L), b, L = none), X)", "[none]"),
            ("catch(_, error(X, _), true)", "instantiation_error"),
        ],
    );
}

#[test]
fn cleanup_runs_once_however_the_goal_ends() {
    check(
        FACTS,
        &[
            ("events((call_cleanup(true, note(c)), note(after)), X)", "[c,after,yes]"),
            ("events((call_cleanup(side(_), note(c)), note(after)), X)", "[after,c,yes]"),
            ("events((call_cleanup(side(S), note(c)), note(S), fail), X)", "[left,c,right,no]"),
            ("events(call_cleanup(fail, note(c)), X)", "[c,no]"),
            ("events(call_cleanup(throw(a), (note(c), throw(b))), X)", "[c,caught(a)]"),
            ("events((call_cleanup(side(_), note(c)), throw(a)), X)", "[c,caught(a)]"),
            ("events(call_cleanup(true, throw(b)), X)", "[caught(b)]"),
            ("setup_call_cleanup(true, true, _)", "error: instantiation_error"),
            ("call_with_time_limit(0.05, (repeat, fail))", "ball: time_limit_exceeded"),
        ],
    );
}

#[test]
fn no_choice_point_is_left_when_no_clause_can_match() {
    let program = "
        size(X, other) :- X \\== none.
        size(none, zero).
        pair(_, a). pair(_, b).
        real(1.5). real(2.5).
        is_last(Goal) :- call_cleanup(Goal, Done = true), Done == true.
    ";
    let goals = ["size(pebble, _)", "pair(_, a)", "real(1.5)", "between(3, 3, _)", "catch(true, _, true)"];
    let goals = goals.map(|goal| format!("is_last({goal})"));
    check(program, &goals.each_ref().map(|goal| (goal.as_str(), "true")));
}

#[test]
fn a_bad_flag_changes_nothing() {
    check(
        "",
        &[
            ("set(max_caminos, 0)", "error: domain_error(flag_value,max_caminos+0)"),
            ("set(max_caminos, 7), current_prolog_flag(max_paths, X)", "7"),
            ("set(colour, red)", "error: domain_error(prolog_flag,colour)"),
            ("set_prolog_flag(bounded, true)", "error: permission_error(modify,flag,bounded)"),
            ("create_prolog_flag(own, f(1), []), set(own, f(2)), current_prolog_flag(own, X)", "f(2)"),
            ("set(unknown, fail), missing", "false"),
        ],
    );
}

#[test]
fn an_arithmetic_error_names_the_goal_that_raised_it() {
    let program = "
        less(A, B) :- A + 1 < B.
        value(A, B) :- C is A + 1, C < B.
        culprit(Goal, Name) :- catch(Goal, error(_, context(system:Name/2, _)), true).";
    check(
        program,
        &[
            ("culprit(less(a, 1), X)", "<"),
            ("culprit(value(a, 1), X)", "is"),
            ("culprit(value(1, a), X)", "<"),
            ("catch(_ is 1 + 1 mod 0, error(_, context(X, _)), true)", "(mod)/2"),
        ],
    );
}

#[test]
fn matching_rules_bind_nothing_and_commit() {
    let program = "
        sign(f(N), Sign), N > 0 => Sign = positive.
        sign(f(_), Sign) => Sign = other.
        same(A, [A|_]) => true.
        same(_, _) => fail.
        shape(Term, Shape), Term = f(N), N = g(_) => Shape = nested.
        user:(shape(_, Shape) => Shape = other).";
    check(
        program,
        &[
            ("findall(S, sign(f(1), S), X)", "[positive]"),
            ("sign(f(1), other)", "false"),
            ("sign(f(0), X)", "other"),
            ("sign(g, a)", "error: existence_error(matching_rule,sign(g,a))"),
            ("catch(sign(V, _), error(existence_error(matching_rule, _), _), var(V))", "true"),
            ("same(A, [A])", "true"),
            ("same(_, [_])", "false"),
            ("shape(f(g(1)), X)", "nested"),
            ("shape(f(V), X), var(V)", "other"),
        ],
    );
    check(":- op(700, xfx, =>). rain => wet.", &[("rain => X", "wet")]);
}

#[test]
fn the_flag_occurs_check_covers_heads_bodies_and_facts() {
    let program = "
        head(A, f(A)).
        body(A) :- A = [_|A].
        :- dynamic fact/2.
        fact(A, f(A)).";
    check(
        program,
        &[
            ("head(A, A), body(_)", "true"),
            ("set_prolog_flag(occurs_check, true), A = f(A)", "false"),
            ("head(A, A) ; body(_) ; fact(A, A)", "false"),
            ("retractall(fact(A, A)), fact(1, X)", "f(1)"),
            ("head(1, A), fact(A, X), B \\= f(B)", "f(f(1))"),
            (
                "set_prolog_flag(occurs_check, error), catch(body(_), error(occurs_check(_, _), _), X = caught)",
                "caught",
            ),
            ("set_prolog_flag(occurs_check, false), body(_)", "true"),
        ],
    );
}

#[test]
fn hooks_see_messages_and_the_exit() {
    let program = "
        :- multifile prolog:message//1, message_hook/3.
        prolog:message(greeting(Name)) --> ['hello ~w'-[Name], nl, 'bye'].
        message_hook(_, warning, Lines) :- print_message_lines(user_output, '> ', Lines).
        main :- at_halt(writeln(second)), at_halt(writeln(first)), print_message(warning, greeting(ann)), halt.";
    assert_eq!(crate::support::output(program), "> hello ann\n> bye\nfirst\nsecond\n");
}
