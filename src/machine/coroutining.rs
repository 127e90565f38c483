//! The mode in which goals wake when attributed variables are bound.
//!
//! It begins with the first attributed variable. Until then code may rely on the analysis, and checks for
//! woken goals only after a goal that might make one: see `compile/lower/bindings.rs`.

use super::Machine;
use crate::compile::Options;
use crate::term::{Cell, Error, Tag, Terms, atom, term_variables};

impl Machine {
    /// From now on, binding an attributed variable calls `'$wake'/0` before the next goal.
    fn set_coroutining(&mut self) {
        if !self.is_coroutining() {
            self.drop_claims();
            let options = Options { coroutining: true, ..self.program.options() };
            self.compiler().set_options(options);
        }
    }

    /// Until then, no variable has attributes.
    #[inline]
    pub fn is_coroutining(&self) -> bool {
        self.program.options().coroutining
    }

    #[inline]
    pub fn has_attributed(&self, term: Cell) -> bool {
        self.is_coroutining()
            && term_variables(&self.heap, term).iter().any(|found| found.tag() == Tag::Attributed)
    }

    /// `Copy-Goals`, where the copy of `term` has plain variables and the goals put their attributes back.
    pub fn detached(&mut self, term: Cell) -> Result<Cell, Error> {
        let pair = self.heap.variable();
        let goal = self.heap.compound(atom!("$detached"), &[term, pair]);
        self.solve_once(goal)?;
        Ok(self.heap.deref(pair))
    }

    pub fn new_attributed(&mut self, attributes: Cell) -> Cell {
        self.set_coroutining();
        let variable = Cell::pointer(Tag::Attributed, self.heap.top());
        self.heap.extend([variable, attributes]);
        variable
    }

    /// The attributed variables bound since the last call, oldest first. Each one's value is at its
    /// index, and its attributes are in the next cell.
    pub fn take_woken(&mut self) -> Vec<Cell> {
        std::mem::take(&mut self.stacks.woken)
    }

    /// The variables that unifying two terms would bind, each with its value. Nothing is bound or woken.
    pub fn unifier(&mut self, left: Cell, right: Cell) -> Option<Vec<[Cell; 2]>> {
        self.tentatively(|machine| {
            let start = machine.stacks.trail.len();
            machine.unify(left, right).then(|| {
                let bound = &machine.stacks.trail[start..];
                bound.iter().map(|&variable| [variable, machine.heap[variable.index()]]).collect()
            })
        })
    }
}
