% The shortest way to measure 4 litres with jugs of 23 and 14: iterative deepening with length/2.
main :- length(Plan, Moves), plan(jugs(0, 0, 0), Plan), !, write(Moves-Plan), nl.

plan(jugs(_, _, 4), []).
plan(Jugs, [Move|Moves]) :- move(Move, Jugs, Next), plan(Next, Moves).

move(fill_large, jugs(_, Small, Bowl), jugs(23, Small, Bowl)).
move(fill_small, jugs(Large, _, Bowl), jugs(Large, 14, Bowl)).
move(empty_large, jugs(_, Small, Bowl), jugs(0, Small, Bowl)).
move(empty_small, jugs(Large, _, Bowl), jugs(Large, 0, Bowl)).
move(large_to_small, jugs(Large, Small, Bowl), jugs(Less, More, Bowl)) :- pour(Large, Small, 14, Less, More).
move(small_to_large, jugs(Large, Small, Bowl), jugs(More, Less, Bowl)) :- pour(Small, Large, 23, Less, More).
move(large_to_bowl, jugs(Large, Small, 0), jugs(0, Small, Large)).

pour(From, To, Capacity, Less, More) :- Poured is min(From, Capacity - To), Less is From - Poured, More is To + Poured.
