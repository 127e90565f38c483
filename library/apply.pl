:- module(apply,
          [ maplist/2, maplist/3, maplist/4, maplist/5, maplist/6, maplist/7, foldl/4, foldl/5, foldl/6,
            foldl/7, scanl/4, scanl/5, scanl/6, scanl/7, include/3, exclude/3, partition/4, partition/5,
            convlist/3
          ]).

:- meta_predicate
    maplist(1, ?), maplist(2, ?, ?), maplist(3, ?, ?, ?), maplist(4, ?, ?, ?, ?),
    maplist(5, ?, ?, ?, ?, ?), maplist(6, ?, ?, ?, ?, ?, ?),
    foldl(3, ?, +, -), foldl(4, ?, ?, +, -), foldl(5, ?, ?, ?, +, -), foldl(6, ?, ?, ?, ?, +, -),
    scanl(3, ?, +, -), scanl(4, ?, ?, +, -), scanl(5, ?, ?, ?, +, -), scanl(6, ?, ?, ?, ?, +, -),
    include(1, +, -), exclude(1, +, -), partition(1, +, -, -), partition(2, +, -, -, -),
    convlist(2, +, -).

% Each helper takes a list first, so that indexing leaves no choice point.

%!  maplist(:Goal, ?As) is nondet.
%   Goal holds for each element of the list.
maplist(Goal, As) :-
    maplist_(As, Goal).

maplist_([], _).
maplist_([A|As], Goal) :-
    call(Goal, A),
    maplist_(As, Goal).

%!  maplist(:Goal, ?As, ?Bs) is nondet.
%   Goal holds for the elements at each position of two lists.
maplist(Goal, As, Bs) :-
    maplist_(As, Bs, Goal).

maplist_([], [], _).
maplist_([A|As], [B|Bs], Goal) :-
    call(Goal, A, B),
    maplist_(As, Bs, Goal).

%!  maplist(:Goal, ?As, ?Bs, ?Cs) is nondet.
%   Goal holds for the elements at each position of three lists.
maplist(Goal, As, Bs, Cs) :-
    maplist_(As, Bs, Cs, Goal).

maplist_([], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], Goal) :-
    call(Goal, A, B, C),
    maplist_(As, Bs, Cs, Goal).

%!  maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds) is nondet.
%   Goal holds for the elements at each position of four lists.
maplist(Goal, As, Bs, Cs, Ds) :-
    maplist_(As, Bs, Cs, Ds, Goal).

maplist_([], [], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], [D|Ds], Goal) :-
    call(Goal, A, B, C, D),
    maplist_(As, Bs, Cs, Ds, Goal).

%!  maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds, ?Es) is nondet.
%   Goal holds for the elements at each position of five lists.
maplist(Goal, As, Bs, Cs, Ds, Es) :-
    maplist_(As, Bs, Cs, Ds, Es, Goal).

maplist_([], [], [], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], Goal) :-
    call(Goal, A, B, C, D, E),
    maplist_(As, Bs, Cs, Ds, Es, Goal).

%!  maplist(:Goal, ?As, ?Bs, ?Cs, ?Ds, ?Es, ?Fs) is nondet.
%   Goal holds for the elements at each position of six lists.
maplist(Goal, As, Bs, Cs, Ds, Es, Fs) :-
    maplist_(As, Bs, Cs, Ds, Es, Fs, Goal).

maplist_([], [], [], [], [], [], _).
maplist_([A|As], [B|Bs], [C|Cs], [D|Ds], [E|Es], [F|Fs], Goal) :-
    call(Goal, A, B, C, D, E, F),
    maplist_(As, Bs, Cs, Ds, Es, Fs, Goal).

%!  foldl(:Goal, ?As, +Start, -End) is nondet.
%   Takes Start to End by call(Goal, A, Before, After) for each element A, from the left.
foldl(Goal, As, Start, End) :-
    foldl_(As, Goal, Start, End).

foldl_([], _, End, End).
foldl_([A|As], Goal, Before, End) :-
    call(Goal, A, Before, After),
    foldl_(As, Goal, After, End).

%!  foldl(:Goal, ?As, ?Bs, +Start, -End) is nondet.
%   Like foldl/4, over two lists in step.
foldl(Goal, As, Bs, Start, End) :-
    foldl_(As, Bs, Goal, Start, End).

foldl_([], [], _, End, End).
foldl_([A|As], [B|Bs], Goal, Before, End) :-
    call(Goal, A, B, Before, After),
    foldl_(As, Bs, Goal, After, End).

%!  foldl(:Goal, ?As, ?Bs, ?Cs, +Start, -End) is nondet.
%   Like foldl/4, over three lists in step.
foldl(Goal, As, Bs, Cs, Start, End) :-
    foldl_(As, Bs, Cs, Goal, Start, End).

