% The transitive closure of a chain of 1,000 nodes whose edges come from a rule, by left recursion.

:- table path/2.

main :-
    aggregate_all(count, path(_, _), Count),
    write(Count), nl.

edge(From, To) :- between(1, 1000, From), To is From + 1.

path(From, To) :- path(From, Via), edge(Via, To).
path(From, To) :- edge(From, To).
