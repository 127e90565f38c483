:- module(dif, []).

% dif/2 lives in library(when). Programs import it under this name too.

:- use_module(library(when)).
