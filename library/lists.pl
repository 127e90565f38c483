:- module(lists,
          [ member/2, memberchk/2, append/2, append/3, prefix/2, select/3, select/4, selectchk/3,
            selectchk/4, nextto/3, delete/3, nth0/3, nth1/3, nth0/4, nth1/4, last/2, same_length/2,
            proper_length/2, reverse/2, permutation/2, flatten/2, clumped/2, subseq/3, max_member/2,
            min_member/2, max_member/3, min_member/3, sum_list/2, max_list/2, min_list/2, numlist/3,
            is_set/1, list_to_set/2, intersection/3, union/3, subset/2, subtract/3
          ]).

% Searches call these predicates, so their usual paths keep to what bundles can run: unification,
% comparison, arithmetic and length/2. Helpers take the rest of the list first, so that indexing leaves
% no choice point at the last element.

%!  member(?Element, ?List) is nondet.
%   Element is in List.
member(Element, [First|Rest]) :-
    member_(Rest, First, Element).

member_(_, Element, Element).
member_([Next|Rest], _, Element) :-
    member_(Rest, Next, Element).

%!  memberchk(?Element, ?List) is semidet.
%   Unifies Element with the first element of List that matches it.
memberchk(Element, [First|Rest]) :-
    (   Element = First
    ->  true
    ;   memberchk(Element, Rest)
    ).

%!  append(?Front, ?Back, ?Whole) is nondet.
%   Whole is Front followed by Back.
append([], Back, Back).
append([Element|Front], Back, [Element|Whole]) :-
    append(Front, Back, Whole).

%!  append(+Lists, ?Whole) is nondet.
%   Whole is all of Lists, one after another.
append(Lists, Whole) :-
    lists_require_list(Lists),
    append_(Lists, Whole).

append_([], []).
append_([List|Lists], Whole) :-
    append(List, Rest, Whole),
    append_(Lists, Rest).

%!  prefix(?Front, ?Whole) is nondet.
%   Whole starts with Front.
prefix(Front, Whole) :-
    append(Front, _, Whole).

%!  select(?Element, ?List, ?Others) is nondet.
%   Others is List without one occurrence of Element.
select(Element, [First|Rest], Others) :-
    select_(Rest, First, Element, Others).

select_(Rest, Element, Element, Rest).
select_([Next|Rest], Skipped, Element, [Skipped|Others]) :-
    select_(Rest, Next, Element, Others).

%!  select(?Old, ?OldList, ?New, ?NewList) is nondet.
%   NewList is OldList with New in the place of one occurrence of Old.
select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Kept|OldRest], New, [Kept|NewRest]) :-
    select(Old, OldRest, New, NewRest).

%!  selectchk(?Element, ?List, ?Others) is semidet.
%   Others is List without the first element that matches Element.
selectchk(Element, List, Others) :-
    select(Element, List, Remaining),
    !,
    Others = Remaining.

%!  selectchk(?Old, ?OldList, ?New, ?NewList) is semidet.
%   The first solution of select/4.
selectchk(Old, OldList, New, NewList) :-
    select(Old, OldList, New, NewList),
    !.

%!  nextto(?Left, ?Right, ?List) is nondet.
%   Right directly follows Left in List.
nextto(Left, Right, [Left, Right|_]).
nextto(Left, Right, [_|Rest]) :-
    nextto(Left, Right, Rest).

%!  delete(+List, @Pattern, -Others) is det.
%   Others is List without the elements that unify with Pattern.
delete([], _, []).
delete([Element|Rest], Pattern, Others) :-
    (   Element \= Pattern
    ->  Others = [Element|More]
    ;   Others = More
    ),
    delete(Rest, Pattern, More).

%!  nth0(?Index, ?List, ?Element) is nondet.
%   Element is at Index in List, counting from 0.
nth0(Index, List, Element) :-
    nth_(Index, 0, List, Element).

%!  nth1(?Index, ?List, ?Element) is nondet.
%   Element is at Index in List, counting from 1.
nth1(Index, List, Element) :-
    nth_(Index, 1, List, Element).

nth_(Index, Base, [First|Rest], Element) :-
    var(Index),
    !,
    nth_each(Rest, First, Element, Base, Index).
nth_(Index, Base, List, Element) :-
    nonvar(Index),
    lists_require_integer(Index),
    Skip is Index - Base,
    Skip >= 0,
    nth_after(Skip, List, Element).

nth_after(Skip, [First|Rest], Element) :-
    (   Skip =:= 0
    ->  Element = First
    ;   Fewer is Skip - 1,
        nth_after(Fewer, Rest, Element)
    ).

nth_each(_, Element, Element, Index, Index).
nth_each([Next|Rest], _, Element, Here, Index) :-
    There is Here + 1,
    nth_each(Rest, Next, Element, There, Index).

