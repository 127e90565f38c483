//! Errors on their way to becoming Prolog exceptions.

use super::{Atom, Cell, Functor, Heap, Record, atom};

/// A boxed [`Fault`], so that results stay the size of a register or two.
#[derive(Debug)]
pub struct Error(pub Box<Fault>);

/// Cells in a fault are on the heap of whoever raised it.
#[derive(Debug)]
pub enum Fault {
    Instantiation,
    Uninstantiation(Cell),
    Type(&'static str, Cell),
    Domain(&'static str, Cell),
    Existence(&'static str, Cell),
    /// The action, the kind of object, and the object.
    Permission(&'static str, &'static str, Cell),
    Representation(&'static str),
    Evaluation(&'static str),
    Resource(&'static str),
    Syntax(String),
    /// Any other first argument of `error/2`.
    Formal(Record),
    /// A whole ball, as given to `throw/1`.
    Ball(Record),
    /// `halt/1`. No `catch/3` stops it.
    Halt(i32),
    /// The user stopped the query. No `catch/3` stops it.
    Interrupt,
}

impl From<Fault> for Error {
    #[cold]
    fn from(fault: Fault) -> Error {
        Error(Box::new(fault))
    }
}

impl Error {
    pub fn is_interrupt(&self) -> bool {
        matches!(*self.0, Fault::Interrupt)
    }

    /// The term to throw. `culprit` is the predicate that raised it, if that is known.
    pub fn ball(&self, heap: &mut Heap, culprit: Option<Functor>) -> Cell {
        let word = |text: &str| Cell::atom(Atom::new(text));
        let formal = match &*self.0 {
            Fault::Instantiation => word("instantiation_error"),
            Fault::Uninstantiation(term) => heap.compound(atom!("uninstantiation_error"), &[*term]),
            Fault::Type(kind, term) => heap.compound(atom!("type_error"), &[word(kind), *term]),
            Fault::Domain(kind, term) => heap.compound(atom!("domain_error"), &[word(kind), *term]),
            Fault::Existence(kind, term) => heap.compound(atom!("existence_error"), &[word(kind), *term]),
            Fault::Permission(action, kind, term) => {
                heap.compound(atom!("permission_error"), &[word(action), word(kind), *term])
            }
            Fault::Representation(limit) => heap.compound(atom!("representation_error"), &[word(limit)]),
            Fault::Evaluation(cause) => heap.compound(atom!("evaluation_error"), &[word(cause)]),
            Fault::Resource(resource) => heap.compound(atom!("resource_error"), &[word(resource)]),
            Fault::Syntax(message) => heap.compound(atom!("syntax_error"), &[word(message)]),
            Fault::Formal(record) => heap.load(record),
            Fault::Ball(record) => return heap.load(record),
            Fault::Halt(status) => {
                let halt = heap.compound(atom!("halt"), &[Cell::int((*status).into())]);
                return heap.compound(atom!("unwind"), &[halt]);
            }
            Fault::Interrupt => return heap.compound(atom!("unwind"), &[word("abort")]),
        };
        let mut context = heap.variable();
        if let Some(functor) = culprit {
            let indicator = heap.indicator(functor);
            let indicator = heap.compound(Atom::COLON, &[word("system"), indicator]);
            context = heap.compound(atom!("context"), &[indicator, context]);
        }
        heap.compound(Atom::ERROR, &[formal, context])
    }
}
