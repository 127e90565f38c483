//! The command's allocator: glibc's for small blocks and a mapping for each large one, on huge pages.
//!
//! Many Linux systems give huge pages only on request. Without them a short search spends a fifth
//! of its time on page faults. The library leaves the choice of allocator to whoever embeds it.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const SMALLEST_PAGE: usize = 4 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// A block of this size is a mapping of its own, which grows without a copy and leaves no hole.
const MAPPED: usize = 1 << 20;
/// A heap grows in steps of this size, since a huge page can be asked for only once it is mapped,
/// and only before it is touched.
const STEP: libc::c_int = 64 << 20;
/// So many huge pages of a heap are asked for at a time.
const AHEAD: usize = 3;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;
/// The numbers of some huge pages of the heaps that have been asked for.
static ASKED: [AtomicUsize; 256] = [const { AtomicUsize::new(0) }; 256];

struct HugePages;

pub fn configure() {
    // SAFETY: these settings only change when memory is fetched, merged and returned.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, STEP);
        // Millions of small freed blocks would otherwise be merged in one step, which Ctrl-C has to wait for.
        libc::mallopt(libc::M_MXFAST, 0);
    }
}

// SAFETY: a block's layout tells where it came from, and it goes back there. The caller's promises are
// passed on to the system allocator. A mapping is private, zeroed, and aligned to a page.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout) {
            map(layout.size())
        } else {
            in_heap(unsafe { System.alloc(layout) }, layout.size())
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout) { map(layout.size()) } else { unsafe { System.alloc_zeroed(layout) } }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_mapped(layout) {
            debug_assert!(block.addr().is_multiple_of(SMALLEST_PAGE));
            unsafe { libc::munmap(block.cast(), layout.size()) };
        } else {
            unsafe { System.dealloc(block, layout) }
        }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        let Ok(new) = Layout::from_size_align(size, old.align()) else { return ptr::null_mut() };
        match (is_mapped(old), is_mapped(new)) {
            (false, false) => in_heap(unsafe { System.realloc(block, old, size) }, size),
            (true, true) => {
                mapped(unsafe { libc::mremap(block.cast(), old.size(), size, libc::MREMAP_MAYMOVE) }, size)
            }
            _ => unsafe {
                let moved = self.alloc(new);
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, size.min(old.size()));
                    self.dealloc(block, old);
                }
                moved
            },
        }
    }
}

#[inline]
fn is_mapped(layout: Layout) -> bool {
    layout.size() >= MAPPED && layout.align() <= SMALLEST_PAGE
}

fn map(size: usize) -> *mut u8 {
    let (access, kind) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
    // SAFETY: a new mapping overlaps nothing.
    mapped(unsafe { libc::mmap(ptr::null_mut(), size, access, kind, -1, 0) }, size)
}

fn mapped(mapping: *mut libc::c_void, size: usize) -> *mut u8 {
    if mapping == libc::MAP_FAILED {
        return ptr::null_mut();
    }
    // The whole of every mapping: one whose parts were advised differently could not be moved.
    ask_for_huge_pages(mapping.addr(), size);
    mapping.cast()
}

/// The many blocks of under a page are not worth a look.
#[inline]
fn in_heap(block: *mut u8, size: usize) -> *mut u8 {
    let number = block.addr() / HUGE_PAGE;
    if size >= SMALLEST_PAGE && ASKED[number % ASKED.len()].swap(number, Relaxed) != number {
        ask_for_huge_pages(number * HUGE_PAGE, AHEAD * HUGE_PAGE);
    }
    block
}

fn ask_for_huge_pages(start: usize, length: usize) {
    // SAFETY: this advice changes no byte at any address. Where it is refused the pages stay small.
    unsafe { libc::madvise(ptr::without_provenance_mut(start), length, libc::MADV_HUGEPAGE) };
}
