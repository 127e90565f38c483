use crate::support::Run;

fn using(module: &str, program: &str) -> Run {
    Run::program(&format!(":- use_module(m).\n{program}")).file("m.pl", module)
}

#[test]
fn only_exports_are_imported() {
    using(":- module(m, [p/1, g//0]). p(X) :- q(X). q(inner). g --> [a].", "q(outer).").check(&[
        ("p(X)", "inner"),
        ("q(X)", "outer"),
        ("m:q(X)", "inner"),
        ("M = m, call(M:q, X)", "inner"),
        ("phrase(g, X)", "[a]"),
        ("m:r", "error: existence_error(procedure,m:r/0)"),
        ("nowhere:p(_)", "error: existence_error(module,nowhere)"),
        ("_:p(_)", "error: instantiation_error"),
        ("G = m:G, call(G)", "error: representation_error(acyclic_term)"),
        ("current_module(m)", "true"),
        ("module_property(m, exports(X))", "[p/1,g/2]"),
        ("predicate_property(p(_), imported_from(X))", "m"),
    ]);
}

#[test]
fn goals_in_arguments_belong_to_their_caller() {
    let module = "
        :- module(m, [all/1, each/2, who/2]).
        :- meta_predicate each(1, +), who(:, -).
        each(_, []).
        each(G, [X|Xs]) :- apply_it(G, X), each(G, Xs).
        apply_it(G, X) :- call(G, X).
        who(M:_, M).
        tag(m).
        pair(1, a). pair(2, b).
        word --> [w].
        all([A, B, C, D, E, F, G, H]) :-
            each(tag, [A]), maplist(tag, [B]), maplist([X]>>tag(X), [C]), Goal = tag(D), Goal,
            Pairs = Y^pair(K, Y), setof(K, Pairs, E), phrase((word, word), F),
            catch(throw(x), x, tag(G)), aggregate_all(count, pair(_, _), H).";
    using(module, "tag(user).").check(&[
        ("all(X)", "[m,m,m,m,[1,2],[w,w],m,2]"),
        ("each(tag, [X])", "user"),
        ("m:each(tag, [X])", "m"),
        ("who(a, A), who(z:a, B), X = A-B", "user-z"),
    ]);
}

#[test]
fn a_module_may_define_a_library_name_after_using_it() {
    let module = "
        :- module(m, [halves/3, next/1]).
        halves(List, Low, High) :- partition(List, 2, Low, High).
        next(X) :- succ(1, X), ignore(X).
partition(List, Pivot, Low, High) :- include(>=(Pivot), List, Low), exclude(>=(Pivot), List, High).
        succ(_, mine).
ignore(mine).";
    using(module, "append(_, _, own).").check(&[
        ("halves([1,2,3], A, B), X = A-B", "[1,2]-[3]"),
        ("next(X)", "mine"),
        ("succ(1, X)", "2"),
        ("append([a], [b], X)", "own"),
        ("lists:append([a], [b], X)", "[a,b]"),
        ("M = lists, M:append([a], [b], X)", "[a,b]"),
    ]);
}

#[test]
fn each_module_has_its_own_database() {
    let module = "
        :- module(m, [shared/1, put/1, got/1, body/1]).
        :- dynamic shared/1, rule/1.
        put(Fact) :- assertz(Fact).
        got(X) :- assertz(fresh(1)), fresh(X).
        rule(X) :- shared(X), helper.
        helper.
        body(Body) :- clause(rule(1), Body).";
    using(module, ":- dynamic other:fact/1. other:fact(1).").check(&[
        ("put(note(1)), m:note(X)", "1"),
        ("note(_)", "error: existence_error(procedure,note/1)"),
        ("got(X)", "1"),
        ("assertz(shared(2)), m:shared(X)", "2"),
        ("clause(shared(X), true)", "2"),
        ("retract(shared(X))", "2"),
        ("C = m:note(2), assertz(C), findall(N, m:note(N), X)", "[1,2]"),
        ("body(B), B = (shared(X), helper)", "1"),
        ("retract(m:(rule(_) :- shared(_), X)), X == helper", "helper"),
        ("assertz(other:fact(2)), findall(N, other:fact(N), X)", "[1,2]"),
        ("current_predicate(X:helper/0)", "m"),
        ("current_predicate(helper/_)", "false"),
        ("predicate_property(shared(_), dynamic)", "true"),
    ]);
}

#[test]
fn imports_can_be_chosen_renamed_and_passed_on() {
    Run::program(":- use_module(outer, except([b/1])). :- use_module(library(lists), [last/2 as final]).")
        .file(
            "inner.pl",
            ":- module(inner, [a/1, b/1, op(700, xfx, ===)]). :- op(200, xfx, own). a(1 own 2). b(2).",
        )
        .file(
            "outer.pl",
            ":- module(outer, [c/1]). :- reexport(inner). :- use_module(inner, [b/1 as d]). c(X) :- d(X).",
        )
        .check(&[
            ("a(X)", "own(1,2)"),
            ("c(X)", "2"),
            ("b(_)", "error: existence_error(procedure,b/1)"),
            ("X = (a === b)", "a===b"),
            ("final([1,2], X)", "2"),
        ]);
}

