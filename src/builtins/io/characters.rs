//! Reading and writing bytes, characters and lines.

use std::io;

use super::{Content, Target};
use crate::builtins::arguments::expected;
use crate::builtins::builtins;
use crate::builtins::text::{TextForm, character_term};
use crate::machine::{Machine, Outcome};
use crate::stream::{Input, StreamId};
use crate::term::{Atom, Cell, Error, Fault, atom};

builtins! {
    "get_char(?Char:atom)", Impure, Semidet, |machine, [next]| next_char(machine, None, next, Input::get_char),
        "Reads a character, or end_of_file.";
    "get_char(+Stream, ?Char:atom)", Impure, Semidet,
        |machine, [stream, next]| next_char(machine, Some(stream), next, Input::get_char),
        "Reads a character from Stream, or end_of_file.";
    "peek_char(?Char:atom)", Impure, Semidet, |machine, [next]| next_char(machine, None, next, Input::peek_char),
        "The character that would be read next.";
    "peek_char(+Stream, ?Char:atom)", Impure, Semidet,
        |machine, [stream, next]| next_char(machine, Some(stream), next, Input::peek_char),
        "The character that would be read next from Stream.";
    "get_code(?Code:int)", Impure, Semidet, |machine, [next]| next_code(machine, None, next, Input::get_char),
        "Reads a character code, or -1.";
    "get_code(+Stream, ?Code:int)", Impure, Semidet,
        |machine, [stream, next]| next_code(machine, Some(stream), next, Input::get_char),
        "Reads a character code from Stream, or -1.";
    "peek_code(?Code:int)", Impure, Semidet, |machine, [next]| next_code(machine, None, next, Input::peek_char),
        "The character code that would be read next.";
    "peek_code(+Stream, ?Code:int)", Impure, Semidet,
        |machine, [stream, next]| next_code(machine, Some(stream), next, Input::peek_char),
        "The character code that would be read next from Stream.";
    "get_byte(?Byte:int)", Impure, Semidet, |machine, [next]| next_byte(machine, None, next, Input::get_byte),
        "Reads a byte, or -1.";
    "get_byte(+Stream, ?Byte:int)", Impure, Semidet,
        |machine, [stream, next]| next_byte(machine, Some(stream), next, Input::get_byte),
        "Reads a byte from Stream, or -1.";
    "peek_byte(?Byte:int)", Impure, Semidet, |machine, [next]| next_byte(machine, None, next, Input::peek_byte),
        "The byte that would be read next.";
    "peek_byte(+Stream, ?Byte:int)", Impure, Semidet,
        |machine, [stream, next]| next_byte(machine, Some(stream), next, Input::peek_byte),
        "The byte that would be read next from Stream.";
    "get_single_char(?Code:int)", Impure, Semidet, get_single_char,
        "Reads one key from the terminal, without waiting for Enter.";
    "read_string(+Stream, ?Length:int, -String:string)", Impure, Semidet, read_string,
        "Reads Length characters, or all of them if Length is unbound.";
    "read_string(+Stream, +Separators, +Padding, -Separator:int, -String:string)", Impure, Semidet, read_field,
        "Reads up to one of Separators, or -1 at the end, and strips Padding from both ends.";

    "put_char(+Char)", Impure, Det, |machine, [character]| put_char(machine, None, character),
        "Writes a character.";
    "put_char(+Stream, +Char)", Impure, Det,
        |machine, [stream, character]| put_char(machine, Some(stream), character), "Writes a character on Stream.";
    "put_code(+Code)", Impure, Det, |machine, [code]| put_code(machine, None, code),
        "Writes the character with that code.";
    "put_code(+Stream, +Code)", Impure, Det, |machine, [stream, code]| put_code(machine, Some(stream), code),
        "Writes the character with that code on Stream.";
    "put_byte(+Byte)", Impure, Det, |machine, [byte]| put_byte(machine, None, byte), "Writes a byte.";
    "put_byte(+Stream, +Byte)", Impure, Det, |machine, [stream, byte]| put_byte(machine, Some(stream), byte),
        "Writes a byte on Stream.";
    "nl", Impure, Det, |machine, []| put(machine, None, '\n'), "Ends the line.";
    "nl(+Stream)", Impure, Det, |machine, [stream]| put(machine, Some(stream), '\n'), "Ends the line on Stream.";
    "tab(+Count)", Impure, Det, |machine, [count]| tab(machine, None, count),
        "Writes as many spaces as the expression Count says.";
    "tab(+Stream, +Count)", Impure, Det, |machine, [stream, count]| tab(machine, Some(stream), count),
        "Writes as many spaces on Stream as the expression Count says.";
}

/// Getting or peeking.
type Fetch<T> = fn(&mut Input) -> io::Result<Option<T>>;

const END_CODE: Cell = Cell::int(-1);

