:- module(heaps,
          [ empty_heap/1, singleton_heap/3, is_heap/1, heap_size/2, add_to_heap/4, get_from_heap/4,
            delete_from_heap/4, min_of_heap/3, min_of_heap/5, merge_heaps/3, list_to_heap/2,
            heap_to_list/2
          ]).

% A priority queue is heap(Tree, Size). The tree is a pairing heap: `nil`, or t(Key, Priority, Children)
% with no child whose priority is earlier in the standard order.

%!  empty_heap(?Heap) is semidet.
%   Heap has no entries.
empty_heap(heap(nil, 0)).

%!  singleton_heap(?Heap, ?Priority, ?Key) is semidet.
%   Heap has just this entry.
singleton_heap(heap(t(Key, Priority, []), 1), Priority, Key).

%!  is_heap(@Term) is semidet.
%   Term has the shape of a heap.
is_heap(Term) :-
    subsumes_term(heap(_, _), Term),
    heap_size(Term, Size),
    integer(Size).

%!  heap_size(+Heap, -Size) is det.
%   Heap has Size entries.
heap_size(heap(_, Size), Size).

%!  add_to_heap(+Heap0, +Priority, ?Key, -Heap) is det.
%   Heap is Heap0 with one more entry.
add_to_heap(Heap0, Priority, Key, Heap) :-
    singleton_heap(Single, Priority, Key),
    merge_heaps(Heap0, Single, Heap).

%!  get_from_heap(+Heap0, ?Priority, ?Key, -Heap) is semidet.
%   Removes the entry with the least priority.
get_from_heap(heap(t(Key, Priority, Children), Size0), Priority, Key, heap(Tree, Size)) :-
    Size is Size0 - 1,
    heap_pair_up(Children, Tree).

%!  delete_from_heap(+Heap0, -Priority, +Key, -Heap) is semidet.
%   Removes the first entry with Key.
delete_from_heap(Heap0, Priority, Key, Heap) :-
    heap_to_list(Heap0, Entries),
    selectchk(Priority-Key, Entries, Others),
    list_to_heap(Others, Heap).

%!  min_of_heap(+Heap, ?Priority, ?Key) is semidet.
%   The entry with the least priority.
min_of_heap(heap(t(Key, Priority, _), _), Priority, Key).

%!  min_of_heap(+Heap, ?Priority1, ?Key1, ?Priority2, ?Key2) is semidet.
%   The two entries with the least priorities.
min_of_heap(Heap, Priority1, Key1, Priority2, Key2) :-
    get_from_heap(Heap, Priority1, Key1, Rest),
    min_of_heap(Rest, Priority2, Key2).

%!  merge_heaps(+Left, +Right, -Heap) is det.
%   Heap has the entries of both.
merge_heaps(heap(Left, LeftSize), heap(Right, RightSize), heap(Tree, Size)) :-
    Size is LeftSize + RightSize,
    heap_meld(Left, Right, Tree).

%!  list_to_heap(+Entries, -Heap) is det.
%   Heap has the Priority-Key pairs.
list_to_heap(Entries, Heap) :-
    empty_heap(Empty),
    heap_add_all(Entries, Empty, Heap).

heap_add_all([], Heap, Heap).
heap_add_all([Priority-Key|Entries], Heap0, Heap) :-
    add_to_heap(Heap0, Priority, Key, Heap1),
    heap_add_all(Entries, Heap1, Heap).

%!  heap_to_list(+Heap, -Entries) is det.
%   The Priority-Key pairs, the least priority first.
heap_to_list(Heap, Entries) :-
    (   get_from_heap(Heap, Priority, Key, Rest)
    ->  Entries = [Priority-Key|More],
        heap_to_list(Rest, More)
    ;   Entries = []
    ).

heap_meld(nil, Tree, Tree).
heap_meld(t(Key, Priority, Children), Other, Tree) :-
    (   Other = t(OtherKey, OtherPriority, OtherChildren)
    ->  (   Priority @< OtherPriority
        ->  Tree = t(Key, Priority, [Other|Children])
        ;   Tree = t(OtherKey, OtherPriority, [t(Key, Priority, Children)|OtherChildren])
        )
    ;   Tree = t(Key, Priority, Children)
    ).

heap_pair_up([], nil).
heap_pair_up([First|Trees], Tree) :-
    (   Trees = [Second|Rest]
    ->  heap_meld(First, Second, Pair),
        heap_pair_up(Rest, Others),
        heap_meld(Pair, Others, Tree)
    ;   Tree = First
    ).
