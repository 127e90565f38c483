//! Freeing millions of small blocks takes longer than an interrupt may wait.

use std::ops::{Deref, DerefMut};
use std::thread;

use super::interrupt::is_stopping;

/// A vector that leaves its items for another thread to free if it is dropped during an interrupt.
/// `FEW` of them are quick to free.
pub struct Bulky<T: Send + 'static, const FEW: usize = 4096>(Vec<T>);

impl<T: Send> Bulky<T> {
    pub fn with_capacity(capacity: usize) -> Bulky<T> {
        Bulky(Vec::with_capacity(capacity))
    }
}

impl<T: Send, const FEW: usize> Drop for Bulky<T, FEW> {
    #[inline]
    fn drop(&mut self) {
        if self.len() > FEW {
            self.free_most();
        }
    }
}

impl<T: Send, const FEW: usize> Bulky<T, FEW> {
    #[cold]
    fn free_most(&mut self) {
        while self.len() > FEW && !is_stopping() {
            self.0.truncate(self.len() - FEW);
        }
        if self.len() > FEW {
            let rest = std::mem::take(&mut self.0);
            // If no thread can be had, dropping the closure frees them here.
            thread::Builder::new().spawn(move || drop(rest)).ok();
        }
    }
}

impl<T: Send, const FEW: usize> Default for Bulky<T, FEW> {
    fn default() -> Self {
        Bulky(Vec::new())
    }
}

impl<T: Send> FromIterator<T> for Bulky<T> {
    fn from_iter<Items: IntoIterator<Item = T>>(items: Items) -> Bulky<T> {
        let mut bulky = Bulky::default();
        bulky.extend(items);
        bulky
    }
}

impl<T: Send, const FEW: usize> Deref for Bulky<T, FEW> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T: Send, const FEW: usize> DerefMut for Bulky<T, FEW> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}
