% Self-avoiding routes across a 5x6 grid: the textbook path/4, with member/2 and negation.
main :- findall(x, route(1-1, 5-6, [1-1], _), All), length(All, N), write(N), nl.

route(Goal, Goal, Visited, Visited).
route(Here, Goal, Visited, Route) :-
    Here \== Goal,
    step(Here, Next),
    \+ member(Next, Visited),
    route(Next, Goal, [Next|Visited], Route).

step(X-Y, X1-Y1) :-
    member(DX/DY, [1/0, 0/1, -1/0, 0/ -1]),
    X1 is X + DX, between(1, 5, X1),
    Y1 is Y + DY, between(1, 6, Y1).
