//! Notations that are tried only on text that is otherwise a syntax error, so that they take no name
//! and no operator away from a program that does not use them.

use super::error::Flaw;
use super::parser::{self, Kind, Token};
use super::{Specifier, Syntax, typed};
use crate::term::{Atom, Cell, Heap, atom};

/// Operators for the clauses that `applies` recognises.
struct Notation {
    applies: fn(&[Token]) -> bool,
    operators: &'static [(u16, Specifier, &'static str)],
}

const BIM_DECLARATIONS: &str = "import export global local";

const NOTATIONS: &[Notation] = &[
    Notation {
        applies: is_bim_declaration,
        operators: &[(1150, Specifier::Fx, BIM_DECLARATIONS), (1100, Specifier::Xfx, "from")],
    },
    Notation {
        applies: typed::has_type_statement,
        operators: &[
            (1150, Specifier::Xfx, "$define_type"),
            (700, Specifier::Fx, "$declare_types"),
            (550, Specifier::Xfx, ".."),
        ],
    },
];

/// The term that `tokens` spell in one of these notations. If there is none, the flaw is that of the
/// reading that got furthest, `flaw` being the standard one's.
pub(super) fn parse(
    tokens: &[Token],
    syntax: &Syntax,
    heap: &mut Heap,
    mut flaw: Flaw,
) -> Result<Cell, Flaw> {
    if syntax.is_strict() {
        return Err(flaw);
    }
    let mut attempt = |tokens: &[Token], syntax: &Syntax| {
        let note = |other: Flaw| {
            if other.offset > flaw.offset {
                flaw = other;
            }
        };
        parser::parse(tokens, syntax, heap).map_err(note).ok()
    };
    let mut tokens = typed::with_typed_heads(&with_qualified_names(tokens));
    let term = attempt(&tokens, syntax).or_else(|| {
        typed::name_type_statements(&mut tokens, syntax);
        NOTATIONS.iter().filter(|notation| (notation.applies)(&tokens)).find_map(|notation| {
            let mut wider = syntax.clone();
            wider.operators.define_all(notation.operators, true);
            attempt(&tokens, &wider)
        })
    });
    term.ok_or(flaw)
}

fn is_bim_declaration(tokens: &[Token]) -> bool {
    let is_keyword = |name: Atom| BIM_DECLARATIONS.split(' ').any(|keyword| *name.text() == *keyword);
    matches!(tokens, [neck, word, ..] if neck.name() == Some(Atom::NECK) && word.name().is_some_and(is_keyword))
}

/// Makes one token of each `name$module`.
fn with_qualified_names(tokens: &[Token]) -> Vec<Token> {
    let mut joined: Vec<Token> = Vec::with_capacity(tokens.len());
    for &token in tokens {
        if let [.., first, dollar] = joined[..]
            && let (Some(name), Some(module)) = (first.name(), token.name())
            && dollar.name() == Some(atom!("$"))
            && name.module().is_none()
            && !(dollar.follows_layout || token.follows_layout)
        {
            joined.truncate(joined.len() - 2);
            let value = name.in_module(module).into();
            joined.push(Token::new(Kind::QuotedName, value, first.start(), first.follows_layout));
        } else {
            joined.push(token);
        }
    }
    joined
}
