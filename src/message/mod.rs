//! Errors, warnings and notices: what they say, and how they reach standard error.

mod suggest;
mod words;

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

pub use suggest::{is_known, known_predicates, near_predicates};
pub use words::{indicator_text, term_text};

use crate::machine::Machine;
use crate::term::{Cell, Error, Fault};

/// How much a [`Message`] matters.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Severity {
    /// Something that was done.
    Information,
    /// Something that is legal but probably a mistake.
    Warning,
    /// Something that could not be done.
    Error,
}

/// An error, warning or notice. `Display` shows it as the toplevel does, without colour.
#[derive(Clone, Debug)]
pub struct Message {
    severity: Severity,
    text: String,
    mark: Option<Box<Mark>>,
    notes: Vec<(Level<'static>, String)>,
}

/// A line of source text with one place in it marked.
#[derive(Clone, Debug)]
pub struct Mark {
    pub file: String,
    pub line: usize,
    pub text: String,
    /// In bytes of `text`.
    pub span: std::ops::Range<usize>,
}

/// Where a machine's messages go, and how many errors there were.
#[derive(Default)]
pub struct Reporter {
    pub quiet: bool,
    pub colour: bool,
    /// Whether messages appear among the output, and so must start a line of their own.
    pub shares_screen: bool,
    pub errors: usize,
    /// While present, messages are kept here and not printed.
    pub kept: Option<Vec<Message>>,
}

pub fn report(machine: &mut Machine, message: Message) {
    let reporter = machine.state::<Reporter>();
    reporter.errors += usize::from(message.severity == Severity::Error);
    if reporter.quiet && message.severity == Severity::Information {
        return;
    }
    if let Some(kept) = &mut reporter.kept {
        return kept.push(message);
    }
    let text = message.render(reporter.colour);
    if reporter.shares_screen {
        // A failure of the output shows when the program next writes.
        machine.streams.start_user_line().ok();
    }
    machine.streams.write_user_error(&format!("{text}\n"));
}

/// Lets `halt/1` and an interrupt pass on, and puts any other error into words.
pub fn explain(machine: &mut Machine, error: Error) -> Result<Message, Error> {
    ball(machine, error).map(|ball| Message::of_ball(machine, ball))
}

/// Like [`explain`], but gives the term that `catch/3` would.
pub fn ball(machine: &mut Machine, error: Error) -> Result<Cell, Error> {
    if matches!(*error.0, Fault::Halt(_) | Fault::Interrupt) {
        return Err(error);
    }
    Ok(error.ball(&mut machine.heap, None))
}

impl Message {
    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Its first line, without the severity.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The file, line and column that it is about. Lines and columns count from 1.
    pub fn place(&self) -> Option<(&str, usize, usize)> {
        let mark = self.mark.as_ref()?;
        Some((&mark.file, mark.line, mark.text[..mark.span.start].chars().count() + 1))
    }

    pub(crate) fn new(severity: Severity, text: impl Into<String>) -> Message {
        Message { severity, text: text.into(), mark: None, notes: Vec::new() }
    }

    pub(crate) fn error(text: impl Into<String>) -> Message {
        Message::new(Severity::Error, text)
    }

    pub(crate) fn warning(text: impl Into<String>) -> Message {
        Message::new(Severity::Warning, text)
    }

    pub(crate) fn information(text: impl Into<String>) -> Message {
        Message::new(Severity::Information, text)
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Message {
        Message { severity, ..self }
    }

    pub(crate) fn at(self, mark: Mark) -> Message {
        Message { mark: Some(Box::new(mark)), ..self }
    }

    pub(crate) fn note(mut self, text: impl Into<String>) -> Message {
        self.notes.push((Level::NOTE, text.into()));
        self
    }

    pub(crate) fn help(mut self, texts: impl IntoIterator<Item = impl Into<String>>) -> Message {
        self.notes.extend(texts.into_iter().map(|text| (Level::HELP, text.into())));
        self
    }

    fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Information => return format!("% {}", self.text.replace('\n', "\n% ")),
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mark = self.mark.as_ref().map(|mark| {
            let annotation = AnnotationKind::Primary.span(mark.span.clone());
            Snippet::source(&mark.text).path(&mark.file).line_start(mark.line).annotation(annotation)
        });
        let notes = self.notes.iter().map(|(level, text)| level.clone().message(text));
        let group = Group::with_title(level.primary_title(&self.text)).elements(mark).elements(notes);
        let text = if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group]);
        // The bare lines of the gutter would only make messages taller.
        let lines: Vec<&str> =
            text.lines().filter(|line| console::strip_ansi_codes(line).trim() != "|").collect();
        lines.join("\n")
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}
