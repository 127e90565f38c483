//! Whether a term has a type, and what that asks of the parts of it that are still open.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::shape::{Constructor, Shape};
use super::{Node, Type, Universe};
use crate::term::{Cell, Functor, Tag, Terms};

/// A term, and the type that its position asks for.
pub type Typed = (Cell, Type);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// A clause must hold for every type, so no value has the type of a parameter. Variables and
    /// compounds that stand where `any` is asked for count as open.
    Load,
    /// A parameter is a type yet to be inferred, so every value fits it. A compound there counts as open.
    Run,
    /// The same, but every value at a parameter counts as open.
    Infer,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    No,
    /// It depends on how the term's variables are bound.
    Maybe,
    Yes,
}

enum Stop {
    Mismatch(Typed),
    /// The term is cyclic or heavily shared, or its functor does not tell which subtype it is of.
    NeedsCare,
}

impl Universe {
    /// Checks a term against a type. The error is the part that does not fit. A cyclic term fits only
    /// where its cycles lie under `any`.
    ///
    /// Adds to `open` the variables, each with the type that it must have, what `stage` says, and the
    /// compounds whose variables will decide which subtype they are of.
    pub fn fit(
        &mut self,
        cells: &[Cell],
        root: Typed,
        stage: Stage,
        open: &mut Vec<Typed>,
    ) -> Result<(), Typed> {
        let start = open.len();
        let mut walk = Walk { universe: self, cells, stage, open };
        match walk.straight(root) {
            Ok(()) => Ok(()),
            Err(Stop::Mismatch(part)) => Err(part),
            Err(Stop::NeedsCare) => {
                walk.open.truncate(start);
                walk.careful((cells.deref(root.0), root.1))
            }
        }
    }
}

struct Walk<'a> {
    universe: &'a mut Universe,
    cells: &'a [Cell],
    stage: Stage,
    open: &'a mut Vec<Typed>,
}

