:- module(system, []).

% What programs import this for, such as get_time/1 and getenv/2, is built in.
