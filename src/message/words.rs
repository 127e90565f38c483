//! Exceptions in words.

use super::{Message, near_predicates};
use crate::library;
use crate::machine::Machine;
use crate::syntax::{WriteOptions, quoted_atom};
use crate::term::{Atom, Cell, Functor, Term, Terms, atom, dispensable};

/// A culprit deeper or longer than this is shown in part.
const CULPRIT_DEPTH: usize = 12;
const CULPRIT_BYTES: usize = 1 << 12;

impl Message {
    /// An uncaught exception.
    pub(crate) fn of_ball(machine: &Machine, ball: Cell) -> Message {
        let heap = &machine.heap;
        let Some([formal, context]) = heap.matching(ball, Atom::ERROR) else {
            return Message::error(format!("uncaught exception: {}", term_text(machine, ball)));
        };
        if let Some(functor) = unknown_procedure(machine, formal) {
            let text = format!("unknown procedure {}", indicator_text(functor));
            let detail = heap.matching(context, atom!("context")).and_then(|[_, detail]| detail.as_atom());
            let message =
                detail.into_iter().fold(Message::error(text), |message, it| message.note(it.to_string()));
            return message.help(near_predicates(&machine.database, functor));
        }
        let Some(mut text) = formal_words(machine, formal) else {
            return Message::error(format!("uncaught error: {}", term_text(machine, ball)));
        };
        if let Some([culprit, detail]) = heap.matching(context, atom!("context")) {
            let culprit = heap.matching(culprit, Atom::COLON).map_or(culprit, |[_, indicator]| indicator);
            if let Ok(&[functor]) = library::indicators(heap, culprit).as_deref() {
                text = format!("{}: {text}", indicator_text(functor));
            }
            if detail.is_atomic() {
                text = format!("{text} ({})", machine.syntax.write(heap, detail, &WriteOptions::PLAIN));
            }
        }
        if let Some([origin, line, column, _]) =
            heap.matching(context, atom!("file")).or_else(|| heap.matching(context, atom!("stream")))
        {
            let [origin, line, column] =
                [origin, line, column].map(|part| machine.syntax.write(heap, part, &WriteOptions::PLAIN));
            text = format!("{origin}:{line}:{column}: {text}");
        }
        Message::error(text)
            .note(format!("raised {}", term_text(machine, formal)))
            .help(advice(machine, formal))
    }
}

/// A term as a message shows it.
pub fn term_text(machine: &Machine, term: Cell) -> String {
    let options =
        WriteOptions { max_depth: CULPRIT_DEPTH, spacing: true, qualified: true, ..WriteOptions::QUOTED };
    let text = dispensable(|| machine.syntax.write(&machine.heap, term, &options));
    match text {
        Some(text) if text.len() <= CULPRIT_BYTES => text,
        Some(text) => format!("{}...", &text[..text.floor_char_boundary(CULPRIT_BYTES)]),
        None => "...".to_owned(),
    }
}

pub fn indicator_text(functor: Functor) -> String {
    if let Some((plain, parameters)) = functor.untyped() {
        let name = quoted_atom(&plain.name().text()).into_owned();
        return format!("{name}({})/{}", vec!["_"; parameters].join(","), plain.arity());
    }
    let module = functor.name().module().map_or_else(String::new, |module| format!("{module}:"));
    format!("{module}{}/{}", quoted_atom(&functor.name().text()), functor.arity())
}

fn unknown_procedure(machine: &Machine, formal: Cell) -> Option<Functor> {
    let [kind, culprit] = machine.heap.matching(formal, atom!("existence_error"))?;
    let [module, culprit] = machine.heap.matching(culprit, Atom::COLON).unwrap_or([Cell::int(0), culprit]);
    let functor = *library::indicators(&machine.heap, culprit).ok()?.first()?;
    Some(module.as_atom().map_or(functor, |module| functor.in_module(module)))
        .filter(|_| kind == atom!("procedure").into())
}

