//! The floating operators. They give the same bits on every host: functions come from one exact version of `libm`,
//! and a NaN result is the one that x86's SSE gives.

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
pub fn unary(operator: FloatUnary, a: i64) -> i64 {
    let x = value(a);
    let number = match operator {
        FloatUnary::ToSigned => return x as i64,
        FloatUnary::ToUnsigned => return x as u64 as i64,
        FloatUnary::SingleBits => return single_bits(a).into(),
        FloatUnary::SingleValue => return single_value(a as u32),
        FloatUnary::Single if x.is_nan() => return (a | QUIET) >> EXTRA_FRACTION << EXTRA_FRACTION,
        FloatUnary::Single => f64::from(x as f32),
        FloatUnary::FromSigned => a as f64,
        FloatUnary::FromUnsigned => a as u64 as f64,
        FloatUnary::SingleFromSigned => f64::from(a as f32),
        FloatUnary::SingleFromUnsigned => f64::from(a as u64 as f32),
        FloatUnary::Sqrt => libm::sqrt(x),
        FloatUnary::Cbrt => libm::cbrt(x),
        FloatUnary::Floor => libm::floor(x),
        FloatUnary::Ceil => libm::ceil(x),
        FloatUnary::Trunc => libm::trunc(x),
        FloatUnary::Round => libm::round(x),
        FloatUnary::Rint => libm::rint(x),
        FloatUnary::Exp => libm::exp(x),
        FloatUnary::Exp2 => libm::exp2(x),
        FloatUnary::Expm1 => libm::expm1(x),
        FloatUnary::Log => libm::log(x),
        FloatUnary::Log2 => libm::log2(x),
        FloatUnary::Log10 => libm::log10(x),
        FloatUnary::Log1p => libm::log1p(x),
        FloatUnary::Sin => libm::sin(x),
        FloatUnary::Cos => libm::cos(x),
        FloatUnary::Tan => libm::tan(x),
        FloatUnary::Asin => libm::asin(x),
        FloatUnary::Acos => libm::acos(x),
        FloatUnary::Atan => libm::atan(x),
        FloatUnary::Sinh => libm::sinh(x),
        FloatUnary::Cosh => libm::cosh(x),
        FloatUnary::Tanh => libm::tanh(x),
        _ => todo!(),
    };
    result(number, a, 0)
}

#[inline(always)]
pub fn binary(operator: FloatBinary, a: i64, b: i64) -> i64 {
    let (x, y) = (value(a), value(b));
    let number = match operator {
        FloatBinary::Eq => return (x == y).into(),
        FloatBinary::Lt => return (x < y).into(),
        FloatBinary::Le => return (x <= y).into(),
        FloatBinary::Ldexp => return result(libm::scalbn(x, b.clamp(-100_000, 100_000) as i32), a, 0),
        FloatBinary::Add => x + y,
        FloatBinary::Sub => x - y,
        FloatBinary::Mul => x * y,
        FloatBinary::Div => x / y,
        FloatBinary::Mod => libm::fmod(x, y),
        FloatBinary::Pow => libm::pow(x, y),
        FloatBinary::Atan2 => libm::atan2(x, y),
        FloatBinary::Hypot => libm::hypot(x, y),
        _ => todo!(),
    };
    result(number, a, b)
}
