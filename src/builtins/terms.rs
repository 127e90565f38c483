//! Taking terms apart, building them and copying them.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::arguments::{expected, optional};
use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::term::{
    self, Cell, Error, Fault, Functor, Record, Tag, Terms, atom, is_ground, list_length, paced,
};

builtins! {
    "functor(?Term:nonvar, ?Name:atomic, ?Arity:int)", Pure, Semidet, functor,
        "Term has this name and this number of arguments.";
    "arg(?Position:int, +Term:nonvar, ?Argument)", Pure, Nondet, arg,
        "Argument stands at Position in Term, counting from 1.";
    "=..(?Term:nonvar, ?List:list)", Pure, Semidet, univ, "List is the name of Term followed by its arguments.";
    "compound_name_arity(?Term:nonvar, ?Name:atom, ?Arity:int)", Pure, Semidet, compound_name_arity,
        "Like functor/3, for compounds only.";
    "compound_name_arguments(?Term:nonvar, ?Name:atom, ?Arguments:list)", Pure, Semidet, compound_name_arguments,
        "The compound Term has this name and these arguments.";
    "length(?List:list, ?Length:int)", Pure, Nondet, length,
        "List has Length elements. Enumerates lengths if neither is known.";
    "copy_term(@Term, -Copy)", Pure, Semidet, copy_term, "Copy is Term with fresh variables.";
    "copy_term_nat(@Term, -Copy)", Pure, Semidet, copy_sharing,
        "Copy is Term with fresh variables that have no attributes.";
    "duplicate_term(@Term, -Copy)", Pure, Semidet, duplicate_term,
        "Like copy_term/2, but shares nothing that setarg/3 could change.";
    "term_variables(?Term, -Variables:list)", Pure, Semidet, term_variables,
        "The distinct variables of Term, from left to right.";
    "term_variables(?Term, -Variables, ?Tail)", Pure, Semidet, term_variables_before,
        "Like term_variables/2, with a list that ends in Tail.";
    "numbervars(?Term:ground, +Start:int, -End:int)", Pure, Semidet, numbervars,
        "Binds the variables of Term to '$VAR'(Start), '$VAR'(Start+1) and so on, up to End.";
    "term_hash(@Term, -Hash)", Pure, Semidet, term_hash,
        "Hash is an integer that depends only on Term, if that is ground, and stays unbound otherwise.";
    "$check_partial_list(@Term)", Pure, Det, |machine, [list]| machine.check_partial_list(list).map(|()| true),
        "Raises a type error unless Term is a list or could become one.";
}

fn functor(machine: &mut Machine, [term, name, arity]: [Cell; 3]) -> Outcome {
    if !term.is_var() {
        let (found_name, found_arity) = name_and_arity(machine, term);
        return Ok(machine.unify(name, found_name.plain()) && machine.unify_count(arity, found_arity));
    }
    if !name.is_atomic() {
        return Err(expected("atomic", name));
    }
    let name = name.plain();
    let built = match machine.count_argument(arity)? {
        0 => name,
        arity => {
            let functor = checked_functor(machine, name, arity)?;
            machine.heap.skeleton(functor)
        }
    };
    Ok(machine.unify(term, built))
}

fn name_and_arity(machine: &Machine, term: Cell) -> (Cell, usize) {
    machine.heap.callable(term).map_or((term, 0), |(functor, _)| (functor.name().into(), functor.arity()))
}

/// The functor of a compound about to be built, with room made for it.
fn checked_functor(machine: &mut Machine, name: Cell, arity: usize) -> Result<Functor, Error> {
    let name = machine.atom_argument(name)?;
    if arity > Functor::MAX_ARITY {
        return Err(Fault::Representation("max_arity").into());
    }
    machine.reserve(arity + 1)?;
    Ok(Functor::new(name, arity))
}

fn arg(machine: &mut Machine, [position, term, argument]: [Cell; 3]) -> Outcome {
    if !term.is_compound() {
        return Err(expected("compound", term));
    }
    let arguments = machine.heap.arguments(term);
    if position.is_var() && !machine.is_iso() {
        let places = 0..arguments.len();
        return machine.alternatives(
            [position, term, argument],
            places,
            |machine, [position, term, argument], at| {
                let found = machine.heap.arguments(term)[at];
                Ok(machine.unify(argument, found) && machine.unify_count(position, at + 1))
            },
        );
    }
    let found = arguments.get(machine.count_argument(position)?.wrapping_sub(1)).copied();
    Ok(found.is_some_and(|found| machine.unify(argument, found)))
}

fn univ(machine: &mut Machine, [term, list]: [Cell; 2]) -> Outcome {
    if !term.is_var() {
        machine.check_partial_list(list)?;
        let name = [name_and_arity(machine, term).0];
        let parts: Vec<Cell> = paced(name.iter().chain(machine.heap.arguments(term))).copied().collect();
        return machine.unify_list(list, &parts, Cell::NIL);
    }
    match machine.list_argument(list)?[..] {
        [] => Err(Fault::Domain("non_empty_list", list).into()),
        [name] if name.is_atomic() => Ok(machine.unify(term, name)),
        [name] => Err(expected("atomic", name)),
        [name, ref arguments @ ..] => unify_compound(machine, term, name, arguments),
    }
}

fn unify_compound(machine: &mut Machine, term: Cell, name: Cell, arguments: &[Cell]) -> Outcome {
    let functor = checked_functor(machine, name, arguments.len())?;
    let built = machine.heap.compound(functor.name(), arguments);
    Ok(machine.unify(term, built))
}

