//! The abstract domain: a [`Shape`] stands for a set of terms.
//!
//! Every shape is closed under instantiation. What it says of a term stays true whatever is bound
//! later and through whichever alias, so the analysis needs no sharing sets. The one fact that a
//! binding can undo, that a variable is unbound, is kept apart in [`Argument::Free`].

use std::ops::{BitAnd, BitOr};

use smallvec::SmallVec;

use super::Known;
use crate::term::{BoxKind, Cell, Functor, Tag, Terms, step_number};

/// A larger set of constants and functors is widened to its kinds.
const MOST_KEYS: usize = 6;

/// A set of kinds of term. One that allows a variable allows everything.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const INTEGER: Kinds = Kinds(1);
    pub const FLOAT: Kinds = Kinds(2);
    pub const NIL: Kinds = Kinds(4);
    /// Any atom but `[]`.
    pub const NAME: Kinds = Kinds(8);
    pub const STRING: Kinds = Kinds(16);
    pub const PAIR: Kinds = Kinds(32);
    /// Any compound but a list cell.
    pub const STRUCTURE: Kinds = Kinds(64);
    pub const NONVAR: Kinds = Kinds(127);
    pub const ANY: Kinds = Kinds(255);

    pub const NUMBER: Kinds = Kinds(Kinds::INTEGER.0 | Kinds::FLOAT.0);
    pub const ATOM: Kinds = Kinds(Kinds::NIL.0 | Kinds::NAME.0);
    pub const ATOMIC: Kinds = Kinds(Kinds::NUMBER.0 | Kinds::ATOM.0 | Kinds::STRING.0);
    pub const LIST: Kinds = Kinds(Kinds::NIL.0 | Kinds::PAIR.0);
    pub const COMPOUND: Kinds = Kinds(Kinds::PAIR.0 | Kinds::STRUCTURE.0);

    /// The kind of a dereferenced term.
    fn of(terms: &impl Terms, cell: Cell) -> Kinds {
        match cell.tag() {
            Tag::Int | Tag::Atom => Kinds::of_key(cell),
            Tag::List => Kinds::PAIR,
            Tag::Struct => Kinds::STRUCTURE,
            Tag::Boxed => match terms.cells()[cell.index()].as_box_header() {
                Some((BoxKind::Float, _)) => Kinds::FLOAT,
                Some((BoxKind::String, _)) => Kinds::STRING,
                _ => Kinds::INTEGER,
            },
            _ => Kinds::ANY,
        }
    }

    fn of_key(key: Cell) -> Kinds {
        match key.tag() {
            Tag::Int => Kinds::INTEGER,
            Tag::Atom if key == Cell::NIL => Kinds::NIL,
            Tag::Atom => Kinds::NAME,
            _ if key == Functor::LIST.header() => Kinds::PAIR,
            _ => Kinds::STRUCTURE,
        }
    }

    pub fn within(self, other: Kinds) -> bool {
        self & other == self
    }

    pub fn meets(self, other: Kinds) -> bool {
        self & other != Kinds::NONE
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Kinds;

    fn bitand(self, other: Kinds) -> Kinds {
        Kinds(self.0 & other.0)
    }
}

/// Small integers, atoms and functor headers, sorted. An empty set restricts nothing.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct Keys {
    count: u8,
    cells: [Cell; MOST_KEYS],
}

impl Keys {
    const ALL: Keys = Keys { count: 0, cells: [Cell::from_bits(0); MOST_KEYS] };

    fn new(cells: impl Iterator<Item = Cell>) -> Keys {
        let mut keys = Keys::ALL;
        for cell in cells {
            let count = usize::from(keys.count);
            let Err(at) = keys.as_slice().binary_search_by_key(&cell.bits(), |key| key.bits()) else {
                continue;
            };
            if count == MOST_KEYS {
                return Keys::ALL;
            }
            keys.cells[at..=count].rotate_right(1);
            keys.cells[at] = cell;
            keys.count += 1;
        }
        keys
    }

    fn as_slice(&self) -> &[Cell] {
        &self.cells[..usize::from(self.count)]
    }

    fn allow(&self, key: Cell) -> bool {
        self.count == 0 || self.as_slice().contains(&key)
    }
}

/// A set of terms.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Shape {
    pub kinds: Kinds,
    /// If it is a list cell, the kinds of all the elements along it.
    pub elements: Kinds,
    /// If it is a list cell, the kinds of all the tails along it.
    pub tails: Kinds,
    pub ground: bool,
    keys: Keys,
}

/// What a walk over a term finds in place of a variable.
pub enum Leaf {
    Term(Cell),
    Shape(Shape),
}

impl Shape {
    pub const ANY: Shape = Shape::of_kinds(Kinds::ANY);
    pub const NONVAR: Shape = Shape::of_kinds(Kinds::NONVAR);
    pub const GROUND: Shape = Shape { ground: true, ..Shape::NONVAR };
    pub const INTEGER: Shape = Shape::of_kinds(Kinds::INTEGER);

