//! The part of the program that searches have reached, in a form that threads can share.

mod code;
mod table;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use code::{CallSite, ClauseCode, Operation};
pub use table::{Index, Table};

use super::terms::Primitive;
use crate::analysis::{Analysis, CallInfo, EntryId};
use crate::database::{Database, Definition, Form, Generation, Goal, PredicateId, Space};
use crate::term::{Cell, Functor, Heap, Tag, Terms};

/// It only grows, so a search can go on with any later version.
#[derive(Clone, Default)]
pub struct Program {
    procedures: Vec<Option<Procedure>>,
    clauses: Vec<Arc<ClauseCode>>,
    meta_calls: FxHashMap<Functor, EntryId>,
    tables: FxHashMap<PredicateId, Arc<Table>>,
    /// The cells of each float, big integer and string.
    constants: IndexSet<Box<[Cell]>, FxBuildHasher>,
    /// The dynamic predicates whose clauses it holds.
    dynamic: IndexSet<PredicateId, FxBuildHasher>,
    /// The last generation in which it was known to match the database.
    checked_at: Generation,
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
    Primitive(Primitive),
    Between,
    MetaCall,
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
}

/// Some goals of a clause, to be run with values for some of its variables.
pub struct Query<'a> {
    pub form: &'a Form,
    pub goals: &'a [Goal],
    pub calls: &'a [Option<CallInfo>],
    pub variables: &'a [usize],
}

impl Program {
    pub fn new(database: &Database) -> Program {
        Program { checked_at: database.generation(), ..Program::default() }
    }

    /// Whether all that it holds is as it was when it was made, and has been since `generation`.
    pub fn is_current(&self, database: &Database, generation: Generation) -> bool {
        let since = generation.min(self.checked_at);
        database.redefined_at() <= since && self.dynamic.iter().all(|&id| database[id].changed_at <= since)
    }

    /// Takes note that it is current, so that it may read predicates that have changed until now.
    pub fn renew(&mut self, database: &Database) {
        debug_assert!(self.is_current(database, self.checked_at));
        self.checked_at = database.generation();
    }

    pub fn reads(&self, predicate: PredicateId) -> bool {
        self.dynamic.contains(&predicate)
    }

    pub fn has_table(&self, predicate: PredicateId) -> bool {
        self.tables.contains_key(&predicate)
    }

    /// Returns the number of a clause that runs the query.
    pub fn add_query(&mut self, query: &Query<'_>, source: &mut Source<'_>) -> u32 {
        let head: Vec<Cell> = query.variables.iter().map(|&number| Cell::variable(number)).collect();
        self.add_clause(
            code::Draft {
                form: query.form,
                head: &head,
                goals: query.goals,
                calls: query.calls,
                prune_after: None,
                number: 1,
            },
            source,
        );
        self.clauses.len() as u32 - 1
    }

    /// The predicate whose clauses are wanted.
    pub fn wanted_predicate(want: Want, source: &mut Source<'_>) -> PredicateId {
        match want {
            Want::Entry(entry) => source.analysis.entry(source.database, entry).predicate,
            Want::MetaCall(functor) => source.database.resolve(Space::User, functor),
        }
    }

    pub fn provide(&mut self, want: Want, source: &mut Source<'_>) {
        let predicate = Program::wanted_predicate(want, source);
        match want {
            Want::MetaCall(functor) => {
                self.meta_calls.insert(functor, source.analysis.generic_entry(source.database, predicate));
            }
            Want::Entry(entry) => {
                let (functor, kind) =
                    (source.database[predicate].functor, self.compile(entry, predicate, source));
                let at = entry.0 as usize;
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
        if let Some(kind) = native(source.database, id) {
            return kind;
        }
        match definition {
            Definition::Undefined | Definition::Builtin(_) => return Kind::Unsupported,
            Definition::Dynamic => drop(self.dynamic.insert(id)),
            Definition::Static => {}
        }
        if let Some(table) = self.table(id, source.database) {
            return Kind::Table(table);
        }
        let analysed = source.analysis.entry(source.database, entry).clauses.as_ref().map(|clauses| {
            let copies = clauses
                .iter()
                .map(|info| (info.number, info.form.clone(), info.calls.clone(), info.prune_after));
            copies.collect::<Vec<_>>()
        });
        let database = &*source.database;
        let clauses = analysed.or_else(|| {
            let forms = database.clauses(id).map(|clause| Form::new(clause, space, database).ok());
            (1..).zip(forms).map(|(number, form)| Some((number, Arc::new(form?), Vec::new(), None))).collect()
        });
        let Some(clauses) = clauses else { return Kind::Unsupported };
        let first = self.clauses.len();
        for &(number, ref form, ref calls, prune_after) in &clauses {
            self.add_clause(
                code::Draft { form, head: &form.head, goals: &form.body, calls, prune_after, number },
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

/// What the bundle machine has in place of a predicate of the system.
fn native(database: &Database, id: PredicateId) -> Option<Kind> {
    let functor = Some(database[id].functor).filter(|_| database[id].space == Space::System)?;
    match (&*functor.name().text(), functor.arity()) {
        ("between", 3) => Some(Kind::Between),
        ("call", 1..) => Some(Kind::MetaCall),
        _ => Primitive::named(functor).map(Kind::Primitive),
    }
}
