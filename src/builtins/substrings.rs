//! Parts of a text, by position or by content. Positions count characters.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::arguments::optional;
use super::builtins;
use super::text::{TextForm, character_term};
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Error, Terms, paced, text};

builtins! {
    "sub_atom(+Atom:atomic, ?Before:int, ?Length:int, ?After:int, ?Part:atomic)", Pure, Nondet, part(TextForm::Atom),
        "Part is the Length characters of Atom that have Before characters before them and After after them.";
    "sub_string(+Text:atomic, ?Before:int, ?Length:int, ?After:int, ?Part:atomic)", Pure, Nondet,
        part(TextForm::String), "Like sub_atom/5, but Part is a string.";
    "string_code(+Position:int, +Text:ground, -Code:int)", Pure, Semidet, string_code,
        "The code of the character at Position in Text, counting from 1.";
}

/// The index of a shorter text is not worth keeping.
const LONG_TEXT_BYTES: usize = 64;

/// A text with quick access by character position.
struct Indexed {
    text: Arc<str>,
    /// Where each character starts, and the end. Empty for ASCII, where positions are offsets.
    offsets: Vec<usize>,
    /// The characters that come before `text` and are left out.
    skipped: usize,
}

/// The long text that was looked into last, so that a loop over its characters indexes it once.
#[derive(Default)]
struct LastIndexed(Option<Rc<Indexed>>);

/// What a call says of the part, in characters.
#[derive(Clone, Copy)]
struct Extent {
    before: Option<usize>,
    length: Option<usize>,
    after: Option<usize>,
}

fn part(form: TextForm) -> impl Fn(&mut Machine, [Cell; 5]) -> Outcome {
    move |machine, [whole, before, length, after, part]| {
        if !whole.is_atomic() || whole.as_atom().is_none() && machine.is_iso() {
            machine.text_for(whole, form)?;
        }
        let wanted = optional(part, |part| machine.text_for(part, form))?;
        let count = |cell| optional(cell, |cell| machine.count_argument(cell));
        let known_length = wanted.as_ref().map(|wanted| text::character_count(wanted)).or(count(length)?);
        let extent = Extent { before: count(before)?, length: known_length, after: count(after)? };
        // Of an ASCII string, only as much is copied as can be in the part.
        let (text, total) = match machine.heap.ascii_string(whole) {
            Some(bytes) => {
                let window = extent.window(bytes.len());
                let text = text::shared_bytes(&bytes[window.clone()]);
                (Rc::new(Indexed { text, offsets: Vec::new(), skipped: window.start }), bytes.len())
            }
            None => {
                let text = indexed(machine, whole)?;
                (text.clone(), text.length())
            }
        };
        let build_part = wanted.is_none();
        let spans = matching_spans(text.clone(), total, extent, wanted);
        machine.alternatives(
            [before, length, after, part],
            spans,
            move |machine, [before, length, after, part], span| {
                Ok(machine.unify_count(before, span.start)
                    && machine.unify_count(length, span.len())
                    && machine.unify_count(after, total - span.end)
                    && (!build_part || machine.unify_text(part, text.slice(span), form)?))
            },
        )
    }
}

fn string_code(machine: &mut Machine, [position, text, code]: [Cell; 3]) -> Outcome {
    let index = machine.count_argument(position)?.wrapping_sub(1);
    let character = if let Some(bytes) = machine.heap.ascii_string(text) {
        bytes.get(index).copied().map(char::from)
    } else if text.is_atomic() && text != Cell::NIL {
        let text = indexed(machine, text)?;
        (index < text.length()).then(|| text.slice(index..index + 1).chars().next()).flatten()
    } else {
        text::pieces(&machine.any_text(text)?).flat_map(str::chars).nth(index)
    };
    Ok(character.is_some_and(|character| machine.unify(code, character_term(character, TextForm::Codes))))
}

fn indexed(machine: &mut Machine, atomic: Cell) -> Result<Rc<Indexed>, Error> {
    let last = machine.state::<LastIndexed>().0.clone();
    // A string has no identity, but comparing it is far quicker than indexing it.
    let bytes = machine.heap.string_bytes(atomic);
    if let Some(last) = last.as_ref().filter(|last| bytes == Some(last.text.as_bytes())) {
        return Ok(last.clone());
    }
    let text = machine.atomic_text(atomic)?;
    if let Some(last) = last.filter(|last| Arc::ptr_eq(&last.text, &text)) {
        return Ok(last);
    }
    let indexed = Rc::new(Indexed::new(text));
    if indexed.text.len() >= LONG_TEXT_BYTES {
        machine.state::<LastIndexed>().0 = Some(indexed.clone());
    }
    Ok(indexed)
}

/// The spans that fit the extent, and that spell `wanted` if it is given.
fn matching_spans(
    text: Rc<Indexed>,
    total: usize,
    extent: Extent,
    wanted: Option<Arc<str>>,
) -> impl Iterator<Item = Range<usize>> {
    let mut starts = extent.starts(total);
    let next_start = move || {
        let Some(wanted) = &wanted else { return starts.next() };
        let last = starts.clone().next_back()?;
        let found = text.find(wanted, starts.start..last + extent.length?)?;
        starts.start = found + 1;
        Some(found)
    };
    std::iter::from_fn(next_start).flat_map(move |start| {
        let known_end =
            extent.length.map(|length| start + length).or(extent.after.map(|after| total - after));
        (known_end.unwrap_or(start)..=known_end.unwrap_or(total)).map(move |end| start..end)
    })
}

impl Extent {
    /// Where the part can start in a text of `total` characters.
    fn starts(self, total: usize) -> Range<usize> {
        let latest = total.checked_sub(self.length.unwrap_or(0) + self.after.unwrap_or(0));
        match (latest, self.before) {
            (Some(latest), Some(before)) if before <= latest => before..before + 1,
            (Some(latest), None) if self.length.is_some() && self.after.is_some() => latest..latest + 1,
            (Some(latest), None) => 0..latest + 1,
            _ => 0..0,
        }
    }

    /// The stretch of such a text that the part must lie in.
    fn window(self, total: usize) -> Range<usize> {
        let starts = self.starts(total);
        match (starts.clone().next_back(), self.length) {
            (Some(last), Some(length)) => starts.start..last + length,
            (Some(_), None) => starts.start..total - self.after.unwrap_or(0),
            (None, _) => 0..0,
        }
    }
}

impl Indexed {
    fn new(text: Arc<str>) -> Indexed {
        let starts = paced(text.char_indices()).map(|(offset, _)| offset);
        let offsets = if text::pieces(&text).all(str::is_ascii) {
            Vec::new()
        } else {
            starts.chain([text.len()]).collect()
        };
        Indexed { text: text.clone(), offsets, skipped: 0 }
    }

    fn length(&self) -> usize {
        self.offsets.len().checked_sub(1).unwrap_or(self.text.len())
    }

    fn offset(&self, position: usize) -> usize {
        self.offsets.get(position).copied().unwrap_or(position - self.skipped)
    }

    fn slice(&self, span: Range<usize>) -> &str {
        &self.text[self.offset(span.start)..self.offset(span.end)]
    }

    /// The position at which `wanted` first occurs within a span.
    fn find(&self, wanted: &str, span: Range<usize>) -> Option<usize> {
        let offset = self.offset(span.start) + text::find(self.slice(span), wanted)?;
        Some(self.offsets.binary_search(&offset).unwrap_or(offset + self.skipped))
    }
}
