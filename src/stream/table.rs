//! The open streams of one machine, and their aliases.

use std::io::{self, IsTerminal};

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Buffering, Input, Output, Progress};
use crate::syntax::Dialect;
use crate::term::{Atom, Cell, Error, Fault, Heap, Record, Terms, abandonable, atom};

/// Never used again once its stream is closed.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct StreamId(u32);

impl StreamId {
    pub const STDIN: StreamId = StreamId(0);
    pub const STDOUT: StreamId = StreamId(1);
    pub const STDERR: StreamId = StreamId(2);

    /// How a reader says that the user pressed Ctrl-C. `Interrupted` would mean "try again".
    pub const ABANDONED: io::ErrorKind = io::ErrorKind::ConnectionAborted;

    pub fn is_standard(self) -> bool {
        self.0 <= StreamId::STDERR.0
    }

    /// `'$stream'(Number)`.
    pub fn to_term(self, heap: &mut Heap) -> Cell {
        heap.compound(atom!("$stream"), &[Cell::int(self.0.into())])
    }

    pub fn from_term(heap: &Heap, term: Cell) -> Option<StreamId> {
        let [number] = heap.matching(term, atom!("$stream"))?;
        u32::try_from(number.as_int()?).ok().map(StreamId)
    }

    /// The exception for a failure of the system to `read` or `write` this stream.
    #[cold]
    pub fn failure(self, action: &str, error: &io::Error) -> Error {
        match error.kind() {
            io::ErrorKind::BrokenPipe if self.is_standard() => Fault::Halt(0).into(),
            StreamId::ABANDONED if self == StreamId::STDIN => Fault::Interrupt.into(),
            io::ErrorKind::OutOfMemory => Fault::Resource("memory").into(),
            _ => {
                let mut heap = Heap::default();
                let culprit = [Atom::new(action).into(), self.to_term(&mut heap)];
                let formal = heap.compound(atom!("io_error"), &culprit);
                let cause = [heap.variable(), Atom::new(&error.to_string()).into()];
                let context = heap.compound(atom!("context"), &cause);
                let ball = heap.compound(Atom::ERROR, &[formal, context]);
                Fault::Ball(Record::new(&heap, ball)).into()
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mode {
    Read,
    Write,
    Append,
    /// Writing over a file's contents without first removing them.
    Update,
}

/// What reading does once the end of the stream has been read.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum EofAction {
    Error,
    EofCode,
    Reset,
}

pub enum Channel {
    Input(Input),
    Output(Output),
}

pub struct Stream {
    pub channel: Channel,
    pub mode: Mode,
    pub is_binary: bool,
    pub eof_action: EofAction,
    pub can_reposition: bool,
    pub file_name: Option<Atom>,
}

impl Stream {
    /// A text stream.
    pub fn new(channel: Channel) -> Stream {
        let mode = if matches!(channel, Channel::Input(_)) { Mode::Read } else { Mode::Write };
        let eof_action = EofAction::EofCode;
        Stream { channel, mode, is_binary: false, eof_action, can_reposition: false, file_name: None }
    }

    pub fn is_input(&self) -> bool {
        self.mode == Mode::Read
    }

    pub fn progress(&self) -> Progress {
        match &self.channel {
            Channel::Input(input) => input.progress,
            Channel::Output(output) => output.progress,
        }
    }
}

pub struct Streams {
    table: IndexMap<StreamId, Stream, FxBuildHasher>,
    aliases: IndexMap<Atom, StreamId, FxBuildHasher>,
    opened: u32,
    /// Whether a person types the standard input.
    pub is_interactive: bool,
    /// Like the three `user_` aliases, these two always name an open stream of their direction.
    pub current_input: StreamId,
    pub current_output: StreamId,
}

impl Streams {
    pub fn new(stdin: Input, stdout: Output, stderr: Output) -> Streams {
        let mut streams = Streams {
            table: IndexMap::default(),
            aliases: standard_aliases().into_iter().collect(),
            opened: 0,
            is_interactive: false,
            current_input: StreamId::STDIN,
            current_output: StreamId::STDOUT,
        };
        for channel in [Channel::Input(stdin), Channel::Output(stdout), Channel::Output(stderr)] {
            let stream = Stream::new(channel);
            let mode = if stream.is_input() { Mode::Read } else { Mode::Append };
            streams.open(Stream { mode, eof_action: EofAction::Reset, ..stream });
        }
        streams
    }

    /// The standard streams of the process.
    pub fn standard() -> Streams {
        let buffering = if io::stdout().is_terminal() { Buffering::None } else { Buffering::Line };
        let (stdout, stderr) =
            (Output::new(io::stdout(), buffering), Output::new(io::stderr(), Buffering::None));
        let streams = Streams::new(Input::new(io::stdin()), stdout, stderr);
        Streams { is_interactive: io::stdin().is_terminal(), ..streams }
    }

    pub fn open(&mut self, stream: Stream) -> StreamId {
        let id = StreamId(self.opened);
        self.opened += 1;
        self.table.insert(id, stream);
        id
    }

    /// Takes a stream out of use, without flushing it. The standard streams stay.
    pub fn close(&mut self, id: StreamId) -> Option<Stream> {
        if id.is_standard() {
            return None;
        }
        self.aliases.retain(|_, &mut named| named != id);
        for (alias, standard) in standard_aliases() {
            self.aliases.entry(alias).or_insert(standard);
        }
        if self.current_input == id {
            self.current_input = self.user_input();
        }
        if self.current_output == id {
            self.current_output = self.user_output();
        }
        self.table.shift_remove(&id)
    }

    pub fn get(&self, id: StreamId) -> Option<&Stream> {
        self.table.get(&id)
    }

    pub fn get_mut(&mut self, id: StreamId) -> Option<&mut Stream> {
        self.table.get_mut(&id)
    }

    pub fn ids(&self) -> impl Iterator<Item = StreamId> {
        self.table.keys().copied()
    }

    pub fn named(&self, alias: Atom) -> Option<StreamId> {
        self.aliases.get(&alias).copied().or_else(|| match &*alias.text() {
            "current_input" => Some(self.current_input),
            "current_output" => Some(self.current_output),
            _ => None,
        })
    }

    pub fn aliases_of(&self, id: StreamId) -> impl Iterator<Item = Atom> {
        self.aliases.iter().filter(move |&(_, &named)| named == id).map(|(&alias, _)| alias)
    }

    /// Returns false if a `user_` alias would go to a stream of the wrong direction.
    pub fn set_alias(&mut self, alias: Atom, id: StreamId) -> bool {
        let direction = |id| self.get(id).map(Stream::is_input);
        let misfits =
            |&(name, standard): &(Atom, StreamId)| name == alias && direction(standard) != direction(id);
        let fits = !standard_aliases().iter().any(misfits);
        if fits {
            self.aliases.insert(alias, id);
        }
        fits
    }

    pub fn user_input(&self) -> StreamId {
        self.aliases[&atom!("user_input")]
    }

    pub fn user_output(&self) -> StreamId {
        self.aliases[&atom!("user_output")]
    }

    /// Does something with an input stream. A question is shown before its answer is waited for.
    pub fn read<T>(
        &mut self,
        id: StreamId,
        action: impl FnOnce(&mut Input) -> io::Result<T>,
    ) -> Result<T, Error> {
        if id == StreamId::STDIN && self.input(id).is_ok_and(|input| input.is_drained()) {
            self.write(StreamId::STDOUT, Output::flush)?;
        }
        abandonable(|| self.input(id).and_then(action))?.map_err(|error| id.failure("read", &error))
    }

    /// Does something with an output stream. Standard output and error keep their order.
    pub fn write<T>(
        &mut self,
        id: StreamId,
        action: impl FnOnce(&mut Output) -> io::Result<T>,
    ) -> Result<T, Error> {
        if id == StreamId::STDERR {
            self.write(StreamId::STDOUT, Output::flush)?;
        }
        self.output(id).and_then(action).map_err(|error| id.failure("write", &error))
    }

    pub fn write_user_output(&mut self, text: &str) -> Result<(), Error> {
        self.write(self.user_output(), |output| output.write_text(text))
    }

    /// A failure is ignored, as there is nowhere to report it.
    pub fn write_user_error(&mut self, text: &str) {
        let _ = self.write(StreamId::STDOUT, Output::flush);
        let _ = self.output(self.aliases[&atom!("user_error")]).and_then(|output| output.write_text(text));
    }

    /// Ends a line that the program left unfinished.
    pub fn start_user_line(&mut self) -> Result<(), Error> {
        if self.user_output_column() > 0 { self.write_user_output("\n") } else { Ok(()) }
    }

    /// Zero at the start of a line.
    pub fn user_output_column(&self) -> usize {
        self.table[&self.user_output()].progress().column
    }

    /// The text of the next clause on standard input. It is read from the same buffer as `read/1` uses.
    pub fn read_user_clause(&mut self, dialect: Dialect) -> Result<Option<String>, Error> {
        self.read(self.user_input(), |input| {
            let clause = input.read_clause_text(dialect)?;
            match clause {
                Some(_) => input.skip_blank_line_end(),
                None => input.reset_end(),
            }
            Ok(clause)
        })
    }

    /// Flushes every output stream, and returns the first failure.
    pub fn flush_all(&mut self) -> Result<(), Error> {
        let mut result = Ok(());
        for (id, stream) in &mut self.table {
            if let Channel::Output(output) = &mut stream.channel {
                result = result.and(output.flush().map_err(|error| id.failure("write", &error)));
            }
        }
        result
    }

    fn input(&mut self, id: StreamId) -> io::Result<&mut Input> {
        match self.table.get_mut(&id) {
            Some(Stream { channel: Channel::Input(input), .. }) => Ok(input),
            _ => Err(io::Error::other("the stream is not open for input")),
        }
    }

    fn output(&mut self, id: StreamId) -> io::Result<&mut Output> {
        match self.table.get_mut(&id) {
            Some(Stream { channel: Channel::Output(output), .. }) => Ok(output),
            _ => Err(io::Error::other("the stream is not open for output")),
        }
    }
}

impl Default for Streams {
    fn default() -> Streams {
        Streams::standard()
    }
}

fn standard_aliases() -> [(Atom, StreamId); 3] {
    [
        (atom!("user_input"), StreamId::STDIN),
        (atom!("user_output"), StreamId::STDOUT),
        (atom!("user_error"), StreamId::STDERR),
    ]
}
