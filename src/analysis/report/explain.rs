//! `explain/1`: the transformed program, as in section 4.3 of Tubella's thesis.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Survey, reached, words};
use crate::analysis::graph::{ClauseResult, NodeId};
use crate::analysis::procedure::{Code, Rule};
use crate::analysis::walk::GoalName;
use crate::database::{Branch, Form, Goal, Guard, Space};
use crate::syntax::{Syntax, WriteOptions};
use crate::term::{Atom, Bulky, Cell, Functor, Heap, Terms, atom, heedful, paced, text};

/// Terms of a clause are abbreviated below this depth.
const DEEPEST_SHOWN: usize = 24;

impl Survey<'_> {
    pub fn explain(&self, syntax: &Syntax) -> String {
        let mut explainer =
            Explainer { survey: self, syntax, names: IndexMap::new(), lines: Bulky::default() };
        let mut counts = FxHashMap::default();
        let main = Functor::new(atom!("main"), 0);
        let has_main =
            self.nodes.iter().any(|&node| self.database[self.analysis.graph[node].predicate].functor == main);
        let query = if has_main { Functor::new(atom!("query"), 0) } else { main };
        for &node in heedful(&self.nodes) {
            let predicate = &self.database[self.analysis.graph[node].predicate];
            let functor = match self.analysis.graph.code_of(node) {
                _ if node == self.nodes[0] => query,
                Some(Code::Clauses(_) | Code::Table(_)) if predicate.space == Space::User => {
                    predicate.functor
                }
                _ => continue,
            };
            let number = counts.entry(functor).and_modify(|count| *count += 1).or_insert(1);
            explainer.names.insert(node, (functor, words::suffixed(functor, &format!("_ep{number}"))));
        }
        let mut shown = FxHashSet::default();
        for at in heedful(0..explainer.names.len()) {
            explainer.entry_point(at, &mut shown);
        }
        // Freed in pieces, so that an interrupt need not wait.
        let names = explainer.names.into_values().map(|(_, name)| name);
        drop(shown.into_iter().chain(names).collect::<Bulky<String>>());
        text::joined(&paced(explainer.lines.iter()).flat_map(|line| ["\n", line]).skip(1).collect::<Vec<_>>())
    }
}

struct Explainer<'a> {
    survey: &'a Survey<'a>,
    syntax: &'a Syntax,
    /// The entry points that are shown, with their predicates and their names.
    names: IndexMap<NodeId, (Functor, String)>,
    lines: Bulky<String>,
}

impl Explainer<'_> {
    /// `shown` has the clauses that earlier entry points have listed in just the same way.
    fn entry_point(&mut self, at: usize, shown: &mut FxHashSet<String>) {
        let analysis = self.survey.analysis;
        let Some((&id, &(functor, ref name))) = self.names.get_index(at) else { return };
        let node = &analysis.graph[id];
        if at > 0 {
            self.lines.push(format!("% call: {}", words::call_pattern(functor, node)));
            self.lines.push(format!("% exit: {}", words::exit_pattern(functor, node)));
        }
        if let Some(Code::Table(_)) = analysis.graph.code_of(id) {
            let size = self.survey.database[self.survey.database[node.predicate].store].len();
            self.lines.push(format!("% {name} searches a table of {size} facts, indexed on any argument."));
        } else {
            let rules: Vec<_> = analysis.kept(id).map(|(rule, _)| rule).collect();
            let body = match analysis.index(id) {
                Some(index) => self.switch(functor, &rules, index),
                None => format!(" {}", alternatives(functor, rules)),
            };
            self.lines.push(format!("{} :-{body}.", with_parameters(name, functor)));
        }
        for (rule, clause) in analysis.kept(id) {
            let text = self.clause(functor, rule, clause);
            if shown.insert(text.clone()) {
                self.lines.push(text);
            }
        }
        self.lines.push(String::new());
    }

    fn switch(&self, functor: Functor, rules: &[&Rule], index: usize) -> String {
        let key_of = |rule: &Rule| rule.form.terms.key(rule.form.head[index]);
        let cases: IndexMap<Cell, &Form> =
            rules.iter().filter_map(|&rule| Some((key_of(rule)?, &*rule.form))).collect();
        let matching = |key| {
            let rules = rules.iter().copied().filter(|&rule| key_of(rule).is_none() || key_of(rule) == key);
            alternatives(functor, rules.collect())
        };
        let mut arms = Vec::new();
        for (&key, form) in heedful(&cases) {
            let mut heap = Heap::default();
            let value = match form.terms.callable(form.head[index]) {
                Some((functor, [_, ..])) => heap.skeleton(functor),
                _ => heap.copy_from(&form.terms, form.head[index]),
            };
            let blanks: Vec<_> = heap.arguments(value).iter().map(|&cell| (cell, atom!("_"))).collect();
            let value = self.term(&heap, value, &blanks, 699);
            arms.push(format!("A{} = {value} -> {}", index + 1, matching(Some(key))));
        }
        if rules.iter().any(|&rule| key_of(rule).is_none()) {
            arms.push(matching(None));
        }
        format!("    % index on argument {}\n    (   {}\n    )", index + 1, arms.join("\n    ;   "))
    }

    fn clause(&self, functor: Functor, rule: &Rule, clause: &ClauseResult) -> String {
        let name = words::suffixed(functor, &format!("_cl{}", rule.number));
        let mut lines = Vec::new();
        for (call, site) in reached(rule, clause) {
            let goal = GoalName { functor, clause: rule.number, goal: call.ordinal };
            let attribute = words::attribute(self.survey.analysis.attribute(goal, site));
            let is_builtin =
                matches!(self.survey.analysis.graph.code_of(site.callee), Some(Code::Builtin(_)));
            if !is_builtin || attribute != "OTHER" {
                lines.push(format!(":- attr({name}/{}, {}, {attribute}).", functor.arity(), call.ordinal));
            }
            if let Some(obstacle) = self.survey.obstacle(site) {
                lines.push(format!(
                    "% Goal {}, {}, {obstacle}.",
                    call.ordinal,
                    words::indicator(call.functor)
                ));
            }
        }
        let form = &rule.form;
        let variables = (0..form.variables).map(|at| (Cell::variable(at), variable_name(at))).collect();
        let writer = ClauseWriter { explainer: self, form, clause, variables };
        let mut body: Vec<_> = form.body.iter().map(|goal| writer.goal(goal)).collect();
        if let Some(position) = clause.prune_after {
            body.insert(position, "'$prune'".to_owned());
        }
        let neck = if body.is_empty() { "" } else { " :- " };
        lines.push(format!("{}{neck}{}.", writer.applied(&name, &form.head), body.join(", ")));
        lines.join("\n")
    }

    fn term(&self, terms: &Heap, term: Cell, variable_names: &[(Cell, Atom)], priority: u16) -> String {
        let options =
            WriteOptions { priority, variable_names, max_depth: DEEPEST_SHOWN, ..WriteOptions::QUOTED };
        self.syntax.write(terms, term, &options)
    }
}

