//! Building a term from the tokens of one clause, by operator precedence.
//!
//! The parser alternates between wanting an operand and having one. Whatever waits for the operand (an
//! operator, an open bracket) is a [`Frame`] on an explicit stack, so depth costs no native stack.

use smallvec::SmallVec;

use super::error::Flaw;
use super::{ARGUMENT_PRIORITY, Fixity, Operator, Syntax, TERM_PRIORITY, literal};
use crate::term::{Atom, Cell, Functor, Heap, Pace};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Kind {
    Name,
    QuotedName,
    Variable,
    Number,
    /// Text in double quotes or back quotes.
    Text,
    Punctuation(u8),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    kind: Kind,
    value: Cell,
    start: u32,
    pub follows_layout: bool,
}

impl Token {
    pub const MAX_START: usize = u32::MAX as usize;

    pub fn new(kind: Kind, value: Cell, start: usize, follows_layout: bool) -> Token {
        Token { kind, value, start: start as u32, follows_layout }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn name(self) -> Option<Atom> {
        self.value.as_atom().filter(|_| matches!(self.kind, Kind::Name | Kind::QuotedName))
    }

    pub fn renamed(self, name: Atom) -> Token {
        Token { value: name.into(), ..self }
    }

    pub fn is_one_of(self, marks: &[u8]) -> bool {
        matches!(self.kind, Kind::Punctuation(mark) if marks.contains(&mark))
    }

    /// Whether this is a bracket that touches the token before it, as in `f(`.
    pub fn opens_arguments(self) -> bool {
        self.kind == Kind::Punctuation(b'(') && !self.follows_layout
    }

    fn can_start_term(self) -> bool {
        !matches!(self.kind, Kind::End | Kind::Punctuation(b')' | b']' | b'}' | b',' | b'|'))
    }

    fn flaw(self, message: impl Into<String>) -> Flaw {
        Flaw::new(message, self.start())
    }

    fn describe(self) -> String {
        match (self.kind, self.name()) {
            (_, Some(name)) => format!("`{}`", super::quoted_atom(&name.text())),
            (Kind::Punctuation(mark), _) => format!("`{}`", char::from(mark)),
            (Kind::Variable, _) => "a variable".into(),
            (Kind::Number, _) => "a number".into(),
            (Kind::End, _) => "the end of the clause".into(),
            _ => "quoted text".into(),
        }
    }
}

/// The term that `tokens` spell. The last token, and no other, is [`Kind::End`].
pub(super) fn parse(tokens: &[Token], syntax: &Syntax, heap: &mut Heap) -> Result<Cell, Flaw> {
    let (frames, items) = (SmallVec::new(), SmallVec::new());
    Parser { tokens, next: 0, syntax, heap, context: Context::TERM, frames, items }.run()
}

/// What the term being read may contain.
#[derive(Clone, Copy)]
struct Context {
    priority: u16,
    /// A comma ends the term.
    is_argument: bool,
    /// A bar ends it too.
    is_element: bool,
}

impl Context {
    const TERM: Context = Context { priority: TERM_PRIORITY, is_argument: false, is_element: false };
}

/// Something that waits for a term. Its earlier parts are on the stack of items, from `base` up.
#[derive(Clone, Copy)]
struct Frame {
    waiting: Waiting,
    base: usize,
    /// What was allowed around it.
    outer: Context,
}

#[derive(Clone, Copy)]
enum Waiting {
    /// A prefix or infix operator, with its priority.
    Operator(Atom, u16),
    Arguments(Atom),
    Elements,
    Tail,
    Brackets,
    Braces,
}

#[derive(Clone, Copy)]
struct Operand {
    term: Cell,
    priority: u16,
}

impl From<Cell> for Operand {
    fn from(term: Cell) -> Operand {
        Operand { term, priority: 0 }
    }
}

/// What a step leaves the parser with: an operand, or `None` when it has opened a frame and wants one.
type Step = Result<Option<Operand>, Flaw>;

struct Parser<'a> {
    tokens: &'a [Token],
    next: usize,
    syntax: &'a Syntax,
    heap: &'a mut Heap,
    context: Context,
    frames: SmallVec<[Frame; 16]>,
    items: SmallVec<[Cell; 32]>,
}

