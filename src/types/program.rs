//! The typed part of a program, and keeping its translation up to date.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::definition::{self, define_all};
use super::entry::ParameterUse;
use super::inference::{self, Undeclared};
use super::signature::Signatures;
use super::statement::{Rejection, Statement};
use super::typing::{Typer, calls_of};
use super::{Type, Universe, bundled, checks, consistency, entry, tabled, translate::translate, unchecked};
use crate::database::{Clause, Database, Definition, End, Form, Place, PredicateId, Space, worker_of};
use crate::term::{Atom, Bulky, Functor, Record, atom, heedful, occurs_in, unbroken};

#[derive(Default)]
pub struct Program {
    pub universe: Universe,
    pub signatures: Signatures,
    definitions: Vec<Statement>,
    declarations: Vec<Statement>,
    /// By predicate. The database has the accepted ones, and may have gained or lost some since.
    clauses: Clauses,
    /// The entries, and what checks call.
    generated: Vec<PredicateId>,
    /// The plain names that are tabled on behalf of a typed predicate.
    tabled: Vec<PredicateId>,
    parameter_use: ParameterUse,
    is_stale: bool,
}

type Clauses = IndexMap<Functor, Vec<Statement>>;

/// The clauses, while they are checked apart from the rest. They go back even after an interrupt.
struct Lent<'a> {
    program: &'a mut Program,
    clauses: Clauses,
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        self.program.clauses = std::mem::take(&mut self.clauses);
    }
}

impl Program {
    /// Takes a definition, a declaration, or a clause that is in the database. The next update checks it.
    pub fn add(&mut self, statement: Statement) {
        self.list_of(statement.functor()).push(statement);
        self.is_stale = true;
    }

    /// Puts a definition or a declaration in place of its namesake, unless it is rejected.
    pub fn amend(&mut self, database: &mut Database, statement: Statement) -> Result<(), Rejection> {
        let list = self.list_of(statement.functor());
        let subject = |it: &Statement| (it.module, it.subject());
        let old =
            list.iter().position(|it| subject(it) == subject(&statement)).map(|at| (at, list.remove(at)));
        let (kind, at) = (statement.functor(), old.as_ref().map_or(list.len(), |(at, _)| *at));
        list.insert(at, statement);
        self.is_stale = true;
        self.update(database);
        let list = self.list_of(kind);
        // Types that refer to each other can only be typed in one at a time.
        let Some(rejection) = list[at].rejection.clone().filter(|it| !it.awaits_text || old.is_some()) else {
            return Ok(());
        };
        list.splice(at..=at, old.map(|(_, old)| old));
        self.is_stale = true;
        self.update(database);
        Err(rejection)
    }

    pub fn forget_file(&mut self, file: Atom) {
        for statements in self.lists() {
            statements.retain(|statement| statement.owner != Some(file));
        }
        self.invalidate();
    }

    /// Says that plain predicates changed. What a typed clause assumed of them may no longer hold.
    pub fn invalidate(&mut self) {
        self.is_stale |= !self.generated.is_empty() || self.lists().any(|list| !list.is_empty());
        self.is_stale |= self.universe.has_definitions();
    }

