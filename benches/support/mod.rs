//! Running whole Prolog processes for the benchmarks.

use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

const MOST_RUNS: usize = 9;
/// A program is not run again once it has had this much time.
const ENOUGH: Duration = Duration::from_secs(3);
/// In kilobytes. GNU Prolog cannot grow its stacks.
const GNU_STACKS: [(&str, &str); 3] = [("GLOBALSZ", "800000"), ("LOCALSZ", "100000"), ("TRAILSZ", "100000")];

pub struct Timing {
    /// The median of a few runs.
    pub seconds: f64,
    pub peak_megabytes: u64,
    pub output: Vec<u8>,
}

/// Runs `main/0` of a file under each set of flags. They take turns, so that all meet the same noise.
pub fn multipath<const N: usize>(settings: [&[&str]; N], file: &Path) -> [Timing; N] {
    let arguments = settings.map(|flags| {
        let options: Vec<&str> = flags.iter().flat_map(|&flag| ["--set", flag]).collect();
        arguments(&options, file)
    });
    time(env!("CARGO_BIN_EXE_multipl").into(), arguments).expect("Multipath runs the program")
}

/// Nothing if SWI-Prolog is not installed.
pub fn swi(file: &Path) -> Option<Timing> {
    time("swipl".into(), [arguments(&["-O"], file)]).map(|[timing]| timing)
}

/// Compiles a program that runs itself with GNU Prolog, and times the result. Nothing if `gplc` is
/// not installed.
pub fn gnu(program: &str) -> Option<Timing> {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let (source, binary) = (folder.path().join("native.pl"), folder.path().join("native"));
    fs::write(&source, program).expect("a writable folder");
    Command::new("gplc").args(["--no-top-level", "-o"]).args([&binary, &source]).output().ok()?;
    time(binary.into(), [Vec::new()]).map(|[timing]| timing)
}

fn arguments(options: &[&str], file: &Path) -> Vec<OsString> {
    let options = options.iter().chain(&["-q", "-g", "main", "-t", "halt"]);
    options.map(OsString::from).chain([file.into()]).collect()
}

fn time<const N: usize>(program: OsString, arguments: [Vec<OsString>; N]) -> Option<[Timing; N]> {
    let mut runs: [Vec<Timing>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..MOST_RUNS {
        for (runs, arguments) in runs.iter_mut().zip(&arguments) {
            if runs.iter().map(|run| run.seconds).sum::<f64>() < ENOUGH.as_secs_f64() {
                runs.push(run(Command::new(&program).args(arguments))?);
            }
        }
    }
    Some(runs.map(|mut runs| {
        runs.sort_by(|first, second| first.seconds.total_cmp(&second.seconds));
        let peak_megabytes = runs.iter().map(|run| run.peak_megabytes).max().unwrap_or(0);
        Timing { peak_megabytes, ..runs.swap_remove((runs.len() - 1) / 2) }
    }))
}

fn run(command: &mut Command) -> Option<Timing> {
    command.envs(GNU_STACKS).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
    let (start, mut output) = (Instant::now(), Vec::new());
    let mut child = command.spawn().ok()?;
    child.stdout.take()?.read_to_end(&mut output).ok()?;
    let ended = child.wait4().ok()?;
    assert!(ended.status.success(), "{command:?} failed");
    Some(Timing { seconds: start.elapsed().as_secs_f64(), peak_megabytes: ended.rusage.maxrss >> 20, output })
}
