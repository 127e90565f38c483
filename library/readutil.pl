:- module(readutil,
          [ read_line_to_string/2, read_line_to_codes/2, read_line_to_codes/3,
            read_stream_to_codes/2, read_stream_to_codes/3,
            read_file_to_string/3, read_file_to_codes/3, read_file_to_terms/3
          ]).

%!  read_line_to_string(+Stream, -Line) is det.
%   Line is the next line without its ending, or end_of_file.
read_line_to_string(Stream, Line) :-
    read_string(Stream, '\n', '\r', Separator, Text),
    (   Separator == -1,
        string_length(Text, 0)
    ->  Line = end_of_file
    ;   Line = Text
    ).

%!  read_line_to_codes(+Stream, -Line) is det.
%   Line is the codes of the next line without its ending, or end_of_file.
read_line_to_codes(Stream, Line) :-
    read_line_to_string(Stream, Text),
    (   Text == end_of_file
    ->  Line = end_of_file
    ;   string_codes(Text, Line)
    ).

%!  read_line_to_codes(+Stream, -Line, ?Tail) is det.
%   Line is the codes of the next line with its newline, then Tail. At the end of the stream Tail is [].
read_line_to_codes(Stream, Line, Tail) :-
    read_string(Stream, '\n', '', Separator, Text),
    (   Separator == -1
    ->  Tail = [],
        string_codes(Text, Line)
    ;   format(codes(Line, Tail), '~s~n', [Text])
    ).

%!  read_stream_to_codes(+Stream, -Codes) is det.
%   Codes is all that is left of Stream.
read_stream_to_codes(Stream, Codes) :-
    read_stream_to_codes(Stream, Codes, []).

%!  read_stream_to_codes(+Stream, -Codes, ?Tail) is det.
%   Codes is all that is left of Stream, then Tail.
read_stream_to_codes(Stream, Codes, Tail) :-
    read_string(Stream, _, Text),
    format(codes(Codes, Tail), '~s', [Text]).

%!  read_file_to_string(+File, -String, +Options) is det.
%   String is the text of File. Options are those of open/4.
read_file_to_string(File, String, Options) :-
    readutil_file(File, Options, Stream, read_string(Stream, _, String)).

%!  read_file_to_codes(+File, -Codes, +Options) is det.
%   Codes is the text of File. Options are tail(Tail) and those of open/4.
read_file_to_codes(File, Codes, Options) :-
    readutil_tail(Options, Tail),
    readutil_file(File, Options, Stream, read_stream_to_codes(Stream, Codes, Tail)).

%!  read_file_to_terms(+File, -Terms, +Options) is det.
%   Terms are the clauses of File. Options are tail(Tail) and those of open/4 and read_term/2.
read_file_to_terms(File, Terms, Options) :-
    readutil_tail(Options, Tail),
    readutil_file(File, Options, Stream, readutil_terms(Stream, Options, Terms, Tail)).

readutil_terms(Stream, Options, Terms, Tail) :-
    read_term(Stream, Term, Options),
    (   Term == end_of_file
    ->  Terms = Tail
    ;   Terms = [Term|Rest],
        readutil_terms(Stream, Options, Rest, Tail)
    ).

readutil_tail(Options, Tail) :-
    (   memberchk(tail(Given), Options)
    ->  Tail = Given
    ;   Tail = []
    ).

readutil_file(File, Options, Stream, Goal) :-
    setup_call_cleanup(open(File, read, Stream, Options), Goal, close(Stream)).
