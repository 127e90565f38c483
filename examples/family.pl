% The running example of Tubella's thesis. Try: ?- grandparent(X, tom).

grandparent(X, Y) :- parent(Z, Y), parent(X, Z).

parent(mary, tom).
parent(john, tom).
parent(alice, john).
parent(paul, john).
