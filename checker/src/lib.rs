//! Verifies in one pass that an optimized program means the same as its pinned source.
