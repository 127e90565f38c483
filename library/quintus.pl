:- module(quintus,
          [ otherwise/0, simple/1, genarg/3, on_exception/3, raise_exception/1, prolog_flag/2, (mode)/1,
            abs/2, acos/2, asin/2, atan/2, ceiling/2, cos/2, floor/2, log/2, log10/2, round/2, sign/2,
            sin/2, sqrt/2, tan/2, atan2/3, pow/3
          ]).

% Names from Quintus Prolog that older programs still use.

:- meta_predicate on_exception(?, 0, 0).

%!  otherwise is det.
%   Succeeds. Reads well as the last condition of a chain.
otherwise.

%!  simple(@Term) is semidet.
%   Term is not a compound.
simple(Term) :-
    \+ compound(Term).

%!  genarg(?Position, +Term, ?Argument) is nondet.
%   Like arg/3, and enumerates positions in every dialect.
genarg(Position, Term, Argument) :-
    functor(Term, _, Arity),
    between(1, Arity, Position),
    arg(Position, Term, Argument).

%!  on_exception(?Catcher, :Goal, :Recovery) is nondet.
%   catch/3 with its arguments in another order.
on_exception(Catcher, Goal, Recovery) :-
    catch(Goal, Catcher, Recovery).

%!  raise_exception(+Ball) is det.
%   The same as throw/1.
raise_exception(Ball) :-
    throw(Ball).

%!  prolog_flag(?Flag, ?Value) is nondet.
%   The same as current_prolog_flag/2.
prolog_flag(Flag, Value) :-
    current_prolog_flag(Flag, Value).

%!  mode(+Declaration) is det.
%   Accepts a mode declaration. The analysis finds modes by itself, so it has no effect.
mode(_).

%!  abs(+Number, -Result) is det.
%   Result is abs(Number).
abs(Number, Result) :-
    Result is abs(Number).

%!  acos(+Number, -Result) is det.
%   Result is acos(Number).
acos(Number, Result) :-
    Result is acos(Number).

%!  asin(+Number, -Result) is det.
%   Result is asin(Number).
asin(Number, Result) :-
    Result is asin(Number).

%!  atan(+Number, -Result) is det.
%   Result is atan(Number).
atan(Number, Result) :-
    Result is atan(Number).

%!  ceiling(+Number, -Result) is det.
%   Result is ceiling(Number).
ceiling(Number, Result) :-
    Result is ceiling(Number).

%!  cos(+Number, -Result) is det.
%   Result is cos(Number).
cos(Number, Result) :-
    Result is cos(Number).

%!  floor(+Number, -Result) is det.
%   Result is floor(Number).
floor(Number, Result) :-
    Result is floor(Number).

%!  log(+Number, -Result) is det.
%   Result is log(Number).
log(Number, Result) :-
    Result is log(Number).

%!  log10(+Number, -Result) is det.
%   Result is log10(Number).
log10(Number, Result) :-
    Result is log10(Number).

%!  round(+Number, -Result) is det.
%   Result is round(Number).
round(Number, Result) :-
    Result is round(Number).

%!  sign(+Number, -Result) is det.
%   Result is sign(Number).
sign(Number, Result) :-
    Result is sign(Number).

%!  sin(+Number, -Result) is det.
%   Result is sin(Number).
sin(Number, Result) :-
    Result is sin(Number).

%!  sqrt(+Number, -Result) is det.
%   Result is sqrt(Number).
sqrt(Number, Result) :-
    Result is sqrt(Number).

%!  tan(+Number, -Result) is det.
%   Result is tan(Number).
tan(Number, Result) :-
    Result is tan(Number).

%!  atan2(+Y, +X, -Angle) is det.
%   Angle is atan2(Y, X).
atan2(Y, X, Angle) :-
    Angle is atan2(Y, X).

%!  pow(+Base, +Exponent, -Power) is det.
%   Power is Base**Exponent.
pow(Base, Exponent, Power) :-
    Power is Base**Exponent.
