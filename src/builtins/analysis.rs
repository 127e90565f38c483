//! Looking at the analysis, and overriding it.

use super::arguments::expected;
use super::builtins;
use crate::analysis::{Attribute, Fact, GoalName, Survey};
use crate::database::BadBody;
use crate::load;
use crate::machine::{Machine, Outcome};
use crate::syntax::Syntax;
use crate::term::{Cell, Error, Fault, Heap, Terms, abandonable, atom, paced};

builtins! {
    "analysis(+Query, -Facts:list)", Impure, Det, analysis,
        "Facts are the attributes, entry points and prunings that the analysis finds under Query.";
    "explain(+Query)", Impure, Det, explain,
        "Prints the program as the analysis transforms it for Query, and why goals stay out of bundles.";
    "attr(+Clause, +Goal, +Attribute)", Impure, Det, attr,
        "Gives the Goal-th goal of Clause, written name_cl1/2, the attribute nondet, semidet or other.";
    "attr_trace(+Switch)", Impure, Det, attr_trace,
        "With on, reports attributes, entry points and bundles on standard error, until off.";
    "$check_claim(+Number, @Goal)", Pure, Det, check_claim, "Raises an error if Goal breaks a claim of the analysis.";
}

fn analysis(machine: &mut Machine, [query, list]: [Cell; 2]) -> Outcome {
    let facts = survey(machine, query, |survey, _| survey.facts())?;
    let terms: Vec<Cell> =
        abandonable(|| paced(&facts).map(|fact| fact_term(&mut machine.heap, fact)).collect())?;
    let terms = machine.heap.list(&terms);
    Ok(machine.unify(list, terms))
}

fn explain(machine: &mut Machine, [query]: [Cell; 1]) -> Outcome {
    let text = survey(machine, query, |survey, syntax| survey.explain(syntax))?;
    machine.write_output(&text)?;
    Ok(true)
}

fn attr(machine: &mut Machine, arguments: [Cell; 3]) -> Outcome {
    load::declare_attribute(machine, arguments);
    machine.refresh();
    Ok(true)
}

fn attr_trace(machine: &mut Machine, [switch]: [Cell; 1]) -> Outcome {
    let on = match &*machine.atom_argument(switch)?.text() {
        "on" => true,
        "off" => false,
        _ => return Err(Fault::Domain("on_or_off", switch).into()),
    };
    machine.analysis.set_tracing(on);
    machine.refresh();
    Ok(true)
}

fn check_claim(machine: &mut Machine, [number, goal]: [Cell; 2]) -> Outcome {
    let number = machine.count_argument(number)?;
    let Some(port) = machine.analysis.violation(number, &machine.heap, goal) else { return Ok(true) };
    let culprit = machine.heap.compound(port, &[goal]);
    Err(Fault::Domain("analysed_pattern", culprit).into())
}

pub(super) fn survey<T>(
    machine: &mut Machine,
    query: Cell,
    read: impl FnOnce(&Survey, &Syntax) -> T,
) -> Result<T, Error> {
    if machine.heap.callable(query).is_none() {
        return Err(expected("callable", query));
    }
    let Machine { analysis, database, heap, syntax, .. } = machine;
    let result = abandonable(|| analysis.survey(database, heap, query).map(|survey| read(&survey, syntax)));
    machine.refresh();
    result?.map_err(|fault| match fault {
        BadBody::NotCallable => Fault::Type("callable", query).into(),
        BadBody::TooDeep => Fault::Representation("goal_nesting").into(),
    })
}

fn fact_term(heap: &mut Heap, fact: &Fact) -> Cell {
    let number = |number: usize| Cell::int(number as i64);
    let place = |heap: &mut Heap, name: &GoalName| {
        [heap.indicator(name.functor), number(name.clause), number(name.goal)]
    };
    match fact {
        Fact::Attribute(name, attribute) => {
            let [predicate, clause, goal] = place(heap, name);
            let attribute = match attribute {
                Attribute::Nondet => atom!("nondet"),
                Attribute::Semidet => atom!("semidet"),
                Attribute::Other => atom!("other"),
            };
            heap.compound(atom!("attr"), &[predicate, clause, goal, attribute.into()])
        }
        Fact::Entry { functor, clauses, index } => {
            let clauses: Vec<Cell> = clauses.iter().copied().map(number).collect();
            let arguments = [heap.indicator(*functor), heap.list(&clauses), number(index.unwrap_or(0))];
            heap.compound(atom!("entry"), &arguments)
        }
        Fact::Prune(name) => {
            let arguments = place(heap, name);
            heap.compound(atom!("prune"), &arguments)
        }
    }
}
