//! The toplevel on a pseudo-terminal.

use std::io::{Read, Write};
use std::path::Path;
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use pty_process::Size;
use pty_process::blocking::{Command, Pty};
use tempfile::TempDir;

const PATIENCE: Duration = Duration::from_secs(30);
const CTRL_C: &str = "\x03";
const UP: &str = "\x1b[A";

struct Terminal {
    pty: Arc<Pty>,
    child: Child,
    output: Receiver<Vec<u8>>,
    unseen: String,
}

impl Terminal {
    fn start(home: &Path) -> Terminal {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(Size::new(12, 80)).unwrap();
        let command = Command::new(env!("CARGO_BIN_EXE_multipl")).current_dir(env!("CARGO_MANIFEST_DIR"));
        let child = command.env_clear().env("HOME", home).env("TERM", "xterm").spawn(pts).unwrap();
        let (pty, (sender, output)) = (Arc::new(pty), mpsc::channel());
        let reader = pty.clone();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = (&*reader).read(&mut buffer)
                && sender.send(buffer[..count].to_vec()).is_ok()
            {}
        });
        let mut terminal = Terminal { pty, child, output, unseen: String::new() };
        terminal.expect("?- ");
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Types a query, and waits until the editor has let go of it.
    fn enter(&mut self, query: &str) -> &mut Terminal {
        self.press(query).press("\r").expect("\n")
    }

    /// Waits for `text`, and returns what came before it, without colours and cursor movements.
    #[track_caller]
    fn before(&mut self, text: &str) -> String {
        loop {
            let plain = console::strip_ansi_codes(&self.unseen).replace('\r', "");
            if let Some((before, after)) = plain.split_once(text) {
                self.unseen = after.to_owned();
                return before.to_owned();
            }
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else { panic!("no {text:?} in:\n{plain}") };
            self.unseen += &String::from_utf8_lossy(&bytes);
        }
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Terminal {
        self.before(text);
        self
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn with_terminal(test: impl FnOnce(&mut Terminal)) {
    test(&mut Terminal::start(TempDir::new().unwrap().path()));
}

#[test]
fn the_family_comes_as_one_bundle() {
    with_terminal(|terminal| {
        terminal.enter(":- consult('examples/family.pl').").expect("?- ");
        terminal.enter(":- set(max_caminos, 64).").expect("?- ");
        terminal.enter(":- attr_trace(on).").expect("?- ");
        terminal.enter("?- grandparent(X,tom).").expect("NONDET");
        terminal.expect("% bundle 1: 2 paths\nX = alice ;\nX = paul.\n\n?- ").press("\x04");
        assert!(terminal.child.wait().unwrap().success());
    });
}

#[test]
fn one_key_decides_after_each_answer() {
    with_terminal(|terminal| {
        terminal.enter(":- set(max_caminos, 1).").expect("?- ");
        terminal.enter("between(1, 6, X).").expect("X = 1 ").expect("h help");
        terminal.press(";").expect("X = 2 ").press("h").expect("all the other answers").expect("X = 2 ");
        terminal.press(" ").expect("X = 3 ").press("a").expect("X = 5 ;\nX = 6.\n\n?- ");
        terminal.enter("between(1, 6, X).").expect("X = 1 ").press(".");
        assert!(!terminal.before("?- ").contains("X = 2"));
    });
}

#[test]
fn a_wide_bundle_comes_a_screenful_at_a_time() {
    with_terminal(|terminal| {
        terminal.enter(":- set(max_caminos, 64).").expect("?- ");
        terminal.enter("between(1, 30, X).").expect("% bundle 1: 30 paths");
        assert_eq!(terminal.before("h help").matches("X = ").count(), 9);
        terminal.press(";").expect("X = 19 ").press(".");
        assert!(!terminal.before("?- ").contains("X = 20"));
    });
}

#[test]
fn tab_completes_predicates_flags_and_files() {
    with_terminal(|terminal| {
        terminal.enter("consul\t'exam\tfami\t).").expect("true.").expect("?- ");
        terminal.enter("set(max_cam\t, 1), grandp\talice, X), !.").expect("X = tom.");
    });
}

#[test]
fn input_may_span_lines_or_hold_several_queries() {
    with_terminal(|terminal| {
        terminal
            .press("X is 20\r")
            .expect("end with a full stop")
            .press("+ 22.\r")
            .expect("X = 42.")
            .expect("?- ");
        terminal.press("\x1b[200~p(X) :-\n  X is 6 * 9.\np(Y).\x1b[201~\r").expect("Y = 54.").expect("?- ");
        terminal
            .enter("write('Name: '), read(N).")
            .expect("Name: ")
            .expect("Name: ")
            .enter("ann.")
            .expect("N = ann.");
    });
}

#[test]
fn ctrl_c_stops_the_query_and_keeps_the_program() {
    with_terminal(|terminal| {
        terminal
            .enter("spin :- spin.")
            .expect("?- ")
            .press("half a que")
            .expect("que")
            .press(CTRL_C)
            .expect("\n?- ");
        terminal
            .enter("catch(spin, _, true).")
            .expect("paths/s")
            .press(CTRL_C)
            .expect("interrupted")
            .expect("?- ");
        terminal
            .enter("repeat, write(noise), fail.")
            .expect("noise")
            .press(CTRL_C)
            .expect("interrupted")
            .expect("?- ");
        // The prompt shows just before the editor has the keyboard, so Ctrl-C comes on either side of that.
        for _ in 0..20 {
            terminal.enter("read(_).").expect("|: ").press(CTRL_C).expect("interrupted").expect("?- ");
        }
        terminal.enter("clause(spin, Body).").expect("Body = spin.");
    });
}

#[test]
fn history_outlives_the_process() {
    let home = TempDir::new().unwrap();
    let mut first = Terminal::start(home.path());
    first
        .enter("X is 6 * 7.")
        .expect("?- ")
        .enter("bad input.")
        .expect("?- ")
        .enter("Y is 2 + 3.")
        .expect("?- ");
    drop(first);
    let mut second = Terminal::start(home.path());
    second.enter(UP).expect("Y = 5.").expect("?- ").enter("\x126 *").expect("X = 42.");
}

#[test]
fn the_tracer_creeps_skips_leaps_and_aborts() {
    with_terminal(|terminal| {
        terminal.enter(":- consult('examples/family.pl'), spy(parent).").expect("?- ");
        terminal.enter("trace, grandparent(alice, tom).").expect("Call: (1) grandparent(alice, tom) ? ");
        terminal.press("s").expect("skip\n   Exit: (1) grandparent(alice, tom) ? ").press("a").expect("?- ");
        terminal.enter("grandparent(alice, tom).").expect("Call: (2) parent(").expect("? ");
        terminal.press("c").expect("creep\n   Exit: (2) parent(mary, tom) ? ");
        terminal.press("l").expect("leap\n   Call: (2) parent(alice, mary) ? ").press("n").expect("true");
    });
}
