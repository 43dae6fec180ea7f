//! The heaps.

mod block;
mod bytes;
mod cells;
mod numbers;
mod table;

pub use block::{Block, GROUP};
pub use bytes::{ByteHeap, Span, Use};
pub use cells::CellHeap;
pub use numbers::FIRST_BASE;
pub use table::FIRST_IDENTITY;