fn next_char(machine: &mut Machine, target: Target, next: Cell, fetch: Fetch<char>) -> Outcome {
    let end = atom!("end_of_file").into();
    if !next.is_var() && next != end && machine.character_argument(next).is_err() {
        return Err(Fault::Type("in_character", next).into());
    }
    let found = machine.read_from(target, Content::Text, fetch)?;
    Ok(machine.unify(next, found.map_or(end, |character| Atom::from_char(character).into())))
}

fn next_code(machine: &mut Machine, target: Target, next: Cell, fetch: Fetch<char>) -> Outcome {
    if !next.is_var() && next != END_CODE {
        machine.big_integer_argument(next)?;
        machine.code_argument(next).map_err(|_| Fault::Representation("in_character_code"))?;
    }
    let found = machine.read_from(target, Content::Text, fetch)?;
    Ok(machine.unify(next, code_or_end(found)))
}

fn next_byte(machine: &mut Machine, target: Target, next: Cell, fetch: Fetch<u8>) -> Outcome {
    if !next.is_var() && !matches!(next.as_int(), Some(-1..=255)) {
        return Err(Fault::Type("in_byte", next).into());
    }
    let found = machine.read_from(target, Content::Bytes, fetch)?;
    Ok(machine.unify(next, found.map_or(END_CODE, |byte| Cell::int(byte.into()))))
}

fn code_or_end(character: Option<char>) -> Cell {
    character.map_or(END_CODE, |character| character_term(character, TextForm::Codes))
}

fn get_single_char(machine: &mut Machine, [code]: [Cell; 1]) -> Outcome {
    let found = if machine.streams.is_interactive {
        machine.streams.flush_all()?;
        let key = console::Term::stderr().read_char();
        key.inspect_err(|error| {
            if error.kind() == io::ErrorKind::Interrupted {
                machine.interrupt.request();
            }
        })
        .ok()
    } else {
        // A pipe has no keys, so each line stands for one.
        let (line, end) =
            machine.streams.read(StreamId::STDIN, |input| input.read_until(|next| next == '\n'))?;
        line.trim_start().chars().next().or(end)
    };
    Ok(machine.unify(code, code_or_end(found)))
}

fn read_string(machine: &mut Machine, [stream, length, string]: [Cell; 3]) -> Outcome {
    let wanted = if length.is_var() { usize::MAX } else { machine.count_argument(length)? };
    let text = machine.read_from(Some(stream), Content::Text, |input| {
        let mut count = 0;
        let is_enough = |_| {
            count += 1;
            count == wanted
        };
        let (mut text, last) = if wanted == 0 { Default::default() } else { input.read_until(is_enough)? };
        text.extend(last);
        Ok(text)
    })?;
    let has_length = !length.is_var() || machine.unify_count(length, text.chars().count());
    Ok(has_length && machine.unify_text(string, &text, TextForm::String)?)
}

fn read_field(machine: &mut Machine, [stream, separators, padding, separator, string]: [Cell; 5]) -> Outcome {
    let (separators, padding) = (machine.any_text(separators)?, machine.any_text(padding)?);
    let is_padding = |character| padding.contains(character);
    let (text, found) = machine.read_from(Some(stream), Content::Text, |input| {
        while input.peek_char()?.is_some_and(is_padding) {
            input.get_char()?;
        }
        input.read_until(|next| separators.contains(next))
    })?;
    let text = text.trim_end_matches(is_padding);
    Ok(machine.unify(separator, code_or_end(found)) && machine.unify_text(string, text, TextForm::String)?)
}

fn put(machine: &mut Machine, target: Target, character: char) -> Outcome {
    machine.write_to(target, character.encode_utf8(&mut [0; 4])).map(|()| true)
}

fn put_char(machine: &mut Machine, target: Target, character: Cell) -> Outcome {
    require_bound(target)?;
    if character.as_int().is_some() && !machine.is_iso() {
        return put_code(machine, target, character);
    }
    put(machine, target, machine.character_argument(character)?)
}

fn put_code(machine: &mut Machine, target: Target, code: Cell) -> Outcome {
    require_bound(target)?;
    put(machine, target, machine.code_argument(code)?)
}

fn put_byte(machine: &mut Machine, target: Target, byte: Cell) -> Outcome {
    require_bound(target)?;
    let value =
        byte.as_int().and_then(|value| u8::try_from(value).ok()).ok_or_else(|| expected("byte", byte))?;
    let id = machine.output_argument(target, Content::Bytes)?;
    machine.streams.write(id, |output| output.write_byte(value)).map(|()| true)
}

/// The standard reports an unbound stream before any fault in the other arguments.
fn require_bound(target: Target) -> Result<(), Error> {
    if target.is_some_and(Cell::is_var) { Err(Fault::Instantiation.into()) } else { Ok(()) }
}

fn tab(machine: &mut Machine, target: Target, count: Cell) -> Outcome {
    let count = machine.evaluator.evaluate(&machine.heap, count)?.to_cell(&mut machine.heap);
    let count = usize::try_from(machine.integer_argument(count)?).unwrap_or(0);
    machine.reserve_text(count)?;
    machine.write_to(target, &" ".repeat(count)).map(|()| true)
}
