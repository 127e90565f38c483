:- module(charsio,
          [ format_to_chars/3, write_to_chars/2, write_term_to_chars/3, read_from_chars/2,
            read_term_from_chars/3, with_output_to_chars/2, open_chars_stream/2
          ]).

:- meta_predicate(with_output_to_chars(0, -)).

%!  format_to_chars(+Template, +Arguments, -Codes) is det.
%   Codes is what format/2 writes.
format_to_chars(Template, Arguments, Codes) :-
    format(codes(Codes), Template, Arguments).

%!  write_to_chars(@Term, -Codes) is det.
%   Codes is what write/1 writes.
write_to_chars(Term, Codes) :-
    format(codes(Codes), '~w', [Term]).

%!  write_term_to_chars(@Term, +Options, -Codes) is det.
%   Codes is what write_term/2 writes.
write_term_to_chars(Term, Options, Codes) :-
    format(codes(Codes), '~W', [Term, Options]).

%!  read_from_chars(+Text, -Term) is det.
%   Term is read from a list of codes or characters.
read_from_chars(Text, Term) :-
    read_term_from_chars(Text, Term, []).

%!  read_term_from_chars(+Text, -Term, +Options) is det.
%   As read_from_chars/2, with the options of read_term/2.
read_term_from_chars(Text, Term, Options) :-
    text_to_string(Text, String),
    term_string(Term, String, Options).

%!  with_output_to_chars(:Goal, -Codes) is semidet.
%   Codes is what Goal writes on the way to its first solution.
with_output_to_chars(Goal, Codes) :-
    with_output_to(codes(Codes), Goal).

%!  open_chars_stream(+Text, -Stream) is det.
%   Stream reads a list of codes or characters.
open_chars_stream(Text, Stream) :-
    open_string(Text, Stream).
