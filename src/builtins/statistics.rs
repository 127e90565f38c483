//! Counters, clocks and the garbage collector.

use std::time::{Duration, Instant};

use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Fault, atom_count};

builtins! {
    "statistics(+Key, -Value:ground)", Impure, Semidet, statistics,
        "A counter or a clock: inferences, cputime, runtime, walltime, max_paths, bundle_steps, path_steps, \
         analysed, atoms, garbage_collection, globalused, stack or code.";
    "$threads_since(+BundleSteps, -Threads:ground)", Impure, Semidet, threads_since,
        "The most threads at work at once since the counter bundle_steps had that value.";
    "garbage_collect", Impure, Det, garbage_collect, "Collects the heap's garbage before the next call.";
}

/// In milliseconds, what each clock showed when it was last read.
pub(super) struct Clocks {
    started: Instant,
    runtime: i64,
    walltime: i64,
}

fn statistics(machine: &mut Machine, [key, value]: [Cell; 2]) -> Outcome {
    let used = || cpu_time::ProcessTime::try_now().map_or(Duration::ZERO, |time| time.as_duration());
    let count = |count: u64| Cell::int(count as i64);
    let bytes = |cells: usize| Cell::int((cells * size_of::<Cell>()) as i64);
    let counters = &machine.counters;
    let own = match &*machine.atom_argument(key)?.text() {
        "inferences" => count(machine.inferences()),
        "max_paths" => count(counters.max_paths.max(1)),
        "bundle_steps" => count(counters.bundle_steps),
        "path_steps" => count(counters.path_steps),
        "analysed" => count(machine.analysis.analysed()),
        "cputime" | "process_cputime" => machine.heap.float(used().as_secs_f64()),
        "runtime" | "cpu_time" => {
            let lap = lap(&mut machine.state::<Clocks>().runtime, used());
            machine.heap.list(&lap)
        }
        "walltime" | "real_time" => {
            let clocks = machine.state::<Clocks>();
            let lap = lap(&mut clocks.walltime, clocks.started.elapsed());
            machine.heap.list(&lap)
        }
        "garbage_collection" => {
            let time = counters.collection_time.as_millis() as u64;
            machine.heap.list(&[counters.collections, counters.collected_bytes, time].map(count))
        }
        "atoms" => count(atom_count() as u64),
        "globalused" => bytes(machine.heap.top()),
        "stack" => bytes(machine.cells_in_use()),
        "code" => count(machine.code_bytes() as u64),
        _ => return Err(Fault::Domain("statistics_key", key).into()),
    };
    Ok(machine.unify(value, own))
}

fn threads_since(machine: &mut Machine, [steps, threads]: [Cell; 2]) -> Outcome {
    let most = machine.counters.threads_since(steps.as_int().unwrap_or(0) as u64);
    Ok(machine.unify(threads, Cell::int(most as i64)))
}

/// The time in all, and since the last reading.
fn lap(last: &mut i64, now: Duration) -> [Cell; 2] {
    let now = now.as_millis() as i64;
    [now, now - std::mem::replace(last, now)].map(Cell::int)
}

fn garbage_collect(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    machine.request_collection();
    Ok(true)
}

impl Default for Clocks {
    fn default() -> Clocks {
        Clocks { started: Instant::now(), runtime: 0, walltime: 0 }
    }
}
