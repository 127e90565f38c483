:- module(readln, [readln/1, readln/2]).

%!  readln(-Tokens) is det.
%   Reads a line as a list of words, numbers and single marks.
readln(Tokens) :-
    readln(Tokens, _).

%!  readln(-Tokens, -Last) is det.
%   Like readln/1. Last is the code of the newline, or `end_of_file`.
readln(Tokens, Last) :-
    read_string(current_input, '\n', '', Separator, Line),
    ( Separator == -1 -> Last = end_of_file ; Last = Separator ),
    string_codes(Line, Codes),
    phrase(readln_tokens(Found), Codes),
    Tokens = Found.

readln_tokens(Tokens) -->
    blanks,
    (   readln_token(Codes)
    ->  { name(Token, Codes), Tokens = [Token|Others] },
        readln_tokens(Others)
    ;   { Tokens = [] }
    ).

readln_token(Codes) -->
    digits([First|Whole]),
    ".",
    digits([Tenth|Fraction]),
    { append([First|Whole], [0'., Tenth|Fraction], Codes) }.
readln_token([Code|Codes]) -->
    [Code],
    (   { code_type(Code, csym) }
    ->  readln_word(Codes)
    ;   { Codes = [] }
    ).

readln_word([Code|Codes]) --> [Code], { code_type(Code, csym) }, !, readln_word(Codes).
readln_word([]) --> [].
