//! Where each variable is: in a register, in a slot of the frame, in both, or nowhere yet.
//!
//! A variable is stored only when something is about to destroy the registers, and loaded only when it
//! is next needed. So a frame is pushed late, and not at all on a path that makes no inner call.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::Generator;
use crate::analysis::Known;
use crate::compile::code::{Content, Lifetime};
use crate::compile::instruction::Few;
use crate::compile::step::Variable;
use crate::compile::{FrameSlot, Instruction, Operand, Register, SCRATCH};
use crate::term::Cell;

/// The state of one path through the clause.
#[derive(Clone, Default)]
pub struct Places {
    /// The live variables that have a value.
    pub variables: BTreeMap<Variable, Place>,
    pub has_frame: bool,
    pub next_slot: FrameSlot,
}

#[derive(Clone, Copy)]
pub struct Place {
    pub register: Option<Register>,
    /// An index into the generator's lifetimes.
    pub lifetime: Option<usize>,
    pub known: Known,
}

pub struct Registers {
    /// How many variables and temporaries are in each register.
    holders: Vec<u32>,
    /// Lower registers are given only to a variable that a call wants there.
    first_temporary: usize,
    pub pinned: Vec<Register>,
    /// The pinned registers that are kept for the results of branches.
    pub reserved: Vec<(Variable, Register)>,
    pub ran_out: bool,
}

impl Registers {
    pub fn new(first_temporary: usize) -> Registers {
        let ran_out = first_temporary >= SCRATCH.into();
        Registers { holders: Vec::new(), first_temporary, pinned: Vec::new(), reserved: Vec::new(), ran_out }
    }

    pub fn holders(&self, register: Register) -> u32 {
        self.holders.get(usize::from(register)).copied().unwrap_or(0)
    }

    pub fn hold(&mut self, register: Register) -> Register {
        let index = usize::from(register);
        self.holders.resize(self.holders.len().max(index + 1), 0);
        self.holders[index] += 1;
        register
    }

    pub fn release(&mut self, register: Register) {
        self.holders[usize::from(register)] -= 1;
    }

    /// A register that is held until the end of the step.
    pub fn temporary(&mut self) -> Register {
        let free = (self.first_temporary as Register..SCRATCH).find(|&register| self.holders(register) == 0);
        self.ran_out |= free.is_none();
        self.hold(free.unwrap_or(SCRATCH))
    }
}

