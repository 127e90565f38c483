//! The libraries written in Prolog.

use crate::support::{Run, check};

#[test]
fn lists() {
    check(
        "",
        &[
            ("findall(A-B, append(A, B, [1, 2]), X)", "[[]-[1,2],[1]-[2],[1,2]-[]]"),
            ("append([[1], [], [2, 3]], X)", "[1,2,3]"),
            ("append(_, X)", "error: instantiation_error"),
            ("findall(P, permutation([1, 2, 3], P), X)", "[[1,2,3],[1,3,2],[2,1,3],[2,3,1],[3,1,2],[3,2,1]]"),
            ("findall(P, permutation(P, [1, 2]), L), msort(L, X)", "[[1,2],[2,1]]"),
            ("findall(E-R, select(E, [a, b], R), X)", "[a-[b],b-[a]]"),
            ("select(b, [a, b], c, X)", "[a,c]"),
            ("selectchk(a, [b, a, a], X)", "[b,a]"),
            ("findall(I-E, nth1(I, [a, b], E), X)", "[1-a,2-b]"),
            ("nth0(1, [a, b], X)", "b"),
            ("nth0(a, [a], X)", "error: type_error(integer,a)"),
            ("nth1(2, X, new, [a, b])", "[a,new,b]"),
            ("findall(R, reverse(R, [1, 2]), X)", "[[2,1]]"),
            ("last([1, 2], X)", "2"),
            ("flatten([a, [b, [], [c]], d], X)", "[a,b,c,d]"),
            ("clumped([a, a, b, a], X)", "[a-2,b-1,a-1]"),
            ("sum_list([1, 2.5], X)", "3.5"),
            ("max_list([1, 3, 2], A), min_list([2, 1], B), X = A-B", "3-1"),
            ("max_member(A, [1, f(x), a]), min_member(B, [b, a]), X = A-B", "f(x)-a"),
            ("numlist(1, 3, X)", "[1,2,3]"),
            ("list_to_set([b, a, b, 1, 1.0, a], X)", "[b,a,1,1.0]"),
            ("is_set([a, b, a])", "false"),
            ("delete([a, f(1), b], f(_), X)", "[a,b]"),
            ("subtract([a, b, c], [b], X)", "[a,c]"),
            ("union([a, b], [b, c], X)", "[a,b,c]"),
            ("intersection([a, b], [b, c], X)", "[b]"),
            ("sumlist([1, 2], X)", "3"),
        ],
    );
}

#[test]
fn deterministic_calls_leave_no_choice_point() {
    check(
        "det(Goal) :- call_cleanup(Goal, Done = true), Done == true, !.",
        &[
            (
                "det(member(b, [a, b])), det(append([a], [b], _)), det(nth1(1, [a, b], _)), det(last([a, b], _))",
                "true",
            ),
            ("det(maplist(succ, [1], _)), det(reverse([a, b], _)), det(sub_atom(abc, _, _, _, b))", "true"),
            (
                "list_to_assoc([a-1], A), det(put_assoc(b, A, 2, _)), det(ord_union([a], [b], _)), det(setof(E, member(E, [a]), _))",
                "true",
            ),
        ],
    );
}

#[test]
fn higher_order() {
    check(
        "",
        &[
            ("maplist(succ, [1, 2], X)", "[2,3]"),
            ("maplist(plus, [1, 2], [3, 4], X)", "[4,6]"),
            ("foldl(plus, [1, 2, 3], 0, X)", "6"),
            ("scanl(plus, [1, 2, 3], 0, X)", "[0,1,3,6]"),
            ("include(integer, [a, 1], A), exclude(integer, [a, 1], B), X = A-B", "[1]-[a]"),
            ("partition([E, O]>>compare(O, E, 2), [1, 2, 3], L, M, G), X = L/M/G", "[1]/[2]/[3]"),
            ("convlist([A, B]>>(integer(A), B is A * A), [a, 3], X)", "[9]"),
            ("N = 10, maplist([A, B]>>(B is A + N), [1, 2], X)", "[11,12]"),
            ("maplist(X/[A]>>(A = X), [1, 1])", "1"),
            ("call([A]>>succ(A), 1, X)", "2"),
            ("predsort([O, _-A, _-B]>>compare(O, A, B), [a-2, b-1, c-2], X)", "[b-1,a-2]"),
        ],
    );
}

