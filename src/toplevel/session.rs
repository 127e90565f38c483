//! The loop at the prompt: read a term, then answer it, run it or add it.

use super::answers::{Format, Printer};
use super::signals::Signals;
use super::terminal::Terminal;
use crate::compile::is_control;
use crate::engine;
use crate::load::tracing::{self, Origin};
use crate::load::{self, Source};
use crate::machine::Machine;
use crate::message::{self, Message};
use crate::syntax::{Dialect, ReadTerm, Reader, SyntaxError};
use crate::term::{Atom, Cell, Error, Terms, atom, is_ground};

pub struct Session<'a> {
    machine: &'a mut Machine,
    format: Format,
    /// `None` when input is piped.
    terminal: Option<Terminal>,
}

enum Request {
    Query(Cell),
    Directive(Cell),
    Clause,
}

impl Session<'_> {
    pub fn new(machine: &mut Machine, terminal: Option<Terminal>, json: bool) -> Session<'_> {
        Session { machine, format: if json { Format::Json } else { Format::Text }, terminal }
    }

    /// Ends with the input, or with `halt/1` as an error.
    pub fn run(&mut self, signals: &Signals) -> Result<(), Error> {
        signals.catch();
        if self.terminal.is_some() {
            let version = env!("CARGO_PKG_VERSION");
            let banner = format!("Multipath Prolog {version}. Type `help.` for help, Ctrl-D to exit.");
            message::report(self.machine, Message::information(banner));
        }
        let top = self.machine.heap.top();
        while let Some(text) = self.read()? {
            let result = signals.interruptible(|| self.handle(text.trim_start()));
            let goes_on = match result {
                Ok(goes_on) => goes_on,
                Err(error) => self.report(error).map(|()| true)?,
            };
            if !goes_on {
                break;
            }
            self.machine.heap.truncate(top);
        }
        Ok(())
    }

    fn read(&mut self) -> Result<Option<String>, Error> {
        if self.terminal.is_some() {
            self.machine.streams.start_user_line()?;
        }
        self.machine.streams.flush_all()?;
        match &mut self.terminal {
            Some(terminal) => Ok(terminal.read_clause(self.machine)),
            None => self.machine.streams.read_user_clause(self.machine.syntax.dialect),
        }
    }

    /// Whether to go on reading.
    fn handle(&mut self, text: &str) -> Result<bool, Error> {
        engine::resume(self.machine)?;
        let read = match Reader::new(text).read(&self.machine.syntax, &mut self.machine.heap) {
            Ok(Some(read)) if read.term == atom!("end_of_file").into() => return Ok(false),
            Ok(Some(read)) => read,
            Ok(None) => return Ok(true),
            Err(error) => {
                message::report(self.machine, syntax_error("prompt", text, &error));
                if self.terminal.is_some() {
                    self.machine.streams.write_user_output("\n")?;
                }
                return Ok(true);
            }
        };
        match self.classify(read.term) {
            Request::Clause => load::extend(self.machine, text.to_owned())?,
            Request::Directive(goal) => {
                let resolved = load::modules::resolve_query(self.machine, goal)?;
                let traced = tracing::traced(self.machine, resolved, Origin::Directive)?;
                if !load::prove(self.machine, traced)? {
                    message::report(self.machine, load::failure(self.machine, goal));
                }
            }
            Request::Query(goal) => self.answer(goal, &read, text)?,
        }
        Ok(true)
    }

    fn classify(&self, term: Cell) -> Request {
        let heap = &self.machine.heap;
        let is_rule = [Atom::NECK, atom!("-->")].iter().any(|&neck| heap.matching::<2>(term, neck).is_some());
        if let Some([goal]) = heap.matching(term, atom!("?-")) {
            Request::Query(goal)
        } else if let Some([goal]) = heap.matching(term, Atom::NECK) {
            Request::Directive(goal)
        } else if is_rule
            || load::is_type_statement(self.machine, term)
            || self.machine.syntax.dialect == Dialect::Bim
        {
            Request::Clause
        } else {
            Request::Query(term)
        }
    }

    fn answer(&mut self, goal: Cell, read: &ReadTerm, text: &str) -> Result<(), Error> {
        let resolved = load::modules::resolve_query(self.machine, goal)?;
        let traced = tracing::traced(self.machine, resolved, Origin::Query)?;
        let mut printer = Printer::new(self.machine, self.format, self.terminal.as_mut());
        if let Err(error) = printer.print_all(traced, &read.variables) {
            let has_run = error.is_interrupt();
            let mut message = self.explain(error)?;
            let heap = &self.machine.heap;
            let is_unknown = !has_run
                && heap.callable(goal).is_some_and(|(functor, _)| {
                    !is_control(functor) && !message::is_known(&self.machine.database, functor)
                });
            if goal.is_compound() && is_ground(heap, goal) && is_unknown {
                let fact = text.trim_start_matches("?-").trim().trim_end_matches('.');
                message = message.help([format!("that was a query; to add a fact, type `assertz({fact}).`")]);
            }
            if [atom!("exit"), atom!("quit")].map(Cell::from).contains(&goal) && is_unknown {
                message = message.help(["`halt.` or Ctrl-D exits"]);
            }
            message::report(self.machine, message);
        }
        if self.format == Format::Text {
            self.machine.streams.write_user_output("\n")?;
        }
        Ok(())
    }

    fn report(&mut self, error: Error) -> Result<(), Error> {
        let message = self.explain(error)?;
        message::report(self.machine, message);
        Ok(())
    }

    /// Only `halt/1` gets past the prompt.
    fn explain(&mut self, error: Error) -> Result<Message, Error> {
        if !error.is_interrupt() {
            let message = message::explain(self.machine, error)?;
            return self.machine.streams.start_user_line().map(|()| message);
        }
        if let Some(terminal) = &mut self.terminal {
            terminal.discard_pending();
            // The terminal has echoed `^C`.
            self.machine.streams.write_user_output("\n")?;
        }
        self.machine.streams.start_user_line().map(|()| Message::warning("interrupted"))
    }
}

pub fn syntax_error(name: &str, text: &str, error: &SyntaxError) -> Message {
    Source::text(Atom::new(name), text.to_owned()).syntax_error(error)
}
