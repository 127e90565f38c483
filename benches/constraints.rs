//! Times constraint and tabling programs beside whichever of SWI-Prolog and GNU Prolog are installed.
//!
//! `cargo bench --bench constraints [NAME]`. Times are for the whole process, the median of a few runs.

mod support;

use std::fs;
use std::path::Path;

use support::{Timing, gnu, multipath, swi};

const CONSTRAINT_PROGRAMS: [&str; 4] = ["sudoku", "queens", "cryptarithm", "magic_square"];
const TABLING_PROGRAMS: [&str; 4] = ["left_closure", "right_closure", "computed_closure", "knapsack"];
/// What is put before `plain.pl`, to show what a program pays for the features that it does not use.
const VARIANTS: [(&str, &str); 5] = [
    ("plain", "main :- plain."),
    (
        "plain, with clpfd, dif/2 and a table loaded",
        ":- use_module(library(clpfd)). :- table unused/1. unused(X) :- dif(X, 0), X #> 1. main :- plain.",
    ),
    ("plain, after a call of dif/2", "main :- dif(_, 0), plain."),
    ("counting with is/2", "main :- sum_by_is(0, 10000000, 0, _)."),
    (
        "counting with #=/2",
        ":- use_module(library(clpfd)).
         main :- sum(0, 10000000, 0, _).
         sum(N, N, Sum, Sum) :- !.
         sum(I, N, Sum0, Sum) :- I #< N, J #= I + 1, Sum1 #= Sum0 + J, sum(J, N, Sum1, Sum).",
    ),
];

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir().expect("a temporary folder");
    println!("| Program | Multipath | SWI-Prolog | GNU Prolog, native |\n| --- | --- | --- | --- |");
    for name in CONSTRAINT_PROGRAMS.iter().chain(&TABLING_PROGRAMS).filter(|name| name.contains(&filter)) {
        let has_constraints = CONSTRAINT_PROGRAMS.contains(name);
        let source = folder.path().join("program.pl");
        let header = if has_constraints { text("with_clpfd") } else { String::new() };
        fs::write(&source, header + &text(name)).expect("a writable folder");
        let [ours] = multipath([&[]], &source);
        let native = has_constraints.then(|| gnu(&(text("with_gnu_solver") + &text(name))));
        let [swi, gnu] = [swi(&source), native.flatten()].map(|peer| {
            let Some(peer) = peer else { return "-".to_string() };
            assert_eq!(peer.output, ours.output, "the systems disagree on {name}");
            format!("{} ({:.1}x)", cost(&peer), peer.seconds / ours.seconds)
        });
        println!("| {name} | {} | {swi} | {gnu} |", cost(&ours));
    }
    for (name, header) in VARIANTS.iter().filter(|(name, _)| name.contains(&filter)) {
        let source = folder.path().join("program.pl");
        fs::write(&source, format!("{header}\n{}", text("plain"))).expect("a writable folder");
        println!("| {name} | {} | - | - |", cost(&multipath([&[]], &source)[0]));
    }
}

fn text(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/constraints/{name}.pl"));
    fs::read_to_string(path).expect("the benchmark's program")
}

fn cost(timing: &Timing) -> String {
    format!("{:.0} ms, {} MB", timing.seconds * 1000.0, timing.peak_megabytes)
}
