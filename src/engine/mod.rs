//! The public API: an [`Engine`] holds one program and answers queries about it.

mod answer;
#[cfg(test)]
mod interrupt_tests;
mod search;
mod solution;

use std::fmt;
use std::path::Path;

pub use answer::{Answer, Value};
pub(crate) use search::{Rank, Search};
pub(crate) use solution::Solution;

use crate::load::{self, Loader, Source};
use crate::machine::Machine;
use crate::message::{Message, Reporter, Severity};
use crate::syntax::{self, Variable};
use crate::term::{self, Atom, Fault, Interrupt, Record, abandonable, atom};
use crate::{builtins, library, stream};

/// A Prolog system with its own program, operators, flags and streams.
///
/// Its standard streams are those of the process. An engine stays on the thread that made it.
pub struct Engine {
    machine: Machine,
}

/// Why a query or a load did not run to its end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Error {
    /// An exception that nothing caught. A syntax error in a query and a missing file are such.
    Exception {
        /// The term that was thrown.
        ball: Value,
        /// The same in words.
        message: Message,
    },
    /// A text had errors, which are here with its warnings. The rest of the text was loaded.
    Load(Vec<Message>),
    /// [`Canceller::cancel`] was called.
    Cancelled,
    /// The program called `halt/1` with this status. The process goes on.
    Halted(i32),
}

/// Stops the work of an [`Engine`] from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(Interrupt);

/// The answers of a query, found as they are asked for. An error is the last item.
pub struct Answers<'a> {
    machine: &'a mut Machine,
    variables: Vec<Variable>,
    search: Option<Search>,
    /// Where the query starts on the heap.
    top: usize,
}

impl Engine {
    /// An engine with an empty program.
    pub fn new() -> Engine {
        Engine { machine: new_machine() }
    }

    /// Loads clauses and runs directives. Returns the warnings.
    pub fn consult_text(&mut self, text: &str) -> Result<Vec<Message>, Error> {
        let name = self.machine.state::<Loader>().program.new_name("text");
        self.load(|machine| {
            load::consult_source(machine, Source::text(name, stream::decode(text.as_bytes())))
        })
    }

    /// Loads a file, replacing what it defined before. Returns the warnings.
    pub fn consult_file(&mut self, path: impl AsRef<Path>) -> Result<Vec<Message>, Error> {
        self.load(|machine| load::consult_path(machine, path.as_ref()))
    }

    /// Sets a flag to a value given as Prolog text: `set_flag("max_caminos", "64")`.
    pub fn set_flag(&mut self, name: &str, value: &str) -> Result<(), Error> {
        set_flag(&mut self.machine, name, value).map_err(|error| Error::new(&mut self.machine, &error))
    }

    /// Starts a query. Its full stop may be left out.
    pub fn query(&mut self, text: &str) -> Result<Answers<'_>, Error> {
        let machine = &mut self.machine;
        machine.interrupt.take();
        resume(machine).map_err(|error| Error::new(machine, &error))?;
        let top = machine.heap.top();
        let read = syntax::read_one(text, &machine.syntax, &mut machine.heap).map_err(term::Error::from);
        let opened = read.and_then(|read| {
            let goal = load::modules::resolve_query(machine, read.term)?;
            Ok((Search::open(machine, goal)?, read.variables))
        });
        match opened {
            Ok((search, variables)) => Ok(Answers { machine, variables, search: Some(search), top }),
            Err(error) => Err(Error::new(machine, &error)),
        }
    }

    /// A handle that can be sent to another thread.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.machine.interrupt.clone())
    }

    fn load(
        &mut self,
        load: impl FnOnce(&mut Machine) -> Result<(), term::Error>,
    ) -> Result<Vec<Message>, Error> {
        let machine = &mut self.machine;
        machine.interrupt.take();
        machine.interrupt.heed();
        machine.state::<Reporter>().kept = Some(Vec::new());
        let result = load(machine).and(machine.streams.flush_all());
        let messages = machine.state::<Reporter>().kept.take().unwrap_or_default();
        result.map_err(|error| Error::new(machine, &error))?;
        let has_errors = messages.iter().any(|message| message.severity() == Severity::Error);
        if has_errors { Err(Error::Load(messages)) } else { Ok(messages) }
    }
}

