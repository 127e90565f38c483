//! The fixpoint: a depth-first evaluation of nodes on an explicit stack.
//!
//! A clause that meets a new callee is suspended until that is evaluated. A recursive call reads the
//! summary as far as it has grown, and whoever read a summary is evaluated again when it grows.

use std::sync::Arc;

use super::graph::{Effects, Graph, Node, NodeId, State, Summary};
use super::interpreter::{ClauseRun, Interpreter};
use super::procedure::{Code, Contents};
use super::selection::select;
use super::shape::{Exit, join_exits};
use crate::database::{Database, Purity};
use crate::term::{Bulky, checkpoint};

/// An exit pattern that has grown this often loses the sets of constants that still grow.
const GROWTH_BEFORE_WIDENING: u8 = 3;
/// The budget of a node: after growing this often, its exit pattern becomes "unknown".
const GROWTH_BEFORE_GIVING_UP: u8 = 12;

enum Task {
    Start(NodeId),
    Resume(Box<Evaluation>),
}

struct Evaluation {
    node: NodeId,
    code: Arc<Code>,
    /// The last one may be suspended.
    runs: Bulky<ClauseRun>,
    exit: Option<Vec<Exit>>,
}

/// The nodes that one search for the fixpoint has started. Until it ends their summaries may claim too
/// much, so an interrupt makes them new again. No node that was done before has read them.
struct Round<'a> {
    graph: &'a mut Graph,
    unsettled: Vec<NodeId>,
}

impl Drop for Round<'_> {
    fn drop(&mut self) {
        self.unsettled.iter().for_each(|&node| drop(self.graph.reset(node)));
    }
}

impl Graph {
    /// Brings a node, and all that it depends on, to the fixpoint.
    pub fn solve(&mut self, database: &mut Database, root: NodeId) {
        if self[root].state == State::Done {
            return;
        }
        self.rounds += 1;
        let mut round = Round { graph: self, unsettled: Vec::new() };
        round.graph.evaluate(database, root, &mut round.unsettled);
        round.unsettled.clear();
    }

    fn evaluate(&mut self, database: &mut Database, root: NodeId, started: &mut Vec<NodeId>) {
        let mut tasks = Bulky::from_iter([Task::Start(root)]);
        let mut wanted = Vec::new();
        while let Some(task) = tasks.pop() {
            let mut evaluation = match task {
                Task::Resume(evaluation) => evaluation,
                Task::Start(node) if matches!(self[node].state, State::New | State::Outdated) => {
                    started.push(node);
                    self.start(database, node)
                }
                Task::Start(_) => continue,
            };
            if self.advance(database, &mut evaluation, &mut wanted) {
                self.finish(*evaluation, &mut wanted);
            } else {
                tasks.push(Task::Resume(evaluation));
            }
            tasks.extend(wanted.drain(..).rev().map(Task::Start));
        }
    }

    fn start(&mut self, database: &Database, node: NodeId) -> Box<Evaluation> {
        self[node].state = State::Active { outdated: false };
        let (predicate, round) = (self[node].predicate, self.rounds);
        let code = self.code(database, predicate).clone();
        if std::mem::replace(&mut self.procedure(predicate).round, round) != round {
            self.analysed += u64::from(!matches!(*code, Code::Builtin(_) | Code::Undefined));
        }
        Box::new(Evaluation { node, runs: Bulky::with_capacity(code.rules().len()), code, exit: None })
    }

    /// Runs clauses until all have ended, or until one needs the nodes that it adds to `wanted`.
    fn advance(
        &mut self,
        database: &mut Database,
        evaluation: &mut Evaluation,
        wanted: &mut Vec<NodeId>,
    ) -> bool {
        let Evaluation { node, code, runs, exit } = evaluation;
        let (rules, pattern) = (code.rules(), self[*node].pattern.clone());
        for (at, rule) in rules.iter().enumerate().skip(runs.len().saturating_sub(1)) {
            checkpoint();
            if at == runs.len() {
                runs.push(ClauseRun::new(&rule.form, &pattern, rules.len() > 1));
            }
            let run = &mut runs[at];
            let mut interpreter =
                Interpreter { graph: self, database, node: *node, form: &rule.form, run, wanted };
            if interpreter.resume(&pattern, exit).is_err() {
                return false;
            }
        }
        true
    }

    fn finish(&mut self, evaluation: Evaluation, wanted: &mut Vec<NodeId>) {
        let Evaluation { node: id, code, runs, exit } = evaluation;
        self.ranks += 1;
        let rank = self.ranks;
        let node = &mut self[id];
        let summary = match &*code {
            Code::Clauses(rules) => {
                let summary;
                (node.clauses, summary) = select(rules, runs, exit);
                summary
            }
            code => summary_without_clauses(code, node),
        };
        node.rank = node.rank.min(rank);
        if node.state == (State::Active { outdated: true }) {
            node.state = State::Outdated;
            wanted.push(id);
        } else {
            node.state = State::Done;
        }
        if node.absorb(summary) {
            let readers = std::mem::take(&mut node.readers);
            for &reader in &readers {
                match &mut self[reader].state {
                    State::Active { outdated } => *outdated = true,
                    state @ State::Done => {
                        *state = State::Outdated;
                        wanted.push(reader);
                    }
                    State::New | State::Outdated => {}
                }
            }
            self[id].readers = readers;
        }
    }
}

impl Node {
    /// Joins a new result into the summary, and says whether that has grown.
    fn absorb(&mut self, mut new: Summary) -> bool {
        let old = &self.summary;
        if let Some(before) = &old.exit {
            join_exits(&mut new.exit, before.iter().copied());
            let grown = new.exit.iter_mut().flatten().zip(before).filter(|(exit, before)| exit != before);
            for (exit, _) in grown {
                match self.growth {
                    GROWTH_BEFORE_GIVING_UP.. => *exit = Exit::ANY,
                    GROWTH_BEFORE_WIDENING.. => exit.shape = exit.shape.without_keys(),
                    _ => {}
                }
            }
        }
        self.growth = self.growth.saturating_add(u8::from(new.exit != old.exit));
        new.several |= old.several;
        new.selects |= old.selects;
        new.effects.add(old.effects);
        std::mem::replace(&mut self.summary, new) != self.summary
    }
}

fn summary_without_clauses(code: &Code, node: &Node) -> Summary {
    let anything = Some(vec![Exit::ANY; node.pattern.len()]);
    let (exit, several, effects) = match code {
        Code::Builtin(builtin) => return builtin.summary.clone(),
        Code::Table(table) => {
            let mut arguments = node.pattern.iter().zip(&table.unique);
            let has_key = arguments.any(|(argument, &unique)| unique && argument.shape().is_nonvar());
            (table.exit.clone(), !has_key, Effects::NONE)
        }
        Code::Dynamic(Contents::Rules) => {
            (anything, false, Effects { purity: Purity::Impure, ..Effects::UNKNOWN })
        }
        // By the time that it is called it may have any clauses, so only the hints follow the present ones.
        Code::Dynamic(contents) => {
            // An empty one is about to be filled, and a single fact is most often a variable.
            let searches = *contents != Contents::OneFact;
            (anything, *contents == Contents::Facts, Effects { redefines: true, searches, ..Effects::NOISY })
        }
        _ => (anything, false, Effects::UNKNOWN),
    };
    let effects = Effects { searches: effects.searches || several, ..effects };
    Summary { exit, several, selects: matches!(code, Code::Table(_)), effects }
}
