//! Messages from the program.

use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::message::{self, Message, Reporter, Severity};
use crate::term::{Atom, Cell, Terms, atom};

builtins! {
    "$print_message(+Kind, +Message)", Unbounded, Det, print_message,
        "Reports an error term or `format(Format, Arguments)` as an `error`, a `warning` or `informational`.";
    "message_to_text(+Message, -Text:string)", Unbounded, Det, message_to_text,
        "Text is what print_message/2 would say, without the kind.";
}

fn print_message(machine: &mut Machine, [kind, term]: [Cell; 2]) -> Outcome {
    let kind = if kind.is_compound() { atom!("silent") } else { machine.atom_argument(kind)? };
    let severity = match &*kind.text() {
        "silent" => return Ok(true),
        "error" => Severity::Error,
        "warning" => Severity::Warning,
        _ => Severity::Information,
    };
    let message = in_words(machine, term)?.with_severity(severity);
    // Help was asked for, so it is shown even under `--quiet`.
    let quiet = machine.state::<Reporter>().quiet;
    machine.state::<Reporter>().quiet &= kind != atom!("help");
    message::report(machine, message);
    machine.state::<Reporter>().quiet = quiet;
    Ok(true)
}

fn message_to_text(machine: &mut Machine, [term, text]: [Cell; 2]) -> Outcome {
    let message = in_words(machine, term)?;
    let string = machine.heap.string(message.text());
    Ok(machine.unify(text, string))
}

fn in_words(machine: &mut Machine, term: Cell) -> Result<Message, crate::term::Error> {
    Ok(if let Some([template, arguments]) = machine.heap.matching(term, atom!("format")) {
        Message::error(machine.format(template, arguments)?.trim_end())
    } else if machine.heap.matching::<2>(term, Atom::ERROR).is_some() {
        Message::of_ball(machine, term)
    } else {
        Message::error(message::term_text(machine, term))
    })
}
