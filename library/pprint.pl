:- module(pprint, [print_term/2]).

%!  print_term(@Term, +Options) is det.
%   Writes Term, with one argument to a line where it is too wide. Options are output(Stream),
%   right_margin(Column) and write_options(Options).
print_term(Term, Options) :-
    option(output(Stream), Options, current_output),
    option(right_margin(Margin), Options, 72),
    option(write_options(Writing), Options, [portray(true), numbervars(true), quoted(true)]),
    (   acyclic_term(Term)
    ->  pprint_term(Term, 1200, 0, layout(Stream, Margin, Writing))
    ;   write_term(Stream, Term, Writing)
    ).

pprint_term(Term, Priority, Column, Layout) :-
    Layout = layout(Stream, Margin, Writing),
    format(string(Flat), '~W', [Term, [priority(Priority)|Writing]]),
    string_length(Flat, Width),
    (   ( Column + Width =< Margin ; Column >= Margin )
    ->  write(Stream, Flat)
    ;   is_list(Term),
        Term \== []
    ->  write(Stream, '[ '),
        Inner is Column + 2,
        pprint_items(Term, Inner, Layout),
        format(Stream, '~n~*c]', [Column, 0'\s])
    ;   compound(Term),
        Term =.. [Name|Arguments],
        \+ memberchk(Name, ['.', {}]),
        \+ current_op(_, _, Name)
    ->  format(string(Opening), '~q(', [Name]),
        write(Stream, Opening),
        string_length(Opening, Indent),
        Inner is Column + Indent,
        pprint_items(Arguments, Inner, Layout),
        write(Stream, ')')
    ;   write(Stream, Flat)
    ).

pprint_items([Item|Items], Column, Layout) :-
    pprint_term(Item, 999, Column, Layout),
    (   Items == []
    ->  true
    ;   arg(1, Layout, Stream),
        format(Stream, ',~n~*c', [Column, 0'\s]),
        pprint_items(Items, Column, Layout)
    ).
