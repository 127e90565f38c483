:- module(writef, [writef/1, writef/2, swritef/2, swritef/3, sformat/2, sformat/3]).

%!  writef(+Template) is det.
%   As writef/2, with no arguments.
writef(Template) :-
    writef(Template, []).

%!  writef(+Template, +Arguments) is det.
%   Writes Template, where %w, %d, %p, %s, %n, %r, %NL, %NR and %NC take Arguments and \n ends a line.
writef(Template, Arguments) :-
    text_to_string(Template, String),
    string_chars(String, Characters),
    writef_all(Characters, Arguments).

%!  swritef(-String, +Template) is det.
%   String is what writef/1 writes.
swritef(String, Template) :-
    swritef(String, Template, []).

%!  swritef(-String, +Template, +Arguments) is det.
%   String is what writef/2 writes.
swritef(String, Template, Arguments) :-
    with_output_to(string(String), writef(Template, Arguments)).

%!  sformat(-String, +Template) is det.
%   String is what format/1 writes.
sformat(String, Template) :-
    format(string(String), Template, []).

%!  sformat(-String, +Template, +Arguments) is det.
%   String is what format/2 writes.
sformat(String, Template, Arguments) :-
    format(string(String), Template, Arguments).

writef_all([], _).
writef_all([Character|Characters0], Arguments0) :-
    (   Character == '%',
        writef_directive(Characters0, Characters, Arguments0, Arguments)
    ->  true
    ;   Character == (\),
        writef_escape(Characters0, Characters, Code)
    ->  put_code(Code),
        Arguments = Arguments0
    ;   put_char(Character),
        Characters = Characters0,
        Arguments = Arguments0
    ),
    writef_all(Characters, Arguments).

writef_directive([w|Rest], Rest, [Term|Terms], Terms) :- write(Term).
writef_directive([d|Rest], Rest, [Term|Terms], Terms) :- write(Term).
writef_directive([p|Rest], Rest, [Term|Terms], Terms) :- print(Term).
writef_directive([s|Rest], Rest, [Text|Terms], Terms) :- format('~s', [Text]).
writef_directive([n|Rest], Rest, [Code|Terms], Terms) :- put_code(Code).
writef_directive([r|Rest], Rest, [Term, Times|Terms], Terms) :- forall(between(1, Times, _), write(Term)).
writef_directive([f|Rest], Rest, Terms, Terms) :- flush_output.
writef_directive(Characters, Rest, [Term|Terms], Terms) :-
    writef_number(Characters, [Letter|Rest], Width),
    writef_alignment(Letter, Template),
    format(atom(Text), Template, [Term, Width]),
    write(Text).

writef_alignment('L', '~w~t~*|').
writef_alignment('R', '~t~w~*|').
writef_alignment('C', '~t~w~t~*|').
writef_alignment(l, '~w~t~*|').
writef_alignment(r, '~t~w~*|').
writef_alignment(c, '~t~w~t~*|').

writef_escape([n|Rest], Rest, 0'\n).
writef_escape([l|Rest], Rest, 0'\n).
writef_escape([r|Rest], Rest, 0'\r).
writef_escape([t|Rest], Rest, 0'\t).
writef_escape([\ |Rest], Rest, 0'\\).
writef_escape(['%'|Rest], Rest, 0'%).
writef_escape(Characters, Rest, Code) :- writef_number(Characters, Rest, Code).

writef_number(Characters, Rest, Number) :-
    writef_digits(Characters, Rest, [Digit|Digits]),
    number_chars(Number, [Digit|Digits]).

writef_digits(Characters, Rest, Digits) :-
    (   Characters = [Digit|Later],
        char_type(Digit, digit(_))
    ->  Digits = [Digit|More],
        writef_digits(Later, Rest, More)
    ;   Rest = Characters,
        Digits = []
    ).
