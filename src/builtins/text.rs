//! The four forms that text takes in Prolog, and moving between them and Rust strings.

use std::sync::Arc;

use super::arguments::expected;
use crate::machine::{Machine, Outcome};
use crate::syntax::{float_text, read_number};
use crate::term::{Atom, Cell, Error, Fault, Tag, Term, Terms, abandonable, digits, paced, text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextForm {
    Atom,
    String,
    Codes,
    Chars,
}

impl Machine {
    /// The text of an atom, a number or a string.
    pub(super) fn atomic_text(&self, cell: Cell) -> Result<Arc<str>, Error> {
        if let Some(bytes) = self.heap.string_bytes(self.heap.deref(cell)) {
            return abandonable(|| text::shared_bytes(bytes));
        }
        Ok(match self.heap.view(cell) {
            Term::Atom(atom) => atom.text(),
            Term::Int(value) => value.to_string().into(),
            Term::BigInt(value) => abandonable(|| digits(value, 10))?.into(),
            Term::Float(value) => float_text(value).into(),
            _ => return Err(expected("atomic", cell)),
        })
    }

    /// Text where the standard asks for an atom. Other dialects take any atomic term.
    pub(super) fn atom_text(&self, cell: Cell) -> Result<Arc<str>, Error> {
        if cell.is_atomic() && !self.is_iso() {
            self.atomic_text(cell)
        } else {
            Ok(self.atom_argument(cell)?.text())
        }
    }

    /// The text given to a built-in that has one version for atoms and one for strings.
    pub(super) fn text_for(&self, cell: Cell, form: TextForm) -> Result<Arc<str>, Error> {
        if form == TextForm::Atom { self.atom_text(cell) } else { self.atomic_text(cell) }
    }

    /// The text of an atomic term or of a list of codes or characters. `[]` is the empty text.
    pub(super) fn any_text(&self, cell: Cell) -> Result<Arc<str>, Error> {
        match cell.tag() {
            Tag::Struct => Err(Fault::Type("text", cell).into()),
            _ if cell == Cell::NIL || cell.tag() == Tag::List => abandonable(|| {
                let spelled = self.spelled_text(cell, TextForm::Codes, false)?;
                Ok(text::shared(&spelled.ok_or(Fault::Instantiation)?))
            })?,
            _ => self.atomic_text(cell),
        }
    }

    /// The text that a list of codes or characters spells, or `None` while some of it is unbound.
    ///
    /// Unless `strict`, a string and the other kind of list will do as well as `form`.
    pub(super) fn spelled_text(
        &self,
        list: Cell,
        form: TextForm,
        strict: bool,
    ) -> Result<Option<String>, Error> {
        let (elements, tail) = self.heap.list_parts(list);
        if let (Some(bytes), false) = (self.heap.string_bytes(tail), strict)
            && elements.is_empty()
        {
            return Ok(Some(text::joined(&[&text::shared_bytes(bytes)])));
        }
        if tail != Cell::NIL && !tail.is_var() {
            return Err(Fault::Type("list", list).into());
        }
        let form = match elements.first().map(|first| first.tag()) {
            Some(Tag::Int) if !strict => TextForm::Codes,
            Some(Tag::Atom) if !strict => TextForm::Chars,
            _ => form,
        };
        let mut text = String::with_capacity(elements.len());
        let mut complete = tail == Cell::NIL;
        for element in paced(elements) {
            match form {
                _ if element.is_var() => complete = false,
                TextForm::Codes => text.push(self.code_argument(element)?),
                _ => text.push(self.character_argument(element)?),
            }
        }
        Ok(complete.then_some(text))
    }

    pub(super) fn character_argument(&self, cell: Cell) -> Result<char, Error> {
        cell.as_atom().and_then(Atom::as_char).ok_or_else(|| expected("character", cell))
    }

    pub(super) fn code_argument(&self, cell: Cell) -> Result<char, Error> {
        self.big_integer_argument(cell)?;
        let code = cell.as_int().and_then(|code| u32::try_from(code).ok());
        Ok(code.and_then(char::from_u32).ok_or(Fault::Representation("character_code"))?)
    }

    /// Raises a resource error if a text of so many bytes would pass the stack limit.
    pub(super) fn reserve_text(&mut self, bytes: usize) -> Result<(), Error> {
        self.reserve(bytes / size_of::<Cell>() + 2)
    }

    pub(super) fn text_term(&mut self, text: &str, form: TextForm) -> Result<Cell, Error> {
        match form {
            TextForm::Atom | TextForm::String => self.reserve_text(text.len())?,
            TextForm::Codes | TextForm::Chars => self.reserve(2 * text.len())?,
        }
        abandonable(|| match form {
            TextForm::Atom => self.temporary_atom(text).into(),
            TextForm::String => self.heap.string(text),
            _ => {
                let characters = text.chars().map(|character| character_term(character, form));
                self.heap.partial_list(characters, Cell::NIL)
            }
        })
    }

    pub(super) fn unify_text(&mut self, cell: Cell, text: &str, form: TextForm) -> Outcome {
        let term = self.text_term(text, form)?;
        Ok(self.unify(cell, term))
    }

    /// Like [`Machine::unify_text`], but outside the `iso` dialect the same text in another form matches.
    pub(super) fn match_text(&mut self, cell: Cell, text: &str, form: TextForm) -> Outcome {
        let is_empty_list = cell == Cell::NIL && matches!(form, TextForm::Codes | TextForm::Chars);
        if cell.is_atomic() && !is_empty_list && !self.is_iso() {
            return Ok(*self.atomic_text(cell)? == *text);
        }
        if cell.tag() == Tag::List
            && matches!(form, TextForm::Codes | TextForm::Chars)
            && let Ok(Some(spelled)) = self.spelled_text(cell, form, self.is_iso())
        {
            return Ok(spelled == text);
        }
        self.unify_text(cell, text, form)
    }

    /// The number that a text spells with no layout in it, if any.
    pub(super) fn bare_number(&mut self, text: &str) -> Option<Cell> {
        let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
        digits
            .starts_with(|first: char| first.is_ascii_digit())
            .then(|| read_number(text, &mut self.heap).ok())?
    }
}

/// A code for [`TextForm::Codes`], and otherwise an atom.
pub(super) fn character_term(character: char, form: TextForm) -> Cell {
    if form == TextForm::Codes { Cell::int(character as i64) } else { Atom::from_char(character).into() }
}
