% Primes by trial division under negation, written out by forall/2.
main :- forall(( between(2, 400000, N), prime(N), N mod 1000 =:= 1 ), ( write(N), nl )).

prime(N) :- \+ divisor_from(2, N).

divisor_from(D, N) :- D * D =< N, ( N mod D =:= 0 -> true ; Next is D + 1, divisor_from(Next, N) ).
