//! Calling into modules, importing from them, and asking about them.

use smallvec::SmallVec;

use super::arguments::expected;
use super::builtins;
use crate::database::{Definition, PredicateId, Space};
use crate::library::indicators;
use crate::load::modules::standard::{self, Selection};
use crate::load::modules::{self, Use, bim, parametrised, renamed, split, units};
use crate::load::{self, When};
use crate::machine::{Machine, Outcome};
use crate::message::is_known;
use crate::term::{Atom, Cell, Error, Fault, Functor, Record, Terms, atom};

builtins! {
    ":(+Module, +Goal)", Unbounded, Nondet, call_in::<2>,
        "Proves Goal in a module, or in a module expression such as `search(bubble)`.";
    ":(+Module, +Closure, ?A)", Unbounded, Nondet, call_in::<3>, "What call/2 makes of `Module:Closure`.";
    ":(+Module, +Closure, ?A, ?B)", Unbounded, Nondet, call_in::<4>, "The same for call/3.";
    ":(+Module, +Closure, ?A, ?B, ?C)", Unbounded, Nondet, call_in::<5>, "The same for call/4.";
    ":(+Module, +Closure, ?A, ?B, ?C, ?D)", Unbounded, Nondet, call_in::<6>, "The same for call/5.";
    ":(+Module, +Closure, ?A, ?B, ?C, ?D, ?E)", Unbounded, Nondet, call_in::<7>, "The same for call/6.";
    ":(+Module, +Closure, ?A, ?B, ?C, ?D, ?E, ?F)", Unbounded, Nondet, call_in::<8>, "The same for call/7.";
    ":(+Module, +Closure, ?A, ?B, ?C, ?D, ?E, ?F, ?G)", Unbounded, Nondet, call_in::<9>, "The same for call/8.";

    "use_module(+File, +Imports)", Unbounded, Det, use_module,
        "Loads a module once, and imports `[p/1, q/2 as r]` or all `except([...])`.";
    "reexport(+Files)", Unbounded, Det, |machine, [files]| reexport(machine, files, &Selection::default()),
        "Like use_module/1, and exports what it imports.";
    "reexport(+File, +Imports)", Unbounded, Det, reexport_some, "Like use_module/2, and exports what it imports.";
    "export(+Predicates)", Unbounded, Det, export, "Adds to the exports of the module being loaded.";
    "meta_predicate(+Heads)", Unbounded, Det, meta_predicate,
        "Declares the arguments, marked `0` to `9`, `:`, `^` or `//`, that are passed as `Module:Term`.";
    "module_transparent(+Predicates)", Pure, Det, |_, [_]| Ok(true), "Accepted and ignored: use meta_predicate/1.";
    "strip_module(+Qualified, -Module, -Term)", Impure, Semidet, strip_module,
        "Takes `Module:Term` apart. A plain term belongs to the caller's module.";
    "context_module(-Module:atom)", Pure, Semidet, |machine, [module]| Ok(machine.unify(module, atom!("user").into())),
        "The module that the goal stands in.";
    "current_module(?Module:atom)", Impure, Nondet, current_module, "Module is a standard or BIM module.";
    "module_property(?Module, ?Property)", Impure, Nondet, module_property,
        "The `file(File)` and the `exports(Indicators)` of a standard module.";
    "$called(+Goal, -Called)", Unbounded, Semidet, called,
        "Goal without `Module:`, and under the name of the predicate that it reaches.";
    "$qualify(+Module, ?Term, -Qualified)", Pure, Semidet, qualify, "Adds Module, unless Term has a module.";
    "$current_predicate(+Indicator)", Impure, Nondet, current_predicate, "current_predicate/1 in a module.";
    "$module_clause(+Head, ?Body)", Unbounded, Nondet, module_clause, "clause/2 in a module.";
    "$module_retract(+Rule)", Unbounded, Nondet, module_retract, "retract/1 of a rule in a module.";
    "$written_body(+Module, +Body, ?Written)", Pure, Semidet, written_body, "Body with Module's names plain.";

    "module(?Module:atom)", Unbounded, Semidet, module,
        "Moves the prompt into Module, or tells its module; `''` is the global one. In a file it starts a BIM module.";
    "module(+Term, ?Module:atom)", Pure, Semidet, module_of,
        "The module of Term's principal functor. In a file, with a list of exports, it starts a standard module.";
    "module(?Qualified, ?Module:atom, ?Plain)", Pure, Semidet, with_module,
        "Qualified is Plain with its principal functor in Module.";
    "mod_unif(?Left, ?Right)", Pure, Semidet, unify_plain, "Unifies the terms as if no name had a module.";
    "mlisting(+Module)", Impure, Det, list_module, "Writes the clauses of the predicates that belong to Module.";

    "assert(+Module, ?Clause)", Unbounded, Nondet, assert_in,
        "Adds Clause to a parametrised module. With Clause unbound it is assertz/2.";
    "retract(+Module, +Clause)", Unbounded, Nondet, |machine, both| change_in(machine, both, atom!("retract")),
        "Removes a matching clause from a parametrised module.";
    "assertm(+Clause)", Pure, Det, outside_module, "Adds Clause to the parametrised module that the goal stands in.";
    "retractm(+Clause)", Pure, Det, outside_module,
        "Removes a matching clause from the parametrised module that the goal stands in.";
    "accexprmod(+Expressions)", Unbounded, Det, open_modules,
        "Makes the predicates of these parametrised modules the program's.";
    "accexprmodarch(+Expressions, +File)", Unbounded, Det, open_modules_of, "Loads File once, then as accexprmod/1.";
    "$assertm(+Scope, +Clause)", Unbounded, Nondet, |machine, both| change(machine, both, atom!("assertz")),
        "assertm/1 in its module.";
    "$retractm(+Scope, +Clause)", Unbounded, Nondet, |machine, both| change(machine, both, atom!("retract")),
        "retractm/1 in its module.";
    "$inside(+Module, +Goal)", Unbounded, Nondet, call_inside, "Calls a private predicate of an opened module.";

    "define(+Unit, +File)", Unbounded, Det,
        |machine, [unit, file]| define_unit(machine, [atom!("user").into(), unit, file]),
        "Loads a unit that always stands on the context of this call.";
    "create(+Unit, +File)", Unbounded, Det, create_unit, "Loads a unit that stands on the context of each `>>`.";
    "$define_unit(+Context, +Unit, +File)", Unbounded, Det, define_unit, "define/2 in a context.";
    "$is_context(@Units)", Pure, Semidet, |machine, [term]| Ok(units::is_context(&machine.heap, term)),
        "The left side of `>>` is made of names.";
    "$in_context(+Context, +Units, +Goal)", Unbounded, Nondet, in_context, "`Units >> Goal` in a context.";
}

