//! The command line, and the toplevel with piped input.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Run, command};

fn answers(queries: &str) -> String {
    Run::new().arguments(["--set", "max_caminos=1"]).input(queries).finish().clean()
}

#[test]
fn answers_can_be_pasted_back() {
    let cases = [
        ("X = f(Y), Y = \"a\".", "X = f(\"a\"),\nY = \"a\"."),
        ("X = Y, Y = Z.", "X = Y,\nY = Z."),
        ("X = f(Y, _, _A, _Hidden), _Hidden = 1.", "X = f(Y, _B, _A, 1)."),
        (
            "X = (a :- b), Y = (-), Z = 'A b', V = '$VAR'(1).",
            "X = (a:-b),\nY = (-),\nZ = 'A b',\nV = '$VAR'(1).",
        ),
        ("X = @@ .", "X = @@ ."),
        ("X = f(X).", "X = f(X)."),
        ("X = 1 ; X = 2.", "X = 1 ;\nX = 2."),
        ("X = 1 ; fail.", "X = 1 ;\nfalse."),
        ("?- write(hello).", "hello\ntrue."),
    ];
    let queries: String = cases.iter().map(|(query, _)| format!("{query}\n")).collect();
    let expected: String = cases.iter().map(|(_, answer)| format!("{answer}\n\n")).collect();
    assert_eq!(answers(&queries), expected);
}

#[test]
fn the_prompt_takes_rules_directives_and_data() {
    let input = "p(1) :- true.\nq --> [a].\np(2) :- true.\n:- op(700, xfx, is_in).\n\
        [user].\nr(a is_in b).\nend_of_file.\nfindall(_Y, p(_Y), L), q(Q, []), r(R), read(T).\nsome(term).\n";
    assert_eq!(answers(input), "true.\n\nL = [1, 2],\nQ = [a],\nR = (a is_in b),\nT = some(term).\n\n");
}

#[test]
fn errors_are_in_words_and_the_toplevel_goes_on() {
    let input = "atom_length(X, _).\nX is foo + 1.\nlenght([], _).\nparent(a).\nlikes(ann, tea).\nf(a b).\n\
        throw(ball).\nset(threads, 0).\nquit.\nX #= 1.\nX = 1.\nunfinished(";
    let run = Run::program("parent(a, b).").input(input).finish();
    assert_eq!((run.stdout.trim(), run.status), ("X = 1.", Some(0)));
    run.assert_stderr_has(&[
        "atom_length/2: found an unbound variable",
        "foo/0 is neither a number nor an arithmetic function",
        "unknown procedure lenght/2",
        "did you mean length/2?",
        "did you mean parent/2?",
        "type `assertz(likes(ann, tea)).`",
        "prompt:1:5",
        "uncaught exception: ball",
        "the flag threads cannot be 0",
        "`halt.` or Ctrl-D exits",
        "`:- use_module(library(clpfd)).` makes #= an operator",
        "ends before a full stop",
    ]);
}

#[test]
fn the_exit_status_tells_what_happened() {
    let cases: [(&[&str], i32); 9] = [
        (&["-g", "true", "-g", "halt(7)", "-g", "fail"], 7),
        (&["-g", "fail"], 1),
        (&["-g", "throw(x)"], 2),
        (&["-g", "f("], 2),
        (&["-t", "fail"], 1),
        (&["absent.pl"], 1),
        (&["--set", "max_caminos=0"], 2),
        (&["--stack-limit", "much"], 2),
        (&["--version"], 0),
    ];
    for (arguments, status) in cases {
        let run = Run::new().arguments(arguments.iter().copied()).finish();
        assert_eq!(run.status, Some(status), "{arguments:?}");
        assert_eq!(run.stderr.is_empty(), matches!(status, 0 | 7), "{run:?}");
    }
}

