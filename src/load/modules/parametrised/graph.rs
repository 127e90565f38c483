//! The modules that an expression needs, and what each gets from the others.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::super::plan::{Planned, PlannedClause, Scope};
use super::super::{Kind, error_at};
use super::declaration::{Body, Catalogue, Part, View};
use super::expression::{Expression, MOST_PARTS, endless};
use super::signature::{Signature, wrong_count};
use crate::database::{Clause, Parent, Place};
use crate::machine::Machine;
use crate::message::is_known;
use crate::term::{Atom, Error, Fault, Functor, Heap, Record, Terms};

/// An expression that needs more modules than this is taken to be endless.
const MOST_MODULES: usize = 4096;

/// Module 0 is the expression itself.
#[derive(Default)]
pub(super) struct Graph {
    pub expressions: IndexSet<Expression>,
    pub modules: Vec<Module>,
    /// The scope of each module's own clauses.
    pub scopes: Vec<Atom>,
    /// The scopes through which modules are called, and those of their argument checks.
    pub facades: IndexMap<Atom, Scope>,
    pub requirements: Vec<Requirement>,
    /// Where each expression is first named.
    places: Vec<Option<Place>>,
}

pub(super) struct Module {
    pub body: Body,
    /// From parameters, then from imports.
    pub incoming: Vec<(Functor, Supply)>,
}

/// Where clauses for a predicate come from.
#[derive(Clone, Copy)]
pub(super) enum Supply {
    /// The predicate of the same name in that module.
    Clauses(usize),
    /// A call of this predicate.
    Call(Functor),
}

/// A view says that a module has this predicate.
pub(super) struct Requirement {
    pub module: usize,
    pub predicate: Functor,
    pub interface: Expression,
    pub place: Option<Place>,
}

/// One way in which a module meets an interface.
struct Offer {
    signature: Rc<Signature>,
    map: FxHashMap<Functor, Functor>,
    /// `None` for the module's own interface.
    view: Option<Option<Place>>,
}

impl Graph {
    pub fn new(machine: &mut Machine, catalogue: &Catalogue, root: &Expression) -> Result<Graph, Error> {
        let mut builder =
            Builder { machine, catalogue, root, graph: Graph::default(), signatures: FxHashMap::default() };
        builder.number(root, None)?;
        while builder.graph.modules.len() < builder.graph.expressions.len() {
            let module = builder.module(builder.graph.modules.len())?;
            builder.graph.modules.push(module);
        }
        Ok(builder.graph)
    }
}

struct Builder<'a> {
    machine: &'a mut Machine,
    catalogue: &'a Catalogue,
    root: &'a Expression,
    graph: Graph,
    signatures: FxHashMap<Expression, Rc<Signature>>,
}

