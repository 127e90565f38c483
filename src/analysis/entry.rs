//! What the analysis tells the compilers.

use std::sync::Arc;

use crate::database::{Form, PredicateId};
use crate::term::Bulky;

/// An entry point: a predicate together with a call pattern.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct EntryId(pub u32);

pub struct Entry {
    pub predicate: PredicateId,
    /// What is certain of each argument at the call.
    pub arguments: Vec<Known>,
    /// The clauses that can succeed or have an effect. `None` for a predicate that is not compiled: a
    /// built-in, an undefined or dynamic predicate, or a large table of facts.
    pub clauses: Option<Bulky<ClauseInfo>>,
    /// The argument, counted from 0, that rules out most clauses.
    pub index: Option<usize>,
    pub attribute: Attribute,
    /// Whether it and the goals known to run under it are pure, and of the kinds that bundles run.
    pub fits_bundles: bool,
    /// Whether it calls a goal that is known only at run time. `fits_bundles` does not cover that goal.
    pub calls_unknown: bool,
    /// Whether it or a goal under it can have several solutions, so that a bundle could grow wide.
    pub searches: bool,
    /// Whether it can make the program's first attributed variable.
    pub gives_attributes: bool,
    /// Whether it checks the arguments of a typed predicate.
    pub checks_types: bool,
}

pub struct ClauseInfo {
    /// Its position in the predicate, counted from 1.
    pub number: usize,
    pub form: Arc<Form>,
    /// Once the head and this many goals of `form.body` have succeeded, the later clauses must fail.
    pub prune_after: Option<usize>,
    /// One for each call of the form, by its number.
    pub calls: Vec<Option<CallInfo>>,
}

#[derive(Clone, Copy, Debug)]
pub struct CallInfo {
    pub entry: EntryId,
    pub attribute: Attribute,
    /// Whether `attr/3` set the attribute.
    pub overridden: bool,
    /// As for an [`Entry`], but knowing the goals of a meta-call.
    pub gives_attributes: bool,
    /// Whether it is `'$proved_ground'/1`, and that holds.
    pub is_proved: bool,
    /// Whether it is a built-in that bundles run for such arguments, though perhaps not for all.
    pub is_native: bool,
}

impl CallInfo {
    /// For a call that has not been analysed in its clause.
    pub fn new(entry: EntryId, attribute: Attribute, gives_attributes: bool) -> CallInfo {
        CallInfo { entry, attribute, overridden: false, gives_attributes, is_proved: false, is_native: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Attribute {
    /// Can have several solutions.
    Nondet,
    /// At most one solution, but which clause gives it differs by path.
    Semidet,
    Other,
}

/// What a term certainly is, once dereferenced.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Known {
    Nothing,
    /// A plain unbound variable that occurs nowhere else in the arguments.
    Free,
    Nonvar,
    Ground,
    /// Of any size.
    Integer,
}
