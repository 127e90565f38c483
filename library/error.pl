:- module(error,
          [ must_be/2, is_of_type/2, instantiation_error/1, uninstantiation_error/1, type_error/2,
            domain_error/2, existence_error/2, existence_error/3, permission_error/3,
            representation_error/1, resource_error/1, syntax_error/1
          ]).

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
    ;   ( var(Term) ; Type == ground )
    ->  instantiation_error(Term)
    ;   error_list_type(Type, ElementType)
    ->  '$check_partial_list'(Term),
        error_reject_element(Term, ElementType)
    ;   type_error(Type, Term)
    ).

error_reject_element(List, Type) :-
    (   var(List)
    ->  instantiation_error(List)
    ;   List = [Element|Rest],
        must_be(Type, Element),
        error_reject_element(Rest, Type)
    ).

error_list_type(list, any).
error_list_type(proper_list, any).
error_list_type(list(Type), Type).
error_list_type(chars, char).
error_list_type(codes, code).

%!  is_of_type(+Type, @Term) is semidet.
%   Term is of Type: the name of a type test, or any, boolean, nonneg, positive_integer,
%   negative_integer, between(Low, High), oneof(List), char, code, chars, codes, text, pair, list,
%   list(Type), list_or_partial_list, acyclic or cyclic.
is_of_type(Type, Term) :-
    (   var(Type)
    ->  instantiation_error(Type)
    ;   error_has_type(Type, Term)
    ->  true
    ).

% Each clause commits to its type, so that only an unknown one reaches the last.
error_has_type(any, _) :- !.
error_has_type(var, Term) :- !, var(Term).
error_has_type(nonvar, Term) :- !, nonvar(Term).
error_has_type(atom, Term) :- !, atom(Term).
error_has_type(atomic, Term) :- !, atomic(Term).
error_has_type(callable, Term) :- !, callable(Term).
error_has_type(compound, Term) :- !, compound(Term).
error_has_type(float, Term) :- !, float(Term).
error_has_type(ground, Term) :- !, ground(Term).
error_has_type(integer, Term) :- !, integer(Term).
error_has_type(number, Term) :- !, number(Term).
error_has_type(rational, Term) :- !, rational(Term).
error_has_type(string, Term) :- !, string(Term).
error_has_type(acyclic, Term) :- !, acyclic_term(Term).
error_has_type(cyclic, Term) :- !, cyclic_term(Term).
error_has_type(boolean, Term) :- !, ( Term == true ; Term == false ).
error_has_type(bool, Term) :- !, error_has_type(boolean, Term).
error_has_type(nonneg, Term) :- !, integer(Term), Term >= 0.
error_has_type(positive_integer, Term) :- !, integer(Term), Term > 0.
error_has_type(negative_integer, Term) :- !, integer(Term), Term < 0.
error_has_type(oneof(Values), Term) :- !, nonvar(Term), \+ \+ memberchk(Term, Values).
error_has_type(char, Term) :- !, atom(Term), atom_codes(Term, [_]).
error_has_type(code, Term) :- !, integer(Term), between(0, 0x10FFFF, Term).
error_has_type(pair, Term) :- !, nonvar(Term), Term = _-_.
error_has_type(between(Low, High), Term) :-
    !,
    (   integer(Low),
        \+ float(High)
    ->  integer(Term)
    ;   number(Term)
    ),
    Low =< Term,
    Term =< High.
error_has_type(text, Term) :-
    !,
    member(Type, [atom, string, chars, codes]),
    error_has_type(Type, Term).
error_has_type(list_or_partial_list, Term) :-
    !,
    \+ ( cyclic_term(Term), \+ is_list(Term) ),
    \+ \+ ( append(_, [], Term), ! ).
error_has_type(Type, Term) :-
    (   error_list_type(Type, ElementType)
    ->  is_list(Term),
        forall(member(Element, Term), is_of_type(ElementType, Element))
    ;   existence_error(type, Type)
    ).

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
