//! The garbage collector: mark, then slide the marked cells down.
//!
//! Sliding keeps cells in order of age, which choice points and the standard order of variables rely on.
//! A query collects only above its barrier, so the cells that Rust code holds never move. An older cell
//! that points into the query has been bound or assigned since, and so is on the trail or remembered.
//!
//! No program can catch an interrupt, so one may end a collection once the cells that outlive the query are
//! in place: those that are frozen, and those that its cleanup handlers can reach. Unwinding drops the rest.
//! If those cells are too many to wait for, all go to a new heap, and until then the old one stays as it is.

use std::time::Instant;

use super::Machine;
use crate::compile::{Address, SOLVED};
use crate::term::{Cell, Error, Functor, Heap, Pace, Tag, Terms, abandonable, paced};

/// An interrupt can wait for so many cells to move.
const MOST_LASTING_CELLS: usize = if cfg!(test) { 1 << 10 } else { 1 << 24 };

/// A set of the indexes from `start` on.
struct Marks {
    start: usize,
    words: Vec<u64>,
}

/// Where the marked cells go.
struct Relocation {
    marks: Marks,
    /// For each word of marks, how many are set before it.
    counts: Vec<usize>,
    /// The cells below this stay where they are. After one collection, that is most of what lives long.
    settled: usize,
}

/// The cells outside the collected part of the heap that may point into it.
struct Roots {
    registers: usize,
    frames: Marks,
    /// The cells of the frame stack that unwinding reads. They are not among `frames`.
    handlers: Vec<usize>,
    /// Unwinding reads no cell of the heap from here on.
    lasting: usize,
    /// Indexes of the older part of the heap.
    older: Vec<usize>,
    /// Where the query's part of `overwritten` starts.
    overwritten: usize,
}

impl Machine {
    /// Collects the running query's garbage. The first `registers` registers are in use.
    pub(super) fn collect_garbage(&mut self, registers: usize) -> Result<(), Error> {
        self.collect(self.nesting.barrier, registers, (self.stacks.frame, self.stacks.continuation))
    }

    /// After a query has been undone, collects all that freezing has kept of it in vain.
    pub(super) fn collect_frozen(&mut self, barrier: usize) -> Result<(), Error> {
        self.collect(barrier, 0, (0, SOLVED))
    }

    fn collect(&mut self, barrier: usize, registers: usize, running: (usize, Address)) -> Result<(), Error> {
        let (started, before) = (Instant::now(), self.heap.top());
        let base = self.stacks.choices[barrier].heap as usize;
        self.tidy_trail(barrier);
        let roots = abandonable(|| self.roots(barrier, registers, running))?;

        let mut marks = Marks::new(base, self.heap.top());
        let (mut pending, mut pace) = (Vec::new(), Pace::default());
        abandonable(|| {
            let mut mark = |heap: &Heap, root| {
                pace.step();
                marks.mark_term(heap, root, &mut pending);
                root
            };
            roots.frames.each(0, |index| _ = mark(&self.heap, self.stacks.frames[index]));
            self.visit_roots(&roots, mark);
        })?;

        let relocation = Relocation::new(marks);
        let is_copied = relocation.index(roots.lasting.max(base)) - base > MOST_LASTING_CELLS;
        if is_copied {
            self.heap = abandonable(|| relocation.copy(&self.heap))?;
        }
        self.visit_roots(&roots, |_, root| relocation.cell(root));
        let is_kept = |index: usize| index < relocation.settled || relocation.marks.contains(index);
        self.filter_trail(barrier, |_, index| is_kept(index).then(|| relocation.index(index)));
        for choice in &mut self.stacks.choices[barrier..] {
            choice.heap = relocation.index(choice.heap as usize) as u32;
        }
        self.heap.frozen = relocation.index(self.heap.frozen);
        self.stacks.reset_boundary(&self.heap);
        abandonable(|| {
            if !is_copied {
                relocation.slide(&mut self.heap, roots.lasting);
            }
            let frames = &mut self.stacks.frames;
            roots.frames.each(0, |index| frames[index] = relocation.cell(frames[index]));
        })?;

        self.counters.collections += 1;
        self.counters.collected_bytes += ((before - self.heap.top()) * size_of::<Cell>()) as u64;
        self.counters.collection_time += started.elapsed();
        Ok(())
    }

