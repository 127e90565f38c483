//! Answers as JSON, one object a line.

use std::fmt::{self, Write};

use crate::engine::Solution;
use crate::machine::Machine;
use crate::syntax::{self, ARGUMENT_PRIORITY, MAX_TEXT_BYTES};
use crate::term::{Atom, Cell, Pace, Term, Terms, digits, is_acyclic, paced, text};

enum Task {
    Term(Cell),
    Text(&'static str),
}

pub fn answer(machine: &Machine, solution: &Solution, bundle: usize) -> String {
    let mut line = format!("{{\"bundle\":{bundle},\"bindings\":{{");
    for (at, &(name, term)) in solution.bindings.iter().enumerate() {
        line += if at == 0 { "" } else { "," };
        line += &(quoted(&name.text()) + ":");
        text::push(&mut line, &value(machine, solution, term));
    }
    line += "}";
    for (at, &goal) in paced(&solution.residue).enumerate() {
        line += if at == 0 { ",\"residual\":[" } else { "," };
        text::push(&mut line, &quoted(&solution.write(machine, goal, ARGUMENT_PRIORITY)));
    }
    line += if solution.residue.is_empty() { "" } else { "]" };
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
            Term::Atom(name) => push_quoted(&mut json, &name.text()),
            Term::String(text) => push_quoted(&mut json, text),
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
    let mut json = String::new();
    push_quoted(&mut json, text).expect("a string takes any text");
    json
}

fn push_quoted(json: &mut String, text: &str) -> fmt::Result {
    json.push('"');
    for piece in text::pieces(text) {
        let escaped = serde_json::Value::from(piece).to_string();
        json.push_str(&escaped[1..escaped.len() - 1]);
    }
    json.write_char('"')
}
