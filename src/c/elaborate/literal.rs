//! The values and types of literals.

use lang_c::ast;

use crate::anf::IntKind;
use crate::c::escape::unescape;
use crate::c::tree::{Expr, ExprKind};
use crate::c::types::{CHAR, INT, LONG, SIZE, Type};
use crate::c::{Fallible, invalid, unsupported};
use crate::source::Span;

pub fn constant(syntax: &ast::Constant, span: Span) -> Fallible<Expr> {
    match syntax {
        ast::Constant::Integer(integer) if integer.suffix.imaginary => {
            unsupported(span, "complex numbers")
        }
        ast::Constant::Float(float) if float.suffix.imaginary => {
            unsupported(span, "complex numbers")
        }
        ast::Constant::Integer(syntax) => integer(syntax, span),
        ast::Constant::Float(syntax) => float(syntax, span),
        ast::Constant::Character(text) => match unescape(text).as_deref() {
            Some([byte]) => Ok(Expr::int(CHAR.wrap((*byte).into()), Type::INT, span)),
            _ => unsupported(span, "wide characters and character constants of several bytes"),
        },
    }
}

fn integer(syntax: &ast::Integer, span: Span) -> Fallible<Expr> {
    let radix = match syntax.base {
        ast::IntegerBase::Binary => 2,
        ast::IntegerBase::Octal => 8,
        ast::IntegerBase::Decimal => 10,
        ast::IntegerBase::Hexadecimal => 16,
    };
    let value = i128::from_str_radix(&syntax.number, radix).unwrap_or(i128::MAX);
    let fits = |kind: &IntKind| {
        let sign_allowed = if kind.signed {
            !syntax.suffix.unsigned
        } else {
            syntax.suffix.unsigned || radix != 10
        };
        sign_allowed
            && (kind.bits == 64 || syntax.suffix.size == ast::IntegerSize::Int)
            && kind.contains(value)
    };
    match [INT, IntKind { signed: false, ..INT }, LONG, SIZE].into_iter().find(fits) {
        Some(kind) => Ok(Expr::int(value, Type::Int(kind), span)),
        None => invalid(span, "this integer is too large for its type"),
    }
}

fn float(syntax: &ast::Float, span: Span) -> Fallible<Expr> {
    let ty = match syntax.suffix.format {
        ast::FloatFormat::Float => Type::Float,
        ast::FloatFormat::Double => Type::Double,
        _ => return unsupported(span, "`long double` numbers"),
    };
    let value = match (&syntax.base, &ty) {
        (ast::FloatBase::Decimal, Type::Float) => syntax.number.parse::<f32>().ok().map(f64::from),
        (ast::FloatBase::Decimal, _) => syntax.number.parse().ok(),
        (ast::FloatBase::Hexadecimal, Type::Float) => {
            hexadecimal(&syntax.number).map(|exact| f64::from(exact as f32))
        }
        (ast::FloatBase::Hexadecimal, _) => hexadecimal(&syntax.number),
    };
    match value {
        Some(value) => Ok(Expr::new(ExprKind::Float(value), ty, span)),
        None => unsupported(span, "hexadecimal floats that need rounding"),
    }
}

/// The value of digits such as `1.8p3`, if a `double` holds it exactly.
fn hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P'])?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u64::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = exponent.parse::<i64>().ok()?.checked_sub(4 * fraction.len() as i64)?;
    let is_exact = mantissa < 1 << 53 && (-1022..=1023).contains(&exponent);
    is_exact.then(|| mantissa as f64 * f64::from_bits(((exponent + 1023) as u64) << 52))
}
