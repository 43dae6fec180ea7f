//! What a procedure's code is made of: for each statement, its operands as [`Term`]s in postfix order, then an [`Op`].

use crate::operator::{Binary, FloatBinary, FloatUnary, Unary};

/// The heap that a program runs on. It is part of the pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heap {
    /// Blocks of cells, never reused: whilep's default.
    Cells,
    /// The paper's: blocks are reused, and arithmetic that leaves a block gives `nil`.
    Paper,
    /// Blocks of bytes, never reused, for C. Such a program ends with a status and has no outputs.
    Bytes,
}

/// A variable, by its index among the procedure's locals (parameters first) or the program's globals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs)]
pub enum Var {
    Local(u32),
    Global(u32),
}

/// What a load or store moves. The cell heaps have only `Cell`; the byte heap has all the others.
///
/// Integers are little-endian at any offset, and abort if they would take in a byte of an address. `Pointer` moves
/// eight bytes: an integer, or a whole address at an offset that is a multiple of 8. Storing anything else aborts.
/// On a numbered heap, only storing `nil` does: the other cases expose the address, and move the bytes of its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Access {
    Cell,
    I8,
    I16,
    I32,
    I64,
    Pointer,
    U8,
    U16,
    U32,
}

impl Access {
    /// Every one, in the order of their codes. Stores have no use for the last three.
    pub const ALL: [Self; 9] =
        [Self::Cell, Self::I8, Self::I16, Self::I32, Self::I64, Self::Pointer, Self::U8, Self::U16, Self::U32];

    /// The cells or bytes moved.
    #[inline]
    pub const fn width(self) -> u32 {
        match self {
            Self::Cell | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 => 4,
            Self::I64 | Self::Pointer => 8,
        }
    }

    /// The one access of this width and kind that a store is encoded with.
    pub const fn for_store(self) -> Self {
        match self {
            Self::U8 => Self::I8,
            Self::U16 => Self::I16,
            Self::U32 => Self::I32,
            other => other,
        }
    }
}

/// One step of an expression in postfix order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Term {
    Int(i64),
    Nil,
    Var(Var),
    Unary(Unary),
    Binary(Binary),
    FloatUnary(FloatUnary),
    FloatBinary(FloatBinary),
    /// `@index(p, i, stride)`, byte heap only: the address `p` moved by exactly `i × stride`, or `nil` where `+` would
    /// give it. An integer `p` gives the wrapped sum.
    Index(u32),
    /// `@window(p, length)`, byte heap only: the address `p`, through which only the `length` bytes from `p` can be
    /// reached. It is `nil` if `p` is no address, or has a window that does not contain the new one. Arithmetic keeps
    /// the window, and gives `nil` if the distance from its start leaves 16 signed bits. Comparisons, the difference
    /// of two addresses and `free` ignore it.
    Window(u32),
    /// `@widen(p)`, numbered heap only: `p` without its window. Any other value is left as it is.
    Widen,
}

impl Term {
    /// How many values the term takes; it gives one.
    #[inline]
    pub const fn arity(self) -> usize {
        match self {
            Self::Int(_) | Self::Nil | Self::Var(_) => 0,
            Self::Unary(_) | Self::FloatUnary(_) | Self::Window(_) | Self::Widen => 1,
            Self::Binary(_) | Self::FloatBinary(_) | Self::Index(_) => 2,
        }
    }
}

/// What [`Op::Ask`] asks of the host. The answer is an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// `@time()`: the seconds since 1970, or -1.
    Time,
    /// `@clock()`: the microseconds of processor time, or -1.
    Clock,
    /// `@flush()`: passes on the output so far, and gives 0.
    Flush,
    /// `@argument_byte()`: the next byte of the program's arguments, each of which ends with 0; then -1.
    ArgumentByte,
    /// `@await()`, main program only: waits for the firmware to call an export, and gives its index in the interface.
    Await,
    /// `@argument(i)`: a scalar argument of that call, or the bytes that a pointer reaches; 0 if there is none.
    Argument(u8),
}

