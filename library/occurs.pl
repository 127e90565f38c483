:- module(occurs,
          [ sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_term/2, free_of_var/2,
            occurrences_of_term/3, occurrences_of_var/3
          ]).

%!  sub_term(?Part, +Term) is nondet.
%   Part unifies with Term or with a term inside it, from the outside in and left to right.
sub_term(Term, Term).
sub_term(Part, Term) :-
    compound(Term),
    functor(Term, _, Arity),
    between(1, Arity, Position),
    arg(Position, Term, Argument),
    sub_term(Part, Argument).

%!  sub_var(@Part, @Term) is semidet.
%   Part is identical to Term or to a term inside it.
sub_var(Part, Term) :-
    sub_term(Found, Term),
    Found == Part,
    !.

%!  contains_term(?Part, +Term) is semidet.
%   The first solution of sub_term/2.
contains_term(Part, Term) :-
    once(sub_term(Part, Term)).

%!  contains_var(@Part, @Term) is semidet.
%   The same as sub_var/2.
contains_var(Part, Term) :-
    sub_var(Part, Term).

%!  free_of_term(@Part, @Term) is semidet.
%   Nothing in Term unifies with Part.
free_of_term(Part, Term) :-
    \+ sub_term(Part, Term).

%!  free_of_var(@Part, @Term) is semidet.
%   Nothing in Term is identical to Part.
free_of_var(Part, Term) :-
    \+ sub_var(Part, Term).

%!  occurrences_of_term(@Part, @Term, -Count) is det.
%   Count terms in Term unify with Part.
occurrences_of_term(Part, Term, Count) :-
    aggregate_all(count, sub_term(Part, Term), Count).

%!  occurrences_of_var(@Part, @Term, -Count) is det.
%   Count terms in Term are identical to Part.
occurrences_of_var(Part, Term, Count) :-
    aggregate_all(count, (sub_term(Found, Term), Found == Part), Count).
