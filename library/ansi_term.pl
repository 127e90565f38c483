:- module(ansi_term, [ansi_format/3]).

%!  ansi_format(+Styles, +Template, +Arguments) is det.
%   Like format/2. On a terminal the text has the Styles: `bold`, `underline`, fg(Colour), bg(Colour) and so on.
ansi_format(Given, Template, Arguments) :-
    current_output(Output),
    (   stream_property(Output, tty(true)),
        \+ getenv('NO_COLOR', _)
    ->  flatten([Given], Styles),
        convlist(ansi_code, Styles, Codes),
        atomic_list_concat(Codes, ;, Sequence),
        setup_call_cleanup(format('\e[~wm', [Sequence]), format(Template, Arguments), format('\e[0m'))
    ;   format(Template, Arguments)
    ).

ansi_code(Style, Code) :-
    (   Style =.. [Layer, Colour],
        memberchk(Layer-Base, [fg-30, bg-40, hfg-90, hbg-100])
    ->  nth0(Offset, [black, red, green, yellow, blue, magenta, cyan, white, _, default], Known),
        Known == Colour,
        Code is Base + Offset
    ;   memberchk(Style-Code,
                  [reset-0, bold-1, faint-2, italic-3, underline-4, negative-7, conceal-8, crossed_out-9])
    ).
