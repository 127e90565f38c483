//! The part of the program that searches have reached, in a form that threads can share.

mod code;
mod index;
mod table;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use code::{CallSite, ClauseCode, Operation};
pub use table::Table;

use crate::analysis::native::Native;
use crate::analysis::{Analysis, CallInfo, EntryId};
use crate::database::{Database, Definition, Form, Generation, Goal, PredicateId, Space};
use crate::term::{Bulky, Cell, Functor, Heap, Tag, Terms, heedful, paced};

/// Compiling a larger clause, or building its terms, would keep an interrupt waiting.
const LARGEST_CLAUSE_CELLS: usize = 1 << 18;

/// It only grows, so a search can go on with any later version.
#[derive(Clone, Default)]
pub struct Program {
    procedures: Vec<Option<Procedure>>,
    clauses: Vec<Arc<ClauseCode>>,
    meta_calls: FxHashMap<Functor, EntryId>,
    tables: FxHashMap<PredicateId, Arc<Table>>,
    /// The entry points that it holds.
    entries: Vec<EntryId>,
    /// The cells of each float, big integer and string.
    constants: IndexSet<Box<[Cell]>, FxBuildHasher>,
    /// The dynamic predicates whose clauses it holds.
    dynamic: IndexSet<PredicateId, FxBuildHasher>,
    queries: FxHashMap<(usize, bool), u32>,
    /// It is the program as it was in this generation.
    since: Generation,
}

#[derive(Clone)]
pub struct Procedure {
    pub functor: Functor,
    pub kind: Kind,
}

#[derive(Clone)]
pub enum Kind {
    /// `keyed` has a bit for each of the first 64 arguments that some head has a key in.
    Clauses {
        numbers: Range<u32>,
        keyed: u64,
    },
    Table(Arc<Table>),
    Native(Native),
    Unsupported,
}

/// Something that a search needs and the program does not have yet.
#[derive(Clone, Copy, Debug)]
pub enum Want {
    Entry(EntryId),
    MetaCall(Functor),
}

/// Where code comes from. Only the thread that owns the database can extend a program.
pub struct Source<'a> {
    pub database: &'a mut Database,
    pub analysis: &'a mut Analysis,
    /// When the analysis last withdrew what it had said of each entry point, or else 0.
    pub retired: &'a [Generation],
}

impl Source<'_> {
    fn has_retired(&self, entry: EntryId, since: Generation) -> bool {
        self.retired.get(entry.0 as usize).is_some_and(|&when| when > since)
    }
}

/// Some goals of a clause, to be run with values for some of its variables.
pub struct Query<'a> {
    /// Tells it from other queries, so that it is compiled once.
    pub key: (usize, bool),
    pub form: &'a Form,
    pub goals: &'a [Goal],
    pub calls: &'a [Option<CallInfo>],
    pub variables: &'a [usize],
    /// A term of the clause, if all that is wanted of each answer is a copy of it.
    pub template: Option<Cell>,
}

impl Program {
    /// The program of generation `since`: the one given if it is still that, or else an empty one.
    pub fn reuse(program: Option<Arc<Program>>, source: &Source<'_>, since: Generation) -> Arc<Program> {
        let mut program = program
            .filter(|program| program.is_current(source, since.min(program.since)))
            .unwrap_or_default();
        if program.since != since {
            Arc::make_mut(&mut program).since = since;
        }
        program
    }

    /// Whether nothing that it holds has changed after `generation`.
    pub fn is_current(&self, source: &Source<'_>, generation: Generation) -> bool {
        let is_retired = |&entry: &EntryId| source.has_retired(entry, generation);
        self.dynamic.iter().all(|&id| source.database[id].changed_at <= generation)
            && (source.database.redefined_at() <= generation || !self.entries.iter().any(is_retired))
    }

    /// Whether what is wanted is still as it was in the program's generation.
    pub fn can_provide(&self, want: Want, id: PredicateId, source: &Source<'_>) -> bool {
        let predicate = &source.database[id];
        let is_library = predicate.space == Space::System && predicate.definition != Definition::Dynamic;
        let is_retired = matches!(want, Want::Entry(entry) if source.has_retired(entry, self.since));
        (is_library || predicate.changed_at <= self.since) && !is_retired
    }

    pub fn reads(&self, predicate: PredicateId) -> bool {
        self.dynamic.contains(&predicate)
    }

    pub fn has_table(&self, predicate: PredicateId) -> bool {
        self.tables.contains_key(&predicate)
    }

    /// The number of a clause that runs the query.
    pub fn query(program: &mut Arc<Program>, query: &Query<'_>, source: &mut Source<'_>) -> u32 {
        if let Some(&number) = program.queries.get(&query.key) {
            return number;
        }
        let (program, &Query { key, form, goals, calls, variables, template }) =
            (Arc::make_mut(program), query);
        let head: Vec<Cell> = variables.iter().map(|&number| Cell::variable(number)).collect();
        let number = program.clauses.len() as u32;
        program.add_clause(
            code::Draft { form, head: &head, template, goals, calls, prune_after: None, number: 1 },
            source,
        );
        program.queries.insert(key, number);
        number
    }

