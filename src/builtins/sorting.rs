//! Sorting lists in the standard order of terms. Every sort is stable.

use std::cmp::Ordering;
use std::sync::Arc;

use super::arguments::expected;
use super::builtins;
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Error, Fault, Heap, Pace, Terms, aside, identical, paced, standard_order};

builtins! {
    "sort(+List:list, -Sorted:list)", Pure, Semidet, sort_whole(Duplicates::Drop),
        "Sorts in the standard order and removes duplicates.";
    "msort(+List:list, -Sorted:list)", Pure, Semidet, sort_whole(Duplicates::Keep),
        "Sorts in the standard order and keeps duplicates.";
    "keysort(+Pairs:list, -Sorted:list)", Pure, Semidet, keysort,
        "Sorts Key-Value pairs by key. Pairs with equal keys keep their order.";
    "sort(+Key, +Order:atom, +List:list, -Sorted:list)", Pure, Semidet, sort_on_key,
        "Sorts on argument Key (0 is the whole element). Order is @< or @>, or @=< or @>= to keep duplicates.";
}

/// Sorting more elements than this takes long enough to be worth interrupting.
const LONG_LIST: usize = 1 << 17;

#[derive(Clone, Copy, PartialEq)]
enum Duplicates {
    Keep,
    Drop,
}

#[derive(Clone, Copy)]
struct Entry {
    key: Cell,
    element: Cell,
}

fn sort_whole(duplicates: Duplicates) -> impl Fn(&mut Machine, [Cell; 2]) -> Outcome {
    move |machine, [list, sorted]| {
        let entries = entries(machine, list, Ok)?;
        unify_sorted(machine, sorted, entries, Ordering::Less, duplicates)
    }
}

fn keysort(machine: &mut Machine, [pairs, sorted]: [Cell; 2]) -> Outcome {
    let key = |pair| {
        machine.heap.matching(pair, Atom::MINUS).map(|[key, _]| key).ok_or_else(|| expected("pair", pair))
    };
    let entries = entries(machine, pairs, key)?;
    for pair in paced(machine.heap.list_parts(sorted).0).filter(|pair| !pair.is_var()) {
        key(pair)?;
    }
    unify_sorted(machine, sorted, entries, Ordering::Less, Duplicates::Keep)
}

fn sort_on_key(machine: &mut Machine, [key, order, list, sorted]: [Cell; 4]) -> Outcome {
    let path = match key {
        _ if key == Cell::int(0) => Vec::new(),
        _ if key.is_compound() => machine.list_argument(key)?,
        _ => vec![key],
    };
    let path = path.into_iter().map(|step| Ok((step, machine.count_argument(step)?)));
    let path = path.collect::<Result<Vec<_>, Error>>()?;
    let (direction, duplicates) = match &*machine.atom_argument(order)?.text() {
        "@<" | "<" => (Ordering::Less, Duplicates::Drop),
        "@=<" | "=<" => (Ordering::Less, Duplicates::Keep),
        "@>" | ">" => (Ordering::Greater, Duplicates::Drop),
        "@>=" | ">=" => (Ordering::Greater, Duplicates::Keep),
        _ => return Err(Fault::Domain("order", order).into()),
    };
    let heap = &machine.heap;
    let descend = |term: Cell, &(step, position): &(Cell, usize)| match heap.arguments(term) {
        [] => Err(expected("compound", term)),
        arguments => match arguments.get(position.wrapping_sub(1)) {
            Some(&argument) => Ok(heap.deref(argument)),
            None => Err(Fault::Existence("argument", step).into()),
        },
    };
    let entries = entries(machine, list, |element| path.iter().try_fold(element, descend))?;
    unify_sorted(machine, sorted, entries, direction, duplicates)
}

fn entries(
    machine: &Machine,
    list: Cell,
    key: impl Fn(Cell) -> Result<Cell, Error>,
) -> Result<Vec<Entry>, Error> {
    paced(machine.list_argument(list)?).map(|element| Ok(Entry { key: key(element)?, element })).collect()
}