fn formal_words(machine: &Machine, formal: Cell) -> Option<String> {
    let (functor, arguments) = machine.heap.callable(formal)?;
    let shown = |cell| term_text(machine, cell);
    let words = |cell| match machine.heap.view(cell) {
        Term::Atom(name) => plain_words(&name.text()),
        Term::String(text) => text.to_owned(),
        _ => shown(cell),
    };
    let is = |cell, name: Atom| machine.heap.deref(cell) == name.into();
    Some(match (&*functor.name().text(), arguments) {
        ("instantiation_error", []) => "found an unbound variable where a value is needed".to_owned(),
        ("uninstantiation_error", &[term]) => format!("expected an unbound variable, found {}", shown(term)),
        ("type_error", &[kind, term]) if is(kind, atom!("evaluable")) => {
            format!("{} is neither a number nor an arithmetic function", shown(term))
        }
        ("domain_error", &[kind, term]) if is(kind, atom!("flag_value")) => {
            let [flag, value] = machine.heap.matching(term, Atom::PLUS)?;
            format!("the flag {} cannot be {}", shown(flag), shown(value))
        }
        ("type_error" | "domain_error", &[kind, term]) => {
            format!("expected {}, found {}", with_article(&words(kind)), shown(term))
        }
        ("existence_error", &[kind, term, ..]) => format!("there is no {} {}", words(kind), shown(term)),
        ("permission_error", &[action, kind, term]) => {
            format!("no permission to {} {} {}", words(action), words(kind), shown(term))
        }
        ("representation_error", &[limit]) => format!("cannot represent this: {}", words(limit)),
        ("evaluation_error", &[cause]) => format!("arithmetic has no result: {}", words(cause)),
        ("resource_error", &[resource]) => format!("out of {}", words(resource)),
        ("syntax_error", &[cause]) => format!("syntax error: {}", words(cause)),
        ("format", &[cause, ..]) => format!("bad format: {}", words(cause)),
        ("format_argument_type", &[letter, term]) => {
            format!("~{} cannot print {}", words(letter), shown(term))
        }
        ("assertion_error", &[reason, goal]) if is(reason, atom!("fail")) => {
            format!("the assertion {} failed", shown(goal))
        }
        ("assertion_error", &[reason, goal]) => {
            format!("the assertion {} raised {}", shown(goal), shown(reason))
        }
        ("io_error", &[action, stream]) => {
            format!("could not {} the stream {}", words(action), shown(stream))
        }
        _ => return None,
    })
}

fn advice(machine: &Machine, formal: Cell) -> Option<&'static str> {
    let (functor, arguments) = machine.heap.callable(formal)?;
    let names = |at: usize| arguments.get(at).and_then(|&cell| machine.heap.deref(cell).as_atom());
    match &*functor.name().text() {
        "resource_error" if names(0)? == atom!("stack_limit") => {
            Some("look for a recursion that does not end, or raise --stack-limit")
        }
        "domain_error" if names(0)? == atom!("prolog_flag") => {
            Some("current_prolog_flag(Name, Value) lists the flags")
        }
        "permission_error" if names(1)? == atom!("static_procedure") => {
            let functor = *library::indicators(&machine.heap, *arguments.get(2)?).ok()?.first()?;
            Some(if functor == Functor::new(Atom::COMMA, 2) {
                "a fact ends in a full stop, and `:-` parts a rule's head from its body"
            } else if crate::database::is_protected(functor) {
                "the built-ins of ISO Prolog cannot be redefined; choose another name"
            } else {
                "declare it with dynamic/1 to change it while the program runs"
            })
        }
        _ => None,
    }
}

/// The standard's names for kinds of things, as a person would say them.
fn plain_words(name: &str) -> String {
    match name {
        "source_sink" => "file",
        "callable" => "goal",
        "atomic" => "atom, number or string",
        "compound" => "compound term",
        "not_less_than_zero" | "nonneg" => "non-negative integer",
        "zero_divisor" => "division by zero",
        "undefined" => "undefined for these arguments",
        "stack_limit" => "stack space",
        "prolog_flag" => "flag name",
        "stream_or_alias" => "stream",
        _ if name.contains(' ') => name,
        _ => return name.replace('_', " "),
    }
    .to_owned()
}

fn with_article(noun: &str) -> String {
    let article = if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" };
    format!("{article} {noun}")
}
