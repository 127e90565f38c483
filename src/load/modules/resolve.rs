//! The resolver: gives the goals of a term the names that they have in a scope.
//!
//! What is not known yet, such as a goal that is still a variable, becomes `Scope:Goal`. That comes
//! back here when it runs.

use smallvec::SmallVec;

use super::roles::{self, Role, RoleList};
use super::{Kind, Modules, global, kind_of, parametrised, sections, standard, units};
use crate::database::{Space, is_protected};
use crate::machine::Machine;
use crate::message::is_known;
use crate::term::{Atom, Cell, Error, Fault, Functor, Heap, Tag, Terms, atom, is_ground};

/// A term that takes this many more steps than the heap has cells is cyclic.
const SPARE_STEPS: usize = 1 << 16;

/// What a goal does with the predicate that one of its arguments names.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Use {
    /// It is the scope's own.
    Define,
    /// It may be imported.
    Change,
    /// It may be inherited too.
    Read,
}

/// A goal that is about to run in `scope`.
pub fn resolve_goal(machine: &mut Machine, scope: Atom, goal: Cell) -> Result<Cell, Error> {
    Resolver::new(machine, None).resolve(goal, Role::Goal(0), scope)
}

/// A clause or a head that stands in `scope`.
pub fn resolve_clause(machine: &mut Machine, scope: Atom, clause: Cell, usage: Use) -> Result<Cell, Error> {
    Resolver::new(machine, None).resolve(clause, Role::Clause(usage), scope)
}

/// The indicators of a declaration, without their `Module:`.
pub fn resolve_predicates(machine: &mut Machine, indicators: Cell) -> Result<Cell, Error> {
    Resolver::new(machine, None).resolve(indicators, Role::Predicates(Use::Define), global())
}

/// A clause or directive of a BIM module, whose names are all decided, but for closures and `Module:Goal`.
pub(super) fn resolve_bim(
    machine: &mut Machine,
    module: Atom,
    term: Cell,
    role: Role,
) -> Result<Cell, Error> {
    Resolver::new(machine, Some(module)).resolve(term, role, module)
}

/// The body of a clause that stands in `scope`.
pub(super) fn resolve_body(machine: &mut Machine, scope: Atom, body: Cell) -> Result<Cell, Error> {
    Resolver { is_immediate: false, ..Resolver::new(machine, None) }.resolve(body, Role::Goal(0), scope)
}

/// `Scope:Term`.
pub fn qualified(heap: &mut Heap, scope: Atom, term: Cell) -> Cell {
    heap.compound(Atom::COLON, &[scope.into(), term])
}

/// The innermost qualifier of `A:B:Term`, if there is any, and the term.
pub fn split(heap: &Heap, term: Cell) -> Result<(Option<Cell>, Cell), Error> {
    let mut parts = (None, heap.deref(term));
    for _ in 0..=heap.top() {
        let Some([qualifier, inner]) = heap.matching(parts.1, Atom::COLON) else { return Ok(parts) };
        parts = (Some(qualifier), inner);
    }
    Err(Fault::Representation("acyclic_term").into())
}

/// A heap cell whose term is to be replaced by its resolved form.
struct Task {
    slot: usize,
    role: Role,
    scope: Atom,
}

struct Resolver<'a> {
    machine: &'a mut Machine,
    pending: Vec<Task>,
    /// The BIM module that the term was read in, if any. Its variables hold terms that have their names.
    settled: Option<Atom>,
    /// The task at hand runs next, so its arguments are as bound as they will be.
    is_immediate: bool,
}

