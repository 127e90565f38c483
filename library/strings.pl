:- module(strings,
          [ string_lines/2, atomics_to_string/3, text_concat/3, atomic_concat/3, dedent_lines/3,
            indent_lines/3, indent_lines/4, interpolate_string/4
          ]).

:- meta_predicate indent_lines(1, +, +, -), interpolate_string(:, -, +, +).

%!  string_lines(?String, ?Lines) is det.
%   String is Lines, each ended by a newline. In String, the last newline may be missing.
string_lines(String, Lines) :-
    (   var(String)
    ->  append(Lines, [''], Parts),
        atomics_to_string(Parts, '\n', String)
    ;   split_string(String, '\n', '', Parts),
        (   append(Ended, [Last], Parts),
            string_length(Last, 0)
        ->  Lines = Ended
        ;   Lines = Parts
        )
    ).

%!  atomics_to_string(+Parts, +Separator, -String) is det.
%   Joins atoms, numbers and strings into a string, with Separator between them.
atomics_to_string(Parts, Separator, String) :-
    atomic_list_concat(Parts, Separator, Atom),
    atom_string(Atom, String).

%!  text_concat(?Start, ?End, ?Whole) is nondet.
%   Like string_concat/3 if any argument is a string, and otherwise like atom_concat/3.
text_concat(Start, End, Whole) :-
    (   member(Text, [Start, End, Whole]),
        string(Text)
    ->  string_concat(Start, End, Whole)
    ;   atom_concat(Start, End, Whole)
    ).

%!  atomic_concat(+Start, +End, -Atom) is det.
%   Joins two atoms, numbers or strings into an atom.
atomic_concat(Start, End, Atom) :-
    atomic_list_concat([Start, End], Atom).

%!  dedent_lines(+Text, -String, +Options) is det.
%   Removes the margin that all lines share, and empties those that have nothing else. The margin is made
%   of chars(Text), by default spaces and tabs. With tab(Width), its tabs count as spaces.
dedent_lines(Text, String, Options) :-
    option(chars(Blanks), Options, " \t"),
    option(tab(Width), Options, 0),
    string_chars(Blanks, Allowed),
    split_string(Text, "\n", "", Lines),
    maplist(strings_split_margin(Allowed, Width), Lines, Parts),
    findall(Margin, member(Margin-[_|_], Parts), Margins),
    (   Margins = [First|Others]
    ->  foldl(strings_shared_start, Others, First, Shared)
    ;   Shared = []
    ),
    maplist(strings_without(Shared), Parts, Dedented),
    atomics_to_string(Dedented, '\n', String).

strings_split_margin(Allowed, Width, Line, Margin-Rest) :-
    string_chars(Line, Characters),
    strings_margin(Characters, Allowed, Width, 0, Margin, Rest).

strings_margin(Characters, Allowed, Width, Column, Margin, Rest) :-
    (   Characters = [First|Others],
        memberchk(First, Allowed)
    ->  Next is Column + 1,
        (   First == '\t',
            Width > 0
        ->  Margin = [' '|More],
            ( Next mod Width =:= 0 -> Left = Others ; Left = Characters )
        ;   Margin-Left = [First|More]-Others
        ),
        strings_margin(Left, Allowed, Width, Next, More, Rest)
    ;   Margin-Rest = []-Characters
    ).

strings_shared_start(Left, Right, Shared) :-
    (   Left-Right = [First|Lefts]-[First|Rights]
    ->  Shared = [First|More],
        strings_shared_start(Lefts, Rights, More)
    ;   Shared = []
    ).

strings_without(Shared, Margin-Rest, Line) :-
    (   Rest == []
    ->  Line = ""
    ;   append(Shared, Kept, Margin),
        append(Kept, Rest, Characters),
        string_chars(Line, Characters)
    ).

%!  indent_lines(+Prefix, +Text, -String) is det.
%   Puts Prefix before each line that is not blank.
indent_lines(Prefix, Text, String) :-
    indent_lines(strings_is_not_blank, Prefix, Text, String).

strings_is_not_blank(Line) :-
    \+ split_string(Line, "", " \t", [""]).

%!  indent_lines(:Filter, +Prefix, +Text, -String) is det.
%   Puts Prefix before each line for which Filter succeeds.
indent_lines(Filter, Prefix, Text, String) :-
    string_lines(Text, Lines),
    maplist(strings_indent(Filter, Prefix), Lines, Indented),
    (   sub_string(Text, _, _, 0, "\n")
    ->  string_lines(String, Indented)
    ;   atomics_to_string(Indented, '\n', String)
    ).

strings_indent(Filter, Prefix, Line, Indented) :-
    (   call(Filter, Line)
    ->  string_concat(Prefix, Line, Indented)
    ;   Indented = Line
    ).

%!  interpolate_string(:Template, -String, +Bindings, +Options) is det.
%   Replaces `{Name}` by its value among the Name = Value pairs, and `{Name,Default}` by that or Default.
%   With the option goals(true), `@{Goal}` is replaced by what Goal writes.
interpolate_string(Qualified, String, Bindings, Options) :-
    strip_module(Qualified, Module, Template),
    string_codes(Template, Codes),
    option(goals(RunsGoals), Options, false),
    with_output_to(string(String), strings_fill(Codes, RunsGoals, Module, Bindings)).

strings_fill([], _, _, _).
strings_fill([Code|Codes], RunsGoals, Module, Bindings) :-
    (   Code == 0'{,
        strings_field(Name, Default, Codes, Rest)
    ->  (   ( memberchk(Name = Value, Bindings) ; Default = default(Value) )
        ->  write(Value)
        ;   existence_error(template_var, Name)
        )
    ;   RunsGoals == true,
        strings_goal(Text, [Code|Codes], Rest)
    ->  term_string(Goal, Text, [variable_names(Names)]),
        intersection(Names, Bindings, _),
        ignore(Module:Goal)
    ;   put_code(Code),
        Rest = Codes
    ),
    strings_fill(Rest, RunsGoals, Module, Bindings).

strings_field(Name, Default) -->
    prolog_var_name(Name),
    (   ","
    ->  string_without("}", Codes),
        { string_codes(Text, Codes), Default = default(Text) }
    ;   { Default = none }
    ),
    "}".

strings_goal(Text) -->
    "@{",
    string_without("}", Codes),
    "}",
    { string_codes(Text, Codes) }.
