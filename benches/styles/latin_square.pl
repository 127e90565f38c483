% Completions of a partly filled Latin square: a puzzle that fills in a partial structure.
main :- findall(S, square(S), All), length(All, N), All = [First|_], write(N-First), nl.

square(Rows) :-
    Rows = [[1,2,3,4,5,6], [2,_,_,_,_,_], [3,_,_,_,_,_], [4,_,_,_,_,_], [5,_,_,_,_,_], [_,_,_,_,_,_]],
    fill(Rows, []).

fill([], _).
fill([Row|Rows], Above) :-
    permutation([1,2,3,4,5,6], Row),
    maplist(differs(Row), Above),
    fill(Rows, [Row|Above]).

differs([], []).
differs([A|As], [B|Bs]) :- A =\= B, differs(As, Bs).
