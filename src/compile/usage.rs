//! Where each variable of a clause occurs, and so how long it must be kept and in which register.

use super::Register;
use super::step::{Action, Plan, Position, Step, Variable};
use crate::term::{Cell, Heap, Terms, paced, term_variables};

/// Terms of more cells than this are copied from a template, so that walks over the rest may recurse.
const LARGEST_SMALL_TERM: usize = 128;

#[derive(Default)]
pub struct Usage {
    uses: Vec<Vec<Use>>,
    calls: Vec<Position>,
    /// The greatest arity of a call.
    pub widest_call: usize,
    /// Ranges of positions that control cannot reach from here: the later arms of the enclosing branches.
    pub skipped: Vec<(Position, Position)>,
    next: Position,
}

#[derive(Clone, Copy)]
struct Use {
    position: Position,
    /// The register that it is passed in, if it is a whole argument of a call.
    argument: Option<Register>,
}

impl Usage {
    /// Numbers the steps of `plan` and notes their variables.
    pub fn new(plan: &mut Plan, terms: &Heap) -> Usage {
        let mut usage = Usage { uses: vec![Vec::new(); plan.variables], ..Usage::default() };
        usage.number(&mut plan.guard, terms, &mut Vec::new());
        usage.number(&mut plan.body, terms, &mut Vec::new());
        usage
    }

    pub fn is_live_after(&self, variable: Variable, now: Position) -> bool {
        self.next_reachable(&self.uses[variable], |used| used.position, now).is_some()
    }

    pub fn is_singleton(&self, variable: Variable) -> bool {
        self.uses[variable].len() == 1
    }

    /// The register that the next call wants the variable in.
    pub fn wanted_register(&self, variable: Variable, now: Position) -> Option<Register> {
        let call = *self.next_reachable(&self.calls, |&call| call, now.saturating_sub(1))?;
        let uses = &self.uses[variable];
        let from_call = &uses[uses.partition_point(|used| used.position < call)..];
        from_call.iter().take_while(|used| used.position == call).find_map(|used| used.argument)
    }

    fn next_reachable<'a, T>(
        &self,
        items: &'a [T],
        at: impl Fn(&T) -> Position,
        now: Position,
    ) -> Option<&'a T> {
        let after = |position: Position| items.get(items.partition_point(|item| at(item) <= position));
        self.skipped.iter().rev().try_fold(after(now)?, |next, &(before, last)| {
            if before < at(next) && at(next) <= last { after(last) } else { Some(next) }
        })
    }

    fn number(&mut self, steps: &mut [Step], terms: &Heap, outer: &mut Vec<Variable>) {
        for step in paced(steps) {
            self.next += 1;
            step.position = self.next;
            let found = &mut step.variables;
            match &mut step.action {
                Action::Branches(arms) => {
                    for arm in arms {
                        self.next += 1;
                        arm.start = self.next;
                        self.number(arm.test.as_deref_mut().unwrap_or_default(), terms, found);
                        self.number(&mut arm.body, terms, found);
                        arm.end = self.next;
                    }
                }
                Action::Site { steps, template, .. } => {
                    self.number(steps, terms, found);
                    found.extend(template.iter().flat_map(|&template| occurrences(terms, template)));
                }
                Action::Call { arguments, .. } => {
                    self.calls.push(self.next);
                    self.widest_call = self.widest_call.max(arguments.len());
                    for (at, &argument) in arguments.iter().enumerate() {
                        self.note(terms, argument, argument.is_var().then_some(at as Register), found);
                    }
                }
                action => operands(action).into_iter().for_each(|term| self.note(terms, term, None, found)),
            }
            step.end = self.next;
            found.sort_unstable();
            found.dedup();
            outer.extend(found.iter());
        }
    }

    fn note(&mut self, terms: &Heap, term: Cell, argument: Option<Register>, found: &mut Vec<Variable>) {
        for variable in paced(occurrences(terms, term)) {
            self.uses[variable].push(Use { position: self.next, argument });
            found.push(variable);
        }
    }
}

/// The variables of a term: once per occurrence in a small term, once each in a large one.
pub fn occurrences(terms: &Heap, term: Cell) -> Vec<Variable> {
    let mut variables = Vec::new();
    match size(terms, term, |variable| variables.push(variable)) {
        Some(_) => variables,
        None => term_variables(terms, term).into_iter().map(Cell::index).collect(),
    }
}

/// The number of cells in a small term, whose variables are visited on the way.
pub fn size(terms: &Heap, term: Cell, mut visit: impl FnMut(Variable)) -> Option<usize> {
    let mut pending = smallvec::SmallVec::<[Cell; 16]>::from_elem(term, 1);
    let mut size = 0;
    while let Some(cell) = pending.pop() {
        if cell.is_var() {
            visit(cell.index());
        } else {
            let arguments = terms.arguments(cell);
            size += arguments.len();
            if size > LARGEST_SMALL_TERM {
                return None;
            }
            pending.extend_from_slice(arguments);
        }
    }
    Some(size)
}

fn operands(action: &Action) -> Vec<Cell> {
    match *action {
        Action::Unify(left, right)
        | Action::Compare(_, left, right)
        | Action::Relate(_, left, right)
        | Action::Evaluate { result: left, expression: right } => vec![left, right],
        Action::Test(_, term) => vec![term],
        Action::Argument { position, term, argument, .. } => vec![position, term, argument],
        Action::Functor { term, name, arity, .. } => vec![term, name, arity],
        Action::Builtin { ref arguments, .. } => arguments.clone(),
        Action::Cut { level, .. } | Action::SoftCut { level } => vec![Cell::variable(level)],
        _ => Vec::new(),
    }
}
