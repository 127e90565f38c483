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
const SPARE_VALUES: usize = 1 << 21;

/// Spare storage, by the logarithm of its length.
type Pool<T> = RefCell<[Vec<Arc<[T]>>; SIZES]>;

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
pub struct Buffer<T: Element> {
    /// Its length is a power of two. It is missing only while the buffer is dropped.
    storage: Option<Arc<[T]>>,
    length: usize,
}

impl<T: Element> Buffer<T> {
    /// What `fill` leaves unwritten holds arbitrary values.
    #[inline]
    pub fn build(length: usize, fill: impl FnOnce(&mut [T])) -> Buffer<T> {
        let mut storage = Buffer::spare(length.max(SHORTEST).next_power_of_two());
        fill(&mut Arc::make_mut(&mut storage)[..length]);
        Buffer { storage: Some(storage), length }
    }

    #[inline]
    pub fn collect(values: impl ExactSizeIterator<Item = T>) -> Buffer<T> {
        Buffer::build(values.len(), |slots| {
            slots.iter_mut().zip(values).for_each(|(slot, value)| *slot = value)
        })
    }

    /// Its first values. A few are moved to smaller storage.
    pub fn truncated(mut self, length: usize) -> Buffer<T> {
        if 8 * length < self.length {
            return Buffer::collect(self[..length].iter().copied());
        }
        self.length = length;
        self
    }

    /// The values, and arbitrary ones up to a power of two that is at least 64.
    #[inline]
    pub fn padded(&self) -> &[T] {
        self.storage.as_deref().unwrap_or_default()
    }

    fn spare(size: usize) -> Arc<[T]> {
        let spare = T::pool().with_borrow_mut(|pool| pool.get_mut(size.ilog2() as usize)?.pop());
        spare.unwrap_or_else(|| std::iter::repeat_n(T::default(), size).collect())
    }
}

impl<T: Element> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.padded()[..self.length]
    }
}

impl<T: Element> Drop for Buffer<T> {
    fn drop(&mut self) {
        let Some(storage) = self.storage.take().filter(|storage| Arc::strong_count(storage) == 1) else {
            return;
        };
        // While a thread ends its pool may be gone, and then the storage is simply freed.
        let _ = T::pool().try_with(|pool| {
            if let Some(spare) = pool.borrow_mut().get_mut(storage.len().ilog2() as usize)
                && spare.len() * storage.len() < SPARE_VALUES
            {
                spare.push(storage);
            }
        });
    }
}
