//! Times typed programs beside the same programs without types: `cargo bench --bench types`.

use multipath_prolog::{Engine, Value};

/// A program, the size of its input, and how often one measurement runs it.
const CASES: [(&str, usize, usize); 7] = [
    ("nrev", 30, 20_000),
    ("nrev", 400, 200),
    ("queens", 11, 1),
    ("concatenar", 1000, 5000),
    ("concatenar", 10_000, 500),
    ("concatenar", 100_000, 50),
    ("concatenar", 1_000_000, 5),
];
const ROUNDS: usize = 7;

fn main() {
    println!("| Program | Size | Plain | Typed | Ratio | Typed steps in bundles |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for (name, size, times) in CASES {
        let mut engines = ["plain", "typed"].map(|version| (version, engine(), f64::MAX));
        // The versions take turns, so that a busy machine slows both alike.
        for _ in 0..ROUNDS {
            for (version, engine, best) in &mut engines {
                let seconds = ask(engine, &format!("seconds({name}, {version}, {size}, {times}, X)"));
                *best = best.min(seconds.as_float().expect("a time"));
            }
        }
        let [(_, _, plain), (_, mut engine, typed)] = engines;
        let steps = ask(&mut engine, "statistics(path_steps, X)").as_integer().expect("a count");
        let [plain_text, typed_text] = [plain, typed].map(|seconds| format!("{:.1} µs", seconds * 1e6));
        let steps = steps as usize / (ROUNDS * times);
        println!("| {name} | {size} | {plain_text} | {typed_text} | {:.2} | {steps} |", typed / plain);
    }
}

fn engine() -> Engine {
    let mut engine = Engine::new();
    let messages = engine.consult_text(include_str!("types/programs.pl")).expect("the programs load");
    assert!(messages.is_empty(), "{messages:?}");
    engine
}

fn ask(engine: &mut Engine, query: &str) -> Value {
    let answer = engine.query(query).expect("a query").next().expect("an answer").expect("no error");
    answer.get("X").expect("the query has an X").clone()
}
