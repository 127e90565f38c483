//! Stopping a machine from another thread or a signal handler.
//!
//! The machine polls between calls. One step can also be long by itself, such as a walk over a term of
//! millions of cells. Such work passes a [`checkpoint`] every so often. Inside [`abandonable`], a checkpoint
//! that finds a request unwinds the native stack to there; anywhere else it does nothing. So no walk has an
//! error to pass up, and only code that leaves nothing half done is ever cut short.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::{Error, Fault};

/// One operation on integers of more bits than this can take longer than a person will wait.
pub const LONG_INTEGER_BITS: usize = 1 << 18;
/// So can the growth of a hash table with more keys.
pub const MOST_KEYS_REHASHED: usize = if cfg!(test) { 1 << 6 } else { 1 << 19 };
/// Tests stop small programs at every place where a large one can stop.
const STEPS_PER_CHECKPOINT: usize = if cfg!(test) { 2 } else { 1 << 10 };
pub const WAIT_BETWEEN_CHECKPOINTS: Duration = Duration::from_millis(5);

thread_local! {
    static HEEDED: RefCell<Interrupt> = RefCell::default();
    static MAY_ABANDON: Cell<bool> = const { Cell::new(false) };
}

/// A request to stop the running query. Clones share the request.
#[derive(Clone, Default, Debug)]
pub struct Interrupt(Arc<AtomicBool>);

/// What a checkpoint unwinds with.
struct Abandoned;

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

    /// Makes it the one that this thread's checkpoints look at.
    pub fn heed(&self) {
        HEEDED.with_borrow_mut(|heeded| {
            if !Arc::ptr_eq(&heeded.0, &self.0) {
                *heeded = self.clone();
            }
        });
    }
}

/// Does work that an interrupt may end at any checkpoint, with [`Fault::Interrupt`].
///
/// Up to its last checkpoint, the work may change only what raising an error undoes: it may build terms
/// and bind variables.
#[inline(always)]
pub fn abandonable<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    let outer = MAY_ABANDON.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    MAY_ABANDON.set(outer);
    result.map_err(interruption)
}

/// Does [`abandonable`] work that nothing depends on, such as tidying up. An interrupt that ends it is left
/// for the next poll to find.
pub fn dispensable<T>(work: impl FnOnce() -> T) -> Option<T> {
    abandonable(work).inspect_err(|_| HEEDED.with_borrow(Interrupt::request)).ok()
}

/// Does work that must run to its end, even inside [`abandonable`].
pub fn unbroken<T>(work: impl FnOnce() -> T) -> T {
    let outer = MAY_ABANDON.replace(false);
    let result = work();
    MAY_ABANDON.set(outer);
    result
}

/// Inside [`unbroken`], does work that may be ended after all, at the enclosing [`abandonable`]. That costs
/// less than one of its own.
#[inline(always)]
pub fn breakable<T>(work: impl FnOnce() -> T) -> T {
    debug_assert!(!MAY_ABANDON.get());
    MAY_ABANDON.set(true);
    let result = work();
    MAY_ABANDON.set(false);
    result
}

#[inline(never)]
pub fn checkpoint() {
    #[cfg(test)]
    rehearsal::count();
    if cfg!(panic = "unwind") && MAY_ABANDON.get() && HEEDED.with_borrow(Interrupt::take) {
        panic::resume_unwind(Box::new(Abandoned));
    }
}

/// Whether an interrupt is waiting for this thread, or is unwinding its stack.
pub(super) fn is_stopping() -> bool {
    thread::panicking() || HEEDED.try_with(|heeded| heeded.borrow().is_requested()) == Ok(true)
}

/// Counts the steps of a loop, and passes a checkpoint now and then. A short loop passes none.
#[derive(Default)]
pub struct Pace(usize);

impl Pace {
    #[inline(always)]
    pub fn step(&mut self) {
        self.0 += 1;
        step_number(self.0);
    }
}

/// A step at a [`Pace`], for a loop that has a counter of its own.
#[inline(always)]
pub fn step_number(number: usize) {
    if number.is_multiple_of(STEPS_PER_CHECKPOINT) {
        std::hint::cold_path();
        checkpoint();
    }
}

/// The same items, at a [`Pace`].
#[inline(always)]
pub fn paced<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    let mut pace = Pace::default();
    // Unlike `inspect`, `map` lets a vector that collects the items trust their number.
    #[allow(clippy::manual_inspect)]
    items.into_iter().map(move |item| {
        pace.step();
        item
    })
}

/// The same items, with a checkpoint before each: for those that take a microsecond or more, like clauses.
pub fn heedful<T>(items: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    items.into_iter().inspect(|_| checkpoint())
}

/// Does work that has no checkpoints of its own. If it `is_long` it runs on another thread, where an
/// interrupt leaves it to end unheeded.
pub fn aside<T: Send + 'static>(is_long: bool, work: impl FnOnce() -> T + Send + 'static) -> T {
    if !is_long || !MAY_ABANDON.get() {
        return work();
    }
    let ((give, given), (finish, finished)) = (mpsc::channel(), mpsc::channel());
    let serve = move || given.recv().map(|work: Box<dyn FnOnce() -> T + Send>| finish.send(work()).ok());
    if thread::Builder::new().spawn(serve).is_err() {
        return work();
    }
    give.send(Box::new(work)).expect("the thread waits for its work");
    loop {
        match finished.recv_timeout(WAIT_BETWEEN_CHECKPOINTS) {
            Err(RecvTimeoutError::Timeout) => checkpoint(),
            result => return result.expect("the thread sends its result"),
        }
    }
}

/// The digits of an integer.
pub fn digits(value: IBig, radix: u32) -> String {
    aside(value.bit_len() > LONG_INTEGER_BITS, move || value.in_radix(radix as _).to_string())
}

#[cold]
fn interruption(cause: Box<dyn std::any::Any + Send>) -> Error {
    if cause.is::<Abandoned>() { Fault::Interrupt.into() } else { panic::resume_unwind(cause) }
}

/// Interrupts that come at a chosen checkpoint, for tests.
#[cfg(test)]
pub mod rehearsal {
    use super::*;

    thread_local! {
        static PASSED: Cell<usize> = const { Cell::new(0) };
        static CHOSEN: Cell<Option<usize>> = const { Cell::new(None) };
    }

    /// Also returns how many checkpoints the work passed.
    pub fn interrupted_at<T>(checkpoint: Option<usize>, work: impl FnOnce() -> T) -> (T, usize) {
        PASSED.set(0);
        CHOSEN.set(checkpoint);
        let result = work();
        CHOSEN.set(None);
        (result, PASSED.get())
    }

    pub(super) fn count() {
        if MAY_ABANDON.get() && CHOSEN.get() == Some(PASSED.replace(PASSED.get() + 1)) {
            HEEDED.with_borrow(Interrupt::request);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_abandonable_work_is_cut_short() {
        let interrupt = Interrupt::default();
        let count = || paced(0..10 * STEPS_PER_CHECKPOINT).count();
        interrupt.heed();
        interrupt.request();
        assert_eq!(abandonable(|| unbroken(count)).ok(), Some(count()));
        assert!(abandonable(count).is_err_and(|error| error.is_interrupt()));
        assert!(abandonable(count).is_ok());
    }
}
