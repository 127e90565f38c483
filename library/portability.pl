:- module(portability,
          [ setup_call_catcher_cleanup/4, call_cleanup/3, catch_with_backtrace/3, with_mutex/2,
            thread_self/1, (thread_local)/1, (public)/1, (volatile)/1, det/1, abolish/2, nth_clause/3,
            source_file/2, dcg_translate_rule/2, expand_goal/2, sub_atom_icasechk/3, get_string_code/3,
            set_prolog_stack/2, trim_stacks/0, garbage_collect_atoms/0, compile_predicates/1, autoload/1,
            autoload/2, require/1, (dynamic)/2, atom_prefix/2, abolish_table_subgoals/1, prompt1/1,
            redefine_system_predicate/1
          ]).

% Built-ins of SWI-Prolog that follow from others. A program here has one thread of its own.

:- meta_predicate
    setup_call_catcher_cleanup(0, 0, ?, 0), call_cleanup(0, ?, 0), catch_with_backtrace(0, ?, 0),
    with_mutex(+, 0), thread_local(:), nth_clause(:, ?, ?), source_file(:, ?), dynamic(:, +).

%!  setup_call_catcher_cleanup(:Setup, :Goal, ?Catcher, :Cleanup) is nondet.
%   Like setup_call_cleanup/3, but Cleanup runs only if Catcher unifies with how Goal ended: `exit`, `fail`,
%   `!` or exception(Ball).
setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup) :-
    duplicate_term(ending(fail), Ending),
    setup_call_cleanup(Setup, portability_watch(Goal, Ending), portability_cleanup(Ending, Catcher, Cleanup)).

portability_watch(Goal, Ending) :-
    catch(call_cleanup(Goal, IsLast = true), Ball, ( nb_setarg(1, Ending, exception(Ball)), throw(Ball) )),
    (   IsLast == true
    ->  nb_setarg(1, Ending, exit)
    ;   (   nb_setarg(1, Ending, !)
        ;   nb_setarg(1, Ending, fail),
            fail
        )
    ).

portability_cleanup(ending(How), Catcher, Cleanup) :-
    (   How = Catcher
    ->  call(Cleanup)
    ;   true
    ).

%!  call_cleanup(:Goal, ?Catcher, :Cleanup) is nondet.
%   Like setup_call_catcher_cleanup/4, with no setup.
call_cleanup(Goal, Catcher, Cleanup) :-
    setup_call_catcher_cleanup(true, Goal, Catcher, Cleanup).

%!  catch_with_backtrace(:Goal, ?Catcher, :Recovery) is nondet.
%   The same as catch/3.
catch_with_backtrace(Goal, Catcher, Recovery) :-
    catch(Goal, Catcher, Recovery).

%!  with_mutex(+Name, :Goal) is semidet.
%   The same as once(Goal).
with_mutex(_, Goal) :-
    once(Goal).

%!  thread_self(-Thread) is det.
%   Thread is `main`.
thread_self(main).

%!  thread_local(:Predicates) is det.
%   The same as dynamic/1.
thread_local(Predicates) :-
    dynamic(Predicates).

%!  public(+Predicates) is det.
%   A declaration for cross-referencers. It has no effect.
public(_).

%!  volatile(+Predicates) is det.
%   A declaration for saved states. It has no effect.
volatile(_).

%!  det(+Predicates) is det.
%   Says that the predicates have exactly one solution. It is not checked.
det(_).

%!  abolish(+Name, +Arity) is det.
%   The same as abolish(Name/Arity).
abolish(Name, Arity) :-
    abolish(Name/Arity).

%!  dcg_translate_rule(+Rule, -Clause) is det.
%   Clause is what the grammar rule is loaded as.
dcg_translate_rule(Rule, Clause) :-
    expand_term(Rule, Clause).

%!  expand_goal(+Goal0, -Goal) is det.
%   Goal is Goal0 after goal_expansion/2.
expand_goal(Goal0, Goal) :-
    expand_term((:- Goal0), (:- Goal)).

%!  sub_atom_icasechk(+Text, ?Start, +Part) is semidet.
%   Part occurs in Text at Start, ignoring case. Only the first place is found.
sub_atom_icasechk(Text, Start, Part) :-
    downcase_atom(Text, LowerText),
    downcase_atom(Part, LowerPart),
    once(sub_atom(LowerText, Start, _, _, LowerPart)).

%!  get_string_code(+Index, +Text, -Code) is det.
%   Like string_code/3, but an Index outside Text is an error.
get_string_code(Index, Text, Code) :-
    string_length(Text, Length),
    must_be(between(1, Length), Index),
    string_code(Index, Text, Code).

%!  nth_clause(:Head, ?Position, ?Reference) is nondet.
%   Reference is to the clause at Position, counted from 1, of Head's predicate.
nth_clause(Head, Position, Reference) :-
    most_general_goal(Head, General),
    findall(Own, clause(General, _, Own), References),
    nth1(Position, References, Reference).

%!  source_file(:Head, ?File) is nondet.
%   Head's predicate was loaded from File.
source_file(Head, File) :-
    predicate_property(Head, file(File)).

%!  set_prolog_stack(+Stack, +Setting) is det.
%   With limit(Bytes), sets the flag `stack_limit`, which all stacks share. Other settings have no effect.
set_prolog_stack(_, Setting) :-
    (   Setting = limit(Expression)
    ->  Bytes is min(integer(Expression), 1 << 34),
        set_prolog_flag(stack_limit, Bytes)
    ;   true
    ).

%!  trim_stacks is det.
%   The same as garbage_collect/0.
trim_stacks :-
    garbage_collect.

%!  garbage_collect_atoms is det.
%   The same as garbage_collect/0.
garbage_collect_atoms :-
    garbage_collect.

%!  compile_predicates(+Predicates) is det.
%   It has no effect, since dynamic predicates are compiled too.
compile_predicates(_).

%!  autoload(+File) is det.
%   The same as use_module/1.
autoload(File) :-
    use_module(File).

%!  autoload(+File, +Imports) is det.
%   The same as use_module/2.
autoload(File, Imports) :-
    use_module(File, Imports).

%!  require(+Predicates) is det.
%   It has no effect, since libraries load on first use.
require(_).

%!  dynamic(:Predicates, +Options) is det.
%   The same as dynamic/1.
dynamic(Predicates, _) :-
    dynamic(Predicates).

%!  atom_prefix(+Atom, +Prefix) is semidet.
%   Atom starts with Prefix.
atom_prefix(Atom, Prefix) :-
    sub_atom(Atom, 0, _, _, Prefix).

%!  abolish_table_subgoals(+Goal) is det.
%   The same as abolish_all_tables/0: the other tables are filled again when they are needed.
abolish_table_subgoals(_) :-
    abolish_all_tables.

%!  prompt1(+Text) is det.
%   Shows Text as the prompt for what is read next, if standard input is a terminal.
prompt1(Text) :-
    (   stream_property(user_input, tty(true))
    ->  write(user_output, Text),
        flush_output(user_output)
    ;   true
    ).

%!  redefine_system_predicate(+Head) is det.
%   It has no effect, since a program may define any predicate outside ISO anyway.
redefine_system_predicate(_).
