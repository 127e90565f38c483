:- module(time, [call_with_time_limit/2]).

:- meta_predicate call_with_time_limit(+, 0).

%!  call_with_time_limit(+Seconds, :Goal) is semidet.
%   Runs once(Goal), and raises time_limit_exceeded in it if that takes longer.
call_with_time_limit(Seconds, Goal) :-
    (   Seconds > 0
    ->  setup_call_cleanup('$push_deadline'(Seconds, Deadline), once(Goal), '$lift_deadline'(Deadline))
    ;   throw(time_limit_exceeded)
    ).
