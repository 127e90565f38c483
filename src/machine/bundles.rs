//! Where the one-path machine meets the bundle machine.

use super::Machine;
use crate::compile::Target;
use crate::term::Error;

impl Machine {
    /// `Some(n)` if the answer just found opens a bundle of `n` paths: it and the next `n - 1` answers.
    pub fn take_bundle_start(&mut self) -> Option<usize> {
        self.bundle_start.take()
    }

    /// Control has reached `program.code.sites[site]`, and goes on at `stacks.next`.
    pub(super) fn enter_site(&mut self, _site: usize) -> Result<(), Error> {
        Ok(())
    }

    /// A site's own code has found a solution.
    pub(super) fn leave_site(&mut self, _site: usize) -> Result<(), Error> {
        Ok(())
    }

    /// Runs every few thousand calls, just before `stacks.next`, which is the code of `target`.
    pub(super) fn tick(&mut self, _target: Target) -> Result<(), Error> {
        Ok(())
    }
}
