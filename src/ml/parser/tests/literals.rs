use super::{accepted, errors};
use crate::anf::{IntKind, Literal};
use crate::ml::syntax::{ExprKind, ItemKind};

fn value(text: &str) -> ExprKind {
    match &accepted("a.ml", text).items[0].kind {
        ItemKind::Expression(expression) => expression.kind.clone(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn integers_have_their_width() {
    let cases = [
        ("-4611686018427387904", -(1 << 62), 63),
        ("0x7fff_ffff_ffff_ffff", -1, 63),
        ("-2147483648l", -(1 << 31), 32),
        ("0xFFFFFFFFl", -1, 32),
        ("9223372036854775807L", (1 << 63) - 1, 64),
        ("-0b11L", -3, 64),
    ];
    for (text, number, bits) in cases {
        let literal = Literal::Int(number, IntKind { bits, signed: true });
        assert_eq!(value(text), ExprKind::Literal(literal));
    }
    assert_eq!(value("-0o17n"), ExprKind::NativeInt(-15));
    assert_eq!(
        errors("a.ml", "2147483649l"),
        ["this number does not fit in `int32` «2147483649l»"]
    );
}

#[test]
fn hexadecimal_floats_round_to_the_nearest_and_then_to_even() {
    let cases = [
        ("0x1.8p1", 3.0),
        ("0xA.", 10.0),
        ("-0x0p0", -0.0),
        ("0x1.00000000000008p0", 1.0),
        ("0x1.00000000000008000000000000000001p0", 1.0 + f64::EPSILON),
        ("0x1.00000000000018p0", 1.0 + 2.0 * f64::EPSILON),
        ("0x1.fffffffffffffp1023", f64::MAX),
        ("0x1.fffffffffffff8p1023", f64::INFINITY),
        ("0x0.fffffffffffff8p-1022", f64::MIN_POSITIVE),
        ("0x1p-1074", f64::from_bits(1)),
        ("0x1p-1075", 0.0),
        ("0x1.000000000000001p-1075", 0.0),
        ("0x1.01p-1075", f64::from_bits(1)),
        ("0x1p99999999999999999999", f64::INFINITY),
        ("0x1p-99999999999999999999", 0.0),
    ];
    for (text, wanted) in cases {
        let ExprKind::Literal(Literal::Float(found)) = value(text) else { panic!("{text}") };
        assert_eq!(found.to_bits(), f64::to_bits(wanted), "{text}");
    }
}
