//! Keeping the solver in step with the machine.
//!
//! A constrained Prolog variable has the number of its solver variable as the attribute `clpfd`. The
//! way back is a backtrackable global, `'$clpfd'(Height, Variables)`. The machine's trail restores
//! `Height`, and the solver catches up by undoing its own log to there when it is next used. So the
//! solver needs no hook in the machine and holds nothing that the collector would have to move.

use std::cell::RefCell;
use std::rc::Rc;

use super::super::arguments::expected;
use super::super::attributes::{attribute, attributes};
use crate::finite_domain::{Constraint, Domain, Kind, Solver, Stop, Value, Variable};
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Error, Functor, Terms, abandonable, atom, paced};

const FIRST_CAPACITY: usize = 16;

/// One use of the solver by a built-in.
pub struct Session<'a> {
    pub machine: &'a mut Machine,
    pub solver: &'a mut Solver,
    /// Where `Height` lies on the heap. `Variables` follows it.
    registry: usize,
}

/// Why a session ends before its work is done.
pub enum Abandoned {
    Stop(Stop),
    Error(Error),
}

pub type Attempted<T = ()> = Result<T, Abandoned>;

/// Runs `action`, propagates what it changed, and binds the variables that have one value left.
pub fn solve(machine: &mut Machine, action: impl FnOnce(&mut Session) -> Attempted) -> Outcome {
    let solver = machine.state::<Rc<RefCell<Solver>>>().clone();
    let solver = &mut *solver.borrow_mut();
    let registry = registry(machine);
    solver.undo_to(machine.heap[registry].as_int().unwrap_or(0) as usize);
    let mut session = Session { machine, solver, registry };
    match action(&mut session).and_then(|()| session.commit()) {
        Ok(()) => Ok(true),
        Err(Abandoned::Stop(stop)) => stop.into_outcome(),
        Err(Abandoned::Error(error)) => Err(error),
    }
}

impl Session<'_> {
    /// The solver variable of a dereferenced term, if it has one.
    #[inline]
    pub fn known_variable(&self, term: Cell) -> Option<Variable> {
        self.numbered(attribute(&self.machine.heap, term, atom!("clpfd"))?)
    }

    /// The variable that the value of an attribute names.
    #[inline]
    pub fn numbered(&self, number: Cell) -> Option<Variable> {
        let exists = |number: &u32| (*number as usize) < self.solver.store.variable_count();
        u32::try_from(number.as_int()?).ok().filter(exists).map(Variable)
    }

    /// The solver variable of a Prolog variable or of an integer, made if need be.
    pub fn variable(&mut self, term: Cell) -> Attempted<Variable> {
        let term = self.machine.heap.deref(term);
        if let Some(variable) = self.known_variable(term) {
            return Ok(variable);
        }
        self.machine.poll()?;
        let variable = self.solver.store.new_variable(self.domain(term)?);
        if term.is_var() {
            self.attach(term, variable);
        }
        Ok(variable)
    }

    pub fn variables(&mut self, list: Cell) -> Attempted<Vec<Variable>> {
        self.machine.list_argument(list)?.into_iter().map(|term| self.variable(term)).collect()
    }

    pub fn domain(&self, term: Cell) -> Result<Domain, Error> {
        Ok(match self.known_variable(term) {
            Some(variable) => self.solver.store[variable].clone(),
            None if term.is_var() => Domain::all(),
            None => self.integer(term).map(|value| Domain::range(value.clone(), value))?,
        })
    }

    pub fn integer(&self, term: Cell) -> Result<Value, Error> {
        Value::of_term(&self.machine.heap, term).ok_or_else(|| expected("integer", term))
    }

    /// The integer or Prolog variable that stands for a solver variable.
    pub fn term(&mut self, variable: Variable) -> Cell {
        match self.solver.store.value(variable) {
            Some(value) => value.to_term(&mut self.machine.heap),
            None => self.registered(variable).unwrap_or_else(|| self.machine.heap.variable()),
        }
    }

    pub fn post(&mut self, kind: Kind, variables: impl IntoIterator<Item = Variable>) -> Attempted {
        Ok(abandonable(|| self.solver.post(Constraint::new(kind, paced(variables))))??)
    }

    pub fn unify(&mut self, left: Cell, right: Cell) -> Attempted {
        if self.machine.unify(left, right) { Ok(()) } else { Err(Stop::Failed.into()) }
    }

    /// Makes an unbound Prolog variable stand for a solver variable.
    pub fn attach(&mut self, term: Cell, variable: Variable) {
        self.machine.put_attribute(term, atom!("clpfd"), Cell::int(variable.0.into()));
        let heap = &mut self.machine.heap;
        let mut array = heap[self.registry + 1];
        let (number, capacity) = (variable.0 as usize, heap.arguments(array).len());
        if number >= capacity {
            let (old, larger) = (heap.arguments(array).to_vec(), FIRST_CAPACITY.max(2 * number));
            array = heap.open(Functor::new(atom!("variables"), larger));
            heap.extend(old.into_iter().chain(std::iter::repeat(Cell::NIL)).take(larger));
            self.machine.assign(self.registry + 1, array);
        }
        self.machine.assign(array.index() + 1 + number, self.machine.heap.deref(term));
    }

    /// The unbound Prolog variable of a solver variable.
    #[inline]
    fn registered(&self, variable: Variable) -> Option<Cell> {
        let heap = &self.machine.heap;
        let term = heap.deref(*heap.arguments(heap[self.registry + 1]).get(variable.0 as usize)?);
        term.is_var().then_some(term)
    }

    fn commit(&mut self) -> Attempted {
        while !abandonable(|| self.solver.propagate())?? {
            self.machine.poll()?;
        }
        // A variable that is bound already has a wake-up pending, which will compare the two values.
        while let Some(variable) = self.solver.next_fixed() {
            self.machine.poll()?;
            let Some(term) = self.registered(variable) else { continue };
            let value = self.term(variable);
            let own = [atom!("clpfd").into(), Cell::int(variable.0.into())];
            if attributes(&self.machine.heap, term)[..] == [own] {
                self.machine.assign(term.index(), value);
            } else {
                self.machine.bind(term, value);
            }
        }
        let height = Cell::int(self.solver.height() as i64);
        if self.machine.heap[self.registry] != height {
            self.machine.assign(self.registry, height);
            self.machine.reserve(self.solver.footprint() / size_of::<Cell>())?;
        }
        Ok(())
    }
}

fn registry(machine: &mut Machine) -> usize {
    let name = atom!("$clpfd");
    let known = machine.global(name).filter(|&term| machine.heap.matching::<2>(term, name).is_some());
    let registry = known.unwrap_or_else(|| {
        let fresh = machine.heap.compound(name, &[Cell::int(0), Cell::NIL]);
        let global = machine.global_cell(name);
        machine.assign(global, fresh);
        fresh
    });
    registry.index() + 1
}

impl From<Stop> for Abandoned {
    fn from(stop: Stop) -> Abandoned {
        Abandoned::Stop(stop)
    }
}

impl<E: Into<Error>> From<E> for Abandoned {
    fn from(error: E) -> Abandoned {
        Abandoned::Error(error.into())
    }
}