impl Builder<'_> {
    /// The number of an expression's module, which is read later if it is new.
    fn number(&mut self, expression: &Expression, place: Option<Place>) -> Result<usize, Error> {
        let heap = &mut self.machine.heap;
        if expression.has_variables() {
            return Err(error_at(
                heap,
                Fault::Instantiation,
                &format!("in the module expression {expression}"),
                place,
            ));
        }
        if expression.parts() > MOST_PARTS || self.graph.expressions.len() > MOST_MODULES {
            let fault = endless(self.root.to_term(heap));
            return Err(error_at(heap, fault, "its imports grow without end", place));
        }
        if !expression.name().is_some_and(|name| self.catalogue.has(name, Part::Body)) {
            let fault = Fault::Existence("module", expression.to_term(heap));
            return Err(error_at(
                heap,
                fault,
                &format!("needed for {}, but no módulo declares it", self.root),
                place,
            ));
        }
        let (number, is_new) = self.graph.expressions.insert_full(expression.clone());
        self.graph.places.extend(is_new.then_some(place));
        self.graph.scopes.extend(is_new.then(|| expression.scope("body")));
        Ok(number)
    }

    fn module(&mut self, number: usize) -> Result<Module, Error> {
        let expression = self.graph.expressions[number].clone();
        let name = expression.name().expect("only modules are numbered");
        let body =
            self.catalogue.body(self.machine, name, self.graph.scopes[number])?.expect("it has a body");
        let place = body.fact.place;
        if body.formals.len() != expression.actuals().len() {
            let place = self.graph.places[number].or(place);
            return Err(wrong_count(&mut self.machine.heap, &expression, body.formals.len(), place));
        }
        let bindings: Vec<_> =
            body.formals.iter().cloned().zip(expression.actuals().iter().cloned()).collect();
        let mut incoming = self.parameters(&bindings, place)?;
        for offer in self.own_offers(&expression)? {
            for (import, place) in offer.signature.imports.iter().filter(|(it, _)| !body.formals.contains(it))
            {
                match import.substituted(&bindings) {
                    Expression::Predicate(functor) => {
                        incoming.push((functor.plain(), self.predicate(functor, *place)?))
                    }
                    import if import == expression => {}
                    import => {
                        let source = self.number(&import, *place)?;
                        incoming.extend(self.own_facade(source)?);
                    }
                }
            }
        }
        self.own_facade(number)?;
        Ok(Module { body, incoming })
    }

    fn parameters(
        &mut self,
        bindings: &[(Expression, Expression)],
        place: Option<Place>,
    ) -> Result<Vec<(Functor, Supply)>, Error> {
        // Each supply has a second form, for when two parameters have a predicate of one name. They then
        // keep their own clauses, or each would recurse into the other.
        let mut supplies: Vec<(Functor, Supply, Functor)> = Vec::new();
        for (formal, actual) in bindings {
            match (formal, actual) {
                (Expression::Predicate(formal), Expression::Predicate(actual))
                    if formal.arity() == actual.arity() =>
                {
                    supplies.push((*formal, self.predicate(*actual, place)?, *actual));
                }
                (Expression::Module(..), Expression::Module(..)) => {
                    let source = self.number(actual, place)?;
                    let facade = actual.scope(&format!("as {formal}"));
                    let offer = self.offer_for(actual, formal, place)?;
                    let exports = self.facade(source, facade, &[offer]);
                    supplies.extend(
                        exports.into_iter().map(|(name, supply)| (name, supply, name.in_module(facade))),
                    );
                }
                _ => {
                    let heap = &mut self.machine.heap;
                    let fault = Fault::Domain("module_parameter", actual.to_term(heap));
                    return Err(error_at(heap, fault, &format!("it must stand for {formal}"), place));
                }
            }
        }
        let is_sole = |name| supplies.iter().filter(|other| other.0 == name).count() == 1;
        let chosen = |&(name, supply, call)| (name, if is_sole(name) { supply } else { Supply::Call(call) });
        Ok(supplies.iter().map(chosen).collect())
    }

    /// A predicate of the program or of the system.
    fn predicate(&mut self, functor: Functor, place: Option<Place>) -> Result<Supply, Error> {
        if is_known(&self.machine.database, functor) {
            return Ok(Supply::Call(functor));
        }
        let heap = &mut self.machine.heap;
        let fault = Fault::Existence("procedure", heap.indicator(functor));
        Err(error_at(heap, fault, &format!("needed for {}", self.root), place))
    }

    fn signature(&mut self, interface: &Expression, place: Option<Place>) -> Result<Rc<Signature>, Error> {
        if !self.signatures.contains_key(interface) {
            let signature = Signature::new(self.machine, self.catalogue, interface, place)?;
            self.signatures.insert(interface.clone(), Rc::new(signature));
        }
        Ok(self.signatures[interface].clone())
    }

    fn declared_offer(&mut self, module: &Expression) -> Result<Option<Offer>, Error> {
        let Some(name) = module.name().filter(|&name| self.catalogue.has(name, Part::Interface)) else {
            return Ok(None);
        };
        let signature = self.signature(&Expression::Module(name, Vec::new()), None)?;
        Ok(Some(Offer { signature, map: FxHashMap::default(), view: None }))
    }

    fn view_offers(&mut self, module: &Expression) -> Result<Vec<Offer>, Error> {
        let views = self.catalogue.views(&mut self.machine.heap, module.name().unwrap_or(Atom::NIL))?;
        // A view onto a smaller interface also says how the larger ones that include it are met.
        let shared: FxHashMap<Functor, Functor> =
            views.iter().rev().flat_map(|view| view.map.clone()).collect();
        let offer = |view: View| {
            let map = shared.clone().into_iter().chain(view.map).collect();
            Ok(Offer { signature: self.signature(&view.interface, view.place)?, map, view: Some(view.place) })
        };
        views.into_iter().map(offer).collect()
    }

    /// A module's own interface, or else its views.
    fn own_offers(&mut self, module: &Expression) -> Result<Vec<Offer>, Error> {
        self.declared_offer(module)?.map_or_else(|| self.view_offers(module), |offer| Ok(vec![offer]))
    }

    /// How `module` meets `interface`: by a view onto it, or else by any interface that includes it.
    fn offer_for(
        &mut self,
        module: &Expression,
        interface: &Expression,
        place: Option<Place>,
    ) -> Result<Offer, Error> {
        let signature = self.signature(interface, place)?;
        let mut offers = self.view_offers(module)?;
        offers.extend(self.declared_offer(module)?);
        offers.retain(|offer| offer.signature.includes(interface));
        offers.sort_by_key(|offer| offer.signature.included[0].name() != interface.name());
        if let Some(offer) = offers.into_iter().next() {
            return Ok(Offer { signature, view: offer.view.or(Some(place)), ..offer });
        }
        let heap = &mut self.machine.heap;
        let sides = [module.to_term(heap), interface.to_term(heap)];
        let fault = Fault::Existence("view", heap.compound(Atom::COLON, &sides));
        Err(error_at(heap, fault, &format!("no mapea says how {module} meets {interface}"), place))
    }

    fn own_facade(&mut self, module: usize) -> Result<Vec<(Functor, Supply)>, Error> {
        let expression = self.graph.expressions[module].clone();
        let offers = self.own_offers(&expression)?;
        Ok(self.facade(module, expression.scope("interface"), &offers))
    }

    /// Plans the scope `name`, in which a module's predicates have the names and checks of interfaces.
    fn facade(&mut self, module: usize, name: Atom, offers: &[Offer]) -> Vec<(Functor, Supply)> {
        let inside = self.graph.scopes[module];
        let checking = name.in_module(name);
        let mut facade = Scope::new(name, Kind::Interface, Parent::System);
        let mut tests = Scope::new(checking, Kind::Interface, Parent::Module(inside));
        let mut exports = Vec::new();
        for Offer { signature, map, view } in offers {
            for (&functor, declaration) in &signature.declarations {
                if facade.predicates.contains_key(&functor) {
                    continue;
                }
                let implementation = map.get(&functor).copied().unwrap_or(functor);
                let target = implementation.in_module(inside);
                let checked = declaration.check.as_ref().map(|check| checked_call(check, target, checking));
                facade
                    .predicates
                    .insert(functor, checked.map_or(Planned::Link(target), |it| Planned::Static(vec![it])));
                let is_as_written = functor == implementation && declaration.check.is_none();
                let supply = if is_as_written {
                    Supply::Clauses(module)
                } else {
                    Supply::Call(functor.in_module(name))
                };
                exports.push((functor, supply));
                if let Some(place) = view.filter(|_| declaration.is_required) {
                    let interface = signature.included[0].clone();
                    self.graph.requirements.push(Requirement {
                        module,
                        predicate: implementation,
                        interface,
                        place,
                    });
                }
            }
            for (&functor, clauses) in &signature.tests {
                let clauses =
                    clauses.iter().map(|clause| PlannedClause { source: clause.clone(), scope: checking });
                tests.predicates.insert(functor, Planned::Static(clauses.collect()));
            }
        }
        self.graph.facades.extend([(name, facade), (checking, tests)]);
        exports
    }
}

/// `Target :- \+ \+ (Target = Head, Checks), Target`, so that checking binds nothing.
fn checked_call(check: &Record, target: Functor, scope: Atom) -> PlannedClause {
    let mut heap = Heap::default();
    let rule = heap.load(check);
    let [head, checks] = heap.matching(rule, Atom::NECK).expect("a check is a rule");
    let patterns = heap.arguments(head).to_vec();
    let (call, pattern) = (heap.skeleton(target), heap.compound(target.name(), &patterns));
    let matches = heap.compound(Atom::EQUALS, &[call, pattern]);
    let mut test = heap.compound(Atom::COMMA, &[matches, checks]);
    for _ in 0..2 {
        test = heap.compound(Atom::NOT_PROVABLE, &[test]);
    }
    let body = heap.compound(Atom::COMMA, &[test, call]);
    let clause = heap.compound(Atom::NECK, &[call, body]);
    PlannedClause { source: Rc::new(Clause { term: Record::new(&heap, clause), place: None }), scope }
}
