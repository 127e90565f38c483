//! `search_tree/2`: the tree of a query's bundles, drawn as in Tubella's thesis (§4.2.2 and §4.3).

mod layout;
pub(super) mod record;
mod svg;

use self::record::Recording;
use super::builtins;
use super::io::files::file_error;
use crate::machine::{Machine, Outcome};
use crate::message::{self, Message};
use crate::syntax::{self, WriteOptions};
use crate::term::{Atom, Cell, term_variables};

builtins! {
    "search_tree(0, +File)", Unbounded, Det, search_tree,
        "Runs the goal to its last answer, or until the tree is too large, and draws its search in File as SVG.";
}

/// A query deeper or longer than this is shown in part.
const TITLE_DEPTH: usize = 10;

fn search_tree(machine: &mut Machine, [goal, file]: [Cell; 2]) -> Outcome {
    let path = machine.path_argument(file)?;
    let letters = (0..).map(|number| Atom::new(&syntax::variable_name(number)));
    let names: Vec<_> = term_variables(&machine.heap, goal).into_iter().zip(letters).collect();
    let options = WriteOptions {
        max_depth: TITLE_DEPTH,
        spacing: true,
        variable_names: &names,
        ..WriteOptions::QUOTED
    };
    let title = format!("?- {}.", machine.written(goal, &options)?);
    let Recording { events, remarks } = record::record(machine, goal)?;
    let drawing = svg::draw(&layout::arrange(&events), &title, &remarks);
    std::fs::write(path, drawing).map_err(|error| file_error(&error, "open", "source_sink", file))?;
    for remark in remarks {
        message::report(machine, Message::warning(remark));
    }
    Ok(true)
}
