//! The inner loop: the instructions that need nothing but code, heap, stacks and registers.

use super::arithmetic;
use super::stacks::{RegisterFile, Stacks};
use crate::arithmetic::{Binary, Evaluator};
use crate::compile::{
    Address, BACKTRACK, Code, Instruction, Kinds, Loads, Moves, Operand, Register, Relation, Target,
    Template, UNLINKED,
};
use crate::term::{Cell, Error, Functor, Heap, Tag, Terms, identical};

/// A wider compound is left to `functor/3`, which checks the stack limit.
const WIDEST_UNCHECKED_TERM: i64 = 256;

/// Why the inner loop stopped.
pub enum Stop {
    /// At the instruction before [`Stacks::next`], which it has not begun.
    Instruction,
    /// In a call: the target has no code yet, or it is time to poll.
    Call(Target),
}

/// The state that instructions work on, borrowed piece by piece so that each piece can stay in a
/// register of the processor.
struct Processor<'a> {
    code: &'a Code,
    heap: &'a mut Heap,
    stacks: &'a mut Stacks,
    registers: &'a mut RegisterFile,
}

/// A register's term, as an instruction that expects a compound finds it.
enum Found {
    /// The arguments start at this index.
    Arguments(usize),
    /// It was a variable, and now is a compound whose arguments must be pushed.
    Opened,
    Clash,
}

