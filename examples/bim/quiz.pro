{ A local built-in and a local atom, after example 2 of Demoen, "Documentation on modules in BIM-Prolog". }

:- module(quiz) .
:- local writeq/1 .
:- local yes/0 .
:- global ask/1 .

writeq(_term) :- write(/*), write(_term), write(*/), nl .

{ read/1 makes global atoms, so only mod_unif/2 can match an answer with this module's yes. }
ask(right) :- read(_answer), mod_unif(_answer, yes), ! .
ask(wrong) .

ask_strictly(right) :- read(_answer), _answer = yes, ! .
ask_strictly(wrong) .
