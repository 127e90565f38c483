% The first Golomb ruler with eight marks, by ever longer rulers: one answer only, and memberchk/2.
main :- between(1, 100, Length), ruler(7, Length, [0], [], Marks), !, write(Marks), nl.

ruler(0, _, Marks, _, Marks).
ruler(Left, Length, [Last|Marks], Distances, Ruler) :-
    Left > 0,
    Least is Last + 1,
    between(Least, Length, Mark),
    measure([Last|Marks], Mark, Distances, More),
    Left1 is Left - 1,
    ruler(Left1, Length, [Mark,Last|Marks], More, Ruler).

measure([], _, Distances, Distances).
measure([Other|Marks], Mark, Distances, More) :-
    Distance is Mark - Other,
    \+ memberchk(Distance, Distances),
    measure(Marks, Mark, [Distance|Distances], More).
