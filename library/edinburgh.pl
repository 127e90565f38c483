:- module(edinburgh,
          [ see/1, seeing/1, seen/0, tell/1, append/1, telling/1, told/0, get0/1, get0/2, get/1, get/2,
            skip/1, skip/2, put/1, put/2, display/1, displayq/1, unknown/2
          ]).

:- dynamic(edinburgh_opened/3).     % Direction, the name given to see/1 or tell/1, its stream
:- dynamic(edinburgh_outer/2).      % such a stream, the one to go back to

%!  see(+Source) is det.
%   Makes a file, a stream or `user` the current input. A file that see/1 has open is not opened again.
see(Source) :-
    edinburgh_switch(input, read, Source).

%!  seeing(-Source) is det.
%   Source is the current input, in a form that see/1 takes.
seeing(Source) :-
    edinburgh_name(input, Source).

%!  seen is det.
%   Closes the current input and goes back to the one before it.
seen :-
    edinburgh_close(input).

%!  tell(+Sink) is det.
%   Makes a file, a stream or `user` the current output. A file that tell/1 has open is not opened again.
tell(Sink) :-
    edinburgh_switch(output, write, Sink).

%!  append(+File) is det.
%   As tell/1, but keeps what File holds.
append(File) :-
    edinburgh_switch(output, append, File).

%!  telling(-Sink) is det.
%   Sink is the current output, in a form that tell/1 takes.
telling(Sink) :-
    edinburgh_name(output, Sink).

%!  told is det.
%   Closes the current output and goes back to the one before it.
told :-
    edinburgh_close(output).

edinburgh_switch(Direction, Mode, Name) :-
    (   ( Name == user ; is_stream(Name) )
    ->  Stream = Name
    ;   nonvar(Name),
        edinburgh_opened(Direction, Name, Stream),
        is_stream(Stream)
    ->  true
    ;   open(Name, Mode, Stream),
        asserta(edinburgh_opened(Direction, Name, Stream)),
        edinburgh_current(Direction, Outer),
        asserta(edinburgh_outer(Stream, Outer))
    ),
    edinburgh_select(Direction, Stream).

edinburgh_close(Direction) :-
    edinburgh_current(Direction, Stream),
    retractall(edinburgh_opened(Direction, _, Stream)),
    close(Stream),
    (   retract(edinburgh_outer(Stream, Outer)),
        is_stream(Outer)
    ->  edinburgh_select(Direction, Outer)
    ;   true
    ).

edinburgh_name(Direction, Name) :-
    edinburgh_current(Direction, Stream),
    atom_concat(user_, Direction, Alias),
    (   stream_property(Stream, alias(Alias))
    ->  Name = user
    ;   Name = Stream
    ).

edinburgh_current(input, Stream) :- current_input(Stream).
edinburgh_current(output, Stream) :- current_output(Stream).

edinburgh_select(input, Stream) :- set_input(Stream).
edinburgh_select(output, Stream) :- set_output(Stream).

%!  get0(-Code) is det.
%   Reads a character code, or -1.
get0(Code) :-
    get_code(Code).

%!  get0(+Stream, -Code) is det.
%   Reads a character code from Stream, or -1.
get0(Stream, Code) :-
    get_code(Stream, Code).

%!  get(-Code) is det.
%   Reads the code of the next character that is not layout, or -1.
get(Code) :-
    current_input(Stream),
    get(Stream, Code).

%!  get(+Stream, -Code) is det.
%   As get/1, from Stream.
get(Stream, Code) :-
    get_code(Stream, Next),
    (   Next >= 0,
        Next =< 32
    ->  get(Stream, Code)
    ;   Code = Next
    ).

%!  skip(+Character) is det.
%   Reads past the next occurrence of a character or code.
skip(Character) :-
    current_input(Stream),
    skip(Stream, Character).

%!  skip(+Stream, +Character) is det.
%   As skip/1, from Stream.
skip(Stream, Character) :-
    edinburgh_code(Character, Code),
    read_string(Stream, [Code], '', _, _).

%!  put(+Character) is det.
%   Writes a character, or the one whose code an expression gives.
put(Character) :-
    edinburgh_code(Character, Code),
    put_code(Code).

%!  put(+Stream, +Character) is det.
%   As put/1, on Stream.
put(Stream, Character) :-
    edinburgh_code(Character, Code),
    put_code(Stream, Code).

edinburgh_code(Character, Code) :-
    (   atom(Character)
    ->  char_code(Character, Code)
    ;   Code is Character
    ).

%!  display(@Term) is det.
%   Writes Term on the terminal without operators.
display(Term) :-
    write_term(user_output, Term, [ignore_ops(true)]).

%!  displayq(@Term) is det.
%   Like display/1, with quotes.
displayq(Term) :-
    write_term(Term, [ignore_ops(true), quoted(true)]).

%!  unknown(-Old, +New) is det.
%   Changes what a call of an unknown procedure does: `fail`, or `trace` for an error.
unknown(Old, New) :-
    ( current_prolog_flag(unknown, fail) -> Old = fail ; Old = trace ),
    ( New == trace -> Value = error ; Value = New ),
    set_prolog_flag(unknown, Value).
