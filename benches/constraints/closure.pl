% The transitive closure of a graph with 500 nodes and many cycles, by left and by right recursion.

:- table leftward/2, rightward/2.

main :-
    forall(( between(0, 499, From), member(Factor, [1, 7, 31]) ),
           ( To is (From * Factor + 1) mod 500, assertz(edge(From, To)) )),
    aggregate_all(count, leftward(_, _), Left),
    aggregate_all(count, rightward(_, _), Right),
    write(Left-Right), nl.

:- dynamic edge/2.

leftward(From, To) :- leftward(From, Via), edge(Via, To).
leftward(From, To) :- edge(From, To).

rightward(From, To) :- edge(From, Via), rightward(Via, To).
rightward(From, To) :- edge(From, To).
