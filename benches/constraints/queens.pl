% The first 2000 ways to place 30 queens.

main :-
    length(Queens, 30),
    within(Queens, 1, 30),
    safe(Queens),
    assertz(found(0)),
    first_fail(Queens),
    retract(found(Before)),
    Count is Before + 1,
    assertz(found(Count)),
    Count =:= 2000,
    !,
    sum_list(Queens, Sum),
    write(Count-Sum), nl.

:- dynamic(found/1).

safe([]).
safe([Queen|Queens]) :-
    spares(Queens, Queen, 1),
    safe(Queens).

spares([], _, _).
spares([Other|Others], Queen, Distance) :-
    Queen #\= Other,
    Queen #\= Other + Distance,
    Queen + Distance #\= Other,
    Next is Distance + 1,
    spares(Others, Queen, Next).
