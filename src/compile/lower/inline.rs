//! The built-ins that need no call.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::Lowering;
use crate::arithmetic::Comparison;
use crate::compile::step::Action;
use crate::compile::usage::occurrences;
use crate::compile::{Kinds, Relation};
use crate::database::{Definition, Determinism, Purity, Space, is_protected};
use crate::term::{Atom, Cell, Functor};

#[derive(Clone, Copy)]
enum Primitive {
    Unify,
    Is,
    Argument,
    Functor,
    /// What the analysis has proved is left out before it gets here.
    Unproved,
    Compare(Comparison),
    Test(Kinds),
    Relate(Relation),
}

static PRIMITIVES: LazyLock<FxHashMap<Functor, Primitive>> = LazyLock::new(|| {
    let rows = [
        ("=", 2, Primitive::Unify),
        ("is", 2, Primitive::Is),
        ("arg", 3, Primitive::Argument),
        ("functor", 3, Primitive::Functor),
        ("$proved_ground", 1, Primitive::Unproved),
        ("=:=", 2, Primitive::Compare(Comparison::Equal)),
        ("=\\=", 2, Primitive::Compare(Comparison::NotEqual)),
        ("<", 2, Primitive::Compare(Comparison::Less)),
        (">", 2, Primitive::Compare(Comparison::Greater)),
        ("=<", 2, Primitive::Compare(Comparison::LessOrEqual)),
        (">=", 2, Primitive::Compare(Comparison::GreaterOrEqual)),
        ("==", 2, Primitive::Relate(Relation::Identical)),
        ("\\==", 2, Primitive::Relate(Relation::Different)),
        ("\\=", 2, Primitive::Relate(Relation::NotUnifiable)),
        ("var", 1, Primitive::Test(Kinds::VARIABLE)),
        ("nonvar", 1, Primitive::Test(Kinds::BOUND)),
        ("atom", 1, Primitive::Test(Kinds::ATOM)),
        ("integer", 1, Primitive::Test(Kinds::INTEGER)),
        ("float", 1, Primitive::Test(Kinds::FLOAT)),
        ("number", 1, Primitive::Test(Kinds::NUMBER)),
        ("atomic", 1, Primitive::Test(Kinds::ATOMIC)),
        ("compound", 1, Primitive::Test(Kinds::COMPOUND)),
        ("callable", 1, Primitive::Test(Kinds::CALLABLE)),
    ];
    rows.into_iter()
        .map(|(name, arity, primitive)| (Functor::new(Atom::new(name), arity), primitive))
        .collect()
});

impl Lowering<'_, '_> {
    pub(super) fn inline(&mut self, space: Space, functor: Functor, arguments: &[Cell]) -> Option<Action> {
        // An earlier goal of a query can load a program that has its own predicate of this name.
        if self.context.is_loose && space == Space::User && !is_protected(functor) {
            return None;
        }
        let database = &mut *self.compiler.database;
        let predicate = database.resolve(space, functor);
        let Definition::Builtin(builtin) = database[predicate].definition else { return None };
        let (declaration, functor) = (database[builtin], database[predicate].functor);
        Some(match (PRIMITIVES.get(&functor), arguments) {
            (Some(Primitive::Unify), &[left, right]) => self.unification(left, right),
            (Some(Primitive::Unproved), _) => Action::Fail,
            (Some(Primitive::Is), &[result, expression]) => {
                self.note_bound(arguments);
                Action::Evaluate { result, expression }
            }
            (Some(&Primitive::Compare(comparison)), &[left, right]) => {
                self.note_bound(arguments);
                Action::Compare(comparison, left, right)
            }
            (Some(&Primitive::Test(kinds)), &[term]) => {
                if term.is_var() && kinds != Kinds::VARIABLE {
                    self.bound.push(term.index());
                }
                Action::Test(kinds, term)
            }
            (Some(Primitive::Relate(Relation::NotUnifiable)), &[left, right]) => {
                self.not_unifiable(left, right)
            }
            (Some(&Primitive::Relate(relation)), &[left, right]) => Action::Relate(relation, left, right),
            (Some(Primitive::Argument), &[position, term, argument])
                if !position.is_var() || self.bound.contains(&position.index()) =>
            {
                Action::Argument { builtin, position, term, argument }
            }
            (Some(Primitive::Functor), &[term, name, arity]) => {
                self.note_bound(&[arity]);
                Action::Functor { builtin, term, name, arity }
            }
            _ if declaration.determinism == Determinism::Nondet
                || declaration.purity == Purity::Unbounded =>
            {
                return None;
            }
            _ => {
                let is_pure = declaration.purity == Purity::Pure;
                Action::Builtin { builtin, is_pure, arguments: arguments.to_vec() }
            }
        })
    }

    /// A call of a built-in that the compiler itself needs.
    pub(super) fn system_call(&mut self, name: &str, arguments: &[Cell]) -> Action {
        let database = &mut *self.compiler.database;
        let predicate = database.resolve(Space::System, Functor::new(Atom::new(name), arguments.len()));
        let Definition::Builtin(builtin) = database[predicate].definition else {
            unreachable!("the compiler's own built-ins are declared")
        };
        Action::Builtin { builtin, is_pure: true, arguments: arguments.to_vec() }
    }

    fn note_bound(&mut self, terms: &[Cell]) {
        self.bound.extend(terms.iter().flat_map(|&term| occurrences(&self.source.form.terms, term)));
    }
}
