use crate::support::{Run, check};

#[test]
fn the_example_has_eager_and_lazy_calls() {
    check(
        include_str!("../../../examples/contexts.pl"),
        &[
            ("joining >> turning >> turned([1,2,3], X)", "[3,2,1]"),
            ("turning >> turned([1], _)", "error: existence_error(procedure,joined/3)"),
            ("lisbon >> report >> mexico >> cities(A, B), X = A-B", "lisboa-méxico"),
            ("lisbon >> report >> cities(A, B), X = A-B", "lisboa-lisboa"),
            ("U = mexico, U >> (report >> (lisbon >> cities(A, B))), X = A-B", "méxico-lisboa"),
            ("nowhere >> true", "error: existence_error(unit,nowhere)"),
            ("current_op(_, _, #)", "false"),
        ],
    );
}

#[test]
fn units_hide_extend_and_share() {
    let program = "
        global(0).
        :- unit(low). :- visible([p/1, q/1, note/1]). :- dynamic note/1.
        p(low). q(low). private(low).
        :- unit(high). :- visible([p/1, q/1, peek/1, deeper/0]). :- extends(p/1).
        p(high). q(high).
        peek(X) :- private(X).
        deeper :- high >> deeper.
        :- unit(user).
        after(1).";
    check(
        program,
        &[
            ("findall(Y, low >> high >> p(Y), X)", "[high,low]"),
            ("findall(Y, low >> high >> q(Y), X)", "[high]"),
            ("low >> high >> peek(_)", "error: existence_error(procedure,private/1)"),
            ("low >> (global(A), after(B)), X = A-B", "0-1"),
            ("low >> assertz(note(1)), high >> low >> note(X)", "1"),
            ("high >> deeper", "error: representation_error(max_context_length)"),
        ],
    );
}

#[test]
fn define_fixes_the_context_and_create_does_not() {
    let program = ":- unit(a). :- visible(v/1). v(a). :- unit(b). :- visible(v/1). v(b).";
    Run::program(program).file("asker.pl", "unit(fixed). visible(ask/1). ask(X) :- v(X).").check(&[
        ("a >> define(fixed, asker), b >> fixed >> ask(X)", "a"),
        ("a >> create(free, asker), b >> free >> ask(X)", "b"),
        ("b >> fixed >> ask(X)", "a"),
    ]);
}