fn compound_name_arity(machine: &mut Machine, [term, name, arity]: [Cell; 3]) -> Outcome {
    if term.is_atomic() {
        return Err(expected("compound", term));
    }
    if term.is_var() {
        machine.atom_argument(name)?;
    }
    functor(machine, [term, name, arity])
}

fn compound_name_arguments(machine: &mut Machine, [term, name, arguments]: [Cell; 3]) -> Outcome {
    if term.is_var() {
        let arguments = machine.list_argument(arguments)?;
        return unify_compound(machine, term, name, &arguments);
    }
    if term.is_atomic() {
        return Err(expected("compound", term));
    }
    let (found_name, found) = (name_and_arity(machine, term).0, machine.heap.arguments(term).to_vec());
    Ok(machine.unify(name, found_name) && machine.unify_list(arguments, &found, Cell::NIL)?)
}

fn length(machine: &mut Machine, [list, length]: [Cell; 2]) -> Outcome {
    let wanted = optional(length, |length| machine.count_argument(length))?;
    let (known, tail) = list_length(&machine.heap, list);
    match wanted {
        _ if tail == Cell::NIL => Ok(machine.unify_count(length, known)),
        _ if !tail.is_var() => Err(Fault::Type("list", list).into()),
        Some(wanted) => Ok(wanted >= known && unify_fresh_list(machine, tail, wanted - known)?),
        // No list is its own length.
        None if tail == length => Ok(false),
        None => machine.alternatives([tail, length], 0.., move |machine, [tail, length], more| {
            Ok(unify_fresh_list(machine, tail, more)? && machine.unify_count(length, known + more))
        }),
    }
}

fn unify_fresh_list(machine: &mut Machine, list: Cell, length: usize) -> Outcome {
    machine.reserve(2 * length)?;
    let start = machine.heap.top();
    let fresh = machine.heap.partial_list((0..length).map(|at| Cell::variable(start + 2 * at)), Cell::NIL);
    Ok(machine.unify(list, fresh))
}

fn copy_term(machine: &mut Machine, [term, copy]: [Cell; 2]) -> Outcome {
    if is_ground(&machine.heap, term) {
        Ok(machine.unify(copy, term))
    } else {
        duplicate_term(machine, [term, copy])
    }
}

fn duplicate_term(machine: &mut Machine, [term, copy]: [Cell; 2]) -> Outcome {
    if machine.has_attributed(term) {
        let goal = machine.heap.compound(atom!("$copy_constrained"), &[term, copy]);
        return machine.solve_once(goal);
    }
    copy_without_attributes(machine, [term, copy])
}

/// A lambda is copied for each call, and the tables that it mentions need not be.
fn copy_sharing(machine: &mut Machine, [term, copy]: [Cell; 2]) -> Outcome {
    match machine.heap.copy_sharing_ground_parts(term) {
        Some(fresh) => Ok(machine.unify(copy, fresh)),
        None => copy_without_attributes(machine, [term, copy]),
    }
}

fn copy_without_attributes(machine: &mut Machine, [term, copy]: [Cell; 2]) -> Outcome {
    let record = Record::new(&machine.heap, term);
    machine.reserve(record.cells().len())?;
    let fresh = machine.heap.load(&record);
    Ok(machine.unify(copy, fresh))
}

fn term_variables(machine: &mut Machine, [term, variables]: [Cell; 2]) -> Outcome {
    machine.check_partial_list(variables)?;
    term_variables_before(machine, [term, variables, Cell::NIL])
}

fn term_variables_before(machine: &mut Machine, [term, variables, tail]: [Cell; 3]) -> Outcome {
    let found = term::term_variables(&machine.heap, term);
    machine.unify_list(variables, &found, tail)
}

fn numbervars(machine: &mut Machine, [term, start, end]: [Cell; 3]) -> Outcome {
    let mut next = machine.integer_argument(start)?;
    for variable in paced(term::term_variables(&machine.heap, term)) {
        let number = machine.heap.integer(next);
        let name = machine.heap.compound(atom!("$VAR"), &[number]);
        machine.bind(variable, name);
        next = next.checked_add(1).ok_or(Fault::Representation("int64_t"))?;
    }
    let next = machine.heap.integer(next);
    Ok(machine.unify(end, next))
}

fn term_hash(machine: &mut Machine, [term, hash]: [Cell; 2]) -> Outcome {
    /// Looking no further makes the walk finite on a cyclic term.
    const HASHED_SUBTERMS: usize = 1 << 12;
    const HASH_BITS: u32 = 24;
    let heap = &machine.heap;
    if !is_ground(heap, term) {
        return Ok(true);
    }
    let mut hasher = FxHasher::default();
    let mut subterms = vec![term];
    let mut next = 0;
    while let Some(subterm) = subterms.get(next).map(|&subterm| heap.deref(subterm)) {
        next += 1;
        if let Some((functor, arguments)) = heap.callable(subterm) {
            // The text, since an atom's number differs from run to run.
            (functor.name().text(), functor.arity()).hash(&mut hasher);
            subterms.extend(arguments.iter().take(HASHED_SUBTERMS - subterms.len()));
        } else if subterm.tag() == Tag::Boxed {
            heap.box_cells(subterm).hash(&mut hasher);
        } else {
            subterm.hash(&mut hasher);
        }
    }
    Ok(machine.unify_count(hash, (hasher.finish() % (1 << HASH_BITS)) as usize))
}
