//! The primitives under `library(clpfd)`.

mod comparison;
mod global;
mod labeling;
mod session;

use session::solve;

use super::builtins;
use crate::finite_domain::{Connective, Domain, Kind, Stop, constraint_goal};
use crate::machine::{Machine, Outcome};
use crate::term::{Cell, Fault, atom};

builtins! {
    "$fd_in(+Terms, +Domain)", Unbounded, Semidet, restrict, "Each of Terms is an integer in Domain.";
    "$fd_compare(+Name, ?Left, ?Right)", Unbounded, Semidet, comparison::post, "Posts a comparison.";
    "$fd_reify(+Name, ?Left, ?Right, ?Truth)", Unbounded, Semidet, comparison::reify, "Reifies a comparison.";
    "$fd_member(?Term, +Domain, ?Truth)", Unbounded, Semidet, member, "Reifies in/2.";
    "$fd_connective(+Name, ?Left, ?Right, ?Truth)", Unbounded, Semidet, connective, "Combines two truths.";
    "$fd_global(+Constraint)", Unbounded, Semidet, global::post, "Posts a constraint on lists.";
    "$fd_choose(+Strategy, +Terms, -Rest, -Variable, -Pivot)", Unbounded, Semidet, labeling::choose,
        "Picks the variable to label next and the value to split it at.";
    "$fd_branch(+Comparison, ?Variable, +Pivot)", Unbounded, Semidet, labeling::branch, "Takes one side of a split.";
    "$fd_describe(@Term, -Domain, -Least, -Greatest, -Size, -Degree)", Unbounded, Semidet, describe,
        "What the solver knows of a variable or an integer.";
    "$clpfd:attr_unify_hook(+Number, ?Other)", Unbounded, Semidet, unified, "Tells the solver of a binding.";
    "$clpfd:attribute_goals(@Variable, -Goals, ?Tail)", Unbounded, Semidet, residual_goals,
        "Withdraws the constraints on Variable and gives them as goals, so that each is shown once.";
}

fn restrict(machine: &mut Machine, [terms, domain]: [Cell; 2]) -> Outcome {
    let terms = machine.list_argument(terms)?;
    let domain = Domain::of_term(&machine.heap, domain)?;
    solve(machine, |session| {
        for term in terms {
            if term.is_var() {
                let variable = session.variable(term)?;
                session.solver.store.intersect(variable, &domain)?;
            } else if !domain.contains(&session.integer(term)?) {
                return Err(Stop::Failed.into());
            }
        }
        Ok(())
    })
}

fn member(machine: &mut Machine, [term, domain, truth]: [Cell; 3]) -> Outcome {
    let domain = Domain::of_term(&machine.heap, domain)?;
    solve(machine, |session| {
        let variables = [session.variable(term)?, session.variable(truth)?];
        session.post(Kind::Member(domain.into()), variables)
    })
}

fn connective(machine: &mut Machine, [name, left, right, truth]: [Cell; 4]) -> Outcome {
    let connective =
        name.as_atom().and_then(Connective::named).ok_or(Fault::Domain("clpfd_connective", name))?;
    solve(machine, |session| {
        let variables = [session.variable(left)?, session.variable(right)?, session.variable(truth)?];
        session.post(Kind::Connective(connective), variables)
    })
}

fn describe(machine: &mut Machine, [term, described, least, greatest, size, degree]: [Cell; 6]) -> Outcome {
    solve(machine, |session| {
        let domain = session.domain(term)?;
        let count = session.known_variable(term).map_or(0, |variable| session.solver.degree(variable));
        for (result, value) in
            [(least, domain.min()), (greatest, domain.max()), (size, domain.size()), (degree, count.into())]
        {
            let value = value.to_term(&mut session.machine.heap);
            session.unify(result, value)?;
        }
        let domain = domain.to_term(&mut session.machine.heap);
        session.unify(described, domain)
    })
}

fn unified(machine: &mut Machine, [number, other]: [Cell; 2]) -> Outcome {
    solve(machine, |session| {
        let variable = session.numbered(number).ok_or(Fault::Type("clpfd_attribute", number))?;
        match session.known_variable(other) {
            Some(kept) if kept == variable => {}
            Some(kept) => session.solver.merge(variable, kept)?,
            None if other.is_var() && session.solver.store.value(variable).is_none() => {
                session.attach(other, variable)
            }
            None if other.is_var() => {
                let value = session.term(variable);
                session.unify(other, value)?;
            }
            None => {
                let value = session.integer(other)?;
                session.solver.store.fix(variable, &value)?;
            }
        }
        Ok(())
    })
}

fn residual_goals(machine: &mut Machine, [term, goals, tail]: [Cell; 3]) -> Outcome {
    solve(machine, |session| {
        let variable = session.variable(term)?;
        let mut found = Vec::new();
        let domain = &session.solver.store[variable];
        if *domain != Domain::all() || !session.solver.store.was_watched(variable) {
            let domain = domain.to_term(&mut session.machine.heap);
            found.push(session.machine.heap.compound(atom!("in"), &[term, domain]));
        }
        for constraint in session.solver.withdraw(variable) {
            let terms: Vec<Cell> =
                constraint.variables.iter().map(|&variable| session.term(variable)).collect();
            found.push(constraint_goal(&mut session.machine.heap, &constraint, &terms));
        }
        let list = session.machine.heap.partial_list(found, tail);
        session.unify(goals, list)
    })
}
