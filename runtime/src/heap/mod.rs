//! The heaps.

mod bytes;
mod cells;
mod table;

pub use bytes::ByteHeap;
pub use cells::CellHeap;
