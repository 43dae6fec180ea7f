//! The firmware's side of a module's interface, and the way of values across it.

use crate::foreign::{array, string};
use crate::host::Callbacks;
use crate::report::Said;
use alloc::vec::Vec;
use core::ffi::{c_char, c_void};
use core::ops::Range;
use core::slice;
use pcc_runtime::{Argument, Host, Interrupt, Number, Parameter, Scalar};

/// An argument or a result. A function takes one for each of its C parameters, and after `a[n]` one more for n.
#[derive(Clone, Copy)]
#[repr(C)]
pub union Word {
    /// An integer of any width, an enum or a bool.
    pub integer: i64,
    pub f32: f32,
    pub f64: f64,
    /// It is not written through if the parameter is const.
    pub pointer: *mut c_void,
}

impl Word {
    pub(crate) const ZERO: Self = Self { integer: 0 };

    pub(crate) fn of(number: Number) -> Self {
        let mut word = Self::ZERO;
        match number {
            Number::F32(value) => word.f32 = value,
            _ => word.integer = number.to_bits() as i64,
        }
        word
    }

    /// # Safety
    /// The member for `scalar` is set.
    unsafe fn number(&self, scalar: Scalar) -> Number {
        // SAFETY: The caller's promise.
        unsafe {
            match scalar {
                Scalar::F32 => Number::F32(self.f32),
                Scalar::F64 => Number::F64(self.f64),
                _ => Number::Int(self.integer),
            }
        }
    }
}

/// An export that the firmware needs, or an import that it offers. The generated glue has a table of these.
#[repr(C)]
pub struct Function {
    pub name: *const c_char,
    /// Its types, as the glue spells them. If this is NULL, the name alone must match, and the pin vouches for the rest.
    pub signature: *const c_char,
    pub signature_length: usize,
    /// NULL for an export. An import gets checked buffers, which last until it returns. It gives false to end the call.
    pub call: Option<extern "C" fn(context: *mut c_void, arguments: *const Word, result: *mut Word) -> bool>,
    /// For the glue: with a signature, an import is offered only if this is not NULL.
    pub target: Option<extern "C" fn()>,
}

impl Function {
    pub(crate) fn name(&self) -> &[u8] {
        // SAFETY: The header asks for a string.
        unsafe { string(self.name) }.unwrap_or_default()
    }

    pub(crate) fn is_export(&self) -> bool {
        self.call.is_none()
    }

    /// Whether this can stand for the module's `function`.
    pub(crate) fn fits(&self, function: pcc_runtime::Function) -> bool {
        // SAFETY: The header asks for `signature_length` bytes.
        let signature = unsafe { array(self.signature.cast::<u8>(), self.signature_length) }.unwrap_or_default();
        let has_its_types =
            signature.split_first() == Some((&(function.result() as u8), function.encoded_parameters()));
        self.name() == function.encoded_name()
            && self.is_export() == function.is_export()
            && (self.signature.is_null() || (has_its_types && (self.is_export() || self.target.is_some())))
    }
}

/// The host of an instance.
pub(crate) struct Firmware {
    pub streams: Callbacks,
    /// By its index in the module: each import, and the function that it is there.
    pub imports: Vec<Option<(&'static Function, pcc_runtime::Function<'static>)>>,
    /// It has room for the arguments of any import.
    pub words: Vec<Word>,
}

impl Host for Firmware {
    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        self.streams.read()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.streams.write(bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.streams.write_error(bytes)
    }

    fn resolve_import(&mut self, function: pcc_runtime::Function) -> Option<u32> {
        Some(function.index())
    }

    fn call_import(&mut self, index: u32, arguments: &mut [Argument]) -> Result<Number, Interrupt> {
        let (offered, function) = self.imports.get(index as usize).copied().flatten().ok_or(Interrupt)?;
        let (mut parameters, mut result) = (function.parameters(), Word::ZERO);
        self.words.clear();
        for argument in arguments {
            let (start, length) = match argument {
                Argument::Bytes(bytes) => (bytes.as_ptr().cast_mut(), bytes.len()),
                Argument::BytesMut(bytes) => (bytes.as_mut_ptr(), bytes.len()),
                _ => (core::ptr::null_mut(), 0),
            };
            self.words.push(match argument {
                Argument::Number(number) => Word::of(*number),
                // Rust's empty slices point nowhere, which C could not tell.
                _ => Word { pointer: if length == 0 { core::ptr::null_mut() } else { start.cast() } },
            });
            if let Some(Parameter::Pointer { bytes, is_counted: true, .. }) = parameters.next() {
                self.words.push(Word { integer: length.checked_div(bytes as usize).unwrap_or(0) as i64 });
                parameters.next();
            }
        }
        let goes_on = offered.call.is_some_and(|call| call(self.streams.context, self.words.as_ptr(), &mut result));
        // SAFETY: All of the result's bytes are set.
        goes_on.then(|| unsafe { result.number(function.result()) }).ok_or(Interrupt)
    }
}

