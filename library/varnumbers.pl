:- module(varnumbers, [varnumbers/2]).

%!  varnumbers(+Term, -Copy) is det.
%   The inverse of numbervars/1: Copy has a fresh variable for each '$VAR'(Number).
varnumbers(Term, Copy) :-
    empty_assoc(None),
    varnumbers_copy(Term, Copy, None, _).

varnumbers_copy(Term, Copy, Known0, Known) :-
    (   var_number(Term, Number),
        integer(Number)
    ->  (   get_assoc(Number, Known0, Variable)
        ->  Known = Known0
        ;   put_assoc(Number, Known0, Variable, Known)
        ),
        Copy = Variable
    ;   compound(Term)
    ->  Term =.. [Name|Arguments],
        foldl(varnumbers_copy, Arguments, Copies, Known0, Known),
        Copy =.. [Name|Copies]
    ;   Copy = Term,
        Known = Known0
    ).
