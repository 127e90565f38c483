//! The manual at the prompt.

use super::builtins;
use crate::library::{self, documentation, documentation::Entry};
use crate::machine::{Machine, Outcome};
use crate::message::{indicator_text, near_predicates};
use crate::term::{Cell, Functor, Terms};

builtins! {
    "help", Impure, Det, overview, "Shows how to find your way around the toplevel.";
    "help(+Name)", Impure, Det, help, "Describes the predicates called Name, or the one that is Name/Arity.";
    "apropos(+Word)", Impure, Det, apropos, "Lists the predicates whose name or description holds Word.";
}

const WIDTH: usize = 80;

const OVERVIEW: &str = "\
Type a query and end it with a full stop: member(X, [a, b]).

  consult(file).  [file].    load file.pl, replacing what it defined before
  make.                      load again the files that changed
  Head :- Body.              add a rule; assertz(Fact). adds a fact
  [user].                    type clauses, up to Ctrl-D
  listing(Name).             show a predicate's clauses
  help(Name).  apropos(Word).  read about the built-in and library predicates
  trace.  spy(Name).         step through queries; notrace. and nodebug. end that
  time(Goal).                measure a goal
  halt.                      exit, as Ctrl-D does

Answers come in bundles of paths that ran together.

  set(max_caminos, 64).      bound the paths in a bundle; 1 is standard Prolog
  explain(Goal).             show what the analysis found
  attr_trace(on).            watch the choice between breadth and depth
  search_tree(Goal, File).   draw the search as SVG

After an answer, ; or space shows more, a shows all, and . or Enter stops.
Tab completes, Up and Ctrl-R recall earlier queries, and Ctrl-C stops a query.
";

fn overview(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    machine.write_output(OVERVIEW).map(|()| true)
}

fn help(machine: &mut Machine, [topic]: [Cell; 1]) -> Outcome {
    let (wanted, any_arity) =
        match (library::indicators(&machine.heap, topic).as_deref(), machine.heap.callable(topic)) {
            (Ok(&[functor]), _) => (functor, false),
            (_, Some((functor, _))) => (functor, true),
            _ => (Functor::new(machine.atom_argument(topic)?, 0), true),
        };
    let describes =
        |entry: &Entry| entry.functor == wanted || any_arity && entry.functor.name() == wanted.name();
    let entries = documentation::entries(&machine.database);
    let mut text: String = entries.into_iter().filter(describes).map(|entry| description(&entry)).collect();
    if text.is_empty() {
        let name = if any_arity { wanted.name().to_string() } else { indicator_text(wanted) };
        let advice =
            near_predicates(&machine.database, wanted).unwrap_or_else(|| "try apropos(Word).".to_owned());
        text = format!("No help on {name}; {advice}\n");
    }
    machine.write_output(&text).map(|()| true)
}

fn apropos(machine: &mut Machine, [word]: [Cell; 1]) -> Outcome {
    let word = machine.any_text(word)?.to_lowercase();
    let mut entries = documentation::entries(&machine.database);
    let is_in_name = |entry: &Entry| entry.functor.name().text().contains(&word);
    entries.retain(|entry| is_in_name(entry) || entry.text.to_lowercase().contains(&word));
    entries.sort_by_key(|entry| !is_in_name(entry));
    entries.dedup_by_key(|entry| entry.functor);
    let line = |entry: &Entry| {
        let line = format!("{:<24} {}", indicator_text(entry.functor), entry.text);
        format!("{}\n", console::truncate_str(&line, WIDTH - 1, "..."))
    };
    let text: String = entries.iter().map(line).collect();
    machine.write_output(if text.is_empty() { "Nothing matches.\n" } else { &text }).map(|()| true)
}

fn description(entry: &Entry) -> String {
    let home = entry.library.map_or_else(String::new, |name| format!("    [library({name})]"));
    let mut text = format!("{}{home}", entry.synopsis);
    let mut column = WIDTH;
    for word in entry.text.split_whitespace() {
        if column + word.chars().count() >= WIDTH - 1 {
            text += "\n   ";
            column = 3;
        }
        text = text + " " + word;
        column += 1 + word.chars().count();
    }
    text + "\n\n"
}