    /// After any change, checks and translates everything again, since one type can bear on any clause.
    /// An interrupt may end it. Then typed predicates cannot run until the next update.
    pub fn update(&mut self, database: &mut Database) {
        if !self.is_stale {
            return;
        }
        for predicate in self.generated.drain(..) {
            database.erase_where(predicate, |_| true);
            database.define(predicate, Definition::Undefined);
        }
        self.tabled.drain(..).for_each(|predicate| database.mark_as_source(predicate, false));
        self.universe = define_all(&mut self.definitions);
        self.signatures = Signatures::default();
        for declaration in &mut self.declarations {
            declaration.rejection = self.signatures.declare(&mut self.universe, declaration).err();
        }
        self.signatures.iter().for_each(|(predicate, _)| _ = self.clauses.entry(predicate).or_default());
        let mut lent = Lent { clauses: std::mem::take(&mut self.clauses), program: self };
        lent.program.check_clauses(database, &mut lent.clauses);
        drop(lent);
        for (name, clause) in entry::entries(&mut self.universe, &self.signatures, self.parameter_use) {
            self.generate(database, name, [clause]);
        }
        for (name, clauses) in bundled::predicates(&mut self.universe, &self.signatures, self.parameter_use) {
            self.generate(database, name, clauses);
        }
        self.generate_recognisers(database);
        self.is_stale = false;
    }

    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    fn check_clauses(&mut self, database: &mut Database, clauses: &mut Clauses) {
        for (&predicate, statements) in heedful(&mut *clauses) {
            catch_up(database, predicate, statements);
        }
        clauses.retain(|&predicate, statements| {
            !statements.is_empty()
                || self.signatures.get(predicate).is_some()
                || is_dynamic(database, predicate)
        });
        clauses.keys().for_each(|&predicate| self.take_plain_name(database, predicate));
        self.infer_declarations(database, clauses);
        self.parameter_use = ParameterUse::default();
        for (&predicate, statements) in clauses {
            self.install(database, predicate, statements);
        }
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
        let parameter_use = self.parameter_use;
        let translation = self.translate(database, predicate, &clause)?;
        self.generate_recognisers(database);
        let target = database.intern(Space::User, unchecked(predicate));
        database.add_clause(source, clause.clause.clone(), end);
        database.add_translation(&clause.clause, target, translation, end);
        self.is_stale = self.parameter_use != parameter_use;
        self.update(database);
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
                    if statement.reported.as_ref() != Some(rejection.gist())
                        && is_due(statement, rejection) =>
                {
                    statement.reported = Some(rejection.gist().clone());
                    found.push((statement.clause.place, rejection.clone()));
                }
                Some(_) => {}
            }
        }
        found.sort_by_key(|(place, _)| place.map(|at| (at.file.text(), at.line, at.column)));
        found
    }

    /// The accepted definitions, as source text.
    pub fn definitions_text(&self) -> String {
        let accepted = self.definitions.iter().filter(|definition| definition.is_accepted());
        accepted.map(definition::text).collect()
    }

    fn list_of(&mut self, kind: Functor) -> &mut Vec<Statement> {
        match kind.name().plain() {
            name if name == atom!("$define_type") => &mut self.definitions,
            name if name == atom!("$declare_types") => &mut self.declarations,
            _ => self.clauses.entry(kind).or_default(),
        }
    }

    fn lists(&mut self) -> impl Iterator<Item = &mut Vec<Statement>> {
        [&mut self.definitions, &mut self.declarations].into_iter().chain(self.clauses.values_mut())
    }

    fn generate(
        &mut self,
        database: &mut Database,
        name: Functor,
        clauses: impl IntoIterator<Item = Record>,
    ) {
        let id = database.intern(Space::System, name);
        if database[id].definition == Definition::Undefined {
            self.generated.push(id);
            for term in clauses {
                database.add_clause(id, Arc::new(Clause { term, place: None }), End::Back);
            }
        }
    }

    fn generate_recognisers(&mut self, database: &mut Database) {
        for (name, clauses) in checks::recognisers(&mut self.universe) {
            self.generate(database, name, clauses);
        }
    }

    /// A plain name that is only declared dynamic, discontiguous, multifile or tabled was meant for the typed predicate.
    fn take_plain_name(&mut self, database: &mut Database, predicate: Functor) {
        let Some((plain, _)) = predicate.untyped() else { return };
        if database.system_predicate(plain).is_some() || !self.signatures.offer_plain_name(plain, predicate) {
            return;
        }
        if let Some(namesake) = database.defined(Space::User, plain)
            && database.clauses(namesake).next().is_none()
        {
            if database[namesake].definition == Definition::Dynamic {
                let source = database.intern(Space::User, predicate);
                database.define(source, Definition::Dynamic);
            }
            database.define(namesake, Definition::Undefined);
        } else if tabled::look_up_clause(database, predicate).is_some() {
            let namesake = database.intern(Space::User, plain);
            database.mark_as_source(namesake, true);
            self.tabled.push(namesake);
        }
    }

    fn infer_declarations(&mut self, database: &Database, clauses: &Clauses) {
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
                undeclared.push((predicate, heedful(statements).filter_map(form).collect()));
            }
        }
        inference::infer(&mut self.universe, &mut self.signatures, database, &undeclared);
    }

    /// Leaves the accepted clauses in the database, each with its translation.
    fn install(&mut self, database: &mut Database, predicate: Functor, statements: &mut [Statement]) {
        let translations: Bulky<_> =
            heedful(&*statements).map(|it| self.translate(database, predicate, it)).collect();
        let target = unbroken(|| {
            let target = self.empty_target(database, predicate, !statements.is_empty());
            keep_accepted(database, predicate, statements, &translations);
            target
        });
        for (statement, translation) in heedful(statements.iter().zip(translations.iter())) {
            if let Ok(translation) = translation {
                database.add_translation(&statement.clause, target, translation.clone(), End::Back);
            }
        }
    }

    /// The predicate that is to get the translations of a predicate's clauses.
    fn empty_target(
        &mut self,
        database: &mut Database,
        predicate: Functor,
        has_clauses: bool,
    ) -> PredicateId {
        let mut target = database.intern(Space::User, unchecked(predicate));
        database.erase_where(target, |_| true);
        // With no clause in a file, it can be asserted to, and fails until it is.
        let is_static = has_clauses && !is_dynamic(database, predicate);
        database.define(target, if is_static { Definition::Static } else { Definition::Dynamic });
        if let Some(look_up) = tabled::look_up_clause(database, predicate).filter(|_| is_static) {
            database.add_clause(target, Arc::new(look_up), End::Back);
            target = database.intern(Space::User, worker_of(unchecked(predicate)));
            database.define(target, Definition::Static);
            self.generated.push(target);
        }
        target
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
        let variables = &typing.type_variables;
        self.parameter_use.binds |= variables[..] != form.head[..form.head.len() - head.arguments.len()];
        self.parameter_use.shows |= plain_calls
            .flat_map(|((_, arguments), _)| arguments)
            .any(|&argument| variables.iter().any(|&variable| occurs_in(&form.terms, variable, argument)));
        let term = translate(&mut self.universe, database, &form, &typing, head);
        Ok(Arc::new(Clause { term, place: statement.clause.place }))
    }
}

