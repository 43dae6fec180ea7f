//! What a module and its firmware offer each other. It is in the program's header, so the pin covers it.

use crate::bytes::{Reader, write_unsigned};
use crate::error::{Flaw, Result};
use crate::limits::Limit;
use alloc::vec::Vec;

/// A number that crosses the boundary. A floating one travels as its bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Scalar {
    /// No result.
    Void,
    Bool,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    /// `size_t`: 64 bits in the module, and the firmware's own width outside.
    Size,
}

impl Scalar {
    /// Every one with its text form, in the order of their codes.
    pub const ALL: [(Self, &'static str); 13] = [
        (Self::Void, "void"),
        (Self::Bool, "bool"),
        (Self::I8, "i8"),
        (Self::U8, "u8"),
        (Self::I16, "i16"),
        (Self::U16, "u16"),
        (Self::I32, "i32"),
        (Self::U32, "u32"),
        (Self::I64, "i64"),
        (Self::U64, "u64"),
        (Self::F32, "f32"),
        (Self::F64, "f64"),
        (Self::Size, "size"),
    ];

    fn from_code(code: u8) -> Result<Self> {
        Ok(Self::ALL.get(usize::from(code)).ok_or(Flaw::Interface)?.0)
    }
}

/// A parameter of an export or import.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    /// A number.
    Scalar(Scalar),
    /// A read-only string that ends with a 0 byte.
    Text,
    /// A pointer to data that holds no pointers.
    Pointer {
        /// The length of the object, or if `is_counted` of one element.
        bytes: u32,
        /// A digest of how the data is laid out, so that two structs of one length are told apart.
        shape: u32,
        /// The next parameter, a [`Scalar::Size`], counts its elements.
        is_counted: bool,
        /// The callee may write it.
        is_writable: bool,
    },
}

const TEXT: u8 = 0x10;
/// This adds 1 if the pointer is counted, and 2 if it is writable.
const POINTER: u8 = 0x20;

impl Parameter {
    fn read(reader: &mut Reader<'_>) -> Result<Self> {
        Ok(match reader.byte()? {
            TEXT => Self::Text,
            code if code & !3 == POINTER => Self::Pointer {
                bytes: reader.index()?,
                shape: reader.index()?,
                is_counted: code & 1 != 0,
                is_writable: code & 2 != 0,
            },
            code => Self::Scalar(Scalar::from_code(code)?),
        })
    }

    /// Appends the encoding.
    pub fn write(self, out: &mut Vec<u8>) {
        match self {
            Self::Scalar(scalar) => out.push(scalar as u8),
            Self::Text => out.push(TEXT),
            Self::Pointer { bytes, shape, is_counted, is_writable } => {
                out.push(POINTER + u8::from(is_counted) + 2 * u8::from(is_writable));
                write_unsigned(out, bytes);
                write_unsigned(out, shape);
            }
        }
    }
}

/// The parameters of a [`Function`].
#[derive(Clone, Copy, Debug)]
pub struct Parameters<'a>(Reader<'a>);

impl<'a> Parameters<'a> {
    /// Their encoding. Two lists are equal if and only if their encodings are.
    pub const fn bytes(&self) -> &'a [u8] {
        self.0.rest()
    }
}

impl Iterator for Parameters<'_> {
    type Item = Parameter;

    fn next(&mut self) -> Option<Parameter> {
        Parameter::read(&mut self.0).ok()
    }
}

/// An export or import, read in place.
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    /// Its name, in printable ASCII.
    pub name: &'a [u8],
    /// The module defines it.
    pub is_export: bool,
    /// What it gives.
    pub result: Scalar,
    /// What it takes.
    pub parameters: Parameters<'a>,
}

impl<'a> Function<'a> {
    fn read(mut record: Reader<'a>) -> Result<Self> {
        let (name, kind) = (record.section(Limit::NameBytes)?, record.byte()?);
        Ok(Self {
            name,
            is_export: kind & 1 == 1,
            result: Scalar::from_code(kind >> 1)?,
            parameters: Parameters(record),
        })
    }

    fn validate(&self) -> Result<()> {
        Flaw::Interface.unless(!self.name.is_empty() && self.name.iter().all(u8::is_ascii_graphic))?;
        let (mut rest, mut count, mut needs_count) = (self.parameters.0, 0, false);
        while !rest.rest().is_empty() {
            let parameter = Parameter::read(&mut rest)?;
            Flaw::Interface.unless(match parameter {
                Parameter::Scalar(scalar) => scalar == Scalar::Size || (!needs_count && scalar != Scalar::Void),
                Parameter::Pointer { bytes, .. } => !needs_count && (1..=i32::MAX as u32).contains(&bytes),
                Parameter::Text => !needs_count,
            })?;
            needs_count = matches!(parameter, Parameter::Pointer { is_counted: true, .. });
            count += 1;
        }
        Limit::Parameters.check(count)?;
        Flaw::Interface.unless(!needs_count)
    }
}

/// The exports and imports in one list, which `@await` and `@import` index. It is empty unless the program is a module.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interface<'a>(&'a [u8]);

impl<'a> Interface<'a> {
    pub(crate) fn read(section: &'a [u8]) -> Result<Self> {
        let (mut reader, mut count) = (Reader::new(section), 0);
        while !reader.rest().is_empty() {
            Function::read(Reader::new(reader.section(Limit::FileBytes)?))?.validate()?;
            count += 1;
            Limit::Functions.check(count)?;
        }
        Ok(Self(section))
    }

    /// Whether it lists nothing.
    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The import with this index. Finding it takes a step for each function before it.
    pub fn import(mut self, index: u32) -> Result<Function<'a>> {
        Ok(self.nth(index as usize).filter(|function| !function.is_export).ok_or(Flaw::Interface)?)
    }
}

impl<'a> Iterator for Interface<'a> {
    type Item = Function<'a>;

    fn next(&mut self) -> Option<Function<'a>> {
        let mut reader = Reader::new(self.0);
        let record = reader.section(Limit::FileBytes).ok()?;
        self.0 = reader.rest();
        Function::read(Reader::new(record)).ok()
    }
}