fn call_in<const N: usize>(machine: &mut Machine, arguments: [Cell; N]) -> Outcome {
    let (inner, closure) = split(&machine.heap, arguments[1])?;
    let qualifier = inner.unwrap_or(arguments[0]);
    if N == 2
        && qualifier.as_atom().is_none()
        && !modules::parametrised::is_declared(machine, qualifier)
        && let Some(outcome) = super::types::annotation(machine, qualifier, closure)
    {
        return outcome;
    }
    if qualifier.is_var() {
        return Err(Fault::Instantiation.into());
    }
    let (functor, given) = machine.heap.callable(closure).ok_or_else(|| expected("callable", closure))?;
    let all: SmallVec<[Cell; 8]> = given.iter().chain(&arguments[2..]).copied().collect();
    let whole = Functor::new(functor.name(), all.len());
    if let Some(name) = qualifier.as_atom().and_then(|scope| modules::direct_name(machine, scope, whole)) {
        return machine.continue_with_arguments(name.into(), &all);
    }
    let scope = modules::scope_for(machine, qualifier, whole)?;
    let goal = match modules::direct_name(machine, scope, whole) {
        Some(name) => machine.heap.compound(name, &all),
        None => {
            let written = machine.heap.compound(functor.name(), &all);
            modules::resolve_goal(machine, scope, written)?
        }
    };
    let is_meta_call = qualifier == scope.into();
    if is_meta_call { machine.continue_with(goal) } else { machine.continue_with_query(goal) }
}

