//! The rows of a table, found by some of their arguments.
//!
//! Rows with equal keys form a *group*. Keys from small ranges, such as numbered nodes or a few
//! atoms, are digits of an address in an array of groups. Any others are hashed.

use std::ops::Range;

use crate::bundle::lanes::kernels::{self, Operand};
use crate::bundle::lanes::{Array, Buffer, Lane, Mask, Size, Values, Word, with_word};
use crate::term::{Cell, checkpoint, heedful, paced};

/// An array of groups may have this many addresses, and as many for each row.
const ADDRESSES: [i64; 2] = [1 << 12, 8];
/// 2^64 divided by the golden ratio, as in Knuth's multiplicative hashing.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
const LONGEST_SORTED: usize = 1 << 18;
const NO_GROUP: i64 = -1;

pub struct Index {
    /// Sorted by group, and then in clause order.
    pub columns: Vec<Array>,
    /// Where each group's rows start, and where the last one's end.
    starts: Vec<u32>,
    finder: Finder,
}

enum Finder {
    Addressed { digits: Vec<Digit>, groups: Array },
    Hashed(Hashed),
}

/// The bits of the least and the greatest cell of a key, which has one tag.
struct Digit {
    least: i64,
    most: i64,
}

struct Hashed {
    /// Open addressing, at most a quarter full: a hash and its group.
    slots: Vec<(i64, i64)>,
    shift: u32,
    /// Four bits for each slot, set where the keys of a row fall. Unlike the slots, they stay in the cache.
    sieve: Buffer<i32>,
}

impl Index {
    /// `bound` has a bit for each column that is a key.
    pub(super) fn new(columns: &[Array], bound: u64) -> Index {
        let keys = columns.iter().enumerate().filter(|(at, _)| bound >> at & 1 == 1);
        let keys: Vec<_> = keys.map(|(_, column)| Values::Each(column.clone())).collect();
        let rows = columns[0].width();
        let digits: Option<Vec<Digit>> = heedful(&keys).map(|key| Digit::of(key, rows)).collect();
        let digits = digits.filter(|digits| capacity(digits) <= ADDRESSES[0] + ADDRESSES[1] * rows as i64);
        let addresses = digits.as_ref().map(|digits| addresses(digits, &keys));
        let code = |row| addresses.as_ref().map_or_else(|| hash(&keys, row), |addresses| addresses.at(row));
        let mut order: Vec<(i64, u32)> = paced(0..rows).map(|row| (code(row), row as u32)).collect();
        sort_in_pieces(&mut order);
        let (mut starts, mut codes) = (vec![0], Vec::new());
        for group in paced(order.chunk_by(|first, second| first.0 == second.0)) {
            starts.push(starts[codes.len()] + group.len() as u32);
            codes.push(group[0].0);
        }
        let finder = match digits {
            Some(digits) => {
                let groups = with_word!(Size::of(codes.len() as i64), W => {
                    Buffer::build(capacity(&digits) as usize, |groups| {
                        groups.fill(W::truncate(NO_GROUP));
                        (0..).zip(paced(codes)).for_each(|(group, code)| groups[code as usize] = W::truncate(group));
                    })
                    .into()
                });
                Finder::Addressed { digits, groups }
            }
            None => Finder::Hashed(Hashed::new(&codes, &keys)),
        };
        let order = Buffer::collect(order.iter().map(|&(_, row)| row));
        Index { columns: heedful(columns).map(|column| column.gather_far(&order)).collect(), starts, finder }
    }

    /// Keeps the lanes whose keys have a group, and returns the number of each one's.
    pub fn groups(&self, keys: &[Values], lanes: &mut Mask) -> Values {
        let found = match &self.finder {
            Finder::Addressed { digits, groups } => {
                digits.iter().zip(keys).for_each(|(digit, key)| digit.keep_within(key, lanes));
                match addresses(digits, keys) {
                    _ if lanes.is_empty() => Values::Same(NO_GROUP),
                    Values::Same(address) => Values::Same(groups.at(address as usize)),
                    Values::Each(Array::Short(addresses)) => {
                        Values::Each(groups.gather(&addresses.cast::<Lane>()))
                    }
                    Values::Each(addresses) => {
                        Values::Each(groups.gather_far(&addresses.words::<i32>().into_owned().cast()))
                    }
                }
            }
            Finder::Hashed(hashed) => hashed.groups(keys, lanes),
        };
        let operands = [(&found).into(), (&Values::Same(NO_GROUP)).into()];
        kernels::filter(lanes, found.size(), operands, |group, none| group != none);
        found
    }

    #[inline]
    pub fn rows(&self, group: i64) -> Range<i64> {
        self.starts[group as usize].into()..self.starts[group as usize + 1].into()
    }

    /// Whether each group is the one row of its number.
    pub fn is_unique(&self) -> bool {
        self.starts.len() == self.columns[0].width() + 1
    }

    /// Whether several keys are hashed together, so that a group may have rows with other keys.
    pub fn may_collide(&self, keys: usize) -> bool {
        keys > 1 && matches!(self.finder, Finder::Hashed(_))
    }
}

