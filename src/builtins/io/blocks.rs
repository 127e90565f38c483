//! What the lazy lists of `library(pure_input)` are made with.

use super::Content;
use crate::builtins::builtins;
use crate::machine::{Machine, Outcome};
use crate::stream::Input;
use crate::term::{Atom, Cell, Terms};

builtins! {
    "$read_block(+Stream, -Text:string)", Impure, Semidet, read_block,
        "Reads the text that has arrived, which is empty only at the end.";
    "$codes_before(+Text, ?Tail, -Codes)", Impure, Semidet, codes_before, "Codes are those of Text, then Tail.";
    "$list_end(@List, -Length:int, -Last)", Impure, Semidet, list_end,
        "Last is the last cell of a list or partial list, or List if its Length is 0.";
}

fn read_block(machine: &mut Machine, [stream, string]: [Cell; 2]) -> Outcome {
    let text = machine.read_from(Some(stream), Content::Text, Input::read_block)?;
    let text = machine.heap.string(&text);
    Ok(machine.unify(string, text))
}

fn codes_before(machine: &mut Machine, [text, tail, list]: [Cell; 3]) -> Outcome {
    let codes: Vec<Cell> = machine.any_text(text)?.chars().map(|code| Cell::int(code as i64)).collect();
    machine.unify_list(list, &codes, tail)
}

fn list_end(machine: &mut Machine, [list, length, last]: [Cell; 3]) -> Outcome {
    machine.check_partial_list(list)?;
    let heap = &machine.heap;
    let rest = |&cell: &Cell| heap.matching(cell, Atom::DOT).map(|[_, rest]| rest);
    let cells = std::iter::successors(Some(list), rest).filter(|cell| rest(cell).is_some());
    let (count, found) = cells.fold((0, list), |(count, _), cell| (count + 1, cell));
    Ok(machine.unify_count(length, count) && machine.unify(last, found))
}
