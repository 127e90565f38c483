//! Laying a clause out over lines, for `listing/1` and `portray_clause/1`.

use super::spelling::{push_full_stop, quoted_atom, variable_name};
use super::{ARGUMENT_PRIORITY, MAX_TEXT_BYTES, Syntax, TERM_PRIORITY, WriteOptions};
use crate::term::{Atom, Cell, Functor, Pace, PlaceMap, Term, Terms, atom, is_acyclic, paced};

const INDENT: usize = 4;
/// A goal that would pass this column gets a line for each argument.
const RIGHT_MARGIN: usize = 75;

/// The arguments of these get a line each when one of them is a control construct.
const META_PREDICATES: &[&str] = &[
    "aggregate_all",
    "bagof",
    "call",
    "catch",
    "findall",
    "forall",
    "ignore",
    "not",
    "once",
    "setof",
    "setup_call_cleanup",
];

impl Syntax {
    /// A clause with one goal to a line, its full stop and a newline, or `None` if that is too long.
    pub fn portray_clause(&self, terms: &(impl Terms + ?Sized), clause: Cell) -> Option<String> {
        self.lay_out(terms.cells(), clause, &[], false)
    }

    /// The same for a clause of the database, where it makes no difference how conjunctions nest. If `names`
    /// has any, it names every variable that occurs twice.
    pub fn list_clause(
        &self,
        terms: &(impl Terms + ?Sized),
        clause: Cell,
        names: &[(Cell, Atom)],
    ) -> Option<String> {
        self.lay_out(terms.cells(), clause, names, true)
    }

    fn lay_out(
        &self,
        cells: &[Cell],
        clause: Cell,
        given: &[(Cell, Atom)],
        flattens: bool,
    ) -> Option<String> {
        let names = readable_names(cells, clause).into_iter().chain(given.iter().copied()).collect();
        let mut layout = Layout {
            flattens,
            syntax: self,
            cells,
            names,
            pending: Vec::new(),
            text: String::new(),
            is_cut_short: false,
        };
        layout.clause(clause);
        let mut pace = Pace::default();
        while let Some(piece) = layout.pending.pop().filter(|_| !layout.is_cut_short) {
            pace.step();
            layout.perform(piece);
            layout.is_cut_short |= layout.text.len() >= MAX_TEXT_BYTES;
        }
        push_full_stop(&mut layout.text);
        (!layout.is_cut_short).then(|| layout.text + "\n")
    }
}

/// Names for the variables of a term: `_` for those that occur once, and `A`, `B`... for the others.
pub fn readable_names(terms: &(impl Terms + ?Sized), term: Cell) -> Vec<(Cell, Atom)> {
    let mut letters = (0..).map(|number| Atom::new(&variable_name(number)));
    let name = |(variable, is_repeated)| {
        (variable, if is_repeated { letters.next() } else { None }.unwrap_or(atom!("_")))
    };
    paced(variables(terms.cells(), term)).map(name).collect()
}

/// Each variable in order of first occurrence, and whether it occurs again.
fn variables(cells: &[Cell], term: Cell) -> Vec<(Cell, bool)> {
    let (mut variables, mut positions) = (Vec::new(), PlaceMap::default());
    let mut visits: PlaceMap<u8> = PlaceMap::default();
    let (mut pending, mut pace) = (vec![term], Pace::default());
    while let Some(term) = pending.pop() {
        pace.step();
        let term = cells.deref(term);
        if term.is_var() {
            let position = *positions.entry(term).or_insert(variables.len());
            match variables.get_mut(position) {
                Some((_, is_repeated)) => *is_repeated = true,
                None => variables.push((term, false)),
            }
        } else if term.is_compound() {
            // A third visit could tell nothing new, which bounds the walk of a shared or cyclic term.
            let count = visits.entry(term).or_default();
            if *count < 2 {
                *count += 1;
                pending.extend(cells.arguments(term).iter().rev());
            }
        }
    }
    variables
}

/// A part of the text still to be written. The numbers are the column that its lines start at.
#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    NewLine(usize),
    /// Goals joined by commas.
    Body(Cell, usize),
    /// What stands between the brackets of a disjunction.
    Branches(Cell, usize),
    /// A goal that is an argument, and so needs brackets if it is a conjunction.
    Argument(Cell, usize),
    Term(Cell),
}

struct Layout<'a> {
    syntax: &'a Syntax,
    cells: &'a [Cell],
    names: PlaceMap<Atom>,
    pending: Vec<Piece>,
    text: String,
    is_cut_short: bool,
    flattens: bool,
}

