//! What every layer may know about a built-in. Only the machine knows its function.

use crate::term::{Atom, Functor};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct BuiltinId(pub u32);

/// What a goal can do besides binding variables, failing and raising. Later variants include earlier.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Purity {
    /// Nothing: its result depends on its arguments alone.
    Pure,
    /// Reads or changes state outside its arguments: streams, flags, dynamic clauses.
    Impure,
    /// May also run any goal, change static code, or change a term in place.
    Unbounded,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Determinism {
    /// Exactly one solution, unless it raises.
    Det,
    /// At most one solution.
    Semidet,
    Nondet,
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration {
    /// The name, unquoted, and a mode for each argument: `atom_length(+Atom, -Length:int)`.
    ///
    /// `+` is not a variable at the call, `@` is never bound by it, `-` and `?` may be, and `0` to `9`
    /// mark a goal that lacks so many arguments. After a colon stands what the argument is on
    /// success: `int`, `float`, `number`, `atom`, `string`, `atomic`, `list`, `ground` or `nonvar`.
    pub signature: &'static str,
    pub purity: Purity,
    pub determinism: Determinism,
    pub help: &'static str,
}

impl Declaration {
    pub fn functor(&self) -> Functor {
        let name = self.signature.rsplit_once('(').map_or(self.signature, |(name, _)| name);
        Functor::new(Atom::new(name), self.parameters().count())
    }

    /// The text of each argument, such as `-Length:int`.
    pub fn parameters(&self) -> impl Iterator<Item = &'static str> {
        let list = self.signature.rsplit_once('(').map(|(_, list)| list.trim_end_matches(')'));
        list.into_iter().flat_map(|list| list.split(',')).map(str::trim)
    }
}
