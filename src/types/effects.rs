//! What built-in and library predicates are known to do to their arguments. It spares run-time checks.

use super::{Type, Universe};
use crate::database::{Database, Definition, Space};
use crate::term::{Atom, Cell, Functor, Term, Terms};

/// What a plain goal does with one argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Only looks at it.
    Read,
    /// Raises an error unless it is ground.
    Evaluated,
    /// Leaves it a ground term of this type.
    Result(Type),
    /// It has the goal's element type, or is a list of that. A whole holds all of the other such arguments.
    Related {
        is_list: bool,
        is_whole: bool,
    },
    Unknown,
}

/// A letter per argument: `e` for an element, `l` for a list, in capitals for a whole; `i` for an integer
/// result and `n` for a list of them, `r` for one that is read and `v` for one that is evaluated.
const KNOWN: &[(&str, &[&str])] = &[
    ("EE", &["="]),
    ("vv", &["<", ">", "=<", ">=", "=:=", "=\\="]),
    ("rr", &["\\="]),
    ("rri", &["between"]),
    ("rrn", &["numlist"]),
    ("eL", &["member", "memberchk"]),
    ("eLl", &["select", "selectchk"]),
    ("llL", &["append"]),
    ("LL", &["reverse", "permutation", "msort", "sort", "list_to_set"]),
    ("Le", &["last"]),
    ("Li", &["length"]),
    ("iLe", &["nth0", "nth1"]),
    ("iLel", &["nth0", "nth1"]),
    ("Lrl", &["delete"]),
];

/// The functions whose value is an integer if their arguments are.
const INTEGER_FUNCTIONS: &str = "+ - * // div mod rem abs sign min max gcd << >> /\\ \\/ \\ xor";

/// `None` for a predicate of the program, of which nothing is assumed.
pub(super) fn roles(functor: Functor, database: &Database, universe: &mut Universe) -> Option<Vec<Role>> {
    let (space, functor) = database.meaning(functor);
    if space == Space::User && database.defined(space, functor).is_some() || functor.name().module().is_some()
    {
        return None;
    }
    let name = functor.name().text();
    let known =
        KNOWN.iter().find(|(letters, names)| letters.len() == functor.arity() && names.contains(&&*name));
    if let Some((letters, _)) = known {
        return Some(letters.chars().map(|letter| role_of_letter(letter, universe)).collect());
    }
    match database[database.defined(Space::System, functor)?].definition {
        Definition::Builtin(builtin) => Some(database[builtin].parameters().map(role_of_parameter).collect()),
        _ => None,
    }
}

/// The type of an expression's value: integer if that follows from its variables, else number.
pub(super) fn value_type(cells: &[Cell], expression: Cell, mut is_integer: impl FnMut(Cell) -> bool) -> Type {
    let keeps_integers = |name: Atom| INTEGER_FUNCTIONS.split(' ').any(|known| *name.text() == *known);
    let mut pending = vec![expression];
    for _ in 0..=cells.len() {
        match pending.pop().map(|term| cells.view(term)) {
            None => return Type::INTEGER,
            Some(Term::Int(_) | Term::BigInt(_)) => {}
            Some(Term::Var(variable)) if is_integer(variable) => {}
            Some(Term::Compound(name, arguments)) if keeps_integers(name) => pending.extend(arguments),
            _ => break,
        }
    }
    Type::NUMBER
}

fn role_of_letter(letter: char, universe: &mut Universe) -> Role {
    match letter {
        'r' => Role::Read,
        'v' => Role::Evaluated,
        'n' => Role::Result(universe.list_of(Type::INTEGER)),
        'i' => Role::Result(Type::INTEGER),
        _ => Role::Related { is_list: matches!(letter, 'l' | 'L'), is_whole: letter.is_uppercase() },
    }
}

fn role_of_parameter(parameter: &str) -> Role {
    match parameter.rsplit_once(':').map(|(_, kind)| kind) {
        Some("int") => Role::Result(Type::INTEGER),
        Some("float") => Role::Result(Type::FLOAT),
        Some("number") => Role::Result(Type::NUMBER),
        Some("atom") => Role::Result(Type::ATOM),
        Some("string") => Role::Result(Type::STRING),
        _ if parameter.starts_with('@') => Role::Read,
        _ => Role::Unknown,
    }
}
