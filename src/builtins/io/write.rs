//! Writing terms and listing clauses.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Content, Setting, Target};
use crate::builtins::arguments::expected;
use crate::builtins::builtins;
use crate::database::{Definition, PredicateId, Space};
use crate::load::SourceNames;
use crate::machine::{Machine, Outcome};
use crate::syntax::{TERM_PRIORITY, WriteOptions, push_full_stop, readable_names};
use crate::term::{Atom, Cell, Error, Fault, Functor, Tag, Terms, abandonable, atom};
use crate::types;

builtins! {
    "write(@Term)", Impure, Det, |machine, [term]| write(machine, None, term, plain), "Writes Term for people.";
    "write(+Stream, @Term)", Impure, Det, |machine, [stream, term]| write(machine, Some(stream), term, plain),
        "Writes Term on Stream.";
    "writeln(@Term)", Impure, Det, |machine, [term]| write(machine, None, term, line),
        "Writes Term and ends the line.";
    "writeln(+Stream, @Term)", Impure, Det, |machine, [stream, term]| write(machine, Some(stream), term, line),
        "Writes Term on Stream and ends the line.";
    "writeq(@Term)", Impure, Det, |machine, [term]| write(machine, None, term, quoted),
        "Writes Term so that it can be read back.";
    "writeq(+Stream, @Term)", Impure, Det, |machine, [stream, term]| write(machine, Some(stream), term, quoted),
        "Writes Term on Stream so that it can be read back.";
    "print(@Term)", Impure, Det, |machine, [term]| write(machine, None, term, portrayed),
        "As writeq/1, but lets portray/1 write any part of Term.";
    "print(+Stream, @Term)", Impure, Det,
        |machine, [stream, term]| write(machine, Some(stream), term, portrayed), "As print/1, on Stream.";
    "write_canonical(@Term)", Impure, Det, |machine, [term]| write(machine, None, term, canonical),
        "Writes Term so that it can be read back whatever the operators are.";
    "write_canonical(+Stream, @Term)", Impure, Det,
        |machine, [stream, term]| write(machine, Some(stream), term, canonical),
        "As write_canonical/1, on Stream.";
    "write_term(@Term, +Options)", Impure, Det,
        |machine, [term, options]| write_term(machine, None, term, options),
        "Writes Term. Options include quoted, ignore_ops, numbervars, max_depth and variable_names.";
    "write_term(+Stream, @Term, +Options)", Impure, Det,
        |machine, [stream, term, options]| write_term(machine, Some(stream), term, options),
        "As write_term/2, on Stream.";
    "portray_clause(@Clause)", Impure, Det, |machine, [term]| write(machine, None, term, clause),
        "Writes Clause as source text, a goal to a line.";
    "portray_clause(+Stream, @Clause)", Impure, Det,
        |machine, [stream, term]| write(machine, Some(stream), term, clause), "As portray_clause/1, on Stream.";
    "listing", Impure, Det, list_all,
        "Writes every clause of the program.";
    "listing(+Predicates)", Impure, Det, listing,
        "Writes the clauses of Name, Name/Arity or Name//Arity, or of a list of these.";
}

/// What `write_term/2` does when given no options.
pub(super) const NO_OPTIONS: WriteOptions<'static> =
    WriteOptions { numbervars: false, ..WriteOptions::PLAIN };

type Text = Result<String, Error>;

impl Machine {
    /// The text of a term. It can be interrupted, and one too long to hold is a resource error.
    pub(in crate::builtins) fn written(&mut self, term: Cell, options: &WriteOptions<'_>) -> Text {
        whole(abandonable(|| self.syntax.write_whole(&self.heap, term, options))?.ok())
    }

