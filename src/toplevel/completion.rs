//! What Tab offers: predicates, flags, libraries or files, according to what stands before the cursor.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rustyline::completion::Pair;

use crate::load::Source;
use crate::machine::Machine;
use crate::syntax::{self, Dialect, Rule};
use crate::term::Atom;
use crate::{builtins, library, message};

const TAKE_FLAGS: [&str; 3] = ["set", "set_prolog_flag", "current_prolog_flag"];
const TAKE_FILES: [&str; 5] = ["consult", "reconsult", "ensure_loaded", "use_module", "load_files"];
const TAKE_NAMES: [&str; 5] = ["help", "listing", "spy", "nospy", "apropos"];

pub struct Vocabulary {
    /// Each name with its arities.
    predicates: BTreeMap<String, Vec<usize>>,
    flags: Vec<String>,
}

impl Vocabulary {
    pub fn of(machine: &mut Machine) -> Vocabulary {
        let mut predicates: BTreeMap<String, Vec<usize>> = BTreeMap::new();
        for functor in message::known_predicates(&machine.database) {
            predicates.entry(functor.name().to_string()).or_default().push(functor.arity());
        }
        predicates.retain(|name, _| syntax::quoted_atom(name) == *name);
        predicates.values_mut().for_each(|arities| arities.sort_unstable());
        Vocabulary { predicates, flags: builtins::flag_names(machine).iter().map(Atom::to_string).collect() }
    }

    /// Where the unfinished word at the end of `text` starts, and what it could become.
    pub fn complete(&self, text: &str, dialect: Dialect) -> (usize, Vec<Pair>) {
        let mut lexemes = dialect.lexemes(text);
        let last = lexemes
            .pop_if(|last| last.end() == text.len() && (last.is_name() || last.rule == Rule::unclosed));
        let (start, word) = last.map_or((text.len(), ""), |last| (last.start, last.text));
        if let Some(path) = word.strip_prefix(['\'', '"']) {
            return (start + 1, files(path, Some(&word[..1])));
        }
        let before: Vec<&str> = lexemes.iter().map(|lexeme| lexeme.text).collect();
        let candidates = match before[..] {
            [.., "library", "("] => starting(word, library::all().iter().map(|library| library.name)),
            [.., name, "("] if TAKE_FLAGS.contains(&name) => {
                starting(word, self.flags.iter().map(String::as_str))
            }
            [.., name, "("] if TAKE_FILES.contains(&name) => files(word, None),
            ["["] | [":-" | "?-", "["] => files(word, None),
            [.., name, "("] if TAKE_NAMES.contains(&name) => {
                starting(word, self.predicates.keys().map(String::as_str))
            }
            _ if word.is_empty() => Vec::new(),
            _ => self.goals(word),
        };
        (start, candidates)
    }

    fn goals(&self, prefix: &str) -> Vec<Pair> {
        let pair = |(name, arities): (&String, &Vec<usize>)| {
            let listed: Vec<String> = arities.iter().map(usize::to_string).collect();
            let bracket = if arities.contains(&0) { "" } else { "(" };
            Pair { display: format!("{name}/{}", listed.join(",")), replacement: format!("{name}{bracket}") }
        };
        self.predicates.iter().filter(|(name, _)| name.starts_with(prefix)).map(pair).collect()
    }
}

fn starting<'a>(prefix: &str, names: impl Iterator<Item = &'a str>) -> Vec<Pair> {
    let matching = names.filter(|name| name.starts_with(prefix));
    matching.map(|name| Pair { display: name.to_owned(), replacement: name.to_owned() }).collect()
}

/// Within quotes any file will do. Outside them, folders and Prolog files whose names need none.
fn files(prefix: &str, quote: Option<&str>) -> Vec<Pair> {
    let (folder, start) = prefix.split_at(prefix.rfind('/').map_or(0, |at| at + 1));
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let mut pairs: Vec<Pair> = entries
        .filter_map(|entry| {
            let (path, display) = (entry.path(), entry.file_name().into_string().ok()?);
            let stem = path.file_stem()?.to_str()?;
            let replacement = match quote {
                _ if !display.starts_with(start) || start.is_empty() && display.starts_with('.') => {
                    return None;
                }
                Some(_) if path.is_dir() => format!("{folder}{display}/"),
                Some(quote) => format!("{folder}{display}{quote}"),
                None if path.is_dir() => format!("'{display}/"),
                None if Source::has_extension(&path) => syntax::quoted_atom(stem).into_owned(),
                None => return None,
            };
            Some(Pair { display, replacement })
        })
        .collect();
    pairs.sort_by(|left, right| left.display.cmp(&right.display));
    pairs
}
