:- module(dcg_basics,
          [ string//1, string_without//2, remainder//1, eos//0, eol//0, white//0, whites//0, blank//0,
            blanks//0, blanks_to_nl//0, nonblank//1, nonblanks//1, alpha_to_lower//1, digit//1,
            digits//1, integer//1, float//1, number//1, xdigit//1, xdigits//1, xinteger//1, atom//1,
            csym//1, csymf//1, prolog_var_name//1
          ]).

% Nonterminals over character codes. Those that read a run of codes take the longest one.

%!  string(-Codes)// is nondet.
%   Any codes, the fewest first.
string([]) --> [].
string([Code|Codes]) --> [Code], string(Codes).

%!  string_without(+Stops, -Codes)// is det.
%   The codes up to one of Stops, which is a string or a list of codes.
string_without(Stops, Codes) -->
    { string(Stops) -> string_codes(Stops, StopCodes) ; StopCodes = Stops },
    basics_until(StopCodes, Codes).

basics_until(Stops, [Code|Codes]) --> [Code], { \+ memberchk(Code, Stops) }, !, basics_until(Stops, Codes).
basics_until(_, []) --> [].

%!  remainder(-Rest)// is det.
%   All that is left.
remainder(Rest, Rest, []).

%!  eos// is semidet.
%   The end of the input.
eos([], []).

%!  eol// is semidet.
%   The end of a line or of the input.
eol --> ( [0'\n] -> [] ; [0'\r, 0'\n] -> [] ; eos ).

%!  white// is semidet.
%   A space or a tab.
white --> basics_code(white, _).

%!  whites// is det.
%   Any spaces and tabs.
whites --> basics_run(white, _).

%!  blank// is semidet.
%   One character of white space, which may end a line.
blank --> basics_code(space, _).

%!  blanks// is det.
%   Any white space.
blanks --> basics_run(space, _).

%!  blanks_to_nl// is semidet.
%   White space up to and with the end of the line, or up to the end of the input.
blanks_to_nl --> ( [0'\n] -> [] ; blank -> blanks_to_nl ; eos ).

%!  nonblank(-Code)// is semidet.
%   A visible character.
nonblank(Code) --> [Code], { code_type(Code, graph) }.

%!  nonblanks(-Codes)// is det.
%   Any visible characters.
nonblanks(Codes) --> basics_run(graph, Codes).

%!  alpha_to_lower(?Lower)// is semidet.
%   A letter, which is Lower in lower case.
alpha_to_lower(Lower) -->
    [Code],
    (   { var(Code) }
    ->  { Code = Lower }
    ;   { code_type(Code, alpha), code_type(Lower, to_lower(Code)) }
    ).

%!  digit(?Code)// is semidet.
%   A decimal digit.
digit(Code) --> [Code], { code_type(Code, digit) }.

%!  digits(?Codes)// is det.
%   Any decimal digits.
digits([Code|Codes]) --> digit(Code), !, digits(Codes).
digits([]) --> [].

%!  integer(?Integer)// is semidet.
%   Digits, with or without a sign. Writes Integer if it is bound.
integer(Integer) -->
    (   { nonvar(Integer) }
    ->  { must_be(integer, Integer) },
        atom(Integer)
    ;   basics_signed(Codes),
        { number_codes(Integer, Codes) }
    ).

%!  float(?Float)// is semidet.
%   Like number//1, but the value is a float.
float(Float) -->
    (   { nonvar(Float) }
    ->  { must_be(float, Float) },
        atom(Float)
    ;   number(Number),
        { Float is float(Number) }
    ).

%!  number(?Number)// is semidet.
%   An integer, with or without a fraction and an exponent. Writes Number if it is bound.
number(Number) -->
    (   { nonvar(Number) }
    ->  { must_be(number, Number) },
        atom(Number)
    ;   basics_signed(Whole),
        basics_fraction(Fraction),
        basics_exponent(Exponent),
        { basics_number(Whole, Fraction, Exponent, Number) }
    ).

basics_signed(Codes) -->
    ( [0'-] -> { Codes = [0'-, First|Rest] } ; ( [0'+] -> [] ; [] ), { Codes = [First|Rest] } ),
    digits([First|Rest]).

basics_fraction([0'., First|Rest]) --> [0'.], digits([First|Rest]), !.
basics_fraction([]) --> [].

basics_exponent([0'e|Codes]) --> ( [0'e] ; [0'E] ), basics_signed(Codes), !.
basics_exponent([]) --> [].

basics_number(Whole, Fraction, Exponent, Number) :-
    (   Fraction == [],
        Exponent \== []
    ->  append([Whole, [0'., 0'0], Exponent], Codes)
    ;   append([Whole, Fraction, Exponent], Codes)
    ),
    number_codes(Number, Codes).

%!  xdigit(-Weight)// is semidet.
%   A hexadecimal digit, whose value is Weight.
xdigit(Weight) --> [Code], { code_type(Code, xdigit(Weight)) }.

%!  xdigits(-Weights)// is det.
%   Any hexadecimal digits.
xdigits([Weight|Weights]) --> xdigit(Weight), !, xdigits(Weights).
xdigits([]) --> [].

%!  xinteger(?Integer)// is semidet.
%   An integer in hexadecimal. Writes Integer if it is bound.
xinteger(Integer) -->
    (   { integer(Integer) }
    ->  { format(atom(Text), '~16r', [Integer]) },
        atom(Text)
    ;   xdigit(First),
        basics_hexadecimal(First, Integer)
    ).

basics_hexadecimal(Value0, Value) -->
    (   xdigit(Weight)
    ->  { Value1 is 16 * Value0 + Weight },
        basics_hexadecimal(Value1, Value)
    ;   { Value = Value0 }
    ).

%!  atom(+Atomic)// is semidet.
%   The text of Atomic.
atom(Atomic, Codes, Rest) :-
    nonvar(Atomic),
    name(Atomic, Text),
    append(Text, Rest, Codes).

%!  csym(?Code)// is semidet.
%   A letter, a digit or an underscore.
csym(Code) --> basics_code(csym, Code).

%!  csymf(?Code)// is semidet.
%   A letter or an underscore.
csymf(Code) --> basics_code(csymf, Code).

%!  prolog_var_name(-Name)// is semidet.
%   The name of a variable, as an atom.
prolog_var_name(Name) -->
    basics_code(prolog_var_start, First),
    basics_run(prolog_identifier_continue, Rest),
    { atom_codes(Name, [First|Rest]) }.

% A code that is still unbound does not match, so that blanks//0 writes nothing.
basics_code(Type, Code) --> [Code], { nonvar(Code), code_type(Code, Type) }.

basics_run(Type, [Code|Codes]) --> basics_code(Type, Code), !, basics_run(Type, Codes).
basics_run(_, []) --> [].
