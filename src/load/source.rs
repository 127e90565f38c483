//! Source texts: finding them, and quoting from them.

use std::cell::OnceCell;
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Loader;
use crate::database::Place;
use crate::machine::Machine;
use crate::message::{Mark, Message};
use crate::syntax::{Position, SyntaxError, is_symbol_character};
use crate::term::{Atom, Cell, Error, Fault, Terms, abandonable, aside, atom};
use crate::{library, stream};

/// Reading and decoding a larger file would keep an interrupt waiting.
const LARGE_FILE_BYTES: u64 = 1 << 22;
const EXTENSIONS: [&str; 4] = [".pl", "", ".pro", ".prolog"];
/// How far past the start of a clause a word to be marked is looked for, in lines.
const SEARCHED_LINES: usize = 200;

pub struct Source {
    /// For a file, its absolute path.
    pub name: Atom,
    pub path: Option<PathBuf>,
    pub text: String,
    pub(super) stamp: Stamp,
    line_starts: OnceCell<Vec<usize>>,
}

/// Differs once a file has changed.
pub(super) type Stamp = Option<(SystemTime, u64)>;

/// The file that a name stands for. It is looked for beside the file being loaded, then in the working folder.
pub fn locate(machine: &mut Machine, specification: Cell) -> Result<PathBuf, Error> {
    if machine.heap.deref(specification).is_var() {
        return Err(Fault::Instantiation.into());
    }
    let folder = machine.state::<Loader>().folder();
    let found = candidates(machine, specification)?.into_iter().find_map(|name| {
        let in_home = name.strip_prefix("~/").and_then(|rest| Some(dirs::home_dir()?.join(rest)));
        let name = in_home.unwrap_or_else(|| name.into());
        let beside = folder.as_ref().map(|folder| folder.join(&name));
        beside.iter().chain([&name]).find_map(|stem| Source::find(stem))
    });
    Ok(found.ok_or(Fault::Existence("source_sink", specification))?)
}

/// The name itself, or for `Alias(Name)` what the program's `file_search_path/2` makes of it.
fn candidates(machine: &mut Machine, specification: Cell) -> Result<Vec<String>, Error> {
    if machine.heap.callable(specification).is_none_or(|(functor, _)| functor.arity() != 1) {
        let name = library::path_text(&machine.heap, specification);
        return Ok(vec![name.ok_or(Fault::Domain("source_sink", specification))?]);
    }
    let paths = machine.heap.variable();
    let goal = machine.heap.compound(atom!("$search_paths"), &[specification, paths]);
    machine.solve_once(goal)?;
    let (paths, _) = machine.heap.list_parts(paths);
    Ok(paths.into_iter().filter_map(|path| library::path_text(&machine.heap, path)).collect())
}

impl Source {
    pub fn text(name: Atom, text: String) -> Source {
        Source { name, path: None, text, stamp: None, line_starts: OnceCell::new() }
    }

    /// The file at `stem`, with or without a Prolog extension.
    pub fn find(stem: &Path) -> Option<PathBuf> {
        let with = |extension| {
            let mut path = stem.as_os_str().to_owned();
            path.push(extension);
            PathBuf::from(path)
        };
        let path = EXTENSIONS.map(with).into_iter().find(|path| path.exists() && !path.is_dir())?;
        Some(path.canonicalize().unwrap_or(path))
    }

    pub fn has_extension(path: &Path) -> bool {
        EXTENSIONS.iter().any(|known| !known.is_empty() && path.to_string_lossy().ends_with(known))
    }

    pub fn read(path: &Path) -> Result<Source, Error> {
        let (name, stamp) = (name_of(path), stamp_of(path));
        let (owned, is_large) =
            (path.to_owned(), path.metadata().is_ok_and(|file| file.len() > LARGE_FILE_BYTES));
        let text = abandonable(|| aside(is_large, move || stream::read_source(&owned)))?.map_err(
            |error| match error.kind() {
                io::ErrorKind::NotFound => Fault::Existence("source_sink", name.into()),
                _ => Fault::Permission("open", "source_sink", name.into()),
            },
        )?;
        Ok(Source { path: Some(path.to_owned()), stamp, ..Source::text(name, text) })
    }

