:- module(aggregate,
          [ aggregate_all/3, aggregate_all/4, aggregate/3, aggregate/4, foreach/2, free_variables/4
          ]).

% An operation is count, sum(Expression), max(Expression), min(Expression), max(Expression, Witness),
% min(Expression, Witness), bag(Template) or set(Template). A template is an operation, or any other
% compound with operations as its arguments.

:- meta_predicate
    aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -), aggregate(?, ^, -), aggregate(?, ?, ^, -),
    foreach(0, 0).

%!  aggregate_all(+Template, :Goal, -Result) is semidet.
%   Reduces all solutions of Goal by count, sum(E), max(E), min(E), max(E, Witness), min(E, Witness),
%   bag(T) or set(T). Fails for the maximum or minimum of nothing.
aggregate_all(Template, Goal, Result) :-
    aggregate_plan(Template, Plan, Sample),
    (   aggregate_combines(Plan, Operation, Reduction)
    ->  findall(Total, ( Goal, '$combine_in_bag'(Operation, Sample, Total) ), Totals),
        aggregate_reduce(Reduction, Totals, Result)
    ;   findall(Sample, Goal, Samples),
        aggregate_reduce(Plan, Samples, Result)
    ).

% These need no more than one number at a time.
aggregate_combines(count, sum, sum).
aggregate_combines(sum, sum, sum).
aggregate_combines(max, max, max).
aggregate_combines(min, min, min).

%!  aggregate_all(+Template, ?Discriminator, :Goal, -Result) is semidet.
%   Like aggregate_all/3, but counts solutions that agree on Discriminator and Template once.
aggregate_all(Template, Discriminator, Goal, Result) :-
    aggregate_plan(Template, Plan, Sample),
    findall(Discriminator-Sample, Goal, Pairs),
    sort(Pairs, Distinct),
    pairs_values(Distinct, Samples),
    aggregate_reduce(Plan, Samples, Result).

%!  aggregate(+Template, :Goal, -Result) is nondet.
%   Like aggregate_all/3, once for each binding of the free variables of Goal, as in bagof/3.
aggregate(Template, Goal, Result) :-
    aggregate_plan(Template, Plan, Sample),
    bagof(Sample, Goal, Samples),
    aggregate_reduce(Plan, Samples, Result).

%!  aggregate(+Template, ?Discriminator, :Goal, -Result) is nondet.
%   Like aggregate/3, but counts solutions that agree on Discriminator and Template once.
aggregate(Template, Discriminator, Goal, Result) :-
    aggregate_plan(Template, Plan, Sample),
    setof(Discriminator-Sample, Goal, Distinct),
    pairs_values(Distinct, Samples),
    aggregate_reduce(Plan, Samples, Result).

%!  foreach(:Generator, :Goal) is nondet.
%   Calls the conjunction of Goal for all solutions of Generator. Unlike forall/2, it keeps bindings.
foreach(Generator, Goal) :-
    term_variables(Generator, Own),
    term_variables(Own-Goal, All),
    append(Own, Shared, All),
    findall(Shared-Goal, Generator, Instances),
    foreach_(Instances, Shared).

foreach_([], _).
foreach_([Shared-Goal|Instances], Shared) :-
    call(Goal),
    foreach_(Instances, Shared).

% Sample is what to keep of each solution, and Plan says how to reduce those.
aggregate_plan(Template, Plan, Sample) :-
    (   compound(Template),
        \+ aggregate_operation(Template, _, _)
    ->  Template =.. [Name|Operations],
        Plan = each(Name, Plans),
        aggregate_steps(Operations, Plans, Sample)
    ;   aggregate_steps([Template], [Plan], [Sample])
    ).

aggregate_steps([], [], []).
aggregate_steps([Operation|Operations], [Plan|Plans], [Sample|Samples]) :-
    (   var(Operation)
    ->  instantiation_error(Operation)
    ;   aggregate_operation(Operation, Plan, Sample)
    ->  aggregate_steps(Operations, Plans, Samples)
    ;   type_error(aggregate_template, Operation)
    ).

aggregate_operation(count, count, 1).
aggregate_operation(sum(Expression), sum, Expression).
aggregate_operation(max(Expression), max, Expression).
aggregate_operation(min(Expression), min, Expression).
aggregate_operation(max(Expression, Witness), best(max), Expression-Witness).
aggregate_operation(min(Expression, Witness), best(min), Expression-Witness).
aggregate_operation(bag(Template), bag, Template).
aggregate_operation(set(Template), set, Template).

aggregate_reduce(count, Samples, Count) :-
    length(Samples, Length),
    Count = Length.
aggregate_reduce(sum, Samples, Sum) :-
    sum_list(Samples, Sum).
aggregate_reduce(max, Samples, Max) :-
    max_list(Samples, Greatest),
    Max is Greatest.
aggregate_reduce(min, Samples, Min) :-
    min_list(Samples, Least),
    Min is Least.
aggregate_reduce(best(Side), [Expression-Witness|Samples], Result) :-
    Value is Expression,
    aggregate_best(Samples, Side, Value, Witness, Result).
aggregate_reduce(bag, Bag, Bag).
aggregate_reduce(set, Samples, Set) :-
    sort(Samples, Set).
aggregate_reduce(each(Name, Plans), Rows, Result) :-
    aggregate_columns(Plans, Rows, Results),
    Result =.. [Name|Results].

aggregate_best([], Side, Value, Witness, Result) :-
    Result =.. [Side, Value, Witness].
aggregate_best([Expression-Candidate|Samples], Side, Best, Witness, Result) :-
    Value is Expression,
    (   aggregate_beats(Side, Value, Best)
    ->  aggregate_best(Samples, Side, Value, Candidate, Result)
    ;   aggregate_best(Samples, Side, Best, Witness, Result)
    ).

aggregate_beats(max, Value, Best) :-
    Value > Best.
aggregate_beats(min, Value, Best) :-
    Value < Best.

aggregate_columns([], _, []).
aggregate_columns([Plan|Plans], Rows, [Result|Results]) :-
    aggregate_first_column(Rows, Column, Rests),
    aggregate_reduce(Plan, Column, Result),
    aggregate_columns(Plans, Rests, Results).

aggregate_first_column([], [], []).
aggregate_first_column([[First|Rest]|Rows], [First|Column], [Rest|Rests]) :-
    aggregate_first_column(Rows, Column, Rests).

%!  free_variables(+Goal, +Template, +Variables0, -Variables) is det.
%   Adds to the front of Variables0 those of Goal that bagof/3 would take as free, the last first.
free_variables(Goal, Template, Variables0, Variables) :-
    (   nonvar(Goal),
        Goal = Bound^Inner
    ->  free_variables(Inner, Bound-Template, Variables0, Variables)
    ;   term_variables(Template-Variables0, Known),
        term_variables(Known-Goal, All),
        append(Known, Free, All),
        reverse(Free, Latest),
        append(Latest, Variables0, Variables)
    ).
