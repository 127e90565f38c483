//! Opening, closing and choosing streams.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::Path;

use super::files::file_error;
use super::{Content, Setting, Target, choose};
use crate::builtins::builtins;
use crate::builtins::text::TextForm;
use crate::machine::{Machine, Outcome};
use crate::stream::{Buffering, Channel, Encoding, EofAction, Input, Mode, Output, Stream, StreamId};
use crate::term::{Atom, Cell, Error, Fault, Terms, atom};

builtins! {
    "open(+File, +Mode, -Stream:ground)", Impure, Det,
        |machine, [file, mode, stream]| open(machine, [file, mode, stream, Cell::NIL]),
        "Opens File as a text stream. Mode is read, write, append or update.";
    "open(+File, +Mode, -Stream:ground, +Options)", Impure, Det, open,
        "Opens File. Options are type, alias, eof_action, reposition, encoding and buffer.";
    "open_string(+Text, -Stream:ground)", Impure, Semidet, open_string, "Opens a stream that reads Text.";
    "open_null_stream(-Stream:ground)", Impure, Semidet, open_null_stream,
        "Opens a stream that discards what is written to it.";
    "close(+Stream)", Impure, Det, |machine, [stream]| close(machine, [stream, Cell::NIL]), "Closes Stream.";
    "close(+Stream, +Options)", Impure, Det, close, "Closes Stream, even if writing fails with force(true).";
    "current_input(?Stream:ground)", Impure, Semidet,
        |machine, [stream]| is_current(machine, stream, machine.streams.current_input),
        "Stream is the one that read/1 reads.";
    "current_output(?Stream:ground)", Impure, Semidet,
        |machine, [stream]| is_current(machine, stream, machine.streams.current_output),
        "Stream is the one that write/1 writes.";
    "set_input(+Stream)", Impure, Det, set_input, "Makes Stream the current input.";
    "set_output(+Stream)", Impure, Det, set_output, "Makes Stream the current output.";
    "set_stream(+Stream, +Option)", Impure, Det, set_stream, "Applies an option of open/4 to an open stream.";
    "is_stream(@Term)", Impure, Semidet, |machine, [term]| Ok(machine.stream_argument(term).is_ok()),
        "Term is an open stream or its alias.";
    "flush_output", Impure, Det, |machine, []| flush(machine, None), "Passes on buffered output.";
    "flush_output(+Stream)", Impure, Det, |machine, [stream]| flush(machine, Some(stream)),
        "Passes on what is buffered for Stream.";
    "ttyflush", Impure, Det, |machine, []| flush(machine, Some(atom!("user_output").into())),
        "Passes on what is buffered for the terminal.";
    "with_output_to(+Sink, 0Goal)", Unbounded, Semidet, with_output_to,
        "Runs Goal once, collecting its output in atom(A), string(S), codes(Cs) or chars(Cs).";
}

pub(super) const MODES: &[(&str, Mode)] =
    &[("read", Mode::Read), ("write", Mode::Write), ("append", Mode::Append), ("update", Mode::Update)];
pub(super) const TYPES: &[(&str, bool)] = &[("text", false), ("binary", true)];
pub(super) const EOF_ACTIONS: &[(&str, EofAction)] =
    &[("error", EofAction::Error), ("eof_code", EofAction::EofCode), ("reset", EofAction::Reset)];
pub(super) const BUFFERINGS: &[(&str, Buffering)] =
    &[("full", Buffering::Full), ("line", Buffering::Line), ("false", Buffering::None)];
pub(super) const ENCODINGS: &[(&str, Encoding)] = &[
    ("utf8", Encoding::Utf8),
    ("text", Encoding::Utf8),
    ("default", Encoding::Utf8),
    ("iso_latin_1", Encoding::Latin1),
    ("octet", Encoding::Latin1),
    ("ascii", Encoding::Latin1),
];

#[derive(Clone, Copy)]
enum StreamOption {
    Binary(bool),
    Alias(Atom),
    Eof(EofAction),
    Reposition(bool),
    Encoding(Encoding),
    Buffering(Buffering),
}

