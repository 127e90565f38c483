//! The types that the literals of one clause give to its variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::membership::{Stage, Typed};
use super::notation::{BadType, Scope};
use super::signature::{Signature, Signatures};
use super::{Node, Type, Universe};
use crate::database::{Database, Form, Goal, Guard};
use crate::term::{Atom, Cell, Functor, Term, Terms, term_variables};

/// The head, or a call of a typed predicate.
pub(super) struct Literal {
    pub predicate: Functor,
    /// `None` if they are left to be inferred at run time.
    pub parameters: Option<Vec<Type>>,
    pub arguments: Vec<Cell>,
    /// Each occurrence of a variable that has a type.
    pub variables: Vec<Typed>,
    /// Compounds that may be of several subtypes, depending on how their variables are bound.
    pub undecided: Vec<Typed>,
    pub mismatches: Vec<Mismatch>,
    pub is_inferred: bool,
}

pub(super) struct Mismatch {
    pub position: usize,
    pub argument: Typed,
    /// The part of the argument that is to blame.
    pub part: Typed,
}

pub(super) struct Typing {
    /// `None` while the declaration of the clause's own predicate is being inferred.
    pub head: Option<Literal>,
    /// One for each call of the form, by its number. `None` for a plain goal.
    pub calls: Vec<Option<Literal>>,
    /// The variable of each of the clause's type parameters.
    pub type_variables: Vec<Cell>,
}

pub(super) struct Typer<'a> {
    pub universe: &'a mut Universe,
    pub signatures: &'a Signatures,
    pub database: &'a Database,
}

impl Typer<'_> {
    /// `predicate` is the clause's own, if its head is to count.
    pub fn type_clause(
        &mut self,
        form: &Form,
        predicate: Option<Functor>,
        module: Atom,
    ) -> Result<Typing, BadType> {
        let cells = form.terms.cells();
        let mut scope = Scope::new(module);
        let mut head = None;
        if let Some((predicate, signature)) = predicate.and_then(|it| Some((it, self.signatures.get(it)?))) {
            let (parameters, arguments) = form.head.split_at(signature.parameters);
            let read = |&term: &Cell| self.universe.read(cells, term, &mut scope);
            let parameters = parameters.iter().map(read).collect::<Result<Vec<_>, _>>()?;
            head = Some(self.literal(cells, (predicate, signature), parameters, arguments));
        }
        let goals = calls_of(&form.body);
        let mut calls: Vec<Option<Literal>> = goals.iter().map(|_| None).collect();
        let mut known: FxHashMap<Cell, Type> =
            head.iter().flat_map(|it| it.variables.iter().copied()).collect();
        // Calls that say their types go first, so that the others can be inferred from them.
        for wants_inference in [false, true] {
            for (number, &(functor, arguments)) in goals.iter().enumerate() {
                let Some(callee) = self.signatures.callee(functor, self.database) else { continue };
                let (written, arguments) = arguments.split_at(arguments.len() - callee.1.arguments.len());
                let given = self.given_parameters(cells, written, callee.1.parameters, &mut scope)?;
                if given.contains(&None) != wants_inference {
                    continue;
                }
                // A type variable that the clause goes on to use must be bound by the call.
                let is_observed = written
                    .iter()
                    .zip(&given)
                    .any(|(&term, given)| given.is_none() && !(term.is_var() && occurs_once(form, term)));
                let hints = if is_observed { &FxHashMap::default() } else { &known };
                let parameters = self.completed(cells, given, callee.1, arguments, hints);
                let mut literal = self.literal(cells, callee, parameters, arguments);
                if is_observed {
                    (literal.parameters, literal.variables, literal.undecided) = (None, vec![], vec![]);
                }
                literal.variables.iter().for_each(|&(variable, of)| _ = known.entry(variable).or_insert(of));
                calls[number] = Some(literal);
            }
        }
        Ok(Typing { head, calls, type_variables: scope.variables })
    }

    /// The types that a call names. One that has a variable of its own is `None`, as are a plain call's.
    fn given_parameters(
        &mut self,
        cells: &[Cell],
        written: &[Cell],
        count: usize,
        scope: &mut Scope,
    ) -> Result<Vec<Option<Type>>, BadType> {
        let mut given = vec![None; count];
        let declared = scope.variables.len();
        for (slot, &term) in given.iter_mut().zip(written) {
            *slot =
                Some(self.universe.read(cells, term, scope)?).filter(|_| scope.variables.len() == declared);
            scope.variables.truncate(declared);
        }
        Ok(given)
    }

    /// Fills in each missing parameter with the least type of what the arguments put there. Where no
    /// typed variable has a say, nothing is gained by less than `any`.
    fn completed(
        &mut self,
        cells: &[Cell],
        given: Vec<Option<Type>>,
        signature: &Signature,
        arguments: &[Cell],
        known: &FxHashMap<Cell, Type>,
    ) -> Vec<Type> {
        let mut parts = vec![Vec::new(); given.len()];
        let mut has_variable = vec![false; given.len()];
        for (&argument, &declared) in
            arguments.iter().zip(&*signature.arguments).filter(|_| given.contains(&None))
        {
            let mut fall = |type_of: &dyn Fn(Cell) -> Type| {
                let pattern = self.universe.pattern(cells, argument, type_of);
                self.universe.parts_at_parameters(&[pattern], declared, given.len()).unwrap_or_default()
            };
            let with = fall(&|variable| known.get(&variable).copied().unwrap_or(Type::NOTHING));
            let without = fall(&|_| Type::NOTHING);
            for (index, (with, without)) in with.into_iter().zip(without).enumerate() {
                has_variable[index] |= with != without;
                parts[index].extend(with);
            }
        }
        let mut inferred = |index: usize| match has_variable[index] {
            true => self.universe.least_upper_bound(&parts[index]),
            false => Type::ANY,
        };
        let types: Vec<Type> =
            (0..given.len()).map(|index| given[index].unwrap_or_else(|| inferred(index))).collect();
        types.into_iter().map(|of| self.universe.replace_part(of, Type::NOTHING, Type::ANY)).collect()
    }

    fn literal(
        &mut self,
        cells: &[Cell],
        (predicate, signature): (Functor, &Signature),
        parameters: Vec<Type>,
        arguments: &[Cell],
    ) -> Literal {
        let (mut open, mut mismatches) = (Vec::new(), Vec::new());
        for (position, (&term, &declared)) in arguments.iter().zip(&*signature.arguments).enumerate() {
            let argument = (term, self.universe.substitute(declared, &parameters));
            if let Err(part) = self.universe.fit(cells, argument, Stage::Load, &mut open) {
                mismatches.push(Mismatch { position, argument, part });
            }
        }
        let (variables, undecided) = self.universe.sort_open(cells, open);
        let (parameters, arguments, is_inferred) =
            (Some(parameters), arguments.to_vec(), signature.is_inferred);
        Literal { predicate, parameters, arguments, variables, undecided, mismatches, is_inferred }
    }
}

