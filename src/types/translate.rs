//! From a typed clause to an ordinary one.
//!
//! Unifying two well-typed terms of one type leaves both well typed. So a variable that has the same
//! type wherever it occurs needs no check, and a clause of such variables runs as it was written. A
//! check goes only where a variable meets another type, or a plain goal that might bind it.

use super::checks::{Check, chain, conjunction};
use super::effects::{self, Role};
use super::membership::{Stage, Typed};
use super::typing::{Literal, Typing};
use super::{Type, Universe, unchecked};
use crate::database::{Branch, Database, Form, Goal, Guard};
use crate::term::{Atom, Cell, Functor, Heap, Record, Terms, atom, term_variables};

/// What is known of a variable at one point of the clause.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// It has not occurred yet.
    Fresh,
    /// It has no type.
    Loose,
    /// It has this type as long as only typed goals of this type bind it.
    Assumed(Type),
    /// It has this type whatever binds it: it is ground, or its unbound parts carry their types.
    Enforced(Type),
}

/// The clause for the unchecked predicate. The typing must obey the rules.
pub(super) fn translate(
    universe: &mut Universe,
    database: &Database,
    form: &Form,
    typing: &Typing,
    head: &Literal,
) -> Record {
    let mut translator = Translator {
        universe,
        database,
        typing,
        heap: form.terms.clone(),
        states: vec![State::Fresh; form.variables],
        expected: vec![None; form.variables],
        is_in_head: vec![false; form.variables],
        last_use: vec![0; form.variables],
        calls_made: 0,
        goals: Vec::new(),
    };
    translator.note_uses(&form.body);
    translator.calls_made = 0;
    translator.enter(form, head);
    translator.sequence(&form.body, true);
    let mut clause = translator.unchecked_goal(head);
    let Translator { mut heap, goals, .. } = translator;
    if !goals.is_empty() {
        let body = conjunction(&mut heap, &goals);
        clause = heap.compound(Atom::NECK, &[clause, body]);
    }
    Record::new(&heap, clause)
}

struct Translator<'a> {
    universe: &'a mut Universe,
    database: &'a Database,
    typing: &'a Typing,
    heap: Heap,
    states: Vec<State>,
    /// The type of each variable in the first typed call that has it.
    expected: Vec<Option<Type>>,
    is_in_head: Vec<bool>,
    /// For each variable, how many calls have been made once its last one has.
    last_use: Vec<usize>,
    calls_made: usize,
    /// The sequence being written.
    goals: Vec<Cell>,
}

