% DONALD + GERALD = ROBERT, as one equation.

main :-
    findall(Letters, solution(Letters), Solutions),
    write(Solutions), nl.

solution(Letters) :-
    Letters = [B, T, N, A, L, E, O, G, R, D],
    within(Letters, 0, 9),
    different(Letters),
    D #\= 0, G #\= 0, R #\= 0,
    100000*D + 10000*O + 1000*N + 100*A + 10*L + D
        + 100000*G + 10000*E + 1000*R + 100*A + 10*L + D
        #= 100000*R + 10000*O + 1000*B + 100*E + 10*R + T,
    leftmost(Letters).
