//! Input and output: streams, characters, terms, formatted text and files.

pub(super) mod blocks;
pub(super) mod characters;
pub(super) mod files;
pub(super) mod format;
pub(super) mod operators;
pub(super) mod properties;
pub(super) mod read;
pub(super) mod streams;
pub(super) mod write;

mod columns;
mod numbers;

use std::io;

use crate::machine::Machine;
use crate::stream::{Channel, EofAction, Input, Output, Stream, StreamId};
use crate::term::{Atom, Cell, Error, Fault, Terms, atom};

/// A stream or alias given as an argument, or `None` for the current input or output.
type Target = Option<Cell>;

/// What an operation takes from a stream or puts on it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Text,
    Bytes,
    Either,
}

impl Machine {
    /// Writes to the current output.
    pub(in crate::builtins) fn write_output(&mut self, text: &str) -> Result<(), Error> {
        self.write_to(None, text)
    }

    fn write_to(&mut self, target: Target, text: &str) -> Result<(), Error> {
        let id = self.output_argument(target, Content::Text)?;
        self.write_interruptibly(id, text)
    }

    /// A long text goes out in pieces, so that Ctrl-C can end it.
    pub(crate) fn write_interruptibly(&mut self, id: StreamId, mut text: &str) -> Result<(), Error> {
        const PIECE_BYTES: usize = 1 << 12;
        loop {
            let (piece, rest) = text.split_at(text.floor_char_boundary(PIECE_BYTES));
            self.streams.write(id, |output| output.write_text(piece))?;
            if rest.is_empty() {
                return Ok(());
            }
            self.poll()?;
            text = rest;
        }
    }

    /// Does something with an input stream, once its `eof_action` allows it.
    fn read_from<T>(
        &mut self,
        target: Target,
        content: Content,
        action: impl FnOnce(&mut Input) -> io::Result<T>,
    ) -> Result<T, Error> {
        let id = self.readable(target, content)?;
        self.streams.read(id, action)
    }

    fn readable(&mut self, target: Target, content: Content) -> Result<StreamId, Error> {
        let id = self.input_argument(target, content)?;
        if let Some(Stream { channel: Channel::Input(input), eof_action, .. }) = self.streams.get_mut(id)
            && input.is_past_end
        {
            match eof_action {
                EofAction::Reset => input.reset_end(),
                EofAction::EofCode => {}
                EofAction::Error => {
                    let culprit = target.unwrap_or_else(|| id.to_term(&mut self.heap));
                    return Err(Fault::Permission("input", "past_end_of_stream", culprit).into());
                }
            }
        }
        Ok(id)
    }

    /// The open stream that a stream term or an alias names.
    fn stream_argument(&self, cell: Cell) -> Result<(StreamId, &Stream), Error> {
        let id = match cell.as_atom() {
            _ if cell.is_var() => return Err(Fault::Instantiation.into()),
            Some(alias) => self.streams.named(alias),
            None => {
                Some(StreamId::from_term(&self.heap, cell).ok_or(Fault::Domain("stream_or_alias", cell))?)
            }
        };
        Ok(id.and_then(|id| Some((id, self.streams.get(id)?))).ok_or(Fault::Existence("stream", cell))?)
    }

    fn input_argument(&mut self, target: Target, content: Content) -> Result<StreamId, Error> {
        self.directed_stream(target, true, content)
    }

    fn output_argument(&mut self, target: Target, content: Content) -> Result<StreamId, Error> {
        self.directed_stream(target, false, content)
    }

    fn directed_stream(
        &mut self,
        target: Target,
        is_input: bool,
        content: Content,
    ) -> Result<StreamId, Error> {
        let streams = &self.streams;
        let action = if is_input { "input" } else { "output" };
        let id = match target {
            None if is_input => streams.current_input,
            None => streams.current_output,
            // Edinburgh Prolog's one name for both ends of the terminal.
            Some(cell) if cell == atom!("user").into() && !self.is_iso() => {
                if is_input {
                    streams.user_input()
                } else {
                    streams.user_output()
                }
            }
            Some(cell) => match self.stream_argument(cell)? {
                (id, stream) if stream.is_input() == is_input => id,
                _ => return Err(Fault::Permission(action, "stream", cell).into()),
            },
        };
        let kind = match (content, streams.get(id).is_some_and(|stream| stream.is_binary)) {
            (Content::Text, true) if self.is_iso() => "binary_stream",
            (Content::Bytes, false) if self.is_iso() => "text_stream",
            _ => return Ok(id),
        };
        Err(Fault::Permission(action, kind, id.to_term(&mut self.heap)).into())
    }