impl Parser<'_> {
    fn run(&mut self) -> Result<Cell, Flaw> {
        let (mut current, mut pace) = (None, Pace::default());
        loop {
            pace.step();
            let Some(operand) = current else {
                current = self.start_term()?;
                continue;
            };
            current = if let Some((name, operator)) = self.operator_after(operand) {
                self.apply(name, operator, operand)
            } else if let Some(frame) = self.frames.pop() {
                self.resume(frame, operand.term)?
            } else if self.peek(0).kind == Kind::End {
                return Ok(operand.term);
            } else {
                return Err(self.unexpected(self.peek(0), "a full stop"));
            };
        }
    }

    fn peek(&self, ahead: usize) -> Token {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token {
        let token = self.peek(0);
        self.next += 1;
        token
    }

    fn skip(&mut self, mark: u8) -> bool {
        let found = self.peek(0).kind == Kind::Punctuation(mark);
        self.next += usize::from(found);
        found
    }

    fn start_term(&mut self) -> Step {
        let token = self.advance();
        if let Some(name) = token.name() {
            return self.start_with_name(name, token);
        }
        match token.kind {
            Kind::Punctuation(b'[') if self.skip(b']') => self.start_with_name(Atom::NIL, token),
            Kind::Punctuation(b'{') if self.skip(b'}') => self.start_with_name(Atom::CURLY, token),
            Kind::Punctuation(b'[') => self.open(Waiting::Elements, self.argument_context(true)),
            Kind::Punctuation(b'{') => self.open(Waiting::Braces, Context::TERM),
            Kind::Punctuation(b'(') => self.open(Waiting::Brackets, Context::TERM),
            Kind::Variable | Kind::Number | Kind::Text => Ok(Some(token.value.into())),
            _ => Err(token.flaw(format!("expected a term before {}", token.describe()))),
        }
    }

    fn start_with_name(&mut self, name: Atom, token: Token) -> Step {
        let (next, strict) = (self.peek(0), self.syntax.is_strict());
        if next.opens_arguments() {
            self.next += 1;
            return self.open(Waiting::Arguments(name), self.argument_context(false));
        }
        if is_negative_number(token, next) || strict && name == Atom::MINUS && next.kind == Kind::Number {
            self.next += 1;
            return Ok(Some(literal::negated(next.value, self.heap).into()));
        }
        if let Some(operator) = self.syntax.operators.get(name, Fixity::Prefix)
            && next.can_start_term()
            && (strict || !self.infix_follows())
        {
            if strict && operator.priority > self.context.priority {
                return Err(clash(token));
            }
            // Outside ISO, `X = \+ a` is read as it is meant.
            let limit = self.context.priority;
            let context = Context { priority: operator.right().min(limit), ..self.context };
            return self.open(Waiting::Operator(name, operator.priority.min(limit)), context);
        }
        if strict && self.syntax.operators.contains(name) && !self.stands_alone() {
            return Err(token.flaw(format!("{} is an operator, and needs brackets here", token.describe())));
        }
        Ok(Some(Cell::atom(name).into()))
    }

    /// After a prefix operator, whether the next token makes it an operand, as in `- = X`.
    fn infix_follows(&self) -> bool {
        let is = |name, fixity| self.syntax.operators.get(name, fixity).is_some();
        let after = self.peek(1);
        self.peek(0).name().is_some_and(|name| is(name, Fixity::Infix) && !is(name, Fixity::Prefix))
            && after.can_start_term()
            && !after.opens_arguments()
            && !is_negative_number(self.peek(0), after)
    }

    /// Whether the atom just read is a whole argument, or all that its brackets hold.
    fn stands_alone(&self) -> bool {
        let is_delimiter = match self.peek(0).kind {
            Kind::Punctuation(b',' | b'|') => self.context.is_argument,
            _ => !self.peek(0).can_start_term(),
        };
        is_delimiter && !matches!(self.frames.last(), Some(Frame { waiting: Waiting::Operator(..), .. }))
    }

    fn argument_context(&self, is_element: bool) -> Context {
        let priority = if self.syntax.is_strict() { ARGUMENT_PRIORITY } else { TERM_PRIORITY };
        Context { priority, is_argument: true, is_element }
    }

    fn open(&mut self, waiting: Waiting, context: Context) -> Step {
        self.frames.push(Frame { waiting, base: self.items.len(), outer: self.context });
        self.context = context;
        Ok(None)
    }

    /// The infix or postfix operator at the next token, if it can take `left` here.
    fn operator_after(&self, left: Operand) -> Option<(Atom, Operator)> {
        let token = self.peek(0);
        let name = match token.kind {
            Kind::Punctuation(b',') if !self.context.is_argument => Atom::COMMA,
            Kind::Punctuation(b'|') if !self.context.is_element => Atom::BAR,
            _ => token.name().filter(|&name| name != Atom::COMMA && name != Atom::BAR)?,
        };
        let fitting = |fixity| {
            let operator = self.syntax.operators.get(name, fixity)?;
            (operator.priority <= self.context.priority && left.priority <= operator.left())
                .then_some(operator)
        };
        let operator = match fitting(Fixity::Infix) {
            Some(infix) if self.peek(1).can_start_term() => infix,
            infix => fitting(Fixity::Postfix).or(infix)?,
        };
        Some((name, operator))
    }

    fn apply(&mut self, name: Atom, operator: Operator, left: Operand) -> Option<Operand> {
        self.next += 1;
        let priority = operator.priority;
        if operator.specifier.fixity() == Fixity::Postfix {
            return Some(Operand { term: self.heap.compound(name, &[left.term]), priority });
        }
        let waiting = Waiting::Operator(name, priority);
        self.frames.push(Frame { waiting, base: self.items.len(), outer: self.context });
        self.items.push(left.term);
        self.context.priority = operator.right();
        None
    }

    /// Gives a frame the term that it waited for.
    fn resume(&mut self, frame: Frame, term: Cell) -> Step {
        self.items.push(term);
        let (closer, expected) = match frame.waiting {
            Waiting::Operator(..) => return Ok(Some(self.close(frame))),
            Waiting::Arguments(_) | Waiting::Elements if self.skip(b',') => {
                self.frames.push(frame);
                return Ok(None);
            }
            Waiting::Elements if self.skip(b'|') => {
                self.frames.push(Frame { waiting: Waiting::Tail, ..frame });
                return Ok(None);
            }
            Waiting::Arguments(_) if self.items.len() - frame.base > Functor::MAX_ARITY => {
                return Err(self.peek(0).flaw("too many arguments"));
            }
            Waiting::Arguments(_) => (b')', "`,` or `)`"),
            Waiting::Elements => (b']', "`,`, `|` or `]`"),
            Waiting::Tail => (b']', "`]`"),
            Waiting::Brackets => (b')', "`)`"),
            Waiting::Braces => (b'}', "`}`"),
        };
        if !self.skip(closer) {
            return Err(self.unexpected(self.peek(0), expected));
        }
        Ok(Some(self.close(frame)))
    }

    fn close(&mut self, frame: Frame) -> Operand {
        let items = &self.items[frame.base..];
        let (earlier, last) = (&items[..items.len() - 1], items[items.len() - 1]);
        let operand = match frame.waiting {
            Waiting::Operator(name, priority) => Operand { term: self.heap.compound(name, items), priority },
            Waiting::Arguments(name) => self.heap.compound(name, items).into(),
            Waiting::Elements => self.heap.list(items).into(),
            Waiting::Tail => self.heap.partial_list(earlier.iter().copied(), last).into(),
            Waiting::Brackets => last.into(),
            Waiting::Braces => self.heap.compound(Atom::CURLY, items).into(),
        };
        self.items.truncate(frame.base);
        self.context = frame.outer;
        operand
    }

    /// Explains a token that cannot follow a complete term.
    fn unexpected(&self, token: Token, expected: &str) -> Flaw {
        let operators = &self.syntax.operators;
        let joins = |name| operators.get(name, Fixity::Infix).or(operators.get(name, Fixity::Postfix));
        let follows_name = self.tokens[self.next - 1].name().is_some();
        if token.name().and_then(joins).is_some() {
            clash(token)
        } else if token.kind == Kind::Punctuation(b'(') && follows_name {
            token.flaw("operator expected: no space may stand between a name and its `(`")
        } else if token.can_start_term() {
            token.flaw(format!("operator expected, or {expected}, before {}", token.describe()))
        } else {
            token.flaw(format!("expected {expected} before {}", token.describe()))
        }
    }
}

/// In every dialect, a bare minus that touches a number is its sign.
fn is_negative_number(sign: Token, digits: Token) -> bool {
    sign.kind == Kind::Name
        && sign.name() == Some(Atom::MINUS)
        && digits.kind == Kind::Number
        && !digits.follows_layout
}

fn clash(operator: Token) -> Flaw {
    operator.flaw(format!("operator priority clash at {}; add brackets", operator.describe()))
}