    /// The text of a term under a list of the options of `write_term/2`.
    pub(super) fn written_with(&mut self, term: Cell, list: Cell, defaults: WriteOptions<'_>) -> Text {
        let (mut options, mut names) = (defaults, Vec::new());
        let (mut portrays, mut has_full_stop, mut has_newline) = (false, false, false);
        for setting in self.options_argument(list, "write_option")? {
            match &*setting.name.text() {
                "quoted" => options.quoted = setting.flag()?,
                "ignore_ops" => options.ignore_ops = setting.flag()?,
                "numbervars" => options.numbervars = setting.flag()?,
                "variable_names" => names = self.variable_names(setting)?,
                "dotlists" => options.dot_lists = setting.flag()?,
                "max_depth" => options.max_depth = setting.count()?,
                "priority" => options.priority = setting.count()?.min(TERM_PRIORITY.into()) as u16,
                "spacing" => {
                    options.spacing = setting.choice(&[("standard", false), ("next_argument", true)])?
                }
                "portray" | "portrayed" => portrays = setting.flag()?,
                "fullstop" => has_full_stop = setting.flag()?,
                "nl" => has_newline = setting.flag()?,
                _ => self.unknown_option(setting)?,
            }
        }
        options.dot_lists |= options.ignore_ops && self.is_iso();
        let portrayals = if portrays { self.portrayals(term)? } else { None };
        let options = WriteOptions { variable_names: &names, portrayals: portrayals.as_ref(), ..options };
        let mut text = self.written(term, &options)?;
        if has_full_stop {
            push_full_stop(&mut text);
        }
        text.extend(if has_newline { Some('\n') } else { has_full_stop.then_some(' ') });
        Ok(text)
    }

    fn variable_names(&self, setting: Setting) -> Result<Vec<(Cell, Atom)>, Error> {
        let (items, tail) = self.heap.list_parts(setting.value);
        let mut names = Vec::new();
        for item in items {
            let [name, variable] = self.heap.matching(item, Atom::EQUALS).unwrap_or([Cell::int(0), item]);
            if item.is_var() || name.is_var() {
                return Err(Fault::Instantiation.into());
            }
            let name = name.as_atom().ok_or_else(|| setting.refusal())?;
            names.extend(variable.is_var().then_some((variable, name)));
        }
        if tail == Cell::NIL { Ok(names) } else { Err(Setting { value: tail, ..setting }.bad_value()) }
    }

    /// What the program's `portray/1` writes for the outermost parts of a term that it accepts.
    fn portrayals(&mut self, term: Cell) -> Result<Option<FxHashMap<Cell, String>>, Error> {
        let hook = Functor::new(atom!("portray"), 1);
        if self.database.defined(Space::User, hook).is_none() {
            return Ok(None);
        }
        let (mut portrayals, mut seen) = (FxHashMap::default(), FxHashSet::default());
        let mut pending = vec![term];
        while let Some(part) = pending.pop().map(|part| self.heap.deref(part)) {
            if part.is_var() || !seen.insert(part) {
                continue;
            }
            let goal = self.heap.compound(hook.name(), &[part]);
            if let (true, text) = self.output_of(goal)? {
                portrayals.insert(part, text);
            } else if part.tag() == Tag::List {
                let (elements, tail) = abandonable(|| self.heap.list_parts(part))?;
                pending.extend([tail].into_iter().filter(|&tail| tail != Cell::NIL));
                pending.extend(elements.into_iter().rev());
            } else {
                pending.extend(self.heap.arguments(part).iter().rev());
            }
        }
        Ok(Some(portrayals))
    }
}

fn write(
    machine: &mut Machine,
    target: Target,
    term: Cell,
    style: fn(&mut Machine, Cell) -> Text,
) -> Outcome {
    let id = machine.output_argument(target, Content::Text)?;
    let text = style(machine, term)?;
    machine.write_interruptibly(id, &text).map(|()| true)
}

fn write_term(machine: &mut Machine, target: Target, term: Cell, options: Cell) -> Outcome {
    machine.output_argument(target, Content::Text)?;
    let text = machine.written_with(term, options, NO_OPTIONS)?;
    machine.write_to(target, &text).map(|()| true)
}

pub(super) fn plain(machine: &mut Machine, term: Cell) -> Text {
    machine.written(term, &WriteOptions::PLAIN)
}

fn line(machine: &mut Machine, term: Cell) -> Text {
    Ok(plain(machine, term)? + "\n")
}

