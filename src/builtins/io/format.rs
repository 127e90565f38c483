//! `format/1,2,3`: text from a template.

use std::str::Chars;
use std::vec;

use dashu_int::IBig;

use super::columns::Columns;
use super::numbers::{self, Grouping};
use super::streams::TextSink;
use super::{Content, Target, write};
use crate::arithmetic::Number;
use crate::builtins::builtins;
use crate::machine::{Machine, Outcome};
use crate::syntax::MAX_TEXT_BYTES;
use crate::term::{Atom, Cell, Error, Fault, Record, Terms, abandonable, atom, digits, paced, text};

builtins! {
    "format(+Template)", Impure, Det, |machine, [template]| format_on(machine, None, template, Cell::NIL),
        "Writes Template, obeying directives such as ~n.";
    "format(+Template, @Arguments)", Impure, Det,
        |machine, [template, arguments]| format_on(machine, None, template, arguments),
        "Writes Template, with directives such as ~w, ~a, ~d and ~2f taking the Arguments in turn.";
    "format(?Sink, +Template, @Arguments)", Impure, Semidet, format_to,
        "As format/2, on a stream or into atom(A), string(S), codes(Cs) or chars(Cs).";
    "normalize_space(?Sink, +Text)", Impure, Semidet, normalize_space,
        "Writes the words of Text with one space between them, on a sink of format/3.";
}

const DEFAULT_DECIMALS: usize = 6;
const DEFAULT_COLUMN_WIDTH: usize = 8;

impl Machine {
    /// The text that `format/2` would write at the start of a line.
    pub(crate) fn format(&mut self, template: Cell, arguments: Cell) -> Result<String, Error> {
        let mut output = Columns::default();
        expand(self, template, arguments, &mut output)?;
        Ok(output.into_text())
    }
}

fn format_to(machine: &mut Machine, [sink, template, arguments]: [Cell; 3]) -> Outcome {
    match TextSink::from_term(machine, sink) {
        Some(sink) => machine.format(template, arguments).and_then(|text| sink.receive(machine, &text)),
        None => format_on(machine, Some(sink), template, arguments),
    }
}

fn normalize_space(machine: &mut Machine, [sink, text]: [Cell; 2]) -> Outcome {
    let text = machine.any_text(text)?;
    let text = abandonable(|| {
        let words = text.split(text::pacing(char::is_whitespace)).filter(|word| !word.is_empty());
        let mut spaced = String::new();
        paced(words.flat_map(|word| [" ", word]).skip(1)).for_each(|part| text::push(&mut spaced, part));
        spaced
    })?;
    match TextSink::from_term(machine, sink) {
        Some(sink) => sink.receive(machine, &text),
        None => machine.write_to(Some(sink), &text).map(|()| true),
    }
}

fn format_on(machine: &mut Machine, target: Target, template: Cell, arguments: Cell) -> Outcome {
    let id = machine.output_argument(target, Content::Text)?;
    let mut output =
        Columns::starting_at(machine.streams.get(id).map_or(0, |stream| stream.progress().column));
    let result = expand(machine, template, arguments, &mut output);
    if result.as_ref().is_err_and(Error::is_interrupt) {
        return result.map(|()| true);
    }
    // What came before an error is written too, as it shows where the error is.
    machine.write_interruptibly(id, output.text())?;
    result.map(|()| true)
}

fn expand(machine: &mut Machine, template: Cell, arguments: Cell, output: &mut Columns) -> Result<(), Error> {
    let template = machine.any_text(template)?;
    let arguments = match abandonable(|| machine.heap.list_parts(arguments))? {
        (elements, Cell::NIL) => elements,
        _ => vec![arguments],
    };
    let mut expansion = Expansion { machine, arguments: arguments.into_iter(), output };
    let mut rest = &*template;
    while !rest.is_empty() {
        expansion.machine.poll()?;
        if let Some(directive) = rest.strip_prefix('~') {
            let mut characters = directive.chars();
            expansion.directive(&mut characters)?;
            rest = characters.as_str();
        } else {
            let piece = &rest[..rest.floor_char_boundary(text::PIECE_BYTES)];
            let plain;
            (plain, rest) = rest.split_at(piece.find('~').unwrap_or(piece.len()));
            expansion.output.push(plain);
        }
    }
    if expansion.arguments.len() > 0 { Err(expansion.misuse("too many arguments")) } else { Ok(()) }
}

fn next_if(rest: &mut Chars<'_>, is_wanted: fn(char) -> bool) -> Option<char> {
    rest.clone().next().filter(|&next| is_wanted(next)).and_then(|_| rest.next())
}

struct Expansion<'a> {
    machine: &'a mut Machine,
    arguments: vec::IntoIter<Cell>,
    output: &'a mut Columns,
}

