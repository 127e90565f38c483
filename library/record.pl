:- module(record, [(record)/1, op(1150, fx, record)]).

:- dynamic '$term_expansion'/2.

%!  record(+Declarations) is det.
%   As the directive `:- record point(x:integer = 0, y).`, defines point_x/2, point_data/3, default_point/1,
%   is_point/1, make_point/2,3, set_x_of_point/2,3, nb_set_x_of_point/2 and set_point_field(s)/3,4.
record(Declarations) :-
    throw(error(context_error(nodirective, record(Declarations)), _)).

'$term_expansion'((:- record(Declarations)), Clauses) :-
    comma_list(Declarations, Records),
    findall(Clause, ( member(Record, Records), record_clause(Record, Clause) ), Clauses).

record_clause(Record, Clause) :-
    must_be(compound, Record),
    Record =.. [Name|Declared],
    maplist(record_field, Declared, Fields),
    ( record_whole(Name, Fields, Parts) ; record_part(Name, Fields, Parts) ; record_lists(Name, Parts) ),
    maplist(record_goal, Parts, [Head|Goals]),
    (   Goals == []
    ->  Clause = Head
    ;   comma_list(Body, Goals),
        Clause = (Head :- Body)
    ).

record_field(Declared, field(Name, Type, Default)) :-
    must_be(nonvar, Declared),
    ( Declared = (Typed = Default) -> true ; Typed = Declared ),
    ( Typed = Name:Type -> true ; Name-Type = Typed-any ),
    must_be(atom, Name).

% A clause is described by the list of its head and goals, where Words-Arguments is one with a joined name.
record_goal(Part, Goal) :-
    (   Part = Words-Arguments
    ->  atomic_list_concat(Words, '_', Name),
        Goal =.. [Name|Arguments]
    ;   Goal = Part
    ).

record_whole(Name, Fields, [[default, Name]-[Term]]) :-
    maplist(arg(3), Fields, Defaults),
    Term =.. [Name|Defaults].
record_whole(Name, Fields, [[is, Name]-[Term], nonvar(Term), Term = Shape|Checks]) :-
    maplist(record_check, Fields, Values, Checks),
    Shape =.. [Name|Values].

record_check(field(_, Type, _), Value, is_of_type(Type, Value)).

record_part(Name, Fields, Parts) :-
    same_length(Fields, Values),
    Term =.. [Name|Values],
    member(Use, [get, data, set, field, setarg, nb_setarg]),
    nth1(Position, Fields, field(Field, Type, _)),
    nth1(Position, Values, Old, Others),
    nth1(Position, NewValues, New, Others),
    Changed =.. [Name|NewValues],
    Pair =.. [Field, New],
    Check = must_be(Type, New),
    memberchk(Use-Parts,
              [ get-[[Name, Field]-[Term, Old]],
                data-[[Name, data]-[Field, Term, Old]],
                set-[[set, Field, of, Name]-[New, Term, Changed], Check],
                field-[[set, Name, field]-[Pair, Term, Changed], Check],
                setarg-[[set, Field, of, Name]-[New, Whole], Check, setarg(Position, Whole, New)],
                nb_setarg-[[nb_set, Field, of, Name]-[New, Whole], Check, nb_setarg(Position, Whole, New)]
              ]).

record_lists(Name, [[make, Name]-[Pairs, Term], [make, Name]-[Pairs, Term, []]]).
record_lists(Name, [[make, Name]-[Pairs, Term, Left], [default, Name]-[Start], Set-[Pairs, Start, Term, Left]]) :-
    Set = [set, Name, fields].
record_lists(Name, Parts) :-
    Set = [set, Name, fields],
    member(Parts,
           [ [Set-[Pairs, Start, Term], Set-[Pairs, Start, Term, []]],
             [Set-[[], Term, Term, []]],
             [ Set-[[Pair|Pairs], Start, Term, Left],
               [set, Name, field]-[Pair, Start, Next], !, Set-[Pairs, Next, Term, Left]
             ],
             [Set-[[Pair|Pairs], Start, Term, [Pair|Left]], Set-[Pairs, Start, Term, Left]]
           ]).
