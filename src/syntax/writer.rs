//! Writing a term as text. What is still to be written waits on an explicit stack.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::lexer::starts_as_variable;
use super::spelling::{self, would_join};
use super::survey::Survey;
use super::{ARGUMENT_PRIORITY, Fixity, Operator, Syntax, TERM_PRIORITY};
use crate::term::{Atom, Cell, Pace, PlaceMap, Term, Terms, atom, digits, text};

/// Writing stops once the text is this long. A small term with shared parts can spell a vast one.
pub const MAX_TEXT_BYTES: usize = 1 << 29;

/// Small terms are written without looking for cycles. A cyclic one soon passes this many steps.
const STEPS_BEFORE_SURVEY: usize = 1 << 13;

/// The options of `write_term/2`.
#[derive(Clone, Copy)]
pub struct WriteOptions<'a> {
    pub quoted: bool,
    pub ignore_ops: bool,
    pub numbervars: bool,
    /// Lists in functional notation too.
    pub dot_lists: bool,
    /// A space after the comma between arguments.
    pub spacing: bool,
    /// A name that belongs to a module is written `name$module`.
    pub qualified: bool,
    pub priority: u16,
    /// Deeper terms and longer lists end in `...`. Zero is no limit.
    pub max_depth: usize,
    /// Names for variables. The name of a cyclic term stands where the term recurs.
    pub variable_names: &'a [(Cell, Atom)],
    /// Text that stands for some subterms, from `portray/1`.
    pub portrayals: Option<&'a FxHashMap<Cell, String>>,
}

impl WriteOptions<'_> {
    /// As `write/1`.
    pub const PLAIN: WriteOptions<'static> = WriteOptions {
        quoted: false,
        ignore_ops: false,
        numbervars: true,
        dot_lists: false,
        spacing: false,
        qualified: false,
        priority: TERM_PRIORITY,
        max_depth: 0,
        variable_names: &[],
        portrayals: None,
    };
    /// As `writeq/1`.
    pub const QUOTED: WriteOptions<'static> = WriteOptions { quoted: true, ..WriteOptions::PLAIN };
    /// As `write_canonical/1`.
    pub const CANONICAL: WriteOptions<'static> =
        WriteOptions { ignore_ops: true, numbervars: false, ..WriteOptions::QUOTED };
}

impl Syntax {
    /// The text of a term. A cyclic one is written `@(Term, Equations)`, and a vast one ends in `...`.
    pub fn write(&self, terms: &(impl Terms + ?Sized), term: Cell, options: &WriteOptions<'_>) -> String {
        self.write_whole(terms, term, options).unwrap_or_else(|beginning| beginning + "...")
    }

    /// The error is the beginning of a text that is too long.
    pub fn write_whole(
        &self,
        terms: &(impl Terms + ?Sized),
        term: Cell,
        options: &WriteOptions<'_>,
    ) -> Result<String, String> {
        let cells = terms.cells();
        let named = options.variable_names.iter().rev();
        let mut writer = Writer {
            syntax: self,
            cells,
            options,
            names: named.map(|&(cell, name)| (cells.deref(cell), name)).collect(),
            recurring: IndexSet::new(),
            pending: SmallVec::new(),
            text: String::new(),
            after_prefix_operator: false,
        };
        if writer.run(cells.deref(term)) { Ok(writer.text) } else { Err(writer.text) }
    }
}

/// Where a term stands.
#[derive(Clone, Copy)]
struct Place {
    priority: u16,
    depth: usize,
    /// An operator takes it, so an atom that is itself an operator needs brackets.
    is_operand: bool,
}

impl Place {
    fn inside(self, priority: u16) -> Place {
        Place { priority, depth: self.depth + 1, is_operand: false }
    }

    fn operand(self, priority: u16) -> Place {
        Place { is_operand: true, ..self.inside(priority) }
    }
}

