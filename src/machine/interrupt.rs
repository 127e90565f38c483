//! Stopping a machine from another thread or a signal handler.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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
}