impl Universe {
    /// Divides what [`Stage::Load`] leaves open into typed variables and undecided compounds.
    pub(super) fn sort_open(&mut self, cells: &[Cell], open: Vec<Typed>) -> (Vec<Typed>, Vec<Typed>) {
        let (mut variables, mut undecided) = (Vec::new(), Vec::new());
        for (term, of) in open {
            if term.is_var() {
                variables.push((term, of));
            } else if self.shape(of).is_any() {
                variables
                    .extend(term_variables(cells, term).into_iter().map(|variable| (variable, Type::ANY)));
            } else {
                undecided.push((term, of));
            }
        }
        (variables, undecided)
    }

    /// The type whose values are just the instances of `root`, given the types of its variables.
    pub(super) fn pattern(&mut self, cells: &[Cell], root: Cell, type_of: &dyn Fn(Cell) -> Type) -> Type {
        let mut types: FxHashMap<Cell, Type> = FxHashMap::default();
        let mut entered = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            let of = match cells.view(term) {
                Term::Var(variable) => type_of(variable),
                Term::Int(value) => self.intern(Node::Range(value, value)),
                Term::BigInt(_) => Type::INTEGER,
                Term::Float(_) => Type::FLOAT,
                Term::String(_) => Type::STRING,
                Term::Atom(atom) => self.intern(Node::Constant(atom)),
                Term::Compound(_, parts) if entered.insert(term) => {
                    pending.push(term);
                    pending.extend(parts.iter().filter(|part| !entered.contains(part)));
                    continue;
                }
                Term::Compound(name, parts) => {
                    let parts = parts.iter().map(|part| types.get(part).copied().unwrap_or(Type::UNKNOWN));
                    self.intern(Node::Compound(Functor::new(name, parts.len()), parts.collect()))
                }
            };
            types.insert(term, of);
        }
        types[&root]
    }

    pub(super) fn replace_part(&mut self, within: Type, old: Type, new: Type) -> Type {
        let old = self.node(old).clone();
        self.replace(within, &|node| (*node == old).then_some(new))
    }
}

/// The functor and arguments of every call, in the order of their numbers.
pub(super) fn calls_of(goals: &[Goal]) -> Vec<(Functor, &[Cell])> {
    let mut calls = Vec::new();
    for goal in goals {
        match goal {
            Goal::Call { functor, arguments, .. } => calls.push((*functor, &arguments[..])),
            Goal::Findall { body, .. } => calls.extend(calls_of(body)),
            Goal::Branches(branches) => {
                for branch in branches {
                    if let Guard::If(test) | Guard::SoftIf(test) = &branch.guard {
                        calls.extend(calls_of(test));
                    }
                    calls.extend(calls_of(&branch.body));
                }
            }
            Goal::Cut | Goal::Fail => {}
        }
    }
    calls
}

fn occurs_once(form: &Form, variable: Cell) -> bool {
    form.terms.cells()[form.variables..].iter().filter(|&&cell| cell == variable).count() == 1
}
