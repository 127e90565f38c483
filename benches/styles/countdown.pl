% Expression trees over nine numbers in a fixed order whose value is 100.
main :- findall(E, hundred(E), All), length(All, N), All = [First|_], write(N-First), nl.

hundred(Tree) :- tree([1,2,3,4,5,6,7,8,9], Tree), value(Tree, 100).

tree([N], n(N)).
tree(Numbers, op(Operator, Left, Right)) :-
    append([L|Ls], [R|Rs], Numbers),
    tree([L|Ls], Left),
    tree([R|Rs], Right),
    member(Operator, [add, subtract, multiply]).

value(n(N), N).
value(op(Operator, Left, Right), Value) :- value(Left, A), value(Right, B), apply_operator(Operator, A, B, Value).

apply_operator(add, A, B, C) :- C is A + B.
apply_operator(subtract, A, B, C) :- C is A - B.
apply_operator(multiply, A, B, C) :- C is A * B.
