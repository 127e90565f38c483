:- module(clpfd_sets,
          [ fd_set/2, (in_set)/2, is_fdset/1, empty_fdset/1, empty_interval/2,
            fdset_parts/4, fdset_interval/3, fdset_singleton/2, fdset_min/2, fdset_max/2, fdset_size/2,
            list_to_fdset/2, fdset_to_list/2, range_to_fdset/2, fdset_to_range/2,
            fdset_member/2, fdset_eq/2, fdset_subset/2, fdset_disjoint/2, fdset_intersect/2,
            fdset_add_element/3, fdset_del_element/3, fdset_complement/2,
            fdset_intersection/3, fdset_subtract/3, fdset_union/2, fdset_union/3
          ]).

% A set is fdset(Intervals): ascending pairs Low-High with gaps between them. The solver works out
% intersections and unions, as the domain of a variable.

:- use_module(library(clpfd)).

%!  fd_set(@Variable, -Set) is det.
%   Set holds the values that are left for Variable.
fd_set(Variable, fdset(Intervals)) :-
    fd_dom(Variable, Domain),
    fdset_intervals(Domain, Intervals, []).

fdset_intervals(Left \/ Right) --> !, fdset_intervals(Left), fdset_intervals(Right).
fdset_intervals(Low..High) --> !, [Low-High].
fdset_intervals(Value) --> [Value-Value].

%!  in_set(?Variable, +Set) is semidet.
%   Variable is an integer in Set.
Variable in_set Set :-
    fdset_to_range(Set, Domain),
    Variable in Domain.

%!  is_fdset(@Term) is semidet.
%   Term is a set of integers, as these predicates make it.
is_fdset(Term) :-
    ground(Term),
    Term = fdset(Intervals),
    is_list(Intervals).

fdset_argument(Set, Intervals) :-
    (   is_fdset(Set)
    ->  Set = fdset(Intervals)
    ;   must_be(ground, Set),
        type_error(fdset, Set)
    ).

% Set holds the values that Goal leaves for Variable.
fdset_of(Variable, Goal, Set) :-
    findall(Left, ( Goal, fd_set(Variable, Left) ), Sets),
    (   Sets = [Only]
    ->  Set = Only
    ;   empty_fdset(Set)
    ).

%!  empty_fdset(?Set) is semidet.
%   Set has no element.
empty_fdset(fdset([])).

%!  empty_interval(+Low, +High) is semidet.
%   Low..High has no integer.
empty_interval(Low, High) :-
    (   ( Low == sup ; High == inf )
    ->  true
    ;   \+ _ in Low..High
    ).

%!  fdset_parts(?Set, ?Low, ?High, ?Rest) is semidet.
%   Low..High is the first interval of Set, and Rest is what follows the gap after it.
fdset_parts(fdset([Low-High|Intervals]), Low, High, fdset(Intervals)) :-
    \+ empty_interval(Low, High),
    (   Intervals = [Next-_|_]
    ->  integer(High),
        integer(Next),
        High + 1 < Next
    ;   true
    ).

%!  fdset_interval(?Set, ?Low, ?High) is semidet.
%   Set is Low..High, which is not empty.
fdset_interval(Set, Low, High) :- fdset_parts(Set, Low, High, fdset([])).

%!  fdset_singleton(?Set, ?Element) is semidet.
%   Element is the only one of Set.
fdset_singleton(Set, Element) :- fdset_interval(Set, Element, Element).

%!  fdset_min(+Set, -Least) is semidet.
%   The least element of Set, or inf.
fdset_min(Set, Least) :- fdset_argument(Set, [Least-_|_]).

%!  fdset_max(+Set, -Greatest) is semidet.
%   The greatest element of Set, or sup.
fdset_max(Set, Greatest) :-
    fdset_argument(Set, Intervals),
    last(Intervals, _-Greatest).

%!  fdset_size(+Set, -Size) is det.
%   The number of elements of Set, or sup.
fdset_size(Set, Size) :-
    (   Variable in_set Set
    ->  fd_size(Variable, Size)
    ;   Size = 0
    ).

