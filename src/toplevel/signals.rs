//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::machine::Interrupt;

/// While work is under way, Ctrl-C interrupts it. At other times the line editor sees the key first,
/// so the signal means that piped input is awaited, and it ends the process.
pub struct Signals {
    interrupt: Interrupt,
    is_working: Arc<AtomicBool>,
}

impl Signals {
    pub fn catch(interrupt: &Interrupt, is_attended: bool) -> Signals {
        let signals = Signals { interrupt: interrupt.clone(), is_working: Arc::default() };
        let (interrupt, is_working) = (interrupt.clone(), signals.is_working.clone());
        // If an embedding program has a handler of its own, that one stays.
        ctrlc::set_handler(move || {
            if is_attended || is_working.load(Ordering::Relaxed) {
                interrupt.request();
            } else {
                std::process::exit(super::INTERRUPTED);
            }
        })
        .ok();
        signals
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
