//! The clock and the environment of the process.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::arguments::expected;
use super::builtins;
use super::text::TextForm;
use crate::arithmetic::Number;
use crate::machine::{Machine, Outcome};
use crate::term::Cell;

builtins! {
    "get_time(-Seconds:float)", Impure, Semidet, get_time, "The time in seconds since the start of 1970.";
    "sleep(+Seconds:number)", Impure, Det, sleep, "Waits for so many seconds.";
    "getenv(+Name:atomic, -Value:atom)", Impure, Semidet, getenv,
        "The value of an environment variable. Fails if it is not set.";
}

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
    match std::env::var_os(&*machine.atomic_text(name)?) {
        Some(text) => machine.unify_text(value, &text.to_string_lossy(), TextForm::Atom),
        None => Ok(false),
    }
}
