:- module(sort, [predsort/3]).

:- meta_predicate predsort(3, +, -).

%!  predsort(:Compare, +List, -Sorted) is semidet.
%   Sorts by call(Compare, Order, A, B), which gives <, > or =. Of equal elements, it keeps the first.
predsort(Compare, List, Sorted) :-
    must_be(list, List),
    length(List, Length),
    predsort_front(Length, Compare, List, _, Result),
    !,
    Sorted = Result.

predsort_front(0, _, Rest, Rest, []) :-
    !.
predsort_front(1, _, [Element|Rest], Rest, [Element]) :-
    !.
predsort_front(Length, Compare, List, Rest, Sorted) :-
    LeftLength is Length // 2,
    RightLength is Length - LeftLength,
    predsort_front(LeftLength, Compare, List, Middle, Left),
    predsort_front(RightLength, Compare, Middle, Rest, Right),
    predsort_merge(Left, Right, Compare, Sorted).

predsort_merge([], Right, _, Right) :-
    !.
predsort_merge(Left, [], _, Left) :-
    !.
predsort_merge([A|As], [B|Bs], Compare, Merged) :-
    call(Compare, Order, A, B),
    !,
    (   Order = (<)
    ->  Merged = [A|More],
        predsort_merge(As, [B|Bs], Compare, More)
    ;   Order = (>)
    ->  Merged = [B|More],
        predsort_merge([A|As], Bs, Compare, More)
    ;   Order = (=),
        predsort_merge([A|As], Bs, Compare, Merged)
    ).
