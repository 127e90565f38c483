//! Choosing clauses: switches on any argument, then a chain of the clauses that remain.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::code::{BACKTRACK, Code, SwitchTable, UnitId};
use super::lower::{ClauseSource, Context};
use super::{Address, Compiler, Instruction, Register, SCRATCH};
use crate::analysis::{Entry, Known};
use crate::database::Goal;
use crate::term::{Bulky, Cell, Error, Functor, Tag, Terms, abandonable, heedful, paced};

/// A clause with a variable in the switched argument is in every case. This bounds the repetition.
const MOST_CASES_PER_CLAUSE: usize = 16;

/// An entry point, as it was when its first switch was compiled.
pub(super) struct Source {
    pub unit: UnitId,
    clauses: Bulky<ClauseSource>,
    index: Option<usize>,
    arguments: Vec<Known>,
    has_sites: bool,
}

/// The clauses that remain on one way through the switches.
#[derive(Clone)]
pub(super) struct Selection {
    source: Rc<Source>,
    clauses: Vec<usize>,
    arguments: Vec<Known>,
    switched: Vec<usize>,
    /// The arguments that a switch found equal to a constant.
    matched: Vec<usize>,
}

/// A case that has not been taken yet.
pub(super) struct Case {
    selection: Selection,
    switch: Address,
    key: Option<Cell>,
}

/// How one argument divides some clauses.
struct Partition {
    argument: usize,
    keyed: IndexMap<Cell, Vec<usize>, FxBuildHasher>,
    open: Vec<usize>,
}

impl Compiler<'_> {
    pub(super) fn select_among_all(&mut self, source: Source) -> Result<Address, Error> {
        let (clauses, arguments) = ((0..source.clauses.len()).collect(), source.arguments.clone());
        let source = Rc::new(source);
        self.select(&Selection { source, clauses, arguments, switched: Vec::new(), matched: Vec::new() })
    }

    /// Compiles the case whose [`Instruction::Select`] is at `stub`, and points its switch at the result.
    pub fn case(&mut self, number: u32, stub: Address) -> Result<Address, Error> {
        let case = self.program.code.cases[number as usize].take().expect("a case is compiled once");
        let compiled = abandonable(|| self.select(&case.selection)).flatten();
        let code = &mut self.program.code;
        let Ok(address) = compiled else {
            code.cases[number as usize] = Some(case);
            return compiled;
        };
        code.instructions[stub as usize] = Instruction::Jump { to: address };
        let first = code.instructions[address as usize];
        if let Instruction::Switch { on, parts, unbound, list, matched, table, .. } =
            &mut code.instructions[case.switch as usize]
        {
            let SwitchTable { cases, otherwise } = &mut code.tables[*table as usize];
            let keyed = case.key.and_then(|key| cases.get_mut(&key));
            let ways = [unbound, list, matched, otherwise].into_iter().chain(keyed);
            ways.filter(|way| **way == stub).for_each(|way| *way = address);
            if let Instruction::GetList { from, head, tail, .. } = first
                && from == *on
                && case.key == Some(Functor::LIST.header())
            {
                (*parts, *list) = ([head, tail], address + 1);
            }
        }
        Ok(address)
    }

    fn select(&mut self, selection: &Selection) -> Result<Address, Error> {
        if let Some(partition) = selection.best_partition() {
            return Ok(switch(&mut self.program.code, selection, partition));
        }
        let address = self.program.code.here();
        let source = &selection.source;
        let context = Context {
            unit: source.unit,
            arguments: &selection.arguments,
            matched: &selection.matched,
            has_sites: source.has_sites,
            is_loose: false,
        };
        for (done, &clause) in (1..).zip(heedful(&selection.clauses)) {
            self.clause(&source.clauses[clause], &context, done < selection.clauses.len())?;
        }
        if selection.clauses.is_empty() {
            self.program.code.push(Instruction::Backtrack);
        }
        Ok(address)
    }
}

