:- module(pure_input,
          [ phrase_from_file/2, phrase_from_file/3, phrase_from_stream/2, stream_to_lazy_list/2,
            syntax_error//1, lazy_list_location//1, lazy_list_character_count//1
          ]).

% A lazy list ends in an attributed variable, which reads the next block of text when it is bound. Its
% attribute is gap(Source, Before, Next):
%
%   Source  source(Stream, Origin, Name), with the position at which the list began
%   Before  the block that ends here, as block(Text, Start)
%   Next    `unread`, or what was read here, which is kept so that backtracking reads nothing twice
%
% The last block ends in [] at once, so a short file is a plain list and costs no coroutining.

:- meta_predicate((phrase_from_file(//, +), phrase_from_file(//, +, +), phrase_from_stream(//, +))).

%!  phrase_from_file(:Grammar, +File) is nondet.
%   Grammar describes the character codes of File, which is read as they are needed.
phrase_from_file(Grammar, File) :-
    phrase_from_file(Grammar, File, []).

%!  phrase_from_file(:Grammar, +File, +Options) is nondet.
%   As phrase_from_file/2, with the options of open/4.
phrase_from_file(Grammar, File, Options) :-
    setup_call_cleanup(open(File, read, Stream, Options),
                       lazy_phrase(Grammar, Stream, file(File)),
                       close(Stream)).

%!  phrase_from_stream(:Grammar, +Stream) is nondet.
%   Grammar describes the character codes that are left on Stream.
phrase_from_stream(Grammar, Stream) :-
    lazy_name(Stream, Name),
    lazy_phrase(Grammar, Stream, Name).

lazy_phrase(Grammar, Stream, Name) :-
    lazy_start(Stream, Name, Gap),
    lazy_codes(Gap, Codes),
    phrase(Grammar, Codes).

%!  stream_to_lazy_list(+Stream, -Codes) is det.
%   Codes are the character codes that are left on Stream. They are read when a unification needs them.
stream_to_lazy_list(Stream, Codes) :-
    lazy_name(Stream, Name),
    lazy_start(Stream, Name, Gap),
    put_attr(Lazy, pure_input, Gap),
    Codes = Lazy.

lazy_name(Stream, Name) :-
    (   stream_property(Stream, file_name(File))
    ->  Name = file(File)
    ;   Name = stream(Stream)
    ).

lazy_start(Stream, Name, Gap) :-
    stream_property(Stream, position(Origin)),
    !,
    duplicate_term(gap(source(Stream, Origin, Name), block("", Origin), unread), Gap).

'$pure_input:attr_unify_hook'(Gap, Other) :-
    lazy_codes(Gap, Codes),
    Other = Codes.

'$pure_input:attribute_goals'(_) --> [].

lazy_codes(Gap, Codes) :-
    (   arg(3, Gap, unread)
    ->  lazy_read(Gap)
    ;   true
    ),
    arg(3, Gap, Next),
    Next = gap(_, block(Text, _), Following),
    '$codes_before'(Text, Tail, Codes),
    (   Following == end
    ->  Tail = [],
        '$list_end'(Codes, _, Last),
        b_setval('$lazy_end', Last-Next)
    ;   put_attr(Tail, pure_input, Next)
    ).

% Standard input may be a person, whose next line must not be waited for before it is needed.
lazy_read(Gap) :-
    Gap = gap(Source, _, _),
    Source = source(Stream, _, _),
    once(stream_property(Stream, position(Start))),
    '$read_block'(Stream, Text),
    (   ( Text == "" ; \+ stream_property(Stream, end_of_stream(not)) )
    ->  Following = end
    ;   Following = unread
    ),
    nb_setarg(3, Gap, gap(Source, block(Text, Start), Following)).

%!  syntax_error(+Cause)// is det.
%   Raises a syntax error at the place that lazy_list_location//1 gives.
syntax_error(Cause) -->
    lazy_list_location(Location),
    { throw(error(syntax_error(Cause), Location)) }.

%!  lazy_list_location(-Location)// is det.
%   Location is file(Name, Line, Column, Offset) or stream(Stream, Line, Column, Offset) in a list that
%   this library made. In any other it is end_of_file-Count, with the count of codes that are left.
lazy_list_location(Location, Codes, Codes) :-
    lazy_gap_after(Codes, Left, Gap),
    (   Gap = gap(source(_, _, Name), _, _)
    ->  lazy_place(Gap, Left, Place),
        Name =.. [Kind, Which],
        Location =.. [Kind, Which|Place]
    ;   Location = end_of_file-Left
    ).

%!  lazy_list_character_count(-Count)// is det.
%   Count is the Offset that lazy_list_location//1 gives, or its end_of_file-Count.
lazy_list_character_count(Count, Codes, Codes) :-
    lazy_gap_after(Codes, Left, Gap),
    (   Gap = gap(_, Block, _)
    ->  lazy_offset(Block, Left, Count)
    ;   Count = end_of_file-Left
    ).

lazy_gap_after(Codes, Left, Gap) :-
    '$list_end'(Codes, Left, Last),
    ( Left =:= 0 -> Tail = Last ; Last = [_|Tail] ),
    (   get_attr(Tail, pure_input, Found)
    ->  Gap = Found
    ;   Left > 0,
        nb_current('$lazy_end', Known-Found),
        same_term(Known, Last)
    ->  Gap = Found
    ;   Gap = none
    ).

lazy_offset(block(Text, Start), Left, Offset) :-
    stream_position_data(char_count, Start, Before),
    string_length(Text, Length),
    Offset is Before + Length - Left.

% A place before the latest block is found by reading the stream again.
lazy_place(gap(source(Stream, Origin, _), Block, _), Left, [Line, Column, Offset]) :-
    lazy_offset(Block, Left, Offset),
    Block = block(Text, Start),
    (   string_length(Text, Length),
        Left =< Length
    ->  sub_string(Text, 0, _, Left, Passed),
        lazy_advance(Start, Passed, Line, Column)
    ;   stream_position_data(char_count, Origin, First),
        Count is Offset - First,
        once(stream_property(Stream, position(Current))),
        set_stream_position(Stream, Origin),
        read_string(Stream, Count, Passed),
        set_stream_position(Stream, Current),
        lazy_advance(Origin, Passed, Line, Column)
    ).

lazy_advance(Start, Text, Line, Column) :-
    stream_position_data(line_count, Start, FirstLine),
    stream_position_data(line_position, Start, FirstColumn),
    setup_call_cleanup(open_string(Text, Stream),
                       ( read_string(Stream, _, _), line_count(Stream, Lines), line_position(Stream, Columns) ),
                       close(Stream)),
    Line is FirstLine + Lines - 1,
    (   Lines =:= 1
    ->  Column is FirstColumn + Columns
    ;   Column = Columns
    ).