    /// The clauses of standard input, up to its end or to `end_of_file`.
    pub(super) fn typed(machine: &mut Machine) -> Result<Source, Error> {
        let mut text = String::new();
        while let Some(clause) = machine.streams.read_user_clause(machine.syntax.dialect)? {
            if matches!(machine.syntax.dialect.lexemes(&clause)[..], [only] if only.text == "end_of_file") {
                break;
            }
            text = text + &clause + "\n";
        }
        Ok(Source::text(machine.state::<Loader>().program.new_name("user"), text))
    }

    pub fn place(&self, position: Position) -> Place {
        Place { file: self.name, line: position.line as u32, column: position.column as u32 }
    }

    pub fn syntax_error(&self, error: &SyntaxError) -> Message {
        let mark = self.mark(self.place(error.position), None);
        let token = &mark.text[mark.span.clone()];
        let exporter =
            library::exporting_operator(token).filter(|_| error.message.starts_with("operator expected"));
        let advice =
            exporter.map(|it| format!("`:- use_module(library({})).` makes {token} an operator", it.name));
        Message::error(format!("syntax error: {}", error.message)).help(advice).at(mark)
    }

    /// Marks the first `word` from `place` on, or else the place itself.
    pub fn mark(&self, place: Place, word: Option<&str>) -> Mark {
        let first = place.line as usize;
        let text = self.line(first);
        let start = text.char_indices().nth(place.column as usize - 1).map_or(text.len(), |(at, _)| at);
        let found = word.and_then(|word| {
            (first..first + SEARCHED_LINES).find_map(|line| {
                let at = find_word(self.line(line), if line == first { start } else { 0 }, word)?;
                Some((line, at..at + word.len()))
            })
        });
        let (line, span) = found.unwrap_or_else(|| (first, start..start + token_length(&text[start..])));
        let file = self.path.as_deref().map_or_else(|| self.name.to_string(), shown);
        Mark { file, line, text: self.line(line).to_owned(), span }
    }

    /// The text from `place` to the end.
    pub(super) fn text_from(&self, place: Place) -> Option<&str> {
        let rest = self.text_from_line(place.line as usize)?;
        Some(&rest[rest.char_indices().nth(place.column as usize - 1)?.0..])
    }

    fn line(&self, number: usize) -> &str {
        self.text_from_line(number).and_then(|rest| rest.lines().next()).unwrap_or("")
    }

    fn text_from_line(&self, number: usize) -> Option<&str> {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        starts.get(number - 1).map(|&start| &self.text[start..])
    }
}

pub(super) fn name_of(path: &Path) -> Atom {
    Atom::new(&path.to_string_lossy())
}

pub(super) fn stamp_of(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// A path as messages show it: from the working folder, if it lies within.
pub(super) fn shown(path: &Path) -> String {
    let folder = Path::new(".").canonicalize().unwrap_or_default();
    path.strip_prefix(folder).unwrap_or(path).display().to_string()
}

pub(super) fn file_text(file: Atom) -> String {
    shown(Path::new(&*file.text()))
}

pub(super) fn place_text(place: Place) -> String {
    format!("{}:{}:{}", file_text(place.file), place.line, place.column)
}

fn find_word(line: &str, from: usize, word: &str) -> Option<usize> {
    let mut matches = line[from..].match_indices(word).map(|(at, _)| from + at);
    matches.find(|&at| {
        let (before, after) = (&line[..at], &line[at + word.len()..]);
        !before.ends_with(is_word_part)
            && !after.starts_with(is_word_part)
            && !before.trim_start().starts_with('%')
    })
}

/// A directive is marked to the end of its line.
fn token_length(text: &str) -> usize {
    if text.starts_with(":- ") {
        return text.trim_end().len();
    }
    let run = |is_part: fn(char) -> bool| text.len() - text.trim_start_matches(is_part).len();
    run(is_word_part).max(run(is_symbol_character)).max(text.chars().next().map_or(0, char::len_utf8))
}

fn is_word_part(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}
