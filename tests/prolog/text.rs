//! Atoms, strings and characters.

use crate::support::check;

#[test]
fn lengths_and_positions_count_characters() {
    check(
        "",
        &[
            ("atom_length('añ😀', X)", "3"),
            (r"atom_length('a\0\b', X)", "3"),
            ("atom_length(123, X)", "3"),
            ("sub_atom('añob', 1, 2, _, X)", "ño"),
            ("findall(B, sub_atom(ñaaña, B, _, _, a), X)", "[1,2,4]"),
            ("findall(B, sub_atom(aaa, B, _, _, aa), X)", "[0,1]"),
            ("findall(S, sub_atom(ab, _, _, _, S), X)", "['',a,ab,'',b,'']"),
            ("findall(S, sub_atom(abc, _, _, 1, S), X)", "[ab,b,'']"),
            ("sub_atom(abc, _, 2, 0, X)", "bc"),
            ("sub_atom(abc, 2, 2, _, X)", "false"),
            ("sub_atom(abc, _, 2, _, b)", "false"),
            (r#"sub_string("hello", 1, 3, _, X)"#, r#""ell""#),
            (r#"string_code(2, "añb", X)"#, "241"),
        ],
    );
}

#[test]
fn joining_and_splitting() {
    check(
        "",
        &[
            ("findall(A+B, atom_concat(A, B, añ), X)", "[''+añ,a+ñ,añ+'']"),
            ("atom_concat(X, b, ab)", "a"),
            ("atom_concat(a, 1, X)", "a1"),
            ("atom_concat(a, _, X)", "error: instantiation_error"),
            (r#"string_concat(a, X, "ab")"#, r#""b""#),
            (r#"atomic_list_concat([a, 1, "s", 2.5], X)"#, "'a1s2.5'"),
            ("atomic_list_concat([a, b], ', ', X)", "'a, b'"),
            ("atomic_list_concat(X, ',', 'a,,b')", "[a,'',b]"),
            ("atomic_list_concat([a, _], X)", "error: instantiation_error"),
            ("atomic_list_concat(X, '', abc)", "error: domain_error(non_empty_atom,'')"),
            (r#"split_string("a, b ,,c", ",", " ", X)"#, r#"["a","b","","c"]"#),
            (r#"split_string("  a  b ", " ", " ", X)"#, r#"["a","b"]"#),
            (r#"split_string("  a b ", "", " ", X)"#, r#"["a b"]"#),
            (r#"split_string("", ",", "", X)"#, r#"[""]"#),
            (r#"string_lines("a\nb\n", X)"#, r#"["a","b"]"#),
            (r#"string_lines(X, ["a", "b"])"#, r#""a\nb\n""#),
        ],
    );
}

#[test]
fn conversions() {
    check(
        "",
        &[
            ("atom_chars(X, ['1', '2'])", "'12'"),
            ("atom_chars(12, X)", "['1','2']"),
            (r#"atom_codes(X, "ab")"#, "ab"),
            ("atom_codes(X, [-1])", "error: representation_error(character_code)"),
            ("atom_codes(ab, [a, b])", "true"),
            ("atom_chars(ab, [a|X])", "[b]"),
            ("char_code(X, 241)", "ñ"),
            (r#"number_codes(X, " 0x1f")"#, "31"),
            ("catch(number_chars(_, ['4', ' ']), error(syntax_error(_), _), X = bad)", "bad"),
            ("number_chars(1.5, X)", "['1','.','5']"),
            ("atom_number('-3', X)", "-3"),
            ("atom_number('3a', X)", "false"),
            (r#"number_string(X, "2.5")"#, "2.5"),
            (r#"name(X, "12"), integer(X)"#, "12"),
            (r#"name(X, "a1")"#, "a1"),
            ("atom_string(42, X)", r#""42""#),
            ("string_chars(X, [a, b])", r#""ab""#),
            (r#"string_codes("", X)"#, "[]"),
            ("text_to_string([0'a], X)", r#""a""#),
            ("upcase_atom('añb', X)", "'AÑB'"),
            (r#"string_lower("AB", X)"#, r#""ab""#),
        ],
    );
}

#[test]
fn character_types() {
    check(
        "",
        &[
            (
                "char_type(a, alpha), char_type('1', alnum), char_type(' ', space), char_type(!, punct)",
                "true",
            ),
            ("char_type(é, lower)", "true"),
            ("char_type('7', digit(X))", "7"),
            ("char_type(X, digit(7))", "'7'"),
            ("char_type(X, upper(a))", "'A'"),
            ("char_type('A', upper(X))", "a"),
            ("char_type(X, to_lower('A'))", "a"),
            ("code_type(0'a, lower(X))", "65"),
            ("findall(C, char_type(C, xdigit(11)), X)", "['B',b]"),
            (
                "findall(T, char_type('(', T), X)",
                "[ascii,print,graph,punct,to_lower('('),to_upper('('),paren(')')]",
            ),
            ("code_type(-1, digit)", "false"),
            ("char_type(a, vowel)", "error: type_error(char_type,vowel)"),
        ],
    );
}

#[test]
fn parts_of_a_text_do_not_depend_on_how_it_is_stored() {
    let program = "
        known(_). known(N) :- member(N, [0, 1, 2, 68, 70, 99]).
        spelled(Codes, B, L, A, Part) :-
            append(Front, Rest, Codes), length(Front, B), append(Own, Back, Rest), length(Own, L),
            length(Back, A), string_codes(Part, Own).
        differs(Codes, B-L-A-Part) :-
            known(B), known(L), known(A), member(Part, [_, \"\", \"aa\"]), \\+ (var(B), var(L)),
            findall(B-L-A-Part, spelled(Codes, B, L, A, Part), Expected),
            ( string_codes(Text, Codes) ; atom_codes(Text, Codes) ),
            \\+ findall(B-L-A-Part, sub_string(Text, B, L, A, Part), Expected).
        differences(Start, Cases) :-
            format(codes(Codes), '~w~*c', [Start, 66, 0'b]), findall(Case, differs(Codes, Case), Cases).";
    check(
        program,
        &[
            ("differences(aaab, X)", "[]"),
            ("differences(éaaa, X)", "[]"),
            ("findall(B, sub_atom(éaaaéaa, B, _, _, aa), X)", "[1,2,5]"),
            ("findall(B, sub_string(\"ab\", B, _, _, \"\"), X)", "[0,1,2]"),
            (
                "findall(C, (member(T, [\"ab\", éb]), between(0, 3, I), string_code(I, T, C)), X)",
                "[97,98,233,98]",
            ),
        ],
    );
}
