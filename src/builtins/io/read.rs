//! Reading terms, from streams and from text.

use super::properties::position_term;
use super::{Content, Setting, Target};
use crate::builtins::builtins;
use crate::builtins::text::TextForm;
use crate::machine::{Machine, Outcome};
use crate::stream::{Progress, StreamId};
use crate::syntax::{Position, Quotes, ReadTerm, Reader, SyntaxError, Variable, WriteOptions, read_one};
use crate::term::{Atom, Cell, Error, Fault, Record, Terms, abandonable, atom, term_variables};

builtins! {
    "read(?Term)", Impure, Semidet, |machine, [term]| read_term(machine, None, term, Cell::NIL),
        "Reads a term that ends in a full stop, or end_of_file.";
    "read(+Stream, ?Term)", Impure, Semidet,
        |machine, [stream, term]| read_term(machine, Some(stream), term, Cell::NIL), "Reads a term from Stream.";
    "read_term(?Term, ?Options)", Impure, Semidet,
        |machine, [term, options]| read_term(machine, None, term, options),
        "Reads a term. Options include variable_names, variables, singletons and double_quotes.";
    "read_term(+Stream, ?Term, ?Options)", Impure, Semidet,
        |machine, [stream, term, options]| read_term(machine, Some(stream), term, options),
        "Reads a term from Stream, with the options of read_term/2.";
    "read_term_from_atom(+Text, ?Term, ?Options)", Impure, Semidet, read_term_from_text,
        "Reads Text, with or without a full stop, with the options of read_term/2.";
    "atom_to_term(+Text, ?Term, ?Bindings:list)", Impure, Semidet, atom_to_term,
        "Reads Text. Bindings has Name = Variable for each of its variables.";
    "term_to_atom(?Term, ?Atom)", Impure, Semidet,
        |machine, [term, text]| convert(machine, term, text, TextForm::Atom, Cell::NIL),
        "Reads Atom if it is bound, and otherwise writes Term with quotes.";
    "term_string(?Term, ?String)", Impure, Semidet,
        |machine, [term, text]| convert(machine, term, text, TextForm::String, Cell::NIL),
        "Reads String if it is bound, and otherwise writes Term with quotes.";
    "term_string(?Term, ?String, ?Options)", Impure, Semidet,
        |machine, [term, text, options]| convert(machine, term, text, TextForm::String, options),
        "As term_string/2, with the options of read_term/2 or write_term/2.";
    "prompt(-Old:atom, ?New)", Impure, Semidet, prompt,
        "Changes what is shown when a term is read from the terminal.";
}

const QUOTES: &[(&str, Quotes)] =
    &[("codes", Quotes::Codes), ("chars", Quotes::Chars), ("atom", Quotes::Atom), ("string", Quotes::String)];

type Reading = Result<Option<ReadTerm>, SyntaxError>;

struct Prompt(Atom);

impl Default for Prompt {
    fn default() -> Prompt {
        Prompt(atom!("|: "))
    }
}

/// What an option of `read_term/2` asks to be told.
#[derive(Clone, Copy)]
enum Report {
    Variables,
    VariableNames,
    Singletons,
    Position,
}

struct ReadOptions {
    reports: Vec<(Report, Cell)>,
    double_quotes: Quotes,
    fails_on_error: bool,
}

fn read_term(machine: &mut Machine, target: Target, term: Cell, options: Cell) -> Outcome {
    if target.is_some_and(Cell::is_var) {
        return Err(Fault::Instantiation.into());
    }
    let options = read_options(machine, options)?;
    let id = machine.readable(target, Content::Text)?;
    let is_typed = id == StreamId::STDIN && machine.streams.is_interactive;
    if is_typed && machine.streams.user_output_column() == 0 {
        let prompt = machine.state::<Prompt>().0;
        machine.streams.write_user_output(&prompt.text())?;
    }
    let reading =
        with_quotes(machine, options.double_quotes, |Machine { streams, syntax, heap, .. }| {
            streams.read(id, |input| {
                let reading = input.read_term(syntax, heap);
                if is_typed {
                    input.skip_blank_line_end();
                }
                reading
            })
        })?;
    if is_typed {
        // The user's Enter moved the cursor.
        machine.streams.write(StreamId::STDOUT, |output| {
            output.progress.column = 0;
            Ok(())
        })?;
    }
    match reading {
        Ok(read) => deliver(machine, read, term, &options),
        Err(_) if options.fails_on_error => Ok(false),
        Err(error) => Err(error_in_stream(machine, id, error)),
    }
}

fn read_term_from_text(machine: &mut Machine, [text, term, options]: [Cell; 3]) -> Outcome {
    let options = read_options(machine, options)?;
    read_text(machine, text, term, &options)
}

fn atom_to_term(machine: &mut Machine, [text, term, bindings]: [Cell; 3]) -> Outcome {
    let reports = vec![(Report::VariableNames, bindings)];
    let options = ReadOptions { reports, ..read_options(machine, Cell::NIL)? };
    read_text(machine, text, term, &options)
}

