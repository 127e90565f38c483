//! Clauses, compiled for bundles.
//!
//! An operation is paid once for a whole bundle, so operations are few and large. A clause's
//! variables are a *frame* of ordinary heap variables.

use super::{Program, Source};
use crate::analysis::native::{Native, Primitive, stand_in};
use crate::analysis::{Attribute, CallInfo, EntryId};
use crate::arithmetic::Comparison;
use crate::bundle::terms::Expression;
use crate::database::{Branch, Form, Goal, Guard};
use crate::term::{Cell, Functor, Heap, Tag, Terms, atom};

pub struct ClauseCode {
    /// Its position in its predicate, from 1.
    pub number: usize,
    /// As in [`Form`], with boxes replaced by constants.
    pub terms: Heap,
    pub variables: usize,
    pub head: Vec<Cell>,
    /// See [`Query::template`](super::Query::template).
    pub template: Option<Cell>,
    /// The position and the key of each head argument that has one.
    pub keys: Vec<(usize, Cell)>,
    pub operations: Vec<Operation>,
}

pub struct CallSite {
    pub entry: EntryId,
    pub arguments: Vec<Cell>,
    pub attribute: Attribute,
    /// Whether `attr/3` asked for it to be explored in depth.
    pub in_depth: bool,
}

/// Addresses are positions in [`ClauseCode::operations`]. Each branch and guard ends in `Proceed`.
/// The operations that run a built-in in place fall back on their call if the lanes differ in kind.
pub enum Operation {
    Call(CallSite),
    Primitive(Primitive, CallSite),
    /// `Left = Right`, where `Left` is a variable.
    Match(Cell, Cell),
    Is(Expression, CallSite),
    Compare(Comparison, Box<[Expression; 2]>, CallSite),
    Cut,
    /// Drops the later clauses for the paths that get here.
    Prune,
    Fail,
    /// Goes on with the continuation.
    Proceed,
    /// Makes `join` the continuation. `cuts`: whether a branch cuts the clause.
    Branches {
        join: u32,
        cuts: bool,
    },
    /// Leaves the branch at `other` for later.
    Either {
        other: u32,
    },
    /// Runs the guard that follows, then the code at `then`, or at `other` if it has no solution.
    Guard {
        then: u32,
        other: u32,
        is_soft: bool,
        only_tests: bool,
    },
    Unsupported(Functor),
}

pub(super) struct Draft<'a> {
    pub form: &'a Form,
    pub head: &'a [Cell],
    pub template: Option<Cell>,
    pub goals: &'a [Goal],
    /// A call that has no entry point here gets the generic one.
    pub calls: &'a [Option<CallInfo>],
    pub prune_after: Option<usize>,
    pub number: usize,
}

pub(super) fn compile(draft: &Draft<'_>, program: &mut Program, source: &mut Source<'_>) -> ClauseCode {
    let mut terms = draft.form.terms.clone();
    let mut at = 0;
    while at < terms.top() {
        let cell = terms[at];
        terms[at] = program.constant(&draft.form.terms, cell);
        at += 1 + cell.raw_words();
    }
    let mut compiler = Compiler { draft, terms: &terms, program, source, operations: Vec::new() };
    let head = compiler.constants(draft.head);
    let (before, after) = draft.goals.split_at(draft.prune_after.unwrap_or(0));
    compiler.goals(before);
    compiler.operations.extend(draft.prune_after.map(|_| Operation::Prune));
    compiler.body(after);
    let operations = compiler.operations;
    let key = |cell: Cell| if cell.tag() == Tag::Boxed { Some(cell) } else { terms.key(cell) };
    let keys = head.iter().take(64).enumerate().filter_map(|(at, &cell)| Some((at, key(cell)?))).collect();
    let template = draft.template.map(|term| program.constant(&draft.form.terms, term));
    ClauseCode {
        number: draft.number,
        terms,
        variables: draft.form.variables,
        head,
        template,
        keys,
        operations,
    }
}

struct Compiler<'a, 'source> {
    draft: &'a Draft<'a>,
    terms: &'a Heap,
    program: &'a mut Program,
    source: &'a mut Source<'source>,
    operations: Vec<Operation>,
}

impl Compiler<'_, '_> {
    fn body(&mut self, goals: &[Goal]) {
        self.goals(goals);
        self.operations.push(Operation::Proceed);
    }

