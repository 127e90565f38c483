//! What can be asked about a stream, and moving within one.

use std::io::IsTerminal;

use super::streams::{BUFFERINGS, ENCODINGS, EOF_ACTIONS, MODES, TYPES, unify_stream};
use super::{BOOLEANS, Target, choose, name_of};
use crate::builtins::builtins;
use crate::machine::{Machine, Outcome};
use crate::stream::{Channel, Input, Progress, StreamId};
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Terms, atom};

builtins! {
    "stream_property(?Stream:ground, ?Property:ground)", Impure, Nondet, stream_property,
        "Stream is open and has Property, such as mode(read), alias(A) or position(P).";
    "at_end_of_stream", Impure, Semidet, |machine, []| at_end(machine, None),
        "The current input has nothing more to read.";
    "at_end_of_stream(+Stream)", Impure, Semidet, |machine, [stream]| at_end(machine, Some(stream)),
        "Stream has nothing more to read.";
    "set_stream_position(+Stream, +Position)", Impure, Det, set_stream_position,
        "Goes back to a Position that stream_property/2 gave.";
    "seek(+Stream, +Offset, +From, -Position:int)", Impure, Semidet, seek,
        "Moves Offset bytes from bof, current or eof.";
    "line_count(+Stream, -Line:int)", Impure, Semidet,
        |machine, [stream, line]| measure(machine, stream, line, |progress| progress.line),
        "The line that Stream has reached, from one.";
    "line_position(+Stream, -Column:int)", Impure, Semidet,
        |machine, [stream, column]| measure(machine, stream, column, |progress| progress.column),
        "The column that Stream has reached, from zero.";
    "character_count(+Stream, -Count:int)", Impure, Semidet,
        |machine, [stream, count]| measure(machine, stream, count, |progress| progress.characters),
        "How many characters Stream has passed.";
}

const PROPERTY_NAMES: &str =
    "alias buffer encoding end_of_stream eof_action file_name file_no mode position reposition tty type";

fn stream_property(machine: &mut Machine, [stream, property]: [Cell; 2]) -> Outcome {
    let ids: Vec<StreamId> = match machine.stream_argument(stream) {
        Ok((id, _)) => vec![id],
        Err(_) if stream.is_var() => machine.streams.ids().collect(),
        Err(error) if stream.as_atom().is_some() && !machine.is_iso() => return Err(error),
        Err(_) => return Err(Fault::Domain("stream", stream).into()),
    };
    let wanted = machine.heap.callable(property).map(|(functor, _)| functor);
    if !property.is_var() && !wanted.is_some_and(is_property) {
        return Err(Fault::Domain("stream_property", property).into());
    }
    let mut found = Vec::new();
    for id in ids {
        for value in properties(machine, id)? {
            if machine.tentatively(|machine| machine.unify(property, value)) {
                found.push((id, Record::new(&machine.heap, value)));
            }
        }
    }
    machine.alternatives([stream, property], found, |machine, [stream, property], (id, value)| {
        let value = machine.heap.load(&value);
        Ok((!stream.is_var() || unify_stream(machine, stream, id)?) && machine.unify(property, value))
    })
}

fn is_property(functor: Functor) -> bool {
    let name = functor.name().text();
    match functor.arity() {
        0 => matches!(&*name, "input" | "output"),
        arity => arity == 1 && PROPERTY_NAMES.split(' ').any(|known| known == &*name),
    }
}

fn properties(machine: &mut Machine, id: StreamId) -> Result<Vec<Cell>, Error> {
    let end = end_of_stream(machine, id)?;
    let Machine { streams, heap, .. } = machine;
    let Some(stream) = streams.get(id) else { return Ok(Vec::new()) };
    let (direction, encoding, buffering) = match &stream.channel {
        Channel::Input(input) => (atom!("input"), input.encoding, None),
        Channel::Output(output) => (atom!("output"), output.encoding, Some(output.buffering)),
    };
    let standard =
        [StreamId::STDIN, StreamId::STDOUT, StreamId::STDERR].iter().position(|&known| known == id);
    let is_terminal = match id {
        StreamId::STDIN => streams.is_interactive,
        StreamId::STDOUT => std::io::stdout().is_terminal(),
        _ => false,
    };
    let aliases = streams.aliases_of(id).map(|alias| ("alias", Some(alias.into())));
    let others = [
        ("file_name", stream.file_name.map(Cell::from)),
        ("mode", Some(name_of(MODES, stream.mode))),
        ("position", Some(position_term(heap, stream.progress()))),
        ("end_of_stream", end.map(Cell::from)),
        ("eof_action", Some(name_of(EOF_ACTIONS, stream.eof_action))),
        ("reposition", Some(name_of(BOOLEANS, stream.can_reposition))),
        ("type", Some(name_of(TYPES, stream.is_binary))),
        ("encoding", Some(name_of(ENCODINGS, encoding))),
        ("buffer", buffering.map(|buffering| name_of(BUFFERINGS, buffering))),
        ("file_no", standard.map(|number| Cell::int(number as i64))),
        ("tty", is_terminal.then_some(Atom::TRUE.into())),
    ];
    let build = |(name, value): (&str, Option<Cell>)| Some(heap.compound(Atom::new(name), &[value?]));
    Ok([direction.into()].into_iter().chain(aliases.chain(others).filter_map(build)).collect())
}

