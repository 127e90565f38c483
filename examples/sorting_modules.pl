% Binary search with the sorting method as a parameter, after chapter 3 of Márquez Flores,
% "Módulos en lenguajes declarativos".
%
%     ?- call(search(bubble), position([23, 67, 34, 21], 34, At)).
%     ?- call(search(insertion), position([23, 67, 34, 21], 45, At)).
%     ?- call(search_by(msort/2), position([pear, fig, apple], pear, At)).

% What a sorting method must offer.
mod_defi(sorting, pred_expo([sorted(List, Sorted)])).

% A method with an interface of its own, which checks its arguments.
mod_defi(bubble, pred_expo([
    bubble_sort(List : numbers, Sorted : var),
    numbers([]),
    (numbers([_ : number | Rest]) :- numbers(Rest))
])).
módulo(bubble, parms(null), cuerpo([
    (bubble_sort(List, Sorted) :- swapped(List, Better), !, bubble_sort(Better, Sorted)),
    bubble_sort(Sorted, Sorted),
    (swapped([A, B|Rest], [B, A|Rest]) :- A > B),
    (swapped([A|Rest], [A|Better]) :- swapped(Rest, Better))
])).
mapea(bubble : sorting, map([bubble_sort/2 : sorted/2])).

% A method that is known only through its view.
módulo(insertion, parms(null), cuerpo([
    (insertion_sort(List, Sorted) :- foldl(insert, List, [], Sorted)),
    (insert(X, [Y|Ys], [Y|Zs]) :- Y < X, !, insert(X, Ys, Zs)),
    insert(X, Ys, [X|Ys])
])).
mapea(insertion : sorting, map([insertion_sort/2 : sorted/2])).

% The search itself. At is the place of Wanted in the sorted list.
mod_defi(search, pred_expo([position(List, Wanted, At)])).
módulo(search, parms([sorting]), cuerpo([
    (position(List, Wanted, At) :-
        sorted(List, Sorted),
        Table =.. [table|Sorted],
        length(Sorted, Size),
        between_places(1, Size, Table, Wanted, At)),
    (between_places(Low, High, Table, Wanted, At) :-
        Low =< High,
        Middle is (Low + High) // 2,
        arg(Middle, Table, Found),
        ifthenelse(Found == Wanted, At = Middle,
            ifthenelse(Found @< Wanted,
                (Above is Middle + 1, between_places(Above, High, Table, Wanted, At)),
                (Below is Middle - 1, between_places(Low, Below, Table, Wanted, At)))))
])).

% The same search for a predicate in the place of a module.
mod_defi(adapter, pred_expo([sorted(_, _)])).
módulo(adapter, parms([sorted/2]), cuerpo([])).
mapea(adapter : sorting, map([])).

mod_defi(search_by, impo([search(adapter(method/2))]), pred_expo([])).
módulo(search_by, parms([method/2]), cuerpo([])).