    /// Drops the entries that cuts have made pointless, and all but the first for a cell between two
    /// choice points.
    fn tidy_trail(&mut self, barrier: usize) {
        let protected: Vec<usize> = self.stacks.choices[barrier..]
            .iter()
            .map(|choice| self.heap.frozen.max(choice.heap as usize))
            .collect();
        let can_repeat = !self.stacks.overwritten.is_empty();
        let mut seen = Marks::new(0, if can_repeat { self.heap.top() } else { 0 });
        let (mut present, mut indexes) = (0, Vec::new());
        let mut is_first = |segment: usize, index: usize| {
            if std::mem::replace(&mut present, segment) != segment {
                indexes.drain(..).for_each(|index| seen.remove(index));
            }
            let is_new = seen.insert(index);
            indexes.extend(is_new.then_some(index));
            is_new
        };
        self.filter_trail(barrier, |segment, index| {
            (index < protected[segment] && (!can_repeat || is_first(segment, index))).then_some(index)
        });
    }

    /// Rewrites the query's trail. `keep` is told which of the query's choice points an entry follows.
    fn filter_trail(&mut self, barrier: usize, mut keep: impl FnMut(usize, usize) -> Option<usize>) {
        let mut choices = std::mem::take(&mut self.stacks.choices);
        let own = &mut choices[barrier..];
        let (mut reached, mut kept) = (0, own[0].trail);
        self.stacks.rewrite_trail(kept as usize, |position, index| {
            while own.get(reached).is_some_and(|choice| choice.trail as usize <= position) {
                own[reached].trail = kept;
                reached += 1;
            }
            keep(reached - 1, index).inspect(|_| kept += 1)
        });
        own[reached..].iter_mut().for_each(|choice| choice.trail = kept);
        self.stacks.choices = choices;
    }

    fn roots(&mut self, barrier: usize, registers: usize, running: (usize, Address)) -> Roots {
        let (stacks, code) = (&self.stacks, &self.program.code);
        let bottom = stacks.choices[barrier];
        let mut frames = Marks::new(bottom.top as usize, stacks.top());
        let mut walked = Marks::new(bottom.top as usize, stacks.top() + 1);
        let choices = &stacks.choices[barrier + 1..];
        paced(choices).flat_map(|choice| choice.saved_range()).for_each(|index| _ = frames.insert(index));
        // Deep recursion returns to one address many times over.
        let (mut known_address, mut slots) = (SOLVED, Vec::new());
        let resumptions = paced(choices).map(|choice| (choice.frame as usize, choice.continuation));
        let mut pace = Pace::default();
        for (mut frame, mut address) in resumptions.chain([running]) {
            while address != SOLVED {
                pace.step();
                if std::mem::replace(&mut known_address, address) != address {
                    slots.clear();
                    slots.extend(code.live_slots(address));
                }
                slots.iter().for_each(|&slot| _ = frames.insert(frame - 2 - slot as usize));
                if !walked.insert(frame) {
                    break;
                }
                (frame, address) = stacks.caller(frame);
            }
        }

        let (base, trail) = (bottom.heap as usize, &stacks.trail[bottom.trail as usize..]);
        self.mutable.remembered.retain(|&index| index < base);
        let changed = paced(trail).map(|entry| entry.index()).chain(self.mutable.remembered.iter().copied());
        let mut older: Vec<usize> = changed.filter(|&index| index < base).collect();
        older.sort_unstable();
        older.dedup();
        let assignments = paced(trail).filter(|entry| entry.tag() == Tag::List).count();
        let (mut handlers, mut lasting) = (Vec::new(), self.heap.frozen);
        for choice in self.levels_with_handlers(barrier).map(|level| stacks.choices[level]) {
            handlers.extend(choice.saved_range().inspect(|&index| frames.remove(index)));
            lasting = lasting.max(choice.heap as usize);
        }
        Roots {
            registers,
            frames,
            handlers,
            lasting,
            older,
            overwritten: stacks.overwritten.len() - assignments,
        }
    }

    /// Replaces each root but those in `frames` by what `visit` returns for it.
    fn visit_roots(&mut self, roots: &Roots, mut visit: impl FnMut(&Heap, Cell) -> Cell) {
        let (heap, stacks) = (&mut self.heap, &mut self.stacks);
        roots.handlers.iter().for_each(|&index| stacks.frames[index] = visit(heap, stacks.frames[index]));
        roots.older.iter().for_each(|&index| heap[index] = visit(heap, heap[index]));
        let others = (self.registers.0[..roots.registers].iter_mut())
            .chain(&mut stacks.overwritten[roots.overwritten..])
            .chain(&mut stacks.woken)
            .chain(self.mutable.globals.values_mut());
        others.for_each(|root| *root = visit(heap, *root));
    }
}

