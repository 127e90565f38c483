//! Building terms, taking them apart and testing their kind.

use super::Generator;
use crate::analysis::Known;
use crate::compile::instruction::Few;
use crate::compile::usage::{occurrences, size};
use crate::compile::{Instruction, Kinds, Operand, Register, Template};
use crate::term::{Cell, Functor, Heap, Pace, PlaceMap, Tag, Terms};

/// A term of more cells than this is built quicker by copying a template, if it is ground.
const LARGEST_BUILT_CONSTANT: usize = 6;

impl<'a> Generator<'a> {
    pub(super) fn unify(&mut self, left: Cell, right: Cell) {
        let (left, right) =
            if self.is_fresh(right) || !left.is_var() { (right, left) } else { (left, right) };
        if left == right {
            return;
        }
        let is_plain = left.is_var() && !occurrences(self.terms, right).contains(&left.index());
        if is_plain && self.is_fresh(left) {
            let register = if right.is_var() {
                self.register_of(right.index())
            } else {
                let to = self.choose_register(left.index());
                self.build(right, to);
                to
            };
            return self.name(left.index(), register, self.known(right));
        }
        let (register, known) = (self.value(left), self.known(left));
        if is_plain && right.is_compound() && !self.is_live(left.index()) && self.layer(right).is_some() {
            // The first instruction reads the register, and may put a part of the term there.
            self.places.variables.remove(&left.index());
            self.registers.release(register);
        }
        self.match_term(register, right, known);
    }

    /// Unifies a register, of which something is known, with a term.
    pub(super) fn match_term(&mut self, from: Register, term: Cell, known: Known) {
        if self.is_fresh(term) {
            self.name(term.index(), from, known);
        } else if !term.is_pointer() {
            self.before_binding(known == Known::Nothing);
            self.emit(Instruction::GetConstant { from, constant: term, otherwise: self.otherwise() });
        } else if let Some((functor, arguments)) = self.layer(term) {
            self.match_compound(from, functor, arguments, known);
        } else {
            let right = self.value(term);
            self.before_binding(!is_ground(known) || !is_ground(self.known(term)));
            self.emit(Instruction::Unify { left: from, right, otherwise: self.otherwise() });
        }
    }

    /// A register that holds the term.
    pub(super) fn value(&mut self, term: Cell) -> Register {
        if term.is_var() {
            return self.register_of(term.index());
        }
        let to = self.registers.temporary();
        self.build(term, to);
        to
    }

    /// Builds anything but a variable. `to` is written last.
    pub(super) fn build(&mut self, term: Cell, to: Register) {
        let mut is_ground = true;
        let is_large = size(self.terms, term, |_| is_ground = false) > Some(LARGEST_BUILT_CONSTANT);
        let instruction = match self.layer(term).filter(|_| !(is_ground && is_large)) {
            Some((functor, arguments)) => match (functor, &self.operands(arguments)[..]) {
                (Functor::LIST, &[Operand::Register(head), Operand::Register(tail)]) => {
                    Instruction::PutList { to, head, tail }
                }
                (_, operands) => Instruction::PutCompound { to, functor, operands: self.code.span(operands) },
            },
            None if term.is_pointer() => Instruction::PutTemplate { to, template: self.template(term) },
            None => Instruction::PutConstant { to, constant: term },
        };
        self.emit(instruction);
    }

    /// Builds the compounds among some terms, and says how the next instruction gets at each term.
    pub(super) fn operands(&mut self, terms: &[Cell]) -> Vec<Operand> {
        let mut built = Vec::new();
        let mut ordered = 0;
        for (at, &term) in terms.iter().enumerate().filter(|(_, term)| term.is_pointer() && !term.is_var()) {
            // Variables are ordered by age, and people expect that to be the order of the text.
            if occurrences(self.terms, term)
                .into_iter()
                .any(|variable| self.is_fresh(Cell::variable(variable)))
            {
                for &earlier in &terms[std::mem::replace(&mut ordered, at)..at] {
                    if self.is_fresh(earlier) {
                        self.register_of(earlier.index());
                    }
                }
            }
            built.push(self.value(term));
        }
        let mut next_built = built.iter();
        let operands = terms.iter().map(|&term| match term.tag() {
            Tag::Ref => self.operand_of(term.index()),
            Tag::Int | Tag::Atom => Operand::Constant(term),
            _ => Operand::Register(*next_built.next().expect("each compound was built")),
        });
        let operands = operands.collect();
        built.into_iter().for_each(|register| self.registers.release(register));
        operands
    }

