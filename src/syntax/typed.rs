//! The notation of typed programs, as rewritings of tokens that do not parse as they stand.

use super::Syntax;
use super::parser::{Kind, Token};
use crate::term::{Atom, Cell, atom};

/// Joins the two argument lists of each `p(T)(A, B)`, under the [typed name](Atom::typed) of `p`.
pub(super) fn with_typed_heads(tokens: &[Token]) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    // For each open bracket, where it is in `joined` and the commas that it holds.
    let mut brackets: Vec<(usize, usize)> = Vec::new();
    let mut rest = tokens;
    while let [token, after @ ..] = rest {
        rest = after;
        if token.is_one_of(b"([{") {
            brackets.push((joined.len(), 0));
        } else if let (true, Some((_, commas))) = (token.is_one_of(b","), brackets.last_mut()) {
            *commas += 1;
        } else if token.is_one_of(b")]}")
            && let Some((open, commas)) = brackets.pop()
            && let [second, first_argument, ..] = after
            && token.is_one_of(b")")
            && second.opens_arguments()
            && joined[open].opens_arguments()
            && let Some(at) = open.checked_sub(1)
            && let Some(name) = joined[at].name().filter(|name| name.untyped().is_none())
        {
            let parameters = if open + 1 == joined.len() { 0 } else { commas + 1 };
            joined[at] = joined[at].renamed(name.typed(parameters));
            rest = &after[1..];
            match (parameters, first_argument.is_one_of(b")")) {
                (0, true) => {
                    joined.pop();
                    rest = &after[2..];
                    continue;
                }
                (1.., false) => {
                    joined.push(Token::new(Kind::Punctuation(b','), Cell::NIL, second.start(), false))
                }
                _ => {}
            }
            brackets.push((open, 0));
            continue;
        }
        joined.push(*token);
    }
    joined
}

/// Gives `::=` and `predicado` the names of the built-ins that they stand for, so that the statements
/// cannot be taken for a program's own facts. An operator of the program keeps its meaning.
pub(super) fn name_type_statements(tokens: &mut [Token], syntax: &Syntax) {
    for at in 0..tokens.len() - 1 {
        let Some(name) = tokens[at].name().filter(|&name| !syntax.operators.contains(name)) else { continue };
        let starts_term =
            at == 0 || tokens[at - 1].is_one_of(b"(,") || tokens[at - 1].name() == Some(Atom::NECK);
        if name == atom!("::=") && !starts_term {
            tokens[at] = tokens[at].renamed(atom!("$define_type"));
        } else if [atom!("predicado"), atom!("predicate")].contains(&name)
            && starts_term
            && tokens[at + 1].name().is_some()
        {
            tokens[at] = tokens[at].renamed(atom!("$declare_types"));
        }
    }
}

pub(super) fn has_type_statement(tokens: &[Token]) -> bool {
    tokens
        .iter()
        .filter_map(|token| token.name())
        .any(|name| [atom!("$define_type"), atom!("$declare_types")].contains(&name))
}
