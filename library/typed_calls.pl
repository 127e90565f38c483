:- module(typed_calls, ['$enter_typed_bundle'/4, '$leave_typed_bundle'/3, '$typed_value'/4]).

% What bundles run in place of the checks on entering and leaving a typed predicate. They do the common
% case, in which nothing is inferred and every answer is ground. Anything else calls type_of/2, which
% bundles lack, so that one path takes over. src/types/bundled.rs writes the clauses for the program's
% types, and src/types/entry.rs gives the bits of Progress.

'$enter_typed_bundle'(Call, Parameters, Infers, Progress) :-
    (   '$typed_call'(Call, Parameters, Arguments),
        (   Infers == true
        ->  typed_names(Parameters, 16)
        ;   true
        ),
        typed_entry(Arguments, 16, apart, 4, Found)
    ->  Progress = Found
    ;   type_of(Call, _)
    ).

'$leave_typed_bundle'(Call, Parameters, Progress) :-
    (   '$typed_call'(Call, Parameters, Arguments),
        typed_exit(Arguments, 16, Progress)
    ->  true
    ;   type_of(Call, _)
    ).

typed_names([], _).
typed_names([Type|Types], Depth) :-
    nonvar(Type),
    Depth > 0,
    Deeper is Depth - 1,
    '$type_name'(Type, Parts),
    typed_names(Parts, Deeper),
    typed_names(Types, Depth).

% The arguments are apart as long as all are ground but for one variable.
typed_entry([], _, State, Progress0, Progress) :-
    (   State == shared
    ->  Progress = Progress0
    ;   Progress is Progress0 + 8
    ).
typed_entry([Value-Type|Arguments], Bit, State0, Progress0, Progress) :-
    (   var(Value)
    ->  Progress1 = Progress0,
        (   State0 == apart
        ->  State = open
        ;   State = shared
        )
    ;   '$typed_value'(Type, Value, ground, 4096)
    ->  Progress1 is Progress0 + Bit,
        State = State0
    ;   '$typed_value'(Type, Value, partial, 4096),
        Progress1 = Progress0,
        State = shared
    ),
    Next is 2 * Bit,
    typed_entry(Arguments, Next, State, Progress1, Progress).

typed_exit([], _, _).
typed_exit([Value-Type|Arguments], Bit, Progress) :-
    (   Progress /\ Bit =\= 0
    ->  true
    ;   '$typed_value'(Type, Value, ground, 4096)
    ),
    Next is 2 * Bit,
    typed_exit(Arguments, Next, Progress).

% An unbound type takes any value. Depth ends the walk over a cyclic term.
'$typed_value'(Type, Value, Mode, Depth) :-
    Depth > 0,
    Deeper is Depth - 1,
    (   var(Value)
    ->  Mode == partial
    ;   nonvar(Type)
    ->  '$type_value'(Type, Value, Mode, Deeper)
    ;   atomic(Value)
    ->  true
    ;   functor(Value, _, Arity),
        typed_arguments(1, Arity, Value, Mode, Deeper)
    ).

typed_arguments(Position, Arity, Value, Mode, Depth) :-
    arg(Position, Value, Argument),
    '$typed_value'(_, Argument, Mode, Depth),
    (   Position =:= Arity
    ->  true
    ;   Next is Position + 1,
        typed_arguments(Next, Arity, Value, Mode, Depth)
    ).
