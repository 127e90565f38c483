% Typed predicates. Try:
%
%   ?- preorder(T)(node(1, node(2, empty, empty), empty), Items).
%   ?- preorder(T)(node(x, node(1, empty, empty), empty), Items).
%   ?- concatenate([], a, List).
%   ?- digits([1, X]).
%   ?- queens(8, Queens).
%   ?- listing(small).

list(T) ::= []; [T|list(T)].
tree(T) ::= empty; node(T, tree(T), tree(T)).
element ::= sub(integer); sub(char).
digit ::= 0..9.

predicate concatenate(T)(list(T), list(T), list(T)).
concatenate(T)([], List, List).
concatenate(T)([X|Xs], Ys, [X|Zs]) :- concatenate(T)(Xs, Ys, Zs).

predicate preorder(T)(tree(T), list(T)).
preorder(T)(empty, []).
preorder(T)(node(X, Left, Right), [X|Items]) :-
    preorder(T)(Left, Before),
    preorder(T)(Right, After),
    concatenate(T)(Before, After, Items).

% A variable that is left unbound keeps its type.
predicate digits()(list(digit)).
digits()(_).

% The declaration of a predicate without type parameters can be inferred.
small()(X) :- digits()([X]), between(0, 3, X).

% A typed search needs no check inside, and runs in bundles like a plain one.
predicate queens()(integer, list(integer)).
queens()(N, Queens) :- numlist(1, N, Rows), place()(Rows, [], Queens).

predicate place()(list(integer), list(integer), list(integer)).
place()([], Queens, Queens).
place()(Rows, Placed, Queens) :-
    select(Queen, Rows, Rest),
    safe()(Placed, Queen, 1),
    place()(Rest, [Queen|Placed], Queens).

predicate safe()(list(integer), integer, integer).
safe()([], _, _).
safe()([Other|Others], Queen, Distance) :-
    abs(Queen - Other) =\= Distance,
    Next is Distance + 1,
    safe()(Others, Queen, Next).
