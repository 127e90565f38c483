//! Frames, choice points and the trail.
//!
//! A frame is known by the index just above it. Under that index lies a header with the caller's frame
//! and continuation, and under the header the slots. A choice point keeps its arguments on the same
//! stack, and so protects every frame that it can return to.

use std::ops::{Index, IndexMut};

use crate::compile::{Address, FrameSlot, RESUME, Register};
use crate::term::{Cell, Heap, Tag};

/// The frame stack grows by this many cells at a time, so that unused memory is never touched.
const FRAME_GROWTH: usize = 1 << 12;
const REGISTERS: usize = 1 << Register::BITS;

#[derive(Default)]
pub struct Stacks {
    /// The next instruction, while the inner loop is not running.
    pub next: Address,
    /// Where the current clause returns to, until it has a frame.
    pub continuation: Address,
    pub frame: usize,
    pub frames: Vec<Cell>,
    pub choices: Vec<Choice>,
    /// Variables to unbind. A cell tagged `List` stands for an assignment, whose old value is in
    /// `overwritten`.
    pub trail: Vec<Cell>,
    pub overwritten: Vec<Cell>,
    /// Changes to the heap below this are trailed.
    pub boundary: usize,
    /// The length of the trail when the current guard began to bind.
    pub mark: usize,
    /// Cutting to a lower level than this drops a special choice point.
    pub special_level: usize,
    /// The calls left until the next poll.
    pub countdown: i32,
    /// The next call collects garbage if the heap is higher.
    pub heap_limit: usize,
    pub woken: Vec<Cell>,
    /// The arguments that a unification has yet to visit: two indexes and a count.
    pub unvisited: Vec<(usize, usize, usize)>,
}

/// The stack limit keeps all of these within 32 bits.
#[derive(Clone, Copy)]
pub struct Choice {
    pub alternative: Address,
    /// It also tells which slots of `frame` are live.
    pub continuation: Address,
    pub frame: u32,
    /// The saved arguments end here.
    pub top: u32,
    pub saved: u32,
    pub heap: u32,
    pub trail: u32,
}

/// There is one for every value of [`Register`], so indexing needs no check.
pub struct Registers(pub Box<[Cell; REGISTERS]>);

impl Stacks {
    #[inline(always)]
    pub fn slot_index(&self, slot: FrameSlot) -> usize {
        self.frame.wrapping_sub(2 + slot as usize)
    }

    #[inline(always)]
    pub fn slot(&self, slot: FrameSlot) -> Cell {
        self.frames[self.slot_index(slot)]
    }

    pub fn slot_of(&self, frame: usize, slot: FrameSlot) -> Cell {
        self.frames[frame - 2 - slot as usize]
    }

    #[inline(always)]
    pub fn set_slot(&mut self, slot: FrameSlot, value: Cell) {
        let index = self.slot_index(slot);
        self.frames[index] = value;
    }

    #[inline(always)]
    pub fn allocate(&mut self, size: u32) {
        let frame = self.claim(size as usize + 1);
        self.set_caller(frame, self.frame, self.continuation);
        self.frame = frame;
    }

    #[inline(always)]
    pub fn set_caller(&mut self, frame: usize, caller: usize, address: Address) {
        self.frames[frame - 1] = Cell::from_bits((caller as u64) << 32 | u64::from(address));
    }

    #[inline(always)]
    pub fn deallocate(&mut self) {
        (self.frame, self.continuation) = self.caller(self.frame);
    }

    /// The frame and the address that a frame returns to.
    #[inline(always)]
    pub fn caller(&self, frame: usize) -> (usize, Address) {
        let header = self.frames[frame.wrapping_sub(1)].bits();
        ((header >> 32) as usize, header as Address)
    }

    #[inline(always)]
    pub fn top(&self) -> usize {
        self.frame.max(self.choices.last().map_or(0, |choice| choice.top as usize))
    }

    /// The number of choice points, as a cut takes it.
    #[inline(always)]
    pub fn level(&self) -> Cell {
        Cell::int(self.choices.len() as i64)
    }

    #[inline(always)]
    pub fn push_choice(&mut self, heap: &Heap, alternative: Address, arguments: &[Cell]) {
        self.boundary = heap.top();
        self.push_marked_choice(self.trail.len(), alternative, arguments);
    }

    /// Pushes a choice point as of the time when the boundary was last set.
    #[inline(always)]
    pub fn push_marked_choice(&mut self, trail: usize, alternative: Address, arguments: &[Cell]) {
        let top = self.claim(arguments.len());
        copy_few(arguments, &mut self.frames[top - arguments.len()..top]);
        self.choices.push(Choice {
            alternative,
            continuation: self.continuation,
            frame: self.frame as u32,
            top: top as u32,
            saved: arguments.len() as u32,
            heap: self.boundary as u32,
            trail: trail as u32,
        });
    }

