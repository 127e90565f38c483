:- module(assoc,
          [ empty_assoc/1, is_assoc/1, get_assoc/3, get_assoc/5, gen_assoc/3, put_assoc/4,
            list_to_assoc/2, ord_list_to_assoc/2, assoc_to_list/2, assoc_to_keys/2, assoc_to_values/2,
            min_assoc/3, max_assoc/3, del_assoc/4, del_min_assoc/4, del_max_assoc/4, map_assoc/2,
            map_assoc/3
          ]).

% An association is an AVL tree: `t`, or t(Key, Value, Lean, Left, Right), where Lean is < if Left is
% the deeper, > if Right is, and - if neither. An update says whether the depth is `same` or `changed`.

:- meta_predicate map_assoc(1, +), map_assoc(2, +, -).

%!  empty_assoc(?Assoc) is semidet.
%   Assoc has no keys.
empty_assoc(t).

%!  is_assoc(@Term) is semidet.
%   Term is a balanced tree with its keys in order.
is_assoc(Term) :-
    assoc_depth(Term, _),
    assoc_to_keys(Term, Keys),
    is_ordset(Keys).

assoc_depth(Tree, Depth) :-
    (   Tree == t
    ->  Depth = 0
    ;   nonvar(Tree),
        Tree = t(_, _, Lean, Left, Right),
        assoc_depth(Left, LeftDepth),
        assoc_depth(Right, RightDepth),
        assoc_join_depths(LeftDepth, RightDepth, Actual, Depth),
        Lean == Actual
    ).

assoc_join_depths(Left, Right, Lean, Depth) :-
    Difference is Left - Right,
    assoc_lean(Difference, Lean),
    Depth is max(Left, Right) + 1.

assoc_lean(1, <).
assoc_lean(0, -).
assoc_lean(-1, >).

%!  get_assoc(+Key, +Assoc, -Value) is semidet.
%   Key has Value in Assoc.
get_assoc(Key, Assoc, Value) :-
    assoc_require(Assoc),
    assoc_get(Assoc, Key, Value).

assoc_get(t(Here, Found, _, Left, Right), Key, Value) :-
    compare(Order, Key, Here),
    (   Order == (<)
    ->  assoc_get(Left, Key, Value)
    ;   Order == (>)
    ->  assoc_get(Right, Key, Value)
    ;   Value = Found
    ).

%!  get_assoc(+Key, +Assoc0, ?Value0, -Assoc, ?Value) is semidet.
%   Key has Value0 in Assoc0, and Assoc is the same with Value in its place.
get_assoc(Key, Assoc0, Value0, Assoc, Value) :-
    get_assoc(Key, Assoc0, Value0),
    put_assoc(Key, Assoc0, Value, Assoc).

%!  gen_assoc(?Key, +Assoc, ?Value) is nondet.
%   Enumerates the keys of Assoc in ascending order, with their values.
gen_assoc(Key, Assoc, Value) :-
    (   ground(Key)
    ->  get_assoc(Key, Assoc, Value)
    ;   assoc_require(Assoc),
        assoc_each(Assoc, Key, Value)
    ).

assoc_each(t(Here, Found, _, Left, Right), Key, Value) :-
    (   assoc_each(Left, Key, Value)
    ;   Key = Here,
        Value = Found
    ;   assoc_each(Right, Key, Value)
    ).

%!  put_assoc(+Key, +Assoc0, +Value, -Assoc) is det.
%   Assoc is Assoc0 with Value for Key.
put_assoc(Key, Assoc0, Value, Assoc) :-
    assoc_require(Assoc0),
    assoc_put(Assoc0, Key, Value, Updated, _),
    Assoc = Updated.

assoc_put(t, Key, Value, t(Key, Value, -, t, t), changed).
assoc_put(t(K, V, Lean, Left, Right), Key, Value, Tree, Depth) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  assoc_put(Left, Key, Value, NewLeft, Below),
        assoc_tilt_left(Below, Lean, K, V, NewLeft, Right, Tree),
        assoc_grown(Below, Tree, Depth)
    ;   Order == (>)
    ->  assoc_put(Right, Key, Value, NewRight, Below),
        assoc_tilt_right(Below, Lean, K, V, Left, NewRight, Tree),
        assoc_grown(Below, Tree, Depth)
    ;   Tree = t(K, Value, Lean, Left, Right),
        Depth = same
    ).

% When a subtree has grown, so has the tree, unless it is now level. When one has shrunk, only then.
assoc_grown(same, _, same).
assoc_grown(changed, t(_, _, Lean, _, _), Depth) :-
    (   Lean == (-)
    ->  Depth = same
    ;   Depth = changed
    ).

