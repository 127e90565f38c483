//! Prolog text: from characters to terms and back.
//!
//! ```text
//! text -> lexer (grammar.pest) -> tokens -> parser (operators) -> term -> writer -> text
//! ```
//!
//! Nothing here knows of streams or of the machine. All that a program can change about its syntax is
//! in one [`Syntax`] value.

mod declaration;
mod error;
mod fallback;
mod grammar_rule;
mod layout;
mod lexer;
mod literal;
mod operators;
mod parser;
mod plain;
mod reader;
mod spelling;
mod survey;
mod typed;
mod writer;

use indexmap::IndexMap;

pub use declaration::{operator_priority, operator_specifier};
pub use error::{Position, SyntaxError};
pub use grammar_rule::{translate_body, translate_rule};
pub use layout::readable_names;
pub use lexer::{Lexeme, Rule};
pub use operators::{Fixity, Operator, Operators, Specifier};
pub use reader::{ReadTerm, Reader, Variable, read_number, read_one};
pub use spelling::{float_text, is_symbol_character, push_full_stop, quoted_atom, variable_name};
pub use writer::{MAX_TEXT_BYTES, WriteOptions};

/// The priority of a clause, or of a term in brackets.
pub const TERM_PRIORITY: u16 = 1200;
/// The priority of an argument or a list element: just under the comma's.
pub const ARGUMENT_PRIORITY: u16 = 999;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Dialect {
    /// ISO Prolog with the everyday additions of SWI-Prolog.
    #[default]
    Default,
    /// ISO/IEC 13211-1, strictly.
    Iso,
    /// BIM-Prolog: comments stand in braces, and `nil` is `[]`.
    Bim,
}

/// What text in double quotes or back quotes is read as.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Quotes {
    Codes,
    Chars,
    Atom,
    String,
}

/// The settings that reading and writing depend on.
#[derive(Clone)]
pub struct Syntax {
    pub operators: Operators,
    pub dialect: Dialect,
    pub double_quotes: Quotes,
    pub back_quotes: Quotes,
    /// The table of `char_conversion/2`. It applies only while `converts_characters` is set.
    pub conversions: IndexMap<char, char>,
    pub converts_characters: bool,
}

impl Syntax {
    pub fn new(dialect: Dialect) -> Syntax {
        let mut syntax = Syntax {
            operators: Operators::standard(),
            dialect: Dialect::Iso,
            double_quotes: Quotes::Codes,
            back_quotes: Quotes::Codes,
            conversions: IndexMap::new(),
            converts_characters: false,
        };
        syntax.set_dialect(dialect);
        syntax
    }

    /// Changes the dialect, and with it the meaning of double quotes and the operators beyond ISO's.
    pub fn set_dialect(&mut self, dialect: Dialect) {
        let was_strict = self.is_strict();
        self.dialect = dialect;
        if self.is_strict() != was_strict {
            self.operators.set_extensions(was_strict);
            self.double_quotes = if was_strict { Quotes::String } else { Quotes::Codes };
        }
    }

    pub fn is_strict(&self) -> bool {
        self.dialect == Dialect::Iso
    }
}

impl Default for Syntax {
    fn default() -> Syntax {
        Syntax::new(Dialect::Default)
    }
}

#[cfg(test)]
mod properties;
#[cfg(test)]
mod tests;
