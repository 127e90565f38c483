:- module(arity, [ifthen/2, ifthenelse/3]).

% The conditionals of Arity/Prolog, in which the thesis on parametrised modules is written.

:- meta_predicate ifthen(0, 0), ifthenelse(0, 0, 0).

%!  ifthen(:Condition, :Then) is nondet.
%   Calls Then if Condition succeeds, and otherwise succeeds.
ifthen(Condition, Then) :-
    ifthenelse(Condition, Then, true).

%!  ifthenelse(:Condition, :Then, :Else) is nondet.
%   Calls Then if Condition succeeds, and otherwise Else.
ifthenelse(Condition, Then, Else) :-
    (   call(Condition)
    ->  call(Then)
    ;   call(Else)
    ).