impl<'a> Resolver<'a> {
    fn new(machine: &'a mut Machine, settled: Option<Atom>) -> Resolver<'a> {
        Resolver { machine, pending: Vec::new(), settled, is_immediate: true }
    }

    fn resolve(mut self, term: Cell, role: Role, scope: Atom) -> Result<Cell, Error> {
        let root = self.machine.heap.top();
        self.machine.heap.push(term);
        self.pending.push(Task { slot: root, role, scope });
        for _ in 0..root + SPARE_STEPS {
            let Some(Task { slot, role, scope }) = self.pending.pop() else {
                return Ok(self.machine.heap[root]);
            };
            let term = self.machine.heap.deref(self.machine.heap[slot]);
            self.machine.heap[slot] = match role {
                Role::Data => term,
                Role::Goal(extra) => self.goal(term, extra, scope)?,
                Role::Existential => self.existential(term, scope)?,
                Role::Qualified | Role::Grammar => self.deferred(scope, term),
                Role::Clause(usage) => self.clause(term, usage, scope)?,
                Role::Predicates(usage) => self.predicates(term, usage, scope)?,
            };
            self.is_immediate = false;
        }
        Err(Fault::Representation("acyclic_term").into())
    }

    fn goal(&mut self, term: Cell, extra: usize, outer: Atom) -> Result<Cell, Error> {
        let (qualifier, goal) = split(&self.machine.heap, term)?;
        let Some((written, _)) = self.machine.heap.callable(goal) else {
            return Ok(if goal.is_var() && qualifier.is_none() { self.deferred(outer, goal) } else { term });
        };
        let whole = Functor::new(written.name(), written.arity() + extra);
        let scope = qualifier.map_or(Some(outer), |qualifier| self.fixed_scope(qualifier, whole));
        let Some((scope, kind)) = scope.and_then(|scope| Some((scope, kind_of(self.machine, scope)?))) else {
            return Ok(term);
        };
        let callee = self.callee(whole, scope, kind, extra > 0);
        if let Some(roles) = self.declared_roles(callee) {
            return Ok(self.meta_call(goal, callee, &roles, scope));
        }
        let Some(system) = self.system_meaning(callee) else { return Ok(self.copy(goal, callee.name())) };
        let roles = roles::of_system(self.machine, system);
        let special = if extra == 0 { self.special(goal, system, scope, kind)? } else { None };
        let is_system = (roles.is_some() || special.is_some()) && !sections::defines(self.machine, callee);
        let roles = match (special, roles) {
            (Some(special), _) if is_system => return Ok(special),
            (_, Some(roles)) if is_system => roles,
            _ => return Ok(self.copy(goal, callee.name())),
        };
        // The goals that a library predicate is given are its caller's.
        let inner = if kind == Kind::Library && !is_protected(whole) { outer } else { scope };
        if !self.is_immediate && !self.is_ready(goal, &roles, inner)? {
            return Ok(qualified(&mut self.machine.heap, inner, goal));
        }
        let copy = self.copy(goal, callee.name());
        for (at, &role) in roles.iter().enumerate().take(written.arity()) {
            self.argument(copy, at, role, inner)?;
        }
        self.with_plain_body(copy, system, scope, kind)
    }

    /// The scope that a qualifier is sure to name for as long as the clause lives.
    fn fixed_scope(&mut self, qualifier: Cell, goal: Functor) -> Option<Atom> {
        let scope = qualifier.as_atom()?;
        let is_fixed = kind_of(self.machine, scope)? != Kind::Library
            || is_known(&self.machine.database, goal) && !parametrised::is_declared(self.machine, qualifier);
        is_fixed.then_some(scope)
    }

    fn callee(&mut self, goal: Functor, scope: Atom, kind: Kind, is_closure: bool) -> Functor {
        match kind {
            _ if goal.name().is_qualified() => goal,
            Kind::Bim if self.settled == Some(scope) && !is_closure => goal,
            Kind::Bim => super::bim::known_name(self.machine, scope, goal, is_closure),
            _ if is_protected(goal) || goal == Functor::LIST => goal,
            _ => goal.in_module(scope),
        }
    }

    fn declared_roles(&mut self, callee: Functor) -> Option<RoleList> {
        let (_, meaning) = self.machine.database.meaning(callee);
        let declared = &self.machine.state::<Modules>().roles.declared;
        declared.get(&callee).or_else(|| declared.get(&meaning)).cloned()
    }

    /// The plain name, unless the program has a predicate for the goal.
    fn system_meaning(&self, callee: Functor) -> Option<Functor> {
        let (space, meaning) = self.machine.database.meaning(callee);
        let is_own = space == Space::User && self.machine.database.defined(space, meaning).is_some();
        (!is_own && meaning.name().module().is_none()).then_some(meaning)
    }

    /// A call of one of the program's meta-predicates, which get `Module:Goal` as in SWI-Prolog.
    fn meta_call(&mut self, goal: Cell, callee: Functor, roles: &[Role], scope: Atom) -> Cell {
        let heap = &mut self.machine.heap;
        if callee.name().module().is_none() && scope.is_global_module() {
            return goal;
        }
        if heap.arguments(goal).len() < roles.len() {
            return qualified(heap, scope, goal);
        }
        let mut arguments = heap.arguments(goal).to_vec();
        let qualifications = standard::qualify_arguments(heap, &mut arguments, roles, scope);
        let call = heap.compound(callee.name(), &arguments);
        qualifications.into_iter().rfold(call, |rest, first| heap.compound(Atom::COMMA, &[first, rest]))
    }

    /// The goals that need to know their scope itself.
    fn special(
        &mut self,
        goal: Cell,
        system: Functor,
        scope: Atom,
        kind: Kind,
    ) -> Result<Option<Cell>, Error> {
        let script = Functor::new(atom!("main"), 1).in_module(scope);
        let has_script = system == Functor::new(atom!("main"), 0)
            && (self.machine.database.defined(Space::User, script).is_some()
                || sections::defines(self.machine, script));
        let heap = &mut self.machine.heap;
        let arguments: SmallVec<[Cell; 2]> =
            heap.arguments(goal).iter().map(|&cell| heap.deref(cell)).collect();
        Ok(Some(match (&*system.name().text(), &arguments[..], kind) {
            ("#", &[lazy], Kind::Unit { whole, .. }) => {
                let then = heap.compound(Atom::COMMA, &[lazy, Atom::TRUE.into()]);
                self.argument(then, 0, Role::Goal(0), whole).map(|()| then)?
            }
            ("define", &[unit, file], Kind::Unit { own, .. }) => {
                heap.compound(atom!("$define_unit"), &[own.into(), unit, file])
            }
            (">>", &[units, inner], _) if units::is_context(heap, units) => {
                let below = if let Kind::Unit { own, .. } = kind { own } else { global() };
                heap.compound(atom!("$in_context"), &[below.into(), units, inner])
            }
            (">>", &[units, _], _) if !self.is_immediate && units::may_be_context(heap, units) => {
                self.deferred(scope, goal)
            }
            ("assertm", &[clause], Kind::Body { shared }) => {
                heap.compound(atom!("$assertm"), &[shared.into(), clause])
            }
            ("retractm", &[clause], Kind::Body { shared }) => {
                heap.compound(atom!("$retractm"), &[shared.into(), clause])
            }
            // The library's `main/0` would call the program's `main/1`.
            ("main", [], Kind::Standard) if has_script => {
                let words = heap.variable();
                let fetch = heap.compound(atom!("current_prolog_flag"), &[atom!("argv").into(), words]);
                let run = heap.compound(script.name(), &[words]);
                heap.compound(Atom::COMMA, &[fetch, run])
            }
            ("context_module", &[module], _) => heap.compound(Atom::EQUALS, &[module, scope.plain().into()]),
            ("current_predicate", &[indicator], _)
                if kind == Kind::Standard || heap.matching::<2>(indicator, Atom::COLON).is_some() =>
            {
                let indicator = qualified(heap, scope, indicator);
                heap.compound(atom!("$current_predicate"), &[indicator])
            }
            _ => return Ok(None),
        }))
    }

    /// Whether the arguments are bound enough now to tell which predicates they name.
    fn is_ready(&mut self, goal: Cell, roles: &[Role], scope: Atom) -> Result<bool, Error> {
        let is_settled = self.is_settled(scope);
        for (at, &role) in roles.iter().enumerate().filter(|&(_, &role)| role != Role::Data) {
            let heap = &self.machine.heap;
            let Some(&argument) = heap.arguments(goal).get(at) else { return Ok(is_settled) };
            let (qualifier, mut term) = split(heap, argument)?;
            let is_ready = match role {
                Role::Clause(Use::Read) | Role::Predicates(Use::Read) => false,
                Role::Clause(_) => {
                    term = heap.clause_head(term);
                    !term.is_var() && heap.matching::<2>(term, Atom::COLON).is_none()
                }
                Role::Predicates(_) => is_ground(heap, term),
                Role::Existential => !innermost_goal(heap, term).is_var(),
                _ => continue,
            };
            let is_plain = qualifier.is_none() && heap.matching::<2>(term, Atom::COLON).is_none();
            let is_named =
                qualifier.is_none_or(|it| it.as_atom().and_then(|it| kind_of(self.machine, it)).is_some());
            if !(is_ready && is_named || is_settled && is_plain) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Has the argument of a compound that was just built resolved in place.
    fn argument(&mut self, compound: Cell, at: usize, role: Role, scope: Atom) -> Result<(), Error> {
        let slot = compound.index() + at + usize::from(compound.tag() == Tag::Struct);
        let term = self.machine.heap.deref(self.machine.heap[slot]);
        let is_last_chance = self.is_immediate && matches!(role, Role::Grammar | Role::Existential);
        if role != Role::Data && !(is_last_chance && split(&self.machine.heap, term)?.1.is_var()) {
            self.pending.push(Task { slot, role, scope });
        }
        Ok(())
    }

    /// Makes `clause/2` and `retract/1` see a body as it was written.
    fn with_plain_body(
        &mut self,
        goal: Cell,
        system: Functor,
        scope: Atom,
        kind: Kind,
    ) -> Result<Cell, Error> {
        let heap = &mut self.machine.heap;
        let Some(&first) = heap.arguments(goal).first() else { return Ok(goal) };
        let (qualifier, inner) = split(heap, first)?;
        let name = match (&*system.name().text(), heap.arguments(goal).len()) {
            _ if system.arity() != heap.arguments(goal).len() => return Ok(goal),
            _ if qualifier.is_none() && matches!(kind, Kind::Global | Kind::Bim) => return Ok(goal),
            ("clause", 2) => atom!("$module_clause"),
            ("retract", 1) if heap.matching::<2>(inner, Atom::NECK).is_some() => atom!("$module_retract"),
            _ => return Ok(goal),
        };
        self.pending.retain(|task| task.slot != goal.index() + 1);
        let mut arguments = heap.arguments(goal).to_vec();
        arguments[0] = qualified(heap, scope, first);
        Ok(heap.compound(name, &arguments))
    }

    fn existential(&mut self, term: Cell, scope: Atom) -> Result<Cell, Error> {
        let (qualifier, goal) = split(&self.machine.heap, term)?;
        let Some([variables, mut inner]) = self.machine.heap.matching(goal, atom!("^")) else {
            return self.goal(term, 0, scope);
        };
        if let Some(qualifier) = qualifier {
            inner = self.machine.heap.compound(Atom::COLON, &[qualifier, inner]);
        }
        let copy = self.machine.heap.compound(atom!("^"), &[variables, inner]);
        self.argument(copy, 1, Role::Existential, scope).map(|()| copy)
    }

    fn clause(&mut self, term: Cell, usage: Use, outer: Atom) -> Result<Cell, Error> {
        let (scope, clause) = self.owner(term, outer)?;
        let Some([head, body]) = self.machine.heap.matching(clause, Atom::NECK) else {
            return Ok(self.head(clause, usage, scope));
        };
        let (head_scope, head) = self.owner(head, scope)?;
        let head = self.head(head, usage, head_scope);
        let copy = self.machine.heap.compound(Atom::NECK, &[head, body]);
        self.argument(copy, 1, Role::Goal(0), scope).map(|()| copy)
    }

    fn head(&mut self, head: Cell, usage: Use, scope: Atom) -> Cell {
        let Some((functor, _)) = self.machine.heap.callable(head) else { return head };
        let named = self.predicate(functor, usage, scope);
        let copy = self.copy(head, named.name());
        if functor.plain() == Functor::new(atom!("$declare_types"), 1) {
            self.pending.push(Task { slot: copy.index() + 1, role: Role::Clause(Use::Define), scope });
        }
        copy
    }

    fn predicates(&mut self, term: Cell, usage: Use, outer: Atom) -> Result<Cell, Error> {
        let (scope, term) = self.owner(term, outer)?;
        let Some((functor, arguments)) = self.machine.heap.callable(term) else { return Ok(term) };
        let parts: &[usize] = match (&*functor.name().text(), arguments) {
            ("[]", []) => return Ok(term),
            ("," | ".", [_, _]) => &[0, 1],
            ("as", [_, _]) => &[0],
            (slashes @ ("/" | "//"), &[name, arity]) => {
                let (scope, name) = self.owner(name, scope)?;
                let count =
                    self.machine.heap.deref(arity).as_int().and_then(|count| usize::try_from(count).ok());
                let count =
                    count.map(|count| count + 2 * (slashes.len() - 1)).filter(|&it| it <= Functor::MAX_ARITY);
                let Some(name) = name.as_atom() else { return Ok(term) };
                let named = self.predicate(Functor::new(name, count.unwrap_or(0)), usage, scope);
                return Ok(self.machine.heap.compound(functor.name(), &[named.name().into(), arity]));
            }
            _ => return Ok(self.head(term, usage, scope)),
        };
        let copy = self.copy(term, functor.name());
        parts
            .iter()
            .try_for_each(|&at| self.argument(copy, at, Role::Predicates(usage), scope))
            .map(|()| copy)
    }

    fn predicate(&mut self, functor: Functor, usage: Use, scope: Atom) -> Functor {
        let kind = kind_of(self.machine, scope).unwrap_or(Kind::Standard);
        let own = self.callee(functor, scope, kind, false);
        let database = &self.machine.database;
        let (_, meaning) = database.meaning(own);
        match (usage, kind) {
            (Use::Define, _) => own,
            // These scopes have just the predicates that were planned for them. Any other is the program's.
            (_, Kind::Interface | Kind::Body { .. } | Kind::Unit { .. }) => meaning,
            (Use::Read, _) if is_known(database, meaning) => meaning,
            _ => database.origin(own),
        }
    }

    /// The module that a clause or indicator is for, which is made if need be, and the term without it.
    fn owner(&mut self, term: Cell, scope: Atom) -> Result<(Atom, Cell), Error> {
        let (Some(qualifier), inner) = split(&self.machine.heap, term)? else {
            return Ok((scope, self.machine.heap.deref(term)));
        };
        let fault = if qualifier.is_var() { Fault::Instantiation } else { Fault::Type("module", qualifier) };
        let module = qualifier.as_atom().ok_or(fault)?;
        standard::ensure_exists(self.machine, module);
        Ok((module, inner))
    }

    fn deferred(&mut self, scope: Atom, term: Cell) -> Cell {
        let is_qualified = self.machine.heap.matching::<2>(term, Atom::COLON).is_some();
        if is_qualified || self.is_settled(scope) {
            term
        } else {
            qualified(&mut self.machine.heap, scope, term)
        }
    }

    /// Whether a term means in this scope what it would mean to `call/1`.
    fn is_settled(&self, scope: Atom) -> bool {
        scope.is_global_module() || self.settled == Some(scope)
    }

    /// A new compound of the same arguments, which may then be replaced.
    fn copy(&mut self, term: Cell, name: Atom) -> Cell {
        let arguments: SmallVec<[Cell; 8]> = self.machine.heap.arguments(term).into();
        self.machine.heap.compound(name, &arguments)
    }
}

/// The `Goal` of `A^B^Goal`.
fn innermost_goal(heap: &Heap, term: Cell) -> Cell {
    let inner = |&term: &Cell| {
        heap.matching(term, atom!("^")).or_else(|| heap.matching(term, Atom::COLON)).map(|[_, goal]| goal)
    };
    std::iter::successors(Some(heap.deref(term)), inner).take(heap.top() + 1).last().unwrap_or(term)
}
