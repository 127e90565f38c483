//! The names of typed predicates.
//!
//! `p(T)(A, B)` is the ordinary compound `'p⟨_⟩'(T, A, B)`, and `p()(A)` is `'p⟨⟩'(A)`. So predicates
//! with different numbers of type parameters differ, and `call/N` adds arguments in the right place.

use std::sync::atomic::{AtomicBool, Ordering};

use super::{Atom, Functor, atom};

/// Until a typed name is made, no name needs looking at.
static IN_USE: AtomicBool = AtomicBool::new(false);

impl Atom {
    /// The name of this predicate with so many type parameters.
    pub fn typed(self, parameters: usize) -> Atom {
        IN_USE.store(true, Ordering::Relaxed);
        self.respelled(&format!("{self}⟨{}⟩", "_".repeat(parameters)))
    }

    /// For the name of a typed predicate, its plain name and its number of type parameters.
    #[inline]
    pub fn untyped(self) -> Option<(Atom, usize)> {
        if !IN_USE.load(Ordering::Relaxed) {
            return None;
        }
        let text = self.text();
        let (name, marks) = text.strip_suffix('⟩')?.rsplit_once('⟨')?;
        marks.bytes().all(|mark| mark == b'_').then(|| (self.respelled(name), marks.len()))
    }

    /// Another name of the same module.
    pub fn respelled(self, text: &str) -> Atom {
        Atom::new(text).in_module(self.module().unwrap_or(atom!("user")))
    }
}

impl Functor {
    /// The typed predicate with so many type parameters that this plain one stands for.
    pub fn typed(self, parameters: usize) -> Functor {
        Functor::new(self.name().typed(parameters), self.arity() + parameters)
    }

    /// The name and arity that a program calls a predicate by, typed or not.
    pub fn without_types(self) -> Functor {
        self.untyped().map_or(self, |(plain, _)| plain)
    }

    /// For a typed predicate, the plain one that stands for it and its number of type parameters.
    pub fn untyped(self) -> Option<(Functor, usize)> {
        let (name, parameters) = self.name().untyped()?;
        Some((Functor::new(name, self.arity().checked_sub(parameters)?), parameters))
    }
}