#[test]
fn pairs_and_ordered_sets() {
    check(
        "",
        &[
            ("pairs_keys_values(X, [a, b], [1, 2])", "[a-1,b-2]"),
            ("transpose_pairs([a-2, b-1], X)", "[1-b,2-a]"),
            ("map_list_to_pairs(atom_length, [ab, c], X)", "[2-ab,1-c]"),
            ("group_pairs_by_key([a-1, a-2, b-3], X)", "[a-[1,2],b-[3]]"),
            ("ord_union([a, c], [b, c, d], X)", "[a,b,c,d]"),
            ("ord_union([[b], [a, b], []], X)", "[a,b]"),
            ("ord_intersection([a, c, d], [b, c, d], X)", "[c,d]"),
            ("ord_subtract([a, b, d], [b, c], X)", "[a,d]"),
            ("ord_symdiff([a, b], [b, c], X)", "[a,c]"),
            ("ord_add_element([a, c], b, X)", "[a,b,c]"),
            (
                r"ord_subset([a, c], [a, b, c]), \+ ord_subset([d], [a]), ord_memberchk(b, [a, b]), ord_disjoint([a], [b])",
                "true",
            ),
        ],
    );
}

#[test]
fn associations_stay_balanced() {
    check(
        "step(_, Assoc0-Keys0, Assoc-Keys) :-
             Key is random(60),
             (   del_assoc(Key, Assoc0, _, Assoc) -> ord_del_element(Keys0, Key, Keys)
             ;   put_assoc(Key, Assoc0, v, Assoc), ord_add_element(Keys0, Key, Keys)
             ),
             is_assoc(Assoc), assoc_to_keys(Assoc, Keys).",
        &[
            ("set_random(seed(7)), length(Steps, 600), foldl(step, Steps, t-[], _)", "true"),
            ("list_to_assoc([d-4, a-1, c-3, b-2], X)", "t(c,3,<,t(b,2,<,t(a,1,-,t,t),t),t(d,4,-,t,t))"),
            ("list_to_assoc([a-1, a-2], X)", "error: domain_error(unique_key_pairs,[a-1,a-2])"),
            (
                "list_to_assoc([a-1, b-2], A), map_assoc(succ, A, B), findall(K-V, gen_assoc(K, B, V), X)",
                "[a-2,b-3]",
            ),
            ("list_to_assoc([a-1, b-2], A), del_min_assoc(A, K, _, B), max_assoc(B, M, _), X = K-M", "a-b"),
        ],
    );
}

#[test]
fn heaps_and_graphs() {
    check(
        "",
        &[
            (
                "list_to_heap([3-c, 1-a, 2-b], H0), add_to_heap(H0, 0, z, H1), get_from_heap(H1, _, z, H), heap_to_list(H, X)",
                "[1-a,2-b,3-c]",
            ),
            ("vertices_edges_to_ugraph([d], [a-b, b-c], X)", "[a-[b],b-[c],c-[],d-[]]"),
            ("transitive_closure([a-[b], b-[c], c-[]], X)", "[a-[b,c],b-[c],c-[]]"),
            ("reachable(b, [a-[b], b-[c], c-[]], X)", "[b,c]"),
            ("top_sort([a-[], b-[a], c-[b]], X)", "[c,b,a]"),
            ("top_sort([a-[b], b-[a]], X)", "false"),
            ("transpose_ugraph([a-[b], b-[]], X)", "[a-[],b-[a]]"),
            ("del_vertices([a-[b], b-[]], [b], X)", "[a-[]]"),
            ("complement([a-[b], b-[]], X)", "[a-[],b-[a]]"),
        ],
    );
}

