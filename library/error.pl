:- module(error,
          [ must_be/2, is_of_type/2, instantiation_error/1, uninstantiation_error/1, type_error/2,
            domain_error/2, existence_error/2, existence_error/3, permission_error/3,
            representation_error/1, resource_error/1, syntax_error/1, current_type/3
          ]).

% These get their clauses from library(error_hook).
:- dynamic error_own_type/3, error_own_test/2.

%!  must_be(+Type, @Term) is det.
%   Raises the fitting error unless is_of_type(Type, Term).
must_be(Type, Term) :-
    (   is_of_type(Type, Term)
    ->  true
    ;   error_reject(Type, Term)
    ).

error_reject(Type, Term) :-
    (   Type == var
    ->  uninstantiation_error(Term)
    ;   ( Type == cyclic, Domain = cyclic_term ; Type == acyclic, Domain = acyclic_term )
    ->  domain_error(Domain, Term)
    ;   error_is_too_open(Type, Term)
    ->  instantiation_error(Term)
    ;   error_list_type(Type, Shown, ElementType)
    ->  (   error_is_partial_list(Term)
        ->  error_reject_element(Term, ElementType)
        ;   type_error(Shown, Term)
        )
    ;   type_error(Type, Term)
    ).

error_is_too_open(Type, Term) :-
    (   var(Term)
    ->  true
    ;   memberchk(Type, [ground, text, type, oneof(_)]),
        \+ ground(Term)
    ).

error_reject_element(List, Type) :-
    (   var(List)
    ->  instantiation_error(List)
    ;   List = [Element|Rest],
        must_be(Type, Element),
        error_reject_element(Rest, Type)
    ).

error_list_type(list, list, any).
error_list_type(proper_list, list, any).
error_list_type(list_or_partial_list, list, any).
error_list_type(list(Type), list(Type), Type).
error_list_type(chars, list(char), char).
error_list_type(codes, list(code), code).

%!  is_of_type(+Type, @Term) is semidet.
%   Term is of Type, which is one that current_type/3 gives.
is_of_type(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   error_has_type(Type, Term)
    ->  true
    ;   error_is_built_in(Type)
    ->  fail
    ;   \+ error_own_type(Type, _, _)
    ->  existence_error(type, Type)
    ;   error_own_test(Type, Term)
    ->  true
    ).

%!  current_type(?Type, ?Term, -Test) is nondet.
%   Test is the goal that checks Term for Type. A program adds types by clauses of error:has_type/2.
current_type(Type, Term, Test) :-
    (   error_is_built_in(Type),
        clause(error_has_type(Type, Term), Test)
    ;   error_own_type(Type, Term, Test)
    ).

error_is_built_in(Type) :-
    member(Type,
           [ any, var, nonvar, atom, symbol, atomic, constant, callable, compound, float, ground, integer,
             number, rational, string, acyclic, cyclic, boolean, bool, nonneg, positive_integer,
             negative_integer, oneof(_), char, code, pair, between(_, _), text, list, proper_list, list(_),
             chars, codes, list_or_partial_list, stream, encoding, type
           ]).

