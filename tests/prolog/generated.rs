//! Random programs must print the same with and without the analysis, and however wide their bundles.
//!
//! `GENERATED_CASES` sets how many programs are tried, and `GENERATED_SEED` the seed of the first.

mod programs;
mod wide;

use std::ops::Range;

use crate::support::Run;

/// A kind of program, and what part of the cases it gets.
#[derive(Clone, Copy)]
struct Kind {
    program: fn(u64) -> String,
    helpers: &'static str,
    one_in: u64,
}

const VARIED: Kind = Kind { program: programs::program, helpers: "", one_in: 1 };
const WIDE: Kind = Kind { program: wide::program, helpers: wide::HELPERS, one_in: 3 };

/// Programs that share a process.
struct Batch {
    kind: Kind,
    seeds: Range<u64>,
}

const DEFAULT_CASES: u64 = 60;
const BATCH: u64 = 60;

const HARNESS: &str = "
:- style_check(-singleton).
main :-
    forall(case(Case), ( forall(query(Case, Goal), report(Goal)), write('\\n==\\n') )),
    statistics(max_paths, Widest), write(Widest).
report(Goal) :- ( catch(Goal, Ball, caught(Ball)) -> true ; write(no) ), nl.
caught(error(Formal, _)) :- !, show(Formal).
caught(Ball) :- show(Ball).
show(Term) :- cyclic_term(Term), !, write('cyclic ').
show(Term) :- \\+ \\+ ( numbervars(Term, 0, _), writeq(Term), write(' ') ).

pick(X, [X|Xs], Xs).
pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).
upto(Low, High, Low) :- Low =< High.
upto(Low, High, X) :- Low < High, Next is Low + 1, upto(Next, High, X).
total([], 0).
total([X|Xs], Sum) :- total(Xs, Rest), Sum is Rest + X.
same(X, X).
:- discontiguous((case/1, query/2)).
";

#[test]
fn the_analysis_changes_no_answer_and_its_claims_hold() {
    for batch in batches(VARIED) {
        let expected = run(&batch, &["analysis=off"]);
        for flags in [&["max_caminos=1"][..], &["max_caminos=1", "analysis=check"]] {
            compare(&batch, flags, &expected);
        }
    }
}

#[test]
fn bundles_change_no_answer() {
    let mut widest = 0;
    for batch in batches(VARIED) {
        let expected = run(&batch, &["analysis=off"]);
        for width in ["max_caminos=2", "max_caminos=3", "max_caminos=64", "max_caminos=auto"] {
            for threads in ["threads=1", "threads=4"] {
                widest = widest.max(compare(&batch, &[width, threads], &expected));
            }
        }
    }
    assert!(widest > 3, "the widest bundle had {widest} paths");
}

#[test]
fn wide_bundles_change_no_answer() {
    let mut widest = 0;
    for batch in batches(WIDE) {
        let expected = run(&batch, &["max_caminos=1"]);
        for flags in [
            ["max_caminos=100", "threads=3"],
            ["max_caminos=700", "threads=1"],
            ["max_caminos=65536", "threads=2"],
        ] {
            widest = widest.max(compare(&batch, &flags, &expected));
        }
    }
    assert!(widest > 700, "the widest bundle had {widest} paths");
}

fn batches(kind: Kind) -> impl Iterator<Item = Batch> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let first = setting("GENERATED_SEED").unwrap_or(0);
    let end = first + setting("GENERATED_CASES").unwrap_or(DEFAULT_CASES) / kind.one_in;
    (first..end)
        .step_by(BATCH as usize)
        .map(move |start| Batch { kind, seeds: start..end.min(start + BATCH) })
}

/// Returns the width of the widest bundle.
fn compare(batch: &Batch, flags: &[&str], expected: &[String]) -> u64 {
    let outputs = run(batch, flags);
    for ((seed, expected), output) in batch.seeds.clone().zip(expected).zip(&outputs) {
        let differing =
            (1..).zip(expected.lines().zip(output.lines())).find(|(_, (one, other))| one != other);
        assert!(
            expected == output,
            "seed {seed} differs with {flags:?}; the query, expected and got: {differing:#?}\n{}",
            source(batch.kind, seed..seed + 1),
        );
    }
    outputs.last().unwrap().parse().unwrap()
}

/// The output of each program, and then the width of the widest bundle.
fn run(batch: &Batch, flags: &[&str]) -> Vec<String> {
    let seeds = &batch.seeds;
    let settings = flags.iter().flat_map(|&flag| ["--set", flag]);
    let run = Run::program(&source(batch.kind, seeds.clone()))
        .arguments(settings)
        .arguments(["-g", "main", "-t", "halt"])
        .finish();
    let outputs: Vec<String> = run.stdout.split("\n==\n").map(String::from).collect();
    let seed = seeds.start + outputs.len() as u64 - 1;
    assert!(
        run.status == Some(0) && seed == seeds.end && !run.stderr.contains("error:"),
        "seed {seed} ended with {:?} under {flags:?}\n{}\n{}",
        run.status,
        run.stderr,
        source(batch.kind, seed..seed + 1),
    );
    outputs
}

fn source(kind: Kind, seeds: Range<u64>) -> String {
    std::iter::once([HARNESS, kind.helpers].concat()).chain(seeds.map(kind.program)).collect()
}
