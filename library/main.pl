:- module(main, [main/0, argv_options/3]).

:- meta_predicate argv_options(:, -, -).

%!  main is semidet.
%   Calls the program's main/1 with the list of command-line arguments.

main :-
    current_prolog_flag(argv, Arguments),
    main(Arguments).

%!  argv_options(:Words, -Positional, -Options) is det.
%   Takes `--name=value`, `--name`, `--no-name` and `-abc` out of Words as name(Value) terms. If the program has
%   opt_type(Flag, Name, Type) facts, only those flags are allowed, and all but Booleans take a value.
argv_options(Qualified, Positional, Options) :-
    strip_module(Qualified, Module, Words),
    findall(flag(Flag, Name, Type), '$call_hook'(Module:opt_type(Flag, Name, Type)), Declared),
    main_words(Words, Declared, Positional, Options).

main_words([], _, [], []).
main_words([Word|Words], Declared, Positional, Options) :-
    (   Word == (--)
    ->  Positional-Options = Words-[]
    ;   main_flags(Word, Flags)
    ->  foldl(main_option(Declared), Flags, Found, Words, Rest),
        append(Found, Others, Options),
        main_words(Rest, Declared, Positional, Others)
    ;   Positional = [Word|Others],
        main_words(Words, Declared, Others, Options)
    ).

% Each flag is paired with the text of its value, which is unbound if the word has none.
main_flags(Word, Flags) :-
    (   atom_concat(--, Long, Word)
    ->  (   sub_atom(Long, Before, 1, After, =)
        ->  sub_atom(Long, 0, Before, _, Dashed),
            sub_atom(Long, _, After, 0, Text)
        ;   atom_concat('no-', Dashed, Long)
        ->  Text = false
        ;   Dashed = Long
        ),
        atomic_list_concat(Parts, -, Dashed),
        atomic_list_concat(Parts, '_', Flag),
        Flags = [Flag-Text]
    ;   atom_chars(Word, [-, First|Letters]),
        char_type(First, csymf),
        pairs_keys(Flags, [First|Letters])
    ).

main_option(Declared, Flag-Text, Option, Words, Rest) :-
    (   Declared == []
    ->  Name-Type = Flag-any
    ;   memberchk(flag(Flag, Name, Type), Declared)
    ->  true
    ;   existence_error(option, Flag)
    ),
    (   ( nonvar(Text) ; memberchk(Type, [any, boolean]), Text = true ; Type = boolean(Text) )
    ->  Rest = Words
    ;   Words = [Text|Rest]
    ->  true
    ;   existence_error(value_of_option, Flag)
    ),
    main_value(Type, Text, Value),
    Option =.. [Name, Value].

main_value(Type, Text, Value) :-
    (   Type == string
    ->  atom_string(Text, Value)
    ;   Type == term
    ->  term_to_atom(Value, Text)
    ;   memberchk(Type, [atom, file, file(_), boolean(_)])
    ->  Value = Text
    ;   ( atom_number(Text, Number) -> Read = Number ; Read = Text ),
        ( Type == float, number(Read) -> Value is float(Read) ; Value = Read ),
        ( Type == natural -> must_be(positive_integer, Value) ; must_be(Type, Value) )
    ).
