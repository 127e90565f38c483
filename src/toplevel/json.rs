//! Answers as JSON, one object a line.

use std::fmt::Write;

use crate::engine::Solution;
use crate::machine::Machine;
use crate::syntax::{self, ARGUMENT_PRIORITY, MAX_TEXT_BYTES};
use crate::term::{Atom, Cell, Pace, Term, Terms, digits, is_acyclic, paced};

enum Task {
    Term(Cell),
    Text(&'static str),
}

pub fn answer(machine: &Machine, solution: &Solution, bundle: usize) -> String {
    let binding =
        |&(name, term): &(Atom, Cell)| format!("{}:{}", quoted(&name.text()), value(machine, solution, term));
    let bindings: Vec<String> = solution.bindings.iter().map(binding).collect();
    let mut line = format!("{{\"bundle\":{bundle},\"bindings\":{{{}}}", bindings.join(","));
    if !solution.residue.is_empty() {
        let goal = |&goal: &Cell| quoted(&solution.write(machine, goal, ARGUMENT_PRIORITY));
        let goals: Vec<String> = solution.residue.iter().map(goal).collect();
        line += &format!(",\"residual\":[{}]", goals.join(","));
    }
    line + "}\n"
}

/// What JSON cannot spell, such as a cyclic term or an infinite float, is given as Prolog text.
fn value(machine: &Machine, solution: &Solution, term: Cell) -> String {
    let heap = &machine.heap;
    let as_text =
        |term| format!("{{\"text\":{}}}", quoted(&solution.write(machine, term, ARGUMENT_PRIORITY)));
    if !is_acyclic(heap, term) {
        return as_text(term);
    }
    let names = solution.variable_names();
    let mut json = String::new();
    let mut pending = vec![Task::Term(term)];
    let mut pace = Pace::default();
    while let Some(task) = pending.pop() {
        pace.step();
        if json.len() > MAX_TEXT_BYTES {
            return as_text(term);
        }
        let cell = match task {
            Task::Term(cell) => cell,
            Task::Text(text) => {
                json += text;
                continue;
            }
        };
        let written = match heap.view(cell) {
            Term::Int(number) => write!(json, "{number}"),
            Term::BigInt(number) => json.write_str(&digits(number, 10)),
            Term::Float(number) if number.is_finite() => json.write_str(&syntax::float_text(number)),
            Term::Float(_) => json.write_str(&as_text(cell)),
            Term::Atom(Atom::NIL) => json.write_str("[]"),
            Term::Atom(name) => json.write_str(&quoted(&name.text())),
            Term::String(text) => json.write_str(&quoted(text)),
            Term::Var(variable) => {
                let name =
                    names.get(&variable).map_or_else(|| format!("_{}", variable.index()), Atom::to_string);
                write!(json, "{{\"variable\":{}}}", quoted(&name))
            }
            Term::Compound(Atom::DOT, [_, _]) => {
                let (elements, tail) = heap.list_parts(cell);
                if tail != Cell::NIL {
                    pending.extend([Task::Text("}"), Task::Term(tail), Task::Text(",\"tail\":")]);
                    json += "{\"elements\":";
                }
                push_array(&mut pending, &elements);
                Ok(())
            }
            Term::Compound(name, arguments) => {
                pending.push(Task::Text("}"));
                push_array(&mut pending, arguments);
                write!(json, "{{\"functor\":{},\"args\":", quoted(&name.text()))
            }
        };
        written.expect("a string takes any text");
    }
    json
}

fn push_array(pending: &mut Vec<Task>, elements: &[Cell]) {
    pending.push(Task::Text("]"));
    for (at, &element) in paced(elements.iter().enumerate().rev()) {
        pending.extend([Task::Term(element), Task::Text(if at == 0 { "[" } else { "," })]);
    }
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
