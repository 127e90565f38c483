:- module(hashtable,
          [ ht_new/1, ht_is_hashtable/1, ht_size/2, ht_put/3, ht_put/5, ht_put_new/3, ht_update/4, ht_get/3,
            ht_del/3, ht_gen/3, ht_pairs/2, ht_keys/2
          ]).

% A table is ht(Size, Buckets), where each argument of Buckets is a list of Key-Value pairs. It is changed
% by setarg/3, so backtracking undoes each change. Keys are ground.

%!  ht_new(-Table) is det.
%   Table is a new, empty hash table.
ht_new(Table) :-
    hashtable_buckets(8, Buckets),
    duplicate_term(ht(0, Buckets), Table).

%!  ht_is_hashtable(@Term) is semidet.
%   Term is a hash table.
ht_is_hashtable(Term) :-
    subsumes_term(ht(_, _), Term).

%!  ht_size(+Table, -Size) is det.
%   Table has Size keys.
ht_size(ht(Size, _), Size).

%!  ht_get(+Table, +Key, -Value) is semidet.
%   Key has Value in Table.
ht_get(ht(_, Buckets), Key, Value) :-
    hashtable_bucket(Buckets, Key, _, Pairs),
    memberchk(Key-Found, Pairs),
    Value = Found.

%!  ht_put(+Table, +Key, ?Value) is det.
%   Gives Key a Value until backtracking.
ht_put(Table, Key, Value) :-
    ht_put(Table, Key, Value, _, _).

%!  ht_put(+Table, +Key, ?Value, ?IfNew, -Old) is det.
%   Like ht_put/3. Old is the value that Key had, or IfNew if it had none.
ht_put(Table, Key, Value, IfNew, Old) :-
    Table = ht(Size, Buckets),
    hashtable_bucket(Buckets, Key, Index, Pairs),
    (   selectchk(Key-Found, Pairs, Others)
    ->  Old = Found,
        setarg(Index, Buckets, [Key-Value|Others])
    ;   Old = IfNew,
        setarg(Index, Buckets, [Key-Value|Pairs]),
        Larger is Size + 1,
        setarg(1, Table, Larger),
        hashtable_make_room(Table)
    ).

%!  ht_put_new(+Table, +Key, ?Value) is semidet.
%   Like ht_put/3, but fails if Table has Key.
ht_put_new(Table, Key, Value) :-
    \+ ht_get(Table, Key, _),
    ht_put(Table, Key, Value).

%!  ht_update(+Table, +Key, ?Old, ?Value) is semidet.
%   Like ht_put/3, where Key had the value Old.
ht_update(Table, Key, Old, Value) :-
    ht_get(Table, Key, Old),
    ht_put(Table, Key, Value).

%!  ht_del(+Table, +Key, -Value) is semidet.
%   Removes Key, which had Value.
ht_del(Table, Key, Value) :-
    Table = ht(Size, Buckets),
    hashtable_bucket(Buckets, Key, Index, Pairs),
    selectchk(Key-Value, Pairs, Others),
    setarg(Index, Buckets, Others),
    Smaller is Size - 1,
    setarg(1, Table, Smaller).

%!  ht_gen(+Table, ?Key, ?Value) is nondet.
%   Enumerates the keys of Table with their values, in no particular order.
ht_gen(ht(_, Buckets), Key, Value) :-
    arg(_, Buckets, Pairs),
    member(Key-Value, Pairs).

%!  ht_pairs(?Table, ?Pairs) is det.
%   Pairs are those of Table, ordered by key. An unbound Table is made from them.
ht_pairs(Table, Pairs) :-
    (   var(Table)
    ->  must_be(list(pair), Pairs),
        ht_new(Table),
        pairs_keys_values(Pairs, Keys, Values),
        maplist(ht_put(Table), Keys, Values)
    ;   hashtable_entries(Table, Entries),
        keysort(Entries, Pairs)
    ).

%!  ht_keys(+Table, -Keys) is det.
%   The keys of Table, in order.
ht_keys(Table, Keys) :-
    ht_pairs(Table, Pairs),
    pairs_keys(Pairs, Keys).

hashtable_bucket(Buckets, Key, Index, Pairs) :-
    must_be(ground, Key),
    term_hash(Key, Hash),
    functor(Buckets, _, Count),
    Index is Hash mod Count + 1,
    arg(Index, Buckets, Pairs).

hashtable_buckets(Count, Buckets) :-
    length(Lists, Count),
    maplist(=([]), Lists),
    Buckets =.. [buckets|Lists].

hashtable_entries(ht(_, Buckets), Entries) :-
    Buckets =.. [_|Lists],
    append(Lists, Entries).

hashtable_make_room(Table) :-
    Table = ht(Size, Buckets),
    functor(Buckets, _, Count),
    (   Size > Count
    ->  Wider is Count * 4,
        hashtable_entries(Table, Entries),
        hashtable_buckets(Wider, Fresh),
        maplist(hashtable_place(Fresh), Entries),
        setarg(2, Table, Fresh)
    ;   true
    ).

hashtable_place(Buckets, Key-Value) :-
    hashtable_bucket(Buckets, Key, Index, Pairs),
    setarg(Index, Buckets, [Key-Value|Pairs]).