fn convert(machine: &mut Machine, term: Cell, text: Cell, form: TextForm, options: Cell) -> Outcome {
    if !text.is_var() {
        return read_term_from_text(machine, [text, term, options]);
    }
    let written = machine.written_with(term, options, WriteOptions::QUOTED)?;
    machine.unify_text(text, &written, form)
}

fn prompt(machine: &mut Machine, [old, new]: [Cell; 2]) -> Outcome {
    let current = machine.state::<Prompt>().0;
    if !machine.unify(old, current.into()) {
        return Ok(false);
    }
    let new = Atom::new(&machine.atomic_text(machine.heap.deref(new))?);
    machine.state::<Prompt>().0 = new;
    Ok(true)
}

fn read_text(machine: &mut Machine, text: Cell, term: Cell, options: &ReadOptions) -> Outcome {
    // Here the atom `[]` is its own two characters, not an empty list of them.
    let text = if text.is_atomic() { machine.atomic_text(text) } else { machine.any_text(text) }?;
    let reading: Reading =
        with_quotes(machine, options.double_quotes, |Machine { syntax, heap, .. }| {
            abandonable(|| {
                read_one(&text, syntax, heap)
                    .map(Some)
                    .or_else(|error| Reader::new(&text).read(syntax, heap).map_err(|_| error))
            })
        })?;
    match reading {
        Ok(read) => deliver(machine, read, term, options),
        Err(_) if options.fails_on_error => Ok(false),
        Err(error) => Err(error.into()),
    }
}

fn with_quotes<T>(machine: &mut Machine, quotes: Quotes, action: impl FnOnce(&mut Machine) -> T) -> T {
    let outer = std::mem::replace(&mut machine.syntax.double_quotes, quotes);
    let result = action(machine);
    machine.syntax.double_quotes = outer;
    result
}

fn read_options(machine: &Machine, list: Cell) -> Result<ReadOptions, Error> {
    let double_quotes = machine.syntax.double_quotes;
    let mut options = ReadOptions { reports: Vec::new(), double_quotes, fails_on_error: false };
    for setting @ Setting { value, .. } in machine.options_argument(list, "read_option")? {
        match &*setting.name.text() {
            "variables" => options.reports.push((Report::Variables, value)),
            "variable_names" => options.reports.push((Report::VariableNames, value)),
            "singletons" => options.reports.push((Report::Singletons, value)),
            "term_position" => options.reports.push((Report::Position, value)),
            "double_quotes" => options.double_quotes = setting.choice(QUOTES)?,
            "syntax_errors" => {
                options.fails_on_error =
                    setting.choice(&[("error", false), ("fail", true), ("quiet", true)])?;
            }
            _ => machine.unknown_option(setting)?,
        }
    }
    Ok(options)
}

fn deliver(machine: &mut Machine, read: Option<ReadTerm>, term: Cell, options: &ReadOptions) -> Outcome {
    let end =
        || ReadTerm { term: atom!("end_of_file").into(), variables: Vec::new(), position: Position::START };
    let read = read.unwrap_or_else(end);
    machine.reserve(0)?;
    // Unifying could bind the new variables, so all the reports are made first.
    let mut pairs = vec![(term, read.term)];
    for &(report, result) in &options.reports {
        let heap = &mut machine.heap;
        let mut named = |found: &Variable| heap.compound(Atom::EQUALS, &[found.name.into(), found.cell]);
        let items: Vec<Cell> = match report {
            Report::Variables => term_variables(heap, read.term),
            Report::VariableNames => read.variables.iter().map(named).collect(),
            Report::Singletons => {
                read.variables.iter().filter(|found| found.occurrences == 1).map(&mut named).collect()
            }
            Report::Position => {
                let Position { offset, line, column } = read.position;
                let progress = Progress { characters: offset, line, column: column - 1, bytes: offset };
                pairs.push((result, position_term(heap, progress)));
                continue;
            }
        };
        pairs.push((result, heap.list(&items)));
    }
    Ok(pairs.into_iter().all(|(left, right)| machine.unify(left, right)))
}

/// `error(syntax_error(Message), file(Name, Line, Column, Offset))`, or `stream(...)` if it has no name.
fn error_in_stream(
    machine: &mut Machine,
    id: StreamId,
    SyntaxError { message, position, .. }: SyntaxError,
) -> Error {
    let heap = &mut machine.heap;
    let (kind, origin) = match machine.streams.get(id).and_then(|stream| stream.file_name) {
        Some(name) => (atom!("file"), name.into()),
        None => (atom!("stream"), id.to_term(heap)),
    };
    let [line, column, offset] =
        [position.line, position.column, position.offset].map(|count| Cell::int(count as i64));
    let formal = heap.compound(atom!("syntax_error"), &[Atom::new(&message).into()]);
    let context = heap.compound(kind, &[origin, line, column, offset]);
    let ball = heap.compound(Atom::ERROR, &[formal, context]);
    Fault::Ball(Record::new(heap, ball)).into()
}
