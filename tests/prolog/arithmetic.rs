//! Evaluation and comparison of numbers.

use crate::support::{Run, check};

#[test]
fn division_rounds_as_each_operator_says() {
    check(
        "",
        &[
            (
                "findall([M,R,D,Q], (member(A/B, [17/5, -17/5, 17/ -5, -17/ -5]), M is A mod B, R is A rem B, D is A div B, Q is A // B), X)",
                "[[2,2,3,3],[3,-2,-4,-3],[-3,2,-4,-3],[-2,-2,3,3]]",
            ),
            ("X is 6 / 3", "2"),
            ("X is 7 / 2", "3.5"),
            ("X is -(10^30) mod 7", "6"),
            ("X is 10^30 div -7", "-142857142857142857142857142858"),
            ("X is 10^400 / (3 * 10^399)", "3.3333333333333335"),
            ("X is -9223372036854775808 // -1", "9223372036854775808"),
            ("X is -9223372036854775808 mod -1", "0"),
            ("X is 1 / 0", "error: evaluation_error(zero_divisor)"),
            ("X is 1 mod 0", "error: evaluation_error(zero_divisor)"),
            ("X is 1 / 0.0", "error: evaluation_error(zero_divisor)"),
            ("X is 0 / 0.0", "error: evaluation_error(undefined)"),
            ("X is 1.0 // 2", "error: type_error(integer,1.0)"),
        ],
    );
}

#[test]
fn powers_shifts_and_bits() {
    check(
        "",
        &[
            ("X is 2 ** 100", "1267650600228229401496703205376"),
            ("X is 2 ** -1", "0.5"),
            ("X is -1 ^ -3", "-1"),
            ("X is 0 ^ 0", "1"),
            ("X is 2.0 ** 3", "8.0"),
            ("X is -1 ^ (10^30 + 1)", "-1"),
            ("X is 1 << 64", "18446744073709551616"),
            ("X is -5 >> 1", "-3"),
            ("X is -5 >> 200", "-1"),
            ("X is -(2^100) >> 200", "-1"),
            ("X is 8 << -2", "2"),
            ("X is 8 >> -2", "32"),
            (r"X is \ (2^70) /\ 255", "255"),
            ("X is msb(2^70) + lsb(12) + popcount(255)", "80"),
            ("X is gcd(0, 0) + gcd(-12, 18) + lcm(4, 6)", "18"),
            ("X is powm(7, 10^20, 1001)", "672"),
        ],
    );
}

#[test]
fn huge_results_are_refused() {
    check(
        "",
        &[
            ("X is 2 ** (10 ** 12)", "error: resource_error(integer_size)"),
            ("X is 1 << (10 ** 30)", "error: resource_error(integer_size)"),
            ("X is (1 << 200000000) * (1 << 200000000)", "error: resource_error(integer_size)"),
            ("X is 1.0e308 * 10", "error: evaluation_error(float_overflow)"),
            ("X is float(10^400)", "error: evaluation_error(float_overflow)"),
        ],
    );
}

#[test]
fn floats_convert_exactly() {
    check(
        "",
        &[
            ("X is truncate(1.0e22)", "10000000000000000000000"),
            ("X is round(-2.5)", "-3"),
            ("X is ceiling(-0.5)", "0"),
            ("X is integer(2.0 ** 63)", "9223372036854775808"),
            ("X is floor(inf)", "error: evaluation_error(undefined)"),
            ("X is sqrt(-1)", "error: evaluation_error(undefined)"),
            ("X is log(0)", "error: evaluation_error(undefined)"),
            ("X is round(log(10^1000))", "2303"),
            ("X is max(1, 2.0) + min(1, 2.0)", "3.0"),
            ("9007199254740993 > 9007199254740992.0", "true"),
            ("10^400 < inf", "true"),
            ("1 =:= 1.0", "true"),
            (r"N is nan, N =\= N, \+ N < 1, \+ N >= 1", "true"),
        ],
    );
}

