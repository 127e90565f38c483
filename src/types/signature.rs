//! Declarations: the types of each predicate's arguments.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::notation::Scope;
use super::statement::{Rejection, Statement};
use super::{Type, Universe};
use crate::database::{Database, Space};
use crate::term::{Cell, Functor, Terms};

#[derive(Clone, PartialEq, Debug)]
pub struct Signature {
    pub parameters: usize,
    pub arguments: Rc<[Type]>,
    pub is_inferred: bool,
}

/// The typed predicates, each under its typed name.
#[derive(Default)]
pub struct Signatures {
    typed: IndexMap<Functor, Signature, FxBuildHasher>,
    /// What a plain call means, where no plain predicate exists.
    plain: FxHashMap<Functor, Functor>,
}

impl Signatures {
    #[inline]
    pub fn get(&self, predicate: Functor) -> Option<&Signature> {
        self.typed.get(&predicate)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Functor, &Signature)> {
        self.typed.iter().map(|(&predicate, signature)| (predicate, signature))
    }

    pub(super) fn insert(&mut self, predicate: Functor, signature: Signature) {
        self.typed.insert(predicate, signature);
    }

    /// Lets a plain name stand for a typed predicate. Only the first to ask gets it.
    pub(super) fn offer_plain_name(&mut self, plain: Functor, predicate: Functor) -> bool {
        *self.plain.entry(plain).or_insert(predicate) == predicate
    }

    pub(super) fn plain_names(&self) -> impl Iterator<Item = (Functor, Functor)> {
        self.plain.iter().map(|(&plain, &typed)| (plain, typed))
    }

    /// The typed predicate that a goal calls, under either of its names.
    pub fn callee(&self, goal: Functor, database: &Database) -> Option<(Functor, &Signature)> {
        let meant = self.plain.get(&goal).filter(|_| database.defined(Space::User, goal).is_none());
        let predicate = meant.copied().unwrap_or(goal);
        Some((predicate, self.get(predicate)?))
    }

    pub(super) fn declare(
        &mut self,
        universe: &mut Universe,
        statement: &Statement,
    ) -> Result<(), Rejection> {
        let (term, words, head) = (&statement.clause.term, statement.words(), declared_head(statement));
        let shown = || words.term(head);
        let typed =
            term.callable(head).and_then(|(predicate, parts)| Some((predicate, parts, predicate.untyped()?)));
        let Some((predicate, parts, (plain, parameters))) = typed else {
            return Err(Rejection::new(format!("{} is not the head of a typed predicate", shown())).helping(
                "the type parameters come first, even if there are none: `predicado p()(entero).`",
            ));
        };
        if self.typed.contains_key(&predicate) {
            return Err(Rejection::new(format!(
                "{plain} is already declared with that many type parameters"
            )));
        }
        let (variables, types) = parts.split_at(parameters);
        if (0..parameters).any(|at| !variables[at].is_var() || variables[..at].contains(&variables[at])) {
            return Err(Rejection::new(format!(
                "the type parameters of {} are not distinct variables",
                shown()
            )));
        }
        let mut scope = Scope { module: statement.module, variables: variables.to_vec() };
        let read = |&part: &Cell| universe.read(term.cells(), part, &mut scope);
        let arguments = types.iter().map(read).collect::<Result<_, _>>().map_err(|it| words.bad_type(it))?;
        if let Some(&stray) = scope.variables.get(parameters) {
            let variable = words.term(stray);
            return Err(Rejection::new(format!("{variable} is not a type parameter of {}", shown()))
                .helping(format!("list it in the first brackets: `{}({variable})(...)`", plain.name()))
                .at(variable));
        }
        self.insert(predicate, Signature { parameters, arguments, is_inferred: false });
        Ok(())
    }
}

/// The predicate that a declaration is about.
pub(super) fn declared_name(statement: &Statement) -> Option<Functor> {
    statement.clause.term.callable(declared_head(statement)).map(|(predicate, _)| predicate)
}

fn declared_head(statement: &Statement) -> Cell {
    statement.clause.head_arguments()[0]
}
