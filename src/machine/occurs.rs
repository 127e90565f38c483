//! Unification that makes no cyclic term.

use super::{Machine, OccursCheck, Outcome};
use crate::compile::Options;
use crate::term::{Cell, Fault, Record, Revisits, Terms, atom, occurs_in};

impl Machine {
    pub fn set_occurs_check(&mut self, check: OccursCheck) {
        self.flags.occurs_check = check;
        let checks_occurs = check != OccursCheck::Off;
        if checks_occurs {
            // The analysis takes it that binding a free variable cannot fail.
            self.drop_claims();
        }
        let options = Options { checks_occurs, ..self.program.options() };
        self.compiler().set_options(options);
    }

    /// `=/2`.
    #[inline]
    pub fn unify_as_flag_says(&mut self, left: Cell, right: Cell) -> Outcome {
        if self.flags.occurs_check == OccursCheck::Off {
            return Ok(self.unify(left, right));
        }
        self.unify_finitely(left, right).or_else(|culprits| {
            if self.flags.occurs_check == OccursCheck::Fail {
                return Ok(false);
            }
            let formal = self.heap.compound(atom!("occurs_check"), &culprits);
            Err(Fault::Formal(Record::new(&self.heap, formal)).into())
        })
    }

    /// The error is a variable, and the compound around it that it would have been bound to.
    pub fn unify_finitely(&mut self, left: Cell, right: Cell) -> Result<bool, [Cell; 2]> {
        let mut revisits = Revisits::default();
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let heap = &self.heap;
            let (left, right) = (heap.deref(left), heap.deref(right));
            if left.is_compound() && right.is_compound() {
                if heap.key(left) != heap.key(right) {
                    return Ok(false);
                }
                if left != right && !revisits.seen(left, right) {
                    let arguments = |term| heap.arguments(term).iter().copied();
                    pending.extend(arguments(left).zip(arguments(right)).rev());
                }
                continue;
            }
            let [variable, term] = if left.is_var() { [left, right] } else { [right, left] };
            if variable.is_var() && term.is_compound() && occurs_in(heap, variable, term) {
                return Err([variable, term]);
            }
            if !self.unify(left, right) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