%!  list_to_fdset(+Integers, -Set) is det.
%   Set has the elements of the list.
list_to_fdset(Integers, Set) :-
    must_be(list(integer), Integers),
    foldl(fdset_or, Integers, 1..0, Domain),
    range_to_fdset(Domain, Set).

fdset_or(Right, Left, Left \/ Right).

%!  fdset_to_list(+Set, -Integers) is semidet.
%   The elements of a finite Set, in ascending order.
fdset_to_list(Set, Integers) :-
    \+ fdset_size(Set, sup),
    findall(Element, fdset_member(Element, Set), Integers).

%!  range_to_fdset(+Domain, -Set) is det.
%   Set has the elements of Domain, which is in the notation of in/2.
range_to_fdset(Domain, Set) :- fdset_of(Variable, Variable in Domain, Set).

%!  fdset_to_range(+Set, -Domain) is det.
%   Domain is Set in the notation of in/2.
fdset_to_range(Set, Domain) :-
    fdset_argument(Set, Intervals),
    (   maplist(fdset_range, Intervals, [First|Others])
    ->  foldl(fdset_or, Others, First, Domain)
    ;   Domain = 1..0
    ).

fdset_range(Low-High, Range) :-
    (   Low == High
    ->  Range = Low
    ;   Range = Low..High
    ).

%!  fdset_member(?Element, +Set) is nondet.
%   Element is in Set. An unbound Element takes each value in ascending order.
fdset_member(Element, Set) :-
    ( var(Element) ; integer(Element) ),
    !,
    Element in_set Set,
    indomain(Element).

%!  fdset_eq(+Set1, +Set2) is semidet.
%   The two have the same elements.
fdset_eq(Set1, Set2) :-
    fdset_argument(Set1, Intervals),
    fdset_argument(Set2, Intervals).

%!  fdset_subset(+Subset, +Set) is semidet.
%   Every element of Subset is in Set.
fdset_subset(Subset, Set) :- fdset_intersection(Subset, Set, Subset).

%!  fdset_disjoint(+Set1, +Set2) is semidet.
%   The two have no element in common.
fdset_disjoint(Set1, Set2) :- fdset_intersection(Set1, Set2, fdset([])).

%!  fdset_intersect(+Set1, +Set2) is semidet.
%   The two have an element in common.
fdset_intersect(Set1, Set2) :- \+ fdset_disjoint(Set1, Set2).

%!  fdset_add_element(+Set0, +Element, -Set) is det.
%   Set is Set0 with Element.
fdset_add_element(Set0, Element, Set) :-
    list_to_fdset([Element], Single),
    fdset_union(Set0, Single, Set).

%!  fdset_del_element(+Set0, +Element, -Set) is det.
%   Set is Set0 without Element.
fdset_del_element(Set0, Element, Set) :-
    list_to_fdset([Element], Single),
    fdset_subtract(Set0, Single, Set).

%!  fdset_complement(+Set, -Others) is det.
%   Others are the integers that are not in Set.
fdset_complement(Set, Others) :- fdset_of(Variable, #\ Variable in_set Set, Others).

%!  fdset_intersection(+Set1, +Set2, -Common) is det.
%   Common has the elements that are in both.
fdset_intersection(Set1, Set2, Common) :-
    fdset_of(Variable, ( Variable in_set Set1, Variable in_set Set2 ), Common).

%!  fdset_subtract(+Set0, +Removed, -Set) is det.
%   Set has the elements of Set0 that are not in Removed.
fdset_subtract(Set0, Removed, Set) :-
    fdset_complement(Removed, Kept),
    fdset_intersection(Set0, Kept, Set).

%!  fdset_union(+Sets, -Union) is det.
%   Union has the elements of all Sets.
fdset_union(Sets, Union) :-
    must_be(list, Sets),
    maplist(fdset_to_range, Sets, Domains),
    foldl(fdset_or, Domains, 1..0, Domain),
    range_to_fdset(Domain, Union).

%!  fdset_union(+Set1, +Set2, -Union) is det.
%   Union has the elements of both.
fdset_union(Set1, Set2, Union) :- fdset_union([Set1, Set2], Union).
