:- module(arithmetic,
          [ divmod/4, nth_integer_root_and_remainder/4, arithmetic_function/1,
            arithmetic_expression_value/2
          ]).

%!  divmod(+Dividend, +Divisor, -Quotient, -Remainder) is det.
%   The results of div and of mod.
divmod(Dividend, Divisor, Quotient, Remainder) :-
    Quotient is Dividend div Divisor,
    Remainder is Dividend mod Divisor.

%!  nth_integer_root_and_remainder(+N, +Integer, -Root, -Remainder) is det.
%   Root is the Nth root of Integer, rounded towards zero, and Root^N + Remainder is Integer.
nth_integer_root_and_remainder(N, Integer, Root, Remainder) :-
    must_be(positive_integer, N),
    must_be(integer, Integer),
    (   Integer < 0,
        N mod 2 =:= 0
    ->  throw(error(evaluation_error(undefined), _))
    ;   Integer =:= 0
    ->  Root = 0
    ;   Magnitude is abs(Integer),
        Above is 1 << (msb(Magnitude) // N + 1),
        arithmetic_root(N, Magnitude, Above, Positive),
        Root is sign(Integer) * Positive
    ),
    Remainder is Integer - Root^N.

% From above, Newton's steps fall until they reach the root.
arithmetic_root(N, Magnitude, Guess, Root) :-
    Next is ((N - 1) * Guess + Magnitude // Guess^(N - 1)) // N,
    (   Next < Guess
    ->  arithmetic_root(N, Magnitude, Next, Root)
    ;   Root = Guess
    ).

% A program's own functions are replaced by calls when its clauses are loaded, so is/2 pays nothing
% for them.

:- dynamic arithmetic_declared/2.

%!  arithmetic_function(+Name/Arity) is det.
%   Lets the clauses that follow use Name in expressions. Name/Arity+1 computes it, in its last argument.
arithmetic_function(Indicator) :-
    must_be(ground, Indicator),
    (   Indicator = Name/Arity
    ->  must_be(atom, Name),
        must_be(nonneg, Arity)
    ;   type_error(predicate_indicator, Indicator)
    ),
    (   arithmetic_declared(_, _)
    ->  true
    ;   assertz((goal_expansion(Goal, Expanded) :- arithmetic_expand(Goal, Expanded)))
    ),
    assertz(arithmetic_declared(Name, Arity)).

%!  arithmetic_expression_value(+Expression, -Value) is det.
%   Like is/2, and knows the program's own functions in an expression built at run time.
arithmetic_expression_value(Expression, Value) :-
    arithmetic_hoist(Expression, Plain, Goal, Value is Plain),
    call(Goal).

arithmetic_expand(Goal, Expanded) :-
    compound(Goal),
    Goal =.. [Relation, Left, Right],
    (   Relation == (is)
    ->  arithmetic_hoist(Right, PlainRight, Expanded, Left is PlainRight)
    ;   memberchk(Relation, [=:=, =\=, <, >, =<, >=]),
        arithmetic_hoist_each([Left, Right], Operands, Expanded, Test),
        Test =.. [Relation|Operands]
    ),
    Expanded \== Goal.

% Goal calls the program's functions in Expression and then Last. Plain has their results in their places.
arithmetic_hoist(Expression, Plain, Goal, Last) :-
    (   callable(Expression)
    ->  Expression =.. [Name|Arguments],
        length(Arguments, Arity),
        (   arithmetic_declared(Name, Arity)
        ->  arithmetic_hoist_each(Arguments, Operands, Goal, Evaluations),
            arithmetic_evaluations(Operands, Values, Evaluations, (Call, Last)),
            append(Values, [Plain], Parameters),
            Call =.. [Name|Parameters]
        ;   arithmetic_hoist_each(Arguments, Operands, Goal, Last),
            Plain =.. [Name|Operands]
        )
    ;   Plain = Expression,
        Goal = Last
    ).

arithmetic_hoist_each([], [], Last, Last).
arithmetic_hoist_each([Expression|Expressions], [Plain|Plains], Goal, Last) :-
    arithmetic_hoist(Expression, Plain, Goal, Rest),
    arithmetic_hoist_each(Expressions, Plains, Rest, Last).

% An argument that is not written as arithmetic, such as a list, is passed as it is.
arithmetic_evaluations([], [], Last, Last).
arithmetic_evaluations([Operand|Operands], [Value|Values], Goal, Last) :-
    (   callable(Operand),
        current_arithmetic_function(Operand)
    ->  Goal = (Value is Operand, Rest)
    ;   Value = Operand,
        Goal = Rest
    ),
    arithmetic_evaluations(Operands, Values, Rest, Last).
