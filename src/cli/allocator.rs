//! The system's allocator, except that a small block grows by moving.
//!
//! glibc serves small blocks from a cache of the thread, but its `realloc` passes that cache by and locks the arena
//! that the block came from. With blocks that travel from the reader to the workers, all threads queue for one lock.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

/// The largest block in glibc's cache.
const SMALL: usize = 1024;

/// The global allocator of the binary.
#[derive(Debug)]
pub struct Allocator;

// SAFETY: every block comes from `System` and goes back to it with the layout that it was made with.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        unsafe { System.alloc_zeroed(layout) }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `block` is live with `layout`, and that `size` makes a valid layout with its
        // alignment. The copy fits both blocks, which are distinct, and on failure the old one is left alone.
        unsafe {
            if layout.size() > SMALL {
                return System.realloc(block, layout, size);
            }
            let moved = System.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                System.dealloc(block, layout);
            }
            moved
        }
    }
}
