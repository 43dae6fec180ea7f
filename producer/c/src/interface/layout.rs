//! The data behind a pointer: that it holds no pointer, its shape, and what fixes its layout.

use super::Measure;
use crate::front::Unit;
use crate::types::Kind;
use pcc_ir::Scalar;
use rucc_base::hash::{Map, Set};
use rucc_types::{ArrayLen, RecordId, RecordKind, TypeId, TypeKind};

/// Why data cannot be shared.
pub struct Misfit {
    /// The path to the member at fault, unless the whole is.
    pub member: Option<String>,
    pub problem: String,
    pub remedy: &'static str,
}

/// The types that cross, as far as they have been met.
pub struct Shared<'a> {
    unit: &'a Unit<'a>,
    pub measures: Vec<Measure>,
    measured: Set<String>,
    shapes: Map<RecordId, u32>,
}

pub fn scalar_of(kind: Kind) -> Option<Scalar> {
    use Scalar::{I8, I16, I32, I64, U8, U16, U32, U64};
    Some(match kind {
        Kind::Void => Scalar::Void,
        Kind::Bool => Scalar::Bool,
        Kind::Int { bytes, signed } => {
            [[U8, I8], [U16, I16], [U32, I32], [U64, I64]].get(bytes.ilog2() as usize)?[usize::from(signed)]
        }
        Kind::Single => Scalar::F32,
        Kind::Double => Scalar::F64,
        _ => return None,
    })
}

/// FNV-1a. Shapes catch mistakes; the pin is what stops an attacker.
fn digest(description: &str) -> u32 {
    description.bytes().fold(0x811c_9dc5, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

fn misfit<T>(problem: impl Into<String>, remedy: &'static str) -> Result<T, Misfit> {
    Err(Misfit { member: None, problem: problem.into(), remedy })
}

impl<'a> Shared<'a> {
    pub fn new(unit: &'a Unit<'a>) -> Self {
        Self { unit, measures: Vec::new(), measured: Set::default(), shapes: Map::default() }
    }

    /// The bytes and the shape of `ty`, which the firmware knows as `name`. `void` counts as a byte.
    pub fn element(&mut self, ty: TypeId, name: &str) -> Result<(u64, u32), Misfit> {
        if self.unit.kind(ty) == Kind::Void {
            return Ok((1, Scalar::U8 as u32));
        }
        let name = name.trim_start_matches("const ");
        let shape = self.shape(ty, &format!("(*({name} *)0)"))?;
        match self.unit.size(ty) {
            Some(bytes @ 1..) => {
                self.measure(format!("sizeof({name})"), bytes);
                Ok((bytes, shape))
            }
            _ => misfit("an empty type", "give it a member"),
        }
    }

    fn measure(&mut self, expression: String, bytes: u64) {
        if self.measured.insert(expression.clone()) {
            self.measures.push(Measure { expression, bytes });
        }
    }

    /// `object` is an expression of this type, for a struct that has no name.
    fn shape(&mut self, ty: TypeId, object: &str) -> Result<u32, Misfit> {
        let unit = self.unit;
        match unit.bare(ty) {
            TypeKind::Function(_) => misfit("a function", "declare the function in the interface, and call it by name"),
            TypeKind::Pointer(_) => {
                misfit("a pointer", "use an array, an index or a handle, or pass the data as a parameter of its own")
            }
            TypeKind::Array { elem, len: ArrayLen::Fixed(length @ 1..) } => {
                Ok(digest(&format!("[{length}]{}", self.shape(elem, &format!("{object}[0]"))?)))
            }
            TypeKind::Array { .. } => {
                misfit("an array without a constant length", "give it one, or pass it as a pointer and a `size_t`")
            }
            TypeKind::Record(_) if unit.size(ty).is_none() => misfit(
                format!("`{}`, which the header does not define", unit.spell(ty)),
                "define it there, or pass an integer as a handle",
            ),
            TypeKind::Record(id) if unit.kind(ty) == Kind::Record => self.record(ty, id, object),
            _ => match scalar_of(unit.kind(ty)) {
                Some(scalar) => Ok(scalar as u32),
                None => {
                    misfit(format!("`{}`", unit.spell(ty)), "write an integer of up to 64 bits, `float` or `double`")
                }
            },
        }
    }

    fn record(&mut self, ty: TypeId, id: RecordId, object: &str) -> Result<u32, Misfit> {
        if let Some(&known) = self.shapes.get(&id) {
            return Ok(known);
        }
        let (unit, record) = (self.unit, self.unit.types.record_info(id));
        let keyword = if record.kind == RecordKind::Union { "union" } else { "struct" };
        let alias = unit.types.aliases().iter().find(|alias| unit.bare(alias.of) == TypeKind::Record(id));
        let name = match (record.tag, alias) {
            (Some(tag), _) => format!("{keyword} {}", unit.names.resolve(tag)),
            (None, Some(alias)) => unit.names.resolve(alias.name).into(),
            (None, None) => format!("__typeof__({object})"),
        };
        let mut description = String::new();
        self.members(ty, &name, 0, &mut description)?;
        let shape = digest(&description);
        self.shapes.insert(id, shape);
        Ok(shape)
    }

    /// Measures and describes the members of `ty`, which lies at `start` in the type `owner`.
    fn members(&mut self, ty: TypeId, owner: &str, start: u64, description: &mut String) -> Result<(), Misfit> {
        let unit = self.unit;
        for field in unit.record(ty).into_iter().flat_map(|record| &record.fields) {
            let offset = start + field.offset;
            let Some(name) = field.name.map(|name| unit.names.resolve(name)) else {
                self.members(field.ty, owner, offset, description)?;
                continue;
            };
            let object = format!("(({owner} *)0)->{name}");
            let shape = self.shape(field.ty, &object).map_err(|misfit| {
                let member = misfit.member.as_ref().map_or(name.into(), |inner| format!("{name}.{inner}"));
                Misfit { member: Some(member), ..misfit }
            })?;
            *description += &format!("{name} {offset} {} {} {shape};", field.bit, field.bits.unwrap_or(0));
            if !field.is_bit_field() {
                self.measure(format!("offsetof({owner}, {name})"), offset);
                self.measure(format!("sizeof({object})"), unit.size(field.ty).unwrap_or(0));
            }
        }
        Ok(())
    }
}
