//! Declarations: the types of each predicate's arguments.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::notation::Scope;
use super::statement::{Rejection, Statement, write};
use super::{Type, Universe};
use crate::database::{Database, Space};
use crate::syntax::WriteOptions;
use crate::term::{Atom, Cell, Functor, Heap, Terms};

#[derive(Clone, PartialEq, Debug)]
pub struct Signature {
    pub parameters: usize,
    pub arguments: Rc<[Type]>,
    pub is_inferred: bool,
}

/// A signature with types for its parameters.
pub struct Instance {
    pub arguments: Box<[Type]>,
    pub has_any: bool,
}

type Parameters = SmallVec<[Type; 2]>;

/// The typed predicates, each under its typed name.
#[derive(Default)]
pub struct Signatures {
    typed: IndexMap<Functor, Signature, FxBuildHasher>,
    /// What a plain call means, where no plain predicate exists.
    plain: FxHashMap<Functor, Functor>,
    instances: FxHashMap<(Functor, Parameters), Rc<Instance>>,
    /// The same for the commonest calls, by their text: those whose only type parameter is this atom.
    pub spelled_instances: FxHashMap<(Functor, Cell), Rc<Instance>>,
}

impl Signatures {
    #[inline]
    pub fn get(&self, predicate: Functor) -> Option<&Signature> {
        self.typed.get(&predicate)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.typed.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Functor, &Signature)> {
        self.typed.iter().map(|(&predicate, signature)| (predicate, signature))
    }

    /// The types of a predicate's arguments for some type parameters. None if it is no longer defined.
    pub fn instance(
        &mut self,
        universe: &mut Universe,
        predicate: Functor,
        parameters: Parameters,
    ) -> Rc<Instance> {
        let instance = self.instances.entry((predicate, parameters)).or_insert_with_key(|(_, parameters)| {
            let declared = self.typed.get(&predicate).into_iter().flat_map(|signature| &*signature.arguments);
            let arguments: Box<[Type]> = declared.map(|&of| universe.substitute(of, parameters)).collect();
            Rc::new(Instance { has_any: arguments.iter().any(|&of| universe.has_any(of)), arguments })
        });
        instance.clone()
    }

    /// A predicate's declaration, written or inferred, as source text.
    pub fn text(&self, universe: &Universe, predicate: Functor) -> Option<String> {
        let signature = self.get(predicate)?;
        let mut heap = Heap::default();
        let variables: Vec<Cell> = (0..signature.parameters).map(|_| heap.variable()).collect();
        let name = |index: usize| {
            Atom::new(&if variables.len() == 1 { "T".into() } else { format!("T{}", index + 1) })
        };
        let names: Vec<(Cell, Atom)> =
            variables.iter().map(|&variable| (variable, name(variable.index()))).collect();
        let mut parts = variables.clone();
        parts.extend(signature.arguments.iter().map(|&of| universe.term(&mut heap, of, &variables)));
        let head = heap.compound(predicate.name(), &parts);
        let options = WriteOptions { spacing: true, variable_names: &names, ..WriteOptions::QUOTED };
        let remark = if signature.is_inferred { "  % inferred" } else { "" };
        Some(format!("predicado {}.{remark}\n", write(heap.cells(), head, &options)))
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
        let (_, goal) = database.meaning(goal);
        let meant = self
            .plain
            .get(&goal)
            .filter(|_| database.defined(Space::User, goal).is_none_or(|own| database[own].is_source));
        let predicate = meant.copied().unwrap_or(goal);
        Some((predicate, self.get(predicate)?))
    }

    pub(super) fn declare(
        &mut self,
        universe: &mut Universe,
        statement: &Statement,
    ) -> Result<(), Rejection> {
        let (term, words, head) =
            (&statement.clause.term, statement.words(), statement.clause.head_arguments()[0]);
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
