//! Immutable arrays of lane values, shared between threads and recycled by each.

use std::cell::RefCell;
use std::ops::Deref;
use std::sync::Arc;
use std::thread::LocalKey;

use super::MAX_WIDTH;

/// For each lane, a lane or a position somewhere else.
pub type Map = Buffer<u32>;

/// Storage is a whole number of mask words long, so that kernels need no loop for the remainder.
const SHORTEST: usize = 64;
const SIZES: usize = MAX_WIDTH.ilog2() as usize + 2;
/// How many spare values a thread keeps in each size.
const SPARE_VALUES: usize = 1 << 19;

/// Spare storage, by the logarithm of its length.
type Pool<T> = RefCell<[Vec<Vec<T>>; SIZES]>;

pub trait Element: Copy + Default + 'static {
    fn pool() -> &'static LocalKey<Pool<Self>>;
}

macro_rules! elements {
    ($($element:ty),*) => {$(
        impl Element for $element {
            fn pool() -> &'static LocalKey<Pool<Self>> {
                thread_local!(static POOL: Pool<$element> = RefCell::default());
                &POOL
            }
        }
    )*};
}
elements!(i64, u32);

#[derive(Clone)]
pub struct Buffer<T: Element>(Arc<Storage<T>>);

struct Storage<T: Element> {
    values: Vec<T>,
    length: usize,
}

impl<T: Element> Buffer<T> {
    /// What `fill` leaves unwritten holds arbitrary values.
    #[inline]
    pub fn build(length: usize, fill: impl FnOnce(&mut [T])) -> Buffer<T> {
        let size = length.max(SHORTEST).next_power_of_two();
        let spare = T::pool().with_borrow_mut(|pool| pool.get_mut(size.ilog2() as usize)?.pop());
        let mut values = spare.unwrap_or_else(|| vec![T::default(); size]);
        fill(&mut values[..length]);
        Buffer(Arc::new(Storage { values, length }))
    }

    #[inline]
    pub fn collect(values: impl ExactSizeIterator<Item = T>) -> Buffer<T> {
        Buffer::build(values.len(), |slots| {
            slots.iter_mut().zip(values).for_each(|(slot, value)| *slot = value)
        })
    }

    /// A buffer of the first values.
    pub fn prefix(&self, length: usize) -> Buffer<T> {
        Buffer::build(length, |values| values.copy_from_slice(&self[..length]))
    }

    /// The values, and arbitrary ones up to a multiple of 64.
    #[inline]
    pub fn padded(&self) -> &[T] {
        &self.0.values
    }
}

impl<T: Element> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.0.values[..self.0.length]
    }
}

impl<T: Element> Drop for Storage<T> {
    fn drop(&mut self) {
        let values = std::mem::take(&mut self.values);
        // While a thread ends its pool may be gone, and then the storage is simply freed.
        let _ = T::pool().try_with(|pool| {
            if let Some(spare) = pool.borrow_mut().get_mut(values.len().ilog2() as usize)
                && spare.len() * values.len() < SPARE_VALUES
            {
                spare.push(values);
            }
        });
    }
}
