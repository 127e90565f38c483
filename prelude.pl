% The prelude: predicates that every engine starts with. Whatever can wait belongs in library/.

:- meta_predicate
    \+(0), not(0), once(0), ignore(0), forall(0, 0), findall(?, 0, -), findall(?, 0, -, ?),
    setup_call_cleanup(0, 0, 0).

% The compiler turns a call of one of the next six into plain control, here as in any clause. So they do
% not recurse. These clauses are what a meta-call reaches.

%!  \+(:Goal) is semidet.
%   Goal has no solution.
\+ Goal :- \+ call(Goal).

%!  not(:Goal) is semidet.
%   The same as \+/1.
not(Goal) :- \+ call(Goal).

%!  once(:Goal) is semidet.
%   The first solution of Goal.
once(Goal) :- once(call(Goal)).

%!  ignore(:Goal) is det.
%   The first solution of Goal, if it has one.
ignore(Goal) :- ignore(call(Goal)).

%!  forall(:Generator, :Test) is semidet.
%   Test succeeds for every solution of Generator.
forall(Generator, Test) :- forall(call(Generator), call(Test)).

%!  findall(?Template, :Goal, -Solutions) is det.
%   Solutions has a copy of Template for each solution of Goal, in order.
findall(Template, Goal, Solutions) :- findall(Template, call(Goal), Solutions).

%!  findall(?Template, :Goal, -Solutions, ?Tail) is det.
%   Like findall/3, with Tail in place of the final [].
findall(Template, Goal, Solutions, Tail) :-
    findall(Template, Goal, Found),
    '$ending_in'(Found, Tail, Solutions).

'$ending_in'([], Tail, Tail).
'$ending_in'([Element|Elements], Tail, [Element|Rest]) :- '$ending_in'(Elements, Tail, Rest).

%!  setup_call_cleanup(:Setup, :Goal, :Cleanup) is nondet.
%   Runs Setup once, then Goal, and Cleanup once Goal has no solution left, is cut or raises.
setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    call_cleanup(Goal, Cleanup).

%!  predicate_property(?Head, ?Property) is nondet.
%   Head's predicate is defined, visible, static, dynamic, built_in, system or interpreted, or has
%   number_of_clauses(Count), file(File) or line_count(Line).
predicate_property(Head, Property) :-
    nonvar(Head),
    nonvar(Property),
    !,
    '$predicate_properties'(Head, Properties),
    memberchk(Property, Properties).
predicate_property(Head, Property) :-
    '$predicate_properties'(Head, Properties),
    member(Property, Properties).
