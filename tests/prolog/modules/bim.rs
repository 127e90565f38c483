use crate::support::{Finished, Run};

fn session(files: &[(&str, &str)], input: &str) -> Finished {
    let run = files.iter().fold(Run::new(), |run, &(name, text)| run.file(name, text).arguments([name]));
    run.arguments(["--dialect", "bim"]).input(input).finish()
}

/// What the goals wrote, without the toplevel's verdicts.
fn written(run: &Finished) -> Vec<&str> {
    run.stdout.lines().filter(|line| !matches!(*line, "" | "true." | "false.")).collect()
}

#[test]
fn the_prompt_moves_between_modules() {
    let run = session(&[], include_str!("../../../examples/bim/session.pro"));
    let (door, all) = ("door greets you", "everybody is greeted");
    let lines = written(&run);
    assert_eq!(lines[..9], ["''", all, door, "door", door, all, door, "a second clause", "knock"]);
    let heads: Vec<&str> = lines[9..].iter().copied().filter(|line| !line.starts_with(' ')).collect();
    assert_eq!(heads, ["greet(A) :-", "greet(_) :-", "knock :-"]);
    run.assert_stderr_has(&["unknown procedure greet/1", "unknown procedure knock/0"]);
}

#[test]
fn a_local_atom_is_not_the_one_that_is_read() {
    let input = "
        ?- writeq(hello), nl.\n?- ask(_x), !, write(_x), nl.\nyes.\n?- ask_strictly(_).\n?- module(quiz).
        ?- writeq(hello).\n?- ask(_x), !, write(_x), nl.\nyes.\n?- ask_strictly(_x), write(_x), nl.\nyes.\n";
    let run = session(&[("quiz.pro", include_str!("../../../examples/bim/quiz.pro"))], input);
    assert_eq!(written(&run), ["hello", "right", "/*hello*/", "right", "wrong"]);
    run.assert_stderr_has(&["quiz.pro:4", "built-in predicate writeq/1", "unknown procedure ask_strictly/1"]);
}

#[test]
fn a_module_imports_from_one_that_is_loaded_later() {
    let files = [
        ("mirror.pro", include_str!("../../../examples/bim/mirror.pro")),
        ("glue.pro", include_str!("../../../examples/bim/glue.pro")),
    ];
    let run = session(&files, "?- show(10).\n?- mlisting(glue).\n?- mlisting(mirror).\n?- mlisting('').\n");
    let lines = written(&run);
    let heads: Vec<&str> = lines.iter().filter_map(|line| Some(line.split_once('(')?.0)).collect();
    let heads: Vec<&str> = heads.into_iter().filter(|head| !head.starts_with(' ')).collect();
    assert_eq!(lines[0], "[1,2,3,4,5,6,7,8,9,10]");
    assert_eq!(heads, ["glue", "glue", "mirror", "mirror", "countdown", "countdown", "show"]);
    assert_eq!(run.stderr, "");
}

fn beside_two(program: &str) -> Run {
    Run::new()
        .file("two.pl", ":- module(two). a(two).")
        .file("one.pl", program)
        .arguments(["two.pl", "one.pl"])
}

#[test]
fn calls_go_to_an_import_unless_the_name_is_declared() {
    let rest = ":- import a/1 from two. :- global p/1. p(X) :- a(X). a(one).";
    beside_two(&format!(":- module(one). :- alldynamic. {rest}")).check(&[
        ("p(X)", "two"),
        ("retract(a$one(X))", "one"),
        ("retract((p(_) :- _))", "true"),
    ]);
    beside_two(&format!(":- module(one). :- dynamic a/1. {rest}")).check(&[("p(X)", "one")]);
    beside_two(":- module(one). :- local a/1. :- import a/1 from two. a(X) :- a$two(X).")
        .check(&[("a$one(X)", "two"), ("one:a(X)", "two")]);
    beside_two(":- import a/1 from two. p(X) :- a(X).").check(&[("p(X)", "two")]);
}

#[test]
fn declarations_decide_the_module_of_a_name() {
    let program = "
        :- module(one). :- local(near/1). :- op(100, fx, near). :- op(100, fx, far). :- extern(address, 1, db).
        :- global terms/1, doubled/1.
        terms([near x, far x, address(x), later(x), other(x)]).
        doubled(List) :- maplist(later, List).
        far x. later(x).";
    beside_two(program).check(&[
        ("terms(Terms), maplist(module, Terms, X)", "[one,'','',one,'']"),
        ("terms(X)", "[near x,far x,address(x),later(x),other(x)]"),
        ("address(_)", "false"),
        ("doubled(X), X = [_]", "[x]"),
    ]);
}

#[test]
fn built_ins_see_or_ignore_modules() {
    beside_two("renew(Old, Name, New) :- functor(Old, Name, Arity), functor(New, Name, Arity).").check(&[
        ("renew(f$one(x), Name, New), maplist(module, [Name, New], X)", "['','']"),
        ("module(a$one(_), X)", "one"),
        ("module(1, _)", "error: type_error(callable,1)"),
        ("module(a$one(b$two), one, a(b$two))", "true"),
        ("module(T, one, f(x)), T == f$one(x)", "true"),
        ("mod_unif(a$one(Y), a$two(b$three)), module(Y, X)", "''"),
        ("T = f$one(T), mod_unif(T, f(f(_)))", "true"),
        ("a$one == a", "false"),
        ("sort([a$two, a, a$one, a$two], L), maplist(module, L, X)", "['',one,two]"),
        ("atom_codes(yes$one, Codes), atom_codes(A, Codes), module(A, X)", "''"),
        ("functor(f$one(x), Name, _), module(Name, X)", "''"),
        ("term_to_atom(f$one(x), X)", "'f(x)'"),
    ]);
}

#[test]
fn misused_names_are_reported_and_their_clauses_dropped() {
    let user =
        ":- module(one).\n:- import secret/0 from two.\n:- global p/0, q/0.\np :- secret.\nq :- open$two.
                :- module(again).\nwrite(_).";
    let owner = ":- module(two).\n:- export open/0.\nopen. secret.";
    for order in [["one.pl", "two.pl"], ["two.pl", "one.pl"]] {
        let run = Run::new().file("one.pl", user).file("two.pl", owner).arguments(order);
        let run = run.input("catch(p, _, fail).\ncatch(q, _, fail).\n").finish();
        run.assert_stderr_has(&[
            "one.pl:2",
            "two:secret/0",
            "one.pl:5",
            "open$two/0",
            "one.pl:6",
            "one.pl:7",
        ]);
        assert!(!run.stdout.contains("true"), "{}", run.stdout);
    }
}