    pub const fn of_kinds(kinds: Kinds) -> Shape {
        let inside = if kinds.0 & Kinds::PAIR.0 == 0 { Kinds::NONE } else { Kinds::ANY };
        let ground = kinds.0 & !Kinds::ATOMIC.0 == 0;
        Shape { kinds, elements: inside, tails: inside, ground, keys: Keys::ALL }
    }

    /// The proper lists of such elements.
    pub fn list_of(element: Shape) -> Shape {
        let Shape { kinds: elements, ground, .. } = element;
        Shape { kinds: Kinds::LIST, elements, tails: Kinds::LIST, ground, keys: Keys::ALL }
    }

    /// The terms with the same outermost layer as a dereferenced term.
    pub fn outermost(terms: &impl Terms, cell: Cell) -> Shape {
        let mut shape = Shape::of_kinds(Kinds::of(terms, cell));
        if cell.tag() != Tag::Boxed
            && let Some(key) = terms.key(cell)
        {
            (shape.keys.count, shape.keys.cells[0]) = (1, key);
        }
        shape
    }

    /// The least shape of a term at run time, or if that takes over `fuel` steps, its outermost layer.
    pub fn of_value(terms: &impl Terms, term: Cell, mut fuel: usize) -> Shape {
        Shape::of_term(terms, term, &mut fuel, |_| Leaf::Shape(Shape::ANY))
            .unwrap_or_else(|| Shape::outermost(terms, terms.deref(term)))
    }

    /// The least shape of a term. `None` if the walk needs more than `fuel` steps.
    pub fn of_term(
        terms: &impl Terms,
        term: Cell,
        fuel: &mut usize,
        mut variable: impl FnMut(Cell) -> Leaf,
    ) -> Option<Shape> {
        #[derive(Clone, Copy, PartialEq)]
        enum Position {
            Root,
            Tail,
            Element,
            Deeper,
        }
        let mut shape = Shape::ANY;
        let mut pending: SmallVec<[_; 8]> = SmallVec::new();
        let mut next = Some((term, Position::Root));
        while let Some((cell, position)) = next.take().or_else(|| pending.pop()) {
            *fuel = fuel.checked_sub(1)?;
            step_number(*fuel);
            let cell = terms.deref(cell);
            let part = if cell.is_var() {
                match variable(cell) {
                    Leaf::Term(value) => {
                        next = Some((value, position));
                        continue;
                    }
                    Leaf::Shape(part) if position == Position::Root => return Some(part),
                    Leaf::Shape(part) => part,
                }
            } else {
                match (terms.arguments(cell), cell.tag(), position) {
                    (&[head, tail], Tag::List, Position::Root | Position::Tail) => {
                        pending.extend([(tail, Position::Tail), (head, Position::Element)]);
                    }
                    (arguments, ..) => pending.extend(arguments.iter().map(|&cell| (cell, Position::Deeper))),
                }
                let layer = Shape::outermost(terms, cell);
                Shape { elements: Kinds::NONE, tails: Kinds::NONE, ground: true, ..layer }
            };
            match position {
                Position::Root => shape = part,
                Position::Tail => {
                    shape.tails = shape.tails | part.kinds | part.tails;
                    shape.elements = shape.elements | part.elements;
                }
                Position::Element => shape.elements = shape.elements | part.kinds,
                Position::Deeper => {}
            }
            shape.ground &= part.ground;
        }
        Some(shape)
    }

    /// The constants and functors that it can have, if they are few.
    pub fn keys(&self) -> Option<&[Cell]> {
        (self.keys.count > 0).then(|| self.keys.as_slice())
    }

    pub fn without_keys(self) -> Shape {
        Shape { keys: Keys::ALL, ..self }
    }

    pub fn is_nonvar(&self) -> bool {
        self.kinds != Kinds::ANY
    }

    /// Whether all its terms are proper lists.
    pub fn is_list(&self) -> bool {
        (self.kinds | self.tails).within(Kinds::LIST)
    }

    /// Whether some term has the outermost layer of both.
    pub fn overlaps(&self, other: &Shape) -> bool {
        let some_key_of = |one: &Shape, other: &Shape| {
            one.keys().map(|keys| {
                keys.iter().any(|&key| other.keys.allow(key) && Kinds::of_key(key).meets(other.kinds))
            })
        };
        self.kinds.meets(other.kinds)
            && some_key_of(self, other).or_else(|| some_key_of(other, self)).unwrap_or(true)
    }

    /// The least shape that contains both.
    pub fn join(&self, other: &Shape) -> Shape {
        let keys = match (self.keys(), other.keys()) {
            (Some(own), Some(others)) => Keys::new(own.iter().chain(others).copied()),
            _ => Keys::ALL,
        };
        Shape {
            kinds: self.kinds | other.kinds,
            elements: self.elements | other.elements,
            tails: self.tails | other.tails,
            ground: self.ground && other.ground,
            keys,
        }
    }

