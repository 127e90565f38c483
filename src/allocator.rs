//! The command's allocator: glibc's, on huge pages.
//!
//! Many Linux systems give huge pages only on request. Without them a short search spends a fifth
//! of its time on page faults. The library leaves the choice of allocator to whoever embeds it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const HUGE_PAGE: usize = 2 << 20;
/// A block of this size is a mapping of its own. Smaller ones share a heap.
const MAPPED: usize = 1 << 20;
/// A heap grows in steps of this size, since a page can be asked for only once it is mapped, and
/// only before it is touched.
const STEP: usize = 64 << 20;
/// So much is asked for beyond the newest block. A mapping gets huge pages from this size on.
const AHEAD: usize = 2 * HUGE_PAGE;
/// The many smaller blocks are not worth a look.
const NOTICED: usize = 4 << 10;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;
/// The numbers of some huge pages of the heaps that have been asked for.
static ASKED: [AtomicUsize; 256] = [const { AtomicUsize::new(0) }; 256];

struct HugePages;

pub fn configure() {
    for (setting, bytes) in [(libc::M_MMAP_THRESHOLD, MAPPED), (libc::M_TOP_PAD, STEP)] {
        // SAFETY: these settings only change when memory is fetched and returned.
        unsafe { libc::mallopt(setting, bytes as libc::c_int) };
    }
}

// SAFETY: each method passes its caller's promises on to the system allocator, and returns its block.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { noticed(System.alloc(layout), layout.size()) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { noticed(System.alloc_zeroed(layout), layout.size()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { noticed(System.realloc(block, layout, size), size) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// # Safety
/// `block` is null, or a block of the system allocator.
#[inline]
unsafe fn noticed(block: *mut u8, size: usize) -> *mut u8 {
    if size >= AHEAD && !block.is_null() {
        // SAFETY: the block is from `malloc`.
        let (page, usable) =
            unsafe { (libc::sysconf(libc::_SC_PAGESIZE) as usize, libc::malloc_usable_size(block.cast())) };
        debug_assert!(usable >= size);
        // The whole mapping, since one that is in two parts cannot be moved when the block grows.
        ask_for_huge_pages(block.addr() / page * page, block.addr() + usable);
    } else if (NOTICED..MAPPED).contains(&size) {
        let number = block.addr() / HUGE_PAGE;
        if ASKED[number % ASKED.len()].swap(number, Relaxed) != number {
            ask_for_huge_pages(number * HUGE_PAGE, (number + 1) * HUGE_PAGE + AHEAD);
        }
    }
    block
}

fn ask_for_huge_pages(start: usize, end: usize) {
    // SAFETY: this advice changes no byte at any address. Where it is refused the pages stay small.
    unsafe { libc::madvise(std::ptr::without_provenance_mut(start), end - start, libc::MADV_HUGEPAGE) };
}