#[inline(never)]
pub fn execute(
    code: &Code,
    heap: &mut Heap,
    stacks: &mut Stacks,
    registers: &mut RegisterFile,
    evaluator: &mut Evaluator,
) -> Result<Stop, Error> {
    let instructions = &code.instructions[..];
    let mut next = stacks.next as usize;
    let mut this = Processor { code, heap, stacks, registers };

    // An error leaves its address behind, which tells what goal raised it.
    macro_rules! attempt {
        ($result:expr) => {
            match $result {
                Ok(value) => value,
                Err(error) => {
                    this.stacks.next = next as Address;
                    return Err(error);
                }
            }
        };
    }
    macro_rules! compute {
        ($to:expr, $operation:expr, $left:expr, $right:expr) => {{
            let (left, right) = (this.get($left), $right);
            let result = attempt!(arithmetic::binary(this.heap, evaluator, $operation, left, right));
            this.set($to, result);
        }};
    }

    // An indirect jump costs more than a conditional one. So failure and calls, whose next step is nearly
    // always the same, leave the `match` for code that tests for that step.
    'run: loop {
        let target = 'call: {
            let otherwise = 'fail: {
                macro_rules! require {
                    ($holds:expr, $otherwise:expr) => {
                        if !$holds {
                            break 'fail $otherwise;
                        }
                    };
                }
                let instruction = &instructions[next];
                next += 1;
                match *instruction {
                    Instruction::Move(ref moves) => this.copy(moves),
                    Instruction::Load(ref loads) => this.load(loads),
                    Instruction::LoadFar { to, slot } => this.set(to, this.stacks.slot(slot)),
                    Instruction::Store { first, ref from } => {
                        from.each(|at, register| this.stacks.set_slot(first + at as u32, this.get(register)));
                    }
                    Instruction::PutConstant { to, constant } => this.set(to, constant),
                    Instruction::PutVariable { to } => {
                        let variable = this.heap.variable();
                        this.set(to, variable);
                    }
                    Instruction::PutList { to, head, tail } => {
                        let list = Cell::pointer(Tag::List, this.heap.top());
                        this.heap.extend([this.get(head), this.get(tail)]);
                        this.set(to, list);
                    }
                    Instruction::PutCompound { to, functor, operands } => {
                        let compound = this.heap.open(functor);
                        this.push_operands(code.operands(operands));
                        this.set(to, compound);
                    }
                    Instruction::PutTemplate { to, template } => {
                        let term = instantiate(
                            &code.templates[template as usize],
                            this.heap,
                            this.stacks,
                            this.registers,
                        );
                        this.set(to, term);
                    }

                    Instruction::Unify { left, right, otherwise } => {
                        require!(this.unify(this.get(left), this.get(right)), otherwise);
                    }
                    Instruction::GetConstant { from, constant, otherwise } => {
                        require!(this.get_constant(this.get(from), constant), otherwise);
                    }
                    Instruction::GetList { from, head, tail, otherwise } => {
                        require!(this.get_list(from, head, tail), otherwise);
                    }
                    Instruction::GetListWith { from, head, tail, otherwise } => {
                        require!(this.get_list_with(from, head, tail), otherwise);
                    }
                    Instruction::GetArguments { from, functor, ref to, otherwise } => {
                        match this.find_struct(from, functor) {
                            Found::Arguments(first) => {
                                to.each(|at, register| this.set(register, this.heap[first + at]))
                            }
                            Found::Opened => to.each(|_, register| {
                                let variable = this.heap.variable();
                                this.set(register, variable);
                            }),
                            Found::Clash => break 'fail otherwise,
                        }
                    }
                    Instruction::GetCompound { from, functor, operands, otherwise } => {
                        require!(this.get_compound(from, functor, code.operands(operands)), otherwise);
                    }

                    Instruction::Test { from, kinds, otherwise } => {
                        require!(kinds.meets(this.kind(from)), otherwise)
                    }
                    Instruction::Relate { relation, left, right, otherwise } => {
                        require!(this.relate(relation, left, right), otherwise);
                    }
                    Instruction::Compare { test, left, right, otherwise } => {
                        let (left, right) = (this.get(left), this.get(right));
                        require!(
                            attempt!(arithmetic::compare(this.heap, evaluator, test, left, right)),
                            otherwise
                        );
                    }
                    Instruction::CompareConstant { test, left, right, otherwise } => {
                        require!(
                            attempt!(arithmetic::compare(this.heap, evaluator, test, this.get(left), right)),
                            otherwise
                        );
                    }
                    Instruction::Evaluate { to, from } => {
                        let mut value = this.deref(from);
                        if value.tag() != Tag::Int {
                            value = attempt!(arithmetic::evaluate(this.heap, evaluator, value));
                        }
                        this.set(to, value);
                    }
                    Instruction::Add { to, left, right } => compute!(to, Binary::Add, left, this.get(right)),
                    Instruction::Subtract { to, left, right } => {
                        compute!(to, Binary::Subtract, left, this.get(right))
                    }
                    Instruction::AddConstant { to, left, right } => compute!(to, Binary::Add, left, right),
                    Instruction::Binary { operation, to, left, right } => {
                        compute!(to, operation, left, this.get(right))
                    }
                    Instruction::BinaryConstant { operation, to, left, right } => {
                        compute!(to, operation, left, right)
                    }
                    Instruction::Unary { operation, to, from } => {
                        let operand = this.get(from);
                        let result = attempt!(arithmetic::unary(this.heap, evaluator, operation, operand));
                        this.set(to, result);
                    }
                    Instruction::Argument { to, position, term } => {
                        next += usize::from(this.argument(to, position, term).is_some())
                    }
                    Instruction::GetFunctor { from, name, arity } => {
                        next += usize::from(this.get_functor(from, name, arity).is_some())
                    }
                    Instruction::PutFunctor { to, name, arity } => {
                        next += usize::from(this.put_functor(to, name, arity).is_some())
                    }

                    Instruction::Allocate { size, ref from } => {
                        this.stacks.allocate(size);
                        from.each(|at, register| this.stacks.set_slot(at as u32, this.get(register)));
                    }
                    Instruction::Deallocate => this.stacks.deallocate(),
                    Instruction::Call { target, ref loads } => {
                        this.load(loads);
                        this.stacks.continuation = next as Address;
                        break 'call target;
                    }
                    Instruction::LastCall { target, ref loads } => {
                        this.load(loads);
                        this.stacks.deallocate();
                        break 'call target;
                    }
                    Instruction::Execute { target, ref moves } => {
                        this.copy(moves);
                        break 'call target;
                    }
                    Instruction::Return => {
                        this.stacks.deallocate();
                        next = this.stacks.continuation as usize;
                    }
                    Instruction::Proceed => next = this.stacks.continuation as usize,
                    Instruction::Jump { to } => next = to as usize,
                    Instruction::Switch { .. } => {
                        next = this.switch(instruction).unwrap_or(BACKTRACK) as usize
                    }

                    Instruction::Mark => {
                        (this.stacks.mark, this.stacks.boundary) = (this.stacks.trail.len(), this.heap.top())
                    }
                    Instruction::Undo => {
                        this.stacks.undo(this.heap, this.stacks.mark);
                        this.heap.truncate(this.stacks.boundary);
                        this.stacks.reset_boundary(this.heap);
                    }
                    Instruction::Unmark => this.stacks.reset_boundary(this.heap),

                    Instruction::Neck { alternative, arity, marked, level } => {
                        if !marked {
                            (this.stacks.mark, this.stacks.boundary) =
                                (this.stacks.trail.len(), this.heap.top());
                        }
                        this.set(level, this.stacks.level());
                        this.stacks.push_marked_choice(
                            this.stacks.mark,
                            alternative,
                            &this.registers[..arity.into()],
                        );
                    }
                    Instruction::Try { alternative, level } => {
                        this.stacks.set_slot(level, this.stacks.level());
                        this.stacks.continuation = alternative;
                        this.stacks.push_choice(this.heap, alternative, &[]);
                    }
                    Instruction::Level { to } => this.set(to, this.stacks.level()),
                    Instruction::Cut { level, keep } => {
                        let level = this.read(level).index() + usize::from(keep);
                        if level < this.stacks.special_level {
                            break 'run;
                        }
                        this.stacks.cut(this.heap, level);
                    }
                    Instruction::SoftCut { level } => {
                        let level = this.read(level).index();
                        this.stacks.choices[level].alternative = BACKTRACK;
                        if level + 1 == this.stacks.choices.len() {
                            this.stacks.cut(this.heap, level);
                        }
                    }
                    Instruction::Backtrack => break 'fail BACKTRACK,
                    Instruction::Woken { otherwise } => require!(!this.stacks.woken.is_empty(), otherwise),

                    Instruction::Builtin { .. }
                    | Instruction::Select { .. }
                    | Instruction::Native { .. }
                    | Instruction::Interpret { .. }
                    | Instruction::Resume
                    | Instruction::Solved
                    | Instruction::LeaveScope
                    | Instruction::EnterSite { .. }
                    | Instruction::LeaveSite { .. } => break 'run,
                }
                continue 'run;
            };
            next = if otherwise == BACKTRACK {
                this.stacks.backtrack(this.heap, this.registers)
            } else {
                otherwise
            } as usize;
            continue 'run;
        };
        let Some(address) = this.enter(target) else { return Ok(Stop::Call(target)) };
        next = this.switch(&instructions[address as usize]).unwrap_or(address) as usize;
    }
    this.stacks.next = next as Address;
    Ok(Stop::Instruction)
}

