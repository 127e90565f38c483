:- module(main, [main/0]).

%!  main is semidet.
%   Calls the program's main/1 with the list of command-line arguments.

main :-
    current_prolog_flag(argv, [_|Arguments]),
    main(Arguments).
