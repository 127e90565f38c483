//! The typed part of a program, and keeping its translation up to date.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::definition::{define_all, defined_name};
use super::inference::{self, Undeclared};
use super::signature::{Signatures, declared_name};
use super::statement::{Rejection, Statement};
use super::typing::{Typer, calls_of};
use super::{Type, Universe, consistency, entry, translate::translate, unchecked};
use crate::database::{Clause, Database, Definition, End, Form, Place, PredicateId, Space};
use crate::term::{Atom, Functor, atom, occurs_in};

#[derive(Default)]
pub struct Program {
    pub universe: Universe,
    pub signatures: Signatures,
    definitions: Vec<Statement>,
    declarations: Vec<Statement>,
    /// By predicate. The database has the accepted ones, and may have gained or lost some since.
    clauses: IndexMap<Functor, Vec<Statement>>,
    /// The checking entries, under typed and plain names.
    entries: Vec<PredicateId>,
    /// Whether a plain goal is given a type parameter, which must then be inferred for plain calls too.
    shows_parameters: bool,
    is_stale: bool,
}

impl Program {
    pub fn define(&mut self, definition: Statement) {
        self.definitions.push(definition);
        self.is_stale = true;
    }

    pub fn declare(&mut self, declaration: Statement) {
        self.declarations.push(declaration);
        self.is_stale = true;
    }

    /// Notes a clause that was added to the database. It is checked by the next update.
    pub fn note_clause(&mut self, predicate: Functor, clause: Statement) {
        self.clauses.entry(predicate).or_default().push(clause);
        self.is_stale = true;
    }

    /// Drops the definition or the declaration that `newer` would clash with.
    pub fn make_room_for(&mut self, newer: &Statement) {
        let (defined, declared) = (defined_name(newer), declared_name(newer));
        if newer.clause.head_arguments().len() == 2 {
            self.definitions.retain(|old| (old.module, defined_name(old)) != (newer.module, defined));
        } else {
            self.declarations.retain(|old| declared_name(old) != declared);
        }
    }

    pub fn forget_file(&mut self, file: Atom) {
        for statements in self.lists() {
            statements.retain(|statement| statement.owner != Some(file));
        }
        self.invalidate();
    }

    /// Says that plain predicates changed. What a typed clause assumed of them may no longer hold.
    pub fn invalidate(&mut self) {
        self.is_stale |= !self.entries.is_empty() || self.lists().any(|list| !list.is_empty());
        self.is_stale |= self.universe.has_definitions();
    }

