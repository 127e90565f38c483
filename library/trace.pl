:- module(trace, [trace/0, notrace/0, tracing/0, debug/0, nodebug/0, spy/1, nospy/1, nospyall/0, leash/1,
                  '$wants_tracer'/2, '$trace_query'/1, '$draw_query'/1]).

% A four-port tracer. It interprets the program's clauses on one path, so compiled code pays nothing for it.
% The mode is off, leap (stop at spy points), skip(Depth) (stop on leaving that box), creep, or draw
% (tell search_tree/2 of each step).

:- dynamic tracer_mode/1, tracer_spied/2, tracer_unleashed/0, tracer_has_stopped/0.

tracer_mode(off).

%!  trace is det.
%   Stops at each call, exit, redo and failure of the goals that follow.

trace :- tracer_set_mode(creep).

%!  notrace is det.
%   Stops tracing. Spy points stay.

notrace :-
    (   tracer_spied(_, _)
    ->  tracer_set_mode(leap)
    ;   tracer_set_mode(off)
    ).

%!  tracing is semidet.
%   The tracer stops at every port.

tracing :- tracer_mode(creep).

%!  debug is det.
%   Runs the queries that follow under the tracer, which stops at spy points only.

debug :- tracer_set_mode(leap).

%!  nodebug is det.
%   Runs the queries that follow at full speed, ignoring spy points.

nodebug :- tracer_set_mode(off).

%!  spy(+Predicate) is det.
%   Starts tracing whenever Predicate, a Name or Name/Arity, is reached.

spy(Predicate) :-
    tracer_name_arity(Predicate, Name, Arity),
    assertz(tracer_spied(Name, Arity)),
    (   tracer_mode(off)
    ->  debug
    ;   true
    ).

%!  nospy(+Predicate) is det.
%   Removes the spy points on Predicate.

nospy(Predicate) :-
    tracer_name_arity(Predicate, Name, Arity),
    retractall(tracer_spied(Name, Arity)).

%!  nospyall is det.
%   Removes every spy point.

nospyall :- retractall(tracer_spied(_, _)).

%!  leash(+Ports) is det.
%   With `-all` or `none` the tracer prints ports without waiting for a key; `+all` or `full` undoes that.

leash(Ports) :-
    (   ( Ports == -all ; Ports == none )
    ->  assertz(tracer_unleashed)
    ;   ( Ports == +all ; Ports == full )
    ->  retractall(tracer_unleashed)
    ;   throw(error(domain_error(leash, Ports), context(leash/1, _)))
    ).

tracer_name_arity(Predicate, Name, Arity) :-
    (   var(Predicate)
    ->  throw(error(instantiation_error, _))
    ;   atom(Predicate)
    ->  Name = Predicate
    ;   Predicate = Name/Arity, atom(Name)
    ->  true
    ;   throw(error(type_error(predicate_indicator, Predicate), _))
    ).

tracer_set_mode(Mode) :-
    retractall(tracer_mode(_)),
    assertz(tracer_mode(Mode)).

% The system's ways in. A directive that only declares something is never traced.

'$wants_tracer'(Origin, Goal) :-
    ( tracer_mode(creep) ; tracer_mode(leap) ), !,
    \+ tracer_hidden(Goal),
    (   Origin == query
    ;   '$called'(Goal, Called),
        ( '$program_predicate'(Called) ; Called = (_, _) ; Called = (_ ; _) ; tracer_inside(Called, _, _) )
    ), !.

'$trace_query'(Query) :-
    tracer_mode(Mode),
    retractall(tracer_has_stopped),
    call_cleanup(tracer_body(Query, 1), tracer_restore(Mode)).

'$draw_query'(Query) :-
    tracer_mode(Mode),
    setup_call_cleanup(tracer_set_mode(draw), tracer_body(Query, 1), tracer_set_mode(Mode)),
    '$tree_node'(answer).

% Tracing that a query has both turned on and used, or that a key changed, ends with the query.
tracer_restore(Before) :-
    (   ( tracer_mode(off) ; \+ tracer_has_stopped )
    ->  true
    ;   Before == off
    ->  notrace
    ;   tracer_set_mode(Before)
    ).

% Solves a body to which cuts are local.
tracer_body(Body, Depth) :- tracer_after_cut([Body], Depth).

tracer_after_cut(Goals, Depth) :-
    tracer_goals(Goals, Depth, Stop),
    (   Stop = cut(Rest)
    ->  !,
        tracer_after_cut(Rest, Depth)
    ;   true
    ).

