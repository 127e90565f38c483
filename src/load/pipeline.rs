//! The way of each term through the loader: read, expand, then add or run.

use std::rc::Rc;

use super::conditional::Conditions;
use super::expand::Expander;
use super::tracing::{self, Origin};
use super::{
    Active, Initializations, Loader, Source, attributes, locate, modules, notices, program, source, typed,
};
use crate::database::Place;
use crate::machine::{Machine, Outcome};
use crate::message::{self, Message};
use crate::syntax::{ReadTerm, Reader, SyntaxError, Variable};
use crate::tabling;
use crate::term::{Atom, Cell, Error, Fault, Heap, Terms, abandonable, atom};

/// Reads a whole text.
pub(super) fn load(machine: &mut Machine, source: Source) -> Result<Initializations, Error> {
    let (owner, style) = (source.name, machine.state::<Loader>().style);
    // Tables may rest on clauses that this text replaces, or that it has yet to add.
    tabling::abolish_all(machine);
    let result = read_text(machine, source, owner);
    tabling::abolish_all(machine);
    machine.state::<Loader>().style = style;
    if result.as_ref().is_err_and(Error::is_interrupt) {
        machine.state::<Loader>().program.note_unfinished(owner);
    } else {
        typed::settle_types(machine)?;
    }
    Ok(result?.initializations)
}

pub(super) fn initialize(machine: &mut Machine, initializations: Initializations) -> Result<(), Error> {
    if machine.state::<Loader>().checks_only {
        return Ok(());
    }
    for (goal, place) in initializations {
        let goal = machine.heap.load(&goal);
        let result = run(machine, goal, place);
        survive(machine, result, place)?;
        notices::deliver(machine)?;
    }
    Ok(())
}

/// Runs `goal` once for its effects, and keeps neither its bindings nor what it built.
pub fn prove(machine: &mut Machine, goal: Cell) -> Outcome {
    let mut query = machine.open_query(goal)?;
    let was_eager = std::mem::take(&mut machine.eager_bundles);
    let outcome = machine.next_solution(&mut query);
    machine.eager_bundles = was_eager;
    let cleanup = machine.discard_query(query);
    outcome.and_then(|proved| cleanup.map(|()| proved))
}

fn read_text(machine: &mut Machine, source: Source, owner: Atom) -> Result<Active, Error> {
    let source = Rc::new(source);
    let loader = machine.state::<Loader>();
    loader.program.note_source(owner, &source);
    loader.sources.insert(source.name, source.clone());
    let place = Place { file: source.name, line: 1, column: 1 };
    loader.active.push(Active { source: source.clone(), owner, place, initializations: Vec::new() });
    let mut pipeline = Pipeline { machine, source: &source, owner, conditions: Conditions::default() };
    let result = if source.name == owner { pipeline.read_file() } else { pipeline.read_terms() };
    let active = machine.state::<Loader>().active.pop().expect("pushed above");
    result.map(|()| active)
}

struct Pipeline<'a> {
    machine: &'a mut Machine,
    source: &'a Source,
    owner: Atom,
    conditions: Conditions,
}

