//! Unification. It ends on cyclic terms, and never recurses.

use super::stacks::Stacks;
use crate::term::{Cell, Functor, Heap, Revisits, Tag, Terms};

/// Nearly every unification ends within this many compounds, before anything is recorded.
const UNRECORDED_COMPOUNDS: usize = 1 << 10;

impl Stacks {
    #[inline(always)]
    pub fn unify(&mut self, heap: &mut Heap, left: Cell, right: Cell) -> bool {
        let (left, right) = (heap.deref(left), heap.deref(right));
        match self.unify_leaves(heap, left, right) {
            Some(unified) => unified,
            None => self.unify_pointers(heap, left, right),
        }
    }

    /// Whether the terms unify, without binding anything.
    pub fn can_unify(&mut self, heap: &mut Heap, left: Cell, right: Cell) -> bool {
        let (boundary, trail) = (std::mem::replace(&mut self.boundary, usize::MAX), self.trail.len());
        let unified = self.unify(heap, left, right);
        self.undo(heap, trail);
        self.boundary = boundary;
        unified
    }

    /// `None` for two different compounds or boxes of one tag.
    #[inline(always)]
    fn unify_leaves(&mut self, heap: &mut Heap, left: Cell, right: Cell) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        // A plain variable is bound before an attributed one, and a younger before an older.
        let readiness = |variable: Cell| (variable.tag() == Tag::Ref, variable.index());
        let (variable, value) = match (left.is_var(), right.is_var()) {
            (false, false) => return (left.tag() != right.tag() || !left.is_pointer()).then_some(false),
            (true, true) if readiness(left) < readiness(right) => (right, left),
            (true, _) => (left, right),
            (false, true) => (right, left),
        };
        self.bind(heap, variable, value);
        Some(true)
    }

    #[inline(never)]
    fn unify_pointers(&mut self, heap: &mut Heap, left: Cell, right: Cell) -> bool {
        let mut compounds = 0;
        let mut revisits: Option<Box<Revisits>> = None;
        let Some((mut lefts, mut rights, mut count)) = children(heap, left, right) else { return false };
        self.unvisited.clear();
        loop {
            if count == 0 {
                let Some(outer) = self.unvisited.pop() else { return true };
                (lefts, rights, count) = outer;
            }
            let (left, right) = (heap.deref(heap[lefts]), heap.deref(heap[rights]));
            (lefts, rights, count) = (lefts + 1, rights + 1, count - 1);
            match self.unify_leaves(heap, left, right) {
                Some(true) => continue,
                Some(false) => return false,
                None => compounds += 1,
            }
            if compounds > UNRECORDED_COMPOUNDS && revisits.get_or_insert_default().seen(left, right) {
                continue;
            }
            let Some(inner) = children(heap, left, right) else { return false };
            if count > 0 {
                self.unvisited.push((lefts, rights, count));
            }
            (lefts, rights, count) = inner;
        }
    }
}

/// Where the arguments of two terms of one tag start and how many they are, unless the terms clash.
#[inline(always)]
fn children(heap: &Heap, left: Cell, right: Cell) -> Option<(usize, usize, usize)> {
    let (lefts, rights) = (left.index(), right.index());
    match left.tag() {
        Tag::List => Some((lefts, rights, 2)),
        Tag::Struct => (heap[lefts] == heap[rights])
            .then(|| (lefts + 1, rights + 1, Functor::from_header(heap[lefts]).arity())),
        _ => (heap.box_cells(left) == heap.box_cells(right)).then_some((0, 0, 0)),
    }
}