    fn goals(&mut self, goals: &[Goal]) {
        for goal in goals {
            let operation = match goal {
                Goal::Call { number, .. }
                    if let Some(Some(CallInfo { is_proved: true, .. })) = self.draft.calls.get(*number) =>
                {
                    continue;
                }
                Goal::Call { number, functor, arguments } => self.call(*number, *functor, arguments),
                Goal::Cut => Operation::Cut,
                Goal::Fail => Operation::Fail,
                Goal::Findall { .. } => Operation::Unsupported(Functor::new(atom!("findall"), 3)),
                Goal::Branches(branches) => {
                    self.branches(branches);
                    continue;
                }
            };
            self.operations.push(operation);
        }
    }

    fn call(&mut self, number: usize, functor: Functor, arguments: &[Cell]) -> Operation {
        let Source { database, analysis, .. } = self.source;
        let predicate = database.resolve(self.draft.form.space, stand_in(functor).unwrap_or(functor));
        let info = self.draft.calls.get(number).copied().flatten().filter(|_| stand_in(functor).is_none());
        let entry = info.map_or_else(|| analysis.generic_entry(database, predicate), |info| info.entry);
        let attribute = info.map_or(Attribute::Other, |info| info.attribute);
        let in_depth = attribute == Attribute::Other && info.is_some_and(|info| info.overridden);
        let kind = Native::of(&database[predicate]);
        let site = CallSite { entry, arguments: self.constants(arguments), attribute, in_depth };
        let expression = |at: usize| Expression::new(self.terms, site.arguments[at]);
        match (kind, &site.arguments[..]) {
            (Some(Native::Primitive(Primitive::Unify)), &[variable, term] | &[term, variable])
                if variable.is_var() =>
            {
                Operation::Match(variable, term)
            }
            (Some(Native::Primitive(Primitive::Is)), _) => Operation::Is(expression(1), site),
            (Some(Native::Primitive(Primitive::Compare(comparison))), _) => {
                Operation::Compare(comparison, Box::new([expression(0), expression(1)]), site)
            }
            // It may leave a choice, which only a call can.
            (Some(Native::Primitive(Primitive::Length)), _) => Operation::Call(site),
            (Some(Native::Primitive(primitive)), _) => Operation::Primitive(primitive, site),
            _ => Operation::Call(site),
        }
    }

    fn branches(&mut self, branches: &[Branch]) {
        let start = self.reserve();
        for (position, branch) in branches.iter().enumerate() {
            let is_last = position + 1 == branches.len();
            match &branch.guard {
                Guard::None if is_last => self.body(&branch.body),
                Guard::None => {
                    let either = self.reserve();
                    self.body(&branch.body);
                    self.operations[either] = Operation::Either { other: self.here() };
                }
                Guard::If(test) | Guard::SoftIf(test) => {
                    let guard = self.reserve();
                    self.goals(test);
                    let only_tests = self.operations[guard + 1..].iter().all(Operation::is_test);
                    self.body(&[]);
                    let then = self.here();
                    self.body(&branch.body);
                    let is_soft = matches!(branch.guard, Guard::SoftIf(_));
                    self.operations[guard] =
                        Operation::Guard { then, other: self.here(), is_soft, only_tests };
                    self.operations.extend(is_last.then_some(Operation::Fail));
                }
            }
        }
        self.operations[start] = Operation::Branches { join: self.here(), cuts: have_cut(branches) };
    }

    fn constants(&mut self, cells: &[Cell]) -> Vec<Cell> {
        cells.iter().map(|&cell| self.program.constant(&self.draft.form.terms, cell)).collect()
    }

    /// Leaves room for an operation whose addresses are not known yet.
    fn reserve(&mut self) -> usize {
        self.operations.push(Operation::Fail);
        self.operations.len() - 1
    }

    fn here(&self) -> u32 {
        self.operations.len() as u32
    }
}

impl Operation {
    fn is_test(&self) -> bool {
        match self {
            Operation::Primitive(primitive, _) => primitive.is_test(),
            operation => matches!(operation, Operation::Compare(..)),
        }
    }
}

fn have_cut(branches: &[Branch]) -> bool {
    branches.iter().flat_map(|branch| &branch.body).any(|goal| match goal {
        Goal::Branches(inner) => have_cut(inner),
        goal => matches!(goal, Goal::Cut),
    })
}
