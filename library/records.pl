:- module(records,
          [ recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, flag/3, get_flag/2,
            set_flag/2
          ]).

:- dynamic(records_entry/2).        % Key, Value
:- dynamic(records_flag/2).         % Key, Value

%!  recorda(+Key, +Value) is det.
%   Keeps a copy of Value before the others under Key, of which only name and arity count.
recorda(Key, Value) :-
    recorda(Key, Value, _).

%!  recorda(+Key, +Value, -Reference) is det.
%   Like recorda/2, with a reference for erase/1.
recorda(Key, Value, Reference) :-
    records_clause(Key, Value, Clause),
    asserta(Clause, Reference).

%!  recordz(+Key, +Value) is det.
%   Keeps a copy of Value after the others under Key.
recordz(Key, Value) :-
    recordz(Key, Value, _).

%!  recordz(+Key, +Value, -Reference) is det.
%   Like recordz/2, with a reference for erase/1.
recordz(Key, Value, Reference) :-
    records_clause(Key, Value, Clause),
    assertz(Clause, Reference).

% A value with attributed variables is kept as a rule that puts the attributes back.
records_clause(Key, Value, Clause) :-
    records_key(Key, General),
    (   term_attvars(Value, [])
    ->  Clause = records_entry(General, Value)
    ;   '$detached'(Value, Copy-Goals),
        Clause = ( records_entry(General, Found) :- '$attach'([Goals]), Found = Copy )
    ).

%!  recorded(?Key, ?Value) is nondet.
%   Value is kept under Key.
recorded(Key, Value) :-
    records_entry(Key, Value).

%!  recorded(?Key, ?Value, ?Reference) is nondet.
%   Like recorded/2, with a reference for erase/1.
recorded(Key, Value, Reference) :-
    clause(records_entry(Key, Value), Body, Reference),
    call(Body).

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

records_key(Key, General) :-
    functor(Key, Name, Arity),
    functor(General, Name, Arity).

%!  get_flag(+Key, -Value) is det.
%   Value is what flag/3 keeps under Key.
get_flag(Key, Value) :-
    flag(Key, Current, Current),
    Value = Current.

%!  set_flag(+Key, +Value) is det.
%   Like flag/3, without the old value.
set_flag(Key, Value) :-
    flag(Key, _, Value).
