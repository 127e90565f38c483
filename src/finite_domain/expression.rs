//! Reading a comparison of two expressions as linear sums and the functions between them.

use smallvec::{SmallVec, smallvec};

use super::function::Function;
use super::linear::collect_like_terms;
use super::{Relation, Stop, Value};
use crate::term::{Atom, Cell, Error, Fault, Heap, Pace, Terms, atom};

/// A constant plus multiples of Prolog variables.
#[derive(Clone, Debug)]
pub struct Sum {
    pub terms: SmallVec<[(Value, Cell); 2]>,
    pub constant: Value,
}

/// `result`, a fresh variable, is a function of two sums.
pub struct Definition {
    pub function: Function,
    pub operands: [Sum; 2],
    pub result: Cell,
}

/// `difference` stands in `relation` to zero.
pub struct Comparison {
    pub difference: Sum,
    pub relation: Relation,
    /// Each comes after those that it uses.
    pub definitions: Vec<Definition>,
}

enum Task {
    Read(Cell),
    Add,
    /// Multiplies the last sum by -1, and adds the number.
    Negate(i64),
    Apply(Function),
}

impl Comparison {
    /// Reads `left name right`. There is no comparison if a known operand makes a function undefined.
    pub fn read(heap: &mut Heap, name: Atom, left: Cell, right: Cell) -> Result<Option<Comparison>, Error> {
        let (relation, lesser, greater, gap) = match name {
            _ if name == atom!("#=") => (Relation::Equal, left, right, 0),
            _ if name == atom!("#\\=") => (Relation::NotEqual, left, right, 0),
            _ if name == atom!("#=<") => (Relation::AtMost, left, right, 0),
            _ if name == atom!("#<") => (Relation::AtMost, left, right, 1),
            _ if name == atom!("#>=") => (Relation::AtMost, right, left, 0),
            _ if name == atom!("#>") => (Relation::AtMost, right, left, 1),
            _ => return Err(Fault::Domain("clpfd_relation", name.into()).into()),
        };
        if let (Some(lesser), Some(greater)) = (simple_side(heap, lesser), simple_side(heap, greater))
            && (lesser.1.is_none() || greater.1.is_none())
        {
            let term = lesser.1.map(|variable| (Value::ONE, variable));
            let terms = term.or(greater.1.map(|variable| (Value::MINUS_ONE, variable))).into_iter().collect();
            let difference = Sum { terms, constant: Value::Small(lesser.0 - greater.0 + gap) };
            return Ok(Some(Comparison { difference, relation, definitions: Vec::new() }));
        }
        let mut tasks: SmallVec<[Task; 16]> = SmallVec::new();
        tasks.extend([Task::Add, Task::Negate(gap), Task::Read(greater), Task::Read(lesser)]);
        let mut sums: SmallVec<[Sum; 4]> = SmallVec::new();
        let mut definitions = Vec::new();
        let pop =
            |sums: &mut SmallVec<[Sum; 4]>| sums.pop().expect("operands are read before their operation");
        // Each level of an expression takes heap cells, so only a cyclic one piles up more tasks.
        let most_tasks = 2 * heap.top() + 8;
        let mut pace = Pace::default();
        while let Some(task) = tasks.pop() {
            pace.step();
            let sum = match task {
                Task::Read(term) => match Sum::of_leaf(heap, term) {
                    Some(sum) => sum,
                    None if tasks.len() > most_tasks => return Err(Fault::Type("acyclic_term", term).into()),
                    None => {
                        plan(heap, term, &mut tasks)?;
                        continue;
                    }
                },
                Task::Add => pop(&mut sums).plus(pop(&mut sums)),
                Task::Negate(offset) => {
                    pop(&mut sums).times(&Value::MINUS_ONE).plus(Value::Small(offset).into())
                }
                Task::Apply(function) => {
                    let right = pop(&mut sums).collected();
                    let is_unary = function.functor().arity() == 1;
                    let left = if is_unary { right.clone() } else { pop(&mut sums).collected() };
                    match apply(heap, function, [left, right], &mut definitions) {
                        Ok(sum) => sum,
                        Err(stop) => return stop.into_outcome().map(|_| None),
                    }
                }
            };
            sums.push(sum);
        }
        Ok(Some(Comparison { difference: pop(&mut sums).collected(), relation, definitions }))
    }