    /// Runs `action` with the current output going to memory, and returns what it wrote as well.
    fn capture<T>(
        &mut self,
        action: impl FnOnce(&mut Machine) -> Result<T, Error>,
    ) -> Result<(T, String), Error> {
        let id = self.streams.open(Stream::new(Channel::Output(Output::in_memory())));
        let outer = std::mem::replace(&mut self.streams.current_output, id);
        let result = action(self);
        let text = self.streams.write(id, |output| Ok(output.take_text())).unwrap_or_default();
        self.streams.close(id);
        if self.streams.get(outer).is_some() {
            self.streams.current_output = outer;
        }
        Ok((result?, text))
    }

    /// What `goal` writes on the way to its first solution, if it has one. Its bindings are undone.
    fn output_of(&mut self, goal: Cell) -> Result<(bool, String), Error> {
        self.capture(|machine| {
            let mut query = machine.open_query(goal)?;
            let outcome = machine.next_solution(&mut query);
            machine.discard_query(query).and(outcome)
        })
    }

    /// The items of an option list, each of the form `Name(Value)` or, outside ISO, `Name = Value`.
    fn options_argument(&self, list: Cell, domain: &'static str) -> Result<Vec<Setting>, Error> {
        let items = self.list_argument(list)?;
        if items.iter().any(|item| item.is_var()) {
            return Err(Fault::Instantiation.into());
        }
        items.into_iter().map(|term| self.setting(term, domain)).collect()
    }

    fn setting(&self, term: Cell, domain: &'static str) -> Result<Setting, Error> {
        let parts = match (self.heap.callable(term), self.heap.matching(term, Atom::EQUALS)) {
            (Some((functor, &[value])), _) => Some((functor.name(), self.heap.deref(value))),
            (_, Some([name, value])) if !self.is_iso() => name.as_atom().map(|name| (name, value)),
            _ => None,
        };
        let (name, value) = parts.ok_or(Fault::Domain(domain, term))?;
        Ok(Setting { name, value, term, domain })
    }

    /// ISO refuses an option that it does not know. The other dialects pass over it.
    fn unknown_option(&self, setting: Setting) -> Result<(), Error> {
        if self.is_iso() { Err(setting.refusal()) } else { Ok(()) }
    }
}

/// One item of an option list.
#[derive(Clone, Copy)]
struct Setting {
    name: Atom,
    value: Cell,
    term: Cell,
    domain: &'static str,
}

impl Setting {
    fn refusal(self) -> Error {
        Fault::Domain(self.domain, self.term).into()
    }

    /// The error for a value that the option cannot have.
    fn bad_value(self) -> Error {
        if self.value.is_var() { Fault::Instantiation.into() } else { self.refusal() }
    }

    fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Error> {
        self.value.as_atom().and_then(|name| choose(choices, name)).ok_or_else(|| self.bad_value())
    }

    fn flag(self) -> Result<bool, Error> {
        self.choice(BOOLEANS)
    }

    fn count(self) -> Result<usize, Error> {
        self.value.as_int().and_then(|count| count.try_into().ok()).ok_or_else(|| self.bad_value())
    }
}

const BOOLEANS: &[(&str, bool)] = &[("true", true), ("false", false)];

fn choose<T: Copy>(choices: &[(&str, T)], name: Atom) -> Option<T> {
    let name = name.text();
    choices.iter().find(|&&(known, _)| known == &*name).map(|&(_, choice)| choice)
}

/// The first name that `choices` has for a value.
fn name_of<T: PartialEq>(choices: &[(&str, T)], value: T) -> Cell {
    choices.iter().find(|(_, choice)| *choice == value).map_or(Cell::NIL, |(name, _)| Atom::new(name).into())
}