impl Digit {
    fn of(key: &Values, rows: usize) -> Option<Digit> {
        let cells = (0..rows).map(|row| key.at(row));
        let has_one_tag = cells.clone().all(|bits| (bits ^ key.at(0)) % Cell::UNIT == 0);
        has_one_tag.then_some(Digit { least: cells.clone().min()?, most: cells.max()? })
    }

    fn base(&self) -> i64 {
        (self.most.abs_diff(self.least) / Cell::UNIT as u64) as i64 + 1
    }

    fn keep_within(&self, key: &Values, lanes: &mut Mask) {
        let (least, most) = (Values::Same(self.least), Values::Same(self.most));
        let size = key.size().max(least.size()).max(most.size());
        let is_like = |key: i64, least: i64| (key ^ least) & (Cell::UNIT - 1) == 0;
        kernels::filter(lanes, size, [key.into(), (&least).into()], move |key, least| {
            (key >= least) & is_like(key, least)
        });
        kernels::filter(lanes, size, [key.into(), (&most).into()], |key, most| key <= most);
    }
}

impl Hashed {
    /// `hashes` has one entry for each group, and `keys` one lane for each row.
    fn new(hashes: &[i64], keys: &[Values]) -> Hashed {
        let size = (4 * hashes.len()).next_power_of_two();
        let sieve = Buffer::build((size / 8).max(64), |sieve| {
            sieve.fill(0);
            for &print in fingerprints(keys).iter().flat_map(|prints| paced(prints.iter())) {
                sieve[sieve_word(print) as usize % sieve.len()] |= sieve_bit(print);
            }
        });
        let mut hashed = Hashed {
            slots: paced(0..size).map(|_| (0, NO_GROUP)).collect(),
            shift: 64 - size.ilog2(),
            sieve,
        };
        for (&hash, group) in paced(hashes).zip(0..) {
            let slot = hashed.slot(hash);
            hashed.slots[slot] = (hash, group);
        }
        hashed
    }

    fn groups(&self, keys: &[Values], lanes: &mut Mask) -> Values {
        let group = |lane: usize| self.slots[self.slot(hash(keys, lane))].1;
        let Some(prints) = fingerprints(keys) else { return Values::Same(group(0)) };
        let words = kernels::gather_one_by_one(&self.sieve, &kernels::map(&prints, sieve_word));
        let hits =
            Values::Each(kernels::map_pairs(&words, &prints, |word, print| word & sieve_bit(print)).into());
        kernels::filter(lanes, Size::Medium, [(&hits).into(); 2], |hit, _| hit != 0);
        let groups = Buffer::build(prints.len(), |groups| {
            lanes.iter().for_each(|lane| groups[lane] = group(lane) as i32)
        });
        Values::Each(groups.into())
    }

    #[inline]
    fn slot(&self, hash: i64) -> usize {
        let mut at = ((hash as u64).wrapping_mul(MIXER) >> self.shift) as usize;
        while self.slots[at].0 != hash && self.slots[at].1 != NO_GROUP {
            at = (at + 1) & (self.slots.len() - 1);
        }
        at
    }
}

/// Halves are sorted apart until they are short enough for an interrupt to wait for.
fn sort_in_pieces(order: &mut [(i64, u32)]) {
    checkpoint();
    if order.len() <= LONGEST_SORTED {
        order.sort_unstable();
    } else if !order.is_sorted() {
        let (lower, _, higher) = order.select_nth_unstable(order.len() / 2);
        sort_in_pieces(lower);
        sort_in_pieces(higher);
    }
}

fn capacity(digits: &[Digit]) -> i64 {
    digits.iter().map(Digit::base).fold(1, i64::saturating_mul)
}

fn addresses(digits: &[Digit], keys: &[Values]) -> Values {
    let size = Size::of(Cell::UNIT * capacity(digits));
    digits.iter().zip(keys).fold(Values::Same(0), |address, (digit, key)| {
        let (operands, base) =
            ([(&address).into(), Operand { values: key, offset: digit.least.wrapping_neg() }], digit.base());
        kernels::combine(size, operands, move |address, key| {
            address.wrapping_mul(base).wrapping_add(key >> Cell::UNIT.ilog2())
        })
    })
}

/// One number for a lane's keys. A single key is its own number, so only several can collide.
#[inline]
fn hash(keys: &[Values], lane: usize) -> i64 {
    keys.iter().fold(0, |hash: i64, key| hash.wrapping_mul(MIXER as i64).rotate_left(29) ^ key.at(lane))
}

/// A weaker hash that kernels can compute, unless all lanes have the same keys.
fn fingerprints(keys: &[Values]) -> Option<Buffer<i32>> {
    let mix = |print: i64, key: i64| {
        let product = (print as u32 ^ key as u32).wrapping_mul((MIXER >> 32) as u32);
        i64::from((product ^ product >> 15) as i32)
    };
    let add =
        |prints: Values, key: &Values| kernels::combine(Size::Medium, [(&prints).into(), key.into()], mix);
    match keys.iter().fold(Values::Same(0), add) {
        Values::Each(prints) => Some(prints.words().into_owned()),
        Values::Same(_) => None,
    }
}

#[inline(always)]
fn sieve_word(print: i32) -> u32 {
    print as u32 / i32::BITS
}

#[inline(always)]
fn sieve_bit(print: i32) -> i32 {
    1 << (print as u32 % i32::BITS)
}
