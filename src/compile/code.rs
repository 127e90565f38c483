//! Where compiled code is kept, with the tables that it refers to.

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::instruction::{Address, FrameSlot, Instruction, Operand, Span, Target, Template};
use super::select::Case;
use crate::analysis::{CallInfo, EntryId};
use crate::arithmetic::Comparison;
use crate::database::{Form, Goal, Space};
use crate::term::{Cell, Functor};

pub const BACKTRACK: Address = 0;
pub const PROCEED: Address = 1;
pub const RESUME: Address = 2;
pub const SOLVED: Address = 3;
pub const LEAVE_SCOPE: Address = 4;
/// The address of a target that has no code yet.
pub const UNLINKED: Address = BACKTRACK;

const FIXED: [Instruction; 5] = [
    Instruction::Backtrack,
    Instruction::Proceed,
    Instruction::Resume,
    Instruction::Solved,
    Instruction::LeaveScope,
];

pub struct Code {
    pub instructions: Vec<Instruction>,
    /// By [`Target`].
    pub addresses: Vec<Address>,
    pub templates: Vec<Template>,
    pub tables: Vec<SwitchTable>,
    pub sites: Vec<Site>,
    pub(super) operands: Vec<Operand>,
    pub(super) cases: Vec<Option<Case>>,
    pub(super) units: Vec<Unit>,
    /// One for each clause, in order of address.
    pub(super) layouts: Vec<Layout>,
    /// Roughly how much memory the clauses take, in instructions.
    pub size: usize,
    pub(super) sites_made: usize,
    pub(super) callees: IndexSet<Callee, FxBuildHasher>,
}

/// What a [`Target`] stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Callee {
    Entry(EntryId),
    /// The generic entry point of whatever the name means at the time of the call.
    Name(Space, Functor),
}

/// The cases of a switch beyond the one that the instruction holds.
pub struct SwitchTable {
    pub cases: FxHashMap<Cell, Address>,
    pub otherwise: Address,
}

/// A run of pure goals that search, inside impure code: where bundles can take over.
pub struct Site {
    /// Unlike its position among the sites, this never changes and is never used again.
    pub serial: usize,
    pub form: Arc<Form>,
    pub goals: Vec<Goal>,
    /// For the whole form.
    pub calls: Arc<[Option<CallInfo>]>,
    /// The variables that the run shares with the rest of the clause. Their slots are filled on entry.
    pub shared: Vec<(usize, FrameSlot)>,
    /// A slot that holds 0 on entry, for the use of the bundle driver.
    pub marker: FrameSlot,
    /// The first instruction of the goals' own code.
    pub start: Address,
    /// The instruction after `LeaveSite`. It expects nothing in the registers.
    pub end: Address,
    /// Whether its solutions are those of the clause.
    pub is_last: bool,
    /// The template of the `findall/3` whose goal it ends. Its variables are among those shared.
    pub template: Option<Cell>,
    pub unit: UnitId,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct UnitId(pub(super) usize);

/// Code that rests on one state of the analysis.
#[derive(Default)]
pub(super) struct Unit {
    pub is_stale: bool,
    /// Its share of [`Code::size`].
    pub size: usize,
    /// Its calls of entry points, with their names.
    pub calls: Vec<(Address, Callee)>,
}

/// Where the code of one clause lies, and which slots of its frame hold a term when.
pub(super) struct Layout {
    pub addresses: Range<Address>,
    /// Whether it fails into the clause after it.
    pub has_alternative: bool,
    pub unit: UnitId,
    pub frame_size: u32,
    pub lifetimes: Vec<Lifetime>,
    /// The code of each arithmetic comparison, its operands included.
    pub comparisons: Vec<(Range<Address>, Comparison)>,
}

/// Control is structured and a slot is written once, so the code that may use it is one range.
pub(super) struct Lifetime {
    pub slot: FrameSlot,
    pub content: Content,
    pub first: Address,
    pub last: Address,
}

/// What a slot is for. All but a term are integers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Content {
    Term,
    /// The level that the clause's cuts return to.
    ClauseLevel,
    /// The level that a condition commits to.
    BranchLevel,
    /// The same, for a condition that has no else branch.
    OnceLevel,
    SiteMarker,
}

