:- module(pairs,
          [ pairs_keys_values/3, pairs_keys/2, pairs_values/2, group_pairs_by_key/2, transpose_pairs/2,
            map_list_to_pairs/3
          ]).

:- meta_predicate map_list_to_pairs(2, +, -).

%!  pairs_keys_values(?Pairs, ?Keys, ?Values) is det.
%   Pairs has Key-Value for the elements at each position of Keys and Values.
pairs_keys_values(Pairs, Keys, Values) :-
    (   nonvar(Pairs)
    ->  pairs_unzip(Pairs, Keys, Values)
    ;   nonvar(Keys)
    ->  pairs_zip(Keys, Values, Pairs)
    ;   same_length(Values, Keys),
        pairs_zip(Keys, Values, Pairs)
    ).

pairs_unzip([], [], []).
pairs_unzip([Key-Value|Pairs], [Key|Keys], [Value|Values]) :-
    pairs_unzip(Pairs, Keys, Values).

pairs_zip([], [], []).
pairs_zip([Key|Keys], [Value|Values], [Key-Value|Pairs]) :-
    pairs_zip(Keys, Values, Pairs).

%!  pairs_keys(?Pairs, ?Keys) is det.
%   Keys has the key of each pair.
pairs_keys([], []).
pairs_keys([Key-_|Pairs], [Key|Keys]) :-
    pairs_keys(Pairs, Keys).

%!  pairs_values(?Pairs, ?Values) is det.
%   Values has the value of each pair.
pairs_values([], []).
pairs_values([_-Value|Pairs], [Value|Values]) :-
    pairs_values(Pairs, Values).

%!  group_pairs_by_key(+Pairs, -Groups) is det.
%   Groups has Key-Values for each run of neighbouring pairs with identical keys.
group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    pairs_run(Pairs, Key, Values, Rest),
    group_pairs_by_key(Rest, Groups).

pairs_run(Pairs, Key, Values, Rest) :-
    (   Pairs = [Next-Value|Later],
        Next == Key
    ->  Values = [Value|More],
        pairs_run(Later, Key, More, Rest)
    ;   Values = [],
        Rest = Pairs
    ).

%!  transpose_pairs(+Pairs, -Transposed) is det.
%   Transposed has Value-Key for each pair, sorted by value.
transpose_pairs(Pairs, Transposed) :-
    pairs_unzip(Pairs, Keys, Values),
    pairs_zip(Values, Keys, Flipped),
    keysort(Flipped, Transposed).

%!  map_list_to_pairs(:KeyOf, +Values, -Pairs) is nondet.
%   Pairs has Key-Value for each value, where call(KeyOf, Value, Key).
map_list_to_pairs(KeyOf, Values, Pairs) :-
    maplist(KeyOf, Values, Keys),
    pairs_zip(Keys, Values, Pairs).
