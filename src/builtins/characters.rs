//! Classifying characters.

use super::arguments::expected;
use super::builtins;
use super::text::{TextForm, character_term};
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Functor, Term, Terms, atom};

builtins! {
    "char_type(?Char:atomic, ?Type:ground)", Pure, Nondet, classify(TextForm::Chars),
        "Char is of Type: alpha, alnum, digit(Weight), space, punct, upper(Lower), lower(Upper) and others.";
    "code_type(?Code:atomic, ?Type:ground)", Pure, Nondet, classify(TextForm::Codes),
        "Like char_type/2, with character codes.";
}

/// How a type, which is an atom or has one argument, judges a character.
#[derive(Clone, Copy)]
enum Class {
    Plain(fn(char) -> bool),
    /// The argument is the character's value as a digit in this base.
    Weight(u32),
    /// The argument is a related character.
    Partner(fn(char) -> Option<char>),
    /// The character is what this function makes of the argument. The second function goes back.
    Image(fn(char) -> char, fn(char) -> char),
}

const CLASSES: &[(&str, Class)] = &[
    ("alnum", Class::Plain(char::is_alphanumeric)),
    ("alpha", Class::Plain(char::is_alphabetic)),
    ("csym", Class::Plain(continues_name)),
    ("csymf", Class::Plain(|character| character.is_alphabetic() || character == '_')),
    ("prolog_var_start", Class::Plain(|character| character.is_uppercase() || character == '_')),
    ("prolog_atom_start", Class::Plain(|character| character.is_alphabetic() && !character.is_uppercase())),
    ("prolog_identifier_continue", Class::Plain(continues_name)),
    ("prolog_symbol", Class::Plain(|character| "#$&*+-./:<=>?@\\^~".contains(character))),
    ("decimal", Class::Plain(|character| character.is_ascii_digit())),
    ("ascii", Class::Plain(|character| character.is_ascii())),
    ("white", Class::Plain(|character| matches!(character, ' ' | '\t'))),
    ("cntrl", Class::Plain(char::is_control)),
    ("digit", Class::Plain(|character| character.is_ascii_digit())),
    ("print", Class::Plain(|character| !character.is_control())),
    ("space", Class::Plain(char::is_whitespace)),
    ("graph", Class::Plain(is_visible)),
    ("lower", Class::Plain(char::is_lowercase)),
    ("lower", Class::Partner(|character| character.is_lowercase().then(|| upper(character)))),
    ("upper", Class::Plain(char::is_uppercase)),
    ("upper", Class::Partner(|character| character.is_uppercase().then(|| lower(character)))),
    ("punct", Class::Plain(|character| is_visible(character) && !character.is_alphanumeric())),
    ("end_of_file", Class::Plain(|_| false)),
    ("end_of_line", Class::Plain(|character| matches!(character, '\n' | '\r'))),
    ("newline", Class::Plain(|character| character == '\n')),
    ("period", Class::Plain(|character| matches!(character, '.' | '?' | '!'))),
    ("quote", Class::Plain(|character| matches!(character, '\'' | '"' | '`'))),
    ("to_lower", Class::Image(lower, upper)),
    ("to_upper", Class::Image(upper, lower)),
    ("paren", Class::Partner(|character| "([{".find(character).map(|at| [')', ']', '}'][at]))),
    ("digit", Class::Weight(10)),
    ("xdigit", Class::Weight(16)),
];

impl Class {
    fn arity(self) -> usize {
        usize::from(!matches!(self, Class::Plain(_)))
    }

    /// Whether the character is in the class, with the given argument or with any.
    fn admits(self, character: char, argument: Option<u32>) -> bool {
        match (self, argument) {
            (Class::Plain(test), _) => test(character),
            (Class::Image(map, _), Some(argument)) => char::from_u32(argument).map(map) == Some(character),
            _ => self
                .argument(character)
                .is_some_and(|found| argument.is_none_or(|argument| argument == found)),
        }
    }

