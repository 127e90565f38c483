% Three sudokus that need search. Each has one solution, and the search goes on to prove it.

main :-
    findall(Sum, ( puzzle(Text), solution(Text, [A, B, C|_]), Sum is 100*A + 10*B + C ), Sums),
    write(Sums), nl.

puzzle('8..........36......7..9.2...5...7.......457.....1...3...1....68..85...1..9....4..').
puzzle('1....7.9..3..2...8..96..5....53..9...1..8...26....4...3......1..4......7..7...3..').
puzzle('1.......2.9.4...5...6...7...5.9.3.......7.......85..4.7.....6...3...9.8...2.....1').

solution(Text, Cells) :-
    atom_codes(Text, Codes),
    maplist(cell, Codes, Cells),
    within(Cells, 1, 9),
    findall(Positions, unit(Positions), Units),
    maplist(constrain(Cells), Units),
    first_fail(Cells).

cell(Code, Cell) :- ( Code =:= 0'. -> true ; Cell is Code - 0'0 ).

unit(Positions) :-
    member(Shape, [row, column, box]),
    between(0, 8, Unit),
    findall(Position, ( between(0, 8, Step), position(Shape, Unit, Step, Position) ), Positions).

position(row, Unit, Step, Position) :- Position is 9*Unit + Step.
position(column, Unit, Step, Position) :- Position is 9*Step + Unit.
position(box, Unit, Step, Position) :- Position is 27*(Unit//3) + 3*(Unit mod 3) + 9*(Step//3) + Step mod 3.

constrain(Cells, Positions) :-
    maplist(cell_at(Cells), Positions, Unit),
    different(Unit).

cell_at(Cells, Position, Cell) :- nth0(Position, Cells, Cell).
