//! Converting between atoms, strings, numbers and lists of characters.

use super::arguments::{expected, optional};
use super::builtins;
use super::text::TextForm::{self, Atom, Chars, Codes};
use super::text::character_term;
use crate::arithmetic::Number;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Fault, Tag, Terms, aside, text};

builtins! {
    "atom_chars(?Atom:atomic, ?Chars:ground)", Pure, Semidet, atom_spelling(Chars), "The characters of Atom.";
    "atom_codes(?Atom:atomic, ?Codes:ground)", Pure, Semidet, atom_spelling(Codes), "The character codes of Atom.";
    "char_code(?Char:atom, ?Code:int)", Pure, Semidet, char_code, "Code is the Unicode number of Char.";
    "number_chars(?Number:number, ?Chars:ground)", Pure, Semidet, number_spelling(Chars),
        "The characters of Number. Raises a syntax error if they spell none.";
    "number_codes(?Number:number, ?Codes:ground)", Pure, Semidet, number_spelling(Codes),
        "The character codes of Number. Raises a syntax error if they spell none.";
    "atom_number(?Atom:atomic, ?Number:number)", Pure, Semidet, atom_number,
        "Atom spells Number. Fails if it spells none.";
    "number_string(?Number:number, ?String:ground)", Pure, Semidet, number_string,
        "String spells Number, with white space around it allowed. Fails if it spells none.";
    "name(?Atomic:atomic, ?Codes:ground)", Pure, Semidet, name,
        "The character codes of Atomic, which is a number if they spell one.";
    "atom_string(?Atom:ground, ?String:ground)", Pure, Semidet, convert(Atom, TextForm::String),
        "The same text as an atom and as a string.";
    "string_chars(?String:ground, ?Chars:ground)", Pure, Semidet, convert(TextForm::String, Chars),
        "The characters of String.";
    "string_codes(?String:ground, ?Codes:ground)", Pure, Semidet, convert(TextForm::String, Codes),
        "The character codes of String.";
    "text_to_string(+Text:ground, -String:ground)", Pure, Semidet, map_text(TextForm::String, str::to_owned),
        "The text of an atom, a string or a list of codes or characters, as a string.";
    "upcase_atom(+Text:ground, -Upper:atomic)", Pure, Semidet, map_text(Atom, str::to_uppercase),
        "Text in upper case, as an atom.";
    "downcase_atom(+Text:ground, -Lower:atomic)", Pure, Semidet, map_text(Atom, str::to_lowercase),
        "Text in lower case, as an atom.";
    "string_upper(+Text:ground, -Upper:atomic)", Pure, Semidet, map_text(TextForm::String, str::to_uppercase),
        "Text in upper case, as a string.";
    "string_lower(+Text:ground, -Lower:atomic)", Pure, Semidet, map_text(TextForm::String, str::to_lowercase),
        "Text in lower case, as a string.";
    "atom_length(+Atom:ground, -Length:int)", Pure, Semidet, atom_length, "The number of characters in Atom.";
    "string_length(+Text:ground, -Length:int)", Pure, Semidet, string_length, "The number of characters in Text.";
}

fn atom_spelling(form: TextForm) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [atom, list]| {
        if atom.is_var() {
            let text = machine.spelled_text(list, form, machine.is_iso())?.ok_or(Fault::Instantiation)?;
            return machine.unify_text(atom, &text, Atom);
        }
        let text = machine.atom_text(atom)?;
        if machine.is_iso() {
            machine.spelled_text(list, form, true)?;
        }
        machine.match_text(list, &text, form)
    }
}

fn char_code(machine: &mut Machine, [character, code]: [Cell; 2]) -> Outcome {
    let known = optional(character, |cell| machine.character_argument(cell))?;
    match (known, optional(code, |cell| machine.code_argument(cell))?) {
        (Some(known), _) => Ok(machine.unify(code, character_term(known, Codes))),
        (_, Some(known)) => Ok(machine.unify(character, character_term(known, Chars))),
        _ => Err(Fault::Instantiation.into()),
    }
}

fn number_spelling(form: TextForm) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [number, list]| {
        if !number.is_var() && Number::from_term(&machine.heap, number).is_none() {
            return Err(Fault::Type("number", number).into());
        }
        match machine.spelled_text(list, form, machine.is_iso())? {
            Some(text) => {
                let value = machine.syntax.dialect.read_number(&text, &mut machine.heap)?;
                Ok(machine.unify(number, value))
            }
            None => unify_number_text(machine, number, list, form),
        }
    }
}

fn atom_number(machine: &mut Machine, [atom, number]: [Cell; 2]) -> Outcome {
    if atom.is_var() {
        return unify_number_text(machine, number, atom, Atom);
    }
    if atom.is_compound() || Number::from_term(&machine.heap, atom).is_some() {
        return Err(Fault::Type("atom", atom).into());
    }
    let text = machine.atomic_text(atom)?;
    Ok(machine.bare_number(&text).is_some_and(|value| machine.unify(number, value)))
}

fn number_string(machine: &mut Machine, [number, string]: [Cell; 2]) -> Outcome {
    if string.is_var() {
        return unify_number_text(machine, number, string, TextForm::String);
    }
    let text = machine.any_text(string)?;
    Ok(machine.bare_number(text.trim()).is_some_and(|value| machine.unify(number, value)))
}

fn unify_number_text(machine: &mut Machine, number: Cell, target: Cell, form: TextForm) -> Outcome {
    Number::from_term(&machine.heap, number).ok_or_else(|| expected("number", number))?;
    let text = machine.atomic_text(number)?;
    machine.unify_text(target, &text, form)
}

fn name(machine: &mut Machine, [atomic, codes]: [Cell; 2]) -> Outcome {
    if !atomic.is_var() {
        let text = machine.atomic_text(atomic)?;
        return machine.match_text(codes, &text, Codes);
    }
    let text = machine.spelled_text(codes, Codes, false)?.ok_or(Fault::Instantiation)?;
    match machine.bare_number(&text) {
        Some(number) => Ok(machine.unify(atomic, number)),
        None => machine.unify_text(atomic, &text, Atom),
    }
}

/// Relates two forms of one text. Whichever is given may be in any form.
fn convert(left_form: TextForm, right_form: TextForm) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [left, right]| {
        let (source, target, form) =
            if left.is_var() { (right, left, left_form) } else { (left, right, right_form) };
        let text = machine.any_text(source)?;
        machine.match_text(target, &text, form)
    }
}

fn map_text(form: TextForm, change: fn(&str) -> String) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [source, target]| {
        let text = machine.any_text(source)?;
        let text = aside(text.len() > text::PIECE_BYTES, move || change(&text));
        machine.match_text(target, &text, form)
    }
}

fn atom_length(machine: &mut Machine, [atom, length]: [Cell; 2]) -> Outcome {
    let text = if atom.tag() == Tag::List && !machine.is_iso() {
        machine.any_text(atom)
    } else {
        machine.atom_text(atom)
    };
    unify_length(machine, text::character_count(&text?), length)
}

fn string_length(machine: &mut Machine, [string, length]: [Cell; 2]) -> Outcome {
    let count = match machine.heap.ascii_string(string) {
        Some(characters) => characters.len(),
        None => text::character_count(&machine.any_text(string)?),
    };
    unify_length(machine, count, length)
}

fn unify_length(machine: &mut Machine, count: usize, length: Cell) -> Outcome {
    optional(length, |length| machine.count_argument(length))?;
    Ok(machine.unify_count(length, count))
}