    pub(super) fn test(&mut self, kinds: Kinds, term: Cell) {
        let possible = match self.known(term) {
            _ if self.is_fresh(term) => Kinds::VARIABLE,
            Known::Integer => Kinds::INTEGER,
            Known::Nonvar | Known::Ground => Kinds::BOUND,
            Known::Nothing | Known::Free => Kinds(u16::MAX),
        };
        if !kinds.meets(possible) {
            self.fail();
        } else if !kinds.includes(possible) {
            let from = self.value(term);
            self.emit(Instruction::Test { from, kinds, otherwise: self.otherwise() });
        }
    }

    pub(super) fn known(&self, term: Cell) -> Known {
        match term.tag() {
            Tag::Ref => self.places.variables.get(&term.index()).map_or(Known::Nothing, |place| place.known),
            Tag::Int => Known::Integer,
            Tag::Atom | Tag::Boxed => Known::Ground,
            _ => Known::Nonvar,
        }
    }

    /// The functor and arguments of a compound that is small enough to handle piece by piece.
    pub(super) fn layer(&self, term: Cell) -> Option<(Functor, &'a [Cell])> {
        let is_small = term.is_compound() && size(self.terms, term, |_| {}).is_some();
        is_small.then(|| self.terms.callable(term))?
    }

    fn match_compound(&mut self, from: Register, functor: Functor, arguments: &[Cell], known: Known) {
        let inside = if known == Known::Ground { Known::Ground } else { Known::Nothing };
        let mut may_bind = known == Known::Nothing;
        let mut nested = Vec::new();
        let mut operands = Vec::new();
        for &argument in arguments {
            let operand = match argument.tag() {
                Tag::Ref => self.operand_of(argument.index()),
                Tag::Int | Tag::Atom => Operand::Constant(argument),
                _ => {
                    let register = self.registers.temporary();
                    nested.push((register, argument));
                    Operand::New(register)
                }
            };
            if !matches!(operand, Operand::New(_)) {
                may_bind |= inside != Known::Ground || !is_ground(self.known(argument));
            } else if argument.is_var() {
                self.places.variables.entry(argument.index()).and_modify(|place| place.known = inside);
            }
            operands.push(operand);
        }
        self.before_binding(may_bind);
        let instruction = self.get_instruction(from, functor, &operands);
        self.emit(instruction);
        for (register, argument) in nested {
            self.match_term(register, argument, inside);
            self.registers.release(register);
        }
    }

    fn get_instruction(&mut self, from: Register, functor: Functor, operands: &[Operand]) -> Instruction {
        let otherwise = self.otherwise();
        let destination = |operand: &Operand| if let Operand::New(to) = *operand { Some(to) } else { None };
        let destinations: Option<Vec<Register>> = operands.iter().map(destination).collect();
        match (functor, operands, destinations.as_deref().and_then(Few::new)) {
            (Functor::LIST, &[Operand::New(head), Operand::New(tail)], _) => {
                Instruction::GetList { from, head, tail, otherwise }
            }
            (Functor::LIST, &[Operand::Register(head), Operand::New(tail)], _) => {
                Instruction::GetListWith { from, head, tail, otherwise }
            }
            (_, _, Some(to)) => Instruction::GetArguments { from, functor, to, otherwise },
            _ => Instruction::GetCompound { from, functor, operands: self.code.span(operands), otherwise },
        }
    }

    fn template(&mut self, term: Cell) -> u32 {
        let mut copy = Heap::default();
        let (mut copies, mut pace) = (PlaceMap::<Cell>::default(), Pace::default());
        let mut variables = Vec::new();
        let mut scan = 0;
        copy.push(term);
        while scan < copy.top() {
            pace.step();
            let cell = copy[scan];
            if cell.is_pointer() {
                copy[scan] = *copies.entry(cell).or_insert_with(|| {
                    if !cell.is_var() {
                        return copy.copy_layer(self.terms.cells(), cell);
                    }
                    if !self.usage.is_singleton(cell.index()) {
                        variables.push((scan, self.operand_of(cell.index())));
                    }
                    Cell::variable(scan)
                });
            }
            scan += 1 + cell.raw_words();
        }
        self.code.templates.push(Template { cells: copy.into_cells(), variables });
        self.code.templates.len() as u32 - 1
    }
}

fn is_ground(known: Known) -> bool {
    matches!(known, Known::Ground | Known::Integer)
}
