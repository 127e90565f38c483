:- module(plunit,
          [ begin_tests/1, begin_tests/2, end_tests/1, run_tests/0, run_tests/1, set_test_options/1,
            load_test_files/1, running_tests/0, test_report/1, current_test/5, current_test_unit/2
          ]).

% Between begin_tests/1 and end_tests/1, each clause of test(Name) or test(Name, Options) is a test.
% Its body becomes a predicate of its own, so it is expanded and qualified like any other code.

:- dynamic '$term_expansion'/2, '$assertion_failed'/2, '$after_make'/1.
:- dynamic plunit_open/1.           % the units being loaded, innermost first
:- dynamic plunit_unit/2.           % Unit, Options
:- dynamic plunit_test/5.           % Unit, Name, File:Line, Options, Goal
:- dynamic plunit_running/3.        % Unit:Name, File:Line, Options
:- dynamic plunit_violation/1.      % an assertion that failed in the running test
:- dynamic plunit_to_fix/4.         % Unit:Name, File:Line, Reason, `passed` or `failed`
:- dynamic plunit_setting/1.
:- meta_predicate begin_tests(+, :), plunit_register(+, +, :, 0).

%!  begin_tests(+Unit) is det.
%   Starts a unit of tests, which replaces an earlier one of that name. It is the module `plunit_Unit`,
%   which sees all predicates of the module around it.
begin_tests(Unit) :-
    begin_tests(Unit, []).

%!  begin_tests(+Unit, +Options) is det.
%   Like begin_tests/1, with setup(Goal), cleanup(Goal), condition(Goal), blocked(Reason) or sto(Trees).
begin_tests(Unit, Qualified) :-
    must_be(atom, Unit),
    atom_concat(plunit_, Unit, Name),
    '$enter_inner_module'(Name, Module),
    retractall(plunit_unit(Unit, _)),
    retractall(plunit_test(Unit, _, _, _, _)),
    asserta(plunit_open(Unit)),
    strip_module(Qualified, _, Given),
    plunit_in_module(Module:Given, Options),
    assertz(plunit_unit(Unit, Options)).

%!  end_tests(+Unit) is det.
%   Ends a unit of tests.
end_tests(Unit) :-
    (   retract(plunit_open(Unit))
    ->  '$leave_inner_module'
    ;   existence_error(open_test_unit, Unit)
    ).

'$term_expansion'(Clause, []) :-
    plunit_open(_),
    plunit_setting(load(never)),
    Clause \= (:- end_tests(_)),
    !.
% The predicate is dynamic so that the analysis does not warn of a test that is meant to fail.
'$term_expansion'(Clause,
                  [ (:- dynamic(Predicate/Arity)),
                    (Goal :- Body),
                    (:- plunit_register(Unit, Name, Options, Goal))
                  ]) :-
    plunit_open(Unit),
    nonvar(Clause),
    (   Clause = (Head :- Body)
    ->  nonvar(Head)
    ;   Head-Body = Clause-true
    ),
    plunit_head(Head, Name, Options),
    !,
    term_variables(Head, Variables),
    length(Variables, Arity),
    gensym('test body ', Predicate),
    Goal =.. [Predicate|Variables].

plunit_head(test(Name), Name, []).
plunit_head(test(Name, Given), Name, Options) :-
    (   is_list(Given)
    ->  Options = Given
    ;   Options = [Given]
    ).

% The goals among the options belong to the module that the tests stand in.
plunit_in_module(Qualified, Options) :-
    strip_module(Qualified, Module, Given),
    must_be(list, Given),
    maplist(plunit_qualify(Module), Given, Options).

plunit_qualify(Module, Given, Option) :-
    (   Module \== user,
        compound(Given),
        Given =.. [Name, Goal],
        plunit_takes_goal(Name)
    ->  Option =.. [Name, Module:Goal]
    ;   Option = Given
    ).

plunit_takes_goal(Name) :-
    memberchk(Name, [setup, cleanup, condition, forall, true]).

plunit_register(Unit, Name, Qualified, Goal) :-
    plunit_in_module(Qualified, Given),
    maplist(plunit_option, Given, Options),
    (   source_location(File, Line)
    ->  true
    ;   File:Line = user:0
    ),
    assertz(plunit_test(Unit, Name, File:Line, Options, Goal)).

