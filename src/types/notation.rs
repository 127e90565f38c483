//! Types as Prolog terms.

use super::{Node, Type, Universe};
use crate::term::{Atom, Cell, Functor, Heap, Term, Terms, atom};

/// The most names in one type expression. It also bounds every recursion over one.
pub const LARGEST_TYPE: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum BadType {
    Undefined(Functor),
    Malformed(Cell),
    TooLarge,
}

/// Where type expressions are read.
pub struct Scope {
    pub module: Atom,
    /// The variable of each parameter. Reading adds those that it has not met.
    pub variables: Vec<Cell>,
}

impl Scope {
    pub fn new(module: Atom) -> Scope {
        Scope { module, variables: Vec::new() }
    }

    /// For the types of a running program, whose names are qualified wherever that matters.
    pub fn global() -> Scope {
        Scope::new(atom!("user"))
    }
}

impl Universe {
    pub fn read(&mut self, cells: &[Cell], term: Cell, scope: &mut Scope) -> Result<Type, BadType> {
        self.read_part(cells, term, scope.module, &mut scope.variables, &mut { LARGEST_TYPE })
    }

    /// `variables` has the term for each parameter. An unconstrained part becomes a new variable.
    pub fn term(&self, heap: &mut Heap, of: Type, variables: &[Cell]) -> Cell {
        let mut terms = |types: &[Type]| -> Vec<Cell> {
            types.iter().map(|&part| self.term(heap, part, variables)).collect()
        };
        match self.node(of) {
            Node::Named(number, arguments) => {
                let (definition, arguments) = (&self.definitions[*number], terms(arguments));
                let term = heap.compound(definition.name.name(), &arguments);
                if self.find(definition.name, atom!("user")) == Some(*number) {
                    return term;
                }
                heap.compound(Atom::COLON, &[definition.module.into(), term])
            }
            Node::Parameter(index) => variables[*index],
            Node::Range(low, high) => heap.compound(atom!(".."), &[Cell::int(*low), Cell::int(*high)]),
            Node::Meet(members) => {
                let members = terms(members);
                let meet = |left, &right: &Cell| heap.compound(atom!("/\\"), &[left, right]);
                members[1..].iter().fold(members[0], meet)
            }
            _ => heap.variable(),
        }
    }

    fn read_part(
        &mut self,
        cells: &[Cell],
        term: Cell,
        module: Atom,
        variables: &mut Vec<Cell>,
        budget: &mut usize,
    ) -> Result<Type, BadType> {
        *budget = budget.checked_sub(1).ok_or(BadType::TooLarge)?;
        let term = cells.deref(term);
        let malformed = BadType::Malformed(term);
        let node = match cells.view(term) {
            Term::Var(_) => {
                Node::Parameter(variables.iter().position(|&known| known == term).unwrap_or_else(|| {
                    variables.push(term);
                    variables.len() - 1
                }))
            }
            Term::Compound(Atom::COLON, &[module, inner]) => {
                let module = cells.deref(module).as_atom().ok_or(malformed)?;
                return self.read_part(cells, inner, module, variables, budget);
            }
            Term::Compound(name, &[low, high]) if name == atom!("..") => {
                let bounds = cells.deref(low).as_int().zip(cells.deref(high).as_int());
                bounds
                    .filter(|(low, high)| low <= high)
                    .map(|(low, high)| Node::Range(low, high))
                    .ok_or(malformed)?
            }
            Term::Compound(name, &[left, right]) if name == atom!("/\\") => {
                let left = self.read_part(cells, left, module, variables, budget)?;
                let right = self.read_part(cells, right, module, variables, budget)?;
                return Ok(self.meet(left, right));
            }
            Term::Atom(Atom::NIL) | Term::Compound(Atom::DOT, _) => return Err(malformed),
            _ => {
                let (name, arguments) = cells.callable(term).ok_or(malformed)?;
                let definition = self.find(name.plain(), module).ok_or(BadType::Undefined(name))?;
                let read = |&argument: &Cell| self.read_part(cells, argument, module, variables, budget);
                Node::Named(definition, arguments.iter().map(read).collect::<Result<_, _>>()?)
            }
        };
        Ok(self.intern(node))
    }
}
