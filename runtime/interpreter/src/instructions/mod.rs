//! The instructions. Each is one type, whose constant parameters choose its operator and the modes of its operands.
//! Beside it stands the table of the forms that are built, which the translator consults before it fuses anything.

/// Returns the handler of `$instruction` if each value is among its choices, with the constants set to them.
macro_rules! offer {
    ($instruction:ty where []) => {
        return Some($crate::dispatch::handler::<$instruction>)
    };
    ($instruction:ty where [$name:ident = $value:ident in $choices:tt $(, $($rest:tt)*)?]) => {
        offer!(@each $instruction, $name, $value, $choices, [$($($rest)*)?])
    };
    (@each $instruction:ty, $name:ident, $value:ident, [$($choice:expr),+ $(,)?], $rest:tt) => {
        $(if $value == $choice {
            const $name: u8 = $choice;
            offer!($instruction where $rest);
        })+
    };
}

mod access;
mod compute;
mod control;
#[cfg(threaded)]
mod pairs;

use crate::code::Fields;
use crate::code::mode::{self, INT, LAST, LONG, NONE, PROVED, SHORT, STATIC, WIDE, pair};
use crate::dispatch::{Handler, handler};
use crate::operator::mirrored;
use pcc_format::instruction::Access;

pub use access::Shape;
pub use control::{FarJump, Jump};
#[cfg(threaded)]
pub use pairs::pair_of;

const INT_NONE: u8 = pair(INT, NONE);
const INT_INT: u8 = pair(INT, INT);
const INT_LAST: u8 = pair(INT, LAST);
const INT_LONG: u8 = pair(INT, LONG);
const INT_SHORT: u8 = pair(INT, SHORT);
const INT_WIDE: u8 = pair(INT, WIDE);
const LAST_NONE: u8 = pair(LAST, NONE);
const LAST_INT: u8 = pair(LAST, INT);
const LAST_LONG: u8 = pair(LAST, LONG);
const LAST_SHORT: u8 = pair(LAST, SHORT);
const LONG_NONE: u8 = pair(LONG, NONE);
const LONG_INT: u8 = pair(LONG, INT);
const LONG_LAST: u8 = pair(LONG, LAST);
const SHORT_NONE: u8 = pair(SHORT, NONE);
const WIDE_NONE: u8 = pair(WIDE, NONE);
const WIDE_INT: u8 = pair(WIDE, INT);
const WIDE_LAST: u8 = pair(WIDE, LAST);
const WIDE_LONG: u8 = pair(WIDE, LONG);
const WIDE_SHORT: u8 = pair(WIDE, SHORT);
const WIDE_WIDE: u8 = pair(WIDE, WIDE);
const STATIC_NONE: u8 = pair(STATIC, NONE);
const STATIC_INT: u8 = pair(STATIC, INT);
const STATIC_LAST: u8 = pair(STATIC, LAST);
const STATIC_LONG: u8 = pair(STATIC, LONG);
const PROVED_NONE: u8 = pair(PROVED, NONE);
const PROVED_INT: u8 = pair(PROVED, INT);
const PROVED_LAST: u8 = pair(PROVED, LAST);

const NO: u8 = 0;
const YES: u8 = 1;

/// What an instruction does. Its type says what its fields hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Compute {
        operator: u8,
        narrowing: u8,
        is_wide: bool,
    },
    Get {
        is_global: bool,
        is_wide: bool,
    },
    Set {
        is_global: bool,
        is_wide: bool,
    },
    Zero,
    Address {
        is_windowed: bool,
    },
    Load {
        access: Access,
        is_windowed: bool,
    },
    Store {
        access: Access,
        is_windowed: bool,
        value: u8,
    },
    Branch {
        operator: u8,
        when: bool,
    },
    Jump,
    Call {
        is_wide: bool,
    },
    Return {
        is_wide: bool,
    },
    Reserve,
    #[cfg(threaded)]
    Nest,
    Watch,
    Task(Shortcut),
    Yield,
}