plunit_option(Given, Option) :-
    must_be(callable, Given),
    functor(Given, Name, Arity),
    (   memberchk(Name/Arity, [(=)/2, (==)/2, (=:=)/2, (=@=)/2])
    ->  Option = true(Given)
    ;   Given = error(Formal)
    ->  Option = throws(error(Formal, _))
    ;   Given = error(_, _)
    ->  Option = throws(Given)
    ;   Given = exception(Ball)
    ->  Option = throws(Ball)
    ;   Given == false
    ->  Option = fail
    ;   memberchk(Name/Arity,
                  [ true/0, true/1, fail/0, throws/1, all/1, set/1, nondet/0, blocked/1, fixme/1,
                    condition/1, setup/1, cleanup/1, forall/1, sto/1, timeout/1, occurs_check/1
                  ])
    ->  Option = Given
    ;   domain_error(test_option, Given)
    ).

%!  run_tests is semidet.
%   Runs all loaded tests and reports on standard error. Fails if a test does.
run_tests :-
    findall(Unit, plunit_unit(Unit, _), Units),
    run_tests(Units).

%!  run_tests(+Selection) is semidet.
%   Like run_tests/0, for a Unit, a Unit:Name, a Unit:Names or a list of those.
run_tests(Selection) :-
    flatten([Selection], Parts),
    retractall(plunit_to_fix(_, _, _, _)),
    maplist(plunit_run_part, Parts, PartVerdicts),
    append(PartVerdicts, Verdicts),
    msort(Verdicts, Sorted),
    clumped(Sorted, Counts),
    (   plunit_setting(silent(true)),
        \+ memberchk(failed-_, Counts)
    ->  true
    ;   plunit_summary(Counts)
    ),
    forall(plunit_setting(cleanup(true)), retractall(plunit_to_fix(_, _, _, _))),
    \+ memberchk(failed-_, Counts).

plunit_summary([]) :-
    !,
    print_message(informational, format('No tests to run', [])).
plunit_summary([passed-Count]) :-
    Count > 1,
    !,
    print_message(informational, format('All ~d tests passed', [Count])).
plunit_summary(Counts) :-
    forall(member(Verdict-Count, Counts),
           (   ( Count =:= 1 -> Noun = test ; Noun = tests ),
               print_message(informational, format('~d ~w ~w', [Count, Noun, Verdict]))
           )).

plunit_run_part(Part, Verdicts) :-
    must_be(nonvar, Part),
    (   Part = Unit:Wanted
    ->  ( is_list(Wanted) -> Names = Wanted ; Names = [Wanted] )
    ;   Unit-Names = Part-[_]
    ),
    (   plunit_unit(Unit, Options)
    ->  true
    ;   existence_error(unit_test, Unit)
    ),
    plunit_decide(Options, Decision),
    (   Decision \== run
    ->  findall(Decision, ( member(Name, Names), plunit_test(Unit, Name, _, _, _) ), Verdicts)
    ;   plunit_prepared(Options,
                        findall(Verdict, ( member(Name, Names), plunit_run_test(Unit, Name, Verdict) ), Verdicts))
    ->  true
    ;   print_message(error, format('Test unit ~q: its setup failed', [Unit])),
        Verdicts = [failed]
    ).

% Gives one verdict for each run of each test.
plunit_run_test(Unit, Name, Verdict) :-
    plunit_test(Unit, Name, Place, Options, Goal),
    catch(plunit_case(Options, Goal, Unit:Name, Place, Result), Ball, Result = wrong('raised ~q', [Ball])),
    plunit_report(Result, Options, Place, Unit:Name, Verdict).

plunit_case(Options, Goal, Unit:Name, Place, Result) :-
    (   memberchk(forall(Generator), Options),
        \+ memberchk(blocked(_), Options)
    ->  call(Generator)
    ;   true
    ),
    plunit_decide(Options, Decision),
    (   Decision \== run
    ->  Result = not_run(Decision)
    ;   plunit_unit(Unit, UnitOptions),
        findall(Setting, plunit_setting(Setting), Settings),
        append([Options, UnitOptions, Settings], Conditions),
        setup_call_cleanup(asserta(plunit_running(Unit:Name, Place, Options), Reference),
                           plunit_attempt(Conditions, Options, Goal, Judged),
                           erase(Reference)),
        findall(Violation, retract(plunit_violation(Violation)), Violations),
        (   Violations == []
        ->  Result = Judged
        ;   atomic_list_concat(Violations, '; ', Text),
            Result = wrong('~w', [Text])
        )
    ).