impl Generator<'_> {
    pub(super) fn is_live(&self, variable: Variable) -> bool {
        self.usage.is_live_after(variable, self.now)
    }

    /// Whether the term is a variable that has no value yet.
    pub(super) fn is_fresh(&self, term: Cell) -> bool {
        term.is_var() && !self.places.variables.contains_key(&term.index())
    }

    /// Forgets the dead variables, and frees their registers and the temporaries.
    pub(super) fn settle(&mut self) {
        self.places.variables.retain(|&variable, _| self.usage.is_live_after(variable, self.now));
        self.registers.holders.clear();
        let occupied = self.places.variables.values().filter_map(|place| place.register);
        for register in occupied.chain(self.registers.pinned.clone()) {
            self.registers.hold(register);
        }
    }

    /// A register that suits a variable, held until the end of the step.
    pub(super) fn choose_register(&mut self, variable: Variable) -> Register {
        let reserved = self.registers.reserved.iter().find(|(result, _)| *result == variable);
        let wanted = || {
            let wanted = self.usage.wanted_register(variable, self.now);
            wanted.filter(|&register| self.registers.holders(register) == 0)
        };
        match reserved.map(|&(_, register)| register).or_else(wanted) {
            Some(register) => self.registers.hold(register),
            None => self.registers.temporary(),
        }
    }

    /// A register for a value that is about to be matched against `term`.
    pub(super) fn register_for(&mut self, term: Cell) -> Register {
        if self.is_fresh(term) { self.choose_register(term.index()) } else { self.registers.temporary() }
    }

    /// Records that a register now holds the value of a fresh variable.
    pub(super) fn name(&mut self, variable: Variable, register: Register, known: Known) {
        let register = Some(self.registers.hold(register));
        let known = if known == Known::Free { Known::Nothing } else { known };
        self.places.variables.insert(variable, Place { register, lifetime: None, known });
    }

    /// Gives a fresh variable a register, which the next instruction must fill.
    pub(super) fn introduce(&mut self, variable: Variable, known: Known) -> Register {
        let register = self.choose_register(variable);
        self.name(variable, register, known);
        self.registers.release(register);
        register
    }

    /// A register that holds the variable, which is created or loaded if need be.
    pub(super) fn register_of(&mut self, variable: Variable) -> Register {
        match self.places.variables.get(&variable) {
            Some(&Place { register: Some(register), .. }) => register,
            Some(_) => {
                let register = self.choose_register(variable);
                self.load(&[(register, variable)]);
                self.places.variables.entry(variable).and_modify(|place| place.register = Some(register));
                register
            }
            None => {
                let to = self.introduce(variable, Known::Nothing);
                self.emit(Instruction::PutVariable { to });
                to
            }
        }
    }

    /// How the next instruction gets at the variable. If it is fresh, that instruction gives it its value.
    pub(super) fn operand_of(&mut self, variable: Variable) -> Operand {
        match self.places.variables.get(&variable) {
            Some(&Place { register: Some(register), .. }) => Operand::Register(register),
            Some(_) => Operand::Slot(self.use_slot(variable)),
            None if self.usage.is_singleton(variable) => Operand::New(SCRATCH),
            None => Operand::New(self.introduce(variable, Known::Nothing)),
        }
    }

    /// Loads stored variables into registers.
    pub(super) fn load(&mut self, loads: &[(Register, Variable)]) {
        let mut pairs = Vec::new();
        if !loads.is_empty()
            && let Some(Instruction::Load(earlier)) = self.fusable()
        {
            self.code.instructions.pop();
            earlier.each(|_, pair| pairs.push(pair));
        }
        for &(to, variable) in loads {
            let slot = self.use_slot(variable);
            match u16::try_from(slot) {
                Ok(slot) => pairs.push((to, slot)),
                Err(_) => self.emit(Instruction::LoadFar { to, slot }),
            }
        }
        Few::chunks(&pairs).for_each(|loads| self.emit(Instruction::Load(loads)));
    }

    /// Makes sure of a frame that holds every variable that `is_needed` and that has a value.
    pub(super) fn store(&mut self, is_needed: impl Fn(&Self, Variable) -> bool) {
        let unstored = self.places.variables.iter().filter(|(_, place)| place.lifetime.is_none());
        let (variables, registers): (Vec<Variable>, Vec<Register>) = unstored
            .filter(|&(&variable, _)| is_needed(self, variable))
            .filter_map(|(&variable, place)| Some((variable, place.register?)))
            .unzip();
        let first = self.reserve_slots(variables.len());
        self.fill_slots(first, &registers);
        (first..).zip(variables).for_each(|(slot, variable)| self.note_stored(variable, slot));
    }

    pub(super) fn reserve_slots(&mut self, count: usize) -> FrameSlot {
        let first = self.places.next_slot;
        self.places.next_slot += count as FrameSlot;
        self.frame_size = self.frame_size.max(self.places.next_slot);
        first
    }

    pub(super) fn fill_slots(&mut self, mut first: FrameSlot, registers: &[Register]) {
        let mut chunks = Few::chunks(registers);
        if !std::mem::replace(&mut self.places.has_frame, true) {
            let from = chunks.next().unwrap_or_default();
            self.emit(Instruction::Allocate { size: 0, from });
            first += from.len() as FrameSlot;
        }
        for from in chunks {
            self.emit(Instruction::Store { first, from });
            first += from.len() as FrameSlot;
        }
    }

    /// Records that from here on a slot holds the variable.
    pub(super) fn note_stored(&mut self, variable: Variable, slot: FrameSlot) {
        let nowhere = Place { register: None, lifetime: None, known: Known::Nothing };
        self.places.variables.entry(variable).or_insert(nowhere).lifetime = Some(self.lifetimes.len());
        let content = match variable.cmp(&self.clause_level) {
            Ordering::Less => Content::Term,
            Ordering::Equal => Content::ClauseLevel,
            Ordering::Greater => Content::BranchLevel,
        };
        self.lifetimes.push(Lifetime { slot, content, first: self.code.here(), last: 0 });
    }

    /// Forgets the registers, and all that `setarg/3` can make untrue, since other code is about to run.
    pub(super) fn forget_registers(&mut self) {
        self.places.variables.values_mut().for_each(|place| place.register = None);
        self.forget_groundness();
    }

    pub(super) fn forget_groundness(&mut self) {
        let ground = self.places.variables.values_mut().filter(|place| place.known == Known::Ground);
        ground.for_each(|place| place.known = Known::Nonvar);
    }

    /// The slot of a stored variable, which the next instruction reads.
    fn use_slot(&mut self, variable: Variable) -> FrameSlot {
        let index =
            self.places.variables[&variable].lifetime.expect("a variable that left its register is stored");
        self.lifetimes[index].last = self.code.here();
        self.lifetimes[index].slot
    }
}
