//! Random typed programs against an interpreter that checks every type of every call.

use fastrand::Rng;

use crate::support::Run;

const PREDICATES: usize = 6;
const TYPES: [&str; 8] =
    ["gato", "gato", "perro", "mascota", "mascota", "lista(gato)", "lista(mascota)", "any"];

const ORACLE: &str = "
gato ::= tom; felix.
perro ::= rex.
mascota ::= sub(gato); sub(perro).
lista(T) ::= []; [T|lista(T)].

has(any, _).
has(gato, tom).
has(gato, felix).
has(perro, rex).
has(mascota, X) :- has(gato, X) ; has(perro, X).
has(lista(T), L) :- ( L = [] -> true ; L = [X|Xs], has(T, X), has(lista(T), Xs) ).

solve((A, B)) --> !, solve(A), solve(B).
solve((A ; B)) --> !, ( solve(A) ; solve(B) ).
solve(G) --> { declared(G, Types) }, !, Types, { clause(G, Body) }, solve(Body).
solve(G) --> { call(G) }.

value(X) :- member(X, [tom, rex, 1, [], [tom], [rex], [felix, rex]]).

main :-
    forall(declared(G, [has(_, A), has(_, B)]), agree(G, A, B)).

agree(G, A, B) :-
    findall(A-B, (G, value(A), value(B)), Got),
    findall(A-B, (phrase(solve(G), Types), value(A), value(B), once(maplist(call, Types))), Expected),
    ( sort(Got, Set), sort(Expected, Set) -> length(Set, N) ; N = wrong(G, Got, Expected) ),
    writeq(N), nl.
";

#[test]
fn a_program_that_loads_gives_just_the_answers_within_its_types() {
    let mut with_answers = 0;
    for seed in 0..12 {
        let program = program(&mut Rng::with_seed(seed));
        let finished =
            Run::program(&format!("{program}{ORACLE}")).arguments(["-g", "main", "-t", "halt"]).finish();
        let counts: Vec<usize> = finished.stdout.lines().filter_map(|line| line.parse().ok()).collect();
        assert_eq!(
            counts.len(),
            PREDICATES,
            "seed {seed}:\n{program}\n{}\n{}",
            finished.stdout,
            finished.stderr
        );
        with_answers += counts.iter().filter(|&&count| count > 0).count();
    }
    assert!(with_answers > 30, "only {with_answers} predicates had answers");
}

/// A predicate calls only earlier ones, so every search ends. Many clauses are rejected.
fn program(random: &mut Rng) -> String {
    let types: Vec<[&str; 2]> = (0..PREDICATES).map(|_| [(); 2].map(|()| pick(random, &TYPES))).collect();
    let (mut text, mut table) = (String::new(), String::new());
    for (number, [first, second]) in types.iter().enumerate() {
        text += &format!("predicado p{number}()({first}, {second}).\n");
        table += &format!("declared(p{number}()(A, B), [has({first}, A), has({second}, B)]).\n");
        for _ in 0..3 {
            let head = literal(random, number, &types, &["X", "Y"]);
            let goals: Vec<String> = (0..random.usize(1..=3)).map(|_| goal(random, number, &types)).collect();
            text += &format!("{head} :- {}.\n", goals.join(", "));
        }
    }
    format!(":- style_check(-singleton).\n{text}{table}")
}

fn goal(random: &mut Rng, callable: usize, types: &[[&str; 2]]) -> String {
    const VARIABLES: [&str; 4] = ["X", "Y", "Z", "W"];
    let [one, other] = [(); 2].map(|()| pick(random, &VARIABLES));
    match random.usize(..10) {
        0 => format!("{one} = {other}"),
        1 => format!("member({one}, [tom, rex, 1, [rex]])"),
        2 => format!("{one} = {}", pick(random, &["rex", "felix", "[_]", "[tom|_]"])),
        3 => format!("( {} ; {} )", goal(random, callable, types), goal(random, callable, types)),
        _ if callable == 0 => "true".into(),
        _ => {
            let callee = random.usize(..callable);
            literal(random, callee, types, &VARIABLES)
        }
    }
}

fn literal(random: &mut Rng, predicate: usize, types: &[[&str; 2]], variables: &[&'static str]) -> String {
    let [first, second] = types[predicate].map(|of| {
        let variable = pick(random, variables);
        match (random.usize(..5), of.starts_with("lista")) {
            (0, true) => format!("[{variable}|_]"),
            (0, false) => pick(random, &["tom", "rex"]).into(),
            _ => variable.into(),
        }
    });
    format!("p{predicate}()({first}, {second})")
}

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}
