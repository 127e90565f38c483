:- module(gensym, [gensym/2, reset_gensym/0, reset_gensym/1]).

:- dynamic gensym_count/2.

%!  gensym(+Base, -Unique) is det.
%   Unique is Base followed by 1, then by 2 at the next call, and so on.
gensym(Base, Unique) :-
    must_be(atomic, Base),
    (   retract(gensym_count(Base, Before))
    ->  Count is Before + 1
    ;   Count = 1
    ),
    assertz(gensym_count(Base, Count)),
    atomic_list_concat([Base, Count], Unique).

%!  reset_gensym is det.
%   Starts every base from 1 again.
reset_gensym :-
    reset_gensym(_).

%!  reset_gensym(+Base) is det.
%   Starts Base from 1 again.
reset_gensym(Base) :-
    retractall(gensym_count(Base, _)).
