:- module(rbtrees,
          [ rb_new/1, rb_empty/1, is_rbtree/1, rb_lookup/3, rb_in/3, rb_insert/4, rb_insert_new/4,
            rb_update/4, rb_update/5, rb_apply/4, rb_delete/3, rb_delete/4, rb_del_min/4, rb_del_max/4,
            rb_min/3, rb_max/3, rb_next/4, rb_previous/4, rb_size/2, rb_keys/2, rb_visit/2, rb_map/2,
            rb_map/3, rb_partial_map/4, rb_fold/4, rb_clone/3, list_to_rbtree/2, ord_list_to_rbtree/2
          ]).

% The interface that programs know from red-black trees, on the AVL trees of library(assoc).

:- meta_predicate
    rb_apply(+, +, 2, -), rb_map(+, 1), rb_map(+, 2, -), rb_partial_map(+, +, 2, -), rb_fold(3, +, +, -).

%!  rb_new(-Tree) is det.
%   Tree has no keys.
rb_new(Tree) :-
    empty_assoc(Tree).

%!  rb_empty(?Tree) is semidet.
%   The same as rb_new/1.
rb_empty(Tree) :-
    empty_assoc(Tree).

%!  is_rbtree(@Term) is semidet.
%   Term is a tree of this library.
is_rbtree(Term) :-
    is_assoc(Term).

%!  rb_lookup(+Key, -Value, +Tree) is semidet.
%   Key has Value in Tree.
rb_lookup(Key, Value, Tree) :-
    get_assoc(Key, Tree, Value).

%!  rb_in(?Key, ?Value, +Tree) is nondet.
%   Enumerates the keys of Tree in ascending order, with their values.
rb_in(Key, Value, Tree) :-
    gen_assoc(Key, Tree, Value).

%!  rb_insert(+Tree0, +Key, ?Value, -Tree) is det.
%   Tree is Tree0 with Value for Key.
rb_insert(Tree0, Key, Value, Tree) :-
    put_assoc(Key, Tree0, Value, Tree).

%!  rb_insert_new(+Tree0, +Key, ?Value, -Tree) is semidet.
%   Like rb_insert/4, but fails if Tree0 has Key.
rb_insert_new(Tree0, Key, Value, Tree) :-
    \+ get_assoc(Key, Tree0, _),
    put_assoc(Key, Tree0, Value, Tree).

%!  rb_update(+Tree0, +Key, ?Value, -Tree) is semidet.
%   Like rb_insert/4, but fails unless Tree0 has Key.
rb_update(Tree0, Key, Value, Tree) :-
    get_assoc(Key, Tree0, _, Tree, Value).

%!  rb_update(+Tree0, +Key, ?Value0, ?Value, -Tree) is semidet.
%   Like rb_update/4, where Key had Value0.
rb_update(Tree0, Key, Value0, Value, Tree) :-
    get_assoc(Key, Tree0, Value0, Tree, Value).

%!  rb_apply(+Tree0, +Key, :Goal, -Tree) is nondet.
%   Replaces the value of Key by what call(Goal, Old, New) makes of it.
rb_apply(Tree0, Key, Goal, Tree) :-
    get_assoc(Key, Tree0, Old),
    call(Goal, Old, New),
    put_assoc(Key, Tree0, New, Tree).

%!  rb_delete(+Tree0, +Key, -Tree) is semidet.
%   Tree is Tree0 without Key, which it must have.
rb_delete(Tree0, Key, Tree) :-
    del_assoc(Key, Tree0, _, Tree).

%!  rb_delete(+Tree0, +Key, -Value, -Tree) is semidet.
%   Like rb_delete/3, where Key had Value.
rb_delete(Tree0, Key, Value, Tree) :-
    del_assoc(Key, Tree0, Value, Tree).

%!  rb_del_min(+Tree0, -Key, -Value, -Tree) is semidet.
%   Takes out the least key.
rb_del_min(Tree0, Key, Value, Tree) :-
    del_min_assoc(Tree0, Key, Value, Tree).

%!  rb_del_max(+Tree0, -Key, -Value, -Tree) is semidet.
%   Takes out the greatest key.
rb_del_max(Tree0, Key, Value, Tree) :-
    del_max_assoc(Tree0, Key, Value, Tree).

