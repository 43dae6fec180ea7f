//! Takes back the descriptors of ended blocks and of windows once no value has their tags.
//!
//! The shadows say exactly which tags are in memory. Frames and globals are searched for anything that looks like one.

use super::arena::shadow;
use super::heap::{Heap, PRESENT, REACHED};
use super::layout::{self, Descriptor};
use std::ops::Range;

/// The fewest descriptors that are given out between two collections.
pub const LEAST_GROWTH: u32 = 1024;
/// One more is given out for each so many bytes searched, which bounds the search for each block or window made.
const BYTES_FOR_A_DESCRIPTOR: usize = 128;

impl Heap {
    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.free_tags.is_empty() && self.next_index >= self.collect_at
    }

    /// # Safety
    /// `roots` are readable, aligned to 8, and hold every tag that is in use outside the blocks with descriptors.
    pub unsafe fn collect(&mut self, roots: &[Range<usize>]) {
        let end = layout::tag(self.next_index.min(layout::TAGS - 1));
        let mut searched = 0;
        for range in roots {
            searched += range.len();
            for at in range.clone().step_by(8) {
                // SAFETY: the caller's promise. A frame's bytes may be anything, so they are read as the machine does.
                let word = unsafe { std::ptr::read_volatile(at as *const u64) };
                for guess in [word as u32, word.wrapping_sub(self.context as u64) as u32] {
                    if guess % 64 == 8 && (layout::NIL_TAG..=end).contains(&guess) {
                        self.reach(guess);
                    }
                }
            }
        }
        for tag in (1..self.next_index).map(layout::tag) {
            let Descriptor { start, extent, flags, read_only, .. } = *self.descriptor(tag);
            if flags & PRESENT != 0 && read_only == 0 {
                searched += extent as usize;
                for group in 0..extent as usize / 8 {
                    // SAFETY: the bytes of a block that has not ended have shadows.
                    if let stored @ 1.. = unsafe { *(shadow(start as usize) as *const u64).add(group) } {
                        self.reach(stored as u32);
                    }
                }
            }
            self.descriptor_mut(tag).next = 0;
        }
        for block in self.numbers.recently_ended.clone() {
            self.reach(block);
        }
        self.sweep();
        let kept = self.next_index - self.free_tags.len() as u32;
        let growth = (kept as usize + searched / BYTES_FOR_A_DESCRIPTOR).max(LEAST_GROWTH as usize);
        self.collect_at = (kept as usize + growth).min(u32::MAX as usize) as u32;
    }

    fn reach(&mut self, tag: u32) {
        self.descriptor_mut(tag).flags |= REACHED;
        self.descriptor_mut(self.descriptor(tag).block).flags |= REACHED;
    }

    /// Goes downwards, so that tags are given out upwards.
    fn sweep(&mut self) {
        self.free_tags.clear();
        for tag in (self.first_index..self.next_index).rev().map(layout::tag) {
            let descriptor = self.descriptor_mut(tag);
            if descriptor.flags & (PRESENT | REACHED) == 0 {
                (descriptor.block, descriptor.window_length) = (0, 0);
                self.free_tags.push(tag);
                continue;
            }
            descriptor.flags &= !REACHED;
            if descriptor.window_length > 0 {
                let block = descriptor.block;
                self.descriptor_mut(tag).next = std::mem::replace(&mut self.descriptor_mut(block).next, tag);
            }
        }
    }
}
