//! The system's allocator, behind a few spare small blocks for each thread.
//!
//! A small claim makes some hundred small allocations, and they would be a fifth of its time. Also, glibc's `realloc`
//! locks the arena that a block came from, and with blocks that travel from the reader to the workers, all threads would
//! queue for one lock. So a small block grows by moving.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

/// The size of a small block is rounded up to a multiple of this, which is also its alignment.
const GRAIN: usize = 16;
const CLASSES: usize = 64;

/// Of each class. So a thread keeps about 1 MiB at most, which is lost when it ends.
const MOST_SPARE: usize = 32;

/// A list of free blocks. The first word of each points to the next.
struct Spare {
    first: Cell<*mut u8>,
    count: Cell<usize>,
}

thread_local! {
    static SPARE: [Spare; CLASSES] =
        const { [const { Spare { first: Cell::new(ptr::null_mut()), count: Cell::new(0) } }; CLASSES] };
}

/// None if the block is not small.
#[inline]
fn class(layout: Layout) -> Option<usize> {
    let class = layout.size().wrapping_sub(1) / GRAIN;
    // Elsewhere, the storage of a thread may itself come from this allocator.
    (cfg!(all(target_os = "linux", target_env = "gnu")) && class < CLASSES && layout.align() <= GRAIN).then_some(class)
}

#[inline]
fn layout_of(class: usize) -> Layout {
    Layout::from_size_align((class + 1) * GRAIN, GRAIN).expect("it is small")
}

/// The global allocator of the binary.
#[derive(Debug)]
pub struct Allocator;

// SAFETY: every block comes from `System` and goes back to it with one layout: that of its class, or else its own. A
// spare block is in the list of one thread, has room for a pointer, and has no other user.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs, and the first block is a spare one.
        unsafe {
            let Some(class) = class(layout) else { return System.alloc(layout) };
            SPARE.with(|spare| {
                let (Spare { first, count }, block) = (&spare[class], spare[class].first.get());
                if block.is_null() {
                    return System.alloc(layout_of(class));
                }
                first.set(block.cast::<*mut u8>().read());
                count.set(count.get() - 1);
                block
            })
        }
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`, which gives a block of at least this size.
        unsafe {
            if class(layout).is_none() {
                return System.alloc_zeroed(layout);
            }
            let block = self.alloc(layout);
            if !block.is_null() {
                block.write_bytes(0, layout.size());
            }
            block
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller gives up the block, and `layout` tells the class that it was made for.
        unsafe {
            let Some(class) = class(layout) else { return System.dealloc(block, layout) };
            SPARE.with(|spare| {
                let Spare { first, count } = &spare[class];
                if count.get() == MOST_SPARE {
                    return System.dealloc(block, layout_of(class));
                }
                block.cast::<*mut u8>().write(first.replace(block));
                count.set(count.get() + 1);
            });
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that `block` is live with `layout`, and that `size` makes a valid layout with its
        // alignment. The copy fits both blocks, which are distinct, and on failure the old one is left alone.
        unsafe {
            let wanted = Layout::from_size_align_unchecked(size, layout.align());
            match (class(layout), class(wanted)) {
                (None, None) => System.realloc(block, layout, size),
                (old, new) if old == new => block,
                _ => {
                    let moved = self.alloc(wanted);
                    if !moved.is_null() {
                        ptr::copy_nonoverlapping(block, moved, layout.size().min(size));
                        self.dealloc(block, layout);
                    }
                    moved
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn live_blocks_keep_their_bytes_and_their_alignment() {
        let (mut rng, mut live) = (fastrand::Rng::with_seed(1), Vec::<(*mut u8, Layout, u8)>::new());
        for round in 0..20_000 {
            let size = 1 + rng.usize(..[40, 2 * GRAIN * CLASSES][round % 2]);
            // SAFETY: each block is used within its size, and given back once with its layout.
            unsafe {
                let holds =
                    |block, size, byte| std::slice::from_raw_parts::<u8>(block, size).iter().all(|&b| b == byte);
                let (block, layout) = if live.is_empty() || rng.usize(..10) < [7, 2][round / 2000 % 2] {
                    let layout = Layout::from_size_align(size, 1 << rng.u32(..7)).unwrap();
                    let block = Allocator.alloc_zeroed(layout);
                    assert!(holds(block, size, 0));
                    (block, layout)
                } else {
                    let (block, layout, byte) = live.swap_remove(rng.usize(..live.len()));
                    assert!(holds(block, layout.size(), byte));
                    if rng.bool() {
                        Allocator.dealloc(block, layout);
                        continue;
                    }
                    let block = Allocator.realloc(block, layout, size);
                    assert!(holds(block, size.min(layout.size()), byte));
                    (block, Layout::from_size_align(size, layout.align()).unwrap())
                };
                assert_eq!(block.addr() % layout.align(), 0);
                block.write_bytes(round as u8, size);
                live.push((block, layout, round as u8));
            }
        }
    }
}
