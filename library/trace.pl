:- module(trace, [trace/0, notrace/0, tracing/0, debug/0, nodebug/0, spy/1, nospy/1, nospyall/0, leash/1,
                  '$wants_tracer'/1, '$trace_query'/1]).

% A four-port tracer. It interprets the program's clauses on one path, so compiled code pays nothing for it.
% The mode is off, leap (stop at spy points), skip(Depth) (stop on leaving that box) or creep.

:- dynamic tracer_mode/1, tracer_spied/2, tracer_unleashed/0.

tracer_mode(off).

%!  trace is det.
%   Stops at each call, exit, redo and failure of the queries that follow.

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

% The toplevel's two questions.

'$wants_tracer'(Query) :-
    \+ tracer_hidden(Query),
    \+ tracer_mode(off).

'$trace_query'(Query) :-
    (   tracer_mode(Mode), Mode \== off
    ->  true
    ;   Mode = off
    ),
    call_cleanup(tracer_body(Query, 1), tracer_restore(Mode)).

% Tracing that a query itself turned on, or that a key changed, ends with the query.
tracer_restore(Before) :-
    (   tracer_mode(off)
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
    ;   (   tracer_hidden(Goal)
        ->  call(Goal)
        ;   tracer_box(Goal, Depth)
        ),
        tracer_goals(Goals, Depth, Stop)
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
    '$program_clause'(Goal, Body),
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

% A control predicate, with its goal arguments put under the tracer.
tracer_inside(\+ G, D, \+ tracer_body(G, D)).
tracer_inside(not(G), D, \+ tracer_body(G, D)).
tracer_inside(once(G), D, once(tracer_body(G, D))).
tracer_inside(ignore(G), D, ignore(tracer_body(G, D))).
tracer_inside(forall(G, T), D, forall(tracer_body(G, D), tracer_body(T, D))).
tracer_inside(findall(X, G, Xs), D, findall(X, tracer_body(G, D), Xs)).
tracer_inside(catch(G, Ball, R), D, catch(tracer_body(G, D), Ball, tracer_body(R, D))).
tracer_inside(Call, D, tracer_body(Goal, D)) :-
    compound(Call),
    Call =.. [call, Closure|Extra],
    callable(Closure),
    Closure \= _:_,
    Closure =.. Parts,
    append(Parts, Extra, All),
    Goal =.. All.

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