impl Translator<'_> {
    fn note_uses(&mut self, goals: &[Goal]) {
        for goal in goals {
            let terms = match goal {
                Goal::Call { number, arguments, .. } => {
                    self.calls_made = number + 1;
                    for &(variable, of) in self.typing.calls[*number].iter().flat_map(|call| &call.variables)
                    {
                        self.expected[variable.index()].get_or_insert(of);
                    }
                    arguments.clone()
                }
                Goal::Findall { template, body, result } => {
                    self.note_uses(body);
                    self.variables(&[*template, *result])
                        .iter()
                        .for_each(|it| self.last_use[it.index()] = usize::MAX);
                    continue;
                }
                Goal::Branches(branches) => {
                    branches
                        .iter()
                        .flat_map(|branch| [test_of(branch), &branch.body])
                        .for_each(|it| self.note_uses(it));
                    continue;
                }
                Goal::Cut | Goal::Fail => continue,
            };
            for variable in self.variables(&terms) {
                self.last_use[variable.index()] = self.last_use[variable.index()].max(self.calls_made);
            }
        }
    }

    /// The caller vouches for each argument, but not for what a repeated variable makes of two.
    fn enter(&mut self, form: &Form, head: &Literal) {
        for variable in self.variables(&form.head) {
            (self.states[variable.index()], self.is_in_head[variable.index()]) = (State::Loose, true);
        }
        for &(variable, of) in &head.variables {
            let state = self.states[variable.index()];
            match state {
                State::Loose => self.states[variable.index()] = State::Assumed(of),
                _ if self.agrees(variable, of) => {}
                _ => self.enforce(variable, of),
            }
        }
        self.settle(&head.undecided);
    }

    fn sequence(&mut self, goals: &[Goal], is_last: bool) {
        for (index, goal) in goals.iter().enumerate() {
            let is_last = is_last && index + 1 == goals.len();
            match goal {
                Goal::Cut => self.goals.push(Atom::CUT.into()),
                Goal::Fail => self.goals.push(Atom::FAIL.into()),
                Goal::Branches(branches) => self.branches(branches, is_last),
                Goal::Findall { template, body, result } => self.findall(*template, body, *result),
                Goal::Call { number, functor, arguments } => {
                    self.calls_made = number + 1;
                    match &self.typing.calls[*number] {
                        Some(call) if call.parameters.is_some() => self.typed_call(call, is_last),
                        _ => self.plain_call(*functor, arguments),
                    }
                }
            }
        }
    }

    fn nested(&mut self, goals: &[Goal], is_last: bool) -> Vec<Cell> {
        let outer = std::mem::take(&mut self.goals);
        self.sequence(goals, is_last);
        std::mem::replace(&mut self.goals, outer)
    }

    fn typed_call(&mut self, call: &Literal, is_last: bool) {
        self.settle(&call.undecided);
        let mut afterwards = Vec::new();
        for &(variable, of) in &call.variables {
            let state = self.states[variable.index()];
            match state {
                State::Fresh | State::Loose if of == Type::ANY => {
                    self.states[variable.index()] = State::Loose
                }
                State::Fresh => self.states[variable.index()] = State::Assumed(of),
                _ if self.agrees(variable, of) => {}
                // A check after the last call would cost a loop its constant space.
                _ if is_last && !self.is_in_head[variable.index()] => self.enforce(variable, of),
                _ => {
                    if !self.type_of(variable).is_some_and(|own| self.universe.includes(of, own)) {
                        self.check(Check::Fits, variable, of);
                    }
                    afterwards.push((variable, of));
                }
            }
        }
        let goal = self.unchecked_goal(call);
        self.goals.push(goal);
        afterwards.into_iter().for_each(|(variable, of)| self.enforce(variable, of));
    }

    fn plain_call(&mut self, functor: Functor, arguments: &[Cell]) {
        let goal = self.heap.compound(functor.name(), arguments);
        self.goals.push(goal);
        let roles = match *arguments {
            [_, expression] if functor.name() == atom!("is") => {
                let (states, universe) = (&self.states, &mut *self.universe);
                let is_integer = |variable: Cell| {
                    type_in(states[variable.index()]).is_some_and(|of| universe.includes(Type::INTEGER, of))
                };
                vec![
                    Role::Result(effects::value_type(self.heap.cells(), expression, is_integer)),
                    Role::Evaluated,
                ]
            }
            _ => effects::roles(functor, self.database, self.universe)
                .unwrap_or_else(|| vec![Role::Unknown; arguments.len()]),
        };
        self.apply(&arguments.iter().copied().zip(roles).collect::<Vec<_>>());
    }

    /// Accounts for what a plain goal has just done.
    fn apply(&mut self, arguments: &[(Cell, Role)]) {
        let is_proved = self.relate(arguments);
        for &(argument, role) in arguments {
            for variable in self.variables(&[argument]) {
                let state = self.states[variable.index()];
                match (role, state) {
                    (Role::Result(of), _) if argument.is_var() => self.learn(variable, of),
                    (Role::Evaluated, State::Assumed(of)) => {
                        self.states[variable.index()] = State::Enforced(of)
                    }
                    (_, State::Fresh) => self.states[variable.index()] = State::Loose,
                    (_, State::Assumed(of)) if !is_proved => self.enforce(variable, of),
                    _ => {}
                }
            }
        }
    }

    /// Whether the goal keeps every type. If so, its fresh variables get theirs.
    fn relate(&mut self, arguments: &[(Cell, Role)]) -> bool {
        let mut elements = Vec::new();
        let mut is_related = false;
        for &(argument, role) in arguments {
            match role {
                Role::Unknown => return false,
                Role::Related { is_list, .. } => {
                    is_related = true;
                    let Some(of) = argument.is_var().then(|| self.likely_type(argument)).flatten() else {
                        continue;
                    };
                    elements.extend(if is_list { self.universe.element_type(of) } else { Some(of) });
                }
                _ => {}
            }
        }
        !is_related || elements.into_iter().any(|element| self.relate_by(arguments, element))
    }

    fn relate_by(&mut self, arguments: &[(Cell, Role)], element: Type) -> bool {
        let before = self.states.clone();
        let mut has_typed_whole = false;
        let mut is_consistent = true;
        for &(argument, role) in arguments {
            let Role::Related { is_list, is_whole } = role else { continue };
            let of = if is_list { self.universe.list_of(element) } else { element };
            let mut open = Vec::new();
            is_consistent &=
                self.universe.fit(self.heap.cells(), (argument, of), Stage::Load, &mut open).is_ok();
            let (variables, undecided) = self.universe.sort_open(self.heap.cells(), open);
            is_consistent &= undecided.is_empty();
            // A variable that is only put beside typed ones must not catch their type.
            let mut is_typed = is_whole;
            for (variable, of) in variables {
                if before[variable.index()] == State::Fresh {
                    is_typed &=
                        self.expected[variable.index()].is_some_and(|it| self.universe.equivalent(it, of));
                }
                if self.states[variable.index()] == State::Fresh {
                    self.states[variable.index()] = State::Assumed(of);
                }
                is_consistent &= self.agrees(variable, of);
            }
            has_typed_whole |= is_typed;
        }
        if !(is_consistent && has_typed_whole) {
            self.states = before;
        }
        is_consistent && has_typed_whole
    }

    fn findall(&mut self, template: Cell, body: &[Goal], result: Cell) {
        let before = self.states.clone();
        let goals = self.nested(body, false);
        let list = (result, Role::Related { is_list: true, is_whole: true });
        let is_proved = self.relate(&[(template, Role::Related { is_list: false, is_whole: false }), list]);
        let inside = std::mem::replace(&mut self.states, before);
        let goal = conjunction(&mut self.heap, &goals);
        let findall = self.heap.compound(atom!("findall"), &[template, goal, result]);
        self.goals.push(findall);
        if !(is_proved && result.is_var() && inside[result.index()] != State::Loose && self.relate(&[list])) {
            self.apply(&[(result, Role::Unknown)]);
        }
    }

    fn branches(&mut self, branches: &[Branch], is_last: bool) {
        let before = self.states.clone();
        let mut written = Vec::new();
        for branch in branches {
            self.states.clone_from(&before);
            let (test, body) = (self.nested(test_of(branch), false), self.nested(&branch.body, is_last));
            let succeeds = !matches!(branch.body.last(), Some(Goal::Fail));
            written.push((test, body, succeeds.then(|| self.states.clone())));
        }
        let ends: Vec<&Vec<State>> = written.iter().filter_map(|(_, _, end)| end.as_ref()).collect();
        let merged: Vec<State> = (0..before.len())
            .map(|at| self.merge(before[at], ends.iter().map(|end| end[at]).collect()))
            .collect();
        let outer = std::mem::take(&mut self.goals);
        let mut alternatives = Vec::new();
        for (branch, (test, body, end)) in branches.iter().zip(written) {
            self.goals = body;
            for (at, state) in end.into_iter().flatten().enumerate() {
                if let (State::Assumed(of), State::Loose, true) =
                    (state, merged[at], self.last_use[at] > self.calls_made)
                {
                    self.check(Check::Has, Cell::variable(at), of);
                }
            }
            let (test, body) = (conjunction(&mut self.heap, &test), conjunction(&mut self.heap, &self.goals));
            alternatives.push(match branch.guard {
                Guard::If(_) => self.heap.compound(Atom::ARROW, &[test, body]),
                Guard::SoftIf(_) => self.heap.compound(Atom::SOFT_ARROW, &[test, body]),
                // Alone, a nested `->` would be read as this branch's own.
                Guard::None if matches!(branch.body[..], [Goal::Branches(_)]) => {
                    conjunction(&mut self.heap, &[body, Atom::TRUE.into()])
                }
                Guard::None => body,
            });
        }
        (self.goals, self.states) = (outer, merged);
        self.goals.push(chain(&mut self.heap, Atom::SEMICOLON, &alternatives, Atom::FAIL));
    }

    /// A variable's state after a choice, from its states at the ends of the branches.
    fn merge(&mut self, before: State, ends: Vec<State>) -> State {
        match (before, &ends[..]) {
            (_, [first, rest @ ..]) if rest.iter().all(|end| end == first) => *first,
            (State::Fresh, _) => {
                let assumed = ends
                    .iter()
                    .find_map(|&end| matches!(end, State::Assumed(_)).then(|| type_in(end)).flatten());
                let fits = |&of: &Type| {
                    ends.iter().all(|&end| end == State::Fresh || agrees(self.universe, end, of))
                };
                assumed.filter(fits).map_or(State::Loose, State::Assumed)
            }
            _ => before,
        }
    }

    /// Makes undecided compounds keep their types, since their variables have none of their own.
    fn settle(&mut self, undecided: &[Typed]) {
        for &(compound, of) in undecided {
            self.check(Check::Has, compound, of);
            self.apply(&[(compound, Role::Unknown)]);
        }
    }

    /// Notes that a variable is now a ground term of a type.
    fn learn(&mut self, variable: Cell, of: Type) {
        if let State::Assumed(own) = self.states[variable.index()]
            && !self.universe.includes(own, of)
        {
            self.check(Check::Has, variable, own);
        }
        self.states[variable.index()] = State::Enforced(self.narrowed(variable, of));
    }

    fn enforce(&mut self, variable: Cell, of: Type) {
        let both = self.narrowed(variable, of);
        if both != Type::ANY && self.states[variable.index()] != State::Enforced(both) {
            self.check(Check::Has, variable, both);
            self.states[variable.index()] = State::Enforced(both);
        }
    }

    fn check(&mut self, check: Check, term: Cell, of: Type) {
        let goal = check.goal(self.universe, &mut self.heap, term, of, &self.typing.type_variables);
        self.goals.push(goal);
    }

    fn narrowed(&mut self, variable: Cell, of: Type) -> Type {
        self.type_of(variable).map_or(of, |own| self.universe.narrowed(own, of))
    }

    fn agrees(&mut self, variable: Cell, of: Type) -> bool {
        agrees(self.universe, self.states[variable.index()], of)
    }

    fn type_of(&self, variable: Cell) -> Option<Type> {
        type_in(self.states[variable.index()])
    }

    fn likely_type(&self, variable: Cell) -> Option<Type> {
        match self.states[variable.index()] {
            State::Fresh => self.expected[variable.index()],
            state => type_in(state),
        }
    }

    /// The type parameters come last, so that the arguments keep their places for indexing.
    fn unchecked_goal(&mut self, literal: &Literal) -> Cell {
        let mut arguments = literal.arguments.clone();
        for &parameter in literal.parameters.iter().flatten() {
            arguments.push(self.universe.term(&mut self.heap, parameter, &self.typing.type_variables));
        }
        self.heap.compound(unchecked(literal.predicate).name(), &arguments)
    }

    fn variables(&self, terms: &[Cell]) -> Vec<Cell> {
        terms.iter().flat_map(|&term| term_variables(&self.heap, term)).collect()
    }
}

/// Whether a variable may stand where a type is asked for, with no check.
fn agrees(universe: &mut Universe, state: State, of: Type) -> bool {
    match state {
        State::Assumed(own) => universe.equivalent(own, of),
        State::Enforced(own) => universe.includes(of, own),
        State::Fresh | State::Loose => of == Type::ANY,
    }
}

fn type_in(state: State) -> Option<Type> {
    match state {
        State::Assumed(of) | State::Enforced(of) => Some(of),
        State::Fresh | State::Loose => None,
    }
}

fn test_of(branch: &Branch) -> &[Goal] {
    match &branch.guard {
        Guard::If(test) | Guard::SoftIf(test) => test,
        Guard::None => &[],
    }
}
