//! Parametrised modules (Márquez Flores, 1993), which are ordinary facts until they are called.
//!
//! ```text
//! facts -> declaration -> signature -> graph -> assemble -> plan
//! ```
//!
//! An expression is instantiated once, and again only after some declaration has changed.

mod assemble;
mod declaration;
mod expression;
mod graph;
mod signature;

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use assemble::Assembly;
use declaration::Catalogue;
use expression::Expression;
use graph::{Graph, Requirement};

use super::plan::{self, Planned, Scope};
use super::{Kind, Modules, error_at, resolve_goal};
use crate::database::{Clause, Definition, End, Parent, Space, is_protected};
use crate::load::{Declared, declare};
use crate::machine::Machine;
use crate::message::is_known;
use crate::term::{Atom, Cell, Error, Fault, Functor, Record, Terms, atom};

#[derive(Default)]
pub(super) struct Registry {
    catalogue: Rc<Catalogue>,
    /// The instances that are up to date.
    current: FxHashMap<Expression, Rc<Instance>>,
    /// Every instance that was ever made, by the scope of its body.
    histories: FxHashMap<Atom, History>,
}

struct Instance {
    outside: Atom,
    inside: Atom,
    exports: Vec<Functor>,
    predicates: IndexSet<Functor>,
}

struct History {
    expression: Expression,
    /// Changes last as long as the fact that declares the body.
    fact: Arc<Clause>,
    changeable: FxHashSet<Functor>,
}

/// Whether a term has the name of a declared module, whatever its parameters are.
pub fn is_declared(machine: &mut Machine, term: Cell) -> bool {
    let Some((functor, _)) = machine.heap.callable(term) else { return false };
    catalogue(machine).declares(functor.name())
}

/// Whether a term is a `mod_defi`, `módulo` or `mapea` fact.
pub fn is_declaration(terms: &impl Terms, term: Cell) -> bool {
    declaration::subject(terms, term).is_some()
}

/// Whether some declaration has this name in it, so that opening a module may define it.
pub fn mentions(machine: &mut Machine, functor: Functor) -> bool {
    catalogue(machine).mentions(functor)
}

/// The scope of an expression's own clauses.
pub fn inside(machine: &mut Machine, expression: Cell) -> Result<Atom, Error> {
    Ok(instance_of(machine, expression)?.inside)
}

/// The goal that does `action`, `assertz` or `retract`, with a clause of the module whose scope is `inside`.
pub fn change(machine: &mut Machine, inside: Atom, action: Atom, clause: Cell) -> Result<Cell, Error> {
    let head = machine.heap.clause_head(clause);
    let functor = machine.heap.callable(head).map(|(functor, _)| functor.plain());
    if action == atom!("assertz") {
        plan::checked_clause(&mut machine.heap, &machine.database, clause, None)?;
    } else if functor.is_some_and(|functor| !plan::has(machine, inside, functor)) {
        return Ok(Atom::FAIL.into());
    }
    let history =
        registry(machine).histories.get_mut(&inside).ok_or(Fault::Existence("module", inside.into()))?;
    if functor.is_some_and(|functor| history.changeable.insert(functor)) {
        let expression = history.expression.clone();
        registry(machine).current.clear();
        instance(machine, &expression)?;
    }
    let goal = machine.heap.compound(action, &[clause]);
    resolve_goal(machine, inside, goal)
}

/// Lets the program call the predicates of modules as its own. Private ones come too, if their names are free.
pub fn open(machine: &mut Machine, expressions: &[Cell]) -> Result<(), Error> {
    let mut bridges = Vec::new();
    for &expression in expressions {
        let instance = instance_of(machine, expression)?;
        for &functor in &instance.exports {
            let own = machine.database.defined(Space::User, functor);
            if own.is_some_and(|own| machine.database[own].definition != Definition::Dynamic) {
                return Err(
                    Fault::Permission("modify", "static_procedure", machine.heap.indicator(functor)).into()
                );
            }
            bridges.push((functor, Atom::COLON, expression, true));
        }
        let private = instance.predicates.iter().filter(|functor| !instance.exports.contains(functor));
        bridges.extend(private.map(|&functor| (functor, atom!("$inside"), expression, false)));
    }
    bridges.sort_by_key(|&(.., is_exported)| !is_exported);
    for (functor, entrance, expression, is_exported) in bridges {
        if !is_exported && is_known(&machine.database, functor) {
            continue;
        }
        let Machine { heap, database, .. } = machine;
        let head = heap.skeleton(functor);
        let body = heap.compound(entrance, &[expression, head]);
        let bridge = heap.compound(Atom::NECK, &[head, body]);
        let (term, predicate) = (Record::new(heap, bridge), database.intern(Space::User, functor));
        database.define(predicate, Definition::Dynamic);
        if database.clauses(predicate).all(|clause| clause.term != term) {
            database.add_clause(predicate, Arc::new(Clause { term, place: None }), End::Back);
        }
    }
    Ok(())
}

/// The goal that `call(Module, Goal)` means, for the unknown procedure that `call/2` made of it.
pub(super) fn called_module(machine: &mut Machine, goal: Cell) -> Option<Cell> {
    let catalogue = catalogue(machine);
    let (functor, arguments) =
        machine.heap.callable(goal).filter(|(it, _)| catalogue.declares(it.name().plain()))?;
    let (&inner, actuals) = arguments.split_last()?;
    let actuals = actuals.to_vec();
    let expression = machine.heap.compound(functor.name().plain(), &actuals);
    Some(machine.heap.compound(Atom::COLON, &[expression, inner]))
}

