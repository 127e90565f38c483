:- module(phrase, [phrase/2, phrase/3, call_dcg/3]).

:- meta_predicate phrase(//, ?), phrase(//, ?, ?), call_dcg(//, ?, ?).

%!  phrase(:Body, ?List) is nondet.
%   The grammar body describes all of List.
phrase(Body, List) :-
    phrase(Body, List, []).

%!  phrase(:Body, ?List, ?Rest) is nondet.
%   The grammar body describes the part of List before Rest.
phrase(Body, List, Rest) :-
    phrase_require_list(List),
    phrase_require_list(Rest),
    call_dcg(Body, List, Rest).

%!  call_dcg(:Body, ?Before, ?After) is nondet.
%   Like phrase/3, for states that need not be lists.
call_dcg(Body, Before, After) :-
    (   var(Body)
    ->  throw(error(instantiation_error, _))
    ;   phrase_construct(Body)
    ->  '$grammar_goal'(Body, Before, After, Goal),
        call(Goal)
    ;   call(Body, Before, After)
    ).

% Only the first cell is checked, so that a nested phrase/3 costs nothing for each element.
phrase_require_list(Term) :-
    (   var(Term)
    ->  true
    ;   Term = [_|_]
    ->  true
    ;   Term == []
    ->  true
    ;   throw(error(type_error(list, Term), _))
    ).

% Everything else is a nonterminal, which needs no translation.
phrase_construct([]).
phrase_construct([_|_]).
phrase_construct(!).
phrase_construct({}).
phrase_construct({_}).
phrase_construct((_, _)).
phrase_construct((_ ; _)).
phrase_construct('|'(_, _)).
phrase_construct((_ -> _)).
phrase_construct((_ *-> _)).
phrase_construct(\+ _).
phrase_construct(_:_).
phrase_construct(Body) :-
    string(Body).