#[test]
fn aggregation_and_solution_sequences() {
    check(
        "sale(tea, 3). sale(jam, 5). sale(tea, 4).",
        &[
            ("aggregate_all(count, sale(_, _), X)", "3"),
            ("aggregate_all(sum(N), sale(_, N), X)", "12"),
            ("aggregate_all(max(N, W), sale(W, N), X)", "max(5,jam)"),
            ("aggregate_all(min(N), sale(none, N), X)", "false"),
            ("aggregate_all(r(count, set(W)), sale(W, _), X)", "r(3,[jam,tea])"),
            ("aggregate_all(count, W, sale(W, _), X)", "2"),
            ("findall(W-S, aggregate(sum(N), sale(W, N), S), X)", "[jam-5,tea-7]"),
            ("length(X, 2), foreach(between(1, 2, I), nth1(I, X, I))", "[1,2]"),
            ("findall(N, limit(2, between(1, inf, N)), X)", "[1,2]"),
            ("findall(N, offset(1, sale(_, N)), X)", "[5,4]"),
            ("call_nth(sale(X, _), 2)", "jam"),
            ("findall(W, distinct(W, sale(W, _)), X)", "[tea,jam]"),
            ("findall(W-N, order_by([asc(W), desc(N)], sale(W, N)), X)", "[jam-5,tea-4,tea-3]"),
            ("findall(W-Ns, group_by(W, N, sale(W, N), Ns), X)", "[jam-[5],tea-[3,4]]"),
        ],
    );
}

#[test]
fn argument_checks() {
    check(
        "",
        &[
            ("must_be(positive_integer, 0)", "error: type_error(positive_integer,0)"),
            ("must_be(integer, _)", "error: instantiation_error"),
            ("must_be(list(integer), [1, a])", "error: type_error(integer,a)"),
            ("must_be(list, [a|_])", "error: instantiation_error"),
            ("must_be(list, [a|b])", "error: type_error(list,[a|b])"),
            ("must_be(colour, red)", "error: existence_error(type,colour)"),
            (
                "is_of_type(between(1, 3), 2), is_of_type(chars, [a]), is_of_type(list_or_partial_list, [a|_])",
                "true",
            ),
            ("assertion(1 > 2)", "error: assertion_error(fail,user:(1>2))"),
            ("option(depth(X), [width(1), depth = 2], 0)", "2"),
            ("select_option(depth(3), [width(1)], X, 3)", "[width(1)]"),
        ],
    );
}

#[test]
fn random_values_stay_in_range() {
    check(
        "",
        &[
            (
                "forall(between(1, 50, _), (random_between(1, 3, N), memberchk(N, [1, 2, 3]), random(F), F < 1))",
                "true",
            ),
            ("random_permutation([a, b, c], P), msort(P, X)", "[a,b,c]"),
            ("randset(5, 5, X)", "[1,2,3,4,5]"),
            ("random_select(E, [a, a], R), X = [E|R]", "[a,a]"),
            ("random_member(X, [])", "false"),
            ("getrand(S), random(A), setrand(S), random(A)", "true"),
        ],
    );
}