plunit_attempt(Conditions, Options, Goal, Result) :-
    (   catch(plunit_prepared(Options, plunit_under(Conditions, plunit_judge(Options, Goal, Result))), Ball,
              Result = wrong('raised ~q', [Ball]))
    ->  true
    ;   Result = wrong('its setup failed', [])
    ).

plunit_decide(Options, Decision) :-
    option(condition(Condition), Options, true),
    (   memberchk(blocked(_), Options)
    ->  Decision = blocked
    ;   call(Condition)
    ->  Decision = run
    ;   Decision = skipped
    ).

plunit_prepared(Options, Goal) :-
    option(setup(Setup), Options, true),
    option(cleanup(Cleanup), Options, true),
    setup_call_cleanup(Setup, once(Goal), Cleanup).

% The first condition of each kind counts: the test's, then the unit's, then that of set_test_options/1.
plunit_under(Conditions, Goal) :-
    (   option(timeout(Seconds), Conditions),
        Seconds > 0
    ->  Limited = call_with_time_limit(Seconds, Goal)
    ;   Limited = Goal
    ),
    (   member(Condition, Conditions),
        plunit_occurs_check(Condition, Check)
    ->  current_prolog_flag(occurs_check, Outer),
        setup_call_cleanup(set_prolog_flag(occurs_check, Check),
                           once(Limited),
                           set_prolog_flag(occurs_check, Outer))
    ;   call(Limited)
    ).

plunit_occurs_check(occurs_check(Check), Check).
plunit_occurs_check(sto(finite_trees), true).
plunit_occurs_check(sto(rational_trees), false).
plunit_occurs_check(sto(true), error).

% A test goes on after an assertion has failed, so that all of them are reported.
'$assertion_failed'(Reason, Goal) :-
    once(plunit_running(_, _, Options)),
    \+ memberchk(throws(error(assertion_error(_, _), _)), Options),
    (   Reason == fail
    ->  format(atom(Text), 'the assertion ~q failed', [Goal])
    ;   format(atom(Text), 'the assertion ~q raised ~q', [Goal, Reason])
    ),
    assertz(plunit_violation(Text)).

% The result is `right`, `choice_point` or wrong(Format, Arguments).
plunit_judge(Options, Goal, Result) :-
    (   memberchk(throws(Expected), Options)
    ->  catch(( call(Goal) -> Seen = succeeded ; Seen = failed ), Ball, Seen = raised(Ball)),
        plunit_expect(subsumes_term(raised(Expected), Seen),
                      wrong('should raise ~q, but ~q', [Expected, Seen]), Result)
    ;   memberchk(fail, Options)
    ->  plunit_expect(\+ Goal, wrong('should fail, but succeeded', []), Result)
    ;   member(Option, Options),
        plunit_answers(Option, Goal, Comparison)
    ->  plunit_expect(Comparison, wrong('wrong answers: ~q is false', [Comparison]), Result)
    ;   call_cleanup(Goal, Finished = true),
        (   member(true(Qualified), Options),
            \+ call(Qualified),
            strip_module(Qualified, _, Check)
        ->  Result = wrong('wrong answer: ~q is false', [Check])
        ;   var(Finished),
            \+ memberchk(nondet, Options)
        ->  Result = choice_point
        ;   Result = right
        )
    ->  true
    ;   Result = wrong(failed, [])
    ).

plunit_expect(Check, Otherwise, Result) :-
    (   call(Check)
    ->  Result = right
    ;   Result = Otherwise
    ).

plunit_answers(all(Pattern), Goal, maplist(Relation, Found, Expected)) :-
    Pattern =.. [Relation, Template, Expected],
    findall(Template, Goal, Found).
plunit_answers(set(Pattern), Goal, maplist(Relation, Found, Expected)) :-
    plunit_answers(all(Pattern), Goal, maplist(Relation, AllFound, AllExpected)),
    sort(AllFound, Found),
    sort(AllExpected, Expected).

