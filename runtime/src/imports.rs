//! Imports as Rust closures.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ffi::CStr;
use pcc_engine::{Argument, Function, Host, Interrupt, Number, VolatileStore};
use pcc_format::interface::{Parameter, Scalar};

/// A [`Host`] whose imports are closures. All else goes to the host that it wraps.
///
/// | in C | in the closure |
/// |---|---|
/// | `bool`, `int8_t` to `uint64_t`, `float`, `double` | `bool`, `i8` to `u64`, `f32`, `f64` |
/// | `size_t` | `usize` |
/// | a string | `&CStr` |
/// | a `const` pointer, with its count if it has one | `&[u8]` |
/// | any other pointer, with its count if it has one | `&mut [u8]` |
///
/// A closure gives a scalar or `()`, or that in a `Result` whose [`Interrupt`] ends the instance.
pub struct Imports<'h, H = ()> {
    functions: Vec<Import<'h>>,
    /// The host that it wraps.
    pub inner: H,
}

type Body<'h> = Box<dyn FnMut(&mut [Argument<'_>]) -> Result<Number, Interrupt> + 'h>;

struct Import<'h> {
    name: &'h str,
    fits: fn(Function<'_>) -> bool,
    body: Body<'h>,
}

impl Imports<'_> {
    /// No imports yet, and no streams.
    pub fn new() -> Self {
        Self::around(())
    }
}

impl Default for Imports<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'h, H> Imports<'h, H> {
    /// No imports yet, with the streams, clocks and arguments of `inner`.
    pub fn around(inner: H) -> Self {
        Self { functions: Vec::new(), inner }
    }

    /// Offers `body` under `name`. Write out the types of its parameters, of which it may have eight.
    #[must_use]
    pub fn define<Signature, F: HostFunction<Signature> + 'h>(mut self, name: &'h str, mut body: F) -> Self {
        self.functions.push(Import { name, fits: F::fits, body: Box::new(move |arguments| body.run(arguments)) });
        self
    }
}

impl<H: Host> Host for Imports<'_, H> {
    fn resolve_import(&mut self, import: Function<'_>) -> Option<u32> {
        let index = self.functions.iter().rposition(|ours| ours.name == import.name() && (ours.fits)(import))?;
        index.try_into().ok()
    }

    fn call_import(&mut self, number: u32, arguments: &mut [Argument<'_>]) -> Result<Number, Interrupt> {
        (self.functions.get_mut(number as usize).ok_or(Interrupt)?.body)(arguments)
    }

    fn read(&mut self) -> Result<Option<u8>, Interrupt> {
        self.inner.read()
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.inner.write(bytes)
    }

    fn write_error(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.inner.write_error(bytes)
    }

    fn volatile_store(&mut self, store: VolatileStore) {
        self.inner.volatile_store(store);
    }

    fn ignores_volatile_stores(&self) -> bool {
        self.inner.ignores_volatile_stores()
    }

    fn flush_output(&mut self) -> Result<(), Interrupt> {
        self.inner.flush_output()
    }

    fn unix_time(&mut self) -> Option<i64> {
        self.inner.unix_time()
    }

    fn processor_microseconds(&mut self) -> Option<i64> {
        self.inner.processor_microseconds()
    }

    fn next_argument_byte(&mut self) -> Option<u8> {
        self.inner.next_argument_byte()
    }
}

