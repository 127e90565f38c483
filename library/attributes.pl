:- module(attributes,
          [ copy_term/3,
            put_attrs/2,
            '$wake'/1,
            '$copy_constrained'/2,
            '$detached'/2,
            '$attach'/1,
            '$recover'/3
          ]).

%!  copy_term(@Term, -Copy, -Goals) is det.
%   Copy is Term with fresh, plain variables, and Goals would put back the constraints on them.
copy_term(Term, Copy, Goals) :-
    attributes_copy(shown, Term, Copy, Goals).

attributes_copy(Purpose, Term, Copy, Goals) :-
    term_attvars(Term, Variables),
    findall(Term-Residue, once(attributes_residue(Variables, Purpose, Residue)), [Copy-Goals]).

%!  put_attrs(-Variable, +Attributes) is det.
%   Replaces all attributes of Variable by a chain of att(Name, Value, Rest).
put_attrs(Variable, Attributes) :-
    del_attrs(Variable),
    attributes_put(Attributes, Variable).

attributes_put([], _).
attributes_put(att(Name, Value, Rest), Variable) :-
    put_attr(Variable, Name, Value),
    attributes_put(Rest, Variable).

% How copy_term/2 and findall/3 copy attributed variables: as plain ones, with goals to run on them.
'$copy_constrained'(Term, Copy) :-
    '$detached'(Term, Fresh-Goals),
    attributes_call(Goals),
    Copy = Fresh.

'$detached'(Term, Copy-Goals) :-
    attributes_copy(exact, Term, Copy, Goals).

'$attach'([]).
'$attach'([Goals|Lists]) :-
    attributes_call(Goals),
    '$attach'(Lists).

'$recover'(Ball-Goals, Catcher, Recovery) :-
    attributes_call(Goals),
    Catcher = Ball,
    call(Recovery).

attributes_call([]).
attributes_call([Goal|Goals]) :-
    call(Goal),
    attributes_call(Goals).

% Takes an Attributes-Value pair for each attributed variable that has been bound.
% The last hook is a last call, so that a chain of goals that wake each other needs no stack.
'$wake'([]).
'$wake'([Attributes-Other|Woken]) :-
    (   Woken == []
    ->  attributes_wake(Attributes, Other)
    ;   attributes_wake(Attributes, Other),
        '$wake'(Woken)
    ).

attributes_wake(att(Name, Value, Rest), Other) :-
    '$attribute_hook'(Name, attr_unify_hook(Value, Other), Hook),
    (   Rest == []
    ->  call(Hook)
    ;   call(Hook),
        attributes_wake(Rest, Other)
    ).

% Goals can mention further attributed variables. Those that are done lose their attributes.
attributes_residue([], _, []).
attributes_residue([Variable|Variables], Purpose, Residue) :-
    attributes_variables([Variable|Variables], Purpose, Residue, Later),
    attributes_strip([Variable|Variables]),
    term_attvars(Residue, Further),
    attributes_residue(Further, Purpose, Later).

attributes_strip([]).
attributes_strip([Variable|Variables]) :-
    del_attrs(Variable),
    attributes_strip(Variables).

attributes_variables([], _) --> [].
attributes_variables([Variable|Variables], Purpose) -->
    (   { get_attrs(Variable, Attributes) }
    ->  attributes_goals(Attributes, Purpose, Variable)
    ;   []
    ),
    attributes_variables(Variables, Purpose).

attributes_goals([], _, _, Goals, Goals).
attributes_goals(att(Name, Value, Rest), Purpose, Variable, Goals0, Goals) :-
    '$attribute_hook'(Name, attribute_goals(Variable, Goals0, Goals1), Hook),
    (   nonvar(Variable)
    ->  Goals0 = Goals1
    ;   attributes_uses_hook(Purpose, Name, Hook),
        call(Hook)
    ->  true
    ;   Goals0 = [put_attr(Variable, Name, Value)|Goals1]
    ),
    attributes_goals(Rest, Purpose, Variable, Goals1, Goals).

% The value of any other attribute is the whole of it, but that of clpfd only refers to the solver.
attributes_uses_hook(exact, clpfd, _).
attributes_uses_hook(shown, Name, Hook) :-
    (   Hook = _:_
    ->  current_module(Name),
        predicate_property(Hook, defined)
    ;   true
    ).
