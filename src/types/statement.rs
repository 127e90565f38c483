//! What a typed program is made of, and how a part of it is refused.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::notation::{BadType, LARGEST_TYPE};
use super::{Type, Universe};
use crate::database::Clause;
use crate::syntax::{Specifier, Syntax, WriteOptions, variable_name};
use crate::term::{Atom, Cell, Functor, Heap, Record, Terms, atom, term_variables};

/// A definition, a declaration or a clause, as it was written.
pub struct Statement {
    pub clause: Arc<Clause>,
    pub module: Atom,
    /// The file that owns it, if one does.
    pub owner: Option<Atom>,
    /// Every variable and its name, in the order in which a `Form` numbers them.
    names: Vec<(Cell, Atom)>,
    /// Why it is not part of the program at present.
    pub(super) rejection: Option<Rejection>,
    /// The gist of the rejection that the user last saw.
    pub(super) reported: Option<String>,
}

/// A fault in a statement, in words for its author.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub cause: String,
    /// The rule that is broken, and any further faults.
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// The word of the statement to point at.
    pub word: Option<String>,
    /// The `type_error/2` term that says the same, if there is one.
    pub formal: Option<Record>,
    /// Whether the rest of a file may yet supply what is missing.
    pub awaits_text: bool,
}

impl Statement {
    /// `clause` is a copy of `term`, some of whose variables have `names`.
    pub fn new(clause: Arc<Clause>, heap: &Heap, term: Cell, names: &[(Cell, Atom)]) -> Statement {
        if names.is_empty() {
            return Statement::unnamed(clause);
        }
        let known: FxHashMap<Cell, Atom> =
            names.iter().map(|&(cell, name)| (heap.deref(cell), name)).collect();
        let name = |variable| known.get(&variable).copied().unwrap_or(atom!("_"));
        Statement::named(clause, term_variables(heap, term).into_iter().map(name))
    }

    /// For a clause that has no text. Its variables are called `A`, `B` and so on.
    pub fn unnamed(clause: Arc<Clause>) -> Statement {
        Statement::named(clause, (0..).map(|number| Atom::new(&variable_name(number))))
    }

    fn named(clause: Arc<Clause>, names: impl Iterator<Item = Atom>) -> Statement {
        let mut names: Vec<_> =
            term_variables(&clause.term, clause.term.root()).into_iter().zip(names).collect();
        names.sort_by_key(|(variable, _)| variable.index());
        let head = clause.term.callable(clause.parts().0);
        let module = head.and_then(|(head, _)| head.name().module()).unwrap_or(atom!("user"));
        Statement { clause, module, owner: None, names, rejection: None, reported: None }
    }

    /// Whether a clause with this head is a type definition or a declaration of types.
    pub fn is_about_types(head: Functor) -> bool {
        [Functor::new(atom!("$define_type"), 2), Functor::new(atom!("$declare_types"), 1)]
            .contains(&head.plain())
    }

    pub fn is_accepted(&self) -> bool {
        self.rejection.is_none()
    }

    /// The predicate of a clause, or the built-in that makes a definition or a declaration.
    pub(super) fn functor(&self) -> Functor {
        self.clause.term.callable(self.clause.parts().0).expect("a clause has a callable head").0
    }

    /// The type that a definition defines, or the predicate that a declaration declares.
    pub(super) fn subject(&self) -> Option<Functor> {
        self.clause.term.callable(*self.clause.head_arguments().first()?).map(|(name, _)| name)
    }

    /// Words for the terms of the statement itself.
    pub(super) fn words(&self) -> Words<'_> {
        Words { cells: self.clause.term.cells(), names: self.names.clone() }
    }

    /// Words for the terms of its `Form`.
    pub(super) fn words_of_form<'a>(&self, terms: &'a Heap) -> Words<'a> {
        let numbered =
            self.names.iter().enumerate().map(|(number, &(_, name))| (Cell::variable(number), name));
        Words { cells: terms.cells(), names: numbered.collect() }
    }
}

impl Rejection {
    pub(super) fn new(cause: String) -> Rejection {
        Rejection { cause, notes: Vec::new(), help: None, word: None, formal: None, awaits_text: false }
    }

    /// What stays the same while a fault does, even if its types get other names.
    pub(super) fn gist(&self) -> &String {
        self.notes.first().unwrap_or(&self.cause)
    }

    pub(super) fn breaking(mut self, rule: &str) -> Rejection {
        self.notes.push(rule.to_owned());
        self
    }

    pub(super) fn helping(self, help: impl Into<String>) -> Rejection {
        Rejection { help: Some(help.into()), ..self }
    }

    pub(super) fn at(self, word: impl ToString) -> Rejection {
        Rejection { word: Some(word.to_string()), ..self }
    }
}

/// Writes the terms and types of one statement, with its author's names for the variables.
pub(super) struct Words<'a> {
    cells: &'a [Cell],
    names: Vec<(Cell, Atom)>,
}

impl Words<'_> {
    pub fn cells(&self) -> &[Cell] {
        self.cells
    }

    /// A large term is shown in part.
    pub fn term(&self, term: Cell) -> String {
        self.write(self.cells, term, 12)
    }

    pub fn whole_term(&self, term: Cell) -> String {
        self.write(self.cells, term, 0)
    }

    /// `variables` has the variable of each parameter.
    pub fn of_type(&self, universe: &Universe, of: Type, variables: &[Cell]) -> String {
        let mut heap = self.heap();
        let term = universe.term(&mut heap, of, variables);
        self.write(heap.cells(), term, 0)
    }

    /// `type_error(Expected, Found)`. `found` builds on a copy of the statement's terms.
    pub fn formal(
        &self,
        universe: &Universe,
        expected: Type,
        variables: &[Cell],
        found: impl FnOnce(&mut Heap) -> Cell,
    ) -> Record {
        let mut heap = self.heap();
        let arguments = [universe.term(&mut heap, expected, variables), found(&mut heap)];
        let formal = heap.compound(atom!("type_error"), &arguments);
        Record::new(&heap, formal)
    }

    pub fn bad_type(&self, fault: BadType) -> Rejection {
        match fault {
            BadType::Undefined(name) => Rejection { awaits_text: true, ..Rejection::new(format!("there is no type {}", type_name(name))) }
                .helping("define it, as in `color ::= red; green.`, or use one of entero, car, float, number, atom, string and any")
                .at(name.name()),
            BadType::Malformed(term) => Rejection::new(format!("{} is not a type", self.term(term)))
                .helping("a type is a name such as entero or lista(T), a type variable, or a range such as 0..9"),
            BadType::TooLarge => Rejection::new(format!("a type cannot have more than {LARGEST_TYPE} parts")),
        }
    }

    fn heap(&self) -> Heap {
        let mut heap = Heap::default();
        heap.append(self.cells);
        heap
    }

    fn write(&self, cells: &[Cell], term: Cell, max_depth: usize) -> String {
        let options =
            WriteOptions { max_depth, spacing: true, variable_names: &self.names, ..WriteOptions::QUOTED };
        write(cells, term, &options)
    }
}

/// Writes with the range operator, which no program need have.
pub(super) fn write(cells: &[Cell], term: Cell, options: &WriteOptions<'_>) -> String {
    let mut syntax = Syntax::default();
    syntax.operators.define(atom!(".."), 550, Specifier::Xfx);
    syntax.write(cells, term, options)
}

/// `color`, or `lista/1`.
pub(super) fn type_name(name: Functor) -> String {
    if name.arity() == 0 { name.name().to_string() } else { name.to_string() }
}
