:- module(records, [recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, erase/1, flag/3]).

:- dynamic(records_entry/3).        % Key, the number in its reference, Value
:- dynamic(records_flag/2).         % Key, Value

%!  recorda(+Key, +Value) is det.
%   Keeps a copy of Value before the others under Key, of which only name and arity count.
recorda(Key, Value) :-
    recorda(Key, Value, _).

%!  recorda(+Key, +Value, -Reference) is det.
%   Like recorda/2, with a reference for erase/1.
recorda(Key, Value, '$record'(Number)) :-
    records_new(Key, General, Number),
    asserta(records_entry(General, Number, Value)).

%!  recordz(+Key, +Value) is det.
%   Keeps a copy of Value after the others under Key.
recordz(Key, Value) :-
    recordz(Key, Value, _).

%!  recordz(+Key, +Value, -Reference) is det.
%   Like recordz/2, with a reference for erase/1.
recordz(Key, Value, '$record'(Number)) :-
    records_new(Key, General, Number),
    assertz(records_entry(General, Number, Value)).

%!  recorded(?Key, ?Value) is nondet.
%   Value is kept under Key.
recorded(Key, Value) :-
    records_entry(Key, _, Value).

%!  recorded(?Key, ?Value, ?Reference) is nondet.
%   Like recorded/2, with a reference for erase/1.
recorded(Key, Value, '$record'(Number)) :-
    records_entry(Key, Number, Value).

%!  erase(+Reference) is det.
%   Removes a recorded value.
erase(Reference) :-
    must_be(ground, Reference),
    (   Reference = '$record'(Number),
        retract(records_entry(_, Number, _))
    ->  true
    ;   existence_error(db_reference, Reference)
    ).

%!  flag(+Key, -Old, +New) is semidet.
%   Old is the value under Key, at first 0. It is replaced by New: an atom, or an expression's value.
flag(Key, Old, New) :-
    records_key(Key, General),
    (   records_flag(General, Current)
    ->  Old = Current
    ;   Old = 0
    ),
    (   atom(New)
    ->  Value = New
    ;   Value is New
    ),
    retractall(records_flag(General, _)),
    assertz(records_flag(General, Value)).

records_new(Key, General, Number) :-
    records_key(Key, General),
    flag('$records', Number, Number + 1).

records_key(Key, General) :-
    functor(Key, Name, Arity),
    functor(General, Name, Arity).
