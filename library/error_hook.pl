:- module(error_hook, []).

% Joins error:has_type/2 to must_be/2. It is loaded when a program declares or defines that hook, so that
% in any other program must_be/2 stays pure.

:- use_module(library(error)).

error_own_type(Type, Term, Test) :-
    clause(error:has_type(Type, Term), Test).

error_own_test(Type, Term) :-
    call(error:has_type(Type, Term)).
