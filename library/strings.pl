:- module(strings, [string_lines/2, atomics_to_string/3, text_concat/3, atomic_concat/3]).

%!  string_lines(?String, ?Lines) is det.
%   String is Lines, each ended by a newline. In String, the last newline may be missing.
string_lines(String, Lines) :-
    (   var(String)
    ->  append(Lines, [''], Parts),
        atomics_to_string(Parts, '\n', String)
    ;   split_string(String, '\n', '\r', Parts),
        (   append(Ended, [Last], Parts),
            string_length(Last, 0)
        ->  Lines = Ended
        ;   Lines = Parts
        )
    ).

%!  atomics_to_string(+Parts, +Separator, -String) is det.
%   Joins atoms, numbers and strings into a string, with Separator between them.
atomics_to_string(Parts, Separator, String) :-
    atomic_list_concat(Parts, Separator, Atom),
    atom_string(Atom, String).

%!  text_concat(?Start, ?End, ?Whole) is nondet.
%   Like string_concat/3 if any argument is a string, and otherwise like atom_concat/3.
text_concat(Start, End, Whole) :-
    (   member(Text, [Start, End, Whole]),
        string(Text)
    ->  string_concat(Start, End, Whole)
    ;   atom_concat(Start, End, Whole)
    ).

%!  atomic_concat(+Start, +End, -Atom) is det.
%   Joins two atoms, numbers or strings into an atom.
atomic_concat(Start, End, Atom) :-
    atomic_list_concat([Start, End], Atom).