/// `not`, `at` or `past`, for an input stream. Standard input is not asked, as that could wait for ever.
fn end_of_stream(machine: &mut Machine, id: StreamId) -> Result<Option<Atom>, Error> {
    if !machine.streams.get(id).is_some_and(|stream| stream.is_input()) {
        return Ok(None);
    }
    machine.streams.read(id, |input| {
        if input.is_past_end {
            return Ok(Some(atom!("past")));
        }
        Ok(Some(if id != StreamId::STDIN && input.is_at_end()? { atom!("at") } else { atom!("not") }))
    })
}

fn at_end(machine: &mut Machine, target: Target) -> Outcome {
    let id = match target.map(|stream| machine.stream_argument(stream)).transpose()? {
        Some((_, stream)) if !stream.is_input() => return Ok(false),
        Some((id, _)) => id,
        None => machine.streams.current_input,
    };
    machine.streams.read(id, Input::is_at_end)
}

fn measure(machine: &mut Machine, stream: Cell, result: Cell, part: fn(Progress) -> usize) -> Outcome {
    let progress = machine.stream_argument(stream)?.1.progress();
    Ok(machine.unify_count(result, part(progress)))
}

pub(super) fn position_term(heap: &mut Heap, Progress { characters, line, column, bytes }: Progress) -> Cell {
    let fields = [characters, line, column, bytes].map(|count| Cell::int(count as i64));
    heap.compound(atom!("$stream_position"), &fields)
}

fn set_stream_position(machine: &mut Machine, [stream, position]: [Cell; 2]) -> Outcome {
    if position.is_var() {
        return Err(Fault::Instantiation.into());
    }
    machine.stream_argument(stream)?;
    let counts = machine.heap.matching(position, atom!("$stream_position"));
    match counts.map(|counts| counts.map(|count| usize::try_from(count.as_int()?).ok())) {
        Some([Some(characters), Some(line), Some(column), Some(bytes)]) => {
            reposition(machine, stream, Progress { characters, line, column, bytes })
        }
        _ => Err(Fault::Domain("stream_position", position).into()),
    }
}

fn seek(machine: &mut Machine, [stream, offset, from, position]: [Cell; 4]) -> Outcome {
    let (_, found) = machine.stream_argument(stream)?;
    let progress = found.progress();
    let size = match &found.channel {
        Channel::Input(input) => input.file_size().map_or(0, |size| size as usize),
        Channel::Output(_) => progress.bytes,
    };
    let origins = [("bof", 0), ("current", progress.bytes), ("eof", size)];
    let origin = choose(&origins, machine.atom_argument(from)?).ok_or(Fault::Domain("seek_method", from))?;
    let bytes = origin.checked_add_signed(machine.integer_argument(offset)? as isize);
    let bytes =
        bytes.filter(|&bytes| bytes <= Cell::MAX_INT as usize).ok_or(Fault::Domain("position", offset))?;
    reposition(machine, stream, Progress { bytes, characters: bytes, ..progress })?;
    Ok(machine.unify_count(position, bytes))
}

fn reposition(machine: &mut Machine, stream: Cell, progress: Progress) -> Outcome {
    let has_moved = match machine.stream_argument(stream)? {
        (_, found) if !found.can_reposition => false,
        (id, found) if found.is_input() => machine.streams.read(id, |input| input.reposition(progress))?,
        (id, _) => machine.streams.write(id, |output| output.reposition(progress))?,
    };
    if has_moved { Ok(true) } else { Err(Fault::Permission("reposition", "stream", stream).into()) }
}
