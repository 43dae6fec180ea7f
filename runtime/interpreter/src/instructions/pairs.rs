//! The pairs of instructions that run as one handler: those that follow each other most often in compiled C.

use super::compute::Compute;
use super::control::Branch;
use super::*;
use crate::dispatch::paired;
use crate::operator::*;
use core::ptr::fn_addr_eq;

/// An operator on integers.
type Int<const OPERATOR: u8, const MODES: u8, const NARROWING: u8 = SAME> = Compute<OPERATOR, NARROWING, MODES, NO>;

/// Returns the handler of the pair if `$first` is that of one of the firsts, and `$second` that of one of the seconds.
/// One handler may have two addresses, which would only lose a pair.
macro_rules! pairs {
    ($first:ident in [$($one:ty),+ $(,)?], $second:ident in $seconds:tt) => {
        $(if fn_addr_eq($first, handler::<$one> as Handler) {
            pairs!($one, $second in $seconds);
        })+
    };
    ($one:ty, $second:ident in [$($other:ty),+ $(,)?]) => {
        $(if fn_addr_eq($second, handler::<$other> as Handler) {
            return Some(paired::<$one, $other>);
        })+
    };
}

#[rustfmt::skip]
pub fn pair_of(first: Handler, second: Handler) -> Option<Handler> {
    // The ends of counted loops.
    pairs!(first in [Int<ADD, INT_LONG>, Int<ADD, INT_LONG, I32>, Int<ADD, INT_LONG, U32>], second in [
        Branch<LT, LAST_SHORT, YES>, Branch<LT, LAST_INT, YES>, Branch<LE, LAST_SHORT, YES>, Branch<LE, LAST_INT, YES>,
        Branch<LT, LAST_SHORT, NO>, Branch<LE, LAST_SHORT, NO>, Branch<EQ, LAST_SHORT, NO>, Branch<SAME, LAST_NONE, YES>,
        Branch<ULT, LAST_SHORT, YES>, Branch<ULT, LAST_INT, YES>, control::Jump,
    ]);
    pairs!(first in [control::Nest, access::Load<{ Access::I32 as u8 }, WIDE_NONE, NO>], second in [
        Int<SAME, INT_NONE>, access::Load<{ Access::I32 as u8 }, WIDE_NONE, NO>,
    ]);
    #[cfg(many_pairs)]
    {
        use super::compute::{Get, Set};
        macro_rules! among {
            ($all:tt) => { pairs!(first in $all, second in $all) };
        }
        among!([
            Int<SAME, INT_NONE>, Int<SAME, LONG_NONE>, Get<YES, NO>, Set<YES, LAST_NONE, NO>, control::Nest,
            Int<ADD, INT_LONG>, Int<ADD, INT_LONG, I32>, Int<ADD, INT_INT>, Int<ADD, LAST_INT>, Int<ADD, LAST_LONG>,
            Int<ADD, LAST_INT, I32>, Int<ADD, LAST_INT, U32>, Int<SUB, INT_INT>, Int<SUB, INT_LAST>,
            Int<MUL, INT_INT>, Int<MUL, LAST_INT>, Int<MUL, LAST_LONG>,
            Int<SHL, INT_LONG>, Int<SHR, INT_LONG>, Int<USHR, INT_LONG>, Int<SHR, LAST_LONG>,
            Int<BIT_AND, INT_LONG>, Int<BIT_AND, LAST_LONG>, Int<BIT_OR, LAST_INT>, Int<XOR, LAST_INT>,
        ]);
    }
    None
}
