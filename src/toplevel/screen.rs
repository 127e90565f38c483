//! The terminal's last line, which program output, prompts and the status line take turns on.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use colored::Colorize;
use console::Term;
use parking_lot::Mutex;

/// A query gets a status line once it has run this long.
const PATIENCE: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(200);
/// An unfinished line longer than this is no prompt, and is not remembered in full.
const LONGEST_PROMPT: usize = 200;

#[derive(Clone, Default)]
pub struct Screen(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// What stands before the cursor.
    line: Vec<u8>,
    /// While the machine looks for an answer: since when, and the count of steps at that time.
    search: Option<(Instant, u64)>,
    shows_status: bool,
}

/// Output that keeps clear of the status line.
pub struct ScreenWriter<W>(Screen, W);

impl Screen {
    /// `steps` counts the calls that the machine has made, once for each path.
    pub fn with_status(steps: Arc<AtomicU64>) -> Screen {
        let screen = Screen::default();
        let watched = Arc::downgrade(&screen.0);
        thread::spawn(move || {
            while let Some(state) = watched.upgrade() {
                state.lock().draw_status(steps.load(Ordering::Relaxed));
                thread::sleep(REFRESH);
            }
        });
        screen
    }

    pub fn writer<W>(&self, target: W) -> ScreenWriter<W> {
        ScreenWriter(self.clone(), target)
    }

    pub fn start_search(&self, steps: u64) {
        self.0.lock().search = Some((Instant::now(), steps));
    }

    /// Returns whether a search was being timed.
    pub fn end_search(&self) -> bool {
        let mut state = self.0.lock();
        state.erase_status();
        state.search.take().is_some()
    }

    /// The unfinished line, which the line editor is about to draw again and finish.
    pub fn take_line(&self) -> String {
        String::from_utf8_lossy(&std::mem::take(&mut self.0.lock().line)).into_owned()
    }
}

impl State {
    fn draw_status(&mut self, steps: u64) {
        let Some((start, first_step)) = self.search else { return };
        if start.elapsed() < PATIENCE || !self.line.is_empty() {
            return;
        }
        let seconds = start.elapsed().as_secs_f64();
        let rate = steps.saturating_sub(first_step) as f64 / seconds;
        let rate = if rate < 1e6 { format!("{rate:.0}") } else { format!("{:.1} million", rate / 1e6) };
        let status = format!("% {seconds:.0} s, {rate} paths/s; Ctrl-C stops");
        let terminal = Term::stdout();
        let status = console::truncate_str(&status, usize::from(terminal.size().1).saturating_sub(3), "");
        self.erase_status();
        self.shows_status = terminal.write_str(&status.dimmed().to_string()).is_ok();
    }

    fn erase_status(&mut self) {
        if std::mem::take(&mut self.shows_status) {
            Term::stdout().clear_line().ok();
        }
    }
}

impl<W: Write> Write for ScreenWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut state = self.0.0.lock();
        state.erase_status();
        let last = bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        if last.len() < bytes.len() {
            state.line.clear();
        }
        let room = LONGEST_PROMPT - state.line.len();
        state.line.extend(last.iter().take(room));
        self.1.write_all(bytes)?;
        self.1.flush().map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush()
    }
}
