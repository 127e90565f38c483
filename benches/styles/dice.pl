% Throws of nine dice with a given sum and no equal neighbours: length/2, maplist/2 and sum_list/2.
main :- findall(T, throw_of(9, 20, T), All), length(All, N), All = [First|_], write(N-First), nl.

throw_of(Count, Sum, Dice) :-
    length(Dice, Count),
    maplist(face, Dice),
    sum_list(Dice, Sum),
    \+ append(_, [Same,Same|_], Dice).

face(Face) :- member(Face, [1,2,3,4,5,6]).
