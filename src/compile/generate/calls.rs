//! Passing arguments and calling.

use super::Generator;
use crate::analysis::Known;
use crate::compile::code::Callee;
use crate::compile::instruction::Few;
use crate::compile::step::Variable;
use crate::compile::usage::occurrences;
use crate::compile::{Instruction, Loads, Moves, Operand, Register, SCRATCH};
use crate::database::BuiltinId;
use crate::term::Cell;

/// In a wider call it takes too long to prove that an argument can be built over another.
const WIDEST_REUSING_CALL: usize = 32;

impl Generator<'_> {
    pub(super) fn builtin(&mut self, builtin: BuiltinId, is_pure: bool, arguments: &[Cell]) {
        let operands = self.operands(arguments);
        let operands = self.code.span(&operands);
        self.before_binding(true);
        self.emit(Instruction::Builtin { builtin, operands, otherwise: self.otherwise() });
        if !is_pure {
            self.forget_groundness();
        }
    }

    pub(super) fn argument(&mut self, builtin: BuiltinId, position: Cell, term: Cell, argument: Cell) {
        let (position, term) = (self.value(position), self.value(term));
        let to = self.register_for(argument);
        let operands = [Operand::Register(position), Operand::Register(term), Operand::New(to)];
        self.shortcut(Instruction::Argument { to, position, term }, builtin, &operands);
        self.match_term(to, argument, Known::Nothing);
    }

    pub(super) fn functor(&mut self, builtin: BuiltinId, term: Cell, name: Cell, arity: Cell) {
        if self.is_fresh(name) && self.is_fresh(arity) && !self.is_fresh(term) && term.is_var() {
            let (from, parts) = (self.value(term), [self.register_for(name), self.registers.temporary()]);
            let operands = [Operand::Register(from), Operand::New(parts[0]), Operand::New(parts[1])];
            self.shortcut(
                Instruction::GetFunctor { from, name: parts[0], arity: parts[1] },
                builtin,
                &operands,
            );
            self.match_term(parts[0], name, Known::Ground);
            self.match_term(parts[1], arity, Known::Integer);
        } else if self.is_fresh(term) {
            let (name, arity) = (self.value(name), self.value(arity));
            let to = self.register_for(term);
            let operands = [Operand::New(to), Operand::Register(name), Operand::Register(arity)];
            self.shortcut(Instruction::PutFunctor { to, name, arity }, builtin, &operands);
            self.match_term(to, term, Known::Nonvar);
        } else {
            self.builtin(builtin, true, &[term, name, arity]);
        }
    }

    pub(super) fn call(&mut self, callee: Callee, name: Callee, arguments: &[Cell], is_last: bool) {
        let (mut moves, mut loads, mut constants) = (Vec::new(), Vec::new(), Vec::new());
        for (to, &argument) in (0..=Register::MAX).zip(arguments) {
            if argument.is_var() {
                let variable = argument.index();
                match self.places.variables.get(&variable).map(|place| place.register) {
                    Some(None) => loads.push((to, variable)),
                    _ => moves.push((to, self.register_of(variable))),
                }
            } else if self.can_overwrite(to, arguments) {
                self.registers.hold(to);
                self.build(argument, to);
            } else if argument.is_pointer() {
                moves.push((to, self.value(argument)));
            } else {
                constants.push(Instruction::PutConstant { to, constant: argument });
            }
        }
        if !is_last {
            self.store(Self::is_live);
        }
        self.move_at_once(moves);
        constants.into_iter().for_each(|constant| self.emit(constant));
        self.load(&loads);
        self.transfer(callee, is_last);
        if callee != name {
            let address = self.code.here() - 1;
            self.code.units[self.unit.0].calls.push((address, name));
        }
        self.forget_registers();
    }

    /// Calls `callee` only if goals have been woken, and then puts the registers back as they were.
    pub(super) fn wake(&mut self, callee: Callee) {
        let (before, done) = (self.places.clone(), self.label());
        self.emit(Instruction::Woken { otherwise: done });
        self.store(Self::is_live);
        self.transfer(callee, false);
        let in_registers =
            before.variables.iter().filter_map(|(&variable, place)| Some((place.register?, variable)));
        self.load(&in_registers.collect::<Vec<(Register, Variable)>>());
        // A choice point of a woken goal may still need the slots.
        let next_slot = std::mem::replace(&mut self.places, before).next_slot;
        if self.places.has_frame {
            self.places.next_slot = next_slot;
        } else {
            self.emit(Instruction::Deallocate);
        }
        self.place(done);
        self.forget_groundness();
    }

    /// Copies registers as if simultaneously. The pairs are of destination and source.
    pub(super) fn move_at_once(&mut self, mut pending: Vec<(Register, Register)>) {
        pending.retain(|(to, from)| to != from);
        let mut ordered = Vec::new();
        while let Some(&(first, _)) = pending.first() {
            match pending.iter().position(|(to, _)| pending.iter().all(|(_, from)| from != to)) {
                Some(unread) => ordered.push(pending.swap_remove(unread)),
                None => {
                    ordered.push((SCRATCH, first));
                    pending
                        .iter_mut()
                        .filter(|(_, from)| *from == first)
                        .for_each(|(_, from)| *from = SCRATCH);
                }
            }
        }
        Few::chunks(&ordered).for_each(|moves| self.emit(Instruction::Move(moves)));
    }

    /// The built-in binds only the new variables among its operands, so a guard needs no mark for it.
    fn shortcut(&mut self, common_case: Instruction, builtin: BuiltinId, operands: &[Operand]) {
        let operands = self.code.span(operands);
        self.emit(common_case);
        self.emit(Instruction::Builtin { builtin, operands, otherwise: self.otherwise() });
    }

    /// Whether the argument for register `to` can be built right there, when its turn comes.
    fn can_overwrite(&self, to: Register, arguments: &[Cell]) -> bool {
        let mut occupants = self.places.variables.iter().filter(|(_, place)| place.register == Some(to));
        match self.registers.holders(to) {
            0 => true,
            1 if arguments.len() <= WIDEST_REUSING_CALL => {
                occupants.next().is_some_and(|(&variable, place)| {
                    let (earlier, later) = (&arguments[..to.into()], &arguments[usize::from(to) + 1..]);
                    (place.lifetime.is_some() || !self.is_live(variable))
                        && !earlier.contains(&Cell::variable(variable))
                        && later
                            .iter()
                            .all(|&argument| !occurrences(self.terms, argument).contains(&variable))
                })
            }
            _ => false,
        }
    }

    /// Emits the call itself, with the last moves or loads fused into it.
    fn transfer(&mut self, callee: Callee, is_last: bool) {
        let target = self.code.target(callee);
        let (mut moves, mut loads) = (Moves::default(), Loads::default());
        match (self.fusable(), self.places.has_frame) {
            (Some(Instruction::Move(last)), false) => moves = last,
            (Some(Instruction::Load(last)), true) => loads = last,
            _ => {}
        }
        if moves.len() + loads.len() > 0 {
            self.code.instructions.pop();
        }
        match (is_last, self.places.has_frame) {
            (false, _) => self.emit(Instruction::Call { target, loads }),
            (true, true) => self.leave(Instruction::LastCall { target, loads }),
            (true, false) => self.leave(Instruction::Execute { target, moves }),
        }
    }
}
