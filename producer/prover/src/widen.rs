//! Guesses how far a range that keeps growing will go.

use pcc_checker::ranges::interval::Interval;
use pcc_checker::ranges::range::{Range, WINDOWED};
use pcc_format::limits::{BLOCK_UNITS, WINDOW_BYTES};

/// The first leaves room to add to a counter without wrapping, so that narrowing can find its true bound.
const LADDER: [i64; 5] = [BLOCK_UNITS as i64, i32::MAX as i64, u32::MAX as i64, 1 << 62, i64::MAX];

/// After this many tries, only the ladder is left.
pub const GUESSES: u32 = 5;

/// Whether a narrowing or a mask is likely to have made this bound.
fn is_limit_of_a_type(bound: i64) -> bool {
    bound >= 127 && (bound.cast_unsigned() + 1).is_power_of_two()
}

/// An upper bound of at least `needed`. Odd tries take `needed` itself, as a step may overshoot the bound of a guard.
fn raised(needed: i64, tries: u32, stops: impl Iterator<Item = i64>) -> i64 {
    if tries < 2 * GUESSES && is_limit_of_a_type(needed) {
        return needed;
    }
    let stop = stops.filter(|&stop| stop >= needed).min().filter(|_| tries < GUESSES);
    let is_overshoot = tries == 2 && needed < LADDER[0];
    stop.or(is_overshoot.then_some(needed)).or(LADDER.into_iter().find(|&rung| rung >= needed)).unwrap_or(i64::MAX)
}

/// A range above `old` and `value`. `stops` are the bounds that guards suggest, and `tries` counts earlier calls.
pub fn widen(old: Range, value: Range, tries: u32, stops: &[i64]) -> Range {
    let mut new = old.join(value);
    if old == Range::NOTHING || !(new.is_integer() || new.is_address()) || new.is_address() != old.is_address() {
        return new;
    }
    let (mut lo, mut hi) = (new.at.lo, new.at.hi);
    if hi > old.at.hi {
        let ends = [new.length.1.into(), if new.has(WINDOWED) { i64::from(WINDOW_BYTES) - 256 } else { 0 }];
        hi = raised(hi, tries, stops.iter().copied().chain(ends.into_iter().filter(|_| new.is_address())));
    }
    if lo < old.at.lo {
        // Complements mirror the limits of signed types exactly.
        lo = !raised(!lo, tries, stops.iter().chain(&[0, -1]).map(|stop| !stop));
    }
    new.at = Interval { stride: new.at.stride, ..Interval::FULL }.meet(lo, hi).unwrap_or(new.at);
    if new.is_integer() {
        return Range::integer(new.at);
    }
    if new.room < old.room {
        new.room = if new.room >= 0 && tries < GUESSES { new.room.min(1) } else { i32::MIN };
    }
    if tries >= GUESSES && new.length != old.length {
        new.length = (0, BLOCK_UNITS);
    }
    new
}
