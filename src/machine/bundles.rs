//! Where the one-path machine meets the bundle machine.

use super::Machine;

impl Machine {
    /// `Some(n)` if the answer just found opens a bundle of `n` paths: it and the next `n - 1` answers.
    pub fn take_bundle_start(&mut self) -> Option<usize> {
        self.bundle_start.take()
    }
}
