% A program that needs no constraints: lists, arithmetic and asserted facts.

:- dynamic square/2.

plain :-
    numlist(1, 30, List),
    reverse_often(20000, List),
    tak(24, 16, 8, Tak),
    forall(between(0, 99, N), ( Square is N * N, assertz(square(N, Square)) )),
    look_up(500000),
    write(Tak), nl.

reverse_often(0, _) :- !.
reverse_often(Times, List) :- reversed(List, _), Left is Times - 1, reverse_often(Left, List).

reversed([], []).
reversed([X|Xs], Reversed) :- reversed(Xs, Rest), joined(Rest, [X], Reversed).

joined([], Ys, Ys).
joined([X|Xs], Ys, [X|Zs]) :- joined(Xs, Ys, Zs).

tak(X, Y, Z, A) :- X =< Y, !, A = Z.
tak(X, Y, Z, A) :-
    X1 is X - 1, Y1 is Y - 1, Z1 is Z - 1,
    tak(X1, Y, Z, A1), tak(Y1, Z, X, A2), tak(Z1, X, Y, A3),
    tak(A1, A2, A3, A).

look_up(0) :- !.
look_up(Times) :- N is Times mod 100, square(N, Square), Square >= N, Left is Times - 1, look_up(Left).

sum_by_is(N, N, Sum, Sum) :- !.
sum_by_is(I, N, Sum0, Sum) :- I < N, J is I + 1, Sum1 is Sum0 + J, sum_by_is(J, N, Sum1, Sum).
