:- module(debug, [debug/1, nodebug/1, debugging/1, debug/3, assertion/1, debugging/2, list_debug_topics/0]).

:- meta_predicate assertion(0).
:- dynamic debug_topic/1.

%!  debug(+Topic) is det.
%   Turns on the messages of every topic that unifies with Topic.
debug(Topic) :-
    assertz(debug_topic(Topic)).

%!  nodebug(+Topic) is det.
%   Turns off the messages of every topic that unifies with Topic.
nodebug(Topic) :-
    retractall(debug_topic(Topic)).

%!  debugging(?Topic) is semidet.
%   The messages of Topic are on.
debugging(Topic) :-
    once(debug_topic(Topic)).

%!  debug(+Topic, +Format, +Arguments) is det.
%   Writes a line on standard error as format/2 does, if Topic is on.
debug(Topic, Format, Arguments) :-
    (   \+ debug_topic(Topic)
    ->  true
    ;   format(atom(Message), Format, Arguments),
        format(user_error, '% ~w~n', [Message])
    ).

%!  assertion(:Goal) is det.
%   Raises assertion_failed(Goal) if Goal fails or raises an error. Keeps no bindings.
assertion(Goal) :-
    (   \+ catch(Goal, error(_, _), fail)
    ->  throw(error(assertion_failed(Goal), _))
    ;   true
    ).

%!  debugging(+Topic, -IsOn) is det.
%   IsOn is `true` if the messages of Topic are on, and else `false`.
debugging(Topic, IsOn) :-
    (   debugging(Topic)
    ->  IsOn = true
    ;   IsOn = false
    ).

%!  list_debug_topics is det.
%   Writes the topics that are on.
list_debug_topics :-
    forall(distinct(debug_topic(Topic)), format('~q~n', [Topic])).
