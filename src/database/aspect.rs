//! What an index looks at in a head. Heads that differ in it do not unify.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::{SmallVec, smallvec};

use crate::term::{Cell, Terms};

/// A combination looks at so many arguments of a head, and of each of those.
const MOST_COMBINED: usize = u8::BITS as usize;
/// A term is known by so many of its subterms, the outermost first. It also ends the walk of a cyclic one.
const MOST_SUBTERMS: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aspect {
    /// The name and arity of one argument, or the constant that it is.
    Principal(usize),
    /// For where no one of those tells the clauses apart, as in `cell(3, 4, _)` or `seen(p(3, 4))`.
    Combined([Part; MOST_COMBINED]),
}

/// How much of an argument is in a combination.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Nothing,
    Whole,
    /// Its name and arity, and the whole of each argument whose bit is set.
    Inner(u8),
}

impl Aspect {
    /// All that a goal has bound, if that is more than a [`Aspect::Principal`] covers.
    pub fn combining(terms: &impl Terms, arguments: &[Cell]) -> Option<Aspect> {
        let is_whole = |&term: &Cell| hash_whole(terms, term, &mut FxHasher::default()).is_some();
        let (mut parts, mut details) = ([Part::Nothing; MOST_COMBINED], 0);
        for (part, argument) in parts.iter_mut().zip(arguments) {
            let inner = terms.arguments(*argument);
            if is_whole(argument) {
                (*part, details) = (Part::Whole, details + 1 + inner.len());
            } else if !inner.is_empty() {
                let whole = inner.iter().zip(0..MOST_COMBINED).filter(|(term, _)| is_whole(term));
                let bits = whole.fold(0u8, |bits, (_, at)| bits | 1 << at);
                (*part, details) = (Part::Inner(bits), details + 1 + bits.count_ones() as usize);
            }
        }
        (details > 1).then_some(Aspect::Combined(parts))
    }

    /// `None` if there is a variable where it looks.
    #[inline]
    pub fn key(self, terms: &impl Terms, arguments: &[Cell]) -> Option<Cell> {
        match self {
            Aspect::Principal(argument) => terms.key(arguments[argument]),
            Aspect::Combined(parts) => combined_key(terms, &parts, arguments),
        }
    }
}

fn combined_key(terms: &impl Terms, parts: &[Part], arguments: &[Cell]) -> Option<Cell> {
    let mut hasher = FxHasher::default();
    for (&part, &argument) in parts.iter().zip(arguments) {
        match part {
            Part::Nothing => {}
            Part::Whole => hash_whole(terms, argument, &mut hasher)?,
            Part::Inner(bits) => {
                terms.key(argument)?.hash(&mut hasher);
                let inner = terms.arguments(argument).iter().zip(0..MOST_COMBINED);
                for (&term, _) in inner.filter(|(_, at)| bits >> at & 1 == 1) {
                    hash_whole(terms, term, &mut hasher)?;
                }
            }
        }
    }
    Some(Cell::from_bits(hasher.finish()))
}

/// `None` on meeting a variable.
fn hash_whole(terms: &impl Terms, term: Cell, hasher: &mut FxHasher) -> Option<()> {
    let mut subterms: SmallVec<[Cell; 32]> = smallvec![term];
    let mut next = 0;
    while let Some(&subterm) = subterms.get(next) {
        terms.key(subterm)?.hash(hasher);
        let room = MOST_SUBTERMS - subterms.len();
        terms.arguments(subterm).iter().take(room).for_each(|&inner| subterms.push(inner));
        next += 1;
    }
    Some(())
}
