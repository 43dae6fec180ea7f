//! C's types, reduced to what the lowering tells apart.

use crate::front::Unit;
use pcc_ir::Access;
use rucc_base::hash::Map;
use rucc_sema::ExprId;
use rucc_types::{ArrayLen, FloatKind, FunctionType, Qualifiers, RecordId, RecordInfo, RecordKind, TypeId, TypeKind};
use std::cell::RefCell;
use std::rc::Rc;

/// The most scalars of a struct that is handled one by one.
const FLAT_SCALARS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Void,
    Bool,
    Int { bytes: u8, signed: bool },
    Single,
    Double,
    Pointer,
    Record,
    Array,
    Function,
    Unsupported,
}

impl Kind {
    pub const INT: Self = Self::Int { bytes: 4, signed: true };
    pub const LONG: Self = Self::Int { bytes: 8, signed: true };
    pub const SIZE: Self = Self::unsigned(8);

    pub const fn unsigned(bytes: u8) -> Self {
        Self::Int { bytes, signed: false }
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Self::Bool | Self::Int { .. })
    }

    pub fn is_floating(self) -> bool {
        matches!(self, Self::Single | Self::Double)
    }

    pub fn is_arithmetic(self) -> bool {
        self.is_integer() || self.is_floating()
    }

    pub fn is_scalar(self) -> bool {
        self.is_arithmetic() || self == Self::Pointer
    }

    pub fn is_signed(self) -> bool {
        matches!(self, Self::Int { signed: true, .. })
    }

    /// One kind for all those that are passed alike.
    pub fn class(self) -> Self {
        match self {
            Self::Bool | Self::Int { .. } => Self::LONG,
            Self::Single => Self::Double,
            other => other,
        }
    }

    /// The integer kind with the same bytes in memory.
    pub fn as_integer(self) -> Self {
        if self.is_integer() { self } else { Self::unsigned(self.bytes() as u8) }
    }

    /// How a scalar of this kind is loaded and stored.
    pub fn access(self) -> Access {
        match self {
            Self::Int { bytes: 1, signed: true } => Access::I8,
            Self::Int { bytes: 2, signed: true } => Access::I16,
            Self::Int { bytes: 4, signed: true } => Access::I32,
            Self::Int { bytes: 1, .. } | Self::Bool => Access::U8,
            Self::Int { bytes: 2, .. } => Access::U16,
            Self::Int { bytes: 4, .. } | Self::Single => Access::U32,
            Self::Pointer => Access::Pointer,
            _ => Access::I64,
        }
    }

    /// The bit that holds the sign of a floating value of this kind.
    pub fn sign_bit(self) -> i64 {
        1 << (8 * self.bytes() - 1)
    }

    /// The size of a scalar of this kind.
    pub fn bytes(self) -> u32 {
        self.access().width()
    }
}

/// One scalar of a flat struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Leaf {
    pub offset: u64,
    pub kind: Kind,
}

/// What [`Unit::leaves`] has answered.
pub type FlatRecords = RefCell<Map<RecordId, Option<Rc<[Leaf]>>>>;

