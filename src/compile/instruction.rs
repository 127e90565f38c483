//! The instruction set of the one-path machine.
//!
//! Every variable lives on the heap. Registers and frame slots only hold copies of cells, so there are
//! no unsafe variables. An instruction that can fail names where to go then, which makes a guard a jump.

use crate::arithmetic::{Binary, Comparison, Unary};
use crate::database::{BuiltinId, PredicateId};
use crate::term::{BoxKind, Cell, Functor, Tag};

/// Arguments are passed in the first registers. No register survives a call.
pub type Register = u16;
/// A place in the current frame.
pub type FrameSlot = u32;
pub type Address = u32;

/// Takes values that nothing reads.
pub const SCRATCH: Register = Register::MAX;

/// A row of the table that calls go through, so that code can be compiled late and replaced.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Target(pub u32);

#[derive(Clone, Copy, Debug)]
#[rustfmt::skip]
pub enum Instruction {
    // Moving cells.
    Move(Moves),
    Load(Loads),
    LoadFar { to: Register, slot: FrameSlot },
    /// Copies registers to consecutive slots.
    Store { first: FrameSlot, from: Few<Register, 10> },
    PutConstant { to: Register, constant: Cell },

    // Building terms.
    PutVariable { to: Register },
    PutList { to: Register, head: Register, tail: Register },
    PutCompound { to: Register, functor: Functor, operands: Span },
    /// Copies a [`Template`]: a box, or a term too large to build piece by piece.
    PutTemplate { to: Register, template: u32 },

    // Unification. Each `Get` takes a term apart, or builds it if the register holds a variable.
    Unify { left: Register, right: Register, otherwise: Address },
    GetConstant { from: Register, constant: Cell, otherwise: Address },
    /// Both parts go to registers.
    GetList { from: Register, head: Register, tail: Register, otherwise: Address },
    /// The head is unified with a register, and the tail goes to one.
    GetListWith { from: Register, head: Register, tail: Register, otherwise: Address },
    /// All arguments go to registers.
    GetArguments { from: Register, functor: Functor, to: Few<Register, 7>, otherwise: Address },
    GetCompound { from: Register, functor: Functor, operands: Span, otherwise: Address },

    // Tests and arithmetic. Operands are evaluated, so they may be any expression.
    Test { from: Register, kinds: Kinds, otherwise: Address },
    Relate { relation: Relation, left: Register, right: Register, otherwise: Address },
    Compare { test: Orderings, left: Register, right: Register, otherwise: Address },
    CompareConstant { test: Orderings, left: Register, right: Cell, otherwise: Address },
    Evaluate { to: Register, from: Register },
    Add { to: Register, left: Register, right: Register },
    Subtract { to: Register, left: Register, right: Register },
    AddConstant { to: Register, left: Register, right: Cell },
    Binary { operation: Binary, to: Register, left: Register, right: Register },
    BinaryConstant { operation: Binary, to: Register, left: Register, right: Cell },
    Unary { operation: Unary, to: Register, from: Register },

    // The common cases of three built-ins. Each skips the `Builtin` after it, which does the others.
    Argument { to: Register, position: Register, term: Register },
    /// `functor/3`, from a term.
    GetFunctor { from: Register, name: Register, arity: Register },
    /// `functor/3`, to a term.
    PutFunctor { to: Register, name: Register, arity: Register },
    /// A deterministic built-in. It keeps the registers.
    Builtin { builtin: BuiltinId, operands: Span, otherwise: Address },

    // Frames and calls.
    /// Pushes a frame of `size` slots and fills the first ones.
    Allocate { size: u32, from: Few<Register, 10> },
    Deallocate,
    Call { target: Target, loads: Loads },
    /// Pops the frame, and calls with the caller's continuation.
    LastCall { target: Target, loads: Loads },
    /// A last call from a clause that has no frame.
    Execute { target: Target, moves: Moves },
    /// Pops the frame and returns.
    Return,
    /// Returns from a clause that has no frame.
    Proceed,
    Jump { to: Address },
    /// Jumps by the key of a register, and leaves the register dereferenced. The head and tail of a
    /// list go to `parts`, which spares the clause its `GetList`.
    Switch {
        on: Register, parts: [Register; 2], unbound: Address, list: Address,
        key: Cell, matched: Address, table: u32,
    },

    // Shallow backtracking, for a guard that binds: no choice point, only a mark on trail and heap.
    Mark,
    Undo,
    Unmark,

    // Choice points. A level is the number of choice points, as an integer cell.
    /// Pushes the choice point for the later clauses, as of the mark if there is one.
    Neck { alternative: Address, arity: Register, marked: bool, level: Register },
    /// Pushes the choice point for a later branch. It saves no register.
    Try { alternative: Address, level: FrameSlot },
    Level { to: Register },
    /// Drops the choice points above a level, except the first `keep`.
    Cut { level: Operand, keep: u8 },
    /// Disables just the choice point at a level.
    SoftCut { level: Operand },
    Backtrack,
    /// Jumps unless an attributed variable has been bound.
    Woken { otherwise: Address },

    // The rest hand over to the machine's outer loop.
    /// Compiles one case of a switch, when it is first taken.
    Select { case: u32 },
    /// The whole code of a built-in that is called as a predicate.
    Native { builtin: BuiltinId, arity: Register },
    /// The whole code of a predicate that runs from the database.
    Interpret { predicate: PredicateId },
    /// The alternative of a choice point that the outer loop pushed.
    Resume,
    /// The continuation of a query.
    Solved,
    /// The continuation of the goal of `catch/3` or `call_cleanup/2`.
    LeaveScope,
    EnterSite { site: u32 },
    LeaveSite { site: u32 },
}