impl Layout<'_> {
    fn clause(&mut self, clause: Cell) {
        let is_neck = |name| name == Atom::NECK || name == atom!("-->") || name == atom!("=>");
        match self.cells.view(clause) {
            Term::Compound(Atom::NECK, &[head, body]) if self.cells.deref(body) == Atom::TRUE.into() => {
                self.term(head, TERM_PRIORITY - 1);
            }
            _ if !is_acyclic(self.cells, clause) => self.term(clause, TERM_PRIORITY),
            Term::Compound(Atom::NECK, &[directive]) => {
                self.then([Piece::Text(":- "), Piece::Body(directive, ":- ".len())]);
            }
            Term::Compound(neck, &[head, body]) if is_neck(neck) => {
                self.term(head, TERM_PRIORITY - 1);
                self.text += &format!(" {neck}");
                self.then([Piece::NewLine(INDENT), Piece::Body(body, INDENT)]);
            }
            _ => self.term(clause, TERM_PRIORITY),
        }
    }

    fn then<const N: usize>(&mut self, pieces: [Piece; N]) {
        self.pending.extend(pieces.into_iter().rev());
    }

    fn perform(&mut self, piece: Piece) {
        match piece {
            Piece::Text(text) => self.text += text,
            Piece::NewLine(column) => {
                self.text.push('\n');
                self.text.extend(std::iter::repeat_n(' ', column));
            }
            Piece::Body(body, column) => self.body(body, column),
            Piece::Branches(body, column) => self.branches(body, column),
            Piece::Argument(goal, column) if self.cells.matching::<2>(goal, Atom::COMMA).is_some() => {
                let inside = Piece::Body(goal, column + "( ".len());
                self.then([Piece::Text("( "), inside, Piece::NewLine(column), Piece::Text(")")]);
            }
            Piece::Argument(goal, column) => self.body(goal, column),
            Piece::Term(term) => self.term(term, ARGUMENT_PRIORITY),
        }
    }

    fn body(&mut self, body: Cell, column: usize) {
        let cells = self.cells;
        match cells.view(body) {
            Term::Compound(Atom::COMMA, &[first, rest]) => {
                let piece = if self.flattens { Piece::Body } else { Piece::Argument };
                let (first, rest) = (piece(first, column), Piece::Body(rest, column));
                self.then([first, Piece::Text(","), Piece::NewLine(column), rest]);
            }
            _ if self.is_control(body) => {
                let inside = Piece::Branches(body, column);
                self.then([Piece::Text("(   "), inside, Piece::NewLine(column), Piece::Text(")")]);
            }
            Term::Compound(Atom::NOT_PROVABLE, &[goal]) => {
                let is_tight = self.is_control(goal) || self.priority(goal) <= self.priority(body);
                if is_tight {
                    self.then([Piece::Text("\\+ "), Piece::Argument(goal, column + "\\+ ".len())]);
                } else {
                    self.term(body, ARGUMENT_PRIORITY);
                }
            }
            Term::Compound(name, arguments)
                if arguments.iter().any(|&argument| self.is_control(argument))
                    && META_PREDICATES.contains(&&*name.text()) =>
            {
                self.spread(name, arguments, column, Piece::Argument);
            }
            view => {
                let start = self.text.len();
                self.term(body, ARGUMENT_PRIORITY);
                let written = &self.text[start..];
                if let Term::Compound(name, arguments @ [_, _, ..]) = view
                    && column + written.chars().count() > RIGHT_MARGIN
                    && written.starts_with(&format!("{}(", quoted_atom(&name.text())))
                    && Functor::new(name, arguments.len()).untyped().is_none()
                {
                    self.text.truncate(start);
                    self.spread(name, arguments, column, |argument, _| Piece::Term(argument));
                }
            }
        }
    }

    /// A compound with its arguments one under another.
    fn spread(&mut self, name: Atom, arguments: &[Cell], column: usize, piece: fn(Cell, usize) -> Piece) {
        let opening = format!("{}(", quoted_atom(&name.text()));
        let column = column + opening.chars().count();
        self.text += &opening;
        self.pending.push(Piece::Text(")"));
        for &argument in arguments[1..].iter().rev() {
            self.then([Piece::Text(","), Piece::NewLine(column), piece(argument, column)]);
        }
        self.pending.push(piece(arguments[0], column));
    }

    fn branches(&mut self, body: Cell, column: usize) {
        let (first, mark, rest) = match self.cells.view(body) {
            Term::Compound(Atom::SEMICOLON, &[first, rest]) => {
                let is_nested = self.cells.matching::<2>(first, Atom::SEMICOLON).is_some();
                let first = if is_nested {
                    Piece::Body(first, column + INDENT)
                } else {
                    Piece::Branches(first, column)
                };
                (first, ";   ", Piece::Branches(rest, column))
            }
            Term::Compound(arrow @ (Atom::ARROW | Atom::SOFT_ARROW), &[condition, then]) => {
                let mark = if arrow == Atom::ARROW { "->  " } else { "*-> " };
                (Piece::Body(condition, column + INDENT), mark, Piece::Body(then, column + INDENT))
            }
            _ => return self.body(body, column + INDENT),
        };
        self.then([first, Piece::NewLine(column), Piece::Text(mark), rest]);
    }

    fn is_control(&self, goal: Cell) -> bool {
        matches!(
            self.cells.view(goal),
            Term::Compound(Atom::COMMA | Atom::SEMICOLON | Atom::ARROW | Atom::SOFT_ARROW, [_, _])
        )
    }

    /// At least the priority that a term is written with.
    fn priority(&self, term: Cell) -> u16 {
        let name = self.cells.callable(term).map(|(functor, _)| functor.name());
        name.map_or(0, |name| self.syntax.operators.highest_priority(name))
    }

    fn term(&mut self, term: Cell, priority: u16) {
        let named = |(variable, _)| Some((variable, *self.names.get(variable)?));
        let names: Vec<_> = paced(variables(self.cells, term)).filter_map(named).collect();
        let options =
            WriteOptions { spacing: true, priority, variable_names: &names, ..WriteOptions::QUOTED };
        match self.syntax.write_whole(self.cells, term, &options) {
            Ok(text) => self.text += &text,
            Err(_) => self.is_cut_short = true,
        }
    }
}
