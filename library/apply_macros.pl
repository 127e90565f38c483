:- module(apply_macros, []).

% Programs import this library to make maplist/N faster elsewhere. Here it has nothing to add.
