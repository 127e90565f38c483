//! Prolog flags.

use indexmap::IndexMap;

use super::builtins;
use crate::analysis::Mode;
use crate::compile::MAX_PREDICATE_ARITY;
use crate::machine::{Machine, OccursCheck, Order, Outcome, Unknown};
use crate::syntax::{Dialect, Quotes};
use crate::term::{Atom, Cell, Error, Fault, Functor, Record, Terms, atom};

builtins! {
    "set_prolog_flag(+Name, +Value)", Unbounded, Det, set_flag, "Sets a flag.";
    "set(+Name, +Value)", Unbounded, Det, set_flag, "The same as set_prolog_flag/2.";
    "current_prolog_flag(?Name:atom, ?Value)", Impure, Nondet, current_flag, "Name is a flag that has Value.";
    "create_prolog_flag(+Name, +Value, +Options)", Unbounded, Det, create_flag,
        "Adds a flag of the program's own. With the option keep(true), one that exists keeps its value.";
}

const MOST_PATHS: i64 = 1 << 16;
const MOST_THREADS: i64 = 1 << 10;
/// Choice points hold 32-bit indexes, and the stacks can overshoot the limit between two checks.
const STACK_LIMITS: std::ops::RangeInclusive<i64> = 1 << 16..=1 << 34;

struct Flag {
    name: &'static str,
    get: fn(&mut Machine) -> Cell,
    /// It returns `None` for a bad value, and is absent for a flag that cannot change.
    set: Option<fn(&mut Machine, Cell) -> Option<()>>,
}

/// The flags that only Prolog code reads.
struct PlainFlags(IndexMap<Atom, Record>);

const BOOLEANS: &[(&str, bool)] = &[("true", true), ("false", false)];
const SWITCHES: &[(&str, bool)] = &[("on", true), ("off", false), ("true", true), ("false", false)];
const QUOTES: &[(&str, Quotes)] =
    &[("codes", Quotes::Codes), ("chars", Quotes::Chars), ("atom", Quotes::Atom), ("string", Quotes::String)];
const DIALECTS: &[(&str, Dialect)] =
    &[("default", Dialect::Default), ("iso", Dialect::Iso), ("bim", Dialect::Bim)];
const MODES: &[(&str, Mode)] = &[("on", Mode::On), ("off", Mode::Off), ("check", Mode::Check)];
const OCCURS_CHECKS: &[(&str, OccursCheck)] =
    &[("false", OccursCheck::Off), ("true", OccursCheck::Fail), ("error", OccursCheck::Error)];
const ORDERS: &[(&str, Order)] = &[("bundle", Order::Bundle), ("standard", Order::Standard)];
const UNKNOWNS: &[(&str, Unknown)] =
    &[("error", Unknown::Error), ("fail", Unknown::Fail), ("warning", Unknown::Warning)];

/// A flag whose values are words for the values of a field of the machine.
macro_rules! field {
    ($name:literal, $words:expr, $($field:ident).+) => {
        Flag {
            name: $name,
            get: |machine| word_for($words, machine.$($field).+),
            set: Some(|machine, value| meaning($words, value).map(|meant| machine.$($field).+ = meant)),
        }
    };
}

