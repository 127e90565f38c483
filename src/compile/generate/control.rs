//! Guards, branches and sites.

use super::places::Places;
use super::{Generator, Guard, Label};
use crate::analysis::Known;
use crate::compile::code::{BACKTRACK, Content, Site};
use crate::compile::step::{Arm, Step, Variable};
use crate::compile::{FrameSlot, Instruction, Register};
use crate::database::Goal;
use crate::term::Cell;

/// Where all arms leave the variables that they give a value and that later steps use.
enum Join {
    /// Nothing follows.
    None,
    Registers(Vec<(Variable, Register)>),
    /// Consecutive slots.
    Slots(Vec<Variable>, FrameSlot),
}

impl Generator<'_> {
    /// Where the next instruction goes if it fails.
    pub(super) fn otherwise(&self) -> Label {
        self.guard.map_or(BACKTRACK, |guard| guard.mark.map_or(guard.otherwise, |(_, undo)| undo))
    }

    pub(super) fn fail(&mut self) {
        self.leave(if self.guard.is_some() {
            Instruction::Jump { to: self.otherwise() }
        } else {
            Instruction::Backtrack
        });
    }

    /// Inside a guard, a mark must precede the first instruction that may bind.
    pub(super) fn before_binding(&mut self, may_bind: bool) {
        if let Some(Guard { otherwise, mark: None }) = self.guard.filter(|_| may_bind) {
            self.guard = Some(Guard { otherwise, mark: Some((self.code.here(), self.label())) });
            self.emit(Instruction::Mark);
        }
    }

    pub(super) fn guarded(&mut self, steps: &[Step]) -> Guard {
        let guard = Guard { otherwise: self.label(), mark: None };
        let outer = self.guard.replace(guard);
        self.settle();
        self.steps(steps);
        std::mem::replace(&mut self.guard, outer).unwrap_or(guard)
    }

    /// Ends a guard that has succeeded for good.
    pub(super) fn commit(&mut self, guard: &mut Guard) {
        let Some((mark, _)) = guard.mark.filter(|_| self.is_reachable) else { return };
        // These either fail or bind, never both. If nothing else can fail, there is nothing to undo.
        if let [
            _,
            Instruction::GetConstant { otherwise, .. }
            | Instruction::GetList { otherwise, .. }
            | Instruction::GetArguments { otherwise, .. },
        ] = &mut self.code.instructions[mark as usize..]
            && self.joined_at <= mark
        {
            *otherwise = guard.otherwise;
            self.code.instructions.remove(mark as usize);
            guard.mark = None;
        } else {
            self.emit(Instruction::Unmark);
        }
    }

    /// Starts the code that a guard fails into.
    pub(super) fn place_otherwise(&mut self, guard: Guard) {
        if let Some((_, undo)) = guard.mark {
            self.place(undo);
            self.emit(Instruction::Undo);
        }
        self.place(guard.otherwise);
    }

    pub(super) fn branches(&mut self, step: &Step, arms: &[Arm], is_last: bool) {
        let (pinned, reserved) = (self.registers.pinned.len(), self.registers.reserved.len());
        let join = if is_last { Join::None } else { self.plan_join(step) };
        let mut after = self.places.clone();
        let (end, mut is_joined) = (self.label(), false);
        for (done, arm) in (1..).zip(arms) {
            self.now = arm.start;
            self.settle();
            let next = (done < arms.len()).then(|| self.open_arm(arm));
            self.usage.skipped.push((arm.end, step.end));
            self.settle();
            if is_last {
                self.last_steps(&arm.body)
            } else {
                self.steps(&arm.body)
            }
            if self.is_reachable {
                is_joined = true;
                self.deliver(&join);
                if next.is_some() {
                    self.leave(Instruction::Jump { to: end });
                }
            }
            self.usage.skipped.pop();
            after.next_slot = after.next_slot.max(self.places.next_slot);
            if let Some((guard, places)) = next {
                self.place_otherwise(guard);
                self.places = places;
            }
        }
        self.registers.pinned.truncate(pinned);
        self.registers.reserved.truncate(reserved);
        self.places = after;
        if is_joined {
            self.place(end);
            self.receive(join);
        }
    }

    pub(super) fn site(
        &mut self,
        step: &Step,
        steps: &[Step],
        goals: &[Goal],
        marker: Variable,
        is_last: bool,
        template: Option<Cell>,
    ) {
        let is_shared = |&variable: &Variable| {
            !self.is_fresh(Cell::variable(variable)) || self.usage.is_live_after(variable, step.end)
        };
        let mut kept: Vec<Variable> = step.variables.iter().copied().filter(is_shared).collect();
        for &variable in &kept {
            if self.is_fresh(Cell::variable(variable)) {
                self.register_of(variable);
            }
        }
        let to = self.introduce(marker, Known::Integer);
        self.emit(Instruction::PutConstant { to, constant: Cell::int(0) });
        self.store(|this, variable| variable == marker || this.is_live(variable));
        kept.push(marker);
        let lifetimes: Vec<usize> =
            kept.iter().filter_map(|variable| self.places.variables[variable].lifetime).collect();
        let mut shared: Vec<(Variable, FrameSlot)> =
            kept.into_iter().zip(lifetimes.iter().map(|&lifetime| self.lifetimes[lifetime].slot)).collect();
        let (_, marker) = shared.pop().expect("the marker is last");
        self.lifetimes[lifetimes[shared.len()]].content = Content::SiteMarker;

        let site = self.code.sites.len() as u32;
        self.emit(Instruction::EnterSite { site });
        let start = self.code.here();
        self.forget_registers();
        self.settle();
        self.steps(steps);
        self.emit(Instruction::LeaveSite { site });
        let (end, label) = (self.code.here(), self.label());
        self.place(label);
        self.forget_registers();
        lifetimes.into_iter().for_each(|lifetime| self.lifetimes[lifetime].last = end);
        let (form, calls, unit) = (self.source.form.clone(), self.source.calls.clone(), self.unit);
        self.code.sites_made += 1;
        self.code.sites.push(Site {
            serial: self.code.sites_made,
            form,
            goals: goals.to_vec(),
            calls,
            shared,
            marker,
            start,
            end,
            is_last,
            template,
            unit,
        });
    }

    fn plan_join(&mut self, step: &Step) -> Join {
        let is_needed = |this: &Self, variable: Variable| this.usage.is_live_after(variable, step.end);
        let is_result =
            |&variable: &Variable| self.is_fresh(Cell::variable(variable)) && is_needed(self, variable);
        let results: Vec<Variable> = step.variables.iter().copied().filter(is_result).collect();
        if !step.keeps_registers() {
            self.store(Self::is_live);
            let first = self.reserve_slots(results.len());
            return Join::Slots(results, first);
        }
        let results: Vec<_> =
            results.into_iter().map(|result| (result, self.choose_register(result))).collect();
        self.registers.pinned.extend(results.iter().map(|&(_, register)| register));
        self.registers.reserved.extend(&results);
        Join::Registers(results)
    }

    /// Emits an arm's test or choice point. Returns where the next arm starts, and in what state.
    fn open_arm(&mut self, arm: &Arm) -> (Guard, Places) {
        if let Some(test) = &arm.test {
            let before = self.places.clone();
            let mut guard = self.guarded(test);
            self.commit(&mut guard);
            return (guard, before);
        }
        self.store(Self::is_live);
        let (alternative, level) = (self.label(), self.reserve_slots(1));
        self.emit(Instruction::Try { alternative, level });
        let before = self.places.clone();
        self.forget_registers();
        let next = std::mem::replace(&mut self.places, before);
        self.note_stored(arm.level, level);
        if let (false, Some(lifetime)) = (arm.has_else, self.lifetimes.last_mut()) {
            lifetime.content = Content::OnceLevel;
        }
        (Guard { otherwise: alternative, mark: None }, next)
    }

    fn deliver(&mut self, join: &Join) {
        match join {
            Join::None => {}
            Join::Registers(results) => {
                let moves = results.iter().map(|&(result, to)| (to, self.register_of(result))).collect();
                self.move_at_once(moves);
            }
            Join::Slots(results, first) => {
                let registers: Vec<Register> =
                    results.iter().map(|&result| self.register_of(result)).collect();
                self.fill_slots(*first, &registers);
            }
        }
    }

    fn receive(&mut self, join: Join) {
        match join {
            Join::None => {}
            Join::Registers(results) => {
                self.forget_groundness();
                results
                    .into_iter()
                    .for_each(|(result, register)| self.name(result, register, Known::Nothing));
            }
            Join::Slots(results, first) => {
                self.forget_registers();
                (first..).zip(results).for_each(|(slot, result)| self.note_stored(result, slot));
            }
        }
    }
}
