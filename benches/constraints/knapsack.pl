% The best load of 150 items for a knapsack that holds 1500.

:- table best(_, _, max).

main :-
    best(150, 1500, Worth),
    write(Worth), nl.

best(0, _, 0).
best(Item, Room, Worth) :-
    Item > 0,
    Others is Item - 1,
    (   best(Others, Room, Worth)
    ;   Left is Room - (Item * 37 mod 41 + 1),
        Left >= 0,
        best(Others, Left, Rest),
        Worth is Rest + Item * 53 mod 97
    ).
