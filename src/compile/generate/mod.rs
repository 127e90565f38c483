//! From a [`Plan`] to instructions, in one pass.

mod arithmetic;
mod calls;
mod control;
mod places;
mod terms;

use std::ops::Range;

use self::places::{Places, Registers};
use super::code::{BACKTRACK, Code, Layout, Lifetime, UnitId};
use super::lower::{ClauseSource, Context};
use super::step::{Action, Neck, Plan, Position, Step, Variable};
use super::usage::Usage;
use super::{Address, Instruction, Register, SCRATCH};
use crate::analysis::Known;
use crate::arithmetic::Comparison;
use crate::term::{Cell, Error, Fault, Heap, paced};

/// Stands in an instruction for an address, until the clause is finished.
type Label = Address;

struct Generator<'a> {
    code: &'a mut Code,
    source: &'a ClauseSource,
    terms: &'a Heap,
    unit: UnitId,
    usage: Usage,
    now: Position,
    places: Places,
    registers: Registers,
    lifetimes: Vec<Lifetime>,
    comparisons: Vec<(Range<Address>, Comparison)>,
    frame_size: u32,
    /// The variables after this one are the compiler's own.
    clause_level: Variable,
    labels: Vec<Address>,
    /// The last address that control can enter from elsewhere. Nothing is fused across it.
    joined_at: Address,
    /// The guard being compiled. Without one, failure backtracks.
    guard: Option<Guard>,
    is_reachable: bool,
}

/// Code that fails by a jump.
#[derive(Clone, Copy)]
struct Guard {
    otherwise: Label,
    /// Once it may have bound something: where its mark is, and where to go to undo.
    mark: Option<(Address, Label)>,
}

pub(super) fn generate(
    code: &mut Code,
    mut plan: Plan,
    source: &ClauseSource,
    context: &Context,
) -> Result<(), Error> {
    let start = code.here();
    let usage = Usage::new(&mut plan, &source.form.terms);
    let mut generator = Generator {
        code,
        source,
        terms: &source.form.terms,
        unit: context.unit,
        registers: Registers::new(usage.widest_call.max(context.arguments.len() + 1)),
        usage,
        now: 0,
        places: Places::default(),
        lifetimes: Vec::new(),
        comparisons: Vec::new(),
        frame_size: 0,
        clause_level: plan.level,
        labels: vec![BACKTRACK],
        joined_at: start,
        guard: None,
        is_reachable: true,
    };
    generator.clause(&plan, context);
    generator.finish(start, plan.neck != Neck::Last)
}

impl Generator<'_> {
    fn clause(&mut self, plan: &Plan, context: &Context) {
        let arity = context.arguments.len() as Register;
        for (register, &known) in (0..).zip(context.arguments) {
            self.name(plan.first_argument + usize::from(register), register, known);
        }
        if context.is_loose {
            self.name(plan.level, arity, Known::Integer);
        }
        let guard = if plan.neck == Neck::Last {
            self.steps(&plan.guard);
            None
        } else {
            self.registers.pinned.extend(0..arity);
            let mut guard = self.guarded(&plan.guard);
            self.registers.pinned.clear();
            if plan.neck == Neck::Commit {
                self.commit(&mut guard);
            }
            Some(guard)
        };
        if self.is_reachable {
            let needs_level = !context.is_loose && self.is_live(plan.level);
            let level = if needs_level { self.introduce(plan.level, Known::Integer) } else { SCRATCH };
            match guard {
                Some(Guard { otherwise, mark }) if plan.neck == Neck::Choice => {
                    self.emit(Instruction::Neck {
                        alternative: otherwise,
                        arity,
                        marked: mark.is_some(),
                        level,
                    });
                }
                _ if needs_level => self.emit(Instruction::Level { to: level }),
                _ => {}
            }
            self.settle();
            self.last_steps(&plan.body);
        }
        guard.into_iter().for_each(|guard| self.place_otherwise(guard));
    }

    fn finish(self, start: Address, has_alternative: bool) -> Result<(), Error> {
        for instruction in &mut self.code.instructions[start as usize..] {
            if let Some(label) = instruction.destination() {
                *label = self.labels[*label as usize];
            } else if let Instruction::Allocate { size, .. } = instruction {
                *size = self.frame_size;
            }
        }
        let Generator { code, unit, frame_size, lifetimes, comparisons, terms, .. } = self;
        let addresses = start..code.here();
        // The clause's terms stand for its operands and templates.
        let size = addresses.len() + terms.top() * size_of::<Cell>() / size_of::<Instruction>();
        code.size += size;
        code.units[unit.0].size += size;
        code.layouts.push(Layout { addresses, has_alternative, unit, frame_size, lifetimes, comparisons });
        if self.registers.ran_out { Err(Fault::Resource("registers").into()) } else { Ok(()) }
    }

    /// Steps that end the clause.
    fn last_steps(&mut self, steps: &[Step]) {
        if let Some((last, others)) = steps.split_last() {
            self.steps(others);
            self.step(last, true);
        }
        if self.is_reachable {
            self.leave(if self.places.has_frame { Instruction::Return } else { Instruction::Proceed });
        }
    }

    fn steps(&mut self, steps: &[Step]) {
        paced(steps).for_each(|step| self.step(step, false));
    }

    fn step(&mut self, step: &Step, is_last: bool) {
        if !self.is_reachable {
            return;
        }
        self.now = step.position;
        match step.action {
            Action::Unify(left, right) => self.unify(left, right),
            Action::Evaluate { result, expression } => self.evaluate_into(result, expression),
            Action::Compare(comparison, left, right) => self.compare(comparison, left, right),
            Action::Test(kinds, term) => self.test(kinds, term),
            Action::Relate(relation, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.emit(Instruction::Relate { relation, left, right, otherwise: self.otherwise() });
            }
            Action::Argument { builtin, position, term, argument } => {
                self.argument(builtin, position, term, argument)
            }
            Action::Functor { builtin, term, name, arity } => self.functor(builtin, term, name, arity),
            Action::Builtin { builtin, is_pure, ref arguments } => self.builtin(builtin, is_pure, arguments),
            Action::Call { callee, name, ref arguments } => self.call(callee, name, arguments, is_last),
            Action::Wake(callee) => self.wake(callee),
            Action::Cut { level, keep } => {
                let level = self.operand_of(level);
                self.emit(Instruction::Cut { level, keep });
            }
            Action::SoftCut { level } => {
                let level = self.operand_of(level);
                self.emit(Instruction::SoftCut { level });
            }
            Action::Fail => self.fail(),
            Action::Branches(ref arms) => self.branches(step, arms, is_last),
            Action::Site { ref steps, ref goals, marker, is_last, template } => {
                self.site(step, steps, goals, marker, is_last, template)
            }
        }
        self.now = step.end;
        self.settle();
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.push(instruction);
    }

    /// Emits an instruction that control does not fall out of.
    fn leave(&mut self, instruction: Instruction) {
        self.emit(instruction);
        self.is_reachable = false;
    }

    /// The last instruction, if control can reach the next one through it alone.
    fn fusable(&self) -> Option<Instruction> {
        self.code.instructions[self.joined_at as usize..].last().copied()
    }

    fn label(&mut self) -> Label {
        self.labels.push(BACKTRACK);
        self.labels.len() as Label - 1
    }

    fn place(&mut self, label: Label) {
        self.joined_at = self.code.here();
        self.labels[label as usize] = self.joined_at;
        self.is_reachable = true;
    }
}