impl Pipeline<'_> {
    /// Reads a text that is not included, and so may be a module.
    fn read_file(&mut self) -> Result<(), Error> {
        modules::begin_text(self.machine, self.owner);
        let result = self.read_terms();
        // A module's typed exports must exist before it closes.
        self.machine.types.invalidate();
        let result =
            result.and_then(|()| abandonable(|| self.machine.types.update(&mut self.machine.database)));
        let (source, owner) = (self.source, self.owner);
        let ended = modules::end_text(self.machine, |machine, term, place| {
            let mut pipeline = Pipeline { machine, source, owner, conditions: Conditions::default() };
            pipeline.move_to(place);
            if result.is_ok() { pipeline.add_or_run(term, &[], place) } else { Ok(()) }
        });
        result.and(ended)
    }

    fn move_to(&mut self, place: Place) {
        if let Some(active) = self.machine.state::<Loader>().active.last_mut() {
            active.place = place;
        }
    }

    fn read_terms(&mut self) -> Result<(), Error> {
        let mut reader = Reader::new(&self.source.text);
        loop {
            self.machine.poll()?;
            let top = self.machine.heap.top();
            match abandonable(|| reader.read(&self.machine.syntax, &mut self.machine.heap))? {
                Ok(Some(read)) if read.term != atom!("end_of_file").into() => self.take(&read, top)?,
                Ok(_) => break,
                Err(_) if self.conditions.is_skipping() => {}
                Err(error) => self.refuse(&error),
            }
            notices::deliver(self.machine)?;
        }
        if let Some(place) = self.conditions.unclosed() {
            report(self.machine, Message::error("this `:- if` has no `:- endif`"), place, None);
        }
        Ok(())
    }

    fn refuse(&mut self, error: &SyntaxError) {
        let place = self.source.place(error.position);
        self.move_to(place);
        notices::post(self.machine, self.source.syntax_error(error), |heap| {
            let formal = heap.compound(atom!("syntax_error"), &[Atom::new(&error.message).into()]);
            let [line, column, offset] =
                [place.line.into(), place.column.into(), error.position.offset as i64].map(Cell::int);
            let context = heap.compound(atom!("file"), &[place.file.into(), line, column, offset]);
            Some(heap.compound(Atom::ERROR, &[formal, context]))
        });
    }

    /// `top` is where the term starts on the heap.
    fn take(&mut self, read: &ReadTerm, top: usize) -> Result<(), Error> {
        let place = self.source.place(read.position);
        self.move_to(place);
        let directive = directive(self.machine, read.term);
        if let Some(goal) = directive
            && let Some(result) = self.conditions.follow(self.machine, goal, place)
        {
            return survive(self.machine, result, place);
        }
        if self.conditions.is_skipping() {
            return Ok(());
        }
        match directive {
            Some(goal) => attributes::name_attribute(self.machine, goal, read),
            None => self.warn_of_singletons(read, place),
        }
        let expander = Expander::new(self.machine);
        let result = expander.expand(self.machine, read.term).and_then(|terms| {
            terms.into_iter().try_for_each(|term| {
                let declared = self::directive(self.machine, term)
                    .filter(|&goal| typed::is_type_statement(self.machine, goal));
                let term = declared.unwrap_or(term);
                let admitted = modules::admit(self.machine, term, top, place);
                let result = admitted.and_then(|term| {
                    term.map_or(Ok(()), |term| self.add_or_run(term, &read.variables, place))
                });
                survive(self.machine, result, place)
            })
        });
        survive(self.machine, result, place)?;
        // A goal may have left a global variable that refers to the term.
        if directive.is_none() && !expander.runs_goals() {
            self.machine.heap.truncate(top);
        }
        Ok(())
    }

    fn add_or_run(&mut self, term: Cell, variables: &[Variable], place: Place) -> Result<(), Error> {
        if typed::is_type_statement(self.machine, term) {
            typed::add_statement(self.machine, term, variables, self.owner, place);
            return Ok(());
        }
        let Some(goal) = directive(self.machine, term) else {
            let clause = program::add_clause(self.machine, term, self.owner, place)?;
            typed::note_clause(self.machine, clause, term, variables, self.owner);
            return Ok(());
        };
        typed::before_directive(self.machine, goal)?;
        match self.machine.heap.matching(goal, atom!("include")) {
            Some([file]) => self.include(file),
            None => run(self.machine, goal, place),
        }
    }

    fn include(&mut self, file: Cell) -> Result<(), Error> {
        let source = Source::read(&locate(self.machine, file)?)?;
        if self.machine.state::<Loader>().is_reading(source.name) {
            return Err(Fault::Permission("include", "enclosing_file", file).into());
        }
        read_text(self.machine, source, self.owner).map(drop)
    }

    fn warn_of_singletons(&mut self, read: &ReadTerm, place: Place) {
        let type_parameters = typed::type_parameters(&self.machine.heap, read.term);
        let names: Vec<String> = read
            .singletons()
            .filter(|variable| !type_parameters.contains(&variable.cell))
            .map(|variable| variable.name.to_string())
            .collect();
        // The heads in an interface only name their arguments.
        if names.is_empty()
            || modules::parametrised::is_declaration(&self.machine.heap, read.term)
            || typed::is_type_statement(self.machine, read.term)
            || self.machine.state::<Loader>().style.allows_singletons
        {
            return;
        }
        let plural = if names.len() > 1 { "s" } else { "" };
        let message = Message::warning(format!("singleton variable{plural} {}", names.join(", ")))
            .help([format!("if it is meant to occur only once, write _{}", names[0])]);
        report_as(self.machine, message, place, Some(&names[0]), |heap| {
            let names: Vec<Cell> = names.iter().map(|name| Atom::new(name).into()).collect();
            let names = heap.list(&names);
            Some(heap.compound(atom!("singletons"), &[read.term, names]))
        });
    }
}

fn directive(machine: &Machine, term: Cell) -> Option<Cell> {
    let heap = &machine.heap;
    heap.matching(term, Atom::NECK).or_else(|| heap.matching(term, atom!("?-"))).map(|[goal]| goal)
}

fn run(machine: &mut Machine, goal: Cell, place: Place) -> Result<(), Error> {
    let traced = tracing::traced(machine, goal, Origin::Directive)?;
    if !prove(machine, traced)? {
        report_as(machine, failure(machine, goal), place, None, |heap| {
            let goal = modules::qualified(heap, atom!("user"), goal);
            Some(heap.compound(atom!("goal_failed"), &[goal, atom!("directive").into()]))
        });
    }
    Ok(())
}

pub fn failure(machine: &Machine, goal: Cell) -> Message {
    Message::warning(format!("the goal {} failed", message::term_text(machine, goal)))
}

/// Reports an error, so that loading can go on.
pub(super) fn survive(machine: &mut Machine, result: Result<(), Error>, place: Place) -> Result<(), Error> {
    if let Err(error) = result {
        let ball = message::ball(machine, error)?;
        report_as(machine, Message::of_ball(machine, ball), place, None, |_| Some(ball));
    }
    Ok(())
}

/// Shows `place` with the message, marking the first `word` from there on if one is given.
pub fn report(machine: &mut Machine, message: Message, place: Place, word: Option<&str>) {
    report_as(machine, message, place, word, |_| None);
}

/// Like [`report`], with the term that `message_hook/3` gets.
fn report_as(
    machine: &mut Machine,
    message: Message,
    place: Place,
    word: Option<&str>,
    term: impl FnOnce(&mut Heap) -> Option<Cell>,
) {
    let message = match machine.state::<Loader>().sources.get(&place.file) {
        Some(source) => message.at(source.mark(place, word)),
        None => message.note(format!("at {}", source::place_text(place))),
    };
    notices::post(machine, message, term);
}
