% Seven different digits that balance an equation; sort/2 tells whether they differ.
main :- findall(Ds, balanced(Ds), All), length(All, N), All = [First|_], write(N-First), nl.

balanced(Digits) :-
    Digits = [A,B,C,D,E,F,G],
    digits(Digits),
    sort(Digits, Set), length(Set, 7),
    A * B + C =:= D * E + F + 9 * G.

digits([]).
digits([D|Ds]) :- between(1, 9, D), digits(Ds).