const FLAGS: &[Flag] = &[
    Flag { name: "max_caminos", get: max_paths, set: Some(set_max_paths) },
    Flag { name: "max_paths", get: max_paths, set: Some(set_max_paths) },
    Flag {
        name: "threads",
        get: |machine| Cell::int(machine.flags.threads as i64),
        set: Some(|machine, value| {
            within(1..=MOST_THREADS, value).map(|count| machine.flags.threads = count)
        }),
    },
    field!("order", ORDERS, flags.order),
    Flag {
        name: "analysis",
        get: |machine| word_for(MODES, machine.analysis.mode()),
        set: Some(|machine, value| {
            machine.analysis.set_mode(meaning(MODES, value)?);
            machine.refresh();
            Some(())
        }),
    },
    Flag {
        name: "stack_limit",
        get: |machine| Cell::int(machine.flags.stack_limit as i64),
        set: Some(|machine, value| {
            within(STACK_LIMITS, value).map(|bytes| machine.flags.stack_limit = bytes)
        }),
    },
    field!("gc", BOOLEANS, flags.collects),
    field!("gc_stress", BOOLEANS, flags.collects_always),
    field!("unknown", UNKNOWNS, flags.unknown),
    field!("double_quotes", QUOTES, syntax.double_quotes),
    field!("back_quotes", QUOTES, syntax.back_quotes),
    field!("char_conversion", SWITCHES, syntax.converts_characters),
    field!("debug", SWITCHES, flags.debug),
    Flag {
        name: "dialect",
        get: |machine| word_for(DIALECTS, machine.syntax.dialect),
        set: Some(|machine, value| meaning(DIALECTS, value).map(|dialect| set_dialect(machine, dialect))),
    },
    Flag {
        name: "iso",
        get: |machine| word_for(BOOLEANS, machine.is_iso()),
        set: Some(|machine, value| {
            let dialect = if meaning(BOOLEANS, value)? { Dialect::Iso } else { Dialect::Default };
            set_dialect(machine, dialect);
            Some(())
        }),
    },
    Flag {
        name: "occurs_check",
        get: |machine| word_for(OCCURS_CHECKS, machine.flags.occurs_check),
        set: Some(|machine, value| {
            meaning(OCCURS_CHECKS, value).map(|check| machine.set_occurs_check(check))
        }),
    },
    Flag { name: "bounded", get: |_| Atom::FALSE.into(), set: None },
    Flag { name: "max_integer", get: |machine| machine.heap.integer(i64::MAX), set: None },
    Flag { name: "min_integer", get: |machine| machine.heap.integer(i64::MIN), set: None },
    Flag { name: "max_tagged_integer", get: |_| Cell::int(Cell::MAX_INT), set: None },
    Flag { name: "min_tagged_integer", get: |_| Cell::int(Cell::MIN_INT), set: None },
    Flag { name: "integer_rounding_function", get: |_| atom!("toward_zero").into(), set: None },
    Flag { name: "max_arity", get: |_| Cell::int(Functor::MAX_ARITY as i64), set: None },
    Flag { name: "max_procedure_arity", get: |_| Cell::int(MAX_PREDICATE_ARITY as i64), set: None },
    Flag {
        name: "cpu_count",
        get: |_| Cell::int(std::thread::available_parallelism().map_or(1, |count| count.get() as i64)),
        set: None,
    },
    Flag { name: "version", get: |_| Cell::int(version_number()), set: None },
];

/// Programs written for other systems set these, to no effect here.
const PLAIN_DEFAULTS: &[(&str, &str)] = &[
    ("argv", "[]"),
    ("encoding", "utf8"),
    ("optimise", "false"),
    ("autoload", "true"),
    ("verbose", "silent"),
    ("verbose_load", "silent"),
    ("generate_debug_info", "true"),
    ("last_call_optimisation", "true"),
    ("character_escapes", "true"),
    ("color_term", "false"),
    ("answer_write_options", "[]"),
    ("toplevel_print_options", "[]"),
    ("toplevel_print_anon", "true"),
    ("debugger_write_options", "[]"),
    ("table_space", "[]"),
    ("prefer_rationals", "false"),
    ("optimise_unify", "true"),
    ("re_compile", "false"),
    ("tty_control", "false"),
    ("report_error", "true"),
    ("debug_on_error", "false"),
    ("print_write_options", "[]"),
    ("toplevel_prompt", "[]"),
    ("prompt_alternatives_on", "determinism"),
    ("unix", if cfg!(unix) { "true" } else { "false" }),
];

fn set_flag(machine: &mut Machine, [name, value]: [Cell; 2]) -> Outcome {
    if value.is_var() {
        return Err(Fault::Instantiation.into());
    }
    let atom = machine.atom_argument(name)?;
    match find(atom).map(|flag| flag.set) {
        Some(Some(set)) => set(machine, value).ok_or_else(|| bad_value(machine, name, value))?,
        Some(None) => return Err(Fault::Permission("modify", "flag", name).into()),
        None => {
            let value = Record::new(&machine.heap, value);
            *machine.state::<PlainFlags>().0.get_mut(&atom).ok_or(Fault::Domain("prolog_flag", name))? =
                value;
        }
    }
    Ok(true)
}

