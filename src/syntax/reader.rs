//! Reading clauses from a text, one at a time.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::error::{Flaw, describe_illegal};
use super::lexer::{self, Lexeme, Rule};
use super::parser::{self, Kind, Token};
use super::{Dialect, Position, Quotes, Syntax, SyntaxError, fallback, literal};
use crate::term::{Atom, Cell, Heap};

/// A place in a text from which clauses are read.
pub struct Reader<'a> {
    text: &'a str,
    position: Position,
}

#[derive(Debug)]
pub struct ReadTerm {
    pub term: Cell,
    /// The named variables, in order of first occurrence.
    pub variables: Vec<Variable>,
    /// Where the first token starts.
    pub position: Position,
}

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Atom,
    pub cell: Cell,
    pub occurrences: usize,
}

impl ReadTerm {
    /// The variables that occur once, and whose names do not say so with a leading underscore.
    pub fn singletons(&self) -> impl Iterator<Item = &Variable> {
        self.variables.iter().filter(|found| found.occurrences == 1 && !found.name.text().starts_with('_'))
    }
}

impl<'a> Reader<'a> {
    pub fn new(text: &'a str) -> Reader<'a> {
        Reader::at(text, Position::START)
    }

    /// Goes on from a [`position`](Reader::position) in the same text.
    pub fn at(text: &'a str, position: Position) -> Reader<'a> {
        Reader { text, position }
    }

    /// Just after the last clause read.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The next clause, or `None` if only layout is left. An error skips the clause that it is in.
    pub fn read(&mut self, syntax: &Syntax, heap: &mut Heap) -> Result<Option<ReadTerm>, SyntaxError> {
        self.read_clause(syntax, heap, true)
    }

    fn read_clause(
        &mut self,
        syntax: &Syntax,
        heap: &mut Heap,
        needs_full_stop: bool,
    ) -> Result<Option<ReadTerm>, SyntaxError> {
        let (start, text) = (self.position, &self.text[self.position.offset..]);
        let top = heap.top();
        let mut clause = Tokenizer::new(syntax, heap);
        let full_stop = lexer::scan(text, syntax.dialect, |lexeme| clause.accept(lexeme));
        let mut length = full_stop.unwrap_or(text.len());
        if full_stop.is_none() && clause.tokens.is_empty() && clause.flaw.is_none() {
            self.position = start.after(text);
            return Ok(None);
        }
        let result = match clause.parse(full_stop, needs_full_stop) {
            Ok(term) => {
                let position = start.after(&text[..clause.tokens[0].start()]);
                Ok(Some(ReadTerm { term, variables: clause.variables.into_values().collect(), position }))
            }
            Err(mut flaw) => {
                // A forgotten quote swallows the clauses after it. Give them back.
                if let Some(quote) = clause.open_quote.filter(|&quote| quote <= flaw.offset) {
                    flaw = Flaw::new("this quote is not closed", quote);
                    length = quote + end_after_open_quote(&text[quote..]);
                }
                heap.truncate(top);
                let position = start.after(&text[..flaw.offset]);
                Err(SyntaxError { message: flaw.message, position, incomplete: full_stop.is_none() })
            }
        };
        self.position = start.after(&text[..length]);
        result
    }
}

/// Reads a text that holds one term, with or without a full stop.
pub fn read_one(text: &str, syntax: &Syntax, heap: &mut Heap) -> Result<ReadTerm, SyntaxError> {
    let mut reader = Reader::new(text);
    let read = reader.read_clause(syntax, heap, false)?;
    let position = reader.position;
    let error = |message: &str, incomplete| SyntaxError { message: message.into(), position, incomplete };
    match (read, reader.read(syntax, heap)) {
        (Some(read), Ok(None)) => Ok(read),
        (Some(_), _) => Err(error("unexpected text after the full stop", false)),
        (None, _) => Err(error("expected a term", true)),
    }
}

/// Reads a text that is a number, with layout and a sign allowed before it and nothing after.
pub fn read_number(text: &str, heap: &mut Heap) -> Result<Cell, SyntaxError> {
    Dialect::Default.read_number(text, heap)
}

impl Dialect {
    /// [`read_number`], with this dialect's spellings.
    pub fn read_number(self, text: &str, heap: &mut Heap) -> Result<Cell, SyntaxError> {
        // Nearly all are plain integers, which every dialect spells alike.
        if let Ok(value) = text.parse() {
            return Ok(heap.integer(value));
        }
        let strict = self == Dialect::Iso;
        let mut lexemes = Vec::new();
        lexer::scan(text, self, |lexeme| lexemes.extend((lexemes.len() < 3).then_some(lexeme)));
        let parts = match lexemes[..] {
            [digits] => Some(("+", digits)),
            [sign, digits] if strict || sign.end() == digits.start => Some((sign.text, digits)),
            _ => None,
        };
        let value = parts
            .filter(|(sign, digits)| {
                matches!(*sign, "+" | "-") && digits.end() == text.len() && starts_with_digit(digits.text)
            })
            .and_then(|(sign, digits)| {
                let value = literal::number(digits.text, strict, heap).ok()?;
                Some(if sign == "-" { literal::negated(value, heap) } else { value })
            });
        value.ok_or_else(|| SyntaxError {
            message: "illegal_number".into(),
            position: Position::START,
            incomplete: false,
        })
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|first: char| first.is_ascii_digit())
}

/// Where a clause ends whose quote is never closed: at the first line that ends in a full stop.
fn end_after_open_quote(text: &str) -> usize {
    let mut length = 0;
    for line in text.split_inclusive('\n') {
        length += line.len();
        let code = line.split_once('%').map_or(line, |(code, _)| code);
        if [line, code].iter().any(|part| part.trim_end().ends_with('.')) {
            break;
        }
    }
    length
}

/// Turns the lexemes of one clause into tokens, building their values on the heap.
struct Tokenizer<'a> {
    syntax: &'a Syntax,
    heap: &'a mut Heap,
    tokens: Vec<Token>,
    variables: IndexMap<Atom, Variable, FxBuildHasher>,
    /// Where the last lexeme ended.
    end: usize,
    /// The first lexeme that is no token.
    flaw: Option<Flaw>,
    /// The first quote that is not closed on its own line, and probably should have been.
    open_quote: Option<usize>,
}

impl<'a> Tokenizer<'a> {
    fn new(syntax: &'a Syntax, heap: &'a mut Heap) -> Tokenizer<'a> {
        let tokens = Vec::with_capacity(32);
        Tokenizer {
            syntax,
            heap,
            tokens,
            variables: IndexMap::default(),
            end: 0,
            flaw: None,
            open_quote: None,
        }
    }