impl Marks {
    fn new(start: usize, end: usize) -> Marks {
        Marks { start, words: vec![0; (end - start) / 64 + 1] }
    }

    /// Whether the index is new.
    #[inline]
    fn insert(&mut self, index: usize) -> bool {
        let (word, bit) = (&mut self.words[(index - self.start) / 64], 1 << ((index - self.start) % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    fn remove(&mut self, index: usize) {
        self.words[(index - self.start) / 64] &= !(1 << ((index - self.start) % 64));
    }

    fn contains(&self, index: usize) -> bool {
        self.words[(index - self.start) / 64] >> ((index - self.start) % 64) & 1 != 0
    }

    /// In rising order, with no checkpoint until the indexes below `needed` are visited.
    #[inline]
    fn each(&self, needed: usize, mut visit: impl FnMut(usize)) {
        let mut pace = Pace::default();
        for (first, mut word) in (self.start..).step_by(64).zip(self.words.iter().copied()) {
            if first >= needed {
                pace.step();
            }
            while word != 0 {
                visit(first + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }

    /// Marks all that a term can reach. A variable keeps just its own cell, not the compound around it.
    fn mark_term(&mut self, heap: &Heap, term: Cell, pending: &mut Vec<Cell>) {
        pending.extend(term.is_pointer().then_some(term));
        let mut pace = Pace::default();
        while let Some(cell) = pending.pop() {
            pace.step();
            let at = cell.index();
            let cells = match cell.tag() {
                _ if at < self.start => continue,
                Tag::Ref => at..at + 1,
                Tag::List | Tag::Attributed => at..at + 2,
                _ if !self.insert(at) => continue,
                Tag::Struct => at + 1..at + 1 + Functor::from_header(heap[at]).arity(),
                _ => {
                    paced(at + 1..=at + heap[at].raw_words()).for_each(|index| _ = self.insert(index));
                    continue;
                }
            };
            // The last argument waits longest, so a list needs no room here.
            for index in cells.rev() {
                if self.insert(index) && heap[index].is_pointer() {
                    pending.push(heap[index]);
                }
            }
        }
    }
}

impl Relocation {
    fn new(marks: Marks) -> Relocation {
        let running_total = |total: &mut usize, word: &u64| {
            Some(std::mem::replace(total, *total + word.count_ones() as usize))
        };
        let settled = marks.start + 64 * marks.words.iter().take_while(|&&word| word == u64::MAX).count();
        Relocation { settled, counts: marks.words.iter().scan(0, running_total).collect(), marks }
    }

    /// The new place of a marked cell, or of the first marked cell above an unmarked one.
    #[inline]
    fn index(&self, index: usize) -> usize {
        if index < self.settled {
            return index;
        }
        let offset = index - self.marks.start;
        let below = self.marks.words[offset / 64] & ((1 << (offset % 64)) - 1);
        self.marks.start + self.counts[offset / 64] + below.count_ones() as usize
    }

    #[inline]
    fn cell(&self, cell: Cell) -> Cell {
        if cell.is_pointer() { Cell::pointer(cell.tag(), self.index(cell.index())) } else { cell }
    }

    fn slide(&self, heap: &mut Heap, lasting: usize) {
        let (mut top, mut raw) = (self.marks.start, 0);
        self.marks.each(lasting, |index| {
            (heap[top], raw) = self.moved(heap[index], index, top, raw);
            top += 1;
        });
        heap.truncate(top);
    }

    fn copy(&self, heap: &Heap) -> Heap {
        let (mut copy, mut raw) = (Heap::default(), 0);
        copy.frozen = heap.frozen;
        copy.extend(paced(&heap.cells()[..self.marks.start]).copied());
        self.marks.each(0, |index| {
            let cell;
            (cell, raw) = self.moved(heap[index], index, copy.top(), raw);
            copy.push(cell);
        });
        copy
    }

    /// What a cell becomes on its way from one index to another. `raw` counts the words that are left of a box.
    #[inline(always)]
    fn moved(&self, cell: Cell, from: usize, to: usize, raw: usize) -> (Cell, usize) {
        match raw {
            1.. => (cell, raw - 1),
            // The tail of a list mostly points to the next cell, whose new place needs no counting.
            _ if cell == Cell::pointer(Tag::List, from + 1) => (Cell::pointer(Tag::List, to + 1), 0),
            _ => (self.cell(cell), cell.raw_words()),
        }
    }
}