%!  rb_min(+Tree, -Key, -Value) is semidet.
%   Key is the least.
rb_min(Tree, Key, Value) :-
    min_assoc(Tree, Key, Value).

%!  rb_max(+Tree, -Key, -Value) is semidet.
%   Key is the greatest.
rb_max(Tree, Key, Value) :-
    max_assoc(Tree, Key, Value).

%!  rb_next(+Tree, +Key, -Next, -Value) is semidet.
%   Next is the key after Key, which Tree must have.
rb_next(Tree, Key, Next, Value) :-
    get_assoc(Key, Tree, _),
    rb_nearest(Tree, Key, >, none, Next-Value).

%!  rb_previous(+Tree, +Key, -Previous, -Value) is semidet.
%   Previous is the key before Key, which Tree must have.
rb_previous(Tree, Key, Previous, Value) :-
    get_assoc(Key, Tree, _),
    rb_nearest(Tree, Key, <, none, Previous-Value).

rb_nearest(t, _, _, Nearest, Nearest).
rb_nearest(t(Here, Value, _, Left, Right), Key, Side, Nearest0, Nearest) :-
    (   Side == (>)
    ->  Inner = Left,
        Outer = Right
    ;   Inner = Right,
        Outer = Left
    ),
    (   compare(Side, Here, Key)
    ->  rb_nearest(Inner, Key, Side, Here-Value, Nearest)
    ;   rb_nearest(Outer, Key, Side, Nearest0, Nearest)
    ).

%!  rb_size(+Tree, -Size) is det.
%   Tree has Size keys.
rb_size(Tree, Size) :-
    assoc_to_keys(Tree, Keys),
    length(Keys, Size).

%!  rb_keys(+Tree, -Keys) is det.
%   Keys are those of Tree, in ascending order.
rb_keys(Tree, Keys) :-
    assoc_to_keys(Tree, Keys).

%!  rb_visit(+Tree, -Pairs) is det.
%   Pairs has each Key-Value of Tree, in ascending order.
rb_visit(Tree, Pairs) :-
    assoc_to_list(Tree, Pairs).

%!  rb_map(+Tree, :Goal) is nondet.
%   Goal holds for every value.
rb_map(Tree, Goal) :-
    map_assoc(Goal, Tree).

%!  rb_map(+Tree0, :Goal, -Tree) is nondet.
%   Replaces each value by what call(Goal, Old, New) makes of it.
rb_map(Tree0, Goal, Tree) :-
    map_assoc(Goal, Tree0, Tree).

%!  rb_partial_map(+Tree0, +Keys, :Goal, -Tree) is nondet.
%   Like rb_map/3, for those of Keys that Tree0 has.
rb_partial_map(Tree0, Keys, Goal, Tree) :-
    foldl(rb_apply_if_present(Goal), Keys, Tree0, Tree).

rb_apply_if_present(Goal, Key, Tree0, Tree) :-
    (   get_assoc(Key, Tree0, _)
    ->  rb_apply(Tree0, Key, Goal, Tree)
    ;   Tree = Tree0
    ).

%!  rb_fold(:Goal, +Tree, +State0, -State) is nondet.
%   Folds call(Goal, Key-Value, Before, After) over the keys in ascending order.
rb_fold(Goal, Tree, State0, State) :-
    assoc_to_list(Tree, Pairs),
    foldl(Goal, Pairs, State0, State).

%!  rb_clone(+Tree0, -Tree, -Pairs) is det.
%   Tree has the keys of Tree0 with fresh variables as values, and Pairs lists them.
rb_clone(Tree0, Tree, Pairs) :-
    map_assoc(rb_unrelated, Tree0, Tree),
    assoc_to_list(Tree, Pairs).

rb_unrelated(_, _).

%!  list_to_rbtree(+Pairs, -Tree) is det.
%   Tree has each Key-Value of Pairs. Of equal keys, the first counts.
list_to_rbtree(Pairs, Tree) :-
    sort(1, @<, Pairs, Sorted),
    ord_list_to_assoc(Sorted, Tree).

%!  ord_list_to_rbtree(+Pairs, -Tree) is det.
%   Like list_to_rbtree/2, for keys in strictly ascending order.
ord_list_to_rbtree(Pairs, Tree) :-
    ord_list_to_assoc(Pairs, Tree).