/// A check alone. It aborts exactly where its statement would, given a value that can be stored, and does nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Check {
    /// `@check_load([a + offset])`
    Load { offset: i32, access: Access },
    /// `@check_store([a + offset])`
    Store { offset: i32, access: Access },
    /// `@check_fill(a, b)`, for `@fill(a, 0, b)`
    Fill,
    /// `@check_copy(a, b, c)`
    Copy,
    /// `@check_size(a)`, for `alloc(a)`
    Size,
    /// `@check_divisor(a)`: aborts unless `a` is an integer other than 0.
    Divisor,
}

/// A statement, or a marker of structure. Operands are named `a`, `b`, `c` in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Op {
    /// `to := a`
    Assign(Var),
    /// `to := cons(a, …)`
    Cons {
        to: Var,
        fields: u32,
    },
    /// `to := alloc(a)`. The layout only guides the analysis: any layout is right for any block.
    Alloc {
        to: Var,
        layout: u32,
    },
    /// `to := [a + offset]`
    Load {
        to: Var,
        offset: i32,
        access: Access,
    },
    /// `[a + offset] := b`
    Store {
        offset: i32,
        access: Access,
        volatile: bool,
    },
    /// `dispose(a + offset)`
    Dispose {
        offset: i32,
    },
    /// `free(a)`. On the byte heap, `free(0)` does nothing.
    Free,
    /// `if a then`, up to an `Else` or `End`.
    If,
    Else,
    /// The head of a loop. The guard and its `While` follow at once.
    Loop,
    /// `while a do`, up to an `End`.
    While,
    /// A labelled block, up to an `End`.
    Block,
    /// Closes an `If`, a `While`, a `Block` or the procedure.
    End,
    /// Leaves a loop or block. 0 is the innermost open `If`, `While` or `Block`.
    Break(u32),
    /// Goes to the head of a loop, counted as for `Break`.
    Continue(u32),
    /// `to := procedure(a, …)`
    Call {
        to: Option<Var>,
        procedure: u32,
    },
    /// `return a`
    Return,
    /// `print(a)`
    Print,
    /// `putc(a)`
    Putc,
    /// `to := getc()`
    Getc(Var),
    /// `assert(a)`
    Assert,
    /// `@copy(a, b, c)`: C's `memmove`. An address survives only if it is copied whole to a multiple of 8; otherwise
    /// its bytes can be copied and overwritten but not read. It aborts unless `c` is an integer ≥ 0; 0 does nothing.
    Copy,
    /// `@fill(a, b, c)`: C's `memset`. It aborts unless `b` is an integer; `c` is as for `Copy`.
    Fill {
        volatile: bool,
    },
    /// `@data(a, …)`: writes the statement's own bytes, at least one, at `a`. `element` is how they print.
    Data {
        element: Access,
    },
    /// `to := @size(a)`: the length of the block. It aborts unless `a` is offset 0 of a block that has not ended.
    Size(Var),
    /// `@eputc(a)`: `putc` on the error stream.
    PutError,
    /// `@exit(a)`: ends the program with the low byte of `a` as its status. It aborts unless `a` is an integer.
    Exit,
    /// A check alone.
    Check(Check),
    /// `to := @constant(…)`: a new read-only block of the statement's bytes, at least one, which lie at `start` among
    /// the program's constants.
    Constant {
        to: Var,
        layout: u32,
        start: u32,
        element: Access,
    },
    /// `to := @number(a)`: exposes an address and gives its number. An integer gives itself, and `nil` aborts.
    Number(Var),
    /// `to := @address(a)`: the address that has the number `a` in an exposed block that has not ended, or else `a`.
    Address(Var),
    /// `to := @time()` and its kin.
    Ask {
        to: Var,
        question: Question,
    },
    /// `to := @import(function, a, …)`: calls the firmware. It aborts unless the operands fit the parameters.
    Import {
        to: Option<Var>,
        function: u32,
    },
    /// `to := @borrow(argument, a)`: a new block with the `a` bytes of that argument, or 0 if `a` is 0 and the firmware
    /// gave a null pointer. It aborts as `alloc` does, and as an `assert` if the argument has another length.
    /// `@borrow_const` makes a read-only block.
    Borrow {
        to: Var,
        layout: u32,
        argument: u8,
        is_writable: bool,
    },
    /// `@give_back(argument, a)`: copies the block to that argument, if that is writable and as long, and ends it.
    /// It aborts as `free` does, but takes a read-only block too.
    GiveBack(u8),
    /// `@reply(a)`: sets the result of the export's call. It aborts unless `a` is an integer.
    Reply,
}