% Solves goals up to the first cut. The caller does the cutting, since the choices are its own.
tracer_goals([], _, done).
tracer_goals([Goal|Goals], Depth, Stop) :-
    (   var(Goal)
    ->  throw(error(instantiation_error, _))
    ;   '$called'(Goal, Called),
        tracer_step(Called, Goals, Depth, Stop)
    ).

tracer_step(!, Goals, _, Stop) :- !,
    tracer_note(!),
    Stop = cut(Goals).
tracer_step((First, Second), Goals, Depth, Stop) :- !,
    tracer_goals([First, Second|Goals], Depth, Stop).
tracer_step((Either ; Or), Goals, Depth, Stop) :- !,
    tracer_branch(Either, Or, Depth, Taken),
    tracer_goals([Taken|Goals], Depth, Stop).
tracer_step(Goal, Goals, Depth, Stop) :-
    (   ( Goal = (_ -> _) ; Goal = (_ *-> _) )
    ->  tracer_branch(Goal, fail, Depth, Taken),
        tracer_goals([Taken|Goals], Depth, Stop)
    ;   tracer_mode(Mode),
        tracer_goal(Mode, Goal, Depth),
        tracer_goals(Goals, Depth, Stop)
    ).

tracer_goal(Mode, Goal, _) :-
    tracer_hidden(Goal), !,
    (   Mode == draw, Goal \== halt
    ->  true
    ;   call(Goal)
    ).
tracer_goal(off, Goal, Depth) :- !,
    (   '$program_predicate'(Goal), \+ '$leads_to_trace'(Goal)
    ->  call(Goal)
    ;   tracer_reduce(Goal, Depth)
    ).
tracer_goal(draw, Goal, Depth) :- !,
    '$tree_node'(call(Goal)),
    tracer_reduce(Goal, Depth).
tracer_goal(_, Goal, Depth) :-
    tracer_box(Goal, Depth).

tracer_note(Event) :-
    (   tracer_mode(draw)
    ->  '$tree_node'(Event)
    ;   true
    ).

tracer_branch(Either, Or, Depth, Taken) :-
    (   nonvar(Either), Either = (If -> Then)
    ->  ( tracer_body(If, Depth) -> Taken = Then ; Taken = Or )
    ;   nonvar(Either), Either = (If *-> Then)
    ->  ( tracer_body(If, Depth) *-> Taken = Then ; Taken = Or )
    ;   ( Taken = Either ; Taken = Or )
    ).

tracer_hidden(Goal) :-
    callable(Goal),
    functor(Goal, Name, Arity),
    memberchk(Name/Arity, [true/0, trace/0, notrace/0, debug/0, nodebug/0, spy/1, nospy/1, nospyall/0,
                           leash/1, halt/0]).

% A goal that leaves no choice has no redo and no fail port.
tracer_box(Goal, Depth) :-
    tracer_port('Call', Goal, Depth),
    Inner is Depth + 1,
    (   catch(call_cleanup(tracer_reduce(Goal, Inner), Finished = true), Ball,
              ( tracer_port('Exception', Goal, Depth), throw(Ball) )),
        (   Finished == true
        ->  !,
            tracer_port('Exit', Goal, Depth)
        ;   tracer_port('Exit', Goal, Depth)
        ;   tracer_port('Redo', Goal, Depth),
            fail
        )
    ;   tracer_port('Fail', Goal, Depth),
        fail
    ).

tracer_reduce(Goal, Depth) :-
    '$program_predicate'(Goal), !,
    '$program_clause'(Goal, Body, Number),
    tracer_note(clause(Number)),
    tracer_goals([Body], Depth, Stop),
    (   Stop = cut(Rest)
    ->  !,
        tracer_after_cut(Rest, Depth)
    ;   true
    ).
tracer_reduce(Goal, Depth) :-
    (   tracer_inside(Goal, Depth, Traced)
    ->  call(Traced)
    ;   call(Goal)
    ).

