//! Changing clauses and other state while a program runs.

use crate::support::{Run, check};

#[test]
fn a_goal_sees_the_clauses_of_its_call() {
    check(
        ":- dynamic job/1, n/1.  job(wash). job(dry).  fixed(1).",
        &[
            ("findall(J, (job(J), retractall(job(dry)), assertz(job(iron))), X)", "[wash,dry]"),
            ("findall(J, job(J), X)", "[wash,iron,iron]"),
            (
                "forall(between(1, 200, N), assertz(n(N))), \
                 findall(N, (n(N), retractall(n(_))), Ns), length(Ns, X)",
                "200",
            ),
            ("assertz((run(G) :- G)), clause(run(a), X)", "call(a)"),
            ("asserta(job(first)), retract(job(X))", "first"),
            ("abolish(job/1), job(_)", "error: existence_error(procedure,job/1)"),
            ("assertz(fixed(2))", "error: permission_error(modify,static_procedure,fixed/1)"),
            ("assertz((a :- 1))", "error: type_error(callable,1)"),
            ("clause(atom(_), _)", "error: permission_error(access,private_procedure,atom/1)"),
        ],
    );
}

#[test]
fn references_name_single_clauses() {
    check(
        "",
        &[
            ("assertz(p(1)), assertz(p(2), R), assertz(p(2)), erase(R), findall(P, p(P), X)", "[1,2]"),
            ("clause(p(2), true, R), instance(R, X)", "p(2):-true"),
            ("asserta((q(1) :- p(1)), R), clause(H, B, R), X = H-B", "q(1)-p(1)"),
            (
                "assertz(p(3), R), erase(R), catch(erase(R), error(existence_error(X, _), _), true)",
                "db_reference",
            ),
            (
                "recordz(k, 1), recorda(k, 2), recordz(k, 3, R), erase(R), findall(V, recorded(k, V), X)",
                "[2,1]",
            ),
            ("flag(n, A, A + 2), flag(n, X, X)", "2"),
        ],
    );
}

#[test]
fn running_code_follows_a_redefinition() {
    let program = "
        pick(1).
        show(N, small) :- integer(N).
        show(f(_), compound).
        main(X) :- pick(_), consult('new.pl'), pick(N), show(N, X).
    ";
    let new = ":- abolish(pick/1). pick(f(1)). succ(mine, mine).";
    Run::program(program).file("new.pl", new).check(&[("main(X), succ(mine, mine)", "compound")]);
}

#[test]
fn assignments_last_as_long_as_they_promise() {
    check(
        "",
        &[
            ("X = f(1), ( setarg(1, X, 2), fail ; true )", "f(1)"),
            ("X = f(1), ( numlist(1, 3, L), nb_setarg(1, X, L), fail ; numlist(4, 9, _) )", "f([1,2,3])"),
            ("nb_setval(v, 1), ( b_setval(v, 2), fail ; b_getval(v, X) )", "1"),
            ("nb_setval(v, f(_)), ( nb_getval(v, f(1)), fail ; nb_getval(v, f(V)), var(V) )", "true"),
            ("( b_setval(w, 1), fail ; b_getval(w, _) )", "error: existence_error(variable,w)"),
        ],
    );
}