/// The caller's analysis ends at a module that is named only now, so the goal is analysed as a query is.
fn continue_in(machine: &mut Machine, scope: Atom, goal: Cell) -> Outcome {
    let goal = modules::resolve_goal(machine, scope, goal)?;
    machine.continue_with_query(goal)
}

fn called(machine: &mut Machine, [mut goal, result]: [Cell; 2]) -> Outcome {
    if let (Some(qualifier), inner) = split(&machine.heap, goal)?
        && let Some((functor, _)) = machine.heap.callable(inner).filter(|_| !qualifier.is_var())
    {
        let scope = modules::scope_for(machine, qualifier, functor)?;
        goal = modules::resolve_goal(machine, scope, inner)?;
    }
    if let Some((functor, arguments)) = machine.heap.callable(goal) {
        let (arguments, (space, meaning)) = (arguments.to_vec(), machine.database.meaning(functor));
        let is_own = machine.database.defined(Space::User, meaning).is_some();
        // A library's predicate keeps its qualified name where the program has another of the plain one.
        let is_reached = if is_own { space == Space::User } else { is_known(&machine.database, meaning) };
        if is_reached && meaning != functor {
            goal = machine.heap.compound(meaning.name(), &arguments);
        }
    }
    Ok(machine.unify(result, goal))
}

fn use_module(machine: &mut Machine, [file, imports]: [Cell; 2]) -> Outcome {
    let selection = Selection::read(&machine.heap, imports)?;
    load::import(machine, file, When::NotLoaded, &selection).map(|_| true)
}

fn reexport_some(machine: &mut Machine, [file, imports]: [Cell; 2]) -> Outcome {
    let selection = Selection::read(&machine.heap, imports)?;
    reexport(machine, file, &selection)
}

fn reexport(machine: &mut Machine, files: Cell, selection: &Selection) -> Outcome {
    let imported = load::import(machine, files, When::NotLoaded, selection)?;
    standard::export(machine, imported).map(|()| true)
}

fn export(machine: &mut Machine, [predicates]: [Cell; 1]) -> Outcome {
    let predicates = indicators(&machine.heap, predicates)?;
    standard::export(machine, standard::Exports { predicates, operators: Vec::new() }).map(|()| true)
}

fn meta_predicate(machine: &mut Machine, [heads]: [Cell; 1]) -> Outcome {
    standard::declare_meta_predicates(machine, heads).map(|()| true)
}

/// The innermost qualifier, or else `user`, and the term.
fn parts(machine: &Machine, term: Cell) -> Result<[Cell; 2], Error> {
    let (qualifier, inner) = split(&machine.heap, term)?;
    Ok([qualifier.unwrap_or(atom!("user").into()), inner])
}

fn strip_module(machine: &mut Machine, [term, module, plain]: [Cell; 3]) -> Outcome {
    let [qualifier, inner] = parts(machine, term)?;
    Ok(machine.unify(module, qualifier) && machine.unify(plain, inner))
}

fn qualify(machine: &mut Machine, [module, term, result]: [Cell; 3]) -> Outcome {
    let (qualifier, inner) = split(&machine.heap, term)?;
    let whole = machine.heap.compound(Atom::COLON, &[qualifier.unwrap_or(module), inner]);
    Ok(machine.unify(result, whole))
}

fn current_module(machine: &mut Machine, [module]: [Cell; 1]) -> Outcome {
    let mut names = modules::module_names(machine);
    names.retain(|&name| module.is_var() || module == name.into());
    machine.alternatives([module], names, |machine, [module], name| Ok(machine.unify(module, name.into())))
}

fn module_property(machine: &mut Machine, [module, property]: [Cell; 2]) -> Outcome {
    let mut found = Vec::new();
    for name in
        modules::module_names(machine).into_iter().filter(|&it| module.is_var() || module == it.into())
    {
        let properties = standard::properties(machine, name);
        found.extend(properties.into_iter().map(|it| (name, Record::new(&machine.heap, it))));
    }
    machine.alternatives([module, property], found, |machine, [module, property], (name, own)| {
        let own = machine.heap.load(&own);
        Ok(machine.unify(module, name.into()) && machine.unify(property, own))
    })
}

