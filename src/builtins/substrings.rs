//! Parts of a text, by position or by content. Positions count characters.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::arguments::optional;
use super::builtins;
use super::text::{TextForm, character_term};
use crate::machine::{Machine, Outcome};
use crate::term::Cell;

builtins! {
    "sub_atom(+Atom:atomic, ?Before:int, ?Length:int, ?After:int, ?Part:atomic)", Pure, Nondet, part(TextForm::Atom),
        "Part is the Length characters of Atom that have Before characters before them and After after them.";
    "sub_string(+Text:atomic, ?Before:int, ?Length:int, ?After:int, ?Part:atomic)", Pure, Nondet,
        part(TextForm::String), "Like sub_atom/5, but Part is a string.";
    "string_code(+Position:int, +Text:ground, -Code:int)", Pure, Semidet, string_code,
        "The code of the character at Position in Text, counting from 1.";
}

/// A text with quick access by character position.
struct Indexed {
    text: Arc<str>,
    /// Where each character starts, and the end. Empty for ASCII, where positions are offsets.
    offsets: Vec<usize>,
}

impl Indexed {
    fn new(text: Arc<str>) -> Indexed {
        let starts = text.char_indices().map(|(offset, _)| offset);
        let offsets = if text.is_ascii() { Vec::new() } else { starts.chain([text.len()]).collect() };
        Indexed { text, offsets }
    }

    fn length(&self) -> usize {
        self.offsets.len().checked_sub(1).unwrap_or(self.text.len())
    }

    fn slice(&self, span: Range<usize>) -> &str {
        let offset = |position| self.offsets.get(position).copied().unwrap_or(position);
        &self.text[offset(span.start)..offset(span.end)]
    }
}

fn part(form: TextForm) -> impl Fn(&mut Machine, [Cell; 5]) -> Outcome {
    move |machine, [whole, before, length, after, part]| {
        let whole = Rc::new(Indexed::new(machine.text_for(whole, form)?));
        let wanted = optional(part, |part| machine.text_for(part, form))?;
        let count = |cell| optional(cell, |cell| machine.count_argument(cell));
        let known_length = wanted.as_ref().map(|wanted| wanted.chars().count()).or(count(length)?);
        let spans = spans(whole.length(), count(before)?, known_length, count(after)?);
        let (text, build_part) = (whole.clone(), wanted.is_none());
        let spans = spans
            .filter(move |span| wanted.as_ref().is_none_or(|wanted| text.slice(span.clone()) == &**wanted));
        machine.alternatives(
            [before, length, after, part],
            spans,
            move |machine, [before, length, after, part], span| {
                Ok(machine.unify_count(before, span.start)
                    && machine.unify_count(length, span.len())
                    && machine.unify_count(after, whole.length() - span.end)
                    && (!build_part || machine.unify_text(part, whole.slice(span), form)?))
            },
        )
    }
}

/// The spans within `0..total` that fit what is known, by start and then by end.
fn spans(
    total: usize,
    before: Option<usize>,
    length: Option<usize>,
    after: Option<usize>,
) -> impl Iterator<Item = Range<usize>> {
    let latest_start = total.checked_sub(length.unwrap_or(0) + after.unwrap_or(0));
    let starts = match (latest_start, before) {
        (Some(latest), Some(before)) if before <= latest => before..before + 1,
        (Some(latest), None) if length.is_some() && after.is_some() => latest..latest + 1,
        (Some(latest), None) => 0..latest + 1,
        _ => 0..0,
    };
    starts.flat_map(move |start| {
        let known_end = length.map(|length| start + length).or(after.map(|after| total - after));
        (known_end.unwrap_or(start)..=known_end.unwrap_or(total)).map(move |end| start..end)
    })
}

fn string_code(machine: &mut Machine, [position, text, code]: [Cell; 3]) -> Outcome {
    let index = machine.count_argument(position)?.checked_sub(1);
    let text = machine.any_text(text)?;
    let character = index.and_then(|index| text.chars().nth(index));
    Ok(character.is_some_and(|character| machine.unify(code, character_term(character, TextForm::Codes))))
}
