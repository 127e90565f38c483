//! Reducing nondeterminism: which clauses an entry point keeps, where they are pruned, and its index.

use rustc_hash::FxHashSet;

use super::graph::{ClauseResult, Node, Summary};
use super::interpreter::ClauseRun;
use super::procedure::{Code, Rule};
use super::shape::{Argument, Exit};
use crate::database::Goal;
use crate::term::{Bulky, Cell, Terms, heedful, paced};

/// Comparing all pairs of more clauses than this is past the budget.
const MOST_COMPARED: usize = 256;

/// Draws the conclusions from running each clause of an entry point.
pub fn select(
    rules: &[Rule],
    mut runs: Bulky<ClauseRun>,
    exit: Option<Vec<Exit>>,
) -> (Bulky<ClauseResult>, Summary) {
    let mut summary = Summary { exit, ..Summary::default() };
    let mut kept = Vec::with_capacity(runs.len());
    for (at, run) in paced(runs.iter()).enumerate() {
        // After a clause that can redefine predicates, only the head of a later one is sure to fail.
        let is_futile = run.ending.is_none() && run.is_quiet() && !summary.effects.redefines;
        if run.matches && !is_futile {
            kept.push(at);
        }
        summary.effects.add(run.effects);
    }

    let mut prunes = vec![None; runs.len()];
    let succeeding = || kept.iter().filter(|&&at| runs[at].ending.is_some());
    for (position, &at) in heedful(&kept).enumerate() {
        let (run, later) = (&runs[at], &kept[position + 1..]);
        let Some(ending) = run.ending else { continue };
        summary.several |= ending.several;
        if later.len() > MOST_COMPARED {
            summary.several |= !ending.committed;
            continue;
        }
        let later = later.iter().map(|&at| &runs[at]);
        if !summary.effects.redefines || later.clone().all(|later| !later.consults_program) {
            let mut stages = later.clone().map(|later| run.condition.excludes(&later.condition));
            prunes[at] = stages.try_fold(None, |last, stage| Some(last.max(Some(stage?)))).flatten();
        }
        if prunes[at].is_none() && !ending.committed && !summary.several {
            let mut rivals = later.filter(|later| later.ending.is_some());
            summary.several = rivals.any(|rival| !run.condition.seems_to_exclude(&rival.condition));
        }
    }
    summary.selects = succeeding().nth(1).is_some();
    summary.effects.searches |= summary.several;

    let results =
        paced(runs.iter_mut()).zip(prunes).zip(rules).enumerate().map(|(at, ((run, prune), rule))| {
            let prune_after = prune.filter(|&stage| !matches!(rule.form.body.get(stage), Some(Goal::Cut)));
            ClauseResult {
                kept: kept.binary_search(&at).is_ok(),
                consults_program: run.consults_program,
                prune_after,
                sites: std::mem::take(&mut run.sites),
            }
        });
    (results.collect(), summary)
}

/// The instantiated argument that rules out most clauses on average. Failing that, the first that would
/// rule out any if it turned out to be instantiated, since programs put their inputs first.
pub fn best_index(node: &Node, code: &Code) -> Option<usize> {
    let pattern = &node.pattern;
    let kept = || {
        code.rules().iter().zip(node.clauses.iter()).filter(|(_, clause)| clause.kept).map(|(rule, _)| rule)
    };
    let gain = |at: usize| match code {
        Code::Table(table) => 1.0 + f64::from(table.unique[at]),
        _ if kept().nth(1).is_none() => 0.0,
        _ => ruled_out(&pattern[at], kept().filter_map(|rule| rule.form.terms.key(rule.form.head[at]))),
    };
    let instantiated = (0..pattern.len()).rev().filter(|&at| pattern[at].shape().is_nonvar());
    let best = instantiated.map(|at| (gain(at), at)).max_by(|one, other| one.0.total_cmp(&other.0));
    let unknown = || (0..pattern.len()).find(|&at| pattern[at] == Argument::ANY && gain(at) > 0.0);
    best.filter(|&(gain, _)| gain > 0.0).map(|(_, at)| at).or_else(unknown)
}

/// The mean number of clauses that a value of the argument rules out, given the keys in their heads.
fn ruled_out(argument: &Argument, keys: impl Iterator<Item = Cell> + Clone) -> f64 {
    let values = match argument.shape().keys() {
        Some(values) => values.len(),
        // One more stands for the values that no head mentions.
        None => paced(keys.clone()).collect::<FxHashSet<_>>().len() + 1,
    };
    // Each clause with a key is ruled out by every value but its own.
    paced(keys).count() as f64 * (values - 1) as f64 / values as f64
}
