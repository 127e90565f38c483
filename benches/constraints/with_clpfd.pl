% What the constraint programs need, from library(clpfd).

:- use_module(library(clpfd)).

within(Variables, Low, High) :- Variables ins Low..High.
different(Variables) :- all_different(Variables).
leftmost(Variables) :- label(Variables).
first_fail(Variables) :- labeling([ff], Variables).
