:- module(attributes,
          [ copy_term/3,
            put_attrs/2,
            '$wake'/1,
            '$copy_constrained'/2
          ]).

%!  copy_term(@Term, -Copy, -Goals) is det.
%   Copy is Term with fresh, plain variables, and Goals would put back the constraints on them.
copy_term(Term, Copy, Goals) :-
    term_attvars(Term, Variables),
    findall(Term-Residue, once(attributes_residue(Variables, Residue)), [Copy-Goals]).

%!  put_attrs(-Variable, +Attributes) is det.
%   Replaces all attributes of Variable by a chain of att(Name, Value, Rest).
put_attrs(Variable, Attributes) :-
    del_attrs(Variable),
    attributes_put(Attributes, Variable).

attributes_put([], _).
attributes_put(att(Name, Value, Rest), Variable) :-
    put_attr(Variable, Name, Value),
    attributes_put(Rest, Variable).

% What copy_term/2 does with a term that has attributed variables.
'$copy_constrained'(Term, Copy) :-
    copy_term(Term, Fresh, Goals),
    attributes_call(Goals),
    Copy = Fresh.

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
attributes_residue([], []).
attributes_residue([Variable|Variables], Residue) :-
    attributes_variables([Variable|Variables], Residue, Later),
    attributes_strip([Variable|Variables]),
    term_attvars(Residue, Further),
    attributes_residue(Further, Later).

attributes_strip([]).
attributes_strip([Variable|Variables]) :-
    del_attrs(Variable),
    attributes_strip(Variables).

attributes_variables([]) --> [].
attributes_variables([Variable|Variables]) -->
    (   { get_attrs(Variable, Attributes) }
    ->  attributes_goals(Attributes, Variable)
    ;   []
    ),
    attributes_variables(Variables).

attributes_goals([], _, Goals, Goals).
attributes_goals(att(Name, Value, Rest), Variable, Goals0, Goals) :-
    '$attribute_hook'(Name, attribute_goals(Variable, Goals0, Goals1), Hook),
    (   nonvar(Variable)
    ->  Goals0 = Goals1
    ;   (   Hook = _:_
        ->  current_module(Name),
            predicate_property(Hook, defined)
        ;   true
        ),
        call(Hook)
    ->  true
    ;   Goals0 = [put_attr(Variable, Name, Value)|Goals1]
    ),
    attributes_goals(Rest, Variable, Goals1, Goals).
