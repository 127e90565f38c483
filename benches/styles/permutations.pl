% Derangements of ten things with no two neighbours in sequence: permutation/2 and nth1/3.
main :- findall(P, seating(P), All), length(All, N), All = [First|_], write(N-First), nl.

seating(Seats) :-
    permutation([1,2,3,4,5,6,7,8,9,10], Seats),
    \+ ( nth1(I, Seats, Guest), I =:= Guest ),
    apart(Seats).

apart([_]).
apart([A,B|Rest]) :- abs(A - B) > 2, apart([B|Rest]).