    /// After any change, checks and translates everything again, since one type can bear on any clause.
    pub fn update(&mut self, database: &mut Database) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        for entry in self.entries.drain(..) {
            database.erase_where(entry, |_| true);
            database.define(entry, Definition::Undefined);
        }
        self.universe = define_all(&mut self.definitions);
        self.signatures = Signatures::default();
        for declaration in &mut self.declarations {
            declaration.rejection = self.signatures.declare(&mut self.universe, declaration).err();
        }
        self.signatures.iter().for_each(|(predicate, _)| _ = self.clauses.entry(predicate).or_default());
        let mut clauses = std::mem::take(&mut self.clauses);
        for (&predicate, statements) in &mut clauses {
            catch_up(database, predicate, statements);
        }
        clauses.retain(|&predicate, statements| {
            !statements.is_empty()
                || self.signatures.get(predicate).is_some()
                || is_dynamic(database, predicate)
        });
        clauses.keys().for_each(|&predicate| self.take_plain_name(database, predicate));
        self.infer_declarations(database, &clauses);
        self.shows_parameters = false;
        for (&predicate, statements) in &mut clauses {
            self.install(database, predicate, statements);
        }
        self.clauses = clauses;
        self.entries = entry::install(database, &self.signatures, self.shows_parameters);
    }

    /// Checks a clause and adds it to a dynamic predicate.
    pub fn assert(
        &mut self,
        database: &mut Database,
        source: PredicateId,
        clause: Statement,
        end: End,
    ) -> Result<(), Rejection> {
        let predicate = database[source].functor;
        if !self.clauses.contains_key(&predicate) {
            self.clauses.insert(predicate, Vec::new());
            self.is_stale = true;
        }
        self.update(database);
        let translation = self.translate(database, predicate, &clause)?;
        let target = database.intern(Space::User, unchecked(predicate));
        database.add_translated((source, clause.clause), (target, translation), end);
        Ok(())
    }

    /// The rejections that `is_due` picks, of those that the user has not seen, in the order of the text.
    pub fn take_rejections(
        &mut self,
        is_due: impl Fn(&Statement, &Rejection) -> bool,
    ) -> Vec<(Option<Place>, Rejection)> {
        let mut found = Vec::new();
        for statement in self.lists().flatten() {
            match &statement.rejection {
                None => statement.reported = None,
                Some(rejection)
                    if statement.reported.as_ref() != Some(&rejection.cause)
                        && is_due(statement, rejection) =>
                {
                    statement.reported = Some(rejection.cause.clone());
                    found.push((statement.clause.place, rejection.clone()));
                }
                Some(_) => {}
            }
        }
        found.sort_by_key(|(place, _)| place.map(|at| (at.file.text(), at.line, at.column)));
        found
    }

    /// The accepted definitions, as they were written.
    pub fn definitions(&self) -> impl Iterator<Item = &Statement> {
        self.definitions.iter().filter(|definition| definition.is_accepted())
    }

    fn lists(&mut self) -> impl Iterator<Item = &mut Vec<Statement>> {
        [&mut self.definitions, &mut self.declarations].into_iter().chain(self.clauses.values_mut())
    }

    /// A plain name that is only declared dynamic was meant for the typed predicate.
    fn take_plain_name(&mut self, database: &mut Database, predicate: Functor) {
        let Some((plain, _)) = predicate.untyped() else { return };
        if database.system_predicate(plain).is_some() || !self.signatures.offer_plain_name(plain, predicate) {
            return;
        }
        if let Some(namesake) = database.defined(Space::User, plain)
            && database[namesake].definition == Definition::Dynamic
            && database.clauses(namesake).next().is_none()
        {
            database.define(namesake, Definition::Undefined);
            let source = database.intern(Space::User, predicate);
            database.define(source, Definition::Dynamic);
        }
    }

    fn infer_declarations(&mut self, database: &Database, clauses: &IndexMap<Functor, Vec<Statement>>) {
        let mut undeclared: Vec<Undeclared> = Vec::new();
        for (&predicate, statements) in clauses {
            if self.signatures.get(predicate).is_some() || !matches!(predicate.untyped(), Some((_, 0))) {
                continue;
            }
            if is_dynamic(database, predicate) {
                // Its present clauses say nothing of those to come.
                self.signatures
                    .insert(predicate, inference::inferred(vec![Type::ANY; predicate.arity()].into_iter()));
            } else {
                let form =
                    |it: &Statement| Some((Form::new(&it.clause, Space::User, database).ok()?, it.module));
                undeclared.push((predicate, statements.iter().filter_map(form).collect()));
            }
        }
        inference::infer(&mut self.universe, &mut self.signatures, database, &undeclared);
    }

    /// Leaves the accepted clauses in the database, each with its translation.
    fn install(&mut self, database: &mut Database, predicate: Functor, statements: &mut [Statement]) {
        let [source, target] =
            [predicate, unchecked(predicate)].map(|name| database.intern(Space::User, name));
        database.mark_as_source(source);
        database.erase_where(target, |_| true);
        database.erase_where(source, |_| true);
        // With no clause in a file, it can be asserted to, and fails until it is.
        let is_static = !statements.is_empty() && !is_dynamic(database, predicate);
        database.define(target, if is_static { Definition::Static } else { Definition::Dynamic });
        for statement in statements {
            let translation = self.translate(database, predicate, statement);
            statement.rejection = translation.as_ref().err().cloned();
            if let Ok(translation) = translation {
                database.add_translated((source, statement.clause.clone()), (target, translation), End::Back);
            }
        }
    }

    fn translate(
        &mut self,
        database: &Database,
        predicate: Functor,
        statement: &Statement,
    ) -> Result<Arc<Clause>, Rejection> {
        let form = Form::new(&statement.clause, Space::User, database)
            .map_err(|_| Rejection::new("the body of this clause cannot be run".into()))?;
        let words = statement.words_of_form(&form.terms);
        let mut typer = Typer { universe: &mut self.universe, signatures: &self.signatures, database };
        let typing =
            typer.type_clause(&form, Some(predicate), statement.module).map_err(|bad| words.bad_type(bad))?;
        let Some(head) = &typing.head else { return Err(undeclared(predicate)) };
        consistency::check(&mut self.universe, &typing, &words)?;
        let plain_calls =
            calls_of(&form.body).into_iter().zip(&typing.calls).filter(|(_, typed)| typed.is_none());
        self.shows_parameters |= plain_calls.flat_map(|((_, arguments), _)| arguments).any(|&argument| {
            typing.type_variables.iter().any(|&variable| occurs_in(&form.terms, variable, argument))
        });
        let term = translate(&mut self.universe, database, &form, &typing, head);
        Ok(Arc::new(Clause { term, place: statement.clause.place }))
    }
}

/// Brings a predicate's statements in line with what was asserted and retracted. Rejected ones keep their places.
fn catch_up(database: &mut Database, predicate: Functor, statements: &mut Vec<Statement>) {
    let source = database.intern(Space::User, predicate);
    let mut runs: FxHashMap<*const Clause, Vec<Statement>> =
        database.clauses(source).map(|clause| (Arc::as_ptr(clause), Vec::new())).collect();
    let mut rejected = Vec::new();
    for statement in statements.drain(..) {
        if let Some(run) = runs.get_mut(&Arc::as_ptr(&statement.clause)) {
            run.append(&mut rejected);
            run.push(statement);
        } else if !statement.is_accepted() {
            rejected.push(statement);
        }
    }
    for clause in database.clauses(source) {
        match runs.remove(&Arc::as_ptr(clause)).filter(|run| !run.is_empty()) {
            Some(run) => statements.extend(run),
            None => statements
                .push(Statement::unnamed(clause.clone(), predicate.name().module().unwrap_or(atom!("user")))),
        }
    }
    statements.append(&mut rejected);
}

fn is_dynamic(database: &Database, predicate: Functor) -> bool {
    database.defined(Space::User, predicate).is_some_and(|id| database[id].definition == Definition::Dynamic)
}

fn undeclared(predicate: Functor) -> Rejection {
    let plain = predicate.untyped().map_or(predicate, |(plain, _)| plain);
    let rejection = Rejection::new(format!("{plain} has no declaration with that many type parameters"))
        .helping(format!("declare it, as in `predicado {}(T)(lista(T)).`", plain.name()));
    Rejection { awaits_text: true, ..rejection }
}
