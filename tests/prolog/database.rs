//! Changing clauses and other state while a program runs.

use fastrand::Rng;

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
fn goals_keep_their_view_while_many_clauses_come_and_go() {
    check(
        ":- dynamic at/2.
         churn(Round) :-
             forall(between(1, 100, N), ( asserta(at(a, N)), assertz(at(a, N)), retractall(at(a, N)) )),
             retractall(at(_, kept(_))),
             assertz(at(a, kept(Round))).
         start :- retractall(at(_, _)), forall(( between(1, 4, N), member(K, [a, b, c]) ), assertz(at(K, old(N)))).",
        &[
            ("start, findall(N, ( at(a, old(N)), retractall(at(a, old(3))), churn(N) ), X)", "[1,2,3,4]"),
            ("findall(V, at(a, V), X)", "[old(1),old(2),old(4),kept(4)]"),
            (
                "start, findall(V, ( at(b, old(N)), N < 3, churn(N), at(a, V), churn(9), V = kept(_) ), X)",
                "[kept(1),kept(2)]",
            ),
            ("aggregate_all(count, at(_, _), X)", "13"),
        ],
    );
}

#[test]
fn indexes_find_the_facts_that_unify_in_their_order() {
    let mut random = Rng::with_seed(5);
    let mut program = String::from(
        ":- dynamic fact/4.
         same(Goal, X) :-
             findall(N, ( arg(4, Goal, N), Goal ), Found),
             findall(Fact, ( Fact = fact(_, _, _, _), Fact ), Facts),
             findall(N, ( arg(4, Goal, N), member(Goal, Facts) ), Wanted),
             ( Found == Wanted -> X = same ; X = Found-Wanted ).\n",
    );
    let mut arguments = |variables: u32| {
        let terms = [0, 1, 2].map(|depth| nested_term(&mut random, depth, variables));
        format!("{}, {}, {}", terms[2], terms[0], terms[1])
    };
    program.extend((0..300).map(|number| format!("fact({}, {number}).\n", arguments(1))));
    let goals: Vec<String> = (300..600)
        .map(|number| {
            let change = match number % 3 {
                0 => format!("asserta(fact({}, {number}))", arguments(1)),
                1 => format!("assertz(fact({}, {number}))", arguments(1)),
                _ => format!("ignore(retract(fact({}, _)))", arguments(30)),
            };
            format!("{change}, same(fact({}, _), X)", arguments(15))
        })
        .collect();
    check(&program, &goals.iter().map(|goal| (goal.as_str(), "same")).collect::<Vec<_>>());
}

/// Each subterm is a variable with a chance of `variables` in a hundred.
fn nested_term(random: &mut Rng, depth: u32, variables: u32) -> String {
    if random.u32(..100) < variables {
        return "_".into();
    }
    if depth == 0 || random.u32(..10) == 0 {
        return ["1", "a", "2.5"][random.usize(..3)].into();
    }
    let [first, second] = [depth - 1, 0].map(|depth| nested_term(random, depth, variables));
    if random.u32(..5) == 0 { format!("[{first}|{second}]") } else { format!("p({first}, {second})") }
}

#[test]
fn facts_are_told_apart_inside_their_arguments() {
    check(
        ":- dynamic cell/2, grid/3, seen/1.
         fill :-
             forall(( between(1, 20, X), between(1, 20, Y) ),
                    ( assertz(cell(p(X, Y), X)), assertz(grid(X, Y, X)), numlist(0, X, L), assertz(seen(L-Y)) )),
             forall(between(1, 500, _), ( cell(p(1, 1), _), grid(1, 1, _), seen([0, 1]-1) )).
         alone(Goal) :- call_cleanup(Goal, Done = true), Done == true.",
        &[
            ("fill, alone(cell(p(3, 4), X))", "3"),
            ("alone(grid(5, 4, X))", "5"),
            ("alone(seen([0, 1, 2]-7))", "true"),
            ("findall(Y, cell(p(Y, 20), _), Ys), sum_list(Ys, X)", "210"),
            ("L = [0|L], seen(L-1)", "false"),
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