    /// The predicate whose clauses are wanted.
    pub fn wanted_predicate(want: Want, source: &mut Source<'_>) -> PredicateId {
        match want {
            Want::Entry(entry) => source.analysis.entry(source.database, entry).predicate,
            Want::MetaCall(functor) => source.database.resolve(Space::User, functor),
        }
    }

    pub fn has(&self, want: Want) -> bool {
        match want {
            Want::Entry(entry) => self.procedure(entry).is_some(),
            Want::MetaCall(functor) => self.meta_call(functor).is_some(),
        }
    }

    /// Nothing may be provided twice: choices hold the numbers of the clauses that they have yet to try.
    pub fn provide(&mut self, want: Want, predicate: PredicateId, source: &mut Source<'_>) {
        debug_assert!(!self.has(want));
        match want {
            Want::MetaCall(functor) => {
                let entry = source.analysis.generic_entry(source.database, predicate);
                self.meta_calls.insert(functor, entry);
                self.entries.push(entry);
            }
            Want::Entry(entry) => {
                let (functor, kind) =
                    (source.database[predicate].functor, self.compile(entry, predicate, source));
                let at = entry.0 as usize;
                self.entries.push(entry);
                self.procedures.resize(self.procedures.len().max(at + 1), None);
                self.procedures[at] = Some(Procedure { functor, kind });
            }
        }
    }

    #[inline]
    pub fn procedure(&self, entry: EntryId) -> Option<&Procedure> {
        self.procedures.get(entry.0 as usize)?.as_ref()
    }

    #[inline]
    pub fn meta_call(&self, functor: Functor) -> Option<EntryId> {
        self.meta_calls.get(&functor).copied()
    }

    #[inline]
    pub fn clause(&self, number: u32) -> &ClauseCode {
        &self.clauses[number as usize]
    }

    /// An atomic term as a bundle holds it. The low two bits of a box's number are its kind.
    pub fn constant(&mut self, terms: &(impl Terms + ?Sized), cell: Cell) -> Cell {
        if cell.tag() != Tag::Boxed {
            return cell;
        }
        let cells = terms.box_cells(cell);
        let kind = cells[0].as_box_header().map_or(0, |(kind, _)| kind as usize);
        Cell::pointer(Tag::Boxed, self.constants.insert_full(cells.into()).0 << 2 | kind)
    }

    pub fn has_constants(&self) -> bool {
        !self.constants.is_empty()
    }

    /// The inverse of [`Program::constant`].
    #[inline]
    pub fn load_constant(&self, heap: &mut Heap, cell: Cell) -> Cell {
        match cell.tag() {
            Tag::Boxed => heap.copy_layer(&self.constants[cell.index() >> 2], Cell::pointer(Tag::Boxed, 0)),
            _ => cell,
        }
    }

    fn compile(&mut self, entry: EntryId, id: PredicateId, source: &mut Source<'_>) -> Kind {
        let (definition, space) = (source.database[id].definition, source.database[id].space);
        if let Some(native) = Native::of(&source.database[id]) {
            return Kind::Native(native);
        }
        match definition {
            Definition::Undefined | Definition::Builtin(_) => return Kind::Unsupported,
            Definition::Dynamic => drop(self.dynamic.insert(id)),
            Definition::Static => {}
        }
        if let Some(table) = self.table(id, source.database) {
            return Kind::Table(table);
        }
        if paced(source.database.clauses(id)).any(|clause| clause.term.cells().len() > LARGEST_CLAUSE_CELLS) {
            return Kind::Unsupported;
        }
        let analysed = source.analysis.entry(source.database, entry).clauses.as_ref().map(|clauses| {
            let copies = paced(clauses.iter())
                .map(|info| (info.number, info.form.clone(), info.calls.clone(), info.prune_after));
            copies.collect::<Bulky<_>>()
        });
        let database = &*source.database;
        let clauses = analysed.or_else(|| {
            let forms = heedful(database.clauses(id)).map(|clause| Form::new(clause, space, database).ok());
            (1..).zip(forms).map(|(number, form)| Some((number, Arc::new(form?), Vec::new(), None))).collect()
        });
        let Some(clauses) = clauses else { return Kind::Unsupported };
        let first = self.clauses.len();
        for &(number, ref form, ref calls, prune_after) in heedful(clauses.iter()) {
            self.add_clause(
                code::Draft {
                    form,
                    head: &form.head,
                    template: None,
                    goals: &form.body,
                    calls,
                    prune_after,
                    number,
                },
                source,
            );
        }
        let keyed = self.clauses[first..]
            .iter()
            .flat_map(|clause| &clause.keys)
            .fold(0, |bits, (at, _)| bits | 1 << at);
        Kind::Clauses { numbers: first as u32..self.clauses.len() as u32, keyed }
    }

    fn add_clause(&mut self, draft: code::Draft<'_>, source: &mut Source<'_>) {
        let clause = code::compile(&draft, self, source);
        self.clauses.push(Arc::new(clause));
    }

    fn table(&mut self, id: PredicateId, database: &Database) -> Option<Arc<Table>> {
        if !self.tables.contains_key(&id) {
            let table = Table::new(database, id, self)?;
            self.tables.insert(id, Arc::new(table));
        }
        self.tables.get(&id).cloned()
    }
}
