//! Immutable arrays of lane values, shared between threads and recycled by each.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};

use super::{BLOCK, Lane};

/// For each lane, a lane or a position somewhere else.
pub type Map = Buffer<Lane>;

/// Storage of up to a megabyte is recycled.
const RECYCLED_SIZES: usize = 15;
/// How many spare bytes a thread keeps in each size.
const SPARE_BYTES: usize = 16 << 20;

/// A cache line. No vector that a kernel reads lies across two.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Line([u64; 8]);

thread_local! {
    /// Spare storage, by the logarithm of its length.
    static POOL: RefCell<[Vec<Arc<[Line]>>; RECYCLED_SIZES]> = RefCell::default();
}

#[derive(Clone)]
pub struct Buffer<T> {
    storage: Storage,
    length: usize,
    element: PhantomData<T>,
}

/// Its length is a power of two. The lines are missing only while it is dropped.
#[derive(Clone)]
struct Storage(Option<Arc<[Line]>>);

impl<T: Pod> Buffer<T> {
    /// What `fill` leaves unwritten holds arbitrary values.
    #[inline]
    pub fn build(length: usize, fill: impl FnOnce(&mut [T])) -> Buffer<T> {
        Buffer::build_padded(length, |values| fill(&mut values[..length]))
    }

    /// The same for a kernel that fills whole blocks, and so needs no loop for the remainder.
    #[inline]
    pub fn build_blocks(length: usize, fill: impl FnOnce(&mut [[T; BLOCK]])) -> Buffer<T> {
        Buffer::build_padded(length, |values| fill(&mut values.as_chunks_mut().0[..length.div_ceil(BLOCK)]))
    }

    #[inline]
    pub fn collect(values: impl ExactSizeIterator<Item = T>) -> Buffer<T> {
        Buffer::build(values.len(), |slots| {
            slots.iter_mut().zip(values).for_each(|(slot, value)| *slot = value)
        })
    }

    /// Its first values. A few are moved to smaller storage.
    pub fn truncated(mut self, length: usize) -> Buffer<T> {
        if 4 * length.max(BLOCK) <= self.padded().len() {
            return Buffer::collect(self[..length].iter().copied());
        }
        self.length = length;
        self
    }

    /// The values, and arbitrary ones up to a power of two that is at least a block.
    #[inline]
    pub fn padded(&self) -> &[T] {
        bytemuck::cast_slice(self.storage.0.as_deref().unwrap_or_default())
    }

    #[inline]
    pub fn blocks(&self) -> &[[T; BLOCK]] {
        self.padded().as_chunks().0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.padded())
    }

    /// The same bits as another type of their size.
    pub fn cast<U: Pod>(self) -> Buffer<U> {
        const { assert!(size_of::<T>() == size_of::<U>()) };
        Buffer { storage: self.storage, length: self.length, element: PhantomData }
    }

    #[inline]
    fn build_padded(length: usize, fill: impl FnOnce(&mut [T])) -> Buffer<T> {
        let mut lines = spare(length.max(BLOCK).next_power_of_two() * size_of::<T>() / size_of::<Line>());
        fill(bytemuck::cast_slice_mut(Arc::get_mut(&mut lines).expect("spare storage has one owner")));
        Buffer { storage: Storage(Some(lines)), length, element: PhantomData }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.padded()[..self.length]
    }
}

fn spare(lines: usize) -> Arc<[Line]> {
    let spare = POOL.with_borrow_mut(|pool| pool.get_mut(lines.ilog2() as usize)?.pop());
    spare.unwrap_or_else(|| std::iter::repeat_n(Line::zeroed(), lines).collect())
}

impl Drop for Storage {
    #[inline]
    fn drop(&mut self) {
        if let Some(lines) = self.0.take().filter(|lines| Arc::strong_count(lines) == 1) {
            recycle(lines);
        }
    }
}

fn recycle(lines: Arc<[Line]>) {
    // While a thread ends its pool may be gone, and then the storage is simply freed.
    let _ = POOL.try_with(|pool| {
        if let Some(spare) = pool.borrow_mut().get_mut(lines.len().ilog2() as usize)
            && spare.len() * size_of_val(&*lines) < SPARE_BYTES
        {
            spare.push(lines);
        }
    });
}