/// How an instruction tries to do its task's work before it leaves that to the machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    None,
    /// There is none to do if `b` is an integer other than 0.
    NonZero,
    Alloc,
    Free,
    Copy,
    Fill,
}

/// An instruction before its handler is chosen.
#[derive(Clone, Copy, Debug)]
pub struct Form {
    pub action: Action,
    /// The modes of `b` and `c`.
    pub modes: u8,
    pub fields: Fields,
}

impl Form {
    pub fn new(action: Action) -> Self {
        Self { action, modes: pair(NONE, NONE), fields: Fields::default() }
    }

    /// Whether the result in `a` is wide, if there is one.
    pub const fn result(&self) -> Option<bool> {
        match self.action {
            Action::Compute { is_wide, .. } | Action::Get { is_wide, .. } | Action::Call { is_wide } => Some(is_wide),
            Action::Load { access, .. } => Some(matches!(access, Access::Cell | Access::Pointer)),
            Action::Address { .. } | Action::Task(Shortcut::Alloc) => Some(true),
            _ => None,
        }
    }

    /// The handler of exactly this form, if it is built.
    pub fn handler(&self) -> Option<Handler> {
        let modes = self.modes;
        match self.action {
            Action::Compute { operator, narrowing, is_wide } => {
                compute::compute(operator, narrowing, modes, is_wide.into())
            }
            Action::Get { is_global, is_wide } => compute::get(is_global.into(), is_wide.into()),
            Action::Set { is_global, is_wide } => compute::set(is_global.into(), modes, is_wide.into()),
            Action::Zero => Some(handler::<compute::Zero>),
            Action::Address { is_windowed } => access::address(modes, is_windowed.into()),
            Action::Load { access, is_windowed } => access::load(access as u8, modes, is_windowed.into()),
            Action::Store { access, is_windowed, value } => {
                access::store(access as u8, modes, is_windowed.into(), value)
            }
            Action::Branch { operator, when } => control::branch(operator, modes, when.into()),
            Action::Jump => Some(handler::<control::Jump>),
            Action::Call { .. } => Some(handler::<control::Call>),
            Action::Return { is_wide } => control::return_(modes, is_wide.into()),
            Action::Reserve => Some(handler::<control::Reserve>),
            #[cfg(threaded)]
            Action::Nest => Some(handler::<control::Nest>),
            Action::Watch => Some(handler::<control::Watch>),
            Action::Task(shortcut) => control::task(shortcut, modes),
            Action::Yield => Some(handler::<control::Yield>),
        }
    }

    pub fn is_built(&self) -> bool {
        self.handler().is_some()
    }

    /// The fastest instruction for this form. `last` is the register of the result before, if no jump leads here.
    pub fn select(self, last: Option<u8>) -> Option<(Handler, Fields)> {
        let faster = last.filter(|_| cfg!(threaded)).and_then(|last| self.taking(last));
        let built = |form: Self| Some((form.handler()?, form.fields));
        faster.and_then(built).or_else(|| built(self)).or_else(|| compute::any(self))
    }

    fn taking(mut self, last: u8) -> Option<Self> {
        let (left, right, Fields { a, b, c, .. }) = (mode::left(self.modes), mode::right(self.modes), self.fields);
        match &mut self.action {
            Action::Store { value: value @ INT, .. } if a == last => *value = LAST,
            _ if left == INT && b == last => self.modes = pair(LAST, right),
            Action::Compute { operator, .. } | Action::Branch { operator, .. }
                if self.modes == INT_INT && c == last && mirrored(*operator) == Some(*operator) =>
            {
                (self.modes, self.fields.b, self.fields.c) = (LAST_INT, c, b);
            }
            _ if right == INT && c == last => self.modes = pair(left, LAST),
            _ => return None,
        }
        Some(self)
    }
}
