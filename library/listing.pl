:- module(listing, []).

% listing/1 and portray_clause/1 are always there.