assoc_shrunk(same, _, same).
assoc_shrunk(changed, t(_, _, Lean, _, _), Depth) :-
    (   Lean == (-)
    ->  Depth = changed
    ;   Depth = same
    ).

% Rebuilds a node whose left side may have gained one level on its right side.
assoc_tilt_left(same, Lean, K, V, Left, Right, t(K, V, Lean, Left, Right)).
assoc_tilt_left(changed, Lean, K, V, Left, Right, Tree) :-
    (   Lean == (>)
    ->  Tree = t(K, V, -, Left, Right)
    ;   Lean == (-)
    ->  Tree = t(K, V, <, Left, Right)
    ;   Left = t(LK, LV, LeftLean, Outer, Inner),
        assoc_rotate_right(LeftLean, LK, LV, Outer, Inner, K, V, Right, Tree)
    ).

assoc_tilt_right(same, Lean, K, V, Left, Right, t(K, V, Lean, Left, Right)).
assoc_tilt_right(changed, Lean, K, V, Left, Right, Tree) :-
    (   Lean == (<)
    ->  Tree = t(K, V, -, Left, Right)
    ;   Lean == (-)
    ->  Tree = t(K, V, >, Left, Right)
    ;   Right = t(RK, RV, RightLean, Inner, Outer),
        assoc_rotate_left(RightLean, K, V, Left, Inner, RK, RV, Outer, Tree)
    ).

% In a rotation, keys K1 to K3 and subtrees A to D are named in ascending order.
assoc_rotate_right(<, K1, V1, A, B, K2, V2, C, t(K1, V1, -, A, t(K2, V2, -, B, C))).
assoc_rotate_right(-, K1, V1, A, B, K2, V2, C, t(K1, V1, >, A, t(K2, V2, <, B, C))).
assoc_rotate_right(>, K1, V1, A, Middle, K3, V3, D, Tree) :-
    assoc_lift(Middle, K1, V1, A, K3, V3, D, Tree).

assoc_rotate_left(>, K1, V1, A, B, K2, V2, C, t(K2, V2, -, t(K1, V1, -, A, B), C)).
assoc_rotate_left(-, K1, V1, A, B, K2, V2, C, t(K2, V2, <, t(K1, V1, >, A, B), C)).
assoc_rotate_left(<, K1, V1, A, Middle, K3, V3, D, Tree) :-
    assoc_lift(Middle, K1, V1, A, K3, V3, D, Tree).

assoc_lift(t(K2, V2, Lean, B, C), K1, V1, A, K3, V3, D,
           t(K2, V2, -, t(K1, V1, LeftLean, A, B), t(K3, V3, RightLean, C, D))) :-
    assoc_lifted_leans(Lean, LeftLean, RightLean).

assoc_lifted_leans(<, -, >).
assoc_lifted_leans(-, -, -).
assoc_lifted_leans(>, <, -).

%!  list_to_assoc(+Pairs, -Assoc) is det.
%   Assoc has the Key-Value pairs, whose keys must differ.
list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    (   assoc_from_ordered(Sorted, Built)
    ->  Assoc = Built
    ;   domain_error(unique_key_pairs, Pairs)
    ).

%!  ord_list_to_assoc(+Pairs, -Assoc) is det.
%   Like list_to_assoc/2, for pairs whose keys ascend.
ord_list_to_assoc(Pairs, Assoc) :-
    must_be(list, Pairs),
    (   assoc_from_ordered(Pairs, Built)
    ->  Assoc = Built
    ;   domain_error(key_ordered_pairs, Pairs)
    ).

assoc_from_ordered(Pairs, Assoc) :-
    pairs_keys(Pairs, Keys),
    is_ordset(Keys),
    length(Pairs, Count),
    assoc_build(Count, Pairs, [], Assoc, _).

assoc_build(0, Pairs, Pairs, t, 0) :-
    !.
assoc_build(Count, Pairs, Rest, t(Key, Value, Lean, Left, Right), Depth) :-
    LeftCount is Count // 2,
    RightCount is Count - LeftCount - 1,
    assoc_build(LeftCount, Pairs, [Key-Value|Later], Left, LeftDepth),
    assoc_build(RightCount, Later, Rest, Right, RightDepth),
    assoc_join_depths(LeftDepth, RightDepth, Lean, Depth).

%!  assoc_to_list(+Assoc, -Pairs) is det.
%   Pairs has Key-Value for each key, in ascending order.
assoc_to_list(Assoc, Pairs) :-
    assoc_require(Assoc),
    assoc_pairs(Assoc, Pairs, []).