impl Unit<'_> {
    /// `ty` without typedefs. One thread runs, so `_Atomic` changes nothing.
    pub fn bare(&self, ty: TypeId) -> TypeKind {
        match self.types.kind(self.types.canonical(ty)) {
            TypeKind::Atomic(inner) => self.bare(inner),
            kind => kind,
        }
    }

    pub fn kind(&self, ty: TypeId) -> Kind {
        match self.bare(ty) {
            TypeKind::Void => Kind::Void,
            TypeKind::Bool => Kind::Bool,
            TypeKind::Int(int) => match rucc_types::int_width(int, self.target) {
                bits @ ..=64 => Kind::Int { bytes: bits as u8 / 8, signed: int.is_signed(self.target.char_is_signed) },
                _ => Kind::Unsupported,
            },
            TypeKind::Enum(id) => self.types.enum_info(id).underlying.map_or(Kind::INT, |ty| self.kind(ty)),
            TypeKind::Float(FloatKind::Float | FloatKind::Float32) => Kind::Single,
            TypeKind::Float(FloatKind::Double | FloatKind::LongDouble | FloatKind::Float64 | FloatKind::Float32x) => {
                Kind::Double
            }
            TypeKind::BitInt { signed, width: 33..=64 } => Kind::Int { bytes: 8, signed },
            TypeKind::Pointer(_) => Kind::Pointer,
            TypeKind::Record(id) => {
                let record = self.types.record_info(id);
                if record.reverse || record.variable.is_some() { Kind::Unsupported } else { Kind::Record }
            }
            TypeKind::Array { .. } => Kind::Array,
            TypeKind::Function(_) => Kind::Function,
            _ => Kind::Unsupported,
        }
    }

    pub fn kind_of(&self, expr: ExprId) -> Kind {
        self.kind(self.tast[expr].ty)
    }

    /// The bits of the type that a bit-field wider than `int` computes in.
    pub fn odd_width(&self, ty: TypeId) -> Option<u32> {
        if let TypeKind::BitInt { width, .. } = self.bare(ty) { Some(width) } else { None }
    }

    /// The size of `ty`, if it is a constant.
    pub fn size(&self, ty: TypeId) -> Option<u64> {
        rucc_types::layout(&self.types, ty, self.target).ok().map(|layout| layout.size)
    }

    pub fn pointee(&self, ty: TypeId) -> Option<TypeId> {
        if let TypeKind::Pointer(pointee) = self.bare(ty) { Some(pointee) } else { None }
    }

    pub fn signature(&self, ty: TypeId) -> Option<&FunctionType> {
        if let TypeKind::Function(id) = self.bare(ty) { Some(self.types.signature(id)) } else { None }
    }

    pub fn has_variable_length(&self, ty: TypeId) -> bool {
        matches!(self.bare(ty), TypeKind::Array { elem, len }
            if matches!(len, ArrayLen::Variable(_)) || self.has_variable_length(elem))
    }

    pub fn record(&self, ty: TypeId) -> Option<&RecordInfo> {
        if let TypeKind::Record(id) = self.bare(ty) { Some(self.types.record_info(id)) } else { None }
    }

    /// The element of an array of any rank; any other type itself.
    pub fn element(&self, mut ty: TypeId) -> TypeId {
        while let TypeKind::Array { elem, .. } = self.bare(ty) {
            ty = elem;
        }
        ty
    }

    /// Whether this member of `record` may be used past its declared end.
    pub fn is_flexible(&self, record: &RecordInfo, member: usize) -> bool {
        use ArrayLen::{Fixed, Unknown};
        (member + 1 == record.fields.len() || record.kind == RecordKind::Union)
            && matches!(self.bare(record.fields[member].ty), TypeKind::Array { len: Unknown | Fixed(0 | 1), .. })
    }

    pub fn is_volatile(&self, ty: TypeId) -> bool {
        self.types.object_quals(self.types.canonical(ty)).has(Qualifiers::VOLATILE)
    }

    pub fn is_const(&self, ty: TypeId) -> bool {
        self.types.object_quals(self.types.canonical(ty)).has(Qualifiers::CONST)
    }

    /// Whether `ty`, or the type of any member or element inside it, passes `test`.
    pub fn contains(&self, ty: TypeId, test: impl Fn(TypeId) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![ty], rucc_base::hash::Set::default());
        while let Some(ty) = pending.pop() {
            let element = self.element(ty);
            if test(ty) || test(element) {
                return true;
            }
            if let Some(record) = self.record(element).filter(|_| seen.insert(element)) {
                pending.extend(record.fields.iter().map(|field| field.ty));
            }
        }
        false
    }

    /// The scalars of a *flat* struct: a small one with no array, union, bit-field or volatile member inside it.
    pub fn leaves(&self, ty: TypeId) -> Option<Rc<[Leaf]>> {
        let TypeKind::Record(id) = self.bare(ty) else { return None };
        if let Some(known) = self.flat_records.borrow().get(&id) {
            return known.clone();
        }
        let leaves = self.find_leaves(self.types.record_info(id));
        self.flat_records.borrow_mut().insert(id, leaves.clone());
        leaves
    }

    fn find_leaves(&self, record: &RecordInfo) -> Option<Rc<[Leaf]>> {
        if record.kind == RecordKind::Union || record.layout.is_none() {
            return None;
        }
        let mut leaves = Vec::new();
        for field in &record.fields {
            match self.kind(field.ty) {
                _ if field.is_bit_field() || self.is_volatile(field.ty) => return None,
                kind if kind.is_scalar() => leaves.push(Leaf { offset: field.offset, kind }),
                _ => {
                    let inner = self.leaves(field.ty)?;
                    leaves.extend(inner.iter().map(|leaf| Leaf { offset: field.offset + leaf.offset, ..*leaf }));
                }
            }
        }
        (leaves.len() <= FLAT_SCALARS).then(|| leaves.into())
    }

    /// Whether the byte at `offset` of a `ty` lies in an array of scalars, and if so where that array starts.
    pub fn scalar_array_at(&self, ty: TypeId, offset: u64) -> Option<u64> {
        let element = self.element(ty);
        let Some(record) = self.record(element) else { return (self.kind(ty) == Kind::Array).then_some(0) };
        let within = if self.kind(ty) == Kind::Array { offset.checked_rem(self.size(element)?)? } else { offset };
        let field = record.fields[..record.fields.partition_point(|field| field.offset <= within)].last()?;
        Some(offset - within + field.offset + self.scalar_array_at(field.ty, within - field.offset)?)
    }

    /// `ty` as C spells it.
    pub fn spell(&self, ty: TypeId) -> String {
        rucc_types::spell(&self.types, &self.names, self.types.canonical(ty))
    }
}
