//! An interface with all that it includes: its predicates, their argument checks, and what it imports.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;

use super::super::error_at;
use super::super::plan::checked_clause;
use super::declaration::{Catalogue, Interface, Part, within};
use super::expression::{Expression, MOST_PARTS, endless};
use crate::database::{Clause, Place};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Tag, Terms, is_acyclic};

/// Interfaces that include more than this many others are taken to be endless.
const MOST_INCLUDED: usize = 4096;

#[derive(Default)]
pub(super) struct Signature {
    pub declarations: IndexMap<Functor, Declaration>,
    /// The clauses of the predicates that check arguments.
    pub tests: IndexMap<Functor, Vec<Rc<Clause>>>,
    /// Modules and predicates that a body of this interface gets.
    pub imports: Vec<(Expression, Option<Place>)>,
    /// The interface itself, then those that it is accepted for.
    pub included: IndexSet<Expression>,
}

pub(super) struct Declaration {
    /// `Head :- Checks`.
    pub check: Option<Record>,
    /// Whether a body must have it. An imported module brings its own.
    pub is_required: bool,
}

/// An interface that is yet to be included, and the place that names it.
struct Wanted {
    interface: Expression,
    is_required: bool,
    place: Option<Place>,
}

impl Signature {
    pub fn new(
        machine: &mut Machine,
        catalogue: &Catalogue,
        interface: &Expression,
        place: Option<Place>,
    ) -> Result<Signature, Error> {
        let mut signature = Signature::default();
        let mut pending = vec![Wanted { interface: interface.clone(), is_required: true, place }];
        while let Some(wanted) = pending.pop() {
            if wanted.interface.parts() > MOST_PARTS || signature.included.len() > MOST_INCLUDED {
                let fault = endless(interface.to_term(&mut machine.heap));
                return Err(error_at(
                    &mut machine.heap,
                    fault,
                    "its interfaces grow without end",
                    wanted.place,
                ));
            }
            if signature.included.insert(wanted.interface.clone()) {
                pending.extend(signature.include(machine, catalogue, &wanted)?.into_iter().rev());
            }
        }
        Ok(signature)
    }

    /// Whether a module of this interface will do where `other` is wanted. So `heap(avl)` does for
    /// `heap(tree)` if `avl` includes `tree`.
    pub fn includes(&self, other: &Expression) -> bool {
        self.included.iter().any(|own| own.name() == other.name())
            && other.actuals().iter().all(|it| self.includes(it))
    }

    /// Adds what one interface declares, and returns the interfaces that it names.
    fn include(
        &mut self,
        machine: &mut Machine,
        catalogue: &Catalogue,
        wanted: &Wanted,
    ) -> Result<Vec<Wanted>, Error> {
        let heap = &mut machine.heap;
        let declared =
            wanted.interface.name().map(|name| catalogue.interface(heap, name)).transpose()?.flatten();
        let Some(Interface { formals, imports, items, place }) = declared else {
            let fault = Fault::Existence("interface", wanted.interface.to_term(heap));
            return Err(error_at(heap, fault, "no mod_defi declares it", wanted.place));
        };
        let actuals =
            if wanted.interface.actuals().is_empty() { &formals } else { wanted.interface.actuals() };
        if actuals.len() != formals.len() {
            return Err(wrong_count(heap, &wanted.interface, formals.len(), place));
        }
        let bindings: Vec<_> = formals.iter().cloned().zip(actuals.iter().cloned()).collect();
        let next = |interface, is_required| Wanted { interface, is_required, place };
        let mut named: Vec<Wanted> = Vec::new();
        for (formal, actual) in bindings.iter().filter(|(_, actual)| !actual.has_variables()) {
            let is_smaller = actual.parts() < wanted.interface.parts();
            if formal.name().is_some()
                && is_smaller
                && !Signature::new(machine, catalogue, actual, place)?.includes(formal)
            {
                let heap = &mut machine.heap;
                let fault = Fault::Domain("subdeclaration", actual.to_term(heap));
                return Err(error_at(heap, fault, &format!("it does not include {formal}"), place));
            }
            named.push(next(actual.clone(), wanted.is_required));
        }
        for written in imports.iter().filter(|import| !formals.contains(import)) {
            let import = written.substituted(&bindings);
            match import.name() {
                Some(name) if !catalogue.has(name, Part::Body) && catalogue.has(name, Part::Interface) => {
                    named.extend((!import.has_variables()).then(|| next(import, wanted.is_required)));
                }
                name => {
                    let own = name.filter(|&name| catalogue.has(name, Part::Interface));
                    named.extend(own.map(|name| next(Expression::Module(name, Vec::new()), false)));
                    self.imports.extend(wanted.is_required.then_some((import, place)));
                }
            }
        }
        let added = self.add_items(machine, &items, wanted.is_required, place);
        added.map_err(|error| within(&mut machine.heap, error, &wanted.interface, place))?;
        Ok(named)
    }

