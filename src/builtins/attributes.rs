//! Attributed variables. The cell after one holds its attributes, as `att(Name, Value, Rest)` or `[]`.

use rustc_hash::FxHashMap;

use super::builtins;
use crate::database::Space;
use crate::machine::{Machine, Outcome};
use crate::term::{
    Atom, Cell, Fault, Functor, Heap, PlaceMap, Record, Tag, Terms, abandonable, atom, paced, term_variables,
};

builtins! {
    "attvar(@Term)", Impure, Semidet, |_, [term]: [Cell; 1]| Ok(term.tag() == Tag::Attributed),
        "Term is a variable with attributes.";
    "put_attr(?Variable, +Name, @Value)", Unbounded, Det, put_attr,
        "Sets an attribute. Binding Variable will call Name:attr_unify_hook(Value, Other).";
    "get_attr(@Variable, +Name, -Value)", Impure, Semidet, get_attr, "Variable has the attribute Name, with Value.";
    "del_attr(?Variable, +Name)", Unbounded, Det, del_attr, "Removes the attribute Name, if Variable has it.";
    "get_attrs(@Variable, -Attributes)", Impure, Semidet, get_attrs,
        "Attributes are all those of Variable, as att(Name, Value, Rest).";
    "del_attrs(?Variable)", Unbounded, Det, del_attrs, "Removes all attributes of Variable.";
    "term_attvars(@Term, -Variables:list)", Impure, Semidet, term_attvars,
        "Variables are the attributed variables in Term and in their attributes.";
    "unifiable(@Left, @Right, -Unifier:list)", Pure, Semidet, unifiable,
        "Unifier lists the Variable = Value bindings that would make the terms equal. It wakes no goal.";
    "?=(@Left, @Right)", Pure, Semidet, is_decided, "The terms are identical, or can never be.";
    "$wake", Unbounded, Nondet, wake, "Runs the hooks of the attributed variables that were bound since the last call.";
    "$attribute_hook(+Name, +Hook, -Goal)", Impure, Semidet, attribute_hook,
        "Goal calls Hook in the library or module that owns the attribute Name.";
}

fn put_attr(machine: &mut Machine, [variable, name, value]: [Cell; 3]) -> Outcome {
    let name = machine.atom_argument(name)?;
    if !variable.is_var() {
        return Err(Fault::Uninstantiation(variable).into());
    }
    machine.put_attribute(variable, name, value);
    Ok(true)
}

fn get_attr(machine: &mut Machine, [variable, name, value]: [Cell; 3]) -> Outcome {
    let found = attribute(&machine.heap, variable, machine.atom_argument(name)?);
    Ok(found.is_some_and(|found| machine.unify(value, found)))
}

fn del_attr(machine: &mut Machine, [variable, name]: [Cell; 2]) -> Outcome {
    let name = machine.atom_argument(name)?;
    if attribute(&machine.heap, variable, name).is_some() {
        let mut others = attributes(&machine.heap, variable);
        others.retain(|[own, _]| *own != name.into());
        machine.set_attributes(variable, &others);
    }
    Ok(true)
}

fn get_attrs(machine: &mut Machine, [variable, chain]: [Cell; 2]) -> Outcome {
    Ok(variable.tag() == Tag::Attributed && machine.unify(chain, machine.heap[variable.index() + 1]))
}

fn del_attrs(machine: &mut Machine, [variable]: [Cell; 1]) -> Outcome {
    if variable.tag() == Tag::Attributed {
        machine.set_attributes(variable, &[]);
    }
    Ok(true)
}

fn term_attvars(machine: &mut Machine, [term, list]: [Cell; 2]) -> Outcome {
    let found = abandonable(|| attributed_variables(&mut machine.heap, term))?;
    machine.unify_list(list, &found, Cell::NIL)
}

fn attributed_variables(heap: &mut Heap, term: Cell) -> Vec<Cell> {
    let (mut found, mut seen) = (Vec::new(), PlaceMap::default());
    let mut next = term;
    // Attributes are searched a whole generation at a time, since they often share large terms.
    loop {
        let start = found.len();
        let variables = paced(term_variables(heap, next));
        found.extend(variables.filter(|&variable| {
            variable.tag() == Tag::Attributed && !std::mem::replace(seen.entry(variable).or_default(), true)
        }));
        if found.len() == start {
            return found;
        }
        let chains: Vec<Cell> = found[start..].iter().map(|variable| heap[variable.index() + 1]).collect();
        next = heap.list(&chains);
    }
}

fn unifiable(machine: &mut Machine, [left, right, unifier]: [Cell; 3]) -> Outcome {
    let Some(bindings) = machine.unifier(left, right) else { return Ok(false) };
    let equations: Vec<Cell> =
        bindings.iter().rev().map(|pair| machine.heap.compound(Atom::EQUALS, pair)).collect();
    machine.unify_list(unifier, &equations, Cell::NIL)
}

