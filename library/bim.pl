:- module(bim, []).

% The built-ins of BIM-Prolog that its paper on modules names. They are not exported, so that only
% `--dialect bim` and `use_module(library(bim))` bring them in. Where one takes a stream, it comes first.

%!  stop is det.
%   Ends the session.
stop :-
    halt.

%!  readc is det.
%!  readc(?Character) is semidet.
%!  readc(+Stream, ?Character) is semidet.
%   Reads one character.
readc :-
    get_char(_).
readc(Character) :-
    get_char(Character).
readc(Stream, Character) :-
    get_char(Stream, Character).

%!  read is det.
%   Reads a term and discards it.
read :-
    read(_).

%!  display(+Stream, @Term) is det.
%   Writes Term without operators.
display(Stream, Term) :-
    write_term(Stream, Term, [ignore_ops(true)]).

%!  flisting(+Output) is det.
%!  flisting(+Output, +Predicates) is det.
%   Like listing/0 and listing/1, to a stream or a file.
flisting(Output) :-
    bim_writing(Output, listing).
flisting(Output, Predicates) :-
    bim_writing(Output, listing(Predicates)).

%!  all_directives is det.
%!  all_directives(+Output) is det.
%   Writes the directives that declare the global dynamic predicates and the operators.
all_directives :-
    forall(( current_predicate(Name/Arity),
             functor(Head, Name, Arity),
             predicate_property(Head, dynamic)
           ),
           portray_clause((:- dynamic(Name/Arity)))),
    forall(current_op(Priority, Type, Name), portray_clause((:- op(Priority, Type, Name)))).
all_directives(Output) :-
    bim_writing(Output, all_directives).

%!  ascii(?Character, ?Code) is semidet.
%   Code is the code of Character.
ascii(Character, Code) :-
    (   atom(Character)
    ->  atom_codes(Character, [Code])
    ;   char_code(Character, Code)
    ).

%!  atomtolist(?Atom, ?Characters) is semidet.
%   Characters are the one-character atoms of Atom.
atomtolist(Atom, Characters) :-
    atom_chars(Atom, Characters).

bim_writing(Output, Goal) :-
    telling(Before),
    (   is_stream(Output)
    ->  setup_call_cleanup(set_output(Output), Goal, tell(Before))
    ;   setup_call_cleanup(tell(Output), Goal, (told, tell(Before)))
    ).