fn open(machine: &mut Machine, [file, mode, stream, options]: [Cell; 4]) -> Outcome {
    if file.is_var() {
        return Err(Fault::Instantiation.into());
    }
    let mode_name = machine.atom_argument(mode)?;
    let settings = machine.options_argument(options, "stream_option")?;
    if !stream.is_var() {
        return Err(Fault::Uninstantiation(stream).into());
    }
    let path = machine.path_argument(file).map_err(|_| Fault::Domain("source_sink", file))?;
    let allowed = |&mode: &Mode| mode != Mode::Update || !machine.is_iso();
    let mode = choose(MODES, mode_name).filter(allowed).ok_or(Fault::Domain("io_mode", mode))?;
    let mut options = Vec::from_iter(machine.is_iso().then_some(StreamOption::Eof(EofAction::Error)));
    for setting in settings {
        let option = stream_option(machine, setting)?;
        let is_refused = match option {
            Some(StreamOption::Alias(alias)) => machine.streams.named(alias).is_some(),
            Some(StreamOption::Reposition(wanted)) => wanted && mode == Mode::Append,
            _ => false,
        };
        if is_refused {
            return Err(Fault::Permission("open", "source_sink", setting.term).into());
        }
        options.extend(option);
    }
    let handle = open_file(&path, mode).map_err(|error| file_error(&error, "open", "source_sink", file))?;
    let channel = match mode {
        Mode::Read => Channel::Input(Input::from_file(handle)),
        _ => Channel::Output(Output::from_file(handle)),
    };
    let absolute = std::path::absolute(&path).unwrap_or(path);
    let file_name = Some(Atom::new(&absolute.to_string_lossy()));
    let can_reposition = mode != Mode::Append && !machine.is_iso();
    let id = machine.streams.open(Stream { mode, file_name, can_reposition, ..Stream::new(channel) });
    for option in options {
        apply_option(machine, id, option);
    }
    unify_stream(machine, stream, id)
}

fn open_file(path: &Path, mode: Mode) -> io::Result<File> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let writes = mode != Mode::Read;
    let mut options = OpenOptions::new();
    options.read(!writes).write(writes).create(writes);
    options.truncate(mode == Mode::Write).append(mode == Mode::Append).open(path)
}

fn stream_option(machine: &Machine, setting: Setting) -> Result<Option<StreamOption>, Error> {
    Ok(Some(match &*setting.name.text() {
        "type" => StreamOption::Binary(setting.choice(TYPES)?),
        "alias" => StreamOption::Alias(setting.value.as_atom().ok_or_else(|| setting.bad_value())?),
        "eof_action" => StreamOption::Eof(setting.choice(EOF_ACTIONS)?),
        "reposition" => StreamOption::Reposition(setting.flag()?),
        "encoding" => StreamOption::Encoding(setting.choice(ENCODINGS)?),
        "buffer" => StreamOption::Buffering(setting.choice(BUFFERINGS)?),
        _ => return machine.unknown_option(setting).map(|()| None),
    }))
}

/// Returns false if the stream cannot have that option.
fn apply_option(machine: &mut Machine, id: StreamId, option: StreamOption) -> bool {
    let Some(stream) = machine.streams.get_mut(id) else { return false };
    match (option, &mut stream.channel) {
        (StreamOption::Alias(alias), _) => return machine.streams.set_alias(alias, id),
        (StreamOption::Binary(is_binary), _) => {
            stream.is_binary = is_binary;
            return !is_binary || apply_option(machine, id, StreamOption::Encoding(Encoding::Latin1));
        }
        (StreamOption::Eof(action), _) => stream.eof_action = action,
        (StreamOption::Reposition(can_reposition), _) => stream.can_reposition = can_reposition,
        (StreamOption::Encoding(encoding), Channel::Input(input)) => input.encoding = encoding,
        (StreamOption::Encoding(encoding), Channel::Output(output)) => output.encoding = encoding,
        (StreamOption::Buffering(buffering), Channel::Output(output)) => output.buffering = buffering,
        (StreamOption::Buffering(_), Channel::Input(_)) => {}
    }
    true
}

fn set_stream(machine: &mut Machine, [stream, option]: [Cell; 2]) -> Outcome {
    let (id, _) = machine.stream_argument(stream)?;
    let setting = machine.setting(option, "stream_property")?;
    if stream_option(machine, setting)?.is_none_or(|option| apply_option(machine, id, option)) {
        return Ok(true);
    }
    Err(Fault::Permission("modify", "stream", stream).into())
}

