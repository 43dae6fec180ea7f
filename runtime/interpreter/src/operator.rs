//! Every operator of the language under one code, which an instruction can take as a constant parameter.

use crate::word::Word;
use pcc_engine::float;
use pcc_format::instruction::Term;
use pcc_format::operator::{Binary, FloatBinary, FloatUnary, Unary};

/// An operator. One of one operand ignores the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Binary(Binary),
    Unary(Unary),
    FloatUnary(FloatUnary),
    FloatBinary(FloatBinary),
    Widen,
    /// Gives its operand.
    Same,
}

const UNARY: u8 = 32;
const FLOAT_UNARY: u8 = 64;
const FLOAT_BINARY: u8 = 128;
pub const WIDEN: u8 = 254;
pub const SAME: u8 = 255;

macro_rules! codes {
    ($($family:ident: $($name:ident $variant:ident),*;)*) => {
        $($(pub const $name: u8 = Operator::$family($family::$variant).code();)*)*
    };
}

codes! {
    Binary: ADD Add, SUB Sub, MUL Mul, DIV Div, REM Rem, UDIV UDiv, UREM URem;
    Binary: BIT_AND BitAnd, BIT_OR BitOr, XOR BitXor, SHL Shl, SHR Shr, USHR UShr, AND And, OR Or;
    Binary: EQ Eq, NE Ne, LT Lt, LE Le, GT Gt, GE Ge, ULT ULt, ULE ULe;
    Unary: NEG Neg, NOT Not, I8 I8, U8 U8, I16 I16, U16 U16, I32 I32, U32 U32;
    FloatBinary: FADD Add, FSUB Sub, FMUL Mul, FDIV Div, FEQ Eq, FLT Lt, FLE Le;
    FloatBinary: SADD Add32, SSUB Sub32, SMUL Mul32, SDIV Div32, SEQ Eq32, SLT Lt32, SLE Le32;
    FloatUnary: ITOF FromSigned, FTOI ToSigned, ITOS FromSigned32, STOI ToSigned32;
    FloatUnary: F32 Single, F32_BITS SingleBits, F32_VALUE SingleValue;
}

impl Operator {
    pub const fn code(self) -> u8 {
        match self {
            Self::Binary(operator) => operator as u8,
            Self::Unary(operator) => UNARY + operator as u8,
            Self::FloatUnary(operator) => FLOAT_UNARY + operator as u8,
            Self::FloatBinary(operator) => FLOAT_BINARY + operator as u8,
            Self::Widen => WIDEN,
            Self::Same => SAME,
        }
    }

    pub const fn from_code(code: u8) -> Self {
        match code {
            ..UNARY => Self::Binary(Binary::ALL[code as usize]),
            UNARY..FLOAT_UNARY => Self::Unary(Unary::ALL[(code - UNARY) as usize]),
            FLOAT_UNARY..FLOAT_BINARY => Self::FloatUnary(FloatUnary::ALL[(code - FLOAT_UNARY) as usize]),
            FLOAT_BINARY..WIDEN => Self::FloatBinary(FloatBinary::ALL[(code - FLOAT_BINARY) as usize]),
            WIDEN => Self::Widen,
            SAME => Self::Same,
        }
    }

    /// The result, which is `nil` for a function of the maths library.
    #[inline(always)]
    pub fn apply(self, a: Word, b: Word) -> Word {
        match self {
            Self::Binary(operator) => a.binary(operator, b),
            Self::Unary(operator) => a.unary(operator),
            Self::FloatUnary(operator) => a.ints(
                Word::ZERO,
                #[inline(always)]
                |a, _| float::conversion(operator, a),
            ),
            Self::FloatBinary(operator) => a.ints(
                b,
                #[inline(always)]
                |a, b| float::arithmetic(operator, a, b),
            ),
            Self::Widen => a.widened(),
            Self::Same => a,
        }
    }

    /// The term, if this is a function of the maths library.
    pub fn in_library(self) -> Option<Term> {
        match self {
            Self::FloatUnary(operator) => Some(Term::FloatUnary(operator)),
            Self::FloatBinary(operator) => Some(Term::FloatBinary(operator)),
            _ => None,
        }
        .filter(|&term| float::needs_library(term))
    }
}

/// Whether the operator gives 0 or 1, whatever its operands are.
pub const fn is_logical(code: u8) -> bool {
    matches!(code, EQ | NE | LT | LE | GT | GE | AND | OR | NOT)
}

/// The operator that gives the same result with its operands swapped.
pub const fn mirrored(code: u8) -> Option<u8> {
    match code {
        ADD | MUL | BIT_AND | BIT_OR | XOR | EQ | NE | AND | OR => Some(code),
        LT => Some(GT),
        LE => Some(GE),
        GT => Some(LT),
        GE => Some(LE),
        _ => None,
    }
}
