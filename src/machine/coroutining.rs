//! The mode in which goals wake when attributed variables are bound.
//!
//! Other programs pay nothing for it: their code has no checks for woken goals, and may rely on the
//! analysis. Since a clause that is already running keeps its code, the mode is switched on as soon as
//! the program's text gives it away, and at the latest when the first attributed variable is made.

use std::sync::LazyLock;

use super::Machine;
use crate::compile::Options;
use crate::database::{Clause, Space};
use crate::term::{Atom, Cell, Functor, Tag, Terms, term_variables};

/// The goals and closures through which a program makes attributed variables.
static MAKERS: LazyLock<[(Functor, Functor); 6]> = LazyLock::new(|| {
    [("put_attr", 3, 3), ("put_attrs", 2, 2), ("freeze", 2, 2), ("when", 2, 2), ("dif", 2, 2), ("dif", 1, 2)]
        .map(|(name, written, full)| [written, full].map(|arity| Functor::new(Atom::new(name), arity)).into())
});

impl Machine {
    /// From now on, binding an attributed variable calls `'$wake'/0` before the next goal.
    pub fn set_coroutining(&mut self) {
        if !self.is_coroutining() {
            self.drop_claims();
            let options = Options { coroutining: true, ..self.program.options() };
            self.compiler().set_options(options);
        }
    }

    /// Most typed programs never leave a variable with a type, so they do not start in this mode. Just
    /// the clauses that might be running when they do get checks for woken goals.
    pub fn foresee_types(&mut self) {
        let options = Options { has_types: true, ..self.program.options() };
        self.compiler().set_options(options);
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

    /// Notes whether a rule of the program mentions a goal that makes attributed variables.
    pub fn foresee_attributes(&mut self, rule: &Clause) {
        let mut at = 0;
        while let Some(&cell) = rule.term.cells().get(at) {
            at += 1 + cell.raw_words();
            let maker = MAKERS.iter().find(|(written, _)| written.header() == cell).map(|&(_, maker)| maker);
            self.mentioned_makers.extend(maker.filter(|maker| !self.mentioned_makers.contains(maker)));
        }
    }

    /// The decision waits until code is about to run, since the program may define such a name itself.
    pub(super) fn prepare_for_attributes(&mut self) {
        let mentioned = std::mem::take(&mut self.mentioned_makers);
        if mentioned.into_iter().any(|maker| self.database.defined(Space::User, maker).is_none()) {
            self.set_coroutining();
        }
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
