:- module(clpfd,
          [ op(760, yfx, #<==>),
            op(750, xfy, #==>),
            op(750, yfx, #<==),
            op(740, yfx, #\/),
            op(730, yfx, #\),
            op(720, yfx, #/\),
            op(710,  fy, #\),
            op(700, xfx, #=),
            op(700, xfx, #\=),
            op(700, xfx, #<),
            op(700, xfx, #=<),
            op(700, xfx, #>),
            op(700, xfx, #>=),
            op(700, xfx, in),
            op(700, xfx, ins),
            op(700, xfx, in_set),
            op(450, xfx, ..),
            (in)/2, (ins)/2,
            (#=)/2, (#\=)/2, (#<)/2, (#=<)/2, (#>)/2, (#>=)/2,
            (#<==>)/2, (#==>)/2, (#<==)/2, (#\/)/2, (#/\)/2, (#\)/2, (#\)/1,
            sum/3, scalar_product/4, chain/2, lex_chain/1, zcompare/3,
            all_different/1, all_distinct/1, element/3, tuples_in/2, circuit/1,
            global_cardinality/2, global_cardinality/3,
            serialized/2, cumulative/1, cumulative/2, disjoint2/1, automaton/3,
            indomain/1, label/1, labeling/2,
            fd_var/1, fd_dom/2, fd_inf/2, fd_sup/2, fd_size/2, fd_degree/2,
            transpose/2
          ]).

% Domains and comparisons

%!  in(?Variable, +Domain) is semidet.
%   Variable is an integer in Domain: an integer, Low..High, or a union with \/. The bounds may be inf and sup.
Variable in Domain :- '$fd_in'([Variable], Domain).

%!  ins(+Variables, +Domain) is semidet.
%   Each of Variables is in Domain.
Variables ins Domain :- '$fd_in'(Variables, Domain).

%!  #=(?Left, ?Right) is semidet.
%   The two integer expressions are equal.
Left #= Right :- '$fd_compare'(#=, Left, Right).

%!  #\=(?Left, ?Right) is semidet.
%   The two integer expressions are different.
Left #\= Right :- '$fd_compare'(#\=, Left, Right).

%!  #<(?Left, ?Right) is semidet.
%   The integer expression Left is less than Right.
Left #< Right :- '$fd_compare'(#<, Left, Right).

%!  #=<(?Left, ?Right) is semidet.
%   The integer expression Left is at most Right.
Left #=< Right :- '$fd_compare'(#=<, Left, Right).

%!  #>(?Left, ?Right) is semidet.
%   The integer expression Left is greater than Right.
Left #> Right :- '$fd_compare'(#>, Left, Right).

%!  #>=(?Left, ?Right) is semidet.
%   The integer expression Left is at least Right.
Left #>= Right :- '$fd_compare'(#>=, Left, Right).

clpfd_relation(#=).
clpfd_relation(#\=).
clpfd_relation(#<).
clpfd_relation(#=<).
clpfd_relation(#>).
clpfd_relation(#>=).

%!  sum(+Variables, +Relation, ?Expression) is semidet.
%   The sum of Variables stands in Relation, such as #=, to Expression.
sum(Variables, Relation, Expression) :-
    must_be(list, Variables),
    maplist(clpfd_one, Variables, Ones),
    scalar_product(Ones, Variables, Relation, Expression).

clpfd_one(_, 1).

%!  scalar_product(+Coefficients, +Variables, +Relation, ?Expression) is semidet.
%   The sum of each coefficient times its variable stands in Relation to Expression.
scalar_product(Coefficients, Variables, Relation, Expression) :-
    must_be(list(integer), Coefficients),
    must_be(list, Variables),
    must_be(nonvar, Relation),
    (   clpfd_relation(Relation)
    ->  true
    ;   domain_error(scalar_product_relation, Relation)
    ),
    foldl(clpfd_add_product, Coefficients, Variables, 0, Sum),
    '$fd_compare'(Relation, Sum, Expression).

clpfd_add_product(Coefficient, Variable, Sum, Sum + Coefficient * #(Variable)).

%!  chain(+Variables, +Relation) is semidet.
%   Each of Variables stands in Relation, which is not #\=, to the next.
chain(Variables, Relation) :-
    Variables ins inf..sup,
    must_be(nonvar, Relation),
    (   clpfd_relation(Relation),
        Relation \== (#\=)
    ->  clpfd_neighbours(Variables, '$fd_compare'(Relation))
    ;   domain_error(chain_relation, Relation)
    ).

clpfd_neighbours([], _).
clpfd_neighbours([First|Rest], Goal) :-
    foldl(clpfd_neighbour(Goal), Rest, First, _).

clpfd_neighbour(Goal, Next, Previous, Next) :-
    call(Goal, Previous, Next).

%!  zcompare(?Order, ?Left, ?Right) is semidet.
%   Order is <, = or >, as compare/3 gives it for the integers Left and Right.
zcompare(Order, Left, Right) :-
    (   integer(Left),
        integer(Right)
    ->  compare(Actual, Left, Right),
        Order = Actual
    ;   [Left, Right] ins inf..sup,
        (   nonvar(Order)
        ->  clpfd_ordered(Order, Left, Right)
        ;   freeze(Order, zcompare(Order, Left, Right)),
            maplist(clpfd_order_if(Order), [<, =, >], [Left #< Right, Left #= Right, Left #> Right])
        )
    ).

clpfd_ordered(<, Left, Right) :- Left #< Right.
clpfd_ordered(=, Left, Right) :- Left #= Right.
clpfd_ordered(>, Left, Right) :- Left #> Right.

clpfd_order_if(Order, Symbol, Comparison) :-
    Comparison #<==> Truth,
    freeze(Truth, ( Truth =:= 1 -> Order = Symbol ; true )).

% Reification

%!  #<==>(?Left, ?Right) is semidet.
%   The two formulas are both true or both false. A variable is a formula: 1 is true and 0 is false.
Left #<==> Right :- clpfd_formula(Left #<==> Right).

%!  #==>(?Left, ?Right) is semidet.
%   If the formula Left is true, so is Right.
Left #==> Right :- clpfd_formula(Left #==> Right).

%!  #<==(?Left, ?Right) is semidet.
%   If the formula Right is true, so is Left.
Left #<== Right :- clpfd_formula(Right #==> Left).

%!  #\/(?Left, ?Right) is semidet.
%   At least one of the two formulas is true.
Left #\/ Right :- clpfd_formula(Left #\/ Right).

%!  #/\(?Left, ?Right) is semidet.
%   Both formulas are true.
Left #/\ Right :- clpfd_formula(Left #/\ Right).

%!  #\(?Left, ?Right) is semidet.
%   Exactly one of the two formulas is true.
Left #\ Right :- clpfd_formula(Left #\ Right).

%!  #\(?Formula) is semidet.
%   Formula is false.
#\ Formula :- clpfd_formula(#\ Formula).

clpfd_formula(Formula) :-
    (   acyclic_term(Formula)
    ->  clpfd_reify(Formula, 1)
    ;   type_error(acyclic_term, Formula)
    ).

clpfd_reify(Formula, Truth) :-
    (   ( var(Formula) ; Formula == 0 ; Formula == 1 )
    ->  Formula in 0..1,
        Truth = Formula
    ;   Formula = (Left #<==> Right),
        Truth == 1
    ->  clpfd_reify(Left, Shared),
        clpfd_reify(Right, Shared)
    ;   clpfd_rewritten(Formula, Simpler)
    ->  clpfd_reify(Simpler, Truth)
    ;   Formula = (Variable in Domain)
    ->  Truth in 0..1,
        '$fd_member'(Variable, Domain, Truth)
    ;   Formula =.. [Name, Left, Right],
        clpfd_connective(Name)
    ->  clpfd_reify(Left, LeftTruth),
        clpfd_reify(Right, RightTruth),
        '$fd_connective'(Name, LeftTruth, RightTruth, Truth)
    ;   Formula =.. [Name, Left, Right],
        clpfd_relation(Name)
    ->  clpfd_total(Left - Right, TotalLeft - TotalRight, Conditions, []),
        foldl(clpfd_conjoin, Conditions, Holds, Truth),
        Holds in 0..1,
        '$fd_reify'(Name, TotalLeft, TotalRight, Holds)
    ;   domain_error(clpfd_reifiable_expression, Formula)
    ).

clpfd_connective(#/\).
clpfd_connective(#\/).
clpfd_connective(#\).
clpfd_connective(#==>).
clpfd_connective(#<==>).

clpfd_conjoin(Left, Right, Both) :-
    '$fd_connective'(#/\, Left, Right, Both).

clpfd_rewritten(#\ Formula, Formula #\ 1).
clpfd_rewritten(Left #<== Right, Right #==> Left).
clpfd_rewritten(Variable in_set Set, Variable in Domain) :- fdset_to_range(Set, Domain).
clpfd_rewritten(#(Truth), Truth).
clpfd_rewritten(?(Truth), Truth).
clpfd_rewritten(tuples_in(Tuples, Rows), Formula) :-
    must_be(list(list), Tuples),
    must_be(list(list(integer)), Rows),
    foldl(clpfd_and_some_row(Rows), Tuples, 1, Formula).

clpfd_and_some_row(Rows, Tuple, Formula, Formula #/\ SomeRow) :-
    foldl(clpfd_or_row(Tuple), Rows, 0, SomeRow).

clpfd_or_row(Tuple, Row, Formula, Formula #\/ Matches) :-
    foldl(clpfd_and_equal, Tuple, Row, 1, Matches).

clpfd_and_equal(Left, Right, Formula, Formula #/\ Left #= Right).

% A comparison with an undefined side, such as a division by zero, is false. So each risky operand
% gives way to one that is always safe, and the list holds the truths of the two being the same.
clpfd_total(Expression, Total) -->
    (   { compound(Expression) }
    ->  { Expression =.. [Name|Operands] },
        clpfd_total_operands(Operands, Totals),
        { Partial =.. [Name|Totals] },
        (   { clpfd_guarded(Partial, Condition, Defined, Total) }
        ->  { clpfd_reify(Condition, Defined) },
            [Defined]
        ;   { Total = Partial }
        )
    ;   { Total = Expression }
    ).

clpfd_total_operands([], []) --> [].
clpfd_total_operands([Operand|Operands], [Total|Totals]) -->
    clpfd_total(Operand, Total),
    clpfd_total_operands(Operands, Totals).

clpfd_guarded(Base ^ Exponent, Safe #>= 0 #\/ abs(Base) #= 1, Defined, Base ^ (Safe * Defined)) :-
    \+ ( integer(Exponent), Exponent >= 0 ),
    Safe #= Exponent.
clpfd_guarded(Division, Safe #\= 0, Defined, Total) :-
    Division =.. [Name, Dividend, Divisor],
    memberchk(Name, [//, div, mod, rem]),
    \+ ( integer(Divisor), Divisor =\= 0 ),
    Safe #= Divisor,
    Total =.. [Name, Dividend, Safe + 1 - Defined].
clpfd_guarded(Count, Safe #>= Least, _, Total) :-
    Count =.. [Name, Operand],
    memberchk(Name-Least, [msb-1, lsb-1, popcount-0]),
    Safe #= Operand,
    Total =.. [Name, max(Safe, Least)].

% Constraints on lists

%!  all_different(+Variables) is semidet.
%   Variables are pairwise different. A value leaves the others' domains once a variable has it.
all_different(Variables) :- '$fd_global'(different(Variables)).

%!  all_distinct(+Variables) is semidet.
%   Like all_different/1, but removes every value that cannot be part of a solution.
all_distinct(Variables) :- '$fd_global'(distinct(Variables)).

%!  element(?Index, +List, ?Value) is semidet.
%   Value is the element of List at Index, counted from 1.
element(Index, List, Value) :- '$fd_global'(element(Index, List, Value)).

%!  tuples_in(+Tuples, +Rows) is semidet.
%   Each list in Tuples is one of the lists of integers in Rows.
tuples_in(Tuples, Rows) :- '$fd_global'(table(Tuples, Rows)).

%!  circuit(+Successors) is semidet.
%   Going from each position to the one that Successors has there visits all positions in one cycle.
circuit(Successors) :-
    must_be(list, Successors),
    (   Successors = [_, _|_]
    ->  foldl(clpfd_leaves, Successors, 1, _)
    ;   true
    ),
    '$fd_global'(circuit(Successors)),
    all_distinct(Successors).

clpfd_leaves(Successor, Node, Next) :-
    #(Successor) #\= Node,
    Next is Node + 1.

%!  lex_chain(+Lists) is semidet.
%   Lists have one length and are in lexicographic order. Neighbours may be equal.
lex_chain(Lists) :-
    must_be(list(list), Lists),
    clpfd_neighbours(Lists, clpfd_not_after).

clpfd_not_after(Earlier, Later) :-
    same_length(Earlier, Later),
    append(Earlier, Later, Both),
    '$fd_global'(lexicographic(Both)).

%!  global_cardinality(+Variables, +Pairs) is semidet.
%   Each of Variables is a key of the Key-Count list Pairs, and each key occurs Count times.
global_cardinality(Variables, Pairs) :-
    must_be(list, Variables),
    must_be(list, Pairs),
    maplist(clpfd_key_count, Pairs, Keys, Counts),
    (   sort(Keys, Unique),
        same_length(Keys, Unique)
    ->  true
    ;   domain_error(gcc_unique_key_pairs, Pairs)
    ),
    '$fd_global'(cardinality(Variables, Keys, Counts)),
    length(Variables, Total),
    sum(Counts, #=, Total).

clpfd_key_count(Pair, Key, Count) :-
    (   Pair = Key-Count
    ->  must_be(integer, Key)
    ;   domain_error(gcc_pair, Pair)
    ).

%!  global_cardinality(+Variables, +Pairs, +Options) is semidet.
%   With the option cost(Cost, Matrix), Cost adds up, for each variable, its row's entry for its key.
global_cardinality(Variables, Pairs, Options) :-
    must_be(list, Options),
    global_cardinality(Variables, Pairs),
    (   memberchk(cost(Cost, Matrix), Options)
    ->  pairs_keys(Pairs, Keys),
        maplist(clpfd_key_cost(Keys), Variables, Matrix, Costs),
        sum(Costs, #=, Cost)
    ;   true
    ).

clpfd_key_cost(Keys, Variable, Row, Cost) :-
    transpose([Keys, Row], Prices),
    tuples_in([[Variable, Cost]], Prices).

%!  automaton(+Symbols, +Nodes, +Arcs) is semidet.
%   Symbols label a path of arc(From, Symbol, To) from a source(Node) to a sink(Node) of Nodes.
automaton(Symbols, Nodes, Arcs) :-
    must_be(list, Symbols),
    must_be(list, Nodes),
    must_be(list, Arcs),
    findall(Node, ( member(arc(From, _, To), Arcs), member(Node, [From, To]) ; member(End, Nodes), arg(1, End, Node) ), All),
    sort(All, States),
    findall([I, Symbol, J], ( member(arc(From, Symbol, To), Arcs), nth0(I, States, From), nth0(J, States, To) ), Moves),
    findall([I], ( member(source(Node), Nodes), nth0(I, States, Node) ), Sources),
    findall([I], ( member(sink(Node), Nodes), nth0(I, States, Node) ), Sinks),
    foldl(clpfd_move, Symbols, Steps, First, Last),
    tuples_in([[First]], Sources),
    tuples_in([[Last]], Sinks),
    tuples_in(Steps, Moves).

clpfd_move(Symbol, [From, Symbol, To], From, To).

%!  serialized(+Starts, +Durations) is semidet.
%   No two of the tasks with these Starts and Durations overlap.
serialized(Starts, Durations) :-
    must_be(list(integer), Durations),
    pairs_keys_values(Tasks, Starts, Durations),
    clpfd_all_pairs(Tasks, clpfd_in_turn).

clpfd_in_turn(Start1-Duration1, Start2-Duration2) :-
    Start1 + Duration1 #=< Start2 #\/ Start2 + Duration2 #=< Start1.

%!  disjoint2(+Rectangles) is semidet.
%   No two of the terms Name(X, Width, Y, Height) overlap.
disjoint2(Rectangles) :-
    must_be(list, Rectangles),
    clpfd_all_pairs(Rectangles, clpfd_apart).

clpfd_apart(First, Second) :-
    First =.. [_, X1, Width1, Y1, Height1],
    Second =.. [_, X2, Width2, Y2, Height2],
    X1 + Width1 #=< X2 #\/ X2 + Width2 #=< X1 #\/ Y1 + Height1 #=< Y2 #\/ Y2 + Height2 #=< Y1.

clpfd_all_pairs([], _).
clpfd_all_pairs([First|Rest], Goal) :-
    maplist(call(Goal, First), Rest),
    clpfd_all_pairs(Rest, Goal).

%!  cumulative(+Tasks) is semidet.
%   Like cumulative/2, with a limit of 1.
cumulative(Tasks) :- cumulative(Tasks, []).

%!  cumulative(+Tasks, +Options) is semidet.
%   At no time do the terms task(Start, Duration, End, Use, Name) together use more than limit(Limit).
cumulative(Tasks, Options) :-
    must_be(list, Tasks),
    must_be(list, Options),
    (   Options == []
    ->  Limit = 1
    ;   Options = [limit(Limit)]
    ->  must_be(integer, Limit)
    ;   domain_error(cumulative_options_empty_or_limit, Options)
    ),
    maplist(clpfd_task, Tasks),
    maplist(clpfd_fits(Tasks, Limit), Tasks).

clpfd_task(task(Start, Duration, End, Use, _)) :-
    Duration #> 0,
    Use #>= 0,
    End #= Start + Duration.

% The load rises only when a task starts, so those are the times to check.
clpfd_fits(Tasks, Limit, task(Time, _, _, _, _)) :-
    foldl(clpfd_add_load(Time), Tasks, 0, Load),
    Load #=< Limit.

clpfd_add_load(Time, task(Start, _, End, Use, _), Load, Load + Running * Use) :-
    (   Start == Time
    ->  Running = 1
    ;   Running #<==> Start #=< Time #/\ Time #< End
    ).

% Labelling

%!  indomain(?Variable) is nondet.
%   Gives Variable each value of its domain, in ascending order.
indomain(Variable) :- label([Variable]).

%!  label(+Variables) is nondet.
%   Gives Variables values that satisfy the constraints: labeling/2 without options.
label(Variables) :- labeling([], Variables).

%!  labeling(+Options, +Variables) is nondet.
%   Searches for values. Options are leftmost, ff, ffc, min or max; up or down; step, enum or bisect;
%   and any number of min(Expression) and max(Expression), which put the best solutions first.
labeling(Options, Variables) :-
    must_be(list, Options),
    must_be(list, Variables),
    maplist(clpfd_must_be_finite, Variables),
    Strategy = strategy(Selection, Order, Branching),
    foldl(clpfd_option(Options, Strategy), Options, Objectives, []),
    ignore(Selection = leftmost),
    ignore(Order = up),
    ignore(Branching = step),
    clpfd_optimise(Objectives, Variables, Strategy).

clpfd_must_be_finite(Variable) :-
    (   fd_size(Variable, sup)
    ->  throw(error(instantiation_error, context(labeling/2, 'every variable needs a finite domain')))
    ;   true
    ).

clpfd_option(Options, Strategy, Option) -->
    (   { var(Option) }
    ->  { instantiation_error(Option) }
    ;   { Option = min(Expression) }
    ->  [Expression]
    ;   { Option = max(Expression) }
    ->  [-Expression]
    ;   { clpfd_option_slot(Option, Slot) }
    ->  { arg(Slot, Strategy, Earlier),
          (   var(Earlier)
          ->  Earlier = Option
          ;   Earlier == Option
          ->  domain_error(nonrepeating_labeling_options, Options)
          ;   domain_error(consistent_labeling_options, Options)
          )
        }
    ;   { domain_error(labeling_option, Option) }
    ).

clpfd_option_slot(leftmost, 1).
clpfd_option_slot(ff, 1).
clpfd_option_slot(ffc, 1).
clpfd_option_slot(min, 1).
clpfd_option_slot(max, 1).
clpfd_option_slot(up, 2).
clpfd_option_slot(down, 2).
clpfd_option_slot(step, 3).
clpfd_option_slot(enum, 3).
clpfd_option_slot(bisect, 3).

% Finds the least cost by branch and bound, gives the solutions that have it, then the others likewise.
clpfd_optimise([], Variables, Strategy) :-
    clpfd_search(Variables, Strategy, unbounded).
clpfd_optimise([Objective|Objectives], Variables, Strategy) :-
    Cost #= Objective,
    Bound = below(Cost, sup),
    forall(clpfd_search(Variables, Strategy, Bound),
           ( must_be(integer, Cost), nb_setarg(2, Bound, Cost) )),
    arg(2, Bound, Least),
    integer(Least),
    (   Cost = Least,
        clpfd_optimise(Objectives, Variables, Strategy)
    ;   Cost #> Least,
        clpfd_optimise([Cost|Objectives], Variables, Strategy)
    ).

clpfd_search(Variables, Strategy, Bound) :-
    clpfd_improve(Bound),
    (   '$fd_choose'(Strategy, Variables, Rest, Variable, Pivot)
    ->  Strategy = strategy(_, Order, Branching),
        clpfd_split(Branching, Order, Variable, Pivot),
        clpfd_search(Rest, Strategy, Bound)
    ;   true
    ).

clpfd_improve(unbounded).
clpfd_improve(below(Cost, Best)) :-
    (   Best == sup
    ->  true
    ;   Cost #< Best
    ).

clpfd_split(step, _, Variable, Pivot) :-
    (   '$fd_branch'(=, Variable, Pivot)
    ;   '$fd_branch'(\=, Variable, Pivot)
    ).
clpfd_split(enum, Order, Variable, _) :-
    clpfd_search([Variable], strategy(leftmost, Order, step), unbounded).
clpfd_split(bisect, Order, Variable, Pivot) :-
    clpfd_halves(Order, First, Second),
    (   '$fd_branch'(First, Variable, Pivot)
    ;   '$fd_branch'(Second, Variable, Pivot)
    ).

clpfd_halves(up, =<, >).
clpfd_halves(down, >, =<).

% Reflection

%!  fd_var(@Term) is semidet.
%   Term is a variable that is constrained to be an integer.
fd_var(Term) :- get_attr(Term, clpfd, _).

%!  fd_dom(@Variable, -Domain) is det.
%   Domain holds the values that are left for Variable, in the notation of in/2.
fd_dom(Variable, Domain) :- '$fd_describe'(Variable, Domain, _, _, _, _).

%!  fd_inf(@Variable, -Least) is det.
%   Least is the least value that is left for Variable, or inf.
fd_inf(Variable, Least) :- '$fd_describe'(Variable, _, Least, _, _, _).

%!  fd_sup(@Variable, -Greatest) is det.
%   Greatest is the greatest value that is left for Variable, or sup.
fd_sup(Variable, Greatest) :- '$fd_describe'(Variable, _, _, Greatest, _, _).

%!  fd_size(@Variable, -Size) is det.
%   Size is the number of values that are left for Variable, or sup.
fd_size(Variable, Size) :- '$fd_describe'(Variable, _, _, _, Size, _).

%!  fd_degree(@Variable, -Degree) is det.
%   Degree is the number of constraints that wait on Variable.
fd_degree(Variable, Degree) :- '$fd_describe'(Variable, _, _, _, _, Degree).

%!  transpose(+Rows, -Columns) is semidet.
%   Columns are the columns of Rows, which are lists of one length.
transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    (   Rows = [First|_]
    ->  foldl(clpfd_column, First, Columns, Rows, Ends),
        maplist(==([]), Ends)
    ;   Columns = []
    ).

clpfd_column(_, Column, Rows, Tails) :-
    maplist(clpfd_head_tail, Rows, Column, Tails).

clpfd_head_tail([Head|Tail], Head, Tail).
