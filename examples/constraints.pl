% State what must hold, then search.
%
%     multipl -g main -t halt examples/constraints.pl

:- use_module(library(clpfd)).

main :-
    send_more_money(Send, More, Money),
    format("~d + ~d = ~d~n", [Send, More, Money]),
    once(change(68, [25, 10, 4, 1], Counts)),
    format("68 in the fewest coins of 25, 10, 4 and 1: ~w~n", [Counts]).

% Each letter of SEND + MORE = MONEY is a different digit.
send_more_money(Send, More, Money) :-
    Digits = [S, E, N, D, M, O, R, Y],
    Digits ins 0..9,
    all_different(Digits),
    S #\= 0,
    M #\= 0,
    Send #= 1000*S + 100*E + 10*N + D,
    More #= 1000*M + 100*O + 10*R + E,
    Money #= 10000*M + 1000*O + 100*N + 10*E + Y,
    Send + More #= Money,
    label(Digits).

% Counts of each coin that add up to Amount. Solutions with fewer coins come first.
change(Amount, Coins, Counts) :-
    same_length(Coins, Counts),
    Counts ins 0..Amount,
    scalar_product(Coins, Counts, #=, Amount),
    sum(Counts, #=, Total),
    labeling([min(Total)], Counts).