    /// For `abs(E) #\= N`, the sums `E - N` and `E + N`, neither of which may be zero.
    pub fn excluded_distances(&self) -> Option<[Sum; 2]> {
        let [Definition { function: Function::Abs, operands: [operand, _], result }] = &self.definitions[..]
        else {
            return None;
        };
        let [(coefficient, variable)] = &self.difference.terms[..] else { return None };
        let distance = (-&self.difference.constant).divide_exactly(coefficient)?;
        (self.relation == Relation::NotEqual && variable == result && distance.sign() > 0)
            .then(|| [-&distance, distance].map(|offset| operand.clone().plus(offset.into())))
    }
}

impl Sum {
    /// The variable, if the sum is just that.
    pub fn as_variable(&self) -> Option<Cell> {
        match self.terms[..] {
            [(Value::Small(1), variable)] if self.constant == Value::ZERO => Some(variable),
            _ => None,
        }
    }

    #[inline]
    fn of_leaf(heap: &Heap, term: Cell) -> Option<Sum> {
        let term = heap.deref(term);
        if term.is_var() { Some(Sum::of_variable(term)) } else { Value::of_term(heap, term).map(Sum::from) }
    }

    fn of_variable(variable: Cell) -> Sum {
        Sum { terms: smallvec![(Value::ONE, variable)], constant: Value::ZERO }
    }

    #[inline]
    pub fn plus(mut self, mut other: Sum) -> Sum {
        if self.terms.len() < other.terms.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.terms.extend(other.terms);
        Sum { terms: self.terms, constant: &self.constant + &other.constant }
    }

    #[inline]
    fn times(mut self, factor: &Value) -> Sum {
        self.terms.iter_mut().for_each(|(coefficient, _)| *coefficient = &*coefficient * factor);
        Sum { terms: self.terms, constant: &self.constant * factor }
    }

    #[inline]
    fn collected(mut self) -> Sum {
        collect_like_terms(&mut self.terms, |variable| variable.bits());
        self
    }
}

impl From<Value> for Sum {
    fn from(constant: Value) -> Sum {
        Sum { terms: SmallVec::new(), constant }
    }
}

impl Stop {
    /// How a built-in ends when the solver stops.
    pub fn into_outcome(self) -> Result<bool, Error> {
        match self {
            Stop::Failed => Ok(false),
            Stop::TooLarge => Err(Fault::Resource("memory").into()),
        }
    }
}

/// Adds the tasks that read a compound expression. The last one is done first.
fn plan(heap: &Heap, term: Cell, tasks: &mut SmallVec<[Task; 16]>) -> Result<(), Error> {
    let unknown = || Fault::Domain("clpfd_expression", term);
    let (functor, operands) = heap.callable(term).ok_or_else(unknown)?;
    match (functor.name(), operands) {
        (Atom::PLUS, [_, _]) => tasks.push(Task::Add),
        (Atom::MINUS, [_, _]) => tasks.extend([Task::Add, Task::Negate(0)]),
        (Atom::MINUS, [_]) => tasks.push(Task::Negate(0)),
        (name, [_]) if name == atom!("\\") => tasks.push(Task::Negate(-1)),
        (name, &[operand]) if name == atom!("#") || name == atom!("?") => {
            Sum::of_leaf(heap, operand).ok_or(Fault::Type("integer", operand))?;
        }
        _ => tasks.push(Task::Apply(Function::named(functor).ok_or_else(unknown)?)),
    }
    tasks.extend(operands.iter().rev().map(|&operand| Task::Read(operand)));
    Ok(())
}

fn apply(
    heap: &mut Heap,
    function: Function,
    operands: [Sum; 2],
    definitions: &mut Vec<Definition>,
) -> Result<Sum, Stop> {
    let [left, right] = operands;
    Ok(match (left.terms.is_empty(), right.terms.is_empty()) {
        (true, true) => function.apply(&left.constant, &right.constant)?.into(),
        (true, _) if function == Function::Times => right.times(&left.constant),
        (_, true) if function == Function::Times => left.times(&right.constant),
        _ => {
            let result = heap.variable();
            definitions.push(Definition { function, operands: [left, right], result });
            Sum::of_variable(result)
        }
    })
}

/// The shapes that ordinary counting has, which need no stack of tasks: a variable, a small integer, or
/// one of those plus or minus a small integer. Gives the constant part and the variable.
#[inline]
fn simple_side(heap: &Heap, term: Cell) -> Option<(i64, Option<Cell>)> {
    let (base, offset) = match heap.callable(term) {
        Some((functor, &[base, step])) if functor.name() == Atom::PLUS => (base, heap.deref(step).as_int()?),
        Some((functor, &[base, step])) if functor.name() == Atom::MINUS => {
            (base, -heap.deref(step).as_int()?)
        }
        _ => (term, 0),
    };
    let base = heap.deref(base);
    if base.is_var() { Some((offset, Some(base))) } else { Some((base.as_int()? + offset, None)) }
}
