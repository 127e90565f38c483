//! Ctrl-C.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use std::thread;
use std::time::Duration;

use super::editor::Typed;
use crate::term::Interrupt;

const WAIT_BETWEEN_REMINDERS: Duration = Duration::from_millis(10);

#[derive(Clone)]
pub struct Signals {
    interrupt: Interrupt,
    is_working: Arc<AtomicBool>,
    is_editing: Arc<AtomicBool>,
}

impl Signals {
    pub fn new(interrupt: &Interrupt) -> Signals {
        Signals { interrupt: interrupt.clone(), is_working: Arc::default(), is_editing: Arc::default() }
    }

    /// From now on Ctrl-C interrupts work. It still ends a process that is waiting for piped input.
    pub fn catch(&self) {
        let signals = self.clone();
        // A handler that is there already stays.
        ctrlc::set_handler(move || signals.handle()).ok();
    }

    /// Reads a line for the running program. A Ctrl-C from just before the editor started ends it too.
    pub fn while_editing(&self, edit: impl FnOnce() -> Typed) -> Typed {
        self.is_editing.store(true, Ordering::Relaxed);
        let typed = edit();
        self.is_editing.store(false, Ordering::Relaxed);
        if self.interrupt.take() { Typed::Interrupted } else { typed }
    }

    pub fn interruptible<T>(&self, work: impl FnOnce() -> T) -> T {
        self.interrupt.take();
        self.is_working.store(true, Ordering::Relaxed);
        let result = work();
        self.is_working.store(false, Ordering::Relaxed);
        self.interrupt.take();
        result
    }

    fn handle(&self) {
        let is_working = self.is_working.load(Ordering::Relaxed);
        let is_repeated = self.interrupt.is_requested();
        // A request that is still there means that the program itself waits for the pipe.
        if (!is_working || is_repeated) && !io::stdin().is_terminal() {
            std::process::exit(super::INTERRUPTED);
        }
        if is_working && !is_repeated {
            self.interrupt.request();
            // A reminder that comes back here must be handled at once, not during some later query.
            let signals = self.clone();
            thread::Builder::new().spawn(move || signals.remind_editor()).ok();
        }
    }

    /// The editor does not look at the request, but it has a handler of its own for the signal.
    fn remind_editor(&self) {
        loop {
            thread::sleep(WAIT_BETWEEN_REMINDERS);
            if !self.interrupt.is_requested() {
                return;
            }
            if self.is_editing.load(Ordering::Relaxed) {
                #[cfg(unix)]
                nix::sys::signal::kill(nix::unistd::Pid::this(), nix::sys::signal::SIGINT).ok();
            }
        }
    }
}
