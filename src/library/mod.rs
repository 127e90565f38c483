//! The Prolog text that is built into the binary: the prelude, and the libraries under `library/`.
//!
//! A library's clauses are added when a goal first names one of its exports. That can happen in the
//! middle of an analysis, where no goal can run, so a library holds only clauses and declarations.

pub mod documentation;
mod install;

use std::sync::OnceLock;

pub use install::{declare_operators, indicators};

use crate::database::Database;
use crate::syntax::{Dialect, Reader, Syntax};
use crate::term::{Atom, Cell, Functor, Heap, Record, Term, Terms, atom};

pub struct Library {
    /// As in `library(dcg/basics)`.
    pub name: &'static str,
    pub text: &'static str,
    exports: OnceLock<Exports>,
}

pub struct Exports {
    pub predicates: Vec<Functor>,
    /// The export list as written, operators included.
    pub list: Record,
}

macro_rules! library {
    ($name:literal) => {
        Library {
            name: $name,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/library/", $name, ".pl")),
            exports: OnceLock::new(),
        }
    };
}
include!(concat!(env!("OUT_DIR"), "/libraries.rs"));

pub const PRELUDE: &str = include_str!("../../prelude.pl");

/// Adds the prelude to a new database, and has it fetch libraries on first use.
pub fn start(database: &mut Database) {
    install::add_text(database, "prelude", PRELUDE);
    database.autoloader = Some(|database, functor| {
        if let Some(library) = exporting(functor) {
            library.install(database);
        }
    });
}

/// Loads the library that calls a hook, if the program is about to define one that has such a library.
pub fn serve_hook(database: &mut Database, hook: Functor) {
    if hook.name().module() == Some(atom!("error")) && hook.plain() == Functor::new(atom!("has_type"), 2) {
        LIBRARIES.iter().filter(|it| it.name == "error_hook").for_each(|library| library.install(database));
    }
}

pub fn all() -> &'static [Library] {
    &LIBRARIES
}

/// The library that the argument of `library/1` names.
pub fn find(terms: &impl Terms, path: Cell) -> Option<&'static Library> {
    let name = path_text(terms, path)?;
    // SWI-Prolog keeps its constraint libraries in a folder, which programs may name.
    let name = name.strip_prefix("clp/").unwrap_or(&name);
    LIBRARIES.iter().find(|library| library.name == name)
}

pub fn exporting(functor: Functor) -> Option<&'static Library> {
    let name = functor.name().text();
    // A text search spares start-up from parsing every export list.
    let mentions = |library: &&Library| library.header().contains(&*name);
    LIBRARIES.iter().filter(mentions).find(|library| library.exports().predicates.contains(&functor))
}

pub fn exporting_operator(name: &str) -> Option<&'static Library> {
    LIBRARIES.iter().filter(|library| library.header().contains(name)).find(|library| {
        let list = &library.exports().list;
        let mut operators =
            list.list_parts(list.root()).0.into_iter().filter_map(|item| list.matching(item, atom!("op")));
        operators.any(|[_, _, own]| own.as_atom().is_some_and(|own| *own.text() == *name))
    })
}

/// The text of a file name, which may be written in segments: `dcg/basics`.
pub fn path_text(terms: &impl Terms, mut path: Cell) -> Option<String> {
    const MOST_SEGMENTS: usize = 256;
    let segment = |cell| match terms.view(cell) {
        Term::Atom(name) => Some(name.to_string()),
        Term::String(name) => Some(name.to_owned()),
        _ => None,
    };
    let mut tail = String::new();
    for _ in 0..MOST_SEGMENTS {
        let Some([folder, last]) = terms.matching(path, Atom::SLASH) else { break };
        tail = format!("/{}{tail}", segment(last)?);
        path = folder;
    }
    Some(segment(path)? + &tail)
}

impl Library {
    /// Adds its clauses, unless they are there already.
    pub fn install(&self, database: &mut Database) {
        if !database.libraries.contains(&self.name) {
            database.libraries.push(self.name);
            install::add_text(database, self.name, self.text);
        }
    }

    pub fn exports(&self) -> &Exports {
        self.exports.get_or_init(|| {
            self.read_exports().unwrap_or_else(|| panic!("library {} has a bad module/2 header", self.name))
        })
    }

    fn header(&self) -> &'static str {
        let start = self.text.find(":- module(").unwrap_or(0);
        let text = &self.text[start..];
        text.find(").\n").map_or(text, |end| &text[..end])
    }

    fn read_exports(&self) -> Option<Exports> {
        let mut heap = Heap::default();
        let first = Reader::new(self.text).read(&Syntax::new(Dialect::Default), &mut heap).ok()??;
        let [directive] = heap.matching(first.term, Atom::NECK)?;
        let [_, list] = heap.matching(directive, atom!("module"))?;
        let (mut items, _) = heap.list_parts(list);
        items.retain(|&item| heap.matching::<3>(item, atom!("op")).is_none());
        let predicates =
            items.iter().map(|&item| indicators(&heap, item).ok()).collect::<Option<Vec<_>>>()?;
        Some(Exports { predicates: predicates.concat(), list: Record::new(&heap, list) })
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashMap;

    use super::*;
    use crate::database::{Definition, Form, Space};
    use crate::machine::Machine;

    #[test]
    fn every_static_predicate_has_one_home_and_every_export_is_defined() {
        let mut machine = Machine::default();
        crate::builtins::install(&mut machine);
        let database = &mut machine.database;
        start(database);
        all().iter().for_each(|library| library.install(database));

        let mut faults = Vec::new();
        let mut exporters = FxHashMap::default();
        for library in all() {
            for &functor in &library.exports().predicates {
                if database.defined(Space::System, functor).is_none() {
                    faults.push(format!("{} exports {functor}, which is undefined", library.name));
                }
                if let Some(other) = exporters.insert(functor, library.name) {
                    faults.push(format!("{other} and {} both export {functor}", library.name));
                }
            }
        }
        for (id, predicate) in database.predicates() {
            let mut homes: Vec<_> = database.clauses(id).map(|clause| clause.place.unwrap().file).collect();
            homes.dedup();
            let allowed = match predicate.definition {
                Definition::Static => 1,
                Definition::Dynamic => usize::MAX,
                Definition::Builtin(_) | Definition::Undefined => 0,
            };
            if homes.len() > allowed {
                faults.push(format!("{} is defined again in {homes:?}", predicate.functor));
            }
            if database.clauses(id).any(|clause| Form::new(clause, Space::System, database).is_err()) {
                faults.push(format!("{} has a body that is no goal", predicate.functor));
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}