    /// The terms in both, which is also what unifying a term of each can give.
    pub fn meet(&self, other: &Shape) -> Option<Shape> {
        if !self.is_nonvar() || !other.is_nonvar() {
            return Some(if self.is_nonvar() { *self } else { *other });
        }
        let (elements, tails) = (self.elements & other.elements, self.tails & other.tails);
        let mut kinds = self.kinds & other.kinds;
        if elements == Kinds::NONE || tails == Kinds::NONE {
            kinds = Kinds(kinds.0 & !Kinds::PAIR.0);
        }
        let mut keys = Keys::ALL;
        if let Some(candidates) = self.keys().or(other.keys()) {
            let allowed = |key: &Cell| other.keys.allow(*key) && Kinds::of_key(*key).meets(kinds);
            keys = Keys::new(candidates.iter().copied().filter(allowed));
            kinds = keys.as_slice().iter().fold(Kinds::NONE, |kinds, &key| kinds | Kinds::of_key(key));
        }
        let shape = Shape { kinds, elements, tails, ground: self.ground || other.ground, keys };
        (kinds != Kinds::NONE).then(|| shape.normalised())
    }

    pub fn contains(&self, other: &Shape) -> bool {
        other.kinds.within(self.kinds)
            && other.elements.within(self.elements)
            && other.tails.within(self.tails)
            && (other.ground || !self.ground)
            && other.keys().map_or(self.keys.count == 0, |keys| keys.iter().all(|&key| self.keys.allow(key)))
    }

    /// The first argument, if it is a list cell.
    pub fn head(&self) -> Shape {
        Shape { ground: self.ground, ..Shape::of_kinds(self.elements) }.normalised()
    }

    /// The second argument, if it is a list cell.
    pub fn tail(&self) -> Shape {
        Shape { kinds: self.tails, keys: Keys::ALL, ..*self }.normalised()
    }

    /// Any argument, if it is a compound.
    pub fn inside(&self) -> Shape {
        if self.ground { Shape::GROUND } else { Shape::ANY }
    }

    fn normalised(mut self) -> Shape {
        if self.ground {
            self.kinds = self.kinds & Kinds::NONVAR;
        }
        if !self.is_nonvar() {
            return Shape::ANY;
        }
        if !self.kinds.meets(Kinds::PAIR) {
            (self.elements, self.tails) = (Kinds::NONE, Kinds::NONE);
        }
        self.ground |= (self.kinds | self.tails).within(Kinds::ATOMIC | Kinds::PAIR)
            && self.elements.within(Kinds::ATOMIC);
        self
    }
}

/// One argument of a call pattern.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Argument {
    /// An unbound variable that the callee can reach in no other way.
    Free,
    Shape(Shape),
}

impl Argument {
    pub const ANY: Argument = Argument::Shape(Shape::ANY);

    pub fn shape(&self) -> &Shape {
        match self {
            Argument::Free => &Shape::ANY,
            Argument::Shape(shape) => shape,
        }
    }

    pub fn known(&self) -> Known {
        match self {
            Argument::Free => Known::Free,
            Argument::Shape(shape) if shape.kinds == Kinds::INTEGER => Known::Integer,
            Argument::Shape(shape) if shape.ground => Known::Ground,
            Argument::Shape(shape) if shape.is_nonvar() => Known::Nonvar,
            Argument::Shape(_) => Known::Nothing,
        }
    }

    /// Forgets all but [`Argument::known`].
    pub fn mode(&self) -> Argument {
        match self.known() {
            Known::Free => Argument::Free,
            Known::Integer => Argument::Shape(Shape::INTEGER),
            Known::Ground => Argument::Shape(Shape::GROUND),
            Known::Nonvar => Argument::Shape(Shape::NONVAR),
            Known::Nothing => Argument::ANY,
        }
    }
}

/// One argument of an exit pattern.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Exit {
    pub shape: Shape,
    /// An earlier argument that is the same term.
    pub same_as: Option<u8>,
}

impl Exit {
    pub const ANY: Exit = Exit::of(Shape::ANY);

    pub const fn of(shape: Shape) -> Exit {
        Exit { shape, same_as: None }
    }

    pub fn join(&self, other: &Exit) -> Exit {
        let same_as = self.same_as.filter(|_| self.same_as == other.same_as);
        Exit { shape: self.shape.join(&other.shape), same_as }
    }
}

/// Adds one more way to succeed to an exit pattern, which is `None` while there is none.
pub fn join_exits(pattern: &mut Option<Vec<Exit>>, more: impl Iterator<Item = Exit>) {
    match pattern {
        Some(exits) => exits.iter_mut().zip(more).for_each(|(exit, more)| *exit = exit.join(&more)),
        None => *pattern = Some(more.collect()),
    }
}
