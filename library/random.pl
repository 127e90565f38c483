:- module(random,
          [ random/1, random/3, random_between/3, maybe/0, maybe/1, maybe/2, random_member/2,
            random_select/3, random_subseq/3, random_permutation/2, random_perm2/4, random_numlist/4,
            randseq/3, randset/3, getrand/1, setrand/1
          ]).

%!  random(-Float) is det.
%   Float is between 0.0 and 1.0.
random(Float) :-
    Float is random_float.

%!  random(+Low, +High, -Number) is det.
%   Number is at least Low and less than High. It is an integer if both are.
random(Low, High, Number) :-
    must_be(number, Low),
    must_be(number, High),
    (   integer(Low),
        integer(High)
    ->  Number is Low + random(High - Low)
    ;   Number is Low + (High - Low) * random_float
    ).

%!  random_between(+Low, +High, -Integer) is semidet.
%   Integer is from Low to High, both included. Fails if there is none.
random_between(Low, High, Integer) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    Integer is Low + random(High - Low + 1).

%!  maybe is semidet.
%   Succeeds half of the time.
maybe :-
    random(2) =:= 0.

%!  maybe(+Probability) is semidet.
%   Succeeds with a Probability from 0 to 1.
maybe(Probability) :-
    must_be(between(0.0, 1.0), Probability),
    random_float < Probability.

%!  maybe(+Chances, +Total) is semidet.
%   Succeeds Chances times out of Total.
maybe(Chances, Total) :-
    must_be(nonneg, Chances),
    random(Total) < Chances.

%!  random_member(-Element, +List) is semidet.
%   Element is one of List. Fails if List is empty.
random_member(Element, List) :-
    random_index(List, Index),
    nth0(Index, List, Element).

%!  random_select(?Element, ?List, ?Others) is semidet.
%   Takes Element from any place in List, or puts it at any place in Others.
random_select(Element, List, Others) :-
    (   is_list(List)
    ->  random_index(List, Index)
    ;   random_index([Element|Others], Index)
    ),
    nth0(Index, List, Element, Others).

random_index(List, Index) :-
    (   proper_length(List, Length)
    ->  Length > 0,
        Index is random(Length)
    ;   must_be(list, List)
    ).

%!  random_subseq(+List, -Taken, -Left) is det.
%   Each element of List is as likely to be in Taken as in Left.
random_subseq([], [], []).
random_subseq([Element|List], Taken, Left) :-
    (   maybe
    ->  Taken = [Element|More],
        random_subseq(List, More, Left)
    ;   Left = [Element|More],
        random_subseq(List, Taken, More)
    ).

%!  random_permutation(?List, ?Shuffled) is det.
%   Shuffled has the elements of List in any order. One of them must be a list.
random_permutation(List, Shuffled) :-
    (   \+ is_list(List),
        is_list(Shuffled)
    ->  random_permutation(Shuffled, List)
    ;   must_be(list, List),
        random_keys(List, Keyed),
        keysort(Keyed, Sorted),
        pairs_values(Sorted, Shuffled)
    ).

random_keys([], []).
random_keys([Element|List], [Key-Element|Keyed]) :-
    Key is random(max_tagged_integer),
    random_keys(List, Keyed).

%!  random_perm2(?A, ?B, ?First, ?Second) is semidet.
%   First and Second are A and B, in either order.
random_perm2(A, B, First, Second) :-
    random_permutation([A, B], [First, Second]).

%!  random_numlist(+Probability, +Low, +High, -Integers) is det.
%   Each integer from Low to High is in Integers with Probability.
random_numlist(Probability, Low, High, Integers) :-
    findall(Integer, (between(Low, High, Integer), maybe(Probability)), Integers).

%!  randset(+Count, +Max, -Set) is semidet.
%   Set is an ordered set of Count integers from 1 to Max.
randset(Count, Max, Set) :-
    must_be(nonneg, Count),
    Count =< Max,
    First is Max - Count + 1,
    empty_assoc(None),
    randset_(First, Max, None, Chosen),
    assoc_to_keys(Chosen, Set).

% Floyd's sampling, whose cost does not depend on Max.
randset_(Bound, Max, Chosen0, Chosen) :-
    (   Bound > Max
    ->  Chosen = Chosen0
    ;   Drawn is 1 + random(Bound),
        (   get_assoc(Drawn, Chosen0, _)
        ->  put_assoc(Bound, Chosen0, true, Chosen1)
        ;   put_assoc(Drawn, Chosen0, true, Chosen1)
        ),
        Next is Bound + 1,
        randset_(Next, Max, Chosen1, Chosen)
    ).

%!  randseq(+Count, +Max, -Integers) is semidet.
%   Like randset/3, in any order.
randseq(Count, Max, Integers) :-
    randset(Count, Max, Set),
    random_permutation(Set, Integers).

%!  getrand(-State) is det.
%   State is where the random numbers stand.
getrand(State) :-
    random_property(state(State)).

%!  setrand(+State) is det.
%   Goes back to a State from getrand/1.
setrand(State) :-
    set_random(state(State)).