#[test]
fn a_script_gets_its_arguments_and_exits() {
    let script =
        "#!/usr/bin/env multipl\n:- initialization(main, main).\nmain(Words) :- writeq(Words), Words \\= [].";
    let run = |arguments: &[&str]| {
        let run =
            Run::new().file("script", script).arguments(["script"]).arguments(arguments.iter().copied());
        let finished = run.input("write(prompt).").finish();
        (finished.stdout, finished.status.unwrap())
    };
    assert_eq!(run(&["--verbose", "a.pl"]), ("['--verbose','a.pl']".to_owned(), 0));
    assert_eq!(run(&["-q", "--", "-g"]), ("['-g']".to_owned(), 0));
    assert_eq!(run(&[]), ("[]".to_owned(), 1));
}

#[test]
fn check_runs_no_initialization_goal() {
    let program = ":- initialization(write(ran)). :- initialization(write(ran), main).";
    assert_eq!(Run::program(program).arguments(["--check"]).finish().clean(), "");
    assert_eq!(Run::program("p(.").arguments(["--check"]).finish().status, Some(1));
}

#[test]
fn json_keeps_text_as_text() {
    let input = r#"A = 'q"\\\n\0\é', S = "</x>", T = f([1, 2.5, []], V, [a|V]), C = g(C). fail."#;
    let output = Run::new().arguments(["--json"]).input(input).finish().clean();
    let variable = json!({"variable": "V"});
    let bindings = json!({
        "A": "q\"\\\n\0é",
        "S": "</x>",
        "T": {"functor": "f", "args": [[1, 2.5, []], variable, {"elements": ["a"], "tail": variable}]},
        "V": variable,
        "C": {"text": "g(C)"},
    });
    assert_eq!(serde_json::from_str::<Value>(&output).unwrap(), json!({"bundle": 1, "bindings": bindings}));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command = command(&std::env::temp_dir());
    command.args(["-g", "repeat, write(more), nl, fail"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let finished = child.wait_with_output().unwrap();
    assert_eq!((finished.status.code(), finished.stderr), (Some(0), Vec::new()));
}

#[test]
fn help_covers_built_ins_and_libraries() {
    let text = answers("help. help(atom_length). help(append/3). apropos(\"spy point\"). help(atom_lenght).");
    for part in
        ["consult(file).", "atom_length(+", "[library(lists)]", "nospy/1", "did you mean atom_length/2?"]
    {
        assert!(text.contains(part), "no {part:?} in {text}");
    }
}

#[test]
fn time_and_print_message_report_on_standard_error() {
    let input =
        "time(true). print_message(warning, format('~w left', [3])). print_message(informational, hush).";
    let run = Run::new().input(input).finish();
    run.assert_stderr_has(&["inferences", "mean width", "warning: 3 left"]);
    assert!(!run.stderr.contains("hush"));
}

#[test]
fn time_counts_the_threads_that_worked() {
    let run = Run::new().arguments(["--set", "threads=8", "--set", "max_caminos=64"]);
    let run = run.input("time(findall(_X, (member(_X, [1, 2, 3]), _X > 1), _)).").finish();
    run.assert_stderr_has(&["steps in bundles", ", 1 thread\n"]);
}

#[test]
fn the_tracer_shows_four_ports_and_respects_cuts() {
    let program = "n(1). n(2). n(3). big(X) :- n(X), X > 1, !.";
    let run = Run::program(program).input("trace. big(_). notrace. n(1). spy(n/1). big(3).").finish();
    let first = "Call: (1) big(|Call: (2) n(|Exit: (2) n(1)|Call: (2) 1>1|Fail: (2) 1>1|Redo: (2) n(1)|\
        Exit: (2) n(2)|Call: (2) 2>1|Exit: (2) 2>1|Exit: (1) big(2)";
    let spied = "Call: (2) n(3)|Exit: (2) n(3)|Call: (2) 3>1|Exit: (2) 3>1|Exit: (1) big(3)";
    assert_eq!(ports(&run.stderr), format!("{first}|{spied}"));
    assert_eq!(run.stdout, "true.\n\n".repeat(6));
}

/// The lines of the tracer, without the numbers of variables.
fn ports(stderr: &str) -> String {
    stderr.lines().map(|line| line.trim().split('_').next().unwrap()).collect::<Vec<_>>().join("|")
}

#[test]
fn the_tracer_starts_in_a_clause_and_follows_directives() {
    let program = "n(1). n(2). count(0) :- !. count(N) :- M is N - 1, count(M).
        main :- count(100000), forall(n(X), step(X)).
        step(X) :- ( X == 2 -> trace ; true ), maplist(n, [X]).
        :- trace. :- dynamic(quiet/1). :- n(1). :- notrace.";
    let run = Run::program(program).input("main. n(2). :- trace, n(2).").finish();
    let [directive, at_prompt] = [1, 2].map(|n| format!("Call: (1) n({n})|Exit: (1) n({n})"));
    let clause = "Call: (1) maplist(n, [2])|Call: (2) n(2)|Exit: (2) n(2)|Exit: (1) maplist(n, [2])";
    assert_eq!(ports(&run.stderr), format!("{directive}|{clause}|{at_prompt}"));
}

#[test]
fn a_goal_with_effects_is_drawn_on_one_path_and_runs_once() {
    let program = "n(1). n(2). n(3). show :- n(X), X > 1, write(X). loop :- write(''), loop. spin :- spin.";
    let input =
        "search_tree(show, 'show.svg'). search_tree(loop, 'loop.svg'). search_tree(spin, 'spin.svg').";
    let run = Run::program(program).input(input).finish();
    let [show, looping, spinning] = ["show.svg", "loop.svg", "spin.svg"]
        .map(|name| fs::read_to_string(run.folder.path().join(name)).unwrap());
    assert_eq!(run.stdout, "23\ntrue.\n\ntrue.\n\ntrue.\n\n");
    assert_eq!((show.matches(">write/1<").count(), show.matches(">clause 3<").count()), (2, 1), "{show}");
    assert!(looping.contains("cut short") && spinning.contains("cut short") && !show.contains("cut short"));
    run.assert_stderr_has(&["Drawn on one path: show/0 stays out of bundles", "calls write/1"]);
}

#[test]
fn the_search_tree_is_escaped_and_says_when_it_is_cut_short() {
    let program = "'<a&b>'(1) :- atom(a). '<a&b>'(2) :- atom(b). nat(0). nat(N) :- nat(M), N is M + 1.";
    let input =
        "search_tree(('<a&b>'(X), '<a&b>'(_)), 'small.svg'). search_tree((nat(X), X < 0), 'endless.svg').
        search_tree(nat(_), 'absent/tree.svg'). X = 1.";
    let run = Run::program(program).input(input).finish();
    let [small, endless] =
        ["small.svg", "endless.svg"].map(|name| fs::read_to_string(run.folder.path().join(name)).unwrap());
    assert!(
        small.contains(">'&lt;a&amp;b&gt;'/1<") && small.contains(">(4)<") && !small.contains("cut short"),
        "{small}"
    );
    assert!(endless.contains("cut short"));
    assert_eq!(run.stdout, "true.\n\ntrue.\n\n\nX = 1.\n\n");
    run.assert_stderr_has(&["cut short", "absent/tree.svg"]);
}

#[test]
fn the_manual_shows_the_tree_that_is_drawn() {
    let run = Run::program(include_str!("../../examples/family.pl"));
    let run = run.input("search_tree(grandparent(_, tom), 'family.svg').").finish();
    assert_eq!(
        fs::read_to_string(run.folder.path().join("family.svg")).unwrap(),
        include_str!("../../docs/family.svg")
    );
}

#[test]
fn only_an_unknown_fact_gets_advice_on_adding_it() {
    let run = Run::new().input("true, throw(up).\ntrue, abort.\nlikes(a, b).\n").finish();
    assert_eq!(run.stderr.matches("to add a fact").count(), 1, "{}", run.stderr);
}
