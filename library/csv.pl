:- module(csv,
          [ csv//1, csv//2, csv_read_file/2, csv_read_file/3, csv_read_stream/3, csv_read_file_row/3,
            csv_write_file/2, csv_write_file/3, csv_write_stream/3
          ]).

%!  csv(?Rows)// is semidet.
%   Like csv//2, with no options.
csv(Rows) -->
    csv(Rows, []).

%!  csv(?Rows, +Options)// is semidet.
%   The codes of Rows as comma-separated values. Options are separator(Code), functor(Name), arity(Count),
%   case(up|down), skip_header(Start), and the Booleans convert/1, strip/1, ignore_quotes/1 and match_arity/1.
csv(Rows, Options) -->
    { option(separator(Separator), Options, 0',) },
    (   { var(Rows) }
    ->  csv_header(Options),
        { option(arity(Arity), Options, _) },
        csv_rows(Rows, Separator, Arity, Options)
    ;   csv_written(Rows, Separator)
    ).

csv_header(Options) -->
    (   { option(skip_header(Start), Options), atom_codes(Start, Codes) },
        csv_codes(Codes)
    ->  string_without("\r\n", _),
        csv_line_end,
        csv_header(Options)
    ;   []
    ).

csv_rows(Rows, Separator, Arity, Options) -->
    (   eos
    ->  { Rows = [] }
    ;   csv_fields(Fields, Separator, Options),
        {   option(functor(Name), Options, row),
            Row =.. [Name|Fields],
            length(Fields, Count),
            (   ( option(match_arity(false), Options) ; Count = Arity )
            ->  Rows = [Row|Others]
            ;   domain_error(row_arity(Arity), Count)
            )
        },
        csv_rows(Others, Separator, Arity, Options)
    ).

csv_fields([Field|Fields], Separator, Options) -->
    csv_field(Codes, Separator, Options),
    { csv_value(Codes, Options, Field) },
    (   [Separator]
    ->  csv_fields(Fields, Separator, Options)
    ;   csv_line_end,
        { Fields = [] }
    ).

csv_field(Codes, Separator, Options) -->
    (   { \+ option(ignore_quotes(true), Options) },
        csv_padding(Separator, Options),
        "\""
    ->  csv_quoted(Codes),
        csv_padding(Separator, Options)
    ;   string_without([Separator, 0'\r, 0'\n], Padded),
        {   option(strip(true), Options)
        ->  split_string(Padded, "", " \t", [Text]),
            string_codes(Text, Codes)
        ;   Codes = Padded
        }
    ).

csv_padding(Separator, Options) -->
    (   { option(strip(true), Options) },
        [Code],
        { Code \== Separator, memberchk(Code, ` \t`) }
    ->  csv_padding(Separator, Options)
    ;   []
    ).

csv_quoted(Codes) -->
    (   "\"\""
    ->  { Codes = [0'"|Others] },
        csv_quoted(Others)
    ;   "\""
    ->  { Codes = [] }
    ;   [Code],
        { Codes = [Code|Others] },
        csv_quoted(Others)
    ).

csv_line_end -->
    ( "\r\n" ; "\n" ; "\r" ; eos ),
    !.

csv_value(Codes, Options, Value) :-
    atom_codes(Atom, Codes),
    (   \+ option(convert(false), Options),
        atom_number(Atom, Number)
    ->  Value = Number
    ;   option(case(down), Options)
    ->  downcase_atom(Atom, Value)
    ;   option(case(up), Options)
    ->  upcase_atom(Atom, Value)
    ;   Value = Atom
    ).

csv_written([], _) --> [].
csv_written([Row|Rows], Separator) -->
    {   Row =.. [_|Fields],
        char_code(Between, Separator),
        maplist(csv_field_text(Between), Fields, Texts),
        atomic_list_concat(Texts, Between, Line),
        atom_codes(Line, Codes)
    },
    csv_codes(Codes),
    "\r\n",
    csv_written(Rows, Separator).

csv_field_text(Between, Field, Text) :-
    format(atom(Plain), '~w', [Field]),
    (   member(Special, [Between, '"', '\n', '\r']),
        sub_atom(Plain, _, _, _, Special)
    ->  atomic_list_concat(Parts, '"', Plain),
        atomic_list_concat(Parts, '""', Doubled),
        atomic_list_concat(['"', Doubled, '"'], Text)
    ;   Text = Plain
    ).

csv_codes(Codes, Before, After) :-
    append(Codes, After, Before).

%!  csv_read_file(+File, -Rows) is semidet.
%   Like csv_read_file/3, with no options.
csv_read_file(File, Rows) :-
    csv_read_file(File, Rows, []).

%!  csv_read_file(+File, -Rows, +Options) is semidet.
%   The Rows of File, with the options of csv//2 and open/4. In a `.tsv` file, tabs separate the fields.
csv_read_file(File, Rows, Given) :-
    csv_file_options(File, Given, Options),
    setup_call_cleanup(open(File, read, Stream, Given), csv_read_stream(Stream, Rows, Options), close(Stream)).

%!  csv_read_stream(+Stream, -Rows, +Options) is semidet.
%   The Rows that are left on Stream.
csv_read_stream(Stream, Rows, Options) :-
    read_stream_to_codes(Stream, Codes),
    phrase(csv(Found, Options), Codes),
    Rows = Found.

%!  csv_read_file_row(+File, ?Row, +Options) is nondet.
%   Row is a row of File. The option line(Number) tells which.
csv_read_file_row(File, Row, Options) :-
    csv_read_file(File, Rows, Options),
    option(line(Number), Options, _),
    nth1(Number, Rows, Row).

%!  csv_write_file(+File, +Rows) is det.
%   Like csv_write_file/3, with no options.
csv_write_file(File, Rows) :-
    csv_write_file(File, Rows, []).

%!  csv_write_file(+File, +Rows, +Options) is det.
%   Writes Rows to File, with the options of csv//2 and open/4.
csv_write_file(File, Rows, Given) :-
    csv_file_options(File, Given, Options),
    setup_call_cleanup(open(File, write, Stream, Given), csv_write_stream(Stream, Rows, Options), close(Stream)).

%!  csv_write_stream(+Stream, +Rows, +Options) is det.
%   Writes Rows on Stream.
csv_write_stream(Stream, Rows, Options) :-
    must_be(list, Rows),
    forall(member(Row, Rows), ( phrase(csv([Row], Options), Codes), format(Stream, '~s', [Codes]) )).

csv_file_options(File, Given, Options) :-
    (   file_name_extension(_, tsv, File)
    ->  append(Given, [separator(0'\t)], Options)
    ;   Options = Given
    ).
