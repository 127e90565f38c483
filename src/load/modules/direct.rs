//! A short cut for `Module:Goal` at run time, which is what every meta-call in a module becomes.
//!
//! Most goals have no argument that depends on the module, so resolving one only changes its name.

use rustc_hash::FxHashMap;

use super::resolve::resolve_body;
use super::{Kind, Modules, kind_of};
use crate::database::Generation;
use crate::machine::Machine;
use crate::term::{Atom, Functor, Terms};

#[derive(Default)]
pub(super) struct Names {
    /// The database's last redefinition, until which the names hold.
    generation: Generation,
    names: FxHashMap<(Atom, Functor), Option<Atom>>,
}

/// The name to call for a goal in `scope`, if its arguments can be passed on as they are.
#[inline]
pub fn direct_name(machine: &mut Machine, scope: Atom, goal: Functor) -> Option<Atom> {
    let generation = machine.database.redefined_at();
    let known = &mut machine.state::<Modules>().direct;
    if known.generation != generation {
        *known = Names { generation, names: FxHashMap::default() };
    }
    match known.names.get(&(scope, goal)) {
        Some(&name) => name,
        None => find(machine, scope, goal),
    }
}

#[cold]
fn find(machine: &mut Machine, scope: Atom, goal: Functor) -> Option<Atom> {
    // A parametrised module may take a library's name at any time.
    kind_of(machine, scope).filter(|&kind| kind != Kind::Library)?;
    let general = machine.heap.skeleton(goal);
    let resolved = resolve_body(machine, scope, general).ok()?;
    let (callee, arguments) = machine.heap.callable(resolved)?;
    let is_renamed = callee.plain() == goal.plain() && arguments == machine.heap.arguments(general);
    let name = is_renamed.then_some(callee.name());
    machine.state::<Modules>().direct.names.insert((scope, goal), name);
    name
}
