//! What crosses between a module and its host.

use core::ffi::CStr;
use pcc_format::interface::{self, Parameter, Scalar};

/// An export or import of a module.
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    index: u32,
    declared: interface::Function<'a>,
}

impl<'a> Function<'a> {
    #[doc(hidden)]
    pub const fn new(index: u32, declared: interface::Function<'a>) -> Self {
        Self { index, declared }
    }

    /// Its place in the module's one list of exports and imports.
    pub const fn index(&self) -> u32 {
        self.index
    }

    /// Its name in C.
    pub fn name(&self) -> &'a str {
        str::from_utf8(self.declared.name).unwrap_or_default()
    }

    /// Whether the module defines it. If not, the host does.
    pub const fn is_export(&self) -> bool {
        self.declared.is_export
    }

    /// What it gives.
    pub const fn result(&self) -> Scalar {
        self.declared.result
    }

    /// Its parameters, as C lists them.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> + Clone + use<'a> {
        self.declared.parameters
    }

    /// The parameter for each [`Argument`] of a call: all but those that count a buffer.
    pub fn arguments(&self) -> impl Iterator<Item = Parameter> + Clone + use<'a> {
        let mut parameters = self.declared.parameters;
        core::iter::from_fn(move || {
            let parameter = parameters.next()?;
            if let Parameter::Pointer { is_counted: true, .. } = parameter {
                parameters.next();
            }
            Some(parameter)
        })
    }

    #[doc(hidden)]
    pub const fn encoded_name(&self) -> &'a [u8] {
        self.declared.name
    }

    #[doc(hidden)]
    pub const fn encoded_parameters(&self) -> &'a [u8] {
        self.declared.parameters.bytes()
    }
}

/// A scalar argument or result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// Any integer, enum or `bool`. It is converted to the declared type as in C. A `void` result is 0.
    Int(i64),
    /// A `float`.
    F32(f32),
    /// A `double`.
    F64(f64),
}

impl Number {
    /// The value of type `scalar` that `bits` give.
    pub const fn from_bits(scalar: Scalar, bits: u64) -> Self {
        Self::Int(match scalar {
            Scalar::F32 => return Self::F32(f32::from_bits(bits as u32)),
            Scalar::F64 => return Self::F64(f64::from_bits(bits)),
            Scalar::Void => 0,
            Scalar::Bool => (bits != 0) as i64,
            Scalar::I8 => bits as i8 as i64,
            Scalar::U8 => bits as u8 as i64,
            Scalar::I16 => bits as i16 as i64,
            Scalar::U16 => bits as u16 as i64,
            Scalar::I32 => bits as i32 as i64,
            Scalar::U32 => bits as u32 as i64,
            Scalar::I64 | Scalar::U64 | Scalar::Size => bits as i64,
        })
    }

    /// Its bits. Those of a `float` are extended with zeros.
    pub const fn to_bits(self) -> u64 {
        match self {
            Self::Int(value) => value as u64,
            Self::F32(value) => value.to_bits() as u64,
            Self::F64(value) => value.to_bits(),
        }
    }

    /// The integer that a program holds for this number as a `scalar`.
    pub(crate) const fn held_as(self, scalar: Scalar) -> i64 {
        Self::from_bits(scalar, self.to_bits()).to_bits() as i64
    }
}

/// An argument of an export or import. A buffer and the `size_t` that counts it are one argument.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub enum Argument<'a> {
    /// A scalar.
    Number(Number),
    /// Bytes that the callee may read. Those of a string end with its 0.
    Bytes(&'a [u8]),
    /// Bytes that the callee may read and write.
    BytesMut(&'a mut [u8]),
    /// A null pointer, for a buffer of no elements.
    Null,
}

impl Argument<'_> {
    /// The bytes, if it has any.
    pub fn bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(bytes),
            Self::BytesMut(bytes) => Some(bytes),
            Self::Number(_) | Self::Null => None,
        }
    }

    /// Whether it can be passed for `parameter`.
    pub fn fits(&self, parameter: Parameter) -> bool {
        match (parameter, self) {
            (Parameter::Scalar(scalar), Self::Number(number)) => match number {
                Number::Int(_) => !matches!(scalar, Scalar::F32 | Scalar::F64),
                Number::F32(_) => scalar == Scalar::F32,
                Number::F64(_) => scalar == Scalar::F64,
            },
            (Parameter::Scalar(_), _) | (Parameter::Pointer { is_writable: true, .. }, Self::Bytes(_)) => false,
            (Parameter::Text, _) => self.bytes().is_some_and(|text| text.last() == Some(&0)),
            (Parameter::Pointer { is_counted, .. }, Self::Null) => is_counted,
            (Parameter::Pointer { bytes: element, is_counted, .. }, _) => self.bytes().is_some_and(|bytes| {
                if is_counted { bytes.len().is_multiple_of(element as usize) } else { bytes.len() == element as usize }
            }),
        }
    }
}

macro_rules! numbers {
    ($($variant:ident: $($type:ty),*;)*) => {$($(
        impl From<$type> for Number {
            fn from(value: $type) -> Self {
                Self::$variant(value as _)
            }
        }
    )*)*};
}

numbers! {
    Int: bool, i8, u8, i16, u16, i32, u32, i64, u64, usize;
    F32: f32;
    F64: f64;
}

impl<T: Into<Number>> From<T> for Argument<'_> {
    fn from(number: T) -> Self {
        Self::Number(number.into())
    }
}

impl<'a> From<&'a [u8]> for Argument<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self::Bytes(bytes)
    }
}

impl<'a> From<&'a mut [u8]> for Argument<'a> {
    fn from(bytes: &'a mut [u8]) -> Self {
        Self::BytesMut(bytes)
    }
}

impl<'a> From<&'a CStr> for Argument<'a> {
    fn from(text: &'a CStr) -> Self {
        Self::Bytes(text.to_bytes_with_nul())
    }
}