pub(super) fn quoted(machine: &mut Machine, term: Cell) -> Text {
    machine.written(term, &WriteOptions::QUOTED)
}

pub(super) fn portrayed(machine: &mut Machine, term: Cell) -> Text {
    let portrayals = machine.portrayals(term)?;
    machine.written(term, &WriteOptions { portrayals: portrayals.as_ref(), ..WriteOptions::QUOTED })
}

pub(super) fn canonical(machine: &mut Machine, term: Cell) -> Text {
    let dot_lists = machine.is_iso();
    let names =
        if machine.is_iso() { Vec::new() } else { abandonable(|| readable_names(&machine.heap, term))? };
    machine.written(term, &WriteOptions { dot_lists, variable_names: &names, ..WriteOptions::CANONICAL })
}

fn clause(machine: &mut Machine, term: Cell) -> Text {
    whole(abandonable(|| machine.syntax.portray_clause(&machine.heap, term))?)
}

/// Refuses a text that the writer had to cut short.
fn whole(text: Option<String>) -> Text {
    Ok(text.ok_or(Fault::Resource("memory"))?)
}

fn list_all(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    let definitions = machine.types.definitions_text();
    if !definitions.is_empty() {
        machine.write_output(&(definitions + "\n"))?;
    }
    list(machine, &program_predicates(machine, |_| true))
}

fn listing(machine: &mut Machine, [predicates]: [Cell; 1]) -> Outcome {
    let is_list = predicates.tag() == Tag::List || predicates == Cell::NIL;
    for item in if is_list { machine.list_argument(predicates)? } else { vec![predicates] } {
        let heap = &machine.heap;
        let (name, arity) = match (heap.matching(item, Atom::SLASH), heap.matching(item, atom!("//"))) {
            (Some([name, arity]), _) => (name, arity.as_int()),
            (_, Some([name, arity])) => (name, arity.as_int().map(|arity| arity + 2)),
            _ => (item, None),
        };
        let name = name.as_atom().ok_or_else(|| expected("predicate_indicator", item))?;
        let has_arity = |functor: Functor| arity.is_none_or(|arity| arity == functor.arity() as i64);
        let mut found = program_predicates(machine, |functor| functor.name() == name && has_arity(functor));
        if found.is_empty() {
            found =
                program_predicates(machine, |functor| functor.name().plain() == name && has_arity(functor));
        }
        if found.is_empty() {
            machine.streams.write_user_error(&format!("Warning: no predicate matches {name}\n"));
        }
        list(machine, &found)?;
    }
    Ok(true)
}

fn program_predicates(machine: &Machine, is_wanted: impl Fn(Functor) -> bool) -> Vec<PredicateId> {
    let own = machine.database.predicates().filter(|(_, predicate)| {
        let is_defined = matches!(predicate.definition, Definition::Static | Definition::Dynamic);
        predicate.space == Space::User
            && (is_defined || machine.types.signatures.get(predicate.functor).is_some())
            && !types::is_unchecked(predicate.functor)
            && is_wanted(predicate.functor.without_types())
    });
    own.map(|(id, _)| id).collect()
}

pub(in crate::builtins) fn list(machine: &mut Machine, predicates: &[PredicateId]) -> Outcome {
    let mut sources = SourceNames::default();
    for &id in predicates {
        let functor = machine.database[id].functor;
        if let Some(declaration) = machine.types.signatures.text(&machine.types.universe, functor) {
            machine.write_output(&declaration)?;
        }
        if machine.database[id].definition == Definition::Dynamic {
            let indicator = machine.heap.indicator(functor.without_types());
            let declaration = format!(":- dynamic {}.\n\n", quoted(machine, indicator)?);
            machine.write_output(&declaration)?;
        }
        for clause in machine.database.clauses(id).cloned().collect::<Vec<_>>() {
            machine.poll()?;
            let syntax = &machine.syntax;
            let text = abandonable(|| {
                syntax.list_clause(&clause.term, clause.term.root(), &sources.of(&clause, syntax))
            })?;
            machine.write_output(&whole(text)?)?;
        }
        machine.write_output("\n")?;
    }
    Ok(true)
}
