:- module(terms,
          [ variant/2, subsumes/2, subsumes_chk/2, same_functor/2, mapargs/3, mapsubterms/3, numbervars/1,
            nonground/2
          ]).

:- meta_predicate mapargs(2, ?, ?), mapsubterms(2, ?, ?).

%!  variant(@Left, @Right) is semidet.
%   The same as =@=.
variant(Left, Right) :-
    Left =@= Right.

%!  subsumes(?General, @Specific) is semidet.
%   Like subsumes_term/2, and unifies the terms.
subsumes(General, Specific) :-
    subsumes_term(General, Specific),
    General = Specific.

%!  subsumes_chk(@General, @Specific) is semidet.
%   An older name of subsumes_term/2.
subsumes_chk(General, Specific) :-
    subsumes_term(General, Specific).

%!  same_functor(?Left, ?Right) is semidet.
%   The terms have the same name and arity. One of them must be bound.
same_functor(Left, Right) :-
    (   nonvar(Left)
    ->  functor(Left, Name, Arity),
        functor(Right, Name, Arity)
    ;   functor(Right, Name, Arity),
        functor(Left, Name, Arity)
    ).

%!  mapargs(:Goal, ?Term0, ?Term) is nondet.
%   The terms have the same functor, and Goal holds for the arguments at each position.
mapargs(Goal, Term0, Term) :-
    same_functor(Term0, Term),
    Term0 =.. [_|Arguments0],
    Term =.. [_|Arguments],
    maplist(Goal, Arguments0, Arguments).

%!  mapsubterms(:Rewrite, +Term0, -Term) is det.
%   Replaces each outermost bound part of Term0 for which call(Rewrite, Old, New) succeeds.
mapsubterms(Rewrite, Term0, Term) :-
    (   nonvar(Term0),
        call(Rewrite, Term0, New)
    ->  Term = New
    ;   compound(Term0)
    ->  mapargs(mapsubterms(Rewrite), Term0, Term)
    ;   Term = Term0
    ).

%!  numbervars(?Term) is det.
%   Like numbervars/3, from 0.
numbervars(Term) :-
    numbervars(Term, 0, _).

%!  nonground(@Term, -Variable) is semidet.
%   Variable is the first variable of Term.
nonground(Term, Variable) :-
    term_variables(Term, [Variable|_]).