fn current_predicate(machine: &mut Machine, [indicator]: [Cell; 1]) -> Outcome {
    let [mut module, indicator] = parts(machine, indicator)?;
    let pattern =
        if indicator.is_var() { machine.heap.skeleton(Functor::new(Atom::SLASH, 2)) } else { indicator };
    let [name, arity] =
        machine.heap.matching(pattern, Atom::SLASH).ok_or(Fault::Type("predicate_indicator", pattern))?;
    let (inner, name) = split(&machine.heap, name)?;
    module = inner.unwrap_or(module);
    machine.unify(indicator, pattern);
    let database = &machine.database;
    let is_defined = |functor| database.defined(Space::User, database.meaning(functor).1).is_some();
    let mut found: Vec<Functor> = match (module.as_atom(), name.as_atom(), arity.as_int()) {
        (Some(module), Some(name), Some(arity @ 0..=0xFFFF)) => {
            vec![Functor::new(name, arity as usize).in_module(module)]
        }
        _ => {
            let own =
                database.predicates().filter(|(_, it)| it.space == Space::User).map(|(_, it)| it.functor);
            let imported =
                database.links().map(|(name, _)| name).filter(|&it| database.find(Space::User, it).is_none());
            own.chain(imported).collect()
        }
    };
    found.retain(|&functor| {
        is_defined(functor)
            && functor.name().module().is_none_or(|module| module.module().is_none())
            && name.as_atom().is_none_or(|name| name == functor.name().plain())
    });
    machine.alternatives([module, name, arity], found, |machine, [module, name, arity], functor| {
        let home = functor.name().module().unwrap_or(atom!("user"));
        Ok(machine.unify(module, home.into())
            && machine.unify(name, functor.name().plain().into())
            && machine.unify(arity, Cell::int(functor.arity() as i64)))
    })
}

/// `clause(Head, Stored), '$written_body'(Module, Stored, Body)`, and the rule that it finds.
fn matching_rule(machine: &mut Machine, head: Cell, body: Cell, usage: Use) -> Result<(Cell, Cell), Error> {
    let [module, _] = parts(machine, head)?;
    let head = modules::resolve_clause(machine, atom!("user"), head, usage)?;
    let heap = &mut machine.heap;
    let stored = heap.variable();
    let goals = [
        heap.compound(atom!("clause"), &[head, stored]),
        heap.compound(atom!("$written_body"), &[module, stored, body]),
    ];
    Ok((heap.compound(Atom::COMMA, &goals), heap.compound(Atom::NECK, &[head, stored])))
}

fn module_clause(machine: &mut Machine, [head, body]: [Cell; 2]) -> Outcome {
    let (goal, _) = matching_rule(machine, head, body, Use::Read)?;
    machine.continue_with(goal)
}

fn module_retract(machine: &mut Machine, [rule]: [Cell; 1]) -> Outcome {
    let [module, rule] = parts(machine, rule)?;
    let [head, body] = machine.heap.matching(rule, Atom::NECK).ok_or(Fault::Type("rule", rule))?;
    let head = machine.heap.compound(Atom::COLON, &[module, head]);
    let (find, found) = matching_rule(machine, head, body, Use::Change)?;
    let retract = machine.heap.compound(atom!("retract"), &[found]);
    let once = machine.heap.compound(atom!("once"), &[retract]);
    let goal = machine.heap.compound(Atom::COMMA, &[find, once]);
    machine.continue_with(goal)
}

fn written_body(machine: &mut Machine, [module, body, written]: [Cell; 3]) -> Outcome {
    let plain = |name: Functor| if name.name().module() == module.as_atom() { name.plain() } else { name };
    let body = renamed(&mut machine.heap, body, plain);
    Ok(machine.unify(written, body))
}

fn module(machine: &mut Machine, [module]: [Cell; 1]) -> Outcome {
    if module.is_var() {
        let current = Some(modules::current_module(machine)).filter(|module| !module.is_global_module());
        return Ok(unify_module(machine, module, current));
    }
    bim::enter(machine, machine.atom_argument(module)?);
    Ok(true)
}

