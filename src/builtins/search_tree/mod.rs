//! `search_tree/2`: the tree of a query's bundles, drawn as in Tubella's thesis (§4.2.2 and §4.3).

mod layout;
mod svg;

use super::builtins;
use super::io::files::file_error;
use crate::bundle::Event;
use crate::machine::{MOST_EVENTS_LOGGED, Machine, Outcome, Query};
use crate::message::{self, Message};
use crate::syntax::{self, WriteOptions};
use crate::term::{Atom, Cell, Error, Fault, term_variables};

builtins! {
    "search_tree(0, +File)", Unbounded, Det, search_tree,
        "Runs the goal to its last answer, or until the tree is too large, and draws its bundles in File as SVG.";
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
    let events = logged_events(machine, goal)?;
    let remark = match events.len() {
        0 => {
            Some("The query ran on one path, so there are no bundles to draw. explain/1 says why.".to_owned())
        }
        MOST_EVENTS_LOGGED => Some(format!("The tree is cut short after {MOST_EVENTS_LOGGED} steps.")),
        _ => None,
    };
    let drawing = svg::draw(&layout::arrange(&events), &title, remark.as_deref());
    std::fs::write(path, drawing).map_err(|error| file_error(&error, "open", "source_sink", file))?;
    if let Some(remark) = remark {
        message::report(machine, Message::warning(remark));
    }
    Ok(true)
}

fn logged_events(machine: &mut Machine, goal: Cell) -> Result<Vec<Event>, Error> {
    let mut query = machine.open_query(goal)?;
    let outer = (machine.bundle_log.replace(Vec::new()), std::mem::replace(&mut machine.eager_bundles, true));
    let result = exhaust(machine, &mut query);
    let events = std::mem::replace(&mut machine.bundle_log, outer.0).unwrap_or_default();
    machine.eager_bundles = outer.1;
    // A full log stops the search with an interrupt, which is not the user's.
    let is_full = events.len() == MOST_EVENTS_LOGGED;
    if is_full {
        machine.interrupt.take();
    }
    machine.discard_query(query)?;
    match result {
        Err(error) if !(is_full && matches!(*error.0, Fault::Interrupt)) => Err(error),
        _ => Ok(events),
    }
}

fn exhaust(machine: &mut Machine, query: &mut Query) -> Result<(), Error> {
    while machine.next_solution(query)? {
        machine.poll()?;
        machine.take_bundle_start();
        if machine.bundle_log.as_ref().is_none_or(Vec::is_empty) {
            break;
        }
    }
    Ok(())
}
