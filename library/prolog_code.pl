:- module(prolog_code,
          [ comma_list/2, semicolon_list/2, mkconj/3, mkdisj/3, pi_head/2, head_name_arity/3,
            most_general_goal/2, extend_goal/3
          ]).

%!  comma_list(?Conjunction, ?Goals) is det.
%   Goals are the parts of Conjunction, however it is bracketed.
comma_list(Conjunction, Goals) :-
    code_chain(',', Conjunction, Goals).

%!  semicolon_list(?Disjunction, ?Goals) is det.
%   Goals are the branches of Disjunction, however it is bracketed.
semicolon_list(Disjunction, Goals) :-
    code_chain(;, Disjunction, Goals).

code_chain(Operator, Chain, Goals) :-
    (   var(Chain),
        is_list(Goals)
    ->  Goals = [First|Rest],
        code_join(Rest, First, Operator, Chain)
    ;   code_split(Chain, Operator, Goals, [])
    ).

code_join([], Last, _, Last).
code_join([Next|Rest], First, Operator, Chain) :-
    Chain =.. [Operator, First, Others],
    code_join(Rest, Next, Operator, Others).

code_split(Chain, Operator, Goals, Tail) :-
    (   compound(Chain),
        Chain =.. [Operator, Left, Right]
    ->  code_split(Left, Operator, Goals, Middle),
        code_split(Right, Operator, Middle, Tail)
    ;   Goals = [Chain|Tail]
    ).

%!  mkconj(?Left, ?Right, -Conjunction) is det.
%   Joins two goals with a comma, unless one is `true`.
mkconj(Left, Right, Conjunction) :-
    (   Left == true
    ->  Conjunction = Right
    ;   Right == true
    ->  Conjunction = Left
    ;   Conjunction = (Left, Right)
    ).

%!  mkdisj(?Left, ?Right, -Disjunction) is det.
%   Joins two goals with a semicolon, unless one is `fail` or `false`.
mkdisj(Left, Right, Disjunction) :-
    (   ( Left == fail ; Left == false )
    ->  Disjunction = Right
    ;   ( Right == fail ; Right == false )
    ->  Disjunction = Left
    ;   Disjunction = (Left ; Right)
    ).

%!  pi_head(?Indicator, ?Head) is det.
%   Head is a goal of the predicate Name/Arity or Name//Arity. Both may have a module.
pi_head(Indicator, Head) :-
    (   ( nonvar(Indicator), Indicator = _:_ ; nonvar(Head), Head = _:_ )
    ->  Indicator = Module:PlainIndicator,
        Head = Module:PlainHead,
        pi_head(PlainIndicator, PlainHead)
    ;   nonvar(Indicator),
        Indicator = Name//Count
    ->  Arity is Count + 2,
        functor(Head, Name, Arity)
    ;   Indicator = Name/Arity,
        functor(Head, Name, Arity)
    ).

%!  head_name_arity(?Head, ?Name, ?Arity) is det.
%   Like functor/3, with the module of Head kept on Name.
head_name_arity(Head, Name, Arity) :-
    (   ( nonvar(Name), Name = _:_ ; nonvar(Head), Head = _:_ )
    ->  Name = Module:PlainName,
        Head = Module:PlainHead,
        head_name_arity(PlainHead, PlainName, Arity)
    ;   functor(Head, Name, Arity)
    ).

%!  most_general_goal(+Goal, -General) is det.
%   General is a goal of the same predicate, with fresh variables as arguments.
most_general_goal(Goal, General) :-
    head_name_arity(Goal, Name, Arity),
    head_name_arity(General, Name, Arity).

%!  extend_goal(+Goal0, +Extra, -Goal) is det.
%   Goal is Goal0 with the list Extra as further arguments.
extend_goal(Goal0, Extra, Goal) :-
    (   var(Goal0)
    ->  Goal =.. [call, Goal0|Extra]
    ;   Goal0 = Module:Plain0
    ->  Goal = Module:Plain,
        extend_goal(Plain0, Extra, Plain)
    ;   Goal0 =.. Parts0,
        append(Parts0, Extra, Parts),
        Goal =.. Parts
    ).
