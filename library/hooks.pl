:- module(hooks,
          [ at_halt/1, print_message/2, print_message_lines/3, '$run_halt_hooks'/0, '$no_matching_rule'/1,
            '$call_hook'/1, '$message_is_taken'/3, message_to_string/2
          ]).

:- dynamic hooks_at_halt/1, hooks_is_in_message_hook/0.
:- meta_predicate at_halt(0).

%!  at_halt(:Goal) is det.
%   Has the command run Goal once before it exits. The latest goal runs first.
at_halt(Goal) :-
    must_be(callable, Goal),
    asserta(hooks_at_halt(Goal)).

'$run_halt_hooks' :-
    forall(retract(hooks_at_halt(Goal)), ignore(catch(Goal, Ball, print_message(warning, Ball)))).

%!  print_message(+Kind, +Message) is det.
%   Reports an error term, format(Format, Arguments) or what prolog:message//1 makes of Message, as an
%   `error`, a `warning` or `informational`, unless the program's message_hook/3 succeeds for it.
print_message(Kind, Message) :-
    hooks_translate(Message, Lines, Shown),
    (   '$message_is_taken'(Message, Kind, Lines)
    ->  true
    ;   '$print_message'(Kind, Shown)
    ).

%!  message_to_string(+Message, -Text) is det.
%   Text is what print_message/2 would say, without the kind.
message_to_string(Message, Text) :-
    hooks_translate(Message, _, Shown),
    message_to_text(Shown, Text).

hooks_translate(Message, Lines, Shown) :-
    (   (   '$call_hook'(prolog:message(Message, Lines, []))
        ;   subsumes_term(error(_, _), Message),
            arg(1, Message, Formal),
            '$call_hook'(prolog:error_message(Formal, Lines, []))
        )
    ->  with_output_to(string(Text), hooks_write_lines(Lines, '')),
        Shown = format('~w', [Text])
    ;   Shown = Message
    ).

% The messages that the hook itself causes are printed.
'$message_is_taken'(Message, Kind, Lines) :-
    predicate_property(message_hook(_, _, _), defined),
    \+ hooks_is_in_message_hook,
    hooks_lines(Message, Lines),
    setup_call_cleanup(assertz(hooks_is_in_message_hook),
                       once(message_hook(Message, Kind, Lines)),
                       retractall(hooks_is_in_message_hook)).

% Fails if the program does not define the hook.
'$call_hook'(Goal) :-
    predicate_property(Goal, defined),
    call(Goal).

hooks_lines(Message, Lines) :-
    (   nonvar(Lines)
    ->  true
    ;   subsumes_term(format(_, _), Message)
    ->  Message = format(Format, Arguments),
        Lines = [Format-Arguments]
    ;   message_to_text(Message, Text),
        Lines = ['~w'-[Text]]
    ).

%!  print_message_lines(+Stream, +Prefix, +Lines) is det.
%   Writes a message's lines, each after the format Prefix. An element is Format-Arguments, Format or `nl`.
print_message_lines(Stream, Prefix, Lines) :-
    (   Prefix = kind(Kind)
    ->  format(atom(Start), '~w: ', [Kind])
    ;   format(atom(Start), Prefix, [])
    ),
    with_output_to(string(Text), hooks_write_lines(Lines, Start)),
    format(Stream, '~w~w~n', [Start, Text]).

hooks_write_lines(Lines, Start) :-
    forall(member(Element, Lines), hooks_write(Element, Start)).

hooks_write(Element, Start) :-
    (   Element == nl
    ->  nl,
        write(Start)
    ;   ( Element = Format-Arguments ; Element = ansi(_, Format, Arguments) )
    ->  format(Format, Arguments)
    ;   ( Element == flush ; Element == at_same_line )
    ->  true
    ;   format(Element)
    ).

% The body of the clause that follows a predicate's `=>` rules.
'$no_matching_rule'(Goal) :-
    functor(Goal, Name, Arity),
    throw(error(existence_error(matching_rule, Goal), context(Name/Arity, _))).
