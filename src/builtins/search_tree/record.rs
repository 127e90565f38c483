//! Running a goal to get the events of its tree: in bundles if it can, or else under the tracer.

use std::time::Duration;

use crate::analysis::Attribute;
use crate::builtins::analysis::survey;
use crate::builtins::builtins;
use crate::bundle::{Event, EventKind};
use crate::machine::{MOST_EVENTS_LOGGED, Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Terms, atom};

builtins! {
    "$tree_node(+Event)", Impure, Semidet, add_node,
        "Adds call(Goal), clause(Number), ! or answer to the branch of the search tree that is being run.";
}

/// Bundles fill their log at once, so a goal that runs longer than this is not in them.
const PATIENCE_WITH_BUNDLES: Duration = Duration::from_secs(1);
/// The tracer does not look inside every predicate, and one step may be endless.
const PATIENCE_WITH_ONE_PATH: Duration = Duration::from_secs(5);

pub struct Recording {
    pub events: Vec<Event>,
    /// What the reader of the drawing must be told, a line each.
    pub remarks: Vec<String>,
}

#[derive(PartialEq, Eq)]
enum Ending {
    Exhausted,
    LogFull,
    OutOfTime,
    /// One path has taken the search over from the bundles.
    AnswerNotLogged,
}

pub fn record(machine: &mut Machine, goal: Cell) -> Result<Recording, Error> {
    let obstacle = match machine.flags.max_paths {
        Some(1) => Some("max_caminos is 1".to_owned()),
        _ => survey(machine, goal, |survey, _| survey.first_obstacle())?,
    };
    // A goal with no obstacle is pure, so nobody can tell that it is run twice.
    if obstacle.is_none()
        && let (events, ending @ (Ending::Exhausted | Ending::LogFull)) = log(machine, goal, true)?
        && !events.is_empty()
    {
        return Ok(Recording { events, remarks: ending.remark().into_iter().collect() });
    }
    let reason = obstacle.unwrap_or_else(|| "it has no choices to bundle, or bundles hand it back".into());
    machine.set_global(branch_name(), Cell::NIL);
    let interpreted = machine.heap.compound(atom!("$draw_query"), &[goal]);
    let (events, ending) = log(machine, interpreted, false)?;
    let remarks = [format!("Drawn on one path: {reason}.")].into_iter().chain(ending.remark()).collect();
    Ok(Recording { events: with_forks_and_failures(&events, ending == Ending::Exhausted), remarks })
}

fn log(machine: &mut Machine, goal: Cell, in_bundles: bool) -> Result<(Vec<Event>, Ending), Error> {
    let mut query = machine.open_query(goal)?;
    let outer_log = machine.bundle_log.replace(Vec::new());
    let was_eager = std::mem::replace(&mut machine.eager_bundles, in_bundles);
    let deadline =
        machine.push_deadline(if in_bundles { PATIENCE_WITH_BUNDLES } else { PATIENCE_WITH_ONE_PATH });
    let mut answers = 0;
    let result = loop {
        match machine.next_solution(&mut query) {
            Ok(true) => answers += 1,
            outcome => break outcome.map(|_| Ending::Exhausted),
        }
        machine.take_bundle_start();
        let logged = machine.bundle_log.iter().flatten().filter(|event| event.kind == EventKind::Answer);
        if logged.map(|event| event.paths).sum::<usize>() < answers {
            break Ok(Ending::AnswerNotLogged);
        }
    };
    let is_late = machine.has_struck(deadline);
    machine.lift_deadline(deadline);
    machine.eager_bundles = was_eager;
    let events = std::mem::replace(&mut machine.bundle_log, outer_log).unwrap_or_default();
    // A full log stops the search with an interrupt, which is not the user's.
    let is_full = events.len() == MOST_EVENTS_LOGGED;
    if is_full {
        machine.interrupt.take();
    }
    machine.discard_query(query)?;
    let ending = match result {
        Err(error) if matches!(*error.0, Fault::Halt(_)) => return Err(error),
        _ if is_full => Ending::LogFull,
        _ if is_late => Ending::OutOfTime,
        result => result?,
    };
    Ok((events, ending))
}

impl Ending {
    fn remark(&self) -> Option<String> {
        let extent = match self {
            Ending::Exhausted | Ending::AnswerNotLogged => return None,
            Ending::LogFull => format!("{MOST_EVENTS_LOGGED} steps"),
            Ending::OutOfTime => format!("{} seconds", PATIENCE_WITH_ONE_PATH.as_secs()),
        };
        Some(format!("The tree is cut short after {extent}."))
    }
}

fn add_node(machine: &mut Machine, [event]: [Cell; 1]) -> Outcome {
    let heap = &machine.heap;
    let kind =
        if let Some((functor, _)) = heap.matching(event, Atom::CALL).and_then(|[goal]| heap.callable(goal)) {
            EventKind::Call { functor, attribute: Attribute::Other }
        } else if let Some([number]) = heap.matching(event, atom!("clause")) {
            EventKind::Clause(machine.count_argument(number)?)
        } else if event == Atom::CUT.into() {
            EventKind::Cut
        } else {
            EventKind::Answer
        };
    let parent = machine.global(branch_name()).and_then(Cell::as_int).map(|number| number as usize);
    let Some(log) = &mut machine.bundle_log else { return Ok(false) };
    if log.len() == MOST_EVENTS_LOGGED {
        return Err(Fault::Interrupt.into());
    }
    log.push(Event { kind, parent: parent.filter(|&parent| parent < log.len()), paths: 1 });
    let number = Cell::int(log.len() as i64 - 1);
    machine.set_global(branch_name(), number);
    Ok(true)
}

/// The global variable that holds the last event of the running branch. Backtracking restores it.
fn branch_name() -> Atom {
    atom!("$tree_branch")
}

/// One path logs only the steps that it takes. Where several follow one there was a choice point, and
/// where none does, a failure.
fn with_forks_and_failures(events: &[Event], is_complete: bool) -> Vec<Event> {
    let (mut all, mut numbers) = (Vec::new(), Vec::new());
    for (at, &event) in events.iter().enumerate() {
        all.push(Event { parent: event.parent.map(|parent| numbers[parent]), ..event });
        let ending = match events.iter().filter(|later| later.parent == Some(at)).count() {
            0 if event.kind != EventKind::Answer && (is_complete || at + 1 < events.len()) => {
                Some(EventKind::Failure)
            }
            2.. => Some(EventKind::ChoicePoint),
            _ => None,
        };
        let parent = Some(all.len() - 1);
        all.extend(ending.map(|kind| Event { kind, parent, paths: 1 }));
        numbers.push(all.len() - 1);
    }
    all
}
