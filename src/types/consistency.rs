//! The four rules that a clause must obey.

use indexmap::IndexMap;

use super::statement::{Rejection, Words};
use super::typing::{Literal, Mismatch, Typing};
use super::{Node, Type, Universe};
use crate::term::Cell;

const COMMON_SUPERTYPE: &str = "clause rule 1: a variable in several goals needs a type, other than any, that contains all the types they give it";
const WITHIN_HEAD: &str =
    "clause rule 2: the type that the body gives a variable lies within the one that the head gives it";
const INTERSECTING: &str = "clause rule 3: the types of a variable that is repeated in one literal intersect";
const VALUES: &str = "clause rule 4: every value has its declared type";

/// The fault under the lowest rule, with the others as its notes.
pub(super) fn check(universe: &mut Universe, typing: &Typing, words: &Words<'_>) -> Result<(), Rejection> {
    let mut checker = Checker { universe, typing, words, faults: Vec::new() };
    let head = typing.head.as_ref().map(|head| checker.literal(head, "the head")).unwrap_or_default();
    let mut body: IndexMap<Cell, Vec<(Type, &Literal)>> = IndexMap::new();
    for call in typing.calls.iter().flatten() {
        for (variable, of) in checker.literal(call, &format!("the call of {}", name(call))) {
            // Where inference found no type, it must not be held against a caller.
            let is_guess =
                call.is_inferred && checker.universe.replace_part(of, Type::ANY, Type::NOTHING) != of;
            body.entry(variable).or_default().extend((!is_guess).then_some((of, call)));
        }
    }
    for (variable, given) in body {
        checker.variable(variable, &given, head.get(&variable).copied());
    }
    let mut faults = checker.faults;
    faults.sort_by(|one, other| one.notes[0].cmp(&other.notes[0]));
    let mut faults = faults.into_iter();
    let Some(mut first) = faults.next() else { return Ok(()) };
    first.notes.extend(faults.take(4).map(|fault| format!("also, {} ({})", fault.cause, fault.notes[0])));
    Err(first)
}

struct Checker<'a> {
    universe: &'a mut Universe,
    typing: &'a Typing,
    words: &'a Words<'a>,
    faults: Vec<Rejection>,
}

impl Checker<'_> {
    /// Checks rules 3 and 4, and gives the type of each variable in the literal.
    fn literal(&mut self, literal: &Literal, place: &str) -> IndexMap<Cell, Type> {
        if let Some(mismatch) = literal.mismatches.first() {
            self.mismatch(literal, mismatch);
        }
        let mut types = IndexMap::new();
        for &(variable, of) in &literal.variables {
            let so_far = types.entry(variable).or_insert(of);
            match self.universe.intersection(*so_far, of) {
                Some(common) => *so_far = common,
                None => {
                    let (shown, first, second) =
                        (self.words.term(variable), self.show(*so_far), self.show(of));
                    let cause =
                        format!("{shown} is both {first} and {second} in {place}, and no value is both");
                    let fault = Rejection::new(cause)
                        .breaking(INTERSECTING)
                        .helping("use two variables, or change the declaration");
                    self.clash(fault.at(shown), *so_far, of);
                }
            }
        }
        types
    }

    fn mismatch(&mut self, literal: &Literal, &Mismatch { position, argument, part }: &Mismatch) {
        let (value, declared) = (self.words.term(argument.0), self.show(argument.1));
        let mut cause =
            format!("argument {} of {} has the type {declared}, but is {value}", position + 1, name(literal));
        if part != argument {
            cause +=
                &format!(", in which {} is not of the type {}", self.words.term(part.0), self.show(part.1));
        }
        let mut fault = Rejection::new(cause).breaking(VALUES).at(self.words.term(part.0));
        let (cells, variables) = (self.words.cells(), &self.typing.type_variables);
        let own = self.universe.least_type(cells, &[part.0]);
        if own != Type::ANY {
            let own = self.universe.replace_part(own, Type::NOTHING, Type::ANY);
            fault.notes.push(format!("{} has the type {}", self.words.term(part.0), self.show(own)));
        }
        if matches!(self.universe.node(part.1), Node::Parameter(_)) {
            fault = fault.helping(format!("a clause must hold for every type {}", self.show(part.1)));
        }
        fault.formal = Some(self.words.formal(self.universe, argument.1, variables, |_| argument.0));
        self.faults.push(fault);
    }

    /// Checks rules 1 and 2.
    fn variable(&mut self, variable: Cell, given: &[(Type, &Literal)], in_head: Option<Type>) {
        let types: Vec<Type> = given.iter().map(|&(of, _)| of).collect();
        let outside =
            in_head.and_then(|head| given.iter().find(|(of, _)| !self.universe.includes(head, *of)));
        let head_bounds_them = outside.is_none() && in_head.is_some_and(|head| head != Type::ANY);
        if !head_bounds_them && !self.have_bound(&types) {
            let unrelated = given.iter().find(|(of, _)| !self.have_bound(&[types[0], *of]));
            let [first, second] = [given[0], *unrelated.unwrap_or(&given[given.len() - 1])];
            let (shown, one, other) = (self.words.term(variable), self.show(first.0), self.show(second.0));
            let cause = format!(
                "{shown} is {one} in {} and {other} in {}, and no type contains all its types",
                name(first.1),
                name(second.1)
            );
            let help =
                format!("use two variables, or define a supertype: `both ::= sub({one}); sub({other}).`");
            self.clash(
                Rejection::new(cause).breaking(COMMON_SUPERTYPE).helping(help).at(shown),
                first.0,
                second.0,
            );
        }
        if let (Some(head), Some(&(of, call))) = (in_head, outside) {
            let (shown, narrow, wide) = (self.words.term(variable), self.show(head), self.show(of));
            let cause = format!(
                "{shown} is {narrow} in the head but {wide} in the call of {}, and {narrow} does not contain {wide}",
                name(call)
            );
            let help =
                format!("declare the head with a type that contains {wide}, or call a predicate on {narrow}");
            self.clash(Rejection::new(cause).breaking(WITHIN_HEAD).helping(help).at(shown), head, of);
        }
    }

    fn have_bound(&mut self, types: &[Type]) -> bool {
        types.iter().any(|&outer| types.iter().all(|&inner| self.universe.includes(outer, inner)))
            || self.universe.least_upper_bound(types) != Type::ANY
    }

    fn clash(&mut self, mut fault: Rejection, expected: Type, found: Type) {
        let (universe, variables) = (&*self.universe, &self.typing.type_variables);
        let found = |heap: &mut _| universe.term(heap, found, variables);
        fault.formal = Some(self.words.formal(universe, expected, variables, found));
        self.faults.push(fault);
    }

    fn show(&self, of: Type) -> String {
        self.words.of_type(self.universe, of, &self.typing.type_variables)
    }
}

fn name(literal: &Literal) -> String {
    literal.predicate.without_types().to_string()
}
