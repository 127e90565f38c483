:- module(when,
          [ freeze/2,
            frozen/2,
            when/2,
            dif/2
          ]).

:- meta_predicate
    freeze(?, 0),
    when(+, 0).

%!  freeze(?Variable, :Goal) is nondet.
%   Runs Goal as soon as Variable is bound.
freeze(Variable, Goal) :-
    (   nonvar(Variable)
    ->  call(Goal)
    ;   get_attr(Variable, freeze, Earlier)
    ->  put_attr(Variable, freeze, '$and'(Earlier, Goal))
    ;   put_attr(Variable, freeze, Goal)
    ).

'$freeze:attr_unify_hook'(Goals, Other) :-
    (   var(Other)
    ->  freeze(Other, Goals)
    ;   freeze_run(Goals)
    ).

% Each goal is called by itself, so that a cut in one leaves the others alone.
freeze_run(Goals) :-
    (   nonvar(Goals),
        Goals = '$and'(Earlier, Later)
    ->  freeze_run(Earlier),
        freeze_run(Later)
    ;   call(Goals)
    ).

'$freeze:attribute_goals'(Variable) -->
    { get_attr(Variable, freeze, Goals) },
    freeze_goals(Goals, Variable).

freeze_goals(Goals, Variable) -->
    (   { nonvar(Goals), Goals = '$and'(Earlier, Later) }
    ->  freeze_goals(Earlier, Variable),
        freeze_goals(Later, Variable)
    ;   [freeze(Variable, Goals)]
    ).

%!  frozen(@Term, -Goal) is det.
%   Goal is the conjunction of the goals that wait on variables of Term, or true.
frozen(Term, Goal) :-
    term_attvars(Term, Attributed),
    frozen_originals(Attributed, Originals),
    copy_term(Originals, Copies, Goals),
    frozen_restore(Originals, Copies),
    frozen_conjunction(Goals, Goal).

% Every variable that the goals can mention.
frozen_originals(Attributed, Originals) :-
    maplist(get_attrs, Attributed, Attributes),
    term_variables(Attributed-Attributes, Originals).

frozen_restore([], []).
frozen_restore([Original|Originals], [Copy|Copies]) :-
    (   var(Copy)
    ->  Copy = Original
    ;   true
    ),
    frozen_restore(Originals, Copies).

frozen_conjunction([], true).
frozen_conjunction([Goal|Goals], Conjunction) :-
    (   Goals == []
    ->  Conjunction = Goal
    ;   Conjunction = (Goal, Rest),
        frozen_conjunction(Goals, Rest)
    ).

%!  dif(?Left, ?Right) is semidet.
%   The two terms are different: any binding that makes them identical fails.
dif(Left, Right) :-
    (   ?=(Left, Right)
    ->  Left \== Right
    ;   when_suspend(Left-Right, dif(Left, Right))
    ).

%!  when(+Condition, :Goal) is nondet.
%   Runs Goal as soon as Condition holds. It joins nonvar/1, ground/1 and ?=/2 with commas and semicolons.
when(Condition, Goal) :-
    when_check(Condition),
    (   when_holds(Condition)
    ->  call(Goal)
    ;   when_suspend(Condition, when(Condition, Goal))
    ).

when_check(Condition) :-
    (   var(Condition)
    ->  throw(error(instantiation_error, context(when/2, _)))
    ;   ( Condition = (Left, Right) ; Condition = (Left ; Right) )
    ->  when_check(Left),
        when_check(Right)
    ;   ( Condition = nonvar(_) ; Condition = ground(_) ; Condition = ?=(_, _) )
    ->  true
    ;   throw(error(domain_error(when_condition, Condition), context(when/2, _)))
    ).

when_holds(nonvar(Term)) :- nonvar(Term).
when_holds(ground(Term)) :- ground(Term).
when_holds(?=(Left, Right)) :- ?=(Left, Right).
when_holds((Left, Right)) :- when_holds(Left), when_holds(Right).
when_holds((Left ; Right)) :- ( when_holds(Left) -> true ; when_holds(Right) ).

% The attribute is a list of waiting(Done, Goal), newest first. Several variables share each of
% these, and Done is bound once it has run.
when_suspend(Term, Goal) :-
    term_variables(Term, Variables),
    when_attach(Variables, waiting(_, Goal)).

when_attach([], _).
when_attach([Variable|Variables], Suspension) :-
    (   get_attr(Variable, when, Suspensions)
    ->  put_attr(Variable, when, [Suspension|Suspensions])
    ;   put_attr(Variable, when, [Suspension])
    ),
    when_attach(Variables, Suspension).

'$when:attr_unify_hook'(Suspensions, Other) :-
    when_wake(Suspensions, Other).

when_wake([], _).
when_wake([Suspension|Older], Other) :-
    when_wake(Older, Other),
    Suspension = waiting(Done, Goal),
    (   nonvar(Done)
    ->  true
    ;   when_is_ready(Goal)
    ->  Done = true,
        when_run(Goal)
    ;   term_variables(Other, Variables),
        when_unaware(Variables, Done, Unaware),
        when_attach(Unaware, Suspension)
    ).

when_is_ready(dif(Left, Right)) :- ?=(Left, Right).
when_is_ready(when(Condition, _)) :- when_holds(Condition).

when_run(dif(Left, Right)) :- Left \== Right.
when_run(when(_, Goal)) :- call(Goal).

when_unaware([], _, []).
when_unaware([Variable|Variables], Done, Unaware) :-
    (   get_attr(Variable, when, Suspensions),
        when_is_among(Suspensions, Done)
    ->  Unaware = Rest
    ;   Unaware = [Variable|Rest]
    ),
    when_unaware(Variables, Done, Rest).

when_is_among([waiting(Other, _)|Suspensions], Done) :-
    (   Other == Done
    ->  true
    ;   when_is_among(Suspensions, Done)
    ).

'$when:attribute_goals'(Variable) -->
    { get_attr(Variable, when, Suspensions) },
    when_goals(Suspensions).

when_goals([]) --> [].
when_goals([waiting(Done, Goal)|Older]) -->
    when_goals(Older),
    (   { var(Done) }
    ->  { Done = shown, when_simplest(Goal, Simplest) },
        [Simplest]
    ;   []
    ).

% Two compounds that one binding would make identical are shown as just that binding.
when_simplest(Goal, Simplest) :-
    (   Goal = dif(Left, Right),
        compound(Left),
        compound(Right),
        unifiable(Left, Right, [Variable = Value])
    ->  Simplest = dif(Variable, Value)
    ;   Simplest = Goal
    ).
