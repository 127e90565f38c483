:- module(yall,
          [ (>>)/2, (>>)/3, (>>)/4, (>>)/5, (>>)/6, (>>)/7, (>>)/8, (>>)/9, (/)/2, (/)/3, (/)/4, (/)/5,
            (/)/6, (/)/7, (/)/8, (/)/9, is_lambda/1, lambda_calls/2, lambda_calls/3
          ]).

% A lambda is `Parameters>>Body` or `Free/Parameters>>Body`. It is copied before each call, but for the
% variables in the term Free, so that one call's bindings do not reach the next.

:- meta_predicate
    >>(?, 0), /(?, 0),
    >>(?, :, ?), /(?, 1, ?),
    >>(?, :, ?, ?), /(?, 2, ?, ?),
    >>(?, :, ?, ?, ?), /(?, 3, ?, ?, ?),
    >>(?, :, ?, ?, ?, ?), /(?, 4, ?, ?, ?, ?),
    >>(?, :, ?, ?, ?, ?, ?), /(?, 5, ?, ?, ?, ?, ?),
    >>(?, :, ?, ?, ?, ?, ?, ?), /(?, 6, ?, ?, ?, ?, ?, ?),
    >>(?, :, ?, ?, ?, ?, ?, ?, ?), /(?, 7, ?, ?, ?, ?, ?, ?, ?).

%!  >>(+Parameters, :Body) is nondet.
%   Calls a copy of Body. With units in the place of Parameters, proves Body in the context that they make.
>>(Parameters, Body) :-
    (   '$is_context'(Parameters)
    ->  '$in_context'(user, Parameters, Body)
    ;   yall_call(Parameters, Body, [])
    ).

%!  >>(+Parameters, :Body, ?A) is nondet.
%   Calls a copy of Body with Parameters bound to the arguments. Body gets those left over.
>>(Parameters, Body, A) :-
    yall_call(Parameters, Body, [A]).

%!  >>(+Parameters, :Body, ?A, ?B) is nondet.
%   Calls a copy of Body with Parameters bound to the arguments. Body gets those left over.
>>(Parameters, Body, A, B) :-
    yall_call(Parameters, Body, [A, B]).

%!  >>(+Parameters, :Body, ?A, ?B, ?C) is nondet.
%   Calls a copy of Body with Parameters bound to the arguments. Body gets those left over.
>>(Parameters, Body, A, B, C) :-
    yall_call(Parameters, Body, [A, B, C]).

%!  >>(+Parameters, :Body, ?A, ?B, ?C, ?D) is nondet.
%   Calls a copy of Body with Parameters bound to the arguments. Body gets those left over.
>>(Parameters, Body, A, B, C, D) :-
    yall_call(Parameters, Body, [A, B, C, D]).

%!  >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E) is nondet.
%   Calls a copy of Body with Parameters bound to the arguments. Body gets those left over.
>>(Parameters, Body, A, B, C, D, E) :-
    yall_call(Parameters, Body, [A, B, C, D, E]).

%!  >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F) is nondet.
%   Calls a copy of Body with Parameters bound to the arguments. Body gets those left over.
>>(Parameters, Body, A, B, C, D, E, F) :-
    yall_call(Parameters, Body, [A, B, C, D, E, F]).

%!  >>(+Parameters, :Body, ?A, ?B, ?C, ?D, ?E, ?F, ?G) is nondet.
%   Calls a copy of Body with Parameters bound to the arguments. Body gets those left over.
>>(Parameters, Body, A, B, C, D, E, F, G) :-
    yall_call(Parameters, Body, [A, B, C, D, E, F, G]).

%!  /(+Free, :Body) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body) :-
    yall_call(Free/[], Body, []).

%!  /(+Free, :Body, ?A) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body, A) :-
    yall_call(Free/[], Body, [A]).

%!  /(+Free, :Body, ?A, ?B) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body, A, B) :-
    yall_call(Free/[], Body, [A, B]).

%!  /(+Free, :Body, ?A, ?B, ?C) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body, A, B, C) :-
    yall_call(Free/[], Body, [A, B, C]).

%!  /(+Free, :Body, ?A, ?B, ?C, ?D) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body, A, B, C, D) :-
    yall_call(Free/[], Body, [A, B, C, D]).

%!  /(+Free, :Body, ?A, ?B, ?C, ?D, ?E) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body, A, B, C, D, E) :-
    yall_call(Free/[], Body, [A, B, C, D, E]).

%!  /(+Free, :Body, ?A, ?B, ?C, ?D, ?E, ?F) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body, A, B, C, D, E, F) :-
    yall_call(Free/[], Body, [A, B, C, D, E, F]).

%!  /(+Free, :Body, ?A, ?B, ?C, ?D, ?E, ?F, ?G) is nondet.
%   Calls a copy of Body that shares only the variables of Free.
/(Free, Body, A, B, C, D, E, F, G) :-
    yall_call(Free/[], Body, [A, B, C, D, E, F, G]).

%!  is_lambda(@Term) is semidet.
%   Term is a lambda expression.
is_lambda(Term) :-
    nonvar(Term),
    Term = (Head>>Body),
    yall_head(Head, _, Parameters),
    is_list(Parameters),
    callable(Body).

yall_call(Head, Body, Arguments) :-
    yall_head(Head, Free, Parameters),
    copy_term_nat(lambda(Free, Parameters, Body), lambda(Free, Fresh, Goal)),
    (   is_list(Fresh)
    ->  true
    ;   must_be(list, Parameters)
    ),
    yall_bind(Fresh, Arguments, Extra, Head>>Body),
    (   Extra == []
    ->  call(Goal)
    ;   Call =.. [call, Goal|Extra],
        call(Call)
    ).

yall_head(Head, Free, Parameters) :-
    (   nonvar(Head),
        Head = Free/Parameters
    ->  true
    ;   Free = [],
        Parameters = Head
    ).

yall_bind([], Extra, Extra, _).
yall_bind([Parameter|Parameters], Arguments, Extra, Lambda) :-
    (   Arguments = [Argument|More]
    ->  Parameter = Argument,
        yall_bind(Parameters, More, Extra, Lambda)
    ;   domain_error(lambda_parameters, Lambda)
    ).

%!  lambda_calls(+Goal, -Body) is semidet.
%   Goal is a lambda with its arguments, as in >>([X], foo, A, B), and Body is what it calls.
lambda_calls(Goal, Body) :-
    Goal =.. [Operator, Left, Closure|Arguments],
    (   Operator == (/)
    ->  Parameters = []
    ;   Operator == (>>),
        nonvar(Left),
        ( Left = _/Parameters -> true ; Parameters = Left )
    ),
    length(Parameters, Count),
    length(Taken, Count),
    append(Taken, Extra, Arguments),
    extend_goal(Closure, Extra, Body).

%!  lambda_calls(+Lambda, +Arguments, -Body) is semidet.
%   Body is what Lambda calls when it gets Arguments, a list or a count. Its parameters are bound to them.
lambda_calls(Lambda, Given, Body) :-
    (   integer(Given)
    ->  length(Arguments, Given)
    ;   must_be(list, Given),
        Arguments = Given
    ),
    nonvar(Lambda),
    (   Lambda = (Head>>Closure)
    ->  yall_head(Head, _, Parameters),
        must_be(list, Parameters)
    ;   Lambda = _/Closure,
        Parameters = []
    ),
    yall_bind(Parameters, Arguments, Extra, Lambda),
    extend_goal(Closure, Extra, Body).