impl Expansion<'_> {
    /// Obeys what follows a `~`.
    fn directive(&mut self, rest: &mut Chars<'_>) -> Result<(), Error> {
        let count = self.count(rest)?;
        if count.unwrap_or(0).saturating_add(self.output.text().len()) > MAX_TEXT_BYTES {
            return Err(Fault::Resource("memory").into());
        }
        // A colon asks for the locale's digit groups, and the only locale has none.
        next_if(rest, |next| next == ':');
        match rest.next().ok_or_else(|| self.misuse("the template ends in the middle of a directive"))? {
            't' => self.output.mark_fill(self.character(count.map_or(' ' as i64, |code| code as i64))?),
            '|' => abandonable(|| self.output.stop_at(count.unwrap_or(self.output.column())))?,
            '+' => {
                let stop = self.output.last_stop() + count.unwrap_or(DEFAULT_COLUMN_WIDTH);
                abandonable(|| self.output.stop_at(stop))?
            }
            'n' => abandonable(|| self.output.push(&text::repeated('\n', count.unwrap_or(1))))?,
            'N' => self.output.push(if self.output.column() > 0 { "\n" } else { "" }),
            '~' => self.output.push("~"),
            letter => {
                let text = self.converted(letter, count)?;
                abandonable(|| self.output.push(&text))?;
            }
        }
        Ok(())
    }

    /// The number before a directive's letter: digits, a back-quoted character, or `*` for an argument.
    fn count(&mut self, rest: &mut Chars<'_>) -> Result<Option<usize>, Error> {
        if next_if(rest, |next| next == '`').is_some() {
            return Ok(rest.next().map(|character| character as usize));
        }
        if next_if(rest, |next| next == '*').is_some() {
            let count = self.argument()?.as_int().and_then(|count| usize::try_from(count).ok());
            return count.map(Some).ok_or_else(|| self.misuse("no or negative integer for `*' argument"));
        }
        let digits = std::iter::from_fn(|| next_if(rest, |next| next.is_ascii_digit())?.to_digit(10));
        Ok(digits.fold(None, |count: Option<usize>, digit| {
            Some(count.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize))
        }))
    }

    /// The text for a directive that takes an argument.
    fn converted(&mut self, letter: char, count: Option<usize>) -> Result<String, Error> {
        if !"wpqkW@asicdDIrRefg".contains(letter) {
            return Err(Fault::Existence("format_character", Atom::from_char(letter).into()).into());
        }
        let argument = self.argument()?;
        match letter {
            'w' => write::plain(self.machine, argument),
            'p' => write::portrayed(self.machine, argument),
            'q' => write::quoted(self.machine, argument),
            'k' => write::canonical(self.machine, argument),
            'W' => self
                .argument()
                .and_then(|options| self.machine.written_with(argument, options, write::NO_OPTIONS)),
            '@' => Ok(self.machine.output_of(argument)?.1),
            'i' => Ok(String::new()),
            'a' if argument.is_atomic() => write::plain(self.machine, argument),
            'a' | 's' => match self.machine.any_text(argument) {
                Ok(text) => abandonable(|| text::joined(&[&text])),
                Err(stop) if stop.is_interrupt() => Err(stop),
                Err(_) => Err(self.wrong_type(letter, argument)),
            },
            'c' => {
                let code = argument.as_int().ok_or_else(|| self.wrong_type(letter, argument))?;
                self.character(code)
                    .and_then(|character| abandonable(|| text::repeated(character, count.unwrap_or(1))))
            }
            'e' | 'f' | 'g' => {
                abandonable(|| self.float(letter, argument, count.unwrap_or(DEFAULT_DECIMALS)))?
            }
            _ => abandonable(|| self.integer(letter, argument, count))?,
        }
    }

    fn float(&mut self, letter: char, argument: Cell, decimals: usize) -> Result<String, Error> {
        let number = self.evaluate(argument)?;
        Ok(match letter {
            'f' if !number.is_float() => numbers::fixed_integer(number.into_integer()?, decimals),
            'f' => numbers::fixed(number.to_float()?, decimals),
            'e' => numbers::exponential(number.to_float()?, decimals),
            _ => numbers::general(number.to_float()?, decimals),
        })
    }

    fn integer(&mut self, letter: char, argument: Cell, count: Option<usize>) -> Result<String, Error> {
        let value: IBig =
            self.evaluate(argument)?.into_integer().map_err(|_| self.wrong_type(letter, argument))?;
        Ok(match (letter, count) {
            ('d', _) => numbers::decimal(value, count.unwrap_or(0), None),
            ('D', _) => {
                numbers::decimal(value, count.unwrap_or(0), Some(Grouping { separator: ',', size: 3 }))
            }
            ('I', _) => {
                numbers::decimal(value, 0, Some(Grouping { separator: '_', size: count.unwrap_or(3) }))
            }
            ('r', Some(radix @ 2..=36)) => digits(value, radix as u32),
            ('R', Some(radix @ 2..=36)) => digits(value, radix as u32).to_uppercase(),
            _ => return Err(self.misuse("~r needs a radix from 2 to 36")),
        })
    }

    fn evaluate(&mut self, expression: Cell) -> Result<Number, Error> {
        self.machine.evaluator.evaluate(&self.machine.heap, expression)
    }

    fn character(&self, code: i64) -> Result<char, Error> {
        self.machine.code_argument(Cell::int(code))
    }

    fn argument(&mut self) -> Result<Cell, Error> {
        self.arguments.next().ok_or_else(|| self.misuse("not enough arguments"))
    }

    fn misuse(&mut self, message: &str) -> Error {
        self.error(atom!("format"), &[Atom::new(message).into()])
    }

    fn wrong_type(&mut self, letter: char, argument: Cell) -> Error {
        self.error(atom!("format_argument_type"), &[Atom::from_char(letter).into(), argument])
    }

    fn error(&mut self, name: Atom, arguments: &[Cell]) -> Error {
        let formal = self.machine.heap.compound(name, arguments);
        Fault::Formal(Record::new(&self.machine.heap, formal)).into()
    }
}
