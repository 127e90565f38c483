//! Times constraint and tabling programs beside whichever of SWI-Prolog and GNU Prolog are installed.
//!
//! `cargo bench --bench constraints [NAME]`. Times are for the whole process, the best of a few runs.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const CONSTRAINT_PROGRAMS: [&str; 4] = ["sudoku", "queens", "cryptarithm", "magic_square"];
const TABLING_PROGRAMS: [&str; 2] = ["closure", "knapsack"];
const MOST_RUNS: usize = 5;
/// A program is not run again once it has had this much time.
const ENOUGH: Duration = Duration::from_secs(2);

struct Timing {
    best: Duration,
    output: Vec<u8>,
}

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    let folder = tempfile::tempdir().expect("a temporary folder");
    println!("| Program | Multipath | SWI-Prolog | GNU Prolog, native |\n| --- | --- | --- | --- |");
    for name in CONSTRAINT_PROGRAMS.iter().chain(&TABLING_PROGRAMS).filter(|name| name.contains(&filter)) {
        let has_constraints = CONSTRAINT_PROGRAMS.contains(name);
        let source = folder.path().join("program.pl");
        let header = if has_constraints { text("with_clpfd") } else { String::new() };
        fs::write(&source, header + &text(name)).expect("a writable folder");
        let run = |system: &str, options: &[&str]| {
            time(Command::new(system).args(options).args(["-q", "-g", "main", "-t", "halt"]).arg(&source))
        };
        let ours = run(env!("CARGO_BIN_EXE_multipl"), &[]).expect("Multipath runs the program");
        let peers =
            [run("swipl", &["-O"]), has_constraints.then(|| time_native(name, folder.path())).flatten()];
        let [swi, gnu] = peers.map(|peer| {
            let Some(peer) = peer else { return "-".to_string() };
            assert_eq!(peer.output, ours.output, "the systems disagree on {name}");
            format!("{} ({:.1}x)", milliseconds(&peer), peer.best.div_duration_f64(ours.best))
        });
        println!("| {name} | {} | {swi} | {gnu} |", milliseconds(&ours));
    }
}

fn text(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("benches/constraints/{name}.pl"));
    fs::read_to_string(path).expect("the benchmark's program")
}

fn time_native(name: &str, folder: &Path) -> Option<Timing> {
    let (source, binary) = (folder.join("native.pl"), folder.join("native"));
    fs::write(&source, text("with_gnu_solver") + &text(name)).ok()?;
    Command::new("gplc").args(["--no-top-level", "-o"]).args([&binary, &source]).status().ok()?;
    time(&mut Command::new(binary))
}

/// Nothing if the command is not installed.
fn time(command: &mut Command) -> Option<Timing> {
    let mut timing = Timing { best: Duration::MAX, output: Vec::new() };
    let first_start = Instant::now();
    for _ in (0..MOST_RUNS).take_while(|_| first_start.elapsed() < ENOUGH) {
        let start = Instant::now();
        let finished = command.stdin(Stdio::null()).stderr(Stdio::inherit()).output().ok()?;
        assert!(finished.status.success(), "{command:?} failed");
        timing = Timing { best: timing.best.min(start.elapsed()), output: finished.stdout };
    }
    Some(timing)
}

fn milliseconds(timing: &Timing) -> String {
    format!("{:.0} ms", timing.best.as_secs_f64() * 1000.0)
}
