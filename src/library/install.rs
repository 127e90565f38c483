//! Adding built-in Prolog text to a database, without running any goal.

use std::sync::Arc;

use crate::database::{Clause, Database, Definition, End, Place, Space};
use crate::syntax::{self, Dialect, Quotes, Reader, Syntax};
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Record, Term, Terms, atom, is_acyclic};

/// The text is part of the binary and a test loads all of it, so a fault in it is a bug.
pub(super) fn add_text(database: &mut Database, name: &str, text: &str) {
    let file = Atom::new(&format!("library({name})"));
    let mut installer = Installer { database, syntax: Syntax::new(Dialect::Default), heap: Heap::default() };
    let mut reader = Reader::new(text);
    loop {
        installer.heap.truncate(0);
        let read = reader.read(&installer.syntax, &mut installer.heap);
        let Some(read) = read.unwrap_or_else(|error| panic!("{file}: {error:?}")) else { return };
        let place = Place { file, line: read.position.line as u32, column: read.position.column as u32 };
        installer.add(read.term, place).unwrap_or_else(|error| panic!("{place:?}: {error:?}"));
    }
}

/// The predicates of `Name/Arity` or `Name//Arity`, or of a list or conjunction of those.
pub fn indicators(terms: &impl Terms, specification: Cell) -> Result<Vec<Functor>, Error> {
    if !is_acyclic(terms, specification) {
        return Err(Fault::Representation("acyclic_term").into());
    }
    let mut functors = Vec::new();
    let mut pending = vec![specification];
    while let Some(term) = pending.pop() {
        match terms.view(term) {
            Term::Var(_) => return Err(Fault::Instantiation.into()),
            Term::Atom(Atom::NIL) => {}
            Term::Compound(Atom::COMMA | Atom::DOT, &[first, rest]) => pending.extend([rest, first]),
            Term::Compound(Atom::SLASH, &[name, arity]) => functors.push(functor(terms, name, arity, 0)?),
            Term::Compound(slashes, &[name, arity]) if slashes == atom!("//") => {
                functors.push(functor(terms, name, arity, 2)?);
            }
            _ => return Err(Fault::Type("predicate_indicator", term).into()),
        }
    }
    Ok(functors)
}

fn functor(terms: &impl Terms, name: Cell, arity: Cell, extra: usize) -> Result<Functor, Fault> {
    match (terms.view(name), terms.view(arity)) {
        (Term::Var(_), _) | (_, Term::Var(_)) => Err(Fault::Instantiation),
        (Term::Atom(_), Term::Int(..0)) => Err(Fault::Domain("not_less_than_zero", arity)),
        (Term::Atom(name), Term::Int(count)) if count as usize + extra <= Functor::MAX_ARITY => {
            Ok(Functor::new(name, count as usize + extra))
        }
        (Term::Atom(_), Term::Int(_) | Term::BigInt(_)) => Err(Fault::Representation("max_arity")),
        (Term::Atom(_), _) => Err(Fault::Type("integer", arity)),
        _ => Err(Fault::Type("atom", name)),
    }
}

/// Declares the `op/3` items of an export list.
pub fn declare_operators(syntax: &mut Syntax, terms: &impl Terms, exports: Cell) -> Result<(), Error> {
    for item in terms.list_parts(exports).0 {
        if let Some(arguments) = terms.matching(item, atom!("op")) {
            syntax.declare_operators(terms, arguments)?;
        }
    }
    Ok(())
}

struct Installer<'a> {
    database: &'a mut Database,
    syntax: Syntax,
    heap: Heap,
}

impl Installer<'_> {
    fn add(&mut self, mut term: Cell, place: Place) -> Result<(), Error> {
        if let Some([directive]) = self.heap.matching(term, Atom::NECK) {
            return self.declare(directive);
        }
        if self.heap.matching::<2>(term, atom!("-->")).is_some() {
            term = syntax::translate_rule(&mut self.heap, term)?;
        }
        let clause = Clause { term: Record::new(&self.heap, term), place: Some(place) };
        let (functor, _) = clause.term.callable(clause.parts().0).ok_or(Fault::Type("callable", term))?;
        let predicate = self.database.intern(Space::System, functor);
        self.database.add_clause(predicate, Arc::new(clause), End::Back);
        Ok(())
    }

    fn declare(&mut self, directive: Cell) -> Result<(), Error> {
        let Installer { database, syntax, heap } = self;
        let unsupported = || Fault::Domain("library_directive", directive);
        let (functor, arguments) = heap.callable(directive).ok_or_else(unsupported)?;
        match (&*functor.name().text(), arguments) {
            ("module", &[_, exports]) => declare_operators(syntax, heap, exports)?,
            ("op", &[priority, kind, names]) => syntax.declare_operators(heap, [priority, kind, names])?,
            ("use_module", &[file, ..]) => {
                let [path] = heap.matching(file, atom!("library")).ok_or_else(unsupported)?;
                let library = super::find(heap, path).ok_or(Fault::Existence("library", path))?;
                library.install(database);
                let exports = &library.exports().list;
                declare_operators(syntax, exports, exports.root())?;
            }
            ("dynamic", &[predicates]) => {
                for functor in indicators(heap, predicates)? {
                    let predicate = database.intern(Space::System, functor);
                    database.define(predicate, Definition::Dynamic);
                }
            }
            ("set_prolog_flag", &[flag, value]) if flag == atom!("double_quotes").into() => {
                syntax.double_quotes =
                    if value == atom!("chars").into() { Quotes::Chars } else { Quotes::Codes };
            }
            ("meta_predicate" | "discontiguous" | "multifile", [_]) => {}
            _ => return Err(unsupported().into()),
        }
        Ok(())
    }
}
