:- module(dcg_high_order, [sequence//2, sequence//3, sequence//5, optional//2, foreach//2, foreach//3]).

:- meta_predicate
    sequence(3, ?, ?, ?), sequence(3, //, ?, ?, ?), sequence(//, 3, //, //, ?, ?, ?),
    optional(//, //, ?, ?), foreach(0, //, ?, ?), foreach(0, //, //, ?, ?).

%!  sequence(:Element, ?List)// is nondet.
%   call(Element, Value) for each value of List, the longest list first.
sequence(Element, List) --> sequence_(List, Element).

sequence_([Value|Values], Element) --> call(Element, Value), sequence_(Values, Element).
sequence_([], _) --> [].

%!  sequence(:Element, :Separator, ?List)// is nondet.
%   Like sequence//2, with Separator between the elements. An element must follow a separator.
sequence(Element, Separator, List) --> sequence_separated(List, Element, Separator).

sequence_separated([Value|Values], Element, Separator) -->
    call(Element, Value),
    (   { Values \== [] },
        call_dcg(Separator)
    ->  !,
        { Values = [_|_] },
        sequence_separated(Values, Element, Separator)
    ;   { Values = [] }
    ).
sequence_separated([], _, _) --> [].

%!  sequence(:Start, :Element, :Separator, :End, ?List)// is semidet.
%   Like sequence//3, between Start and End.
sequence(Start, Element, Separator, End, List) -->
    call_dcg(Start), sequence(Element, Separator, List), call_dcg(End), !.

%!  optional(:Match, :Default)// is det.
%   Match if it is there, and otherwise Default.
optional(Match, Default) --> ( call_dcg(Match) -> [] ; call_dcg(Default) ).

%!  foreach(:Generator, :Element)// is det.
%   Element for each solution of Generator.
foreach(Generator, Element) --> foreach(Generator, Element, []).

%!  foreach(:Generator, :Element, :Separator)// is det.
%   Like foreach//2, with Separator between the elements.
foreach(Generator, Element, Separator) -->
    { findall(Element, Generator, Elements) },
    sequence(call_dcg, Separator, Elements).
