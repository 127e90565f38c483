//! The compiler for the one-path machine.
//!
//! ```text
//! entry point -> select (switches) -> lower (form to steps) -> usage (liveness) -> generate (instructions)
//! ```
//!
//! Nothing is compiled before it runs: not an entry point, nor a case of one of its switches.

mod code;
mod generate;
mod instruction;
mod lower;
mod reclaim;
mod select;
mod skeleton;
mod step;
mod usage;

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

pub use code::{BACKTRACK, Callee, Code, Content, LEAVE_SCOPE, PROCEED, RESUME, SOLVED, UNLINKED};
pub use instruction::{
    Address, FrameSlot, Instruction, Kinds, Loads, Moves, Operand, Orderings, Register, Relation, SCRATCH,
    Span, Target, Template,
};
pub use reclaim::Running;
pub use skeleton::{Skeleton, is_control};

use self::code::UnitId;
use self::lower::{ClauseSource, Context};
use crate::analysis::{Analysis, EntryId, Known};
use crate::database::{BadBody, Clause, Database, Definition, Form, Generation, PredicateId, Space};
use crate::term::{Cell, Error, Fault, Functor};

/// The most arguments that a predicate can have.
pub const MAX_PREDICATE_ARITY: usize = 1 << 15;

/// A dynamic rule is compiled once it has run this often. Until then its body is a meta-call.
const RUNS_BEFORE_COMPILING: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Options {
    /// Some variable has had attributes, so every clause checks for woken goals.
    pub coroutining: bool,
    /// A unification that could make a cyclic term is left to the built-in `=/2`.
    pub checks_occurs: bool,
}

/// The code of one machine, and what it was compiled from.
#[derive(Default)]
pub struct Program {
    pub code: Code,
    options: Options,
    entries: FxHashMap<EntryId, Option<UnitId>>,
    linked_names: Vec<Target>,
    skeletons: FxHashMap<Box<[Cell]>, Address>,
    rules: FxHashMap<*const Clause, Rule>,
    /// The unit of the skeletons and rules, which are compiled without an analysis of their own.
    loose_unit: Option<UnitId>,
    refreshed_at: Generation,
    /// The size of the code when it was last searched for garbage.
    surveyed_size: usize,
}

struct Rule {
    /// Keeps the clause's address from being reused while it is a key.
    clause: Weak<Clause>,
    runs: u32,
    address: Option<Address>,
    size: usize,
}

pub struct Compiler<'a> {
    pub program: &'a mut Program,
    pub database: &'a mut Database,
    pub analysis: &'a mut Analysis,
}

impl Program {
    pub fn options(&self) -> Options {
        self.options
    }

    /// Whether [`Compiler::refresh`] is due.
    #[inline]
    pub fn is_behind(&self, database: &Database) -> bool {
        self.refreshed_at != database.redefined_at()
    }

    fn discard(&mut self, entries: impl IntoIterator<Item = EntryId>) {
        for entry in entries {
            let Some(unit) = self.entries.remove(&entry) else { continue };
            let target = self.code.target(Callee::Entry(entry));
            self.code.addresses[target.0 as usize] = UNLINKED;
            unit.into_iter().for_each(|unit| self.code.retire(unit));
        }
        for target in self.linked_names.drain(..) {
            self.code.addresses[target.0 as usize] = UNLINKED;
        }
        if let Some(unit) = self.loose_unit.take() {
            self.code.retire(unit);
            self.skeletons = FxHashMap::default();
            self.rules = FxHashMap::default();
        }
    }
}

