//! Ctrl-C.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::term::Interrupt;

pub struct Signals {
    interrupt: Interrupt,
    is_working: Arc<AtomicBool>,
}

impl Signals {
    pub fn new(interrupt: &Interrupt) -> Signals {
        Signals { interrupt: interrupt.clone(), is_working: Arc::default() }
    }

    /// From now on Ctrl-C interrupts work. It still ends a process that is waiting for piped input.
    pub fn catch(&self) {
        let (interrupt, is_working) = (self.interrupt.clone(), self.is_working.clone());
        let handler = move || {
            if is_working.load(Ordering::Relaxed) {
                interrupt.request();
            } else if !io::stdin().is_terminal() {
                std::process::exit(super::INTERRUPTED);
            }
        };
        // A handler that is there already stays.
        ctrlc::set_handler(handler).ok();
    }

    pub fn interruptible<T>(&self, work: impl FnOnce() -> T) -> T {
        self.interrupt.take();
        self.is_working.store(true, Ordering::Relaxed);
        let result = work();
        self.is_working.store(false, Ordering::Relaxed);
        self.interrupt.take();
        result
    }
}
