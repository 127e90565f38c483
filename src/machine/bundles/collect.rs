//! A site that ends the goal of `findall/3`. Nothing runs between its answers, so they are not
//! handed over one by one: each bundle of them goes into the list at once.

use super::Bundled;
use crate::bundle::Progress;
use crate::machine::{Machine, Outcome};

impl Machine {
    /// Runs the bundles to their end, and then fails as the goal of `findall/3` does.
    pub(super) fn collect_all(&mut self, special: usize, bundled: &mut Bundled) -> Outcome {
        // If the bag closes next, its last elements can be built where they will stay.
        let is_final = self.closes_bag_after(self.specials[special].level);
        let (start, mut end) = (self.heap.top(), None);
        loop {
            let (mut answers, first) = match bundled.current.take() {
                Some(current) => current,
                None => match self.next_bundle(special, bundled)? {
                    Progress::Answers(answers) => (answers, 0),
                    Progress::Finished => break,
                    Progress::Working | Progress::Stopped(_) => {
                        self.heap.truncate(start);
                        return Ok(self.replay(special, None));
                    }
                },
            };
            let numbers = first..answers.count();
            // A few at a time, since each may be large.
            let at_a_time = (CELLS_PER_CHECK / answers.most_cells_each()).max(1);
            for from in numbers.clone().step_by(at_a_time) {
                let some = from..numbers.end.min(from + at_a_time);
                if is_final {
                    end = Some(answers.append_copies(some, &mut self.heap));
                    self.reserve(self.heap.top() - start)?;
                } else {
                    self.marker(special).solutions += some.len() as u64;
                    self.extend_bag(|cells| answers.append_copies(some, cells))?;
                }
                self.poll()?;
            }
        }
        self.pop_special();
        if let Some(end) = end {
            self.end_bag_on_heap(start, end);
        }
        Ok(false)
    }
}

/// The stack limit and Ctrl-C are looked at after this many cells.
const CELLS_PER_CHECK: usize = 1 << 20;
