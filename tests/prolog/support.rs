//! Runs the `multipl` command in an empty folder. A run costs a process, so batch queries.

use std::fs::{self, File};
use std::path::Path;
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

/// Ends a run that hangs. No test comes near it.
const PATIENCE: Duration = Duration::from_secs(120);

/// What `main/0` of `program` writes. It must succeed without a warning.
#[track_caller]
pub fn output(program: &str) -> String {
    Run::program(program).arguments(["-g", "main", "-t", "halt"]).finish().clean()
}

/// Runs each goal once after loading `program`, and compares `writeq/1` of its variable `X` with the
/// expected text. A goal without `X` gives `true`, a failure `false`, and `error(E, _)` gives `error: E`.
#[track_caller]
pub fn check(program: &str, cases: &[(&str, &str)]) {
    Run::program(program).check(cases);
}

const CHECKER: &str = "
'check all' :-
    open('goals.txt', read, In),
    repeat,
    catch('check next'(In, Done), Ball, 'check caught'(Ball)),
    write('\\n--\\n'),
    Done == true, !.
'check next'(In, Done) :-
    read_term(In, Goal, [variable_names(Names)]),
    (   Goal == end_of_file -> Done = true
    ;   call(Goal) -> 'check result'(Names)
    ;   write(false)
    ).
'check result'([]) :- write(true).
'check result'([Name = X|Names]) :- ( Name == 'X' -> writeq(X) ; 'check result'(Names) ).
'check caught'(error(Formal, _)) :- !, write('error: '), writeq(Formal).
'check caught'(Ball) :- write('ball: '), writeq(Ball).
";

/// One run of the command, with `-q`.
pub struct Run {
    folder: TempDir,
    arguments: Vec<String>,
}

#[derive(Debug)]
pub struct Finished {
    pub stdout: String,
    pub stderr: String,
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub folder: TempDir,
}

impl Run {
    pub fn new() -> Run {
        Run { folder: TempDir::new().unwrap(), arguments: Vec::new() }.input("")
    }

    /// Loads `text` as `prog.pl`.
    pub fn program(text: &str) -> Run {
        Run::new().file("prog.pl", text).arguments(["prog.pl"])
    }

    pub fn file(self, name: &str, contents: impl AsRef<[u8]>) -> Run {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn arguments<'a>(mut self, arguments: impl IntoIterator<Item = &'a str>) -> Run {
        self.arguments.extend(arguments.into_iter().map(String::from));
        self
    }

    /// Standard input, which the toplevel takes as queries.
    pub fn input(self, text: &str) -> Run {
        self.file(".stdin", text)
    }

    /// See [`check`].
    #[track_caller]
    pub fn check(self, cases: &[(&str, &str)]) {
        let goals: String = cases.iter().map(|(goal, _)| format!("{goal} .\n")).collect();
        let run = self.file("checker.pl", CHECKER).file("goals.txt", goals);
        let stdout = run.arguments(["checker.pl", "-g", "'check all'", "-t", "halt"]).finish().clean();
        let mut results = stdout.split("\n--\n");
        let wrong: Vec<String> = cases
            .iter()
            .map(|(goal, expected)| (goal, expected, results.next().unwrap_or("no result")))
            .filter(|(_, expected, result)| *expected != result)
            .map(|(goal, expected, result)| format!("{goal}\n  expected {expected}\n  got      {result}"))
            .collect();
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    }

    pub fn finish(self) -> Finished {
        let path = |name: &str| self.folder.path().join(name);
        let mut child = command(self.folder.path())
            .args(&self.arguments)
            .stdin(File::open(path(".stdin")).unwrap())
            .stdout(File::create(path(".stdout")).unwrap())
            .stderr(File::create(path(".stderr")).unwrap())
            .spawn()
            .unwrap();
        let start = Instant::now();
        while child.try_wait().unwrap().is_none() && start.elapsed() < PATIENCE {
            thread::sleep(Duration::from_millis(5));
        }
        child.kill().unwrap();
        let status = child.wait().unwrap().code();
        let read = |name| String::from_utf8_lossy(&fs::read(path(name)).unwrap()).into_owned();
        Finished { stdout: read(".stdout"), stderr: read(".stderr"), status, folder: self.folder }
    }
}

impl Finished {
    /// Standard output, given that the run exited with 0 and wrote nothing on standard error.
    #[track_caller]
    pub fn clean(self) -> String {
        assert!(self.status == Some(0) && self.stderr.is_empty(), "{self:#?}");
        self.stdout
    }

    #[track_caller]
    pub fn assert_stderr_has(&self, parts: &[&str]) {
        for part in parts {
            assert!(self.stderr.contains(part), "no {part:?} in:\n{}", self.stderr);
        }
    }
}

/// `multipl -q`, to be run in `folder`.
pub fn command(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_multipl"));
    command.current_dir(folder).arg("-q");
    command
}
