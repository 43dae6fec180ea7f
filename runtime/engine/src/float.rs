//! The floating operators. They give the same bits on every host: functions come from one exact version of `libm`,
//! and a NaN result is the one that x86's SSE gives.

use pcc_format::instruction::Term;
use pcc_format::operator::{FloatBinary, FloatUnary};

const QUIET: i64 = 1 << 51;
const DEFAULT_NAN: i64 = 0xfff8_0000_0000_0000_u64 as i64;
/// How many more fraction bits binary64 has than binary32.
const EXTRA_FRACTION: u32 = 29;
const SINGLE_FRACTION: u32 = (1 << 23) - 1;

#[inline(always)]
fn value(bits: i64) -> f64 {
    f64::from_bits(bits as u64)
}

#[inline(always)]
fn result(number: f64, a: i64, b: i64) -> i64 {
    if number.is_nan() { nan(a, b) } else { number.to_bits() as i64 }
}

#[cold]
fn nan(a: i64, b: i64) -> i64 {
    [a, b].into_iter().find(|&operand| value(operand).is_nan()).map_or(DEFAULT_NAN, |operand| operand | QUIET)
}

/// A NaN keeps its sign and payload here and in `single_value`, so loading and storing a `float` changes no bit.
#[inline(always)]
fn single_bits(a: i64) -> u32 {
    if !value(a).is_nan() {
        return (value(a) as f32).to_bits();
    }
    let fraction = (a >> EXTRA_FRACTION) as u32 & SINGLE_FRACTION;
    u32::from(a < 0) << 31 | f32::INFINITY.to_bits() | if fraction == 0 { 1 << 22 } else { fraction }
}

#[inline(always)]
fn single_value(bits: u32) -> i64 {
    let single = f32::from_bits(bits);
    if !single.is_nan() {
        return f64::from(single).to_bits() as i64;
    }
    i64::from(bits >> 31) << 63 | f64::INFINITY.to_bits() as i64 | i64::from(bits & SINGLE_FRACTION) << EXTRA_FRACTION
}

#[inline(always)]
fn single(bits: i64) -> f32 {
    f32::from_bits(bits as u32)
}

#[inline(always)]
fn single_result(number: f32, a: i64, b: i64) -> i64 {
    if number.is_nan() { single_nan(a, b) } else { number.to_bits().into() }
}

#[cold]
fn single_nan(a: i64, b: i64) -> i64 {
    let first = [a, b].into_iter().find(|&operand| single(operand).is_nan());
    first.map_or(0xffc0_0000, |operand| operand as u32 | 1 << 22).into()
}

/// The result of any operator of one operand.
#[inline(always)]
pub fn unary(operator: FloatUnary, a: i64) -> i64 {
    conversion(operator, a).unwrap_or_else(|| unary_function(operator, a))
}

/// The result of any operator of two operands.
#[inline(always)]
pub fn binary(operator: FloatBinary, a: i64, b: i64) -> i64 {
    arithmetic(operator, a, b).unwrap_or_else(|| binary_function(operator, a, b))
}

/// [`unary`], or `None` for a function of the maths library.
#[inline(always)]
pub fn conversion(operator: FloatUnary, a: i64) -> Option<i64> {
    let x = value(a);
    Some(match operator {
        FloatUnary::ToSigned => x as i64,
        FloatUnary::ToUnsigned => x as u64 as i64,
        FloatUnary::SingleBits => single_bits(a).into(),
        FloatUnary::SingleValue => single_value(a as u32),
        FloatUnary::Single if x.is_nan() => (a | QUIET) >> EXTRA_FRACTION << EXTRA_FRACTION,
        FloatUnary::Single => f64::from(x as f32).to_bits() as i64,
        FloatUnary::FromSigned => (a as f64).to_bits() as i64,
        FloatUnary::FromUnsigned => (a as u64 as f64).to_bits() as i64,
        FloatUnary::SingleFromSigned => f64::from(a as f32).to_bits() as i64,
        FloatUnary::SingleFromUnsigned => f64::from(a as u64 as f32).to_bits() as i64,
        FloatUnary::FromSigned32 => (a as f32).to_bits().into(),
        FloatUnary::FromUnsigned32 => (a as u64 as f32).to_bits().into(),
        FloatUnary::ToSigned32 => single(a) as i64,
        FloatUnary::ToUnsigned32 => single(a) as u64 as i64,
        _ => return None,
    })
}

