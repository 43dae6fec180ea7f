//! The operators, and what they mean on integers. All are total.
//!
//! A floating value is the integer that holds its IEEE 754 binary64 bits. Only the runtime evaluates floating
//! operators, so the checker carries no floating-point code. On `nil` and addresses, every operator gives `nil`
//! except `+`, `-`, the six signed comparisons, `and`, `or` and `not`.

macro_rules! operators {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $spelling:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = concat!("`", $spelling, "`")] $variant,)*
        }

        impl $name {
            /// Every one, in the order of their codes.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The text form.
            pub const fn spelling(self) -> &'static str {
                match self {
                    $(Self::$variant => $spelling,)*
                }
            }
        }
    };
}

operators! {
    /// An integer operator of one operand. `@i8` to `@u32` keep the low bits and extend them.
    Unary {
        Neg "-", Not "not",
        I8 "@i8", U8 "@u8", I16 "@i16", U16 "@u16", I32 "@i32", U32 "@u32",
    }
}

operators! {
    /// An integer operator of two operands. Those spelled `@u…` read their operands as unsigned.
    Binary {
        Add "+", Sub "-", Mul "*", Div "/", Rem "%",
        BitAnd "&", BitOr "|", BitXor "^", Shl "<<", Shr ">>",
        Eq "=", Ne "!=", Lt "<", Le "<=", Gt ">", Ge ">=", And "and", Or "or",
        UDiv "@udiv", URem "@urem", UShr "@ushr", ULt "@ult", ULe "@ule",
    }
}

operators! {
    /// A floating operator of one operand.
    ///
    /// `@itof` and `@utof` convert an integer; `@itof32` and `@utof32` do so with one rounding to binary32's
    /// precision; `@ftoi` and `@ftou` truncate and saturate, and give 0 for NaN. `@f32` rounds to binary32's
    /// precision. `@f32bits` gives a value's binary32 bits, and `@f32value` reads them. The rest are C's functions, but for
    /// the last five, which take or give the bits of a binary32: a root, and the four conversions with integers.
    FloatUnary {
        FromSigned "@itof", FromUnsigned "@utof", SingleFromSigned "@itof32", SingleFromUnsigned "@utof32",
        ToSigned "@ftoi", ToUnsigned "@ftou", Single "@f32", SingleBits "@f32bits", SingleValue "@f32value",
        Sqrt "@sqrt", Cbrt "@cbrt", Floor "@floor", Ceil "@ceil", Trunc "@trunc", Round "@round", Rint "@rint",
        Exp "@exp", Exp2 "@exp2", Expm1 "@expm1", Log "@log", Log2 "@log2", Log10 "@log10", Log1p "@log1p",
        Sin "@sin", Cos "@cos", Tan "@tan", Asin "@asin", Acos "@acos", Atan "@atan",
        Sinh "@sinh", Cosh "@cosh", Tanh "@tanh",
        Sqrt32 "@ssqrt", FromSigned32 "@itos", FromUnsigned32 "@utos", ToSigned32 "@stoi", ToUnsigned32 "@stou",
    }
}

operators! {
    /// A floating operator of two operands. Comparisons give 1 or 0; the exponent of `@ldexp` is an integer.
    /// Those spelled `@s…` work on the bits of a binary32: the low 32 of an operand, and a result's extended with 0.
    FloatBinary {
        Add "@fadd", Sub "@fsub", Mul "@fmul", Div "@fdiv", Eq "@feq", Lt "@flt", Le "@fle",
        Mod "@fmod", Pow "@pow", Atan2 "@atan2", Hypot "@hypot", Ldexp "@ldexp",
        Add32 "@sadd", Sub32 "@ssub", Mul32 "@smul", Div32 "@sdiv", Eq32 "@seq", Lt32 "@slt", Le32 "@sle",
    }
}

impl Unary {
    /// The result on an integer.
    #[inline]
    pub const fn apply(self, a: i64) -> i64 {
        match self {
            Self::Neg => a.wrapping_neg(),
            Self::Not => (a == 0) as i64,
            Self::I8 => a as i8 as i64,
            Self::U8 => a as u8 as i64,
            Self::I16 => a as i16 as i64,
            Self::U16 => a as u16 as i64,
            Self::I32 => a as i32 as i64,
            Self::U32 => a as u32 as i64,
        }
    }
}

impl Binary {
    /// The result on integers; `None` is the `nil` of a zero divisor.
    #[inline]
    pub const fn apply(self, a: i64, b: i64) -> Option<i64> {
        Some(match self {
            Self::Div | Self::Rem | Self::UDiv | Self::URem if b == 0 => return None,
            Self::Add => a.wrapping_add(b),
            Self::Sub => a.wrapping_sub(b),
            Self::Mul => a.wrapping_mul(b),
            Self::Div => a.wrapping_div(b),
            Self::Rem => a.wrapping_rem(b),
            Self::BitAnd => a & b,
            Self::BitOr => a | b,
            Self::BitXor => a ^ b,
            Self::Shl => a.wrapping_shl(b as u32),
            Self::Shr => a.wrapping_shr(b as u32),
            Self::Eq => (a == b) as i64,
            Self::Ne => (a != b) as i64,
            Self::Lt => (a < b) as i64,
            Self::Le => (a <= b) as i64,
            Self::Gt => (a > b) as i64,
            Self::Ge => (a >= b) as i64,
            Self::And => (a != 0 && b != 0) as i64,
            Self::Or => (a != 0 || b != 0) as i64,
            Self::UDiv => (a as u64 / b as u64) as i64,
            Self::URem => (a as u64 % b as u64) as i64,
            Self::UShr => (a as u64).wrapping_shr(b as u32) as i64,
            Self::ULt => ((a as u64) < b as u64) as i64,
            Self::ULe => (a as u64 <= b as u64) as i64,
        })
    }

    /// Whether this is one of the six comparisons that order all values.
    #[inline]
    pub const fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }
}