/// The arguments of a call of an export.
#[derive(Default)]
pub(crate) struct Lent {
    pub arguments: Vec<Argument<'static>>,
    /// A read-only buffer that overlaps a writable one is lent as a copy, since it must not change.
    copies: Vec<Vec<u8>>,
}

impl Lent {
    pub fn clear(&mut self) {
        self.arguments.clear();
        self.copies.clear();
    }

    /// # Safety
    /// `words` are the arguments of `function`, and their buffers are its own until [`Lent::clear`].
    pub unsafe fn fill(&mut self, function: pcc_runtime::Function, words: &[Word]) -> Result<(), Said> {
        self.clear();
        self.arguments.try_reserve_exact(words.len()).map_err(|_| Said::HeapFull)?;
        // SAFETY: The caller's promise.
        let buffer = |index: usize, parameter: Parameter| unsafe { buffer(parameter, &words[index..]) };
        let mut is_count = false;
        for (index, parameter) in function.parameters().enumerate() {
            if core::mem::replace(&mut is_count, matches!(parameter, Parameter::Pointer { is_counted: true, .. })) {
                continue;
            }
            let argument = match parameter {
                // SAFETY: The caller's promise.
                Parameter::Scalar(scalar) => Argument::Number(unsafe { words[index].number(scalar) }),
                _ => {
                    let own = buffer(index, parameter)?;
                    let others = function.parameters().enumerate().filter(|&(at, it)| at != index && is_writable(it));
                    let mut others = others.filter_map(|(at, other)| buffer(at, other).ok());
                    let overlaps = others.any(|other| own.start.max(other.start) < own.end.min(other.end));
                    // SAFETY: The caller's promise.
                    unsafe { self.lend(own, is_writable(parameter), overlaps) }?
                }
            };
            self.arguments.push(argument);
        }
        Ok(())
    }

    unsafe fn lend(
        &mut self,
        at: Range<*mut u8>,
        is_writable: bool,
        overlaps: bool,
    ) -> Result<Argument<'static>, Said> {
        let (mut start, length) = (at.start, at.end.addr() - at.start.addr());
        match (is_writable, overlaps) {
            _ if start.is_null() => return Ok(Argument::Null),
            (true, true) => return Err(Said::Overlap),
            // SAFETY: No other argument refers to these bytes.
            (true, false) => return Ok(Argument::BytesMut(unsafe { slice::from_raw_parts_mut(start, length) })),
            (false, true) => {
                let mut copy = Vec::new();
                copy.try_reserve_exact(length).and(self.copies.try_reserve(1)).map_err(|_| Said::HeapFull)?;
                // SAFETY: Nothing writes them while they are copied.
                copy.extend_from_slice(unsafe { slice::from_raw_parts(start, length) });
                start = copy.as_mut_ptr();
                self.copies.push(copy);
            }
            (false, false) => {}
        }
        // SAFETY: Nothing writes them, and a copy lasts as long as the arguments.
        Ok(Argument::Bytes(unsafe { slice::from_raw_parts(start, length) }))
    }
}

fn is_writable(parameter: Parameter) -> bool {
    matches!(parameter, Parameter::Pointer { is_writable: true, .. })
}

/// The bytes that a pointer reaches.
///
/// # Safety
/// `words` start with the pointer, and go on with its count if it has one.
unsafe fn buffer(parameter: Parameter, words: &[Word]) -> Result<Range<*mut u8>, Said> {
    // SAFETY: The caller's promise.
    let (start, length) = unsafe {
        let start = words[0].pointer.cast::<u8>();
        let length = match parameter {
            Parameter::Pointer { bytes, is_counted: true, .. } => {
                (words[1].integer as u64).saturating_mul(bytes.into())
            }
            Parameter::Pointer { bytes, .. } => bytes.into(),
            _ => string(start.cast()).map_or(0, <[u8]>::len) as u64 + 1,
        };
        (start, length)
    };
    match isize::try_from(length).ok().filter(|&length| start.addr().checked_add_signed(length).is_some()) {
        Some(1..) if start.is_null() => Err(Said::Null),
        Some(length) => Ok(start..start.wrapping_offset(length)),
        None => Err(Said::Overlap),
    }
}
