//! What `op/3` means, with the standard's errors.

use super::{Fixity, Specifier, Syntax, TERM_PRIORITY};
use crate::term::{Atom, Cell, Error, Fault, Term, Terms};

/// Below this priority a bar could not be told from the one in a list.
const LEAST_BAR_PRIORITY: u16 = 1001;

impl Syntax {
    /// Carries out `op(Priority, Specifier, Names)`. After an error nothing has changed.
    pub fn declare_operators(
        &mut self,
        terms: &(impl Terms + ?Sized),
        arguments: [Cell; 3],
    ) -> Result<(), Error> {
        let [priority, specifier, list] = arguments.map(|argument| terms.deref(argument));
        let is_empty_list = list == Cell::NIL && !self.is_strict();
        let (names, tail) = if list.as_atom().is_some() && !is_empty_list {
            (vec![list], Cell::NIL)
        } else {
            terms.list_parts(list)
        };
        if [priority, specifier, tail].iter().chain(&names).any(|cell| cell.is_var()) {
            return Err(Fault::Instantiation.into());
        }
        if !matches!(terms.view(priority), Term::Int(_) | Term::BigInt(_)) {
            return Err(Fault::Type("integer", priority).into());
        }
        let atom = |cell: Cell| cell.as_atom().ok_or(Fault::Type("atom", cell));
        atom(specifier)?;
        if tail != Cell::NIL {
            return Err(Fault::Type("list", list).into());
        }
        let names: Vec<Atom> = names.into_iter().map(atom).collect::<Result<_, _>>()?;
        let (priority, specifier) = (operator_priority(priority)?, operator_specifier(specifier)?);
        for &name in &names {
            self.check_operator(name, priority, specifier.fixity())?;
        }
        for name in names {
            self.operators.define(name, priority, specifier);
        }
        Ok(())
    }

    fn check_operator(&self, name: Atom, priority: u16, fixity: Fixity) -> Result<(), Error> {
        let is = |fixity| self.operators.get(name, fixity).is_some();
        let is_refused = match (name, fixity) {
            (Atom::COMMA, _) => return Err(Fault::Permission("modify", "operator", name.into()).into()),
            (Atom::NIL | Atom::CURLY, _) => true,
            _ if priority == 0 => false,
            (Atom::BAR, _) => fixity != Fixity::Infix || priority < LEAST_BAR_PRIORITY,
            (_, Fixity::Infix) => self.is_strict() && is(Fixity::Postfix),
            (_, Fixity::Postfix) => self.is_strict() && is(Fixity::Infix),
            (_, Fixity::Prefix) => false,
        };
        if is_refused { Err(Fault::Permission("create", "operator", name.into()).into()) } else { Ok(()) }
    }
}

pub fn operator_priority(cell: Cell) -> Result<u16, Error> {
    let priority = cell.as_int().and_then(|priority| u16::try_from(priority).ok());
    Ok(priority
        .filter(|&priority| priority <= TERM_PRIORITY)
        .ok_or(Fault::Domain("operator_priority", cell))?)
}

pub fn operator_specifier(cell: Cell) -> Result<Specifier, Error> {
    let specifier = cell.as_atom().and_then(|name| Specifier::named(&name.text()));
    Ok(specifier.ok_or(Fault::Domain("operator_specifier", cell))?)
}
