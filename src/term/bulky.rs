//! Freeing millions of small blocks takes longer than an interrupt may wait.

use std::ops::{Deref, DerefMut};
use std::thread;

use super::interrupt::is_stopping;

const ITEMS_PER_CHECK: usize = 1 << 12;

/// A vector that leaves its items for another thread to free if it is dropped during an interrupt.
pub struct Bulky<T: Send + 'static>(Vec<T>);

impl<T: Send> Bulky<T> {
    pub fn with_capacity(capacity: usize) -> Bulky<T> {
        Bulky(Vec::with_capacity(capacity))
    }
}

impl<T: Send> Drop for Bulky<T> {
    fn drop(&mut self) {
        while self.len() > ITEMS_PER_CHECK && !is_stopping() {
            self.0.truncate(self.len() - ITEMS_PER_CHECK);
        }
        if self.len() > ITEMS_PER_CHECK {
            let rest = std::mem::take(&mut self.0);
            // If no thread can be had, dropping the closure frees them here.
            thread::Builder::new().spawn(move || drop(rest)).ok();
        }
    }
}

impl<T: Send> Default for Bulky<T> {
    fn default() -> Bulky<T> {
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

impl<T: Send> Deref for Bulky<T> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.0
    }
}

impl<T: Send> DerefMut for Bulky<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.0
    }
}
