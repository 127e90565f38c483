//! The built-ins that a bundle runs itself, in the modes that raise no error.

use std::cmp::Ordering;

use super::{Bundle, LARGEST_WALK, Stop, is_atomic};
use crate::analysis::native::{ATOM, COMPOUND, FLOAT, INTEGER, Primitive, STRING, VARIABLE};
use crate::arithmetic::{Binary, Comparison};
use crate::bundle::Obstacle;
use crate::bundle::lanes::{Mask, kernels};
use crate::term::{Atom, BoxKind, Cell, Functor, Tag, Terms, atom};

impl Bundle {
    /// Keeps the lanes in which the built-in succeeds.
    pub fn apply(&mut self, primitive: Primitive, [first, second, third]: [Cell; 3]) -> Result<(), Stop> {
        match primitive {
            Primitive::True => {}
            Primitive::Fail => self.active.clear(),
            Primitive::Unify => self.unify(first, second)?,
            Primitive::Identical => self.keep_identical(first, second)?,
            Primitive::NotUnifiable => self.negate(|bundle| bundle.unify(first, second))?,
            Primitive::NotIdentical => self.negate(|bundle| bundle.keep_identical(first, second))?,
            Primitive::Is => {
                let value = self.evaluate_term(second)?;
                let value = self.integer_term(value);
                self.unify(first, value)?;
            }
            Primitive::Compare(comparison) => {
                let (left, right) = (self.evaluate_term(first)?, self.evaluate_term(second)?);
                self.compare(comparison, &left, &right);
            }
            Primitive::Order(comparison) => self.keep_ordered(comparison, first, second)?,
            Primitive::Kind(kinds) => self.keep_kinds(kinds, first)?,
            Primitive::IsList => {
                let (_, end) = self.list_end(first)?;
                self.keep_identical(end, Cell::NIL)?;
            }
            Primitive::Length => self.length(first, second)?,
            Primitive::Successor => self.successor(first, second)?,
            Primitive::Functor => self.functor(first, second, third)?,
            Primitive::Argument => self.argument(first, second, third)?,
            Primitive::Parts => self.parts(first, second)?,
            Primitive::Ground => self.keep_ground(first)?,
            Primitive::Ordering => self.ordering(first, second, third)?,
            Primitive::Plus => self.plus(first, second, third)?,
            Primitive::Sort { drops_duplicates } => self.sort(first, second, drops_duplicates)?,
        }
        Ok(())
    }

    fn negate(&mut self, goal: impl FnOnce(&mut Bundle) -> Result<(), Obstacle>) -> Result<(), Obstacle> {
        let (marks, mut entered) = (self.marks(), self.active.clone());
        let older = std::mem::replace(&mut self.older, marks.heap);
        goal(self)?;
        self.restore(marks);
        entered.subtract(&self.active);
        (self.active, self.older) = (entered, older);
        Ok(())
    }

    fn keep_kinds(&mut self, kinds: u8, term: Cell) -> Result<(), Stop> {
        let term = self.resolve(term)?;
        let passes = |cell: Cell| kinds & kind_of(cell) != 0;
        let values = match self.columns.bounds(term) {
            Some(_) => Cell::int(0).into(),
            None => self.values(term),
        };
        kernels::filter(&mut self.active, values.size(), [(&values).into(); 2], |bits, _| {
            passes(Cell::from_bits(bits as u64))
        });
        Ok(())
    }

    /// The standard order of terms that hold only small integers, atoms and compounds.
    fn keep_ordered(&mut self, comparison: Comparison, left: Cell, right: Cell) -> Result<(), Stop> {
        let (mut undecided, mut failed) = (self.active.clone(), Mask::empty(self.width()));
        let mut pending = vec![(left, right)];
        for _ in 0..LARGEST_WALK {
            let Some((left, right)) = pending.pop().filter(|_| !undecided.is_empty()) else {
                self.active.subtract(&failed);
                if !comparison.holds(Some(Ordering::Equal)) {
                    self.active.subtract(&undecided);
                }
                return Ok(());
            };
            let (left, right) = (self.resolve(left)?, self.resolve(right)?);
            if left == right {
                continue;
            }
            if left.is_compound() && right.is_compound() && self.heap.key(left) == self.heap.key(right) {
                let arguments = self.heap.arguments(left).iter().zip(self.heap.arguments(right));
                pending.extend(arguments.rev().map(|(&left, &right)| (left, right)));
                continue;
            }
            let (left, right, mut is_known) = (self.values(left), self.values(right), true);
            undecided.retain(|lane| {
                let order = self.order_outermost(left.cell_at(lane), right.cell_at(lane));
                is_known &= order.is_some();
                if order != Some(Ordering::Equal) && !comparison.holds(order) {
                    failed.insert(lane);
                }
                order == Some(Ordering::Equal)
            });
            if !is_known {
                return Err(Obstacle::Mode.into());
            }
        }
        Err(Obstacle::Size.into())
    }

