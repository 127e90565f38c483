//! The names of a clause's variables. The database does not keep them, so the source is read again.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::Source;
use crate::database::Clause;
use crate::syntax::{Reader, Syntax};
use crate::term::{Atom, Cell, Heap, Terms, term_variables};

/// The files that were looked at so far.
#[derive(Default)]
pub struct SourceNames(FxHashMap<Atom, Option<Source>>);

impl SourceNames {
    /// Empty if the clause has no source, or no longer looks like it, as after a term expansion or an edit.
    pub fn of(&mut self, clause: &Clause, syntax: &Syntax) -> Vec<(Cell, Atom)> {
        self.find(clause, syntax).unwrap_or_default()
    }

    fn find(&mut self, clause: &Clause, syntax: &Syntax) -> Option<Vec<(Cell, Atom)>> {
        let stored = term_variables(&clause.term, clause.term.root());
        let place = clause.place.filter(|_| !stored.is_empty())?;
        let source = self.0.entry(place.file).or_insert_with(|| {
            // A pipe would not give its text a second time.
            let name = place.file.text();
            Some(Path::new(&*name)).filter(|path| path.is_file()).and_then(|path| Source::read(path).ok())
        });
        let mut heap = Heap::default();
        let read = Reader::new(source.as_ref()?.text_from(place)?).read(syntax, &mut heap).ok()??;
        let written = term_variables(&heap, read.term);
        let is_same = heap.callable(heap.clause_head(read.term))?.0.plain()
            == clause.term.callable(clause.parts().0)?.0.plain();
        let counterparts: FxHashMap<Cell, Cell> =
            written.iter().copied().zip(stored.iter().copied()).collect();
        let names = read
            .variables
            .iter()
            .filter_map(|it| Some((*counterparts.get(&it.cell)?, Atom::new(&it.name.to_string()))));
        (is_same && written.len() == stored.len()).then(|| names.collect())
    }
}