fn current_flag(machine: &mut Machine, [name, value]: [Cell; 2]) -> Outcome {
    if !name.is_var() {
        return match flag_value(machine, machine.atom_argument(name)?) {
            Some(own) => Ok(machine.unify(value, own)),
            None if machine.is_iso() => Err(Fault::Domain("prolog_flag", name).into()),
            None => Ok(false),
        };
    }
    let names = flag_names(machine);
    machine.alternatives([name, value], names, |machine, [name, value], flag| {
        Ok(flag_value(machine, flag)
            .is_some_and(|own| machine.unify(name, flag.into()) && machine.unify(value, own)))
    })
}

pub fn flag_names(machine: &mut Machine) -> Vec<Atom> {
    let plain = machine.state::<PlainFlags>().0.keys().copied();
    FLAGS.iter().map(|flag| Atom::new(flag.name)).chain(plain).collect()
}

fn create_flag(machine: &mut Machine, [name, value, options]: [Cell; 3]) -> Outcome {
    let atom = machine.atom_argument(name)?;
    let is_keep = |&option: &Cell| machine.heap.matching(option, atom!("keep")) == Some([Atom::TRUE.into()]);
    let keeps = machine.list_argument(options)?.iter().any(is_keep);
    if flag_value(machine, atom).is_some() {
        return if keeps { Ok(true) } else { set_flag(machine, [name, value]) };
    }
    let value = Record::new(&machine.heap, value);
    machine.state::<PlainFlags>().0.insert(atom, value);
    Ok(true)
}

fn flag_value(machine: &mut Machine, name: Atom) -> Option<Cell> {
    if let Some(flag) = find(name) {
        return Some((flag.get)(machine));
    }
    let value = machine.state::<PlainFlags>().0.get(&name)?.clone();
    Some(machine.heap.load(&value))
}

fn find(name: Atom) -> Option<&'static Flag> {
    let text = name.text();
    FLAGS.iter().find(|flag| *flag.name == *text)
}

fn bad_value(machine: &mut Machine, name: Cell, value: Cell) -> Error {
    Fault::Domain("flag_value", machine.heap.compound(Atom::PLUS, &[name, value])).into()
}

/// 1.2.3 is 10203, so that programs can compare it.
fn version_number() -> i64 {
    let parts =
        [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR"), env!("CARGO_PKG_VERSION_PATCH")];
    parts.iter().flat_map(|part| part.parse::<i64>()).fold(0, |number, part| number * 100 + part)
}

fn max_paths(machine: &mut Machine) -> Cell {
    machine.flags.max_paths.map_or(atom!("auto").into(), |paths| Cell::int(paths as i64))
}

fn set_max_paths(machine: &mut Machine, value: Cell) -> Option<()> {
    machine.flags.max_paths =
        if value == atom!("auto").into() { None } else { Some(within(1..=MOST_PATHS, value)?) };
    Some(())
}

fn set_dialect(machine: &mut Machine, dialect: Dialect) {
    machine.syntax.set_dialect(dialect);
    if dialect == Dialect::Bim {
        let built_ins = crate::library::all().iter().filter(|library| library.name == "bim");
        built_ins.for_each(|library| library.install(&mut machine.database));
    }
    machine.evaluator.iso = machine.is_iso();
}

fn within(range: std::ops::RangeInclusive<i64>, value: Cell) -> Option<usize> {
    value.as_int().filter(|value| range.contains(value)).and_then(|value| value.try_into().ok())
}

fn meaning<T: Copy>(words: &[(&str, T)], value: Cell) -> Option<T> {
    let text = value.as_atom()?.text();
    words.iter().find(|(word, _)| **word == *text).map(|&(_, meant)| meant)
}

fn word_for<T: PartialEq>(words: &[(&str, T)], meant: T) -> Cell {
    words.iter().find(|(_, own)| *own == meant).map_or(Cell::NIL, |(word, _)| Atom::new(word).into())
}

impl Default for PlainFlags {
    fn default() -> PlainFlags {
        let flag =
            |&(name, value): &(&str, &str)| (Atom::new(name), Record::new(&[][..], Atom::new(value).into()));
        PlainFlags(PLAIN_DEFAULTS.iter().map(flag).collect())
    }
}