impl Compiler<'_> {
    /// The address of a target's code, which is compiled now if need be.
    pub fn link(&mut self, target: Target) -> Result<Address, Error> {
        let mut address = self.program.code.addresses[target.0 as usize];
        if address == UNLINKED {
            address = match self.program.code.callee(target) {
                Callee::Entry(entry) => self.entry(entry)?,
                Callee::Name(space, functor) => {
                    let predicate = self.database.resolve(space, functor);
                    let entry = self.analysis.generic_entry(self.database, predicate);
                    let generic = self.program.code.target(Callee::Entry(entry));
                    self.program.linked_names.push(target);
                    self.link(generic)?
                }
            };
            self.program.code.addresses[target.0 as usize] = address;
        }
        Ok(address)
    }

    /// The predicate that a target runs.
    pub fn predicate(&mut self, target: Target) -> PredicateId {
        match self.program.code.callee(target) {
            Callee::Name(space, functor) => self.database.resolve(space, functor),
            Callee::Entry(entry) => self.analysis.entry(self.database, entry).predicate,
        }
    }

    /// How many registers hold arguments when a target is called.
    pub fn arity(&mut self, target: Target) -> usize {
        match self.program.code.callee(target) {
            Callee::Name(_, functor) => functor.arity(),
            Callee::Entry(entry) => self.analysis.entry(self.database, entry).arguments.len(),
        }
    }

    /// The code of a skeleton. It takes the skeleton's arguments, then the level that a cut returns to.
    pub fn skeleton(&mut self, skeleton: &Skeleton) -> Result<Address, Error> {
        if let Some(&address) = self.program.skeletons.get(skeleton.key()) {
            return Ok(address);
        }
        let address = self.loose_clause(&skeleton.clause(), Space::User, &skeleton.entries)?;
        self.program.skeletons.insert(skeleton.key().into(), address);
        Ok(address)
    }

    /// The code of a dynamic rule, if it runs often enough to have any. It takes a level as a skeleton does.
    pub fn rule(&mut self, clause: &Arc<Clause>, space: Space) -> Result<Option<Address>, Error> {
        let rules = &mut self.program.rules;
        if rules.len() == rules.capacity() {
            rules.retain(|_, rule| rule.clause.strong_count() > 0);
            rules.reserve(rules.len());
        }
        let unseen = || Rule { clause: Arc::downgrade(clause), runs: 0, address: None, size: 0 };
        let rule = rules.entry(Arc::as_ptr(clause)).or_insert_with(unseen);
        if rule.address.is_some() {
            return Ok(rule.address);
        }
        rule.runs += 1;
        // A meta-call would resolve a library's goals among the program's predicates.
        if rule.runs < RUNS_BEFORE_COMPILING && space == Space::User {
            return Ok(None);
        }
        let before = self.program.code.size;
        let address = Some(self.loose_clause(clause, space, &FxHashMap::default())?);
        let size = self.program.code.size - before;
        self.program
            .rules
            .entry(Arc::as_ptr(clause))
            .and_modify(|rule| (rule.address, rule.size) = (address, size));
        Ok(address)
    }

    /// Drops the code that changes to the program have made stale. Code that is running can finish.
    pub fn refresh(&mut self) -> Vec<EntryId> {
        let stale = self.analysis.invalidate(self.database);
        self.program.refreshed_at = self.database.redefined_at();
        self.program.discard(stale.clone());
        stale
    }

    pub fn set_options(&mut self, options: Options) {
        if std::mem::replace(&mut self.program.options, options) != options {
            let entries: Vec<EntryId> = self.program.entries.keys().copied().collect();
            self.program.discard(entries);
        }
    }

    fn entry(&mut self, id: EntryId) -> Result<Address, Error> {
        let entry = self.analysis.entry(self.database, id);
        let predicate = entry.predicate;
        if entry.arguments.len() > MAX_PREDICATE_ARITY {
            return Err(Fault::Representation("max_procedure_arity").into());
        }
        // Some of its code may have been running when the rest was reclaimed.
        let unit = self.program.entries.get(&id).copied().flatten();
        if let Some(source) =
            select::Source::new(entry, || unit.unwrap_or_else(|| self.program.code.new_unit()))
        {
            self.program.entries.insert(id, Some(source.unit));
            return self.select_among_all(source);
        }
        self.program.entries.insert(id, None);
        Ok(self.program.code.push(match self.database[predicate].definition {
            Definition::Builtin(builtin) => {
                Instruction::Native { builtin, arity: self.database[predicate].functor.arity() as Register }
            }
            _ => Instruction::Interpret { predicate },
        }))
    }

    fn loose_clause(
        &mut self,
        clause: &Clause,
        space: Space,
        entries: &FxHashMap<Functor, EntryId>,
    ) -> Result<Address, Error> {
        let form = Form::new(clause, space, self.database).map_err(|reason| match reason {
            BadBody::NotCallable => Fault::Representation("clause_body"),
            BadBody::TooDeep => Fault::Resource("control_nesting"),
        })?;
        let unit = *self.program.loose_unit.get_or_insert_with(|| self.program.code.new_unit());
        let arguments = vec![Known::Nothing; form.head.len()];
        let source =
            ClauseSource { calls: self.loose_calls(&form, entries), form: Arc::new(form), prune_after: None };
        let context = Context { unit, arguments: &arguments, matched: &[], has_sites: true, is_loose: true };
        let address = self.program.code.here();
        self.clause(&source, &context, false)?;
        Ok(address)
    }

    /// Appends the code of a clause. With an alternative, it fails into whatever is appended next.
    fn clause(
        &mut self,
        source: &ClauseSource,
        context: &Context,
        has_alternative: bool,
    ) -> Result<(), Error> {
        let plan = self.lower(source, context, has_alternative);
        generate::generate(&mut self.program.code, plan, source, context)
    }
}