error_has_type(any, _).
error_has_type(var, Term) :- var(Term).
error_has_type(nonvar, Term) :- nonvar(Term).
error_has_type(atom, Term) :- atom(Term).
error_has_type(symbol, Term) :- atom(Term).
error_has_type(atomic, Term) :- atomic(Term).
error_has_type(constant, Term) :- atomic(Term).
error_has_type(callable, Term) :- callable(Term).
error_has_type(compound, Term) :- compound(Term).
error_has_type(float, Term) :- float(Term).
error_has_type(ground, Term) :- ground(Term).
error_has_type(integer, Term) :- integer(Term).
error_has_type(number, Term) :- number(Term).
error_has_type(rational, Term) :- rational(Term).
error_has_type(string, Term) :- string(Term).
error_has_type(acyclic, Term) :- acyclic_term(Term).
error_has_type(cyclic, Term) :- cyclic_term(Term).
error_has_type(boolean, Term) :- ( Term == true ; Term == false ).
error_has_type(bool, Term) :- error_has_type(boolean, Term).
error_has_type(nonneg, Term) :- integer(Term), Term >= 0.
error_has_type(positive_integer, Term) :- integer(Term), Term > 0.
error_has_type(negative_integer, Term) :- integer(Term), Term < 0.
error_has_type(oneof(Values), Term) :- nonvar(Term), \+ \+ memberchk(Term, Values).
error_has_type(char, Term) :- atom(Term), atom_codes(Term, [_]).
error_has_type(code, Term) :- integer(Term), between(0, 0x10FFFF, Term).
error_has_type(pair, Term) :- nonvar(Term), Term = _-_.
error_has_type(between(Low, High), Term) :-
    (   integer(Low),
        \+ float(High)
    ->  integer(Term)
    ;   number(Term)
    ),
    Low =< Term,
    Term =< High.
error_has_type(text, Term) :-
    member(Type, [atom, string, chars, codes]),
    error_has_type(Type, Term).
error_has_type(list, Term) :- is_list(Term).
error_has_type(proper_list, Term) :- is_list(Term).
error_has_type(list(Type), Term) :- is_list(Term), forall(member(Element, Term), is_of_type(Type, Element)).
error_has_type(chars, Term) :- error_has_type(list(char), Term).
error_has_type(codes, Term) :- error_has_type(list(code), Term).
error_has_type(list_or_partial_list, Term) :- error_is_partial_list(Term).
error_has_type(stream, Term) :- is_stream(Term).
error_has_type(encoding, Term) :- atom(Term), memberchk(Term, [utf8, iso_latin_1, octet, ascii, text]).
error_has_type(type, Term) :- ground(Term), ( error_is_built_in(Term) ; error_own_type(Term, _, _) ).

error_is_partial_list(Term) :-
    \+ ( cyclic_term(Term), \+ is_list(Term) ),
    \+ \+ ( append(_, [], Term), ! ).

%!  instantiation_error(@Term) is det.
%   Raises the error for a Term that is not bound enough.
instantiation_error(_) :-
    throw(error(instantiation_error, _)).

%!  uninstantiation_error(@Term) is det.
%   Raises the error for a Term that should be unbound.
uninstantiation_error(Term) :-
    throw(error(uninstantiation_error(Term), _)).

%!  type_error(+Type, @Term) is det.
%   Raises the error for a Term that is not of Type.
type_error(Type, Term) :-
    throw(error(type_error(Type, Term), _)).

%!  domain_error(+Domain, @Term) is det.
%   Raises the error for a Term of the right type that is outside Domain.
domain_error(Domain, Term) :-
    throw(error(domain_error(Domain, Term), _)).

%!  existence_error(+Kind, @Term) is det.
%   Raises the error for a Term that names no object of its Kind.
existence_error(Kind, Term) :-
    throw(error(existence_error(Kind, Term), _)).

%!  existence_error(+Kind, @Term, @Collection) is det.
%   Raises the error for a Term that is not in Collection.
existence_error(Kind, Term, Collection) :-
    throw(error(existence_error(Kind, Term, Collection), _)).

%!  permission_error(+Action, +Kind, @Term) is det.
%   Raises the error for an Action that is not allowed on Term.
permission_error(Action, Kind, Term) :-
    throw(error(permission_error(Action, Kind, Term), _)).

%!  representation_error(+Limit) is det.
%   Raises the error for passing a Limit of the implementation.
representation_error(Limit) :-
    throw(error(representation_error(Limit), _)).

%!  resource_error(+Resource) is det.
%   Raises the error for running out of Resource.
resource_error(Resource) :-
    throw(error(resource_error(Resource), _)).

%!  syntax_error(+Cause) is det.
%   Raises the error for text that cannot be read.
syntax_error(Cause) :-
    throw(error(syntax_error(Cause), _)).
