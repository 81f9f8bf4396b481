//! The functions of `math.h`, and integers as OCaml reads them.

use super::Open;
use super::heap::Value;
use crate::anf::IntKind;

#[inline]
pub(super) fn float_function(name: &str, operands: &[Value]) -> Result<Value, Open> {
    use Value::{Float, Int};
    Ok(Float(match (name, operands) {
        (_, &[Float(x), Float(y)]) => binary_float(name, x, y)?,
        ("signbit", &[Float(x)]) => return Ok(Value::Bool(x.is_sign_negative())),
        (_, &[Float(x)]) => unary_float(name, x)?,
        // OCaml hands the exponent to C as an `int`.
        ("ldexp", &[Float(x), Int(exponent)]) => libm::ldexp(x, exponent as i32),
        ("fma", &[Float(x), Float(y), Float(z)]) => x.mul_add(y, z),
        _ => return Err(Open::Malformed),
    }))
}

/// The two results of `frexp` or `modf`.
pub(super) fn float_parts(name: &str, x: f64) -> [Value; 2] {
    if name == "frexp" {
        let (fraction, exponent) = libm::frexp(x);
        [Value::Float(fraction), Value::Int(exponent.into())]
    } else {
        <[f64; 2]>::from(libm::modf(x)).map(Value::Float)
    }
}

fn unary_float(name: &str, x: f64) -> Result<f64, Open> {
    Ok(match name {
        "neg" => -x,
        "single" => (x as f32).into(),
        "fabs" => x.abs(),
        "sqrt" => x.sqrt(),
        "floor" => x.floor(),
        "ceil" => x.ceil(),
        "trunc" => x.trunc(),
        "round" => x.round(),
        "rint" | "nearbyint" => x.round_ties_even(),
        "exp" => x.exp(),
        "exp2" => x.exp2(),
        "expm1" => x.exp_m1(),
        "log" => x.ln(),
        "log2" => x.log2(),
        "log10" => x.log10(),
        "log1p" => x.ln_1p(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        _ => return from_c_library(name, x),
    })
}

/// Rust has versions of its own of these, which differ in the last bit from those that a compiled
/// program calls. Its `cbrt` even takes that symbol, so glibc's is reached by a second name.
#[cfg(target_env = "gnu")]
fn from_c_library(name: &str, x: f64) -> Result<f64, Open> {
    #[link(name = "m")]
    unsafe extern "C" {
        safe fn cbrtf64(x: f64) -> f64;
        safe fn asinh(x: f64) -> f64;
        safe fn acosh(x: f64) -> f64;
        safe fn atanh(x: f64) -> f64;
        safe fn erf(x: f64) -> f64;
        safe fn erfc(x: f64) -> f64;
    }
    Ok(match name {
        "cbrt" => cbrtf64(x),
        "asinh" => asinh(x),
        "acosh" => acosh(x),
        "atanh" => atanh(x),
        "erf" => erf(x),
        "erfc" => erfc(x),
        _ => return Err(Open::Unspecified),
    })
}

#[cfg(not(target_env = "gnu"))]
fn from_c_library(_: &str, _: f64) -> Result<f64, Open> {
    Err(Open::Unspecified)
}

fn binary_float(name: &str, x: f64, y: f64) -> Result<f64, Open> {
    Ok(match name {
        "+" => x + y,
        "-" => x - y,
        "*" => x * y,
        "/" => x / y,
        "pow" => x.powf(y),
        "fmod" => x % y,
        "atan2" => x.atan2(y),
        "hypot" => x.hypot(y),
        "copysign" => x.copysign(y),
        "nextafter" => libm::nextafter(x, y),
        "fmin" => x.min(y),
        "fmax" => x.max(y),
        _ => return Err(Open::Unspecified),
    })
}

/// A plain decimal must be within the kind. After `0x`, `0o`, `0b` or `0u` the digits may fill the
/// sign bit too.
pub(super) fn integer_of_string(text: &[u8], kind: IntKind) -> Option<i128> {
    let (sign, text) = match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+', rest @ ..] | rest => (1, rest),
    };
    let (base, digits) = match text {
        [b'0', b'x' | b'X', rest @ ..] => (16, rest),
        [b'0', b'o' | b'O', rest @ ..] => (8, rest),
        [b'0', b'b' | b'B', rest @ ..] => (2, rest),
        [b'0', b'u' | b'U', rest @ ..] | rest => (10, rest),
    };
    let digit = |byte: &u8| char::from(*byte).to_digit(base).map(i128::from);
    let (first, rest) = digits.split_first()?;
    let size =
        rest.iter().filter(|byte| **byte != b'_').try_fold(digit(first)?, |size, byte| {
            Some(size * i128::from(base) + digit(byte)?).filter(|size| size >> kind.bits == 0)
        })?;
    let has_prefix = digits.len() < text.len();
    (has_prefix || kind.contains(sign * size)).then(|| kind.wrap(sign * size))
}
