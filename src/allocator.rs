//! The command's allocator: the system's, with huge pages for large blocks.
//!
//! Many Linux systems give huge pages only on request. Without them, a search that collects a
//! hundred megabytes of answers takes a tenth longer. The library leaves the
//! choice of allocator to the program that embeds it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};

/// Two huge pages, so that a block wastes little of its last one.
const LARGE: usize = 4 << 20;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

struct HugePages;

// SAFETY: each method passes its caller's promises on to the system allocator, and returns its block.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { advised(System.alloc(layout), layout.size()) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe { advised(System.alloc_zeroed(layout), layout.size()) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { advised(System.realloc(block, layout, size), size) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

/// # Safety
/// `block` is null, or a block of the system allocator.
#[inline]
unsafe fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= LARGE && !block.is_null() {
        // SAFETY: the block is from `malloc`, and the advice changes no byte. If it is refused,
        // the pages stay small. It covers whole pages, since a mapping in two parts cannot be moved.
        unsafe {
            let (page, usable) =
                (libc::sysconf(libc::_SC_PAGESIZE) as usize, libc::malloc_usable_size(block.cast()));
            debug_assert!(usable >= size);
            let before = block.addr() % page;
            libc::madvise(block.wrapping_sub(before).cast(), before + usable, libc::MADV_HUGEPAGE);
        }
    }
    block
}
