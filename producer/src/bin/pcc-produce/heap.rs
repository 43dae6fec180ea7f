//! An allocator for short runs. On a small C source, `malloc` and the first touch of each page take a quarter of the time.
//!
//! Small blocks come from one region of huge pages and are reused by size. Once it is used up, the system serves the rest.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::{Cell, UnsafeCell};
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const HUGE_PAGE: usize = 2 << 20;
const REGION_BYTES: usize = 3 * HUGE_PAGE;
/// Blocks are of this many bytes times a power of two, and aligned to it.
const SMALLEST: usize = 16;
const SIZES: usize = 15;

/// Holds the region, which starts at its first huge page.
struct Space(UnsafeCell<[u8; REGION_BYTES + HUGE_PAGE]>);

// SAFETY: `USED` gives each byte to one block, and a block has one owner at a time.
unsafe impl Sync for Space {}

static SPACE: Space = Space(UnsafeCell::new([0; _]));
static USED: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// For each size, the last block that this thread freed. It starts with the address of the one before.
    static FREED: [Cell<*mut u8>; SIZES] = const { [const { Cell::new(null_mut()) }; SIZES] };
}

fn region() -> *mut u8 {
    SPACE.0.get().cast::<u8>().map_addr(|address| address.next_multiple_of(HUGE_PAGE))
}

fn is_in_region(block: *mut u8) -> bool {
    block.addr().wrapping_sub(region().addr()) < REGION_BYTES
}

/// How often the smallest block must double to hold `bytes`.
fn doublings(bytes: usize) -> usize {
    bytes.div_ceil(SMALLEST).next_power_of_two().trailing_zeros() as usize
}

fn take(layout: Layout) -> Option<*mut u8> {
    let size = Some(doublings(layout.size())).filter(|&size| size < SIZES && layout.align() <= SMALLEST)?;
    let freed = FREED.with(|freed| freed[size].get());
    if !freed.is_null() {
        // SAFETY: `dealloc` wrote this link, and the block has had no owner since.
        FREED.with(|list| list[size].set(unsafe { freed.cast::<*mut u8>().read() }));
        return Some(freed);
    }
    let grown = |used| Some(used + (SMALLEST << size)).filter(|&used| used <= REGION_BYTES);
    let start = USED.try_update(Relaxed, Relaxed, grown).ok()?;
    if start == 0 {
        // SAFETY: the range is inside `SPACE`, and this advice changes no contents. Without it the pages are just small.
        unsafe { libc::madvise(region().cast(), REGION_BYTES, libc::MADV_HUGEPAGE) };
    }
    Some(region().wrapping_add(start))
}

pub struct Heap;

// SAFETY: a block in the region has `SMALLEST << doublings(size)` bytes of its own, and any other is the system's.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        take(layout).unwrap_or_else(|| unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let block = take(layout).inspect(|block| unsafe { block.write_bytes(0, layout.size()) });
        block.unwrap_or_else(|| unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if !is_in_region(block) {
            return unsafe { System.dealloc(block, layout) };
        }
        let before = FREED.with(|freed| freed[doublings(layout.size())].replace(block));
        unsafe { block.cast::<*mut u8>().write(before) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        if !is_in_region(block) {
            return unsafe { System.realloc(block, layout, bytes) };
        }
        if doublings(bytes) == doublings(layout.size()) {
            return block;
        }
        unsafe {
            let moved = self.alloc(Layout::from_size_align_unchecked(bytes, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(bytes));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

#[test]
fn blocks_keep_their_contents_across_threads_and_past_the_end_of_the_region() {
    let churn = |mut blocks: Vec<Vec<u8>>| {
        for step in 0..20_000 {
            let (index, bytes) = (step * 7 % blocks.len(), step * 7_919 % (1 << (step % 17)));
            assert!(blocks[index].iter().all(|&byte| byte == index as u8));
            if step % 3 == 0 {
                blocks[index] = vec![0; bytes];
                assert!(blocks[index].iter().all(|&byte| byte == 0));
                blocks[index].fill(index as u8);
            }
            blocks[index].resize(bytes, index as u8);
            blocks[index].shrink_to_fit();
        }
        blocks
    };
    let threads = [(); 4].map(|()| std::thread::spawn(move || churn(vec![Vec::new(); 1_000])));
    let mut blocks = threads.map(|thread| churn(thread.join().unwrap())).into_iter().flatten().collect::<Vec<_>>();
    let inside = blocks.iter_mut().map(|block| usize::from(is_in_region(block.as_mut_ptr()))).sum::<usize>();
    assert!(inside > 0 && blocks.iter().map(Vec::len).sum::<usize>() > REGION_BYTES);
}