/// [`binary`], or `None` for a function of the maths library.
#[inline(always)]
pub fn arithmetic(operator: FloatBinary, a: i64, b: i64) -> Option<i64> {
    let (x, y) = (value(a), value(b));
    Some(match operator {
        FloatBinary::Add => result(x + y, a, b),
        FloatBinary::Sub => result(x - y, a, b),
        FloatBinary::Mul => result(x * y, a, b),
        FloatBinary::Div => result(x / y, a, b),
        FloatBinary::Eq => (x == y).into(),
        FloatBinary::Lt => (x < y).into(),
        FloatBinary::Le => (x <= y).into(),
        FloatBinary::Add32 => single_result(single(a) + single(b), a, b),
        FloatBinary::Sub32 => single_result(single(a) - single(b), a, b),
        FloatBinary::Mul32 => single_result(single(a) * single(b), a, b),
        FloatBinary::Div32 => single_result(single(a) / single(b), a, b),
        FloatBinary::Eq32 => (single(a) == single(b)).into(),
        FloatBinary::Lt32 => (single(a) < single(b)).into(),
        FloatBinary::Le32 => (single(a) <= single(b)).into(),
        FloatBinary::Mod | FloatBinary::Pow | FloatBinary::Atan2 | FloatBinary::Hypot | FloatBinary::Ldexp => {
            return None;
        }
    })
}

/// Whether `term` is a function of the maths library.
pub fn needs_library(term: Term) -> bool {
    match term {
        Term::FloatUnary(operator) => (FloatUnary::Sqrt as u8..=FloatUnary::Sqrt32 as u8).contains(&(operator as u8)),
        Term::FloatBinary(operator) => (FloatBinary::Mod as u8..=FloatBinary::Ldexp as u8).contains(&(operator as u8)),
        _ => false,
    }
}

/// The maths library, for a term that [`needs_library`]. Firmware that never names this does not link it.
pub fn library(term: Term, a: i64, b: i64) -> i64 {
    match term {
        Term::FloatUnary(operator) => unary_function(operator, a),
        Term::FloatBinary(operator) => binary_function(operator, a, b),
        _ => DEFAULT_NAN,
    }
}

fn unary_function(operator: FloatUnary, a: i64) -> i64 {
    let function = match operator {
        FloatUnary::Sqrt32 => return single_result(libm::sqrtf(single(a)), a, 0),
        FloatUnary::Sqrt => libm::sqrt,
        FloatUnary::Cbrt => libm::cbrt,
        FloatUnary::Floor => libm::floor,
        FloatUnary::Ceil => libm::ceil,
        FloatUnary::Trunc => libm::trunc,
        FloatUnary::Round => libm::round,
        FloatUnary::Rint => libm::rint,
        FloatUnary::Exp => libm::exp,
        FloatUnary::Exp2 => libm::exp2,
        FloatUnary::Expm1 => libm::expm1,
        FloatUnary::Log => libm::log,
        FloatUnary::Log2 => libm::log2,
        FloatUnary::Log10 => libm::log10,
        FloatUnary::Log1p => libm::log1p,
        FloatUnary::Sin => libm::sin,
        FloatUnary::Cos => libm::cos,
        FloatUnary::Tan => libm::tan,
        FloatUnary::Asin => libm::asin,
        FloatUnary::Acos => libm::acos,
        FloatUnary::Atan => libm::atan,
        FloatUnary::Sinh => libm::sinh,
        FloatUnary::Cosh => libm::cosh,
        FloatUnary::Tanh => libm::tanh,
        _ => return DEFAULT_NAN,
    };
    result(function(value(a)), a, 0)
}

fn binary_function(operator: FloatBinary, a: i64, b: i64) -> i64 {
    let function = match operator {
        FloatBinary::Ldexp => return result(libm::scalbn(value(a), b.clamp(-100_000, 100_000) as i32), a, 0),
        FloatBinary::Mod => libm::fmod,
        FloatBinary::Pow => libm::pow,
        FloatBinary::Atan2 => libm::atan2,
        FloatBinary::Hypot => libm::hypot,
        _ => return DEFAULT_NAN,
    };
    result(function(value(a), value(b)), a, b)
}