#[test]
fn bad_expressions_raise() {
    check(
        "sum(0, E, E) :- !.
         sum(N, E0, E) :- M is N - 1, sum(M, E0 + 1, E).
         double(0, E, E) :- !.
         double(N, E0, E) :- M is N - 1, double(M, E0 + E0, E).",
        &[
            ("X is _ + 1", "error: instantiation_error"),
            ("X is foo + 1", "error: type_error(evaluable,foo/0)"),
            (r#"X is "a" + [b] + [1]"#, "196"),
            ("E = 1 + E, catch(_ is E, error(type_error(X, _), _), true)", "expression"),
            ("sum(100000, 0, E), X is E", "100000"),
            ("double(100, 1, E), X is E", "1267650600228229401496703205376"),
        ],
    );
}

#[test]
fn integer_relations() {
    check(
        "",
        &[
            ("succ(X, 4)", "3"),
            ("succ(X, 0)", "false"),
            ("succ(-1, X)", "error: domain_error(not_less_than_zero,-1)"),
            ("succ(X, _)", "error: instantiation_error"),
            ("succ(1152921504606846975, X)", "1152921504606846976"),
            ("plus(2, X, 5)", "3"),
            ("plus(X, _, 5)", "error: instantiation_error"),
            ("current_arithmetic_function(sin(_))", "true"),
            ("set_random(seed(1)), A is random(10^30), set_random(seed(1)), A =:= random(10^30)", "true"),
            ("divmod(-7, 2, Q, R), X = Q/R", "-4/1"),
            ("nth_integer_root_and_remainder(2, 99, Q, R), X = Q/R", "9/18"),
            (
                "nth_integer_root_and_remainder(3, -1000000000000000000000000000001, Q, R), X = Q/R",
                "-10000000000/ -1",
            ),
        ],
    );
}

#[test]
fn programs_declare_functions() {
    check(
        ":- arithmetic_function(twice/1).
         twice(A, B) :- B is 2 * A.
         f(A, B) :- B is 1 + twice(twice(A + 1)), twice(A) < B.",
        &[("f(2, X)", "13"), ("arithmetic_expression_value(twice(3) + 1, X)", "7")],
    );
}

/// Compiled and interpreted arithmetic against `i128`, with operands near each change of representation.
#[test]
fn integers_are_exact_across_the_small_boundary() {
    const PROGRAM: &str = r"
        compiled(A, B, [S, D, P, Q, R, F, M, N, O, L, H]) :-
            S is A + B, D is A - B, P is A * B, Q is A // B, R is A rem B, F is A div B, M is A mod B,
            N is -A, O is A xor B, L is A << 3, H is max(A, B) >> 2.
        interpreted(A, B, Values) :-
            maplist(is, Values, [A + B, A - B, A * B, A // B, A rem B, A div B, A mod B,
                                 -(A), A xor B, A << 3, max(A, B) >> 2]).";
    let mut random = fastrand::Rng::with_seed(5);
    let mut operand = || {
        let magnitude =
            (1_i128 << [2, 30, 31, 32, 59, 60, 61, 62, 63][random.usize(..9)]) + random.i128(-2..=2);
        if random.bool() { magnitude } else { -magnitude }
    };
    let goals: Vec<String> = (0..300)
        .map(|_| {
            let (a, b) = (operand(), operand());
            let floor = (a * b.signum()).div_euclid(b.abs());
            let values =
                [a + b, a - b, a * b, a / b, a % b, floor, a - floor * b, -a, a ^ b, a << 3, a.max(b) >> 2];
            format!("compiled({a}, {b}, Values), Values == {values:?}, interpreted({a}, {b}, Values)")
        })
        .collect();
    check(PROGRAM, &goals.iter().map(|goal| (goal.as_str(), "true")).collect::<Vec<_>>());
}

#[test]
fn the_iso_dialect_is_strict() {
    Run::new().arguments(["--dialect", "iso"]).check(&[
        ("X is 4 / 2", "2.0"),
        ("X is 2 ** 3", "8.0"),
        ("X is 2 ^ -1", "error: type_error(float,2)"),
        ("X is round(-2.5)", "-2"),
        ("_ ^ true", "error: existence_error(procedure,(^)/2)"),
        ("sort([1, 2.0], X)", "[2.0,1]"),
        ("atom_length(1, X)", "error: type_error(atom,1)"),
    ]);
}
