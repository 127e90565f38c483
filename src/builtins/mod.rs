//! The built-in predicates, a file per topic. Each file declares its own in a [`builtins!`] table.

mod analysis;
mod arguments;
mod arithmetic;
mod attributes;
mod characters;
mod clauses;
mod clpfd;
mod comparison;
mod concatenation;
mod control;
mod conversion;
mod dates;
mod debugging;
mod environment;
mod flags;
mod grammar;
mod help;
mod io;
mod loading;
mod messages;
mod modules;
mod mutation;
mod predicates;
mod references;
mod search_tree;
mod sorting;
mod statistics;
mod substrings;
mod tabling;
mod terms;
mod text;
mod type_tests;
mod types;

pub use flags::flag_names;

use crate::machine::{Builtin, Machine};

const TOPICS: &[&[Builtin]] = &[
    analysis::BUILTINS,
    arithmetic::BUILTINS,
    attributes::BUILTINS,
    characters::BUILTINS,
    clauses::BUILTINS,
    clpfd::BUILTINS,
    comparison::BUILTINS,
    concatenation::BUILTINS,
    control::BUILTINS,
    conversion::BUILTINS,
    dates::BUILTINS,
    debugging::BUILTINS,
    flags::BUILTINS,
    environment::BUILTINS,
    grammar::BUILTINS,
    help::BUILTINS,
    io::blocks::BUILTINS,
    io::characters::BUILTINS,
    io::files::BUILTINS,
    io::format::BUILTINS,
    io::operators::BUILTINS,
    io::properties::BUILTINS,
    io::read::BUILTINS,
    io::streams::BUILTINS,
    io::write::BUILTINS,
    loading::BUILTINS,
    messages::BUILTINS,
    modules::BUILTINS,
    mutation::BUILTINS,
    predicates::BUILTINS,
    references::BUILTINS,
    search_tree::BUILTINS,
    search_tree::record::BUILTINS,
    sorting::BUILTINS,
    statistics::BUILTINS,
    substrings::BUILTINS,
    tabling::BUILTINS,
    terms::BUILTINS,
    type_tests::BUILTINS,
    types::BUILTINS,
];

/// Declares every built-in to a new machine.
pub fn install(machine: &mut Machine) {
    TOPICS.iter().copied().flatten().for_each(|&builtin| machine.install(builtin));
    machine.unknown_handler = Some(crate::load::modules::unknown_goal);
    machine.state::<statistics::Clocks>();
}

/// Defines `BUILTINS`, from rows of signature, purity, determinism, function and help.
///
/// The function is `fn(&mut Machine, [Cell; N]) -> Outcome`, and gets its arguments dereferenced.
macro_rules! builtins {
    ($($signature:literal, $purity:ident, $determinism:ident, $function:expr, $help:literal;)*) => {
        pub(in crate::builtins) const BUILTINS: &[$crate::machine::Builtin] = &[$($crate::machine::Builtin {
            declaration: $crate::database::Declaration {
                signature: $signature,
                purity: $crate::database::Purity::$purity,
                determinism: $crate::database::Determinism::$determinism,
                help: $help,
            },
            function: |machine, arguments| machine.apply($function, arguments),
        },)*];
    };
}
use builtins;
