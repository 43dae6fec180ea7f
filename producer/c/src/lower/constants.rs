//! Tables that nothing writes. They become `@constant` blocks, which a device reads in place.

use crate::flow::Node;
use crate::types::Kind;
use pcc_ir::{Access, Op, Stmt};

/// Structs of up to this many bytes keep their stores, from which the optimizer learns the value of each member.
const SETTINGS_BYTES: usize = 128;
/// A table may take this many bytes, and this many times those that its initializer gives. An emptier one would
/// swell the bundle, which is worth it only to a source that asks for flash with `const`.
const SPARE_BYTES: usize = 4096;
const SPARE_BYTES_IF_CONST: usize = 16 << 20;
const SPARE_FACTOR: usize = 8;

/// The one statement that does what `allocation` and then `writes` do, if they only write literals into its block.
pub fn constant(allocation: &Stmt, writes: &[Node], element: Kind, is_const: bool) -> Option<Stmt> {
    let (Op::Alloc { to, layout }, [size]) = (allocation.op, &*allocation.operands) else { return None };
    let size = usize::try_from(size.as_int()?).ok()?;
    let statements = || writes.iter().map(|node| if let Node::Stmt(stmt) = node { Some(stmt) } else { None });
    let given: usize = statements().flatten().map(|stmt| stmt.data.len().max(8)).sum();
    let least = if element.is_scalar() { 1 } else { SETTINGS_BYTES + 1 };
    let spare = if is_const { SPARE_BYTES_IF_CONST } else { SPARE_BYTES };
    if !(least..=spare + SPARE_FACTOR * given).contains(&size) {
        return None;
    }
    let mut bytes = vec![0; size];
    for write in statements() {
        let write = write?;
        let (block, start) = write.operands.first()?.clone().split_offset();
        let rest = bytes.get_mut(usize::try_from(start).ok().filter(|_| block.as_var() == Some(to))?..)?;
        let literal = |index: usize| write.operands.get(index)?.as_int();
        match write.op {
            Op::Data { .. } => rest.get_mut(..write.data.len())?.copy_from_slice(&write.data),
            Op::Fill { volatile: false } => rest.get_mut(..usize::try_from(literal(2)?).ok()?)?.fill(literal(1)? as u8),
            Op::Store { offset, access, volatile: false } => {
                let (rest, width) = (rest.get_mut(usize::try_from(offset).ok()?..)?, access.width() as usize);
                rest.get_mut(..width)?.copy_from_slice(&literal(1)?.to_le_bytes()[..width]);
            }
            _ => return None,
        }
    }
    let element = if element.is_scalar() { element.access() } else { Access::U8 };
    Some(Stmt { data: bytes.into(), ..Stmt::new(Op::Constant { to, layout, start: 0, element }, [], allocation.span) })
}
