//! One answer while it is still on the machine's heap, and its text.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::Machine;
use crate::syntax::{self, Variable, WriteOptions};
use crate::term::{
    Atom, Cell, Error, Heap, Terms, abandonable, atom, is_acyclic, paced, term_variables, text,
};

/// The right side of `=`.
const VALUE_PRIORITY: u16 = 699;
/// Either side of `:`.
const QUALIFIED_PRIORITY: u16 = 199;
/// Further variables are written with their numbers, since each name is an atom for good.
const MOST_FRESH_NAMES: usize = 10_000;

pub struct Solution {
    /// The query's variables, but for those whose names start with an underscore.
    pub bindings: Vec<(Atom, Cell)>,
    /// The goals that still constrain them.
    pub residue: Vec<Cell>,
    /// What to call the unbound variables, and the cyclic values.
    names: Vec<(Cell, Atom)>,
}

impl Solution {
    pub fn new(machine: &mut Machine, variables: &[Variable]) -> Result<Solution, Error> {
        let cells: Vec<Cell> = variables.iter().map(|variable| variable.cell).collect();
        let (values, residue) = without_attributes(machine, &cells)?;
        let all = variables.iter().map(|variable| variable.name).zip(values);
        let (hidden, bindings): (Vec<_>, Vec<_>) = all.partition(|(name, _)| name.text().starts_with('_'));
        let names = abandonable(|| choose_names(&mut machine.heap, &bindings, &hidden, &residue))?;
        Ok(Solution { bindings, residue, names })
    }

    /// As a goal that can be pasted back, one equation or constraint a line, without a full stop.
    pub fn text(&self, machine: &Machine) -> String {
        let mut lines = Vec::new();
        // For each unbound variable, the last name that it was seen under.
        let mut aliases = FxHashMap::default();
        for &(name, value) in &self.bindings {
            if !value.is_var() {
                lines.push(text::joined(&[&name.text(), " = ", &self.write(machine, value, VALUE_PRIORITY)]));
            } else if let Some(alias) = aliases.insert(value, name) {
                lines.push(format!("{alias} = {name}"));
            }
        }
        lines.extend(paced(&self.residue).map(|&goal| self.write_goal(machine, goal)));
        let parts: Vec<&str> = lines.iter().flat_map(|line| [",\n", line]).skip(1).collect();
        text::joined(if parts.is_empty() { &["true"] } else { &parts })
    }

    pub fn write(&self, machine: &Machine, term: Cell, priority: u16) -> String {
        let options = WriteOptions {
            priority,
            spacing: true,
            qualified: true,
            numbervars: false,
            variable_names: &self.names,
            ..WriteOptions::QUOTED
        };
        let text = machine.syntax.write(&machine.heap, term, &options);
        let is_operator = term.as_atom().is_some_and(|name| machine.syntax.operators.contains(name));
        if is_operator && priority == VALUE_PRIORITY && !text.starts_with('(') {
            format!("({text})")
        } else {
            text
        }
    }

    /// A residual goal. That of a typed variable is `X : Type`.
    pub fn write_goal(&self, machine: &Machine, goal: Cell) -> String {
        match machine.heap.matching(goal, Atom::COLON) {
            Some(sides @ [term, _]) if term.as_atom().is_none() => {
                sides.map(|side| self.write(machine, side, QUALIFIED_PRIORITY)).join(" : ")
            }
            _ => self.write(machine, goal, syntax::ARGUMENT_PRIORITY),
        }
    }

    pub fn variable_names(&self) -> FxHashMap<Cell, Atom> {
        self.names.iter().copied().collect()
    }
}

/// The values of `variables` with plain variables for attributed ones, and the attributes as goals.
fn without_attributes(machine: &mut Machine, variables: &[Cell]) -> Result<(Vec<Cell>, Vec<Cell>), Error> {
    let mut values = machine.heap.list(variables);
    let mut goals = Cell::NIL;
    if abandonable(|| machine.has_attributed(values))? {
        let (copy, residue) = (machine.heap.variable(), machine.heap.variable());
        let goal = machine.heap.compound(atom!("copy_term"), &[values, copy, residue]);
        if machine.solve_once(goal)? {
            (values, goals) = (copy, residue);
        }
    }
    Ok((machine.heap.list_parts(values).0, machine.heap.list_parts(goals).0))
}

fn choose_names(
    heap: &mut Heap,
    bindings: &[(Atom, Cell)],
    hidden: &[(Atom, Cell)],
    residue: &[Cell],
) -> Vec<(Cell, Atom)> {
    let mut names = IndexMap::new();
    for &(name, value) in bindings.iter().rev().chain(hidden).filter(|(_, value)| value.is_var()) {
        names.entry(value).or_insert(name);
    }
    for &(name, value) in
        bindings.iter().filter(|&&(_, value)| value.is_compound() && !is_acyclic(heap, value))
    {
        names.entry(value).or_insert(name);
    }
    let taken: FxHashSet<Atom> = hidden.iter().map(|&(name, _)| name).collect();
    let mut fresh = (0..)
        .map(|number| Atom::new(&format!("_{}", syntax::variable_name(number))))
        .filter(|name| !taken.contains(name));
    let shown = bindings.iter().map(|&(_, value)| value).chain(residue.iter().copied());
    let shown = heap.partial_list(shown, Cell::NIL);
    for variable in term_variables(heap, shown).into_iter().take(MOST_FRESH_NAMES) {
        names.entry(variable).or_insert_with(|| fresh.next().expect("the names never run out"));
    }
    names.into_iter().collect()
}
