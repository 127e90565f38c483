% The transitive closure of a graph with 500 nodes and many cycles, by right recursion.

:- dynamic edge/2.
:- table path/2.

main :-
    forall(( between(0, 499, From), member(Factor, [1, 7, 31]) ),
           ( To is (From * Factor + 1) mod 500, assertz(edge(From, To)) )),
    aggregate_all(count, path(_, _), Count),
    write(Count), nl.

path(From, To) :- edge(From, Via), path(Via, To).
path(From, To) :- edge(From, To).
