//! The register code that programs are translated to.
//!
//! A frame holds [`SCRATCH`] registers, the locals, and the temporaries of one statement. A callee's frame starts
//! right after its caller's locals, so arguments are computed in place.
//!
//! Steps cost nothing to count in straight code. Statements are numbered in order, so the steps so far are a clock plus
//! the number of the current statement, and only a jump, a call or a return moves the clock. Whatever can be seen from
//! outside tests the step limit first; what else runs past the limit leaves no trace.

/// A slot of the frame that an instruction can name.
pub type Reg = u16;

/// Registers that hold a constant, a global or a far slot for the next instruction.
pub const SCRATCH: u32 = 3;

/// One instruction. Unless its [`Code`] says otherwise, `a` is the result and `b` the first operand.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub struct Inst {
    pub code: Code,
    /// An operator, an access, or the outcome on which a branch is taken.
    pub variant: u8,
    pub a: Reg,
    pub b: Reg,
    pub c: Reg,
    pub imm: i32,
    /// The number of the statement; in a jump, what it adds to the clock.
    pub step: i32,
}

impl Inst {
    pub const fn new(code: Code) -> Self {
        Self { code, variant: 0, a: 0, b: 0, c: 0, imm: 0, step: 0 }
    }

    /// `imm` and `step` as one constant, in an instruction that cannot stop the run.
    #[inline(always)]
    pub const fn constant(&self) -> i64 {
        (self.step as i64) << 32 | self.imm as u32 as i64
    }

    pub const fn with_constant(self, constant: i64) -> Self {
        Self { imm: constant as i32, step: (constant >> 32) as i32, ..self }
    }

    /// `b` and `c` as one number.
    #[inline(always)]
    pub const fn wide(&self) -> usize {
        ((self.c as u32) << 16 | self.b as u32) as usize
    }

    pub const fn with_wide(self, wide: u32) -> Self {
        Self { b: wide as u16, c: (wide >> 16) as u16, ..self }
    }
}

/// What an instruction does. A name that ends in `K` has a constant for its second operand, in place of `c`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[rustfmt::skip]
pub enum Code {
    // To `wide`, if the test of `a`, and of the register or constant `imm`, comes out as `variant`.
    Jump, IfTrue, IfEq, IfEqK, IfLt, IfLtK, IfULt, IfULtK,

    Move, Int, Nil,
    // Between `a` and the global or slot `wide`.
    GetGlobal, SetGlobal, GetFar, SetFar,

    // Any operator, by its code.
    Unary, FloatUnary, FloatBinary,
    // The common ones.
    Not, I32, U32,
    Add, AddK, Sub, Mul, MulK, Div, DivK, Rem, RemK, UDiv, UDivK, URem, URemK,
    BitAnd, BitAndK, BitOr, BitOrK, BitXor, BitXorK, Shl, ShlK, Shr, ShrK, UShr, UShrK, And, Or,
    ULt, ULtK, ULe,
    FAdd, FAddK, FSub, FMul, FMulK, FDiv,
    // An operator and the narrowing of its result.
    AddI32, AddI32K, SubI32, MulI32, MulI32K, ShlI32K,
    AddU32, AddU32K, SubU32, MulU32, MulU32K, ShlU32K,
    // `variant` has a bit for each of less, equal and greater.
    Compare, CompareK,
    // `imm` is the stride.
    Index,
    // `c` is the length, and `imm` is added first.
    Window,

    // Between `a` and the address `b + imm`.
    LoadCell, LoadI8, LoadI16, LoadI32, LoadI64, LoadPointer, LoadU8, LoadU16, LoadU32,
    StoreCell, Store8, Store16, Store32, Store64, StorePointer,
    // Between `a` and `@index(b, c, stride) + offset`. `imm` has the stride above 16 bits of offset.
    LoadI8At, LoadI16At, LoadI32At, LoadI64At, LoadPointerAt, LoadU8At, LoadU16At, LoadU32At,
    Store8At, Store16At, Store32At, Store64At, StorePointerAt,

    // Procedure `imm`, whose frame starts at slot `wide`.
    Call,
    // Gives `a`.
    Return,
    // The `Effect` numbered `variant`.
    Effect,
}

impl Code {
    pub fn is_jump(self) -> bool {
        self <= Self::IfULtK
    }
}

/// A statement that is too rare or too slow to gain from a place in the machine's own loop.
/// Its operands are `b`, `c` and `a`, in that order, unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Of the `imm` slots from `wide`.
    Cons,
    Alloc,
    Dispose,
    Free,
    Size,
    Copy,
    Fill,
    VolatileFill,
    /// As a store, with the access numbered `c`.
    VolatileStore,
    /// Writes at `a` the `wide` bytes from `imm` of the program's data.
    Data,
    Print,
    Putc,
    PutError,
    Getc,
    Assert,
    Exit,
    End,
}

impl Effect {
    #[rustfmt::skip]
    pub const ALL: [Self; 17] = [
        Self::Cons, Self::Alloc, Self::Dispose, Self::Free, Self::Size, Self::Copy, Self::Fill, Self::VolatileFill,
        Self::VolatileStore, Self::Data, Self::Print, Self::Putc, Self::PutError, Self::Getc, Self::Assert, Self::Exit,
        Self::End,
    ];
}

impl From<Effect> for Inst {
    fn from(effect: Effect) -> Self {
        Self { variant: effect as u8, ..Self::new(Code::Effect) }
    }
}

/// Where a procedure's code and locals are.
#[derive(Clone, Copy, Debug, Default)]
pub struct Procedure {
    pub entry: u32,
    /// How many statements come before it.
    pub step: i32,
    /// The slots that must be 0 on entry: these hold every local that may be read before it is assigned.
    pub zeroed: (u32, u32),
    pub frame: u32,
}
