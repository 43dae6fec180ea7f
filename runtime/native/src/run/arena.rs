//! The bytes of the heap's blocks, in classes of sizes.

use super::layout::{HALF, MARGIN, SHADOW};
use crate::mapping::{self, Mapping};
use pcc_engine::Limit;
use std::ptr;

/// Classes are 16 bytes apart up to here, and four to a doubling beyond.
const SMALL: usize = 512;
/// From here on, an ended block's pages go back to the system.
const LARGE: usize = 1 << 22;
const CLASSES: usize = SMALL / 16 + 4 * 23;

pub struct Arena {
    stripes: Vec<Mapping>,
    /// What is unused of the latest stripe.
    next: usize,
    end: usize,
    /// For each class, the first free place or 0. A free place holds the next.
    free: [usize; CLASSES],
    /// The bytes that count against the limit on memory.
    held: u64,
    max_held: u64,
    pub peak: u64,
}

/// The class of a block, and the bytes that it gets.
#[inline]
fn class(length: u32) -> (usize, usize) {
    let last = length.max(1) as usize - 1;
    if last < SMALL {
        return (last / 16, last / 16 * 16 + 16);
    }
    let shift = last.ilog2() - 2;
    let quarters = last >> shift;
    (SMALL / 16 + 4 * (shift - 7) as usize + quarters - 4, ((quarters + 1) << shift).min(HALF - MARGIN))
}

pub fn shadow(address: usize) -> usize {
    address.wrapping_add_signed(SHADOW as isize)
}

impl Arena {
    pub fn new(max_held: u64) -> Self {
        Self { stripes: Vec::new(), next: 0, end: 0, free: [0; CLASSES], held: 0, max_held, peak: 0 }
    }

    #[inline]
    pub fn charge(&mut self, bytes: usize) -> Result<(), Limit> {
        if bytes as u64 > self.max_held - self.held {
            return Err(Limit::Memory);
        }
        self.held += bytes as u64;
        self.peak = self.peak.max(self.held);
        Ok(())
    }

    /// A place for `length` bytes, which like their shadows are 0.
    #[inline]
    pub fn take(&mut self, length: u32) -> Result<usize, Limit> {
        let (class, size) = class(length);
        let place = self.free[class];
        if place == 0 || size >= LARGE {
            return self.take_fresh(class, size);
        }
        // SAFETY: a free place has `size` bytes and their shadows, and no block uses them.
        unsafe {
            self.free[class] = *(place as *const usize);
            if size <= 64 {
                for at in (place..place + size).step_by(16) {
                    // Volatile, or this becomes a call of `memset`.
                    ptr::write_volatile(at as *mut u128, 0);
                    ptr::write_volatile(shadow(at) as *mut u128, 0);
                }
            } else {
                ptr::write_bytes(place as *mut u8, 0, size);
                ptr::write_bytes(shadow(place) as *mut u8, 0, size);
            }
        }
        Ok(place)
    }

    fn take_fresh(&mut self, class: usize, size: usize) -> Result<usize, Limit> {
        self.charge(size)?;
        if let place @ 1.. = self.free[class] {
            // SAFETY: a free place holds the next. The rest of a large one was zeroed when it was given back.
            self.free[class] = unsafe { ptr::replace(place as *mut usize, 0) };
            return Ok(place);
        }
        if size > self.end - self.next {
            let stripe = Mapping::new(2 * HALF).ok_or(Limit::Memory)?;
            (self.next, self.end) = (stripe.start() + HALF + MARGIN, stripe.start() + 2 * HALF);
            self.stripes.push(stripe);
        }
        self.next += size;
        Ok(self.next - size)
    }

    /// # Safety
    /// [`Self::take`] gave this place for this length, and nothing reaches it any more.
    #[inline]
    pub unsafe fn give_back(&mut self, place: usize, length: u32) {
        let (class, size) = class(length);
        // SAFETY: the place has `size` bytes and their shadows.
        unsafe {
            if size >= LARGE {
                self.held -= size as u64;
                mapping::discard(place, size);
                mapping::discard(shadow(place), size);
            }
            *(place as *mut usize) = self.free[class];
        }
        self.free[class] = place;
    }
}
