//! Random programs must print the same with and without the analysis, and however wide their bundles.
//!
//! `GENERATED_CASES` sets how many programs are tried, and `GENERATED_SEED` the seed of the first.

mod programs;

use std::ops::Range;

use crate::support::Run;

const DEFAULT_CASES: u64 = 60;
/// So many programs share a process.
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
    for seeds in batches() {
        let expected = run(&seeds, &["analysis=off"]);
        for flags in [&["max_caminos=1"][..], &["max_caminos=1", "analysis=check"]] {
            compare(&seeds, flags, &expected);
        }
    }
}

#[test]
fn bundles_change_no_answer() {
    let mut widest = 0;
    for seeds in batches() {
        let expected = run(&seeds, &["analysis=off"]);
        for width in ["max_caminos=2", "max_caminos=3", "max_caminos=64", "max_caminos=auto"] {
            for threads in ["threads=1", "threads=4"] {
                widest = widest.max(compare(&seeds, &[width, threads], &expected));
            }
        }
    }
    assert!(widest > 3, "the widest bundle had {widest} paths");
}

fn batches() -> impl Iterator<Item = Range<u64>> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let first = setting("GENERATED_SEED").unwrap_or(0);
    let end = first + setting("GENERATED_CASES").unwrap_or(DEFAULT_CASES);
    (first..end).step_by(BATCH as usize).map(move |start| start..end.min(start + BATCH))
}

/// Returns the width of the widest bundle.
fn compare(seeds: &Range<u64>, flags: &[&str], expected: &[String]) -> u64 {
    let outputs = run(seeds, flags);
    for ((seed, expected), output) in seeds.clone().zip(expected).zip(&outputs) {
        let differing =
            (1..).zip(expected.lines().zip(output.lines())).find(|(_, (one, other))| one != other);
        assert!(
            expected == output,
            "seed {seed} differs with {flags:?}; the query, expected and got: {differing:#?}\n{}",
            source(&(seed..seed + 1)),
        );
    }
    outputs.last().unwrap().parse().unwrap()
}

/// The output of each program, and then the width of the widest bundle.
fn run(seeds: &Range<u64>, flags: &[&str]) -> Vec<String> {
    let settings = flags.iter().flat_map(|&flag| ["--set", flag]);
    let run =
        Run::program(&source(seeds)).arguments(settings).arguments(["-g", "main", "-t", "halt"]).finish();
    let outputs: Vec<String> = run.stdout.split("\n==\n").map(String::from).collect();
    let seed = seeds.start + outputs.len() as u64 - 1;
    assert!(
        run.status == Some(0) && seed == seeds.end && !run.stderr.contains("error:"),
        "seed {seed} ended with {:?} under {flags:?}\n{}\n{}",
        run.status,
        run.stderr,
        source(&(seed..seed + 1)),
    );
    outputs
}

fn source(seeds: &Range<u64>) -> String {
    std::iter::once(HARNESS.to_owned()).chain(seeds.clone().map(programs::program)).collect()
}
