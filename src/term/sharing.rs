//! Copying only the parts of a term that have variables.

use smallvec::{SmallVec, smallvec};

use super::{Cell, Heap, Pace, PlaceMap, Terms};

impl Heap {
    /// A copy with fresh plain variables. `None` for a term that is cyclic or heavily shared, which gives
    /// itself away by having more parts than the heap has cells.
    pub fn copy_sharing_ground_parts(&mut self, term: Cell) -> Option<Cell> {
        let (start, mut fresh, mut pace) = (self.top(), PlaceMap::<Cell>::default(), Pace::default());
        // Each compound that is being copied, with where the copies of its arguments start in `done`.
        let mut open: SmallVec<[(Cell, usize); 16]> = smallvec![];
        let mut done: SmallVec<[Cell; 32]> = smallvec![];
        let mut next = self.deref(term);
        for _ in 0..=start {
            pace.step();
            if next.is_compound() {
                open.push((next, done.len()));
            } else {
                done.push(if next.is_var() {
                    *fresh.entry(next).or_insert_with(|| self.variable())
                } else {
                    next
                });
            }
            loop {
                let Some(&(compound, first)) = open.last() else { return done.pop() };
                if let Some(&argument) = self.arguments(compound).get(done.len() - first) {
                    next = self.deref(argument);
                    break;
                }
                let rebuilt = self.with_arguments(compound, &done[first..]);
                open.pop();
                done.truncate(first);
                done.push(rebuilt);
            }
        }
        self.truncate(start);
        None
    }

    /// The compound itself if it has these arguments already.
    fn with_arguments(&mut self, compound: Cell, arguments: &[Cell]) -> Cell {
        let is_same =
            self.arguments(compound).iter().zip(arguments).all(|(&old, &new)| self.deref(old) == new);
        match self.callable(compound) {
            Some((functor, _)) if !is_same => self.compound(functor.name(), arguments),
            _ => compound,
        }
    }
}
