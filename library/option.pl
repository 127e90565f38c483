:- module(option, [option/2, option/3, select_option/3, select_option/4, merge_options/3]).

% An option is Name(Value) or Name = Value. The first with a name counts.

%!  option(?Option, +Options) is semidet.
%   Option is in Options.
option(Option, Options) :-
    select_option(Option, Options, _).

%!  option(?Option, +Options, +Default) is semidet.
%   Like option/2, but the value is Default if Options has none.
option(Option, Options, Default) :-
    select_option(Option, Options, _, Default).

%!  select_option(?Option, +Options, -Others) is semidet.
%   Like option/2, and Others has the rest.
select_option(Option, Options, Others) :-
    option_named_like(Option, Options, Found, Others),
    Option = Found.

%!  select_option(?Option, +Options, -Others, +Default) is semidet.
%   Like option/3, and Others has the rest.
select_option(Option, Options, Others, Default) :-
    (   option_named_like(Option, Options, Found, Rest)
    ->  Option-Others = Found-Rest
    ;   arg(1, Option, Default),
        Others = Options
    ).

%!  merge_options(+New, +Old, -Merged) is det.
%   Merged has New, and those of Old whose names are not in New, sorted.
merge_options(New, Old, Merged) :-
    findall(Option,
            (   member(Given, New),
                option_canonical(Given, Option)
            ;   member(Given, Old),
                option_canonical(Given, Option),
                \+ option_named_like(Option, New, _, _)
            ),
            Options),
    sort(Options, Merged).

option_named_like(Option, Options, Found, Others) :-
    must_be(list, Options),
    functor(Option, Name, Arity),
    select(Given, Options, Others),
    option_canonical(Given, Found),
    functor(Found, Name, Arity),
    !.

option_canonical(Given, Option) :-
    (   Given = (Name = Value)
    ->  Option =.. [Name, Value]
    ;   Option = Given
    ).
