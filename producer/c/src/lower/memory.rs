//! Reading, writing and copying places.

use super::address::Address;
use super::place::{Place, after};
use super::{Lowering, Result};
use crate::scalar::Scalar;
use crate::types::Kind;
use pcc_ir::{Expr, Op};
use rucc_types::TypeId;

impl Lowering<'_> {
    pub fn read(&mut self, place: Place, kind: Kind) -> Scalar {
        match place {
            Place::Fixed(value) => value,
            Place::Variables(var) => Scalar::var(var, kind),
            Place::Memory(address) => self.load(address, kind),
            Place::Bits(field) => self.read_bits(field, kind),
        }
    }

    /// Writes `value`, which the caller must have held if it wants it again.
    pub fn write(&mut self, place: Place, value: Scalar, kind: Kind, volatile: bool) {
        match place {
            Place::Fixed(_) => unreachable!("an object that is written is not fixed"),
            Place::Variables(var) => self.frame.assign(var, value.exact(kind)),
            Place::Memory(address) => self.store(address, value, kind, volatile),
            Place::Bits(field) => self.write_bits(field, value, volatile),
        }
    }

    pub fn load(&mut self, address: Address, kind: Kind) -> Scalar {
        let (base, offset) = address.for_access(kind.bytes().into());
        self.frame.compute(|to| Op::Load { to, offset, access: kind.access() }, [base], kind)
    }

    pub fn store(&mut self, address: Address, value: Scalar, kind: Kind, volatile: bool) {
        let (base, offset) = address.for_access(kind.bytes().into());
        let access = kind.access().for_store();
        self.frame.emit(Op::Store { offset, access, volatile }, [base, value.expr]);
    }

    /// `place` in a form that is cheap to use several times.
    pub fn held(&mut self, place: Place) -> Place {
        place.map_base(|base| self.frame.hold(base))
    }

    /// Copies a struct or a union.
    pub fn copy(&mut self, to: Place, from: Place, ty: TypeId, volatile: bool) -> Result<()> {
        let unit = self.unit;
        let Some(leaves) = unit.leaves(ty) else {
            let size = self.object_size(unit, ty, self.frame.span)?;
            let (Place::Memory(to), Place::Memory(from)) = (to, from) else {
                unreachable!("only flat structs are split")
            };
            return self.copy_bytes(to, from, size, volatile || unit.contains(ty, |inner| unit.is_volatile(inner)));
        };
        let from = match to {
            // In `node = *node.next` the source's address is among the variables written.
            Place::Variables(first) => from.map_base(|base| {
                let is_written = base.expr.vars().any(|var| (first..after(first, leaves.len())).contains(&var));
                if is_written { self.frame.snapshot(base) } else { base }
            }),
            _ => from,
        };
        let (to, from) = (self.held(to), self.held(from));
        for leaf in leaves.iter() {
            let value = self.read(from.clone().part(unit, ty, leaf.offset), leaf.kind);
            self.write(to.clone().part(unit, ty, leaf.offset), value, leaf.kind, volatile);
        }
        Ok(())
    }

    fn copy_bytes(&mut self, to: Address, from: Address, size: u64, volatile: bool) -> Result<()> {
        if volatile {
            return self.helper("__pcc_copy_volatile", [to.value(), from.value(), Scalar::int(size as i64)]).map(drop);
        }
        self.frame.emit(Op::Copy, [to.for_range(size), from.for_range(size), Expr::int(size as i64)]);
        Ok(())
    }
}