/// The scope in which `Expression:Goal` proves its goal.
pub(super) fn interface(machine: &mut Machine, expression: Cell) -> Result<Atom, Error> {
    Ok(instance_of(machine, expression)?.outside)
}

/// Declarations may stand in any order and in any file, and the program may change them.
pub(super) fn admit(machine: &mut Machine, declaration: Cell) -> Result<(), Error> {
    let functor = machine.heap.callable(declaration).map(|(functor, _)| functor);
    functor.map_or(Ok(()), |functor| declare(machine, functor, Declared::Dynamic))
}

fn registry(machine: &mut Machine) -> &mut Registry {
    &mut machine.state::<Modules>().parametrised
}

fn catalogue(machine: &mut Machine) -> Rc<Catalogue> {
    if declaration::last_change(&machine.database) != registry(machine).catalogue.generation {
        registry(machine).catalogue = Rc::new(Catalogue::new(&machine.database));
        registry(machine).current.clear();
    }
    registry(machine).catalogue.clone()
}

fn instance_of(machine: &mut Machine, term: Cell) -> Result<Rc<Instance>, Error> {
    let expression = Expression::read(&machine.heap, term)?;
    instance(machine, &expression)
}

fn instance(machine: &mut Machine, expression: &Expression) -> Result<Rc<Instance>, Error> {
    let catalogue = catalogue(machine);
    if !registry(machine).current.contains_key(expression) {
        let graph = Graph::new(machine, &catalogue, expression)?;
        instantiate(machine, graph)?;
    }
    Ok(registry(machine).current[expression].clone())
}

/// Makes every module of a graph.
fn instantiate(machine: &mut Machine, mut graph: Graph) -> Result<(), Error> {
    let histories = &registry(machine).histories;
    let (mut changeable, mut replaced) = (Vec::new(), Vec::new());
    for (module, scope) in graph.modules.iter().zip(&graph.scopes) {
        let (kept, dropped) = match histories.get(scope) {
            Some(history) if Arc::ptr_eq(&history.fact, &module.body.fact) => (Some(history), None),
            history => (None, history),
        };
        replaced.extend(dropped.map(|_| Scope::new(*scope, Kind::Interface, Parent::System)));
        let changed = module.body.changed.iter().chain(kept.into_iter().flat_map(|it| &it.changeable));
        changeable.push(changed.copied().filter(|&functor| !is_protected(functor)).collect());
    }
    let assemblies: Vec<_> =
        (0..graph.modules.len()).map(|root| Assembly::new(&graph, &changeable, root)).collect();
    if let Some(unmet) = graph.requirements.iter().find(|it| !assemblies[it.module].provides(it.predicate)) {
        return Err(missing_predicate(machine, &graph, unmet));
    }
    let mut scopes: Vec<Scope> = assemblies.iter().flat_map(Assembly::scopes).collect();
    let instances: Vec<Instance> =
        (0..graph.modules.len()).map(|module| describe(&graph, module, &scopes)).collect();
    supply_list_test(&mut graph, &scopes);
    scopes.extend(graph.facades.into_values());
    // A new body starts empty, without what was asserted into the old one.
    plan::install(machine, &replaced)?;
    plan::install(machine, &scopes)?;
    let registry = registry(machine);
    let modules = graph.expressions.into_iter().zip(graph.modules).zip(instances.into_iter().zip(changeable));
    for ((expression, module), (instance, changeable)) in modules {
        let history = History { expression: expression.clone(), fact: module.body.fact, changeable };
        registry.histories.insert(instance.inside, history);
        registry.current.insert(expression, Rc::new(instance));
    }
    Ok(())
}

fn describe(graph: &Graph, module: usize, scopes: &[Scope]) -> Instance {
    let (outside, inside) = (graph.expressions[module].scope("interface"), graph.scopes[module]);
    let own = scopes.iter().filter(|scope| scope.name == inside).flat_map(|scope| scope.predicates.keys());
    let exports = graph.facades[&outside].predicates.keys().copied().collect();
    Instance { outside, inside, exports, predicates: own.copied().collect() }
}

/// The thesis checks arguments with `list`. Where neither interface nor body defines it, it is `is_list/1`.
fn supply_list_test(graph: &mut Graph, bodies: &[Scope]) {
    let list = Functor::new(atom!("list"), 1);
    let defining = bodies.iter().filter(|body| body.predicates.contains_key(&list));
    let defining: Vec<Parent> = defining.map(|body| Parent::Module(body.name)).collect();
    for tests in graph.facades.values_mut() {
        if tests.parent != Parent::System && !defining.contains(&tests.parent) {
            tests.predicates.entry(list).or_insert(Planned::Link(Functor::new(atom!("is_list"), 1)));
        }
    }
}

fn missing_predicate(machine: &mut Machine, graph: &Graph, unmet: &Requirement) -> Error {
    let (heap, module) = (&mut machine.heap, &graph.expressions[unmet.module]);
    let fault = Fault::Existence("procedure", heap.indicator(unmet.predicate));
    error_at(heap, fault, &format!("{module} needs it to meet {}", unmet.interface), unmet.place)
}