%!  nth0(?Index, ?List, ?Element, ?Others) is nondet.
%   Like nth0/3, and Others is List without that element.
nth0(Index, List, Element, Others) :-
    nth_select(Index, 0, List, Element, Others).

%!  nth1(?Index, ?List, ?Element, ?Others) is nondet.
%   Like nth1/3, and Others is List without that element.
nth1(Index, List, Element, Others) :-
    nth_select(Index, 1, List, Element, Others).

nth_select(Index, Base, List, Element, Others) :-
    (   var(Index)
    ->  nth_select_each(List, Element, Others, Base, Index)
    ;   lists_require_integer(Index),
        Skip is Index - Base,
        Skip >= 0,
        nth_select_after(Skip, List, Element, Others)
    ).

nth_select_after(Skip, [First|Rest], Element, Others) :-
    (   Skip =:= 0
    ->  Element = First,
        Others = Rest
    ;   Fewer is Skip - 1,
        Others = [First|More],
        nth_select_after(Fewer, Rest, Element, More)
    ).

nth_select_each([Element|Rest], Element, Rest, Index, Index).
nth_select_each([Skipped|Rest], Element, [Skipped|Others], Here, Index) :-
    There is Here + 1,
    nth_select_each(Rest, Element, Others, There, Index).

%!  last(?List, ?Last) is nondet.
%   Last is the last element of List.
last([First|Rest], Last) :-
    last_(Rest, First, Last).

last_([], Last, Last).
last_([Next|Rest], _, Last) :-
    last_(Rest, Next, Last).

%!  same_length(?Left, ?Right) is nondet.
%   The lists have equally many elements.
same_length([], []).
same_length([_|Left], [_|Right]) :-
    same_length(Left, Right).

%!  proper_length(@List, -Length) is semidet.
%   List ends in [] and has Length elements.
proper_length(List, Length) :-
    is_list(List),
    length(List, Length).

%!  reverse(?List, ?Reversed) is nondet.
%   Reversed has the elements of List in the opposite order.
reverse(List, Reversed) :-
    (   nonvar(Reversed)
    ->  same_length(List, Reversed)
    ;   true
    ),
    reverse_(List, [], Reversed).

reverse_([], Reversed, Reversed).
reverse_([Element|Rest], Done, Reversed) :-
    reverse_(Rest, [Element|Done], Reversed).

%!  permutation(?List, ?Permuted) is nondet.
%   Permuted has the elements of List in some order.
permutation(List, Permuted) :-
    same_length(List, Permuted),
    permutation_(List, Permuted).

permutation_([], []).
permutation_([First|Rest], [Element|Permuted]) :-
    select_(Rest, First, Element, Others),
    permutation_(Others, Permuted).

%!  flatten(@Nested, -Flat) is det.
%   Flat has what is not a list in Nested, at any depth, in order.
flatten(Nested, Flat) :-
    flatten_(Nested, Leaves, []),
    Flat = Leaves.

flatten_(Term, Leaves, Rest) :-
    (   var(Term)
    ->  Leaves = [Term|Rest]
    ;   Term = [Head|Tail]
    ->  flatten_(Head, Leaves, Middle),
        flatten_(Tail, Middle, Rest)
    ;   Term == []
    ->  Leaves = Rest
    ;   Leaves = [Term|Rest]
    ).

%!  clumped(+Elements, -Runs) is det.
%   Runs has Element-Count for each run of identical neighbours.
clumped([], []).
clumped([Element|Elements], [Element-Count|Runs]) :-
    clumped_(Elements, Element, 1, Count, Rest),
    clumped(Rest, Runs).

clumped_(Elements, Element, Count0, Count, Rest) :-
    (   Elements = [Next|More],
        Next == Element
    ->  Count1 is Count0 + 1,
        clumped_(More, Element, Count1, Count, Rest)
    ;   Count = Count0,
        Rest = Elements
    ).

%!  subseq(?List, ?Taken, ?Left) is nondet.
%   Each element of List is in Taken or in Left, in the same order.
subseq([], [], []).
subseq([Element|List], Taken, [Element|Left]) :-
    subseq(List, Taken, Left).
subseq([Element|List], [Element|Taken], Left) :-
    subseq(List, Taken, Left).

%!  max_member(-Max, +List) is semidet.
%   Max is the last element of List in the standard order.
max_member(Max, List) :-
    max_member(@=<, Max, List).

%!  min_member(-Min, +List) is semidet.
%   Min is the first element of List in the standard order.
min_member(Min, List) :-
    min_member(@=<, Min, List).

%!  max_member(:AtMost, -Max, +List) is semidet.
%   Max is the greatest element of List, by an order that works like @=<.
:- meta_predicate max_member(2, -, +).
max_member(AtMost, Max, [First|Rest]) :-
    max_member_(Rest, AtMost, First, Max).