#[derive(Clone, Copy)]
enum Task<'a> {
    Term(Cell, Place),
    /// A term whose outermost layer is written even if it recurs.
    Layer(Cell, Place),
    /// The arguments after the first, and the closing bracket.
    Arguments(&'a [Cell], Place),
    /// The rest of a list, and the closing bracket.
    Tail(Cell, Place),
    Infix(Atom),
    Postfix(Atom),
    Mark(&'static str),
}

struct Writer<'a> {
    syntax: &'a Syntax,
    cells: &'a [Cell],
    options: &'a WriteOptions<'a>,
    names: PlaceMap<Atom>,
    /// The compounds that contain themselves.
    recurring: IndexSet<Cell>,
    pending: SmallVec<[Task<'a>; 8]>,
    text: String,
    /// A bracket written now would make the operator look like a functor.
    after_prefix_operator: bool,
}

impl<'a> Writer<'a> {
    /// Returns whether it reached the end.
    fn run(&mut self, root: Cell) -> bool {
        let place = Place { priority: self.options.priority, depth: 1, is_operand: false };
        self.term(root, place);
        let (mut steps, mut pace) = (0, Pace::default());
        while let Some(task) = self.pending.pop() {
            self.perform(task);
            steps += 1;
            if steps == STEPS_BEFORE_SURVEY && self.options.max_depth == 0 {
                let Survey { recurring, parts } = Survey::of(self.cells, root);
                if parts > MAX_TEXT_BYTES && self.options.portrayals.is_none() {
                    return false;
                }
                self.recurring = recurring;
                if !self.recurring.is_empty() {
                    self.restart_with_cycles(root, place);
                }
            }
            pace.step();
            if self.text.len() >= MAX_TEXT_BYTES {
                return false;
            }
        }
        true
    }

    fn restart_with_cycles(&mut self, root: Cell, place: Place) {
        self.text.clear();
        self.pending.clear();
        self.after_prefix_operator = false;
        let mut unnamed = self.recurring.clone();
        unnamed.retain(|&cell| self.names.get(cell).is_none());
        if unnamed.is_empty() {
            return self.pending.push(Task::Layer(root, place));
        }
        let side = place.operand(699);
        self.pending.push(Task::Mark("])"));
        for (index, &cell) in unnamed.iter().enumerate().rev() {
            self.names.entry(cell).insert_entry(Atom::new(&format!("S_{}", index + 1)));
            let before = Task::Mark(if index == 0 { ",[" } else { "," });
            self.pending.extend([Task::Layer(cell, side), Task::Mark("="), Task::Term(cell, side), before]);
        }
        self.pending.extend([Task::Term(root, place.inside(ARGUMENT_PRIORITY)), Task::Mark("@(")]);
    }

    fn perform(&mut self, task: Task<'a>) {
        match task {
            Task::Term(term, place) => self.term(self.cells.deref(term), place),
            Task::Layer(term, place) => self.layer(term, place),
            Task::Arguments([], _) => self.token(")"),
            Task::Arguments([next, rest @ ..], place) => {
                self.comma();
                self.pending.extend([Task::Arguments(rest, place), Task::Term(*next, place)]);
            }
            Task::Tail(tail, place) => self.tail(self.cells.deref(tail), place),
            Task::Infix(name) => self.infix(name),
            Task::Postfix(name) => self.atom(name),
            Task::Mark(mark) => self.token(mark),
        }
    }

    fn term(&mut self, term: Cell, place: Place) {
        if self.options.max_depth > 0 && place.depth > self.options.max_depth {
            self.token("...");
        } else if let Some(name) = self.name_of(term) {
            self.token(&name.text());
        } else if let Some(text) = self.options.portrayals.and_then(|portrayals| portrayals.get(&term)) {
            self.token(text);
        } else {
            self.layer(term, place);
        }
    }

    fn name_of(&self, term: Cell) -> Option<Atom> {
        if term.is_var() || self.recurring.contains(&term) { self.names.get(term).copied() } else { None }
    }

    fn layer(&mut self, term: Cell, place: Place) {
        if self.typed_goal(term, place) {
            return;
        }
        match self.cells.view(term) {
            Term::Var(variable) => self.token(&format!("_{}", variable.index())),
            Term::Int(value) => self.token(&value.to_string()),
            Term::BigInt(value) => self.token(&digits(value, 10)),
            Term::Float(value) => self.token(&spelling::float_text(value)),
            Term::String(text) if self.options.quoted => self.token(&spelling::quoted(text, '"')),
            Term::String(text) => self.token(text),
            Term::Atom(name) => {
                let is_tight = place.is_operand || place.priority < ARGUMENT_PRIORITY;
                self.bracket_if(is_tight && self.syntax.operators.contains(name));
                self.atom(name);
            }
            Term::Compound(name, arguments) => self.compound(term, name, arguments, place),
        }
    }

    /// Writes `p(Types)(Arguments)`, if the term is such a goal.
    fn typed_goal(&mut self, term: Cell, place: Place) -> bool {
        let Some((functor, parts)) = self.cells.callable(term) else { return false };
        let Some((plain, parameters)) = functor.untyped() else { return false };
        let inner = place.inside(ARGUMENT_PRIORITY);
        self.atom(plain.name());
        for list in [&parts[parameters..], &parts[..parameters]] {
            self.pending.push(Task::Arguments(list.get(1..).unwrap_or_default(), inner));
            self.pending.extend(list.first().map(|&first| Task::Term(first, inner)));
            self.pending.push(Task::Mark("("));
        }
        true
    }

    fn compound(&mut self, term: Cell, name: Atom, arguments: &'a [Cell], place: Place) {
        if let Some(variable) = self.numbered_variable(term) {
            return self.token(&variable);
        }
        if let Some(operator) = self.operator_of(term) {
            return self.operation(name, operator, arguments, place);
        }
        let inner = place.inside(ARGUMENT_PRIORITY);
        match (name, arguments) {
            (Atom::DOT, &[head, tail]) if !self.options.dot_lists => {
                self.token("[");
                self.pending.extend([Task::Tail(tail, inner), Task::Term(head, inner)]);
            }
            (Atom::CURLY, &[inside]) if !self.options.ignore_ops => {
                self.token("{");
                self.pending.extend([Task::Mark("}"), Task::Term(inside, place.inside(TERM_PRIORITY))]);
            }
            _ => {
                self.atom(name);
                self.text.push('(');
                self.pending
                    .extend([Task::Arguments(&arguments[1..], inner), Task::Term(arguments[0], inner)]);
            }
        }
    }

    fn tail(&mut self, tail: Cell, place: Place) {
        match self.cells.matching(tail, Atom::DOT) {
            _ if tail == Cell::NIL => self.token("]"),
            Some(_) if self.options.max_depth > 0 && place.depth >= self.options.max_depth => {
                self.token("|...]");
            }
            Some([head, rest]) if self.name_of(tail).is_none() => {
                self.comma();
                let place = place.inside(ARGUMENT_PRIORITY);
                self.pending.extend([Task::Tail(rest, place), Task::Term(head, place)]);
            }
            _ => {
                self.token("|");
                self.pending.extend([Task::Mark("]"), Task::Term(tail, place)]);
            }
        }
    }

    /// The name to write for `'$VAR'(_)`.
    fn numbered_variable(&self, term: Cell) -> Option<String> {
        let [argument] = self.cells.matching(term, atom!("$VAR")).filter(|_| self.options.numbervars)?;
        match self.cells.view(argument) {
            Term::Int(number) => u64::try_from(number).ok().map(spelling::variable_name),
            Term::Atom(name) if !self.syntax.is_strict() => {
                Some(name.to_string()).filter(|name| starts_as_variable(name))
            }
            _ => None,
        }
    }

    /// The operator that a term is written with, if any.
    fn operator_of(&self, term: Cell) -> Option<Operator> {
        let (functor, _) = self.cells.callable(term).filter(|_| !self.options.ignore_ops)?;
        let functor = if self.options.qualified { functor } else { functor.plain() };
        let defined = |fixity| self.syntax.operators.get(functor.name(), fixity);
        match (functor.name(), functor.arity()) {
            (Atom::DOT, 2) => None,
            (_, 2) => defined(Fixity::Infix),
            (_, 1) => defined(Fixity::Prefix)
                .or(defined(Fixity::Postfix))
                .filter(|_| self.numbered_variable(term).is_none()),
            _ => None,
        }
    }

    fn operation(&mut self, name: Atom, operator: Operator, arguments: &[Cell], place: Place) {
        self.bracket_if(operator.priority > place.priority);
        let first = self.cells.deref(arguments[0]);
        let right = place.operand(operator.right());
        let left = Task::Term(first, place.operand(self.left_priority(operator, first)));
        match operator.specifier.fixity() {
            Fixity::Infix => self.pending.extend([Task::Term(arguments[1], right), Task::Infix(name), left]),
            Fixity::Postfix => self.pending.extend([Task::Postfix(name), left]),
            Fixity::Prefix => {
                self.atom(name);
                self.after_prefix_operator = true;
                let is_bracketed = name == Atom::MINUS && self.minus_needs_brackets(first);
                self.bracket_if(is_bracketed);
                let inside = if is_bracketed { place.inside(TERM_PRIORITY) } else { right };
                self.pending.push(Task::Term(first, inside));
            }
        }
    }

    /// In `fy 1 yf` the operand of `fy` takes the `yf`, so `yf(fy(1))` needs brackets although it fits.
    fn left_priority(&self, operator: Operator, left: Cell) -> u16 {
        let captures = self.operator_of(left).is_some_and(|inner| inner.right() >= operator.priority);
        if captures { operator.priority - 1 } else { operator.left() }
    }

    /// ISO reads even `- 1` as a number, so it brackets whatever might start with a digit.
    fn minus_needs_brackets(&self, operand: Cell) -> bool {
        self.syntax.is_strict()
            && match self.cells.view(operand) {
                Term::Int(value) => value >= 0,
                Term::BigInt(value) => value >= 0.into(),
                Term::Float(value) => value.is_sign_positive(),
                _ => {
                    self.operator_of(operand).is_some_and(|inner| inner.specifier.fixity() != Fixity::Prefix)
                }
            }
    }

    fn bracket_if(&mut self, condition: bool) {
        if condition {
            self.token("(");
            self.pending.push(Task::Mark(")"));
        }
    }

    fn infix(&mut self, name: Atom) {
        match name {
            Atom::COMMA => self.comma(),
            Atom::BAR => self.token("|"),
            _ => {
                let before = self.text.len();
                self.atom(name);
                if self.text[before..].starts_with(' ') && !self.text.ends_with(spelling::is_symbol_character)
                {
                    self.text.push(' ');
                }
            }
        }
    }

    fn comma(&mut self) {
        self.token(if self.options.spacing { ", " } else { "," });
    }

    fn atom(&mut self, name: Atom) {
        let text = name.text();
        if self.options.quoted {
            self.token(&spelling::quoted_atom(&text))
        } else {
            self.token(&text)
        }
        if let Some(module) = name.module().filter(|_| self.options.qualified) {
            self.text.push('$');
            self.text.push_str(&spelling::quoted_atom(&module.text()));
        }
    }

    /// Appends a token, with a space before it if the text would otherwise be read differently.
    fn token(&mut self, token: &str) {
        let after_prefix_operator = std::mem::take(&mut self.after_prefix_operator);
        if let (Some(last), Some(next)) = (self.text.chars().next_back(), token.chars().next()) {
            let misleads = match next {
                '(' => true,
                '{' => !self.syntax.is_strict() && token == "{",
                _ => last == '-' && next.is_ascii_digit(),
            };
            // `0'a` is a number, and outside ISO so is `16'a`.
            let starts_number =
                next == '\'' && (last == '0' || last.is_ascii_digit() && !self.syntax.is_strict());
            if after_prefix_operator && misleads || starts_number || would_join(last, next) {
                self.text.push(' ');
            }
        }
        text::push(&mut self.text, token);
    }
}