impl Source {
    /// `None` for a predicate that is not compiled.
    pub fn new(entry: &Entry, unit: impl FnOnce() -> UnitId) -> Option<Source> {
        let clauses = paced(entry.clauses.as_ref()?.iter()).map(|clause| ClauseSource {
            form: clause.form.clone(),
            calls: clause.calls.as_slice().into(),
            prune_after: clause.prune_after,
        });
        Some(Source {
            unit: unit(),
            clauses: clauses.collect(),
            index: entry.index,
            arguments: entry.arguments.clone(),
            // Bundles cannot do every type check. The search behind one may still have them.
            has_sites: !entry.fits_bundles || entry.checks_types,
        })
    }
}

impl Selection {
    /// The analysis names the first argument to switch on. Others follow while clauses remain.
    fn best_partition(&self) -> Option<Partition> {
        let first = &self.source.clauses[*self.clauses.first()?];
        let first_commits =
            first.prune_after.is_some() || first.form.body.iter().any(|goal| matches!(goal, Goal::Cut));
        let candidates = self.source.index.into_iter().chain(0..self.arguments.len());
        candidates
            .filter(|argument| self.arguments[*argument] != Known::Free && !self.switched.contains(argument))
            .filter_map(|argument| self.partition(argument))
            .find(|partition| match partition.keyed.len() {
                0 => false,
                // All that a single key can do is spare the first clause a choice point.
                1 => {
                    !first_commits
                        && partition.keyed[0].len() > 1
                        && partition.open.first() == self.clauses.first()
                }
                _ => true,
            })
    }

    fn partition(&self, argument: usize) -> Option<Partition> {
        let mut partition = Partition { argument, keyed: IndexMap::default(), open: Vec::new() };
        let mut room = MOST_CASES_PER_CLAUSE * self.clauses.len();
        for &clause in paced(&self.clauses) {
            let form = &self.source.clauses[clause].form;
            if let Some(key) = form.terms.key(form.head[argument]) {
                if !partition.keyed.contains_key(&key) {
                    room = room.checked_sub(partition.open.len())?;
                }
                partition.keyed.entry(key).or_insert_with(|| partition.open.clone()).push(clause);
            } else {
                room = room.checked_sub(partition.keyed.len())?;
                partition.keyed.values_mut().chain([&mut partition.open]).for_each(|case| case.push(clause));
            }
        }
        Some(partition)
    }

    /// What remains once a switch has seen whether `argument` is bound, and to what key.
    fn narrowed(&self, clauses: Vec<usize>, argument: usize, is_bound: bool, key: Option<Cell>) -> Selection {
        let mut narrowed = Selection {
            source: self.source.clone(),
            clauses,
            arguments: self.arguments.clone(),
            switched: [&self.switched[..], &[argument]].concat(),
            matched: self.matched.clone(),
        };
        if is_bound && narrowed.arguments[argument] == Known::Nothing {
            narrowed.arguments[argument] = Known::Nonvar;
        }
        if key.is_some_and(|key| matches!(key.tag(), Tag::Int | Tag::Atom)) {
            narrowed.matched.push(argument);
        }
        narrowed
    }
}

fn switch(code: &mut Code, selection: &Selection, partition: Partition) -> Address {
    let Partition { argument, keyed, open } = partition;
    let switch = code.push(Instruction::Backtrack);
    let mut stub = |clauses: Vec<usize>, is_bound: bool, key: Option<Cell>| {
        if clauses.is_empty() {
            return BACKTRACK;
        }
        code.cases.push(Some(Case {
            selection: selection.narrowed(clauses, argument, is_bound, key),
            switch,
            key,
        }));
        code.push(Instruction::Select { case: code.cases.len() as u32 - 1 })
    };
    let unbound = stub(selection.clauses.clone(), false, None);
    let otherwise = stub(open, true, None);
    let mut cases: IndexMap<Cell, Address, FxBuildHasher> =
        paced(keyed).map(|(key, clauses)| (key, stub(clauses, true, Some(key)))).collect();
    let list = cases.shift_remove(&Functor::LIST.header()).unwrap_or(otherwise);
    let (key, matched) = cases.pop().unwrap_or((Functor::LIST.header(), list));
    code.tables.push(SwitchTable { cases: paced(cases).collect(), otherwise });
    let (on, table) = (argument as Register, code.tables.len() as u32 - 1);
    code.instructions[switch as usize] =
        Instruction::Switch { on, parts: [SCRATCH; 2], unbound, list, key, matched, table };
    switch
}
