//! What modules cost: `cargo bench --bench modules`.
//!
//! Runs one search inside each kind of module, then calls one module expression a million times.

use std::time::{Duration, Instant};

use multipath_prolog::Engine;

const QUEENS: [&str; 8] = [
    "queens(N, Queens) :- numlist(1, N, Rows), place(Rows, [], Queens)",
    "place([], Queens, Queens)",
    "place(Rows, Placed, Queens) :- pick(Q, Rows, Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Queens)",
    "safe([], _, _)",
    "safe([P|Ps], Q, D) :- Q =\\= P + D, Q =\\= P - D, E is D + 1, safe(Ps, Q, E)",
    "pick(X, [X|Xs], Xs)",
    "pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs)",
    "count(N, Count) :- findall(Queens, queens(N, Queens), All), length(All, Count), nb_setval(last, Count)",
];
const ROUNDS: usize = 5;
const CALLS_PER_BATCH: u32 = 200_000;

fn main() {
    searches();
    repeated_calls();
}

fn searches() {
    let plain = QUEENS.map(|clause| format!("{clause}.\n")).concat();
    let items = QUEENS.map(|clause| format!("({clause})")).join(", ");
    let parametrised = format!(
        "mod_defi(m, pred_expo(count(_, _), queens(_, _))). modulo(m, parms(null), cuerpo([{items}]))."
    );
    let kinds = [
        ("plain", plain.clone(), ""),
        ("standard", format!(":- module(m, [count/2, queens/2]).\n{plain}"), ""),
        ("BIM", format!(":- module(m).\n:- global count/2, queens/2.\n{plain}"), ""),
        ("parametrised", parametrised, "m:"),
        ("unit", format!(":- unit(m).\n:- visible([count/2, queens/2]).\n{plain}"), "m >> "),
    ];
    // Warms the process up, so that the first row is not at a disadvantage.
    timed(&mut loaded(&plain), "forall(between(1, 20, _), count(11, _))");
    println!("11 queens, best of {ROUNDS}  collected inside   collected outside   steps in bundles");
    for (kind, program, prefix) in kinds {
        let mut engine = loaded(&program);
        let goals = [format!("{prefix}count(11, 2680)"), format!("findall(Q, {prefix}queens(11, Q), _)")];
        let [inside, outside] =
            goals.map(|goal| (0..ROUNDS).map(|_| timed(&mut engine, &goal)).min().unwrap_or_default());
        let steps = value(&mut engine, "statistics(bundle_steps, X)");
        println!("{kind:<22}{inside:>16.1?}{outside:>20.1?}{steps:>19}");
    }
}

fn repeated_calls() {
    let mut engine = loaded(include_str!("../examples/sorting_modules.pl"));
    let call = "call(search(bubble), position([3, 1, 2], 2, _))";
    println!("\n{call}\nfirst call {:.1?}", timed(&mut engine, call));
    let batch = format!("forall(between(1, {CALLS_PER_BATCH}, _), {call})");
    for number in 1..=5 {
        let each = timed(&mut engine, &batch) / CALLS_PER_BATCH;
        println!("up to call {:>7}: {each:.2?} each, {}", number * CALLS_PER_BATCH, resident_memory());
    }
}

fn loaded(program: &str) -> Engine {
    let mut engine = Engine::new();
    let messages = engine.consult_text(program).expect("the program loads");
    assert!(messages.is_empty(), "{messages:?}");
    engine
}

fn timed(engine: &mut Engine, goal: &str) -> Duration {
    let start = Instant::now();
    value(engine, &format!("once(({goal})), X = done"));
    start.elapsed()
}

/// The binding of `X` in the first answer.
fn value(engine: &mut Engine, goal: &str) -> String {
    let answer = engine.query(goal).expect("the goal is well formed").next();
    let answer = answer.expect("the goal succeeds").expect("the goal raises nothing");
    answer.get("X").expect("the goal binds X").to_string()
}

fn resident_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let size = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    size.map_or_else(|| "memory unknown".to_owned(), |size| format!("{} resident", size.trim()))
}
