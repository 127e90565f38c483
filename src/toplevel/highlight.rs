//! Colour for the line being edited.

use std::fmt::Write;

use colored::{ColoredString, Colorize};

use crate::syntax::{Dialect, Lexeme, Rule};

/// Colours the tokens of `text`, and marks the bracket at the cursor together with its partner.
pub fn highlight(text: &str, dialect: Dialect, cursor: Option<usize>) -> String {
    let lexemes = dialect.lexemes(text);
    let pair = cursor.and_then(|cursor| bracket_pair(&lexemes, cursor));
    let mut coloured = String::new();
    let mut end = 0;
    for lexeme in &lexemes {
        let is_marked = pair.is_some_and(|pair| pair.contains(&lexeme.start));
        let token = if is_marked { lexeme.text.bold().reversed() } else { paint(lexeme) };
        write!(coloured, "{}{token}", layout(&text[end..lexeme.start])).expect("a string takes any text");
        end = lexeme.end();
    }
    format!("{coloured}{}", layout(&text[end..]))
}

fn paint(lexeme @ &Lexeme { rule, text, .. }: &Lexeme) -> ColoredString {
    match rule {
        _ if lexeme.is_variable() => text.yellow(),
        Rule::quoted | Rule::unclosed => text.green(),
        Rule::illegal => text.red().reversed(),
        _ if text.starts_with(|first: char| first.is_ascii_digit()) => text.magenta(),
        _ => text.normal(),
    }
}

fn layout(text: &str) -> ColoredString {
    if text.trim().is_empty() { text.normal() } else { text.dimmed() }
}

/// The offsets of the bracket under or before the cursor, and of its partner.
fn bracket_pair(lexemes: &[Lexeme], cursor: usize) -> Option<[usize; 2]> {
    let mut open = Vec::new();
    for lexeme in lexemes.iter().filter(|lexeme| lexeme.rule == Rule::punctuation) {
        if let Some(kind) = "([{".find(lexeme.text) {
            open.push((kind, lexeme.start));
        } else if let Some(kind) = ")]}".find(lexeme.text) {
            let (opened, start) = open.pop()?;
            if opened == kind && [start, lexeme.start, lexeme.end()].contains(&cursor) {
                return Some([start, lexeme.start]);
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_quotes_are_not_paired() {
        let text = "f(')', [0')])";
        assert_eq!(bracket_pair(&Dialect::Default.lexemes(text), text.len()), Some([1, 12]));
    }
}