% A predicate that runs goals, with those put under the tracer.
tracer_inside(Goal, Depth, Traced) :-
    compound(Goal),
    compound_name_arguments(Goal, Name, Arguments),
    (   Name == call
    ->  Arguments = [Closure|Extra],
        Traced = tracer_closure(Closure, Extra, Depth)
    ;   Name == phrase
    ->  ( Arguments = [Body, List], Rest = [] ; Arguments = [Body, List, Rest] ),
        callable(Body),
        Traced = ( phrase([], List, _), '$grammar_goal'(Body, List, Rest, Called), tracer_body(Called, Depth) )
    ;   length(Arguments, Arity),
        functor(Roles, Name, Arity),
        tracer_roles(Roles),
        Roles =.. [_|Kinds],
        maplist(tracer_argument(Depth), Kinds, Arguments, TracedArguments),
        Traced =.. [Name|TracedArguments]
    ), !.

tracer_roles(Roles) :-
    memberchk(Roles,
              [ \+ goal, not(goal), once(goal), ignore(goal), time(goal), forall(goal, goal),
                catch(goal, data, goal), call_cleanup(goal, goal), setup_call_cleanup(goal, goal, goal),
                findall(data, goal, data), findall(data, goal, data, data), aggregate_all(data, goal, data),
                bagof(data, goal, data), setof(data, goal, data), limit(data, goal),
                maplist(closure, data), maplist(closure, data, data), maplist(closure, data, data, data),
                foldl(closure, data, data, data), include(closure, data, data), exclude(closure, data, data),
                partition(closure, data, data, data), predsort(closure, data, data)
              ]).

tracer_argument(_, data, Term, Term).
tracer_argument(Depth, closure, Closure, tracer_call(Closure, Depth)).
tracer_argument(Depth, goal, Goal, Traced) :-
    (   nonvar(Goal), Goal = Bound^Inner
    ->  Traced = Bound^TracedInner,
        tracer_argument(Depth, goal, Inner, TracedInner)
    ;   Traced = tracer_body(Goal, Depth)
    ).

tracer_call(Closure, Depth, A) :- tracer_closure(Closure, [A], Depth).
tracer_call(Closure, Depth, A, B) :- tracer_closure(Closure, [A, B], Depth).
tracer_call(Closure, Depth, A, B, C) :- tracer_closure(Closure, [A, B, C], Depth).

tracer_closure(Closure, Extra, Depth) :-
    tracer_extended(Closure, Extra, Goal),
    tracer_body(Goal, Depth).

tracer_extended(Closure, Extra, Goal) :-
    must_be(callable, Closure),
    (   Closure = Module:Plain
    ->  Goal = Module:Inner,
        tracer_extended(Plain, Extra, Inner)
    ;   Closure =.. Parts,
        append(Parts, Extra, All),
        Goal =.. All
    ).

tracer_port(Port, Goal, Depth) :-
    tracer_mode(Mode),
    tracer_stops(Mode, Goal, Depth),
    !,
    tracer_ask(Port, Goal, Depth).
tracer_port(_, _, _).

tracer_stops(creep, _, _).
tracer_stops(skip(Skipped), _, Depth) :- Depth =< Skipped.
tracer_stops(leap, Goal, _) :- functor(Goal, Name, Arity), tracer_spied(Name, Arity).

tracer_ask(Port, Goal, Depth) :-
    retractall(tracer_has_stopped),
    assertz(tracer_has_stopped),
    flush_output(user_output),
    format(user_error, '   ~w: (~d) ~W',
           [Port, Depth, Goal, [quoted(true), spacing(next_argument), max_depth(10)]]),
    (   \+ tracer_unleashed, stream_property(user_input, tty(true))
    ->  format(user_error, ' ? ', []),
        get_single_char(Key),
        (   tracer_key(Key, Action)
        ->  format(user_error, '~w~n', [Action]),
            tracer_act(Action, Port, Depth)
        ;   format(user_error, '~n   c, space or Enter: creep   s: skip   l: leap   n: no debug   a: abort~n', []),
            tracer_ask(Port, Goal, Depth)
        )
    ;   nl(user_error),
        trace
    ).

tracer_key(0'c, creep).
tracer_key(0'\s, creep).
tracer_key(0'\n, creep).
tracer_key(0's, skip).
tracer_key(0'l, leap).
tracer_key(0'n, nodebug).
tracer_key(0'a, abort).
tracer_key(-1, abort).

tracer_act(creep, _, _) :- trace.
tracer_act(leap, _, _) :- debug.
tracer_act(nodebug, _, _) :- nodebug.
tracer_act(abort, _, _) :- abort.
tracer_act(skip, Port, Depth) :-
    (   ( Port == 'Call' ; Port == 'Redo' )
    ->  tracer_set_mode(skip(Depth))
    ;   trace
    ).