/// The global module is `''`, and also answers to `user`.
fn unify_module(machine: &mut Machine, given: Cell, module: Option<Atom>) -> bool {
    module.is_none() && given.as_atom().is_some_and(Atom::is_global_module)
        || machine.unify(given, module.unwrap_or(atom!("")).into())
}

fn module_of(machine: &mut Machine, [term, module]: [Cell; 2]) -> Outcome {
    let (functor, _) = machine.heap.callable(term).ok_or_else(|| expected("callable", term))?;
    Ok(unify_module(machine, module, functor.name().module()))
}

fn with_module(machine: &mut Machine, [term, module, plain]: [Cell; 3]) -> Outcome {
    let (given, wanted, home) = match term.is_var() {
        true => (plain, term, machine.atom_argument(module)?),
        false => (term, plain, atom!("")),
    };
    let (functor, arguments) = machine.heap.callable(given).ok_or_else(|| expected("callable", given))?;
    let arguments = arguments.to_vec();
    let moved = machine.heap.compound(functor.name().in_module(home), &arguments);
    Ok(machine.unify(wanted, moved) && module_of(machine, [term, module])?)
}

fn unify_plain(machine: &mut Machine, terms: [Cell; 2]) -> Outcome {
    let [left, right] = terms.map(|term| renamed(&mut machine.heap, term, Functor::plain));
    Ok(machine.unify(left, right))
}

fn list_module(machine: &mut Machine, [module]: [Cell; 1]) -> Outcome {
    let module = Some(machine.atom_argument(module)?).filter(|module| !module.is_global_module());
    let own = machine.database.predicates().filter(|(_, it)| {
        it.space == Space::User
            && it.definition != Definition::Undefined
            && it.functor.name().module() == module
    });
    let predicates: Vec<PredicateId> = own.map(|(id, _)| id).collect();
    super::io::write::list(machine, &predicates)
}

fn assert_in(machine: &mut Machine, [module, clause]: [Cell; 2]) -> Outcome {
    if !clause.is_var() {
        return change_in(machine, [module, clause], atom!("assertz"));
    }
    let goal = machine.heap.compound(atom!("assertz"), &[module, clause]);
    machine.continue_with(goal)
}

fn change_in(machine: &mut Machine, [module, clause]: [Cell; 2], action: Atom) -> Outcome {
    let inside = parametrised::inside(machine, module)?;
    change(machine, [inside.into(), clause], action)
}

fn change(machine: &mut Machine, [inside, clause]: [Cell; 2], action: Atom) -> Outcome {
    let goal = parametrised::change(machine, machine.atom_argument(inside)?, action, clause)?;
    machine.continue_with(goal)
}

fn outside_module(_: &mut Machine, [_]: [Cell; 1]) -> Outcome {
    Err(Fault::Permission("modify", "module", atom!("user").into()).into())
}

fn open_modules(machine: &mut Machine, [expressions]: [Cell; 1]) -> Outcome {
    let is_list = expressions == Cell::NIL || machine.heap.matching::<2>(expressions, Atom::DOT).is_some();
    let expressions = if is_list { machine.list_argument(expressions)? } else { vec![expressions] };
    parametrised::open(machine, &expressions).map(|()| true)
}

fn open_modules_of(machine: &mut Machine, [expressions, file]: [Cell; 2]) -> Outcome {
    load::consult(machine, file, When::NotLoaded)?;
    open_modules(machine, [expressions])
}

fn call_inside(machine: &mut Machine, [module, goal]: [Cell; 2]) -> Outcome {
    let inside = parametrised::inside(machine, module)?;
    continue_in(machine, inside, goal)
}

fn define_unit(machine: &mut Machine, [context, unit, file]: [Cell; 3]) -> Outcome {
    units::load_unit(machine, machine.atom_argument(unit)?, file, context.as_atom()).map(|()| true)
}

fn create_unit(machine: &mut Machine, [unit, file]: [Cell; 2]) -> Outcome {
    units::load_unit(machine, machine.atom_argument(unit)?, file, None).map(|()| true)
}

fn in_context(machine: &mut Machine, [context, units, goal]: [Cell; 3]) -> Outcome {
    let view = units::extend(machine, machine.atom_argument(context)?, units)?;
    continue_in(machine, view, goal)
}