const _: () = assert!(size_of::<Instruction>() == 32);

/// Pairs of destination and source, copied in order.
pub type Moves = Few<(Register, Register), 6>;
/// Pairs of destination and slot. Higher slots take [`Instruction::LoadFar`].
pub type Loads = Few<(Register, u16), 6>;

/// A short list that fits inside an instruction.
#[derive(Clone, Copy, Debug)]
pub struct Few<T, const N: usize> {
    length: u8,
    items: [T; N],
}

/// A run of [`Code::operands`](super::Code::operands).
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// One argument of a compound or of a built-in.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Operand {
    /// A first occurrence: the register receives the argument, or a new variable.
    New(Register),
    Register(Register),
    Slot(FrameSlot),
    Constant(Cell),
}

/// A term laid out as on a heap, with its root in cell 0.
#[derive(Default)]
pub struct Template {
    pub cells: Box<[Cell]>,
    /// The cell of each variable that the rest of the clause shares.
    pub variables: Vec<(usize, Operand)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    Identical,
    Different,
    NotUnifiable,
}

/// The kinds of term that a type test accepts: a bit per tag, then a bit per kind of box.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Kinds(pub u16);

/// An arithmetic comparison, with a bit for each of less, equal and greater that satisfies it.
#[derive(Clone, Copy, Debug)]
pub struct Orderings {
    pub comparison: Comparison,
    bits: u8,
}

impl Instruction {
    /// The address that it can jump to.
    pub(super) fn destination(&mut self) -> Option<&mut Address> {
        match self {
            Instruction::Unify { otherwise, .. }
            | Instruction::GetConstant { otherwise, .. }
            | Instruction::GetList { otherwise, .. }
            | Instruction::GetListWith { otherwise, .. }
            | Instruction::GetArguments { otherwise, .. }
            | Instruction::GetCompound { otherwise, .. }
            | Instruction::Test { otherwise, .. }
            | Instruction::Relate { otherwise, .. }
            | Instruction::Compare { otherwise, .. }
            | Instruction::CompareConstant { otherwise, .. }
            | Instruction::Builtin { otherwise, .. }
            | Instruction::Woken { otherwise } => Some(otherwise),
            Instruction::Neck { alternative, .. } | Instruction::Try { alternative, .. } => Some(alternative),
            Instruction::Jump { to } => Some(to),
            _ => None,
        }
    }
}

impl<T: Copy + Default, const N: usize> Few<T, N> {
    pub(super) fn new(items: &[T]) -> Option<Self> {
        let mut few = Few { length: items.len() as u8, items: [T::default(); N] };
        few.items.get_mut(..items.len())?.copy_from_slice(items);
        Some(few)
    }

    pub(super) fn chunks(items: &[T]) -> impl Iterator<Item = Self> {
        items.chunks(N).filter_map(Few::new)
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length.into()
    }

    /// Visits the items and their positions. The fixed bound lets the loop unroll.
    #[inline(always)]
    pub fn each(&self, mut visit: impl FnMut(usize, T)) {
        for at in 0..N {
            if at == self.len() {
                break;
            }
            visit(at, self.items[at]);
        }
    }
}

impl<T: Copy + Default, const N: usize> Default for Few<T, N> {
    fn default() -> Self {
        Few { length: 0, items: [T::default(); N] }
    }
}

impl Kinds {
    pub const VARIABLE: Kinds = Kinds::tag(Tag::Ref).or(Kinds::tag(Tag::Attributed));
    pub const ATOM: Kinds = Kinds::tag(Tag::Atom);
    pub const COMPOUND: Kinds = Kinds::tag(Tag::Struct).or(Kinds::tag(Tag::List));
    pub const INTEGER: Kinds = Kinds::tag(Tag::Int).or(Kinds::boxed(BoxKind::BigInt));
    pub const FLOAT: Kinds = Kinds::boxed(BoxKind::Float);
    pub const NUMBER: Kinds = Kinds::INTEGER.or(Kinds::FLOAT);
    pub const ATOMIC: Kinds = Kinds::NUMBER.or(Kinds::ATOM).or(Kinds::boxed(BoxKind::String));
    pub const CALLABLE: Kinds = Kinds::ATOM.or(Kinds::COMPOUND);
    pub const BOUND: Kinds = Kinds::ATOMIC.or(Kinds::COMPOUND);

    #[inline(always)]
    pub const fn tag(tag: Tag) -> Kinds {
        Kinds(1 << tag as u16)
    }

    #[inline(always)]
    pub const fn boxed(kind: BoxKind) -> Kinds {
        Kinds(0x100 << kind as u16)
    }

    #[inline(always)]
    pub const fn meets(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn includes(self, other: Kinds) -> bool {
        self.0 & other.0 == other.0
    }

    pub(super) const fn or(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl Orderings {
    pub(super) fn new(comparison: Comparison) -> Orderings {
        let bit = |left: u8| u8::from(comparison.holds(Some(left.cmp(&1)))) << left;
        Orderings { comparison, bits: bit(0) | bit(1) | bit(2) }
    }

    /// Compares two small integers.
    #[inline(always)]
    pub fn hold(self, left: Cell, right: Cell) -> bool {
        let (left, right) = (left.bits() as i64, right.bits() as i64);
        self.bits >> (u8::from(left >= right) + u8::from(left > right)) & 1 != 0
    }
}