impl Default for Engine {
    fn default() -> Engine {
        Engine::new()
    }
}

impl Canceller {
    /// Ends the query or the load under way with [`Error::Cancelled`]. Later ones are not affected.
    pub fn cancel(&self) {
        self.0.request();
    }
}

impl Answers<'_> {
    /// The same answers, a bundle at a time.
    pub fn bundles(mut self) -> impl Iterator<Item = Result<Vec<Answer>, Error>> {
        let mut failure = None;
        std::iter::from_fn(move || {
            let mut bundle = Vec::new();
            while let Some(found) = self.advance() {
                match found {
                    Ok((answer, rank)) => {
                        bundle.push(answer);
                        if rank.closes_bundle {
                            break;
                        }
                    }
                    Err(error) => failure = Some(error),
                }
            }
            if bundle.is_empty() { failure.take().map(Err) } else { Some(Ok(bundle)) }
        })
    }

    fn advance(&mut self) -> Option<Result<(Answer, Rank), Error>> {
        let mut search = self.search.take()?;
        let found = self.next_answer(&mut search).map_err(|error| Error::new(self.machine, &error));
        if let Ok(Some(_)) = found {
            self.search = Some(search);
            return found.transpose();
        }
        if let Err(Error::Cancelled) = found {
            search.note_interrupt();
        }
        if let Err(error) = search.close(self.machine) {
            return Some(Err(Error::new(self.machine, &error)));
        }
        found.transpose()
    }

    fn next_answer(&mut self, search: &mut Search) -> Result<Option<(Answer, Rank)>, term::Error> {
        self.machine.poll()?;
        let (found, flushed) = (search.next(self.machine), self.machine.streams.flush_all());
        let Some(rank) = flushed.and(found)? else { return Ok(None) };
        let solution = Solution::new(self.machine, &self.variables)?;
        abandonable(|| Some((Answer::new(self.machine, &solution, rank.bundle), rank)))
    }
}

impl Iterator for Answers<'_> {
    type Item = Result<Answer, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().map(|found| found.map(|(answer, _)| answer))
    }
}

impl Drop for Answers<'_> {
    fn drop(&mut self) {
        if let Some(search) = self.search.take() {
            // Nobody is left to hear of an error in a cleanup handler.
            search.close(self.machine).ok();
        }
        self.machine.heap.truncate(self.top);
    }
}

impl Error {
    fn new(machine: &mut Machine, error: &term::Error) -> Error {
        match *error.0 {
            Fault::Interrupt => Error::Cancelled,
            Fault::Halt(status) => Error::Halted(status),
            _ => {
                let ball = error.ball(&mut machine.heap, None);
                let message = Message::of_ball(machine, ball);
                Error::Exception { ball: Value::new(Record::new(&machine.heap, ball)), message }
            }
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Exception { message, .. } => formatter.write_str(message.text()),
            Error::Load(messages) => {
                formatter.write_str(&messages.iter().map(Message::to_string).collect::<Vec<_>>().join("\n"))
            }
            Error::Cancelled => formatter.write_str("cancelled"),
            Error::Halted(status) => write!(formatter, "halted with status {status}"),
        }
    }
}

impl std::error::Error for Error {}

pub(crate) fn new_machine() -> Machine {
    let mut machine = Machine::default();
    machine.interrupt.heed();
    builtins::install(&mut machine);
    library::start(&mut machine.database);
    machine
}

/// Before a query, does the work that an interrupt has put off.
pub(crate) fn resume(machine: &mut Machine) -> Result<(), term::Error> {
    machine.interrupt.heed();
    machine.collect_leftovers()?;
    if machine.types.is_stale() { load::settle_types(machine) } else { Ok(()) }
}

pub(crate) fn set_flag(machine: &mut Machine, name: &str, value: &str) -> Result<(), term::Error> {
    let value = syntax::read_one(value, &machine.syntax, &mut machine.heap)?.term;
    let goal = machine.heap.compound(atom!("set_prolog_flag"), &[Atom::new(name).into(), value]);
    load::prove(machine, goal).map(drop)
}