impl Op {
    /// Whether this counts as a statement, and costs a step each time it runs. A `While` runs once per test.
    #[inline]
    pub const fn is_statement(self) -> bool {
        !matches!(self, Self::Else | Self::Loop | Self::Block | Self::End)
    }

    /// Whether this counts as one check: it can abort, and is no `assert`.
    #[inline]
    pub const fn has_check(self) -> bool {
        match self {
            Self::Assign(_) | Self::Cons { .. } | Self::Constant { .. } | Self::Address(_) | Self::Ask { .. } => false,
            Self::If | Self::While | Self::Break(_) | Self::Continue(_) | Self::Call { .. } | Self::Return => false,
            Self::Print | Self::Getc(_) | Self::Assert => false,
            _ => self.is_statement(),
        }
    }

    /// The variable that this assigns.
    #[inline]
    pub fn target(mut self) -> Option<Var> {
        self.target_mut().copied()
    }

    /// The same, for renaming.
    #[inline]
    pub fn target_mut(&mut self) -> Option<&mut Var> {
        match self {
            Self::Assign(to) | Self::Getc(to) | Self::Size(to) | Self::Number(to) | Self::Address(to) => Some(to),
            Self::Cons { to, .. } | Self::Alloc { to, .. } | Self::Load { to, .. } => Some(to),
            Self::Constant { to, .. } | Self::Borrow { to, .. } | Self::Ask { to, .. } => Some(to),
            Self::Call { to, .. } | Self::Import { to, .. } => to.as_mut(),
            _ => None,
        }
    }

    /// Whether only a numbered heap allows this.
    #[inline]
    pub const fn needs_numbers(self) -> bool {
        matches!(self, Self::Constant { .. } | Self::Number(_) | Self::Address(_) | Self::Ask { .. })
            || matches!(self, Self::Import { .. } | Self::Borrow { .. } | Self::GiveBack(_) | Self::Reply)
    }

    /// Whether programs on `heap` may contain this.
    #[inline]
    pub fn is_allowed_on(self, heap: Heap) -> bool {
        match self {
            Self::Assign(_) | Self::If | Self::Else | Self::Loop | Self::While | Self::End => true,
            Self::Cons { .. } | Self::Dispose { .. } => heap != Heap::Bytes,
            Self::Store { volatile: true, .. } if heap == Heap::Paper => false,
            Self::Load { access, .. } | Self::Store { access, .. } => (access == Access::Cell) != (heap == Heap::Bytes),
            Self::Copy | Self::Fill { .. } | Self::Data { .. } | Self::Size(_) | Self::PutError | Self::Exit => {
                heap == Heap::Bytes
            }
            Self::Check(Check::Load { access, .. } | Check::Store { access, .. }) if heap != Heap::Paper => {
                (access == Access::Cell) != (heap == Heap::Bytes)
            }
            Self::Check(Check::Fill | Check::Copy) => heap == Heap::Bytes,
            _ if self.needs_numbers() => heap == Heap::Bytes,
            _ => heap != Heap::Paper,
        }
    }
}
