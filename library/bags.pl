:- module(bags, [bagof/3, setof/3, (^)/2]).

:- meta_predicate bagof(?, ^, -), setof(?, ^, -), ^(?, 0).

%!  bagof(?Template, :Goal, -Bag) is nondet.
%   Bag has Template for each solution of Goal, once for each binding of the free variables of Goal:
%   those neither in Template nor marked by Variable^Goal. Fails if there is no solution.
bagof(Template, Goal, Bag) :-
    '$check_partial_list'(Bag),
    bagof_strip(Goal, Template, Bound, Plain),
    term_variables(Bound, Taken),
    term_variables(Taken-Plain, All),
    append(Taken, Free, All),
    (   Free == []
    ->  findall(Template, Plain, [First|Rest]),
        Bag = [First|Rest]
    ;   findall(Free-Template, Plain, Solutions),
        bagof_align(Solutions, _),
        keysort(Solutions, Sorted),
        group_pairs_by_key(Sorted, Bags),
        member(Free-Bag, Bags)
    ).

%!  setof(?Template, :Goal, -Set) is nondet.
%   Like bagof/3, but Set is sorted and has no duplicates.
setof(Template, Goal, Set) :-
    '$check_partial_list'(Set),
    bagof(Template, Goal, Bag),
    sort(Bag, Set).

%!  ^(?Variables, :Goal) is nondet.
%   Calls Goal. In bagof/3 and setof/3, it marks Variables as not free. The standard has no such
%   predicate, so in the `iso` dialect a call is one of an unknown procedure.
_^Goal :-
    (   \+ current_prolog_flag(dialect, iso)
    ->  call(Goal)
    ;   current_prolog_flag(unknown, error)
    ->  existence_error(procedure, (^)/2)
    ;   current_prolog_flag(unknown, warning),
        print_message(warning, error(existence_error(procedure, (^)/2), _)),
        fail
    ).

bagof_strip(Goal, Bound0, Bound, Plain) :-
    (   var(Goal)
    ->  throw(error(instantiation_error, _))
    ;   Goal = Variables^Inner
    ->  bagof_strip(Inner, Variables-Bound0, Bound, Plain)
    ;   Goal = Module:Inner
    ->  Plain = Module:Stripped,
        bagof_strip(Inner, Bound0, Bound, Stripped)
    ;   Bound = Bound0,
        Plain = Goal
    ).

% Gives the nth variable of every witness the same name. Witnesses that are variants then are identical,
% and sort next to each other.
bagof_align([], _).
bagof_align([Witness-_|Solutions], Shared) :-
    term_variables(Witness, Shared, _),
    bagof_align(Solutions, Shared).