plunit_report(Result, Options, Place, Test, Verdict) :-
    (   Result = not_run(Verdict)
    ->  true
    ;   memberchk(fixme(Reason), Options)
    ->  ( Result = wrong(_, _) -> Ending = failed ; Ending = passed ),
        assertz(plunit_to_fix(Test, Place, Reason, Ending)),
        Verdict = 'to fix'
    ;   Result = wrong(Format, Arguments)
    ->  plunit_message(error, Place, Test, Format, Arguments),
        Verdict = failed
    ;   Result == choice_point
    ->  plunit_message(warning, Place, Test, 'succeeded, but left a choice point', []),
        Verdict = passed
    ;   Verdict = passed
    ).

plunit_message(Kind, File:Line, Test, Format, Arguments) :-
    format(atom(Text), Format, Arguments),
    print_message(Kind, format('~w:~d: test ~q: ~w', [File, Line, Test, Text])).

%!  test_report(+Kind) is det.
%   For the Kind `fixme`, reports the tests with that option in the latest run, and how they ended.
test_report(Kind) :-
    must_be(atom, Kind),
    (   Kind == fixme
    ->  forall(plunit_to_fix(Test, Place, Reason, Ending),
               plunit_message(help, Place, Test, '~w; to fix: ~w', [Ending, Reason]))
    ;   domain_error(report_class, Kind)
    ).

%!  running_tests is det.
%   Reports the test that is running, if there is one.
running_tests :-
    (   plunit_running(Test, Place, _)
    ->  plunit_message(help, Place, Test, running, [])
    ;   print_message(help, format('No test is running', []))
    ).

%!  current_test(?Unit, ?Name, ?Line, -Goal, -Options) is nondet.
%   Unit has the test Name at Line, which runs Goal.
current_test(Unit, Name, Line, Goal, Options) :-
    plunit_test(Unit, Name, _:Line, Qualified, Goal),
    maplist(plunit_as_written, Qualified, Options).

%!  current_test_unit(?Unit, -Options) is nondet.
%   Unit is a loaded unit of tests.
current_test_unit(Unit, Options) :-
    plunit_unit(Unit, Qualified),
    maplist(plunit_as_written, Qualified, Options).

plunit_as_written(Qualified, Option) :-
    (   Qualified =.. [Name, Argument],
        subsumes_term(_:_, Argument),
        plunit_takes_goal(Name)
    ->  Argument = _:Goal,
        Option =.. [Name, Goal]
    ;   Option = Qualified
    ).

%!  set_test_options(+Options) is det.
%   Sets load(always|normal|never), run(manual|make|make(all)), timeout(Seconds), occurs_check(Value), and
%   the Booleans silent/1, sto/1 and cleanup/1. Options about threads and layout have no effect.
set_test_options(Options) :-
    must_be(list(compound), Options),
    forall(member(Option, Options),
           (   Option =.. [Name, Value],
               plunit_setting_type(Name, Type)
           ->  must_be(Type, Value)
           ;   domain_error(global_test_option, Option)
           )),
    forall(member(Option, Options),
           ( same_functor(Option, Old), retractall(plunit_setting(Old)), assertz(plunit_setting(Option)) )).

plunit_setting_type(load, oneof([never, always, normal])).
plunit_setting_type(run, oneof([manual, make, make(all)])).
plunit_setting_type(timeout, number).
plunit_setting_type(occurs_check, oneof([true, false, error])).
plunit_setting_type(Name, boolean) :-
    memberchk(Name, [silent, sto, cleanup, concurrent, show_blocked]).
plunit_setting_type(Name, nonvar) :-
    memberchk(Name, [format, output, jobs]).

'$after_make'(Files) :-
    \+ plunit_setting(run(manual)),
    setof(Unit, plunit_is_due(Files, Unit), Units),
    run_tests(Units).

plunit_is_due(Files, Unit) :-
    plunit_test(Unit, _, File:_, _, _),
    ( plunit_setting(run(make(all))) ; memberchk(File, Files) ).

%!  load_test_files(+Options) is det.
%   Loads the file Name.plt beside each loaded Name.pl that has one.
load_test_files(_) :-
    forall(( source_file(File),
             file_name_extension(Base, _, File),
             file_name_extension(Base, plt, Tests),
             exists_file(Tests)
           ),
           ensure_loaded(Tests)).
