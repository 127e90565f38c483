% Solves each model(Variables, Low, High, DomainsFirst, Options, Constraints) twice: with the solver,
% and by testing every assignment with plain arithmetic. Writes how many have solutions.

:- use_module(library(clpfd)).
:- style_check(-singleton).

main :-
    aggregate_all(count, has_solutions, Count),
    write(Count).

has_solutions :-
    model(Variables, Low, High, DomainsFirst, Options, Constraints),
    findall(Variables,
            (   ( DomainsFirst == true -> Variables ins Low..High ; true ),
                maplist(call, Constraints),
                Variables ins Low..High,
                labeling(Options, Variables)
            ),
            Found),
    findall(Variables, ( maplist(between(Low, High), Variables), maplist(holds, Constraints) ), Expected),
    (   msort(Found, Expected)
    ->  Found \== []
    ;   print(wrong(Low, High, DomainsFirst, Constraints, Found, Expected)), nl
    ).

holds(A = B) :- A == B.
holds(A #= B) :- compares(=:=, A, B).
holds(A #\= B) :- compares(=\=, A, B).
holds(A #< B) :- compares(<, A, B).
holds(A #=< B) :- compares(=<, A, B).
holds(A #> B) :- compares(>, A, B).
holds(A #>= B) :- compares(>=, A, B).
holds(A in Single \/ Low..High) :- ( A =:= Single -> true ; between(Low, High, A) ).
holds(#\ P) :- \+ holds(P).
holds(P #/\ Q) :- holds(P), holds(Q).
holds(P #\/ Q) :- ( holds(P) -> true ; holds(Q) ).
holds(P #\ Q) :- \+ holds(P #<==> Q).
holds(P #==> Q) :- holds(#\ P #\/ Q).
holds(P #<== Q) :- holds(Q #==> P).
holds(P #<==> Q) :- ( holds(P) -> holds(Q) ; \+ holds(Q) ).
holds(all_different(List)) :- sort(List, Set), same_length(List, Set).
holds(all_distinct(List)) :- holds(all_different(List)).
holds(element(Index, List, Value)) :- Index > 0, nth1(Index, List, Value).
holds(tuples_in(Tuples, Rows)) :- subset(Tuples, Rows).
holds(circuit(List)) :- memberchk(List, [[2, 3, 1], [3, 1, 2]]).
holds(lex_chain([First, Second])) :- First @=< Second.
holds(scalar_product([P, Q, R], [A, B, C], Relation, Total)) :-
    Comparison =.. [Relation, P*A + Q*B + R*C, Total],
    holds(Comparison).
holds(global_cardinality(List, Pairs)) :-
    forall(member(Value, List), memberchk(Value-_, Pairs)),
    forall(member(Key-Count, Pairs), aggregate_all(count, member(Key, List), Count)).

compares(Test, Left, Right) :-
    value(Left, A),
    value(Right, B),
    call(Test, A, B).

% Fails where the expression has no integer value.
value(Expression, Value) :-
    (   integer(Expression)
    ->  Value = Expression
    ;   Expression =.. [Name|Operands],
        maplist(value, Operands, Values),
        Simple =.. [Name|Values],
        catch(Value is Simple, error(_, _), fail),
        integer(Value)
    ).
