% Each program twice: typed, and plain under the same names with `plain_` before them.

lista(T) ::= []; [T|lista(T)].

predicado concatenar(T)(lista(T), lista(T), lista(T)).
concatenar(T)([], Ys, Ys).
concatenar(T)([X|Xs], Ys, [X|Zs]) :- concatenar(T)(Xs, Ys, Zs).

plain_concatenar([], Ys, Ys).
plain_concatenar([X|Xs], Ys, [X|Zs]) :- plain_concatenar(Xs, Ys, Zs).

predicado nrev(T)(lista(T), lista(T)).
nrev(T)([], []).
nrev(T)([X|Xs], Reversed) :- nrev(T)(Xs, Rest), concatenar(T)(Rest, [X], Reversed).

plain_nrev([], []).
plain_nrev([X|Xs], Reversed) :- plain_nrev(Xs, Rest), plain_concatenar(Rest, [X], Reversed).

predicado queens()(entero, lista(entero)).
queens()(N, Qs) :- range()(1, N, Rows), place()(Rows, [], Qs).

predicado place()(lista(entero), lista(entero), lista(entero)).
place()([], Qs, Qs).
place()(Rows, Placed, Qs) :-
    pick(entero)(Q, Rows, Rest),
    no_attack()(Placed, Q, 1),
    place()(Rest, [Q|Placed], Qs).

predicado no_attack()(lista(entero), entero, entero).
no_attack()([], _, _).
no_attack()([P|Ps], Q, D) :- Q =\= P + D, Q =\= P - D, D1 is D + 1, no_attack()(Ps, Q, D1).

predicado pick(T)(T, lista(T), lista(T)).
pick(T)(X, [X|Xs], Xs).
pick(T)(X, [Y|Ys], [Y|Zs]) :- pick(T)(X, Ys, Zs).

predicado range()(entero, entero, lista(entero)).
range()(N, N, [N]) :- !.
range()(I, N, [I|Is]) :- I < N, J is I + 1, range()(J, N, Is).

plain_queens(N, Qs) :- plain_range(1, N, Rows), plain_place(Rows, [], Qs).

plain_place([], Qs, Qs).
plain_place(Rows, Placed, Qs) :-
    plain_pick(Q, Rows, Rest),
    plain_no_attack(Placed, Q, 1),
    plain_place(Rest, [Q|Placed], Qs).

plain_no_attack([], _, _).
plain_no_attack([P|Ps], Q, D) :- Q =\= P + D, Q =\= P - D, D1 is D + 1, plain_no_attack(Ps, Q, D1).

plain_pick(X, [X|Xs], Xs).
plain_pick(X, [Y|Ys], [Y|Zs]) :- plain_pick(X, Ys, Zs).

plain_range(N, N, [N]) :- !.
plain_range(I, N, [I|Is]) :- I < N, J is I + 1, plain_range(J, N, Is).

%!  work(+Name, +Version, +List) is det.
work(nrev, typed, List) :- nrev(entero)(List, _).
work(nrev, plain, List) :- plain_nrev(List, _).
work(queens, typed, List) :- length(List, N), findall(Qs, queens(N, Qs), All), keep_count(All).
work(queens, plain, List) :- length(List, N), findall(Qs, plain_queens(N, Qs), All), keep_count(All).
work(concatenar, typed, List) :- concatenar(entero)(List, [0], _).
work(concatenar, plain, List) :- plain_concatenar(List, [0], _).

keep_count(All) :- length(All, Count), nb_setval(answers, Count).

%!  seconds(+Name, +Version, +Size, +Times, -Seconds) is det.
seconds(Name, Version, Size, Times, Seconds) :-
    numlist(1, Size, List),
    get_time(Start),
    repeat_work(Times, Name, Version, List),
    get_time(End),
    Seconds is (End - Start) / Times.

% A loop by backtracking would become one bundle, which does the plain work once for all its paths.
repeat_work(0, _, _, _) :- !.
repeat_work(Times, Name, Version, List) :-
    \+ \+ work(Name, Version, List),
    Left is Times - 1,
    repeat_work(Left, Name, Version, List).
