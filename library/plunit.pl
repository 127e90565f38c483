:- module(plunit,
          [ begin_tests/1, begin_tests/2, end_tests/1, run_tests/0, run_tests/1, set_test_options/1,
            load_test_files/1
          ]).

% Between begin_tests/1 and end_tests/1, each clause of test(Name) or test(Name, Options) is a test.
% Its body becomes a predicate of its own, so it is expanded and qualified like any other code.

:- dynamic '$term_expansion'/2, plunit_open/1, plunit_unit/2, plunit_test/5.
:- meta_predicate begin_tests(+, :), plunit_register(+, +, :, 0).

%!  begin_tests(+Unit) is det.
%   Starts a unit of tests, which replaces an earlier one of that name.
begin_tests(Unit) :-
    begin_tests(Unit, []).

%!  begin_tests(+Unit, +Options) is det.
%   Like begin_tests/1, with setup(Goal), cleanup(Goal), condition(Goal) or blocked(Reason) for the unit.
begin_tests(Unit, Given) :-
    must_be(atom, Unit),
    plunit_in_module(Given, Options),
    retractall(plunit_unit(Unit, _)),
    retractall(plunit_test(Unit, _, _, _, _)),
    assertz(plunit_unit(Unit, Options)),
    asserta(plunit_open(Unit)).

%!  end_tests(+Unit) is det.
%   Ends a unit of tests.
end_tests(Unit) :-
    (   retract(plunit_open(Unit))
    ->  true
    ;   existence_error(open_test_unit, Unit)
    ).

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
        memberchk(Name, [setup, cleanup, condition, forall, true])
    ->  Option =.. [Name, Module:Goal]
    ;   Option = Given
    ).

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
                    condition/1, setup/1, cleanup/1, forall/1, sto/1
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
%   Like run_tests/0, for a Unit, a Unit:Name or a list of those.
run_tests(Selection) :-
    flatten([Selection], Parts),
    maplist(plunit_run_part, Parts, PartVerdicts),
    append(PartVerdicts, Verdicts),
    msort(Verdicts, Sorted),
    clumped(Sorted, Counts),
    plunit_summary(Counts),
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
    (   Part = Unit:Name
    ->  true
    ;   Unit = Part
    ),
    (   plunit_unit(Unit, Options)
    ->  true
    ;   existence_error(test_unit, Unit)
    ),
    (   plunit_skipped(Options, Verdict)
    ->  findall(Verdict, plunit_test(Unit, Name, _, _, _), Verdicts)
    ;   plunit_prepared(Options, findall(Verdict, plunit_run_test(Unit, Name, Verdict), Verdicts))
    ->  true
    ;   print_message(error, format('Test unit ~q: its setup failed', [Unit])),
        Verdicts = [failed]
    ).

% Gives one verdict for each run of each test.
plunit_run_test(Unit, Name, Verdict) :-
    plunit_test(Unit, Name, Place, Options, Goal),
    (   plunit_skipped(Options, Verdict)
    ->  true
    ;   option(forall(Generator), Options, true),
        call(Generator),
        (   catch(plunit_prepared(Options, plunit_judge(Options, Goal, Result)), Ball,
                  Result = wrong('raised ~q', [Ball]))
        ->  true
        ;   Result = wrong('its setup failed', [])
        ),
        plunit_report(Result, Options, Place, Unit:Name, Verdict)
    ).

plunit_skipped(Options, blocked) :-
    memberchk(blocked(_), Options).
plunit_skipped(Options, skipped) :-
    memberchk(condition(Condition), Options),
    \+ call(Condition).

plunit_prepared(Options, Goal) :-
    option(setup(Setup), Options, true),
    option(cleanup(Cleanup), Options, true),
    setup_call_cleanup(Setup, once(Goal), Cleanup).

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
        (   member(true(Check), Options),
            \+ call(Check)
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

plunit_report(right, _, _, _, passed).
plunit_report(choice_point, _, Place, Test, passed) :-
    plunit_message(warning, Place, Test, 'succeeded, but left a choice point', []).
plunit_report(wrong(Format, Arguments), Options, Place, Test, Verdict) :-
    (   memberchk(fixme(_), Options)
    ->  Verdict = 'to fix'
    ;   Verdict = failed,
        plunit_message(error, Place, Test, Format, Arguments)
    ).

plunit_message(Kind, File:Line, Test, Format, Arguments) :-
    format(atom(Text), Format, Arguments),
    print_message(Kind, format('~w:~d: test ~q: ~w', [File, Line, Test, Text])).

%!  set_test_options(+Options) is det.
%   Accepts the options of other systems. Tests are always loaded, and run only by run_tests/0,1.
set_test_options(Options) :-
    must_be(list, Options).

%!  load_test_files(+Options) is det.
%   Loads the file Name.plt beside each loaded Name.pl that has one.
load_test_files(_) :-
    forall(( source_file(File),
             file_name_extension(Base, _, File),
             file_name_extension(Base, plt, Tests),
             exists_file(Tests)
           ),
           ensure_loaded(Tests)).
