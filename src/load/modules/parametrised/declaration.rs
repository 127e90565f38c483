//! Finding and reading the facts `mod_defi`, `módulo` and `mapea`.

use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::error_at;
use super::super::plan::checked_clause;
use super::super::rename::{names_in, renamed, whole_cells};
use super::expression::Expression;
use crate::database::{Clause, Database, Generation, Place, Space};
use crate::library::indicators;
use crate::machine::Machine;
use crate::syntax::translate_rule;
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Terms, atom};

static PREDICATES: LazyLock<[(Functor, Part); 6]> = LazyLock::new(|| {
    let row = |name, arity, part| (Functor::new(Atom::new(name), arity), part);
    let interface = |arity| row("mod_defi", arity, Part::Interface);
    let body = |name| row(name, 3, Part::Body);
    [interface(2), interface(3), interface(4), body("módulo"), body("modulo"), row("mapea", 2, Part::View)]
});

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Interface,
    Body,
    View,
}

/// The declarations in the database, by the module that they are about.
#[derive(Default)]
pub(super) struct Catalogue {
    pub generation: Generation,
    facts: FxHashMap<(Atom, Part), Vec<Arc<Clause>>>,
}

pub(super) struct Interface {
    pub formals: Vec<Expression>,
    pub imports: Vec<Expression>,
    /// The items of `pred_expo`, on the machine's heap.
    pub items: Vec<Cell>,
    pub place: Option<Place>,
}

pub(super) struct View {
    pub interface: Expression,
    /// From the interface's names to the body's.
    pub map: FxHashMap<Functor, Functor>,
    pub place: Option<Place>,
}

pub(super) struct Body {
    pub fact: Arc<Clause>,
    pub formals: Vec<Expression>,
    pub predicates: IndexMap<Functor, Vec<(Attribute, Rc<Clause>)>>,
    /// The predicates that its clauses are seen to change.
    pub changed: FxHashSet<Functor>,
}

/// What a clause does about the incoming clauses of its predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attribute {
    Discards,
    GivesWay,
    Extends,
}

/// The module that a term declares a part of. A fact that only has the name of a declaration is none.
pub(super) fn subject(terms: &impl Terms, term: Cell) -> Option<(Atom, Part)> {
    let (functor, arguments) = terms.callable(term)?;
    let &(_, part) = PREDICATES.iter().find(|(known, _)| *known == functor)?;
    let (last, _) = terms.callable(*arguments.last()?)?;
    let (mark, named) = match part {
        Part::Interface => (atom!("pred_expo"), arguments[0]),
        Part::Body => (atom!("cuerpo"), arguments[0]),
        Part::View => (atom!("map"), terms.matching::<2>(arguments[0], Atom::COLON)?[0]),
    };
    (last.name() == mark).then_some((terms.callable(named)?.0.name(), part))
}

/// When a declaration last changed.
pub(super) fn last_change(database: &Database) -> Generation {
    let found = PREDICATES.iter().filter_map(|&(functor, _)| database.find(Space::User, functor));
    found.map(|predicate| database[predicate].changed_at).max().unwrap_or(0)
}

impl Catalogue {
    pub fn new(database: &Database) -> Catalogue {
        let mut catalogue = Catalogue { generation: last_change(database), facts: FxHashMap::default() };
        let found = PREDICATES.iter().filter_map(|&(functor, _)| database.find(Space::User, functor));
        for fact in found.flat_map(|predicate| database.clauses(predicate)).filter(|it| it.is_fact()) {
            let Some(key) = subject(&fact.term, fact.parts().0) else { continue };
            let facts = catalogue.facts.entry(key).or_default();
            // Two files may include the same declarations.
            if facts.iter().all(|earlier| earlier.term != fact.term) {
                facts.push(fact.clone());
            }
        }
        catalogue
    }

    pub fn declares(&self, name: Atom) -> bool {
        self.has(name, Part::Body) || self.has(name, Part::Interface)
    }