fn open_string(machine: &mut Machine, [text, stream]: [Cell; 2]) -> Outcome {
    let input = Input::from_text(&machine.any_text(text)?);
    let id = machine.streams.open(Stream::new(Channel::Input(input)));
    unify_stream(machine, stream, id)
}

fn open_null_stream(machine: &mut Machine, [stream]: [Cell; 1]) -> Outcome {
    let id = machine.streams.open(Stream::new(Channel::Output(Output::new(io::sink(), Buffering::Full))));
    unify_stream(machine, stream, id)
}

fn close(machine: &mut Machine, [stream, options]: [Cell; 2]) -> Outcome {
    if stream.is_var() {
        return Err(Fault::Instantiation.into());
    }
    let mut force = false;
    for setting in machine.options_argument(options, "close_option")? {
        match &*setting.name.text() {
            "force" => force = setting.flag()?,
            _ => machine.unknown_option(setting)?,
        }
    }
    let (id, is_input) = machine.stream_argument(stream).map(|(id, stream)| (id, stream.is_input()))?;
    let flushed = if is_input { Ok(()) } else { machine.streams.write(id, Output::flush) };
    machine.streams.close(id);
    if force { Ok(true) } else { flushed.map(|()| true) }
}

fn is_current(machine: &mut Machine, stream: Cell, current: StreamId) -> Outcome {
    match machine.stream_argument(stream) {
        _ if stream.is_var() => unify_stream(machine, stream, current),
        Ok((id, _)) => Ok(id == current),
        Err(_) => Err(Fault::Domain("stream", stream).into()),
    }
}

fn set_input(machine: &mut Machine, [stream]: [Cell; 1]) -> Outcome {
    machine.streams.current_input = machine.input_argument(Some(stream), Content::Either)?;
    Ok(true)
}

fn set_output(machine: &mut Machine, [stream]: [Cell; 1]) -> Outcome {
    machine.streams.current_output = machine.output_argument(Some(stream), Content::Either)?;
    Ok(true)
}

fn flush(machine: &mut Machine, target: Target) -> Outcome {
    let id = machine.output_argument(target, Content::Either)?;
    machine.streams.write(id, Output::flush).map(|()| true)
}

fn with_output_to(machine: &mut Machine, [sink, goal]: [Cell; 2]) -> Outcome {
    let not_a_sink = if sink.is_var() { Fault::Instantiation } else { Fault::Domain("output_sink", sink) };
    let sink = TextSink::from_term(machine, sink).ok_or(not_a_sink)?;
    let (is_solved, text) = machine.capture(|machine| machine.solve_once(goal))?;
    Ok(is_solved && sink.receive(machine, &text)?)
}

pub(super) fn unify_stream(machine: &mut Machine, cell: Cell, id: StreamId) -> Outcome {
    let term = id.to_term(&mut machine.heap);
    Ok(machine.unify(cell, term))
}

/// A term such as `atom(A)` or `codes(Codes, Tail)` that takes the place of an output stream.
pub(super) struct TextSink {
    form: TextForm,
    result: Cell,
    tail: Cell,
}

impl TextSink {
    pub fn from_term(machine: &Machine, term: Cell) -> Option<TextSink> {
        const FORMS: &[(&str, TextForm)] = &[
            ("atom", TextForm::Atom),
            ("string", TextForm::String),
            ("codes", TextForm::Codes),
            ("chars", TextForm::Chars),
        ];
        let (functor, arguments) = machine.heap.callable(term)?;
        match (choose(FORMS, functor.name())?, arguments) {
            (form, &[result]) => Some(TextSink { form, result, tail: Cell::NIL }),
            (form @ (TextForm::Codes | TextForm::Chars), &[result, tail]) => {
                Some(TextSink { form, result, tail })
            }
            _ => None,
        }
    }

    pub fn receive(&self, machine: &mut Machine, text: &str) -> Outcome {
        let term = machine.text_term(text, self.form)?;
        if self.tail == Cell::NIL {
            return Ok(machine.unify(self.result, term));
        }
        machine.unify_list(self.result, &machine.heap.list_parts(term).0, self.tail)
    }
}
