//! The primitives under `library(tabling)`.

use super::arguments::expected;
use super::builtins;
use crate::database::worker_of;
use crate::load::tabled;
use crate::machine::{Machine, Outcome};
use crate::tabling;
use crate::term::{Cell, Functor, Terms, atom};

builtins! {
    "abolish_all_tables", Impure, Det, abolish_all_tables,
        "Forgets the answers of all tabled predicates, as soon as none is being evaluated.";
    "$table_worker(+Name, -Worker, -Module)", Pure, Semidet, worker,
        "Worker is the name under which the clauses of the tabled predicate Name are kept.";
    "$table_define(+Head, +Clause)", Unbounded, Det, define, "Makes Clause the one clause of a tabled predicate.";
    "$table_call(?Call, ?Values, -Table, -Answer)", Unbounded, Nondet, tabling::call,
        "Gives each answer of Call with Table as done, after asking for the clauses to be run if Call is new.";
    "$table_add(+Table, @Answer, @Values)", Impure, Semidet, tabling::add_answer, "Stores an answer, and fails.";
    "$table_kept(+Table, ?Answer, ?Values)", Impure, Semidet, tabling::kept_answer,
        "Values are those that the table has for the other arguments of Answer.";
}

fn abolish_all_tables(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    tabling::abolish_all(machine);
    Ok(true)
}

fn worker(machine: &mut Machine, [name, worker, module]: [Cell; 3]) -> Outcome {
    let name = machine.atom_argument(name)?;
    let home = name.module().unwrap_or(atom!("user"));
    Ok(machine.unify(worker, worker_of(Functor::new(name, 0)).name().into())
        && machine.unify(module, home.into()))
}

fn define(machine: &mut Machine, [head, clause]: [Cell; 2]) -> Outcome {
    let (functor, _) = machine.heap.callable(head).ok_or_else(|| expected("callable", head))?;
    tabled::define(machine, functor, clause).map(|()| true)
}
