//! The loader's warnings and errors, which a program's `message_hook/3` may take.
//!
//! The hook can do anything, such as load a file or halt. So its messages wait until the term at hand is done.

use super::{Loader, prove};
use crate::database::Space;
use crate::machine::Machine;
use crate::message::{self, Message, Severity};
use crate::term::{Atom, Cell, Error, Functor, Heap, Record, atom};

pub(super) struct Notice {
    message: Message,
    /// What the hook gets.
    term: Record,
}

/// Reports a message, or keeps it for the hook. `term` builds what the hook would get, if it is more than text.
pub(super) fn post(machine: &mut Machine, message: Message, term: impl FnOnce(&mut Heap) -> Option<Cell>) {
    let has_hook = machine.database.defined(Space::User, Functor::new(atom!("message_hook"), 3)).is_some();
    if !has_hook || !machine.state::<Loader>().in_batch {
        return message::report(machine, message);
    }
    let term = term(&mut machine.heap).unwrap_or_else(|| {
        let parts = format_parts(&mut machine.heap, &message);
        machine.heap.compound(atom!("format"), &parts)
    });
    let term = Record::new(&machine.heap, term);
    machine.keep_atoms_in(&term);
    machine.state::<Loader>().notices.push_back(Notice { message, term });
}

/// Offers the waiting messages to the hook, and reports those that it does not take.
pub(super) fn deliver(machine: &mut Machine) -> Result<(), Error> {
    let mut result = Ok(());
    while let Some(notice) = machine.state::<Loader>().notices.pop_front() {
        match result.is_ok().then(|| offer(machine, &notice)) {
            Some(Ok(true)) => continue,
            Some(Err(error)) => {
                result = message::explain(machine, error).map(|own| message::report(machine, own))
            }
            _ => {}
        }
        message::report(machine, notice.message);
    }
    result
}

fn offer(machine: &mut Machine, Notice { message, term }: &Notice) -> Result<bool, Error> {
    let heap = &mut machine.heap;
    let kind = if message.severity() == Severity::Error { Atom::ERROR } else { atom!("warning") };
    let parts = format_parts(heap, message);
    let line = heap.compound(Atom::MINUS, &parts);
    let arguments = [heap.load(term), kind.into(), heap.list(&[line])];
    let goal = heap.compound(atom!("$message_is_taken"), &arguments);
    prove(machine, goal)
}

/// The template and the arguments with which `format/2` writes a message.
fn format_parts(heap: &mut Heap, message: &Message) -> [Cell; 2] {
    let text = heap.string(message.text());
    [atom!("~w").into(), heap.list(&[text])]
}
