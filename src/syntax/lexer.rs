//! Cutting text into tokens, by the rules of `grammar.pest`.

use std::ops::{ControlFlow, Range};

use pest::Parser;
use pest_derive::Parser;

use super::{Dialect, plain};
use crate::term::{aside, checkpoint, paced, text};

#[derive(Parser)]
#[grammar = "../grammar.pest"]
struct Grammar;

/// Pest holds about 80 bytes for each token of a match, so a long clause is given to it in pieces.
const WINDOW_BYTES: usize = 1 << 16;

/// The text of one token.
#[derive(Clone, Copy)]
pub struct Lexeme<'a> {
    pub rule: Rule,
    pub text: &'a str,
    /// In bytes from the start of what was scanned.
    pub start: usize,
}

impl Lexeme<'_> {
    pub fn is_name(&self) -> bool {
        self.is_word() && !self.is_variable()
    }

    pub fn is_variable(&self) -> bool {
        self.is_word() && starts_as_variable(self.text)
    }

    fn is_word(&self) -> bool {
        matches!(self.rule, Rule::word | Rule::accented_word)
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

impl Dialect {
    /// The length of the first clause with its full stop, or `None` if the text ends before that.
    pub fn clause_length(self, text: &str) -> Option<usize> {
        scan(text, self, |_| {})
    }

    /// The tokens of every clause in `text`, without their full stops.
    pub fn lexemes(self, text: &str) -> Vec<Lexeme<'_>> {
        let (mut lexemes, mut base) = (Vec::new(), 0);
        while let Some(length) =
            scan(&text[base..], self, |lexeme| lexemes.push(Lexeme { start: base + lexeme.start, ..lexeme }))
        {
            base += length;
        }
        lexemes
    }
}

/// Hands over each token of the first clause but its full stop, and returns its length.
pub(super) fn scan<'a>(text: &'a str, dialect: Dialect, mut accept: impl FnMut(Lexeme<'a>)) -> Option<usize> {
    match plain::scan(text, dialect, &mut accept) {
        ControlFlow::Break(length) => Some(length),
        ControlFlow::Continue(from) => scan_from(text, from, dialect, accept),
    }
}

/// The same by the grammar alone, from a place between two tokens.
pub(super) fn scan_from<'a>(
    text: &'a str,
    mut from: usize,
    dialect: Dialect,
    mut accept: impl FnMut(Lexeme<'a>),
) -> Option<usize> {
    let entry = match dialect {
        Dialect::Default => Rule::clause,
        Dialect::Iso => Rule::iso_clause,
        Dialect::Bim => Rule::bim_clause,
    };
    let mut size = WINDOW_BYTES;
    loop {
        let to = window_end(text, from + size);
        let base = from;
        let is_long = to - base > text::PIECE_BYTES;
        let long = is_long
            .then(|| text::shared(&text[base..to]))
            .map(|window| aside(true, move || tokens(entry, &window).collect::<Vec<_>>()));
        let short = (!is_long).then(|| tokens(entry, &text[base..to]));
        let mut complete_to = to;
        for (rule, span) in short.into_iter().flatten().chain(long.into_iter().flatten()) {
            let lexeme =
                Lexeme { rule, text: &text[base + span.start..base + span.end], start: base + span.start };
            if lexeme.end() == to && to < text.len() {
                // This token may have been cut short, so the next window reads it again.
                complete_to = lexeme.start;
                break;
            }
            find_punctuation(text, from..lexeme.start, &mut accept);
            from = lexeme.end();
            match rule {
                Rule::end => return Some(from),
                Rule::comment | Rule::bim_comment => {}
                _ => accept(lexeme),
            }
        }
        find_punctuation(text, from..complete_to, &mut accept);
        from = complete_to;
        if to == text.len() {
            return None;
        }
        checkpoint();
        size = if from == base { 2 * size } else { WINDOW_BYTES };
    }
}

fn tokens(entry: Rule, window: &str) -> impl Iterator<Item = (Rule, Range<usize>)> {
    let clause = Grammar::parse(entry, window).ok().and_then(|mut pairs| pairs.next());
    let pairs = clause.expect("the entry rules match any text").into_inner();
    pairs.map(|pair| (pair.as_rule(), pair.as_span().start()..pair.as_span().end()))
}

/// Hands over the marks in a stretch between two tokens, where there are only marks and blanks.
fn find_punctuation<'a>(text: &'a str, gap: Range<usize>, accept: &mut impl FnMut(Lexeme<'a>)) {
    for start in gap.filter(|&at| text.as_bytes()[at] > b' ') {
        accept(Lexeme { rule: Rule::punctuation, text: &text[start..=start], start });
    }
}

pub(super) fn starts_as_variable(word: &str) -> bool {
    word.starts_with(|first: char| first == '_' || first.is_uppercase())
}

/// Whether all of `text` is one token of the given kind.
pub(super) fn is_token(rule: Rule, text: &str) -> bool {
    Grammar::parse(rule, text).is_ok_and(|pairs| pairs.as_str().len() == text.len())
}

/// The first place from `least` on where only quoted text or a comment can be cut in two.
fn window_end(text: &str, least: usize) -> usize {
    let rest = text.as_bytes().get(least..).unwrap_or_default();
    paced(rest).position(|byte| b",() \n".contains(byte)).map_or(text.len(), |at| least + at + 1)
}