    fn accept(&mut self, lexeme: Lexeme<'_>) {
        let is_quoted = lexeme.text.starts_with(['\'', '"', '`']);
        if is_quoted && self.open_quote.is_none() && leaves_quote_open(lexeme) {
            self.open_quote = Some(lexeme.start);
        }
        if self.syntax.converts_characters && !is_quoted && !lexeme.text.starts_with("0'") {
            let convert = |character| self.syntax.conversions.get(&character).copied().unwrap_or(character);
            let converted: String = lexeme.text.chars().map(convert).collect();
            if converted != lexeme.text {
                lexer::scan(&converted, self.syntax.dialect, |part| {
                    self.push(Lexeme { start: lexeme.start, ..part });
                });
                self.end = lexeme.end();
                return;
            }
        }
        self.push(lexeme);
        self.end = lexeme.end();
    }

    fn push(&mut self, lexeme: Lexeme<'_>) {
        match self.classify(lexeme) {
            Ok((kind, value)) => {
                self.tokens.push(Token::new(kind, value, lexeme.start, lexeme.start > self.end));
            }
            Err(message) => {
                self.flaw.get_or_insert(Flaw::new(message, lexeme.start));
            }
        }
    }

    fn classify(&mut self, lexeme: Lexeme<'_>) -> Result<(Kind, Cell), String> {
        let Lexeme { rule, text, start } = lexeme;
        if start > Token::MAX_START {
            return Err("a clause cannot be longer than 4 GiB".into());
        }
        Ok(match rule {
            Rule::punctuation => (Kind::Punctuation(text.as_bytes()[0]), Cell::NIL),
            _ if lexeme.is_variable() => (Kind::Variable, self.variable(text)),
            Rule::word if self.syntax.dialect == Dialect::Bim && text == "nil" => (Kind::Name, Cell::NIL),
            Rule::word | Rule::accented_word | Rule::symbol => (Kind::Name, Atom::new(text).into()),
            Rule::quoted => self.quoted(text)?,
            Rule::unclosed_braces => return Err("this comment is not closed".into()),
            Rule::unclosed if text.starts_with('/') => return Err("this comment is not closed".into()),
            Rule::unclosed => return Err("this quote is not closed".into()),
            Rule::illegal => return Err(text.chars().map(describe_illegal).collect()),
            _ => (Kind::Number, literal::number(text, self.syntax.is_strict(), self.heap)?),
        })
    }

    fn variable(&mut self, name: &str) -> Cell {
        if name == "_" {
            return self.heap.variable();
        }
        let name = Atom::new(name);
        let fresh = || Variable { name, cell: self.heap.variable(), occurrences: 0 };
        let variable = self.variables.entry(name).or_insert_with(fresh);
        variable.occurrences += 1;
        variable.cell
    }

    fn quoted(&mut self, token: &str) -> Result<(Kind, Cell), String> {
        let text = literal::unquote(token, self.syntax.is_strict())?;
        let meaning = match token.as_bytes()[0] {
            b'\'' => return Ok((Kind::QuotedName, Atom::new(&text).into())),
            b'"' => self.syntax.double_quotes,
            _ if self.syntax.is_strict() => return Err("back quotes have no meaning in ISO Prolog".into()),
            _ => self.syntax.back_quotes,
        };
        let characters = text.chars();
        let value = match meaning {
            Quotes::String => self.heap.string(&text),
            Quotes::Atom => Atom::new(&text).into(),
            Quotes::Chars => {
                self.heap.partial_list(characters.map(|one| Atom::from_char(one).into()), Cell::NIL)
            }
            Quotes::Codes => {
                self.heap.partial_list(characters.map(|one| Cell::int(u32::from(one).into())), Cell::NIL)
            }
        };
        Ok((Kind::Text, value))
    }

    fn parse(&mut self, full_stop: Option<usize>, needs_full_stop: bool) -> Result<Cell, Flaw> {
        if let Some(flaw) = self.flaw.take() {
            return Err(flaw);
        }
        let end = match full_stop {
            Some(length) => length - 1,
            None if needs_full_stop => return Err(Flaw::new("the text ends before a full stop", self.end)),
            None => self.end,
        };
        self.tokens.push(Token::new(Kind::End, Cell::NIL, end, true));
        parser::parse(&self.tokens, self.syntax, self.heap)
            .or_else(|flaw| fallback::parse(&self.tokens, self.syntax, self.heap, flaw))
    }
}

fn leaves_quote_open(quoted: Lexeme<'_>) -> bool {
    let is_continued = |line: &str| line.ends_with('\\') || line.ends_with("\\c");
    quoted.rule == Rule::unclosed || quoted.text.split_once('\n').is_some_and(|(line, _)| !is_continued(line))
}
