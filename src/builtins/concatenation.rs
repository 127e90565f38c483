//! Joining texts and splitting them.

use std::sync::Arc;

use super::arguments::{expected, optional};
use super::builtins;
use super::text::TextForm;
use crate::machine::{Machine, Outcome};
use crate::term::text::{self, pacing};
use crate::term::{Cell, Error, Fault, Terms, paced};

builtins! {
    "atom_concat(?Start:atomic, ?End:atomic, ?Whole:atomic)", Pure, Nondet, concatenate(TextForm::Atom),
        "Whole is Start followed by End. Enumerates the ways to split Whole.";
    "string_concat(?Start:atomic, ?End:atomic, ?Whole:atomic)", Pure, Nondet, concatenate(TextForm::String),
        "Like atom_concat/3, but makes strings.";
    "atomic_list_concat(+Parts:ground, -Atom:atom)", Pure, Semidet, join_plain(TextForm::Atom),
        "Joins atoms, numbers and strings into an atom.";
    "atomic_list_concat(?Parts:ground, +Separator:atomic, ?Atom:atomic)", Pure, Semidet, atomic_list_concat,
        "Joins Parts with Separator between them, or splits Atom at each Separator.";
    "atomics_to_string(+Parts:ground, -String:string)", Pure, Semidet, join_plain(TextForm::String),
        "Joins atoms, numbers and strings into a string.";
    "split_string(+Text:ground, +Separators:ground, +Padding:ground, -Parts:ground)", Pure, Semidet, split_string,
        "Splits Text at each character of Separators, and strips characters of Padding from each part.";
}

fn concatenate(form: TextForm) -> impl Fn(&mut Machine, [Cell; 3]) -> Outcome {
    move |machine, [start, end, whole]| {
        let text = |cell| optional(cell, |cell| machine.text_for(cell, form));
        match (text(start)?, text(end)?, text(whole)?) {
            (Some(start), Some(end), _) => {
                machine.reserve_text(start.len() + end.len())?;
                machine.match_text(whole, &text::joined(&[&start, &end]), form)
            }
            (_, _, None) => Err(Fault::Instantiation.into()),
            (Some(start), _, Some(whole)) => {
                whole.strip_prefix(&*start).map_or(Ok(false), |rest| machine.unify_text(end, rest, form))
            }
            (_, Some(end), Some(whole)) => {
                whole.strip_suffix(&*end).map_or(Ok(false), |rest| machine.unify_text(start, rest, form))
            }
            (None, None, Some(whole)) => each_split(machine, [start, end], whole, form),
        }
    }
}

fn each_split(machine: &mut Machine, parts: [Cell; 2], whole: Arc<str>, form: TextForm) -> Outcome {
    let text = whole.clone();
    let places = (0..=whole.len()).filter(move |&place| text.is_char_boundary(place));
    machine.alternatives(parts, places, move |machine, [start, end], place| {
        Ok(machine.unify_text(start, &whole[..place], form)?
            && machine.unify_text(end, &whole[place..], form)?)
    })
}

fn join_plain(form: TextForm) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [parts, whole]| {
        let text = join(machine, parts, "")?;
        machine.unify_text(whole, &text, form)
    }
}

fn atomic_list_concat(machine: &mut Machine, [parts, separator, whole]: [Cell; 3]) -> Outcome {
    let separator_text = machine.atomic_text(separator)?;
    let (elements, tail) = machine.heap.list_parts(parts);
    if whole.is_var() || !tail.is_var() && !elements.iter().any(|element| element.is_var()) {
        let text = join(machine, parts, &separator_text)?;
        return machine.match_text(whole, &text, TextForm::Atom);
    }
    if separator_text.is_empty() {
        return Err(Fault::Domain("non_empty_atom", separator).into());
    }
    let text = machine.atomic_text(whole)?;
    let mut rest = Some(&*text);
    let pieces = std::iter::from_fn(|| {
        let text = rest.take()?;
        let end = text::find(text, &separator_text);
        rest = end.map(|end| &text[end + separator_text.len()..]);
        Some(&text[..end.unwrap_or(text.len())])
    });
    unify_pieces(machine, parts, pieces, TextForm::Atom)
}

fn join(machine: &mut Machine, parts: Cell, separator: &str) -> Result<String, Error> {
    let mut text = String::new();
    for (index, part) in paced(machine.list_argument(parts)?).enumerate() {
        if part.is_compound() {
            return Err(expected("text", part));
        }
        if index > 0 {
            text::push(&mut text, separator);
        }
        text::push(&mut text, &machine.atomic_text(part)?);
        machine.reserve_text(text.len())?;
    }
    Ok(text)
}

fn split_string(machine: &mut Machine, [text, separators, padding, parts]: [Cell; 4]) -> Outcome {
    let (text, separators, padding) =
        (machine.any_text(text)?, machine.any_text(separators)?, machine.any_text(padding)?);
    let is_padding = |character| padding.contains(character);
    let is_separator = |character| separators.contains(character);
    // Padding is skipped before the next separator is sought, so a separator that is also padding
    // counts once however often it is repeated.
    let mut rest = Some(text.trim_end_matches(pacing(is_padding)));
    let pieces = std::iter::from_fn(|| {
        let text = rest.take()?.trim_start_matches(pacing(is_padding));
        let split = text.split_once(pacing(is_separator));
        rest = split.map(|(_, rest)| rest);
        Some(split.map_or(text, |(piece, _)| piece).trim_end_matches(pacing(is_padding)))
    });
    unify_pieces(machine, parts, pieces, TextForm::String)
}

fn unify_pieces<'a>(
    machine: &mut Machine,
    list: Cell,
    pieces: impl Iterator<Item = &'a str>,
    form: TextForm,
) -> Outcome {
    let pieces = paced(pieces).map(|piece| machine.text_term(piece, form));
    let pieces = pieces.collect::<Result<Vec<_>, _>>()?;
    machine.unify_list(list, &pieces, Cell::NIL)
}
