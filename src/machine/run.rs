//! The outer loop, and calls of goals that are known only at run time.

use super::execute::{Stop, execute, read_operand};
use super::stacks::Registers;
use super::{Machine, Outcome};
use crate::arithmetic::Comparison;
use crate::compile::{
    Address, BACKTRACK, Callee, Instruction, MAX_PREDICATE_ARITY, Operand, PROCEED, RESUME, SOLVED, Span,
    Target, UNLINKED, is_control,
};
use crate::database::{BuiltinId, Space};
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Terms, abandonable, atom, breakable, unbroken};

/// No built-in has more arguments.
const MOST_BUILTIN_ARGUMENTS: usize = 12;

#[derive(Clone, Copy)]
pub struct Installed {
    pub function: fn(&mut Machine, &[Cell]) -> Outcome,
    pub may_keep_atoms: bool,
    pub is_pure: bool,
}

impl Machine {
    /// Ends a `Nondet` or `Unbounded` built-in by running `goal` in its place, as `call/1` would.
    pub fn continue_with(&mut self, goal: Cell) -> Outcome {
        self.continue_with_arguments(goal, &[])
    }

    /// The same, as `call/N` would.
    pub fn continue_with_arguments(&mut self, closure: Cell, extra: &[Cell]) -> Outcome {
        let Some((functor, given)) = self.heap.callable(closure) else {
            return Err(self.not_callable(closure));
        };
        let arity = given.len() + extra.len();
        if arity > MAX_PREDICATE_ARITY {
            return Err(Fault::Representation("max_procedure_arity").into());
        }
        let arguments = &mut self.registers.0[..arity];
        arguments.iter_mut().zip(given.iter().chain(extra)).for_each(|(register, &cell)| *register = cell);
        let functor = Functor::new(functor.name(), arity);
        if is_control(functor) {
            let goal = if extra.is_empty() { closure } else { self.heap.compound(functor.name(), arguments) };
            return self.continue_with_body(goal, self.stacks.level());
        }
        let target = self.program.code.target(Callee::Name(Space::User, functor));
        self.stacks.next = self.link(target)?;
        Ok(true)
    }

    /// Goes on with a goal whose cuts return to `level`.
    pub(super) fn continue_with_body(&mut self, goal: Cell, level: Cell) -> Outcome {
        self.continue_with_skeleton(goal, level, false)
    }

    /// Goes on with a goal that is run seldom, or whose choice points are watched. Its calls take the entry
    /// points that suit their present arguments.
    pub fn continue_with_query(&mut self, goal: Cell) -> Outcome {
        self.continue_with_skeleton(goal, self.stacks.level(), true)
    }

    fn continue_with_skeleton(&mut self, goal: Cell, level: Cell, is_specialised: bool) -> Outcome {
        if self.heap.deref(goal).is_var() {
            return Err(Fault::Instantiation.into());
        }
        self.keep_up();
        let mut skeleton = std::mem::take(&mut self.skeleton);
        let address = skeleton.read(&mut self.heap, goal).and_then(|()| {
            if is_specialised {
                abandonable(|| skeleton.specialise(&self.heap, &mut self.database, &mut self.analysis))?;
            }
            self.compile(|compiler| compiler.skeleton(&skeleton))
        });
        self.report_analysis();
        if address.is_ok() {
            self.registers.0[..skeleton.arguments.len()].copy_from_slice(&skeleton.arguments);
            self.registers.0[skeleton.arguments.len()] = level;
        }
        self.skeleton = skeleton;
        self.stacks.next = address?;
        Ok(true)
    }

    /// Runs from `stacks.next` until the innermost query has a solution, or no more.
    pub(super) fn run(&mut self) -> Outcome {
        loop {
            match abandonable(|| unbroken(|| self.run_until_error())).flatten() {
                Err(error) => self.throw(error)?,
                outcome => return outcome,
            }
        }
    }

    /// An interrupt may end the inner loop and pure built-ins at any checkpoint, since unwinding undoes all
    /// that they do. Any other step says for itself which of its parts are [`abandonable`].
    ///
    /// An indirect jump costs more than a few tests, and so does entering the inner loop. So the steps that
    /// follow one another in a loop over facts or built-ins are tested for here.
    fn run_until_error(&mut self) -> Outcome {
        loop {
            if self.stacks.next == BACKTRACK {
                self.stacks.next = self.stacks.backtrack(&mut self.heap, &mut self.registers.0);
            }
            let (code, registers) = (&self.program.code, &mut *self.registers.0);
            if self.stacks.next == RESUME
                || matches!(code.instructions[self.stacks.next as usize], Instruction::Builtin { .. })
            {
                self.stacks.next += 1;
            } else {
                let stop = breakable(|| {
                    execute(code, &mut self.heap, &mut self.stacks, registers, &mut self.evaluator)
                });
                if let Stop::Call(target) = stop.inspect_err(|_| self.blame_arithmetic())? {
                    self.call_port(target)?;
                    continue;
                }
            }
            match self.stacks.next - 1 {
                RESUME if self.is_at_barrier() => return Ok(false),
                RESUME => self.step_predicate(Machine::resume)?,
                SOLVED => return Ok(true),
                here => match self.program.code.instructions[here as usize] {
                    Instruction::Builtin { builtin, operands, .. } => self.step_builtin(builtin, operands)?,
                    Instruction::Interpret { predicate } => {
                        self.step_predicate(|machine| machine.interpret(predicate))?
                    }
                    _ => self.step_other(here)?,
                },
            }
        }
    }

