//! The clock and the environment of the process.

use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use rustc_hash::FxHashMap;

use super::arguments::expected;
use super::builtins;
use super::text::TextForm;
use crate::arithmetic::Number;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Fault};

builtins! {
    "get_time(-Seconds:float)", Impure, Semidet, get_time, "The time in seconds since the start of 1970.";
    "sleep(+Seconds:number)", Impure, Det, sleep, "Waits for so many seconds.";
    "getenv(+Name:atomic, -Value:atom)", Impure, Semidet, getenv,
        "The value of an environment variable. Fails if it is not set.";
    "setenv(+Name:atomic, +Value:atomic)", Impure, Det, |machine, [name, value]| setenv(machine, name, Some(value)),
        "Sets an environment variable for getenv/2 and shell/1,2.";
    "unsetenv(+Name:atomic)", Impure, Det, |machine, [name]| setenv(machine, name, None),
        "Removes an environment variable for getenv/2 and shell/1,2.";
    "shell(+Command)", Impure, Semidet, |machine, [command]| shell(machine, [command, Cell::int(0)]),
        "Runs a command of the operating system's shell, and fails unless its exit status is 0.";
    "shell(+Command, -Status:int)", Impure, Semidet, shell, "Like shell/1, with the exit status.";
}

/// The program's changes to the environment. That of the process is shared with other threads, so it stays.
#[derive(Default)]
struct Changes(FxHashMap<Arc<str>, Option<Arc<str>>>);

fn get_time(machine: &mut Machine, [seconds]: [Cell; 1]) -> Outcome {
    let elapsed = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
    Ok(machine.unify_number(seconds, &Number::Float(elapsed.as_secs_f64())))
}

fn sleep(machine: &mut Machine, [seconds]: [Cell; 1]) -> Outcome {
    /// How long an interrupt or a time limit may go unnoticed.
    const NAP_SECONDS: f64 = 0.01;
    let seconds =
        Number::from_term(&machine.heap, seconds).ok_or_else(|| expected("number", seconds))?.to_float()?;
    let start = Instant::now();
    machine.streams.flush_all()?;
    while let Ok(nap) =
        Duration::try_from_secs_f64((seconds - start.elapsed().as_secs_f64()).clamp(-1.0, NAP_SECONDS))
    {
        std::thread::sleep(nap);
        machine.poll()?;
    }
    Ok(true)
}

fn getenv(machine: &mut Machine, [name, value]: [Cell; 2]) -> Outcome {
    let name = machine.atomic_text(name)?;
    let inherited = || std::env::var_os(&*name).map(|text| text.to_string_lossy().into());
    match machine.state::<Changes>().0.get(&name).cloned().unwrap_or_else(inherited) {
        Some(text) => machine.unify_text(value, &text, TextForm::Atom),
        None => Ok(false),
    }
}

fn setenv(machine: &mut Machine, name: Cell, value: Option<Cell>) -> Outcome {
    let (name, value) =
        (machine.atomic_text(name)?, value.map(|value| machine.atomic_text(value)).transpose()?);
    machine.state::<Changes>().0.insert(name, value);
    Ok(true)
}

fn shell(machine: &mut Machine, [text, status]: [Cell; 2]) -> Outcome {
    let [program, switch] = if cfg!(windows) { ["cmd", "/C"] } else { ["sh", "-c"] };
    let mut command = Command::new(program);
    command.args([switch, &machine.any_text(text)?]);
    for (name, value) in &machine.state::<Changes>().0 {
        match value {
            Some(value) => command.env(&**name, &**value),
            None => command.env_remove(&**name),
        };
    }
    machine.streams.flush_all()?;
    let ending = command.status().map_err(|_| Fault::Permission("execute", "command", text))?;
    // A command that a signal ended has no status of its own.
    Ok(machine.unify(status, Cell::int(ending.code().unwrap_or(-1).into())))
}
