:- module(statistics, [time/1, statistics/0]).

:- meta_predicate time(0).

%!  time(:Goal) is nondet.
%   Runs Goal, and reports on standard error its inferences, its time, and how it ran in bundles.

time(Goal) :-
    time_counters(Start),
    (   catch(call_cleanup(Goal, Finished = true), Ball, ( time_report(Start), throw(Ball) )),
        time_report(Start),
        (   Finished == true
        ->  !
        ;   true
        )
    ;   time_report(Start),
        fail
    ).

time_counters(counters(Inferences, Cpu, Wall, BundleSteps, PathSteps)) :-
    statistics(inferences, Inferences),
    statistics(cputime, Cpu),
    get_time(Wall),
    statistics(bundle_steps, BundleSteps),
    statistics(path_steps, PathSteps).

time_report(counters(Inferences0, Cpu0, Wall0, BundleSteps0, PathSteps0)) :-
    time_counters(counters(Inferences1, Cpu1, Wall1, BundleSteps1, PathSteps1)),
    Inferences is Inferences1 - Inferences0,
    Cpu is Cpu1 - Cpu0,
    Wall is Wall1 - Wall0,
    BundleSteps is BundleSteps1 - BundleSteps0,
    flush_output(user_output),
    format(user_error, '~N% ~D inferences, ~3f CPU in ~3f seconds; ', [Inferences, Cpu, Wall]),
    (   BundleSteps =:= 0
    ->  format(user_error, 'no bundles, mean width 1, 1 thread~n', [])
    ;   Width is (PathSteps1 - PathSteps0) / BundleSteps,
        '$threads_since'(BundleSteps0, Threads),
        (   Threads =:= 1
        ->  Noun = thread
        ;   Noun = threads
        ),
        format(user_error, '~D steps in bundles, mean width ~1f, ~d ~a~n', [BundleSteps, Width, Threads, Noun])
    ).

%!  statistics is det.
%   Reports on standard error the time and the inferences so far.
statistics :-
    statistics(cputime, Cpu),
    statistics(inferences, Inferences),
    format(user_error, '~N% ~3f seconds of CPU time for ~D inferences~n', [Cpu, Inferences]).
