:- module(pio, []).

% Another name for library(pure_input).
:- use_module(library(pure_input)).