    fn add_items(
        &mut self,
        machine: &mut Machine,
        items: &[Cell],
        is_required: bool,
        place: Option<Place>,
    ) -> Result<(), Error> {
        let Machine { heap, database, .. } = machine;
        let items = items.iter().map(|&item| Item::read(heap, item)).collect::<Result<Vec<_>, _>>()?;
        let used = items.iter().flat_map(|item| &item.checks).filter_map(|&check| heap.callable(check));
        let mut tests: FxHashSet<Functor> = used.map(|(functor, _)| functor).collect();
        tests.extend(items.iter().filter(|item| item.body.is_some()).map(|item| item.functor));
        for Item { functor, head, checks, body } in items {
            let goals = checks.iter().copied().chain(body);
            let goals = goals.rev().reduce(|rest, goal| heap.compound(Atom::COMMA, &[goal, rest]));
            let term = goals.map_or(head, |goals| heap.compound(Atom::NECK, &[head, goals]));
            let (_, clause) = checked_clause(heap, database, term, place)?;
            if !tests.contains(&functor) {
                let check = (is_required && !checks.is_empty()).then(|| clause.term.clone());
                let declaration =
                    self.declarations.entry(functor).or_insert(Declaration { check: None, is_required });
                declaration.is_required |= is_required;
                declaration.check = declaration.check.take().or(check);
            } else {
                let clauses = self.tests.entry(functor).or_default();
                if clauses.iter().all(|earlier| earlier.term != clause.term) {
                    clauses.push(clause);
                }
            }
        }
        Ok(())
    }
}

pub(super) fn wrong_count(
    heap: &mut Heap,
    expression: &Expression,
    count: usize,
    place: Option<Place>,
) -> Error {
    let fault = Fault::Domain("matching_number_of_parameters", expression.to_term(heap));
    let name = expression.name().unwrap_or(Atom::NIL);
    error_at(heap, fault, &format!("{name} takes {count}, not {}", expression.actuals().len()), place)
}

/// An item of `pred_expo`, in whose head each `X : Test` has become `X` and a goal `Test(X)`.
struct Item {
    functor: Functor,
    head: Cell,
    checks: Vec<Cell>,
    body: Option<Cell>,
}

impl Item {
    /// Changes the term in place, which is a copy of the declaration's.
    fn read(heap: &mut Heap, term: Cell) -> Result<Item, Error> {
        if !is_acyclic(heap, term) {
            return Err(Fault::Representation("acyclic_term").into());
        }
        let (mut head, body) =
            heap.matching(term, Atom::NECK).map_or((term, None), |[head, body]| (head, Some(body)));
        if heap.matching::<2>(head, Atom::SLASH).is_some()
            && let [functor] = crate::library::indicators(heap, head)?[..]
        {
            head = heap.skeleton(functor);
        }
        let fault = if head.is_var() { Fault::Instantiation } else { Fault::Type("callable", head) };
        let (functor, _) = heap.callable(head).ok_or(fault)?;
        let (mut checks, mut pending): (_, Vec<usize>) = (Vec::new(), slots(heap, head).collect());
        while let Some(slot) = pending.pop() {
            let argument = heap.deref(heap[slot]);
            if let Some([checked, test]) = heap.matching(argument, Atom::COLON)
                && let Some((test, given)) = heap.callable(test)
            {
                let arguments = [given, &[checked]].concat();
                checks.push(heap.compound(test.name(), &arguments));
                heap[slot] = checked;
                pending.push(slot);
            } else {
                pending.extend(slots(heap, argument));
            }
        }
        Ok(Item { functor, head, checks, body })
    }
}

/// Where the arguments of a term lie, last first.
fn slots(heap: &Heap, term: Cell) -> impl Iterator<Item = usize> + use<> {
    let first = term.index() + usize::from(term.tag() == Tag::Struct);
    (first..first + heap.arguments(term).len()).rev()
}