    pub fn mentions(&self, functor: Functor) -> bool {
        self.facts.values().flatten().any(|fact| names_in(fact.term.cells()).any(|name| name == functor))
    }

    pub fn has(&self, name: Atom, part: Part) -> bool {
        self.facts.contains_key(&(name, part))
    }

    pub fn interface(&self, heap: &mut Heap, name: Atom) -> Result<Option<Interface>, Error> {
        let Some(fact) = self.only(heap, name, Part::Interface)? else { return Ok(None) };
        let arguments = load_arguments(heap, fact);
        let in_name = heap.arguments(arguments[0]).to_vec();
        let formals = [in_name, items(heap, &arguments[1..], atom!("parms"))].concat();
        Ok(Some(Interface {
            formals: expressions(heap, &formals, name, fact.place)?,
            imports: expressions(heap, &items(heap, &arguments[1..], atom!("impo")), name, fact.place)?,
            items: items(heap, &arguments[1..], atom!("pred_expo")),
            place: fact.place,
        }))
    }

    pub fn views(&self, heap: &mut Heap, name: Atom) -> Result<Vec<View>, Error> {
        let read = |heap: &Heap, arguments: &[Cell], place| {
            let mut map = FxHashMap::default();
            for pair in items(heap, &arguments[1..], atom!("map")) {
                let sides =
                    heap.matching(pair, Atom::COLON).map(|sides| sides.map(|side| indicators(heap, side)));
                let Some([given, wanted]) = sides else { return Err(Fault::Type("view_pair", pair).into()) };
                match (&given?[..], &wanted?[..]) {
                    (&[given], &[wanted]) if given.arity() == wanted.arity() => map.insert(wanted, given),
                    _ => return Err(Fault::Domain("view_pair_of_equal_arities", pair).into()),
                };
            }
            Ok(View { interface: Expression::read(heap, heap.arguments(arguments[0])[1])?, map, place })
        };
        let facts = self.facts.get(&(name, Part::View)).into_iter().flatten();
        let view = |fact: &Arc<Clause>| {
            let arguments = load_arguments(heap, fact);
            read(heap, &arguments, fact.place).map_err(|error| within(heap, error, name, fact.place))
        };
        facts.map(view).collect()
    }

    /// A body whose local constructors belong to `scope`.
    pub fn body(&self, machine: &mut Machine, name: Atom, scope: Atom) -> Result<Option<Body>, Error> {
        let Some(fact) = self.only(&mut machine.heap, name, Part::Body)?.cloned() else {
            return Ok(None);
        };
        let arguments = load_arguments(&mut machine.heap, &fact);
        let formals = items(&machine.heap, &arguments[1..], atom!("parms"));
        let formals = expressions(&mut machine.heap, &formals, name, fact.place)?;
        let clauses = items(&machine.heap, &arguments[1..], atom!("cuerpo"));
        let mut body = Body { fact, formals, predicates: IndexMap::new(), changed: FxHashSet::default() };
        match body.add_clauses(machine, clauses, scope) {
            Ok(()) => Ok(Some(body)),
            Err(error) => Err(within(&mut machine.heap, error, name, body.fact.place)),
        }
    }

    /// The one declaration of its kind.
    fn only(&self, heap: &mut Heap, name: Atom, part: Part) -> Result<Option<&Arc<Clause>>, Error> {
        match self.facts.get(&(name, part)).map_or(&[][..], Vec::as_slice) {
            [] => Ok(None),
            [fact] => Ok(Some(fact)),
            [first, second, ..] => {
                let fault = Fault::Permission("use", "ambiguous_module", name.into());
                Err(error_at(heap, fault, "it is declared twice", second.place.or(first.place)))
            }
        }
    }
}