#[test]
fn grammars() {
    check(
        r#":- use_module(library(dcg/basics)).
         pair(K-V) --> string_without("=", Cs), "=", blanks, number(V), { atom_codes(K, Cs) }."#,
        &[
            ("findall(L, phrase(([a], ([b] ; [c]), {true}), L), X)", "[[a,b],[a,c]]"),
            ("findall(L, phrase((([a] ; [b]), !), L), X)", "[[a]]"),
            (r#"phrase("ab", X)"#, "[97,98]"),
            ("phrase(_, [])", "error: instantiation_error"),
            ("phrase(eos, text)", "error: type_error(list,text)"),
            ("phrase(pair(X), `size= -1.5e2`)", "size- -150.0"),
            ("phrase(integer(12), X)", "[49,50]"),
            ("phrase((xinteger(X), remainder(_)), `fFz`)", "255"),
            ("phrase(sequence(integer, `,`, X), `1,2,3`)", "[1,2,3]"),
            ("phrase(sequence(integer, `,`, [1, 2]), X)", "[49,44,50]"),
            ("phrase((string(X), blank, nonblanks(_), eos), `a b`)", "[97]"),
        ],
    );
}

#[test]
fn small_utilities() {
    check(
        "",
        &[
            ("gensym(a, A), gensym(a, B), X = A-B", "a1-a2"),
            ("findall(S, sub_term(S, f(a, g(b))), X)", "[f(a,g(b)),a,g(b),b]"),
            ("mapsubterms([a, b]>>true, f(a, g(a)), X)", "f(b,g(b))"),
            ("concat_atom([a, b], -, X)", "'a-b'"),
            ("to_upper(0'a, X)", "65"),
            ("nonground(f(a, V), W), V == W", "true"),
            ("atomic_concat(a, 1, X)", "a1"),
            (
                r"predicate_property(phrase(_, _), built_in), \+ predicate_property(last(_, _), built_in)",
                "true",
            ),
            ("get_time(A), sleep(0.01), get_time(B), B > A", "true"),
            (
                "catch(call_with_time_limit(0.05, sleep(1000)), Ball, true), functor(Ball, X, _)",
                "time_limit_exceeded",
            ),
            ("getenv('MULTIPATH_NO_SUCH_VARIABLE', X)", "false"),
        ],
    );
}

#[test]
fn debug_messages_follow_their_topic() {
    let goal = "debug(a, hidden, []), debug(a), debug(a, 'n=~d', [1]), nodebug(a), debug(a, hidden, [])";
    assert_eq!(Run::new().arguments(["-g", goal, "-t", "halt"]).finish().stderr, "% n=1\n");
}

#[test]
fn solutions_come_in_batches() {
    check(
        "",
        &[
            ("findall(L, findnsols(2, N, between(1, 5, N), L), X)", "[[1,2],[3,4],[5]]"),
            ("findall(L, findnsols(2, N, between(1, 4, N), L), X)", "[[1,2],[3,4]]"),
            ("findall(L, findnsols(2, N, (member(N, [1, 2, a]), integer(N)), L), X)", "[[1,2],[]]"),
            ("once(findnsols(3, f(N), between(1, inf, N), X, [end]))", "[f(1),f(2),f(3),end]"),
        ],
    );
}

#[test]
fn red_black_trees_are_ordered_maps() {
    check(
        "tree(T) :- list_to_rbtree([c-3, a-1, b-2], T). add(_-V, A, B) :- B is A + V.",
        &[
            ("tree(T), rb_insert(T, d, 4, U), rb_delete(U, a, V), rb_visit(V, X)", "[b-2,c-3,d-4]"),
            ("tree(T), rb_insert_new(T, a, 0, _)", "false"),
            ("tree(T), rb_next(T, a, N, _), rb_previous(T, c, P, _), X = N-P", "b-b"),
            ("tree(T), rb_next(T, c, _, _)", "false"),
            ("tree(T), rb_partial_map(T, [a, z], succ, U), rb_fold(add, U, 0, X)", "7"),
        ],
    );
}

#[test]
fn terms_are_numbered_and_taken_apart() {
    check(
        "ending(Goal, How) :- catch(ignore(call_cleanup(Goal, Own, nb_setval(how, Own))), _, true), nb_getval(how, How).",
        &[
            (
                "T = f(A, _, A), numbervars(T, 0, E, [singletons(true)]), T == f('$VAR'(0), '$VAR'('_'), '$VAR'(0)), X = E",
                "1",
            ),
            ("numbervars(X, 3, _, [functor_name(v)])", "v(3)"),
            ("varnumbers(f('$VAR'(1), '$VAR'(1)), f(a, X))", "a"),
            ("comma_list(((a, b), c), L), comma_list(X, L)", "a,b,c"),
            ("maplist(ending, [true, fail, member(_, [1, 2]), throw(e)], X)", "[exit,fail,!,exception(e)]"),
        ],
    );
}

#[test]
fn debug_messages_go_where_they_are_sent() {
    check(
        "prolog:debug_print_hook(hooked, Format, Arguments) :- format(Format, Arguments).",
        &[
            ("debug(a > 'log'), debug(a, 'n=~d', [1]), read_file_to_string(log, X, [])", r#""% n=1\n""#),
            ("nodebug(a > log), debugging(a, X)", "false"),
            ("debug(b(1)), debug(b(2)), findall(N, debugging(b(N)), X)", "[1,2]"),
            ("debug(hooked), with_output_to(atom(X), debug(hooked, '~w', [here]))", "here"),
            (
                "debug(c > dated), debug_message_context(+time('%%')), debug(c, m, []), read_file_to_string(dated, X, [])",
                r#""% % m\n""#,
            ),
        ],
    );
}

#[test]
fn programs_add_their_own_types() {
    check(
        ":- multifile error:has_type/2.
         error:has_type(even, N) :- integer(N), is_even(N).
         is_even(N) :- N mod 2 =:= 0.",
        &[
            ("must_be(list(even), [2, 4]), must_be(type, even), current_type(even, _, _)", "true"),
            ("must_be(even, 3)", "error: type_error(even,3)"),
            ("must_be(odd, 3)", "error: existence_error(type,odd)"),
            ("must_be(chars, abc)", "error: type_error(list(char),abc)"),
            ("must_be(cyclic, a)", "error: domain_error(cyclic_term,a)"),
            ("current_type(symbol, a, X)", "atom(a)"),
        ],
    );
}

#[test]
fn lines_are_indented_and_filled_in() {
    check(
        "",
        &[
            (r#"dedent_lines("  a\n   b\n \n", X, [])"#, r#""a\n b\n\n""#),
            (r#"dedent_lines("\ta\n    b", X, [tab(8)])"#, r#""    a\nb""#),
            (r#"indent_lines("> ", "a\n\nb\n", X)"#, r#""> a\n\n> b\n""#),
            (r#"interpolate_string("{A} {b} {C,c}", X, ['A' = f(1)], [])"#, r#""f(1) {b} c""#),
            (r#"interpolate_string("@{write(A)}", X, ['A' = 1], [goals(true)])"#, r#""1""#),
            (r#"interpolate_string("{A}", X, [], [])"#, "error: existence_error(template_var,'A')"),
            ("lambda_calls([A]>>f(A), [1, 2], X)", "f(1,2)"),
        ],
    );
}

#[test]
fn lazy_lists_know_their_place_and_survive_backtracking() {
    let program = r#"
        lines(N) --> "abcdefghi\n", !, lines(M), { N is M + 1 }.
        lines(0) --> [].
        here(Codes, Codes, Codes).
        early(Place) --> "abcdefghi\nab", here(Codes), "cdefghi\n", lines(_), "end",
            { lazy_list_location(Place, Codes, _) }."#;
    Run::program(program).file("long", "abcdefghi\n".repeat(15_000) + "end").file("short", "a\nbc").check(&[
        (r#"phrase_from_file((lines(_), "x" ; lines(X), "end"), long)"#, "15000"),
        (
            r#"phrase_from_file((lines(_), "e", lazy_list_location(X), "nd"), long)"#,
            "file(long,15001,1,150001)",
        ),
        ("phrase_from_file(early(X), long)", "file(long,2,2,12)"),
        (
            r#"catch(phrase_from_file(("a\nb", syntax_error(c)), short), X, true)"#,
            "error(syntax_error(c),file(short,2,1,3))",
        ),
        ("phrase(lazy_list_character_count(X), `ab`, _)", "end_of_file-2"),
        ("open(long, read, S), stream_to_lazy_list(S, [X|_]), \\+ at_end_of_stream(S)", "97"),
    ]);
}

#[test]
fn dates_follow_the_calendar() {
    check(
        "",
        &[
            ("stamp_date_time(1.0e9, X, 'UTC')", "date(2001,9,9,1,46,40.0,0,'UTC',-)"),
            ("date_time_stamp(date(2011, 14, 35, 0, 0, 1000000000, 0, -, -), X)", "2330992000.0"),
            (
                "format_time(atom(X), '%a %FT%T%:z', date(2020, 2, 29, 1, 2, 3, -3600, -, -))",
                "'Sat 2020-02-29T01:02:03+01:00'",
            ),
            ("day_of_the_week(date(1969, 12, 28), X)", "7"),
            ("stamp_date_time(1.0e300, X, 0)", "error: representation_error(date)"),
        ],
    );
}

#[test]
fn lasting_copies_keep_their_attributes() {
    check(
        "",
        &[
            ("dif(V, a), recorda(key, V), recorded(key, W, _), \\+ W = a, recorded(key, b)", "true"),
            ("T = f(_), ( dif(V, a), nb_setarg(1, T, g(V)), fail ; T \\= f(g(a)), T = f(g(b)) )", "true"),
        ],
    );
}

#[test]
fn matching_rules_can_be_asserted() {
    check(
        "",
        &[
            ("assertz((s(N, R), N > 0 => R = up)), assertz((s(0, R) => R = flat)), s(0, X)", "flat"),
            ("asserta((s(1, R) => R = one)), findall(R, s(1, R), X)", "[one]"),
            ("s(-1, a)", "error: existence_error(matching_rule,s(-1,a))"),
            ("assertz(m:(t(f(A), B) => B = A)), m:t(f(1), X)", "1"),
        ],
    );
}

#[test]
fn the_message_hook_sees_what_the_loader_reports() {
    let program = "
        message_hook(Term, Kind, _) :- functor(Term, Name, _), source_location(_, Line), print(Line-Kind-Name), nl.
        p(Lonely).
        p(1 2).
        :- fail.
        :- atom_length(_, _).
        q. p(3).";
    let seen = Run::program(program).arguments(["-t", "halt"]).finish().clean();
    assert_eq!(
        seen,
        "3-warning-singletons\n4-error-error\n5-warning-goal_failed\n6-error-error\n7-warning-format\n"
    );
    let strict =
        Run::program("message_hook(_, warning, _) :- halt(3).\np(Lonely).\n:- write(late).").finish();
    assert_eq!((strict.status, &*strict.stdout), (Some(3), ""));
}

#[test]
fn separated_values_are_read_and_written() {
    check(
        "",
        &[
            (
                r#"phrase(csv(X), `a,"b ""q"", c",1.5\r\n,2, x\n`)"#,
                r#"[row(a,'b "q", c',1.5),row('',2,' x')]"#,
            ),
            (
                "phrase(csv(X, [separator(0';), convert(false), strip(true), functor(r)]), `a; 1`)",
                "[r(a,'1')]",
            ),
            (r"phrase(csv(X), `a,b\nc`)", "error: domain_error(row_arity(2),1)"),
            (
                r#"Rows = [row('a\tb', '"', 1)], csv_write_file('t.tsv', Rows), csv_read_file('t.tsv', Rows)"#,
                "true",
            ),
            (r#"open_string("Is 3.5 ok?", S), set_input(S), readln(X)"#, "['Is',3.5,ok,?]"),
        ],
    );
}

#[test]
fn hash_tables_and_records_change_until_backtracking() {
    check(
        ":- use_module(library(record)).
         :- record point(x:integer = 0, y).",
        &[
            (
                "ht_new(T), numlist(1, 99, L), maplist([K]>>ht_put(T, K, K), L), ht_keys(T, L), ht_size(T, X)",
                "99",
            ),
            (
                r"ht_pairs(T, [a-1, b-2]), \+ \+ ht_del(T, a, 1), ht_update(T, b, 2, 3), ht_pairs(T, X)",
                "[a-1,b-3]",
            ),
            ("make_point([y(2)], P), set_x_of_point(1, P, X), point_x(P, 0), is_point(X)", "point(1,2)"),
            ("default_point(P), set_x_of_point(a, P)", "error: type_error(integer,a)"),
        ],
    );
}

#[test]
fn a_lambda_is_copied_but_for_its_ground_parts() {
    check(
        "",
        &[
            (
                "G = g([1]), copy_term_nat(f(V, [G, V|W]), f(A, [H, B|C])), same_term(G, H), A == B, A \\== V, C \\== W",
                "true",
            ),
            ("T = f(T, V), copy_term_nat(T, f(f(_, A), B)), A == B, A \\== V", "true"),
        ],
    );
}

#[test]
fn files_are_found_by_their_aliases() {
    let program = "
        file_search_path(parts, src/parts).
        file_search_path(library, parts(more)).
        file_search_path(ring, ring(round)).
        :- use_module(parts(one)), use_module(library(two)), use_module(library(clp/clpfd)).";
    Run::program(program).file("src/parts/one.pl", "one.").file("src/parts/more/two.pl", "two.").check(&[
        ("one, two, absolute_file_name(parts(one), P, [extensions([pl]), access(read)]), file_base_name(P, X)", "'one.pl'"),
        ("consult(ring(three))", "error: existence_error(source_sink,ring(three))"),
    ]);
}

#[test]
fn everyday_helpers_for_output_and_the_shell() {
    check(
        "prolog:error_message(mine(N)) --> ['mine is ~d'-[N]].",
        &[
            ("message_to_string(error(mine(1), _), X)", r#""mine is 1""#),
            (
                "with_output_to(atom(X), (format(current_output, a, []), ansi_format([bold], '~w', [b])))",
                "ab",
            ),
            (
                "with_output_to(atom(X), print_term(f([abc, def], g), [right_margin(9)]))",
                r"'f([ abc,\n    def\n  ],\n  g)'",
            ),
            ("setenv(status, 3), getenv(status, '3'), shell('exit $status', X)", "3"),
            ("concurrent_maplist(succ, [1, 2], X)", "[2,3]"),
            ("foldsubterms([N, A, B]>>(integer(N), B is A + N), f(1, g(2)), 0, X)", "3"),
        ],
    );
}

#[test]
fn a_program_gets_its_own_words_and_sorts_them() {
    let words =
        ["-f", "none", "-s", "one.pl", "-g", "main", "-t", "halt", "--", "-ab", "x", "--max-n=3", "--no-c"];
    let program =
        "main :- current_prolog_flag(argv, Words), argv_options(Words, Rest, Options), print(Rest-Options).";
    let run = Run::new().file("one.pl", program).arguments(words).finish();
    assert_eq!(run.clean(), "[x]-[a(true),b(true),max_n(3),c(false)]");
    check(
        "opt_type(n, count, natural). opt_type(verbose, verbose, boolean).",
        &[
            ("argv_options(['-n', '2', '--verbose', --, '-x'], ['-x'], X)", "[count(2),verbose(true)]"),
            ("argv_options(['-n', '0'], _, X)", "error: type_error(positive_integer,0)"),
            ("argv_options(['-x'], _, X)", "error: existence_error(option,x)"),
            ("current_prolog_flag(version, V), V < 1000000", "true"),
        ],
    );
}

#[test]
fn an_unloaded_file_can_be_loaded_again() {
    Run::new().file("one.pl", "one(1).").check(&[
        ("consult(one), unload_file(one), unknown(Old, fail), \\+ one(_), unknown(_, Old)", "true"),
        ("ensure_loaded(one), one(X)", "1"),
    ]);
}

#[test]
fn a_coloured_file_says_what_is_wrong_with_it() {
    let run = Run::program("\u{1b}[32mp.\u{1b}[0m\n").finish();
    run.assert_stderr_has(&["a terminal's colour code"]);
}
