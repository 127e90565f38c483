//! Interned names.

use std::fmt;
use std::sync::OnceLock;

/// A name. Two atoms are equal exactly when their texts and their [modules](Atom::module) are.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Atom(pub(super) u32);

/// The atom with a literal text, looked up once per place of use: `atom!("end_of_file")`.
macro_rules! atom {
    ($text:literal) => {{
        static ATOM: std::sync::LazyLock<$crate::term::Atom> =
            std::sync::LazyLock::new(|| $crate::term::Atom::new($text));
        *ATOM
    }};
}
pub(crate) use atom;

/// Declares the atoms that are constants, so that they can stand in patterns.
macro_rules! fixed_atoms {
    ($($name:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Fixed { $($name,)* }

        pub(super) const FIXED_TEXTS: &[&str] = &[$($text,)*];

        impl Atom {
            $(pub const $name: Atom = Atom(Fixed::$name as u32);)*
        }
    };
}

fixed_atoms! {
    NIL = "[]",
    DOT = ".",
    CURLY = "{}",
    COMMA = ",",
    SEMICOLON = ";",
    BAR = "|",
    ARROW = "->",
    SOFT_ARROW = "*->",
    NECK = ":-",
    COLON = ":",
    CUT = "!",
    NOT_PROVABLE = "\\+",
    TRUE = "true",
    FALSE = "false",
    FAIL = "fail",
    CALL = "call",
    EQUALS = "=",
    PLUS = "+",
    MINUS = "-",
    STAR = "*",
    SLASH = "/",
    ERROR = "error",
}

impl Atom {
    pub fn from_char(character: char) -> Atom {
        let look_up = |character: char| Atom::new(character.encode_utf8(&mut [0; 4]));
        // Text is read and taken apart a character at a time, so these are spared the table's lock.
        static ASCII: [OnceLock<Atom>; 128] = [const { OnceLock::new() }; 128];
        match ASCII.get(character as usize) {
            Some(known) => *known.get_or_init(|| look_up(character)),
            None => look_up(character),
        }
    }

    /// The character, if the text is exactly one.
    pub fn as_char(self) -> Option<char> {
        let text = self.text();
        let mut characters = text.chars();
        characters.next().filter(|_| characters.next().is_none())
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text())
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "'{self}'")
    }
}