max_member_([], _, Max, Max).
max_member_([Element|Rest], AtMost, Best, Max) :-
    (   call(AtMost, Element, Best)
    ->  max_member_(Rest, AtMost, Best, Max)
    ;   max_member_(Rest, AtMost, Element, Max)
    ).

%!  min_member(:AtMost, -Min, +List) is semidet.
%   Min is the least element of List, by an order that works like @=<.
:- meta_predicate min_member(2, -, +).
min_member(AtMost, Min, [First|Rest]) :-
    min_member_(Rest, AtMost, First, Min).

min_member_([], _, Min, Min).
min_member_([Element|Rest], AtMost, Best, Min) :-
    (   call(AtMost, Best, Element)
    ->  min_member_(Rest, AtMost, Best, Min)
    ;   min_member_(Rest, AtMost, Element, Min)
    ).

%!  sum_list(+Numbers, -Sum) is det.
%   Sum is the sum of Numbers.
sum_list(Numbers, Sum) :-
    sum_list_(Numbers, 0, Sum).

sum_list_([], Sum, Sum).
sum_list_([Number|Numbers], Sum0, Sum) :-
    Sum1 is Sum0 + Number,
    sum_list_(Numbers, Sum1, Sum).

%!  max_list(+Numbers, -Max) is semidet.
%   Max is the greatest of Numbers.
max_list([Number|Numbers], Max) :-
    max_list_(Numbers, Number, Max).

max_list_([], Max, Max).
max_list_([Number|Numbers], Max0, Max) :-
    Max1 is max(Max0, Number),
    max_list_(Numbers, Max1, Max).

%!  min_list(+Numbers, -Min) is semidet.
%   Min is the least of Numbers.
min_list([Number|Numbers], Min) :-
    min_list_(Numbers, Number, Min).

min_list_([], Min, Min).
min_list_([Number|Numbers], Min0, Min) :-
    Min1 is min(Min0, Number),
    min_list_(Numbers, Min1, Min).

%!  numlist(+Low, +High, -Integers) is semidet.
%   Integers is [Low, Low+1, ..., High]. Fails if High is less than Low.
numlist(Low, High, Integers) :-
    lists_require_integer(Low),
    lists_require_integer(High),
    Low =< High,
    numlist_(Low, High, Integers).

numlist_(Low, High, [Low|Integers]) :-
    (   Low < High
    ->  Next is Low + 1,
        numlist_(Next, High, Integers)
    ;   Integers = []
    ).

%!  is_set(@Term) is semidet.
%   Term is a list with no two identical elements.
is_set(Term) :-
    proper_length(Term, Length),
    sort(Term, Distinct),
    length(Distinct, Length).

%!  list_to_set(+List, -Set) is det.
%   Set keeps the first of each group of identical elements of List, in their order.
list_to_set(List, Set) :-
    lists_require_list(List),
    list_to_set_number(List, 0, Numbered),
    sort(2, @<, Numbered, Firsts),
    keysort(Firsts, InOrder),
    pairs_values(InOrder, Set).

list_to_set_number([], _, []).
list_to_set_number([Element|List], Here, [Here-Element|Numbered]) :-
    There is Here + 1,
    list_to_set_number(List, There, Numbered).

%!  intersection(+Left, +Right, -Common) is det.
%   Common has the elements of Left that unify with one of Right.
intersection([], _, []).
intersection([Element|Left], Right, Common) :-
    (   memberchk(Element, Right)
    ->  Common = [Element|More]
    ;   Common = More
    ),
    intersection(Left, Right, More).

%!  union(+Left, +Right, -Union) is det.
%   Union has the elements of Left that unify with none of Right, and then Right.
union(Left, Right, Union) :-
    subtract_(Left, Right, Union, Right).

%!  subset(+Part, +Whole) is semidet.
%   Each element of Part unifies with one of Whole.
subset([], _) :-
    !.
subset([Element|Part], Whole) :-
    memberchk(Element, Whole),
    subset(Part, Whole).

%!  subtract(+Set, +Unwanted, -Others) is det.
%   Others has the elements of Set that unify with none of Unwanted.
subtract(Set, Unwanted, Others) :-
    subtract_(Set, Unwanted, Others, []).

subtract_([], _, Tail, Tail) :-
    !.
subtract_([Element|Set], Unwanted, Others, Tail) :-
    (   memberchk(Element, Unwanted)
    ->  Others = More
    ;   Others = [Element|More]
    ),
    subtract_(Set, Unwanted, More, Tail).

lists_require_integer(Term) :-
    (   integer(Term)
    ->  true
    ;   var(Term)
    ->  throw(error(instantiation_error, _))
    ;   throw(error(type_error(integer, Term), _))
    ).

% length/2 raises the type error for what cannot become a list.
lists_require_list(Term) :-
    (   is_list(Term)
    ->  true
    ;   length(Term, _),
        throw(error(instantiation_error, _))
    ).
