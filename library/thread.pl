:- module(thread,
          [ concurrent_maplist/2, concurrent_maplist/3, concurrent_maplist/4, concurrent_forall/2,
            concurrent_forall/3, concurrent/3
          ]).

% A program has one thread of its own, so these run their goals in turn. Bundles use the other cores.

:- meta_predicate
    concurrent_maplist(1, +), concurrent_maplist(2, ?, ?), concurrent_maplist(3, ?, ?, ?),
    concurrent_forall(0, 0), concurrent_forall(0, 0, +), concurrent(+, :, +).

%!  concurrent_maplist(:Goal, +List) is semidet.
%   The first solution of maplist/2.
concurrent_maplist(Goal, List) :-
    once(maplist(Goal, List)).

%!  concurrent_maplist(:Goal, ?List1, ?List2) is semidet.
%   The first solution of maplist/3.
concurrent_maplist(Goal, List1, List2) :-
    once(maplist(Goal, List1, List2)).

%!  concurrent_maplist(:Goal, ?List1, ?List2, ?List3) is semidet.
%   The first solution of maplist/4.
concurrent_maplist(Goal, List1, List2, List3) :-
    once(maplist(Goal, List1, List2, List3)).

%!  concurrent_forall(:Generator, :Test) is semidet.
%   The same as forall/2.
concurrent_forall(Generator, Test) :-
    forall(Generator, Test).

%!  concurrent_forall(:Generator, :Test, +Options) is semidet.
%   The same as forall/2.
concurrent_forall(Generator, Test, _) :-
    forall(Generator, Test).

%!  concurrent(+Workers, :Goals, +Options) is semidet.
%   The first solution of each of Goals.
concurrent(_, Qualified, _) :-
    strip_module(Qualified, Module, Goals),
    maplist(thread_once(Module), Goals).

thread_once(Module, Goal) :-
    once(Module:Goal).
