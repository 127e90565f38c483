//! What the analysis reads of a predicate's definition, once for all its entry points.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::builtin::Builtin;
use super::shape::{Exit, Shape, join_exits};
use crate::database::{Database, Definition, Form, Goal, PredicateId, Store};
use crate::term::{Bulky, Terms, heedful, paced};

/// A predicate with more facts than this is searched where it is stored.
const LARGEST_COMPILED_TABLE: usize = 256;
/// How many facts of a table are read to guess whether an argument is a key.
const SAMPLE: usize = 1024;

pub enum Code {
    Undefined,
    Builtin(Builtin),
    Dynamic(Contents),
    Table(Table),
    Clauses(Bulky<Rule>),
}

pub struct Rule {
    /// Its position in the predicate, counted from 1.
    pub number: usize,
    pub form: Arc<Form>,
    /// Whether a goal outside any branch calls the clause's own predicate.
    pub is_recursive: bool,
}

/// All that the analysis asks of a dynamic predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contents {
    Empty,
    OneFact,
    Facts,
    Rules,
}

pub struct Table {
    pub exit: Option<Vec<Exit>>,
    /// For each argument, whether it seems to differ from fact to fact.
    pub unique: Vec<bool>,
}

impl Code {
    pub fn read(database: &Database, id: PredicateId) -> Code {
        let predicate = &database[id];
        let store = &database[predicate.store];
        match predicate.definition {
            Definition::Undefined => Code::Undefined,
            Definition::Builtin(builtin) => Code::Builtin(Builtin::new(&database[builtin])),
            Definition::Dynamic => Code::Dynamic(Contents::of(store)),
            Definition::Static if store.has_only_facts() && store.len() > LARGEST_COMPILED_TABLE => {
                Code::Table(Table::new(store, predicate.functor.arity()))
            }
            Definition::Static => {
                let rules = (1..).zip(heedful(database.clauses(id))).filter_map(|(number, clause)| {
                    let form = Arc::new(Form::new(clause, predicate.space, database).ok()?);
                    let recurs = |goal: &Goal| matches!(goal, Goal::Call { functor, .. } if *functor == predicate.functor);
                    Some(Rule { number, is_recursive: form.body.iter().any(recurs), form })
                });
                Code::Clauses(rules.collect())
            }
        }
    }

    pub fn rules(&self) -> &[Rule] {
        match self {
            Code::Clauses(rules) => rules,
            _ => &[],
        }
    }
}

impl Contents {
    /// Whether code compiled for these contents is as good for those.
    pub fn covers(self, other: Contents) -> bool {
        match self {
            Contents::OneFact => matches!(other, Contents::Empty | Contents::OneFact),
            Contents::Empty | Contents::Facts => other != Contents::Rules,
            Contents::Rules => true,
        }
    }

    pub fn of(store: &Store) -> Contents {
        match store.len() {
            _ if !store.has_only_facts() => Contents::Rules,
            0 => Contents::Empty,
            1 => Contents::OneFact,
            _ => Contents::Facts,
        }
    }
}

impl Table {
    fn new(store: &Store, arity: usize) -> Table {
        let mut exit = None;
        for (_, fact) in paced(store.living()) {
            let shape = |&argument| Shape::of_value(&fact.term, argument, 2 * fact.term.cells().len());
            join_exits(&mut exit, fact.head_arguments().iter().map(shape).map(Exit::of));
        }
        let is_unique = |argument: usize| {
            let mut seen = FxHashSet::default();
            store.living().take(SAMPLE).all(|(_, fact)| {
                fact.term.key(fact.head_arguments()[argument]).is_some_and(|key| seen.insert(key))
            })
        };
        Table { exit, unique: (0..arity).map(is_unique).collect() }
    }
}
