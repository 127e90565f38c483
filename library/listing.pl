:- module(listing, [listing/2, portray_clause/3]).

% listing/1 and portray_clause/1,2 are always there.

%!  listing(+Predicates, +Options) is det.
%   The same as listing/1.
listing(Predicates, _) :-
    listing(Predicates).

%!  portray_clause(+Stream, @Clause, +Options) is det.
%   Like portray_clause/2, with the option variable_names(Bindings).
portray_clause(Stream, Clause, Options) :-
    option(variable_names(Bindings), Options, []),
    \+ \+ ( maplist(listing_name, Bindings), portray_clause(Stream, Clause) ).

listing_name(Name = Variable) :-
    ignore(Variable = '$VAR'(Name)).