/// The value of an operand. A first occurrence becomes a new variable.
#[inline(always)]
pub fn read_operand(
    operand: Operand,
    heap: &mut Heap,
    stacks: &Stacks,
    registers: &mut RegisterFile,
) -> Cell {
    match operand {
        Operand::Register(register) => registers[usize::from(register)],
        Operand::Slot(slot) => stacks.slot(slot),
        Operand::Constant(constant) => constant,
        Operand::New(register) => {
            registers[usize::from(register)] = heap.variable();
            registers[usize::from(register)]
        }
    }
}

#[inline(never)]
fn instantiate(template: &Template, heap: &mut Heap, stacks: &Stacks, registers: &mut RegisterFile) -> Cell {
    let start = heap.append(&template.cells);
    for &(offset, operand) in &template.variables {
        match operand {
            Operand::New(register) => registers[usize::from(register)] = Cell::variable(start + offset),
            _ => heap[start + offset] = read_operand(operand, heap, stacks, registers),
        }
    }
    heap[start]
}

impl Processor<'_> {
    #[inline(always)]
    fn get(&self, register: Register) -> Cell {
        self.registers[usize::from(register)]
    }

    #[inline(always)]
    fn set(&mut self, register: Register, value: Cell) {
        self.registers[usize::from(register)] = value;
    }

    #[inline(always)]
    fn deref(&self, register: Register) -> Cell {
        self.heap.deref(self.get(register))
    }

    #[inline(always)]
    fn read(&mut self, operand: Operand) -> Cell {
        read_operand(operand, self.heap, self.stacks, self.registers)
    }

    #[inline(always)]
    fn copy(&mut self, moves: &Moves) {
        moves.each(|_, (to, from)| self.set(to, self.get(from)));
    }

    #[inline(always)]
    fn load(&mut self, loads: &Loads) {
        loads.each(|_, (to, slot)| self.set(to, self.stacks.slot(slot.into())));
    }

    /// The code of a target, unless the outer loop has something to do first.
    #[inline(always)]
    fn enter(&mut self, target: Target) -> Option<Address> {
        let address = self.code.addresses[target.0 as usize];
        self.stacks.countdown -= 1;
        (address != UNLINKED && self.stacks.countdown > 0 && self.heap.top() <= self.stacks.heap_limit)
            .then_some(address)
    }

    #[inline(always)]
    fn switch(&mut self, instruction: &Instruction) -> Option<Address> {
        let Instruction::Switch { on, parts, unbound, list, key, matched, table } = *instruction else {
            return None;
        };
        let term = self.deref(on);
        self.set(on, term);
        let found = match term.tag() {
            Tag::List => {
                self.set(parts[0], self.heap[term.index()]);
                self.set(parts[1], self.heap[term.index() + 1]);
                return Some(list);
            }
            _ if term.is_var() => return Some(unbound),
            Tag::Struct => self.heap[term.index()],
            _ if term == key => return Some(matched),
            Tag::Boxed => self.heap.key(term)?,
            _ => term,
        };
        if found == key {
            return Some(matched);
        }
        let table = &self.code.tables[table as usize];
        Some(table.cases.get(&found).copied().unwrap_or(table.otherwise))
    }

    #[inline(always)]
    fn unify(&mut self, left: Cell, right: Cell) -> bool {
        self.stacks.unify(self.heap, left, right)
    }

    #[inline(always)]
    fn get_constant(&mut self, term: Cell, constant: Cell) -> bool {
        let term = self.heap.deref(term);
        if term.is_var() {
            self.stacks.bind(self.heap, term, constant);
        }
        term.is_var() || term == constant
    }

    #[inline(always)]
    fn find_list(&mut self, from: Register) -> Found {
        let term = self.deref(from);
        if term.tag() == Tag::List {
            Found::Arguments(term.index())
        } else if term.is_var() {
            self.stacks.bind(self.heap, term, Cell::pointer(Tag::List, self.heap.top()));
            Found::Opened
        } else {
            Found::Clash
        }
    }

    #[inline(always)]
    fn find_struct(&mut self, from: Register, functor: Functor) -> Found {
        let term = self.deref(from);
        if term.tag() == Tag::Struct && self.heap[term.index()] == functor.header() {
            Found::Arguments(term.index() + 1)
        } else if term.is_var() {
            self.stacks.bind(self.heap, term, Cell::pointer(Tag::Struct, self.heap.top()));
            self.heap.push(functor.header());
            Found::Opened
        } else {
            Found::Clash
        }
    }

    #[inline(always)]
    fn get_list(&mut self, from: Register, head: Register, tail: Register) -> bool {
        let parts = match self.find_list(from) {
            Found::Arguments(first) => [self.heap[first], self.heap[first + 1]],
            Found::Opened => {
                let parts = [Cell::variable(self.heap.top()), Cell::variable(self.heap.top() + 1)];
                self.heap.extend(parts);
                parts
            }
            Found::Clash => return false,
        };
        self.set(head, parts[0]);
        self.set(tail, parts[1]);
        true
    }

    #[inline(always)]
    fn get_list_with(&mut self, from: Register, head: Register, tail: Register) -> bool {
        let head = self.get(head);
        match self.find_list(from) {
            Found::Arguments(first) => {
                self.set(tail, self.heap[first + 1]);
                self.unify(head, self.heap[first])
            }
            Found::Opened => {
                let rest = Cell::variable(self.heap.top() + 1);
                self.heap.extend([head, rest]);
                self.set(tail, rest);
                true
            }
            Found::Clash => false,
        }
    }

    #[inline(always)]
    fn get_compound(&mut self, from: Register, functor: Functor, operands: &[Operand]) -> bool {
        let found =
            if functor == Functor::LIST { self.find_list(from) } else { self.find_struct(from, functor) };
        let first = match found {
            Found::Arguments(first) => first,
            Found::Opened => {
                self.push_operands(operands);
                return true;
            }
            Found::Clash => return false,
        };
        for (index, &operand) in (first..).zip(operands) {
            let argument = self.heap[index];
            let matches = match operand {
                Operand::New(register) => {
                    self.set(register, argument);
                    continue;
                }
                Operand::Constant(constant) => self.get_constant(argument, constant),
                _ => {
                    let value = self.read(operand);
                    self.unify(argument, value)
                }
            };
            if !matches {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    fn push_operands(&mut self, operands: &[Operand]) {
        for &operand in operands {
            // Reading a first occurrence pushes its variable.
            let value = self.read(operand);
            if !matches!(operand, Operand::New(_)) {
                self.heap.push(value);
            }
        }
    }

    #[inline(always)]
    fn kind(&self, from: Register) -> Kinds {
        let term = self.deref(from);
        let header = (term.tag() == Tag::Boxed).then(|| self.heap[term.index()].as_box_header()).flatten();
        header.map_or(Kinds::tag(term.tag()), |(kind, _)| Kinds::boxed(kind))
    }

    #[inline(always)]
    fn relate(&mut self, relation: Relation, left: Register, right: Register) -> bool {
        let (left, right) = (self.deref(left), self.deref(right));
        if left == right || !left.is_pointer() && !right.is_pointer() {
            return (left == right) == (relation == Relation::Identical);
        }
        match relation {
            Relation::NotUnifiable => !self.stacks.can_unify(self.heap, left, right),
            _ => identical(self.heap, left, right) == (relation == Relation::Identical),
        }
    }

    #[inline(always)]
    fn argument(&mut self, to: Register, position: Register, term: Register) -> Option<()> {
        let position = usize::try_from(self.deref(position).as_int()? - 1).ok()?;
        self.set(to, *self.heap.arguments(self.get(term)).get(position)?);
        Some(())
    }

    #[inline(always)]
    fn get_functor(&mut self, from: Register, name: Register, arity: Register) -> Option<()> {
        let (functor, _) = self.heap.callable(self.get(from)).filter(|(it, _)| !it.name().is_qualified())?;
        self.set(name, functor.name().into());
        self.set(arity, Cell::int(functor.arity() as i64));
        Some(())
    }

    #[inline(always)]
    fn put_functor(&mut self, to: Register, name: Register, arity: Register) -> Option<()> {
        let arity =
            self.deref(arity).as_int().filter(|arity| (1..=WIDEST_UNCHECKED_TERM).contains(arity))? as usize;
        let name = self.deref(name).as_atom().filter(|name| !name.is_qualified())?;
        let compound = self.heap.open(Functor::new(name, arity));
        let first = self.heap.top();
        self.heap.extend((first..first + arity).map(Cell::variable));
        self.set(to, compound);
        Some(())
    }
}
