//! Loads, stores, copies and fills, once their addresses have passed.

use super::Emitter;
use super::address::{Place, Width};
use super::detour::Detour;
use super::held::{Form, Held, Word};
use crate::graph::NodeId;
use crate::run::entries::{self, SOURCE_SHADOWS, TARGET_SHADOWS};
use crate::run::layout::{FIRST_NUMBER, NIL_BITS, NUMBERS};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Type, Value};
use pcc_format::instruction::Access;

/// The most bytes that are copied or filled without a call.
pub const INLINE_BYTES: i64 = 64;

fn register(bytes: i64) -> Type {
    Type::int_with_byte_size(bytes as u16).expect("1, 2, 4 or 8 bytes")
}

/// The places and the one type of the moves that cover `length` bytes. The last may overlap the one before.
fn pieces(length: i64) -> impl Iterator<Item = (i64, Type)> {
    let size = 1 << length.min(8).ilog2();
    (0..length).step_by(size as usize).map(move |at| (at.min(length - size), register(size)))
}

impl Emitter<'_, '_> {
    fn operand_of(&mut self, place: Place) -> (Value, i32) {
        match i32::try_from(place.displacement) {
            Ok(displacement) => (place.base, displacement),
            Err(_) => (self.address_of(place), 0),
        }
    }

    fn address_of(&mut self, place: Place) -> Value {
        self.add(place.base, place.displacement)
    }

    fn get(&mut self, place: Place, register: Type) -> Value {
        let (base, displacement) = self.operand_of(place);
        self.code.ins().load(register, self.regions.blocks, base, displacement)
    }

    fn put(&mut self, place: Place, value: Value) {
        let (base, displacement) = self.operand_of(place);
        self.code.ins().store(self.regions.blocks, value, base, displacement);
    }

    fn require_plain(&mut self, detour: &mut Detour, place: Place, length: i64) {
        for (at, register) in pieces(length).filter(|_| place.has_shadows) {
            let shadow = self.get(place.shadow().moved(at), register);
            self.require_zero(detour, shadow);
            detour.comes_back = true;
        }
    }

    fn require_aligned(&mut self, detour: &mut Detour, place: Place) {
        if !place.is_aligned {
            let address = self.add(place.base, place.displacement % 8);
            let odd = self.code.ins().band_imm_u(address, 7);
            self.require_zero(detour, odd);
            detour.comes_back = true;
        }
    }

    pub(super) fn load(&mut self, detour: &mut Detour, place: Place, access: Access, result: NodeId) -> Held {
        let width = access.width().into();
        if access == Access::Pointer {
            return self.load_pointer(detour, place);
        }
        self.require_plain(detour, place, width);
        let register = match Form::of(self.graph, result) {
            Form::Integer(register, _) if register.is_float() && register.bytes() == access.width() => register,
            _ => register(width),
        };
        let ((base, displacement), flags) = (self.operand_of(place), self.regions.blocks);
        let value = match access {
            Access::I8 => self.code.ins().sload8(I64, flags, base, displacement),
            Access::U8 => self.code.ins().uload8(I64, flags, base, displacement),
            Access::I16 => self.code.ins().sload16(I64, flags, base, displacement),
            Access::U16 => self.code.ins().uload16(I64, flags, base, displacement),
            _ => self.code.ins().load(register, flags, base, displacement),
        };
        Held::Integer { value: self.loaded(value), is_signed: access == Access::I32 }
    }

    fn load_pointer(&mut self, detour: &mut Detour, place: Place) -> Held {
        let (bits, mut tag) = (self.get(place, I64), self.int(0));
        if place.has_shadows {
            self.require_aligned(detour, place);
            let shadow = self.get(place.shadow(), I32);
            tag = self.code.ins().uextend(I64, shadow);
        }
        let (number, numbers) = (self.add(bits, -FIRST_NUMBER), self.read_context(NUMBERS));
        let is_no_number = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, number, numbers);
        self.require(detour, is_no_number);
        detour.comes_back = true;
        Held::Word(Word { bits, tag })
    }

    pub(super) fn store(&mut self, detour: &mut Detour, place: Place, access: Access, value: NodeId, is_proved: bool) {
        let (width, held) = (access.width().into(), self.held(value));
        if access == Access::Pointer && self.graph.kind(value).may_be_address() {
            let Word { bits, tag } = self.word_of(value);
            if !is_proved {
                self.require_that(detour, bits, IntCC::NotEqual, NIL_BITS);
                detour.comes_back = true;
            }
            self.require_aligned(detour, place);
            let high = self.code.ins().ishl_imm_u(tag, 32);
            let shadow = self.code.ins().bor(high, tag);
            self.put(place.shadow(), shadow);
            return self.put(place, bits);
        }
        if !is_proved {
            self.require_integer(detour, value);
        }
        // Where the checker could not rule out an address, one is likely there. Without notes, it is not.
        if place.has_shadows && (access == Access::Pointer || (access == Access::I64 && self.target.listing.has_notes))
        {
            self.require_aligned(detour, place);
            let zero = self.int(0);
            self.put(place.shadow(), zero);
        } else {
            self.require_plain(detour, place, width);
        }
        let value = match held {
            Held::Integer { value, .. } if self.type_of(value).bytes() == access.width() => value,
            _ => self.cast(held, register(width)),
        };
        self.put(place, value);
    }

    pub(super) fn copy(&mut self, detour: &mut Detour, target: Place, source: Place, width: Width) {
        if let Width::Fixed(length) = width
            && length <= if target.has_shadows || source.has_shadows { 8 } else { INLINE_BYTES }
        {
            self.require_plain(detour, source, length);
            self.require_plain(detour, target, length);
            let values: Vec<(i64, Value)> =
                pieces(length).map(|(at, register)| (at, self.get(source.moved(at), register))).collect();
            return values.into_iter().for_each(|(at, value)| self.put(target.moved(at), value));
        }
        let flags = TARGET_SHADOWS * i64::from(target.has_shadows) + SOURCE_SHADOWS * i64::from(source.has_shadows);
        let arguments =
            [self.context, self.address_of(target), self.address_of(source), self.width(width), self.int(flags)];
        self.call_entry(entries::copy as *const (), &arguments, false);
    }

    pub(super) fn fill(&mut self, place: Place, byte: Value, width: Width) {
        if let Width::Fixed(length @ ..=INLINE_BYTES) = width
            && !place.has_shadows
        {
            let byte = self.code.ins().band_imm_u(byte, 0xff);
            let bytes = Held::unsigned(self.times(byte, 0x0101_0101_0101_0101));
            for (at, register) in pieces(length) {
                let value = self.cast(bytes, register);
                self.put(place.moved(at), value);
            }
            return;
        }
        let flags = self.int(TARGET_SHADOWS * i64::from(place.has_shadows));
        let arguments = [self.context, self.address_of(place), byte, self.width(width), flags];
        self.call_entry(entries::fill as *const (), &arguments, false);
    }

    pub(super) fn write_bytes(&mut self, detour: &mut Detour, place: Place, bytes: &[u8]) {
        self.require_plain(detour, place, bytes.len() as i64);
        for (at, register) in pieces(bytes.len() as i64) {
            let piece = &bytes[at as usize..][..register.bytes() as usize];
            let value =
                self.code.ins().iconst(register, piece.iter().rfold(0, |value, &byte| value << 8 | i64::from(byte)));
            self.put(place.moved(at), value);
        }
    }
}
