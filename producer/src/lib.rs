//! Removes dead code from whilep and C programs, and certifies the result.
