:- module(terms,
          [ variant/2, subsumes/2, subsumes_chk/2, same_functor/2, mapargs/3, mapsubterms/3, numbervars/1,
            nonground/2, numbervars/4, term_singletons/2, var_number/2, foldsubterms/4
          ]).

:- meta_predicate mapargs(2, ?, ?), mapsubterms(2, ?, ?), foldsubterms(3, +, +, -).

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

%!  foldsubterms(:Step, +Term, +State0, -State) is det.
%   Folds over each outermost bound part of Term for which call(Step, Part, Before, After) succeeds.
foldsubterms(Step, Term, State0, State) :-
    (   nonvar(Term),
        call(Step, Term, State0, Next)
    ->  State = Next
    ;   compound(Term)
    ->  Term =.. [_|Arguments],
        foldl(foldsubterms(Step), Arguments, State0, State)
    ;   State = State0
    ).

%!  numbervars(?Term) is det.
%   Like numbervars/3, from 0.
numbervars(Term) :-
    numbervars(Term, 0, _).

%!  nonground(@Term, -Variable) is semidet.
%   Variable is the first variable of Term.
nonground(Term, Variable) :-
    term_variables(Term, [Variable|_]).

%!  numbervars(?Term, +Start, -End, +Options) is det.
%   Like numbervars/3, with the options singletons(Bool), functor_name(Name) and attvar(error|skip|bind).
numbervars(Term, Start, End, Options) :-
    must_be(integer, Start),
    option(functor_name(Name), Options, '$VAR'),
    option(attvar(Treatment), Options, error),
    term_variables(Term, All),
    partition(attvar, All, Attributed, Plain),
    (   ( Attributed == [] ; Treatment == skip )
    ->  Variables = Plain
    ;   Treatment == bind
    ->  maplist(del_attrs, Attributed),
        Variables = All
    ;   type_error(free_of_attvar, Term)
    ),
    (   option(singletons(true), Options)
    ->  term_singletons(Term, Singletons),
        Unnamed =.. [Name, '_'],
        exclude(attvar, Singletons, Anonymous),
        maplist(=(Unnamed), Anonymous)
    ;   true
    ),
    foldl(terms_number(Name), Variables, Start, End).

terms_number(Name, Variable, Number, Next) :-
    (   var(Variable)
    ->  Variable =.. [Name, Number],
        Next is Number + 1
    ;   Next = Number
    ).

%!  term_singletons(@Term, -Variables) is det.
%   Variables are those that occur in Term just once.
term_singletons(Term, Variables) :-
    must_be(acyclic, Term),
    term_variables(Term, All),
    copy_term_nat(All-Term, Counts-Copy),
    terms_count([Copy], Mark),
    foldl(terms_singleton(Mark), All, Counts, Variables, []).

% A variable is bound at its first occurrence, to a term whose second argument is bound at the next.
terms_count([], _).
terms_count([Term|Terms], Mark) :-
    (   var(Term)
    ->  Term = seen(Mark, _),
        Pending = Terms
    ;   Term = seen(Own, Again),
        Own == Mark
    ->  Again = true,
        Pending = Terms
    ;   Term =.. [_|Arguments],
        append(Arguments, Terms, Pending)
    ),
    terms_count(Pending, Mark).

terms_singleton(Mark, Variable, seen(Mark, Again), Variables, Rest) :-
    (   var(Again)
    ->  Variables = [Variable|Rest]
    ;   Variables = Rest
    ).

%!  var_number(@Term, -Number) is semidet.
%   Term is a variable that numbervars/3 gave Number.
var_number(Term, Number) :-
    nonvar(Term),
    Term = '$VAR'(Number).
