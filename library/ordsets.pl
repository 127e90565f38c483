:- module(ordsets,
          [ is_ordset/1, list_to_ord_set/2, ord_empty/1, ord_seteq/2, ord_memberchk/2,
            ord_add_element/3, ord_del_element/3, ord_selectchk/3, ord_subset/2, ord_disjoint/2,
            ord_intersect/2, ord_intersect/3, ord_intersection/2, ord_intersection/3,
            ord_intersection/4, ord_subtract/3, ord_union/2, ord_union/3, ord_union/4, ord_symdiff/3
          ]).

% An ordered set is a list in the standard order without duplicates, as sort/2 makes.

%!  is_ordset(@Term) is semidet.
%   Term is an ordered set.
is_ordset(Term) :-
    is_list(Term),
    sort(Term, Sorted),
    Sorted == Term.

%!  list_to_ord_set(+List, -Set) is det.
%   Set has the elements of List.
list_to_ord_set(List, Set) :-
    sort(List, Set).

%!  ord_empty(?Set) is semidet.
%   Set has no elements.
ord_empty([]).

%!  ord_seteq(+Left, +Right) is semidet.
%   The sets have the same elements.
ord_seteq(Left, Right) :-
    Left == Right.

%!  ord_memberchk(@Element, +Set) is semidet.
%   Element is identical to an element of Set.
ord_memberchk(Element, [First|Rest]) :-
    (   Element @> First
    ->  ord_memberchk(Element, Rest)
    ;   Element == First
    ).

%!  ord_add_element(+Set0, +Element, -Set) is det.
%   Set is Set0 with Element.
ord_add_element([], Element, [Element]).
ord_add_element([First|Rest], Element, Set) :-
    (   Element @> First
    ->  Set = [First|More],
        ord_add_element(Rest, Element, More)
    ;   Element == First
    ->  Set = [First|Rest]
    ;   Set = [Element, First|Rest]
    ).

%!  ord_del_element(+Set0, +Element, -Set) is det.
%   Set is Set0 without Element.
ord_del_element(Set0, Element, Set) :-
    ord_subtract(Set0, [Element], Set).

%!  ord_selectchk(+Element, ?Set, ?Others) is semidet.
%   Element is in Set, and Others has the rest.
ord_selectchk(Element, Set, Others) :-
    (   var(Set)
    ->  \+ ord_memberchk(Element, Others),
        ord_add_element(Others, Element, Set)
    ;   ord_memberchk(Element, Set),
        ord_del_element(Set, Element, Others)
    ).

%!  ord_subset(+Part, +Whole) is semidet.
%   Each element of Part is in Whole.
ord_subset(Part, Whole) :-
    ord_subtract(Part, Whole, []).

%!  ord_disjoint(+Left, +Right) is semidet.
%   No element is in both sets.
ord_disjoint(Left, Right) :-
    ord_intersection(Left, Right, []).

%!  ord_intersect(+Left, +Right) is semidet.
%   Some element is in both sets.
ord_intersect(Left, Right) :-
    \+ ord_disjoint(Left, Right).

%!  ord_intersect(+Left, +Right, -Common) is det.
%   An older name of ord_intersection/3.
ord_intersect(Left, Right, Common) :-
    ord_intersection(Left, Right, Common).

%!  ord_intersection(+Sets, -Common) is det.
%   Common has the elements that are in all of Sets.
ord_intersection([], []).
ord_intersection([Set|Sets], Common) :-
    ord_intersect_all(Sets, Set, Common).

ord_intersect_all([], Common, Common).
ord_intersect_all([Set|Sets], Common0, Common) :-
    ord_intersection(Common0, Set, Common1),
    ord_intersect_all(Sets, Common1, Common).

%!  ord_intersection(+Left, +Right, -Common) is det.
%   Common has the elements that are in both sets.
ord_intersection([], _, []).
ord_intersection([A|As], Right, Common) :-
    (   Right = [B|Bs]
    ->  (   A @< B
        ->  ord_intersection(As, Right, Common)
        ;   A == B
        ->  Common = [A|More],
            ord_intersection(As, Bs, More)
        ;   ord_intersection(Bs, [A|As], Common)
        )
    ;   Common = []
    ).

%!  ord_intersection(+Left, +Right, -Common, -OnlyRight) is det.
%   Like ord_intersection/3, and OnlyRight has the other elements of Right.
ord_intersection(Left, Right, Common, OnlyRight) :-
    ord_intersection(Left, Right, Common),
    ord_subtract(Right, Left, OnlyRight).

%!  ord_subtract(+Set, +Unwanted, -Others) is det.
%   Others has the elements of Set that are not in Unwanted.
ord_subtract([], _, []).
ord_subtract([A|As], Unwanted, Others) :-
    (   Unwanted = [B|Bs]
    ->  (   A @< B
        ->  Others = [A|More],
            ord_subtract(As, Unwanted, More)
        ;   A == B
        ->  ord_subtract(As, Bs, Others)
        ;   ord_subtract([A|As], Bs, Others)
        )
    ;   Others = [A|As]
    ).

%!  ord_union(+Sets, -Union) is det.
%   Union has the elements that are in any of Sets.
ord_union(Sets, Union) :-
    append(Sets, Elements),
    sort(Elements, Union).

%!  ord_union(+Left, +Right, -Union) is det.
%   Union has the elements that are in either set.
ord_union([], Union, Union).
ord_union([A|As], Right, Union) :-
    (   Right = [B|Bs]
    ->  (   A @< B
        ->  Union = [A|More],
            ord_union(As, Right, More)
        ;   A == B
        ->  Union = [A|More],
            ord_union(As, Bs, More)
        ;   Union = [B|More],
            ord_union(Bs, [A|As], More)
        )
    ;   Union = [A|As]
    ).

%!  ord_union(+Left, +Right, -Union, -OnlyRight) is det.
%   Like ord_union/3, and OnlyRight has the elements of Right that are not in Left.
ord_union(Left, Right, Union, OnlyRight) :-
    ord_union(Left, Right, Union),
    ord_subtract(Right, Left, OnlyRight).

%!  ord_symdiff(+Left, +Right, -Difference) is det.
%   Difference has the elements that are in exactly one of the sets.
ord_symdiff(Left, Right, Difference) :-
    ord_subtract(Left, Right, OnlyLeft),
    ord_subtract(Right, Left, OnlyRight),
    ord_union(OnlyLeft, OnlyRight, Difference).