foldl_([], [], [], _, End, End).
foldl_([A|As], [B|Bs], [C|Cs], Goal, Before, End) :-
    call(Goal, A, B, C, Before, After),
    foldl_(As, Bs, Cs, Goal, After, End).

%!  foldl(:Goal, ?As, ?Bs, ?Cs, ?Ds, +Start, -End) is nondet.
%   Like foldl/4, over four lists in step.
foldl(Goal, As, Bs, Cs, Ds, Start, End) :-
    foldl_(As, Bs, Cs, Ds, Goal, Start, End).

foldl_([], [], [], [], _, End, End).
foldl_([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Before, End) :-
    call(Goal, A, B, C, D, Before, After),
    foldl_(As, Bs, Cs, Ds, Goal, After, End).

%!  scanl(:Goal, ?As, +Start, -States) is nondet.
%   Like foldl/4, but States has Start and every state after it.
scanl(Goal, As, Start, [Start|States]) :-
    scanl_(As, Goal, Start, States).

scanl_([], _, _, []).
scanl_([A|As], Goal, Before, [After|States]) :-
    call(Goal, A, Before, After),
    scanl_(As, Goal, After, States).

%!  scanl(:Goal, ?As, ?Bs, +Start, -States) is nondet.
%   Like scanl/4, over two lists in step.
scanl(Goal, As, Bs, Start, [Start|States]) :-
    scanl_(As, Bs, Goal, Start, States).

scanl_([], [], _, _, []).
scanl_([A|As], [B|Bs], Goal, Before, [After|States]) :-
    call(Goal, A, B, Before, After),
    scanl_(As, Bs, Goal, After, States).

%!  scanl(:Goal, ?As, ?Bs, ?Cs, +Start, -States) is nondet.
%   Like scanl/4, over three lists in step.
scanl(Goal, As, Bs, Cs, Start, [Start|States]) :-
    scanl_(As, Bs, Cs, Goal, Start, States).

scanl_([], [], [], _, _, []).
scanl_([A|As], [B|Bs], [C|Cs], Goal, Before, [After|States]) :-
    call(Goal, A, B, C, Before, After),
    scanl_(As, Bs, Cs, Goal, After, States).

%!  scanl(:Goal, ?As, ?Bs, ?Cs, ?Ds, +Start, -States) is nondet.
%   Like scanl/4, over four lists in step.
scanl(Goal, As, Bs, Cs, Ds, Start, [Start|States]) :-
    scanl_(As, Bs, Cs, Ds, Goal, Start, States).

scanl_([], [], [], [], _, _, []).
scanl_([A|As], [B|Bs], [C|Cs], [D|Ds], Goal, Before, [After|States]) :-
    call(Goal, A, B, C, D, Before, After),
    scanl_(As, Bs, Cs, Ds, Goal, After, States).

%!  include(:Test, +List, -Included) is det.
%   Included has the elements of List that pass Test.
include(Test, List, Included) :-
    partition_(List, Test, Included, _).

%!  exclude(:Test, +List, -Excluded) is det.
%   Excluded has the elements of List that fail Test.
exclude(Test, List, Excluded) :-
    partition_(List, Test, _, Excluded).

%!  partition(:Test, +List, -Included, -Excluded) is det.
%   Included has the elements of List that pass Test, and Excluded has the others.
partition(Test, List, Included, Excluded) :-
    partition_(List, Test, Included, Excluded).

partition_([], _, [], []).
partition_([Element|List], Test, Included, Excluded) :-
    (   call(Test, Element)
    ->  Included = [Element|More],
        partition_(List, Test, More, Excluded)
    ;   Excluded = [Element|More],
        partition_(List, Test, Included, More)
    ).

%!  partition(:Judge, +List, -Less, -Equal, -Greater) is semidet.
%   Sorts each element into one of three lists, as call(Judge, Element, Order) gives <, = or >.
partition(Judge, List, Less, Equal, Greater) :-
    partition_(List, Judge, Less, Equal, Greater).

partition_([], _, [], [], []).
partition_([Element|List], Judge, Less, Equal, Greater) :-
    call(Judge, Element, Order),
    (   Order == (<)
    ->  Less = [Element|More],
        partition_(List, Judge, More, Equal, Greater)
    ;   Order == (=)
    ->  Equal = [Element|More],
        partition_(List, Judge, Less, More, Greater)
    ;   Order == (>)
    ->  Greater = [Element|More],
        partition_(List, Judge, Less, Equal, More)
    ;   throw(error(domain_error(order, Order), _))
    ).

%!  convlist(:Goal, +List, -Results) is det.
%   Like maplist/3, but skips the elements for which Goal fails.
convlist(Goal, List, Results) :-
    convlist_(List, Goal, Results).

convlist_([], _, []).
convlist_([Element|List], Goal, Results) :-
    (   call(Goal, Element, Result)
    ->  Results = [Result|More]
    ;   Results = More
    ),
    convlist_(List, Goal, More).