impl Code {
    #[inline(always)]
    pub fn operands(&self, span: Span) -> &[Operand] {
        &self.operands[span.start as usize..span.end as usize]
    }

    pub fn target(&mut self, callee: Callee) -> Target {
        let (index, _) = self.callees.insert_full(callee);
        self.addresses.resize(self.callees.len(), UNLINKED);
        Target(index as u32)
    }

    pub fn callee(&self, target: Target) -> Callee {
        self.callees[target.0 as usize]
    }

    /// The slots that hold a term in a frame whose clause will go on at `address`.
    pub fn live_slots(&self, address: Address) -> impl Iterator<Item = FrameSlot> {
        self.live_contents(address).map(|(slot, _)| slot)
    }

    pub fn live_contents(&self, address: Address) -> impl Iterator<Item = (FrameSlot, Content)> {
        let lifetimes = self.layout(address).into_iter().flat_map(|layout| &layout.lifetimes);
        lifetimes
            .filter(move |life| (life.first..=life.last).contains(&address))
            .map(|life| (life.slot, life.content))
    }

    /// Enough slots for the frame of the clause that will go on at `address`.
    pub fn frame_size(&self, address: Address) -> u32 {
        self.layout(address).map_or(0, |layout| layout.frame_size)
    }

    /// The comparison that an arithmetic instruction is part of, if it is no part of `is/2`.
    pub fn comparison_at(&self, address: Address) -> Option<Comparison> {
        let mut comparisons = self.layout(address)?.comparisons.iter();
        comparisons.find(|(addresses, _)| addresses.contains(&address)).map(|&(_, comparison)| comparison)
    }

    /// The number of the clause that has this address.
    pub(super) fn clause_at(&self, address: Address) -> Option<usize> {
        let number = self.layouts.partition_point(|layout| layout.addresses.end <= address);
        self.layouts.get(number)?.addresses.contains(&address).then_some(number)
    }

    fn layout(&self, address: Address) -> Option<&Layout> {
        self.clause_at(address).map(|number| &self.layouts[number])
    }

    /// Whether the program has changed in a way that the unit's analysis did not foresee.
    pub fn is_stale(&self, unit: UnitId) -> bool {
        self.units[unit.0].is_stale
    }

    pub(super) fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    pub(super) fn push(&mut self, instruction: Instruction) -> Address {
        self.instructions.push(instruction);
        self.here() - 1
    }

    pub(super) fn span(&mut self, operands: &[Operand]) -> Span {
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        Span { start, end: self.operands.len() as u32 }
    }

    pub(super) fn new_unit(&mut self) -> UnitId {
        self.units.push(Unit::default());
        UnitId(self.units.len() - 1)
    }

    /// Makes a unit safe to finish running: its calls no longer promise anything about their arguments.
    pub(super) fn retire(&mut self, unit: UnitId) {
        let Unit { calls, .. } =
            std::mem::replace(&mut self.units[unit.0], Unit { is_stale: true, ..Unit::default() });
        for (address, name) in calls {
            let by_name = self.target(name);
            if let Instruction::Call { target, .. }
            | Instruction::LastCall { target, .. }
            | Instruction::Execute { target, .. } = &mut self.instructions[address as usize]
            {
                *target = by_name;
            }
        }
    }
}

impl Default for Code {
    fn default() -> Code {
        Code {
            instructions: FIXED.to_vec(),
            addresses: Vec::new(),
            templates: Vec::new(),
            tables: Vec::new(),
            sites: Vec::new(),
            operands: Vec::new(),
            cases: Vec::new(),
            units: Vec::new(),
            layouts: Vec::new(),
            size: 0,
            sites_made: 0,
            callees: IndexSet::default(),
        }
    }
}
