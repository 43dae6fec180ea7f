//! Initializers. Each is by now a list of values with offsets; what none covers is zero.

use super::address::Address;
use super::place::{BitField, Place};
use super::{Lowering, Result};
use crate::flow::Node;
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::{Expr, Op, Stmt, Var};
use rucc_sema::{Decl, ExprId, ExprKind, InitEntry, StorageDuration};
use rucc_types::TypeId;

/// An object with more entries than this is a table: its constants go in bulk even outside arrays of scalars.
const SEPARATE_ENTRIES: usize = 32;
/// The most zero bytes that a `@data` spans; more cost more than a new statement.
const GAP_BYTES: u64 = 8;

/// An object in memory while it is being initialized.
struct Image {
    address: Address,
    ty: TypeId,
    is_table: bool,
    /// All bits from here on are still zero.
    clean_from: u64,
    /// The constants that have not been emitted yet. They end where the clean bytes begin.
    run: Option<Run>,
}

struct Run {
    start: u64,
    bytes: Vec<u8>,
    element: Kind,
    /// The start of the array that it may grow in.
    array: Option<u64>,
}

impl Lowering<'_> {
    pub fn initialize(&mut self, place: Place, decl: &Decl, entries: &[InitEntry]) -> Result<()> {
        let (unit, ty, is_static) = (self.unit, decl.ty, decl.duration != StorageDuration::Automatic);
        let mut flattened = Vec::with_capacity(entries.len());
        self.flatten(entries, 0, is_static, &mut flattened);
        let entries = flattened;
        if entries.iter().any(|entry| entry.reverse) {
            return Err(self.error("`scalar_storage_order` is not supported"));
        }
        if !is_static {
            self.evaluate_shared(&entries)?;
        }
        match place {
            Place::Memory(address) if is_static || !unit.kind(ty).is_scalar() => {
                if !is_static && self.frame.may_repeat {
                    self.clear_uncovered(Place::Memory(address.clone()), ty, &entries)?;
                }
                let is_table = entries.len() > SEPARATE_ENTRIES;
                let mut image = Image { address, ty, is_table, clean_from: 0, run: None };
                entries.iter().try_for_each(|entry| self.add_to_image(&mut image, entry, is_static))?;
                self.flush(&mut image);
                Ok(())
            }
            place => {
                if !is_static {
                    self.clear_uncovered(place.clone(), ty, &entries)?;
                }
                let volatile = unit.is_volatile(ty);
                entries.iter().try_for_each(|entry| {
                    self.write_entry(place.clone().part(unit, ty, entry.offset), entry.value, is_static, volatile)
                })
            }
        }
    }

    /// A static's initializer cannot read memory, so its compound literals give their own entries.
    fn flatten(&self, entries: &[InitEntry], base: u64, is_static: bool, flattened: &mut Vec<InitEntry>) {
        let unit = self.unit;
        for &entry in entries {
            let offset = base + entry.offset;
            match unit.tast[unit.without_conversions(entry.value)].kind {
                ExprKind::CompoundLiteral(decl)
                    if is_static
                        && matches!(unit.kind_of(entry.value), Kind::Record | Kind::Array)
                        && let Some(inner) = unit.tast[decl].init =>
                {
                    self.flatten(&unit.tast[inner], offset, is_static, flattened);
                }
                _ => flattened.push(InitEntry { offset, ..entry }),
            }
        }
    }

    /// `[0 ... 9] = f()` names one expression ten times, and calls `f` once.
    fn evaluate_shared(&mut self, entries: &[InitEntry]) -> Result<()> {
        if entries.is_sorted_by(|a, b| a.value.index() < b.value.index()) {
            return Ok(());
        }
        let mut seen = rucc_base::hash::Set::default();
        for value in entries.iter().map(|entry| entry.value).filter(|&value| !seen.insert(value)) {
            if self.unit.kind_of(value).is_scalar() && self.unit.constant(value).is_none() {
                self.evaluate_once(value)?;
            }
        }
        Ok(())
    }

    /// Zeroes at least what the entries will not write. In memory a zero entry is skipped, so it covers nothing.
    fn clear_uncovered(&mut self, place: Place, ty: TypeId, entries: &[InitEntry]) -> Result<()> {
        let unit = self.unit;
        let size = |entry: &InitEntry| unit.size(unit.tast[entry.value].ty).unwrap_or(0);
        let is_aggregate = !unit.kind(ty).is_scalar();
        let skips_zeros = is_aggregate && matches!(place, Place::Memory(_));
        let writes = |entry: &InitEntry| {
            !skips_zeros || !unit.kind_of(entry.value).is_scalar() || self.entry_constant(entry.value, false) != Some(0)
        };
        let covers = |offset| {
            entries.iter().any(|entry| (entry.offset..entry.offset + size(entry)).contains(&offset) && writes(entry))
        };
        let uncovered: Vec<_> = match (unit.leaves(ty), &place) {
            _ if !is_aggregate => Vec::from_iter(entries.is_empty().then(|| (0, unit.kind(ty)))),
            (Some(leaves), _) => {
                leaves.iter().filter(|leaf| !covers(leaf.offset)).map(|leaf| (leaf.offset, leaf.kind)).collect()
            }
            (None, Place::Memory(address)) => {
                let bytes = self.object_size(unit, ty, self.frame.span)?;
                let is_copy = |entry: &InitEntry| unit.kind_of(entry.value) == Kind::Record && size(entry) == bytes;
                if !entries.iter().any(is_copy) {
                    let operands = [address.clone().value().expr, Expr::int(0), Expr::int(bytes as i64)];
                    self.frame.emit(Op::Fill { volatile: false }, operands);
                }
                return Ok(());
            }
            (None, _) => Vec::new(),
        };
        for (offset, kind) in uncovered {
            self.write(place.clone().part(unit, ty, offset), Scalar::int(0), kind, false);
        }
        Ok(())
    }

    /// The bits that memory holds for a scalar entry, if they are known now.
    fn entry_constant(&self, value: ExprId, is_static: bool) -> Option<i64> {
        let is_foldable = is_static || self.unit.is_made_of_literals(value);
        is_foldable.then(|| self.unit.constant(value)).flatten()?.as_int()
    }

    fn write_entry(&mut self, place: Place, value: ExprId, is_static: bool, volatile: bool) -> Result<()> {
        let (unit, kind, in_use) = (self.unit, self.unit.kind_of(value), self.frame.temporaries.in_use);
        match place {
            _ if is_static => {
                let scalar = self.static_value(value)?;
                self.write(place, scalar, kind, false);
            }
            _ if !kind.is_scalar() => {
                let from = self.place(value)?;
                self.copy(place, from, unit.tast[value].ty, volatile)?;
            }
            Place::Variables(var) => self.value_into(var, value)?,
            _ => {
                let scalar = self.value(value)?;
                self.write(place, scalar, kind, volatile);
            }
        }
        self.frame.temporaries.in_use = in_use;
        Ok(())
    }

    /// Statics are initialized in any order, so a value may hold others' addresses but not their contents.
    fn static_value(&mut self, value: ExprId) -> Result<Scalar> {
        let unit = self.unit;
        if let Some(constant) = unit.constant(value).filter(|_| unit.kind_of(value).is_arithmetic()) {
            return Ok(constant);
        }
        let (nodes, scalar) = self.nested(|lowering| lowering.value(value))?;
        let is_fixed = |expr: &Expr| expr.vars().all(|var| matches!(var, Var::Local(_)) || self.statics.is_block(var));
        let is_cast = |node: &Node| {
            matches!(node, Node::Stmt(stmt)
                if !matches!(stmt.op, Op::Load { .. } | Op::Call { .. }) && stmt.operands.iter().all(is_fixed))
        };
        if !nodes.iter().all(is_cast) || !is_fixed(&scalar.expr) {
            return Err(self.error_at(value, "the initializer of a static object must be a constant"));
        }
        self.frame.nodes.extend(nodes);
        Ok(scalar)
    }

    fn add_to_image(&mut self, image: &mut Image, entry: &InitEntry, is_static: bool) -> Result<()> {
        let (unit, kind) = (self.unit, self.unit.kind_of(entry.value));
        let size = self.object_size(unit, unit.tast[entry.value].ty, self.span_of(entry.value))?;
        let std::ops::Range { start: first, end } = unit.bits_written(entry);
        // Bytes that another write has a share in can only be added to a run that holds that write.
        let is_clean = first >= image.clean_from && (image.run.is_some() || first / 8 * 8 >= image.clean_from);
        if let ExprKind::Str(string) = unit.tast[entry.value].kind {
            let mut bytes = unit.tast[string].bytes(unit.target);
            bytes.resize(size as usize, 0);
            let width = unit.kind(unit.element(unit.tast[entry.value].ty)).bytes() as usize;
            if is_clean {
                bytes.truncate(
                    bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| (last + 1).next_multiple_of(width)),
                );
            }
            let element =
                if width == 1 { Kind::unsigned(1) } else { unit.kind(unit.element(unit.tast[entry.value].ty)) };
            self.add_bytes(image, entry.offset, &bytes, element, is_clean);
        } else if is_clean && let Some(bits) = self.entry_constant(entry.value, is_static) {
            let bits = u128::from(bits as u64 & u64::MAX >> (64 - (end - first))) << (first % 8);
            if bits == 0 {
                return Ok(());
            }
            let bytes = &bits.to_le_bytes()[..(end.div_ceil(8) - first / 8) as usize];
            self.add_bytes(image, first / 8, bytes, if entry.is_bit_field() { Kind::unsigned(1) } else { kind }, true);
        } else {
            self.flush(image);
            let address = image.address.clone().plus(entry.offset);
            let place = match entry.bit_width {
                0 => Place::Memory(address),
                width => Place::Bits(BitField::new(address, entry.bit_offset, width)),
            };
            self.write_entry(place, entry.value, is_static, false)?;
        }
        image.clean_from = image.clean_from.max(end);
        Ok(())
    }

    fn add_bytes(&mut self, image: &mut Image, start: u64, bytes: &[u8], element: Kind, is_clean: bool) {
        let array = if image.is_table { Some(0) } else { self.unit.scalar_array_at(image.ty, start) };
        let extends = |run: &Run| {
            let end = run.start + run.bytes.len() as u64;
            is_clean && (start < end || (array.is_some() && run.array == array && start - end <= GAP_BYTES))
        };
        if !image.run.as_ref().is_some_and(extends) {
            self.flush(image);
        }
        let run = image.run.get_or_insert(Run { start, bytes: Vec::new(), element, array });
        let at = (start - run.start) as usize;
        run.bytes.resize(run.bytes.len().max(at + bytes.len()), 0);
        run.bytes[at..].iter_mut().zip(bytes).for_each(|(old, new)| *old |= new);
        if run.element != element || !at.is_multiple_of(element.bytes() as usize) {
            run.element = Kind::unsigned(1);
        }
        if !is_clean {
            self.flush(image);
        }
    }

    fn flush(&mut self, image: &mut Image) {
        let Some(Run { start, bytes, element, .. }) = image.run.take().filter(|run| !run.bytes.is_empty()) else {
            return;
        };
        let (address, element) = (image.address.clone().plus(start), element.as_integer());
        if bytes.len() == element.bytes() as usize {
            let value = bytes.iter().rfold(0, |value, &byte| value << 8 | i64::from(byte));
            return self.store(address, Scalar::int(value).exact(element), element, false);
        }
        let write = Stmt::new(Op::Data { element: element.access() }, [address.value().expr], self.frame.span);
        self.frame.nodes.push(Node::Stmt(Stmt { data: bytes.into(), ..write }));
    }
}