/// `direction` is how each key compares with a different one after it.
fn unify_sorted(
    machine: &mut Machine,
    sorted: Cell,
    mut entries: Vec<Entry>,
    direction: Ordering,
    duplicates: Duplicates,
) -> Outcome {
    machine.check_partial_list(sorted)?;
    machine.reserve(2 * entries.len())?;
    // Reversing before and after an ascending sort keeps equal keys in their order.
    let turn = |entries: &mut [Entry]| direction.is_gt().then(|| entries.reverse());
    turn(&mut entries);
    sort_ascending(machine, &mut entries)?;
    turn(&mut entries);
    if duplicates == Duplicates::Drop {
        let mut pace = Pace::default();
        entries.dedup_by(|later, earlier| {
            pace.step();
            identical(&machine.heap, later.key, earlier.key)
        });
    }
    let list = machine.heap.partial_list(entries.iter().map(|entry| entry.element), Cell::NIL);
    Ok(machine.unify(sorted, list))
}

/// Most lists are ordered first by an integer or an atom: the key itself, or its first argument when all
/// keys have one functor. Sorting on that alone is far quicker, and leaves only the ties to compare in full.
fn sort_ascending(machine: &mut Machine, entries: &mut [Entry]) -> Result<(), Error> {
    let Some(first) = entries.first() else { return Ok(()) };
    let heap = &machine.heap;
    let is_nested =
        first.key.is_compound() && paced(&*entries).all(|entry| heap.key(entry.key) == heap.key(first.key));
    let leader = |heap: &Heap, entry: &Entry| {
        if is_nested { heap.deref(heap.arguments(entry.key)[0]) } else { entry.key }
    };
    let is_plain_atom = |cell: Cell| cell.as_atom().is_some_and(|atom| atom.module().is_none());
    if paced(&*entries).all(|entry| leader(heap, entry).as_int().is_some()) {
        sort_by_rank(entries, |entry| leader(heap, entry).bits() as i64);
    } else if paced(&*entries).all(|entry| is_plain_atom(leader(heap, entry))) {
        sort_by_rank(entries, |entry| leader(heap, entry).as_atom().map(alphabetical_key));
    } else {
        return merge_sort(machine, entries);
    }
    let mut rest = if is_nested { entries } else { &mut [] };
    let mut pace = Pace::default();
    while let Some(first) = rest.first().map(|entry| leader(&machine.heap, entry)) {
        pace.step();
        let tied = paced(&*rest).take_while(|entry| leader(&machine.heap, entry) == first).count();
        let (ties, later) = rest.split_at_mut(tied);
        merge_sort(machine, ties)?;
        rest = later;
    }
    Ok(())
}

fn sort_by_rank<Rank: Ord + Send + 'static>(entries: &mut [Entry], rank: impl Fn(&Entry) -> Rank) {
    let mut ranked: Vec<_> = paced(&*entries).map(|entry| (rank(entry), *entry)).collect();
    let ranked = aside(ranked.len() > LONG_LIST, move || {
        ranked.sort_by(|left, right| left.0.cmp(&right.0));
        ranked
    });
    for (place, (_, entry)) in paced(entries.iter_mut().zip(ranked)) {
        *place = entry;
    }
}

/// The first bytes come first, as a number, so that most comparisons follow no pointer.
fn alphabetical_key(atom: Atom) -> (u64, Arc<str>) {
    let text = atom.text();
    let prefix = std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0));
    (u64::from_be_bytes(prefix), text)
}

/// Unlike the standard library's sort, this can be interrupted, and does not panic when the order is
/// inconsistent, as it can be among cyclic terms.
fn merge_sort(machine: &mut Machine, entries: &mut [Entry]) -> Result<(), Error> {
    const QUICK_TO_SORT: usize = 64;
    let iso = machine.is_iso();
    let mut merged = Vec::<Entry>::new();
    let (mut width, mut pace) = (1, Pace::default());
    while width < entries.len() {
        if entries.len() > QUICK_TO_SORT {
            machine.poll()?;
        }
        let in_order =
            |left: &Entry, right: &Entry| standard_order(&machine.heap, left.key, right.key, iso).is_le();
        for runs in entries.chunks(2 * width) {
            let (mut left, mut right) = runs.split_at(width.min(runs.len()));
            let overlap = width < 8 || right.first().is_some_and(|first| !in_order(&left[width - 1], first));
            while overlap && !left.is_empty() && !right.is_empty() {
                pace.step();
                let source = if in_order(&left[0], &right[0]) { &mut left } else { &mut right };
                merged.extend(source.split_off_first());
            }
            pace.step();
            merged.extend(left.iter().chain(right));
        }
        entries.copy_from_slice(&merged);
        merged.clear();
        width *= 2;
    }
    Ok(())
}