/// A closure that [`Imports::define`] takes. `Signature` is inferred.
pub trait HostFunction<Signature> {
    #[doc(hidden)]
    fn fits(import: Function<'_>) -> bool;
    #[doc(hidden)]
    fn run(&mut self, arguments: &mut [Argument<'_>]) -> Result<Number, Interrupt>;
}

/// The type of a closure's parameter.
pub trait Taken {
    type During<'a>;
    fn fits(parameter: Parameter) -> bool;
    fn take<'a>(argument: &'a mut Argument<'_>) -> Option<Self::During<'a>>;
}

/// The type of a closure's result.
pub trait Given {
    const SCALAR: Scalar;
    fn give(self) -> Result<Number, Interrupt>;
}

macro_rules! scalars {
    ($($type:ty: $scalar:ident, $number:pat => $value:expr;)*) => {$(
        impl Taken for $type {
            type During<'a> = Self;

            fn fits(parameter: Parameter) -> bool {
                parameter == Parameter::Scalar(Scalar::$scalar)
            }

            fn take(argument: &mut Argument<'_>) -> Option<Self> {
                if let Argument::Number($number) = *argument { Some($value) } else { None }
            }
        }

        impl Given for $type {
            const SCALAR: Scalar = Scalar::$scalar;

            fn give(self) -> Result<Number, Interrupt> {
                Ok(self.into())
            }
        }
    )*};
}

scalars! {
    bool: Bool, Number::Int(value) => value != 0;
    i8: I8, Number::Int(value) => value as i8;
    u8: U8, Number::Int(value) => value as u8;
    i16: I16, Number::Int(value) => value as i16;
    u16: U16, Number::Int(value) => value as u16;
    i32: I32, Number::Int(value) => value as i32;
    u32: U32, Number::Int(value) => value as u32;
    i64: I64, Number::Int(value) => value;
    u64: U64, Number::Int(value) => value as u64;
    usize: Size, Number::Int(value) => value as usize;
    f32: F32, Number::F32(value) => value;
    f64: F64, Number::F64(value) => value;
}

impl Taken for &CStr {
    type During<'a> = &'a CStr;

    fn fits(parameter: Parameter) -> bool {
        parameter == Parameter::Text
    }

    fn take<'a>(argument: &'a mut Argument<'_>) -> Option<&'a CStr> {
        CStr::from_bytes_until_nul(argument.bytes()?).ok()
    }
}

impl Taken for &[u8] {
    type During<'a> = &'a [u8];

    fn fits(parameter: Parameter) -> bool {
        matches!(parameter, Parameter::Pointer { is_writable: false, .. })
    }

    fn take<'a>(argument: &'a mut Argument<'_>) -> Option<&'a [u8]> {
        Some(argument.bytes().unwrap_or_default())
    }
}

impl Taken for &mut [u8] {
    type During<'a> = &'a mut [u8];

    fn fits(parameter: Parameter) -> bool {
        matches!(parameter, Parameter::Pointer { is_writable: true, .. })
    }

    fn take<'a>(argument: &'a mut Argument<'_>) -> Option<&'a mut [u8]> {
        Some(if let Argument::BytesMut(bytes) = argument { bytes } else { &mut [] })
    }
}

impl Given for () {
    const SCALAR: Scalar = Scalar::Void;

    fn give(self) -> Result<Number, Interrupt> {
        Ok(Number::Int(0))
    }
}

impl<T: Given> Given for Result<T, Interrupt> {
    const SCALAR: Scalar = T::SCALAR;

    fn give(self) -> Result<Number, Interrupt> {
        self?.give()
    }
}

macro_rules! closures {
    ($([$($type:ident $argument:ident),*])*) => {$(
        // The first bound infers the types, and the second lends the buffers for the call alone.
        impl<Body, R: Given, $($type: Taken),*> HostFunction<fn($($type),*) -> R> for Body
        where
            Body: FnMut($($type),*) -> R + for<'a> FnMut($($type::During<'a>),*) -> R,
        {
            fn fits(import: Function<'_>) -> bool {
                let mut parameters = import.arguments();
                $(parameters.next().is_some_and($type::fits) &&)* parameters.next().is_none()
                    && import.result() == R::SCALAR
            }

            fn run(&mut self, arguments: &mut [Argument<'_>]) -> Result<Number, Interrupt> {
                fn call<R, $($type),*>(mut body: impl FnMut($($type),*) -> R, ($($argument,)*): ($($type,)*)) -> R {
                    body($($argument),*)
                }
                let [$($argument),*] = arguments else { return Err(Interrupt) };
                call(self, ($($type::take($argument).ok_or(Interrupt)?,)*)).give()
            }
        }
    )*};
}

closures! {
    []
    [A a]
    [A a, B b]
    [A a, B b, C c]
    [A a, B b, C c, D d]
    [A a, B b, C c, D d, E e]
    [A a, B b, C c, D d, E e, F f]
    [A a, B b, C c, D d, E e, F f, G g]
    [A a, B b, C c, D d, E e, F f, G g, H h]
}
