{ An import, after example 3 of Demoen, "Documentation on modules in BIM-Prolog".
  Run: multipl --dialect bim mirror.pro glue.pro -g "show(10)" -t halt }

{ What stands before the module declaration is global. }
countdown(0, nil) :- ! .
countdown(_n, [_n | _rest]) :- _m is _n - 1, countdown(_m, _rest) .

:- module(mirror) .
:- import glue/3 from glue .
:- global show/1 .

show(_n) :- countdown(_n, _down), mirror(_down, _up), write(_up), nl .

mirror(nil, nil) .
mirror([_first | _rest], _all) :- mirror(_rest, _front), glue(_front, [_first], _all) .
