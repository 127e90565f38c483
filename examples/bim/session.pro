{ Moving between modules at the prompt, after example 1 of Demoen, "Documentation on modules in BIM-Prolog".
  Run: multipl -q --dialect bim < session.pro }

greet$door(_who) :- write('door greets '), write(_who), nl .
greet :- write('everybody is greeted'), nl .

?- module(_here), writeq(_here), nl .
?- greet .
?- greet$door(you) .
?- greet(you) .                 { an error: greet/1 is not global }

?- module(door) .
?- module(_here), writeq(_here), nl .
?- greet(you) .
?- greet .                      { there is no local greet/0, so this is the global one }
greet(_) :- write('a second clause'), nl .
knock :- write(knock), nl .
?- greet(you), fail .
?- knock .

?- module('') .
?- knock .                      { an error again }
?- mlisting(door) .
?- stop .
