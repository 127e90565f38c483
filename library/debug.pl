:- module(debug,
          [ debug/1, nodebug/1, debugging/1, debugging/2, debug/3, list_debug_topics/0, list_debug_topics/1,
            debug_message_context/1, assertion/1
          ]).

:- meta_predicate assertion(0).

:- dynamic debug_topic/2.           % Topic, the streams that it is written to
:- dynamic debug_context/1.
:- dynamic '$assertion_failed'/2.   % plunit takes over the failures within a test

%!  debug(+Topic) is det.
%   Turns on the messages of every topic that unifies with Topic. `Topic > Output` sends them to a stream,
%   or appends them to a file.
debug(Request) :-
    (   debug_redirection(Request, Topic, Output)
    ->  debug_stream(Output, Stream)
    ;   Topic-Stream = Request-user_error
    ),
    (   debug_topic(Known, _),
        Known =@= Topic
    ->  true
    ;   assertz(debug_topic(Topic, []))
    ),
    debug_change(Topic, add(Stream)).

%!  nodebug(+Topic) is det.
%   Turns off the messages of every topic that unifies with Topic, or with `Topic > Output` just those.
nodebug(Request) :-
    (   debug_redirection(Request, Topic, Output)
    ->  forall(debug_open_stream(Output, Stream), debug_change(Topic, remove(Stream)))
    ;   debug_change(Request, clear)
    ).

debug_redirection(Request, Topic, Output) :-
    nonvar(Request),
    Request = (Topic > Output).

debug_stream(Output, Stream) :-
    (   debug_open_stream(Output, Stream)
    ->  true
    ;   open(Output, append, Stream)
    ).

debug_open_stream(Output, Stream) :-
    (   is_stream(Output)
    ->  Stream = Output
    ;   absolute_file_name(Output, Path),
        stream_property(Stream, file_name(File)),
        stream_property(Stream, mode(append)),
        absolute_file_name(File, Path)
    ).

debug_change(Pattern, Change) :-
    forall(( clause(debug_topic(Topic, Old), true, Reference), \+ Topic \= Pattern ),
           ( erase(Reference), debug_streams(Change, Old, New), assertz(debug_topic(Topic, New)) )).

debug_streams(add(Stream), Old, New) :-
    union(Old, [Stream], New).
debug_streams(remove(Stream), Old, New) :-
    delete(Old, Stream, New).
debug_streams(clear, _, []).

%!  debugging(?Topic) is nondet.
%   The messages of Topic are on.
debugging(Topic) :-
    debugging(Topic, true).

%!  debugging(?Topic, ?IsOn) is nondet.
%   Topic has been given to debug/1, and IsOn is `true` or `false`.
debugging(Topic, IsOn) :-
    (   ground(Topic)
    ->  once(debug_topic(Topic, Streams))
    ;   debug_topic(Topic, Streams)
    ),
    (   Streams == []
    ->  IsOn = false
    ;   IsOn = true
    ).

%!  debug(+Topic, +Format, +Arguments) is det.
%   If Topic is on, writes a line as format/2 does, unless prolog:debug_print_hook/3 succeeds.
debug(Topic, Format, Arguments) :-
    (   \+ debug_topic(Topic, [_|_])
    ->  true
    ;   '$call_hook'(prolog:debug_print_hook(Topic, Format, Arguments))
    ->  true
    ;   with_output_to(string(Line),
                       ( forall(debug_context(Part), debug_prefix(Part)), format(Format, Arguments) )),
        forall(distinct(Stream, ( debug_topic(Topic, Streams), member(Stream, Streams) )),
               ( format(Stream, '% ~w~n', [Line]), flush_output(Stream) ))
    ).

% The one thread that a program has goes without saying.
debug_prefix(thread).
debug_prefix(time) :-
    debug_prefix(time('%T.%3f')).
debug_prefix(time(Format)) :-
    get_time(Now),
    format_time(current_output, Format, Now),
    write(' ').

%!  debug_message_context(+Change) is det.
%   With `+Part` starts each message with Part, and with `-Part` no longer: `time`, time(Format) or `thread`.
debug_message_context(Change) :-
    must_be(nonvar, Change),
    (   Change = -Part
    ->  retractall(debug_context(Part))
    ;   Change = +Part,
        memberchk(Part, [time, time(_), thread])
    ->  retractall(debug_context(Part)),
        assertz(debug_context(Part))
    ;   domain_error(debug_message_context, Change)
    ).

%!  list_debug_topics is det.
%   Reports the topics that debug/1 has been given, and where each is written.
list_debug_topics :-
    list_debug_topics([]).

%!  list_debug_topics(+Options) is det.
%   Like list_debug_topics/0, for those that fit active(Boolean), output(Stream) and search(Text).
list_debug_topics(Options) :-
    must_be(list, Options),
    forall(( debug_topic(Topic, Streams), forall(member(Option, Options), debug_fits(Option, Topic, Streams)) ),
           (   Streams == []
           ->  format(user_error, '% ~q is off~n', [Topic])
           ;   format(user_error, '% ~q is written to ~q~n', [Topic, Streams])
           )).

debug_fits(Option, Topic, Streams) :-
    (   Option = active(IsOn)
    ->  ( Streams == [] -> IsOn = false ; IsOn = true )
    ;   Option = output(Stream)
    ->  memberchk(Stream, Streams)
    ;   Option = search(Text)
    ->  term_to_atom(Topic, Written),
        sub_atom_icasechk(Written, _, Text)
    ;   true
    ).

%!  assertion(:Goal) is det.
%   Raises assertion_error(Reason, Goal) if Goal fails or raises Reason, unless prolog:assertion_failed/2
%   succeeds for them. Keeps no bindings.
assertion(Goal) :-
    (   \+ catch(Goal, Ball, debug_violation(Ball, Goal))
    ->  debug_violation(fail, Goal)
    ;   true
    ).

debug_violation(Reason, Qualified) :-
    strip_module(Qualified, Module, Goal),
    (   memberchk(Reason, [time_limit_exceeded, '$aborted'])
    ->  throw(Reason)
    ;   ( '$assertion_failed'(Reason, Goal) ; '$call_hook'(prolog:assertion_failed(Reason, Module:Goal)) )
    ->  true
    ;   throw(error(assertion_error(Reason, Module:Goal), _))
    ).
