//! The four kinds of module.

mod appendix_c;
mod bim;
mod parametrised;
mod standard;
mod units;

use crate::support::{Run, check};

#[test]
fn a_search_runs_in_bundles_in_every_kind_of_module() {
    let clauses = ["pair(X, Y) :- digit(X), digit(Y), X + Y =:= 17", "digit(X) :- between(0, 9, X)"];
    let (plain, items) = (clauses.join(".\n"), clauses.join("), ("));
    for (program, goal) in [
        (format!(":- module(m, [pair/2]). {plain}."), "pair(A, B)"),
        (format!(":- module(m). {plain}."), "m:pair(A, B)"),
        (
            format!("mod_defi(m, pred_expo(pair(_, _))). modulo(m, parms(null), cuerpo(({items})))."),
            "call(m, pair(A, B))",
        ),
        (format!(":- unit(m). :- visible(pair/2). {plain}."), "m >> pair(A, B)"),
    ] {
        let main =
            format!("pairs(All) :- findall(A-B, {goal}, All), statistics(max_paths, Widest), Widest >= 10.");
        let run =
            Run::program(&program).file("main.pl", main).arguments(["main.pl", "--set", "max_caminos=256"]);
        run.check(&[("pairs(X)", "[8-9,9-8]")]);
    }
}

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