#[test]
fn modules_that_import_each_other_load() {
    let even = "
        :- module(even, [even/1, run/1]). :- use_module(odd). :- meta_predicate run(0).
        even(0). even(s(N)) :- odd(N). run(G) :- G. name(even).";
    let odd = ":- module(odd, [odd/1, ask/1]). :- use_module(even). odd(s(N)) :- even(N). ask(X) :- run(name(X)). name(odd).";
    let run = Run::program(":- use_module(even).").file("even.pl", even).file("odd.pl", odd);
    run.check(&[("even(s(s(0)))", "true"), ("even(s(0))", "false"), ("odd:ask(X)", "odd")]);
}

#[test]
fn reloading_a_module_updates_its_users() {
    let program = "
        :- use_module(client).
        rewrite :- open('m.pl', write, S), write(S, ':- module(m, [p/1, q/1]). p(new). q(added).'), close(S), make.";
    Run::program(program)
        .file("m.pl", ":- module(m, [p/1]). p(old).")
        .file("client.pl", ":- module(client, [use/1]). :- use_module(m). use(X) :- p(X).")
        .check(&[
            ("use(X)", "old"),
            ("rewrite, use(X)", "new"),
            ("client:q(X)", "added"),
            ("p(_)", "error: existence_error(procedure,p/1)"),
        ]);
}

#[test]
fn bad_imports_are_named_and_change_nothing() {
    let program =
        ":- use_module(a, [p/1, hidden/0]).\n:- use_module(b).\n:- use_module(a).\nmain :- p(X), write(X).";
    let run = Run::program(program)
        .file("a.pl", ":- module(a, [p/1, missing/0]).\np(a). hidden.")
        .file("b.pl", ":- module(b, [p/1]). p(b).")
        .arguments(["-g", "main", "-t", "halt"])
        .finish();
    run.assert_stderr_has(&[
        "a.pl:1",
        "missing/0",
        "prog.pl:1",
        "a:hidden/0",
        "prog.pl:3",
        "already imported from b",
    ]);
    assert_eq!(run.stdout, "b");
}

#[test]
fn a_definition_overrides_an_import_with_a_warning() {
    let run = using(":- module(m, [p/1]). p(imported).", "p(own).").input("p(X).\n").finish();
    run.assert_stderr_has(&["prog.pl:2", "p/1 overrides its import from m"]);
    assert!(run.stdout.contains("X = own"));
}

#[test]
fn libraries_that_keep_goals_keep_their_modules() {
    let module = "
        :- module(m, [delayed/1, marked/1]).
        :- use_module(library(plunit)).
        private(1).
        delayed(X) :- freeze(Y, private(X)), Y = go.
        marked(X) :- put_attr(X, m, small).
        attr_unify_hook(small, Value) :- private(Value).
        :- begin_tests(own, [setup(private(_))]).
        test(private, [forall(private(X))]) :- private(X).
        :- end_tests(own).";
    using(module, "").check(&[
        ("delayed(X)", "1"),
        ("marked(X), X = 1", "1"),
        ("marked(X), X = 2", "false"),
        ("run_tests", "true"),
    ]);
}

#[test]
fn a_module_may_be_a_script() {
    let run = Run::program(":- module(m, []).\n:- initialization(main, main).\nmain(Words) :- write(Words).");
    assert_eq!(run.arguments(["--", "a", "b"]).finish().clean(), "[a,b]");
}

#[test]
fn tabled_predicates_stay_in_their_module() {
    let module = "
        :- module(m, [path/2]).
        :- table path/2.
        path(A, C) :- path(A, B), edge(B, C).
        path(A, B) :- edge(A, B).
        edge(1, 2). edge(2, 1).";
    using(module, "edge(1, 3).").check(&[("setof(B, path(1, B), X)", "[1,2]")]);
}

#[test]
fn the_tracer_follows_calls_into_modules() {
    let run =
        using(":- module(m, [p/0]). p :- G = q, forall(G, r). q. r.", "").input("trace.\np.\n").finish();
    let all = format!("{}{}", run.stdout, run.stderr);
    assert!(all.contains("Call: (3) q") && all.contains("Call: (3) r"), "{all}");
}

#[test]
fn a_module_expands_its_own_terms() {
    let module = ":- module(m, [p/1]). term_expansion(twice(F), [F, F]). twice(p(1)).";
    using(module, "twice(kept).").check(&[("findall(N, p(N), X)", "[1,1]"), ("twice(X)", "kept")]);
}
