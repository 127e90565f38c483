{ The module that mirror.pro imports from. }

:- module(glue) .

glue(nil, _list, _list) .
glue([_first | _rest], _list, [_first | _all]) :- glue(_rest, _list, _all) .
