//! Looking a large term over before it is written, in time that does not depend on its sharing.

use indexmap::IndexSet;

use crate::term::{Cell, Pace, Terms};

/// Marks for compounds. One that is finished has its number of parts, which is at least two.
const UNSEEN: u32 = 0;
const ON_PATH: u32 = 1;

pub(super) struct Survey {
    /// The compounds at which a depth-first walk meets itself. Every cycle has one.
    pub recurring: IndexSet<Cell>,
    /// How many subterms there are if a shared one counts each time, and a recurring one as one.
    pub parts: usize,
}

impl Survey {
    /// `root` is a dereferenced compound.
    pub fn of(cells: &[Cell], root: Cell) -> Survey {
        let mut marks = vec![UNSEEN; cells.len()];
        let mut recurring = IndexSet::new();
        let mut path = vec![(root, 0)];
        marks[root.index()] = ON_PATH;
        let mut pace = Pace::default();
        while let Some((compound, visited)) = path.last_mut() {
            pace.step();
            let arguments = cells.arguments(*compound);
            let Some(next) = arguments.get(*visited).map(|&next| cells.deref(next)) else {
                let parts = |part: Cell| {
                    if part.is_compound() && !recurring.contains(&part) { marks[part.index()] } else { 1 }
                };
                marks[compound.index()] =
                    arguments.iter().map(|&part| parts(cells.deref(part))).fold(1, u32::saturating_add);
                path.pop();
                continue;
            };
            *visited += 1;
            if next.is_compound() && marks[next.index()] == UNSEEN {
                marks[next.index()] = ON_PATH;
                path.push((next, 0));
            } else if next.is_compound() && marks[next.index()] == ON_PATH {
                recurring.insert(next);
            }
        }
        Survey { recurring, parts: marks[root.index()] as usize }
    }
}