/// Leaves a typed predicate the clauses of those statements that have a translation.
fn keep_accepted(
    database: &mut Database,
    predicate: Functor,
    statements: &mut [Statement],
    translations: &[Result<Arc<Clause>, Rejection>],
) {
    for (statement, translation) in statements.iter_mut().zip(translations) {
        statement.rejection = translation.as_ref().err().cloned();
    }
    let source = database.intern(Space::User, predicate);
    database.mark_as_source(source, true);
    if !has_accepted(database, source, statements) {
        database.erase_where(source, |_| true);
        accepted(statements).for_each(|clause| database.add_clause(source, clause.clone(), End::Back));
    }
}

fn accepted(statements: &[Statement]) -> impl Iterator<Item = &Arc<Clause>> {
    statements.iter().filter(|statement| statement.is_accepted()).map(|statement| &statement.clause)
}

/// Whether a predicate's clauses are just those of the accepted statements.
fn has_accepted(database: &Database, source: PredicateId, statements: &[Statement]) -> bool {
    database.clauses(source).map(Arc::as_ptr).eq(accepted(statements).map(Arc::as_ptr))
}

/// Brings a predicate's statements in line with what was asserted and retracted. Rejected ones keep their places.
fn catch_up(database: &mut Database, predicate: Functor, statements: &mut Vec<Statement>) {
    let source = database.intern(Space::User, predicate);
    if has_accepted(database, source, statements) {
        return;
    }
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
            None => statements.push(Statement::unnamed(clause.clone())),
        }
    }
    statements.append(&mut rejected);
}

fn is_dynamic(database: &Database, predicate: Functor) -> bool {
    database.defined(Space::User, predicate).is_some_and(|id| database[id].definition == Definition::Dynamic)
}

fn undeclared(predicate: Functor) -> Rejection {
    let plain = predicate.without_types();
    let rejection = Rejection::new(format!("{plain} has no declaration with that many type parameters"))
        .helping(format!("declare it, as in `predicado {}(T)(lista(T)).`", plain.name()));
    Rejection { awaits_text: true, ..rejection }
}
