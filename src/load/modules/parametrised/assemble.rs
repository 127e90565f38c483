//! Putting the clauses of a module together with those that come in from its parameters and imports.
//!
//! In the thesis all these clauses are copied into one name space, so a clause that a module adds or
//! overrides is also seen by the imported clauses that call it. Here an imported module is copied only
//! if that makes a difference to it. Otherwise its names are linked, and its code is shared.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::Kind;
use super::super::plan::{Planned, PlannedClause, Scope};
use super::declaration::Attribute;
use super::graph::{Graph, Supply};
use crate::database::Parent;
use crate::term::{Atom, Functor};

/// One clause of a predicate.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Piece {
    Own { module: usize, clause: usize },
    Call(Functor),
}

/// The predicates of a module.
type Table = IndexMap<Functor, Rc<[Piece]>>;

pub(super) struct Assembly<'a> {
    graph: &'a Graph,
    /// For each module, the predicates that the program changes.
    changeable: &'a [FxHashSet<Functor>],
    root: usize,
    /// Of the root, and of every module that it gets clauses from.
    tables: IndexMap<usize, Table>,
}

impl<'a> Assembly<'a> {
    pub fn new(graph: &'a Graph, changeable: &'a [FxHashSet<Functor>], root: usize) -> Assembly<'a> {
        let mut assembly = Assembly { graph, changeable, root, tables: IndexMap::new() };
        // Depth first. In a ring of imports, a module gets nothing from one that is waiting for it.
        let mut seen = FxHashSet::from_iter([root]);
        let mut path = vec![(root, assembly.sources(root))];
        while let Some((module, sources)) = path.last_mut() {
            match sources.find(|&(_, source)| seen.insert(source)) {
                Some((_, source)) => path.push((source, assembly.sources(source))),
                None => {
                    let table = assembly.table(*module);
                    assembly.tables.insert(*module, table);
                    path.pop();
                }
            }
        }
        assembly
    }

    pub fn provides(&self, predicate: Functor) -> bool {
        self.tables[&self.root].contains_key(&predicate)
    }

    /// The root's scope, and one for each module that is copied into it.
    pub fn scopes(&self) -> Vec<Scope> {
        let own = &self.tables[&self.root];
        let mut exposed = self.exposed();
        exposed
            .retain(|module, names| names.iter().any(|name| self.tables[module].get(name) != own.get(name)));
        let root = &self.graph.expressions[self.root];
        let copy = |&module: &usize| (module, self.graph.expressions[module].scope(&format!("in {root}")));
        let copies: FxHashMap<usize, Atom> = exposed.keys().map(copy).collect();
        let inside = self.shared_scope(self.root);
        let mut scopes = vec![Scope::new(inside, Kind::Body { shared: inside }, Parent::System)];
        scopes[0].predicates = own
            .iter()
            .map(|(&name, pieces)| (name, self.planned(self.root, name, pieces, &copies)))
            .collect();
        for (&module, names) in &exposed {
            let shared = self.shared_scope(module);
            let mut scope = Scope::new(copies[&module], Kind::Body { shared }, Parent::Module(shared));
            let private = self.tables[&module].iter().filter(|(name, _)| !names.contains(*name));
            scope
                .predicates
                .extend(private.map(|(&name, pieces)| (name, self.planned(module, name, pieces, &copies))));
            let merged = names.iter().filter(|name| own.contains_key(*name));
            scope.predicates.extend(merged.map(|&name| (name, Planned::Link(name.in_module(inside)))));
            scopes.push(scope);
        }
        scopes
    }

    fn shared_scope(&self, module: usize) -> Atom {
        self.graph.scopes[module]
    }

    /// The names whose clauses a module takes from other modules.
    fn sources(&self, module: usize) -> impl Iterator<Item = (Functor, usize)> + use<'a> {
        self.graph.modules[module].incoming.iter().filter_map(|&(name, supply)| match supply {
            Supply::Clauses(source) => Some((name, source)),
            Supply::Call(_) => None,
        })
    }

    fn table(&self, module: usize) -> Table {
        let mut pieces: IndexMap<Functor, IndexSet<Piece>> = IndexMap::new();
        for &(name, supply) in &self.graph.modules[module].incoming {
            match supply {
                Supply::Call(target) => drop(pieces.entry(name).or_default().insert(Piece::Call(target))),
                Supply::Clauses(source) => {
                    if let Some(incoming) = self.tables.get(&source).and_then(|table| table.get(&name)) {
                        pieces.entry(name).or_default().extend(incoming.iter());
                    }
                }
            }
        }
        for (&name, clauses) in &self.graph.modules[module].body.predicates {
            let pieces = pieces.entry(name).or_default();
            if clauses.iter().any(|(attribute, _)| *attribute == Attribute::Discards) {
                pieces.clear();
            }
            let has_incoming = !pieces.is_empty();
            let kept = (0..clauses.len()).filter(|&at| clauses[at].0 != Attribute::GivesWay || !has_incoming);
            pieces.extend(kept.map(|clause| Piece::Own { module, clause }));
        }
        // A predicate that changes has its clauses in one place.
        for &name in &self.changeable[module] {
            let pieces = pieces.entry(name).or_default();
            if module != self.root {
                *pieces = IndexSet::from([Piece::Call(name.in_module(self.shared_scope(module)))]);
            }
        }
        pieces.into_iter().map(|(name, pieces)| (name, pieces.into_iter().collect())).collect()
    }

    /// For each other module, those of its names that are the root's too.
    fn exposed(&self) -> IndexMap<usize, IndexSet<Functor>> {
        let mut exposed: IndexMap<usize, IndexSet<Functor>> = IndexMap::new();
        // Importers come before what they import.
        for &module in self.tables.keys().rev() {
            for (name, source) in self.sources(module).filter(|&(_, source)| source != self.root) {
                if module == self.root || exposed.get(&module).is_some_and(|names| names.contains(&name)) {
                    exposed.entry(source).or_default().insert(name);
                }
            }
        }
        exposed
    }

    /// The predicate `name` of `module`, which is the root or a copy.
    fn planned(
        &self,
        module: usize,
        name: Functor,
        pieces: &[Piece],
        copies: &FxHashMap<usize, Atom>,
    ) -> Planned {
        let clause = |piece: &Piece| match *piece {
            Piece::Call(target) => PlannedClause::forwarding(target),
            Piece::Own { module, clause } => PlannedClause {
                source: self.graph.modules[module].body.predicates[&name][clause].1.clone(),
                scope: copies.get(&module).copied().unwrap_or_else(|| self.shared_scope(module)),
            },
        };
        let is_shared = |owner| owner != self.root && !copies.contains_key(&owner);
        match *pieces {
            _ if module == self.root && self.changeable[module].contains(&name) => {
                Planned::Dynamic(pieces.iter().map(clause).collect())
            }
            [Piece::Call(target)] => Planned::Link(target),
            [.., Piece::Own { module: owner, .. }]
                if is_shared(owner) && *self.tables[&owner][&name] == *pieces =>
            {
                Planned::Link(name.in_module(self.shared_scope(owner)))
            }
            _ => Planned::Static(pieces.iter().map(clause).collect()),
        }
    }
}
