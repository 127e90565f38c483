//! Handing a search back to the one-path machine.
//!
//! It runs the site again from its start and skips the solutions that were used. That leaves it with
//! exactly the choice points of the last one. If the caller has changed the program meanwhile, or a
//! term of the input with `nb_setarg/3`, the old ones are put back while it skips.

use super::{Bundled, Marker, State};
use crate::bundle::Program;
use crate::database::{Definition, PredicateId, Space, StoreId};
use crate::machine::Machine;
use crate::term::{Cell, Functor, Heap, Tag, Terms, atom};

/// What is put back while solutions are skipped.
#[derive(Default)]
pub struct Exchanged {
    /// The present definitions.
    predicates: Vec<(PredicateId, Definition, StoreId)>,
    /// The positions in the input whose present values are among the marker's terms.
    arguments: Vec<usize>,
}

/// Makes the marker's terms: one compound that holds the input's origins, and then what each
/// argument of the input is now. The collector keeps both up to date.
pub fn keep(heap: &mut Heap, origins: &[Cell]) -> Cell {
    let size = origins.len() + origins.last().map_or(0, |&last| heap.arguments(last).len() + 1);
    let terms = heap.open(Functor::new(atom!("$input"), 2 * size + 1));
    let start = heap.top();
    heap.extend(origins.iter().copied().chain(std::iter::repeat(Cell::NIL)).take(2 * size + 1));
    for (position, index) in arguments(heap, terms).collect::<Vec<_>>() {
        heap[start + size + position] = heap[index];
    }
    terms
}

/// Where the origins lie on the heap.
pub fn origins(terms: Cell) -> usize {
    terms.index() + 1
}

/// Where the values that the input's arguments had lie on the heap.
fn first_values(heap: &Heap, terms: Cell) -> usize {
    origins(terms) + heap.arguments(terms).len() / 2
}

/// For each argument of each compound of the input, its position there and its index on the heap.
fn arguments(heap: &Heap, terms: Cell) -> impl Iterator<Item = (usize, usize)> {
    let origins = &heap.cells()[origins(terms)..first_values(heap, terms)];
    origins.iter().enumerate().filter(|(_, origin)| origin.is_compound()).flat_map(|(position, &origin)| {
        let skip = usize::from(origin.tag() == Tag::Struct);
        (skip..skip + heap.arguments(origin).len())
            .map(move |offset| (position + offset, origin.index() + offset))
    })
}

/// Checking a larger input after each solution would cost more than bundles gain.
const LARGEST_CHECKED_INPUT: usize = 1 << 9;

impl Machine {
    /// Whether the changes since the run was last checked are none of its business.
    pub(super) fn is_still_right(&mut self, special: usize, bundled: &mut Bundled) -> bool {
        let (since, [terms, _]) = (self.marker(special).since, self.saved_by_marker(special));
        let (generation, assignments) = std::mem::replace(&mut bundled.checked, self.changes());
        let source = self.bundles.source(&mut self.database, &mut self.analysis);
        debug_assert!(since.0 <= generation);
        bundled.run.program().is_current(&source, generation)
            && (assignments == bundled.checked.1
                || self.heap.arguments(terms).len() < 2 * LARGEST_CHECKED_INPUT
                    && self.changed_arguments(terms).is_empty())
    }

    /// Starts the site again. `stale` is the program of a run that a change has overtaken.
    pub(super) fn replay(&mut self, special: usize, stale: Option<&Program>) -> bool {
        let (marker, [terms, _]) =
            (Marker { state: State::Busy, ..*self.marker(special) }, self.saved_by_marker(special));
        let mut exchanged = Exchanged::default();
        if let Some(program) = stale.filter(|_| marker.solutions > 0) {
            let database = &self.database;
            // Libraries that were loaded meanwhile stay.
            let changed = database.predicates().filter(|&(id, predicate)| {
                let is_program =
                    predicate.space == Space::User && predicate.definition != Definition::Dynamic;
                predicate.changed_at > marker.since.0 && (is_program || program.reads(id))
            });
            let changed: Vec<PredicateId> = changed.map(|(id, _)| id).collect();
            exchanged.predicates = changed
                .into_iter()
                .map(|id| self.database.turn_back(id, marker.since.0, program.reads(id)))
                .collect();
            exchanged.arguments = self.changed_arguments(terms);
            self.exchange_arguments(terms, &exchanged.arguments);
            self.keep_up();
        }
        self.pop_special();
        self.stacks.next = self.program.code.sites[marker.site].start;
        let state = State::Replaying { skip: marker.solutions, exchanged };
        self.push_marker(Marker { state, ..marker }, terms);
        true
    }

    /// Puts the present back, if a replay had exchanged it.
    pub(super) fn end_replay(&mut self, special: usize) {
        let State::Replaying { exchanged, .. } = &mut self.marker(special).state else { return };
        let Exchanged { predicates, arguments } = std::mem::take(exchanged);
        for (id, definition, store) in predicates {
            self.database.replace(id, definition, store);
        }
        if !arguments.is_empty() {
            self.exchange_arguments(self.saved_by_marker(special)[0], &arguments);
        }
        self.keep_up();
    }

    fn changed_arguments(&self, terms: Cell) -> Vec<usize> {
        let (heap, values) = (&self.heap, first_values(&self.heap, terms));
        let has_changed = |&(position, index): &(usize, usize)| {
            heap.deref(heap[index]) != heap.deref(heap[values + position])
        };
        arguments(heap, terms).filter(has_changed).map(|(position, _)| position).collect()
    }

    /// `positions` is sorted.
    fn exchange_arguments(&mut self, terms: Cell, positions: &[usize]) {
        let values = first_values(&self.heap, terms);
        let places: Vec<_> = arguments(&self.heap, terms)
            .filter(|(position, _)| positions.binary_search(position).is_ok())
            .collect();
        for (position, index) in places {
            let (present, other) = (self.heap[index], self.heap[values + position]);
            self.assign_lastingly(index, other);
            self.assign_lastingly(values + position, present);
        }
    }
}
