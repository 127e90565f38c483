//! Generated clauses give the same answers compiled as under an interpreter that is written in Prolog.
//!
//! They are long and branch often, since that is what register allocation and the collector find hard.

use fastrand::Rng;

use crate::support::Run;

const PREDICATES: usize = 40;

/// `p` is static, `q` is its dynamic twin, and `solve/2` interprets the clauses of `q`.
const HARNESS: &str = "
    two(1). two(f(_)).
    same(X, X).
    solve(!, Id) :- !, ( true ; throw(cut(Id)) ).
    solve((A, B), Id) :- !, solve(A, Id), solve(B, Id).
    solve((If -> Then ; Else), Id) :- !, ( opaque(If) -> solve(Then, Id) ; solve(Else, Id) ).
    solve((If *-> Then ; Else), Id) :- !, ( opaque(If) *-> solve(Then, Id) ; solve(Else, Id) ).
    solve((A ; B), Id) :- !, ( solve(A, Id) ; solve(B, Id) ).
    solve(\\+ Goal, _) :- !, \\+ opaque(Goal).
    solve(findall(T, Goal, L), _) :- !, findall(T, opaque(Goal), L).
    solve(Goal, _) :- call(Goal).
    scope(Id) :- nb_getval(id, Id), Next is Id + 1, nb_setval(id, Next).
    opaque(Goal) :- scope(Id), catch(solve(Goal, Id), cut(Id), fail).
    interpreted(Head) :- scope(Id), catch((clause(Head, Body), solve(Body, Id)), cut(Id), fail).
    answers(Goal, Arguments, All) :-
        findall(Answer, catch((Goal, Answer = Arguments), error(_, _), Answer = error), All).
    agree(Call, Twin, Arguments) :-
        answers(interpreted(Twin), Arguments, Expected),
        forall(( member(Goal, [Call, Twin, Twin, Twin, Twin]), answers(Goal, Arguments, Found) ),
               ( Found =@= Expected -> true ; print(Goal = Found - Expected), nl )),
        length(Expected, Count), flag(answers, Sum, Sum + Count).
    main :- nb_setval(id, 0), forall(case(Call, Twin, Arguments), agree(Call, Twin, Arguments)),
        flag(answers, Sum, Sum), Sum > 40.
";

#[test]
fn compiled_clauses_agree_with_an_interpreter() {
    let seeds = std::env::var("MULTIPATH_SEEDS").map_or(3, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let stress = format!("gc_stress={}", seed % 3 == 0);
        let text = program(&mut Rng::with_seed(seed));
        let run = Run::program(&text).arguments(["--set", &stress, "-g", "main", "-t", "halt"]).finish();
        assert_eq!((run.stdout.as_str(), run.status), ("", Some(0)), "seed {seed}\n{text}");
    }
}

fn program(random: &mut Rng) -> String {
    let mut text = format!(":- style_check(-singleton), style_check(-discontiguous).\n{HARNESS}");
    for number in 0..PREDICATES {
        text += &format!(":- dynamic q{number}/3.\n");
        for _ in 0..random.usize(1..4) {
            let (head, body) = (arguments(random), body(random, 2));
            text += &format!("p{number}({head}) :- {body}.\nq{number}({head}) :- {body}.\n");
        }
        // Through a clause of its own, so that the analysis specialises the call.
        for case in 0..3 {
            let given = arguments(random);
            text += &format!("c{number}_{case}(All) :- p{number}({given}), All = t({given}).\n");
            text += &format!("case(c{number}_{case}(t({given})), q{number}({given}), t({given})).\n");
        }
    }
    text
}

fn arguments(random: &mut Rng) -> String {
    [(); 3].map(|()| term(random, 1)).join(", ")
}

fn body(random: &mut Rng, depth: usize) -> String {
    (0..random.usize(1..4)).map(|_| goal(random, depth)).collect::<Vec<_>>().join(", ")
}

fn goal(random: &mut Rng, depth: usize) -> String {
    let (a, b, c, term) = (variable(random), variable(random), variable(random), term(random, 2));
    let kind = random.usize(..if depth == 0 { 12 } else { 19 });
    let mut inner = || body(random, depth - 1);
    match kind {
        0 | 1 => format!("{a} = {term}"),
        2 | 3 => format!("two({a})"),
        4 => format!("same({term}, {a})"),
        5 => format!("( integer({a}) -> {b} is {a} * 2 - 1 ; {c} = 3 )"),
        6 => format!("var({a})"),
        7 => format!("{a} \\== {term}"),
        8 => "!".into(),
        9 => format!("( compound({a}) -> functor({a}, {b}, {c}) ; functor({b}, g, 2) )"),
        10 => format!("arg(2, g({a}, {term}), {b})"),
        11 => format!("( number({a}), {a} < 2 -> true ; {b} \\= {c} )"),
        12 | 13 => format!("( {} -> {} ; {} )", inner(), inner(), inner()),
        14 | 15 => format!("( true, {} ; {} )", inner(), inner()),
        16 => format!("( {} *-> {} ; {} )", inner(), inner(), inner()),
        17 => format!("\\+ ( {} )", inner()),
        _ => format!("findall({term}, ( {} ), {a})", inner()),
    }
}

fn term(random: &mut Rng, depth: usize) -> String {
    match random.usize(..if depth == 0 { 9 } else { 13 }) {
        0..6 => variable(random).into(),
        6..9 => ["1", "2", "[]", "1.5"][random.usize(..4)].into(),
        9 => format!("f({})", term(random, depth - 1)),
        10 => format!("g({}, {})", term(random, depth - 1), term(random, depth - 1)),
        _ => format!("[{}|{}]", term(random, depth - 1), term(random, depth - 1)),
    }
}

fn variable(random: &mut Rng) -> char {
    random.char('A'..='H')
}