fn alternatives(functor: Functor, rules: Vec<&Rule>) -> String {
    let call =
        |rule: &Rule| with_parameters(&words::suffixed(functor, &format!("_cl{}", rule.number)), functor);
    match rules[..] {
        [] => "fail".to_owned(),
        [rule] => call(rule),
        _ => format!("( {} )", paced(rules).map(call).collect::<Vec<_>>().join(" ; ")),
    }
}

fn with_parameters(name: &str, functor: Functor) -> String {
    words::applied(name, (1..=functor.arity()).map(|number| format!("A{number}")), ",")
}

fn variable_name(number: usize) -> Atom {
    let letter = char::from(b'A' + (number % 26) as u8);
    if number < 26 { Atom::from_char(letter) } else { Atom::new(&format!("{letter}{}", number / 26)) }
}

struct ClauseWriter<'a> {
    explainer: &'a Explainer<'a>,
    form: &'a Form,
    clause: &'a ClauseResult,
    variables: Vec<(Cell, Atom)>,
}

impl ClauseWriter<'_> {
    fn goals(&self, goals: &[Goal]) -> String {
        let goals: Vec<_> = goals.iter().map(|goal| self.goal(goal)).collect();
        if goals.is_empty() { "true".to_owned() } else { goals.join(", ") }
    }

    fn goal(&self, goal: &Goal) -> String {
        match goal {
            Goal::Call { number, functor, arguments } => {
                let site = self.clause.sites[*number].as_ref();
                if let Some((_, name)) = site.and_then(|site| self.explainer.names.get(&site.callee)) {
                    return self.applied(name, arguments);
                }
                let mut terms = self.form.terms.clone();
                let goal = terms.compound(functor.name(), arguments);
                self.explainer.term(&terms, goal, &self.variables, 999)
            }
            Goal::Cut => "!".to_owned(),
            Goal::Fail => "fail".to_owned(),
            Goal::Branches(branches) => {
                let branches: Vec<_> = branches.iter().map(|branch| self.branch(branch)).collect();
                format!("( {} )", branches.join(" ; "))
            }
            Goal::Findall { template, body, result } => {
                format!(
                    "findall({}, ( {} ), {})",
                    self.argument(*template),
                    self.goals(body),
                    self.argument(*result)
                )
            }
        }
    }

    fn branch(&self, branch: &Branch) -> String {
        match &branch.guard {
            Guard::None => self.goals(&branch.body),
            Guard::If(test) => format!("{} -> {}", self.goals(test), self.goals(&branch.body)),
            Guard::SoftIf(test) => format!("{} *-> {}", self.goals(test), self.goals(&branch.body)),
        }
    }

    fn applied(&self, name: &str, arguments: &[Cell]) -> String {
        words::applied(name, arguments.iter().map(|&argument| self.argument(argument)), ",")
    }

    fn argument(&self, term: Cell) -> String {
        self.explainer.term(&self.form.terms, term, &self.variables, 999)
    }
}