assoc_pairs(t, Pairs, Pairs).
assoc_pairs(t(Key, Value, _, Left, Right), Pairs, Rest) :-
    assoc_pairs(Left, Pairs, [Key-Value|Later]),
    assoc_pairs(Right, Later, Rest).

%!  assoc_to_keys(+Assoc, -Keys) is det.
%   The keys in ascending order.
assoc_to_keys(Assoc, Keys) :-
    assoc_to_list(Assoc, Pairs),
    pairs_keys(Pairs, Keys).

%!  assoc_to_values(+Assoc, -Values) is det.
%   The values, in the order of their keys.
assoc_to_values(Assoc, Values) :-
    assoc_to_list(Assoc, Pairs),
    pairs_values(Pairs, Values).

%!  min_assoc(+Assoc, -Key, -Value) is semidet.
%   Key is the least key, and has Value.
min_assoc(t(K, V, _, Left, _), Key, Value) :-
    (   Left == t
    ->  Key-Value = K-V
    ;   min_assoc(Left, Key, Value)
    ).

%!  max_assoc(+Assoc, -Key, -Value) is semidet.
%   Key is the greatest key, and has Value.
max_assoc(t(K, V, _, _, Right), Key, Value) :-
    (   Right == t
    ->  Key-Value = K-V
    ;   max_assoc(Right, Key, Value)
    ).

%!  del_assoc(+Key, +Assoc0, ?Value, -Assoc) is semidet.
%   Key has Value in Assoc0, and Assoc is Assoc0 without it.
del_assoc(Key, Assoc0, Value, Assoc) :-
    assoc_require(Assoc0),
    assoc_delete(Assoc0, Key, Value, Updated, _),
    Assoc = Updated.

assoc_delete(t(K, V, Lean, Left, Right), Key, Value, Tree, Depth) :-
    compare(Order, Key, K),
    (   Order == (<)
    ->  assoc_delete(Left, Key, Value, NewLeft, Below),
        assoc_tilt_right(Below, Lean, K, V, NewLeft, Right, Tree),
        assoc_shrunk(Below, Tree, Depth)
    ;   Order == (>)
    ->  assoc_delete(Right, Key, Value, NewRight, Below),
        assoc_tilt_left(Below, Lean, K, V, Left, NewRight, Tree),
        assoc_shrunk(Below, Tree, Depth)
    ;   Value = V,
        assoc_delete_root(Lean, Left, Right, Tree, Depth)
    ).

assoc_delete_root(Lean, Left, Right, Tree, Depth) :-
    (   Left == t
    ->  Tree-Depth = Right-changed
    ;   Right == t
    ->  Tree-Depth = Left-changed
    ;   min_assoc(Right, Key, Value),
        assoc_delete(Right, Key, _, NewRight, Below),
        assoc_tilt_left(Below, Lean, Key, Value, Left, NewRight, Tree),
        assoc_shrunk(Below, Tree, Depth)
    ).

%!  del_min_assoc(+Assoc0, ?Key, ?Value, -Assoc) is semidet.
%   Removes the least key.
del_min_assoc(Assoc0, Key, Value, Assoc) :-
    min_assoc(Assoc0, Key, Value),
    del_assoc(Key, Assoc0, _, Assoc).

%!  del_max_assoc(+Assoc0, ?Key, ?Value, -Assoc) is semidet.
%   Removes the greatest key.
del_max_assoc(Assoc0, Key, Value, Assoc) :-
    max_assoc(Assoc0, Key, Value),
    del_assoc(Key, Assoc0, _, Assoc).

%!  map_assoc(:Goal, +Assoc) is nondet.
%   Goal holds for each value.
map_assoc(Goal, Assoc) :-
    assoc_to_values(Assoc, Values),
    maplist(Goal, Values).

%!  map_assoc(:Goal, +Assoc0, -Assoc) is nondet.
%   Assoc has the keys of Assoc0, with call(Goal, Value0, Value) for the values.
map_assoc(Goal, Assoc0, Assoc) :-
    assoc_require(Assoc0),
    assoc_map(Assoc0, Goal, Assoc).

assoc_map(t, _, t).
assoc_map(t(Key, Value0, Lean, Left0, Right0), Goal, t(Key, Value, Lean, Left, Right)) :-
    assoc_map(Left0, Goal, Left),
    call(Goal, Value0, Value),
    assoc_map(Right0, Goal, Right).

assoc_require(Term) :-
    (   var(Term)
    ->  throw(error(instantiation_error, _))
    ;   Term = t(_, _, _, _, _)
    ->  true
    ;   Term == t
    ->  true
    ;   throw(error(type_error(assoc, Term), _))
    ).
