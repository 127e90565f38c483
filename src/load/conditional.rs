//! Conditional compilation: `:- if(Goal).`, `:- elif(Goal).`, `:- else.` and `:- endif.`

use super::prove;
use crate::database::Place;
use crate::machine::Machine;
use crate::term::{Cell, Error, Fault, Terms};

/// The open `:- if` directives of one text, innermost last.
#[derive(Default)]
pub(super) struct Conditions(Vec<(Branch, Place)>);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Branch {
    Taken,
    /// Skipped, but a later one may be taken.
    Sought,
    /// Skipped, as all the later ones will be.
    Passed,
}

impl Conditions {
    pub fn is_skipping(&self) -> bool {
        self.0.last().is_some_and(|&(branch, _)| branch != Branch::Taken)
    }

    pub fn unclosed(&self) -> Option<Place> {
        self.0.last().map(|&(_, place)| place)
    }

    /// `None` for any other directive. A condition that raises counts as false.
    pub fn follow(
        &mut self,
        machine: &mut Machine,
        directive: Cell,
        place: Place,
    ) -> Option<Result<(), Error>> {
        let (functor, arguments) = machine.heap.callable(directive)?;
        let unopened = || Fault::Existence("`:- if` for", directive).into();
        Some(match (&*functor.name().text(), arguments) {
            ("if", &[condition]) => {
                self.0.push((if self.is_skipping() { Branch::Passed } else { Branch::Sought }, place));
                self.next_branch(machine, Some(condition))?
            }
            ("elif", &[condition]) => self.next_branch(machine, Some(condition)).unwrap_or(Err(unopened())),
            ("else", []) => self.next_branch(machine, None).unwrap_or(Err(unopened())),
            ("endif", []) => self.0.pop().map(drop).ok_or_else(unopened),
            _ => return None,
        })
    }

    fn next_branch(&mut self, machine: &mut Machine, condition: Option<Cell>) -> Option<Result<(), Error>> {
        let (branch, _) = self.0.last_mut()?;
        if *branch != Branch::Sought {
            *branch = Branch::Passed;
            return Some(Ok(()));
        }
        let holds = condition.map_or(Ok(true), |goal| prove(machine, goal));
        if matches!(holds, Ok(true)) {
            *branch = Branch::Taken;
        }
        Some(holds.map(drop))
    }
}
