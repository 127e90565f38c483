//! Running whole Prolog processes for the benchmarks.

use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

const MOST_RUNS: usize = 5;
/// A program is not run again once it has had this much time.
const ENOUGH: Duration = Duration::from_secs(1);
/// In kilobytes. GNU Prolog cannot grow its stacks.
const GNU_STACKS: [(&str, &str); 3] = [("GLOBALSZ", "800000"), ("LOCALSZ", "100000"), ("TRAILSZ", "100000")];

pub struct Timing {
    /// The best of a few runs.
    pub seconds: f64,
    pub peak_megabytes: u64,
    pub output: Vec<u8>,
}

/// Runs `main/0` of a file.
pub fn multipath(flags: &[&str], file: &Path) -> Timing {
    let options: Vec<&str> = flags.iter().flat_map(|&flag| ["--set", flag]).collect();
    time(env!("CARGO_BIN_EXE_multipl").into(), &arguments(&options, file))
        .expect("Multipath runs the program")
}

/// Nothing if SWI-Prolog is not installed.
pub fn swi(file: &Path) -> Option<Timing> {
    time("swipl".into(), &arguments(&["-O"], file))
}

/// Compiles a program that runs itself with GNU Prolog, and times the result. Nothing if `gplc` is
/// not installed.
pub fn gnu(program: &str) -> Option<Timing> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (source, binary) = (folder.path().join("native.pl"), folder.path().join("native"));
    fs::write(&source, program).expect("a writable folder");
    Command::new("gplc").args(["--no-top-level", "-o"]).args([&binary, &source]).output().ok()?;
    time(binary.into(), &[])
}

fn arguments(options: &[&str], file: &Path) -> Vec<OsString> {
    let options = options.iter().chain(&["-q", "-g", "main", "-t", "halt"]);
    options.map(OsString::from).chain([file.into()]).collect()
}

fn time(program: OsString, arguments: &[OsString]) -> Option<Timing> {
    let mut timing = Timing { seconds: f64::MAX, peak_megabytes: 0, output: Vec::new() };
    let first_start = Instant::now();
    for _ in (0..MOST_RUNS).take_while(|_| first_start.elapsed() < ENOUGH) {
        let mut command = Command::new(&program);
        command
            .args(arguments)
            .envs(GNU_STACKS)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let (start, mut output) = (Instant::now(), Vec::new());
        let mut child = command.spawn().ok()?;
        child.stdout.take()?.read_to_end(&mut output).ok()?;
        let ended = child.wait4().ok()?;
        assert!(ended.status.success(), "{command:?} failed");
        let seconds = timing.seconds.min(start.elapsed().as_secs_f64());
        timing =
            Timing { seconds, peak_megabytes: timing.peak_megabytes.max(ended.rusage.maxrss >> 20), output };
    }
    Some(timing)
}
