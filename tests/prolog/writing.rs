//! Terms to text and back: `write_term`, `read_term`, operators, `format` and `listing`.

use fastrand::Rng;

use crate::support::{check, output};

const HELPERS: &str = "
written(Term, Options, Text) :- with_output_to(string(Text), write_term(Term, Options)).
f(Template, Arguments, Text) :- format(string(Text), Template, Arguments).
doubled(0, a) :- !.
doubled(N, f(T, T)) :- M is N - 1, doubled(M, T).
portray(secret(_)) :- write('<hidden>').
";

#[test]
fn write_options() {
    check(
        HELPERS,
        &[
            ("written([1,2,3,4,5], [max_depth(4)], X)", r#""[1,2,3|...]""#),
            (
                "written(f(A,'b c',1+2), [quoted(true), variable_names(['V'=A]), ignore_ops(true)], X)",
                r#""f(V,'b c',+(1,2))""#,
            ),
            (
                "written((a:-b,c), [priority(999), spacing(next_argument), fullstop(true)], X)",
                r#""(a:-b, c). ""#,
            ),
            ("written(['$VAR'(27)], [numbervars(true), dotlists(true)], X)", r#"".(B1,[])""#),
            ("with_output_to(string(X), print([secret(1), 'A']))", r#""[<hidden>,'A']""#),
            ("with_output_to(string(X), write_canonical(f(A,_,A,[1+2])))", r#""f(A,_,A,[+(1,2)])""#),
            ("X = ['$VAR'('Name'), '$VAR'(name), '$VAR'(-1)]", "[Name,'$VAR'(name),'$VAR'(-1)]"),
            ("T = f(T), written(T, [], X)", r#""@(S_1,[S_1=f(S_1)])""#),
            ("doubled(100, T), write(T)", "error: resource_error(memory)"),
            ("doubled(100, T), portray_clause(T)", "error: resource_error(memory)"),
            ("A = g(x), written(f(A,A), [], X)", r#""f(g(x),g(x))""#),
            ("written(a, [quoted(maybe)], _)", "error: domain_error(write_option,quoted(maybe))"),
        ],
    );
}

#[test]
fn text_is_read_as_terms() {
    check(
        "",
        &[
            ("term_to_atom(f(A,B,C), 'f(P, Q, P)'), A == C, A \\== B", "true"),
            ("atom_to_term('P + Q', 1 + 2, X)", "['P'=1,'Q'=2]"),
            ("term_to_atom('a b' - [1], X)", r"'\'a b\'-[1]'"),
            (r#"term_string(X, "\"ab\"", [double_quotes(chars)])"#, "[a,b]"),
            (
                r#"term_string(_, "f(A, _B, C, C)", [singletons(S)]), findall(N, member(N=_, S), X)"#,
                "['A','_B']",
            ),
            ("term_to_atom(_, 'f(')", "error: syntax_error('expected a term before the end of the clause')"),
            (
                "forall(member(T, ['0x1F', '0\\'a', '1.0e3', '-12', '1_000']), (term_to_atom(N, T), atom_number(T, N)))",
                "true",
            ),
        ],
    );
}

#[test]
fn each_fixity_of_an_operator_is_kept_apart() {
    check(
        "",
        &[
            ("op(200, fy, p), op(700, xfx, p), op(100, xf, q), X = p(p(q(1)), 2)", "p 1 q p 2"),
            ("op(0, xfx, p), findall(P-T, current_op(P, T, p), X)", "[200-fy]"),
            ("op(0, fx, p), X = p(1)", "p(1)"),
            ("catch(op(9, xfx, [r, ',']), _, true), current_op(_, _, r)", "false"),
            ("op(1201, xfx, r)", "error: domain_error(operator_priority,1201)"),
        ],
    );
}

#[test]
fn format_directives() {
    check(
        HELPERS,
        &[
            (
                "f('~2d ~2d ~D ~2D ~I', [5, -5, -1234567, 1234567, 1000], X)",
                r#""0.05 -0.05 -1,234,567 12,345.67 1_000""#,
            ),
            (
                "f('~e ~g ~g ~0f ~2f', [1.5, 0.00001234, 100.0, 2.5, 10**20], X)",
                r#""1.500000e+00 1.234e-05 100 2 100000000000000000000.00""#,
            ),
            ("f('~8r ~16R ~c~*c ~s ~a~i~~', [-9, 255, 65, 2, 66, [104], 1, x], X)", r#""-11 FF ABB h 1~""#),
            (
                "f('~q ~p ~k ~W ~@', ['A', secret(1), 1+2, 'B', [quoted(true)], write(x)], X)",
                r#""'A' <hidden> +(1,2) 'B' x""#,
            ),
            ("f('é~t~d~6|~`.t~w~`.t~6+~w~+|', [-7, mid, z], X)", r#""é   -7.mid..z       |""#),
            ("f('abcdef~3|g~4+h~Nx~N~N', [], X)", r#""abcdefg   h\nx\n""#),
            ("with_output_to(string(X), (write(abc), format('~tx~6|')))", r#""abc  x""#),
            ("f('~w', [], _)", "error: format('not enough arguments')"),
            ("f('', [a], _)", "error: format('too many arguments')"),
            ("f('~d', [1.0], _)", "error: format_argument_type(d,1.0)"),
            ("f('~99999999999999999999n', [], _)", "error: resource_error(memory)"),
            (r"swritef(X, '%w|%3R|%3L|%r\\n', [a, b, c, -, 2])", r#""a|  b|c  |--\n""#),
        ],
    );
}

#[test]
fn any_template_gives_text_or_an_error() {
    let counts = ["", "", "", "0", "2", "40", "70000", "*", "`é", ":"];
    let letters: Vec<char> = "wpqkW@asicdDIrRefgnNt|+~z".chars().collect();
    let values =
        ["0", "-3", "16", "1.5", "-1.0e300", "inf", "nan", "10**30", "a", "\"s\"", "[]", "[97]", "_", "f(_)"];
    let mut random = Rng::with_seed(1);
    let mut program = String::from(
        "main :- aggregate_all(count, (t(T, As), catch(format(atom(_), T, As), error(_, _), true)), N), write(N).\n",
    );
    for _ in 0..600 {
        let length = random.usize(1..4);
        let mut directive =
            |_| format!("~{}{}", random.choice(counts).unwrap(), random.choice(&letters).unwrap());
        let template: String = (0..length).map(&mut directive).collect();
        let arguments: Vec<&str> = (0..length).map(|_| random.choice(values).unwrap()).collect();
        program += &format!("t('{template}', [{}]).\n", arguments.join(","));
    }
    assert_eq!(output(&program), "600");
}

#[test]
fn a_variable_goal_is_listed_as_a_call() {
    assert_eq!(output("p(G) :- G. main :- listing(p)."), "p(G) :-\n    call(G).\n\n");
    assert_eq!(
        output("p(Xs, _Y, _) :- (p(Xs, 1, 2), !), true. main :- assertz(q(N, N)), listing([p, q])."),
        "p(Xs, _Y, _) :-\n    p(Xs, 1, 2),\n    !,\n    true.\n\n:- dynamic q/2.\n\nq(A, A).\n\n"
    );
}

#[test]
fn a_listing_is_source_text() {
    let listing = "\
:- dynamic d/2.

d('A b', [1, 2|_]).
d(A, _) :-
    (   b(A, B)
    ->  B=1
    ;   \\+ ( e,
             f
           )
    ),
    findall(C,
            ( a(C),
              b
            ),
            \"s\"),
    'a goal'(that_would_not_fit_on_its_line,
             gets_a_line_for_each_of_its_arguments,
             (A, B)),
    B is A+1.

";
    assert_eq!(
        output(&format!("{listing}a(_). 'a goal'(_, _, _). b. b(_, _). e. f. main :- listing(d).")),
        listing
    );
}
