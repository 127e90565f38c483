% Recursion that would loop or repeat itself without tables.
%
%     multipl -g main -t halt examples/tabling.pl

main :-
    forall(journey(harbour, Place, Minutes), format("harbour to ~w: ~d minutes~n", [Place, Minutes])),
    atom_chars(kitten, From),
    atom_chars(sitting, To),
    edits(From, To, Count),
    format("kitten to sitting: ~d edits~n", [Count]).

% Left recursion over a graph with cycles. Only the quickest journey to each place is kept.
:- table journey(_, _, min).

journey(From, To, Minutes) :-
    journey(From, Via, Before),
    tram(Via, To, Last),
    Minutes is Before + Last.
journey(From, To, Minutes) :-
    tram(From, To, Minutes).

tram(harbour, market, 4).
tram(harbour, castle, 15).
tram(market, station, 3).
tram(station, castle, 6).
tram(castle, harbour, 9).

% A dynamic programme: each pair of suffixes is worked out once.
:- table edits(_, _, min).

edits([], To, Count) :- length(To, Count).
edits([_|From], To, Count) :- one_more(From, To, Count).
edits(From, [_|To], Count) :- one_more(From, To, Count).
edits([_|From], [_|To], Count) :- one_more(From, To, Count).
edits([Same|From], [Same|To], Count) :- edits(From, To, Count).

one_more(From, To, Count) :-
    edits(From, To, Rest),
    Count is Rest + 1.
