//! Sorting a list of small integers and atoms, in all the active lanes at once.
//!
//! A sorting network makes the same comparisons whatever the values are, so each is two kernels. This
//! one is Batcher's merge exchange, after Knuth, *The Art of Computer Programming*, section 5.2.2.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::evaluate::Integers;
use super::{Bundle, Stop, is_atomic};
use crate::arithmetic::Binary;
use crate::bundle::Obstacle;
use crate::bundle::lanes::{Array, Bounds, Buffer, Values};
use crate::term::{Cell, Tag};

/// For a longer list the network makes far more comparisons than one path would.
const LONGEST: usize = 1 << 10;

impl Bundle {
    /// `msort/2`, or `sort/2` if it `drops_duplicates`.
    pub(super) fn sort(&mut self, list: Cell, sorted: Cell, drops_duplicates: bool) -> Result<(), Stop> {
        let elements = self.elements(list, LONGEST)?;
        let elements =
            elements.into_iter().map(|element| self.resolve(element)).collect::<Result<Vec<_>, _>>()?;
        self.check_partial_list(sorted)?;
        if !elements.iter().all(|&element| is_atomic(element)) {
            return Err(Obstacle::Mode.into());
        }
        let are_integers = elements.iter().all(|&element| self.columns.bounds(element).is_some());
        let (keys, mut ranked) = if are_integers { (elements, Vec::new()) } else { self.ranks(&elements)? };
        let mut keys = keys.into_iter().map(|key| self.integers(key)).collect::<Result<Vec<_>, _>>()?;
        for (first, second) in network(keys.len()) {
            let pair = (&keys[first], &keys[second]);
            (keys[first], keys[second]) =
                (self.binary(Binary::Min, pair.0, pair.1)?, self.binary(Binary::Max, pair.0, pair.1)?);
        }
        let mut rest = Cell::NIL;
        for (at, key) in keys.iter().enumerate().rev() {
            let mut element = self.integer_term(key.clone());
            if !are_integers {
                element = self.pick(element, &mut ranked);
            }
            let longer = self.heap.partial_list([element], rest);
            rest = match keys.get(at + 1).filter(|_| drops_duplicates) {
                Some(next) => {
                    let step = self.binary(Binary::Subtract, next, key)?;
                    let differs = self.binary(Binary::Min, &step, &Integers::constant(1))?;
                    let differs = self.integer_term(differs);
                    self.pick(differs, &mut [rest, longer])
                }
                None => longer,
            };
        }
        Ok(self.unify(sorted, rest)?)
    }

    /// The distinct values of some columns in the standard order, and for each column its ranks there.
    fn ranks(&mut self, columns: &[Cell]) -> Result<(Vec<Cell>, Vec<Cell>), Obstacle> {
        let columns: Vec<Values> = columns.iter().map(|&column| self.values(column)).collect();
        let mut ranked = IndexSet::<Cell, FxBuildHasher>::default();
        for values in &columns {
            ranked.extend(self.active.iter().map(|lane| values.cell_at(lane)));
        }
        if ranked.iter().any(|cell| cell.tag() == Tag::Boxed) {
            return Err(Obstacle::Mode);
        }
        ranked.sort_by_cached_key(|cell| (cell.as_atom().map(|atom| atom.text().to_string()), cell.as_int()));
        let is_tied = |(&first, &second)| self.order_outermost(first, second).is_none();
        if ranked.iter().zip(ranked.iter().skip(1)).any(is_tied) {
            return Err(Obstacle::Mode);
        }
        let bounds = Bounds { least: 0, most: ranked.len() as i64 - 1 };
        let ranks = columns.iter().map(|values| {
            let rank = |lane| {
                Cell::int(ranked.get_index_of(&values.cell_at(lane)).unwrap_or(0) as i64).bits() as i32
            };
            let ranks = Buffer::build(self.width(), |ranks| {
                self.active.iter().for_each(|lane| ranks[lane] = rank(lane))
            });
            self.columns.computed(self.generation, Values::Each(Array::Medium(ranks)), Some(bounds))
        });
        Ok((ranks.collect(), ranked.into_iter().collect()))
    }
}

/// The pairs of positions to put in order, one after the other.
fn network(length: usize) -> Vec<(usize, usize)> {
    let halvings =
        |from: usize| std::iter::successors(Some(from), |&bit| Some(bit / 2)).take_while(|&bit| bit > 0);
    let (top, mut pairs) = (length.next_power_of_two() / 2, Vec::new());
    for bit in halvings(top) {
        let merges = halvings(top).take_while(|&higher| higher > bit).map(|higher| (higher - bit, bit));
        for (distance, side) in std::iter::once((bit, 0)).chain(merges) {
            pairs.extend((0..length - distance).filter(|at| at & bit == side).map(|at| (at, at + distance)));
        }
    }
    pairs
}

#[cfg(test)]
mod tests {
    /// A network that sorts all lists of zeros and ones sorts all lists.
    #[test]
    fn the_network_sorts() {
        for length in 0..=13 {
            let pairs = super::network(length);
            for bits in 0..1u32 << length {
                let mut list: Vec<u32> = (0..length).map(|at| bits >> at & 1).collect();
                for &(first, second) in &pairs {
                    if list[first] > list[second] {
                        list.swap(first, second);
                    }
                }
                assert!(list.is_sorted(), "{bits:b} in {length} places");
            }
        }
    }
}