impl Walk<'_> {
    /// One pass from the top, which remembers nothing.
    fn straight(&mut self, root: Typed) -> Result<(), Stop> {
        let cells = self.cells;
        // A term with more compounds than its heap has cells repeats some.
        let mut budget = cells.len();
        let mut pending = SmallVec::<[Typed; 16]>::new();
        pending.push(root);
        while let Some((term, expected)) = pending.pop() {
            let mut term = cells.deref(term);
            let shape = self.universe.shape(expected);
            if term.tag() == Tag::List {
                term = self.skip_atomic_elements(term, expected, &shape, &mut budget);
            }
            if term.is_atomic() && shape.has_atomic(cells, term) {
                continue;
            }
            let constructors = self.constructors(term, &shape);
            match constructors {
                [] if self.leaf((term, expected), &shape) => {}
                [] => return Err(Stop::Mismatch((term, expected))),
                [(_, types)] if budget > 0 && !self.takes_all(&shape) => {
                    budget -= 1;
                    pending.extend(cells.arguments(term).iter().copied().zip(types.iter().copied()).rev());
                }
                _ => return Err(Stop::NeedsCare),
            }
        }
        Ok(())
    }

    /// Most of what is checked at run time is lists of numbers and atoms, so they get a tight loop.
    #[inline]
    fn skip_atomic_elements(
        &mut self,
        mut list: Cell,
        expected: Type,
        shape: &Shape,
        budget: &mut usize,
    ) -> Cell {
        let [(_, types)] = shape.constructors_of(Functor::LIST) else { return list };
        if types[1] != expected || self.takes_all(shape) {
            return list;
        }
        let (cells, element) = (self.cells, self.universe.shape(types[0]));
        let takes_all = self.stage == Stage::Run && self.takes_all(&element);
        while list.tag() == Tag::List && *budget > 0 {
            let head = cells.deref(cells[list.index()]);
            if !head.is_atomic() || !(takes_all || element.has_atomic(cells, head)) {
                break;
            }
            list = cells.deref(cells[list.index() + 1]);
            *budget -= 1;
        }
        list
    }

    /// Judges every subterm from the bottom up, then follows the alternatives that fit.
    fn careful(&mut self, root: Typed) -> Result<(), Typed> {
        let verdicts = self.judge(root);
        if verdicts[&root] == Verdict::No {
            return Err(root);
        }
        let mut seen = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(part @ (term, expected)) = pending.pop() {
            if !seen.insert(part) {
                continue;
            }
            let shape = self.universe.shape(expected);
            let mut fitting: Vec<_> = (self.constructors(term, &shape).iter())
                .map(|constructor| (self.verdict_of(term, constructor, &verdicts), constructor))
                .filter(|(verdict, _)| *verdict != Verdict::No)
                .collect();
            fitting.sort_by_key(|(verdict, _)| std::cmp::Reverse(*verdict));
            match fitting[..] {
                [] => _ = self.leaf(part, &shape),
                [(Verdict::Maybe, _), _, ..] => self.open.push(part),
                [(_, constructor), ..] => pending.extend(self.parts(term, constructor).rev()),
            }
        }
        Ok(())
    }

    fn judge(&mut self, root: Typed) -> FxHashMap<Typed, Verdict> {
        let mut verdicts = FxHashMap::default();
        let mut pending = vec![(root, false)];
        while let Some((part @ (term, expected), parts_judged)) = pending.pop() {
            let shape = self.universe.shape(expected);
            let constructors = self.constructors(term, &shape);
            if parts_judged {
                let best = constructors.iter().map(|it| self.verdict_of(term, it, &verdicts)).max();
                let verdict = match best {
                    Some(verdict) if verdict != Verdict::No => verdict,
                    _ if shape.is_any() => Verdict::Yes,
                    _ if term.is_var() => Verdict::Maybe,
                    _ if self.takes_all(&shape) => Verdict::Yes,
                    _ if term.is_atomic() && shape.has_atomic(self.cells, term) => Verdict::Yes,
                    _ => Verdict::No,
                };
                verdicts.insert(part, verdict);
            } else if let Entry::Vacant(unjudged) = verdicts.entry(part) {
                // What a cycle finds when it comes back here.
                unjudged.insert(Verdict::No);
                pending.push((part, true));
                pending.extend(constructors.iter().flat_map(|it| self.parts(term, it)).map(|it| (it, false)));
            }
        }
        verdicts
    }

    fn verdict_of(
        &self,
        term: Cell,
        constructor: &Constructor,
        known: &FxHashMap<Typed, Verdict>,
    ) -> Verdict {
        self.parts(term, constructor).map(|part| known[&part]).min().unwrap_or(Verdict::Yes)
    }

    fn parts(&self, term: Cell, (_, types): &Constructor) -> impl DoubleEndedIterator<Item = Typed> {
        self.cells.arguments(term).iter().zip(types).map(|(&part, &of)| (self.cells.deref(part), of))
    }

    #[inline]
    fn constructors<'s>(&self, term: Cell, shape: &'s Shape) -> &'s [Constructor] {
        match self.cells.callable(term) {
            Some((functor, [_, ..])) => shape.constructors_of(functor),
            _ => &[],
        }
    }

    /// Whether a term fits without a look at its arguments.
    #[inline]
    fn leaf(&mut self, part @ (term, _): Typed, shape: &Shape) -> bool {
        if term.is_atomic() && shape.has_atomic(self.cells, term)
            || shape.is_any() && self.stage != Stage::Load
        {
            return true;
        }
        if term.is_var() || shape.is_any() {
            self.open.push(part);
        } else if !self.takes_all(shape) {
            return false;
        } else if self.stage == Stage::Infer || term.is_compound() {
            self.open.push((term, self.universe.intern(Node::Parameter(shape.parameters[0]))));
        }
        true
    }

    #[inline]
    fn takes_all(&self, shape: &Shape) -> bool {
        self.stage != Stage::Load && !shape.parameters.is_empty()
    }
}
