:- module(tabling,
          [ (table)/1,
            tnot/1
          ]).

:- meta_predicate tnot(0).

%!  table(+Predicates) is det.
%   Keeps the answers of each Name/Arity or Name//Arity, so that recursion ends and nothing is computed
%   twice. In a head such as path(_, _, min), an argument with a mode keeps one value for the others:
%   min, max, first, last, sum, lattice(Name/3) or po(Name/2).
table(Predicates) :-
    must_be(acyclic, Predicates),
    tabling_declare(Predicates).

tabling_declare(Predicates) :-
    (   var(Predicates)
    ->  instantiation_error(Predicates)
    ;   Predicates == []
    ->  true
    ;   ( Predicates = (First, Rest) ; Predicates = [First|Rest] )
    ->  tabling_declare(First),
        tabling_declare(Rest)
    ;   Predicates = as(Inner, Options)
    ->  tabling_options(Options),
        tabling_declare(Inner)
    ;   tabling_modes(Predicates, Name, Modes),
        tabling_define(Name, Modes)
    ).

% These options change how tables are shared, but not their answers.
tabling_options(Options) :-
    must_be(nonvar, Options),
    (   Options = (First, Rest)
    ->  tabling_options(First),
        tabling_options(Rest)
    ;   memberchk(Options, [variant, subsumptive, shared, private])
    ->  true
    ;   domain_error(table_option, Options)
    ).

tabling_modes(Predicate, Name, Modes) :-
    (   ( Predicate = Name/Arity, Hidden = 0 ; Predicate = Name//Arity, Hidden = 2 )
    ->  must_be(nonneg, Arity),
        Count is Arity + Hidden,
        length(Modes, Count)
    ;   must_be(callable, Predicate),
        Predicate =.. [Name|Modes]
    ).

tabling_define(Name, Modes) :-
    '$table_worker'(Name, WorkerName, Module),
    length(Modes, Arity),
    tabling_arguments(Modes, Arguments, Passed, Keys, Moded),
    Head =.. [Name|Arguments],
    Worker =.. [WorkerName|Passed],
    Call =.. [call, Name, Arity|Keys],
    tabling_joins(Moded, Module, Results, News, Olds, Bests, Join),
    maplist(tabling_values, [Results, News, Olds, Bests], [Result, New, Old, Best]),
    (   Moded == []
    ->  Store = '$table_add'(Table, Answer, New)
    ;   Store = (   '$table_kept'(Table, Answer, Old)
                ->  once(Join),
                    '$table_add'(Table, Answer, Best)
                ;   '$table_add'(Table, Answer, New)
                )
    ),
    '$table_define'(Head,
                    (   Head :-
                            '$table_call'(Call, New, Table, Answer),
                            (   Table == done
                            ->  Result = New
                            ;   Worker,
                                Store
                            )
                    )).

tabling_values(List, Values) :-
    Values =.. [values|List].

% The worker gets a fresh variable for each argument with a mode, whatever the caller passed.
tabling_arguments([], [], [], [], []).
tabling_arguments([Mode|Modes], [Argument|Arguments], [Given|Passed], Keys, Moded) :-
    (   ( var(Mode) ; Mode == index ; Mode == (+) )
    ->  Given = Argument,
        Keys = [Argument|OtherKeys],
        Moded = OtherModed
    ;   Keys = OtherKeys,
        Moded = [moded(Mode, Argument, Given)|OtherModed]
    ),
    tabling_arguments(Modes, Arguments, Passed, OtherKeys, OtherModed).

tabling_joins([], _, [], [], [], [], true).
tabling_joins([moded(Mode, Result, New)|Moded], Module, [Result|Results], [New|News], [Old|Olds], [Best|Bests],
              (Join, Joins)) :-
    (   tabling_join(Mode, Module, Old, New, Best, Join)
    ->  true
    ;   domain_error(tabled_mode, Mode)
    ),
    tabling_joins(Moded, Module, Results, News, Olds, Bests, Joins).

tabling_join(min, _, Old, New, Best, ( New @< Old -> Best = New ; Best = Old )).
tabling_join(max, _, Old, New, Best, ( New @> Old -> Best = New ; Best = Old )).
tabling_join(first, _, Old, _, Old, true).
tabling_join(-, _, Old, _, Old, true).
tabling_join(last, _, _, New, New, true).
tabling_join(sum, _, Old, New, Best, Best is Old + New).
tabling_join(lattice(Predicate), Module, Old, New, Best, Join) :-
    tabling_goal(Predicate, Module, [Old, New, Best], Join).
tabling_join(po(Predicate), Module, Old, New, Best, ( Test -> Best = Old ; Best = New )) :-
    tabling_goal(Predicate, Module, [Old, New], Test).

tabling_goal(Predicate, Module, Arguments, Goal) :-
    must_be(callable, Predicate),
    length(Arguments, Arity),
    (   Predicate = Other:Inner
    ->  tabling_goal(Inner, Other, Arguments, Goal)
    ;   ( Predicate = Name/Arity ; functor(Predicate, Name, Arity) ; Predicate = Name ),
        atom(Name)
    ->  Plain =.. [Name|Arguments],
        (   Module == user
        ->  Goal = Plain
        ;   Goal = Module:Plain
        )
    ).

%!  tnot(:Goal) is semidet.
%   The tabled Goal has no answer. It is an error if that depends on the table being filled.
tnot(Goal) :- \+ call(Goal).