fn is_decided(machine: &mut Machine, [left, right]: [Cell; 2]) -> Outcome {
    Ok(machine.unifier(left, right).is_none_or(|bindings| bindings.is_empty()))
}

fn wake(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    let mut pairs = machine.take_woken();
    for pair in &mut pairs {
        *pair = machine.heap.compound(Atom::MINUS, &[machine.heap[pair.index() + 1], *pair]);
    }
    let pairs = machine.heap.list(&pairs);
    machine.continue_with_arguments(atom!("$wake").into(), &[pairs])
}

/// For an attribute and a hook, the library predicate `'$Name:hook'`, if there is one.
#[derive(Default)]
struct LibraryHooks(FxHashMap<(Atom, Functor), Option<Atom>>);

fn attribute_hook(machine: &mut Machine, [name, hook, goal]: [Cell; 3]) -> Outcome {
    let owner = machine.atom_argument(name)?;
    let (functor, arguments) = machine.heap.callable(hook).ok_or(Fault::Type("callable", hook))?;
    let arguments = smallvec::SmallVec::<[Cell; 4]>::from_slice(arguments);
    let known = machine.state::<LibraryHooks>().0.get(&(owner, functor)).copied();
    let library_hook = known.unwrap_or_else(|| {
        machine.keep_atoms_of(&[name]);
        let joined = Atom::new(&format!("${owner}:{}", functor.name()));
        let predicate = machine.database.defined(Space::System, Functor::new(joined, functor.arity()));
        machine.state::<LibraryHooks>().0.insert((owner, functor), predicate.map(|_| joined));
        predicate.map(|_| joined)
    });
    let call = match library_hook {
        Some(joined) => machine.heap.compound(joined, &arguments),
        None => machine.heap.compound(Atom::COLON, &[name, hook]),
    };
    Ok(machine.unify(goal, call))
}

/// The dereferenced value of one attribute of a dereferenced term.
#[inline]
pub(super) fn attribute(heap: &Heap, variable: Cell, name: Atom) -> Option<Cell> {
    links(heap, variable).find(|&[own, ..]| own == name.into()).map(|[_, value, _]| value)
}

/// The name and the value of each attribute, oldest first.
pub(super) fn attributes(heap: &Heap, variable: Cell) -> smallvec::SmallVec<[[Cell; 2]; 4]> {
    links(heap, variable).map(|[name, value, _]| [name, value]).collect()
}

#[inline]
fn links(heap: &Heap, variable: Cell) -> impl Iterator<Item = [Cell; 3]> {
    let link = |chain: Cell| heap.matching(chain, atom!("att"));
    let first = if variable.tag() == Tag::Attributed { link(heap[variable.index() + 1]) } else { None };
    std::iter::successors(first, move |&[_, _, rest]| link(rest))
}

impl Machine {
    /// Sets one attribute of a dereferenced, unbound variable.
    pub(super) fn put_attribute(&mut self, variable: Cell, name: Atom, value: Cell) {
        let mut all = attributes(&self.heap, variable);
        match all.iter_mut().find(|[own, _]| *own == name.into()) {
            Some([_, old]) => *old = value,
            None => all.push([name.into(), value]),
        }
        self.set_attributes(variable, &all);
    }

    /// A copy whose attributes need no trail. Those of clpfd only refer to the solver, which backtracking
    /// changes, so they are left out.
    pub(super) fn copy_with_own_attributes(&mut self, term: Cell) -> Cell {
        let mut parts = vec![term];
        for variable in attributed_variables(&mut self.heap, term) {
            let own = attributes(&self.heap, variable)
                .into_iter()
                .filter(|[name, _]| *name != atom!("clpfd").into());
            parts.extend(own.flat_map(|[name, value]| [variable, name, value]));
        }
        let list = self.heap.list(&parts);
        let copy = self.heap.load(&Record::new(&self.heap, list));
        let (parts, _) = self.heap.list_parts(copy);
        for &[variable, name, value] in parts[1..].as_chunks().0 {
            let name = name.as_atom().expect("attributes are named by atoms");
            self.put_attribute(self.heap.deref(variable), name, value);
        }
        self.heap.deref(parts[0])
    }

    /// A variable that is left with no attributes becomes a plain one.
    fn set_attributes(&mut self, variable: Cell, all: &[[Cell; 2]]) {
        let link =
            |rest: Cell, &[name, value]: &[Cell; 2]| self.heap.compound(atom!("att"), &[name, value, rest]);
        let chain = all.iter().rev().fold(Cell::NIL, link);
        if all.is_empty() {
            let plain = self.heap.variable();
            self.assign(variable.index(), plain);
        } else if variable.tag() == Tag::Attributed {
            self.assign(variable.index() + 1, chain);
        } else {
            let attributed = self.new_attributed(chain);
            self.bind(variable, attributed);
        }
    }
}