    pub(super) fn order_outermost(&self, left: Cell, right: Cell) -> Option<Ordering> {
        if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
            return Some(left.cmp(&right));
        }
        let [left, right] =
            [left, right].map(|cell| self.heap.callable(cell).map(|(functor, _)| functor).ok_or(cell));
        match (left, right) {
            (Ok(left), Ok(right)) if left == right => Some(Ordering::Equal),
            (Ok(left), Ok(right)) => {
                let by_name = || left.name().text().cmp(&right.name().text());
                // Names of different modules can share a text.
                Some(left.arity().cmp(&right.arity()).then_with(by_name)).filter(|order| order.is_ne())
            }
            (Err(number), Ok(_)) if number.tag() == Tag::Int => Some(Ordering::Less),
            (Ok(_), Err(number)) if number.tag() == Tag::Int => Some(Ordering::Greater),
            _ => None,
        }
    }

    /// The number of list cells at the start of a term, and what follows them.
    pub(super) fn list_end(&mut self, mut list: Cell) -> Result<(i64, Cell), Stop> {
        for length in 0..LARGEST_WALK as i64 {
            list = self.resolve(list)?;
            if list.tag() != Tag::List {
                return Ok((length, list));
            }
            list = self.heap[list.index() + 1];
        }
        Err(Obstacle::Size.into())
    }

    /// The elements of a proper list.
    pub(super) fn elements(&mut self, mut list: Cell, most: usize) -> Result<Vec<Cell>, Stop> {
        let mut elements = Vec::new();
        while elements.len() <= most {
            list = self.resolve_value(list)?;
            if list.tag() != Tag::List {
                return if list == Cell::NIL { Ok(elements) } else { Err(Obstacle::Mode.into()) };
            }
            elements.push(self.heap[list.index()]);
            list = self.heap[list.index() + 1];
        }
        Err(Obstacle::Size.into())
    }

    /// The variable that ends the list, if `length/2` has a solution for each length.
    pub fn open_end(&mut self, list: Cell, length: Cell) -> Result<Option<Cell>, Stop> {
        let ((_, end), length) = (self.list_end(list)?, self.resolve(length)?);
        Ok((end.is_var() && length.is_var() && end != length).then_some(end))
    }

    fn length(&mut self, list: Cell, length: Cell) -> Result<(), Stop> {
        let (known, end) = self.list_end(list)?;
        let end = self.resolve_value(end)?;
        if !self.resolve(length)?.is_var() && self.integers(length)?.bounds.least < 0 {
            return Err(Obstacle::Mode.into());
        }
        if end == Cell::NIL {
            return Ok(self.unify(length, Cell::int(known))?);
        }
        let wanted = self.resolve_value(length)?.as_int().filter(|_| end.is_var()).ok_or(Obstacle::Mode)?;
        let Ok(missing) = usize::try_from(wanted - known) else {
            self.active.clear();
            return Ok(());
        };
        let elements = self.fresh_variables(missing)?;
        let rest = self.heap.list(&elements);
        Ok(self.unify(end, rest)?)
    }

    fn successor(&mut self, before: Cell, after: Cell) -> Result<(), Stop> {
        let is_forward = !self.resolve(before)?.is_var();
        let (known, other, operation) =
            if is_forward { (before, after, Binary::Add) } else { (after, before, Binary::Subtract) };
        let known = self.integers(known)?;
        let is_other_natural = self.resolve(other)?.is_var() || self.integers(other)?.bounds.least >= 0;
        if known.bounds.least < i64::from(!is_forward) || !is_other_natural {
            return Err(Obstacle::Mode.into());
        }
        let one = self.integers(Cell::int(1))?;
        let value = self.binary(operation, &known, &one)?;
        let value = self.integer_term(value);
        Ok(self.unify(other, value)?)
    }

    fn functor(&mut self, term: Cell, name: Cell, arity: Cell) -> Result<(), Stop> {
        let term = self.resolve(term)?;
        if term.is_var() {
            let name: Atom = self.resolve_value(name)?.as_atom().ok_or(Obstacle::Mode)?;
            let arity = self.resolve_value(arity)?.as_int().and_then(|arity| usize::try_from(arity).ok());
            let arguments = self.fresh_variables(arity.ok_or(Obstacle::Mode)?)?;
            let built = self.heap.compound(name.plain(), &arguments);
            return Ok(self.unify(term, built)?);
        }
        let (own_name, own_arity) = match self.heap.callable(term) {
            Some((functor, _)) if !is_atomic(term) => (functor.name().into(), functor.arity()),
            _ => (term, 0),
        };
        self.unify(name, own_name.plain())?;
        Ok(self.unify(arity, Cell::int(own_arity as i64))?)
    }

    fn argument(&mut self, position: Cell, term: Cell, argument: Cell) -> Result<(), Stop> {
        let (position, term) = (self.integers(position)?, self.resolve(term)?);
        if !term.is_compound() || position.bounds.least < 0 {
            return Err(Obstacle::Mode.into());
        }
        let arity = self.heap.arguments(term).len() as i64;
        for (comparison, limit) in [(Comparison::GreaterOrEqual, 1), (Comparison::LessOrEqual, arity)] {
            let limit = self.integers(Cell::int(limit))?;
            self.compare(comparison, &position, &limit);
        }
        if self.active.is_empty() {
            return Ok(());
        }
        let selector = self.integer_term(position);
        let picked = match selector.as_int() {
            Some(position) => self.heap.arguments(term)[position as usize - 1],
            None => self.pick(selector, &mut [&[super::mixture::UNUSED], self.heap.arguments(term)].concat()),
        };
        Ok(self.unify(argument, picked)?)
    }

    fn parts(&mut self, term: Cell, list: Cell) -> Result<(), Stop> {
        let term = self.resolve(term)?;
        if term.is_var() {
            let parts = self.elements(list, Functor::MAX_ARITY.min(LARGEST_WALK))?;
            let (&name, arguments) = parts.split_first().ok_or(Obstacle::Mode)?;
            let name = self.resolve_value(name)?;
            let built = match (name.as_atom(), arguments) {
                (Some(name), _) => self.heap.compound(name, arguments),
                (_, []) if name.is_atomic() => name,
                _ => return Err(Obstacle::Mode.into()),
            };
            return Ok(self.unify(term, built)?);
        }
        self.check_partial_list(list)?;
        let parts = match self.heap.callable(term).filter(|_| term.is_compound()) {
            Some((functor, arguments)) => [&[functor.name().into()], arguments].concat(),
            None => vec![term],
        };
        let parts = self.heap.list(&parts);
        Ok(self.unify(list, parts)?)
    }

    pub(super) fn check_partial_list(&mut self, list: Cell) -> Result<(), Stop> {
        let (_, end) = self.list_end(list)?;
        let end = self.resolve_value(end)?;
        if end.is_var() || end == Cell::NIL { Ok(()) } else { Err(Obstacle::Mode.into()) }
    }

    fn keep_ground(&mut self, term: Cell) -> Result<(), Stop> {
        let mut pending = vec![term];
        for _ in 0..LARGEST_WALK {
            let Some(term) = pending.pop() else { return Ok(()) };
            let term = self.resolve(term)?;
            if term.is_var() {
                self.active.clear();
                return Ok(());
            }
            if term.is_compound() {
                pending.extend(self.heap.arguments(term));
            }
        }
        Err(Obstacle::Size.into())
    }

    fn ordering(&mut self, order: Cell, left: Cell, right: Cell) -> Result<(), Stop> {
        let [less, equal, greater]: [Cell; 3] = [atom!("<"), Atom::EQUALS, atom!(">")].map(Cell::from);
        let order = self.resolve_value(order)?;
        if !order.is_var() && ![less, equal, greater].contains(&order) {
            return Err(Obstacle::Mode.into());
        }
        let mut found = equal;
        for (comparison, symbol) in [(Comparison::Less, less), (Comparison::Greater, greater)] {
            let entered = self.active.clone();
            self.keep_ordered(comparison, left, right)?;
            let holds = self.columns.flags(self.generation, std::mem::replace(&mut self.active, entered));
            found = self.pick(holds, &mut [found, symbol]);
        }
        Ok(self.unify(order, found)?)
    }

    fn plus(&mut self, left: Cell, right: Cell, sum: Cell) -> Result<(), Stop> {
        let (result, operation, known) = match [self.resolve(left)?.is_var(), self.resolve(right)?.is_var()] {
            [true, _] => (left, Binary::Subtract, [sum, right]),
            [_, true] => (right, Binary::Subtract, [sum, left]),
            _ => (sum, Binary::Add, [left, right]),
        };
        if !self.resolve(result)?.is_var() {
            self.integers(result)?;
        }
        let known = [self.integers(known[0])?, self.integers(known[1])?];
        let value = self.binary(operation, &known[0], &known[1])?;
        let value = self.integer_term(value);
        Ok(self.unify(result, value)?)
    }

    fn fresh_variables(&mut self, count: usize) -> Result<Vec<Cell>, Obstacle> {
        if count > LARGEST_WALK {
            return Err(Obstacle::Size);
        }
        Ok((0..count).map(|_| self.heap.variable()).collect())
    }
}

#[inline(always)]
fn kind_of(cell: Cell) -> u8 {
    match cell.tag() {
        Tag::Int => INTEGER,
        Tag::Atom => ATOM,
        Tag::Struct | Tag::List => COMPOUND,
        Tag::Boxed if cell.index() & 3 == BoxKind::Float as usize => FLOAT,
        Tag::Boxed if cell.index() & 3 == BoxKind::BigInt as usize => INTEGER,
        Tag::Boxed => STRING,
        _ => VARIABLE,
    }
}
