:- module(solution_sequences,
          [ limit/2, offset/2, call_nth/2, distinct/1, distinct/2, order_by/2, group_by/4, findnsols/4,
            findnsols/5, reduced/1, reduced/3
          ]).

:- meta_predicate
    limit(+, 0), offset(+, 0), call_nth(0, ?), distinct(0), distinct(?, 0), order_by(+, 0),
    group_by(?, ?, 0, -).

%!  limit(+Count, :Goal) is nondet.
%   The first Count solutions of Goal. Count may be `infinite`.
limit(Count, Goal) :-
    (   Count == infinite
    ->  call(Goal)
    ;   must_be(integer, Count),
        Count > 0,
        call_nth(Goal, Nth),
        (   Nth =:= Count
        ->  !
        ;   true
        )
    ).

%!  offset(+Count, :Goal) is nondet.
%   The solutions of Goal after the first Count.
offset(Count, Goal) :-
    must_be(nonneg, Count),
    call_nth(Goal, Nth),
    Nth > Count.

%!  call_nth(:Goal, ?Nth) is nondet.
%   Goal succeeds for the Nth time.
call_nth(Goal, Nth) :-
    (   var(Nth)
    ->  duplicate_term(count(0), Counter),
        call(Goal),
        arg(1, Counter, Before),
        Now is Before + 1,
        nb_setarg(1, Counter, Now),
        Nth = Now
    ;   must_be(integer, Nth),
        (   Nth < 0
        ->  domain_error(not_less_than_zero, Nth)
        ;   Nth > 0
        ),
        call_nth(Goal, Count),
        Count =:= Nth
    ->  true
    ).

%!  distinct(:Goal) is nondet.
%   The solutions of Goal that are not variants of an earlier one.
distinct(Goal) :-
    distinct(Goal, Goal).

%!  distinct(?Witness, :Goal) is nondet.
%   The solutions of Goal whose Witness is not a variant of an earlier one.
distinct(Witness, Goal) :-
    term_variables(Witness, Variables),
    empty_nb_set(Seen),
    call(Goal),
    add_nb_set(Variables, Seen, true).

%!  order_by(+Keys, :Goal) is nondet.
%   The solutions of Goal, sorted by a list of asc(Term) and desc(Term).
order_by(Keys, Goal) :-
    must_be(list, Keys),
    order_by_keys(Keys, Terms, Orders),
    term_variables(Goal, Variables),
    Row =.. [row, Variables|Terms],
    findall(Row, Goal, Rows),
    order_by_sort(Orders, 2, Rows, Sorted),
    member(Row, Sorted).

order_by_keys([], [], []).
order_by_keys([Key|Keys], [Term|Terms], [Order|Orders]) :-
    must_be(nonvar, Key),
    (   Key = asc(Term)
    ->  Order = (@=<)
    ;   Key = desc(Term)
    ->  Order = (@>=)
    ;   domain_error(order_specifier, Key)
    ),
    order_by_keys(Keys, Terms, Orders).

% Sorts are stable, so the first key is sorted on last.
order_by_sort([], _, Rows, Rows).
order_by_sort([Order|Orders], Position, Rows, Sorted) :-
    Next is Position + 1,
    order_by_sort(Orders, Next, Rows, ByLaterKeys),
    sort(Position, Order, ByLaterKeys, Sorted).

%!  group_by(?By, ?Template, :Goal, -Bag) is nondet.
%   Like bagof/3, with the variables of By as the only free ones.
group_by(By, Template, Goal, Bag) :-
    term_variables(By, Free),
    term_variables(Free-Goal, All),
    append(Free, Others, All),
    bagof(Template, Others^Goal, Bag).

:- meta_predicate findnsols(+, ?, 0, -), findnsols(+, ?, 0, -, ?), reduced(0), reduced(?, 0, +).

%!  findnsols(+Count, ?Template, :Goal, -Solutions) is nondet.
%   Like findall/3 for the first Count solutions, and on backtracking for the next Count.
findnsols(Count, Template, Goal, Solutions) :-
    findnsols(Count, Template, Goal, Solutions, []).

%!  findnsols(+Count, ?Template, :Goal, -Solutions, ?Tail) is nondet.
%   Like findnsols/4, with Tail in place of the final []. Count may be count(N), for nb_setarg/3 to change.
findnsols(Count, Template, Goal, Solutions, Tail) :-
    (   nonvar(Count),
        Count = count(Size)
    ->  Limit = Count
    ;   Size = Count,
        Limit = count(Count)
    ),
    must_be(nonneg, Size),
    (   Size =:= 0
    ->  Solutions = Tail
    ;   copy_term(Template-Goal, Copy-Own),
        duplicate_term(batch(0, []), Batch),
        (   call_cleanup(Own, IsLast = true),
            findnsols_add(Batch, Copy, Found),
            (   IsLast == true
            ->  !
            ;   arg(1, Limit, Most),
                Found >= Most
            )
        ;   true
        ),
        arg(2, Batch, Latest),
        nb_setarg(1, Batch, 0),
        nb_setarg(2, Batch, []),
        reverse(Latest, InOrder),
        append(InOrder, Tail, Solutions)
    ).

findnsols_add(Batch, Solution, Found) :-
    Batch = batch(Before, Earlier),
    Found is Before + 1,
    nb_setarg(1, Batch, Found),
    duplicate_term(Solution, Copy),
    nb_linkarg(2, Batch, [Copy|Earlier]).

%!  reduced(:Goal) is nondet.
%   The same as distinct/1.
reduced(Goal) :-
    distinct(Goal).

%!  reduced(?Witness, :Goal, +Options) is nondet.
%   The same as distinct/2. It forgets no solution, whatever size_limit(Count) allows.
reduced(Witness, Goal, _) :-
    distinct(Witness, Goal).