impl Body {
    fn add_clauses(&mut self, machine: &mut Machine, mut items: Vec<Cell>, scope: Atom) -> Result<(), Error> {
        let Machine { heap, database, .. } = machine;
        let mut constructors = FxHashSet::default();
        items.retain(|&item| {
            let names = heap.matching(item, atom!("fun")).and_then(|[names]| indicators(heap, names).ok());
            names.map(|names| constructors.extend(names)).is_none()
        });
        for item in items {
            let (attribute, mut clause) = without_attribute(heap, item);
            if heap.matching::<2>(clause, atom!("-->")).is_some() {
                clause = translate_rule(heap, clause)?;
            }
            if !constructors.is_empty() {
                clause = renamed(heap, clause, |name| {
                    if constructors.contains(&name) { name.in_module(scope) } else { name }
                });
            }
            let (functor, clause) = checked_clause(heap, database, clause, self.fact.place)?;
            self.changed.extend(changed_by(&clause));
            self.predicates.entry(functor).or_default().push((attribute, clause));
        }
        Ok(())
    }
}

/// Says which module's declaration an error is in.
pub(super) fn within(
    heap: &mut Heap,
    error: Error,
    module: impl std::fmt::Display,
    place: Option<Place>,
) -> Error {
    error_at(heap, *error.0, &format!("in the declaration of {module}"), place)
}

fn load_arguments(heap: &mut Heap, fact: &Clause) -> Vec<Cell> {
    let term = heap.load(&fact.term);
    heap.arguments(heap.clause_head(term)).to_vec()
}

/// The items of `name([A, B])`, `name(A, B)` or `name(null)` among `parts`.
fn items(heap: &Heap, parts: &[Cell], name: Atom) -> Vec<Cell> {
    let named =
        parts.iter().filter_map(|&part| heap.callable(part)).filter(|(functor, _)| functor.name() == name);
    let flattened = |&argument: &Cell| match heap.list_parts(argument) {
        (elements, Cell::NIL) => elements,
        (_, last) if last == atom!("null").into() => Vec::new(),
        _ => vec![heap.deref(argument)],
    };
    named.flat_map(|(_, arguments)| arguments).flat_map(flattened).collect()
}

fn expressions(
    heap: &mut Heap,
    terms: &[Cell],
    module: Atom,
    place: Option<Place>,
) -> Result<Vec<Expression>, Error> {
    let read: Result<_, _> = terms.iter().map(|&term| Expression::read(heap, term)).collect();
    read.map_err(|error| within(heap, error, module, place))
}

/// Takes apart `pri : Clause`, which for a rule without brackets is read as `(pri : Head) :- Body`.
fn without_attribute(heap: &mut Heap, item: Cell) -> (Attribute, Cell) {
    let marked = |heap: &Heap, term| {
        let [word, rest] = heap.matching(term, Atom::COLON)?;
        match &*word.as_atom()?.text() {
            "pri" => Some((Attribute::Discards, rest)),
            "inv" => Some((Attribute::GivesWay, rest)),
            "ext" => Some((Attribute::Extends, rest)),
            _ => None,
        }
    };
    for neck in [Atom::NECK, atom!("-->")] {
        if let Some([head, body]) = heap.matching(item, neck)
            && let Some((attribute, head)) = marked(heap, head)
        {
            return (attribute, heap.compound(neck, &[head, body]));
        }
    }
    marked(heap, item).unwrap_or((Attribute::Extends, item))
}

/// The predicates that `assertm/1` and `retractm/1` name anywhere in a clause.
fn changed_by(Clause { term, .. }: &Clause) -> impl Iterator<Item = Functor> {
    whole_cells(term.cells()).filter(|cell| cell.is_compound()).filter_map(|goal| {
        let [clause] =
            term.matching(goal, atom!("assertm")).or_else(|| term.matching(goal, atom!("retractm")))?;
        let head = term.clause_head(clause);
        term.callable(head).map(|(functor, _)| functor.plain())
    })
}
