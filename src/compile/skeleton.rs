//! A goal with control constructs, split into a shape that is compiled once and the arguments to run it on.

use rustc_hash::FxHashMap;

use crate::analysis::{Analysis, EntryId};
use crate::database::{Clause, Database, Space};
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Terms, atom, is_acyclic, paced};

/// Beyond this many arguments, the goals are passed in one compound and called one by one.
const MOST_ARGUMENTS: usize = 200;
/// A goal of this many parts is checked for cycles, once.
const SUSPICIOUS_SIZE: usize = 1 << 12;
/// Sharing can make a goal exponentially larger than its heap.
const MOST_PARTS: usize = 1 << 23;

/// In a shape, a goal that is taken from the one argument.
const PACKED_GOAL: Cell = Cell::int(0);

#[derive(Default)]
pub struct Skeleton {
    /// The functors of the constructs and of the goals under them, in prefix order.
    shape: Vec<Cell>,
    pub arguments: Vec<Cell>,
    /// The entry points for the goals with these functors, if not the generic ones.
    pub(super) entries: FxHashMap<Functor, EntryId>,
    /// If there are such entry points, the shape followed by them.
    key: Vec<Cell>,
    goals: Vec<Cell>,
    pending: Vec<Cell>,
}

/// Whether a goal is a cut, or a construct that lets a cut through.
#[inline]
pub fn is_control(functor: Functor) -> bool {
    matches!(
        (functor.name(), functor.arity()),
        (Atom::COMMA | Atom::SEMICOLON | Atom::BAR | Atom::ARROW | Atom::SOFT_ARROW, 2) | (Atom::CUT, 0)
    )
}

impl Skeleton {
    /// Takes `goal` apart, reusing this skeleton's memory. All of it is checked before any of it runs.
    pub fn read(&mut self, heap: &mut Heap, goal: Cell) -> Result<(), Error> {
        for buffer in
            [&mut self.shape, &mut self.arguments, &mut self.goals, &mut self.pending, &mut self.key]
        {
            buffer.clear();
        }
        self.entries.clear();
        self.pending.push(goal);
        while let Some(part) = self.pending.pop() {
            let part = heap.deref(part);
            let variable_goal =
                || part.is_var().then(|| (Functor::new(Atom::CALL, 1), std::slice::from_ref(&part)));
            let (functor, arguments) =
                heap.callable(part).or_else(variable_goal).ok_or(Fault::Type("callable", goal))?;
            self.shape.push(functor.header());
            if is_control(functor) {
                self.pending.extend(arguments.iter().rev());
            } else {
                self.goals.push(part);
                self.arguments.extend(arguments);
            }
            if self.shape.len() == MOST_PARTS {
                return Err(Fault::Resource("goal_size").into());
            }
            if self.shape.len() == SUSPICIOUS_SIZE && !is_acyclic(heap, goal) {
                return Err(Fault::Representation("acyclic_term").into());
            }
        }
        if self.arguments.len() > MOST_ARGUMENTS {
            let goals = self.shape.iter_mut().filter(|part| !is_control(Functor::from_header(**part)));
            goals.for_each(|goal| *goal = PACKED_GOAL);
            self.arguments = vec![heap.compound(Atom::CALL, &self.goals)];
        }
        Ok(())
    }

    /// Chooses entry points by what the arguments are now, which no later binding can make untrue.
    pub fn specialise(&mut self, heap: &Heap, database: &mut Database, analysis: &mut Analysis) {
        if self.shape.contains(&PACKED_GOAL) {
            return;
        }
        self.key.extend(&self.shape);
        for (functor, arguments) in self.goals.iter().filter_map(|&goal| heap.callable(goal)) {
            let predicate = database.resolve(Space::User, functor);
            let entry = match self.entries.contains_key(&functor) {
                true => analysis.generic_entry(database, predicate),
                false => analysis.entry_for(database, predicate, heap, arguments),
            };
            self.entries.insert(functor, entry);
            self.key.push(Cell::int(entry.0.into()));
        }
    }

    /// Skeletons with equal keys have the same code.
    pub(super) fn key(&self) -> &[Cell] {
        if self.key.is_empty() { &self.shape } else { &self.key }
    }

    /// A clause whose body has this shape, and whose head takes the arguments.
    pub(super) fn clause(&self) -> Clause {
        let mut heap = Heap::default();
        let variables: Vec<Cell> = self.arguments.iter().map(|_| heap.variable()).collect();
        let (mut unused, mut position) = (variables.len(), self.goals.len());
        let mut built = Vec::new();
        for &part in paced(self.shape.iter().rev()) {
            let functor = Functor::from_header(part);
            let goal = if part == PACKED_GOAL {
                let goal = heap.variable();
                let fetch = heap.compound(atom!("arg"), &[Cell::int(position as i64), variables[0], goal]);
                position -= 1;
                heap.compound(Atom::COMMA, &[fetch, goal])
            } else if is_control(functor) {
                let operands: Vec<Cell> = built.drain(built.len() - functor.arity()..).rev().collect();
                heap.compound(functor.name(), &operands)
            } else {
                unused -= functor.arity();
                heap.compound(functor.name(), &variables[unused..][..functor.arity()])
            };
            built.push(goal);
        }
        let head = heap.compound(Atom::CALL, &variables);
        let clause = heap.compound(Atom::NECK, &[head, built[0]]);
        Clause { term: Record::new(&heap, clause), place: None }
    }
}
