% Contextual units, after section 2.3.3 of Márquez Flores, "Módulos en lenguajes declarativos".
%
%     ?- joining >> turning >> turned([1, 2, 3], List).
%     ?- lisbon >> report >> mexico >> cities(Eager, Lazy).

% This unit leaves joined/3 to whatever context it is used in.
:- unit(turning).
:- visible(turned/2).
turned([], []).
turned([First|Rest], Turned) :-
    turned(Rest, Front),
    joined(Front, [First], Turned).

:- unit(joining).
:- visible(joined/3).
joined([], List, List).
joined([First|Rest], List, [First|Joined]) :-
    joined(Rest, List, Joined).

% An eager call looks below its own unit. A lazy one starts at the top of the context.
:- unit(report).
:- visible(cities/2).
cities(Eager, Lazy) :-
    city(Eager),
    #city(Lazy).

:- unit(lisbon).
:- visible(city/1).
city(lisboa).

:- unit(mexico).
:- visible(city/1).
city(méxico).
