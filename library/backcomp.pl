:- module(backcomp,
          [ sumlist/2, concat/3, concat_atom/2, concat_atom/3, string_to_list/2, string_to_atom/2,
            substring/4, checklist/2, sublist/3, proper_list/1, merge/3, merge_set/3, free_variables/2,
            hash_term/2, flush/0, write_ln/1, 'C'/3
          ]).

% Names that older programs still use.

:- meta_predicate checklist(1, ?), sublist(1, +, -).

%!  sumlist(+Numbers, -Sum) is det.
%   An older name of sum_list/2.
sumlist(Numbers, Sum) :-
    sum_list(Numbers, Sum).

%!  concat(?Start, ?End, ?Whole) is nondet.
%   An older name of atom_concat/3.
concat(Start, End, Whole) :-
    atom_concat(Start, End, Whole).

%!  concat_atom(+Parts, -Atom) is det.
%   An older name of atomic_list_concat/2.
concat_atom(Parts, Atom) :-
    atomic_list_concat(Parts, Atom).

%!  concat_atom(?Parts, +Separator, ?Atom) is det.
%   An older name of atomic_list_concat/3.
concat_atom(Parts, Separator, Atom) :-
    atomic_list_concat(Parts, Separator, Atom).

%!  string_to_list(?String, ?Codes) is det.
%   An older name of string_codes/2.
string_to_list(String, Codes) :-
    string_codes(String, Codes).

%!  string_to_atom(?String, ?Atom) is det.
%   atom_string/2 with its arguments the other way round.
string_to_atom(String, Atom) :-
    atom_string(Atom, String).

%!  substring(+Text, +Start, +Length, -Part) is semidet.
%   Part is the string of Length characters from Start in Text, counting from 1.
substring(Text, Start, Length, Part) :-
    succ(Before, Start),
    sub_string(Text, Before, Length, _, Part).

%!  checklist(:Goal, ?List) is nondet.
%   An older name of maplist/2.
checklist(Goal, List) :-
    maplist(Goal, List).

%!  sublist(:Test, +List, -Included) is det.
%   An older name of include/3.
sublist(Test, List, Included) :-
    include(Test, List, Included).

%!  proper_list(@Term) is semidet.
%   An older name of is_list/1.
proper_list(Term) :-
    is_list(Term).

%!  merge(+Left, +Right, -Merged) is det.
%   Merges two sorted lists and keeps duplicates.
merge([], Right, Right) :-
    !.
merge(Left, [], Left) :-
    !.
merge([A|As], [B|Bs], [First|Merged]) :-
    (   A @=< B
    ->  First = A,
        merge(As, [B|Bs], Merged)
    ;   First = B,
        merge([A|As], Bs, Merged)
    ).

%!  merge_set(+Left, +Right, -Union) is det.
%   An older name of ord_union/3.
merge_set(Left, Right, Union) :-
    ord_union(Left, Right, Union).

%!  free_variables(@Term, -Variables) is det.
%   An older name of term_variables/2.
free_variables(Term, Variables) :-
    term_variables(Term, Variables).

%!  hash_term(@Term, -Hash) is det.
%   An older name of term_hash/2.
hash_term(Term, Hash) :-
    term_hash(Term, Hash).

%!  flush is det.
%   An older name of flush_output/0.
flush :-
    flush_output.

%!  write_ln(@Term) is det.
%   An older name of writeln/1.
write_ln(Term) :-
    writeln(Term).

%!  'C'(?List, ?First, ?Rest) is semidet.
%   List is [First|Rest]: how older systems matched a terminal.
'C'([First|Rest], First, Rest).
