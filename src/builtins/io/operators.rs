//! Changing the syntax: operators and character conversions.

use crate::builtins::arguments::optional;
use crate::builtins::builtins;
use crate::machine::{Machine, Outcome};
use crate::syntax::{operator_priority, operator_specifier};
use crate::term::{Atom, Cell, Fault};

builtins! {
    "op(+Priority, +Specifier, +Names)", Impure, Det, op,
        "Makes a name, or each of a list, an operator. Priority 0 removes it.";
    "current_op(?Priority:int, ?Specifier:atom, ?Name:atom)", Impure, Nondet, current_op,
        "Name is an operator with that Priority and Specifier.";
    "char_conversion(+From, +To)", Impure, Det, char_conversion,
        "While the flag char_conversion is on, From is read as To outside quotes.";
    "current_char_conversion(?From:atom, ?To:atom)", Impure, Nondet, current_char_conversion,
        "The character From is converted to To.";
}

fn op(machine: &mut Machine, arguments: [Cell; 3]) -> Outcome {
    machine.syntax.declare_operators(&machine.heap, arguments).map(|()| true)
}

fn current_op(machine: &mut Machine, arguments @ [priority, specifier, name]: [Cell; 3]) -> Outcome {
    optional(priority, operator_priority)?;
    optional(specifier, operator_specifier)?;
    let wanted = optional(name, |name| machine.atom_argument(name))?;
    let operators = machine.syntax.operators.iter();
    let rows =
        operators.filter(|&(name, _)| wanted.is_none_or(|wanted| wanted == name)).map(|(name, operator)| {
            [Cell::int(operator.priority.into()), Atom::new(operator.specifier.name()).into(), name.into()]
        });
    let rows = rows.collect();
    enumerate(machine, arguments, rows)
}

fn char_conversion(machine: &mut Machine, [from, to]: [Cell; 2]) -> Outcome {
    if from.is_var() || to.is_var() {
        return Err(Fault::Instantiation.into());
    }
    let character = |cell| machine.character_argument(cell).map_err(|_| Fault::Representation("character"));
    let (from, to) = (character(from)?, character(to)?);
    machine.syntax.conversions.insert(from, to);
    Ok(true)
}

fn current_char_conversion(machine: &mut Machine, arguments @ [from, to]: [Cell; 2]) -> Outcome {
    let from = optional(from, |from| machine.character_argument(from))?;
    optional(to, |to| machine.character_argument(to))?;
    let conversions = &machine.syntax.conversions;
    let rows = match from {
        Some(from) => vec![[from, conversions.get(&from).copied().unwrap_or(from)]],
        None => conversions.iter().filter(|(from, to)| from != to).map(|(&from, &to)| [from, to]).collect(),
    };
    let rows = rows.into_iter().map(|row| row.map(|character| Atom::from_char(character).into())).collect();
    enumerate(machine, arguments, rows)
}

/// Unifies the arguments with each row of atoms and small integers that fits them.
fn enumerate<const N: usize>(
    machine: &mut Machine,
    arguments: [Cell; N],
    mut rows: Vec<[Cell; N]>,
) -> Outcome {
    rows.retain(|row| {
        arguments.iter().zip(row).all(|(argument, value)| argument.is_var() || argument == value)
    });
    machine.alternatives(arguments, rows, |machine, arguments, row| {
        Ok(arguments.into_iter().zip(row).all(|(argument, value)| machine.unify(argument, value)))
    })
}
