% The 880 essentially different magic squares of order 4.

main :-
    findall(x, square, Squares),
    length(Squares, Count),
    write(Count), nl.

square :-
    Cells = [A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P],
    within(Cells, 1, 16),
    different(Cells),
    maplist(magic, [[A, B, C, D], [E, F, G, H], [I, J, K, L], [M, N, O, P],
                    [A, E, I, M], [B, F, J, N], [C, G, K, O], [D, H, L, P],
                    [A, F, K, P], [D, G, J, M]]),
    A #< D, A #< P, D #< M,
    first_fail(Cells).

magic([A, B, C, D]) :- A + B + C + D #= 34.