    /// Returns to the newest choice point, and pops it unless it is special.
    #[inline(always)]
    pub fn backtrack(&mut self, heap: &mut Heap, registers: &mut RegisterFile) -> Address {
        let choice = *self.choices.last().expect("a query's barrier is never backtracked over");
        self.undo(heap, choice.trail as usize);
        heap.truncate(choice.heap as usize);
        (self.frame, self.continuation) = (choice.frame as usize, choice.continuation);
        copy_few(&self.frames[choice.saved_range()], registers);
        if choice.alternative != RESUME {
            self.choices.pop();
        }
        self.reset_boundary(heap);
        choice.alternative
    }

    /// Drops choice points, none of them special.
    #[inline(always)]
    pub fn cut(&mut self, heap: &Heap, level: usize) {
        self.choices.truncate(level);
        self.reset_boundary(heap);
    }

    #[inline(always)]
    pub fn reset_boundary(&mut self, heap: &Heap) {
        self.boundary = heap.frozen.max(self.choices.last().map_or(0, |choice| choice.heap as usize));
    }

    #[inline(always)]
    pub fn bind(&mut self, heap: &mut Heap, variable: Cell, value: Cell) {
        heap[variable.index()] = value;
        if variable.tag() == Tag::Attributed {
            self.wake(variable);
        } else if variable.index() < self.boundary {
            self.trail.push(variable);
        }
    }

    pub fn assign(&mut self, heap: &mut Heap, index: usize, value: Cell) {
        let old = std::mem::replace(&mut heap[index], value);
        if index < self.boundary {
            self.trail.push(Cell::pointer(Tag::List, index));
            self.overwritten.push(old);
        }
    }

    /// Undoes the changes since the trail had this length.
    #[inline(always)]
    pub fn undo(&mut self, heap: &mut Heap, length: usize) {
        while self.trail.len() > length
            && let Some(entry) = self.trail.pop()
        {
            heap[entry.index()] = if entry.tag() == Tag::Ref { entry } else { self.old_value(entry) };
        }
    }

    /// Filters and rewrites the trail from `start` on. `keep` is told each entry's position and heap
    /// index, and returns the new index.
    pub fn rewrite_trail(&mut self, start: usize, mut keep: impl FnMut(usize, usize) -> Option<usize>) {
        let is_assignment = |entry: Cell| entry.tag() == Tag::List;
        let newest = self.trail[start..].iter().rev().filter(|&&entry| is_assignment(entry));
        let assignments = newest.take(self.overwritten.len()).count();
        let mut old_values = self.overwritten.split_off(self.overwritten.len() - assignments).into_iter();
        let mut kept = start;
        for position in start..self.trail.len() {
            let entry = self.trail[position];
            let old_value = is_assignment(entry).then(|| old_values.next()).flatten();
            if let Some(index) = keep(position, entry.index()) {
                self.trail[kept] = Cell::pointer(entry.tag(), index);
                self.overwritten.extend(old_value);
                kept += 1;
            }
        }
        self.trail.truncate(kept);
    }

    #[inline(always)]
    fn claim(&mut self, cells: usize) -> usize {
        let top = self.top() + cells;
        if top > self.frames.len() {
            self.grow(top);
        }
        top
    }

    #[cold]
    fn grow(&mut self, top: usize) {
        self.frames.resize(top + FRAME_GROWTH, Cell::default());
    }

    #[cold]
    fn wake(&mut self, variable: Cell) {
        self.trail.push(variable);
        self.woken.push(variable);
    }

    #[inline(never)]
    fn old_value(&mut self, entry: Cell) -> Cell {
        if entry.tag() == Tag::List {
            return self.overwritten.pop().expect("each assignment has its old value");
        }
        self.woken.pop_if(|woken| *woken == entry);
        entry
    }
}

impl Choice {
    #[inline(always)]
    pub fn saved_range(&self) -> std::ops::Range<usize> {
        (self.top - self.saved) as usize..self.top as usize
    }
}

/// For so few cells a call of `memcpy`, which a plain loop would become, costs more than the copy.
#[inline(always)]
fn copy_few(from: &[Cell], to: &mut [Cell]) {
    fn ends<const N: usize>(from: &[Cell], to: &mut [Cell]) {
        to[..N].copy_from_slice(&from[..N]);
        to[from.len() - N..].copy_from_slice(&from[from.len() - N..]);
    }
    let to = &mut to[..from.len()];
    match from.len() {
        0 => {}
        1 => to[0] = from[0],
        2..=4 => ends::<2>(from, to),
        5..=8 => ends::<4>(from, to),
        _ => to.copy_from_slice(from),
    }
}

impl Default for Registers {
    fn default() -> Registers {
        Registers(
            bytemuck::cast_vec(vec![0u64; REGISTERS]).try_into().expect("the length is that of the array"),
        )
    }
}

impl Index<Register> for Registers {
    type Output = Cell;

    fn index(&self, register: Register) -> &Cell {
        &self.0[usize::from(register)]
    }
}

impl IndexMut<Register> for Registers {
    fn index_mut(&mut self, register: Register) -> &mut Cell {
        &mut self.0[usize::from(register)]
    }
}

pub type RegisterFile = [Cell; REGISTERS];
