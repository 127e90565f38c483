//! The `multipl` command: its options, its start-up, and the loop that reads and answers queries.

mod answers;
mod completion;
mod editor;
mod highlight;
mod json;
mod options;
mod screen;
mod session;
mod signals;
mod terminal;

use std::io::{self, IsTerminal};
use std::path::Path;
use std::process::ExitCode;

use options::Options;
use session::Session;
use signals::Signals;
use terminal::Terminal;

use crate::load::tracing::{self, Origin};
use crate::load::{self, Loader};
use crate::machine::Machine;
use crate::message::{self, Reporter, Severity};
use crate::term::{Atom, Cell, Error, Fault, atom};
use crate::{engine, syntax};

const FAILED: i32 = 1;
const RAISED: i32 = 2;
const INTERRUPTED: i32 = 130;

/// Does all that the `multipl` command does, with the arguments and the standard streams of the process.
pub fn run_command_line() -> ExitCode {
    let options = Options::of_process();
    let mut machine = engine::new_machine();
    let colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && !console::is_dumb();
    *machine.state() = Reporter {
        quiet: options.quiet,
        colour: colour && io::stderr().is_terminal(),
        shares_screen: io::stdout().is_terminal() && io::stderr().is_terminal(),
        ..Reporter::default()
    };
    colored::control::set_override(colour && io::stdout().is_terminal());

    let status = run(&mut machine, &options).unwrap_or_else(|error| status_of(&mut machine, error));
    let status =
        run_halt_hooks(&mut machine).map_or_else(|error| status_of(&mut machine, error), |()| status);
    let status = machine
        .streams
        .flush_all()
        .map_or_else(|error| status.max(status_of(&mut machine, error)), |()| status);
    // Freeing a large program clause by clause would only delay the exit.
    std::mem::forget(machine);
    ExitCode::from(status as u8)
}

fn run(machine: &mut Machine, options: &Options) -> Result<i32, Error> {
    configure(machine, options)?;
    let prompts = !options.check && options.toplevel_goal().is_none();
    let is_attended = prompts && io::stdin().is_terminal() && io::stdout().is_terminal();
    let signals = Signals::new(&machine.interrupt);
    let terminal = is_attended.then(|| Terminal::attach(machine, &signals)).flatten();
    if terminal.is_some() {
        signals.catch();
    }
    let status = match signals.interruptible(|| start(machine, options)) {
        Ok(Next::Exit(status)) => return Ok(status),
        Ok(Next::Prompt(status)) => status,
        // Ctrl-C in a start-up goal keeps the program, as it does in a query.
        Err(error) if error.is_interrupt() && machine.state::<Loader>().main.is_none() && is_attended => {
            machine.streams.write_user_output("\n")?;
            0
        }
        Err(error) => return Err(error),
    };
    Session::new(machine, terminal, options.json).run(&signals).map(|()| status)
}

/// What follows the start-up, and the exit status so far.
enum Next {
    Prompt(i32),
    Exit(i32),
}

/// Loads the files and runs the goals of the command line.
fn start(machine: &mut Machine, options: &Options) -> Result<Next, Error> {
    let found_all = load_files(machine, &options.files)?;
    let has_errors = options.check && machine.state::<Reporter>().errors > 0;
    let status = if found_all && !has_errors { 0 } else { FAILED };
    if options.check {
        return Ok(Next::Exit(status));
    }
    for goal in &options.goals {
        if !run_goal_text(machine, goal)? {
            return Ok(Next::Exit(FAILED));
        }
    }
    let succeeded = match (machine.state::<Loader>().main.clone(), options.toplevel_goal()) {
        (Some(main), _) => {
            let goal = machine.heap.load(&main);
            run_goal(machine, goal)?
        }
        (None, None) => return Ok(Next::Prompt(status)),
        (None, Some("halt")) => true,
        (None, Some(goal)) => run_goal_text(machine, goal)?,
    };
    Ok(Next::Exit(if succeeded { status } else { FAILED }))
}

/// The goals of `at_halt/1`. There are none unless its library has been loaded.
fn run_halt_hooks(machine: &mut Machine) -> Result<(), Error> {
    if machine.database.libraries.contains(&"hooks") {
        load::prove(machine, atom!("$run_halt_hooks").into())?;
    }
    Ok(())
}

fn status_of(machine: &mut Machine, error: Error) -> i32 {
    match message::explain(machine, error).map_err(|stop| *stop.0) {
        Ok(message) => {
            message::report(machine, message);
            RAISED
        }
        Err(Fault::Halt(status)) => status,
        Err(_) => INTERRUPTED,
    }
}

fn configure(machine: &mut Machine, options: &Options) -> Result<(), Error> {
    machine.state::<Loader>().checks_only = options.check;
    let words = options.arguments.iter().map(|word| Atom::new(word).into());
    let argv = machine.heap.partial_list(words, Cell::NIL);
    let goal = machine.heap.compound(atom!("set_prolog_flag"), &[atom!("argv").into(), argv]);
    load::prove(machine, goal)?;
    if let Some(dialect) = &options.dialect {
        engine::set_flag(machine, "dialect", dialect)?;
    }
    if let Some(bytes) = options.stack_limit {
        engine::set_flag(machine, "stack_limit", &bytes.to_string())?;
    }
    options.settings.iter().try_for_each(|(name, value)| engine::set_flag(machine, name, value))
}

/// Whether every file could be read.
fn load_files(machine: &mut Machine, files: &[String]) -> Result<bool, Error> {
    let mut found_all = true;
    load::batch(machine, |machine| {
        for file in files {
            if let Err(error) = load::consult_path(machine, Path::new(file)) {
                let message = message::explain(machine, error)?;
                message::report(machine, message);
                found_all = false;
            }
        }
        Ok(())
    })?;
    Ok(found_all)
}

fn run_goal_text(machine: &mut Machine, text: &str) -> Result<bool, Error> {
    match syntax::read_one(text, &machine.syntax, &mut machine.heap) {
        Ok(read) => load::modules::resolve_query(machine, read.term).and_then(|goal| run_goal(machine, goal)),
        Err(error) => {
            message::report(machine, session::syntax_error("goal", text, &error));
            Err(Fault::Halt(RAISED).into())
        }
    }
}

fn run_goal(machine: &mut Machine, goal: Cell) -> Result<bool, Error> {
    let traced = tracing::traced(machine, goal, Origin::Query)?;
    let proved = load::prove(machine, traced)?;
    if !proved {
        message::report(machine, load::failure(machine, goal).with_severity(Severity::Error));
    }
    Ok(proved)
}