    #[inline(always)]
    fn step_builtin(&mut self, builtin: BuiltinId, operands: Span) -> Result<(), Error> {
        let mut arguments = [Cell::default(); MOST_BUILTIN_ARGUMENTS];
        let operands = self.program.code.operands(operands);
        let arity = operands.len();
        for (argument, &operand) in arguments.iter_mut().zip(operands) {
            *argument = match operand {
                Operand::Register(register) => self.registers[register],
                Operand::Slot(slot) => self.stacks.slot(slot),
                _ => read_other(operand, &mut self.heap, &mut self.registers),
            };
        }
        // The code may move while the built-in runs a query.
        if !self.call_builtin(builtin, &arguments[..arity])?
            && let Instruction::Builtin { otherwise, .. } =
                self.program.code.instructions[self.stacks.next as usize - 1]
        {
            self.stacks.next = otherwise;
        }
        Ok(())
    }

    #[inline(never)]
    fn step_other(&mut self, here: Address) -> Result<(), Error> {
        match self.program.code.instructions[here as usize] {
            Instruction::Native { builtin, arity } => {
                let mut arguments = [Cell::default(); MOST_BUILTIN_ARGUMENTS];
                arguments.copy_from_slice(&self.registers.0[..MOST_BUILTIN_ARGUMENTS]);
                self.step_predicate(|machine| machine.call_builtin(builtin, &arguments[..arity.into()]))?;
            }
            Instruction::Cut { level, keep } => {
                let level = read_operand(level, &mut self.heap, &self.stacks, &mut self.registers.0);
                self.cut(level.index() + usize::from(keep))?;
            }
            Instruction::LeaveScope => self.leave_scope()?,
            Instruction::Select { case } => self.stacks.next = self.compiler().case(case, here)?,
            Instruction::EnterSite { site } => self.enter_site(site as usize),
            Instruction::LeaveSite { site } => self.leave_site(site as usize),
            instruction => unreachable!("the inner loop runs {instruction:?}"),
        }
        Ok(())
    }

    /// A step that stands for a whole predicate: it returns, fails, or has set where to go on.
    #[inline]
    pub(super) fn step_predicate(&mut self, step: impl FnOnce(&mut Machine) -> Outcome) -> Result<(), Error> {
        self.stacks.next = PROCEED;
        if !step(self)? {
            self.stacks.next = BACKTRACK;
        } else if self.stacks.next == PROCEED {
            self.stacks.next = self.stacks.continuation;
            if !self.stacks.woken.is_empty() {
                self.continue_with(atom!("$wake").into())?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn call_builtin(&mut self, builtin: BuiltinId, arguments: &[Cell]) -> Outcome {
        // One built-in can take as long as all the calls between two safe points.
        self.poll()?;
        let Installed { function, may_keep_atoms, is_pure } = self.builtins[builtin.0 as usize];
        if may_keep_atoms && self.holds_atoms() {
            breakable(|| self.keep_atoms_of(arguments));
        }
        // Taken apart, since copying the whole result would wait for the store of its one byte.
        let result =
            if is_pure { breakable(|| function(self, arguments)) } else { function(self, arguments) };
        let outcome = match result {
            Ok(solved) => Ok(solved),
            Err(error) => {
                self.culprit = Some(self.database[builtin].functor());
                Err(error)
            }
        };
        self.keep_up();
        outcome
    }

    fn call_port(&mut self, target: Target) -> Result<(), Error> {
        self.reclaim_code_if_due();
        self.stacks.next = self.link(target)?;
        if self.is_due() {
            let arity = self.compiler().arity(target);
            self.safe_point(arity)?;
            self.tick()?;
        }
        Ok(())
    }

    #[inline]
    fn link(&mut self, target: Target) -> Result<Address, Error> {
        self.keep_up();
        match self.program.code.addresses[target.0 as usize] {
            UNLINKED => self.compile(|compiler| compiler.link(target)).inspect(|_| self.report_analysis()),
            address => Ok(address),
        }
    }

    /// Prints what `attr_trace/1` has gathered.
    #[inline]
    pub fn report_analysis(&mut self) {
        if self.analysis.is_tracing() {
            for line in self.analysis.take_trace() {
                self.streams.write_user_error(&format!("% {line}\n"));
            }
        }
    }

    #[inline]
    pub(super) fn keep_up(&mut self) {
        if self.program.is_behind(&self.database) {
            self.refresh();
        }
    }

    #[cold]
    fn blame_arithmetic(&mut self) {
        let name = self.program.code.comparison_at(self.stacks.next - 1).map_or("is", Comparison::name);
        self.culprit = Some(Functor::new(Atom::new(name), 2));
    }

    #[cold]
    fn not_callable(&self, goal: Cell) -> Error {
        if self.heap.deref(goal).is_var() { Fault::Instantiation } else { Fault::Type("callable", goal) }
            .into()
    }
}

/// Out of line, so that telling the kinds of operand apart takes no jump table.
#[inline(never)]
fn read_other(operand: Operand, heap: &mut Heap, registers: &mut Registers) -> Cell {
    match operand {
        Operand::Constant(constant) => constant,
        Operand::New(register) => {
            registers[register] = heap.variable();
            registers[register]
        }
        Operand::Register(_) | Operand::Slot(_) => unreachable!("the caller reads these"),
    }
}