    fn argument(self, character: char) -> Option<u32> {
        match self {
            Class::Plain(_) => None,
            Class::Weight(base) => character.to_digit(base),
            Class::Partner(partner) => partner(character).map(u32::from),
            Class::Image(_, back) => Some(back(character).into()),
        }
    }
}

fn classify(form: TextForm) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [subject, kind]| {
        let end_of_file = atom!("end_of_file").into();
        if subject == Cell::int(-1) || subject == end_of_file {
            return Ok(machine.unify(kind, end_of_file));
        }
        if subject.is_var() && kind == end_of_file {
            return Ok(machine.unify(subject, Cell::int(-1)));
        }
        let characters = match subject {
            _ if subject.is_var() && kind.is_var() => return Err(Fault::Instantiation.into()),
            _ if subject.is_var() => '\0'..=char::MAX,
            _ => any_character(machine, subject).map(|character| character..=character)?,
        };
        let classes = matching_classes(machine, kind)?;
        let argument = match (
            machine.heap.arguments(kind).first().map(|&cell| machine.heap.deref(cell)),
            classes[0].1,
        ) {
            (Some(cell), Class::Weight(_)) if !cell.is_var() => {
                Some(u32::try_from(machine.integer_argument(cell)?).unwrap_or(u32::MAX))
            }
            (Some(cell), _) if !cell.is_var() => Some(any_character(machine, cell)?.into()),
            _ => None,
        };
        let answers = characters
            .flat_map(move |character| classes.iter().map(move |&(name, class)| (character, name, class)))
            .filter(move |&(character, _, class)| class.admits(character, argument))
            // A given argument fixes the character, but for the two cases of a hexadecimal digit.
            .take(match (argument, classes[0].1) {
                (None, _) => usize::MAX,
                (_, Class::Weight(16)) => 2,
                _ => 1,
            });
        machine.alternatives(
            [subject, kind],
            answers,
            move |machine, [subject, kind], (character, name, class)| {
                let described = argument.is_some() || kind.as_atom().is_some() || {
                    let term = type_term(machine, character, name, class, form);
                    machine.unify(kind, term)
                };
                Ok(described
                    && (!subject.is_var() || machine.unify(subject, character_term(character, form))))
            },
        )
    }
}

/// The rows of [`CLASSES`] that a type can stand for: all of them, or one.
fn matching_classes(machine: &Machine, kind: Cell) -> Result<&'static [(&'static str, Class)], Error> {
    if kind.is_var() {
        return Ok(CLASSES);
    }
    let find = |(functor, _): (Functor, _)| {
        let wanted = functor.name().text();
        CLASSES.iter().find(|(name, class)| **name == *wanted && class.arity() == functor.arity())
    };
    Ok(std::slice::from_ref(
        machine.heap.callable(kind).and_then(find).ok_or(Fault::Type("char_type", kind))?,
    ))
}

fn type_term(machine: &mut Machine, character: char, name: &str, class: Class, form: TextForm) -> Cell {
    let argument = class.argument(character).map(|value| match (class, char::from_u32(value)) {
        (Class::Partner(_) | Class::Image(..), Some(partner)) => character_term(partner, form),
        _ => Cell::int(value.into()),
    });
    machine.heap.compound(Atom::new(name), argument.as_slice())
}

/// A character given as a code, an atom or a string.
fn any_character(machine: &Machine, cell: Cell) -> Result<char, Error> {
    match machine.heap.view(cell) {
        Term::Int(_) => machine.code_argument(cell),
        Term::String(text) => text.parse().map_err(|_| expected("character", cell)),
        _ => machine.character_argument(cell),
    }
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_visible(character: char) -> bool {
    !character.is_control() && !character.is_whitespace()
}

fn upper(character: char) -> char {
    single(character.to_uppercase()).unwrap_or(character)
}

fn lower(character: char) -> char {
    single(character.to_lowercase()).unwrap_or(character)
}

fn single(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if characters.len() == 1 { characters.next() } else { None }
}
