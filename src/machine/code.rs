//! Freeing compiled code: finding the addresses that the stacks hold, and updating them.

use std::rc::Rc;

use super::Machine;
use crate::compile::{Address, Code, Instruction, Running, SOLVED};

impl Machine {
    /// Roughly how much memory the compiled clauses take.
    pub fn code_bytes(&self) -> usize {
        self.program.code.size * size_of::<Instruction>()
    }

    /// For a call whose target has yet to be looked up.
    #[inline]
    pub(super) fn reclaim_code_if_due(&mut self) {
        // A copied continuation holds addresses too, but only while a table is being filled.
        if Rc::strong_count(&self.continuations) == 1 && self.program.is_mostly_garbage(self.stacks.top()) {
            self.reclaim_code();
        }
    }

    #[cold]
    fn reclaim_code(&mut self) {
        let mut running = Running::new(&self.program.code);
        self.visit_addresses(|code, address| {
            running.note(code, address);
            address
        });
        let relocation = self.program.reclaim(running);
        self.visit_addresses(|_, address| relocation.address(address));
        self.renumber_sites(&relocation.sites);
    }

    /// Replaces each address by what `visit` returns for it.
    fn visit_addresses(&mut self, mut visit: impl FnMut(&Code, Address) -> Address) {
        let (stacks, code) = (&mut self.stacks, &self.program.code);
        let mut is_visited = vec![false; stacks.top() + 1];
        // The frames of an outer query are those of the inner one's barrier.
        let resumptions = stacks.choices.iter().map(|choice| (choice.frame as usize, choice.continuation));
        for (mut frame, mut address) in
            resumptions.chain([(stacks.frame, stacks.continuation)]).collect::<Vec<_>>()
        {
            while address != SOLVED && frame != 0 && !std::mem::replace(&mut is_visited[frame], true) {
                let caller;
                (caller, address) = stacks.caller(frame);
                stacks.set_caller(frame, caller, visit(code, address));
                frame = caller;
            }
        }
        let others = (stacks.choices.iter_mut())
            .flat_map(|choice| [&mut choice.alternative, &mut choice.continuation])
            .chain(self.nesting.outer_addresses.iter_mut().flatten())
            .chain([&mut stacks.continuation]);
        others.for_each(|address| *address = visit(code, *address));
    }
}
