% What the constraint programs need, from GNU Prolog's own solver.

:- initialization((main, halt)).

within(Variables, Low, High) :- fd_domain(Variables, Low, High).
different(Variables) :- fd_all_different(Variables).
leftmost(Variables) :- fd_labeling(Variables).
first_fail(Variables) :- fd_labeling(Variables, [variable_method(ff)]).
