//! Stopping a machine from another thread or a signal handler.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::{Error, Fault};

/// One operation on integers of more bits than this can take longer than a person will wait.
pub const LONG_INTEGER_BITS: usize = 1 << 19;
const WAIT_BETWEEN_LOOKS: Duration = Duration::from_millis(10);

/// A request to stop the running query. Clones share the request.
#[derive(Clone, Default, Debug)]
pub struct Interrupt(pub Arc<AtomicBool>);

impl Interrupt {
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Withdraws the request, and says whether there was one.
    pub fn take(&self) -> bool {
        self.is_requested() && self.0.swap(false, Ordering::Relaxed)
    }

    /// Does work that cannot poll. If it `is_long`, an interrupt leaves it to end unheeded on another thread.
    pub fn abandonable<T: Send + 'static>(
        &self,
        is_long: bool,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        let result = if is_long { run_aside(&self.0, work) } else { Some(work()) };
        result.ok_or_else(|| if self.take() { Fault::Interrupt } else { Fault::Resource("threads") }.into())
    }
}

/// The decimal digits of an integer, unless `stop` is set first.
pub fn digits(value: IBig, stop: Option<&AtomicBool>) -> Option<String> {
    match stop {
        Some(stop) if value.bit_len() > LONG_INTEGER_BITS => run_aside(stop, move || value.to_string()),
        _ => Some(value.to_string()),
    }
}

fn run_aside<T: Send + 'static>(stop: &AtomicBool, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || sender.send(work()).ok()).ok()?;
    while !stop.load(Ordering::Relaxed) {
        match receiver.recv_timeout(WAIT_BETWEEN_LOOKS) {
            Err(RecvTimeoutError::Timeout) => {}
            result => return result.ok(),
        }
    }
    None
}
