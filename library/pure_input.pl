:- module(pure_input,
          [ phrase_from_file/2, phrase_from_file/3, phrase_from_stream/2, stream_to_lazy_list/2,
            syntax_error//1
          ]).

:- meta_predicate((phrase_from_file(//, +), phrase_from_file(//, +, +), phrase_from_stream(//, +))).

%!  phrase_from_file(:Grammar, +File) is nondet.
%   Grammar describes the character codes of File.
phrase_from_file(Grammar, File) :-
    phrase_from_file(Grammar, File, []).

%!  phrase_from_file(:Grammar, +File, +Options) is nondet.
%   As phrase_from_file/2, with the options of open/4.
phrase_from_file(Grammar, File, Options) :-
    read_file_to_codes(File, Codes, Options),
    phrase(Grammar, Codes).

%!  phrase_from_stream(:Grammar, +Stream) is nondet.
%   Grammar describes the character codes that are left on Stream.
phrase_from_stream(Grammar, Stream) :-
    read_stream_to_codes(Stream, Codes),
    phrase(Grammar, Codes).

%!  stream_to_lazy_list(+Stream, -Codes) is det.
%   Codes are the character codes that are left on Stream. They are all read at once.
stream_to_lazy_list(Stream, Codes) :-
    read_stream_to_codes(Stream, Codes).

%!  syntax_error(+Cause)// is det.
%   Raises a syntax error, which says how many codes were left to read.
syntax_error(Cause, Codes, _) :-
    length(Codes, Left),
    throw(error(syntax_error(Cause), end_of_file-Left)).
