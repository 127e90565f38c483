//! Freeing code.
//!
//! All code can be compiled again, so only the clauses that are running are kept. They move to a new
//! [`Code`], and that is easy since they call through the table of targets and jump only among themselves.

use rustc_hash::FxHashMap;

use super::code::{BACKTRACK, Code, Layout, Site, UNLINKED, Unit, UnitId};
use super::{Address, Instruction, Program};

/// In instructions. Less garbage than this is not worth compiling everything again for.
const SMALLEST_RECLAIMED: usize = 1 << 15;

/// The clauses that the machine's stacks refer to.
pub struct Running(Vec<bool>);

/// Where they went.
pub struct Relocation {
    /// The old and the new address of the start of each.
    starts: Vec<(Address, Address)>,
    /// The old position of each site.
    pub sites: Vec<usize>,
}

impl Program {
    /// Whether most code is garbage. Finding what runs will take `effort` steps.
    #[inline]
    pub fn is_mostly_garbage(&mut self, effort: usize) -> bool {
        let allowance = SMALLEST_RECLAIMED + self.surveyed_size / 2 + effort / 16;
        self.code.size > self.surveyed_size + allowance && self.survey()
    }

    /// Drops all code that is not running.
    pub fn reclaim(&mut self, running: Running) -> Relocation {
        let mut old = std::mem::take(&mut self.code);
        let code = &mut self.code;
        (code.callees, code.sites_made) = (std::mem::take(&mut old.callees), old.sites_made);
        code.addresses = vec![UNLINKED; old.addresses.len()];
        let mut mover = Mover {
            sites: std::mem::take(&mut old.sites).into_iter().map(Some).collect(),
            relocation: Relocation { starts: Vec::new(), sites: Vec::new() },
            units: FxHashMap::default(),
            old,
            code,
        };
        let mut is_reached = false;
        for (layout, is_running) in std::mem::take(&mut mover.old.layouts).into_iter().zip(running.0) {
            let is_kept = is_running || is_reached;
            is_reached = is_kept && layout.has_alternative;
            if is_kept {
                mover.clause(layout);
            }
        }
        let Mover { units, relocation, .. } = mover;
        self.entries.retain(|_, unit| {
            *unit = unit.and_then(|unit| units.get(&unit).copied());
            unit.is_some()
        });
        self.loose_unit = self.loose_unit.and_then(|unit| units.get(&unit).copied());
        (self.linked_names, self.skeletons, self.rules) = Default::default();
        self.surveyed_size = self.code.size;
        relocation
    }

    /// The shapes of meta-calls always count as garbage, since nothing tells that one will come again.
    fn survey(&mut self) -> bool {
        let units = self.entries.values().flatten().map(|unit| self.code.units[unit.0].size);
        let rules = self.rules.values().filter(|rule| rule.clause.strong_count() > 0).map(|rule| rule.size);
        self.surveyed_size = self.code.size;
        units.chain(rules).sum::<usize>() < self.code.size / 2
    }
}

impl Running {
    pub fn new(code: &Code) -> Running {
        Running(vec![false; code.layouts.len()])
    }

    pub fn note(&mut self, code: &Code, address: Address) {
        code.clause_at(address).into_iter().for_each(|clause| self.0[clause] = true);
    }
}

impl Relocation {
    pub fn address(&self, address: Address) -> Address {
        let before = &self.starts[..self.starts.partition_point(|&(old, _)| old <= address)];
        before.last().map_or(address, |(old, new)| address - old + new)
    }
}

struct Mover<'a> {
    old: Code,
    sites: Vec<Option<Site>>,
    code: &'a mut Code,
    units: FxHashMap<UnitId, UnitId>,
    relocation: Relocation,
}

impl Mover<'_> {
    fn clause(&mut self, mut layout: Layout) {
        let (old, start) = (layout.addresses.clone(), self.code.here());
        let moved = |address: &mut Address| *address = address.wrapping_sub(old.start).wrapping_add(start);
        let Unit { is_stale, ref calls, .. } = self.old.units[layout.unit.0];
        let unit = *self.units.entry(layout.unit).or_insert_with(|| self.code.new_unit());
        let own = |end: Address| calls.partition_point(|&(address, _)| address < end);
        let mut calls = calls[own(old.start)..own(old.end)].to_vec();
        calls.iter_mut().for_each(|(address, _)| moved(address));
        self.code.units[unit.0].is_stale = is_stale;
        self.code.units[unit.0].calls.extend(calls);

        for address in old.clone() {
            let mut instruction = self.old.instructions[address as usize];
            instruction.destination().filter(|to| **to != BACKTRACK).into_iter().for_each(moved);
            match &mut instruction {
                Instruction::PutCompound { operands, .. }
                | Instruction::GetCompound { operands, .. }
                | Instruction::Builtin { operands, .. } => {
                    *operands = self.code.span(self.old.operands(*operands))
                }
                Instruction::PutTemplate { template, .. } => {
                    self.code.templates.push(std::mem::take(&mut self.old.templates[*template as usize]));
                    *template = self.code.templates.len() as u32 - 1;
                }
                // Sites do not nest, so each `LeaveSite` belongs to the last one.
                Instruction::EnterSite { site } | Instruction::LeaveSite { site } => {
                    if let Some(mut own) = self.sites[*site as usize].take() {
                        [&mut own.start, &mut own.end].into_iter().for_each(moved);
                        self.code.sites.push(Site { unit, ..own });
                        self.relocation.sites.push(*site as usize);
                    }
                    *site = self.code.sites.len() as u32 - 1;
                }
                _ => {}
            }
            self.code.push(instruction);
        }

        let lifetimes = layout.lifetimes.iter_mut().filter(|life| life.first <= life.last);
        lifetimes.flat_map(|life| [&mut life.first, &mut life.last]).for_each(moved);
        layout.comparisons.iter_mut().flat_map(|(at, _)| [&mut at.start, &mut at.end]).for_each(moved);
        self.code.size += old.len();
        self.code.layouts.push(Layout { addresses: start..self.code.here(), unit, ..layout });
        self.relocation.starts.push((old.start, start));
    }
}
