//! Bit-fields. An access touches only the bytes that the field has bits in, since those beside them may be an
//! address's or lie outside the block.

use super::Lowering;
use super::address::Address;
use super::place::BitField;
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::Binary::{BitAnd, BitOr, Shl, UShr};

/// Bytes that one load or store moves.
struct Piece {
    address: Address,
    kind: Kind,
    /// The bits of it that are the field's.
    mask: i64,
    /// Where its lowest bit lies, counted from the field's lowest.
    position: i64,
}

fn low_bits(count: u32) -> i64 {
    u64::MAX.checked_shr(64 - count).unwrap_or(0) as i64
}

fn shifted_left(value: Scalar, by: i64) -> Scalar {
    if by >= 0 { value.with(Shl, by) } else { value.with(UShr, -by) }
}

impl Lowering<'_> {
    fn pieces(&mut self, BitField { mut address, first, width }: BitField) -> Vec<Piece> {
        address.base = self.frame.hold(address.base);
        let (mut pieces, mut start, end) = (Vec::new(), 0, first + width);
        while start < end {
            let bits = 8 << (end - start).div_ceil(8).ilog2();
            pieces.push(Piece {
                address: address.clone().plus((start / 8).into()),
                kind: Kind::unsigned((bits / 8) as u8),
                mask: low_bits(bits.min(end - start)) & !low_bits(first.saturating_sub(start)),
                position: i64::from(start) - i64::from(first),
            });
            start += bits;
        }
        pieces
    }

    pub fn read_bits(&mut self, field: BitField, kind: Kind) -> Scalar {
        let width = field.width;
        let parts: Vec<_> = (self.pieces(field).into_iter())
            .map(|piece| shifted_left(self.load(piece.address, piece.kind), piece.position))
            .collect();
        parts.into_iter().reduce(|low, high| low.op(BitOr, &high)).unwrap_or(Scalar::int(0)).truncated(width, kind)
    }

    pub fn write_bits(&mut self, field: BitField, value: Scalar, volatile: bool) {
        let pieces = self.pieces(field);
        let value = if pieces.len() > 1 { self.frame.hold(value) } else { value };
        for Piece { address, kind, mask, position } in pieces {
            let (mut bits, others) = (shifted_left(value.clone(), -position), low_bits(8 * kind.bytes()) & !mask);
            if others != 0 {
                bits = self.load(address.clone(), kind).with(BitAnd, others).op(BitOr, &bits.with(BitAnd, mask));
            }
            self.store(address, bits, kind, volatile);
        }
    }
}
