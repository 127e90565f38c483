% All solutions of DONALD + GERALD = ROBERT, with select/3 and no early test.
main :- findall(S, sum(S), All), write(All), nl.

sum(Donald+Gerald=Robert) :-
    select(D, [0,1,2,3,4,5,6,7,8,9], R1), select(O, R1, R2), select(N, R2, R3), select(A, R3, R4),
    select(L, R4, R5), select(G, R5, R6), select(E, R6, R7), select(R, R7, R8),
    select(B, R8, R9), select(T, R9, _),
    Donald is ((((D * 10 + O) * 10 + N) * 10 + A) * 10 + L) * 10 + D,
    Gerald is ((((G * 10 + E) * 10 + R) * 10 + A) * 10 + L) * 10 + D,
    Robert is ((((R * 10 + O) * 10 + B) * 10 + E) * 10 + R) * 10 + T,
    Donald + Gerald =:= Robert.
