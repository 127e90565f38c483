//! The four kinds of module.

mod appendix_c;
mod bim;
mod parametrised;
mod standard;
mod units;

use crate::support::check;

#[test]
fn plain_programs_keep_every_name_and_operator() {
    let program = "
        unit(metre). visible(star). define(a, b). create(c). module(d, e). modulo(7, 2, 1). local(f).
        :- unit(metre).
        last(here).";
    check(
        program,
        &[
            (
                "unit(A), visible(B), define(C, _), module(D, _), modulo(7, 2, E), X = [A,B,C,D,E]",
                "[metre,star,a,d,1]",
            ),
            ("last(X)", "here"),
            ("X = [local(a), from(a, b), import(c), #(d)]", "[local(a),from(a,b),import(c),#(d)]"),
            ("call([A]>>(A = 1), X)", "1"),
            ("stop", "error: existence_error(procedure,stop/0)"),
        ],
    );
}
