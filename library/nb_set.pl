:- module(nb_set,
          [empty_nb_set/1, add_nb_set/2, add_nb_set/3, gen_nb_set/2, size_nb_set/2, nb_set_to_list/2]).

% A set that keeps its elements on backtracking: nb_set(Size, Tree). The tree is `empty` or
% node(Hash, Element, Left, Right). Hashes keep it shallow, and an addition copies only the new leaf.

%!  empty_nb_set(?Set) is semidet.
%   Set is a new set, or one with no elements.
empty_nb_set(Set) :-
    duplicate_term(nb_set(0, empty), Set).

%!  add_nb_set(+Element, +Set) is det.
%   Adds a copy of Element, unless a variant of it is there.
add_nb_set(Element, Set) :-
    add_nb_set(Element, Set, _).

%!  add_nb_set(+Element, +Set, ?New) is semidet.
%   Like add_nb_set/2, and New is `true` or `false`. With `false`, it only tests.
add_nb_set(Element, Set, New) :-
    copy_term_nat(Element, Numbered),
    numbervars(Numbered, 0, _),
    term_hash(Numbered, Hash),
    nb_set_place(Set, 2, Hash, Element, Place),
    (   Place = vacant(Parent, Position)
    ->  New = true,
        nb_setarg(Position, Parent, node(Hash, Element, empty, empty)),
        arg(1, Set, Size0),
        Size is Size0 + 1,
        nb_setarg(1, Set, Size)
    ;   New = false
    ).

nb_set_place(Parent, Position, Hash, Element, Place) :-
    arg(Position, Parent, Node),
    (   Node = node(Here, Found, _, _)
    ->  (   Hash =:= Here,
            Element =@= Found
        ->  Place = taken
        ;   Hash < Here
        ->  nb_set_place(Node, 3, Hash, Element, Place)
        ;   nb_set_place(Node, 4, Hash, Element, Place)
        )
    ;   Place = vacant(Parent, Position)
    ).

%!  gen_nb_set(+Set, -Element) is nondet.
%   Enumerates the elements in the standard order.
gen_nb_set(Set, Element) :-
    nb_set_to_list(Set, Elements),
    member(Element, Elements).

%!  size_nb_set(+Set, -Size) is det.
%   Set has Size elements.
size_nb_set(nb_set(Size, _), Size).

%!  nb_set_to_list(+Set, -Elements) is det.
%   The elements in the standard order.
nb_set_to_list(nb_set(_, Tree), Elements) :-
    nb_set_elements(Tree, Unsorted, []),
    sort(Unsorted, Elements).

nb_set_elements(empty, Elements, Elements).
nb_set_elements(node(_, Element, Left, Right), [Element|Elements], Rest) :-
    nb_set_elements(Left, Elements, Middle),
    nb_set_elements(Right, Middle, Rest).
